#pragma once

// Local volatility models, dS = (rate - yield) S dt + vol(S, t) S dW. LocalVol takes the user's own function, and Cev a
// power of the spot. They share one internal form with VolSurface.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <vector>

#include "freebound/models/equity.hpp"
#include "freebound/models/state_function.hpp"

namespace freebound {

/// An asset's spot, curves and dividends: all that an Equity holds except its volatility. Each Curve holds
/// instantaneous values, and may be given as one number.
struct Underlying {
  double spot = detail::unset;        ///< Today's price of the asset. Required.
  Curve rate = 0.0;                   ///< The interest rate, annual and continuously compounded. The default is 0.
  Curve yield = 0.0;                  ///< The dividend yield, annual and continuously compounded. The default is 0.
  std::vector<Dividend> dividends{};  ///< The discrete dividends, in any order. The default is none.
};

/// A local volatility that is any smooth function of the spot and time:
///
///     dS = (rate(t) - yield(t)) S dt + vol(S, t) S dW.
///
/// Write it as `LocalVol{{.spot = 100}, [](double s, double t) { return 0.2; }}`. Delta and gamma hold the function
/// fixed as the spot moves. Vega is the derivative for a parallel shift of the function.
///
/// @tparam Function A callable `double(double spot, double time)`, where the time is in years from today.
template <class Function>
struct LocalVol {
  static_assert(std::is_invocable_r_v<double, const Function&, double, double>,
                "freebound: a local volatility must be callable as double(spot, time).");

  Underlying underlying;  ///< The spot, rate, yield and dividends.
  Function vol;           ///< Returns the annual volatility, so 0.2 is 20%. The result must be finite, and 0 or more.
};

/// Deduces the template argument, so that you can write `LocalVol{{.spot = 100}, function}`.
template <class Function>
LocalVol(Underlying, Function) -> LocalVol<Function>;

/// The constant elasticity of variance (CEV) model:
///
///     dS = (rate(t) - yield(t)) S dt + vol(t) (S / spot)^(beta - 1) S dW.
///
/// The spot stays at zero once it gets there. Delta and gamma hold the local volatility fixed as a function of S while
/// the spot moves. Vega is the derivative for a parallel shift of `vol`.
struct Cev {
  double spot = detail::unset;  ///< Today's price of the asset. Required.
  Curve rate = 0.0;             ///< The interest rate, annual and continuously compounded. The default is 0.
  Curve yield = 0.0;            ///< The dividend yield, annual and continuously compounded. The default is 0.
  Curve vol = detail::unset;    ///< The annual local volatility at today's spot, so 0.2 is 20%. Required.
  /// The exponent of S in the coefficient of dW, from -5 to 2; 1 is Black-Scholes. Required.
  double beta = detail::unset;
  std::vector<Dividend> dividends{};  ///< The discrete dividends, in any order. The default is none.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A volatility that depends on the spot. If there is a `surface`, the volatility is that function plus the SpotModel's
/// own curve `vol`, which is zero except when vega bumps it. Otherwise it is CEV's: that curve times
/// (S / anchor)^(beta - 1).
struct LocalLaw {
  StateFunction surface{};
  double anchor = 1, beta = 1;
  Array<double> steps{};  ///< The times at which the surface jumps, in order.
  /// The width in ln S of the surface's features around the spot, before the first of those times; 0 if not known.
  double first_width = 0;
  bool moves_with_forward = false;  ///< Between those times the surface keeps its shape, and only follows the forward.
  Array<double> surface_numbers{};  ///< All that defines the surface. It is empty for a caller's own function.

  [[nodiscard]] bool adds_no_randomness() const { return !surface; }

  bool list_numbers(Array<double>& numbers) const {
    numbers.append({anchor, beta});
    numbers.append(surface_numbers);
    return !surface || !surface_numbers.empty();
  }

  /// Writes the local volatility at each spot. `level` is the value of the SpotModel's curve `vol` at this time.
  FREEBOUND_NOINLINE void fill_vols(const StridedInput& spots, double time, double level, StridedOutput vols) const {
    if (surface) surface.fill(spots.size, spots, time, vols);
    for (std::size_t i = 0; i < spots.size; ++i) {
      if (surface && (!is_finite(vols[i]) || vols[i] < 0))
        refuse("vol at the spot " + text(spots[i]) + " and time " + text(time), vols[i], "a finite number, 0 or more");
      vols[i] = surface ? std::max(vols[i] + level, 0.0) : level * std::pow(spots[i] / anchor, beta - 1);
    }
  }

  [[nodiscard]] double vol(double spot, double time, double level) const {
    double result = 0;
    fill_vols({&spot}, time, level, {&result});
    return result;
  }
};

template <class Function>
SpotModel<LocalLaw> canonical(Checked /*tag*/, const LocalVol<Function>& model) {
  const Underlying& asset = model.underlying;
  LocalLaw law{model.vol};
  if (!law.surface) refuse_missing("vol");
  return spot_model({asset.spot, asset.rate, asset.yield, 0.0, asset.dividends}, std::move(law));
}

inline SpotModel<LocalLaw> canonical(Checked /*tag*/, const Cev& model) {
  check_range("beta", model.beta, -5, 2);  // Outside this range the variance overflows at the ends of a mesh.
  return spot_model({model.spot, model.rate, model.yield, model.vol, model.dividends},
                    LocalLaw{.anchor = model.spot, .beta = model.beta});
}

template <>
inline constexpr Features features_of<SpotModel<LocalLaw>> = feature::one_state | feature::tiny_vol_limit;

template <>
inline constexpr Sharing sharing_under<LocalLaw> = Sharing::one_operator;

inline ModelFields fields_of(Checked /*tag*/, Underlying& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, ModelField(m.dividends)};
}

template <class Function>
ModelFields fields_of(Checked tag, LocalVol<Function>& m) {
  return fields_of(tag, m.underlying);
}

inline ModelFields fields_of(Checked /*tag*/, Cev& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield},
          {"vol", m.vol},   {"beta", m.beta}, ModelField(m.dividends)};
}

FREEBOUND_LIST_MODEL(Cev, "cev");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
