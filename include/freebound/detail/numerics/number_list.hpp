#pragma once

// A short list of numbers that usually needs no allocation. It holds a solve's value, Greeks and further sensitivities.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A list of any length whose first `Usual` numbers are always there and need no allocation. A number that was never
/// set reads as zero.
template <std::size_t Usual>
struct NumberList {
  std::array<double, Usual> usual{};
  Array<double> further{};

  [[nodiscard]] std::size_t size() const { return Usual + further.size(); }

  double operator[](std::size_t k) const { return k < Usual ? usual[k] : (k < size() ? further[k - Usual] : 0); }

  /// Returns a reference to the number at k. The list grows to hold it.
  double& at(std::size_t k) {
    if (k >= size()) further.resize(k + 1 - Usual);
    return k < Usual ? usual[k] : further[k - Usual];
  }

  /// Returns the list of f(a[k], b[k]).
  template <std::invocable<double, double> Function>
  friend NumberList combined(const NumberList& a, const NumberList& b, const Function& f) {
    NumberList result;
    for (std::size_t k = 0; k < Usual; ++k) result.usual[k] = f(a.usual[k], b.usual[k]);
    if (a.further.empty() && b.further.empty()) return result;
    for (std::size_t k = std::max(a.size(), b.size()); k-- > Usual;) result.at(k) = f(a[k], b[k]);
    return result;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
