#pragma once

// Boundary conditions whose values the caller gives: at an end of an fd::Stepper's mesh, or along an edge of a
// GridNd's.

#include <concepts>
#include <functional>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

#include "freebound/detail/fd/given_functions.hpp"
#include "freebound/fd/boundaries/boundaries.hpp"

namespace freebound::fd {

/// The condition at one end of a Stepper's mesh. It returns the EdgeRule that holds at a time, given the three nodes
/// nearest the end in the Edge's `spot`, `inner` and `next`. The functions `dirichlet`, `neumann` and `linearity` make
/// the usual conditions, and any such callable of your own will do too.
using End = std::function<EdgeRule<double>(const Edge<double>& edge, double time)>;

/// The condition along one edge of a GridNd's mesh. It is any End, or a callable of (edge, states, time), where
/// `states` holds the model's states at one node of the edge. The time is in years from today, and the Edge has no
/// `value` or `slope`. Only the rule's `constant` may differ from node to node, or from time to time.
class EdgeCondition {
 public:
  /// The general form of the condition.
  using Rule = std::function<EdgeRule<double>(const Edge<double>& edge, std::span<const double> states, double time)>;

  /// Makes no condition, which leaves the edge to the grid.
  EdgeCondition() = default;
  /// Stores a condition that is the same all along the edge.
  template <std::convertible_to<End> F>
  EdgeCondition(F same_all_along) {
    if (End end = std::move(same_all_along))
      rule_ = [end](const Edge<double>& edge, std::span<const double> /*states*/, double time) {
        return end(edge, time);
      };
  }
  /// Stores a condition that depends on the states.
  template <std::invocable<const Edge<double>&, std::span<const double>, double> F>
  requires(!std::convertible_to<F, End>) EdgeCondition(F rule) : rule_(std::move(rule)) {}

  /// Returns whether there is a condition.
  explicit operator bool() const { return static_cast<bool>(rule_); }
  /// Returns the rule at one node of the edge.
  [[nodiscard]] EdgeRule<double> rule(const Edge<double>& edge, std::span<const double> states, double time) const {
    return rule_(edge, states, time);
  }

 private:
  Rule rule_;
};

}  // namespace freebound::fd

namespace freebound::FREEBOUND_DETAIL {

template <GivesEdgeValues F>
using ConditionFrom = std::conditional_t<NumberOrCallable<F>, fd::End, fd::EdgeCondition>;

/// Makes the condition from rule(edge, the given number): an End, unless that number depends on the states.
template <GivesEdgeValues F>
ConditionFrom<F> condition_from(std::string_view field, F function, EdgeRule<double> (*rule)(Edge<double>, double)) {
  const GivenOnEdge given(field, std::move(function));
  if constexpr (NumberOrCallable<F>)
    return fd::End([=](const Edge<double>& edge, double time) { return rule(edge, given({}, time)); });
  else
    return fd::EdgeCondition([=](const Edge<double>& edge, std::span<const double> states, double time) {
      return rule(edge, given(states, time));
    });
}

}  // namespace freebound::FREEBOUND_DETAIL

namespace freebound::fd {
inline namespace FREEBOUND_TARGET {

/// Returns the condition that u has the given value at an end. The value is a number, or a callable of t. On an edge of
/// a GridNd it may also be a callable of (x, y, t), or of (x, y, z, t) under a model of three states.
template <detail::GivesEdgeValues F>
detail::ConditionFrom<F> dirichlet(F value) {
  return detail::condition_from("dirichlet's value", std::move(value), [](Edge<double> edge, double given) {
    edge.value = given;
    return Dirichlet::rule(edge);
  });
}

/// Returns the condition that u_x has the given value at an end. The slope takes the same forms as the value of
/// `dirichlet`, and at both ends it is taken towards higher x. A one-sided difference on three nodes makes the
/// condition second order.
template <detail::GivesEdgeValues F>
detail::ConditionFrom<F> neumann(F slope) {
  return detail::condition_from("neumann's slope", std::move(slope), [](Edge<double> edge, double given) {
    edge.slope = given;
    return detail::parabola_rule(edge);
  });
}

/// Returns the condition that u_xx is zero at the node next to an end.
inline End linearity() {
  return [](const Edge<double>& edge, double /*time*/) { return Linearity::rule(edge); };
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound::fd
