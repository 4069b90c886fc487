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

  /// The value at target node i, from those at the source nodes.
  double operator()(std::size_t i, std::span<const double> values) const {
    const Entry& entry = entries_[i];
    double sum = 0;
    for (std::size_t j = 0; j < entry.weights.size(); ++j) sum += entry.weights[j] * values[entry.start + j];
    return sum;
  }

 private:
  struct Entry {
    std::size_t start;
    std::array<double, 4> weights;
  };
  std::vector<Entry> entries_;
};

/// The jump term on a stretched mesh: the values go to an even mesh, through the FFT, and back.
class StretchedJumps {
 public:
  /// What a jump past the first or last node pays, where that is a barrier.
  using Rebates = std::array<std::optional<double>, 2>;

  StretchedJumps(const NormalJumps& law, std::span<const double> spots, const Rebates& rebates)
      : spots_(spots), rebates_(rebates) {
    constexpr std::size_t finer = 4;  // so that its step is about that of the stretched mesh at its finest
    const std::size_t cells = finer * (spots.size() - 1);
    const double step = std::log(spots.back() / spots.front()) / static_cast<double>(cells);
    for (std::size_t i = 0; i <= cells; ++i) even_.push_back(spots.front() * std::exp(step * static_cast<double>(i)));
    integral_.set(law, cells, step, beyond_reach, true);
    to_even_ = {spots, even_};
    from_even_ = {std::span(even_).subspan(1, cells - 1), spots};
    convolved_.resize(even_.size());
  }

  [[nodiscard]] const JumpIntegral& integral() const { return integral_; }

  /// The term at each node, for these values and this multiple of the rebates. It is zero on a barrier.
  [[nodiscard]] std::vector<double> operator()(std::span<const double> values, double rebate_share) {
    const std::size_t last = spots_.size() - 1;
    const std::span<double> input = integral_.input();
    for (std::size_t i = 0; i < even_.size(); ++i) input[i] = to_even_(i, values);
    std::array<Line<double>, 2> beyond;
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t outer = side == 0 ? 0 : last;
      const std::size_t inner = side == 0 ? 1 : last - 1;
      const double slope = (values[outer] - values[inner]) / (spots_[outer] - spots_[inner]);
      beyond[side] = {values[outer] - slope * spots_[outer], slope};
      if (!rebates_[side]) continue;
      beyond[side] = {rebate_share * *rebates_[side], 0};
      double& at_wall = input[side * (even_.size() - 1)];
      at_wall = (at_wall + beyond[side].cash) / 2;
    }
    integral_.apply(even_, beyond, convolved_);
    std::vector<double> term(spots_.size());
    for (std::size_t i = rebates_[0] ? 1 : 0; i <= (rebates_[1] ? last - 1 : last); ++i)
      term[i] = from_even_(i, std::span(convolved_).subspan(1)) - integral_.discount * values[i];
    return term;
  }

 private:
  std::span<const double> spots_;
  Rebates rebates_;
  std::vector<double> even_, convolved_;
  JumpIntegral integral_;
  Resampler to_even_, from_even_;
};

/// The jump term on Heston's mesh. It is the same affine map on every line of equal variance and at every step, so it
/// is formed once, as a matrix. A product on lanes beats a transform for each line on any mesh that fits in memory.
class BatesJumps {
 public:
  BatesJumps(const NormalJumps& law, std::span<const double> spots, const Shape<2>& shape,
             const StretchedJumps::Rebates& rebates)
      : shape_(shape), matrix_(spots.size() * spots.size()), result_(shape) {
    StretchedJumps jumps(law, spots, rebates);
    variance_ = jumps.integral().variance;
    growth_ = jumps.integral().growth;
    std::vector<double> unit(spots.size());
    from_rebates_ = jumps(unit, 1);
    for (std::size_t k = 0; k < unit.size(); ++k) {
      unit[k] = 1;
      const std::vector<double> column = jumps(unit, 0);
      for (std::size_t i = 0; i < unit.size(); ++i) matrix_[i * unit.size() + k] = column[i];
      unit[k] = 0;
    }
  }

  [[nodiscard]] double variance() const { return variance_; }
  [[nodiscard]] double growth() const { return growth_; }

  /// A change in the values sees no rebate.
  FREEBOUND_KERNEL const Field& operator()(const Field& field, bool is_change) {
    const std::size_t spots = shape_.size[0];
    for (std::size_t j = 0; j < shape_.size[1]; j += lane_count<NarrowPack>) {
      std::size_t i = 0;
      for (; i + rows_at_once <= spots; i += rows_at_once) multiply<rows_at_once>(field, i, j, is_change);
      for (; i < spots; ++i) multiply<1>(field, i, j, is_change);
    }
    return result_;
  }

 private:
  static constexpr std::size_t rows_at_once = 8;  // enough independent sums to hide a multiply-add's latency

  /// The result at `Rows` spots from the first, for one pack of variances from j.
  template <std::size_t Rows>
  void multiply(const Field& field, std::size_t first, std::size_t j, bool is_change) {
    const std::size_t spots = shape_.size[0];
    const std::size_t stride = shape_.stride[0];
    std::array<NarrowPack, Rows> sums;
    for (std::size_t r = 0; r < Rows; ++r) sums[r] = is_change ? 0 : from_rebates_[first + r];
    for (std::size_t k = 0; k < spots; ++k) {
      const NarrowPack values = field.pack(k * stride + j);
      for (std::size_t r = 0; r < Rows; ++r) sums[r] += matrix_[(first + r) * spots + k] * values;
    }
    for (std::size_t r = 0; r < Rows; ++r) result_.set((first + r) * stride + j, sums[r]);
  }

  Shape<2> shape_;
  std::vector<double> matrix_, from_rebates_;
  double variance_ = 0, growth_ = 0;
  Field result_;
};

}  // namespace freebound::detail
