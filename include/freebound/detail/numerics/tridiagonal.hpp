#pragma once

// Three-point stencils and the Thomas algorithm for tridiagonal systems. Elimination and back substitution are separate
// steps, so that an early-exercise solver can act between them or during the second. Real is `double`, or a SIMD pack
// in which each slot (lane) holds a separate system.

#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Added to the values before a solve, this keeps their tails out of the subnormal range, where arithmetic is slow.
inline constexpr double tail_dust = 1e-200;

/// The weights of a node and its two neighbours.
template <Lanes Real>
struct Stencil {
  Real lower, centre, upper;

  FREEBOUND_INLINE Real operator()(const Real& below, const Real& here, const Real& above) const {
    return mul_add(lower, below, mul_add(upper, above, centre * here));
  }
  FREEBOUND_INLINE friend Stencil operator+(const Stencil& a, const Stencil& b) {
    return {a.lower + b.lower, a.centre + b.centre, a.upper + b.upper};
  }
  FREEBOUND_INLINE friend Stencil operator*(const Real& factor, const Stencil& a) {
    return {factor * a.lower, factor * a.centre, factor * a.upper};
  }
};

/// Returns the same stencil in every lane.
template <Lanes Real>
FREEBOUND_INLINE Stencil<Real> broadcast(const Stencil<double>& stencil) {
  return {stencil.lower, stencil.centre, stencil.upper};
}

/// Returns the stencil of d/dx. `below` and `above` are the signed steps x_i - x_(i-1) and x_(i+1) - x_i.
template <Lanes Real>
FREEBOUND_INLINE Stencil<Real> first_derivative(const Real& below, const Real& above) {
  const Real scale = 1.0 / (below * above * (below + above));
  const Real lower = -above * above * scale;
  const Real upper = below * below * scale;
  return {lower, -lower - upper, upper};
}

/// Returns the stencil of d2/dx2, for the same steps.
template <Lanes Real>
FREEBOUND_INLINE Stencil<Real> second_derivative(const Real& below, const Real& above) {
  const Real scale = 2.0 / (below * above * (below + above));
  return {above * scale, -(below + above) * scale, below * scale};
}

/// One equation: lower u_(i-1) + centre u_i + upper u_(i+1) = right.
template <Lanes Real>
struct Row {
  Real lower, centre, upper, right;
};

/// Returns the left side of equation i less its right side.
template <Lanes Real>
FREEBOUND_INLINE Real excess_of(const Row<Real>& row, Span<const Real> u, std::size_t i) {
  const Stencil<Real> left{row.lower, row.centre, row.upper};
  return left(i > 0 ? u[i - 1] : 0.0, u[i], i + 1 < u.size() ? u[i + 1] : 0.0) - row.right;
}

/// An equation after elimination: u_i = constant + factor u_(neighbour solved before it).
template <Lanes Real>
struct Eliminated {
  Real factor, constant;
};

/// The order in which the back substitution finds the unknowns. Elimination runs the opposite way.
enum class Sweep { upward, downward };

/// Maps k to the index of the node that the back substitution reaches k-th.
template <Sweep Direction>
struct Along {
  std::size_t size;

  FREEBOUND_INLINE std::size_t operator()(std::size_t k) const { return Direction == Sweep::upward ? k : size - 1 - k; }
};

/// What elimination does to one row, whatever its right side b. The row becomes  u = c + factor u_ahead,  with
/// c = inverse b + carry c_behind.  "Behind" is the row eliminated before this one, and "ahead" the one after it.
template <Lanes Real>
struct Pivot {
  Real inverse, carry, factor;

  /// Returns the constant c. The right side may be a pack whose lanes all share this pivot.
  template <Lanes Right>
  [[nodiscard]] FREEBOUND_INLINE Right constant(const Right& right, const Right& constant_behind) const {
    return mul_add(Right(carry), constant_behind, kept_apart(inverse * right));
  }
};

/// Gaussian elimination of a tridiagonal matrix, which every solver below shares. `row_at(i)` is called once for each
/// row, and gives a Stencil or a Row; the first row's lower weight and the last row's upper one are ignored.
/// `take(k, row, inverse, carry, factor)` receives the Pivot of the unknown that the sweep finds k-th. It comes in
/// three parts because GCC copies a struct of packs through memory, which is several times as slow.
///
/// Pivots are computed as ratios of successive leading minors. The minors' recurrence has no division, which keeps the
/// slowest instruction off the chain of dependencies. The minors start again from 1 every RescalePeriod rows, so
/// that they cannot overflow. With a period of 1 this is the textbook recurrence, which takes fewer multiplications.
template <Sweep Direction, Lanes Real, std::size_t RescalePeriod, std::invocable<std::size_t> Rows, class Take>
FREEBOUND_INLINE void for_each_pivot(std::size_t size, Rows&& row_at, const Take& take) {
  constexpr bool upward = Direction == Sweep::upward;
  const Along<Direction> along{size};
  Real minor = 1.0;
  Real coupled_minor = 0.0;  // the minor before it, times the last row's coupling to this one
  for (std::size_t k = size; k-- > 0;) {
    const auto row = row_at(along(k));
    const Real& behind = upward ? row.upper : row.lower;
    const Real& ahead = upward ? row.lower : row.upper;
    const Real next_minor = mul_add(row.centre, minor, behind * coupled_minor);
    const Real inverse = minor / next_minor;
    const Real factor = -ahead * inverse;
    take(k, row, inverse, -behind * inverse, factor);
    if (k % RescalePeriod == 0) {
      coupled_minor = factor;
      minor = 1.0;
    } else {
      coupled_minor = -ahead * minor;
      minor = next_minor;
    }
  }
}

/// Stores the pivots of the matrix 1 + A, to solve for many right sides. `row_of_a(i)` gives a row of A.
template <Sweep Direction, Lanes Real, std::size_t RescalePeriod = 1, std::invocable<std::size_t> Rows>
FREEBOUND_INLINE void factorise(Span<Pivot<Real>> pivots, const Rows& row_of_a) {
  const auto row_at = [&](std::size_t i) {
    Stencil<Real> row = row_of_a(i);
    row.centre += 1.0;
    return row;
  };
  const auto keep = [=](std::size_t k, const Stencil<Real>& /*row*/, const Real& inverse, const Real& carry,
                        const Real& factor) {
    pivots[k] = {inverse, carry, factor};
  };
  for_each_pivot<Direction, Real, RescalePeriod>(pivots.size(), row_at, keep);
}

/// With pivots up to this size, and down to its inverse, the minors need start again only every eight rows.
inline constexpr double largest_pivot = 1e30;

/// The elimination half of the Thomas algorithm, for work.size() equations. work[k] receives the eliminated row of the
/// unknown that is found k-th.
template <Sweep Direction, Lanes Real, std::size_t RescalePeriod = 8, std::invocable<std::size_t> Rows>
FREEBOUND_INLINE void eliminate(Span<Eliminated<Real>> work, Rows&& equation) {
  Real constant = 0.0;
  for_each_pivot<Direction, Real, RescalePeriod>(
      work.size(), equation,
      [&](std::size_t k, const Row<Real>& row, const Real& inverse, const Real& carry, const Real& factor) {
        constant = mul_add(carry, constant, row.right * inverse);
        work[k] = {factor, constant};
      });
}

/// The back substitution of the Thomas algorithm. `settle(i, u)` receives each unknown and returns the value from which
/// the next is found, so it may impose a floor.
template <Sweep Direction, Lanes Real, std::invocable<std::size_t, Real> Settle>
FREEBOUND_INLINE void substitute(Span<Eliminated<Real>> work, Settle&& settle) {
  const Along<Direction> along{work.size()};
  Real solved = 0.0;
  for (std::size_t k = 0; k < work.size(); ++k)
    solved = settle(along(k), mul_add(work[k].factor, solved, work[k].constant));
}

/// Thomas' algorithm. It does not pivot, so the matrix should be diagonally dominant.
template <Sweep Direction = Sweep::upward, Lanes Real, std::invocable<std::size_t> Rows,
          std::invocable<std::size_t, Real> Settle>
FREEBOUND_INLINE void solve_tridiagonal(Span<Eliminated<Real>> work, Rows&& equation, Settle&& settle) {
  eliminate<Direction>(work, equation);
  substitute<Direction>(work, settle);
}

/// Solves with stored pivots and no scratch memory. The right side of row i is the Real at `values + i * stride`, and
/// the solution replaces it.
template <Sweep Direction, Lanes Real, Lanes Shared>
FREEBOUND_INLINE void solve_in_place(Span<const Pivot<Shared>> pivots, double* values, std::size_t stride) {
  const Along<Direction> along{pivots.size()};
  const auto at = [=](std::size_t k) { return values + along(k) * stride; };
  Real last = 0.0;
  for (std::size_t k = pivots.size(); k-- > 0;) store(at(k), last = pivots[k].constant(load<Real>(at(k)), last));
  for (std::size_t k = 1; k < pivots.size(); ++k)
    store(at(k), last = mul_add(Real(pivots[k].factor), last, load<Real>(at(k))));
}

}  // namespace freebound::FREEBOUND_DETAIL
