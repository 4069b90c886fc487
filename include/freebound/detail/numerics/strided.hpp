#pragma once

// Views of numbers that lie a fixed distance apart in memory, such as one SIMD slot of each element of an array, or one
// line of a grid.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A read-only view of numbers that lie `stride` apart, each multiplied by `factor`. A stride of 0 repeats one number.
struct StridedInput {
  const double* first;
  std::size_t size = 1, stride = 1;
  double factor = 1;

  double operator[](std::size_t i) const { return factor * first[i * stride]; }
  /// Returns a view of the numbers from index `start` up to but excluding `end`.
  [[nodiscard]] StridedInput part(std::size_t start, std::size_t end) const {
    return {first + start * stride, end - start, stride, factor};
  }
};

/// A writable view of numbers that lie `stride` apart.
struct StridedOutput {
  double* first = nullptr;
  std::size_t stride = 1;

  double& operator[](std::size_t i) const { return first[i * stride]; }
  /// Returns a view of the numbers from index `start` on.
  [[nodiscard]] StridedOutput from(std::size_t start) const { return {first + start * stride, stride}; }
};

}  // namespace freebound::FREEBOUND_DETAIL
