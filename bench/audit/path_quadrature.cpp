// The audit's reference prices for Asians and lookbacks. The ratio of the average or the extreme to the spot is a
// single state, so the date-to-date quadrature in carry.hpp applies.

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "carry.hpp"
#include "integrate.hpp"
#include "judges.hpp"

namespace audit {
namespace {

/// With the share as numeraire, a ratio to the spot moves as a spot does when the rate and the yield change places.
Row as_ratio(const Row& row, double ratio) {
  return {.spot = ratio, .expiry = row.expiry, .rate = row.yield, .yield = row.rate, .vol = row.vol};
}

/// The time of each fixing, and its weight in the average.
using Fixings = std::vector<std::pair<double, double>>;

/// Prices a payout on a ratio to the spot, with the share as numeraire. Each fixing adds `sign` times its weight to the
/// ratio. A proportional dividend raises the ratio, and lowers the value of the numeraire.
double carry_ratio(
    const Row& row, double start, const Fixings& fixings, double sign, const Function& payout,
    const Function& on_fixing = [](double at) { return at; }) {
  Row ratio = as_ratio(row, start);
  ratio.dividends = row.dividends;
  for (const auto& [time, weight] : fixings) ratio.fixing_times.push_back(time);
  std::vector<Event> events = events_of(ratio);
  const auto [low, high] = range_of(ratio, events);
  for (Event& event : events) {
    event.share = 1 - 1 / (1 - event.share);
    for (const auto& [time, weight] : fixings) event.cash -= std::abs(time - event.time) < 1e-10 ? sign * weight : 0;
  }
  const Rule rule = [&](const Event& event, double at, const Function& held) {
    const double next = event.after_dividend(at);
    return held(event.fixing ? on_fixing(next) : next) / (1 - event.share);
  };
  const double reach = std::log(start) - low;
  return row.spot * carry(ratio, events, {1}, payout, rule,
                          {sign < 0 ? std::log(1e-13 * start) : std::min(low, -reach),
                           std::max(std::log(start), 0.0) + std::max(reach, high - std::log(start)) + 1});
}

double forward_at(const Row& row, double time) {
  Row until = row;
  until.expiry = time;
  return time == 0 ? row.spot : until.averaged().spot * std::exp(row.rate.integral(time) - row.yield.integral(time));
}

/// Prices an arithmetic Asian. With a fixed strike the ratio is (strike - the average so far) / S, each fixing
/// subtracts its weight, and the put pays what is left; the call follows by parity. With a floating strike the ratio is
/// the average so far / S, and each fixing adds its weight.
double arithmetic_asian(const Row& row, Fixings fixings) {
  const double past = row.past_weight > 0 ? row.past_weight * row.past_mean : 0;
  double mean = past;
  for (auto& [time, weight] : fixings) mean += (weight *= 1 - row.past_weight) * forward_at(row, time);
  const double today = fixings.front().first == 0 ? std::exchange(fixings.front().second, 0) : 0;
  if (row.is("floating")) {
    return carry_ratio(row, past / row.spot + today + 1e-12, fixings, 1,
                       [&](double at) { return std::max(row.side() * (1 - at), 0.0); });
  }
  const double left = (row.strike - past) / row.spot - today;
  const double put = left > 0 ? carry_ratio(row, left, fixings, -1, [](double at) { return at; }) : 0;
  return put + (row.side() > 0 ? std::exp(-row.rate.integral(row.expiry)) * (mean - row.strike) : 0);
}

/// Prices a continuous average by extrapolating the trapezoidal rule. The curves may step only at twelfths of the
/// expiry.
Reference continuous_asian(const Row& row) {
  const auto trapezoidal = [&](int steps) {
    Fixings fixings;
    for (int k = 0; k <= steps; ++k) fixings.emplace_back(row.expiry * k / steps, (k % steps == 0 ? 0.5 : 1) / steps);
    return arithmetic_asian(row, fixings);
  };
  const std::array values{trapezoidal(12), trapezoidal(24), trapezoidal(48)};
  const double coarse = values[1] + (values[1] - values[0]) / 3;
  const double fine = values[2] + (values[2] - values[1]) / 3;
  return {fine + (fine - coarse) / 15, std::abs(fine - coarse) / 4 + error_share * row.spot};
}

/// Prices a geometric Asian. The logarithm of the average is normal, and the covariance of ln S at two fixings is its
/// variance at the earlier one.
double geometric_asian(const Row& row, const Fixings& fixings) {
  double mean = row.past_weight > 0 ? row.past_weight * std::log(row.past_mean) : 0;
  double variance = 0;
  double later = 1 - row.past_weight;
  for (const auto& [time, share] : fixings) {
    const double weight = share * (1 - row.past_weight);
    mean += weight * (std::log(forward_at(row, time)) - row.vol.integral(time, 2) / 2);
    variance += weight * (2 * later - weight) * row.vol.integral(time, 2);
    later -= weight;
  }
  const auto payout = [&](double z) { return row.payout(std::exp(mean + std::sqrt(variance) * z)); };
  return std::exp(-row.rate.integral(row.expiry)) * normal_mean(payout, fit_share * row.spot);
}

/// Prices a lookback. The ratio is the extreme over the spot, and a fixing that sets a new extreme resets it to 1.
double lookback(const Row& row, const Fixings& fixings) {
  const bool floats = row.is("floating");
  const double side = floats ? -row.side() : row.side();
  const auto further = [&](double a, double b) { return side * a > side * b ? a : b; };
  return carry_ratio(
             row, further(row.extreme, floats ? row.extreme : row.strike) / row.spot, fixings, 0,
             [&](double at) { return floats ? std::max(side * (at - 1), 0.0) : side * at; },
             [&](double at) { return further(at, 1); }) -
         (floats ? 0 : side * row.strike * std::exp(-row.rate.integral(row.expiry)));
}

}  // namespace

Reference by_path_quadrature(const Row& row) {
  const auto with_error = [&](double value) { return Reference{value, 10 * error_share * (row.spot + value)}; };
  Fixings fixings;
  for (const Event& event : events_of(row)) {
    if (event.fixing) fixings.emplace_back(event.time, 1.0 / (row.fixings + static_cast<int>(row.fixing_times.size())));
  }
  if (row.is("lookback")) return with_error(lookback(row, fixings));
  if (!row.is("geometric")) return fixings.empty() ? continuous_asian(row) : with_error(arithmetic_asian(row, fixings));
  constexpr int midpoints = 120'000;
  for (int k = fixings.empty() ? 0 : midpoints; k < midpoints; ++k)
    fixings.emplace_back(row.expiry * (k + 0.5) / midpoints, 1.0 / midpoints);
  return with_error(geometric_asian(row, fixings));
}

}  // namespace audit
