// The audit's families of rows that are priced among others under the same model, so that they share their work, and of
// the rows that Auto keeps off the grid by a bound or a quadrature.

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

/// Draws a Heston or Bates row as equity indices calibrate, up to two deviations from the money.
Row under_index_model(Random& random) {
  Row row{.payoff = call_or_put(random),
          .model = random.chance() ? "heston" : "bates",
          .expiry = random.log_uniform(7 * day, 2),
          .rate = random.uniform(0, 0.06),
          .yield = random.uniform(0, 0.03),
          .parameters = {{"v0", random.uniform(0.015, 0.09)},
                         {"kappa", random.uniform(0.8, 4)},
                         {"theta", random.uniform(0.03, 0.08)},
                         {"xi", random.uniform(0.4, 1)},
                         {"rho", random.uniform(-0.85, -0.5)}}};
  if (row.model == "bates") {
    row.parameters.insert({{"intensity", random.uniform(0.1, 1.5)},
                           {"jump_mean", random.uniform(-0.2, 0)},
                           {"jump_vol", random.uniform(0.05, 0.25)}});
  }
  row.spot = 100 * std::exp(random.uniform(-1, 2) * typical_deviation(row));
  if (random.chance(0.3)) draw_shares(random, row);
  return row;
}

template <Row (*Draw)(Random&)>
Row as_american(Random& random) {
  Row row = Draw(random);
  row.exercise = "american";
  return row;
}

/// Draws an American call whose yield is so far below the rate that early exercise is worth little.
Row seldom_exercised(Random& random) {
  Row row = random.chance(0.7) ? under_index_model(random) : under_jumps(random);
  row.payoff = "call";
  row.exercise = "american";
  row.dividends.clear();
  row.rate = random.uniform(0.02, 0.07);
  row.yield = row.rate.at(0) * random.uniform(0.05, 0.7);
  return row;
}

Row cev_in_a_chain(Random& random) {
  Row row = random.chance(0.7) ? desk_american(random) : desk(random);
  if (random.chance(0.4)) draw_dividends(random, row);
  return under_cev(random, row, 0.98);
}

Row daily_barrier(Random& random) {
  Row row = desk(random);
  row.expiry = random.log_uniform(0.1, 1.5);
  draw_spot(random, row, 1.5);
  draw_barriers(random, row);
  row.fixings = static_cast<int>(252 * row.expiry);
  if (random.chance(0.3)) draw_curves(random, row);
  if (random.chance(0.3)) draw_shares(random, row);
  return row;
}

Family in_chains(Family family) {
  family.has_neighbours = true;
  return family;
}

}  // namespace

std::vector<Family> families_of_chains() {
  return {
      in_chains({"Heston or Bates chain, European",
                 300,
                 under_index_model,
                 judges::inversion,
                 {{"auto", 0.01}, {"grid"}},
                 1e-3,
                 20}),
      in_chains({"Heston or Bates chain, American",
                 200,
                 as_american<under_index_model>,
                 judges::simulation(),
                 {{"auto"}},
                 1e-3,
                 20}),
      in_chains({"Jumps chain, European", 200, under_jumps, judges::inversion, {{"auto", 0.1}, {"grid"}}, 1e-3, 20}),
      in_chains({"Jumps chain, American", 60, as_american<under_jumps>, judges::simulation(0.03), {{"auto"}}, 3e-3}),
      in_chains({"Hull-White chain, European", 100, under_short_rate, judges::formula, {{"grid"}}, 1e-3, 20}),
      in_chains({"CEV chain", 400, cev_in_a_chain, judges::fine_grid, {{"auto"}, {"grid", 10}}, 1e-4}),
      in_chains({"Calls that are seldom exercised", 100, seldom_exercised, judges::grid, {{"auto"}}, 3e-3}),
      {"Barrier on daily fixings", 100, daily_barrier, judges::grid, {{"auto"}}, 1e-3, 10}};
}

}  // namespace audit
