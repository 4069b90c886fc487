// Where nothing, or next to nothing, is left to chance.

#include "support/support.hpp"

namespace limits_test {

fb::Greeks at_expiry(const fb::AnyPayoff& payoff, double spot) {
  return fb::greeks(fb::AnyOption{payoff, fb::European{0.0}}, fb::BlackScholes{spot, 0.05, 0.02, 0.2});
}

TEST_CASE("a Greek that does not exist is NaN or infinite", "[formulas]") {
  const fb::Greeks call = at_expiry(fb::Call{100}, 100);
  CHECK((call.status == fb::Status::ok && call.value == 0 && call.vega == 0 && call.rho == 0));
  CHECK((std::isnan(call.delta) && call.gamma == HUGE_VAL && std::isnan(call.theta)));
  CHECK(at_expiry(fb::Butterfly{90, 100, 110}, 100).gamma == -HUGE_VAL);
  CHECK(at_expiry(fb::DigitalCall{100}, 100).delta == HUGE_VAL);
  CHECK(at_expiry(fb::AssetPut{100}, 100).delta == -HUGE_VAL);
  CHECK(std::isnan(at_expiry(fb::DigitalPut{100}, 100).gamma));

  // Without volatility, the kink is where the forward is the strike.
  const fb::Greeks still =
      fb::greeks(fb::AnyOption{fb::Put{100}, fb::European{1.0}}, fb::BlackScholes{100, 0.05, 0.05, 0});
  CHECK((std::isnan(still.delta) && still.gamma == HUGE_VAL && std::isnan(still.vega) && std::isnan(still.rho)));
  const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
  CHECK(fb::greeks(fb::Asian{fb::Right::call, 100, 0}, market).gamma == HUGE_VAL);
  CHECK(fb::greeks(fb::AnyOption{fb::Butterfly{90, 100, 110}, fb::American{1.0}}, market, fb::Tolerance{1e-2}).gamma ==
        -HUGE_VAL);
  const fb::Option<fb::Rainbow<2>, fb::AnyExercise> exchange{{fb::Right::call, fb::Index::basket, 0, {{1, -1}}},
                                                             fb::European{0.0}};
  const fb::AssetGreeks<2> pair = fb::greeks(exchange, fb::Assets<2>{{100, 100}, 0.05, {}, {0.2, 0.3}, {0.5}});
  CHECK((std::isnan(pair.delta[0]) && pair.gamma[1][1] == HUGE_VAL));
}

TEST_CASE("a hair from the strike at expiry, the Greeks are the payoff's", "[formulas]") {
  for (const double gap : {1e-8, 1e-6, 5e-4, 1e-3, 1.5e-3, 2.5e-3, 1.0}) {
    for (const double side : {-1, 1}) {
      CAPTURE(gap, side);
      const fb::Greeks call = at_expiry(fb::Call{100}, 100 + side * gap);
      CHECK_NEAR(call.delta, side > 0 ? 1 : 0, 1e-9);
      CHECK(call.gamma == 0);
      CHECK(at_expiry(fb::DigitalCall{100}, 100 + side * gap).delta == 0);
    }
  }
}

TEST_CASE("a tiny volatility gives the value on the known path", "[formulas]") {
  for (const double vol : {1e-8, 1e-7, 1e-6}) {
    CAPTURE(vol);
    const fb::AnyOption call{fb::Call{50}, fb::American{1.0}};
    CHECK_AGREE(fb::price(call, fb::BlackScholes{100, 0.05, 0.01, vol}),
                support::known(100 * std::exp(-0.01) - 50 * std::exp(-0.05), 1e-12));
    CHECK_AGREE(fb::price(call, fb::Cev{100, 0.05, 0.01, vol, 0.5}),
                support::known(100 * std::exp(-0.01) - 50 * std::exp(-0.05), 1e-12));
    // The barrier is reached for sure, which leaves the put.
    const fb::Barrier knock_in{fb::AnyOption{fb::Put{105}, fb::European{1.0}},
                               {.upper = 101, .knock = fb::Knock::in, .rebate = 4}};
    CHECK_AGREE(fb::price(knock_in, fb::BlackScholes{100, 0.03, 0, vol}),
                support::known(105 * std::exp(-0.03) - 100, 1e-12));
    // A put at the money, drifting away, is worth the perpetual one: K vol^2 / (2 e r).
    const fb::Equity stepped{100, {{0.5, 0.05}, {1, 0.06}}, 0.0, vol};
    CHECK_AGREE(fb::price(fb::AnyOption{fb::Put{100}, fb::American{1.0}}, stepped),
                support::known(100 * vol * vol / (0.1 * std::exp(1)), 1e-15));
  }
}

TEST_CASE("the limit's error covers a kink on the path", "[formulas]") {
  support::Random random(32);
  for (int k = 0; k < support::cases(100); ++k) {
    const double vol = random.log_uniform(1e-8, 1e-4);
    const fb::BlackScholes m{100 * std::exp(-0.05 + random.uniform(-4, 4) * vol), 0.05, 0, vol};
    const fb::AnyOption option{k % 2 == 0 ? random.vanilla() : fb::DigitalCall{100}, fb::European{1.0}};
    const fb::Price limit = fb::price(option, m, fb::Grid<>{}, fb::Tolerance{10});
    REQUIRE(limit.method == "limit");
    CHECK_AGREE(limit, fb::price(option, m, fb::Formula{}, fb::Tolerance{1e-3}));
  }
}

TEST_CASE("the limit does not stand in where a payout lies between its paths", "[formulas]") {
  // Between the strike and the barrier, the last fixing alone matters.
  const fb::Barrier narrow{fb::AnyOption{fb::DigitalCall{105.13}, fb::European{1.0}}, {.upper = 105.15, .fixings = 2}};
  const fb::BlackScholes calm{100, 0.05, 0, 5e-4};
  const auto digital = [&](double strike) {
    return fb::price(fb::AnyOption{fb::DigitalCall{strike}, fb::European{1.0}}, calm);
  };
  try {
    CHECK_AGREE(fb::price(narrow, calm, fb::Tolerance{1e-2, 1e7}),
                support::combined(1, digital(105.13), -1, digital(105.15)));
  } catch (const fb::NotConverged& error) {
    CHECK(error.best().error > 1e-2);
  }
  // A dividend spreads the paths that it leaves by a hundred times.
  const fb::AnyOption butterfly{fb::Butterfly{1.1, 1.2, 1.3}, fb::European{1.0}};
  // Its area is 0.01, and the spot ends about normal, with a mean of 1 and a deviation of 0.707.
  CHECK_NEAR(fb::price(butterfly, fb::Equity{100, 0.0, 0.0, 0.01, {{0.5, 99}}}, fb::Tolerance{1e-3}).value, 0.0054,
             1.1e-3);
}

TEST_CASE("a known path that overflows is no price", "[formulas]") {
  CHECK_THROWS_AS(fb::price(fb::AnyOption{fb::Call{50}, fb::American{1e4}}, fb::BlackScholes{100, 0.08, 0, 0}),
                  fb::NotConverged);
}

TEST_CASE("a tiny strike has a default tolerance above rounding", "[formulas]") {
  const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
  CHECK_AGREE(fb::price(fb::AnyOption{fb::Call{1e-9}, fb::European{1.0}}, market),
              support::known(100 * std::exp(-0.02), 1e-9));
  CHECK_AGREE(fb::price(fb::AnyOption{fb::Call{1e-9}, fb::American{1.0}}, market), support::known(100, 2e-9));
  CHECK(fb::price(fb::AnyOption{fb::Put{1e-9}, fb::American{1.0}}, market).value < 1e-9);
}

}  // namespace limits_test
