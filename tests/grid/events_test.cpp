#include <freebound/detail/numerics/normal.hpp>
#include <freebound/detail/numerics/quadrature.hpp>
#include <vector>

#include "support/support.hpp"

namespace events_test {
using support::known;

fb::Equity paying(double rate, double vol, std::vector<fb::Dividend> dividends) {
  return {100, rate, 0.0, vol, std::move(dividends)};
}

TEMPLATE_TEST_CASE("dividends and Bermudans match published values", "[events]", fb::Auto, fb::Grid<>) {
  // Healy, in the tests of AQFED.jl.
  CHECK_AGREE(fb::price(fb::Option{fb::Call{100.0}, fb::European{1.0}}, paying(0.06, 0.3, {{0.5, 7}}), TestType{}),
              known(11.106242462849208, 1e-12));
  // Haug, Haug and Lewis (2003).
  CHECK_AGREE(fb::price(fb::Option{fb::Call{130.0}, fb::American{1.0}}, paying(0.06, 0.3, {{0.5, 50}}), TestType{}),
              known(1.6492, 5e-5));
  // BENCHOP.
  CHECK_AGREE(fb::price(fb::Option{fb::Call{100.0}, fb::American{0.5}},
                        paying(0.03, 0.15, {{.time = 0.4, .share = 0.03}}), TestType{}),
              known(4.484034330080377, 1e-12));
  // Fang and Oosterlee (2009).
  const fb::Option bermudan{fb::Put{110.0}, fb::Bermudan{1, {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}}};
  CHECK_AGREE(fb::price(bermudan, fb::BlackScholes{100, 0.1, 0, 0.2}, TestType{}, fb::Tolerance{1e-6}),
              known(10.479520123, 3e-8));
}

/// A call with one cash dividend, as an integral of Black-Scholes values over the spot on that date.
double by_quadrature(const fb::BlackScholes& market, double expiry, const fb::Dividend& dividend, bool american) {
  const auto on_the_date = [&](double z) {
    const double spot = market.spot * std::exp((market.rate - market.vol * market.vol / 2) * dividend.time +
                                               market.vol * std::sqrt(dividend.time) * z);
    const fb::BlackScholes after{std::max(spot - dividend.cash, 0.0), market.rate, 0, market.vol};
    const double held = fb::price(fb::Option{fb::Call{100.0}, fb::European{expiry - dividend.time}}, after).value;
    return fb::detail::normal_pdf(z) * (american ? std::max(held, spot - 100) : held);
  };
  return std::exp(-market.rate * dividend.time) * fb::detail::integrate(on_the_date, -9, 9, 1500);
}

TEMPLATE_TEST_CASE("a dividend just after today, a day before expiry, on expiry, of zero or above the spot", "[events]",
                   fb::Auto, fb::Grid<>) {
  const fb::BlackScholes market{100, 0.04, 0, 0.3};
  for (const fb::Dividend& dividend : {fb::Dividend{1e-5, 3}, {0.5 - 1.0 / 365, 3}, {0.5, 3}, {0.2, 0}, {0.2, 120}}) {
    for (const bool american : {false, true}) {
      CAPTURE(dividend.time, dividend.cash, american);
      const fb::AnyOption call{fb::Call{100.0}, american ? fb::AnyExercise(fb::American{0.5}) : fb::European{0.5}};
      CHECK_AGREE(fb::price(call, paying(0.04, 0.3, {dividend}), TestType{}),
                  known(by_quadrature(market, 0.5, dividend, american), 1e-6));
    }
  }
}

TEMPLATE_TEST_CASE("calls with a random dividend match quadrature", "[events]", fb::Auto, fb::Grid<>) {
  support::Random random(7);
  for (int k = 0; k < support::cases(10); ++k) {
    const double expiry = random.expiry();
    fb::BlackScholes market = random.market(expiry);
    const fb::Dividend dividend{expiry * random.uniform(0, 1), random.log_uniform(0.1, 20)};
    const fb::Equity equity{market.spot, market.rate, 0.0, market.vol, {dividend}};
    CAPTURE(k, expiry, dividend.time, dividend.cash, support::describe(market));
    CHECK_AGREE(fb::price(fb::Option{fb::Call{100.0}, fb::American{expiry}}, equity, TestType{}),
                known(by_quadrature(market, expiry, dividend, true), 1e-6));
  }
}

TEST_CASE("with dividends and curves, an estimate covers the distance to a far tighter price", "[events]") {
  support::Random random(8);
  for (int k = 0; k < support::cases(12); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes flat = random.market(expiry);
    fb::Equity market{flat.spot, flat.rate, 0.0, flat.vol};
    if (k % 3 == 0)
      market = {flat.spot,
                {{0.25, flat.rate}, {1, random.uniform(-0.01, 0.07)}},
                flat.yield / 2,
                {{0.1, flat.vol}, {1, random.uniform(0.1, 0.5)}}};
    const double first = random.uniform(0, 0.25);
    for (int quarter = 0; k % 6 != 0 && quarter < 12; ++quarter)
      market.dividends.push_back({first + 0.25 * quarter, flat.yield * 20});
    const fb::AnyOption option{random.vanilla(), k % 4 == 1
                                                     ? fb::AnyExercise(fb::Bermudan{expiry, {expiry / 3, 0.8 * expiry}})
                                                     : fb::American{expiry}};
    CAPTURE(k, expiry, first, support::describe(flat));
    CHECK_AGREE(fb::price(option, market, fb::Grid<>{}, fb::Tolerance{3e-4}),
                fb::price(option, market, fb::Grid<fb::Bdf2>{}, fb::Tolerance{1e-5}));
  }
}

TEST_CASE("local volatility matches BENCHOP's call", "[events]") {
  const auto smile = [](double spot, double time) {
    const double x = spot / 100;
    return 0.15 + 0.15 * (0.5 + 2 * time) * (x - 1.2) * (x - 1.2) / (x * x + 1.44);
  };
  for (const auto& [spot, value] : {std::pair(90.0, 2.95517), {100, 7.64217}, {110, 14.78425}}) {
    const fb::LocalVol model{{.spot = spot, .rate = 0.03}, smile};
    CHECK_NEAR(fb::price(fb::Option{fb::Call{100.0}, fb::European{1.0}}, model, fb::Tolerance{1e-5}).value, value,
               5e-5);
  }
}

TEST_CASE("CEV with beta 0 is Brownian motion absorbed at zero", "[events]") {
  const auto bachelier = [](double spot) {
    const double d = (spot - 90) / 80;
    return 80 * (d * fb::detail::normal_cdf(d) + fb::detail::normal_pdf(d));
  };
  CHECK_AGREE(fb::price(fb::Option{fb::Call{90.0}, fb::European{4.0}}, fb::Cev{.spot = 100, .vol = 0.4, .beta = 0}),
              known(bachelier(100) - bachelier(-100), 1e-12));
}

TEST_CASE("barriers watched on dates match Fusai, Abrahams and Sgarra", "[events]") {
  const fb::Option call{fb::Call{100.0}, fb::European{0.5}};
  const fb::BlackScholes market{100, 0.1, 0, 0.2};
  CHECK_AGREE(fb::price(fb::Barrier{call, {.lower = 95, .fixings = 25}}, market), known(6.63156, 5e-6));
  CHECK_AGREE(fb::price(fb::Barrier{call, {.lower = 95, .fixings = 125}}, market), known(6.16864, 5e-6));
}

TEST_CASE("an American knock-in matches Haug's reflection of the American price", "[events]") {
  // With r = q, reflecting in the barrier keeps an early-exercise premium that lies wholly on one side of it.
  const fb::Option call{fb::Call{100.0}, fb::American{1.0}};
  const fb::Price reflected = fb::price(call, fb::BlackScholes{90.0 * 90 / 105, 0.06, 0.06, 0.3}, fb::Tolerance{1e-7});
  CHECK_AGREE(
      fb::price(fb::Barrier{call, {.lower = 90, .knock = fb::Knock::in}}, fb::BlackScholes{105, 0.06, 0.06, 0.3}),
      known(105.0 / 90 * reflected.value, 2e-7));
}

TEST_CASE("an American call without yield is exercised only at its knock-out", "[events]") {
  const fb::BlackScholes market{100, 0.05, 0, 0.3};
  CHECK_AGREE(fb::price(fb::Barrier{fb::Option{fb::Call{100.0}, fb::American{1.0}}, {.upper = 130}}, market),
              fb::price(fb::Barrier{fb::Option{fb::Call{100.0}, fb::European{1.0}}, {.upper = 130, .rebate = 30}},
                        market, fb::Formula{}));
}

TEST_CASE("Greeks on the grid match differences of tight prices, and are smooth in the spot", "[events]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const auto market = [](double spot, double vol, double rate) {
    return fb::Equity{spot, rate, 0.0, vol, {{0.3, 1.5}, {0.8, 1.5}}};
  };
  const auto value = [&](double spot, double vol, double rate) {
    return fb::price(put, market(spot, vol, rate), fb::Tolerance{5e-6}).value;
  };
  const fb::Greeks greeks = fb::greeks(put, market(100, 0.25, 0.06));
  CHECK_NEAR(greeks.delta, (value(100.5, 0.25, 0.06) - value(99.5, 0.25, 0.06)), 1e-4);
  CHECK_NEAR(greeks.gamma, value(101, 0.25, 0.06) - 2 * value(100, 0.25, 0.06) + value(99, 0.25, 0.06), 3e-5);
  CHECK_NEAR(greeks.vega, (value(100, 0.252, 0.06) - value(100, 0.248, 0.06)) / 0.004, 0.02);
  CHECK_NEAR(greeks.rho, (value(100, 0.25, 0.0605) - value(100, 0.25, 0.0595)) / 0.001, 0.03);
  const auto vega = [&](double spot) { return fb::greeks(put, market(spot, 0.25, 0.06)).vega; };
  CHECK_NEAR(vega(100.05) + vega(99.95), 2 * greeks.vega, 0.01);
}

TEST_CASE("Greeks of barriers on the grid match the formula's", "[events]") {
  for (const fb::Knock knock : {fb::Knock::out, fb::Knock::in}) {
    const fb::Barrier barrier{fb::Option{fb::Call{100.0}, fb::European{0.7}},
                              {.lower = 97, .knock = knock, .rebate = 1}};
    const fb::BlackScholes market{97.5, 0.04, 0.01, 0.25};
    const fb::Greeks exact = fb::greeks(barrier, market, fb::Formula{});
    const fb::Greeks grid = fb::greeks(barrier, market, fb::Grid<>{});
    for (const auto greek :
         {&fb::Greeks::delta, &fb::Greeks::gamma, &fb::Greeks::theta, &fb::Greeks::vega, &fb::Greeks::rho}) {
      CHECK_NEAR(grid.*greek, exact.*greek, 1e-3 * std::abs(exact.*greek) + 1e-5);
    }
  }
}

TEST_CASE("the mesh's end remembers an exercise through a time without one", "[events]") {
  const fb::Option put{fb::Put{100.0}, fb::American{0.77}};
  const fb::Equity stock{360, {{0.373, 0.083}, {0.477, -0.01}, {1, 0.06}}, 0.05, 0.7, {{0.36, 68}}};
  CHECK_AGREE(fb::price(put, stock, fb::Grid<>{}, fb::Tolerance{1e-4}),
              fb::price(put, stock, fb::Integral{}, fb::Tolerance{2e-5}));
}

}  // namespace events_test
