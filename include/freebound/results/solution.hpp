#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/core/sample.hpp"
#include "freebound/detail/numerics/metric.hpp"

namespace freebound {

/// What `solve` keeps: today's values, in memory that grows with the nodes, or those of every time step.
enum class Keep { today, surface };

/// The lowest and highest spot at which holding and exercising meet. They are equal where there is one boundary, and
/// NaN where there is none within the method's reach.
struct ExerciseBoundaries {
  double low = detail::unset, high = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A method's answers, whatever it stores to give them.
struct SolutionParts {
  double spot = unset, expiry = unset;
  double low = 0, high = max_amount;       ///< the spots for which the answers hold
  std::optional<Interval> signed_range{};  ///< of a state that may be negative
  std::function<Sample(double spot)> today{};
  std::function<ExerciseBoundaries(double time)> boundaries{};
  std::function<double(double spot, double time)> surface{};
};

/// Adds a critical spot above those found so far.
inline void extend(ExerciseBoundaries& boundaries, double spot) {
  boundaries = {is_finite(boundaries.low) ? boundaries.low : spot, spot};
}

inline double nearer(const ExerciseBoundaries& boundaries, double spot) {
  return std::abs(boundaries.low - spot) < std::abs(boundaries.high - spot) ? boundaries.low : boundaries.high;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The whole solution for one asset, or for the state of a Diffusion. It owns its data, and any number of threads may
/// read it.
///
/// A spot that it does not cover costs a new solve, from copies of the contract and the model. That calls their
/// callables, so whatever those refer to must then still be alive, and safe to read from that
/// thread.
class Solution {
 public:
  Solution(detail::SolutionParts parts, double error) : parts_(std::move(parts)), error_(error) {}

  [[nodiscard]] double value(double spot) const { return at(spot).value; }
  [[nodiscard]] double delta(double spot) const { return at(spot).delta; }
  [[nodiscard]] double gamma(double spot) const { return at(spot).gamma; }
  [[nodiscard]] double theta(double spot) const { return at(spot).theta; }

  /// The value `time` years from now. It needs Keep::surface.
  [[nodiscard]] double value(double spot, double time) const {
    if (!parts_.surface)
      throw InvalidInput("keep is Keep::today, but must be Keep::surface for a value at a later time");
    check(spot);
    detail::check_range("time", time, 0, parts_.expiry);
    return parts_.surface(spot, time);
  }

  /// The critical spot `time` years from now; of two, the one nearer to today's spot. NaN where there is none.
  [[nodiscard]] double exercise_boundary(double time) const {
    return detail::nearer(exercise_boundaries(time), parts_.spot);
  }

  [[nodiscard]] ExerciseBoundaries exercise_boundaries(double time) const {
    detail::check_range("time", time, 0, parts_.expiry);
    return parts_.boundaries(time);
  }

  /// Whether the answers at this spot come from stored data alone.
  [[nodiscard]] bool covers(double spot) const { return spot > parts_.low && spot < parts_.high; }

  /// The error estimate of the value at today's spot; NaN after one solve of a fixed size.
  [[nodiscard]] double error() const { return error_; }

 private:
  void check(double spot) const {
    const std::optional<detail::Interval>& range = parts_.signed_range;
    range ? detail::check_range("the state", spot, range->low, range->high) : detail::check_amount("spot", spot);
  }

  [[nodiscard]] detail::Sample at(double spot) const {
    check(spot);
    return parts_.today(spot);
  }

  detail::SolutionParts parts_;
  double error_;
};

}  // namespace freebound
