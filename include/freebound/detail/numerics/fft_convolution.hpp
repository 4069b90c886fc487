#pragma once

// Discrete convolution by Eigen's FFT, for the jump term of the grids.

#include <algorithm>
#include <bit>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/detail/numerics/convolution.hpp"
#include "freebound/detail/platform/intrinsics.hpp"
#include "freebound/detail/platform/target.hpp"

#include <unsupported/Eigen/FFT>

namespace freebound::FREEBOUND_DETAIL {

template <class Real>
class FftConvolution final : public Convolution {
 public:
  void set(std::span<const Real> kernel) override {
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

  std::span<Real> input() override { return padded_; }

  std::span<const Real> apply() override {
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

template <class Real>
Owned<Convolution> make_convolution() {
  return make_owned<FftConvolution<Real>>();
}

}  // namespace freebound::FREEBOUND_DETAIL
