#pragma once

// Puts an equation on the range of states that the caller chose, in place of the range that its paths need. The
// equation then states a truncated problem, whose value depends on the condition at those two ends.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "freebound/detail/contracts/fixings.hpp"
#include "freebound/detail/equations/outline.hpp"
#include "freebound/detail/equations/purpose.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

FREEBOUND_COLD inline std::string mesh_between(const Interval& domain) {
  return joined({" the mesh, which runs from ", text(domain.low), " to ", text(domain.high)});
}

/// Refuses a domain that leaves out a barrier, since the price would be that of another contract. A barrier
/// may be an end only if nothing beyond it matters. The condition at an end needs the payoff to be smooth there. A
/// price never goes below zero, so there neither matters.
inline void check_domain(const Interval& domain, const Metric& metric, const OptionTerms& contract,
                         Span<const double> kinks) {
  const auto matters = [&](double level) { return level > 0 || !metric.is_proportional(); };
  const std::string ends = mesh_between(domain);
  const auto is_end = [&](double level) { return level == domain.low || level == domain.high; };
  const BarrierTerms& barrier = contract.barrier;
  for (const auto& [name, level] : {std::pair{"lower", barrier.lower}, {"upper", barrier.upper}}) {
    if (level && matters(*level) &&
        (!domain.holds(*level) || (is_end(*level) && (!contract.is_watched_always() || contract.knocks_in()))))
      refuse(name, *level, "inside" + ends);
  }
  for (const double kink : kinks) {
    if (matters(kink) && is_end(kink) && kink != barrier.lower && kink != barrier.upper)
      refuse("a strike", kink, "off the ends of" + ends);
  }
}

/// Returns the axis with the caller's ends, if the state of this number has any. This comes before the barriers are
/// placed. `name` is that of today's state, and `allowed` holds the states that the model allows.
inline pde::Axis on_own_domain(pde::Axis axis, const Purpose& purpose, std::size_t number, std::string_view name,
                               const Interval& allowed = {0, max_amount}) {
  if (!purpose.domains[number]) return axis;
  const Interval& domain = *purpose.domains[number];
  // A squared axis starts from the square of a root, which may have been rounded past an end.
  if (axis.is_squared && std::abs(domain.nearest(axis.start) - axis.start) <= rounding_error(axis.start))
    axis.start = domain.nearest(axis.start);
  if (!domain.holds(axis.start)) refuse(name, axis.start, "within" + mesh_between(domain));
  for (const double end : {domain.low, domain.high})
    check_range(joined({"an end of the mesh along ", name}), end, allowed.low, allowed.high);
  const Interval range = axis.is_squared ? Interval{std::sqrt(domain.low), std::sqrt(domain.high)} : domain;
  // Paths never cross zero, but may end there, and only Dirichlet's condition is then exact.
  axis.is_cut_short = {range.low > axis.range.low || (range.low == 0 && !purpose.ends_give_values),
                       range.high < axis.range.high};
  if (axis.is_cut_short[0]) axis.ends[0] = pde::End::far_field;
  axis.range = range;
  axis.trusted = domain;
  axis.has_given_ends = true;
  return axis;
}

/// Tells the error estimate about the caller's ends, once the equation has its pins and its Convergence.
inline void allow_for_domain(pde::Equation& equation, const OptionTerms& contract, const Outline& outline,
                             const Purpose& purpose) {
  constexpr double cells_to_a_kink = 3;  // The asymptote is read from the last cell, and a kink disturbs two nodes.
  pde::Axis& axis = equation.axis;
  bool is_cut_short = false;
  for (std::size_t side = 0; side < 2; ++side) {
    // Beyond a knock-in's barrier, the caller's end still bounds the option that it becomes.
    const bool is_in_use = axis.is_cut_short[side] && axis.ends[side] == pde::End::far_field;
    is_cut_short |= is_in_use || (axis.is_cut_short[side] && contract.knocks_in());
    if (!is_in_use) continue;
    for (const double pin : axis.pins)
      axis.features.push_back({pin, std::abs(axis.metric.distance(pin, axis.end(side))) / cells_to_a_kink});
  }
  Convergence& convergence = equation.convergence;
  convergence.least_levels = tuned::least_levels_with_features;
  // A slope or curvature taken from the last cells is only first order, and Neumann and Linearity take one. Dirichlet's
  // asymptote is exact only if the payoff is straight there, and a date may read values past the end from such a slope.
  // A GridNd allows for its edges in its own way.
  const bool has_exact_ends = purpose.ends_give_values && contract.payoff.is_builtin() && !contract.knocks_in() &&
                              std::none_of(equation.periods.begin(), equation.periods.end(),
                                           [](const pde::Period& period) { return period.ends_with_event; }) &&
                              !outline.has_event_at_expiry;
  if (is_cut_short && !has_exact_ends && !purpose.has_own_box) convergence.ratio = 2;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
