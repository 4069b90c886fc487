#include <numbers>

#include "support/support.hpp"

namespace conventions_test {
using support::known;

const fb::Curve rates{{0.3, 0.02}, {0.8, 0.05}, {2, 0.035}};
const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
const fb::Option european_put{fb::Put{100.0}, fb::European{1.0}};
const fb::Heston heston{100, 0.04, 0.01, 0.05, 1.5, 0.06, 0.5, -0.6};

void check_greeks_agree(const fb::Greeks& one, const fb::Greeks& other, double share = 2e-3) {
  CHECK_AGREE(one, other);
  for (const auto greek :
       {&fb::Greeks::delta, &fb::Greeks::gamma, &fb::Greeks::theta, &fb::Greeks::vega, &fb::Greeks::rho})
    CHECK_NEAR(one.*greek, other.*greek, share * std::abs(other.*greek) + 1e-6);
}

TEST_CASE("the rho of an option on a future holds the future still, under every method", "[conventions]") {
  const fb::Greeks held = fb::greeks(european_put, fb::Black{95, rates, 0.3});
  CHECK_NEAR(held.rho, -held.value, 1e-12);
  for (const bool is_flat : {true, false}) {
    const auto curve = [&](double shift) {
      return is_flat ? fb::Curve(0.05 + shift) : fb::Curve{{0.4, 0.03 + shift}, {1, 0.06 + shift}};
    };
    for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Put{105}), fb::AnyPayoff(fb::Call{90})}) {
      const fb::AnyOption option{payoff, fb::American{1.0}};
      const auto value = [&](double shift) {
        return fb::price(option, fb::Equity{100, curve(shift), curve(shift), 0.3}, fb::Tolerance{1e-7}).value;
      };
      const double rho = (value(1e-3) - value(-1e-3)) / 2e-3;
      const auto check = [&](const auto&... methods) {
        for (const double found :
             {fb::greeks(option, fb::Black{100, curve(0), 0.3}, methods, fb::Tolerance{2e-3}).rho...})
          CHECK_NEAR(found, rho, 0.04);
      };
      check(fb::Integral{}, fb::Grid<>{}, fb::FrontTracking{}, fb::Trinomial{});
    }
  }
}

TEST_CASE("the normal model takes negative prices, and gives back its sigma", "[conventions]") {
  const fb::Bachelier oil{-3, 0.02, 16};
  const fb::Option at_the_money{fb::Call{-3.0}, fb::European{0.25}};
  CHECK_NEAR(fb::price(at_the_money, oil).value, std::exp(-0.005) * 8 / std::sqrt(2 * std::numbers::pi), 1e-13);
  const fb::Bachelier stepped{-3, rates, {{0.5, 16}, {1, 24}}};
  const fb::Option digital{fb::DigitalPut{-12.0}, fb::European{1.0}};
  check_greeks_agree(fb::greeks(digital, stepped, fb::Grid<>{}), fb::greeks(digital, stepped, fb::Formula{}));
  // By reflection, a forward is twice as likely to touch a level as to end beyond it.
  const fb::Barrier touch{fb::Option{fb::DigitalCall{-1e3}, fb::European{1.0}}, {.lower = -12, .knock = fb::Knock::in}};
  CHECK_AGREE(fb::price(touch, stepped), support::combined(2, fb::price(digital, stepped), 0, known(0, 0)));
  for (const fb::AnyOption& option :
       {fb::AnyOption{fb::Put{9.0}, fb::European{0.6}}, {fb::Call{-20.0}, fb::American{2.0}}})
    CHECK_NEAR(fb::implied_vol(option, oil, fb::price(option, oil, fb::Tolerance{2e-6}).value, fb::Tolerance{1e-4}), 16,
               2e-4);
  CHECK(fb::price(fb::Option{fb::Put{2.0}, fb::American{1.0}}, fb::Bachelier{-3, 0.02, 0}).value == 5);
  CHECK_NEAR(fb::solve(at_the_money, oil).delta(-3), std::exp(-0.005) / 2, 1e-5);
}

TEST_CASE("escrowed dividends leave the rest of the spot lognormal", "[conventions]") {
  const fb::Escrowed stock{{100, 0.05, 0, 0.25, {{0.3, 2}, {0.9, 3}, {1.5, 4}}}};
  const double at_risk = 100 - 2 * std::exp(-0.015) - 3 * std::exp(-0.045);
  CHECK_AGREE(fb::price(european_put, stock), fb::price(european_put, fb::BlackScholes{at_risk, 0.05, 0, 0.25}));
  const fb::Escrowed mixed{{100, rates, 0.02, 0.25, {{0.3, 2}, {0.5, 0, 0.03}, {0.9, 3}}}};
  check_greeks_agree(fb::greeks(european_put, mixed, fb::Grid<>{}), fb::greeks(european_put, mixed));
  const fb::Price american = fb::price(put, stock, fb::Tolerance{1e-5});
  CHECK_AGREE(american, fb::price(put, stock, fb::FrontTracking{}, fb::Tolerance{1e-3}));
  CHECK_NEAR(fb::implied_vol(put, stock, american.value, fb::Tolerance{1e-5}), 0.25, 2e-5);
}

TEST_CASE("SABR is second order, and without nu it is CEV", "[conventions]") {
  const fb::Sabr sabr{100, 0.03, 3, 0.5, 0.6, -0.4};
  CHECK_NEAR(support::order_from(
                 [&](int cells) {
                   return fb::price(european_put, sabr, fb::GridNd<>{cells, cells / 2}).value;
                 },
                 48),
             2, 0.2);
  CHECK_AGREE(fb::price(put, fb::Sabr{100, 0.03, 3, 0.5, 0, 0}), fb::price(put, fb::Cev{100, 0.03, 0.03, 0.3, 0.5}));
  const fb::Option call{fb::Call{80.0}, fb::European{5.0}};
  const fb::Option low_put{fb::Put{80.0}, fb::European{5.0}};
  CHECK_AGREE(support::combined(1, fb::price(call, sabr), -1, fb::price(low_put, sabr)),
              known(20 * std::exp(-0.15), 0));
}

TEST_CASE("a barrier or a digital at zero, or next to it, meets the paths that are absorbed", "[conventions]") {
  // With beta 0 the forward is a Brownian motion, whose absorbed law follows by reflection.
  constexpr double sigma = 80;
  const auto cdf = [](double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; };
  const auto normal_put = [&](double forward, double strike) {
    const double d = (strike - forward) / sigma;
    return sigma * (d * cdf(d) + std::exp(-d * d / 2) / std::sqrt(2 * std::numbers::pi));
  };
  const double absorbed = 2 * cdf(-100 / sigma);
  const double alive = normal_put(100, 100) - normal_put(100, -100) - 100 * absorbed;
  const auto check = [&](const auto& model) {
    for (const double level : {0.0, 1e-30, 1e-6}) {
      CHECK_AGREE(fb::price(fb::Barrier{european_put, {.lower = level}}, model), known(alive, level));
      CHECK_AGREE(fb::price(fb::Barrier{european_put, {.lower = level, .knock = fb::Knock::in}}, model),
                  known(100 * absorbed, level));
      CHECK_AGREE(fb::price(fb::Option{fb::DigitalPut{level}, fb::European{1.0}}, model), known(absorbed, level));
    }
    CHECK_AGREE(fb::price(fb::Option{fb::DigitalCall{0.0}, fb::European{1.0}}, model), known(1, 1e-12));
  };
  check(fb::Cev{100, 0, 0, sigma / 100, 0});
  check(fb::Sabr{100, 0, sigma, 0, 0, 0});

  const fb::Option default_claim{fb::DigitalPut{0.0}, fb::European{1.0}};
  // With beta 1/2 the chance of absorption is exp(-2 / (vol^2 T)).
  CHECK_AGREE(fb::price(default_claim, fb::Cev{100, 0, 0, 1, 0.5}), known(std::exp(-2.0), 1e-15));
  CHECK_AGREE(fb::price(default_claim, fb::Equity{100, 0.05, 0, 0.2, {{0.5, 0, 1}}}), known(std::exp(-0.05), 1e-15));
}

TEST_CASE("a kink or jump at zero has no delta", "[conventions]") {
  const fb::Greeks kink = fb::greeks(fb::Option{fb::Call{0.0}, fb::European{0.0}}, fb::Bachelier{0, 0, 10});
  CHECK((std::isnan(kink.delta) && std::isinf(kink.gamma)));
  CHECK(std::isinf(fb::greeks(fb::Option{fb::DigitalPut{0.0}, fb::European{1.0}}, fb::Black{0, 0, 0.2}).delta));
}

TEST_CASE("a digital's leap at zero volatility is no implied volatility", "[conventions]") {
  // At the forward, a digital call is worth N(-vol / 2) for any vol above 0, and 1 at 0.
  const fb::Black future{100, 0, 0};
  CHECK_REFUSED("gives less", fb::implied_vol(fb::Option{fb::DigitalCall{100.0}, fb::European{1.0}}, future, 0.6));
  const auto put_at = [](double vol) { return std::erfc(-vol / 2 / std::numbers::sqrt2) / 2; };
  for (const double vol : {0.2, 1e-3})
    CHECK_NEAR(fb::implied_vol(fb::Option{fb::DigitalPut{100.0}, fb::European{1.0}}, future, put_at(vol)), vol, 1e-6);
}

TEST_CASE("a Hull-White rate fits the curve, and its grid agrees with its formula", "[conventions]") {
  const fb::HullWhite model{{100, rates, 0.01, {{0.5, 0.2}, {5, 0.3}}, {{0.7, 0, 0.02}}}, 0.08, 0.03, 0.5};
  const fb::Option bond{[](double) { return 1.0; }, fb::European{6.0}};
  CHECK_AGREE(fb::price(bond, model, fb::Tolerance{1e-6}), known(std::exp(-0.006 - 0.025 - 5.2 * 0.035), 1e-15));
  const fb::Option call{fb::Call{110.0}, fb::European{4.0}};
  check_greeks_agree(fb::greeks(call, model, fb::GridNd<>{}), fb::greeks(call, model, fb::Formula{}));
  CHECK_NEAR(support::order_from(
                 [&](int cells) {
                   return fb::price(call, model, fb::GridNd<>{cells, cells / 2}).value;
                 },
                 48),
             2, 0.2);
  CHECK_AGREE(fb::price(put, fb::HullWhite{model.equity, 0.1, 0, 0}), fb::price(put, model.equity));
  // A put is exercised sooner where interest is higher.
  const fb::TwoFactorSolution solution =
      fb::solve(put, fb::HullWhite{{100, 0.05, 0, 0.2}, 0.1, 0.01, 0}, fb::GridNd<>{128});
  CHECK(solution.exercise_boundary(0.06) > solution.exercise_boundary(0.04) + 1);
}

TEST_CASE("Heston with a Hull-White rate has each of them as a limit", "[conventions]") {
  const fb::Tolerance tolerance{1e-2};
  const fb::Option call{fb::Call{110.0}, fb::European{3.0}};
  const fb::HestonHullWhite independent{heston, 0.1, 0.03, 0};
  check_greeks_agree(fb::greeks(call, independent, fb::GridNd<>{}, tolerance),
                     fb::greeks(call, independent, fb::Formula{}), 5e-3);
  CHECK_AGREE(fb::price(put, fb::HestonHullWhite{heston, 0.1, 0, 0.3}, tolerance), fb::price(put, heston));
  const fb::HestonHullWhite still{{100, 0.04, 0.01, 0.04, 1, 0.04, 0, 0}, 0.1, 0.02, -0.7};
  CHECK_AGREE(fb::price(put, still, tolerance), fb::price(put, fb::HullWhite{{100, 0.04, 0.01, 0.2}, 0.1, 0.02, -0.7}));
}

TEST_CASE("curves and dividends go with the models that have only constants", "[conventions]") {
  const fb::Curves market{.rate = rates, .yield = 0.02, .dividends = {{0.4, 0, 0.03}}};
  const auto check = [](const auto& model) {
    check_greeks_agree(fb::greeks(european_put, model, fb::Formula{}),
                       fb::greeks(fb::Option{fb::Put{100.0}, fb::Bermudan{1.0}}, model, fb::Tolerance{1e-3}));
  };
  check(fb::WithCurves{heston, market});
  check(fb::WithCurves{fb::Bates{heston, 0.5, -0.1, 0.1}, market});
  const fb::Merton merton{.spot = 100, .intensity = 0.5, .jump_mean = -0.1, .jump_vol = 0.2};
  check(fb::WithCurves{merton, {.rate = rates, .vol = fb::Curve{{0.5, 0.3}, {1, 0.15}}}});

  const fb::Curves cash{.rate = rates, .vol = 0.2, .dividends = {{0.5, 3}}};
  const fb::Option forward{fb::Forward{100.0}, fb::European{1.0}};
  CHECK_AGREE(fb::price(forward, fb::WithCurves{merton, cash}),
              known(100 - 3 * std::exp(-0.016) - 100 * std::exp(-0.038), 1e-6));
  CHECK_AGREE(
      fb::price(put,
                fb::WithCurves{fb::UncertainVol{100, 0, 0, 0.2, 0.2}, {.rate = rates, .dividends = cash.dividends}},
                fb::Tolerance{1e-3}),
      fb::price(put, fb::Equity{100, rates, 0, 0.2, cash.dividends}));

  // An exchange of two assets is a call on one, whose rate is the other's yield.
  const fb::Curve yield{{0.5, 0.08}, {1, 0.03}};
  const fb::WithCurves pair{fb::Assets<2>{.spot = {100, 95}, .vol = {0.3, 0.4}, .correlation = {0}},
                            {.rate = 0.05, .yields = {yield, rates}}};
  CHECK_AGREE(fb::price(fb::Option{fb::Rainbow<2>{.strike = 0, .weights = {{1, -1}}}, fb::American{1.0}}, pair,
                        fb::Tolerance{3e-3}),
              fb::price(fb::Option{fb::Call{95.0}, fb::American{1.0}}, fb::Equity{100, rates, yield, 0.5}));
}

TEST_CASE("an Asian or a lookback with one fixing is a plain option, with any dividends", "[conventions]") {
  for (const fb::Dividend& dividend : {fb::Dividend{0.4, 0, 0.04}, {0.4, 4}}) {
    const fb::Equity stock{100, rates, 0.01, {{0.6, 0.3}, {1, 0.2}}, {dividend}};
    const fb::Greeks plain = fb::greeks(european_put, stock);
    const fb::Tolerance tolerance{1e-3};
    check_greeks_agree(fb::greeks(fb::Asian{.right = fb::Right::put, .strike = 100, .expiry = 1, .fixing_times = {1}},
                                  stock, tolerance),
                       plain);
    check_greeks_agree(fb::greeks(fb::Lookback{fb::Right::put, 100, 1, 1, 150.0}, stock, tolerance), plain);
    check_greeks_agree(fb::greeks(fb::FloatingAsian{fb::Right::put, 1, 0, 1, 100}, stock, tolerance), plain);
    const fb::FloatingLookback never_raised{fb::Right::put, fb::American{1.0}, 0, 100.0, {0.0}};
    CHECK_AGREE(fb::price(never_raised, stock, fb::Tolerance{3e-3}), fb::price(put, stock));
  }
  // Struck at the spot of a later date, it is so many options at the money.
  const fb::BlackScholes flat{100, 0.05, 0.02, 0.3};
  CHECK_AGREE(fb::price(fb::FloatingAsian{.expiry = 1, .fixing_times = {0.25}}, flat),
              support::combined(std::exp(-0.005), fb::price(fb::Option{fb::Call{100.0}, fb::European{0.75}}, flat), 0,
                                known(0, 0)));
}

TEST_CASE("without volatility, paths follow the forward through its dividends", "[conventions]") {
  const fb::Equity stock{100, 0, 0, 0, {{0.3, 10}, {0.6, 0, 0.5}}};
  CHECK_NEAR(fb::price(fb::Asian{fb::Right::put, 100, 1}, stock).value, 100 - 30 - 27 - 18, 1e-12);
  CHECK_NEAR(fb::price(fb::FloatingAsian{.right = fb::Right::put, .expiry = 1, .fixing_times = {0.5, 0}}, stock).value,
             50, 1e-12);
  CHECK_NEAR(
      fb::price(fb::Lookback{.right = fb::Right::put, .strike = 95, .expiry = 1, .fixing_times = {0.5}}, stock).value,
      5, 1e-12);
  CHECK_NEAR(fb::price(fb::FloatingLookback{fb::Right::put, fb::American{1.0}}, stock).value, 55, 1e-12);
  const auto knock_out = [&](const fb::Window& window) {
    return fb::price(fb::Barrier{european_put, {.upper = 80, .window = window}}, stock).value;
  };
  CHECK(knock_out({0.4, 0.5}) == 0);
  CHECK(knock_out({0.7, 1}) == 55);
}

TEST_CASE("a narrow corridor in a window pays its rebate at the hit, and not at once", "[conventions]") {
  // The spot is sure to leave within the window. With no drift in ln S, E exp(-r t) = 1 / cosh(a sqrt(2 r) / vol) from
  // the middle of a corridor of half-width a.
  const fb::BlackScholes driftless{.spot = 70, .rate = 0.08, .vol = 0.4};
  for (const double half_width : {0.001, 0.005, 0.02}) {
    const fb::Barrier corridor{
        fb::Option{fb::Put{100.0}, fb::European{4.0}},
        {.lower = 70 * std::exp(-half_width), .upper = 70 * std::exp(half_width), .rebate = 10, .window = {{0, 2}}}};
    CHECK_AGREE(fb::price(corridor, driftless), support::known(10 / std::cosh(half_width), 1e-12));
  }
}

TEST_CASE("a barrier in a window lies between its fixings and the barrier watched always", "[conventions]") {
  const fb::Option call{fb::Call{100.0}, fb::European{1.0}};
  const fb::Tolerance tolerance{3e-3};
  const auto check = [&](const auto& model) {
    const auto value = [&](const fb::BarrierTerms& terms) {
      return fb::price(fb::Barrier{call, terms}, model, tolerance);
    };
    const fb::Price out = value({.lower = 88, .window = {{0.25, 0.75}}});
    CHECK(out.value > value({.lower = 88}).value + 0.1);
    CHECK(out.value < value({.lower = 88, .fixings = 4, .window = {{0.25, 0.75}}}).value - 0.1);
    CHECK_AGREE(support::combined(1, out, 1, value({.lower = 88, .knock = fb::Knock::in, .window = {{0.25, 0.75}}})),
                fb::price(call, model, tolerance));
    // Hardly a path first reaches the barrier in the first day.
    CHECK_AGREE(value({.lower = 70, .upper = 140, .window = {{0.02, 1}}}),
                support::combined(1, value({.lower = 70, .upper = 140}), 1, known(0, 5e-3)));
  };
  check(fb::BlackScholes{100, 0.05, 0.02, 0.25});
  check(fb::Merton{100, 0.05, 0.02, 0.2, 0.5, -0.05, 0.1});
  check(fb::Heston{100, 0.05, 0.02, 0.05, 2, 0.05, 0.3, -0.3});
  const fb::BlackScholes flat{100, 0.05, 0.02, 0.25};
  CHECK(fb::price(fb::Barrier{call, {.lower = 88, .window = {{0, 2}}}}, flat).method == "formula");
  CHECK(fb::price(fb::Barrier{call, {.lower = 101, .rebate = 2, .window = {{0, 0.5}}}}, flat).value == 2);
  CHECK(fb::price(fb::Barrier{call, {.lower = 101, .rebate = 2, .fixing_times = {0.5, 0}}}, flat).value == 2);
}

TEST_CASE("bad input to the conventions names its field", "[conventions]") {
  const fb::BlackScholes flat{100, 0.05, 0.02, 0.25};
  CHECK_REFUSED("sigma is missing", fb::price(put, fb::Bachelier{.spot = 1}));
  CHECK_REFUSED("beta is 1.5", fb::price(put, fb::Sabr{100, 0, 1, 1.5, 0.3, 0}));
  CHECK_REFUSED("rho is 0.2", fb::price(put, fb::Sabr{100, 0, 0.2, 1, 0.3, 0.2}));
  CHECK_REFUSED("rate_vol is -0.01", fb::price(put, fb::HullWhite{{100, 0, 0, 0.2}, 0.1, -0.01, 0}));
  CHECK_REFUSED("spot is 0", fb::price(put, fb::HullWhite{{0, 0, 0, 0.2}, 0.1, 0.01, 0}));
  CHECK_REFUSED("rate_rho is 0.9", fb::price(put, fb::HestonHullWhite{heston, 0.1, 0.01, 0.9}));
  CHECK_REFUSED("the value of dividends is 120", fb::price(put, fb::Escrowed{{100, 0, 0, 0.2, {{0.5, 120}}}}));
  CHECK_REFUSED("vol is a curve", fb::price(put, fb::WithCurves{heston, {.vol = 0.2}}));
  CHECK_REFUSED("a time in rate", fb::price(put, fb::WithCurves{heston, {.rate = fb::Curve{{1, 0.02}, {0.5, 0.03}}}}));
  CHECK_REFUSED("fixings is 4",
                fb::price(fb::Asian{.strike = 100, .expiry = 1, .fixings = 4, .fixing_times = {1}}, flat));
  CHECK_REFUSED("fixing_times is 2", fb::price(fb::FloatingAsian{.expiry = 1, .fixing_times = {2}}, flat));
  CHECK_REFUSED("the end of barrier_window", fb::price(fb::Barrier{put, {.lower = 80, .window = {{0.5, 0.2}}}}, flat));
  CHECK_REFUSED("none of the fixings",
                fb::price(fb::Barrier{put, {.lower = 80, .fixings = 2, .window = {{0.1, 0.2}}}}, flat));
}

}  // namespace conventions_test
