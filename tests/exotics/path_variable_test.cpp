// Contracts with a path variable. The references are the methods that only Black-Scholes has, and closed forms.

#include "risk/markets.hpp"

namespace {

const fb::BlackScholes level_market{100, 0.05, 0.01, 0.3};
/// The same market, in forms for which the library knows no shortcut.
const fb::Cev level_as_cev{100, 0.05, 0.01, 0.3, 1};
const fb::LocalVol level_as_local{{100, 0.05, 0.01}, [](double, double) { return 0.3; }};
const fb::Heston level_as_heston{100, 0.05, 0.01, 0.09, 1, 0.09, 1e-4, 0};

/// A put on the mean of four quarterly fixings, whose variable is their sum.
fb::PathStructured own_asian() {
  fb::PathStructured put{.expiry = 1, .payoff = [](double, double sum) { return std::max(95 - sum / 4, 0.0); }};
  for (int k = 1; k <= 4; ++k)
    put.events.push_back(
        {k / 4.0, [](double s, double sum, const fb::PathContinuation& held) { return held(s, sum + s); }});
  return put;
}

const fb::Asian quarterly_put{fb::Right::put, 95, 1, 4};

}  // namespace

TEST_CASE("Asians and lookbacks keep their Black-Scholes prices under models that reduce to it", "[path_variable]") {
  const auto check = [](const auto& contract) {
    const fb::Price exact = fb::price(contract, level_market, fb::Tolerance{1e-5});
    CHECK_AGREE(fb::price(contract, level_as_local, fb::Tolerance{1e-3}), exact);
    CHECK_AGREE(fb::price(contract, level_as_heston, fb::Tolerance{2e-2}), exact);
    CHECK_AGREE(fb::price(contract, fb::Merton{100, 0.05, 0.01, 0.3, 1e-9, -0.1, 0.1}, fb::Tolerance{1e-2}), exact);
  };
  check(quarterly_put);
  check(fb::Asian{
      .strike = 100, .expiry = 1, .fixings = 6, .mean = fb::Mean::geometric, .past_weight = 0.4, .past_mean = 96});
  check(fb::FloatingAsian{.expiry = 1, .fixing_times = {0, 0.3, 0.8}});
  check(fb::Lookback{fb::Right::call, 105, 1, 4});
  check(fb::FloatingLookback{fb::Right::put, fb::American{1}, 4});
  const fb::Asian continuous{fb::Right::call, 100, 1};
  CHECK_AGREE(fb::price(continuous, level_as_local, fb::Tolerance{3e-3}), fb::price(continuous, level_market));
}

TEST_CASE("A path variable converges at second order", "[path_variable]") {
  const auto value = [](int n) {
    return fb::price(quarterly_put, level_as_local, fb::Grid<>{.space_steps = n, .time_steps = n}).value;
  };
  const double exact = fb::price(quarterly_put, level_market, fb::Tolerance{1e-7}).value;
  CHECK(support::order(value(96) - exact, value(768) - exact, 8) > 1.8);
}

TEST_CASE("A caller's own Asian has the built-in one's price, Greeks and risk", "[path_variable]") {
  const fb::Risk exact = fb::risk(quarterly_put, level_market, fb::Tolerance{1e-5});
  const fb::Risk own = fb::risk(own_asian(), level_market, fb::Tolerance{2e-3});
  CHECK_AGREE(own, exact);
  CHECK_NEAR(own.delta, exact.delta, 3e-4);
  CHECK_NEAR(own.gamma, exact.gamma, 5e-5);
  CHECK_NEAR(own.theta, exact.theta, 1e-2);
  CHECK_NEAR(own.vega, exact.vega, 3e-2);
  CHECK_NEAR(own.rho, exact.rho, 3e-2);
  CHECK_NEAR(own.to("yield").value, exact.to("yield").value, 5e-2);
  CHECK_AGREE(fb::price(own_asian(), fb::BlackScholes{80, 0.05, 0.01, 0}),
              fb::price(quarterly_put, fb::BlackScholes{80, 0.05, 0.01, 0}));
}

TEST_CASE("Asian calls and puts differ by a forward under every kind of model", "[path_variable]") {
  const auto check = [](const auto& model, double tolerance) {
    const auto price = [&](const auto& contract) { return fb::price(contract, model, fb::Tolerance{tolerance}); };
    const auto forward = [&](double time) {
      return support::combined(1, price(fb::Option{fb::Call{100}, fb::European{time}}), -1,
                               price(fb::Option{fb::Put{100}, fb::European{time}}));
    };
    const fb::Price gap = support::combined(1, price(fb::Asian{fb::Right::call, 100, 1, 2}), -1,
                                            price(fb::Asian{fb::Right::put, 100, 1, 2}));
    CHECK_AGREE(gap, support::combined(0.5 * std::exp(-0.04 / 2), forward(0.5), 0.5, forward(1)));
  };
  fb::VolSurface surface = risk_tests::skewed_surface();
  surface.underlying.rate = 0.04;
  check(surface, 1e-3);
  check(fb::Kou{100, 0.04, 0, 0.2, 1, 0.3, 20, 10}, 1e-2);
  check(fb::Bachelier{.spot = 102, .rate = 0.04, .sigma = 70}, 1e-3);
  check(fb::Heston{100, 0.04, 0, 0.04, 1.5, 0.05, 0.7, -0.6}, 1e-2);
  check(fb::Sabr{.spot = 100, .rate = 0.04, .alpha = 2, .beta = 0.5, .nu = 0.4, .rho = -0.3}, 1e-2);
}

TEST_CASE("A forward start is a European on a spot that has not yet moved", "[path_variable]") {
  const fb::ForwardStart option{fb::Right::put, 0.95, 0.4, 1};
  const double exact =
      std::exp(-0.01 * 0.4) * fb::price(fb::Option{fb::Put{95}, fb::European{0.6}}, level_market).value;
  const fb::Greeks greeks = fb::greeks(option, level_as_local, fb::Tolerance{1e-3});
  CHECK_AGREE(greeks, support::known(exact, 0));
  CHECK_NEAR(greeks.delta, exact / 100, 1e-4);
  CHECK_NEAR(greeks.gamma, 0, 2e-5);
  CHECK_AGREE(fb::price(option, level_market), support::known(exact, 1e-12));
  CHECK_AGREE(fb::price(option, level_as_heston, fb::Tolerance{3e-3}), support::known(exact, 0));
  CHECK_AGREE(fb::price(fb::ForwardStart{fb::Right::put, 0.95, 0, 1}, level_as_cev),
              fb::price(fb::Option{fb::Put{95}, fb::European{1}}, level_market));
  CHECK_REFUSED("fixing", fb::price(fb::ForwardStart{fb::Right::put, 1, 2, 1}, level_market));
}

TEST_CASE("An Asian with early exercise has its published value", "[path_variable]") {
  // Longstaff and Schwartz (2001) give 8.658, which is good to 0.03.
  const fb::Asian call{.strike = 100, .expiry = 2, .past_weight = 0.25 / 2.25, .past_mean = 100, .exercise_from = 0.25};
  CHECK_AGREE(fb::price(call, fb::BlackScholes{100, 0.06, 0, 0.2}, fb::Tolerance{3e-2}), support::known(8.658, 0.03));

  fb::Asian early = quarterly_put;
  early.exercise_from = 1;
  const fb::Price european = fb::price(quarterly_put, level_market);
  CHECK_AGREE(fb::price(early, level_market, fb::Tolerance{1e-3}), european);
  early.exercise_from = 0;
  CHECK(fb::price(early, level_market, fb::Tolerance{1e-3}).value > european.value + 0.1);
  early.exercise_from = 2;
  CHECK_REFUSED("exercise_from", fb::price(early, level_market));
}

TEST_CASE("Labels carry a floor, a cap and a running payment", "[path_variable]") {
  // After half a year the label says whether the spot was below 95, and only then does the contract come to life.
  const auto on_label = [](auto function) {
    return [=](double s, double label, double t) { return label == 1 ? function(s, t) : 0; };
  };
  const auto floor = [](double s, double) { return std::max(100 - s, 0.0); };
  const auto cap = [](double, double) { return 40.0; };
  const auto flow = [](double s, double) { return 0.02 * s; };
  const auto look = [](double s, double, const fb::PathContinuation& held) { return held(s, s < 95 ? 1 : 0); };
  fb::PathStructured labelled{
      1, {0, 2}, [=](double s, double label) { return label * floor(s, 1); }, {{0.5, look}}, on_label(floor)};
  labelled.flow = on_label(flow);
  fb::Structured plain{
      1, fb::Put{100}, {{0.5, [](double s, const fb::Continuation& held) { return s < 95 ? held(s) : 0; }}}};
  plain.floor = [=](double s, double t) { return t > 0.5 ? floor(s, t) : 0; };
  plain.flow = [=](double s, double t) { return t > 0.5 ? flow(s, t) : 0; };
  const fb::Tolerance tolerance{2e-3};
  CHECK_AGREE(fb::price(labelled, level_market, tolerance), fb::price(plain, level_market, tolerance));
  CHECK_AGREE(fb::price(labelled, level_as_heston, fb::Tolerance{2e-2}), fb::price(plain, level_market, tolerance));
  labelled.cap = [=](double s, double, double t) { return std::max(cap(s, t), floor(s, t) + 1); };
  plain.cap = [=](double s, double t) { return std::max(cap(s, t), floor(s, t) + 1); };
  CHECK_AGREE(fb::price(labelled, level_market, tolerance), fb::price(plain, level_market, tolerance));
}

TEST_CASE("A fixing today moves with the spot", "[path_variable]") {
  fb::PathStructured put{.expiry = 1, .payoff = [](double s, double strike) { return std::max(strike - s, 0.0); }};
  put.events = {{0, [](double s, double, const fb::PathContinuation& held) { return held(s, s); }}};
  const fb::Greeks greeks = fb::greeks(put, level_market, fb::Grid<>{.space_steps = 512});
  const double exact = fb::price(fb::Option{fb::Put{100}, fb::European{1}}, level_market).value;
  CHECK_AGREE(fb::price(put, level_market, fb::Tolerance{1e-3}), support::known(exact, 0));
  CHECK_NEAR(greeks.delta, exact / 100, 3e-4);
}

TEST_CASE("A lookback's extreme moves with the spot if a fixing today sets it", "[path_variable]") {
  // The value of a floating strike is then proportional to the spot, and a fixed strike only adds cash to it.
  const std::vector<double> times{0, 0.5, 1};
  const auto check = [&](const auto& model, double tolerance) {
    const fb::FloatingLookback floating{fb::Right::put, fb::European{1}, 0, 95, times};
    const fb::Greeks greeks = fb::greeks(floating, model, fb::Tolerance{tolerance});
    CHECK_NEAR(greeks.delta, greeks.value / 100, 1e-3);
    CHECK_NEAR(greeks.gamma, 0, 1e-3);
    const fb::Lookback fixed{.strike = 90, .expiry = 1, .extreme = 95, .fixing_times = times};
    const fb::Greeks call = fb::greeks(fixed, model, fb::Tolerance{tolerance});
    CHECK_NEAR(call.delta, (call.value + 90 * std::exp(-0.05)) / 100, 1e-3);
  };
  check(level_market, 1e-4);
  check(fb::BlackScholes{100, 0.05, 0.01, 0}, 1e-4);
  check(fb::Equity{.spot = 100, .rate = 0.05, .vol = 0.3, .dividends = {{.time = 0.3, .cash = 0.01}}}, 1e-2);
  check(level_as_local, 1e-2);
  check(level_as_heston, 1e-2);
}

TEST_CASE("A path contract's risk under a surface sums to a bump of the market", "[path_variable]") {
  const fb::VolSurface surface = risk_tests::skewed_surface();
  const fb::Risk risk = fb::risk(quarterly_put, surface, fb::Tolerance{5e-3});
  const auto with_cash = [&](double more) {
    fb::VolSurface moved = surface;
    moved.underlying.dividends[0].cash += more;
    return fb::price(quarterly_put, moved, fb::Tolerance{1e-4}).value;
  };
  CHECK_NEAR(risk.to("dividend", 0).value, with_cash(0.5) - with_cash(-0.5), 2e-3);
}

TEST_CASE("A count may pass its last label where no path goes", "[path_variable]") {
  fb::PathStructured note{1, {0, 5}, [](double, double count) { return count; }};
  double exact = 0;
  for (int k = 1; k <= 4; ++k) {
    note.events.push_back(
        {k / 4.0, [](double s, double count, const auto& held) { return held(s, s > 100 ? count + 1 : count); }});
    // Each fixing adds its chance of being above 100, which is N(d2).
    exact += std::exp(-0.05) * std::erfc(-(0.04 - 0.045) * std::sqrt(k / 8.0) / 0.3) / 2;
  }
  CHECK_AGREE(fb::price(note, level_market, fb::Tolerance{1e-3}), support::known(exact, 0));
  CHECK_AGREE(fb::price(note, level_as_heston, fb::Tolerance{1e-2}), support::known(exact, 0));
  note.variable.start = 1;
  CHECK_REFUSED("at time 1 is 5", fb::price(note, level_market));
  CHECK_REFUSED("at time 1 is 5", fb::price(note, level_as_heston));
}

TEST_CASE("A bad path variable is refused by name", "[path_variable]") {
  fb::PathStructured note = own_asian();
  note.variable = {0, 2};
  CHECK_REFUSED("label", fb::price(note, level_market));
  note.variable = {0.5, 2};
  CHECK_REFUSED("start", fb::price(note, level_market));
  note.variable = {0, 5000};
  CHECK_REFUSED("labels", fb::price(note, level_market));
  CHECK_REFUSED("payoff", fb::price(fb::PathStructured{.expiry = 1}, level_market));
  CHECK_REFUSED("fixings", fb::price(fb::Lookback{fb::Right::call, 105, 1}, level_as_local));
}
