#pragma once

// The parameters that a calibration may move, how far, and what draws them. The search itself has no constraints: each
// of its unknowns is mapped to a parameter that lies within its bounds.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "freebound/calls/fitting.hpp"
#include "freebound/detail/numerics/interpolation.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// Maps an unconstrained unknown to a parameter between two bounds, along a logistic curve. If the parameter is
/// `is_positive`, the curve gives its logarithm.
struct Bounded {
  double low, high;
  bool is_positive;

  [[nodiscard]] Taylor at(double unknown) const {
    const double share = 1 / (1 + std::exp(-std::clamp(unknown, -farthest, farthest)));
    const double length = scaled(high) - scaled(low);
    const double value = is_positive ? low * std::exp(share * length) : low + share * length;
    return {std::clamp(value, low, high), (is_positive ? value : 1) * length * share * (1 - share)};
  }

  /// Returns the unknown for a starting value. It is kept away from the bounds, where the curve is too flat for the
  /// search to move.
  [[nodiscard]] double unknown_for(double value) const {
    constexpr double margin = 0.01;
    const double share = std::clamp((scaled(std::clamp(value, low, high)) - scaled(low)) / (scaled(high) - scaled(low)),
                                    margin, 1 - margin);
    return std::log(share / (1 - share));
  }

 private:
  static constexpr double farthest = 30;
  [[nodiscard]] double scaled(double value) const { return is_positive ? std::log(value) : value; }
};

/// One parameter of the search. It is fixed if its bounds are equal, to within rounding.
struct Searched {
  std::string_view name;
  Bounded bounds;
  double prior = 0;
  double stiffness = 0;  ///< one over the rule's leeway, or 0 if nothing draws the parameter

  [[nodiscard]] bool is_fixed() const { return bounds.high - bounds.low <= 1e-12 * std::abs(bounds.high); }
};

/// Heston's parameters and then Bates' jumps, with the ranges in which their prices can be relied on.
inline constexpr std::array<Searched, 8> widest_search{{{"v0", {1e-5, 25, true}},
                                                        {"kappa", {1e-3, 100, true}},
                                                        {"theta", {1e-5, 25, true}},
                                                        {"xi", {1e-3, 20, true}},
                                                        {"rho", {-0.999, 0.999, false}},
                                                        {"intensity", {1e-4, 50, true}},
                                                        {"jump_mean", {-1.5, 1.5, false}},
                                                        {"jump_vol", {1e-3, 2, true}}}};

/// `start` is the parameter's value in the caller's starting model, or NaN if there is none.
inline void apply(const ParameterRule& rule, double start, Searched& parameter) {
  const auto field = [&](std::string_view name) { return joined({name, " in the rule for ", parameter.name}); };
  Bounded& bounds = parameter.bounds;
  if (rule.lowest) check_range(field("lowest"), *rule.lowest, -max_amount, bounds.high);
  bounds.low = std::max(bounds.low, rule.lowest.value_or(bounds.low));
  if (rule.highest) check_range(field("highest"), *rule.highest, bounds.low, max_amount);
  bounds.high = std::min(bounds.high, rule.highest.value_or(bounds.high));
  if (rule.fixed) {
    check_range(field("fixed"), *rule.fixed, bounds.low, bounds.high);
    bounds.low = bounds.high = *rule.fixed;
  }
  if (!rule.leeway && !rule.prior) return;
  check_range(field("leeway"), rule.leeway.value_or(unset), 1e-9, max_amount);
  if (rule.fixed) throw InvalidInput(joined({field("leeway"), " would have no effect, since it is fixed"}));
  check_range(field("prior"), rule.prior.value_or(start), -max_amount, max_amount);
  // A prior out of reach would leave a large cost that no step reduces, and the search would take that for a minimum.
  parameter.prior = std::clamp(rule.prior.value_or(start), bounds.low, bounds.high);
  parameter.stiffness = 1 / *rule.leeway;
}

/// Returns the first `count` parameters, under the caller's rules. `start` is empty if there is no starting model.
inline Array<Searched> search_space(std::size_t count, const std::vector<ParameterRule>& rules,
                                    Span<const double> start) {
  Array<Searched> space;
  space.assign(widest_search.data(), widest_search.data() + count);
  Array<bool> has_rule(count, false);
  for (const ParameterRule& rule : rules) {
    std::size_t k = 0;
    while (k < count && space[k].name != rule.name) ++k;
    if (k == count) {
      std::string names;
      for (const Searched& parameter : space) names += joined({names.empty() ? "" : ", ", parameter.name});
      throw InvalidInput(joined({"name in a rule is '", rule.name, "', but must be one of ", names}));
    }
    if (has_rule[k]) throw InvalidInput(joined({"rules has two for ", rule.name, ", but may have only one"}));
    has_rule[k] = true;
    apply(rule, start.empty() ? unset : start[k], space[k]);
  }
  return space;
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
