#pragma once

// A tridiagonal matrix, and the Thomas algorithm as a function of its own. The elimination is the one that every grid
// uses, in detail/numerics/tridiagonal.hpp.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string_view>
#include <vector>

#include "freebound/detail/core/sample.hpp"
#include "freebound/detail/fd/list_checks.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"
#include "freebound/fd/vector.hpp"

namespace freebound {

namespace fd {
/// A tridiagonal matrix of n rows. Row i of A u is
///
///     lower[i - 1] u[i - 1] + diagonal[i] u[i] + upper[i] u[i + 1].
struct Tridiagonal {
  Vector lower{};     ///< The n - 1 entries below the diagonal.
  Vector diagonal{};  ///< The n entries on the diagonal.
  Vector upper{};     ///< The n - 1 entries above the diagonal.
};
}  // namespace fd

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Checks the system A u = b, and returns its rows.
inline Array<Row<double>> rows_of(const fd::Tridiagonal& a, const fd::Vector& b) {
  constexpr double largest = 1e150;  // A product of two entries cannot then overflow.
  const auto check = [](std::string_view field, const fd::Vector& list, double length) {
    check_length(field, list, length, length);
    check_entries(field, list, -largest, largest);
  };
  check_length("diagonal", a.diagonal, 1, max_amount);
  const std::size_t size = a.diagonal.size();
  check("lower", a.lower, static_cast<double>(size - 1));
  check("diagonal", a.diagonal, static_cast<double>(size));
  check("upper", a.upper, static_cast<double>(size - 1));
  check("b", b, static_cast<double>(size));
  Array<Row<double>> rows(size);
  for (std::size_t i = 0; i < size; ++i)
    rows[i] = {i > 0 ? a.lower[i - 1] : 0, a.diagonal[i], i + 1 < size ? a.upper[i] : 0, b[i]};
  return rows;
}

/// Refuses a solution that does not satisfy its equations nearly to rounding, as after a pivot at or near zero. It also
/// refuses one so large that the right sides are lost in its rounding, which shows that the matrix is singular.
inline void check_solved(Span<const Row<double>> rows, Span<const double> u) {
  constexpr double most_backward_error = 1e-10;  // A stable elimination leaves a few times 1e-16.
  double largest = 0;
  for (const double value : u) largest = std::max(largest, std::abs(value));
  bool is_solved = true;
  bool is_determined = largest == 0;
  for (std::size_t i = 0; i < u.size(); ++i) {
    const Row<double>& row = rows[i];
    const double size = (std::abs(row.lower) + std::abs(row.centre) + std::abs(row.upper)) * largest;
    const double excess = excess_of<double>(row, u, i);
    is_solved &=
        is_finite(excess) && std::abs(excess) <= most_backward_error * size + std::numeric_limits<double>::min();
    is_determined |= std::abs(row.right) > 4 * epsilon * size;
  }
  if (!is_solved || !is_determined)
    throw InvalidInput(
        "a pivot is zero, or nearly: the Thomas algorithm exchanges no rows, so diagonal should dominate lower and "
        "upper");
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

namespace fd {
inline namespace FREEBOUND_TARGET {

/// Solves A u = b by the Thomas algorithm, and returns u. The algorithm does not pivot, so the matrix should be
/// diagonally dominant, or symmetric and positive definite.
///
/// @throws InvalidInput if a length is wrong, an entry is not finite, or a pivot is so small that u would be wrong.
inline std::vector<double> thomas(const Tridiagonal& a, const Vector& b) {
  constexpr auto last_first = detail::Sweep::downward;  // The textbook's back substitution starts at the last row.
  const detail::Array<detail::Row<double>> rows = detail::rows_of(a, b);
  detail::Array<detail::Eliminated<double>> eliminated(rows.size());
  std::vector<double> u(rows.size());
  detail::eliminate<last_first, double, 1>(eliminated, [&](std::size_t i) { return rows[i]; });
  detail::substitute<last_first, double>(eliminated, [&](std::size_t i, double solved) { return u[i] = solved; });
  detail::check_solved(rows, u);
  return u;
}

}  // namespace FREEBOUND_TARGET
}  // namespace fd
}  // namespace freebound
