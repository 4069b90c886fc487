#pragma once

// Stochastic local volatility: Heston's variance, with a leverage that makes the model reprice a surface. The spot is
// S = floor(t) + scale(t) X, as under the surface itself (see vol_surface.hpp), and
//
//     dX = L(ln X, t) sqrt(v) X dW,     L^2 = (the surface's local variance) / E[v | X].
//
// By Gyongy's theorem X then has the surface's distribution at every time.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "freebound/models/heston.hpp"
#include "freebound/models/vol_surface.hpp"

namespace freebound {

/// What StochasticLocalVol adds to a surface. `calibrate_leverage` finds it.
struct Leverage {
  double v0 = detail::unset;     ///< Today's variance, as in Heston, above 0. Required.
  double kappa = detail::unset;  ///< The variance's speed of mean reversion, as in Heston. Required.
  double theta = detail::unset;  ///< The long-run variance, as in Heston. Required.
  double xi = detail::unset;     ///< The volatility of the variance, as in Heston. Required.
  double rho = detail::unset;    ///< The correlation of the spot and its variance, as in Heston. Required.
  /// The square root of E[v | spot], at each of up to 4000 increasing times. Each has the form of a slice of a surface,
  /// but holds at its time `until` alone, and its logarithm is interpolated between the times. The model prices nothing
  /// that expires after the last. Required.
  std::vector<VolSlice> conditional_vols{};
  /// An estimate of how far the model's Black volatilities are from the surface's, at most. It covers expiries from one
  /// month on, and the strikes between which the spot ends with a probability of 98%. No price's `error` includes it.
  double error = 0;
};

/// A model with a surface's European prices, and a volatility that is itself random. `calibrate_leverage` makes one:
///
///     dS = (rate - yield) S dt + L(S, t) sqrt(v) S dW,
///     dv = kappa (theta - v) dt + xi sqrt(v) dZ,   with dW dZ = rho dt.
///
/// The leverage L is the surface's local volatility divided by the conditional volatility in `leverage`. Delta and
/// gamma hold it fixed as a function of the spot. Vega is the derivative for a parallel shift of the local volatility.
struct StochasticLocalVol {
  VolSurface surface{};  ///< The surface, which also gives the spot, curves and dividends. Required.
  Leverage leverage{};   ///< The variance's process, and its calibration to that surface. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr std::size_t max_conditional_vols = 4000;

/// The conditional volatility of a checked Leverage, ready to evaluate.
class ConditionalVol {
 public:
  explicit ConditionalVol(const Leverage& leverage) : today_(std::log(leverage.v0) / 2) {
    check_slices("conditional_vols", leverage.conditional_vols, max_conditional_vols);
    slices_.reserve(leverage.conditional_vols.size());
    for (const VolSlice& slice : leverage.conditional_vols) slices_.emplace_back(slice);
  }

  [[nodiscard]] double horizon() const { return slices_.back().until; }

  /// Writes the logarithm of the conditional volatility at each x = ln X.
  void fill_logs(Span<const double> xs, double time, Span<double> logs) const {
    const auto after =
        std::partition_point(slices_.begin(), slices_.end() - 1, [=](const auto& s) { return s.until < time; });
    const double from = after == slices_.begin() ? 0 : (after - 1)->until;
    const double share = std::min((time - from) / (after->until - from), 1.0);
    for (std::size_t i = 0; i < xs.size(); ++i)
      logs[i] = std::lerp(after == slices_.begin() ? today_ : (after - 1)->log_vol_at(xs[i]), after->log_vol_at(xs[i]),
                          share);
  }

 private:
  double today_;
  std::vector<LocalSurface::Slice> slices_;
};

/// The surface's local volatility, and the variance that it is spread over.
struct LeveredVariance : LocalLaw {
  StochasticVariance variance;
  std::shared_ptr<const ConditionalVol> conditional;
  std::shared_ptr<const PureProcess> process;
};

inline StochasticVariance variance_of(const Leverage& m) {
  check_positive("v0", m.v0, max_vol);
  return canonical(Checked{}, Heston{1, 0, 0, m.v0, m.kappa, m.theta, m.xi, m.rho}).law;
}

template <std::derived_from<StochasticLocalVol> Model>  // As a template, this is compiled only where it is used.
SpotModel<LeveredVariance> canonical(Checked tag, const Model& model) {
  SpotModel<LocalLaw> local = canonical(tag, static_cast<const Deferred<VolSurface, Model>&>(model.surface));
  LeveredVariance law{std::move(local.law), variance_of(model.leverage),
                      std::make_shared<const ConditionalVol>(model.leverage),
                      std::make_shared<const PureProcess>(model.surface.underlying, model.surface.slices.back().until)};
  return {std::move(static_cast<SpotMarket&>(local)), std::move(law)};
}

template <>
inline constexpr Features features_of<SpotModel<LeveredVariance>> =
    feature::two_states | feature::stochastic_variance | feature::levered;

/// The knots are left out, since each would cost a solve in two states.
inline ModelFields fields_of(Checked tag, StochasticLocalVol& m) {
  Leverage& l = m.leverage;
  return fields_of(tag, m.surface.underlying) +
         ModelFields{{"v0", l.v0}, {"kappa", l.kappa}, {"theta", l.theta}, {"xi", l.xi}, {"rho", l.rho}};
}

FREEBOUND_LIST_MODEL(StochasticLocalVol, "slv");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
