#pragma once

// The integral of a caller's function of time from zero up to any time, where the function may have kinks and jumps.

#include <cstddef>
#include <optional>

#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/quadrature.hpp"
#include "freebound/detail/numerics/time_scan.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Gauss's rule is applied between the function's breaks, on panels that are short beside any oscillation.
class RunningIntegral {
 public:
  /// The integral of nothing.
  RunningIntegral() = default;

  /// The function must outlive this object.
  FREEBOUND_COLD RunningIntegral(FunctionOfOne f, double end) : f_(f) {
    constexpr std::size_t least_panels = 8;
    TimeScan scan;
    scan.add(f, end);
    times_ = scan.breaks;
    const std::size_t panels = least_panels + static_cast<std::size_t>(scan.turns);
    for (std::size_t k = 0; k <= panels; ++k)
      times_.push_back(end * static_cast<double>(k) / static_cast<double>(panels));
    sort_ascending(times_);
    sums_ = {0};
    for (std::size_t k = 1; k < times_.size(); ++k)
      sums_.push_back(sums_.back() + integrate(f, times_[k - 1], times_[k]));
  }

  double operator()(double time) const {
    if (!f_) return 0;
    const std::size_t panel = find_cell(times_, time);
    return sums_[panel] + integrate(*f_, times_[panel], time);
  }

 private:
  std::optional<FunctionOfOne> f_;
  Array<double> times_, sums_;
};

}  // namespace freebound::FREEBOUND_DETAIL
