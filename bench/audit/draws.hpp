#pragma once

// The building blocks from which the audit draws its random test cases, or rows. The strike is 100, except for a
// spread. A deviation is the standard deviation of ln S at expiry.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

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

/// Draws a European call or put in the ranges that are typical of a trading desk.
inline Row desk(Random& random) {
  Row row{.payoff = call_or_put(random),
          .expiry = random.log_uniform(7 * day, 5),
          .rate = random.uniform(-0.01, 0.1),
          .yield = random.chance() ? 0 : random.uniform(0, 0.08),
          .vol = random.log_uniform(0.08, 0.8)};
  draw_spot(random, row, 2);
  return row;
}

inline Row desk_american(Random& random) {
  Row row = desk(random);
  row.exercise = "american";
  return row;
}

/// Draws a European call or put over much wider ranges than desk().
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

/// Draws dividends of one of three kinds: a regular schedule; a single one that is most of the spot; or one or two that
/// may be tiny, large, or within days of today or expiry.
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

/// Draws one or two barriers, each from a tick to two deviations away from the spot.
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

inline void draw_exercise(Random& random, Row& row) {
  const int kind = random.whole(0, 2);
  if (kind == 1) row.exercise = "american";
  if (kind == 2) draw_exercise_times(random, row);
}

/// Draws up to three proportional dividends.
inline void draw_shares(Random& random, Row& row) {
  for (int count = random.whole(0, 3); count > 0; --count)
    row.dividends.push_back({random.uniform(0.02, 1) * row.expiry, 0, random.log_uniform(0.002, 0.08)});
}

inline void draw_window(Random& random, Row& row) {
  draw_barriers(random, row);
  row.window_from = random.chance(0.4) ? 0 : random.uniform(0.02, 0.8) * row.expiry;
  row.window_until = row.window_from > 0 && random.chance(0.4)
                         ? row.expiry
                         : std::lerp(row.window_from, row.expiry, random.uniform(0.05, 0.95));
}

/// Draws a European basket or spread. The correlations are those of a market and a sector, which keeps their matrix
/// positive definite. Assets whose loadings on the market differ in sign move against each other.
inline Row on_many_assets(Random& random, std::size_t count, double least_loading = 0.1, double highest_vol = 0.5) {
  const bool is_spread = random.chance(0.25);
  Row row{.payoff = std::string("basket_") + call_or_put(random),
          .expiry = random.log_uniform(0.1, 3),
          .rate = random.uniform(0, 0.08)};
  std::vector<double> markets;
  std::vector<double> sectors;
  for (std::size_t a = 0; a < count; ++a) {
    const double weight =
        is_spread ? (a == 0 ? 1 : -0.8 / static_cast<double>(count - 1)) : 1 / static_cast<double>(count);
    row.assets.push_back({random.uniform(85, 115), random.uniform(0, 0.06), random.uniform(0.1, highest_vol), weight});
    markets.push_back(random.uniform(least_loading, 0.85));
    sectors.push_back(random.uniform(-0.45, 0.45));
  }
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a + 1; b < count; ++b)
      row.correlations.push_back(markets[a] * markets[b] + sectors[a] * sectors[b]);
  }
  row.vol = row.assets[0].vol;
  if (is_spread) row.strike = random.uniform(10, 30);
  return row;
}

/// Turns a call or put into an Asian, a lookback or a forward start, each with fixing dates.
inline void draw_path_payoff(Random& random, Row& row) {
  row.payoff = random.one_of({"asian_", "asian_", "floating_asian_", "geometric_asian_", "lookback_",
                              "floating_lookback_", "forward_start_"}) +
               row.payoff;
  if (row.is("forward_start")) {
    row.fixing_times = {random.uniform(0.1, 0.8) * row.expiry};
    row.strike = random.uniform(0.95, 1.05);
    return;
  }
  row.fixings = random.one_of({2, 4, 12});
  if (row.is("asian") && random.chance(0.2)) row.exercise = "bermudan";
}

inline Row with_escrow(Random& random) {
  Row row = desk(random);
  row.model = "escrowed";
  if (random.chance()) draw_curves(random, row);
  draw_dividends(random, row);
  double cash = 0;
  for (Dividend& dividend : row.dividends) cash += dividend.cash += 100 * std::exchange(dividend.share, 0);
  if (cash > row.spot / 2) row.spot += 1.5 * cash;
  return row;
}

/// Draws an American like a listed stock option. Most have quarterly dividends of a cent or more. The rate curve has
/// five steps, and there may be a cost of borrowing.
inline Row listed(Random& random) {
  Row row{.payoff = call_or_put(random),
          .exercise = "american",
          .expiry = random.log_uniform(2 * day, 2.3),
          .yield = random.one_of({0.0, 0.0, 0.003, 0.02}),
          .vol = random.log_uniform(0.1, 1.4)};
  row.rate.steps.clear();
  double rate = random.uniform(0.002, 0.06);
  for (const double until : {0.08, 0.25, 0.5, 1.0, 2.0})
    row.rate.steps.push_back({until, rate = std::max(rate + random.uniform(-0.005, 0.005), 0.0)});
  const double cash = random.log_uniform(0.01, 2);
  const double first = random.chance(0.2) ? random.whole(1, 3) * day : random.uniform(0, 0.25);
  for (int k = random.chance(0.85) ? 0 : 99; first + k / 4.0 < row.expiry; ++k)
    row.dividends.push_back({first + k / 4.0, cash});
  draw_spot(random, row, 2);
  return row;
}

/// Puts the row under CEV. For a very negative beta the spot moves nearer to the strike, so that the volatility at the
/// strike stays reasonable.
inline Row under_cev(Random& random, Row row, double highest_beta) {
  const double beta = random.chance() ? random.uniform(-5, 0) : random.uniform(0, highest_beta);
  row.spot = 100 * std::pow(row.spot / 100, 1 / std::max(1.0, -beta));
  row.model = "cev";
  row.parameters = {{"beta", beta}};
  return row;
}

inline Row under_jumps(Random& random) {
  Row row = desk(random);
  row.expiry = random.log_uniform(7 * day, 3);
  row.vol = random.uniform(0.1, 0.4);
  draw_spot(random, row, 1.5);
  row.model = random.one_of({"merton", "kou", "variance_gamma", "cgmy"});
  if (row.model == "merton") {
    row.parameters = {{"intensity", random.log_uniform(0.05, 8)},
                      {"jump_mean", random.uniform(-0.4, 0.1)},
                      {"jump_vol", random.log_uniform(0.02, 0.4)}};
  } else if (row.model == "kou") {
    row.parameters = {{"intensity", random.log_uniform(0.1, 8)},
                      {"p_up", random.uniform(0.1, 0.6)},
                      {"up_rate", random.log_uniform(4, 50)},
                      {"down_rate", random.log_uniform(3, 40)}};
  } else if (row.model == "variance_gamma") {
    row.parameters = {
        {"sigma", row.vol.at(0)}, {"theta", random.uniform(-0.4, 0.05)}, {"nu", random.log_uniform(0.05, 0.8)}};
  } else {
    row.parameters = {{"C", random.log_uniform(0.1, 2)},
                      {"G", random.uniform(3, 15)},
                      {"M", random.uniform(5, 25)},
                      {"Y", random.uniform(0.3, 1.6)}};
  }
  return row;
}

inline double typical_deviation(const Row& row) { return std::sqrt((row["v0"] + row["theta"]) / 2 * row.expiry); }

/// Draws Heston parameters like those that calibrations give. A third of the rows have xi and -rho near the top of
/// their ranges.
inline Row heston(Random& random) {
  const bool is_steep = random.chance(1.0 / 3);
  Row row{.payoff = random.chance() ? "call" : "put",
          .model = "heston",
          .expiry = random.log_uniform(1.0 / 52, 10),
          .rate = random.uniform(0, 0.08),
          .yield = random.chance() ? 0 : random.uniform(0, 0.05),
          .parameters = {{"v0", random.log_uniform(0.005, 0.2)},
                         {"kappa", random.uniform(0.3, 5)},
                         {"theta", random.uniform(0.02, 0.12)},
                         {"xi", random.uniform(is_steep ? 0.9 : 0.1, 1.5)},
                         {"rho", random.uniform(-0.95, is_steep ? -0.8 : 0.2)}}};
  row.spot = 100 * std::exp(random.uniform(-1, 1) * std::min(typical_deviation(row), 0.25));
  return row;
}

inline void draw_short_rate(Random& random, Row& row) {
  row.parameters["reversion"] = random.chance(0.1) ? 0 : random.log_uniform(0.01, 2);
  row.parameters["rate_vol"] = random.log_uniform(0.002, 0.03);
}

inline Row under_short_rate(Random& random) {
  Row row = desk(random);
  row.model = "hull_white";
  row.expiry = random.log_uniform(0.25, 5);
  row.vol = random.uniform(0.1, 0.45);
  draw_spot(random, row, 1.2);
  draw_short_rate(random, row);
  row.parameters["rho"] = random.uniform(-0.9, 0.9);
  if (random.chance()) draw_curves(random, row);
  return row;
}

inline Row on_assets(Random& random, std::size_t count) {
  Row row{.expiry = random.log_uniform(0.05, 3), .rate = random.uniform(0, 0.08)};
  const std::string index = random.one_of({"basket_", "spread", "spread", "geometric_", "max_", "min_"});
  const bool is_spread = index == "spread";
  const auto size = static_cast<double>(count);
  row.payoff = (is_spread ? "basket_" : index) + (random.chance() ? "call" : "put");
  for (std::size_t a = 0; a < count; ++a) {
    const bool is_short = is_spread && a > 0;
    row.assets.push_back({random.uniform(85, 115) * (is_short ? 0.8 / (size - 1) : 1), random.uniform(0, 0.06),
                          random.uniform(0.1, 0.6), is_spread ? (is_short ? -1 : 1) : 1 / size});
  }
  row.vol = row.assets[0].vol;  // this only sets the step sizes for the reference Greeks
  if (is_spread) row.strike = random.uniform(10, 30);
  // The third correlation is drawn as a partial correlation given the first asset, which keeps the matrix positive
  // definite.
  const auto correlation = [&] { return random.chance(0.15) ? random.uniform(0.9, 0.99) : random.uniform(-0.8, 0.9); };
  row.correlations = {correlation()};
  if (count == 2) return row;
  const double first = row.correlations[0];
  const double second = correlation();
  row.correlations = {
      first, second,
      first * second + random.uniform(-0.8, 0.8) * std::sqrt((1 - first * first) * (1 - second * second))};
  return row;
}

/// Draws an American on the geometric mean of the assets. That mean is lognormal, so the problem reduces to one asset.
template <Row (*Draw)(Random&)>
Row geometric_american(Random& random) {
  Row row = Draw(random);
  while (!row.is("geometric")) row = Draw(random);
  row.exercise = "american";
  return row;
}

/// Draws the rest of a chain: up to twenty rows under the same model, with strikes up to three deviations away. Some
/// have another expiry, side or exercise, and their tolerances differ.
inline std::vector<Row> neighbours_of(const Row& row, Random& random) {
  std::vector<Row> rows(static_cast<std::size_t>(random.log_uniform(1, 21)), row);
  const double width = random.uniform(0.1, 0.75);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    Row& other = rows[k];
    if (k > 0 && random.chance(0.3)) other.expiry *= random.log_uniform(0.05, 2);
    if (k > 0 && random.chance(0.2)) other.payoff = call_or_put(random);
    if (k > 0 && random.chance(0.1)) other.exercise = random.one_of({"european", "american"});
    other.strike *= std::exp(random.uniform(-width, width) * std::min(std::sqrt(other.expiry), 1.5));
    other.tolerance *= random.log_uniform(1, 30);
  }
  return rows;
}

}  // namespace audit
