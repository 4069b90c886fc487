// The audit's families of random test cases in one dimension. Each covers the ranges typical of a trading desk, and the
// hard corners of its contract or model.

#include <algorithm>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

Row european(Random& random) {
  Row row = wide(random);
  draw_any_payoff(random, row);
  return row;
}

Row american(Random& random) {
  Row row = wide(random);
  row.exercise = "american";
  return row;
}

Row with_two_boundaries(Random& random, Row row) {
  const double earned = random.uniform(-0.03, 0);
  (row.side() < 0 ? row.rate : row.yield) = earned;
  (row.side() < 0 ? row.yield : row.rate) = earned - random.uniform(0, 0.05);
  return row;
}

Row two_boundaries(Random& random) { return with_two_boundaries(random, desk_american(random)); }

/// Draws an American with a payoff other than a call or put, or with negative rates that give two exercise boundaries.
Row odd_american(Random& random) {
  Row row = desk_american(random);
  draw_any_payoff(random, row);
  return row.payoff == "call" || row.payoff == "put" ? with_two_boundaries(random, row) : row;
}

Row perpetual(Random& random) {
  Row row = desk(random);
  row.exercise = "perpetual";
  (row.side() < 0 ? row.rate : row.yield) = random.log_uniform(0.005, 0.2);
  return row;
}

Row vanilla_with_dates(Random& random) {
  Row row = desk(random);
  if (random.chance()) draw_exercise_times(random, row);
  if (row.exercise_times.empty() || random.chance(0.3)) {
    draw_dividends(random, row);
    if (random.chance(0.3)) draw_curves(random, row);
  }
  return row;
}

Row with_dates(Random& random) {
  Row row = vanilla_with_dates(random);
  if (random.chance(0.3)) draw_any_payoff(random, row);
  return row;
}

Row american_with_dividends(Random& random) {
  Row row = desk_american(random);
  if (random.chance(0.3)) draw_curves(random, row);
  if (random.chance(0.95)) draw_dividends(random, row);
  return row;
}

/// Draws an American call with dividends and no yield, which is exercised only just before an ex-dividend date.
Row call_with_dividends(Random& random) {
  Row row = desk_american(random);
  row.payoff = "call";
  row.rate = random.uniform(0, 0.1);
  row.yield = 0;
  draw_dividends(random, row);
  return row;
}

/// Draws an American under curves with large steps, which make the exercise boundary jump too. Dividends may be of any
/// size and at any time.
Row under_wild_curves(Random& random) {
  Row row = desk_american(random);
  const auto draw = [&](Curve& curve, const auto& value) {
    curve.steps.clear();
    const int count = random.whole(1, 4);
    for (int k = 1; k <= count; ++k)
      curve.steps.push_back({row.expiry * (k - random.uniform(0, 0.99)) / count, value()});
  };
  const double vol = row.vol.at(0);
  draw(row.rate, [&] { return random.uniform(-0.01, 0.12); });
  draw(row.yield, [&] { return random.chance() ? 0 : random.uniform(0, 0.1); });
  draw(row.vol, [&] { return vol * random.log_uniform(0.6, 1.5); });
  if (random.chance(0.7)) draw_dividends(random, row);
  return row;
}

Row european_barrier(Random& random) {
  Row row = desk(random);
  if (random.chance(0.4)) draw_any_payoff(random, row);
  draw_barriers(random, row);
  return row;
}

Row other_barrier(Random& random) {
  Row row = desk(random);
  draw_barriers(random, row);
  const int kind = random.whole(0, 3);
  if (kind <= 1) row.exercise = "american";
  if (kind == 1 || kind == 2) draw_dividends(random, row);
  if (kind == 3) draw_exercise_times(random, row);
  return row;
}

Row barrier_on_dates(Random& random) {
  Row row = european_barrier(random);
  row.fixings = random.one_of({1, 2, 3, 4, 6, 12, 26});
  if (random.chance(0.25)) {
    const double width = random.log_uniform(1e-3, 0.05);
    row.lower_barrier = row.spot * std::exp(random.uniform(-1, 0.5) * width);
    row.upper_barrier = row.lower_barrier * std::exp(width);
    row.fixings = random.whole(1, 3);
  }
  if (random.chance(0.15)) draw_dividends(random, row);
  return row;
}

Row compound(Random& random) {
  Row row = desk(random);
  row.payoff = call_or_put(random) + ("_on_" + row.payoff);
  row.inner_strike = 100;
  row.inner_expiry = row.expiry;
  row.strike = random.log_uniform(0.05, 1.5) * 100 * row.deviation(row.expiry);
  if (random.chance(0.2)) draw_dividends(random, row);
  row.expiry *= random.one_of(
      {random.uniform(0, 1), random.uniform(0, 1), random.log_uniform(1e-3, 0.1), 1 - random.log_uniform(1e-3, 0.1)});
  return row;
}

Row asian(Random& random) {
  Row row = desk(random);
  row.payoff = (random.chance(0.15) ? "geometric_asian_" : "asian_") + row.payoff;
  row.fixings = random.chance(0.06) ? 0 : random.one_of({1, 2, 3, 4, 6, 12, 26});
  draw_spot(random, row, 1.2);
  if (random.chance(0.3)) {
    row.past_weight = random.uniform(0.05, 0.9);
    row.past_mean = row.spot * random.uniform(0.9, 1.1);
  }
  return row;
}

Row continuous_lookback(Random& random) {
  Row row = desk(random);
  const bool floats = random.chance();
  const double side = floats ? -row.side() : row.side();
  row.payoff = (floats ? "floating_lookback_" : "lookback_") + row.payoff;
  row.extreme = row.spot * std::exp(side * random.log_uniform(1e-3, 1.5) * row.deviation(row.expiry));
  if (random.chance(0.1)) row.yield = row.rate;
  return row;
}

Row lookback_on_dates(Random& random) {
  Row row = continuous_lookback(random);
  row.fixings = random.one_of({1, 2, 4, 6, 12, 26});
  return row;
}

Row american_lookback(Random& random) {
  Row row = continuous_lookback(random);
  while (!row.is("floating")) row = continuous_lookback(random);
  row.exercise = "american";
  row.fixings = random.one_of({0, 0, 4, 12});
  return row;
}

Row cev_european(Random& random) {
  Row row = desk(random);
  if (random.chance(0.3)) draw_any_payoff(random, row);
  return under_cev(random, row, 0.98);
}

Row cev_other(Random& random) {
  Row row = random.chance(0.8) ? desk_american(random) : european_barrier(random);
  if (random.chance(0.2)) draw_dividends(random, row);
  return under_cev(random, row, row.side() < 0 && row.deviation(row.expiry) < 0.3 ? 2 : 1);
}

Row local_vol(Random& random) {
  Row row = random.chance() ? desk_american(random) : desk(random);
  row.vol = random.uniform(0.03, 0.3);
  draw_spot(random, row, 1.5);
  row.model = random.chance() ? "skew" : "steep";
  row.parameters = {{"level", random.uniform(0.05, 0.3)}, {"power", random.uniform(1, row.model == "skew" ? 12 : 5)}};
  return row;
}

Row nonlinear(Random& random) {
  Row row = random.chance() ? desk_american(random) : desk(random);
  if (random.chance(0.6)) draw_any_payoff(random, row);
  row.wing = random.uniform(5, 30);
  if (!row.is_american() && random.chance(0.2)) draw_barriers(random, row);
  row.knocks_in = false;
  const double vol = row.vol.at(0);
  if (random.chance()) {
    row.model = "uncertain_volatility";
    row.parameters = {{"vol_min", vol * random.uniform(0.4, 0.95)}, {"vol_max", vol}};
  } else {
    const double interval = random.one_of({0.004, 0.02, 0.08});
    row.model = "leland";
    row.parameters = {{"cost", random.uniform(0.02, 0.8) * vol * std::sqrt(interval)}, {"interval", interval}};
  }
  return row;
}

Row jumps_with_exercise(Random& random) {
  Row row = under_jumps(random);
  const int kind = random.whole(0, 3);
  if (kind <= 1) row.exercise = "american";
  if (kind == 2) draw_exercise_times(random, row);
  if (kind < 3) return row;
  draw_barriers(random, row);
  const bool has_diffusion = row.model == "merton" || row.model == "kou";
  row.fixings = has_diffusion && random.chance() ? 0 : random.whole(1, 4);
  return row;
}

/// Draws a row whose volatility is so small that the path is nearly known. With no yield and a positive rate, an
/// American is then exercised on one of its dates or not at all, so quadrature gives a valid reference.
Row tiny_vol(Random& random) {
  Row row =
      random.chance() ? call_with_dividends(random) : (random.chance() ? with_dates(random) : barrier_on_dates(random));
  const bool is_put = row.is_american() && random.chance();
  row.vol = random.log_uniform(1e-8, is_put ? 1e-6 : 1e-4);
  if (is_put) row.payoff = "put";
  if (is_put) row.rate = random.uniform(0.01, 0.1);
  if (row.is_american() && random.chance(0.3)) row.dividends.clear();
  return row;
}

/// Draws a listed option with a negative yield, as when the quotes imply a funding cost above the rate.
Row listed_with_negative_yield(Random& random) {
  Row row = listed(random);
  row.yield = -random.log_uniform(5e-4, 0.1);
  return row;
}

}  // namespace

std::vector<Family> families_in_one_dimension() {
  const std::vector<Trial> on_still_grids{{"auto"}, {"grid", 3}, {"penalty", 10}, {"finite_element", 10}};
  const std::vector<Trial> on_any_grid{{"auto"},
                                       {"grid", 3},
                                       {"crank_nicolson", 10},
                                       {"implicit", 100},
                                       {"explicit", 100},
                                       {"finite_element", 10},
                                       {"brennan_schwartz", 10}};
  return {{"European", 1200, european, judges::quadrature, by_anything({{"auto"}}), 1e-4, 10},
          {"American call or put", 2000, american, judges::integral, on_americans(), 1e-4, 10},
          {"The same by `Auto`", 300, desk_american, judges::fine_grid, {{"auto"}}},
          {"Two boundaries", 1000, two_boundaries, judges::fine_grid, {{"auto"}}},
          {"Other Americans", 300, odd_american, judges::fine_grid, on_still_grids},
          {"Perpetual", 100, perpetual, judges::formula, {{"grid"}}},
          {"European or Bermudan with dates", 900, with_dates, judges::quadrature, on_any_grid, 1e-4, 20},
          {"American with dividends", 1000, american_with_dividends, judges::fine_grid, on_any_grid},
          {"American call with dividends", 800, call_with_dividends, judges::quadrature, on_any_grid, 1e-4, 20},
          {"European barrier",
           500,
           european_barrier,
           judges::formula,
           {{"grid"}, {"finite_element", 10}, {"psor", 10}},
           1e-4,
           10},
          {"The same by `Auto`", 100, european_barrier, judges::fine_grid, {{"auto"}}},
          {"Other barriers", 300, other_barrier, judges::fine_grid, on_still_grids},
          {"Barrier on dates", 600, barrier_on_dates, judges::quadrature, on_any_grid, 1e-4, 30},
          {"Compound", 300, compound, judges::quadrature, on_any_grid, 1e-4, 20},
          {"Asian", 300, asian, judges::paths, on_still_grids, 1e-4, 30},
          {"Lookback", 200, continuous_lookback, judges::formula, {{"grid"}, {"finite_element", 10}}, 1e-4, 10},
          {"Lookback on dates", 200, lookback_on_dates, judges::paths, on_still_grids, 1e-4, 20},
          {"American lookback", 100, american_lookback, judges::simulation(0.03), {{"auto"}}, 1e-3},
          {"CEV European", 500, cev_european, {"closed form", by_chi_square}, on_still_grids, 1e-4, 10},
          {"CEV, other", 300, cev_other, judges::fine_grid, on_still_grids},
          {"Local volatility", 150, local_vol, judges::fine_grid, {{"auto"}}},
          {"Leland, uncertain", 150, nonlinear, judges::fine_grid, {{"auto"}, {"grid", 10}}},
          {"Jumps, European", 300, under_jumps, judges::inversion, {{"auto"}, {"grid"}}, 1e-4, 30},
          {"Jumps, other", 100, jumps_with_exercise, judges::simulation(0.03), {{"auto"}}, 3e-3},
          {"Tiny volatility", 300, tiny_vol, judges::quadrature, {{"auto"}}},
          {"Listed", 1000, listed, judges::fine_grid, {{"integral"}, {"grid"}, {"grid"}, {"binomial", 30}}},
          {"Listed, negative yield", 600, listed_with_negative_yield, judges::fine_grid, {{"auto"}}},
          {"Listed, with Greeks", 600, listed, judges::grid, {{"integral"}}, 1e-4, 2},
          {"Listed, on the grid", 2000, listed, judges::integral, {{"grid"}}, 1e-4, 5},
          {"Curves that jump",
           600,
           under_wild_curves,
           judges::fine_grid,
           {{"integral"}, {"grid"}, {"grid"}, {"trinomial", 30}}},
          {"Dates, by `Integral`", 2000, vanilla_with_dates, judges::quadrature, {{"integral", 0.1}}, 1e-4, 20},
          {"Dates, on a tree",
           500,
           vanilla_with_dates,
           judges::quadrature,
           {{"binomial", 30}, {"trinomial", 30}},
           1e-4,
           10},
          {"Dates and any payoff, on a tree",
           200,
           with_dates,
           judges::quadrature,
           {{"binomial", 3000}, {"trinomial", 3000}}}};
}

}  // namespace audit
