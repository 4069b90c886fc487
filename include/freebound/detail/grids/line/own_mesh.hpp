#pragma once

// What a caller may choose about a Grid's mesh and time steps, and the checks on those choices.

#include <optional>
#include <string>
#include <string_view>

#include "freebound/detail/core/features.hpp"
#include "freebound/detail/fd/list_checks.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/methods/grid.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

inline constexpr double max_time_steps = 1e8;

/// The fewest cells in a mesh whose nodes the caller placed. Gamma is read from no fewer than five nodes.
inline constexpr double fewest_own_cells = 4;

/// States that are closer than this share of themselves differ only by rounding.
inline constexpr double same_state = 1e-12;

inline void exclude(bool are_both_given, std::string_view field, std::string_view other) {
  if (are_both_given) throw InvalidInput(joined({field, " is given, but must be left out with ", other}));
}

/// The fields of a Grid that override the engine's own choices. It refers to that Grid's nodes and times. Each axis of
/// a GridNd has one too, with only a domain or nodes.
struct OwnMesh {
  std::optional<Domain> domain{};
  Span<const double> nodes{}, times{};
  bool is_textbook = false;

  [[nodiscard]] bool has_ends() const { return domain || !nodes.empty(); }
  /// Whether the engine must take the nodes as they are, and not move them onto strikes or crowd them.
  [[nodiscard]] bool has_nodes() const { return is_textbook || !nodes.empty(); }
  [[nodiscard]] bool has_times() const { return is_textbook || !times.empty(); }
  /// Whether the problem is no longer the true one, so that the true bounds on its value need not hold.
  [[nodiscard]] bool alters_problem() const { return is_textbook || has_ends(); }
  [[nodiscard]] bool is_any() const { return alters_problem() || !times.empty(); }

  [[nodiscard]] Features features() const {
    return only_if(has_ends(), feature::own_ends) | only_if(has_nodes(), feature::own_nodes) |
           only_if(has_times(), feature::own_times);
  }

  [[nodiscard]] std::optional<Interval> ends() const {
    if (!nodes.empty()) return Interval{nodes.front(), nodes.back()};
    return domain ? std::optional(Interval{domain->low, domain->high}) : std::nullopt;
  }

  /// Checks the domain and the nodes, which may not go below `least`. `owner` begins their names in a message.
  FREEBOUND_COLD void check_ends(const std::string& owner, double least) const {
    exclude(domain && !nodes.empty(), owner + "domain", "nodes");
    if (domain) {
      check_range(owner + "domain.low", domain->low, least, max_amount);
      check_range(owner + "domain.high", domain->high, least, max_amount);
      if (domain->high <= domain->low) refuse(owner + "domain.high", domain->high, "more than domain.low");
    }
    if (nodes.empty()) return;
    check_length(owner + "nodes", nodes, fewest_own_cells + 1, max_space_steps + 1);
    check_ascending(owner + "nodes", nodes, least, max_amount, same_state);
  }

  /// Checks the choices against each other, and against the Grid's own counts of steps.
  FREEBOUND_COLD void check(const Steps& space_steps, const Steps& time_steps, bool is_stretched,
                            bool is_in_spot) const {
    check_ends("", 0);
    exclude(space_steps && !nodes.empty(), "space_steps", "nodes");
    exclude(time_steps && !times.empty(), "time_steps", "times");
    exclude(is_stretched && has_nodes(), "Spacing::stretched", nodes.empty() ? "textbook" : "nodes");
    if (is_textbook && !space_steps && nodes.empty()) refuse("space_steps", unset, "given for a textbook grid");
    if (has_ends() && ends()->low == 0 && !is_in_spot)
      refuse(domain ? "domain.low" : "nodes[0]", 0, "more than 0, unless the coordinates are Spot");
    check_length("times", times, 0, max_time_steps);
    check_ascending("times", times, 0, max_years);
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
