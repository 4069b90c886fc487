#include <limits>
#include <optional>
#include <vector>

#include "support/support.hpp"

namespace properties_test {
using support::combined;
using support::is_at_least;

/// What must hold under every model of one asset. `linear` is false where the price of a sum is not the sum of prices.
template <class Model>
void check_invariants(const Model& model, const fb::BlackScholes& m, double expiry, double tolerance,
                      bool linear = true) {
  CAPTURE(expiry, support::describe(m));
  const auto value = [&](const auto& contract) { return fb::price(contract, model, fb::Tolerance{tolerance}); };
  const auto put = [&](double strike, const fb::AnyExercise& exercise) {
    return value(fb::AnyOption{fb::Put{strike}, exercise});
  };
  const fb::Price european = put(100, fb::European{expiry});
  const fb::Price bermudan = put(100, fb::Bermudan{expiry, {expiry / 3, 2 * expiry / 3}});
  const fb::Price american = put(100, fb::American{expiry});
  CHECK(is_at_least(american, bermudan));
  CHECK(is_at_least(bermudan, european));
  CHECK((american.value >= std::max(100 - m.spot, 0.0) && american.value <= 100));

  const fb::Price lower = put(92, fb::American{expiry});
  const fb::Price higher = put(108, fb::American{expiry});
  CHECK((is_at_least(higher, american) && is_at_least(american, lower)));
  CHECK(is_at_least(combined(0.5, lower, 0.5, higher), american));
  CHECK(is_at_least(put(100, fb::American{1.2 * expiry}), american));

  const fb::AnyOption call{fb::Call{100}, fb::European{expiry}};
  CHECK_AGREE(combined(1, value(call), -1, european),
              support::known(m.spot * std::exp(-m.yield * expiry) - 100 * std::exp(-m.rate * expiry), 1e-12));
  const int fixings = m.vol > 0.25 ? 0 : 4;
  const fb::Price out = value(fb::Barrier{call, {.lower = 0.85 * m.spot, .fixings = fixings}});
  CHECK(is_at_least(value(call), out));
  if (linear)
    CHECK_AGREE(
        combined(1, out, 1,
                 value(fb::Barrier{call, {.lower = 0.85 * m.spot, .knock = fb::Knock::in, .fixings = fixings}})),
        value(call));
}

TEST_CASE("bounds, parity, ordering, convexity and in + out hold under every model", "[properties]") {
  support::Random random(18);
  for (int k = 0; k < support::cases(2); ++k) {
    const double expiry = random.uniform(0.3, 1.5);
    const fb::BlackScholes m = random.market(expiry / 4);
    CAPTURE(k);
    check_invariants(m, m, expiry, 1e-4);
    check_invariants(fb::Cev{m.spot, m.rate, m.yield, m.vol, random.uniform(0.3, 1)}, m, expiry, 1e-3);
    check_invariants(fb::Merton{m.spot, m.rate, m.yield, m.vol, 1, -0.1, 0.15}, m, expiry, 1e-2);
    check_invariants(fb::Kou{m.spot, m.rate, m.yield, m.vol, 1, 0.3, 20, 10}, m, expiry, 1e-2);
    check_invariants(fb::VarianceGamma{m.spot, m.rate, m.yield, m.vol, -0.1, 0.2}, m, expiry, 3e-2);
    check_invariants(fb::Cgmy{m.spot, m.rate, m.yield, 0.5, 8, 12, 0.7}, m, expiry, 3e-2);
    check_invariants(fb::Bates{{m.spot, m.rate, m.yield, m.vol * m.vol, 2, 0.06, 0.5, -0.6}, 0, 0, 0}, m, expiry, 1e-2);
    check_invariants(fb::Leland{m.spot, m.rate, m.yield, m.vol, 0.005, 0.02}, m, expiry, 1e-2, false);
  }
}

TEST_CASE("put-call symmetry and scaling hold on the grid", "[properties]") {
  support::Random random(19);
  for (int k = 0; k < support::cases(15); ++k) {
    const double expiry = random.expiry();
    fb::BlackScholes m = random.market(expiry);
    m.rate -= 0.03;
    m.yield -= 0.03;
    CAPTURE(k, expiry, support::describe(m));
    const fb::Price put =
        fb::price(fb::Option{fb::Put{100.0}, fb::American{expiry}}, m, fb::Grid<>{}, fb::Tolerance{1e-3});
    CHECK_AGREE(put, fb::price(fb::Option{fb::Call{m.spot}, fb::American{expiry}},
                               fb::BlackScholes{100, m.yield, m.rate, m.vol}, fb::Grid<>{}, fb::Tolerance{1e-3}));
    const double scale = random.log_uniform(5e-5, 1e5);
    m.spot *= scale;
    CHECK_NEAR(
        fb::price(fb::Option{fb::Put{100 * scale}, fb::American{expiry}}, m, fb::Grid<>{}, fb::Tolerance{1e-3 * scale})
                .value /
            scale,
        put.value, 1e-8);
  }
}

TEST_CASE("paths and baskets keep their orderings and parities", "[properties]") {
  using fb::Right;
  support::Random random(20);
  for (int k = 0; k < support::cases(3); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes m = random.market(expiry);
    const int fixings = random.whole(2, 12);
    CAPTURE(k, expiry, fixings, support::describe(m));
    const fb::Price asian = fb::price(fb::Asian{Right::call, 100, expiry, fixings}, m);
    CHECK(is_at_least(asian, fb::price(fb::Asian{Right::call, 100, expiry, fixings, fb::Mean::geometric}, m)));
    double mean = 0;
    for (int i = 1; i <= fixings; ++i) mean += m.spot * std::exp((m.rate - m.yield) * expiry * i / fixings) / fixings;
    CHECK_AGREE(combined(1, asian, -1, fb::price(fb::Asian{Right::put, 100, expiry, fixings}, m)),
                support::known(std::exp(-m.rate * expiry) * (mean - 100), 1e-12));
    const fb::Price lookback = fb::price(fb::Lookback{Right::call, 100, expiry, fixings}, m);
    CHECK(
        (is_at_least(fb::price(fb::Lookback{Right::call, 100, expiry}, m), lookback) && is_at_least(lookback, asian)));
    CHECK(
        is_at_least(fb::price(fb::FloatingLookback{Right::put, fb::American{expiry}, fixings}, m, fb::Tolerance{1e-3}),
                    fb::price(fb::FloatingLookback{Right::put, fb::European{expiry}, fixings}, m)));

    const fb::Assets<2> pair = random.pair();
    const auto on = [&](const fb::Rainbow<2>& payoff) {
      return fb::price(fb::Option<fb::Rainbow<2>, fb::AnyExercise>{payoff, fb::American{expiry}}, pair,
                       fb::Tolerance{1e-2});
    };
    const fb::Price basket = on({Right::put, fb::Index::basket, 100, {{0.5, 0.5}}});
    CHECK(is_at_least(on({Right::put, fb::Index::worst, 100}), on({Right::put, fb::Index::geometric, 100})));
    CHECK((is_at_least(on({Right::put, fb::Index::geometric, 100}), basket) &&
           is_at_least(basket, on({Right::put, fb::Index::best, 100}))));
  }
}

TEST_CASE("auto prices every corner of the American range", "[properties]") {
  support::Random random(21);
  for (int k = 0; k < support::cases(150); ++k) {
    const double expiry = random.one_of<double>({2e-6, 0.003, 1, 30, 250});
    const double strike = random.one_of<double>({0.005, 100, 1e7});
    const fb::BlackScholes m{
        strike * random.one_of<double>({0.2, 0.9, 1, 1.001, 3}), random.one_of<double>({-0.01, 0, 1e-12, 0.05, 0.4}),
        random.one_of<double>({-0.02, 0, 0.05, 0.2}), random.one_of<double>({0, 1e-5, 1e-3, 0.2, 3})};
    const fb::AnyPayoff payoff(random.chance() ? fb::Right::put : fb::Right::call, strike);
    // Two boundaries need the grid, and a drift of hundreds of deviations is beyond that, but not yet the limit.
    if (m.rate < 0 && m.yield < 0 && m.vol > 0 && m.vol < 0.01) continue;
    CAPTURE(k, expiry, strike, payoff(0), support::describe(m));
    fb::Price american;
    CHECK_NOTHROW(american = fb::price(fb::AnyOption{payoff, fb::American{expiry}}, m));
    if (std::isnan(american.value)) continue;
    CHECK(is_at_least(american, fb::price(fb::AnyOption{payoff, fb::European{expiry}}, m)));
    CHECK(is_at_least(american, fb::price(fb::AnyOption{payoff, fb::American{expiry}},
                                          fb::BlackScholes{m.spot, m.rate, m.yield, 0})));
  }
}

/// A price, or nothing where the call ends in an error that names a field or says what is out of reach.
template <class Contract, class Model, class Method = fb::Auto>
std::optional<fb::Price> price_or_error(const Contract& contract, const Model& model, const Method& method = {}) {
  constexpr double tolerance = 1e-2;
  try {
    const fb::Price price = fb::price(contract, model, method, fb::Tolerance{tolerance, 2e6});
    CHECK((price.error >= 0 && price.error <= tolerance));
    return price;
  } catch (const fb::InvalidInput& error) {
    const std::string message = error.what();
    CAPTURE(message);
    CHECK((error.status() == fb::Status::unsupported || message.find(", but must be ") != std::string::npos));
  } catch (const fb::NotConverged& error) {
    CHECK_FALSE(error.best().reason.empty());
  }
  return std::nullopt;
}

/// Allows for the price's error, and for rounding in the bounds.
void check_between(double low, const std::optional<fb::Price>& price, double high) {
  if (!price) return;
  CAPTURE(low, price->value, price->error, price->method, high);
  CHECK(std::isfinite(price->value));
  CHECK_FALSE(price->value + price->error < low * (1 - 1e-9) - 1e-9);
  CHECK_FALSE(price->value - price->error > high * (1 + 1e-9) + 1e-9);
}

TEST_CASE("extreme and non-finite input ends in a right price or a named error", "[properties]") {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  const std::vector<double> extremes{0,    5e-324, 1e-300, 1e-40, 1e-12, 1,        50, 9999,
                                     1e40, 1e300,  -1,     -1e-9, -50,   HUGE_VAL, nan};
  support::Random random(22);
  const auto wild = [&](double usual) {
    return random.chance(0.2) ? extremes[static_cast<std::size_t>(random.whole(0, 14))] : usual;
  };
  int compared = 0;
  for (int k = 0; k < support::cases(300); ++k) {
    const fb::BlackScholes m{wild(100), wild(0.05), wild(0.02), wild(0.2)};
    const double expiry = wild(1);
    const double strike = wild(100);
    const fb::Right right = random.right();
    const std::array<fb::AnyExercise, 4> exercises{fb::European{expiry}, fb::American{expiry},
                                                   fb::Bermudan{expiry, {wild(0.5)}}, fb::Perpetual{}};
    const fb::AnyOption option{fb::AnyPayoff(right, strike), exercises.at(static_cast<std::size_t>(k % 4))};
    CAPTURE(k, expiry, strike, right, support::describe(m));

    // Under any model a call or put is worth its forward at least, and its share or its strike at most.
    const double horizon = k % 4 == 3 ? HUGE_VAL : expiry;
    const double shares = m.spot * std::exp(-m.yield * horizon);
    const double cash = strike * std::exp(-m.rate * horizon);
    const double forward =
        k % 4 == 3 ? 0 : std::max((right == fb::Right::call ? 1 : -1) * (shares - cash) - 1e-12 * (shares + cash), 0.0);
    const double most = right == fb::Right::call ? std::max(shares, m.spot) : std::max(cash, strike);
    const std::optional<fb::Price> first = price_or_error(option, m);
    check_between(forward, first, most);
    for (const std::optional<fb::Price>& other :
         {price_or_error(option, m, fb::Grid<>{}), price_or_error(option, m, fb::Trinomial{}),
          price_or_error(option, m, fb::Binomial<fb::LeisenReimer>{}), price_or_error(option, m, fb::FrontFixing{}),
          price_or_error(option, m, fb::FrontTracking{})}) {
      check_between(forward, other, most);
      if (first) check_between(first->value - first->error, other, first->value + first->error);
      compared += first && other ? 1 : 0;
    }
    check_between(forward, price_or_error(option, fb::Cev{m.spot, m.rate, m.yield, m.vol, wild(0.5)}), most);
    check_between(forward,
                  price_or_error(option, fb::Merton{m.spot, m.rate, m.yield, m.vol, wild(1), wild(-0.1), wild(0.2)}),
                  most);
    check_between(
        forward, price_or_error(option, fb::Cgmy{m.spot, m.rate, m.yield, wild(1), wild(5), wild(5), wild(0.5)}), most);
    const fb::Heston heston{m.spot, m.rate, m.yield, wild(0.04), wild(2), wild(0.04), wild(0.5), wild(-0.5)};
    check_between(forward, price_or_error(option, fb::Bates{heston, wild(0), 0.1, 0.1}), most);
    // The worst volatility gives no more than the highest; a barrier takes value away; a dividend helps only a put.
    const double plain_at_most = first ? first->value + first->error : most;
    const double plain_at_least = first ? first->value - first->error : forward;
    check_between(forward, price_or_error(option, fb::UncertainVol{m.spot, m.rate, m.yield, wild(0.1), m.vol}),
                  plain_at_most);
    const fb::BarrierTerms terms{wild(80), wild(130), random.chance() ? fb::Knock::in : fb::Knock::out, wild(1), k % 3};
    check_between(0, price_or_error(fb::Barrier{option, terms}, m),
                  plain_at_most + terms.rebate * std::max(std::exp(-m.rate * expiry), 1.0));
    const fb::Equity paying{m.spot, m.rate, m.yield, {{wild(0.5), m.vol}, {1e5, m.vol}}, {{wild(0.3), wild(2)}}};
    check_between(right == fb::Right::put ? plain_at_least : 0, price_or_error(option, paying),
                  right == fb::Right::put ? most : plain_at_most);

    // A mean is paid late, so it may gain the interest on what is fixed early. An extreme pays no less than the last
    // spot.
    const double most_on_a_mean =
        right == fb::Right::put ? cash : std::max(shares, m.spot * std::exp(-m.rate * expiry));
    if (k % 4 != 3) check_between(0, price_or_error(fb::Asian{right, strike, expiry, k % 3}, m), most_on_a_mean);
    if (k % 4 == 0) {
      check_between(plain_at_least, price_or_error(fb::Lookback{right, strike, expiry, k % 3, wild(100)}, m),
                    right == fb::Right::put ? cash : HUGE_VAL);
      check_between(0, price_or_error(fb::Compound{fb::Right::call, wild(5), wild(0.5), right, strike, expiry}, m),
                    plain_at_most);
    }
    // The best of two is no lower than the first, and the worst no higher.
    const bool gains = random.chance();
    const fb::Index index = gains == (right == fb::Right::call) ? fb::Index::best : fb::Index::worst;
    check_between(
        gains ? plain_at_least : 0,
        price_or_error(fb::Option<fb::Rainbow<2>, fb::AnyExercise>{{right, index, strike}, option.exercise},
                       fb::Assets<2>{{m.spot, wild(90)}, m.rate, {m.yield, 0}, {m.vol, wild(0.3)}, {wild(0.5)}}),
        gains ? HUGE_VAL : plain_at_most);
  }
  CHECK(compared > 100);
}

}  // namespace properties_test
