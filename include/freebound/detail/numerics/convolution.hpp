#pragma once

// Discrete convolution by Eigen's FFT, for the jump term of the grids.

#include <algorithm>
#include <bit>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/detail/platform/intrinsics.hpp"
#include "freebound/detail/platform/target.hpp"

#include <unsupported/Eigen/FFT>

namespace freebound::FREEBOUND_DETAIL {

/// Computes out_i = sum over j of kernel(j - i) in_j in O(N log N), for N + 1 points. Only the results at the interior
/// points are valid. After set(), apply() allocates nothing.
template <class Real = double>
class Convolution {
 public:
  /// Sets the kernel, whose entries are for the offsets -N to N.
  void set(std::span<const Real> kernel) {
    const std::size_t cells = kernel.size() / 2;
    fft_.SetFlag(Eigen::FFT<Real>::HalfSpectrum);
    fft_.SetFlag(Eigen::FFT<Real>::Unscaled);
    // Interior points never need the offsets +-N, so a period of 2N does not wrap.
    padded_.assign(std::bit_ceil(2 * cells), 0);
    const std::size_t size = padded_.size();
    for (std::size_t k = 1; k < 2 * cells; ++k)
      padded_[(size + cells - k) % size] = kernel[k] / static_cast<Real>(size);
    spectrum_.resize(size / 2 + 1);
    result_.resize(size);
    fft_.fwd(spectrum_.data(), padded_.data(), static_cast<Eigen::Index>(size));
    kernel_ = spectrum_;
    std::fill(padded_.begin(), padded_.end(), 0);
    apply();
  }

  /// Returns the input buffer. The caller writes its first N + 1 entries, and must leave the rest zero.
  std::span<Real> input() { return padded_; }

  std::span<const Real> apply() {
    const auto size = static_cast<Eigen::Index>(padded_.size());
    fft_.fwd(spectrum_.data(), padded_.data(), size);
    for (std::size_t k = 0; k < spectrum_.size(); ++k) spectrum_[k] *= kernel_[k];
    fft_.inv(result_.data(), spectrum_.data(), size);
    return result_;
  }

 private:
  Eigen::FFT<Real> fft_;
  std::vector<Real> padded_, result_;
  std::vector<std::complex<Real>> kernel_, spectrum_;
};

}  // namespace freebound::FREEBOUND_DETAIL
