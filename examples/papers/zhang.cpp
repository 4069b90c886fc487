// F. Zhang, "Pricing European and American options in FronTier framework and other applications", 2011: Table 5.1, and
// the grids of chapters 6 and 7. docs/papers.md compares.

#include <algorithm>
#include <array>
#include <freebound/fd.hpp>
#include <freebound/freebound.hpp>
#include <vector>

#include "report.hpp"

namespace fb = freebound;
namespace fd = freebound::fd;

namespace zhang {

/// The thesis does not state the option. These terms reproduce its benchmark, which is a binomial tree.
const fb::Option call{fb::Call{10.0}, fb::American{0.25}};
fb::BlackScholes market_at(double spot) { return {.spot = spot, .rate = 0.04, .yield = 0.02, .vol = 0.3}; }

papers::Table american_call() {
  constexpr std::array<std::array<double, 4>, 11> published{{{7.00000, 0.003988, 0.004057, 0.003995},
                                                             {7.54545, 0.016450, 0.016577, 0.016459},
                                                             {8.09091, 0.051323, 0.051353, 0.051258},
                                                             {8.63636, 0.127893, 0.127895, 0.127901},
                                                             {9.18182, 0.266390, 0.266366, 0.266331},
                                                             {9.72727, 0.481106, 0.480727, 0.481026},
                                                             {10.27273, 0.775587, 0.775283, 0.775938},
                                                             {10.81818, 1.142953, 1.142845, 1.142812},
                                                             {11.36364, 1.569856, 1.569956, 1.569819},
                                                             {11.90909, 2.040508, 2.040665, 2.040312},
                                                             {13.00000, 3.059931, 3.060106, 3.059884}}};
  using Complementarity = fb::Grid<fb::CrankNicolson, fb::Psor, fb::Dirichlet, fb::HeatTransform>;
  const fb::Solution by_grid =
      fb::solve(call, market_at(10),
                Complementarity{.space_steps = 200, .time_steps = 100, .domain = {{4, 25}}, .textbook = true});
  const fb::Solution by_front =
      fb::solve(call, market_at(10), fb::FrontTracking{.space_steps = 100, .time_steps = 100});
  papers::Table table{"Table 5.1: an American call",
                      {"spot", "his benchmark", "Integral", "his grid", "our grid", "his front", "our front"},
                      papers::Figure::linear};
  for (const auto& [spot, benchmark, grid, front] : published) {
    table.rows.push_back({spot, benchmark, fb::price(call, market_at(spot), fb::Integral{}, fb::Tolerance{1e-7}).value,
                          grid, by_grid.value(spot), front, by_front.value(spot)});
  }
  return table;
}

/// The thesis gives neither the weights nor the time steps. Where a spot is zero the equation becomes that of the other
/// asset alone, which is his condition there and GridNd's default.
papers::Table basket_put() {
  const fb::Option put{fb::Rainbow<2>{.right = fb::Right::put, .strike = 150, .weights = {{0.5, 0.5}}},
                       fb::European{4.0}};
  const auto pair_at = [](double spot) {
    return fb::Assets<2>{.spot = {spot, spot}, .rate = 0.1, .vol = {0.4, 0.4}, .correlation = {0.5}};
  };
  const auto solved = [&]<class Scheme>(Scheme /*scheme*/, const fd::EdgeCondition& far_edge) {
    const fb::GridAxis axis{.nodes = fd::even_nodes(0, 400, 200), .high = far_edge};
    return fb::solve(put, pair_at(150), fb::GridNd<Scheme>{.time_steps = 100, .axes = {axis, axis}});
  };
  const std::array grids{solved(fb::CrankNicolson{}, fd::dirichlet(0)), solved(fb::Implicit{}, fd::dirichlet(0)),
                         solved(fb::CrankNicolson{}, {})};
  papers::Table table{"6.5: a basket put, where the two spots are equal",
                      {"spot", "quadrature", "Crank-Nicolson", "implicit", "linear far edges"},
                      papers::Figure::linear};
  for (const double spot : {10, 50, 100, 150, 200, 250, 300, 350, 400}) {
    table.rows.push_back({spot, fb::price(put, pair_at(spot)).value});
    for (const fb::AssetSolution<2>& grid : grids) table.rows.back().push_back(grid.value({spot, spot}));
  }
  return table;
}

/// Adds a row for each spot: the Fourier price at the model's own v0, and then the value on each grid.
template <class Contract>
void compare(papers::Table& table, const Contract& option, fb::Heston model,
             const std::vector<fb::HestonSolution>& grids) {
  for (const double spot : {8, 40, 80, 120, 160, 200, 280, 400}) {
    model.spot = spot;
    table.rows.push_back({spot, fb::price(option, model, fb::Formula{}).value});
    for (const fb::HestonSolution& grid : grids) table.rows.back().push_back(grid.value(spot, model.v0));
  }
}

papers::Table heston_call() {
  const fb::Option european{fb::Call{100.0}, fb::European{0.5}};
  const fb::Heston model{.spot = 100, .v0 = 0.4, .kappa = 2, .theta = 0.4, .xi = 0.25, .rho = 0};
  const auto solved = [&](const fd::EdgeCondition& at_highest_variance) {
    return fb::solve(
        european, model,
        fb::GridNd<fb::Implicit>{
            .time_steps = 500,
            .axes = {{.nodes = fd::even_nodes(0, 400, 30), .low = fd::dirichlet(0), .high = fd::neumann(1)},
                     {.nodes = fd::even_nodes(0, 1, 80), .high = at_highest_variance}}});
  };
  papers::Table table{"7.3.1: a call under Heston, at a variance of 0.4",
                      {"spot", "Fourier", "U = S at v = 1", "U_v = 0 at v = 1"},
                      papers::Figure::linear};
  compare(table, european, model,
          {solved(fd::dirichlet([](double spot, double /*variance*/, double /*time*/) { return spot; })),
           solved(fd::neumann(0))});
  return table;
}

papers::Table heston_put(double variance, const char* title) {
  const fb::Option european{fb::Put{100.0}, fb::European{4.0}};
  const fb::Heston model{
      .spot = 100, .rate = 0.1, .v0 = variance, .kappa = 2, .theta = 0.04, .xi = 0.25, .rho = -0.1, .lambda = 0.1};
  fb::GridNd<fb::Implicit> grid{.time_steps = 400,
                                .axes = {{.nodes = fd::even_nodes(0, 400, 100), .high = fd::neumann(0)},
                                         {.nodes = fd::even_nodes(0, 3, 100), .high = fd::neumann(0)}}};
  const fb::HestonSolution by_equation = fb::solve(european, model, grid);
  grid.axes[0].low = fd::dirichlet(100);
  grid.axes[1].low =
      fd::dirichlet([](double spot, double /*variance*/, double /*time*/) { return std::max(100 - spot, 0.0); });
  papers::Table table{
      title, {"spot", "Fourier", "his edges", "the equation at 0", "Black-Scholes at 40%"}, papers::Figure::linear};
  compare(table, european, model, {fb::solve(european, model, grid), by_equation});
  for (std::vector<double>& row : table.rows)
    row.push_back(fb::price(european, fb::BlackScholes{.spot = row[0], .rate = 0.1, .vol = 0.4}).value);
  return table;
}

}  // namespace zhang

int main(int argc, char** argv) {
  return papers::show("zhang", argc, argv,
                      {zhang::american_call(), zhang::basket_put(), zhang::heston_call(),
                       zhang::heston_put(1.5, "7.3.2: a put under Heston, at a variance of 1.5"),
                       zhang::heston_put(0.4, "7.3.3: the same at a variance of 0.4")});
}
