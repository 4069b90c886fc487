// The audit's reference prices for options on a stock under a Hull-White short rate.

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "integrate.hpp"
#include "judges.hpp"

namespace audit {
namespace {

double bond_vol(const Row& row, double time) {
  return row["rate_vol"] * (row["reversion"] > 0 ? -std::expm1(-row["reversion"] * time) / row["reversion"] : time);
}

/// An explicit finite-difference solver in y = ln(S / strike) and x, the short rate's excess over its mean.
class ExplicitPlane {
 public:
  ExplicitPlane(const Row& row, int fineness) : row_(row), ny_(90 * fineness), nx_(5 * fineness), fineness_(fineness) {
    const double deviation = std::sqrt(row.vol.integral(row.expiry, 2) + variance_from_rate(row));
    dy_ = (6 * deviation + std::abs(std::log(row.spot / row.strike)) + 0.1 * row.expiry) / ny_;
    dx_ = 5 * std::sqrt(row["rate_vol"] * bond_vol(row, 2 * row.expiry) / 2) / nx_;
    for (int i = -ny_; i <= ny_; ++i) payout_.push_back(row.payout(row.strike * std::exp(i * dy_)));
    for (int i = -ny_; i <= ny_; ++i)
      values_.insert(values_.end(), width(), payout(i) + (i == 0 ? row.strike * dy_ / 12 : 0));
  }

  double today() {
    const std::vector<Event> events = events_of(row_);
    for (std::size_t k = events.size() - 1; k > 0; --k) {
      const double span = events[k].time - events[k - 1].time;
      const double middle = events[k].time - span / 2;
      const double stiffness = std::pow(row_.vol.at(middle) / dy_, 2) + std::pow(row_["rate_vol"] / dx_, 2);
      const int steps = fineness_ * fineness_ * static_cast<int>(2 * span * stiffness / (fineness_ * fineness_) + 8);
      for (int n = 1; n <= steps; ++n)
        step(events[k].time - span * (n - 0.5) / steps, span / steps,
             row_.is_american() || (n == steps && events[k - 1].exercise));
    }
    const double place = std::log(row_.spot / row_.strike) / dy_;
    const int first = static_cast<int>(std::floor(place)) - 2;
    double sum = 0;
    for (int i = first; i < first + 6; ++i) {
      double term = values_[index(i, 0)];
      for (int other = first; other < first + 6; ++other) term *= other == i ? 1 : (place - other) / (i - other);
      sum += term;
    }
    return sum;
  }

 private:
  [[nodiscard]] std::size_t width() const { return 2 * static_cast<std::size_t>(nx_) + 1; }
  [[nodiscard]] std::size_t index(int i, int j) const {
    return static_cast<std::size_t>(i + ny_) * width() + static_cast<std::size_t>(j + nx_);
  }
  [[nodiscard]] double payout(int i) const { return payout_[index(i, 0) / width()]; }

  /// Takes one time step. The values at the edges are extrapolated linearly, in the spot and in x.
  void step(double time, double dt, bool exercises) {
    const double vol = row_.vol.at(time);
    const double eta = row_["rate_vol"];
    const double reversion = row_["reversion"];
    const double covariance = row_["rho"] * vol * eta / (4 * dx_ * dy_);
    const double mean_rate = row_.rate.at(time) + std::pow(bond_vol(row_, time), 2) / 2;
    const double yield = row_.yield.at(time);
    const std::vector<double> later = values_;
    for (int i = 1 - ny_; i < ny_; ++i) {
      for (int j = 1 - nx_; j < nx_; ++j) {
        const auto u = [&](int di, int dj) { return later[index(i + di, j + dj)]; };
        const double rate = mean_rate + j * dx_;
        values_[index(i, j)] += dt * (vol * vol / 2 * (u(1, 0) - 2 * u(0, 0) + u(-1, 0)) / (dy_ * dy_) +
                                      (rate - yield - vol * vol / 2) * (u(1, 0) - u(-1, 0)) / (2 * dy_) +
                                      eta * eta / 2 * (u(0, 1) - 2 * u(0, 0) + u(0, -1)) / (dx_ * dx_) -
                                      reversion * j * (u(0, 1) - u(0, -1)) / 2 +
                                      covariance * (u(1, 1) - u(1, -1) - u(-1, 1) + u(-1, -1)) - rate * u(0, 0));
      }
      for (const int side : {-1, 1})
        values_[index(i, side * nx_)] = 2 * values_[index(i, side * (nx_ - 1))] - values_[index(i, side * (nx_ - 2))];
    }
    for (int j = -nx_; j <= nx_; ++j) {
      for (const int side : {-1, 1})
        values_[index(side * ny_, j)] =
            std::lerp(values_[index(side * (ny_ - 1), j)], values_[index(side * (ny_ - 2), j)], -std::exp(side * dy_));
    }
    for (std::size_t at = 0; exercises && at < values_.size(); ++at)
      values_[at] = std::max(values_[at], payout_[at / width()]);
  }

  const Row& row_;
  int ny_, nx_, fineness_;  // ny_ and nx_ count the cells on each side of zero
  double dy_ = 0, dx_ = 0;
  std::vector<double> payout_, values_;
};

}  // namespace

double variance_from_rate(const Row& row) {
  const double correlation = row[row.model == "hull_white" ? "rho" : "rate_rho"];
  const std::vector<Event> events = events_of(row);
  const auto added = [&](double time) {
    const double bond = bond_vol(row, row.expiry - time);
    return bond * (bond + 2 * correlation * (row.model == "hull_white" ? row.vol.at(time) : std::sqrt(row["v0"])));
  };
  double sum = 0;
  for (std::size_t k = 1; k < events.size(); ++k) sum += gauss(added, events[k - 1].time, events[k].time, 0.1);
  return sum;
}

Reference by_forward_measure(const Row& row) {
  Row flat = row.averaged();
  const double own = row.model == "hull_white" ? std::pow(flat.vol.at(0), 2) : row["v0"];
  flat.vol = std::sqrt(own + variance_from_rate(row) / row.expiry);
  return by_quadrature(flat);
}

Reference by_explicit_plane(const Row& row) {
  const std::array values{ExplicitPlane(row, 1).today(), ExplicitPlane(row, 2).today(), ExplicitPlane(row, 4).today()};
  const double coarse = values[1] + (values[1] - values[0]) / 3;
  const double fine = values[2] + (values[2] - values[1]) / 3;
  return {fine, std::abs(fine - coarse) + std::abs(values[2] - values[1]) / 5};
}

}  // namespace audit
