#pragma once

// The jump term of a two-dimensional model such as Bates, in which only the first state jumps. The ADI schemes treat it
// explicitly.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/grids/line/terms/stretched_jumps.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// The jump term is the same affine map on every line along the first axis and at every step, so it is formed once, as
/// a dense matrix. On any mesh that fits in memory, a SIMD matrix product is faster than an FFT for each line.
template <std::size_t Dims>
class JumpMatrix {
  using FftReal = Deferred<double, JumpMatrix>;  // The FFT is compiled only if this class is used.

 public:
  JumpMatrix(const pde::JumpMeasure& measure, const Bump& bump, const pde::Axis& axis, const pde::MeshNd<Dims>& mesh)
      : shape_(mesh.shape), matrix_(square(mesh.states[0].size())), result_(mesh.shape) {
    const Array<double>& states = mesh.states[0];
    grid::StretchedJumps<FftReal> jumps(measure, bump, states, measure.values_beyond(axis));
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

  /// Returns the variance and drift that the finite differences along the first axis must add to their own.
  [[nodiscard]] const pde::Coefficients& local_part() const { return local_part_; }

  /// Returns the jump term of a field. If the field `is_change`, that is, a difference of two solutions, the given
  /// values beyond the ends cancel and are left out.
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

  /// Computes the result at `Rows` nodes of the first axis from `first` on, for one SIMD register of lines from j on.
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
