// The audit's families of random test cases for contracts with a path variable under the models of a book, and for
// options on four or more assets.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

Row path_under_one_state(Random& random) {
  Row row = random.chance(0.4) ? under_cev(random, desk(random), 0.98) : under_jumps(random);
  if (row.model == "cev") row.parameters["beta"] = std::max(row["beta"], -1.0);
  row.vol = std::min(row.vol.at(0), 0.5);
  if (random.chance(0.3)) draw_curves(random, row);
  if (row.model == "cev" && random.chance(0.3))
    row.dividends = {{random.uniform(0, 1) * row.expiry, random.uniform(0.2, 3)}};
  draw_path_payoff(random, row);
  return row;
}

Row path_under_two_states(Random& random) {
  Row row = random.chance(0.7) ? heston(random) : under_short_rate(random);
  row.expiry = std::min(row.expiry, 3.0);
  if (random.chance(0.3)) draw_shares(random, row);
  draw_path_payoff(random, row);
  return row;
}

Row asian_with_exercise(Random& random) {
  Row row = desk(random);
  row.vol = std::min(row.vol.at(0), 0.5);
  draw_spot(random, row, 1);
  row.payoff = random.one_of({"asian_", "floating_asian_", "geometric_asian_"}) + row.payoff;
  row.exercise = "bermudan";
  row.fixings = random.one_of({3, 12, 26});
  if (random.chance(0.3)) draw_shares(random, row);
  if (random.chance(0.3)) {
    row.past_weight = random.uniform(0.05, 0.8);
    row.past_mean = row.spot * random.uniform(0.9, 1.1);
  }
  return row;
}

Row four_or_five_assets(Random& random) { return on_many_assets(random, static_cast<std::size_t>(random.whole(4, 5))); }

Row up_to_ten_assets(Random& random) {
  const auto count = static_cast<std::size_t>(random.whole(4, 10));
  return on_many_assets(random, count, random.chance() ? 0.1 : -0.85, random.one_of({0.4, 0.7}));
}

Row many_with_exercise(Random& random) {
  Row row = four_or_five_assets(random);
  if (random.chance(0.4))
    draw_exercise_times(random, row);
  else
    row.exercise = "american";
  return row;
}

Row many_in_a_geometric_mean(Random& random) {
  Row row = four_or_five_assets(random);
  while (row.assets[1].weight < 0) row = four_or_five_assets(random);
  row.payoff = std::string("geometric_") + call_or_put(random);
  row.exercise = "american";
  return row;
}

}  // namespace

std::vector<Family> families_of_remembered_paths() {
  return {
      {"Paths under CEV and jumps", 60, path_under_one_state, judges::simulation(), {{"auto"}}, 1e-2},
      {"Paths under Heston and Hull-White", 40, path_under_two_states, judges::simulation(), {{"auto"}}, 1e-2},
      {"Asians with exercise", 100, asian_with_exercise, judges::simulation(), {{"auto"}}, 3e-3, 10},
      {"Four or five assets, European", 60, four_or_five_assets, judges::simulation(), {{"auto"}}, 1e-3, 10},
      {"Four to ten assets, European", 200, up_to_ten_assets, {"a lattice rule", by_lattice_rule}, {{"auto"}}, 3e-3},
      {"Four or five assets with exercise", 100, many_with_exercise, judges::simulation(), {{"auto"}}, 3e-3},
      {"Four or five assets, reducible", 40, many_in_a_geometric_mean, judges::integral, {{"grid"}}, 1e-3}};
}

}  // namespace audit
