#include "carry.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "integrate.hpp"

namespace audit {
namespace {

constexpr double farthest_z = 8.5;  // the normal tail beyond this has a probability of 1e-17

/// A piecewise Chebyshev approximation to a function.
class Pieces {
 public:
  /// Fits f between the `seeds`, which include its known kinks and jumps. A piece much narrower than `blur` may fit
  /// less well, since the function will be averaged over that width.
  Pieces(const Function& f, std::vector<double> seeds, double scale, double blur) : scale_(scale), blur_(blur) {
    std::sort(seeds.begin(), seeds.end());
    edges_.push_back(seeds.front());
    for (const double seed : seeds) {
      if (seed > edges_.back() + narrowest) fit(f, edges_.back(), seed);
    }
  }

  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }

  /// Evaluates the approximation, which is constant beyond its ends.
  double operator()(double x) const {
    x = std::clamp(x, edges_.front(), edges_.back());
    return on_piece(piece_of(x), x);
  }

  /// Returns E f(mean + deviation Z) for a standard normal Z.
  [[nodiscard]] double average(double mean, double deviation) const {
    const auto z_of = [&](double x) { return std::clamp((x - mean) / deviation, -farthest_z, farthest_z + deviation); };
    double sum = below((edges_.front() - mean) / deviation) * (*this)(edges_.front()) +
                 below((mean - edges_.back()) / deviation) * (*this)(edges_.back());
    for (std::size_t k = piece_of(mean - farthest_z * deviation); k < series_.size(); ++k) {
      const double from = z_of(edges_[k]);
      const double to = z_of(edges_[k + 1]);
      if (from >= farthest_z + deviation) break;
      const auto weighted = [&](double z) { return bell(z) * on_piece(k, mean + deviation * z); };
      if (to > from) sum += gauss(weighted, from, to, 1 / std::max(deviation, 1.0));
    }
    return sum;
  }

 private:
  static constexpr std::size_t degree = 12;
  static constexpr double narrowest = 1e-13;
  using Series = std::array<double, degree + 1>;

  [[nodiscard]] std::size_t piece_of(double x) const {
    return static_cast<std::size_t>(std::upper_bound(edges_.begin() + 1, edges_.end() - 1, x) - edges_.begin()) - 1;
  }

  [[nodiscard]] double on_piece(std::size_t k, double x) const {
    const double t = std::clamp(2 * (x - edges_[k]) / (edges_[k + 1] - edges_[k]) - 1, -1.0, 1.0);
    double last = 0;
    double before = 0;
    for (std::size_t j = degree; j > 0; --j) before = std::exchange(last, 2 * t * last - before + series_[k][j]);
    return t * last - before + series_[k][0];
  }

  void fit(const Function& f, double from, double to) {
    static const auto waves = [] {
      std::array<double, 2 * degree> cosines{};
      for (std::size_t j = 0; j < cosines.size(); ++j)
        cosines[j] = std::cos(std::numbers::pi * static_cast<double>(j) / degree);
      return cosines;
    }();
    const auto halved_at_ends = [](std::size_t j) { return j % degree == 0 ? 0.5 : 1; };
    Series series{};
    for (std::size_t j = 0; j <= degree; ++j) {
      const double value = f(std::lerp(from + narrowest / 4, to - narrowest / 4, (1 + waves[j]) / 2));
      for (std::size_t k = 0; k <= degree; ++k)
        series[k] += 2.0 / degree * halved_at_ends(j) * halved_at_ends(k) * value * waves[j * k % waves.size()];
    }
    const double misfit =
        (std::abs(series[degree]) + std::abs(series[degree - 1])) * std::min((to - from) / blur_, 1.0);
    // The rounding error in x matters more on a narrow feature, so more misfit is allowed there.
    const double allowed = (fit_share + 1e-14 / std::max(to - from, blur_)) * (scale_ + std::abs(series[0]));
    if (misfit > allowed && to - from > 4 * narrowest) {
      fit(f, from, (from + to) / 2);
      return fit(f, (from + to) / 2, to);
    }
    series_.push_back(series);
    edges_.push_back(to);
  }

  std::vector<double> edges_;
  std::vector<Series> series_;
  double scale_, blur_;
};

}  // namespace

std::pair<double, double> range_of(const Row& row, const std::vector<Event>& events) {
  double variance = 0;
  double travel = 0;
  double kept = 1;
  double cash = 0;
  for (std::size_t k = 1; k < events.size(); ++k) {
    const double middle = (events[k].time + events[k - 1].time) / 2;
    variance += std::pow(row.vol.at(middle), 2) * (events[k].time - events[k - 1].time);
    travel += std::abs(row.rate.at(middle) - row.yield.at(middle)) * (events[k].time - events[k - 1].time);
    kept *= 1 - events[k].share;
    cash += events[k].cash;
  }
  const double reach = farthest_z * std::sqrt(variance) + variance + travel + 1e-3;
  const double lowest = row.spot * kept * std::exp(-reach) - cash;
  return {std::log(std::max(lowest, 1e-13 * row.spot)), std::log(row.spot) + reach};
}

double carry(const Row& row, const std::vector<Event>& events, const std::vector<double>& breaks,
             const Function& payout, const Rule& rule, std::pair<double, double> range) {
  const double scale = row.is("digital") ? 1 : row.spot;
  const auto within_range = [&](std::vector<double> seeds) {
    std::erase_if(seeds, [&](double x) { return !(x > range.first && x < range.second); });
    seeds.insert(seeds.end(), {range.first, range.second});
    return seeds;
  };
  Function held = payout;
  std::vector<double> features;
  for (std::size_t k = events.size() - 1; k > 0; --k) {
    const Event& event = events[k];
    const double span = event.time - events[k - 1].time;
    const double middle = event.time - span / 2;
    const double deviation = row.vol.at(middle) * std::sqrt(span);
    const double drift = (row.rate.at(middle) - row.yield.at(middle)) * span - deviation * deviation / 2;
    const double discount = std::exp(-row.rate.at(middle) * span);

    std::vector<double> seeds;
    features.insert(features.end(), breaks.begin(), breaks.end());
    features.push_back(0);
    seeds.reserve(features.size() + breaks.size());
    for (const double spot : features) seeds.push_back(std::log((spot + event.cash) / (1 - event.share)));
    for (const double spot : breaks) seeds.push_back(std::log(spot));
    const Pieces before([&](double x) { return rule(event, std::exp(x), held); }, within_range(seeds), scale,
                        deviation);
    const auto carried = [=](double x) { return discount * before.average(x + drift, deviation); };
    if (k == 1) return rule(events[0], row.spot, [&](double spot) { return carried(std::log(spot)); });

    seeds.clear();
    for (const double edge : before.edges()) {
      if (seeds.empty() || edge - drift > seeds.back() + 1.5 * deviation) seeds.push_back(edge - drift);
    }
    const Pieces after(carried, within_range(seeds), scale, deviation);
    held = [after](double spot) { return after(std::log(spot)); };
    features.clear();
    for (const double edge : after.edges()) features.push_back(std::exp(edge));
  }
  return absent;
}

}  // namespace audit
