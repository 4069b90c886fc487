// The audit's families of random test cases in two and three dimensions: Heston, Bates and several assets. The strike
// is 100, except for a spread, whose first spot is near 100.

#include <algorithm>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

Row bates(Random& random) {
  Row row = heston(random);
  row.model = "bates";
  row.expiry = random.log_uniform(0.05, 5);
  if (row.payoff == "call" && row.yield.at(0) == 0) row.exercise = "american";  // such a call is never exercised early
  row.parameters.insert({{"intensity", random.log_uniform(0.05, 2)},
                         {"jump_mean", random.uniform(-0.3, 0.05)},
                         {"jump_vol", random.uniform(0.05, 0.3)}});
  return row;
}

/// Draws a Heston row in which one parameter, or the expiry, may lie anywhere in its permitted range.
Row extreme_heston(Random& random) {
  Row row = heston(random);
  const int field = random.whole(0, 5);
  if (field == 0) row.parameters["v0"] = random.log_uniform(1e-6, 100);
  if (field == 1) row.parameters["kappa"] = random.log_uniform(1e-4, 1e4);
  if (field == 2) row.parameters["theta"] = random.log_uniform(1e-6, 100);
  if (field == 3) row.parameters["xi"] = random.log_uniform(1e-2, 100);
  if (field == 4) row.parameters["rho"] = random.one_of({-1.0, 1.0, random.uniform(-1, 1)});
  if (field == 5) row.expiry = random.log_uniform(1e-4, 100);
  return row;
}

/// Draws a contract whose value depends only on the distribution of the final spot: an American call that is never
/// exercised early, a digital, or a double barrier that is monitored only at expiry.
Row heston_at_expiry(Random& random) {
  Row row = heston(random);
  const int kind = random.whole(0, 3);
  if (kind <= 1) {
    row.payoff = "call";
    row.exercise = "american";
    row.yield = 0;
  } else if (kind == 2) {
    row.payoff = "digital_" + row.payoff;
  } else {
    const double width = random.log_uniform(0.003, 0.2);
    row.lower_barrier = row.spot * std::exp(random.uniform(-1, 0) * width);
    row.upper_barrier = row.lower_barrier * std::exp(width);
    row.fixings = 1;
  }
  return row;
}

/// Draws an up-and-out call, a down-and-out put or call, or a double no-touch.
Row heston_barrier(Random& random) {
  Row row = heston(random);
  row.expiry = random.log_uniform(0.05, 3);
  const auto factor = [&] { return std::exp(random.uniform(0.4, 2) * typical_deviation(row)); };
  const int kind = random.whole(0, 4);
  row.spot = random.uniform(97, 103);
  if (kind <= 3) row.upper_barrier = std::max(row.spot, 100.0) * factor();
  if (kind >= 2) row.lower_barrier = std::min(row.spot, 100.0) / factor();
  if (kind <= 1) row.payoff = "call";
  if (kind == 2 || kind == 3) {
    row.payoff = "digital_call";
    row.strike = row.lower_barrier / 2;
  }
  return row;
}

Row uncorrelated_barrier(Random& random) {
  Row row = heston_barrier(random);
  row.parameters["rho"] = 0;
  row.yield = row.rate;
  return row;
}

Row heston_with_exercise(Random& random) {
  Row row = heston(random);
  row.payoff = "put";
  row.exercise = random.chance(0.7) ? "american" : "bermudan";
  if (!row.is_american()) row.exercise_times = {row.expiry / 4, row.expiry / 2, 3 * row.expiry / 4};
  return row;
}

Row two_assets(Random& random) { return on_assets(random, 2); }
Row three_assets(Random& random) { return on_assets(random, 3); }

Row three_in_a_basket(Random& random) {
  Row row = three_assets(random);
  while (!row.is("basket")) row = three_assets(random);
  return row;
}

/// Draws an American geometric or exchange option, either of which reduces to an option on one asset.
Row reducible_american(Random& random) {
  Row row = two_assets(random);
  while (!row.is("geometric") && row.assets[1].weight > 0) row = two_assets(random);
  if (row.is("basket")) row.strike = 0;
  row.exercise = "american";
  return row;
}

Row other_american(Random& random) {
  Row row = two_assets(random);
  row.exercise = "american";
  return row;
}

}  // namespace

std::vector<Family> families_in_more_dimensions() {
  return {{"Heston European",
           100,
           heston,
           judges::inversion,
           {{"auto", 0.01}, {"grid"}, {"grid"}, {"grid"}, {"unsplit"}},
           1e-3,
           20},
          {"Heston, other at expiry", 50, heston_at_expiry, judges::inversion, {{"auto"}}, 1e-3},
          {"Heston barrier, rho = 0", 30, uncorrelated_barrier, {"sine series", by_sine_series}, {{"auto"}}, 1e-3},
          {"Heston barrier", 30, heston_barrier, judges::simulation(), {{"auto"}}, 1e-3},
          {"Heston with exercise", 100, heston_with_exercise, judges::simulation(), {{"auto"}}, 1e-3},
          {"Bates", 60, bates, judges::inversion, {{"auto"}, {"grid"}}, 1e-3},
          {"Two assets, European",
           240,
           two_assets,
           judges::conditioning,
           {{"auto"}, {"grid"}, {"grid"}, {"grid"}, {"unsplit", 10}},
           1e-3,
           20},
          {"Two assets, reducible", 30, reducible_american, judges::integral, {{"grid"}}, 1e-3},
          {"Two assets, American", 60, other_american, judges::simulation(), {{"auto"}}, 3e-3},
          {"Three assets, basket or spread", 60, three_in_a_basket, judges::conditioning, {{"auto"}}, 2e-4},
          {"Three assets on the grid", 60, three_assets, judges::conditioning, {{"grid"}}, 1e-2},
          {"Three assets, reducible", 20, geometric_american<three_assets>, judges::integral, {{"grid"}}, 1e-2},
          {"Whole range, Heston", 40, extreme_heston, judges::inversion, {{"auto"}, {"grid", 10}}, 1e-3}};
}

}  // namespace audit
