#pragma once

// The parts from which rows on one spot are drawn. The strike is 100.

#include <algorithm>
#include <cmath>

#include "random.hpp"
#include "row.hpp"

namespace audit {

inline constexpr double day = 1.0 / 365;

inline const char* call_or_put(Random& random) { return random.chance(0.4) ? "call" : "put"; }

inline void draw_any_payoff(Random& random, Row& row) {
  row.payoff = random.one_of(
      {"call", "put", "call", "put", "digital_call", "digital_put", "asset_call", "asset_put", "butterfly"});
  row.wing = random.log_uniform(0.2, 40);
}

inline void draw_spot(Random& random, Row& row, double deviations) {
  const double deviation = std::min(row.deviation(row.expiry), 1.0);
  row.spot = random.chance(0.05) ? 100 : 100 * std::exp(random.uniform(-deviations, deviations) * deviation);
}

inline Row desk(Random& random) {
  Row row{.payoff = call_or_put(random),
          .expiry = random.log_uniform(7 * day, 5),
          .rate = random.uniform(-0.01, 0.1),
          .yield = random.chance() ? 0 : random.uniform(0, 0.08),
          .vol = random.log_uniform(0.08, 0.8)};
  draw_spot(random, row, 2);
  return row;
}

inline Row wide(Random& random) {
  Row row{.payoff = call_or_put(random),
          .expiry = random.log_uniform(1e-3, 30),
          .rate = random.uniform(-0.02, 0.2),
          .yield = random.chance(0.25) ? 0 : random.uniform(-0.03, 0.2),
          .vol = random.log_uniform(0.02, 1.5)};
  draw_spot(random, row, 3);
  return row;
}

inline void draw_curves(Random& random, Row& row) {
  const auto step = [&](Curve& curve, double change) {
    const double level = curve.at(0);
    curve.steps.clear();
    for (int k = 1; k <= 4; ++k)
      curve.steps.push_back({row.expiry * (k - random.uniform(0, 0.9)) / 3, level + random.uniform(-change, change)});
  };
  step(row.rate, 0.01);
  if (random.chance(0.3)) step(row.vol, 0.4 * row.vol.at(0));
}

/// Regular ones; one that is most of the spot; or one or two that are tiny, large, or days from either end.
inline void draw_dividends(Random& random, Row& row) {
  if (random.chance(0.4)) {
    const double period = std::max(0.25, row.expiry / 8);
    const double first = random.uniform(0.01, 1) * std::min(period, row.expiry);
    const double cash = random.log_uniform(0.1, 3);
    for (int k = 0; first + k * period < row.expiry; ++k) row.dividends.push_back({first + k * period, cash});
    return;
  }
  if (random.chance(0.1) && !row.has_barrier()) {
    row.dividends = {{random.uniform(0, row.expiry), random.log_uniform(20, 400)}};
    row.spot += row.dividends[0].cash;
    return;
  }
  for (int count = random.whole(1, 2); count > 0; --count) {
    const double days = std::min(random.log_uniform(0.1, 15) * day, random.uniform(0.3, 0.9) * row.expiry);
    const double time = random.one_of({days, row.expiry - days, row.expiry - days, random.uniform(0, row.expiry)});
    const double size = random.chance(0.7) ? random.log_uniform(0.3, 12) : random.log_uniform(1e-3, 60);
    row.dividends.push_back(random.chance(0.85) ? Dividend{time, size} : Dividend{time, 0, size / 100});
  }
}

inline void draw_exercise_times(Random& random, Row& row) {
  row.exercise = "bermudan";
  const int count = random.whole(1, 8);
  const bool is_even = random.chance();
  for (int k = 1; k <= count; ++k)
    row.exercise_times.push_back(row.expiry * (is_even ? k / (count + 1.0) : std::pow(random.uniform(0.02, 1), 2)));
}

/// From a tick to two deviations away.
inline void draw_barriers(Random& random, Row& row) {
  const auto distance = [&] {
    return random.chance(0.2) ? random.log_uniform(1e-4, 3e-3)
                              : random.uniform(0.1, 2) * std::min(row.deviation(row.expiry), 1.0);
  };
  const int sides = random.whole(0, 2);
  if (sides != 0) row.lower_barrier = row.spot * std::exp(-distance());
  if (sides != 1) row.upper_barrier = row.spot * std::exp(distance());
  row.knocks_in = random.chance(0.35);
  row.rebate = random.chance(0.7) ? 0 : random.uniform(0, row.is("digital") ? 1 : 5);
}

}  // namespace audit
