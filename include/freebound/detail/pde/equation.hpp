#pragma once

// The equation in one state x, which contracts and models build and the grid solves. In the time to go, tau,
//
//     V_tau = variance/2 u^2 V_xx + drift u V_x - discount V + jumps(V),      floor <= V <= cap,
//
// with a new V at each of its dates. The unit u is that of the axis's metric: x itself, or a fixed length.

#include <concepts>
#include <cstddef>

#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/numerics/piecewise_cubic.hpp"
#include "freebound/detail/numerics/strided.hpp"
#include "freebound/detail/pde/axis.hpp"
#include "freebound/detail/pde/period.hpp"
#include "freebound/results/solution.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

struct Coefficients {
  double variance = 0, drift = 0, discount = 0;
};

/// Where to put the coefficients at each node.
struct NodalCoefficients {
  StridedOutput variance, drift, discount;
};

/// The variance where V_xx > 0, and where V_xx < 0.
struct VarianceByCurvature {
  double convex, concave;
};

/// The differential operator. Each function takes the Bump by which vega or rho is being found.
class Operator {
 public:
  /// Which coefficients depend on the state.
  enum class Nodal { none, variance, all };

  bool varies_in_time = false;  ///< within a period

  virtual ~Operator() = default;

  /// Those that do not depend on the state.
  [[nodiscard]] virtual Coefficients uniform(const Moment& when, const Bump& bump) const = 0;
  /// The others, a mesh at a time. It returns which those are.
  virtual Nodal fill(const StridedInput& /*states*/, const Moment& /*when*/, const Bump& /*bump*/,
                     const NodalCoefficients& /*results*/) const {
    return Nodal::none;
  }
  /// For a control problem, in which the sign of V_xx chooses the variance: the two that the uniform one stands for.
  [[nodiscard]] virtual VarianceByCurvature controls(double /*variance*/) const { return {}; }

  [[nodiscard]] Nodal nodal() const { return fill({nullptr, 0}, {Period{}, 0}, {}, {}); }

  [[nodiscard]] Coefficients at(double state, const Moment& when, const Bump& bump) const {
    Coefficients c = uniform(when, bump);
    fill({&state}, when, bump, {{&c.variance}, {&c.drift}, {&c.discount}});
    return c;
  }
};

/// jumps(V) = Int (V(x e^y) - V(x) - (e^y - 1) x V_x) nu(dy).
class JumpMeasure {
 public:
  double beyond_ends = 0;  ///< the value past a Dirichlet end

  virtual ~JumpMeasure() = default;

  /// A quadrature rule fit for a mesh of this step in ln x: add(y, y^2 nu(dy)).
  virtual void for_each_jump(const Bump& bump, double step, FunctionRef<void(double, double)> add) const = 0;
};

/// The values just after a date.
struct Later {
  const PiecewiseCubic& values;
  const PiecewiseCubic* coupled = nullptr;  ///< those of the coupled equation
};

/// The terminal, step and boundary conditions, a mesh at a time. States ascend, except in `obstacles`.
class Conditions {
 public:
  bool has_cap = false;
  bool obstacles_move = false;  ///< within a period

  virtual ~Conditions() = default;

  /// This and the next return where a choice made on that date changes.
  virtual ExerciseBoundaries terminal(Span<const double> states, Span<double> values) const = 0;
  /// The values just before the date on which a period ends, if that has an event.
  virtual ExerciseBoundaries step(std::size_t /*period*/, Span<const double> /*states*/, const Later& /*later*/,
                                  Span<double> /*values*/) const {
    return {};
  }
  /// Called only in periods that have an obstacle; the cap is written only if `has_cap`.
  virtual void obstacles(const StridedInput& /*states*/, double /*time*/, StridedOutput /*floor*/,
                         StridedOutput /*cap*/) const {}
  /// At a Dirichlet end.
  [[nodiscard]] virtual double boundary_value(double /*state*/, const PiecewiseCubic* /*coupled*/) const { return 0; }
  /// Where to read the solution, if a bump moves that from the axis's start.
  [[nodiscard]] virtual double start(const Bump& /*bump*/) const { return unset; }
  /// From the solution at a state today to the result that is asked for. `today` gives it at any other.
  [[nodiscard]] virtual Sample report(const Sample& solved, double state, FunctionRef<Sample(double)> today,
                                      const Bump& bump) const = 0;
};

/// What an equation in any number of states says of time, and of its own accuracy.
struct Evolution {
  Array<Period> periods{};  ///< from expiry back to today
  Region region = Region::nowhere;
  double least_steps = 0;                          ///< in time, from which refinement can start
  double scale = 1;                                ///< a typical value
  double far_field_error = far_field_probability;  ///< as a share of the scale
  Convergence convergence{};
  Array<Bump> bumps{usual_bumps[vega_slot], usual_bumps[rho_slot]};  ///< They give the sensitivities, in order.
  bool is_rough_only_at_boundary = false;  ///< its roughness is all that of an exercise boundary on a node

  [[nodiscard]] double expiry() const { return periods.front().from; }
};

struct Equation : Evolution {
  Axis axis{};
  Owned<const Operator> differential{};
  Owned<const JumpMeasure> jumps{};
  Owned<const Conditions> conditions{};
  /// Another equation with the same dates, whose solution this one's conditions read.
  Owned<Equation> coupled{};
  bool upwinds = true;  ///< adds just enough variance to keep the scheme monotone in space; otherwise only far out
  bool needs_monotone_steps = false;

  Equation() = default;
  FREEBOUND_NOINLINE Equation(Equation&&) = default;
  FREEBOUND_NOINLINE ~Equation() = default;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
