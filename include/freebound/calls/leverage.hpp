#pragma once

// The call `calibrate_leverage`, which makes a model of stochastic local volatility. detail/fitting/leverage_fit.hpp
// defines it. Users include <freebound/quotes.hpp>.

#include <optional>

#include "freebound/models/stochastic_local_vol.hpp"
#include "freebound/models/with_curves.hpp"

namespace freebound {

/// How closely, and how far ahead, `calibrate_leverage` works.
struct LeverageSettings {
  /// The most by which the model's Black volatilities may differ from the surface's, as Leverage::error estimates that.
  /// The default is 2 basis points.
  double tolerance = 2e-4;
  /// The latest expiry that the model is to price, in years, up to 100. The default is the end of the last slice.
  std::optional<double> horizon{};
};

inline namespace FREEBOUND_TARGET {

/// Returns the model under which Heston's variance, times a leverage, reprices every European option of a surface. The
/// market is the surface's, so the spot, rate and yield of `heston` are not read. A smaller `xi` gives a model nearer
/// to the local volatility. Feller's condition need not hold.
///
/// @throws InvalidInput if a field is missing or out of range.
/// @throws NotConverged if the tolerance cannot be met, as when the variance often all but vanishes.
StochasticLocalVol calibrate_leverage(const VolSurface& surface, const Heston& heston,
                                      const LeverageSettings& settings = {});

/// Does the same for the model that `calibrate<Heston>` returns, whose curves are not read either.
inline StochasticLocalVol calibrate_leverage(const VolSurface& surface, const WithCurves<Heston>& heston,
                                             const LeverageSettings& settings = {}) {
  return calibrate_leverage(surface, heston.model, settings);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
