// The audit's reference prices for early exercise under a second state: a Hull-White rate, or Heston's variance. The
// mesh is even in ln S, and exercise is a plain maximum after each step. A step is three of Euler's in turn: explicit
// for the mixed derivative, and implicit along each state. The steps shrink with the square of the cells.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "judges.hpp"

namespace audit {
namespace {

/// Interpolates by the polynomial through six neighbouring entries, at a place that is counted in entries.
template <class Entry>
double between_entries(const Entry& entry, int count, double place) {
  const int first = std::clamp(static_cast<int>(std::floor(place)) - 2, 0, count - 6);
  double sum = 0;
  for (int i = first; i < first + 6; ++i) {
    double term = entry(i);
    for (int other = first; other < first + 6; ++other) term *= other == i ? 1 : (place - other) / (i - other);
    sum += term;
  }
  return sum;
}

/// The states are y = ln(S / strike), and x: the short rate's excess over its mean, or the variance. The nodes are even
/// in the rate, or in the root of the variance.
class PlainPlane {
 public:
  PlainPlane(const Row& row, int fineness) : row_(row), fineness_(fineness), is_heston_(row.model == "heston") {
    lay_out_second_state();
    const double deviation = is_heston_ ? std::sqrt(std::max(row["v0"], row["theta"]) * row.expiry) * (1 + row["xi"])
                                        : std::sqrt(row.vol.integral(row.expiry, 2) + variance_from_rate(row));
    const double reach = 6 * deviation + std::abs(std::log(row.spot / row.strike)) + 0.1 * row.expiry;
    dy_ = reach / 120;
    const double barrier = std::log((row.lower_barrier > 0 ? row.lower_barrier : row.upper_barrier) / row.strike);
    if (row.has_barrier()) dy_ = std::abs(barrier) / std::ceil(std::abs(barrier) / dy_);
    const auto cells = [&](double distance) { return fineness * static_cast<int>(std::round(distance / dy_)); };
    below_ = cells(row.lower_barrier > 0 ? -barrier : reach);
    ny_ = below_ + cells(row.upper_barrier > 0 ? barrier : reach) + 1;
    dy_ /= fineness;
    for (int i = 0; i < ny_; ++i) {
      payout_.push_back(row.payout(spot(i)) + 1e-100);  // This keeps the tails out of the slow, subnormal range.
      values_.insert(values_.end(), x_.size(), payout_.back() + (i == below_ ? row.strike * dy_ / 12 : 0));
    }
    set_ends_in_spot();
  }

  double today() {
    const std::vector<Event> events = events_of(row_);
    for (std::size_t k = events.size() - 1; k > 0; --k) {
      if (events[k].cash + events[k].share > 0) pay_dividend(events[k]);
      const double span = events[k].time - events[k - 1].time;
      const int steps = fineness_ * fineness_ * static_cast<int>(200 * span / row_.expiry + 8);
      for (int n = 1; n <= steps; ++n)
        step(events[k].time - span * (n - 0.5) / steps, span / steps,
             row_.is_american() || (n == steps && events[k - 1].exercise));
    }
    return at_spot(values_, row_.spot, start_);
  }

 private:
  /// The weights in the pricing operator of the differences between a node's neighbours and itself. The mixed
  /// derivative is `mixed` times the four corners, with their usual signs.
  struct Weights {
    double rate, lower_spot, higher_spot, lower_x, higher_x, mixed;
  };

  [[nodiscard]] int nx() const { return static_cast<int>(x_.size()); }
  [[nodiscard]] double x(int j) const { return x_[static_cast<std::size_t>(j)]; }
  [[nodiscard]] double spot(int i) const { return row_.strike * std::exp((i - below_) * dy_); }
  [[nodiscard]] std::size_t index(int i, int j) const {
    return static_cast<std::size_t>(i) * x_.size() + static_cast<std::size_t>(j);
  }

  void lay_out_second_state() {
    if (!is_heston_) {
      start_ = 5 * fineness_;
      const double reach = 5 * std::sqrt(row_["rate_vol"] * bond_vol(row_, 2 * row_.expiry) / 2);
      for (int j = -start_; j <= start_; ++j) x_.push_back(reach * j / start_);
      return;
    }
    const double root = std::sqrt(row_["v0"]);
    const double memory = -std::expm1(-row_["kappa"] * row_.expiry) / row_["kappa"];
    const double highest = 1.3 * std::max(root, std::sqrt(row_["theta"])) + 2 * row_["xi"] * std::sqrt(memory);
    const int to_start = static_cast<int>(std::ceil(16 * root / highest));
    start_ = to_start * fineness_;
    for (int j = 0; j <= fineness_ * static_cast<int>(highest / root * to_start + 1); ++j)
      x_.push_back(std::pow(root * j / start_, 2));
  }

  [[nodiscard]] Weights weights(double time, int j) const {
    const double variance = is_heston_ ? x(j) : std::pow(row_.vol.at(time), 2);
    const double rate = row_.rate.at(time) + (is_heston_ ? 0 : x(j) + std::pow(bond_vol(row_, time), 2) / 2);
    const double x_vol = is_heston_ ? row_["xi"] * std::sqrt(x(j)) : row_["rate_vol"];
    const double x_drift = is_heston_ ? row_["kappa"] * (row_["theta"] - x(j)) : -row_["reversion"] * x(j);
    const double diffusion = variance / (2 * dy_ * dy_);
    const double drift = (rate - row_.yield.at(time) - variance / 2) / (2 * dy_);
    Weights w{rate, diffusion - drift, diffusion + drift, 0, 0, 0};
    // At its ends the second state only drifts, and inwards. At a variance of zero that is exact.
    if (j == 0) {
      w.higher_x = x_drift / (x(1) - x(0));
    } else if (j + 1 == nx()) {
      w.lower_x = x_drift / (x(j - 1) - x(j));
    } else {
      const double below = x(j) - x(j - 1);
      const double above = x(j + 1) - x(j);
      w.lower_x = (x_vol * x_vol - x_drift * above) / (below * (below + above));
      w.higher_x = (x_vol * x_vol + x_drift * below) / (above * (below + above));
      w.mixed = row_["rho"] * std::sqrt(variance) * x_vol / (2 * dy_ * (below + above));
    }
    return w;
  }

  [[nodiscard]] double at_spot(const std::vector<double>& values, double level, int j) const {
    const double place = std::max(std::log(level / row_.strike) / dy_ + below_, 0.0);
    return between_entries([&](int i) { return values[index(i, j)]; }, ny_, place) +
           (place == 0 ? row_.payout(level) - payout_.front() : 0);
  }

  void pay_dividend(const Event& event) {
    const std::vector<double> later = values_;
    for (int i = 0; i < ny_; ++i) {
      for (int j = 0; j < nx(); ++j) values_[index(i, j)] = at_spot(later, event.after_dividend(spot(i)), j);
    }
    if (row_.is_american()) exercise();
  }

  void exercise() {
    for (std::size_t at = 0; at < values_.size(); ++at) values_[at] = std::max(values_[at], payout_[at / x_.size()]);
  }

  /// An end is a barrier, or else is extrapolated linearly in the spot.
  void set_ends_in_spot() {
    for (const int inwards : {1, -1}) {
      const int i = inwards > 0 ? 0 : ny_ - 1;
      const bool is_barrier = (inwards > 0 ? row_.lower_barrier : row_.upper_barrier) > 0;
      const double on_barrier = std::max(row_.rebate, row_.is_american() ? row_.payout(spot(i)) : 0);
      for (int j = 0; j < nx(); ++j) {
        values_[index(i, j)] = is_barrier ? on_barrier
                                          : std::lerp(values_[index(i + inwards, j)],
                                                      values_[index(i + 2 * inwards, j)], -std::exp(-inwards * dy_));
      }
    }
  }

  void step(double time, double dt, bool exercises) {
    const std::vector<double> later = values_;
    // Each of Thomas's eliminations leaves a value in terms of the next one up. The ends in the spot lag by a step.
    std::vector<Weights> all;
    std::vector<double> by_spot(values_.size());
    std::vector<double> by_x{0};
    std::vector<double> over_x_pivots;
    for (int j = 0; j < nx(); ++j) {
      const Weights& w = all.emplace_back(weights(time, j));
      over_x_pivots.push_back(1 / (1 + dt * (w.higher_x + w.lower_x * (1 - by_x.back()))));
      by_x.push_back(dt * w.higher_x * over_x_pivots.back());
    }
    const std::size_t width = x_.size();
    for (std::size_t row = width; row + width < values_.size(); row += width) {
      double before = 0;
      for (std::size_t j = 0, at = row; j < width; ++j, ++at) {
        const Weights& w = all[j];
        const double corners = w.mixed == 0 ? 0
                                            : later[at + width + 1] - later[at + width - 1] - later[at - width + 1] +
                                                  later[at - width - 1];
        before = values_[at] = (later[at] + dt * (w.mixed * corners + w.lower_x * before)) * over_x_pivots[j];
      }
      for (std::size_t j = width - 1; j-- > 0;) values_[row + j] += by_x[j + 1] * values_[row + j + 1];
      for (std::size_t j = 0, at = row; j < width; ++j, ++at) {
        const Weights& w = all[j];
        const double over_pivot = 1 / (1 + dt * (w.rate + w.higher_spot + w.lower_spot * (1 - by_spot[at - width])));
        by_spot[at] = dt * w.higher_spot * over_pivot;
        values_[at] = (values_[at] + dt * w.lower_spot * values_[at - width]) * over_pivot;
      }
    }
    for (std::size_t at = values_.size() - width; at-- > width;) values_[at] += by_spot[at] * values_[at + width];
    set_ends_in_spot();
    if (exercises) exercise();
  }

  const Row& row_;
  int fineness_;
  bool is_heston_;
  int ny_ = 0, below_ = 0, start_ = 0;  // the nodes in y, the cells below the strike, and the index of today's x
  double dy_ = 0;
  std::vector<double> x_, payout_, values_;
};

}  // namespace

Reference by_plain_plane(const Row& row) {
  const std::array values{PlainPlane(row, 1).today(), PlainPlane(row, 2).today(), PlainPlane(row, 4).today()};
  const double coarse = values[1] + (values[1] - values[0]) / 3;
  const double fine = values[2] + (values[2] - values[1]) / 3;
  return {fine, std::abs(fine - coarse) + std::abs(values[2] - values[1]) / 5};
}

}  // namespace audit
