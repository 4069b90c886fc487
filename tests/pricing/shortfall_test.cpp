// A price that is hard to get still comes with an estimate, and a reason that names what stood in its way.

#include <cmath>
#include <string>
#include <vector>

#include "support/support.hpp"

namespace shortfall_test {
using support::known;

/// As a batch reports it, whatever its status.
template <class Contract, class Model, class Method = fb::Auto>
fb::Price outcome(const Contract& contract, const Model& model, const fb::Tolerance& tolerance,
                  const Method& method = {}) {
  try {
    return fb::price(contract, model, method, tolerance);
  } catch (const fb::NotConverged& error) {
    return error.best();
  }
}

bool blames(const fb::Price& price, const char* cause) { return price.reason.find(cause) != std::string::npos; }

const fb::AnyOption call{fb::Call{100}, fb::European{1.0}};
const fb::Heston heston{100, 0.03, 0.01, 0.04, 2, 0.05, 0.9, -0.7};

TEST_CASE("a barrier with daily fixings under Heston with curves meets a loose tolerance", "[shortfall]") {
  const fb::WithCurves model{heston, {.rate = fb::Curve{{0.25, 0.02}, {0.5, 0.03}, {1, 0.035}}}};
  fb::Barrier corridor{call, {.lower = 80, .upper = 130, .fixings = 252}};
  const fb::Price out = fb::price(corridor, model, fb::Tolerance{1, 1e8});
  corridor.terms.knock = fb::Knock::in;
  const fb::Price in = fb::price(corridor, model, fb::Tolerance{1, 1e8});
  CHECK(out.error < 0.1);
  CHECK_AGREE(support::combined(1, in, 1, out), fb::price(call, model, fb::Formula{}));
}

TEST_CASE("the call under BENCHOP's quadratic volatility has an estimate", "[shortfall]") {
  // von Sydow and others, "BENCHOP-SLV", 2019: dS = 0.01 S^2 sqrt(v) dW.
  for (const auto& [spot, published] : {std::pair(75.0, 0.52747), std::pair(100.0, 8.90235)}) {
    const fb::TwoFactor model{
        .first = {spot, {}, [](double s, double v, double) { return 0.01 * s * s * std::sqrt(v); }, 0},
        .second = {0.114, [](double, double v, double) { return 2.58 * (0.043 - v); },
                   [](double, double v, double) { return std::sqrt(v); }, 0},
        .correlation = -0.36};
    CHECK_AGREE(fb::price(call, model, fb::Tolerance{0.1}), known(published, 1e-5));
  }
}

TEST_CASE("an unsplit scheme has an estimate under a wild variance", "[shortfall]") {
  const fb::Heston wild{100, 0.03, 0, 0.04, 1, 0.04, 1, -0.7};
  const fb::AnyOption butterfly{fb::Butterfly{80, 100, 120}, fb::European{1.0}};
  const fb::GridNd<fb::Implicit> unsplit;
  CHECK_AGREE(outcome(butterfly, wild, {1e-3, 3e7}, unsplit), fb::price(butterfly, wild, fb::Formula{}));
}

TEST_CASE("however little work is allowed, an error that is given covers the true one", "[shortfall]") {
  const fb::Price exact = fb::price(call, heston, fb::Formula{});
  for (double work = 2e4; work < 2e7; work *= 3) {
    const fb::Price price = outcome(call, heston, {1e-6, work}, fb::GridNd<>{});
    CAPTURE(work, price.reason);
    CHECK(blames(price, "max_work"));
    CHECK_AGREE(price, exact);
    CHECK((work < 2e5 || price.error < 0.5));
  }
}

TEST_CASE("a price that falls short blames max_work only if that stopped it", "[shortfall]") {
  const fb::AnyOption put{fb::Put{100}, fb::American{1.0}};
  const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
  const fb::Price without_room = outcome(call, heston, {1e-6}, fb::GridNd<>{.max_memory = 2e6});
  const fb::Price at_finest = outcome(put, fb::Equity{100, 0.05, 0.0, 0.2, {{0.5, 1}}}, {1e-12}, fb::Integral{});
  const fb::Price at_floor = outcome(call, market, {1e-12}, fb::Grid<>{});
  CHECK(blames(without_room, "max_memory"));
  CHECK(blames(at_finest, "finest size"));
  CHECK(blames(at_floor, "rounding"));
  for (const fb::Price& price : {without_room, at_finest, at_floor}) {
    CAPTURE(price.reason);
    CHECK((std::isfinite(price.error) && !blames(price, "max_work")));
  }
}

TEST_CASE("a spread whose correlation is 1 has its Greeks", "[shortfall]") {
  const fb::Option spread{fb::Rainbow<2>{.right = fb::Right::call, .strike = 10, .weights = {{1, -1}}},
                          fb::European{1.0}};
  const fb::Assets<2> pair{{100, 90}, 0.03, {0, 0.01}, {0.3, 0.2}, {1}};
  const auto by_quadrature = [&](double first, double second) {
    fb::Assets<2> moved = pair;
    moved.spot = {pair.spot[0] + first, pair.spot[1] + second};
    return fb::price(spread, moved, fb::Tolerance{1e-9}).value;
  };
  constexpr double h = 0.05;
  const fb::AssetGreeks<2> greeks = fb::greeks(spread, pair);
  CHECK_AGREE(greeks, known(by_quadrature(0, 0), 1e-9));
  CHECK_NEAR(greeks.delta[1], (by_quadrature(0, h) - by_quadrature(0, -h)) / (2 * h), 1e-4);
  CHECK_NEAR(greeks.gamma[0][0], (by_quadrature(h, 0) - 2 * by_quadrature(0, 0) + by_quadrature(-h, 0)) / (h * h),
             3e-5);
  CHECK_NEAR(greeks.gamma[0][1],
             (by_quadrature(h, h) - by_quadrature(h, -h) - by_quadrature(-h, h) + by_quadrature(-h, -h)) / (4 * h * h),
             3e-5);
}

TEST_CASE("an escrowed American's volatility is found without the lowest ones", "[shortfall]") {
  // A grid cannot price these at a volatility of 0.4%.
  fb::Equity stock{.spot = 100, .rate = 0.09, .vol = 0.3};
  for (int quarter = 0; quarter < 8; ++quarter) stock.dividends.push_back({0.1 + quarter / 4.0, 0.5});
  for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Put{105}), fb::AnyPayoff(fb::Call{125})}) {
    const fb::AnyOption option{payoff, fb::American{2.2}};
    const double quote = fb::price(option, fb::Escrowed{stock}, fb::Tolerance{1e-4}).value;
    CHECK_NEAR(fb::implied_vol(option, fb::Escrowed{stock}, quote, fb::Tolerance{1e-4, 2e7}), 0.3, 1.1e-4);
  }
}

TEST_CASE("the default tolerance follows a notional that is paid only out of the money", "[shortfall]") {
  const fb::BlackScholes market{100, 0.03, 0, 0.6};
  const fb::Diffusion normal{.start = 0.02, .vol = [](double, double) { return 0.01; }};
  const auto unit_value = [](const auto& payoff, const auto& model) {
    return fb::price(fb::Option{payoff, fb::European{4.0}}, model, fb::Formula{});
  };
  for (const double notional : {1e4, 1e9}) {
    const auto check = [&](const fb::Price& price, const fb::Price& unit) {
      CAPTURE(notional);
      CHECK_AGREE(price, support::combined(notional, unit, 0, unit));
      CHECK(price.error < 1e-3 * price.value);
    };
    const auto times = [&](const auto& payoff) { return [=](double x) { return notional * payoff(x); }; };
    check(fb::price(fb::Structured{.expiry = 4, .payoff = times(fb::Call{0.06})}, normal),
          unit_value(fb::Call{0.06}, fb::Bachelier{.spot = 0.02, .sigma = 0.01}));
    // The second pays only a hair at twice the spot.
    for (const fb::Call far : {fb::Call{250}, fb::Call{199.999}})
      check(fb::price(fb::Option{times(far), fb::European{4.0}}, market), unit_value(far, market));
    const fb::Butterfly narrow{110, 120, 130};
    check(fb::price(fb::Structured{.expiry = 4, .payoff = times(narrow)}, market), unit_value(narrow, market));
    const fb::Assets<2> pair{{100, 110}, 0.03, {}, {0.3, 0.2}, {0.4}};
    const auto exchange = [=](const std::array<double, 2>& s) { return notional * std::max(s[0] - s[1], 0.0); };
    check(fb::price(fb::Option{exchange, fb::European{4.0}}, pair),
          unit_value(fb::Rainbow<2>{.right = fb::Right::call, .strike = 0, .weights = {{1, -1}}}, pair));
  }
}

}  // namespace shortfall_test
