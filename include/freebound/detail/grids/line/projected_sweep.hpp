#pragma once

// Brennan and Schwartz's solve above a floor, with stored pivots, on one line of nodes in each lane (SIMD slot) of
// Real. The lines are those of an ADI grid, or the options of a chain.

#include <array>
#include <concepts>
#include <cstddef>

#include "freebound/detail/fd/marker.hpp"
#include "freebound/detail/numerics/non_finite.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The right side and the floor at each node i. If `markers` is not null it receives each line's exercise boundary,
/// which is then placed between the nodes, whose `states` must be given.
template <class Lines, class Real>
concept FlooredLines = requires(const Lines lines, std::size_t i) {
  { lines.right(i) } -> std::same_as<Real>;
  { lines.floor(i) } -> std::same_as<Real>;
  { lines.markers } -> std::convertible_to<double*>;
  { lines.states } -> std::convertible_to<const double*>;
};

template <Lanes Real>
class ProjectedSweep {
 public:
  explicit ProjectedSweep(std::size_t longest) : constants_(longest), solved_(longest) {}

  /// Eliminates, and calls finish<Direction>(unknown). That must call unknown(k) for k = 0, 1, ... in turn, which gives
  /// the k-th value that the back substitution finds. The pivots are of type Real if each line has its own, and
  /// `double` if all share them. pivots[0] is for the upward sweep and pivots[1] for the downward one. If both are
  /// given, the larger result is taken at each node, which is right for exercise on any one interval.
  template <Lanes Shared, FlooredLines<Real> Lines, class Finish>
  FREEBOUND_INLINE void solve(const std::array<Span<const Pivot<Shared>>, 2>& pivots, const Lines& lines,
                              const Finish& finish) {
    const std::size_t size = pivots[1].size();
    if (size == 0) return finish.template operator()<Sweep::upward>(sweep<Sweep::upward>(pivots[0], lines));
    Real* const solved = solved_.data();
    const bool is_second = !pivots[0].empty();
    if (is_second) {
      auto upward = sweep<Sweep::upward>(pivots[0], lines);
      for (std::size_t i = 0; i < size; ++i) solved[i] = upward(i);
    }
    auto downward = sweep<Sweep::downward>(pivots[1], lines);
    finish.template operator()<Sweep::downward>(
        [&](std::size_t k) { return is_second ? at_least(solved[size - 1 - k], downward(k)) : downward(k); });
  }

 private:
  /// Eliminates, and returns the back substitution as a function. That must be called with k = 0, 1, ... in turn, and
  /// gives the k-th unknown that the sweep finds.
  template <Sweep Direction, Lanes Shared, class Lines>
  FREEBOUND_INLINE auto sweep(Span<const Pivot<Shared>> pivots, const Lines& lines) {
    const Along<Direction> along{pivots.size()};
    Real* const constants = constants_.data();
    Real constant = 0.0;
    for (std::size_t k = pivots.size(); k-- > 0;)
      constants[k] = constant = pivots[k].constant(lines.right(along(k)), constant);
    if (lines.markers != nullptr) place_markers<Direction>(pivots, lines);
    return [=, last = Real(0.0)](std::size_t k) mutable {
      return last = at_least(lines.floor(along(k)), mul_add(Real(pivots[k].factor), last, constants[k]));
    };
  }

  /// Locates each line's exercise boundary between its nodes, as detail/fd/marker.hpp describes, and adds the resulting
  /// ghost value to the equation of the first unexercised node.
  template <Sweep Direction, Lanes Shared, class Lines>
  FREEBOUND_NOINLINE void place_markers(Span<const Pivot<Shared>> pivots, const Lines lines) {
    const Along<Direction> along{pivots.size()};
    excess_.make_room(pivots.size());
    Real* const excess = excess_.data();
    const auto find_excess = [&](std::size_t k) {
      return excess[k] =
                 mul_add(Real(pivots[k].factor), lines.floor(along(k - 1)), constants_[k]) - lines.floor(along(k));
    };
    Real is_stopped = 1.0;
    Real stopped = 0.0;
    std::size_t end = 1;
    for (; end + 2 < pivots.size() && any(is_stopped > 0.0); ++end)
      stopped += is_stopped = select(find_excess(end) <= 0.0, is_stopped, 0.0);
    for (const std::size_t k : {end, end + 1}) find_excess(k);
    for (std::size_t line = 0; line < lane_count<Real>; ++line) {
      lines.markers[line] = unset;
      if (lane(stopped, line) == 0) continue;
      const auto factor = [&](std::size_t k) {
        return lane(pivots[k].factor, std::same_as<Shared, double> ? 0 : line);
      };
      const Marker marker = place_marker(
          static_cast<std::size_t>(lane(stopped, line)), [&](std::size_t k) { return lines.states[along(k)]; },
          [&](std::size_t k) {
            return Eliminated<double>{factor(k), lane(excess[k], line)};
          });
      Real& first = constants_[marker.first_free];
      set_lane(first, line, lane(first, line) + factor(marker.first_free) * marker.ghost);
      lines.markers[line] = marker.state;
    }
  }

  Array<Real> constants_, solved_, excess_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
