// QuantLib's model takes no dividends, so both libraries calibrate to the spot over its forward. Each result is then
// judged alike: freebound prices vanillas under it, and their Black volatilities are compared with the surface's.

#include "leverage_race.hpp"

#include <cstdio>

// Older releases keep the model elsewhere, and come with a Boost whose sparse matrices do not compile as C++20.
#if !__has_include(<ql/models/equity/hestonslvfdmmodel.hpp>)

void bench::race_leverage(const freebound::VolSurface& /*surface*/) { std::puts("The race needs a newer QuantLib."); }

#else

#include <algorithm>
#include <cmath>
#include <freebound/quotes.hpp>
#include <ql/models/equity/hestonmodel.hpp>
#include <ql/models/equity/hestonslvfdmmodel.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/fixedlocalvolsurface.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>
#include <vector>

#include "stopwatch.hpp"

namespace bench {
namespace {

namespace fb = freebound;
namespace ql = QuantLib;

constexpr double goal = 2e-4, spot = 100;

ql::Date today() { return {2, ql::January, 2030}; }

/// Returns the worst miss in volatility, at a month, a quarter and a year, from two deviations down to one up.
template <class Model>
double worst_miss(const Model& model, const fb::VolSurface& surface) {
  double worst = 0;
  for (const double expiry : {1.0 / 12, 0.25, 1.0}) {
    const fb::Smile smile = fb::smile_at(surface, expiry);
    for (const double deviations : {-2, 0, 1}) {
      const double strike = spot * std::exp(deviations * fb::black_vol(smile, spot) * std::sqrt(expiry));
      const fb::Option put{fb::Put{strike}, fb::European{expiry}};
      const fb::Greeks black = fb::greeks(put, fb::BlackScholes{.spot = spot, .vol = fb::black_vol(smile, strike)});
      fb::Price price;
      try {
        price = fb::price(put, model, fb::Tolerance{goal / 4 * black.vega, 1e8});
      } catch (const fb::NotConverged& failure) {
        price = failure.best();
      }
      worst = std::max(worst, std::abs(price.value - black.value) / black.vega);
    }
  }
  return worst;
}

/// The peer reads a table, as it would in use. Each slice has a column at both of its ends.
ql::ext::shared_ptr<ql::LocalVolTermStructure> tabulated(const fb::VolSurface& surface) {
  std::vector<double> times;
  for (const fb::VolSlice& slice : surface.slices) times.insert(times.end(), {slice.until - 1e-7, slice.until + 1e-7});
  std::vector<double> spots{spot / 1e9};
  for (int k = -500; k <= 400; ++k) spots.push_back(spot * std::exp(0.03 * std::sinh(k / 90.0)));
  spots.push_back(1e9 * spot);
  const auto vols = ql::ext::make_shared<ql::Matrix>(spots.size(), times.size());
  for (std::size_t i = 0; i < spots.size(); ++i) {
    for (std::size_t j = 0; j < times.size(); ++j) (*vols)[i][j] = fb::local_vol(surface, spots[i], times[j]);
  }
  return ql::ext::make_shared<ql::FixedLocalVolSurface>(today(), times, spots, vols, ql::Actual365Fixed());
}

ql::ext::shared_ptr<ql::LocalVolTermStructure> peer_leverage(
    const ql::ext::shared_ptr<ql::LocalVolTermStructure>& local, const fb::Heston& h, ql::Size size) {
  const ql::Handle<ql::YieldTermStructure> flat(
      ql::ext::make_shared<ql::FlatForward>(today(), 0.0, ql::Actual365Fixed()));
  const auto process = ql::ext::make_shared<ql::HestonProcess>(
      flat, flat, ql::Handle<ql::Quote>(ql::ext::make_shared<ql::SimpleQuote>(spot)), h.v0, h.kappa, h.theta, h.xi,
      h.rho);
  // The logarithm of the variance is the peer's coordinate for a process that fails Feller's condition.
  const ql::HestonSLVFokkerPlanckFdmParams settings{size + 1,
                                                    size + 1,
                                                    20 * size,
                                                    size,
                                                    5,
                                                    2,
                                                    2,
                                                    0.1,
                                                    1e-4,
                                                    10000,
                                                    1e-5,
                                                    1e-5,
                                                    2.5e-6,
                                                    1,
                                                    0.1,
                                                    0.9,
                                                    1e-5,
                                                    ql::FdmHestonGreensFct::Gaussian,
                                                    ql::FdmSquareRootFwdOp::Log,
                                                    ql::FdmSchemeDesc::ModifiedCraigSneyd()};
  return ql::HestonSLVFDMModel(ql::Handle<ql::LocalVolTermStructure>(local),
                               ql::Handle<ql::HestonModel>(ql::ext::make_shared<ql::HestonModel>(process)),
                               today() + 365, settings)
      .leverageFunction();
}

/// Returns the model that has the peer's leverage, sampled finely in both the spot and time.
fb::StochasticLocalVol with_leverage(fb::StochasticLocalVol model, const ql::LocalVolTermStructure& leverage) {
  constexpr int times = 1000, knots = 200;
  const double vol = std::sqrt(model.leverage.v0);
  model.leverage.conditional_vols.clear();
  for (int k = 1; k <= times; ++k) {
    const double time = std::pow(static_cast<double>(k) / times, 2);
    const double width = vol * std::sqrt(time);
    fb::VolSlice slice{time, width, -width * std::sinh(3), width * std::sinh(2.5)};
    for (int knot = 0; knot < knots; ++knot) {
      const double at = spot * std::exp(width * std::sinh(std::lerp(-3, 2.5, knot / (knots - 1.0))));
      slice.vols.push_back(
          std::clamp(fb::local_vol(model.surface, at, time) / leverage.localVol(time, at, true), 1e-3, 10.0));
    }
    model.leverage.conditional_vols.push_back(slice);
  }
  return model;
}

}  // namespace

void race_leverage(const fb::VolSurface& given) {
  ql::Settings::instance().evaluationDate() = today();
  const fb::VolSurface surface{{spot}, given.slices};
  const fb::Heston heston = fb::calibrate<fb::Heston>(given).model.model;
  fb::StochasticLocalVol own;
  const double own_seconds = seconds_for([&] { own = fb::calibrate_leverage(surface, heston, {goal, 1}); });
  std::printf("\n| Calibration, with a Feller ratio of %.2f | Worst miss | Time | Ratio |\n|---|---|---|---|\n",
              2 * heston.kappa * heston.theta / (heston.xi * heston.xi));
  std::printf("| freebound | %.1f bp | %.3g s | |\n", 1e4 * worst_miss(own, surface), own_seconds);
  const auto local = tabulated(surface);
  local->enableExtrapolation();
  constexpr ql::Size largest = 200;
  double miss = HUGE_VAL;
  for (ql::Size size = 50; size <= largest && miss > goal; size *= 2) {
    ql::ext::shared_ptr<ql::LocalVolTermStructure> leverage;
    const double seconds = seconds_for([&] { leverage = peer_leverage(local, heston, size); });
    miss = worst_miss(with_leverage(own, *leverage), surface);
    std::printf("| QuantLib, %zu by %zu | %.1f bp | %.3g s | %.0f |\n", size, size, 1e4 * miss, seconds,
                seconds / own_seconds);
    (void)std::fflush(stdout);
  }
}

}  // namespace bench

#endif
