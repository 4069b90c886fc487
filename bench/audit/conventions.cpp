// The audit's families of random test cases for other markets' conventions: futures, the normal model, escrowed
// dividends and SABR.

#include <cmath>
#include <utility>
#include <vector>

#include "draws.hpp"
#include "family.hpp"
#include "integrate.hpp"

namespace audit {
namespace {

Row future(Random& random) {
  Row row = desk(random);
  row.model = "black";
  if (random.chance()) draw_curves(random, row);
  draw_exercise(random, row);
  row.yield = row.rate;
  return row;
}

/// Draws an option under Bachelier's model. The row's `vol` is set to sigma as a fraction of the spot's size.
Row bachelier(Random& random) {
  Row row = future(random);
  row.model = "bachelier";
  row.parameters["sigma"] = random.log_uniform(2, 40);
  const double deviation = row["sigma"] * std::sqrt(row.expiry);
  if (random.chance(0.3)) row.payoff = random.one_of({"digital_call", "digital_put", "butterfly"});
  row.wing = random.uniform(0.1, 1.5) * deviation;
  row.strike = random.chance(0.1) ? 0 : random.uniform(-60, 100);
  row.spot = row.strike + random.uniform(-2, 2) * deviation;
  row.vol = row["sigma"] / row.size();
  if (random.chance(0.7)) return row;
  const double distance = random.one_of({-1, 1}) * random.uniform(0.1, 2) * deviation;
  (distance < 0 ? row.lower_barrier : row.upper_barrier) = row.spot + distance;
  row.knocks_in = random.chance(0.3);
  return row;
}

/// Returns the reference price under Bachelier's model. Europeans without barriers are integrated directly, because a
/// grid's noise would swamp the gamma of a narrow digital.
Reference by_normal_law(const Row& row) {
  if (row.exercise != "european" || !std::isnan(row.lower_barrier) || !std::isnan(row.upper_barrier))
    return by_shifted_grid(row);
  constexpr double reach = 9, panel = 0.5;
  const double deviation = row["sigma"] * std::sqrt(row.expiry);
  const auto paid = [&](double z) { return bell(z) * row.payout(row.spot + z * deviation); };
  double sum = 0;
  double from = -reach;
  for (const double kink : {row.strike - row.wing, row.strike, row.strike + row.wing}) {
    const double to = (kink - row.spot) / deviation;
    sum += gauss(paid, std::exchange(from, to), to, panel);
  }
  return {std::exp(-row.rate.integral(row.expiry)) * (sum + gauss(paid, from, reach, panel)), 1e-12};
}

/// Draws an option under escrowed dividends. The Americans are calls that are exercised only just before a dividend.
Row escrowed(Random& random) {
  Row row = with_escrow(random);
  draw_exercise(random, row);
  if (!row.is_american()) {
    draw_any_payoff(random, row);
    return row;
  }
  row.payoff = "call";
  row.yield = 0;
  for (Curve::Step& step : row.rate.steps) step.value = std::abs(step.value);
  return row;
}

Row sabr(Random& random) {
  Row row = desk(random);
  row.model = "sabr";
  row.expiry = random.log_uniform(0.1, 10);
  row.yield = row.rate;
  draw_spot(random, row, 1.2);
  const double beta = random.chance(0.15) ? 0 : random.uniform(0, 0.95);
  row.parameters = {{"alpha", row.vol.at(0) * std::pow(row.spot, 1 - beta)},
                    {"beta", beta},
                    {"nu", random.log_uniform(0.1, 1.2)},
                    {"rho", 0}};
  return row;
}

Row correlated_sabr(Random& random) {
  Row row = sabr(random);
  row.parameters["rho"] = random.uniform(-0.9, 0.6);
  draw_exercise(random, row);
  return row;
}

}  // namespace

std::vector<Family> families_of_conventions() {
  const std::vector<Trial> both{{"auto"}, {"grid"}};
  return {{"Futures",
           200,
           future,
           judges::fine_grid,
           {{"auto"}, {"grid"}, {"binomial", 30}, {"front_fixing", 10}},
           1e-4,
           5},
          {"Bachelier", 200, bachelier, {"quadrature; a separate grid", by_normal_law}, both, 1e-4, 10},
          {"Escrowed", 300, escrowed, {"quadrature", by_escrowed_quadrature}, both, 1e-4, 10},
          {"SABR, rho = 0", 80, sabr, {"heat kernel", by_heat_kernel}, {{"auto"}}, 1e-3, 8},
          {"SABR, other", 30, correlated_sabr, judges::simulation(), {{"auto"}}, 3e-3}};
}

}  // namespace audit
