#pragma once

// Checks on the lists of numbers that a caller gives to the toolkit, or to a Grid as its nodes and times.

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The most cells that a mesh in one dimension may have.
inline constexpr double max_space_steps = 4e6;

/// Names one entry of a list, as in "nodes[3]".
FREEBOUND_COLD inline std::string entry_name(std::string_view field, std::size_t index) {
  return joined({field, "[", text(static_cast<double>(index)), "]"});
}

inline void check_length(std::string_view field, Span<const double> list, double fewest, double most) {
  const auto length = static_cast<double>(list.size());
  if (length >= fewest && length <= most) return;
  const std::string name = joined({"the length of ", field});
  fewest == most ? refuse(name, length, text(most)) : refuse_range(name, length, fewest, most);
}

inline void check_entries(std::string_view field, Span<const double> list, double low, double high) {
  for (std::size_t i = 0; i < list.size(); ++i) {
    if (!is_finite(list[i]) || list[i] < low || list[i] > high) refuse_range(entry_name(field, i), list[i], low, high);
  }
}

/// Checks that the entries lie in a range, and that each is above the one before by more than `gap` times its size.
inline void check_ascending(std::string_view field, Span<const double> list, double low, double high, double gap = 0) {
  check_entries(field, list, low, high);
  for (std::size_t i = 1; i < list.size(); ++i) {
    if (list[i] - list[i - 1] > gap * std::abs(list[i])) continue;
    refuse(entry_name(field, i), list[i],
           joined({"more than the one before, ", text(list[i - 1]),
                   list[i] > list[i - 1] ? ", by more than rounding" : ""}));
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
