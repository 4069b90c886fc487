#pragma once

#include <array>

#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/line/node_operator.hpp"
#include "freebound/detail/grids/line/stepper.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// A part of an equation that no tridiagonal solve can hold, and that is found by iterating on one. It runs on a single
/// lane.
class Term {
 public:
  struct Setting {
    const pde::Equation& equation;
    Bump bump;
    Span<const double> states;
    Span<const NodeOperator<double>> parts;
    Stepper<double>& stepper;
    double mean_step;  ///< in time
    const PiecewiseCubic* coupled;
  };

  virtual ~Term() = default;

  /// Changes new coefficients, and returns a further discount, which bypasses the mass matrix as a source does.
  virtual double adjust(pde::Coefficients& /*coefficients*/) { return 0; }
  virtual void solve(const Tick& tick, const std::array<Edge<double>, 2>& edges, FunctionRef<void()> solve_once) = 0;
};

/// The terms of an equation, the outer iteration first. Whoever joins an equation to the grid names them, so that a
/// file compiles only those that it uses.
struct ExtraTerms {
  std::array<Owned<Term> (*)(const Term::Setting&), 2> makers{};
  std::size_t count = 0;
  double cost = 0;  ///< their usual work a stage, in passes over the mesh

  template <std::derived_from<Term> Kind>
  void add() {
    makers.at(count++) = [](const Term::Setting& setting) -> Owned<Term> { return make_owned<Kind>(setting); };
    cost += Kind::cost;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
