#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "freebound/grid/problem.hpp"
#include "freebound/numerics/tridiagonal.hpp"

namespace freebound::detail {

/// Early exercise within a solve of weight w:  (1 - w A) y = x + w (after - before),  y >= floor,  after >= 0,
/// where `before` and `after` are the constraint's multipliers. They may be the same array.
struct Constraint {
  const double* floor;
  const double* before;
  double* after;
  bool is_solved = false;  ///< the lines hold the y that solves (1 - w A) y = x, in place of x

  [[nodiscard]] Constraint from(std::size_t node) const {
    return {floor + node, before + node, after + node, is_solved};
  }
};

/// Solves (1 + weighted) y = x along neighbouring grid lines, one to a lane; weighted(i) is a node's stencil times -w.
template <Lanes Real>
class LineSolver {
 public:
  explicit LineSolver(std::size_t longest) : work_(longest), solved_(longest), right_(longest) {}

  template <class Weighted>
  void solve(double* values, std::size_t stride, std::size_t size, const Weighted weighted) {
    solve_tridiagonal(
        std::span(work_).first(size),
        [=](std::size_t i) { return equation(weighted(i), load<Real>(values + i * stride)); },
        [=](std::size_t i, const Real& y) {
          store(values + i * stride, y);
          return y;
        });
  }

  /// By Brennan and Schwartz's sweep from the end where the region lies, or by the larger of both.
  template <class Weighted>
  void solve(double* values, std::size_t stride, std::size_t size, const Weighted weighted, const Constraint constraint,
             double weight, Region region) {
    const std::span work = std::span(work_).first(size);
    const auto given = [=](std::size_t i) { return load<Real>(values + i * stride); };
    Real* const right = right_.data();
    const auto row = [=](std::size_t i) {
      const Stencil<Real> stencil = weighted(i);
      right[i] = mul_add(-weight, load<Real>(constraint.before + i * stride), given(i));
      if (constraint.is_solved)
        right[i] += stencil(given(i > 0 ? i - 1 : i), given(i), given(i + 1 < size ? i + 1 : i));
      return equation(stencil, right[i]);
    };
    const auto floor = [=](std::size_t i) { return load<Real>(constraint.floor + i * stride); };
    Real* const solved = solved_.data();
    if (region != Region::high)
      solve_tridiagonal(work, row, [=](std::size_t i, const Real& y) { return solved[i] = at_least(floor(i), y); });
    if (region != Region::low) {
      solve_tridiagonal<Sweep::downward>(work, row, [=](std::size_t i, const Real& y) {
        const Real clamped = at_least(floor(i), y);
        solved[i] = region == Region::high ? clamped : at_least(solved[i], clamped);
        return clamped;
      });
    }
    const double over_weight = 1 / weight;
    for (std::size_t i = 0; i < size; ++i) {
      const Real excess =
          solved[i] + weighted(i)(solved[i > 0 ? i - 1 : i], solved[i], solved[i + 1 < size ? i + 1 : i]) - right[i];
      store(constraint.after + i * stride, select(solved[i] > floor(i), 0.0, max(excess * over_weight, 0.0)));
      store(values + i * stride, solved[i]);
    }
  }

 private:
  FREEBOUND_INLINE static Equation<Real> equation(const Stencil<Real>& weighted, const Real& right) {
    return {weighted.lower, 1.0 + weighted.centre, weighted.upper, right};
  }

  std::vector<Eliminated<Real>> work_;
  std::vector<Real> solved_, right_;
};

}  // namespace freebound::detail
