#pragma once

#include <algorithm>
#include <cmath>

#include "freebound/models/equity.hpp"

namespace freebound {

/// Black-Scholes with normal jumps in ln S, `intensity` of them a year.
struct Merton {
  double spot = detail::unset, rate = 0, yield = 0, vol = detail::unset;
  double intensity = detail::unset, jump_mean = detail::unset, jump_vol = detail::unset;
};

/// Black-Scholes with exponential jumps in ln S: up with probability `p_up` and mean 1/up_rate, otherwise down.
struct Kou {
  double spot = detail::unset, rate = 0, yield = 0, vol = detail::unset;
  double intensity = detail::unset, p_up = detail::unset, up_rate = detail::unset, down_rate = detail::unset;
};

/// Brownian motion with drift `theta` and volatility `sigma`, on a gamma clock of variance `nu` a year. Vega is by
/// sigma.
struct VarianceGamma {
  double spot = detail::unset, rate = 0, yield = 0;
  double sigma = detail::unset, theta = detail::unset, nu = detail::unset;
};

/// Jumps y in ln S with the density C e^(-G |y|) / |y|^(1 + Y) downwards, and with M for G upwards. Vega is zero.
struct Cgmy {
  double spot = detail::unset, rate = 0, yield = 0;
  double c = detail::unset, g = detail::unset, m = detail::unset, y = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr double max_intensity = 1e6;
inline constexpr double steepest_tail = 1e12;

/// Merton's: normal jumps in ln S.
struct NormalJumps {
  double intensity = 0, mean = 0, deviation = 0;

  [[nodiscard]] bool adds_no_randomness() const { return intensity == 0 || (mean == 0 && deviation == 0); }
};

/// The density  weight e^(-rate |y|) / |y|^(1 + power)  on each side. Power -1 is Kou's, 0 variance gamma, others CGMY.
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

/// Tempered jumps, and how a bump of the volatility changes them.
struct TemperedLaw : TemperedJumps {
  enum Source { diffusion, clock, none } vol_source = diffusion;
  VarianceGamma parameters{};
};

template <class Law>
concept JumpLaw = OneOf<Law, NormalJumps, TemperedJumps, TemperedLaw>;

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
  constexpr double steady_clock = 1e-12;  // below this the model is Black-Scholes to rounding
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
