#pragma once

// The shifts of the volatility at which a group of scenarios is solved, and each scenario's weights on them.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "freebound/detail/numerics/interpolation.hpp"

namespace freebound::FREEBOUND_DETAIL::scenarios {

class VolNodes {
 public:
  /// The nodes are the shifts themselves if there are no more than `count` different ones, and otherwise so many
  /// Chebyshev points, with both ends.
  VolNodes(Span<const double> shifts, std::size_t count) {
    nodes_.append(shifts);
    std::sort(nodes_.begin(), nodes_.end());
    nodes_.resize(static_cast<std::size_t>(std::unique(nodes_.begin(), nodes_.end()) - nodes_.begin()));
    is_exact_ = nodes_.size() <= count;
    if (!is_exact_) place_chebyshev(count);
    for (const double shift : shifts) {
      for (std::size_t k = 0; k < nodes_.size(); ++k) weights_.push_back(lagrange_weight(nodes_, k, shift));
    }
  }

  [[nodiscard]] Span<const double> nodes() const { return nodes_; }
  [[nodiscard]] bool is_exact() const { return is_exact_; }
  [[nodiscard]] const double* weights_of(std::size_t scenario) const { return &weights_[scenario * nodes_.size()]; }

  /// Estimates the error of interpolating these values, from their last two Chebyshev coefficients. The one before the
  /// last counts too, since either may be small by chance.
  [[nodiscard]] FREEBOUND_INLINE double error_of(const double* values) const {
    constexpr double share_of_earlier = 0.35;
    constexpr double tail = 2;  // The coefficients that follow may fall slowly, as they do near an exercise date.
    double last = 0;
    double earlier = 0;
    for (std::size_t k = 0; k < last_.size(); ++k) {
      last += last_[k] * values[k];
      earlier += earlier_[k] * values[k];
    }
    return tail * (std::abs(last) + share_of_earlier * std::abs(earlier));
  }

 private:
  void place_chebyshev(std::size_t count) {
    const Interval range{nodes_.front(), nodes_.back()};
    const auto cells = static_cast<double>(count - 1);
    nodes_.clear();
    for (std::size_t k = 0; k < count; ++k) {
      const double x = std::cos(std::numbers::pi * (static_cast<double>(k) / cells));
      const double weight = (k % 2 == 0 ? 1 : -1) * (k == 0 || k + 1 == count ? 0.5 : 1) / cells;
      nodes_.push_back(std::lerp(range.high, range.low, (1 + x) / 2));
      last_.push_back(weight);
      earlier_.push_back(2 * weight * x);
    }
  }

  Array<double> nodes_, weights_;
  Array<double> last_, earlier_;  // the weights that give those two coefficients
  bool is_exact_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL::scenarios
