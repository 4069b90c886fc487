#pragma once

// Moves a point of the simulation from one date to the next. Each stock takes Euler's step in ln S.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "noise.hpp"
#include "simulation.hpp"

namespace audit::simulation {

/// The jumps of a Levy process. The large ones are drawn from a table, and the small ones become a diffusion with their
/// variance.
class JumpTable {
 public:
  double small_variance = 0, growth = 0;  ///< both a year; `growth` is what the large jumps add to the forward

  JumpTable(const std::function<double(double)>& density, double most_a_year) {
    constexpr double largest = 8, smallest = 1e-7, ratio = 1.01;
    for (int k = 0; density && largest / std::pow(ratio, k) > smallest; ++k) {
      const double size = largest / std::pow(ratio, k);
      const bool is_large = rate_ < most_a_year;
      for (const double jump : {size, -size}) {
        const double rate = density(jump) * size * std::log(ratio);
        small_variance += is_large ? 0 : rate * size * size;
        if (!is_large) continue;
        growth += rate * std::expm1(jump);
        sizes_.push_back(jump);
        running_rates_.push_back(rate_ += rate);
      }
    }
  }

  /// Returns the sum of the large jumps in a length of time.
  double draw(double length, Noise& noise) const {
    double sum = 0;
    while (rate_ > 0 && (length += std::log(noise.uniform()) / rate_) > 0) {
      const auto found = std::lower_bound(running_rates_.begin(), running_rates_.end() - 1, noise.uniform() * rate_);
      sum += sizes_[static_cast<std::size_t>(found - running_rates_.begin())];
    }
    return sum;
  }

 private:
  double rate_ = 0;
  std::vector<double> sizes_, running_rates_;
};

class Paths {
 public:
  /// Both arguments must outlive this object.
  Paths(const Market& market, const Claim& claim)
      : market_(market),
        claim_(claim),
        jumps_(market.jump_density, 2 * static_cast<double>(claim.times.size()) / claim.times.back()) {
    const std::size_t count = market.stocks.size();
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        double left = a == b ? 1 : market.correlations[b * (2 * count - b - 3) / 2 + a - 1];
        for (std::size_t k = 0; k < b; ++k) left -= cholesky_.at(a).at(k) * cholesky_.at(b).at(k);
        cholesky_.at(a).at(b) = a == b ? std::sqrt(left) : left / cholesky_.at(b).at(b);
      }
    }
  }

  [[nodiscard]] Point today() const {
    Point point{.variance = market_.variance ? market_.variance->start : 1, .memory = claim_.memory};
    for (std::size_t a = 0; a < market_.stocks.size(); ++a) point.spots.at(a) = market_.stocks[a].spot;
    point.lowest = point.highest = point.spots[0];
    return point;
  }

  /// Moves a point to this date from the one before, and pays its dividends.
  void advance(Point& point, std::size_t date, Noise& noise) const {
    const double until = claim_.times[date];
    point.lowest = point.highest = point.spots[0];
    for (double time = claim_.times[date - 1]; time < until;) time = step(point, time, until, noise);
    for (std::size_t a = 0; a < market_.stocks.size(); ++a) {
      for (const auto& [time, cash, share] : market_.stocks[a].dividends) {
        if (std::abs(time - until) < 1e-10)
          point.spots.at(a) = Event{time, cash, share}.after_dividend(point.spots.at(a));
      }
    }
    point.lowest = std::min(point.lowest, point.spots[0]);
    point.highest = std::max(point.highest, point.spots[0]);
  }

 private:
  /// The integrals over a step of the variance by time, and of its square root by its own Brownian motion.
  struct Integrals {
    double variance, along;
  };

  /// Takes one step, which is shortened where the volatility is large, and returns the time that it reaches.
  double step(Point& point, double from, double until, Noise& noise) const {
    constexpr double most_variance = 0.02, most_pieces = 400, dead_share = 1e-4;
    const auto vol_of = [&](std::size_t a, double time) {
      return point.spots.at(a) > dead_share * market_.stocks[a].spot ? market_.stocks[a].vol(point.spots.at(a), time)
                                                                     : 0;
    };
    const double first_vol = vol_of(0, (from + until) / 2);
    const double pieces =
        std::min(first_vol * first_vol * point.variance * (until - from) / most_variance, most_pieces);
    const double to = pieces > 1 ? from + (until - from) / pieces : until;
    const double length = to - from;
    const double middle = from + length / 2;
    std::array<double, most_stocks> normals{};
    for (std::size_t a = 0; a < market_.stocks.size(); ++a) normals.at(a) = noise.normal();
    const double rho = market_.variance ? market_.variance->rho : 0;
    const auto [variance, along] = move_variance(point, length, noise);
    const double interest = market_.rate.at(middle) * length + move_rate(point, middle, length, normals[0], noise);
    point.discount *= std::exp(-interest);
    for (std::size_t a = 0; a < market_.stocks.size(); ++a) {
      double normal = 0;
      for (std::size_t b = 0; b <= a; ++b) normal += cholesky_.at(a).at(b) * normals.at(b);
      const double vol = a == 0 ? first_vol : vol_of(a, middle);
      const double spread = vol * vol * variance + jumps_.small_variance * length;
      const double move = interest - (market_.stocks[a].yield.at(middle) + jumps_.growth) * length - spread / 2 +
                          vol * rho * along + std::sqrt(spread - vol * vol * rho * rho * variance) * normal;
      if (a == 0 && claim_.reads_extremes) bridge(point, move, spread, noise);
      point.spots.at(a) *= std::exp(move + jumps_.draw(length, noise));
    }
    return to;
  }

  /// Draws the extremes of a Brownian bridge.
  static void bridge(Point& point, double move, double variance, Noise& noise) {
    const auto reach = [&] { return std::sqrt(move * move - 2 * variance * std::log(noise.uniform())); };
    point.lowest = std::min(point.lowest, point.spots[0] * std::exp((move - reach()) / 2));
    point.highest = std::max(point.highest, point.spots[0] * std::exp((move + reach()) / 2));
  }

  /// Heston's variance is drawn with its true mean and variance, as a squared normal or, near zero, as an exponential
  /// with a mass at zero. That is the quadratic-exponential scheme.
  Integrals move_variance(Point& point, double length, Noise& noise) const {
    if (!market_.variance) return {length, 0};
    const auto [start, kappa, theta, xi, rho] = *market_.variance;
    const double before = point.variance;
    const double normal = noise.normal();
    if (std::isnan(kappa)) {
      point.variance *= std::exp(2 * xi * std::sqrt(length) * normal - xi * xi * length);
      return {(before + point.variance) / 2 * length, (std::sqrt(point.variance) - std::sqrt(before)) / xi};
    }
    const double lost = -std::expm1(-kappa * length);
    const double mean = before + (theta - before) * lost;
    const double psi = xi * xi * lost / kappa * (before * (1 - lost) + theta * lost / 2) / (mean * mean);
    if (psi < 1.5) {
      const double centre = 2 / psi - 1 + std::sqrt(2 / psi * (2 / psi - 1));
      point.variance = mean / (1 + centre) * std::pow(std::sqrt(centre) + normal, 2);
    } else {
      const double above = std::erfc(normal / std::numbers::sqrt2) / 2;
      point.variance = mean * (psi + 1) / 2 * std::max(std::log(2 / (psi + 1) / above), 0.0);
    }
    const double surprise = point.variance - mean;
    return {std::max(theta * length + (before - theta) * lost / kappa + surprise * length / 2, 0.0),
            surprise * (1 + kappa * length / 2) / xi};
  }

  /// Returns what a Hull-White rate adds to the curve's interest. `own_normal` drives the part of the stock's motion
  /// that is independent of its variance.
  double move_rate(Point& point, double middle, double length, double own_normal, Noise& noise) const {
    if (!market_.short_rate) return 0;
    const auto [reversion, vol, rho] = *market_.short_rate;
    const double share = rho / std::sqrt(1 - (market_.variance ? std::pow(market_.variance->rho, 2) : 0));
    const double normal = share * own_normal + std::sqrt(1 - share * share) * noise.normal();
    const double before = point.rate_gap;
    const double kept = std::exp(-reversion * length / 2);
    point.rate_gap = kept * (kept * before + vol * std::sqrt(length) * normal);
    const double bond_vol = vol * (reversion > 0 ? -std::expm1(-reversion * middle) / reversion : middle);
    return (before + point.rate_gap + bond_vol * bond_vol) / 2 * length;
  }

  const Market& market_;
  const Claim& claim_;
  JumpTable jumps_;
  std::array<std::array<double, most_stocks>, most_stocks> cholesky_{};
};

}  // namespace audit::simulation
