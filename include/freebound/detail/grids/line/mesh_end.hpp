#pragma once

// The boundary condition at each end of the one-dimensional grid. An end is far-field (a cut-off that paths hardly ever
// reach), Dirichlet, Neumann or reflecting. Each lane (SIMD slot) of Real may have a different kind.

#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/fd/stepper.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/piecewise_cubic.hpp"
#include "freebound/detail/pde/axis.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The straight line constant + slope x.
template <Lanes Real>
struct Line {
  Real constant = 0.0, slope = 0.0;
  Real operator()(const Real& state) const { return mul_add(slope, state, constant); }
};

/// One end of the mesh. In the far field the solution approaches a straight line, its asymptote, which the equation
/// merely moves with the drift and discounts. That line is read from the values at expiry and after each date, so this
/// class needs no knowledge of the contract.
template <Lanes Real>
class MeshEnd {
 public:
  std::size_t outer = 0, inner = 0, next = 0;  ///< the indices of the three nodes nearest the end
  /// At a reflecting end, L V = pull (V_inner - V) - decay V.
  Real pull = 0.0, decay = 0.0;

  MeshEnd() = default;
  MeshEnd(std::size_t outermost, std::size_t neighbour, std::size_t after_that)
      : outer(outermost), inner(neighbour), next(after_that) {}

  void set_kind(std::size_t k, pde::End kind, double value) {
    set_lane(is_dirichlet_, k, kind == pde::End::dirichlet ? 1 : 0);
    set_lane(is_neumann_, k, kind == pde::End::neumann ? 1 : 0);
    set_lane(is_reflecting_, k, kind == pde::End::reflecting ? 1 : 0);
    set_lane(given_value_, k, value);
    is_bounded_ |= kind != pde::End::far_field;
  }

  /// Reads lane k's asymptote from new values. Under a Neumann condition it first makes the outermost value obey that
  /// condition, or an explicit stage would lose an order of accuracy.
  void restart(std::size_t k, const Array<Real>& states, double frame, Array<Real>& values) {
    if (lane(is_neumann_, k) > 0) {
      const EdgeRule<double> rule =
          parabola_rule<double>({lane(states[outer], k), lane(states[inner], k), lane(states[next], k), 0, 0});
      set_lane(values[outer], k, rule.inner * lane(values[inner], k) + rule.next * lane(values[next], k));
    }
    const double state = frame * lane(states[outer], k);
    const double value = lane(values[outer], k);
    const double slope = (value - lane(values[inner], k)) / (state - frame * lane(states[inner], k));
    set_asymptote(k, {value - slope * state, slope});
  }

  /// Returns the asymptote that lane k will have once a date has been applied, by applying that date to the asymptote
  /// itself. On a caller's domain the values beside the end need not lie on it, and reading their slope would make the
  /// truncated problem depend on the mesh. apply(later, states, values) finds the values before the date.
  [[nodiscard]] FREEBOUND_COLD Line<double> asymptote_across_date(
      std::size_t k, const Array<Real>& states,
      FunctionRef<void(const PiecewiseCubic&, Span<const double>, Span<double>)> apply) const {
    constexpr std::size_t count = 5;
    constexpr double sliver = 1e-4;  // of the last cell; it is long enough for a slope, and all but sure to miss a kink
    const double end = lane(states[outer], k);
    const double step = sliver * (lane(states[inner], k) - end);
    std::array<double, count> points{};
    std::array<double, count> values{};
    for (std::size_t i = 0; i < count; ++i) {
      points[i] = end + step * static_cast<double>(step > 0 ? i : count - 1 - i);
      values[i] = lane(line_.constant, k) + lane(line_.slope, k) * points[i];
    }
    PiecewiseCubic later;
    later.fit(points, values);
    apply(later, points, values);
    const double slope = (values.back() - values.front()) / (points.back() - points.front());
    return {values.front() - slope * points.front(), slope};
  }

  void set_asymptote(std::size_t k, const Line<double>& line) {
    set_lane(line_.constant, k, line.constant);
    set_lane(line_.slope, k, line.slope);
  }

  /// Advances the asymptote over one stage of a time step, in which the drift takes x to growth x + shift.
  void advance(const Real& discount_factor, const Real& discounted_growth, const Real& shift) {
    line_.constant = mul_add(line_.slope, shift, line_.constant) * discount_factor;
    line_.slope *= discounted_growth;
  }

  /// Adds what a running payment comes to over a time `span`. `rates` holds the payment at each node.
  void add_flow(const Array<Real>& states, const Real& frame, const Array<Real>& rates, const Real& span) {
    const Real slope = (rates[outer] - rates[inner]) / (frame * (states[outer] - states[inner]));
    line_.constant += span * (rates[outer] - slope * frame * states[outer]);
    line_.slope += span * slope;
  }

  /// Returns the Edge that the boundary condition needs. If the asymptote is below the floor or above the cap, that
  /// obstacle replaces it. If the end `remembers`, the obstacle remains the asymptote for any later stages that have
  /// none; a textbook's end does not.
  Edge<Real> edge(const Array<Real>& states, const Real& frame, const Stepper<Real>& stepper, bool remembers) {
    const Real state = frame * states[outer];
    Edge<Real> result{state, frame * states[inner], frame * states[next], line_(state), line_.slope};
    const auto rest_on = [&](const auto& passes, const Array<Real>& obstacle) {
      result.value = select(passes, obstacle[outer], result.value);
      result.slope = select(passes, (obstacle[outer] - obstacle[inner]) / (state - result.inner), result.slope);
      if (remembers) line_ = {select(passes, result.value - result.slope * state, line_.constant), result.slope};
    };
    rest_on(stepper.floor[outer] > result.value, stepper.floor);
    if (!stepper.cap.empty()) rest_on(stepper.cap[outer] < result.value, stepper.cap);
    return result;
  }

  /// Returns `far_field`, the rule from the Grid's boundary condition, at a far-field end, and the equation's own
  /// condition at any other.
  [[nodiscard]] EdgeRule<Real> rule(const EdgeRule<Real>& far_field, const Edge<Real>& edge,
                                    const Stepper<Real>& stepper) const {
    if (!is_bounded_) return far_field;
    const auto pick = [](const Real& flag, const EdgeRule<Real>& yes, const EdgeRule<Real>& no) -> EdgeRule<Real> {
      return {select(flag > 0.0, yes.constant, no.constant), select(flag > 0.0, yes.inner, no.inner),
              select(flag > 0.0, yes.next, no.next)};
    };
    const EdgeRule<Real> level = parabola_rule<Real>({edge.spot, edge.inner, edge.next, 0.0, 0.0});
    return pick(is_dirichlet_, {.constant = given_value_},
                pick(is_neumann_, level, pick(is_reflecting_, reflecting_rule(stepper), far_field)));
  }

 private:
  /// Returns the rule at a reflecting end, which is the time step's own equation at the outermost node.
  [[nodiscard]] EdgeRule<Real> reflecting_rule(const Stepper<Real>& s) const {
    const Weights<Real>& w = s.weights;
    const Real change = pull * (s.current[inner] - s.current[outer]) - decay * s.current[outer];
    const Real over_centre = 1.0 / (1.0 + w.implicit_weight * (pull + decay));
    return {.constant = (w.current * s.current[outer] + w.previous * s.previous[outer] + w.explicit_weight * change) *
                        over_centre,
            .inner = w.implicit_weight * pull * over_centre};
  }

  Line<Real> line_;
  Real is_dirichlet_ = 0.0, is_neumann_ = 0.0, is_reflecting_ = 0.0, given_value_ = 0.0;
  bool is_bounded_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
