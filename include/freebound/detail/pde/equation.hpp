#pragma once

// The pricing equation in one state variable x. It is built from a contract and a model (see equations/), and the grid
// solves it without knowing about either. In the time to expiry, tau,
//
//     V_tau = variance/2 u^2 V_xx + drift u V_x - discount V + jumps(V) + flow,      floor <= V <= cap.
//
// The floor and cap are the obstacles, such as the payoff of early exercise. On each of the equation's dates, such as a
// dividend or a fixing, a step condition replaces V; a period is the time between two dates. The unit u comes from the
// axis's metric: it is x itself for a price, and a fixed length for a state of either sign.

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>

#include "freebound/detail/core/no_obstacle.hpp"
#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/core/spot_drop.hpp"
#include "freebound/detail/numerics/piecewise_cubic.hpp"
#include "freebound/detail/numerics/strided.hpp"
#include "freebound/detail/pde/axis.hpp"
#include "freebound/detail/pde/nodal_values.hpp"
#include "freebound/detail/pde/period.hpp"
#include "freebound/detail/pde/sheets.hpp"
#include "freebound/results/solution.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

struct Coefficients {
  double variance = 0, drift = 0, discount = 0;
};

/// The arrays that receive the coefficients at each node.
struct NodalCoefficients {
  StridedOutput variance, drift, discount;
};

/// The variance to use where V_xx > 0, and the one to use where V_xx < 0.
struct VarianceByCurvature {
  double convex, concave;
};

/// The differential operator. Its functions take a Bump, the small change in a parameter by which a sensitivity such as
/// vega or rho is being found.
class Operator {
 public:
  /// Which coefficients depend on the state.
  enum class Nodal { none, variance, all };

  bool varies_in_time = false;  ///< The coefficients change within a period, and not only on dates.
  /// Within a period only the variance changes, and so gently that a solver may take it as linear over several steps.
  bool varies_gently = false;

  virtual ~Operator() = default;

  /// Returns the coefficients that do not depend on the state.
  [[nodiscard]] virtual Coefficients uniform(const Moment& when, const Bump& bump) const = 0;
  /// Writes the coefficients that do depend on the state, for a whole mesh at once, and returns which ones it wrote.
  virtual Nodal fill(const StridedInput& /*states*/, const Moment& /*when*/, const Bump& /*bump*/,
                     const NodalCoefficients& /*results*/) const {
    return Nodal::none;
  }
  /// For a control problem, in which the sign of V_xx chooses the variance, returns the two choices that correspond to
  /// the variance from uniform().
  [[nodiscard]] virtual VarianceByCurvature controls(double /*variance*/) const { return {}; }

  [[nodiscard]] Nodal nodal() const { return fill({nullptr, 0}, {Period{}, 0}, {}, {}); }

  [[nodiscard]] Coefficients at(double state, const Moment& when, const Bump& bump) const {
    Coefficients c = uniform(when, bump);
    fill({&state}, when, bump, {{&c.variance}, {&c.drift}, {&c.discount}});
    return c;
  }
};

/// The Levy measure nu of the jumps y in ln x. It gives the equation's integral term,
///
///     jumps(V) = Int (V(x e^y) - V(x) - (e^y - 1) x V_x) nu(dy).
class JumpMeasure {
 public:
  double beyond_ends = 0;  ///< the value after a jump past a Dirichlet end

  virtual ~JumpMeasure() = default;

  /// Returns that value for each end of an axis that is a Dirichlet end.
  [[nodiscard]] std::array<std::optional<double>, 2> values_beyond(const Axis& axis) const {
    const auto at = [&](End end) { return end == End::dirichlet ? std::optional(beyond_ends) : std::nullopt; };
    return {at(axis.ends[0]), at(axis.ends[1])};
  }

  /// Gives a quadrature rule that suits a mesh with this step in ln x, by calling add(y, y^2 nu(dy)) for each point.
  virtual void for_each_jump(const Bump& bump, double step, FunctionRef<void(double, double)> add) const = 0;
};

/// The values just after a date in calendar time, which the backward solve has already found.
struct Later {
  FunctionOfOne values;
  FunctionOfOne coupled = values;  ///< the values of Equation::coupled, if there is one
  SpotDrop nudge{};                ///< a further drop after the date's dividends, which gives their sensitivities
};

/// The terminal, step and boundary conditions, each evaluated for a whole mesh at once. The states are in ascending
/// order, except in `obstacles`.
class Conditions {
 public:
  bool has_cap = false, has_flow = false;
  bool obstacles_move = false;    ///< The floor or cap changes within a period.
  bool reads_far_states = false;  ///< A date's event may read the later value at any state, as a reset does.

  virtual ~Conditions() = default;

  /// Writes the values at expiry. Like step(), it returns the boundaries of any exercise decision made on that date.
  virtual ExerciseBoundaries terminal(Span<const double> states, Span<double> values) const = 0;
  /// Writes the values just before the date at which the backward solve of `period` ends. It is called only if that
  /// date has an event.
  virtual ExerciseBoundaries step(std::size_t /*period*/, Span<const double> /*states*/, const Later& /*later*/,
                                  Span<double> /*values*/) const {
    return {};
  }
  /// Calls use(f), where f gives the value at any state just before a date. The dates count back from 0 at expiry, and
  /// there `later` gives only its nudge. Only the conditions of a contract on the state itself need offer this.
  virtual void show_date(std::size_t /*date*/, Span<const double> /*states*/, const Later& /*later*/,
                         FunctionRef<void(LabelledFunction)> /*use*/) const {
    unsupported("this contract's dates cannot be differentiated");
  }

  /// Writes the floor, and the cap if `has_cap` is set. It is called only in periods that have an obstacle.
  virtual void obstacles(const StridedInput& /*states*/, double /*time*/, StridedOutput /*floor*/,
                         StridedOutput /*cap*/) const {}
  /// Writes what the contract pays a year at each state. It is called only if `has_flow` is set.
  virtual void flow(Span<const double> /*states*/, double /*time*/, Span<double> /*rates*/) const {}
  /// Returns the value at a Dirichlet end.
  [[nodiscard]] virtual double boundary_value(double /*state*/, const PiecewiseCubic* /*coupled*/) const { return 0; }
  /// Returns the state at which to read the solution, if a bump moves it from the axis's start, and otherwise NaN.
  [[nodiscard]] virtual double start(const Bump& /*bump*/) const { return unset; }
  /// Converts today's solution at `state` into the price and Greeks that the caller asked for, allowing for any event
  /// today. `today` gives the solution at any other state.
  [[nodiscard]] virtual Sample report(const Sample& solved, double state, FunctionRef<Sample(double)> today,
                                      const Bump& bump) const = 0;
};

/// What equations in any number of states have in common: their periods, and what the error estimate must know.
struct Evolution {
  Array<Period> periods{};          ///< from expiry back to today
  Region region = Region::nowhere;  ///< where along the state the value can rest on an obstacle
  double least_steps = 0;           ///< about how many time steps a mesh needs to count in the error estimate
  double scale = 1;                 ///< a typical size of the value
  double far_field_error = far_field_probability;  ///< the error from truncating the range, as a share of the scale
  Convergence convergence{};
  Array<Bump> bumps{usual_bumps[vega_slot], usual_bumps[rho_slot]};  ///< one for each sensitivity, in order
  /// The only erratic part of the error (its roughness) comes from an exercise boundary that has to lie on a node, so a
  /// method that places the boundary between nodes removes it.
  bool is_rough_only_at_boundary = false;
  bool has_dividends = false;  ///< On some date the first state drops, and may leave the mesh at its low end.

  Owned<const SheetMaker> sheets{};  ///< It is set if the contract has a path variable, or reads several assets.
  /// The floor and cap meet at a state that moves with time, as when a convertible's call price accrues. The value has
  /// a kink there, and a solver that cannot place it between the nodes is of first order.
  bool has_moving_pinch = false;

  [[nodiscard]] double expiry() const { return periods.front().from; }
};

struct Equation : Evolution {
  Axis axis{};
  Owned<const Operator> differential{};
  Owned<const JumpMeasure> jumps{};
  Owned<const Conditions> conditions{};
  /// A second equation with the same dates, whose solution this one's conditions read. A knock-in is coupled to the
  /// option that it becomes.
  Owned<Equation> coupled{};
  /// Whether to add just enough variance to keep the scheme monotone in space. If not, an operator whose coefficients
  /// all depend on the state is still upwinded outside the axis's trusted range.
  bool upwinds = true;
  bool needs_monotone_steps = false;  ///< The equation is nonlinear, so the time stepping should be monotone too.

  Equation() = default;
  FREEBOUND_NOINLINE Equation(Equation&&) = default;
  FREEBOUND_NOINLINE ~Equation() = default;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
