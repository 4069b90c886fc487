// Ordinary trades that a plain grid finds hard: many fixings, jumps beside a barrier, a second exercise boundary, and a
// third state.

#include <numbers>

#include "freebound/detail/engine/refinement.hpp"
#include "support/support.hpp"

namespace hard_trades_test {

const fb::Heston index{100, 0.043, 0.013, 0.03, 2, 0.05, 0.7, -0.7};

TEST_CASE("the quadrature between fixings agrees with the grid", "[hard_trades]") {
  support::Random random(25);
  for (int k = 0; k < support::cases(12); ++k) {
    const double expiry = random.uniform(0.2, 1.5);
    const fb::Equity stock = random.stock(expiry);
    fb::BarrierTerms terms{.fixings = random.whole(2, 30)};
    if (k % 3 != 0) terms.lower = stock.spot * random.uniform(0.7, 0.99);
    if (k % 3 != 1) terms.upper = stock.spot * random.uniform(1.01, 1.4);
    terms.rebate = k % 2;
    const fb::Barrier option{fb::AnyOption{random.vanilla(), fb::European{expiry}}, terms};
    const fb::Price price = fb::price(option, stock, fb::Tolerance{1e-7});
    CAPTURE(k);
    CHECK(price.method == "quadrature");
    CHECK_AGREE(price, fb::price(option, stock, fb::Grid<>{}, fb::Tolerance{1e-4}));
  }
}

TEST_CASE("a barrier with daily fixings is near the continuous one, shifted", "[hard_trades]") {
  // Broadie, Glasserman and Kou's shift is exp(0.5826 vol sqrt(dt)). Without it the value would be 0.05 lower.
  const fb::BlackScholes market{100, 0.03, 0.01, 0.3};
  const fb::AnyOption put{fb::Put{100}, fb::European{2}};
  constexpr int fixings = 504;
  const double shift = std::exp(0.5826 * market.vol * std::sqrt(2.0 / fixings));
  const fb::Greeks daily =
      fb::greeks(fb::Barrier{put, {.upper = 160, .fixings = fixings}}, market, fb::Tolerance{1e-5});
  const fb::Greeks shifted = fb::greeks(fb::Barrier{put, {.upper = 160 * shift}}, market, fb::Formula{});
  CHECK_NEAR(daily.value, shifted.value, 1e-3);
  CHECK_NEAR(daily.delta, shifted.delta, 1e-4);
}

TEST_CASE("an American is held to expiry only where its premium is within the tolerance", "[hard_trades]") {
  const fb::AnyOption call{fb::Call{100}, fb::American{1}};
  const fb::Price held = fb::price(call, index, fb::Tolerance{1e-3});
  CHECK(held.method == "formula");
  CHECK_AGREE(held, fb::price(call, index, fb::GridNd<>{}, fb::Tolerance{1e-4}));

  fb::Heston paying = index;
  paying.yield = 0.04;
  const fb::Price exercised = fb::price(call, paying, fb::Tolerance{1e-3});
  CHECK(exercised.value > fb::price(fb::AnyOption{call.payoff, fb::European{1}}, paying).value + 0.01);
}

TEST_CASE("with a still variance, Bates's American knock-out is Merton's", "[hard_trades]") {
  const fb::Merton merton{100, 0.05, 0.01, 0.25, 1.2, -0.06, 0.17};
  const fb::Bates bates{{100, 0.05, 0.01, 0.0625, 2, 0.0625, 1e-3, 0}, 1.2, -0.06, 0.17};
  for (const fb::BarrierTerms& terms : {fb::BarrierTerms{.upper = 109}, fb::BarrierTerms{.lower = 90}}) {
    const fb::Barrier option{fb::AnyOption{fb::Call{95}, fb::American{0.3}}, terms};
    CHECK_AGREE(fb::price(option, bates, fb::Tolerance{1e-3}), fb::price(option, merton, fb::Tolerance{1e-3}));
  }
}

TEST_CASE("a put needs no grid where an island of exercise is open today, far below the spot", "[hard_trades]") {
  // The interest until the dividend is just less than it, and the negative yield makes up the rest at high spots.
  const fb::Equity stock{100, 0.0435, -0.004, 0.24, {{0.12, 0.6}}};
  const fb::AnyOption put{fb::Put{110}, fb::American{0.26}};
  CHECK_AGREE(fb::price(put, stock, fb::Integral{}, fb::Tolerance{1e-4}),
              fb::price(put, stock, fb::Grid<>{}, fb::Tolerance{1e-5}));
}

TEST_CASE("a mesh reaches as far as the local volatility after a large dividend takes the spot", "[hard_trades]") {
  // The spot is a Brownian motion that stops at zero, and the dividend only shifts it. The
  // put is then Bachelier's, less its image, since the spot cannot reach the dividend's size before that is paid.
  const fb::LocalVol model{{1000, 0, 0, {{0.001, 900}}}, [](double spot, double /*time*/) { return 160 / spot; }};
  const double deviation = 160 * std::sqrt(0.0625);
  const auto bachelier_put = [&](double spot) {
    const double d = (100 - spot) / deviation;
    return deviation *
           (d * std::erfc(-d / std::numbers::sqrt2) / 2 + std::exp(-d * d / 2) / std::sqrt(2 * std::numbers::pi));
  };
  const double image = bachelier_put(-100) - 200;
  CHECK_AGREE(fb::price(fb::AnyOption{fb::Put{100}, fb::European{0.0625}}, model, fb::Tolerance{1e-4}),
              support::known(bachelier_put(100) - image, 1e-8));
}

TEST_CASE("a rate's axis that is refined late still has its error counted", "[hard_trades]") {
  // With a still variance the model is Hull-White's, whose grid refines both its axes together.
  for (const double expiry : {0.4, 1.0, 1.8}) {
    const fb::AnyOption put{fb::Put{103}, fb::American{expiry}};
    const fb::HestonHullWhite both{{100, 0.043, 0.013, 0.04, 2, 0.04, 1e-3, 0}, 0.09, 0.0125, 0.25};
    const fb::HullWhite rate_alone{{100, 0.043, 0.013, 0.2}, 0.09, 0.0125, 0.25};
    CAPTURE(expiry);
    CHECK_AGREE(fb::price(put, both, fb::Tolerance{5e-3}), fb::price(put, rate_alone, fb::Tolerance{1e-4}));
  }
}

TEST_CASE("the quadrature of a basket is not misled where two of its roots meet", "[hard_trades]") {
  // Two of its levels agree here to 4e-6, and both are 1e-3 off.
  const fb::Option call{fb::Rainbow<2>{fb::Right::call, fb::Index::basket, 100, {{0.365, 0.657}}}, fb::European{0.451}};
  const fb::Assets<2> model{{113.604, 93.356}, 0.003, {0.031, 0.046}, {0.46, 0.474}, {-0.84}};
  CHECK_AGREE(fb::price(call, model, fb::Tolerance{1e-4}), fb::price(call, model, fb::GridNd<>{}, fb::Tolerance{1e-4}));
}

TEST_CASE("an explicit scheme in two states stays stable as it is refined", "[hard_trades]") {
  const fb::AnyOption put{fb::Put{100}, fb::European{0.25}};
  const fb::Heston mild{100, 0.04, 0, 0.04, 2, 0.04, 0.2, -0.3};
  CHECK_AGREE(fb::price(put, mild, fb::GridNd<fb::Explicit>{}, fb::Tolerance{2e-2}),
              fb::price(put, mild, fb::Formula{}));
}

TEST_CASE("half levels are extrapolated over a whole halving, and their estimate covers the error", "[hard_trades]") {
  // The errors are those of a method of second order, with a term of third order that extrapolation leaves.
  fb::detail::Refinement refinement({.has_half_levels = true}, {.tolerance = {1e-9}});
  double last_error = 0;
  for (int level = 0; level < 9; ++level) {
    const double step = 0.1 / std::ldexp(level % 2 == 0 ? 1 : 1.5, level / 2);
    refinement.add({.value = std::numbers::pi + step * step + 3 * step * step * step});
    fb::detail::Outcome outcome;
    refinement.report(outcome, "");
    const double error = std::abs(outcome.value - std::numbers::pi);
    if (level >= 4) CHECK(error <= outcome.error);
    if (level % 2 == 1) continue;
    if (level >= 4) CHECK_NEAR(support::order(last_error, error), 3, 1e-3);
    last_error = error;
  }
}

}  // namespace hard_trades_test
