#pragma once

// What `solve` returns for a model of one state: the value and Greeks as functions of the spot, and the exercise
// boundary as a function of time. The solutions for several states are in results/solution_nd.hpp.

#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/core/sample.hpp"
#include "freebound/detail/numerics/metric.hpp"

namespace freebound {

/// Which values `solve` stores in the solution that it returns.
enum class Keep {
  today,   ///< Only today's values, whose memory grows with the number of nodes. This is the default.
  surface  ///< The values at every time step, for `Solution::value(spot, time)`. It needs a model of one state.
};

/// The lowest and highest spots at which the regions of holding and of exercising meet, at one time. The two are equal
/// if there is one boundary. Both are NaN if the method finds none in the range that it covers.
struct ExerciseBoundaries {
  double low = detail::unset;   ///< The lowest early-exercise boundary, as a spot.
  double high = detail::unset;  ///< The highest early-exercise boundary, as a spot.
};

/// What `solve` shows an observer: a Grid's values at expiry, and then after each time step. The two lists last only
/// until the observer returns.
struct GridStep {
  double time = 0;                   ///< The time that the solve has gone back to, in years from today.
  std::span<const double> nodes{};   ///< The spots at the nodes, in ascending order, with both ends.
  std::span<const double> values{};  ///< The value at each node. On a date, it is that just before the date's events.
  std::size_t iterations = 0;        ///< The early-exercise solver's iterations in this step, as in fd::LcpResult.
  /// The residuals that they left, as in fd::LcpResult, summed over the step's stages. It is NaN where `Grid<>` places
  /// the exercise boundary between nodes, since it then alters one equation.
  double residual = 0;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// What a Grid tells of the mesh on which it solved.
struct MeshUsed {
  std::vector<double> nodes{}, values{}, times{};
  std::size_t iterations = 0;
};

/// The functions through which a Solution reads a method's results, whatever the method stores to compute them.
struct SolutionParts {
  double spot = unset, expiry = unset;
  double low = 0, high = max_amount;       ///< The stored results cover the spots between these two.
  std::optional<Interval> signed_range{};  ///< The range of a state that may be negative; empty for a spot.
  std::function<Sample(double spot)> today{};
  std::function<ExerciseBoundaries(double time)> boundaries{};
  std::function<double(double spot, double time)> surface{};
  MeshUsed mesh{};
};

/// Adds an exercise boundary at a spot above those found so far.
inline void extend(ExerciseBoundaries& boundaries, double spot) {
  boundaries = {is_finite(boundaries.low) ? boundaries.low : spot, spot};
}

inline double nearer(const ExerciseBoundaries& boundaries, double spot) {
  return std::abs(boundaries.low - spot) < std::abs(boundaries.high - spot) ? boundaries.low : boundaries.high;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The result of `solve` for one asset, or for the state of a Diffusion: the value and Greeks at any spot, and the
/// exercise boundary at any time. It owns its data, and any number of threads may read it. A spot or time that is out
/// of range throws InvalidInput.
///
/// A spot that the solution does not cover (see `covers`) costs a new solve, from its own copies of the contract and
/// the model. That solve calls their callables, so anything that those refer to must still be alive, and safe to read
/// from the calling thread.
class Solution {
 public:
  /// For the library's own use. Call `solve` to get a solution.
  Solution(detail::SolutionParts parts, double error) : parts_(std::move(parts)), error_(error) {}

  /// Returns today's value at this spot.
  [[nodiscard]] double value(double spot) const { return at(spot).value; }
  /// Returns today's delta at this spot: the derivative of the value with respect to the spot.
  [[nodiscard]] double delta(double spot) const { return at(spot).delta; }
  /// Returns today's gamma at this spot: the second derivative of the value with respect to the spot.
  [[nodiscard]] double gamma(double spot) const { return at(spot).gamma; }
  /// Returns today's theta at this spot: the change in value per year of calendar time.
  [[nodiscard]] double theta(double spot) const { return at(spot).theta; }

  /// Returns the value at this spot, `time` years from today, up to expiry. It throws InvalidInput unless `solve` was
  /// given Keep::surface.
  [[nodiscard]] double value(double spot, double time) const {
    if (!parts_.surface)
      throw InvalidInput("keep is Keep::today, but must be Keep::surface for a value at a later time");
    check(spot);
    detail::check_range("time", time, 0, parts_.expiry);
    return parts_.surface(spot, time);
  }

  /// Returns the early-exercise boundary, as a spot, `time` years from today. If there are two, it returns the one
  /// nearer today's spot, and if there is none, NaN.
  [[nodiscard]] double exercise_boundary(double time) const {
    return detail::nearer(exercise_boundaries(time), parts_.spot);
  }

  /// Returns the lowest and highest early-exercise boundaries, `time` years from today.
  [[nodiscard]] ExerciseBoundaries exercise_boundaries(double time) const {
    detail::check_range("time", time, 0, parts_.expiry);
    return parts_.boundaries(time);
  }

  /// Returns whether the results at this spot come from stored data alone, without a new solve.
  [[nodiscard]] bool covers(double spot) const { return spot > parts_.low && spot < parts_.high; }

  /// Returns the estimated absolute error of the value at today's spot. It is NaN after one solve of a fixed size.
  [[nodiscard]] double error() const { return error_; }

  /// Returns the spots at a Grid's nodes today, in ascending order and with both ends. After a tolerance they are those
  /// of the finest mesh. This list and the next two are empty if no Grid was needed or named.
  [[nodiscard]] const std::vector<double>& nodes() const& { return parts_.mesh.nodes; }
  /// Returns today's value at each node.
  [[nodiscard]] const std::vector<double>& values() const& { return parts_.mesh.values; }
  /// Returns the times at which the steps begin and end, in ascending order from today to the expiry.
  [[nodiscard]] const std::vector<double>& times() const& { return parts_.mesh.times; }
  /// Returns the iterations that the early-exercise solver took on that mesh, in all its steps. They are counted as in
  /// fd::LcpResult, and there are none if exercise was never tried.
  [[nodiscard]] std::size_t iterations() const { return parts_.mesh.iterations; }

  /// Returns a copy of the nodes, from a solution that is about to be destroyed.
  [[nodiscard]] std::vector<double> nodes() const&& { return nodes(); }
  /// Returns a copy of the values, likewise.
  [[nodiscard]] std::vector<double> values() const&& { return values(); }
  /// Returns a copy of the times, likewise.
  [[nodiscard]] std::vector<double> times() const&& { return times(); }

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
