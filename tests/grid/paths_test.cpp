#include <freebound/detail/numerics/normal.hpp>
#include <freebound/detail/numerics/quadrature.hpp>
#include <freebound/detail/numerics/roots.hpp>

#include "support/support.hpp"

namespace paths_test {
using fb::Right;
using support::known;

const fb::BlackScholes market{100, 0.05, 0.02, 0.3};

TEST_CASE("Asians match published values", "[paths]") {
  // Linetsky (2004).
  CHECK_AGREE(fb::price(fb::Asian{Right::call, 2, 1}, fb::BlackScholes{2, 0.05, 0, 0.5}), known(0.2464156905, 5e-11));
  CHECK_AGREE(fb::price(fb::Asian{Right::call, 2, 2}, fb::BlackScholes{2, 0.0125, 0, 0.25}), known(0.172268741, 5e-10));
  // Lord (2006).
  CHECK_AGREE(fb::price(fb::Asian{Right::call, 116.4741, 5, 5}, fb::BlackScholes{100, 0.05, 0, 0.5}),
              known(26.578, 5e-5));
}

TEST_CASE("one fixing gives a vanilla", "[paths]") {
  const fb::Price put = fb::price(fb::Option{fb::Put{100.0}, fb::European{1.0}}, market);
  CHECK_AGREE(fb::price(fb::Asian{Right::put, 100, 1, 1}, market), put);
  CHECK_AGREE(fb::price(fb::Asian{Right::put, 100, 1, 1, fb::Mean::geometric}, market), put);
  CHECK_AGREE(fb::price(fb::FloatingLookback{Right::put, fb::European{1.0}, 1}, market), put);
  CHECK_AGREE(fb::price(fb::Lookback{Right::put, 100, 1, 1}, market), put);
}

TEST_CASE("many fixings approach the continuous value, at the known rates", "[paths]") {
  for (const fb::Mean mean : {fb::Mean::arithmetic, fb::Mean::geometric}) {
    const auto asian = [&](int fixings) {
      return fb::price(fb::Asian{Right::call, 100, 1, fixings, mean}, market).value;
    };
    CHECK_NEAR(2 * asian(128) - asian(64), asian(0), 5e-4);
  }
  const auto lookback = [](int fixings) {
    return fb::price(fb::Lookback{Right::call, 100, 1, fixings}, market, fb::Tolerance{1e-3}).value;
  };
  CHECK_NEAR(support::order(lookback(0) - lookback(64), lookback(0) - lookback(256), 4), 0.5, 0.05);
}

TEST_CASE("a two-fixing Asian, also part-way, matches quadrature", "[paths]") {
  support::Random random(9);
  for (int k = 0; k < support::cases(10); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes m = random.market(expiry);
    const fb::Asian asian{Right::call,          100,         expiry, 2,
                          fb::Mean::arithmetic, k % 2 * 0.4, 97,     random.uniform(0, 0.9) * expiry};
    const double first = *asian.next_fixing;
    const double half = (1 - asian.past_weight) / 2;
    const auto given_first = [&](double z) {
      const double spot =
          m.spot * std::exp((m.rate - m.yield - m.vol * m.vol / 2) * first + m.vol * std::sqrt(first) * z);
      const double strike = (100 - asian.past_weight * 97) / half - spot;
      const fb::Option rest{fb::Call{std::max(strike, 0.0)}, fb::European{expiry - first}};
      const double value = fb::price(rest, fb::BlackScholes{spot, m.rate, m.yield, m.vol}).value -
                           std::min(strike, 0.0) * std::exp(-m.rate * (expiry - first));
      return fb::detail::normal_pdf(z) * half * value;
    };
    CAPTURE(k, expiry, first, support::describe(m));
    CHECK_AGREE(fb::price(asian, m),
                known(std::exp(-m.rate * first) * fb::detail::integrate(given_first, -9, 9, 100), 1e-8));
  }
}

TEST_CASE("the grid agrees with the lookback formulas, also where the rate equals the yield", "[paths]") {
  support::Random random(10);
  for (int k = 0; k < support::cases(16); ++k) {
    const double expiry = random.expiry();
    fb::BlackScholes m = random.market(expiry);
    if (k % 4 == 0) m.yield = m.rate;
    const std::optional<double> extreme =
        random.chance() ? std::optional(m.spot * random.uniform(0.8, 1.2)) : std::nullopt;
    CAPTURE(k, expiry, support::describe(m));
    const fb::Lookback fixed{random.right(), 100, expiry, 0, extreme};
    CHECK_AGREE(fb::price(fixed, m, fb::Formula{}), fb::price(fixed, m, fb::Grid<>{}));
    const fb::FloatingLookback floating{random.right(), fb::European{expiry}, 0, extreme};
    CHECK_AGREE(fb::price(floating, m, fb::Formula{}), fb::price(floating, m, fb::Grid<>{}));
  }
}

TEST_CASE("a long American floating put is the perpetual one, from its own differential equation", "[paths]") {
  // With s = extreme / spot, u = a (m s^p - p s^m) has no slope at 1, and the best a makes it touch s - 1.
  const fb::BlackScholes fast{100, 0.6, 0.4, 0.3};
  const double drift = fast.yield - fast.rate - 0.045;
  const double root = std::sqrt(drift * drift + 2 * fast.yield * 0.09);
  const double p = (root - drift) / 0.09;
  const double m = (-root - drift) / 0.09;
  const double perpetual =
      100 * fb::detail::highest_value(
                [&](double x) { return x * (m - p) / (m * std::pow(1 + x, p) - p * std::pow(1 + x, m)); }, 2);
  CHECK_AGREE(fb::price(fb::FloatingLookback{Right::put, fb::American{25.0}}, fast, fb::Tolerance{1e-3}),
              known(perpetual, 1e-8));
}

TEST_CASE("compound options match quadrature", "[paths]") {
  for (const Right outer : {Right::call, Right::put}) {
    for (const Right inner : {Right::call, Right::put}) {
      const auto on_the_date = [&](double z) {
        const fb::AnyOption option{fb::AnyPayoff(inner, 100), fb::European{0.6}};
        const double value = fb::price(option, fb::BlackScholes{100 * std::exp(-0.015 * 0.4 + 0.3 * std::sqrt(0.4) * z),
                                                                0.05, 0.02, 0.3})
                                 .value;
        return fb::detail::normal_pdf(z) * std::max((outer == Right::call ? 1 : -1) * (value - 6), 0.0);
      };
      CHECK_AGREE(fb::price(fb::Compound{outer, 6, 0.4, inner, 100, 1}, market, fb::Tolerance{1e-5}),
                  known(std::exp(-0.02) * fb::detail::integrate(on_the_date, -9, 9, 1500), 2e-7));
    }
  }
}

TEST_CASE("the Greeks of path options match differences of prices", "[paths]") {
  const auto check = [](const auto& contract) {
    const auto value = [&](double spot, double rate, double vol) {
      return fb::price(contract, fb::BlackScholes{spot, rate, 0.02, vol}, fb::Tolerance{1e-6}).value;
    };
    const fb::Greeks greeks = fb::greeks(contract, market);
    CHECK_NEAR(greeks.delta, (value(100.25, 0.05, 0.3) - value(99.75, 0.05, 0.3)) / 0.5, 1e-4);
    CHECK_NEAR(greeks.gamma, (value(100.5, 0.05, 0.3) - 2 * value(100, 0.05, 0.3) + value(99.5, 0.05, 0.3)) / 0.25,
               4e-5);
    CHECK_NEAR(greeks.rho, (value(100, 0.051, 0.3) - value(100, 0.049, 0.3)) / 0.002, 0.01);
    CHECK_NEAR(greeks.vega, (value(100, 0.05, 0.301) - value(100, 0.05, 0.299)) / 0.002, 0.01);
  };
  check(fb::Asian{Right::call, 100, 1, 12});
  check(fb::Asian{Right::put, 100, 1, 0, fb::Mean::geometric});
  check(fb::Lookback{Right::put, 105, 1, 6, 95});
}

}  // namespace paths_test
