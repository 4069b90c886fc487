// Risk by Black volatility under a surface, against Black's formula and against surfaces that are fitted again.

#include <numbers>
#include <numeric>

#include "risk/markets.hpp"

namespace risk_tests {
namespace {

const fb::Buckets& five_by_three() {
  static const fb::Buckets buckets{{0.35, 0.7, 1.0}, {80, 90, 100, 110, 120}};
  return buckets;
}

TEST_CASE("A European's vega is Black's, and falls in its own bucket", "[smile_risk]") {
  const fb::VolSurface surface = skewed_surface();
  // The second expiry is an ex-date.
  for (std::size_t i = 0; i < 3; ++i) {
    const double expiry = five_by_three().expiries[i];
    const fb::Smile smile = fb::smile_at(surface, expiry);
    for (std::size_t j = 0; j < 5; j += 2) {
      const double strike = five_by_three().strikes[j];
      const double deviation = fb::black_vol(smile, strike) * std::sqrt(expiry);
      const double d1 = std::log(smile.forward / strike) / deviation + deviation / 2;
      const double black =
          smile.discount * smile.forward * std::sqrt(expiry / 2 / std::numbers::pi) * std::exp(-d1 * d1 / 2);
      const fb::VegaBuckets vega =
          fb::vega_buckets(european_call(strike, expiry), surface, five_by_three(), fb::Tolerance{1e-3});
      CAPTURE(expiry, strike);
      CHECK_NEAR(vega(i, j) / black, 1, 2e-3);
      for (const double other : vega.vegas) CHECK((other == vega(i, j) || std::abs(other) < 2e-3 * black));
    }
  }
  const fb::VegaBuckets between = fb::vega_buckets(european_call(102.5, 0.85), surface, five_by_three());
  CHECK_NEAR(between(1, 2) / between.total, 0.375, 1e-3);
  CHECK_NEAR(between(2, 3) / between.total, 0.125, 1e-3);
}

TEST_CASE("With sticky strikes a European's Greeks are those of Black and Scholes at its own volatility",
          "[smile_risk]") {
  fb::VolSurface surface = skewed_surface();
  surface.underlying.dividends = {{.time = 0.2, .share = 0.01}};
  const auto& [spot, rate, yield, dividends] = surface.underlying;
  for (const double strike : {85.0, 110.0}) {
    const fb::Equity flat{spot, rate, yield, fb::black_vol(fb::smile_at(surface, 1), strike), dividends};
    const fb::Greeks black = fb::greeks(european_call(strike), flat);
    const fb::SmileRisk risk = fb::smile_risk(european_call(strike), surface);
    CHECK(risk.has_settled);
    CHECK_NEAR(risk.delta, black.delta, 1e-4);
    CHECK_NEAR(risk.gamma / black.gamma, 1, 1e-3);
    CHECK_NEAR(risk.theta / black.theta, 1, 1e-3);
    CHECK(std::abs(fb::greeks(european_call(strike), surface).delta - black.delta) > 0.03);
  }
}

/// A refit meets a shock only at the ends of its slices, so this surface has many.
fb::VolSurface finely_sliced() {
  fb::VolSurface surface = skewed_surface();
  fb::VolSlice slice = surface.slices.back();
  surface.slices.clear();
  for (int k = 1; k <= 20; ++k) {
    slice.until = k / 20.0;
    surface.slices.push_back(slice);
  }
  return surface;
}

template <class Contract>
void check_by_shocks(const Contract& contract) {
  const fb::VolSurface surface = finely_sliced();
  const auto value = [&](const fb::Shock& shock) {
    return fb::price(fb::aged(contract, shock.elapsed), fb::shocked(surface, shock), fb::Tolerance{5e-5}).value;
  };
  for (const fb::Sticky sticky : {fb::Sticky::strike, fb::Sticky::moneyness}) {
    const fb::SmileRisk risk = fb::smile_risk(contract, surface, sticky, five_by_three(), fb::Tolerance{2e-4});
    const double up = value({.spot_factor = 1.01, .sticky = sticky});
    const double down = value({.spot_factor = 0.99, .sticky = sticky});
    CAPTURE(risk.delta, risk.gamma, risk.theta, risk.total);
    CHECK_NEAR(risk.delta, (up - down) / 2, 1e-3);
    CHECK_NEAR(risk.gamma / (up + down - 2 * value({})), 1, 0.03);
    CHECK_NEAR(risk.theta,
               (value({.elapsed = 0.004, .sticky = sticky}) - value({.elapsed = -0.004, .sticky = sticky})) / 0.008,
               0.02 * std::abs(risk.theta) + 0.03);
    if (sticky == fb::Sticky::moneyness) continue;
    CHECK_NEAR(std::accumulate(risk.vegas.begin(), risk.vegas.end(), 0.0), risk.total, 1e-9);
    CHECK_NEAR(risk.total / ((value({.vol_shift = 0.003}) - value({.vol_shift = -0.003})) / 0.006), 1, 3e-3);
  }
}

TEST_CASE("Any contract's buckets sum to its parallel shock, and its sticky Greeks are those of shocks",
          "[smile_risk]") {
  check_by_shocks(american_put());
  check_by_shocks(fb::Barrier{european_call(), {.upper = 125.0}});
  check_by_shocks(fb::Barrier{fb::AnyOption{fb::Put{100}, fb::European{1.0}}, {.lower = 80.0, .knock = fb::Knock::in}});
  check_by_shocks(autocall());
}

TEST_CASE("The same holds with a path variable", "[smile_risk]") {
  check_by_shocks(fb::Asian{fb::Right::put, 95, 1, 4});
  // This label changes nothing, so the note must have the plain one's buckets.
  fb::PathStructured labelled{1, {0, 2}, [](double spot, double /*label*/) { return autocall().payoff(spot); }};
  for (int k = 1; k <= 4; ++k) {
    labelled.events.push_back({k / 4.0, [k](double spot, double label, const fb::PathContinuation& held) {
                                 return spot >= 100 ? 100.0 + 2 * k : held(spot, spot < 90 ? 1 - label : label);
                               }});
  }
  const fb::VegaBuckets plain = fb::vega_buckets(autocall(), finely_sliced(), five_by_three());
  CHECK(support::largest_gap(fb::vega_buckets(labelled, finely_sliced(), five_by_three(), fb::Tolerance{1e-3}).vegas,
                             plain.vegas) < 0.02 * std::abs(plain.total));
  CHECK_REFUSED("time 0",
                fb::smile_risk(fb::Asian{.strike = 100, .expiry = 1, .fixing_times = {0, 1}}, finely_sliced()));
  CHECK_REFUSED("fixings",
                fb::vega_buckets(fb::Asian{.strike = 100, .expiry = 1}, finely_sliced(), {}, fb::Tolerance{0.1}));
}

namespace {

template <class Contract>
void check_by_shaped_shift(const Contract& option) {
  const auto shape = [](double strike, double expiry) { return std::tanh((strike - 105) / 30) * (0.5 + expiry); };
  fb::Buckets buckets{{0, 0.5, 1}};
  for (int strike = 50; strike <= 150; ++strike) buckets.strikes.push_back(strike);
  const fb::VegaBuckets vega = fb::vega_buckets(option, finely_sliced(), buckets, fb::Tolerance{1e-4});
  double effect = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < buckets.strikes.size(); ++j)
      effect += vega(i, j) * shape(buckets.strikes[j], buckets.expiries[i]);
  }
  const auto value = [&](double size) {
    const auto shift = [&](double strike, double expiry) { return size * shape(strike, expiry); };
    return fb::price(option, fb::shocked(finely_sliced(), {.vol_shift_at = shift}), fb::Tolerance{5e-5}).value;
  };
  CHECK_NEAR(effect / ((value(0.002) - value(-0.002)) / 0.004), 1, 0.01);
}

}  // namespace

TEST_CASE("The buckets give the effect of a shift that varies with strike and expiry", "[smile_risk]") {
  check_by_shaped_shift(fb::Barrier{european_call(), {.upper = 125.0}});
  check_by_shaped_shift(fb::Lookback{fb::Right::call, 105, 1, 2});
}

TEST_CASE("A digital on the mesh's central node converges at second order", "[smile_risk]") {
  const fb::VolSurface surface = skewed_surface();
  const auto call = [&](double strike) {
    return fb::vega_buckets(european_call(strike), surface, {}, fb::Tolerance{1e-6}).total;
  };
  const fb::VegaBuckets digital =
      fb::vega_buckets(fb::Option{fb::DigitalCall{100}, fb::European{1.0}}, surface, {}, fb::Tolerance{1e-4});
  CHECK_NEAR(digital.total, call(99.5) - call(100.5), 1e-3);
}

TEST_CASE("Theta is right on both sides of an exercise boundary", "[smile_risk]") {
  const fb::VolSurface surface{{100, 0.03}, skewed_surface().slices};
  const auto value = [&](double elapsed) {
    return fb::price(american_put(120, 1 - elapsed), fb::shocked(surface, {.elapsed = elapsed}), fb::Tolerance{1e-5})
        .value;
  };
  const fb::SmileRisk held = fb::smile_risk(american_put(120), surface, fb::Sticky::strike, {}, fb::Tolerance{1e-3});
  CHECK_NEAR(held.theta, (value(0.005) - value(-0.005)) / 0.01, held.theta_error + 0.01);
  for (const double strike : {130.0, 150.0}) CHECK(fb::smile_risk(american_put(strike), surface).theta == 0);
}

TEST_CASE("Smile risk of what has ended, of a chain, and of bad buckets", "[smile_risk]") {
  const fb::VolSurface surface = skewed_surface();
  const std::vector<fb::AnyOption> chain{american_put(), american_put(120, 0), american_put(100, -1),
                                         american_put(300, 0.1)};
  std::vector<fb::SmileRisk> risks(4);
  fb::smile_risk_all(chain, surface, fb::Sticky::strike, five_by_three(), risks, {.tolerance = 1e-3});
  CHECK_NEAR(risks[0].delta, fb::smile_risk(chain[0], surface).delta, risks[0].delta_error);
  CHECK(risks[2].status == fb::Status::invalid);
  for (const fb::SmileRisk& ended : {risks[1], risks[3]}) {
    CHECK_NEAR(ended.delta, -1, 1e-9);
    CHECK_NEAR(ended(2, 2), 0, 1e-9);
  }
  CHECK_NEAR(risks[3].theta, 0, 1e-9);
  CHECK_REFUSED("a bucket in strikes", fb::vega_buckets(chain[0], surface, {.strikes = {100, 90}}));
  CHECK_REFUSED("the number of buckets",
                fb::vega_buckets(chain[0], surface, {std::vector<double>(200), std::vector<double>(200)}));
  CHECK_REFUSED("beyond the buckets", risks[0](3, 0));
}

}  // namespace
}  // namespace risk_tests
