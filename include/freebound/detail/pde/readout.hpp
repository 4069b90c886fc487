#pragma once

// Converts today's values along one state into the result that the caller asked for, through Conditions::report.

#include <algorithm>
#include <cstddef>

#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/time_slice.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

inline ExerciseBoundaries boundaries_of(const TimeSlice& slice, const Axis& axis) {
  Interval range = axis.trusted;
  // The condition at a caller's end may hold that one node on the floor, which is no sign of a boundary.
  if (axis.has_given_ends && axis.ends[0] == End::far_field) range.low = std::max(range.low, slice.states[1]);
  if (axis.has_given_ends && axis.ends[1] == End::far_field)
    range.high = std::min(range.high, slice.states[slice.states.size() - 2]);
  return slice.boundaries(range, axis.peaks);
}

/// Returns the state at which the solution is read, which a bump may move.
inline double start_of(const Conditions& conditions, const Axis& axis, const Bump& bump) {
  const double moved = conditions.start(bump);
  return is_finite(moved) ? moved : axis.start;
}

/// Returns the result at one state. `solved` is the slice's own value and Greeks there, with whatever is known of their
/// error.
inline Sample reported(const Sample& solved, double state, const TimeSlice& slice, const Conditions& conditions,
                       const Bump& bump) {
  return conditions.report(
      solved, state, [&](double x) { return slice.at(x); }, bump);
}

/// Returns the whole slice with any event today applied to its values and thetas.
inline TimeSlice reported(const TimeSlice& slice, const Conditions& conditions) {
  TimeSlice result = slice;
  for (std::size_t i = 0; i < slice.states.size(); ++i) {
    const Sample node =
        reported({.value = slice.values[i], .theta = slice.thetas[i]}, slice.states[i], slice, conditions, {});
    result.values[i] = node.value;
    result.thetas[i] = node.theta;
  }
  return result;
}

}  // namespace freebound::FREEBOUND_DETAIL::pde
