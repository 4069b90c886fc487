// The audit's families of random test cases for front fixing and front tracking, the methods that follow the exercise
// boundary.

#include <algorithm>
#include <vector>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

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
  return row;
}

}  // namespace

std::vector<Family> families_of_fronts() {
  const Judge plane{.description = "`GridNd<>`", .method = "grid", .share = 0.1};
  const std::vector<Trial> fronts{{"front_tracking"}, {"front_fixing"}};
  return {{"Fronts, listed", 600, listed, judges::integral, fronts, 1e-3, 10},
          {"Fronts under CEV", 100, cev_american, judges::fine_grid, fronts, 1e-3},
          {"Fronts, escrowed", 100, escrowed_american, judges::grid, fronts, 1e-3},
          {"Fronts under jumps", 60, american_with_jumps, judges::grid, {{"front_tracking"}}, 1e-3},
          {"Fronts under Heston", 40, heston_american, plane, {{"front_tracking"}}, 2e-3}};
}

}  // namespace audit
