#pragma once

// Shares the vega of an option of any strike and expiry among the buckets around it.

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/results/smile_risk.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class BucketTable {
 public:
  /// A place between two neighbours on one axis: the lower of them, and the upper one's share.
  struct Between {
    std::size_t lower = 0;
    double share = 0;
  };

  /// The buckets must outlive this object.
  explicit BucketTable(const Buckets& buckets)
      : buckets_(buckets),
        strike_count_(std::max<std::size_t>(buckets.strikes.size(), 1)),
        count_(strike_count_ * std::max<std::size_t>(buckets.expiries.size(), 1)) {
    constexpr double most_buckets = 1e4;
    check_range("the number of buckets", static_cast<double>(count_), 1, most_buckets);
    check_axis("a bucket in expiries", buckets.expiries);
    check_axis("a bucket in strikes", buckets.strikes);
    clear();
  }

  [[nodiscard]] std::size_t strike_count() const { return strike_count_; }
  [[nodiscard]] Span<const double> vegas() const { return {vegas_.data(), count_}; }
  void clear() { vegas_.assign(count_ + strike_count_ + 1, 0.0); }

  [[nodiscard]] Between at_expiry(double expiry) const { return between(buckets_.expiries, expiry); }
  [[nodiscard]] Between at_strike(double strike) const { return between(buckets_.strikes, strike); }

  void add(const Between& expiry, const Between& strike, double vega) {
    for (std::size_t k = 0; k < 2; ++k) {
      double* const pair = &vegas_[(expiry.lower + k) * strike_count_ + strike.lower];
      const double part = vega * (k == 0 ? 1 - expiry.share : expiry.share);
      pair[0] += part * (1 - strike.share);
      pair[1] += part * strike.share;
    }
  }

 private:
  static void check_axis(std::string_view name, Span<const double> places) {
    for (std::size_t k = 0; k < places.size(); ++k) {
      check_amount(name, places[k]);
      if (k > 0 && places[k] <= places[k - 1]) refuse(name, places[k], joined({"more than ", text(places[k - 1])}));
    }
  }

  static Between between(Span<const double> places, double x) {
    if (places.size() < 2) return {};
    const std::size_t cell = find_cell(places, x);
    return {cell, std::clamp((x - places[cell]) / (places[cell + 1] - places[cell]), 0.0, 1.0)};
  }

  const Buckets& buckets_;
  std::size_t strike_count_, count_;
  Array<double> vegas_;  // with room for the empty shares of an axis that has one bucket
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
