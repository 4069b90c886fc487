#pragma once

// The operator F = A_1 + ... + A_Dims + mixed derivatives, from which every ADI step is built. This file applies it to
// a field, and axis_solver.hpp solves along its axes. A row is the set of nodes along the last axis, which is
// contiguous in memory.

#include <array>
#include <cstddef>
#include <vector>

#include "freebound/detail/grids/splitting/axis_solver.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// The weights of a node and two neighbours to each side.
template <Lanes Real>
using WideStencil = std::array<Real, 5>;

/// Returns five-point first differences for the mixed derivative: each central difference minus an eighth of its own
/// second difference. On a Fourier mode, the square of the result matches the usual second difference to fourth order,
/// and never exceeds it. So the errors of the mixed and the pure second derivatives cancel just where the derivatives
/// themselves do, which is across the sharp fronts that a strong correlation produces. If the second and
/// third states are correlated too, sharpening only one of the mixed derivatives could let some modes grow, so none is.
template <std::size_t Dims>
Array<WideStencil<double>> sharpened(const SplitStencils<Dims>& stencils, std::size_t axis) {
  const Stencils& slopes = stencils.slopes[axis];
  const double usual_share = stencils.lines.covariance_of_others.empty() ? 1.0 / 8 : 0;
  Array<WideStencil<double>> result(slopes.size());
  for (std::size_t i = 1; i + 1 < slopes.size(); ++i) {
    const double share = slopes[i - 1].upper * slopes[i].upper * slopes[i + 1].upper != 0 ? usual_share : 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const Stencil<double> part = (k == 1 ? 1 + 2 * share : -share) * slopes[i + k - 1];
      result[i][k] += part.lower;
      result[i][k + 1] += part.centre;
      result[i][k + 2] += part.upper;
    }
  }
  return result;
}

template <std::size_t Dims>
class SplitOperator {
  using Real = NarrowPack;
  static constexpr std::size_t width = lane_count<Real>;

 public:
  /// The stencils must outlive this object, and follow_stencils() must be called whenever they change. `region` and
  /// `keeps_pivots` are for the AxisSolver. Large grids use up to `threads`.
  SplitOperator(const SplitStencils<Dims>& stencils, pde::Region region, int threads, bool keeps_pivots)
      : c_(stencils),
        shape_(stencils.shape),
        workers_(shape_.total, threads),
        axes_(stencils, region, workers_, keeps_pivots),
        slopes_(workers_.count(), Array<Real>((rows_at_once * padded_length() + padding) / width, 0.0)) {
    follow_stencils();
    if (!c_.is_coupled()) return;
    Array<WideStencil<double>> last = sharpened(c_, Dims - 1);
    last_slopes_ = on_lanes(c_.slopes.back());
    last.resize(shape_.row_length);
    mixed_last_.resize(shape_.row_length / width);
    for (std::size_t j = 0; j < last.size(); ++j) {
      for (std::size_t k = 0; k < last[j].size(); ++k) set_lane(mixed_last_[j / width][k], j % width, last[j][k]);
    }
  }

  void follow_stencils() {
    axes_.follow_stencils();
    last_ = on_lanes(c_.along.back());
    if (c_.is_coupled()) mixed_first_ = sharpened(c_, 0);
  }

  [[nodiscard]] AxisSolver<Dims>& axes() { return axes_; }
  [[nodiscard]] const Shape<Dims>& shape() const { return shape_; }
  [[nodiscard]] const SplitStencils<Dims>& stencils() const { return c_; }

  /// Calls visit(offset) for each group of consecutive nodes that fills one SIMD register.
  template <class Visit>
  void for_each_pack(const Visit& visit) const {
    workers_.share_out(shape_.size[0], [&](std::size_t slab, std::size_t /*worker*/) {
      const Visit own = visit;  // As in apply_to_row.
      for (std::size_t at = slab * shape_.stride[0], end = at + shape_.stride[0]; at < end; at += width) own(at);
    });
  }

  /// Applies F to a field. For each register of nodes it calls take(offset, axes, mixed), where `axes` is the sum of
  /// the terms along the axes and `mixed` is the mixed derivative.
  template <class Take>
  void apply(const Field& field, Take&& take) {
    workers_.share_out((shape_.rows() + rows_at_once - 1) / rows_at_once, [&](std::size_t group, std::size_t worker) {
      const std::size_t row = group * rows_at_once;
      if (c_.form == Form::by_lines) return apply_to_rows<Form::by_lines>(field.data(), row, slopes_[worker], take);
      if constexpr (Dims == 2) {
        if (c_.form == Form::nodal) return apply_to_rows<Form::nodal>(field.data(), row, slopes_[worker], take);
      }
      apply_to_rows<Form::separate>(field.data(), row, slopes_[worker], take);
    });
  }

 private:
  using Place = std::array<std::size_t, Dims - 1>;  // a row's index along each axis but the last

  static constexpr std::size_t padding = 2 * width;  // zeros beyond a row's ends, for the five-point differences
  /// The slopes of this many rows are found before any is used. A load that straddles two recent stores would stall.
  static constexpr std::size_t rows_at_once = 4;

  [[nodiscard]] std::size_t padded_length() const { return shape_.row_length + padding; }

  template <Form Kind, class Take>
  void apply_to_rows(const double* values, std::size_t first_row, Array<Real>& scratch, const Take& take) const {
    const std::size_t count = std::min(rows_at_once, shape_.rows() - first_row);
    const std::size_t length = shape_.row_length;
    const std::size_t step = shape_.stride[0];
    const auto slopes_of = [&](std::size_t k) {
      return reinterpret_cast<double*>(scratch.data()) + padding + k * padded_length();
    };
    std::array<Place, rows_at_once> places{place_of(first_row)};
    for (std::size_t k = 1; k < count; ++k) places[k] = after(places[k - 1]);
    for (std::size_t k = 0; Kind != Form::separate && k < count; ++k) {
      const WideStencil<double> weights = mixed_first_[places[k][0]];
      double* const slopes = slopes_of(k);
      const double* const row = values + (first_row + k) * length;
      for (std::size_t j = 0; j < length; j += width) store(slopes + j, weighted_sum(weights, row + j, step));
    }
    for (std::size_t k = 0; k < count; ++k) apply_to_row<Kind>(values, first_row + k, places[k], slopes_of(k), take);
  }

  [[nodiscard]] Place place_of(std::size_t row) const {
    if constexpr (Dims == 2)
      return {row};
    else
      return {row / shape_.size[1], row % shape_.size[1]};
  }

  /// Returns the next row's place, without the cost of a division.
  [[nodiscard]] Place after(Place place) const {
    if (++place.back() == shape_.size[1] && Dims == 3) place = {place[0] + 1};
    return place;
  }

  template <Lanes Weight>
  FREEBOUND_INLINE static Real weighted_sum(const WideStencil<Weight>& weights, const double* centre,
                                            std::size_t step) {
    Real sum = weights[0] * load<Real>(centre - 2 * step);
    FREEBOUND_UNROLL
    for (std::size_t k = 1; k < weights.size(); ++k)
      sum = mul_add(Real(weights[k]), load<Real>(centre - 2 * step + k * step), sum);
    return sum;
  }

  [[nodiscard]] Array<Stencil<Real>> on_lanes(Stencils stencils) const {
    stencils.resize(shape_.row_length, {0, 0, 0});
    Array<Stencil<Real>> packs;
    for (std::size_t j = 0; j < stencils.size(); j += width) {
      const auto part = [&](double Stencil<double>::*weight) {
        return gather<Real>([&](std::size_t k) { return stencils[j + k].*weight; });
      };
      packs.push_back({part(&Stencil<double>::lower), part(&Stencil<double>::centre), part(&Stencil<double>::upper)});
    }
    return packs;
  }

  /// `take` is copied, so that the compiler knows that no store changes what it has captured.
  template <Form Kind, class Take>
  void apply_to_row(const double* values, std::size_t row, const Place place, const double* slopes,
                    const Take take) const {
    const std::size_t start = row * shape_.row_length;
    const Stencil<Real>* const along_row = last_.data();
    std::array<Stencil<Real>, Dims - 1> across;
    for (std::size_t axis = 0; axis + 1 < Dims; ++axis) across[axis] = broadcast<Real>(c_.along[axis][place[axis]]);
    const std::size_t first = place[0];
    const std::size_t line = start - first * shape_.stride[0];
    const std::array stride = shape_.stride;
    const auto parts = Kind == Form::by_lines ? c_.parts[first] : typename SplitStencils<Dims>::Parts{};
    for (std::size_t j = 0, length = shape_.row_length; j < length; j += width) {
      const double* const here = values + start + j;
      const auto on = [&](const Stencil<Real>& stencil, const double* at, std::size_t step) {
        return stencil(load<Real>(at - step), load<Real>(at), load<Real>(at + step));
      };
      Real mixed = 0.0;
      if constexpr (Kind != Form::separate) mixed = weighted_sum(mixed_last_[j / width], slopes + j, 1);
      if constexpr (Kind == Form::nodal) {
        const auto along = [&](std::size_t axis) {
          return on(c_.nodal[axis].template at<Real>(start + j), here, stride[axis]);
        };
        take(start + j, along(0) + along(1), c_.covariance.pack(start + j) * mixed);
        continue;
      }
      Real sum = on(along_row[j / width], here, 1);
      for (std::size_t axis = Kind == Form::by_lines ? 1 : 0; axis + 1 < Dims; ++axis)
        sum += on(across[axis], here, stride[axis]);
      if constexpr (Kind == Form::by_lines) {
        sum += on(c_.template on_line<Real>(parts, line + j), here, stride[0]);
        mixed *= load<Real>(&c_.lines.covariance.back()[line + j]);
        if constexpr (Dims == 3) {
          const Stencil<Real> slope = broadcast<Real>(c_.slopes[0][first]);
          const auto across_middle = [&](const Stencil<Real>& inner, std::size_t step) {
            return broadcast<Real>(c_.slopes[1][place[1]])(on(inner, here - stride[1], step), on(inner, here, step),
                                                           on(inner, here + stride[1], step));
          };
          mixed += load<Real>(&c_.lines.covariance[0][line + j]) * across_middle(slope, stride[0]);
          if (!c_.lines.covariance_of_others.empty())
            mixed += load<Real>(&c_.lines.covariance_of_others[line + j]) * across_middle(last_slopes_[j / width], 1);
        }
      }
      take(start + j, sum, mixed);
    }
  }

  const SplitStencils<Dims>& c_;
  Shape<Dims> shape_;
  Workers workers_;
  AxisSolver<Dims> axes_;
  std::vector<Array<Real>> slopes_;  // for each worker, a few rows' derivatives along the first axis
  Array<Stencil<Real>> last_, last_slopes_;
  Array<WideStencil<double>> mixed_first_;
  Array<WideStencil<Real>> mixed_last_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
