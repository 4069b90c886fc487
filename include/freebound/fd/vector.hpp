#pragma once

// The list of numbers that the toolkit's functions take, to which a caller's own vectors convert.

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <utility>
#include <vector>

#include "freebound/detail/core/checks.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
/// Holds for a type that has a size, and a number at each index.
template <class List>
concept ListOfNumbers = requires(const List& list) {
  { list[std::size(list)] } -> std::convertible_to<double>;
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The finite-difference toolkit, which `<freebound/fd.hpp>` brings.
namespace fd {

/// A `std::vector<double>` that can be made from any list of numbers: an array, a span, a list in braces, or one of
/// Eigen's vectors, rows or expressions. It holds a copy, so the original may be a temporary.
class Vector : public std::vector<double> {
 public:
  /// Makes an empty list.
  Vector() = default;
  /// Copies a list in braces.
  Vector(std::initializer_list<double> numbers) : std::vector<double>(numbers) {}
  /// Takes over a vector that is no longer needed.
  Vector(std::vector<double>&& numbers) noexcept : std::vector<double>(std::move(numbers)) {}
  /// Copies anything that has a size and can be indexed.
  template <detail::ListOfNumbers List>
  Vector(const List& numbers) : std::vector<double>(static_cast<std::size_t>(std::size(numbers))) {
    using Index = decltype(std::size(numbers));
    for (std::size_t i = 0; i < size(); ++i) (*this)[i] = static_cast<double>(numbers[static_cast<Index>(i)]);
  }
};

}  // namespace fd
}  // namespace freebound
