#include "support/support.hpp"

namespace formulas_test {
using support::known;

TEST_CASE("closed forms match the BENCHOP problems", "[formulas]") {
  const fb::Option call{fb::Call{100.0}, fb::European{1.0}};
  CHECK_NEAR(fb::price(call, fb::BlackScholes{90, 0.03, 0, 0.15}).value, 2.758443856146076, 1e-12);
  CHECK_NEAR(fb::price(fb::Barrier{call, {.upper = 125}}, fb::BlackScholes{110, 0.03, 0, 0.15}).value,
             3.221591131246868, 1e-12);
  const fb::Option brief{fb::Call{100.0}, fb::European{0.25}};
  CHECK_NEAR(fb::price(fb::Barrier{brief, {.upper = 125}}, fb::BlackScholes{98, 0.1, 0, 0.01}).value, 0.512978189232598,
             1e-12);
  const fb::Equity paying{.spot = 110, .rate = 0.03, .vol = 0.15, .dividends = {{.time = 0.4, .share = 0.03}}};
  CHECK_NEAR(fb::price(fb::Option{fb::Call{100.0}, fb::European{0.5}}, paying).value, 9.607009109943803, 1e-12);
  const fb::Option exchange{fb::Rainbow<2>{fb::Right::call, fb::Index::basket, 0, {{1, -1}}}, fb::European{1.0}};
  CHECK_NEAR(fb::price(exchange, fb::Assets<2>{{100, 90}, 0.03, {}, {0.15, 0.15}, {0.5}}).value, 12.021727425647768,
             1e-12);
}

TEST_CASE("far tails keep their relative accuracy", "[formulas]") {
  // From the same formula in 50-digit arithmetic (mpmath).
  const fb::Greeks far =
      fb::greeks(fb::Option{fb::Put{100.0}, fb::European{1.0}}, fb::BlackScholes{2000, 0.05, 0, 0.2});
  CHECK_NEAR(far.value / 6.449215468183808e-52, 1, 1e-11);
  CHECK_NEAR(far.gamma / 9.467334222539527e-55, 1, 1e-10);
}

/// The Greeks against central differences of the price.
template <class Contract>
void check_greeks(const Contract& contract, const Contract& sooner, const Contract& later, double dt) {
  const fb::BlackScholes market{101, 0.04, 0.015, 0.25};
  const auto moved = [&](double fb::BlackScholes::*field, double step) {
    fb::BlackScholes other = market;
    other.*field += step;
    return fb::price(contract, other).value;
  };
  const auto slope = [&](double fb::BlackScholes::*field, double step) {
    return (moved(field, step) - moved(field, -step)) / (2 * step);
  };
  const fb::Greeks greeks = fb::greeks(contract, market, fb::Formula{});
  CHECK_NEAR(greeks.delta, slope(&fb::BlackScholes::spot, 1e-3), 1e-8);
  CHECK_NEAR(greeks.gamma,
             (moved(&fb::BlackScholes::spot, 0.01) + moved(&fb::BlackScholes::spot, -0.01) - 2 * greeks.value) / 1e-4,
             1e-7);
  CHECK_NEAR(greeks.vega, slope(&fb::BlackScholes::vol, 1e-5), 1e-6);
  CHECK_NEAR(greeks.rho, slope(&fb::BlackScholes::rate, 1e-5), 1e-6);
  CHECK_NEAR(greeks.theta, (fb::price(sooner, market).value - fb::price(later, market).value) / (2 * dt), 1e-6);
}

TEST_CASE("closed forms' Greeks are the price's derivatives", "[formulas]") {
  constexpr double dt = 1e-5;
  const auto check = [](const auto& at) { check_greeks(at(0.7), at(0.7 - dt), at(0.7 + dt), dt); };
  for (const fb::AnyPayoff& payoff :
       {fb::AnyPayoff(fb::Call{100}), fb::AnyPayoff(fb::DigitalPut{95}), fb::AnyPayoff(fb::AssetCall{105}),
        fb::AnyPayoff(fb::Forward{90}), fb::AnyPayoff(fb::Butterfly{90, 100, 115})}) {
    check([&](double t) { return fb::AnyOption{payoff, fb::European{t}}; });
    check([&](double t) {
      return fb::Barrier{fb::AnyOption{payoff, fb::European{t}}, {.lower = 80, .upper = 130, .rebate = 2}};
    });
  }
  check([](double t) { return fb::AnyOption{fb::DigitalCall{110}, fb::American{t}}; });
  check([](double t) { return fb::Lookback{fb::Right::call, 100, t, 0, 108}; });
}

TEST_CASE("under curves, theta uses today's values and vega and rho shift the whole curve", "[formulas]") {
  const auto value = [](double passed, double vol_shift, double rate_shift) {
    const fb::Equity market{100,
                            {{0.5 - passed, 0.02 + rate_shift}, {9, 0.06 + rate_shift}},
                            0.01,
                            {{0.3 - passed, 0.4 + vol_shift}, {9, 0.2 + vol_shift}}};
    return fb::greeks(fb::Option{fb::Call{105.0}, fb::European{1 - passed}}, market);
  };
  constexpr double h = 1e-5;
  CHECK_NEAR(value(0, 0, 0).theta, (value(h, 0, 0).value - value(-h, 0, 0).value) / (2 * h), 1e-6);
  CHECK_NEAR(value(0, 0, 0).vega, (value(0, h, 0).value - value(0, -h, 0).value) / (2 * h), 1e-6);
  CHECK_NEAR(value(0, 0, 0).rho, (value(0, 0, h).value - value(0, 0, -h).value) / (2 * h), 1e-6);
}

TEST_CASE("the grid agrees with the barrier formulas", "[formulas]") {
  support::Random random(3);
  for (int k = 0; k < support::cases(40); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes market = random.market(expiry);
    const auto away = [&] { return std::exp(random.log_uniform(0.003, 2) * market.vol * std::sqrt(expiry)); };
    fb::BarrierTerms terms{.knock = random.chance() ? fb::Knock::in : fb::Knock::out,
                           .rebate = random.chance() ? 2.0 : 0.0};
    if (k % 3 != 0) terms.lower = market.spot / away();
    if (k % 3 != 1) terms.upper = market.spot * away();
    const fb::Barrier barrier{fb::AnyOption{k % 5 == 0 ? fb::DigitalCall{100} : random.vanilla(), fb::European{expiry}},
                              terms};
    CAPTURE(k, expiry, support::describe(market));
    CHECK_AGREE(fb::price(barrier, market, fb::Formula{}),
                fb::price(barrier, market, fb::Grid<>{}, fb::Tolerance{1e-4}));
  }
}

TEST_CASE("the grid agrees with perpetual options and American digitals", "[formulas]") {
  support::Random random(4);
  for (int k = 0; k < support::cases(12); ++k) {
    fb::BlackScholes market = random.market(1);
    market.rate += 0.01;
    market.yield += 0.01;
    CAPTURE(k, support::describe(market));
    const fb::AnyOption perpetual{random.vanilla(), fb::Perpetual{}};
    CHECK_AGREE(fb::price(perpetual, market, fb::Formula{}),
                fb::price(perpetual, market, fb::Grid<>{}, fb::Tolerance{1e-3}));
    const std::array<fb::AnyPayoff, 4> digitals{fb::DigitalCall{100}, fb::DigitalPut{100, 3}, fb::AssetCall{100},
                                                fb::AssetPut{100}};
    const fb::AnyOption digital{digitals.at(static_cast<std::size_t>(k % 4)), fb::American{1.0}};
    CHECK_AGREE(fb::price(digital, market, fb::Formula{}),
                fb::price(digital, market, fb::Grid<>{}, fb::Tolerance{1e-4}));
  }
}

TEST_CASE("a perpetual put with two boundaries is the limit of long expiries", "[formulas]") {
  for (const double spot : {5.0, 50.0, 120.0}) {
    const fb::BlackScholes market{spot, -0.01, -0.12, 0.2};
    CHECK_AGREE(fb::price(fb::Option{fb::Put{100.0}, fb::Perpetual{}}, market),
                fb::price(fb::Option{fb::Put{100.0}, fb::American{250.0}}, market, fb::Tolerance{1e-3}));
  }
}

TEST_CASE("limits are prices", "[formulas]") {
  const fb::Option put{fb::Put{100.0}, fb::American{20.0}};
  // The holder waits until the spot has sunk to K r/q = 30.
  CHECK_NEAR(fb::price(put, fb::BlackScholes{60, 0.03, 0.1, 0}).value, 70 * std::pow(0.5, 3.0 / 7), 1e-12);
  CHECK(fb::price(put, fb::BlackScholes{0, 0.03, 0, 0.2}, fb::Binomial<>{}).value == 100);
  CHECK(fb::price(fb::Option{fb::Put{100.0}, fb::American{0.0}}, fb::BlackScholes{90, 0.03, 0, 0.2}, fb::Grid<>{})
            .value == 10);
  CHECK_NEAR(fb::price(fb::Option{fb::Call{0.0}, fb::European{1.0}}, fb::BlackScholes{90, 0.03, 0.02, 0.2}).value,
             90 * std::exp(-0.02), 1e-12);
  CHECK(fb::price(fb::Barrier{put, {.lower = 95, .rebate = 3}}, fb::BlackScholes{90, 0.03, 0, 0.2}).value == 3);
  // With no volatility the barrier is reached after ln(1.1)/r years.
  CHECK_NEAR(fb::price(fb::Barrier{put, {.upper = 110, .rebate = 3}}, fb::BlackScholes{100, 0.05, 0, 0}).value, 3 / 1.1,
             1e-12);
  CHECK_NEAR(fb::greeks(fb::Option{fb::Call{90.0}, fb::European{1.0}}, fb::BlackScholes{100, 0.05, 0.02, 0}).delta,
             std::exp(-0.02), 1e-8);
}

TEST_CASE("the Fourier formula matches published values", "[formulas]") {
  const fb::Tolerance tight{1e-9};
  const auto call = [](double strike, double expiry) { return fb::Option{fb::Call{strike}, fb::European{expiry}}; };
  // BENCHOP.
  CHECK_AGREE(fb::price(call(100, 1), fb::Heston{90, 0.03, 0, 0.0225, 2, 0.0225, 0.25, -0.5}, tight),
              known(2.302535842814927, 1e-12));
  CHECK_AGREE(fb::price(call(100, 1), fb::Merton{90, 0.03, 0, 0.15, 0.4, -0.5, 0.4}, tight),
              known(7.542526012669795, 1e-12));
  // Fang and Oosterlee (2008).
  CHECK_AGREE(fb::price(call(100, 10), fb::Heston{100, 0, 0, 0.0175, 1.5768, 0.0398, 0.5751, -0.5711}, tight),
              known(22.318945791, 5e-10));
  CHECK_AGREE(fb::price(call(90, 1), fb::VarianceGamma{100, 0.1, 0, 0.12, -0.14, 0.2}, tight),
              known(19.099354724, 5e-10));
  CHECK_AGREE(fb::price(call(100, 1), fb::Cgmy{100, 0.1, 0, 1, 5, 5, 1.5}, tight), known(49.790905469, 5e-10));
  // QuantPDE's examples.
  CHECK_AGREE(fb::price(call(100, 0.25), fb::Kou{100, 0.05, 0, 0.15, 0.1, 0.3445, 3.0465, 3.0775}, tight),
              known(3.973479, 5e-7));
}

TEST_CASE("without jumps or volatility of variance, the Fourier formula gives Black-Scholes and its Greeks",
          "[formulas]") {
  for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Put{105}), fb::AnyPayoff(fb::DigitalCall{95}),
                                      fb::AnyPayoff(fb::AssetPut{100}), fb::AnyPayoff(fb::Forward{90})}) {
    const fb::AnyOption option{payoff, fb::European{0.8}};
    const fb::Greeks expected = fb::greeks(option, fb::BlackScholes{100, 0.04, 0.01, 0.3});
    const fb::Tolerance tight{1e-8};
    for (const fb::Greeks& got : {fb::greeks(option, fb::Merton{100, 0.04, 0.01, 0.3, 0, -0.1, 0.2}, tight),
                                  fb::greeks(option, fb::Heston{100, 0.04, 0.01, 0.09, 0, 0.09, 0, 0}, tight),
                                  fb::greeks(option, fb::VarianceGamma{100, 0.04, 0.01, 0.3, 0, 1e-11}, tight)}) {
      CHECK_NEAR(got.value, expected.value, 1e-8);
      CHECK_NEAR(got.delta, expected.delta, 1e-8);
      CHECK_NEAR(got.gamma, expected.gamma, 1e-8);
      CHECK_NEAR(got.theta, expected.theta, 1e-4);
      CHECK_NEAR(got.vega, expected.vega, 1e-3);
      CHECK_NEAR(got.rho, expected.rho, 1e-6);
    }
  }
}

}  // namespace formulas_test
