// K. N. Pantazopoulos and E. N. Houstis, "Numerical methods for derivative securities models", Purdue University,
// CSD-TR-96-041, 1996: Tables 1 and 2. docs/papers.md says where our numbers differ.

#include <array>
#include <freebound/one_asset.hpp>

#include "report.hpp"

namespace fb = freebound;

namespace pantazopoulos_houstis {

const fb::Option call{fb::Call{8.0}, fb::American{0.5}};
fb::BlackScholes market_at(double spot) { return {.spot = spot, .rate = 0.25, .yield = 0.06, .vol = 0.75}; }

using Complementarity = fb::Grid<fb::CrankNicolson, fb::Psor, fb::Dirichlet, fb::Spot>;

/// Their "front tracking" divides the spot by the boundary, which is called front fixing today. They give each method's
/// time step, but not its mesh.
papers::Table values() {
  const fb::Solution by_grid =
      fb::solve(call, market_at(8),
                Complementarity{.space_steps = 300, .time_steps = 6250, .domain = {{0, 60}}, .textbook = true});
  const fb::Solution by_front = fb::solve(call, market_at(8), fb::FrontFixing{.space_steps = 300, .time_steps = 5000});
  constexpr std::array<std::array<double, 4>, 6> published{{{2, 0.004, 0.004, 0.004},
                                                            {4, 0.176, 0.176, 0.176},
                                                            {6, 0.815, 0.813, 0.813},
                                                            {8, 1.925, 1.925, 1.925},
                                                            {10, 3.373, 3.371, 3.371},
                                                            {12, 5.022, 5.025, 5.021}}};
  papers::Table table{
      "Table 1: an American call",
      {"spot", "their tree", "our tree", "their grid", "our grid", "their front", "our front", "Integral"},
      papers::Figure::linear};
  for (const auto& [spot, tree, grid, front] : published) {
    table.rows.push_back({spot, tree, fb::price(call, market_at(spot), fb::Binomial<>{.steps = 256}).value, grid,
                          by_grid.value(spot), front, by_front.value(spot),
                          fb::price(call, market_at(spot), fb::Integral{}).value});
  }
  return table;
}

papers::Table times() {
  const auto time_of = [](const auto& method) {
    return papers::milliseconds([&] {
      for (int spot = 2; spot <= 12; spot += 2) fb::price(call, market_at(spot), method, fb::Tolerance{1e-3});
    });
  };
  return {"Table 2: milliseconds for like accuracy; theirs, and then ours for the six spots at a tolerance of 1e-3",
          {"tree", "grid", "front"},
          papers::Figure::none,
          {{1310, 800, 330}, {time_of(fb::Binomial<>{}), time_of(Complementarity{}), time_of(fb::FrontFixing{})}}};
}

}  // namespace pantazopoulos_houstis

int main(int argc, char** argv) {
  using namespace pantazopoulos_houstis;
  return papers::show("pantazopoulos_houstis", argc, argv, {values(), times()});
}
