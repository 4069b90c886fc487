#include "support/support.hpp"

namespace march_test {

const fb::Option put{fb::Put{100.0}, fb::American{1.0}};

TEMPLATE_TEST_CASE("a put's front vanishes before an ex-date, and comes back", "[front]", fb::FrontFixing,
                   fb::FrontTracking) {
  const fb::Equity stock{100, {{0.5, 0.07}, {1, 0.05}}, 0, 0.25, {{0.7, 1}}};
  const fb::Solution exact = fb::solve(put, stock, fb::Integral{}, fb::Tolerance{1e-7});
  const fb::Solution fine = fb::solve(put, stock, TestType{512, 256});
  CHECK(std::isnan(fine.exercise_boundary(0.65)));
  for (const double time : {0.0, 0.3, 0.85})
    CHECK_NEAR(fine.exercise_boundary(time) / exact.exercise_boundary(time), 1, 1e-3);
  CHECK(support::order_over_spots(fb::solve(put, stock, TestType{64, 32}), fine, exact, 8,
                                  [](const fb::Solution& s, double spot) { return s.value(spot); }) > 1.7);
}

TEMPLATE_TEST_CASE("the fronts agree with the grid on random stocks, and under a local volatility", "[front]",
                   fb::FrontFixing, fb::FrontTracking) {
  support::Random random(31);
  for (int k = 0; k < support::cases(8); ++k) {
    const double expiry = random.expiry();
    const fb::AnyOption option{random.vanilla(), fb::American{expiry}};
    const fb::Equity stock = random.stock(expiry);
    CAPTURE(k);
    CHECK_AGREE(fb::price(option, stock, TestType{}, fb::Tolerance{3e-3}), fb::price(option, stock, fb::Grid<>{}));
  }
  const fb::LocalVol skewed{{100, 0.05}, [](double s, double t) { return 0.1 + 15 / (s + 20 * t + 10); }};
  CHECK_AGREE(fb::price(put, skewed, TestType{}, fb::Tolerance{1e-3}), fb::price(put, skewed));
}

TEST_CASE("front fixing's vega and rho carry no noise from its moving mesh", "[front]") {
  const fb::Equity stock{124, 0.06, 0.02, 0.24, {{0.005, 0.015}, {0.255, 0.5}, {0.505, 0.015}}};
  for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Call{100}), fb::AnyPayoff(fb::Put{130})}) {
    const fb::AnyOption option{payoff, fb::American{0.8}};
    const fb::Greeks exact = fb::greeks(option, stock, fb::Grid<>{}, fb::Tolerance{1e-5});
    const fb::Greeks fixed = fb::greeks(option, stock, fb::FrontFixing{256, 128});
    CHECK_NEAR(fixed.vega / exact.vega, 1, 1e-3);
    CHECK_NEAR(fixed.rho / exact.rho, 1, 1e-3);
  }
}

TEST_CASE("front tracking takes jumps beside a diffusion", "[front]") {
  // d'Halluin, Forsyth and Vetzal (2005).
  CHECK_AGREE(fb::price(fb::Option{fb::Put{100.0}, fb::American{0.25}}, fb::Merton{100, 0.05, 0, 0.15, 0.1, -0.9, 0.45},
                        fb::FrontTracking{}, fb::Tolerance{2e-4}),
              support::known(3.241251, 1e-5));
  const fb::Option call{fb::Call{100.0}, fb::American{1.0}};
  const fb::Kou kou{100, 0.02, 0.07, 0.2, 1, 0.4, 8, 6};
  const fb::Greeks tracked = fb::greeks(call, kou, fb::FrontTracking{}, fb::Tolerance{2e-3});
  const fb::Greeks grid = fb::greeks(call, kou, fb::Tolerance{1e-3});
  CHECK_AGREE(tracked, grid);
  CHECK_NEAR(tracked.boundary / grid.boundary, 1, 5e-3);
  CHECK_REFUSED("needs a diffusion",
                fb::price(put, fb::VarianceGamma{100, 0.05, 0, 0.2, -0.1, 0.2}, fb::FrontTracking{}));
}

TEST_CASE("Heston's front falls with the variance, rises to the strike, and without xi is that of Black-Scholes",
          "[front]") {
  const fb::Heston heston{100, 0.05, 0, 0.04, 2, 0.04, 0.5, -0.6};
  const fb::HestonSolution moving = fb::solve(put, heston, fb::FrontTracking{128});
  for (const double time : {0.0, 0.5, 0.9}) {
    CHECK(moving.exercise_boundary(0.02, time) > moving.exercise_boundary(0.08, time));
    CHECK(moving.exercise_boundary(0.04, time) < moving.exercise_boundary(0.04, time + 0.09));
  }
  CHECK_AGREE(fb::price(put, heston, fb::FrontTracking{}),
              fb::price(put, heston, fb::GridNd<fb::Rannacher>{}, fb::Tolerance{1e-2}));

  const fb::HestonSolution still =
      fb::solve(put, fb::Heston{100, 0.05, 0, 0.04, 2, 0.04, 0, 0}, fb::FrontTracking{256});
  const fb::Solution exact = fb::solve(put, fb::BlackScholes{100, 0.05, 0, 0.2}, fb::Integral{});
  for (const double time : {0.0, 0.6})
    CHECK_NEAR(still.exercise_boundary(0.04, time), exact.exercise_boundary(time), 0.05);
  CHECK_REFUSED("only FrontTracking", fb::solve(put, heston, fb::GridNd<>{32}).exercise_boundary(0.04, 0.5));
}

}  // namespace march_test
