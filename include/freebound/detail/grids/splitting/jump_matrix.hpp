#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <type_traits>

#include "freebound/detail/grids/line/terms/stretched_jumps.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// The jump term along the first of two axes. It is the same affine map on every line and at every step, so it is
/// formed once, as a matrix. A product on lanes beats a transform for each line on any mesh that fits in memory.
template <std::size_t Dims>
class JumpMatrix {
  using Transform = Convolution<std::conditional_t<(Dims > 0), double, void>>;  // compiled only if this is used

 public:
  JumpMatrix(const pde::JumpMeasure& measure, const Bump& bump, const pde::Axis& axis, const pde::MeshNd<Dims>& mesh)
      : shape_(mesh.shape), matrix_(square(mesh.states[0].size())), result_(mesh.shape) {
    const Array<double>& states = mesh.states[0];
    const auto beyond = [&](std::size_t side) {
      return axis.ends[side] == pde::End::dirichlet ? std::optional(measure.beyond_ends) : std::nullopt;
    };
    grid::StretchedJumps<Transform> jumps(measure, bump, states, {beyond(0), beyond(1)});
    local_part_ = {jumps.integral().variance, jumps.integral().drift};
    Array<double> unit(states.size());
    from_beyond_ = jumps(unit, 1);
    for (std::size_t k = 0; k < unit.size(); ++k) {
      unit[k] = 1;
      const Array<double> column = jumps(unit, 0);
      for (std::size_t i = 0; i < unit.size(); ++i) matrix_[i * unit.size() + k] = column[i];
      unit[k] = 0;
    }
  }

  /// What the differences along that axis must take on.
  [[nodiscard]] const pde::Coefficients& local_part() const { return local_part_; }

  /// A change in the values sees nothing beyond the ends.
  FREEBOUND_KERNEL const Field& operator()(const Field& field, bool is_change) {
    const std::size_t states = shape_.size[0];
    for (std::size_t j = 0; j < shape_.stride[0]; j += lane_count<NarrowPack>) {
      std::size_t i = 0;
      for (; i + rows_at_once <= states; i += rows_at_once) multiply<rows_at_once>(field, i, j, is_change);
      for (; i < states; ++i) multiply<1>(field, i, j, is_change);
    }
    return result_;
  }

 private:
  static constexpr std::size_t rows_at_once = 8;  // enough independent sums to hide a multiply-add's latency

  /// The result at `Rows` states from the first, for one pack of second states from j.
  template <std::size_t Rows>
  void multiply(const Field& field, std::size_t first, std::size_t j, bool is_change) {
    const std::size_t states = shape_.size[0];
    const std::size_t stride = shape_.stride[0];
    std::array<NarrowPack, Rows> sums;
    for (std::size_t r = 0; r < Rows; ++r) sums[r] = is_change ? 0 : from_beyond_[first + r];
    for (std::size_t k = 0; k < states; ++k) {
      const NarrowPack values = field.pack(k * stride + j);
      for (std::size_t r = 0; r < Rows; ++r) sums[r] += matrix_[(first + r) * states + k] * values;
    }
    for (std::size_t r = 0; r < Rows; ++r) result_.set((first + r) * stride + j, sums[r]);
  }

  Shape<Dims> shape_;
  Array<double> matrix_, from_beyond_;
  pde::Coefficients local_part_;
  Field result_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
