// The audit's families of random test cases for front fixing and front tracking, the methods that follow the exercise
// boundary.

#include <algorithm>
#include <cmath>
#include <vector>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

/// Adds one barrier of a kind that leaves a call or put a single exercise boundary.
void draw_knock_out(Random& random, Row& row) {
  const double factor = random.log_uniform(1.03, 1.5);
  if (random.chance())
    row.lower_barrier = std::min(row.spot, row.strike) / factor;
  else
    row.upper_barrier = std::max(row.spot, row.strike) * factor;
  if (random.chance(0.3)) row.rebate = random.uniform(0, 2);
}

Row escrowed_american(Random& random) {
  Row row = with_escrow(random);
  row.exercise = "american";
  return row;
}

Row cev_american(Random& random) {
  Row row = listed(random);
  row.model = "cev";
  row.vol = std::min(row.vol.at(0), 0.6);
  row.parameters = {{"beta", random.uniform(-0.5, 1)}};
  return row;
}

Row american_with_jumps(Random& random) {
  Row row = under_jumps(random);
  while (row.model != "merton" && row.model != "kou") row = under_jumps(random);
  row.exercise = "american";
  if (random.chance(0.4)) row.dividends = {{random.uniform(0, row.expiry), random.log_uniform(0.3, 4)}};
  return row;
}

Row heston_american(Random& random) {
  Row row = heston(random);
  row.expiry = std::min(row.expiry, 3.0);
  row.parameters["xi"] = random.uniform(0.1, 1);
  row.exercise = "american";
  if (random.chance(0.7)) row.payoff = "put";
  if (random.chance(0.2)) row.dividends = {{random.uniform(0, row.expiry), random.log_uniform(0.3, 4)}};
  if (row.dividends.empty() && random.chance(0.3)) draw_knock_out(random, row);
  return row;
}

Row hull_white_american(Random& random) {
  Row row = under_short_rate(random);
  row.exercise = "american";
  if (random.chance(0.3)) draw_knock_out(random, row);
  return row;
}

Row american_knock_out(Random& random) {
  Row row = listed(random);
  row.vol = std::min(row.vol.at(0), 0.6);
  draw_knock_out(random, row);
  return row;
}

/// Without a barrier or cash dividends the value is convex, and the equation is then linear.
Row leland_american(Random& random) {
  Row row = random.chance() ? american_knock_out(random) : listed(random);
  row.model = "leland";
  const double interval = random.one_of({1.0 / 252, 1.0 / 52});
  row.parameters = {{"cost", random.uniform(0.05, 0.8) * row.vol.at(0) * std::sqrt(interval)}, {"interval", interval}};
  return row;
}

}  // namespace

std::vector<Family> families_of_fronts() {
  const std::vector<Trial> tracking{{"front_tracking"}};
  const std::vector<Trial> fronts{{"front_tracking"}, {"front_fixing"}};
  return {{"Fronts, listed", 600, listed, judges::integral, fronts, 1e-3, 10},
          {"Fronts under CEV", 100, cev_american, judges::fine_grid, fronts, 1e-3},
          {"Fronts, escrowed", 100, escrowed_american, judges::grid, fronts, 1e-3},
          {"Fronts under jumps", 60, american_with_jumps, judges::grid, tracking, 1e-3},
          {"Fronts with barriers", 100, american_knock_out, judges::fine_grid, tracking, 1e-3},
          {"Fronts under Leland", 60, leland_american, judges::fine_grid, tracking, 1e-3},
          {"Fronts under Hull-White", 40, hull_white_american, judges::plain_plane, tracking, 2e-3},
          {"Fronts under Heston", 40, heston_american, judges::plain_plane, tracking, 2e-3}};
}

}  // namespace audit
