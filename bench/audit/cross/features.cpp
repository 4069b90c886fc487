#include "features.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "../draws.hpp"

namespace audit {
namespace {

/// Draws one of the choices, with a probability proportional to its weight.
template <class Choice>
Choice weighted(Random& random, std::initializer_list<std::pair<double, Choice>> choices) {
  double total = 0;
  for (const auto& choice : choices) total += choice.first;
  double left = random.uniform(0, total);
  for (const auto& choice : choices) {
    if ((left -= choice.first) < 0) return choice.second;
  }
  return choices.begin()->second;
}

/// Draws uniformly or log-uniformly, so that small and large values are both common.
double anywhere_in(Random& random, double low, double high) {
  return random.chance() ? random.uniform(low, high) : random.log_uniform(low, high);
}

/// Draws times before expiry. They are a year, a half-year, a quarter, a month or a week apart, or else a few at
/// random. A regular schedule starts either at a random time, or a whole period from today so that the dates of two
/// schedules can coincide.
std::vector<double> any_schedule(Random& random, double expiry) {
  constexpr double irregular = 0;
  constexpr int most_dates = 40;
  std::vector<double> times;
  const double apart =
      weighted<double>(random, {{1, 1.0}, {1, 0.5}, {4, 0.25}, {2.5, 1.0 / 12}, {0.3, 1.0 / 52}, {2, irregular}});
  if (apart != irregular) {
    const double period = std::max(apart, expiry / most_dates);
    const double first = random.chance(0.3) ? period : random.uniform(0, period);
    for (int k = 0; first + k * period < expiry; ++k) times.push_back(first + k * period);
  }
  for (int count = times.empty() ? random.whole(1, 4) : 0; count > 0; --count) {
    const double days = std::min(random.log_uniform(0.5, 10) * day, random.uniform(0.1, 0.9) * expiry);
    times.push_back(weighted<double>(random, {{6, random.uniform(0, expiry)}, {1, days}, {1, expiry - days}}));
  }
  std::sort(times.begin(), times.end());
  return times;
}

/// Replaces a flat curve by steps that lie within `change` of its value, and so may cross zero.
void any_steps(Random& random, Curve& curve, double change, double expiry) {
  const double level = curve.at(0);
  const int steps = random.whole(2, 6);
  curve.steps.clear();
  for (int k = 1; k <= steps; ++k)
    curve.steps.push_back(
        {1.2 * expiry * (k - random.uniform(0, 0.9)) / steps, level + random.uniform(-change, change)});
}

void any_curves(Random& random, Row& row) {
  row.rate =
      weighted<double>(random, {{17, anywhere_in(random, 0.001, 0.1)}, {2.5, -random.uniform(0, 0.015)}, {0.5, 0.0}});
  row.yield =
      weighted<double>(random, {{9, anywhere_in(random, 0.001, 0.1)}, {5, -random.log_uniform(5e-4, 0.06)}, {6, 0.0}});
  const double vol = anywhere_in(random, 0.05, 1);
  row.vol = vol;
  if (random.chance(0.3)) any_steps(random, row.rate, random.log_uniform(0.002, 0.02), row.expiry);
  if (random.chance(0.15)) any_steps(random, row.yield, random.log_uniform(0.002, 0.03), row.expiry);
  if (random.chance(0.15)) any_steps(random, row.vol, 0.4 * vol, row.expiry);
}

/// Draws cash dividends, proportional ones or both, on any schedule. They add up to between 0.1% and 12% a year, and
/// one schedule in twenty has a special dividend besides.
void any_dividends(Random& random, Row& row) {
  if (random.chance(0.35)) return;
  std::vector<double> times = any_schedule(random, row.expiry);
  if (random.chance(0.03)) times.push_back(row.expiry);
  const double size = anywhere_in(random, 0.001, 0.12) * std::max(row.expiry, 0.25) / static_cast<double>(times.size());
  const double chance_of_cash = weighted<double>(random, {{5, 1.0}, {4, 0.0}, {1, 0.5}});
  const auto add = [&](double time, double share) {
    row.dividends.push_back(random.chance(chance_of_cash) ? Dividend{time, 100 * share} : Dividend{time, 0, share});
  };
  for (const double time : times) add(time, std::min(size, 0.1));
  if (random.chance(0.05)) add(random.uniform(0, row.expiry), random.uniform(0.03, 0.25));
}

void any_exercise(Random& random, Row& row) {
  row.exercise = weighted<const char*>(random, {{2.5, "european"}, {4, "american"}, {3.5, "bermudan"}});
  if (row.exercise != "bermudan") return;
  row.exercise_times = any_schedule(random, row.expiry);
  if (random.chance(0.02)) row.exercise_times.insert(row.exercise_times.begin(), 0);
}

/// Draws the monitoring: continuous, on a number of evenly spaced dates, or on any schedule.
void any_fixings(Random& random, Row& row) {
  const int kind = random.whole(0, 3);
  if (kind == 0) row.fixings = random.chance(0.95) ? random.whole(1, 24) : random.whole(25, 252);
  if (kind == 1) row.fixing_times = any_schedule(random, row.expiry);
}

void any_barriers(Random& random, Row& row) {
  if (random.chance(0.15)) return draw_window(random, row);
  draw_barriers(random, row);
  any_fixings(random, row);
}

/// Draws a call or put and its market. The spot is within two standard deviations (of ln S at expiry) of the strike, or
/// anywhere from 60% to 160% of the strike.
Row any_start(Random& random, double longest) {
  Row row{.payoff = random.chance(0.4) ? "call" : "put", .expiry = anywhere_in(random, 2 * day, longest)};
  any_curves(random, row);
  any_dividends(random, row);
  draw_spot(random, row, 2);
  if (random.chance(0.3)) row.spot = random.uniform(60, 160);
  return row;
}

void any_option_on_the_spot(Random& random, Row& row) {
  if (random.chance(0.02)) {
    row.payoff = (random.chance() ? "call_on_" : "put_on_") + row.payoff;
    row.inner_strike = std::exchange(row.strike, random.log_uniform(0.5, 20));
    row.inner_expiry = row.expiry;
    row.expiry *= random.uniform(0.05, 0.95);
    return;
  }
  if (random.chance(0.1)) {
    row.payoff = random.one_of({"digital_call", "digital_put", "asset_call", "asset_put", "butterfly", "forward"});
    row.wing = random.log_uniform(1, 40);
  }
  any_exercise(random, row);
  if (random.chance(0.12)) any_barriers(random, row);
}

void any_path_contract(Random& random, Row& row) {
  if (random.chance(0.1)) {
    row.payoff = "forward_start_" + row.payoff;
    row.strike = random.uniform(0.8, 1.2);
    row.fixing_times = {random.chance(0.1) ? 0 : random.uniform(0, row.expiry)};
    return;
  }
  const std::string kind =
      random.one_of({"asian_", "asian_", "geometric_asian_", "floating_asian_", "lookback_", "floating_lookback_"});
  row.payoff = kind + row.payoff;
  any_fixings(random, row);
  const bool is_fixed_today = !row.fixing_times.empty() && random.chance(0.2);
  if (is_fixed_today) row.fixing_times.insert(row.fixing_times.begin(), 0);
  if (kind == "floating_lookback_") any_exercise(random, row);
  if (random.chance(0.7)) return;
  if (row.is("lookback")) {
    const bool is_highest = row.is("floating") == (row.side() < 0);
    row.extreme = row.spot * std::exp((is_highest ? 1 : -1) * random.uniform(is_fixed_today ? -0.3 : 0, 0.3));
  } else {
    row.past_weight = random.uniform(0.05, 0.9);
    row.past_mean = row.spot * random.uniform(0.8, 1.2);
  }
}

/// Puts the row under a model of a futures price, which has no drift and no dividends.
void make_future(Row& row, const char* model) {
  row.model = model;
  row.yield = row.rate;
  row.dividends.clear();
}

void pay_dividends_in_proportion(Row& row) {
  for (Dividend& dividend : row.dividends) dividend.share += std::exchange(dividend.cash, 0) / 100;
}

// ---- Models of one state. Each sets its overall volatility from the one that the row already has.

using Modeller = void (*)(Random&, Row&);

void black_scholes(Random& /*random*/, Row& /*row*/) {}

void black_on_a_future(Random& /*random*/, Row& row) { make_future(row, "black"); }

void bachelier(Random& /*random*/, Row& row) {
  make_future(row, "bachelier");
  row.parameters = {{"sigma", 100 * row.vol.at(0)}};
}

void escrowed(Random& /*random*/, Row& row) {
  row.model = "escrowed";
  double cash = 0;
  for (const Dividend& dividend : row.dividends) cash += dividend.cash;
  for (Dividend& dividend : row.dividends) dividend.cash *= std::min(row.spot / 2 / std::max(cash, 1.0), 1.0);
}

void cev(Random& random, Row& row) {
  row.model = "cev";
  row.parameters = {{"beta", random.uniform(0, 1.3)}};
}

void surface(Random& /*random*/, Row& row) {
  row = scaled(row, 100 / row.spot);
  row.spot = 100;
  row.model = "surface";
  row.dividends.clear();
}

void leland(Random& random, Row& row) {
  const double interval = random.one_of({0.004, 0.02, 0.08});
  row.model = "leland";
  row.parameters = {{"cost", random.uniform(0.02, 0.4) * row.vol.at(0) * std::sqrt(interval)}, {"interval", interval}};
}

void uncertain_volatility(Random& random, Row& row) {
  row.model = "uncertain_volatility";
  row.parameters = {{"vol_min", row.vol.at(0) * random.uniform(0.4, 0.95)}, {"vol_max", row.vol.at(0)}};
}

void jumps(Random& random, Row& row) {
  const Row drawn = under_jumps(random);
  row.model = drawn.model;
  row.parameters = drawn.parameters;
}

// ---- Models of two or three states.

void heston_alone(Random& random, Row& row) {
  row.model = "heston";
  row.parameters = heston(random).parameters;
  row.parameters["v0"] = std::pow(row.vol.at(0), 2);
}

void bates(Random& random, Row& row) {
  heston_alone(random, row);
  row.model = "bates";
  row.parameters.insert({{"intensity", random.log_uniform(0.05, 2)},
                         {"jump_mean", random.uniform(-0.25, 0.05)},
                         {"jump_vol", random.uniform(0.03, 0.3)}});
}

void levered_surface(Random& random, Row& row) {
  surface(random, row);
  row.model = "slv";
}

void add_short_rate(Random& random, Row& row) {
  row.parameters.insert({{"reversion", random.log_uniform(0.02, 0.5)}, {"rate_vol", random.uniform(0.003, 0.02)}});
}

void hull_white(Random& random, Row& row) {
  row.model = "hull_white";
  row.parameters = {{"rho", random.uniform(-0.7, 0.7)}};
  add_short_rate(random, row);
}

void heston_hull_white(Random& random, Row& row) {
  heston_alone(random, row);
  row.model = "heston_hull_white";
  row.parameters["rate_rho"] = random.chance() ? 0 : random.uniform(-0.3, 0.3);
  add_short_rate(random, row);
}

void sabr(Random& random, Row& row) {
  make_future(row, "sabr");
  const double beta = random.uniform(0, 0.95);
  row.parameters = {{"alpha", row.vol.at(0) * std::pow(row.spot, 1 - beta)},
                    {"beta", beta},
                    {"nu", random.log_uniform(0.1, 1)},
                    {"rho", random.uniform(-0.7, 0.3)}};
}

Row any_row_on_assets(Random& random) {
  Row row = on_assets(random, random.chance(0.85) ? 2 : 3);
  for (Asset& asset : row.assets) {
    asset.yield = random.uniform(-0.02, 0.08);
    asset.vol = anywhere_in(random, 0.1, 1);
  }
  if (row.assets.size() == 2 && random.chance(0.1)) row.correlations = {random.chance() ? 1.0 : -1.0};
  if (random.chance(0.3)) any_steps(random, row.rate, 0.01, row.expiry);
  any_exercise(random, row);
  return row;
}

/// Draws a basket, a spread or a geometric mean. Only a European may have more than five assets.
Row any_row_on_many_assets(Random& random) {
  const bool is_european = random.chance();
  Row row = on_many_assets(random, static_cast<std::size_t>(random.whole(4, is_european ? 10 : 5)));
  if (row.assets[1].weight > 0 && random.chance(0.2)) row.payoff = std::string("geometric_") + call_or_put(random);
  if (random.chance(0.3)) any_steps(random, row.rate, 0.01, row.expiry);
  if (!is_european) any_exercise(random, row);
  return row;
}

/// Draws the tolerance. A third of the rows ask for `usual`, on a strike or payout of 100, and the others for half to a
/// hundred times that. A loose tolerance is no easier to meet, because refinement then stops on the coarsest meshes,
/// where the error estimate is least reliable.
void any_tolerance(Random& random, Row& row, double usual) {
  row.tolerance = usual / (row.is("digital") ? 100 : 1) * (random.chance(1.0 / 3) ? 1 : random.log_uniform(0.5, 100));
}

/// Makes the row an Asian or a lookback with fixings, under a model for which that needs a path variable.
Row with_path_variable(Random& random, Row row) {
  any_path_contract(random, row);
  if (row.fixing_times.empty()) row.fixings = random.whole(1, 12);
  if (row.is("asian") && random.chance(0.3)) row.exercise = "bermudan";
  random.one_of<Modeller>({black_scholes, bachelier, escrowed, cev, surface, leland, uncertain_volatility, jumps,
                           heston_alone, bates, hull_white, sabr, levered_surface})(random, row);
  any_tolerance(random, row, 2e-2);
  return row;
}

}  // namespace

Row any_market(Random& random) {
  Row row{.expiry = 5};
  any_curves(random, row);
  any_dividends(random, row);
  return row;
}

Row any_row_in_one_dimension(Random& random) {
  Row row = any_start(random, 4);
  if (random.chance(0.02)) {
    any_path_contract(random, row);
    pay_dividends_in_proportion(row);
    if (random.chance(0.1)) black_on_a_future(random, row);
    any_tolerance(random, row, 1e-4);
    return row;
  }
  any_option_on_the_spot(random, row);
  // The more a model costs to price, the less often it is drawn.
  const Modeller model = weighted<Modeller>(random, {{87, black_scholes},
                                                     {3, black_on_a_future},
                                                     {2, bachelier},
                                                     {3, escrowed},
                                                     {3, cev},
                                                     {0.7, surface},
                                                     {0.3, leland},
                                                     {0.3, uncertain_volatility},
                                                     {0.7, jumps}});
  model(random, row);
  const bool is_dear = model == surface || model == leland || model == uncertain_volatility || model == jumps;
  any_tolerance(random, row, is_dear ? 1e-3 : 1e-4);
  return row;
}

Row any_row_in_more_dimensions(Random& random) {
  Row row = any_start(random, longest_wide_expiry);
  const double kind = random.uniform(0, 1);
  if (kind < 0.25) {
    row = kind < 0.07 ? any_row_on_many_assets(random) : any_row_on_assets(random);
  } else if (kind < 0.33) {
    any_path_contract(random, row);
    row.dividends.push_back({random.uniform(0, row.expiry), random.log_uniform(0.1, 3)});
  } else if (kind < 0.45) {
    return with_path_variable(random, row);
  } else {
    any_option_on_the_spot(random, row);
    weighted<Modeller>(
        random,
        {{8, heston_alone}, {3, bates}, {4, hull_white}, {4, sabr}, {2, levered_surface}, {1, heston_hull_white}})(
        random, row);
  }
  any_tolerance(random, row, row.assets.size() == 3 || row.model == "heston_hull_white" ? 2e-2 : 1e-3);
  return row;
}

Row scaled(Row row, double factor) {
  if (!row.is("forward_start")) row.strike *= factor;
  for (double* amount :
       {&row.spot, &row.wing, &row.lower_barrier, &row.upper_barrier, &row.extreme, &row.past_mean, &row.inner_strike})
    *amount *= factor;
  for (Dividend& dividend : row.dividends) dividend.cash *= factor;
  for (Asset& asset : row.assets) asset.spot *= factor;
  if (!row.is("digital")) {
    row.rebate *= factor;
    row.tolerance *= factor;
  }
  if (row.model == "bachelier") row.parameters["sigma"] *= factor;
  if (row.model == "sabr") row.parameters["alpha"] *= std::pow(factor, 1 - row["beta"]);
  return row;
}

}  // namespace audit
