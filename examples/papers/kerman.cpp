// J. Kerman, "Numerical methods for option pricing: binomial and finite-difference approximations", 2002: sections 3.1,
// 4.6 to 4.8, and 5.5. His results are figures, so docs/papers.md sets his findings beside ours.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <freebound/one_asset.hpp>
#include <numbers>

#include "report.hpp"

namespace fb = freebound;

namespace kerman {

namespace fd = fb::fd;

fb::BlackScholes market_at(double spot, double yield = 0) { return {spot, 0.05, yield, 0.3}; }

papers::Table recursion_and_summation() {
  const fb::Option call{fb::Call{1.0}, fb::European{1.0}};
  papers::Table table{"Figure 3.5: a tree's worst error over 64 spots, and the milliseconds that they take",
                      {"steps", "recursion", "summation", "recursion's time", "summation's time"},
                      papers::Figure::log_log};
  for (int steps = 4; steps <= 4096; steps *= 4) {
    const auto worst_error = [&](fb::TreeWalk walk) {
      const fb::Binomial<fb::EqualProbabilities> tree{.steps = steps, .walk = walk};
      double worst = 0;
      for (int k = 1; k <= 64; ++k) {
        const fb::BlackScholes market = market_at(k / 32.0);
        worst = std::max(worst, std::abs(fb::price(call, market, tree).value - fb::price(call, market).value));
      }
      return worst;
    };
    const auto time_of = [&](fb::TreeWalk walk) { return papers::milliseconds([&] { worst_error(walk); }); };
    table.rows.push_back({1.0 * steps, worst_error(fb::TreeWalk::rollback), worst_error(fb::TreeWalk::summation),
                          time_of(fb::TreeWalk::rollback), time_of(fb::TreeWalk::summation)});
  }
  return table;
}

/// His test problem is the heat equation's fundamental solution, from the time 0.25 on. This returns the mean error.
template <fb::TimeScheme Scheme>
double heat_error(int cells, int steps) {
  const auto exact = [](double x, double t) {
    return std::exp(-x * x / (1 + 4 * t)) / std::sqrt(std::numbers::pi * (1 + 4 * t));
  };
  fd::Stepper stepper({.initial = exact, .diffusion = 1}, fd::even_nodes(-10, 10, cells), Scheme{}, fd::dirichlet(0),
                      fd::dirichlet(0));
  fd::integrate(stepper, 1, steps);
  double sum = 0;
  for (std::size_t i = 1; i + 1 < stepper.nodes().size(); ++i)
    sum += std::abs(stepper.values()[i] - exact(stepper.nodes()[i], 1));
  return sum / (cells - 1);
}

papers::Table error_against_steps() {
  papers::Table table{
      "Figure 4.3: the mean error with dx = 0.001", {"steps", "implicit", "Crank-Nicolson"}, papers::Figure::log_log};
  for (int steps = 8; steps <= 256; steps *= 2)
    table.rows.push_back(
        {1.0 * steps, heat_error<fb::Implicit>(20000, steps), heat_error<fb::CrankNicolson>(20000, steps)});
  return table;
}

papers::Table stability() {
  papers::Table table{"Figures 4.4 to 4.9: the mean error with 200 cells",
                      {"dtau / dx^2", "explicit", "implicit", "Crank-Nicolson"},
                      papers::Figure::log_y};
  for (const int steps : {2000, 1000, 600, 400, 250, 200, 190, 185, 180}) {
    table.rows.push_back({100.0 / steps, heat_error<fb::Explicit>(200, steps), heat_error<fb::Implicit>(200, steps),
                          heat_error<fb::CrankNicolson>(200, steps)});
  }
  return table;
}

/// The boundary condition that is right only out of the money.
struct Zero {
  template <class Real>
  static fb::EdgeRule<Real> rule(const fb::Edge<Real>& /*edge*/) {
    return {};
  }
};

template <fb::BoundaryCondition Boundary>
using OnHeatEquation = fb::Grid<fb::CrankNicolson, fb::Psor, Boundary, fb::HeatTransform>;

papers::Table wrong_boundary() {
  const fb::Option binary_put{fb::DigitalPut{1.0}, fb::European{0.25}};
  const auto solved = [&]<class Boundary>(Boundary /*boundary*/) {
    const fb::Domain domain{std::exp(-1.005), std::exp(0.995)};  // The strike is midway between two nodes.
    return fb::solve(
        binary_put, market_at(1),
        OnHeatEquation<Boundary>{.space_steps = 200, .time_steps = 100, .domain = domain, .textbook = true});
  };
  const fb::Solution right = solved(fb::Dirichlet{});
  const fb::Solution wrong = solved(Zero{});
  papers::Table table{"Figures 4.16 and 4.20: a binary put, with its low end right and held at zero",
                      {"spot", "formula", "right", "wrong"},
                      papers::Figure::linear};
  for (const double spot : {0.37, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5})
    table.rows.push_back({spot, fb::price(binary_put, market_at(spot)).value, right.value(spot), wrong.value(spot)});
  return table;
}

papers::Table long_americans() {
  const OnHeatEquation<fb::Dirichlet> grid{
      .space_steps = 400, .time_steps = 1000, .domain = {{std::exp(-10), std::exp(10)}}, .textbook = true};
  const fb::Solution put = fb::solve(fb::Option{fb::Put{1.0}, fb::American{250}}, market_at(1), grid);
  const fb::Solution call = fb::solve(fb::Option{fb::Call{1.0}, fb::American{250}}, market_at(1), grid);
  const fb::Solution paying = fb::solve(fb::Option{fb::Call{1.0}, fb::American{250}}, market_at(1, 0.1), grid);
  papers::Table table{"Figures 5.8 to 5.11: Americans of 250 years, and perpetual options",
                      {"spot", "put", "perpetual put", "call", "call with a yield", "perpetual call with a yield"},
                      papers::Figure::linear};
  for (int k = 1; k <= 8; ++k) {
    const double spot = k / 4.0;
    table.rows.push_back({spot, put.value(spot),
                          fb::price(fb::Option{fb::Put{1.0}, fb::Perpetual{}}, market_at(spot)).value, call.value(spot),
                          paying.value(spot),
                          fb::price(fb::Option{fb::Call{1.0}, fb::Perpetual{}}, market_at(spot, 0.1)).value});
  }
  return table;
}

}  // namespace kerman

int main(int argc, char** argv) {
  using namespace kerman;
  return papers::show(
      "kerman", argc, argv,
      {recursion_and_summation(), error_against_steps(), stability(), wrong_boundary(), long_americans()});
}
