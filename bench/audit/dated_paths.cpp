// The audit's families of random test cases for Asians, lookbacks and barriers with their own fixing dates, curves and
// dividends.

#include <cmath>
#include <vector>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

/// Draws irregular fixing times, the last of which may come before expiry.
void draw_fixing_times(Random& random, Row& row) {
  for (int count = random.whole(1, 8); count > 0; --count)
    row.fixing_times.push_back(random.uniform(0.02, 0.98) * row.expiry);
  if (random.chance(0.7)) row.fixing_times.push_back(row.expiry);
}

/// Draws an Asian or a lookback, and leaves its fixings for the caller to add.
Row on_the_path(Random& random) {
  Row row = desk(random);
  row.payoff =
      random.one_of({"asian_", "asian_", "floating_asian_", "floating_asian_", "lookback_", "floating_lookback_"}) +
      row.payoff;
  draw_spot(random, row, 1.2);
  if (row.is("lookback")) {
    const double side = (row.side() > 0) != row.is("floating") ? 1 : -1;
    row.extreme = row.spot * std::exp(side * (random.chance() ? 0 : random.uniform(0, 1)) * row.deviation(row.expiry));
  } else if (random.chance(0.3)) {
    row.past_weight = random.uniform(0.05, 0.8);
    row.past_mean = row.spot * random.uniform(0.9, 1.1);
  }
  return row;
}

Row path_with_dates(Random& random) {
  Row row = on_the_path(random);
  if (row.payoff.starts_with("asian") && random.chance(0.3)) row.payoff = "geometric_" + row.payoff;
  if (random.chance(0.6)) draw_curves(random, row);
  draw_shares(random, row);
  if (random.chance())
    draw_fixing_times(random, row);
  else
    row.fixings = random.one_of({2, 3, 4, 12, 26});
  return row;
}

Row continuous_mean(Random& random) {
  Row row = on_the_path(random);
  while (!row.is("asian")) row = on_the_path(random);
  if (row.payoff.starts_with("asian") && random.chance(0.3)) row.payoff = "geometric_" + row.payoff;
  for (Curve* curve : {&row.rate, &row.vol})
    curve->steps = {{row.expiry * random.whole(1, 11) / 12, curve->at(0)},
                    {row.expiry, curve->at(0) * random.uniform(0.7, 1.3)}};
  return row;
}

Row path_with_cash(Random& random) {
  Row row = on_the_path(random);
  const double fixing = random.uniform(0.05, 0.95) * row.expiry;
  row.fixing_times = {fixing, row.expiry};
  row.dividends = {{random.uniform(0.05, 0.95) * row.expiry, random.log_uniform(0.2, 12)}};
  if (random.chance(0.3)) row.dividends.push_back({fixing, random.log_uniform(0.2, 5)});
  return row;
}

Row listed_path(Random& random) {
  Row row = on_the_path(random);
  const double first = random.uniform(0.01, 0.25);
  for (int k = 0; first + k / 4.0 < row.expiry; ++k) row.dividends.push_back({first + k / 4.0, 0.6});
  row.fixings = random.chance() ? 0 : random.one_of({4, 12, 52});
  if (row.is("floating_lookback") && random.chance()) row.exercise = "american";
  return row;
}

Row barrier_on_given_dates(Random& random) {
  Row row = desk(random);
  draw_any_payoff(random, row);
  draw_barriers(random, row);
  draw_fixing_times(random, row);
  if (random.chance(0.3)) draw_dividends(random, row);
  return row;
}

Row barrier_in_a_window(Random& random) {
  Row row = desk(random);
  draw_window(random, row);
  if (random.chance(0.3)) row.exercise = "american";
  if (random.chance(0.3)) draw_curves(random, row);
  if (random.chance(0.2)) draw_dividends(random, row);
  return row;
}

}  // namespace

std::vector<Family> families_of_dated_paths() {
  return {{"Paths with dates and curves",
           400,
           path_with_dates,
           judges::paths,
           {{"auto"}, {"finite_element", 10}},
           1e-4,
           10},
          {"Paths watched always, with curves", 30, continuous_mean, judges::paths, {{"auto"}}, 1e-4, 10},
          {"Paths with cash dividends",
           100,
           path_with_cash,
           {"nested quadrature", by_nested_quadrature},
           {{"auto"}},
           1e-3,
           10},
          {"Paths with quarterly dividends", 40, listed_path, judges::simulation(), {{"auto"}}, 1e-3},
          {"Barrier on given dates", 200, barrier_on_given_dates, judges::quadrature, {{"auto"}}, 1e-4, 10},
          {"Barrier in a window", 300, barrier_in_a_window, judges::fine_grid, {{"auto"}, {"penalty", 10}}, 1e-4, 30}};
}

}  // namespace audit
