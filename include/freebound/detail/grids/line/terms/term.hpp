#pragma once

// The interface to the parts of an equation that do not fit into one tridiagonal solve: a jump integral, a variance
// that depends on the sign of gamma, a cap on the value, or a barrier window. Each such term wraps the tridiagonal
// solve of a time step, and may repeat it until it converges.

#include <array>

#include "freebound/detail/fd/node_operator.hpp"
#include "freebound/detail/fd/stepper.hpp"
#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// One extra term. Terms work on plain doubles, so an equation that has one is not solved in SIMD with others.
class Term {
 public:
  struct Setting {
    const pde::Equation& equation;
    Bump bump;
    Span<const double> states;
    Span<const NodeOperator<double>> parts;
    Stepper<double>& stepper;
    double mean_step;  ///< the mean length of a time step
    const PiecewiseCubic* coupled;
  };

  virtual ~Term() = default;

  /// May change the coefficients whenever they are formed anew. Returns a further discount rate, which is not
  /// multiplied by the mass matrix, just as a source term is not.
  virtual double adjust(pde::Coefficients& /*coefficients*/) { return 0; }
  /// Solves one stage of a time step, calling solve_once() for each solve without this term.
  virtual void solve(const Tick& tick, const std::array<Edge<double>, 2>& edges, FunctionRef<void()> solve_once) = 0;

  /// For a term that adds J u to the operator, writes the transpose of J applied to `weights`, and returns true. Beyond
  /// each end u is a straight line through the end's node, and `on_slopes` receives the weight on that line's slope.
  virtual bool apply_transposed(Span<const double> /*weights*/, Span<double> /*result*/,
                                std::array<double, 2>& /*on_slopes*/) {
    return false;
  }
};

/// The extra terms of an equation, with the outermost iteration first. The code that pairs an equation with the grid
/// names the terms, so that a source file compiles only those that it uses.
struct ExtraTerms {
  std::array<Owned<Term> (*)(const Term::Setting&), 2> makers{};
  std::size_t count = 0;
  double cost = 0;  ///< the terms' usual work in each stage of a time step, in passes over the mesh

  template <std::derived_from<Term> Kind>
  void add() {
    makers.at(count++) = [](const Term::Setting& setting) -> Owned<Term> { return make_owned<Kind>(setting); };
    cost += Kind::cost;
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
