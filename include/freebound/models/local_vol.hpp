#pragma once

#include <cmath>
#include <concepts>
#include <vector>

#include "freebound/models/equity.hpp"
#include "freebound/models/state_function.hpp"

namespace freebound {

/// What an Equity has besides its volatility.
struct Underlying {
  double spot = detail::unset;
  Curve rate = 0.0;
  Curve yield = 0.0;
  std::vector<Dividend> dividends{};
};

/// A volatility that is any smooth function of spot and time: `LocalVol{{.spot = 100}, [](double s, double t) {...}}`.
/// Vega is for a parallel bump of the function.
template <class Function>
struct LocalVol {
  static_assert(std::is_invocable_r_v<double, const Function&, double, double>,
                "freebound: a local volatility must be callable as double(spot, time).");

  Underlying underlying;
  Function vol;
};

template <class Function>
LocalVol(Underlying, Function) -> LocalVol<Function>;

/// Constant elasticity of variance: the local volatility is vol (S / spot)^(beta - 1), and zero absorbs.
/// Delta and gamma hold that function still as the spot moves.
struct Cev {
  double spot = detail::unset;
  Curve rate = 0.0;
  Curve yield = 0.0;
  Curve vol = detail::unset;
  double beta = detail::unset;
  std::vector<Dividend> dividends{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A volatility that depends on the spot: a caller's surface plus the Equity's own curve, or without a surface, that
/// curve times (S / anchor)^(beta - 1).
struct LocalLaw {
  StateFunction surface{};
  double anchor = 1, beta = 1;
  Array<double> steps{};   ///< the times at which the surface jumps, in order
  double first_width = 0;  ///< in ln S, of its features around the spot before the first of them; 0 if not known

  [[nodiscard]] bool adds_no_randomness() const { return !surface; }

  /// `level` is the value of the Equity's curve.
  FREEBOUND_NOINLINE void fill_vols(const StridedInput& spots, double time, double level, StridedOutput vols) const {
    if (surface) surface.fill(spots.size, spots, time, vols);
    for (std::size_t i = 0; i < spots.size; ++i) {
      if (surface && (!is_finite(vols[i]) || vols[i] < 0))
        refuse("vol at the spot " + text(spots[i]) + " and time " + text(time), vols[i], "a finite number, 0 or more");
      vols[i] = surface ? vols[i] + level : level * std::pow(spots[i] / anchor, beta - 1);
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
  check_range("beta", model.beta, -5, 2);  // beyond these the variance overflows at the ends of a mesh
  return spot_model({model.spot, model.rate, model.yield, model.vol, model.dividends},
                    LocalLaw{.anchor = model.spot, .beta = model.beta});
}

template <>
inline constexpr Features features_of<SpotModel<LocalLaw>> = feature::one_state | feature::tiny_vol_limit;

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
