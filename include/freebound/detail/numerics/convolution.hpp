#pragma once

// Discrete convolution, for the jump term of the grids. fft_convolution.hpp implements it with Eigen's FFT. The two are
// apart so that the grids can be compiled without reading Eigen.

#include <span>

#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Computes out_i = sum over j of kernel(j - i) in_j in O(N log N), for N + 1 points. Only the results at the interior
/// points are valid. After set(), apply() allocates nothing.
class Convolution {
 public:
  virtual ~Convolution() = default;
  /// Sets the kernel, whose entries are for the offsets -N to N.
  virtual void set(std::span<const double> kernel) = 0;
  /// Returns the input buffer. The caller writes its first N + 1 entries, and must leave the rest zero.
  virtual std::span<double> input() = 0;
  virtual std::span<const double> apply() = 0;
};

/// Real must be double. This is a template only so that a program without jumps need not compile the FFT.
template <class Real>
Owned<Convolution> make_convolution();

}  // namespace freebound::FREEBOUND_DETAIL
