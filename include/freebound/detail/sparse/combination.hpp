#pragma once

// The combination technique, which gives the accuracy of a sparse grid from solves on small full grids.
//
// A grid is named by its index: how many times each axis has been refined. Its "surplus" is the mixed difference of its
// result with those of the grids that are once coarser along some of the axes. Level n sums the surpluses of all the
// indices that add up to n or less. For a smooth function they fall so fast that the sum is nearly the finest full
// grid's.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>

#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/detail/sparse/index_axes.hpp"
#include "freebound/detail/sparse/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::sparse {

using GridIndex = std::array<std::uint8_t, most_assets>;

/// A derived class gives the result and the cost of each grid. The levels must be solved in order.
class Combination : public Plan {
 public:
  [[nodiscard]] double work(std::size_t level) const final {
    double sum = level > last_level_ ? unaffordable : 0;
    if (sum == 0) for_each_index(level, [&](const GridIndex& index) { sum += work_of(index); });
    return std::min(sum, unaffordable);
  }

  /// The surpluses of a level may cancel each other, so a share of their sizes counts as error too.
  Sample sample(std::size_t level, double /*spare_work*/) final {
    double gross = 0;
    for_each_index(level, [&](const GridIndex& index) {
      poll_host();
      solved_[index] = solve(index);
      const Outputs surplus = surplus_of(index, 0);
      sum_ = combined(surplus, sum_, std::plus{});
      gross += std::abs(surplus[value_slot]);
    });
    sums_.push_back(sum_[value_slot]);
    double range = 0;
    for (std::size_t k = std::max<std::size_t>(level / 2, 1); k < level; ++k)
      range = std::max(range, std::abs(sums_[k] - sums_.back()));
    Sample result{.unseen_error = tuned::surplus_share * gross + trust_.range_factor * range};
    result.set_outputs(sum_);
    finish(result);
    return result;
  }

 protected:
  std::size_t axes_ = 1, last_level_ = 0;
  Trust trust_{};

  [[nodiscard]] virtual double work_of(const GridIndex& index) const = 0;
  /// All the results must have the same length.
  [[nodiscard]] virtual Outputs solve(const GridIndex& index) = 0;
  /// Adds whatever does not come from the sum.
  virtual void finish(Sample& sample) const = 0;

 private:
  /// Calls visit(index) for each that adds up to `left` from the `first` axis on.
  void for_each_index(std::size_t left, FunctionRef<void(const GridIndex&)> visit, GridIndex index = {},
                      std::size_t first = 0) const {
    if (first + 1 == axes_) {
      index.at(first) = static_cast<std::uint8_t>(left);
      return visit(index);
    }
    for (std::size_t own = 0; own <= left; ++own) {
      index.at(first) = static_cast<std::uint8_t>(own);
      for_each_index(left - own, visit, index, first + 1);
    }
  }

  /// Returns the difference along each axis from the `first` on.
  [[nodiscard]] Outputs surplus_of(GridIndex index, std::size_t first) const {
    while (first < axes_ && index.at(first) == 0) ++first;
    if (first == axes_) return solved_.at(index);
    const Outputs fine = surplus_of(index, first + 1);
    --index.at(first);
    return combined(fine, surplus_of(index, first + 1), std::minus{});
  }

  std::map<GridIndex, Outputs> solved_;
  Outputs sum_{};
  Array<double> sums_;  // the value at each level
};

}  // namespace freebound::FREEBOUND_DETAIL::sparse
