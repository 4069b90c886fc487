// F. Zhang, "Pricing European and American options in FronTier framework and other applications", 2011: Table 5.1.
// docs/papers.md compares.

#include <array>
#include <freebound/one_asset.hpp>

#include "report.hpp"

namespace fb = freebound;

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

}  // namespace zhang

int main(int argc, char** argv) { return papers::show("zhang", argc, argv, {zhang::american_call()}); }
