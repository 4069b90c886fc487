#pragma once

// Discretises the jump term of a jump-diffusion or Levy model,
//
//     Int (V(x e^y) - V(x)) nu(dy),
//
// where nu is the Levy measure of the jumps y in ln x. The mesh must be uniform in ln x, so that the FFT applies.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/mesh_end.hpp"
#include "freebound/detail/numerics/convolution.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The jump term in two parts: a convolution, and a variance, drift and discount rate that the tridiagonal operator
/// must add to its own.
///
/// The value after a jump is interpolated by a cubic through four nodes. Jumps shorter than a cell, of which there may
/// be infinitely many, are replaced by their variance and skew. The mean and variance of the frequent short jumps are
/// also "lent": added to the tridiagonal part and subtracted from the convolution. That leaves the sum unchanged, and
/// makes the fixed-point iteration on the convolution converge quickly.
template <class FftReal>  // a template, so that a file without jumps does not compile the FFT
class JumpIntegral {
 public:
  double variance = 0, drift = 0, discount = 0;

  /// Builds the convolution's kernel. `step` is the mesh step in ln x, and is negative if the mesh runs downwards. The
  /// jumps that are not lent have a total intensity of at most `rare`. `leaves_drift` says that the drift which
  /// compensates the jumps is left to the tridiagonal part, rather than absorbed by a moving mesh.
  void set(const pde::JumpMeasure& jumps, const Bump& bump, std::size_t cells, double step, double rare,
           bool leaves_drift) {
    cells_ = static_cast<std::ptrdiff_t>(cells);
    kernel_.assign(2 * cells + 1, 0.0);
    far_ = {};
    variance = sharpening_ = 0;
    jumps.for_each_jump(bump, std::abs(step),
                        [&](double jump, double second_moment) { add_jump(jump, second_moment, step); });
    if (leaves_drift) sharpen_drift();
    weight(0) = 0;
    lend_short_jumps(step, rare);
    sum_tails(step);
    convolution_->set(kernel_);
    size_ = 0;
    for (const double entry : kernel_) size_ += std::abs(entry);
  }

  /// Returns the sum of the absolute values of the kernel's weights.
  [[nodiscard]] double size() const { return size_; }

  /// Returns the buffer into which the caller writes the values at the nodes before apply().
  Span<double> input() { return convolution_->input(); }

  /// Computes the convolution at the interior nodes. Past each end, the value follows the straight line in `beyond`.
  ///
  /// `gaps` holds how far each line lies above the value at its end, as where an American is exercised on a barrier.
  /// The input there must be midway between the two. Only a jump crosses such a gap, so what the drift's third
  /// difference makes of it is taken out again, or the error would be first order.
  void apply(Span<const double> states, const std::array<Line<double>, 2>& beyond, const std::array<double, 2>& gaps,
             Span<double> result) {
    const Span<const double> inside = convolution_->apply();
    const std::size_t last = states.size() - 1;
    for (std::size_t i = 1; i < last; ++i) {
      const Line<double>& before = tails_[0][i];
      const Line<double>& after = tails_[1][last - i];
      result[i] = inside[i] + before.constant * beyond[0].constant + after.constant * beyond[1].constant +
                  states[i] * (before.slope * beyond[0].slope + after.slope * beyond[1].slope);
    }
    result[2] += sharpening_ * gaps[0] / 2;
    result[last - 2] -= sharpening_ * gaps[1] / 2;
  }

  /// The transpose of apply(): given `weights` on its results, writes the weights on the input, and returns those on
  /// the lines beyond the ends. The transpose of a convolution is the same convolution on the mesh turned round.
  std::array<Line<double>, 2> apply_transposed(Span<const double> states, Span<const double> weights,
                                               Span<double> result) {
    std::reverse_copy(weights.begin(), weights.end(), input().begin());
    const Span<const double> turned = convolution_->apply();
    std::reverse_copy(turned.begin(), turned.begin() + states.size(), result.begin());
    std::array<Line<double>, 2> beyond;
    for (std::size_t i = 1, last = states.size() - 1; i < last; ++i) {
      for (std::size_t side = 0; side < 2; ++side) {
        const Line<double>& tail = tails_[side][side == 0 ? i : last - i];
        beyond[side].constant += weights[i] * tail.constant;
        beyond[side].slope += weights[i] * states[i] * tail.slope;
      }
    }
    return beyond;
  }

 private:
  double& weight(std::ptrdiff_t offset) { return kernel_[static_cast<std::size_t>(cells_ + offset)]; }

  void add_jump(double jump, double second_moment, double step) {
    const double position = jump / step;
    const std::ptrdiff_t side = position < 0 ? -1 : 1;
    if (std::abs(position) < 1) {
      variance += second_moment;
      const double skew = second_moment * std::abs(position) / (6 * step * step);
      weight(-side) -= skew;
      weight(side) -= 3 * skew;
      weight(2 * side) += skew;
    } else if (std::abs(position) < static_cast<double>(cells_ - 2)) {
      constexpr std::array<double, 4> nodes{-1, 0, 1, 2};
      const double cell = std::floor(position);
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        weight(static_cast<std::ptrdiff_t>(cell + nodes[j])) +=
            second_moment / (jump * jump) * lagrange_weight(nodes, j, position - cell);
      }
    } else {
      Line<double>& beyond = far_[side < 0 ? 0 : 1];
      beyond.constant += second_moment / (jump * jump);
      beyond.slope += second_moment / (jump * jump) * std::exp(jump);
    }
  }

  /// The drift that compensates the jumps' mean can be huge, and the tridiagonal part takes it by a central difference.
  /// This function adds a third difference to the kernel, which cancels the central difference's leading error.
  void sharpen_drift() {
    double mean = 0;
    for (std::ptrdiff_t k = 1; k <= cells_; ++k) mean += static_cast<double>(k) * (weight(k) - weight(-k));
    sharpening_ = mean / 12;
    for (const std::ptrdiff_t side : {-1, 1}) {
      weight(2 * side) += static_cast<double>(side) * sharpening_;
      weight(side) -= static_cast<double>(side) * 2 * sharpening_;
    }
  }

  void lend_short_jumps(double step, double rare) {
    discount = far_[0].constant + far_[1].constant;
    std::ptrdiff_t longest = cells_;
    for (; longest > 2 && discount + weight(longest) + weight(-longest) <= rare; --longest)
      discount += weight(longest) + weight(-longest);
    std::array<double, 3> moments{};
    for (std::ptrdiff_t k = -longest; k <= longest; ++k) {
      const auto offset = static_cast<double>(k);
      moments = {moments[0] + weight(k), moments[1] + offset * weight(k), moments[2] + offset * offset * weight(k)};
    }
    weight(1) -= (moments[2] + moments[1]) / 2;
    weight(-1) -= (moments[2] - moments[1]) / 2;
    weight(0) = moments[2] - moments[0];
    variance += moments[2] * step * step;
  }

  /// Fills tails_[side][n] with two sums over the jumps of more than n cells: of their intensity, and of their
  /// intensity times e^y. The total sets the drift, so that a V which is linear in x is exact on this very mesh.
  void sum_tails(double step) {
    drift = discount - weight(0);
    for (std::size_t side = 0; side < 2; ++side) {
      tails_[side].resize(static_cast<std::size_t>(cells_) + 1);
      Line<double> sum = far_[side];
      for (std::ptrdiff_t n = cells_; n > 0; --n) {
        tails_[side][static_cast<std::size_t>(n)] = sum;
        const std::ptrdiff_t offset = side == 0 ? -n : n;
        sum.constant += weight(offset);
        sum.slope += weight(offset) * std::exp(static_cast<double>(offset) * step);
      }
      drift -= sum.slope;
    }
  }

  std::ptrdiff_t cells_ = 0;
  double size_ = 0;
  double sharpening_ = 0;  // the third difference's weight at two cells up
  Array<double> kernel_;
  std::array<Line<double>, 2> far_;
  std::array<Array<Line<double>>, 2> tails_;
  Owned<Convolution> convolution_ = make_convolution<FftReal>();
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
