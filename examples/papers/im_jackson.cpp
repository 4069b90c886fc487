// J. Im and K. R. Jackson, "An empirical evaluation of numerical methods for American put option valuation", University
// of Toronto: Tables 1 to 3. They do not say which option they price, so this one is our choice. docs/papers.md
// compares.

#include <cmath>
#include <freebound/one_asset.hpp>
#include <tuple>
#include <vector>

#include "report.hpp"

namespace fb = freebound;

namespace im_jackson {

const fb::Option put{fb::Put{100.0}, fb::American{0.5}};
const fb::BlackScholes market{.spot = 100, .rate = 0.05, .vol = 0.4};

/// The mesh runs from x = -3 to 3, and tau is 0.04 today.
template <fb::TimeScheme Scheme, fb::ExerciseSolver Solver>
double on_heat_equation(int cells, int steps) {
  const fb::Domain domain{100 * std::exp(-3), 100 * std::exp(3)};
  return fb::price(put, market,
                   fb::Grid<Scheme, Solver, fb::Dirichlet, fb::HeatTransform>{
                       .space_steps = cells, .time_steps = steps, .domain = domain, .textbook = true})
      .value;
}

template <fb::TimeScheme Scheme>
double by_penalty(int cells, int steps) {
  return fb::price(put, market,
                   fb::Grid<Scheme, fb::Penalty, fb::Dirichlet, fb::Spot>{
                       .space_steps = cells, .time_steps = steps, .domain = {{0, 400}}, .textbook = true})
      .value;
}

/// Returns the ratio of successive changes as the cells are halved twice, which is 4 at second order.
double ratio(double (*value)(int, int), int cells, int steps) {
  const double middle = value(2 * cells, steps);
  return (value(cells, steps) - middle) / (middle - value(4 * cells, steps));
}

template <fb::ExerciseSolver Solver>
papers::Table ratios(const char* title, const std::vector<std::vector<double>>& published) {
  papers::Table table{title, {"dtau", "dx", "their implicit", "ours", "their CN", "ours", "their Rannacher", "ours"}};
  for (const std::vector<double>& row : published) {
    const auto cells = static_cast<int>(std::lround(6 / row[1]));
    const auto steps = static_cast<int>(std::lround(0.04 / row[0]));
    table.rows.push_back({row[0], row[1], row[2], ratio(on_heat_equation<fb::Implicit, Solver>, cells, steps), row[3],
                          ratio(on_heat_equation<fb::CrankNicolson, Solver>, cells, steps), row[4],
                          ratio(on_heat_equation<fb::Rannacher, Solver>, cells, steps)});
  }
  return table;
}

papers::Table penalty_ratios() {
  papers::Table table{"Table 2: ratios of changes under the penalty method, with steps of 0.0017 years",
                      {"dS", "their implicit", "ours", "their CN", "ours"}};
  for (const auto& [cells, implicit, crank_nicolson] :
       {std::tuple{160, 4.5213, 4.5429}, {200, 3.9739, 3.9416}, {400, 4.1351, 3.9247}}) {
    table.rows.push_back({400.0 / cells, implicit, ratio(by_penalty<fb::Implicit>, cells, 300), crank_nicolson,
                          ratio(by_penalty<fb::CrankNicolson>, cells, 300)});
  }
  return table;
}

papers::Table times() {
  papers::Table table{"Table 3: milliseconds for ten Crank-Nicolson steps",
                      {"cells", "PSOR", "their reduced space", "our reduced space", "their penalty", "our penalty"},
                      papers::Figure::log_y};
  for (const auto& [cells, reduced, penalty] :
       {std::tuple{500, 71.208, 23.686}, {600, 95.581, 67.151}, {1000, 320.676, 72.715}}) {
    const auto time_of = [size = cells](double (*value)(int, int)) {
      return papers::milliseconds([&] { value(size, 10); });
    };
    table.rows.push_back({1.0 * cells, time_of(on_heat_equation<fb::CrankNicolson, fb::Psor>), reduced,
                          time_of(on_heat_equation<fb::CrankNicolson, fb::ReducedSpace>), penalty,
                          time_of(by_penalty<fb::CrankNicolson>)});
  }
  return table;
}

}  // namespace im_jackson

int main(int argc, char** argv) {
  using namespace im_jackson;
  const papers::Table by_psor =
      ratios<fb::Psor>("Table 1: ratios of changes under PSOR", {{4e-4, 0.15, 4.0944, 4.1165, 4.0980},
                                                                 {4e-4, 0.12, 4.1845, 4.1970, 4.1915},
                                                                 {4e-4, 0.075, 3.9247, 3.9861, 3.9708},
                                                                 {1e-4, 0.075, 3.9035, 3.9301, 3.9151}});
  const papers::Table by_reduced_space =
      ratios<fb::ReducedSpace>("Table 1: the same under the reduced-space method, their \"improved PSOR\"",
                               {{4e-4, 0.15, 4.2050, 4.1158, 4.1132},
                                {4e-4, 0.12, 3.7509, 4.2659, 4.2228},
                                {4e-4, 0.075, 2.7145, 3.1821, 2.9424},
                                {1e-4, 0.075, 3.8704, 4.2043, 4.1984}});
  return papers::show("im_jackson", argc, argv, {by_psor, by_reduced_space, penalty_ratios(), times()});
}
