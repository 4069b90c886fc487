// The audit's reference price for a European basket or spread on many assets. Given the other assets, the one that
// moves the basket most has Black's formula. Richtmyer's lattice, whose steps are the square roots of primes,
// integrates that over the others. Each of several random shifts of the lattice gives an unbiased estimate, and their
// spread gives the error.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>
#include <vector>

#include "integrate.hpp"
#include "judges.hpp"
#include "random.hpp"

namespace audit {
namespace {

class LatticeRule {
 public:
  explicit LatticeRule(const Row& row) : row_(row), count_(row.assets.size()) {
    for (std::size_t a = 0; a < count_; ++a) order_.push_back(a);
    const auto move = [&](std::size_t a) { return std::abs(row.assets[a].weight) * row.assets[a].vol; };
    std::swap(order_.back(),
              *std::max_element(order_.begin(), order_.end(), [&](auto a, auto b) { return move(a) < move(b); }));
    for (std::size_t a = 0; a < count_; ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        double rest = row.correlation(order_[a], order_[b]);
        for (std::size_t k = 0; k < b; ++k) rest -= cholesky_[a][k] * cholesky_[b][k];
        cholesky_[a][b] = a == b ? std::sqrt(rest) : rest / cholesky_[b][b];
      }
    }
  }

  /// Returns the put's expected payout by one shift of the lattice. Box and Muller's transform makes the normal
  /// variables.
  [[nodiscard]] double put(Random& random) const {
    constexpr int points = 1 << 16;
    constexpr Vector primes{2, 3, 5, 7, 11, 13, 17, 19, 23, 29};
    Vector place{};
    for (double& shift : place) shift = random.uniform(0, 1);
    double sum = 0;
    for (int point = 0; point < points; ++point) {
      Vector z{};
      for (std::size_t k = 0; k < place.size(); ++k) place[k] = std::fmod(place[k] + std::sqrt(primes[k]), 1);
      for (std::size_t k = 0; k + 1 < count_; k += 2) {
        const double radius = std::sqrt(-2 * std::log(1 - place[k]));
        z[k] = radius * std::cos(2 * std::numbers::pi * place[k + 1]);
        z[k + 1] = radius * std::sin(2 * std::numbers::pi * place[k + 1]);
      }
      sum += put_given(z, 1) + put_given(z, -1);
    }
    return sum / (2 * points);
  }

  /// Returns what a call pays beyond the put, on average.
  [[nodiscard]] double forward() const {
    double sum = -row_.strike;
    for (const Asset& asset : row_.assets) sum += term_of(asset);
    return sum;
  }

 private:
  using Vector = std::array<double, 10>;

  [[nodiscard]] double term_of(const Asset& asset) const {
    return asset.weight * asset.spot * std::exp(row_.rate.integral(row_.expiry) - asset.yield * row_.expiry);
  }

  /// Returns the put's expected payout, given the normals `sign` z of all the assets but the last.
  [[nodiscard]] double put_given(const Vector& z, double sign) const {
    double strike = row_.strike;
    double term = 0;
    double deviation = 0;
    for (std::size_t a = 0; a < count_; ++a) {
      const Asset& asset = row_.assets[order_[a]];
      deviation = asset.vol * std::sqrt(row_.expiry);
      double exponent = 0;
      for (std::size_t k = 0; k <= a && k + 1 < count_; ++k)
        exponent += deviation * cholesky_[a][k] * (sign * z[k] - deviation * cholesky_[a][k] / 2);
      strike -= std::exchange(term, term_of(asset) * std::exp(exponent));
    }
    deviation *= cholesky_[count_ - 1][count_ - 1];
    if (strike * term <= 0) return std::max(strike - term, 0.0);
    const double side = term > 0 ? 1 : -1;
    const double d1 = std::log(term / strike) / deviation + deviation / 2;
    return strike * below(side * (deviation - d1)) - term * below(-side * d1);
  }

  const Row& row_;
  std::size_t count_;
  std::vector<std::size_t> order_;
  std::array<Vector, 10> cholesky_{};
};

}  // namespace

Reference by_lattice_rule(const Row& row) {
  constexpr int shifts = 16;
  constexpr double standard_errors = 5;
  const LatticeRule rule(row);
  Random random(1);
  double sum = 0;
  double squares = 0;
  for (int shift = 0; shift < shifts; ++shift) {
    const double put = rule.put(random);
    sum += put;
    squares += put * put;
  }
  const double mean = sum / shifts;
  const double discount = std::exp(-row.rate.integral(row.expiry));
  return {
      discount * (mean + (row.side() > 0 ? rule.forward() : 0)),
      discount * (standard_errors * std::sqrt(std::max(squares / shifts - mean * mean, 0.0) / (shifts - 1)) + 1e-6)};
}

}  // namespace audit
