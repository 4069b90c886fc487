// Stochastic local volatility, and its calibration.

#include <freebound/quotes.hpp>
#include <sstream>

#include "risk/markets.hpp"

namespace {

/// Feller's ratio, 2 kappa theta / xi^2, is 0.3.
const fb::Heston wild_variance{.v0 = 0.05, .kappa = 1.5, .theta = 0.05, .xi = 0.7, .rho = -0.7};

const fb::StochasticLocalVol& levered() {
  static const fb::StochasticLocalVol model = fb::calibrate_leverage(risk_tests::skewed_surface(), wild_variance);
  return model;
}

const fb::Barrier up_and_out{risk_tests::european_call(), {.upper = 125}};

}  // namespace

TEST_CASE("A calibrated leverage reprices its surface to two basis points", "[leverage]") {
  for (const auto& [strike, expiry] : {std::pair(97.0, 1.0 / 12), {108.0, 0.4}, {75.0, 1.0}}) {
    const fb::AnyOption put{fb::Put{strike}, fb::European{expiry}};
    const fb::Greeks local = fb::greeks(put, levered().surface, fb::Tolerance{1e-4});
    CHECK_NEAR(fb::price(put, levered(), fb::Tolerance{5e-5 * local.vega}).value, local.value, 2e-4 * local.vega);
  }
}

TEST_CASE("A random variance raises an up-and-out call, and a still one leaves it", "[leverage]") {
  const fb::Tolerance tolerance{5e-3};
  const fb::Price local = fb::price(up_and_out, levered().surface, tolerance);
  CHECK(fb::price(up_and_out, levered(), tolerance).value > local.value + 0.1);
  fb::Heston still = wild_variance;
  still.xi = 1e-4;
  still.theta = 0.2;
  CHECK_AGREE(fb::price(up_and_out, fb::calibrate_leverage(levered().surface, still), tolerance), local);
}

TEST_CASE("A leverage's Greeks and risk agree with moves in the model", "[leverage]") {
  const fb::AnyOption call = risk_tests::european_call(100, 0.15);
  const fb::Risk risk = fb::risk(call, levered(), fb::Tolerance{1e-2});
  const auto with = [&](double more_xi) {
    fb::StochasticLocalVol moved = levered();
    moved.leverage.xi += more_xi;
    return fb::price(call, moved, fb::Tolerance{5e-4}).value;
  };
  CHECK_NEAR(risk.to("xi").value, (with(0.05) - with(-0.05)) / 0.1, 2e-2);
  // A call less a put is a forward, on a spot whose first dividend comes later.
  const fb::Greeks put = fb::greeks(fb::Option{fb::Put{100}, fb::European{0.15}}, levered(), fb::Tolerance{1e-2});
  CHECK_NEAR(risk.delta - put.delta, std::exp(-0.005 * 0.15), 1e-3);
  CHECK_NEAR(risk.rho - put.rho, 100 * 0.15 * std::exp(-0.05 * 0.15), 3e-2);
}

TEST_CASE("A leverage is saved with its surface", "[leverage]") {
  std::stringstream file;
  fb::write_surface(file, {.surface = levered().surface, .leverage = levered().leverage});
  const fb::SavedSurface read = fb::read_surface(file);
  REQUIRE(read.leverage.has_value());
  const fb::GridNd<> fixed{.space_steps = 32};
  CHECK(fb::price(up_and_out, fb::StochasticLocalVol{read.surface, *read.leverage}, fixed).value ==
        fb::price(up_and_out, levered(), fixed).value);
}

TEST_CASE("What a leverage cannot do is refused by name", "[leverage]") {
  CHECK_REFUSED("expiry", fb::price(risk_tests::european_call(100, 1.5), levered()));
  CHECK_REFUSED("kappa", fb::calibrate_leverage(levered().surface, fb::Heston{.v0 = 0.04}));
  CHECK_REFUSED("tolerance", fb::calibrate_leverage(levered().surface, wild_variance, {.tolerance = -1}));
  CHECK_REFUSED("conditional_vols",
                fb::price(up_and_out, fb::StochasticLocalVol{levered().surface, {0.04, 1, 0.04, 0.5, 0}}));
}
