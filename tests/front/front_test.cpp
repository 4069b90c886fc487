#include "support/support.hpp"

namespace front_test {
using support::known;

TEST_CASE("the integral equation matches printed tables", "[front]") {
  // Pantazopoulos and Houstis (1996) print three decimals, cut off.
  for (const auto& [spot, printed] : {std::pair(6.0, 0.813), {8, 1.925}, {12, 5.021}}) {
    CHECK_NEAR(fb::price(fb::Option{fb::Call{8.0}, fb::American{0.5}}, fb::BlackScholes{spot, 0.25, 0.06, 0.75}).value,
               printed, 1.1e-3);
  }
  // BENCHOP.
  CHECK_AGREE(fb::price(fb::Option{fb::Put{100.0}, fb::American{0.25}}, fb::BlackScholes{98, 0.1, 0, 0.01},
                        fb::Tolerance{1e-8}),
              known(2.000000000010786, 2e-11));
}

TEST_CASE("long or calm options settle on the perpetual value", "[front]") {
  for (const auto& [market, expiry] : {std::pair(fb::BlackScholes{100, 0.1, 0, 0.3}, 250.0),
                                       {{100, 0.05, 0.02, 0.001}, 0.5},
                                       {{130, 0.1, 0.2, 0.05}, 250}}) {
    const fb::Price price = fb::price(fb::Option{fb::Put{100.0}, fb::American{expiry}}, market, fb::Tolerance{1e-7});
    CHECK(price.method == "integral");
    CHECK_AGREE(price, fb::price(fb::Option{fb::Put{100.0}, fb::Perpetual{}}, market));
  }
}

TEST_CASE("at each tolerance the integral equation is within its estimate of the grid", "[front]") {
  support::Random random(12);
  for (int k = 0; k < support::cases(25); ++k) {
    const double expiry = random.log_uniform(1e-3, 10);
    fb::BlackScholes market{0, random.uniform(0, 0.15), random.uniform(0, 0.15), random.log_uniform(0.05, 1.5)};
    market.spot = 100 * std::exp(random.uniform(-2.5, 2.5) * std::min(market.vol * std::sqrt(expiry), 1.0));
    const fb::AnyOption option{random.vanilla(), fb::American{expiry}};
    const fb::Price reference = fb::price(option, market, fb::Grid<>{}, fb::Tolerance{1e-6});
    for (const double tolerance : {1e-3, 1e-5, 1e-7}) {
      CAPTURE(k, expiry, tolerance, support::describe(market));
      const fb::Price price = fb::price(option, market, fb::Tolerance{tolerance});
      CHECK(price.error <= tolerance);
      CHECK_AGREE(price, reference);
    }
  }
}

TEMPLATE_TEST_CASE("front methods are second order or close to it, whichever of rate and yield is larger", "[front]",
                   fb::FrontFixing, fb::FrontTracking) {
  for (const fb::BlackScholes& market : {fb::BlackScholes{100, 0.06, 0.02, 0.3}, {100, 0.04, 0.07, 0.3}}) {
    for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Put{100}), fb::AnyPayoff(fb::Call{100})}) {
      const fb::AnyOption option{payoff, fb::American{1.0}};
      const fb::Solution exact = fb::solve(option, market, fb::Integral{}, fb::Tolerance{1e-9});
      const fb::Solution coarse = fb::solve(option, market, TestType{64, 32});
      const fb::Solution fine = fb::solve(option, market, TestType{512, 256});
      CHECK(support::order_over_spots(coarse, fine, exact, 8,
                                      [](const fb::Solution& s, double spot) { return s.value(spot); }) > 1.7);
      CHECK_NEAR(fine.exercise_boundary(0.5) / exact.exercise_boundary(0.5), 1, 2e-4);
    }
  }
}

TEST_CASE("American Greeks match those of the grid, also next to the boundary and where rate equals yield", "[front]") {
  support::Random random(13);
  for (int k = 0; k < support::cases(12); ++k) {
    const double expiry = random.expiry();
    fb::BlackScholes market = random.market(expiry);
    if (k % 4 == 0) market.yield = market.rate;
    const bool is_put = random.chance();
    const fb::AnyOption option{fb::AnyPayoff(is_put ? fb::Right::put : fb::Right::call, 100), fb::American{expiry}};
    if (k % 3 == 0)
      market.spot =
          fb::greeks(option, market).boundary * (1 + (is_put ? 0.03 : -0.03) * market.vol * std::sqrt(expiry));
    CAPTURE(k, expiry, is_put, support::describe(market));
    const fb::Greeks fast = fb::greeks(option, market);
    const fb::Greeks grid = fb::greeks(option, market, fb::Grid<>{}, fb::Tolerance{1e-5});
    CHECK(fast.method == "integral");
    CHECK_NEAR(fast.delta, grid.delta, 1e-3 * std::abs(grid.delta) + 1e-5);
    CHECK_NEAR(fast.gamma, grid.gamma, 1e-3 * grid.gamma + 1e-5);
    // The boundary may lie beyond the grid's reach.
    CHECK_NEAR(fast.boundary / fb::greeks(option, market, fb::FrontFixing{}).boundary, 1, 1e-3);
    for (const auto greek : {&fb::Greeks::theta, &fb::Greeks::vega, &fb::Greeks::rho})
      CHECK_NEAR(fast.*greek, grid.*greek, 1e-3 * std::abs(grid.*greek) + 1e-3);
  }
}

TEST_CASE("at the boundary the value meets the payoff, with the gamma that the equation demands", "[front]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const double boundary = fb::greeks(put, fb::BlackScholes{100, 0.05, 0.01, 0.2}, fb::Tolerance{1e-8}).boundary;
  const fb::Greeks there = fb::greeks(put, fb::BlackScholes{boundary + 1e-4, 0.05, 0.01, 0.2}, fb::Tolerance{1e-6});
  CHECK_NEAR(there.value, 100 - boundary - 1e-4, 1e-6);
  CHECK_NEAR(there.delta, -1, 2e-5);
  CHECK_NEAR(there.gamma, 2 * (5 - 0.01 * boundary) / (0.04 * boundary * boundary), 3e-5);
}

}  // namespace front_test
