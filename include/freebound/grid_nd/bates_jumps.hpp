#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "freebound/grid/terms/jump_integral.hpp"
#include "freebound/grid_nd/field.hpp"

namespace freebound::detail {

/// Cubic interpolation from one set of nodes to another, with the weights found once.
class Resampler {
 public:
  Resampler() = default;
  Resampler(std::span<const double> from, std::span<const double> to) {
    for (const double x : to) {
      Entry entry{stencil_start(find_cell(from, x), 4, 0, from.size()), {}};
      for (std::size_t j = 0; j < 4; ++j) entry.weights[j] = lagrange_weight(from.subspan(entry.start, 4), j, x);
      entries_.push_back(entry);
    }
  }

  /// The value at target node i, where source node j holds values[j * stride].
  double operator()(std::size_t i, const double* values, std::size_t stride) const {
    const Entry& entry = entries_[i];
    const double* const first = values + entry.start * stride;
    return entry.weights[0] * first[0] + entry.weights[1] * first[stride] + entry.weights[2] * first[2 * stride] +
           entry.weights[3] * first[3 * stride];
  }

 private:
  struct Entry {
    std::size_t start;
    std::array<double, 4> weights;
  };
  std::vector<Entry> entries_;
};

/// The jump term on Heston's stretched mesh: each line of equal variance goes to an even mesh, through the FFT, and
/// back.
class BatesJumps {
 public:
  /// `rebates` are what a jump past the first or last node pays, where that is a barrier.
  BatesJumps(const NormalJumps& law, std::span<const double> spots, const Shape<2>& shape,
             const std::array<std::optional<double>, 2>& rebates)
      : spots_(spots.begin(), spots.end()), shape_(shape), rebates_(rebates), result_(shape) {
    constexpr std::size_t finer = 4;  // so that its step is about that of the stretched mesh at its finest
    const std::size_t cells = finer * (spots.size() - 1);
    const double step = std::log(spots.back() / spots.front()) / static_cast<double>(cells);
    for (std::size_t i = 0; i <= cells; ++i) even_.push_back(spots.front() * std::exp(step * static_cast<double>(i)));
    integral_.set(law, cells, step, beyond_reach);
    to_even_ = {spots, even_};
    from_even_ = {std::span(even_).subspan(1, cells - 1), spots};
    convolved_.resize(even_.size());
  }

  [[nodiscard]] double variance() const { return integral_.variance; }
  [[nodiscard]] double growth() const { return integral_.growth; }

  /// The term is affine, so a change in the values sees no rebate.
  const Field& operator()(const Field& field, bool is_change) {
    const std::size_t stride = shape_.stride[0];
    const std::size_t last = spots_.size() - 1;
    const std::span<double> input = integral_.input();
    for (std::size_t j = 0; j < shape_.size[1]; ++j) {
      const double* const line = field.data() + j;
      for (std::size_t i = 0; i < even_.size(); ++i) input[i] = to_even_(i, line, stride);
      std::array<Line<double>, 2> beyond;
      for (std::size_t side = 0; side < 2; ++side) {
        const std::size_t outer = side == 0 ? 0 : last;
        const std::size_t inner = side == 0 ? 1 : last - 1;
        const double slope = (line[outer * stride] - line[inner * stride]) / (spots_[outer] - spots_[inner]);
        beyond[side] = {line[outer * stride] - slope * spots_[outer], slope};
        if (!rebates_[side]) continue;
        beyond[side] = {is_change ? 0 : *rebates_[side], 0};
        double& at_wall = input[side * (even_.size() - 1)];
        at_wall = (at_wall + beyond[side].cash) / 2;
      }
      integral_.apply(even_, beyond, convolved_);
      for (std::size_t i = rebates_[0] ? 1 : 0; i <= (rebates_[1] ? last - 1 : last); ++i) {
        result_[i * stride + j] = from_even_(i, &convolved_[1], 1) - integral_.discount * line[i * stride];
      }
    }
    return result_;
  }

 private:
  std::vector<double> spots_, even_, convolved_;
  Shape<2> shape_;
  std::array<std::optional<double>, 2> rebates_;
  JumpIntegral integral_;
  Resampler to_even_, from_even_;
  Field result_;
};

}  // namespace freebound::detail
