#pragma once

#include <cmath>
#include <concepts>
#include <vector>

#include "freebound/models/equity.hpp"

namespace freebound {

/// What an Equity has besides its volatility.
struct Underlying {
  double spot = detail::unset;
  Curve rate = 0.0;
  Curve yield = 0.0;
  std::vector<Dividend> dividends{};
};

/// A volatility that is any smooth function of spot and time: `LocalVol{{.spot = 100}, [](double s, double t) {...}}`.
/// Vega is for a parallel shift of the function.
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

namespace detail {

/// A law whose volatility depends on the spot. `level` is the value of the Equity's own curve.
template <class Law>
concept LocalLaw = requires(const Law law, double spot, double time, double level) {
  { law.vol(spot, time, level) } -> std::same_as<double>;
  { Law::varies_in_time } -> std::convertible_to<bool>;
};

template <class Function>
struct VolSurface {
  static constexpr bool varies_in_time = true;
  Function function;

  [[nodiscard]] static bool is_still() { return false; }
  [[nodiscard]] double vol(double spot, double time, double level) const {
    const double local = function(spot, time);
    if (!is_finite(local) || local < 0) {
      refuse("vol at the spot " + text(spot) + " and time " + text(time), local, "a finite number, 0 or more");
    }
    return local + level;
  }
};

struct Elasticity {
  static constexpr bool varies_in_time = false;
  double anchor, beta;

  [[nodiscard]] static bool is_still() { return true; }
  [[nodiscard]] double vol(double spot, double /*time*/, double level) const {
    return level * std::pow(spot / anchor, beta - 1);
  }
};

template <class Function>
Dynamics<VolSurface<Function>> lower(Checked /*tag*/, const LocalVol<Function>& model) {
  const Underlying& asset = model.underlying;
  return dynamics({asset.spot, asset.rate, asset.yield, 0.0, asset.dividends}, VolSurface<Function>{model.vol});
}

inline Dynamics<Elasticity> lower(Checked /*tag*/, const Cev& model) {
  check_range("beta", model.beta, -5, 2);  // beyond these the variance overflows at the ends of a mesh
  return dynamics({model.spot, model.rate, model.yield, model.vol, model.dividends},
                  Elasticity{model.spot, model.beta});
}

}  // namespace detail
}  // namespace freebound
