#pragma once

// Bounds how far ln S can move under a model with jumps or a random variance, which decides the range of the mesh.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "freebound/detail/analytic/fourier.hpp"
#include "freebound/detail/pde/axis.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Under jumps, this is the accepted probability that a path reaches an end of the mesh and affects the price. It is
/// larger than for a diffusion, since heavy tails would otherwise make a uniform mesh very wide.
inline constexpr double jump_far_field_probability = 1e-8;

/// Chernoff's bounds on the move in ln S: P(move > d) <= exp(cumulant(p) - p d) for any power p > 0. The class
/// tabulates the cumulant at a range of powers, and takes the best bound among them.
class TailBounds {
 public:
  /// `cumulant_at(z)` must exist from z = -limits[0] to limits[1].
  TailBounds(FunctionRef<double(double)> cumulant_at, const std::array<double, 2>& limits) {
    for (std::size_t side = 0; side < 2; ++side) {
      for (std::size_t k = 0; k < powers; ++k) {
        // The powers crowd at both ends of their range.
        const double power =
            limits[side] * square(std::sin(std::numbers::pi / 2 * (static_cast<double>(k) + 1) / (powers + 1)));
        const double value = cumulant_at(side == 0 ? -power : power);
        table_[side][k] = {power, is_finite(value) ? std::max(value, 0.0) : unaffordable};
      }
    }
  }

  template <JumpLaw Law>
  TailBounds(double vol, const Law& law, double growth, double expiry, double deviation)
      : TailBounds([&](double z) { return cumulant(vol * vol * expiry, law, z, expiry).real() + z * growth * expiry; },
                   {std::min(tail_rates(law).down, highest_power(deviation)),
                    std::min(tail_rates(law).up, highest_power(deviation))}) {}

  /// No higher power gives a better bound, for a move of this standard deviation.
  static double highest_power(double deviation) { return 40 / deviation; }

  /// Returns the distance down (side 0) or up (side 1) that paths exceed with at most jump_far_field_probability.
  [[nodiscard]] double one_way(std::size_t side) const {
    double best = 2 * pde::max_log_range;
    for (const Entry& entry : table_[side])
      best = std::min(best, (entry.cumulant - std::log(jump_far_field_probability)) / entry.power);
    return best;
  }

  /// Returns the distance that paths travel both out and back with at most that probability.
  [[nodiscard]] double round_trip() const {
    double best = 2 * pde::max_log_range;
    for (const Entry& down : table_[0]) {
      for (const Entry& up : table_[1])
        best = std::min(best,
                        (down.cumulant + up.cumulant - std::log(jump_far_field_probability)) / (down.power + up.power));
    }
    return best;
  }

 private:
  static constexpr std::size_t powers = 24;
  struct Entry {
    double power, cumulant;
  };
  std::array<std::array<Entry, powers>, 2> table_{};
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
