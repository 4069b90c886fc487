#pragma once

// Models in which ln S is a Levy process: Merton's and Kou's jump diffusions, and the pure-jump variance gamma and CGMY
// models. In each, the drift is set so that the forward grows at the rate less the yield. Methods see only two families
// of jumps: normal ones, and those with a tempered power-law density.

#include <algorithm>
#include <cmath>

#include "freebound/models/equity.hpp"

namespace freebound {

/// Merton's jump diffusion, which is Black-Scholes with normally distributed jumps J in ln S:
///
///     dS / S = (rate - yield - intensity E[e^J - 1]) dt + vol dW + (e^J - 1) dN,
///
/// where N is a Poisson process. Vega is the derivative with respect to `vol`. WithCurves adds curves and dividends.
struct Merton {
  double spot = detail::unset;       ///< Today's price of the asset. Required.
  double rate = 0;                   ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;                  ///< The dividend yield, annual and continuously compounded. The default is 0.
  double vol = detail::unset;        ///< The annual volatility between jumps, so 0.2 is 20%. Required.
  double intensity = detail::unset;  ///< The expected number of jumps a year, from 0 to 1e6. Required.
  double jump_mean = detail::unset;  ///< The mean of a jump in ln S, from -10 to 10. Required.
  double jump_vol = detail::unset;   ///< The standard deviation of a jump in ln S, from 0 to 5. Required.
};

/// Kou's jump diffusion, which is Black-Scholes with double-exponential jumps J in ln S:
///
///     dS / S = (rate - yield - intensity E[e^J - 1]) dt + vol dW + (e^J - 1) dN,
///
/// where N is a Poisson process. A jump is upward with probability `p_up`, and otherwise downward, and its size is
/// exponentially distributed. Vega is the derivative with respect to `vol`. WithCurves adds curves and dividends.
struct Kou {
  double spot = detail::unset;       ///< Today's price of the asset. Required.
  double rate = 0;                   ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;                  ///< The dividend yield, annual and continuously compounded. The default is 0.
  double vol = detail::unset;        ///< The annual volatility between jumps, so 0.2 is 20%. Required.
  double intensity = detail::unset;  ///< The expected number of jumps a year, from 0 to 1e6. Required.
  double p_up = detail::unset;       ///< The probability that a jump is upward, from 0 to 1. Required.
  /// One over the mean size of an upward jump in ln S. If such jumps can occur it must be above 1, or the forward is
  /// infinite. Required.
  double up_rate = detail::unset;
  double down_rate = detail::unset;  ///< One over the mean size of a downward jump in ln S, above 0. Required.
};

/// The variance gamma model, in which ln S is a Brownian motion with drift that runs on a random clock G:
///
///     ln S(t) = ln spot + (rate - yield + omega) t + theta G(t) + sigma W(G(t)).
///
/// G is a gamma process with mean t and variance nu t, and the constant omega makes the forward grow at the rate less
/// the yield. Vega is the derivative with respect to `sigma`. WithCurves adds curves and dividends.
struct VarianceGamma {
  double spot = detail::unset;   ///< Today's price of the asset. Required.
  double rate = 0;               ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;              ///< The dividend yield, annual and continuously compounded. The default is 0.
  double sigma = detail::unset;  ///< The annual volatility of the Brownian motion, so 0.2 is 20%. Required.
  double theta = detail::unset;  ///< The annual drift of the Brownian motion, which sets the skew. Required.
  /// The variance of the clock over one year; 0 gives Black-Scholes. The product nu (theta + sigma^2/2) must be below
  /// 1, or the forward is infinite. Required.
  double nu = detail::unset;
};

/// The CGMY model, in which ln S moves only by jumps and a drift. Jumps of size x arrive with the Levy density
///
///     C e^(-G |x|) / |x|^(1 + Y)  for x < 0,   and   C e^(-M x) / x^(1 + Y)  for x > 0.
///
/// The drift makes the forward grow at the rate less the yield. The model has no volatility, so vega is zero.
/// WithCurves adds curves and dividends.
struct Cgmy {
  double spot = detail::unset;  ///< Today's price of the asset. Required.
  double rate = 0;              ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;             ///< The dividend yield, annual and continuously compounded. The default is 0.
  double c = detail::unset;     ///< C, the overall annual rate of jumps, from 0 to 1e6. Required.
  double g = detail::unset;     ///< G, the rate of decay of the downward tail, above 0. Required.
  /// M, the rate of decay of the upward tail, above 1 so that the forward is finite. Required.
  double m = detail::unset;
  double y = detail::unset;  ///< Y, which sets how frequent small jumps are: at least -10, and below 2. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr double max_intensity = 1e6;
inline constexpr double steepest_tail = 1e12;

/// Merton's jumps in ln S. They arrive `intensity` times a year, and are normal with this mean and standard deviation.
struct NormalJumps {
  double intensity = 0, mean = 0, deviation = 0;

  [[nodiscard]] bool adds_no_randomness() const { return intensity == 0 || (mean == 0 && deviation == 0); }
  bool list_numbers(Array<double>& numbers) const {
    numbers.append({intensity, mean, deviation});
    return true;
  }
};
template <>
inline constexpr Sharing sharing_under<NormalJumps> = Sharing::one_solve;

/// Jumps y in ln S with the Levy density weight e^(-rate |y|) / |y|^(1 + power), where each side of zero has its own
/// weight and rate. A power of -1 gives Kou's jumps, 0 gives variance gamma, and CGMY takes any power below 2.
struct TemperedJumps {
  struct Side {
    double weight = 0, rate = steepest_tail;
  };
  Side down, up;
  double power = 0;

  [[nodiscard]] bool adds_no_randomness() const { return down.weight == 0 && up.weight == 0; }
};

inline NormalJumps normal_jumps(double intensity, double mean, double deviation) {
  constexpr double largest = 10;
  check_range("intensity", intensity, 0, max_intensity);
  check_range("jump_mean", mean, -largest, largest);
  check_range("jump_vol", deviation, 0, largest / 2);
  return {intensity, mean, deviation};
}

inline void check_finite_forward(std::string_view field, double up_rate) {
  check_positive(field, up_rate, steepest_tail);
  if (up_rate <= 1) refuse(field, up_rate, "more than 1, or the forward is infinite");
}

/// Tempered jumps, together with what vega bumps. `vol_source` says whether that is the diffusion's volatility (Kou),
/// the sigma of the Brownian motion on the gamma clock (variance gamma), or nothing (CGMY). In the second case the
/// jumps are rebuilt from `parameters`.
struct TemperedLaw : TemperedJumps {
  enum Source { diffusion, clock, none } vol_source = diffusion;
  VarianceGamma parameters{};

  bool list_numbers(Array<double>& numbers) const {
    numbers.append({down.weight, down.rate, up.weight, up.rate, power, static_cast<double>(vol_source)});
    if (vol_source == clock) numbers.append({parameters.sigma, parameters.nu, parameters.theta});
    return true;
  }
};
template <>
inline constexpr Sharing sharing_under<TemperedLaw> = Sharing::one_solve;

template <class Law>
concept JumpLaw = OneOf<Law, NormalJumps, TemperedJumps, TemperedLaw>;

/// Returns the jumps of a variance gamma model. A side whose jumps are negligibly small is left empty.
inline TemperedLaw gamma_clock_jumps(const VarianceGamma& model) {
  const double skew = model.theta * model.nu / 2;
  const double root = std::sqrt(skew * skew + model.sigma * model.sigma * model.nu / 2);
  const auto side = [&](double mean_size) {
    return mean_size * steepest_tail > 1 ? TemperedJumps::Side{1 / model.nu, 1 / mean_size} : TemperedJumps::Side{};
  };
  return {{side(root - skew), side(root + skew), 0}, TemperedLaw::clock, model};
}

inline SpotModel<NormalJumps> canonical(Checked /*tag*/, const Merton& m) {
  return spot_model({m.spot, m.rate, m.yield, m.vol}, normal_jumps(m.intensity, m.jump_mean, m.jump_vol));
}

inline SpotModel<TemperedLaw> canonical(Checked /*tag*/, const Kou& m) {
  check_range("intensity", m.intensity, 0, max_intensity);
  check_range("p_up", m.p_up, 0, 1);
  check_positive("up_rate", m.up_rate, steepest_tail);
  if (m.intensity * m.p_up > 0) check_finite_forward("up_rate", m.up_rate);
  check_positive("down_rate", m.down_rate, steepest_tail);
  return spot_model({m.spot, m.rate, m.yield, m.vol},
                    TemperedLaw{{{m.intensity * (1 - m.p_up) * m.down_rate, m.down_rate},
                                 {m.intensity * m.p_up * m.up_rate, m.up_rate},
                                 -1}});
}

inline SpotModel<TemperedLaw> canonical(Checked /*tag*/, const VarianceGamma& m) {
  check_vol("sigma", m.sigma);
  check_rate("theta", m.theta);
  check_range("nu", m.nu, 0, max_years);
  const double convexity = m.theta + m.sigma * m.sigma / 2;
  if (m.nu * convexity >= 1)
    refuse("nu", m.nu, "below 1/(theta + sigma^2/2) = " + text(1 / convexity) + ", or the forward is infinite");
  constexpr double steady_clock = 1e-12;  // With a smaller nu the model is Black-Scholes, to within rounding.
  if (m.nu < steady_clock) return spot_model({m.spot, m.rate, m.yield, m.sigma}, TemperedLaw{});
  return spot_model({m.spot, m.rate, m.yield, 0.0}, gamma_clock_jumps(m));
}

inline SpotModel<TemperedLaw> canonical(Checked /*tag*/, const Cgmy& m) {
  check_range("C", m.c, 0, max_intensity);
  check_positive("G", m.g, steepest_tail);
  check_finite_forward("M", m.m);
  check_range("Y", m.y, -10, max_amount);
  if (m.y >= 2) refuse("Y", m.y, "below 2, or the small jumps have infinite variance");
  return spot_model({m.spot, m.rate, m.yield, 0.0}, TemperedLaw{{{m.c, m.g}, {m.c, m.m}, m.y}, TemperedLaw::none});
}

template <JumpLaw Law>
inline constexpr Features features_of<SpotModel<Law>> = feature::one_state | feature::jumps | feature::european_formula;

inline ModelFields fields_of(Checked /*tag*/, Merton& m) {
  return {{"spot", m.spot},           {"rate", m.rate},           {"yield", m.yield},      {"vol", m.vol},
          {"intensity", m.intensity}, {"jump_mean", m.jump_mean}, {"jump_vol", m.jump_vol}};
}

inline ModelFields fields_of(Checked /*tag*/, Kou& m) {
  return {{"spot", m.spot},           {"rate", m.rate}, {"yield", m.yield},     {"vol", m.vol},
          {"intensity", m.intensity}, {"p_up", m.p_up}, {"up_rate", m.up_rate}, {"down_rate", m.down_rate}};
}

inline ModelFields fields_of(Checked /*tag*/, VarianceGamma& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, {"sigma", m.sigma}, {"theta", m.theta}, {"nu", m.nu}};
}

inline ModelFields fields_of(Checked /*tag*/, Cgmy& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, {"C", m.c}, {"G", m.g}, {"M", m.m}, {"Y", m.y}};
}

FREEBOUND_LIST_MODEL(Merton, "merton");
FREEBOUND_LIST_MODEL(Kou, "kou");
FREEBOUND_LIST_MODEL(VarianceGamma, "variance_gamma");
FREEBOUND_LIST_MODEL(Cgmy, "cgmy");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
