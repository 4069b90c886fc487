#pragma once

// Views of one lane of an array of packs, or one line of a grid.

#include <cstddef>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Numbers that lie `stride` apart, each read times `factor`. A stride of 0 repeats one number.
struct StridedInput {
  const double* first;
  std::size_t size = 1, stride = 1;
  double factor = 1;

  double operator[](std::size_t i) const { return factor * first[i * stride]; }
};

struct StridedOutput {
  double* first = nullptr;
  std::size_t stride = 1;

  double& operator[](std::size_t i) const { return first[i * stride]; }
};

}  // namespace freebound::FREEBOUND_DETAIL
