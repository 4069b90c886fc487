#include "parity_lines.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

namespace book::chain {
namespace {

struct Point {
  double strike, gap, half_spread;
};

ParityLine least_squares_line(double expiry, const std::vector<Point>& points) {
  ParityLine line{.expiry = expiry, .pairs = points.size()};
  double weights = 0;
  double products = 0;
  for (const auto& [strike, gap, half_spread] : points) {
    const double weight = 1 / (half_spread * half_spread);
    weights += weight;
    const double offset = strike - line.strike;
    line.strike += offset * weight / weights;
    line.gap += (gap - line.gap) * weight / weights;
    line.slope_weight += weight * offset * (strike - line.strike);
    products += weight * offset * (gap - line.gap);
  }
  if (points.size() < 2) line.slope_weight = 0;
  if (line.slope_weight > 0) line.slope = products / line.slope_weight;
  return line;
}

/// Siegel's repeated median, which is right while over half of the points are. It uses the strikes nearest the money,
/// which are traded most.
ParityLine median_line(double expiry, std::vector<Point> points) {
  constexpr std::size_t most_points = 40;
  std::sort(points.begin(), points.end(),
            [](const Point& a, const Point& b) { return std::abs(a.gap) < std::abs(b.gap); });
  points.resize(std::min(points.size(), most_points));
  std::vector<double> medians;
  for (const Point& from : points) {
    std::vector<double> slopes;
    for (const Point& to : points) {
      if (&to != &from) slopes.push_back((to.gap - from.gap) / (to.strike - from.strike));
    }
    medians.push_back(middle_of(slopes));
  }
  ParityLine line{.expiry = expiry, .strike = points.front().strike, .slope = middle_of(medians)};
  medians.clear();
  for (const Point& point : points) medians.push_back(point.gap - line.slope * (point.strike - line.strike));
  line.gap = middle_of(medians);
  return line;
}

ParityLine robust_line(double expiry, const std::vector<Point>& points) {
  constexpr std::size_t fewest_to_outvote = 4;
  constexpr int refits = 3;
  constexpr double outlier = 1.5;  // in half-spreads, or in median misses if those are larger
  if (points.size() < fewest_to_outvote) return least_squares_line(expiry, points);
  ParityLine line = median_line(expiry, points);
  for (int refit = 0; refit < refits; ++refit) {
    const auto miss = [&](const Point& point) {
      return std::abs(point.gap - line.gap - line.slope * (point.strike - line.strike)) / point.half_spread;
    };
    std::vector<double> misses(points.size());
    std::transform(points.begin(), points.end(), misses.begin(), miss);
    const double scatter = std::max(middle_of(misses), 1.0);
    std::vector<Point> kept = points;
    std::erase_if(kept, [&](const Point& point) { return miss(point) > outlier * scatter; });
    line = least_squares_line(expiry, kept);
    line.slope_weight /= scatter * scatter;
  }
  return line;
}

}  // namespace

double middle_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

std::vector<ParityLine> parity_lines(const std::vector<fb::OptionQuote>& quotes) {
  constexpr double largest = 1e50, smallest = 1e-50;  // The library refuses amounts beyond these.
  std::map<std::pair<double, double>, std::array<const fb::OptionQuote*, 2>> pairs;
  for (const fb::OptionQuote& quote : quotes) {
    if (quote.strike > smallest && quote.strike < largest && quote.expiry > 0 && quote.bid > smallest &&
        quote.ask >= quote.bid && quote.ask < largest)
      pairs[{quote.expiry, quote.strike}].at(quote.right == fb::Right::call ? 0 : 1) = &quote;
  }
  std::map<double, std::vector<Point>> points;
  for (const auto& [key, pair] : pairs) {
    const auto [call, put] = pair;
    if (call == nullptr || put == nullptr) continue;
    constexpr double least_spread = 2e-4;  // as a share of the two prices
    const double spread = call->ask - call->bid + put->ask - put->bid + least_spread * (call->ask + put->ask);
    points[key.first].push_back({key.second, (call->bid + call->ask - put->bid - put->ask) / 2, spread / 2});
  }
  std::vector<ParityLine> lines;
  lines.reserve(points.size());
  for (const auto& [expiry, some] : points) lines.push_back(robust_line(expiry, some));
  return lines;
}

}  // namespace book::chain
