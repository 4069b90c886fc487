#pragma once

// The memory layout of a grid in two or three dimensions, and an array of values on such a grid.

#include <algorithm>
#include <array>
#include <cstddef>

#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A grid's sizes and strides. A row runs along the last axis, and is padded to a whole number of SIMD registers.
template <std::size_t Dims>
struct Shape {
  std::array<std::size_t, Dims> size{}, stride{};
  std::size_t row_length = 0, total = 0;

  Shape() = default;
  explicit Shape(const std::array<std::size_t, Dims>& nodes)
      : size(nodes),
        row_length((nodes.back() + register_width - 1) / register_width * register_width),
        total(row_length) {
    stride.back() = 1;
    for (std::size_t axis = Dims - 1; axis-- > 0;) {
      stride[axis] = total;
      total *= size[axis];
    }
  }

  [[nodiscard]] std::size_t rows() const { return total / row_length; }

  /// Returns the index along an axis of the node at `offset`.
  [[nodiscard]] std::size_t index(std::size_t offset, std::size_t axis) const {
    return axis + 1 == Dims ? offset % row_length : offset / stride[axis] % size[axis];
  }

  /// Calls visit(offset) for each node, leaving out the padding.
  template <class Visit>
  void for_each_node(Visit&& visit) const {
    for (std::size_t row = 0; row < total; row += row_length) {
      for (std::size_t j = 0; j < size.back(); ++j) visit(row + j);
    }
  }
};

/// A value at each node, aligned for SIMD. A margin of zeros lies before and after, so that stencils may read past the
/// edges.
class Field {
 public:
  Field() = default;
  template <std::size_t Dims>
  explicit Field(const Shape<Dims>& shape)
      : margin_(2 * shape.stride[0] + 2 * register_width),
        storage_((shape.total + 2 * margin_) / CacheLine::size + 1) {}

  bool operator==(const Field& other) const {
    return std::equal(storage_.begin(), storage_.end(), other.storage_.begin(), other.storage_.end());
  }

  [[nodiscard]] bool empty() const { return storage_.empty(); }
  [[nodiscard]] double* data() { return reinterpret_cast<double*>(storage_.data()) + margin_; }
  [[nodiscard]] const double* data() const { return reinterpret_cast<const double*>(storage_.data()) + margin_; }
  double& operator[](std::size_t offset) { return data()[offset]; }
  double operator[](std::size_t offset) const { return data()[offset]; }

  [[nodiscard]] FREEBOUND_INLINE NarrowPack pack(std::size_t offset) const { return load<NarrowPack>(data() + offset); }
  FREEBOUND_INLINE void set(std::size_t offset, const NarrowPack& values) { store(data() + offset, values); }

 private:
  /// The alignment is the same for every processor, since a solution may be read in a file that was built for another.
  struct alignas(64) CacheLine {
    static constexpr std::size_t size = 8;
    double values[size];
    bool operator==(const CacheLine&) const = default;
  };

  std::size_t margin_ = 0;
  Array<CacheLine> storage_;
};

}  // namespace freebound::FREEBOUND_DETAIL
