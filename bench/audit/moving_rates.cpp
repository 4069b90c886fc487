// The audit's families of random test cases in which the interest rate is stochastic or follows a curve, under each
// model.

#include <algorithm>
#include <cmath>
#include <vector>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

Row hull_white_european(Random& random) {
  Row row = under_short_rate(random);
  if (random.chance(0.2)) row.expiry = random.uniform(5, 30);
  if (random.chance(0.1)) row.parameters["rho"] = random.one_of({-1.0, 1.0});
  if (random.chance(0.1)) row.vol = random.log_uniform(0.01, 0.1);
  draw_any_payoff(random, row);
  draw_shares(random, row);
  return row;
}

Row hull_white_with_exercise(Random& random) {
  Row row = under_short_rate(random);
  row.exercise = "american";
  if (random.chance(0.3)) draw_exercise_times(random, row);
  return row;
}

Row heston_with_curves(Random& random) {
  Row row = heston(random);
  row.parameters["xi"] = random.uniform(0.1, 1);
  draw_curves(random, row);
  draw_shares(random, row);
  return row;
}

Row heston_and_rate(Random& random) {
  Row row = heston_with_curves(random);
  row.model = "heston_hull_white";
  draw_short_rate(random, row);
  row.parameters["rate_rho"] = 0;
  return row;
}

void hold_variance_still(Row& row) {
  row.parameters["xi"] = 0;
  row.parameters["theta"] = row["v0"];
  row.vol = std::sqrt(row["v0"]);
}

Row still_variance_and_rate(Random& random) {
  Row row = heston_and_rate(random);
  hold_variance_still(row);
  row.parameters["rate_rho"] = random.uniform(-1, 1) * std::sqrt(1 - std::pow(row["rho"], 2));
  return row;
}

Row all_correlated(Random& random) {
  Row row = heston_and_rate(random);
  row.expiry = std::min(row.expiry, 3.0);
  row.parameters["rate_rho"] = random.uniform(-1, 1) * std::sqrt(1 - std::pow(row["rho"], 2));
  row.exercise = "american";
  return row;
}

Row still_variance_with_dates(Random& random) {
  Row row = heston(random);
  row.expiry = std::min(row.expiry, 3.0);
  draw_curves(random, row);
  hold_variance_still(row);
  if (random.chance(0.3)) {
    draw_window(random, row);
    return row;
  }
  draw_dividends(random, row);
  draw_exercise(random, row);
  return row;
}

Row jumps_with_curves(Random& random) {
  Row row = under_jumps(random);
  draw_curves(random, row);
  draw_shares(random, row);
  return row;
}

Row costs_with_dates(Random& random) {
  Row row = desk(random);
  row.model = "leland";
  row.parameters = {{"cost", random.uniform(0.1, 0.8) * row.vol.at(0) / 6}, {"interval", 1.0 / 52}};
  const Curve vol = row.vol;
  draw_curves(random, row);
  row.vol = vol;
  draw_dividends(random, row);
  if (random.chance(0.3)) row.payoff = "butterfly";
  row.wing = random.uniform(5, 30);
  return row;
}

Row basket_with_a_curve(Random& random) {
  Row row = on_assets(random, 2);
  const double vol = row.vol.at(0);
  draw_curves(random, row);
  row.vol = vol;
  return row;
}

Reference by_averaged_conditioning(const Row& row) { return by_conditioning(row.averaged()); }

/// Prices an option on the geometric mean of two assets, which is itself a lognormal asset.
Reference by_one_asset(const Row& row) {
  const Asset& first = row.assets[0];
  const Asset& second = row.assets[1];
  const double own = (first.vol * first.vol + second.vol * second.vol) / 2;
  const double variance = (own + row.correlations[0] * first.vol * second.vol) / 2;
  return by_fine_grid({.payoff = row.side() > 0 ? "call" : "put",
                       .exercise = row.exercise,
                       .spot = std::sqrt(first.spot * second.spot),
                       .expiry = row.expiry,
                       .rate = row.rate,
                       .yield = (first.yield + second.yield + own - variance) / 2,
                       .vol = std::sqrt(variance)});
}

}  // namespace

std::vector<Family> families_of_moving_rates() {
  const Judge closed_form{"closed form", by_forward_measure};
  const std::vector<Trial> both{{"auto"}, {"grid"}};
  return {
      {"Hull-White European", 150, hull_white_european, closed_form, {{"auto", 1e-3}, {"grid"}}, 1e-3, 10},
      {"Hull-White with exercise", 40, hull_white_with_exercise, judges::plain_plane, {{"auto"}}, 1e-3},
      {"Heston-Hull-White, rate_rho = 0", 20, heston_and_rate, judges::inversion, {{"auto", 1e-3}, {"grid"}}, 1e-2, 10},
      {"Heston-Hull-White, xi = 0", 20, still_variance_and_rate, closed_form, {{"auto"}}, 1e-2},
      {"Heston-Hull-White American", 60, all_correlated, judges::simulation(), {{"auto"}}, 2e-2},
      {"Curves under Heston", 60, heston_with_curves, judges::inversion, {{"auto", 0.01}, {"grid"}}, 1e-3, 10},
      {"Dates under Heston, xi = 0", 60, still_variance_with_dates, judges::fine_grid, {{"auto"}}, 3e-3},
      {"Curves under jumps", 100, jumps_with_curves, judges::inversion, {{"auto"}, {"grid", 10}}, 1e-4, 10},
      {"Dates under Leland", 60, costs_with_dates, judges::fine_grid, {{"auto"}}, 1e-3},
      {"Curves under two assets", 40, basket_with_a_curve, {"quadrature", by_averaged_conditioning}, both, 1e-3, 10},
      {"Curves under two assets, American",
       20,
       geometric_american<basket_with_a_curve>,
       {"a separate grid", by_one_asset},
       {{"auto"}},
       3e-3}};
}

}  // namespace audit
