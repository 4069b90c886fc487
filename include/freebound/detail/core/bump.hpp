#pragma once

// Sensitivities by bumping. The solve is repeated on the same mesh with one parameter moved a little, so the mesh's own
// error cancels in the difference.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/core/sample.hpp"
#include "freebound/detail/core/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The names of the parameters that most models share, as `parameters(model)` lists them. A model with no field `vol`
/// gives that name to whatever its vega is by.
namespace parameter {
inline constexpr std::string_view rate = "rate", yield = "yield", vol = "vol";
}  // namespace parameter

/// A small change in one parameter of a model. The default changes nothing.
struct Bump {
  std::string_view name{};
  double size = 0;
  std::optional<std::size_t> index{};  ///< The step of a curve that moves. Without one, the whole curve does.

  [[nodiscard]] bool is_none() const { return name.empty(); }

  /// The change in one step of a curve.
  [[nodiscard]] double of(std::string_view curve, std::size_t step) const {
    return name == curve && index.value_or(step) == step ? size : 0;
  }

  /// The change in a number, or in a curve that the method can only move as a whole.
  [[nodiscard]] double of(std::string_view whole) const {
    if (name != whole) return 0;
    if (index) unsupported("this method cannot move one step of a curve");
    return size;
  }
};

/// This is small enough that a one-sided difference is good to six digits, and large enough to stand clear of rounding.
inline constexpr double bump_size = 2e-7;

/// The bumps that give vega and rho. In any list of bumps, the k-th gives a sample's k-th sensitivity.
inline constexpr std::array<Bump, 2> usual_bumps{{{parameter::vol, bump_size}, {parameter::rate, bump_size}}};

/// Those of the bumps that a call needs: none for a price, vega's for an implied volatility, and all for the Greeks.
inline Span<const Bump> bumps_for(Wanted wanted, Span<const Bump> all = usual_bumps) {
  return wanted == Wanted::greeks ? all : all.first(wanted == Wanted::vega ? 1 : 0);
}

/// How many solves one sample takes.
inline double solve_count(Wanted wanted, Span<const Bump> all = usual_bumps) {
  return static_cast<double>(1 + bumps_for(wanted, all).size());
}

/// Sets a sample's sensitivity in `slot` from a solve under `bump`.
inline void set_sensitivity(Sample& sample, std::size_t slot, const Bump& bump, const Sample& bumped) {
  sample.sensitivities.at(slot) = (bumped.value - sample.value) / bump.size;
  const double roundings = std::max(tuned::roundings_a_step * sample.time_steps, tuned::least_roundings);
  sample.bump_noise = epsilon * roundings * std::abs(sample.value / bump.size);
  sample.unforeseen_work += bumped.unforeseen_work;
}

/// Returns solve(Bump{}), with a sensitivity from one further solve for each bump.
template <std::invocable<Bump> Solve>
Sample sample_with_bumps(Span<const Bump> bumps, Solve&& solve) {
  Sample sample = solve(Bump{});
  for (std::size_t k = 0; k < bumps.size(); ++k) set_sensitivity(sample, k, bumps[k], solve(bumps[k]));
  return sample;
}

}  // namespace freebound::FREEBOUND_DETAIL
