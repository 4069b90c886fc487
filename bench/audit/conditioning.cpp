// The audit's reference price for a European on two or three lognormal assets. Given the other assets, the expectation
// over the last one has a closed form, and nested quadrature integrates that over the others.

#include <algorithm>

#include "integrate.hpp"
#include "judges.hpp"

namespace audit {
namespace {

/// Returns E payout(e^(mean + deviation Z)) for a standard normal Z, and a payout that is linear between the kinks.
template <class Payout>
double lognormal_mean(const Payout& payout, std::array<double, 2> kinks, double mean, double deviation) {
  if (deviation < 1e-9) return payout(std::exp(mean));
  std::sort(kinks.begin(), kinks.end());
  const std::array edges{0.0, std::max(kinks[0], 0.0), std::max(kinks[1], 0.0), HUGE_VAL};
  const auto mass = [&](std::size_t k, double shift) {
    return below((std::log(edges[k + 1]) - mean) / deviation - shift) -
           below((std::log(edges[k]) - mean) / deviation - shift);
  };
  double sum = 0;
  for (std::size_t k = 0; k + 1 < edges.size(); ++k) {
    const double third = std::min(edges[k + 1] - edges[k], edges[k] + std::exp(mean)) / 3;
    if (third <= 1e-12 * edges[k]) continue;
    const double inside = edges[k] + third;
    const double slope = (payout(inside + third) - payout(inside)) / third;
    sum += (payout(inside) - slope * inside) * mass(k, 0) +
           slope * std::exp(mean + deviation * deviation / 2) * mass(k, deviation);
  }
  return sum;
}

class Conditioning {
 public:
  explicit Conditioning(const Row& row) : row_(row), last_(row.assets.size() - 1) {
    for (std::size_t a = 0; a <= last_; ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        double rest = a == b ? 1 : row.correlations[a + b - 1];
        for (std::size_t k = 0; k < b; ++k) rest -= cholesky_[a][k] * cholesky_[b][k];
        cholesky_[a][b] = a == b ? std::sqrt(std::max(rest, 0.0)) : rest / cholesky_[b][b];
      }
    }
  }

  /// Returns the expected payout, given the first `known` of the independent normals z.
  [[nodiscard]] double mean_given(std::array<double, 3> z, std::size_t known) const {
    if (known == last_) return mean_over_last(z);
    const auto given = [&](double next) {
      z[known] = next;
      return mean_given(z, known + 1);
    };
    return normal_mean(given, (known == 0 ? 1e-10 : 1e-11) * row_.assets[0].spot);
  }

 private:
  [[nodiscard]] double log_spot(std::size_t a, const std::array<double, 3>& z) const {
    const Asset& asset = row_.assets[a];
    const double shock = cholesky_[a][0] * z[0] + cholesky_[a][1] * z[1];
    return std::log(asset.spot) + (row_.rate.at(0) - asset.yield - asset.vol * asset.vol / 2) * row_.expiry +
           asset.vol * std::sqrt(row_.expiry) * shock;
  }

  [[nodiscard]] double mean_over_last(const std::array<double, 3>& z) const {
    const Asset& last = row_.assets[last_];
    const double deviation = last.vol * std::sqrt(row_.expiry) * cholesky_[last_][last_];
    const auto paid = [&, side = row_.side()](double level) { return std::max(side * (level - row_.strike), 0.0); };
    const double first = std::exp(log_spot(0, z));
    const double second = last_ == 2 ? std::exp(log_spot(1, z)) : absent;
    const double mean = log_spot(last_, z);
    if (row_.is("geometric")) {
      const auto count = static_cast<double>(last_ + 1);
      return lognormal_mean(paid, {0, row_.strike}, (std::log(first * (last_ == 2 ? second : 1)) + mean) / count,
                            deviation / count);
    }
    if (row_.is("basket")) {
      const double others = row_.assets[0].weight * first + (last_ == 2 ? row_.assets[1].weight * second : 0);
      const auto payout = [&](double spot) { return paid(others + last.weight * spot); };
      return lognormal_mean(payout, {0, (row_.strike - others) / last.weight}, mean, deviation);
    }
    const auto further = [is_best = row_.is("max")](double a, double b) {
      return is_best ? std::fmax(a, b) : std::fmin(a, b);
    };
    const double others = further(first, second);
    return lognormal_mean([&](double spot) { return paid(further(others, spot)); }, {others, row_.strike}, mean,
                          deviation);
  }

  const Row& row_;
  std::size_t last_;
  std::array<std::array<double, 3>, 3> cholesky_{};
};

}  // namespace

Reference by_conditioning(const Row& row) {
  return {std::exp(-row.rate.at(0) * row.expiry) * Conditioning(row).mean_given({}, 0), 1e-8 * row.assets[0].spot};
}

}  // namespace audit
