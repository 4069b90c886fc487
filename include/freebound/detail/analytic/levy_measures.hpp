#pragma once

// The Levy measures nu of the jumps y in ln S, for the Fourier integrals and for the grids' jump terms. Each
// distribution of jumps (a "law") overloads these functions:
//
// - `exponent`: Int (e^(z y) - 1) nu(dy), up to a multiple of z, which the martingale condition removes.
// - `tail_rates`: how fast its tails decay, so that the exponent is finite for -down < Re z < up.
// - `growth`: Int (e^y - 1) nu(dy), where the jumps are sparse enough for a path to drift between them.
// - `for_each_jump`: a quadrature rule fit for a mesh, which calls add(y, y^2 nu(dy)).
//
// S. G. Kou, "A jump-diffusion model for option pricing", Management Science 48(8), 2002, 1086-1101.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>

#include "freebound/detail/numerics/complex.hpp"
#include "freebound/detail/numerics/normal.hpp"
#include "freebound/detail/numerics/quadrature.hpp"
#include "freebound/models/jumps.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct TailRates {
  double down, up;
};

/// Describes the mesh for which a quadrature rule is wanted. A quadrature panel that spans several cells gives each
/// node's weight only roughly. Diffusion averages that error away, but beside a kink that stays sharp, gamma depends on
/// a single weight.
struct JumpMesh {
  double step;
  bool stays_sharp;

  /// The width of a panel that starts at a jump of this size.
  [[nodiscard]] double panel_at(double size) const {
    constexpr double usual_cells = 8, most_single_cells = 4096;
    return stays_sharp && size < most_single_cells * step ? step : std::max(usual_cells * step, size / 16);
  }
};

inline TailRates tail_rates(const NormalJumps& /*law*/) { return {steepest_tail, steepest_tail}; }

inline Complex exponent(const NormalJumps& law, const Complex& z) {
  const Complex power = z * (law.mean + 0.5 * law.deviation * law.deviation * z);
  return law.intensity == 0 ? 0.0 : law.intensity * power * expm1_ratio(power);
}

inline std::optional<double> growth(const NormalJumps& law) { return exponent(law, 1.0).real(); }

template <std::invocable<double, double> Add>
void for_each_jump(const NormalJumps& law, const JumpMesh& mesh, Add&& add) {
  const double reach = 8 + law.deviation;
  const auto panels = static_cast<std::size_t>(std::clamp(2 * reach * law.deviation / mesh.panel_at(0), 8.0, 1e6));
  for_each_gauss_point(-reach, reach, panels, [&](double z, double weight) {
    const double jump = law.mean + law.deviation * z;
    add(jump, jump * jump * law.intensity * weight * normal_pdf(z));
  });
}

inline TailRates tail_rates(const TemperedJumps& law) {
  return {law.down.weight > 0 ? law.down.rate : steepest_tail, law.up.weight > 0 ? law.up.rate : steepest_tail};
}

/// Returns weight Gamma(-Y) rate^Y ((1 - x)^Y - 1 + Y x) with x = z / rate, arranged to be finite at Y = 0 and Y = 1.
inline Complex one_side_exponent(const TemperedJumps::Side& side, double y, const Complex& z) {
  if (side.weight == 0) return 0;
  const Complex x = z / side.rate;
  const Complex logarithm = -x * log1p_ratio(-x);
  Complex shape = y < 0.5 ? (logarithm * expm1_ratio(y * logarithm) + x) / (y - 1)
                          : ((1.0 - x) * logarithm * expm1_ratio((y - 1) * logarithm) + x) / y;
  // Both forms suffer cancellation for small x, where the series is good to 1e-12.
  if (std::norm(x) < 1e-7)
    shape = x * x / 2.0 * (1.0 + (2 - y) / 3 * x * (1.0 + (3 - y) / 4 * x * (1.0 + (4 - y) / 5 * x)));
  return side.weight * std::tgamma(2 - y) * std::pow(side.rate, y) * shape;
}

inline Complex exponent(const TemperedJumps& law, const Complex& z) {
  return one_side_exponent(law.up, law.power, z) + one_side_exponent(law.down, law.power, -z);
}

inline std::optional<double> growth(const TemperedJumps& law) {
  constexpr double densest = 0.9;  // at a power of 1 or more, the jumps' sizes have an infinite sum
  if (law.power > densest) return std::nullopt;
  const auto mean = [&](const TemperedJumps::Side& side) {
    return side.weight * std::tgamma(1 - law.power) * std::pow(side.rate, law.power - 1);
  };
  return exponent(law, 1.0).real() + mean(law.up) - mean(law.down);
}

/// The quadrature rule for the jumps in one direction. `decay` is the exponential rate at which their effect on a price
/// falls off with their size.
template <std::invocable<double, double> Add>
void for_each_size(const TemperedJumps::Side& side, double power, double decay, const JumpMesh& mesh, Add&& add) {
  if (side.weight == 0) return;
  // Near zero, y = first t^(2 / (2 - Y)) makes the integrand smooth.
  const double first = std::min(mesh.step, 1 / side.rate);
  for_each_gauss_point(0, 1, 4, [&](double t, double weight) {
    const double size = first * std::pow(t, 2 / (2 - power));
    add(size, side.weight * std::pow(first, 2 - power) * 2 / (2 - power) * t * weight * std::exp(-side.rate * size));
  });
  constexpr double widest_mesh = 50;
  for (double from = first; from * decay < 30 - power;) {
    const double fine = from < widest_mesh ? mesh.panel_at(from) : from;
    const double to = from + std::min({from, fine, 3 / decay});
    for_each_gauss_point(from, to, 1, [&](double size, double weight) {
      add(size, side.weight * weight * std::exp((1 - power) * std::log(size) - side.rate * size));
    });
    from = to;
  }
}

template <std::invocable<double, double> Add>
void for_each_jump(const TemperedJumps& law, const JumpMesh& mesh, Add&& add) {
  for_each_size(law.up, law.power, law.up.rate - 1, mesh, add);
  for_each_size(law.down, law.power, law.down.rate, mesh, [&](double size, double weight) { add(-size, weight); });
}

}  // namespace freebound::FREEBOUND_DETAIL
