#pragma once

// Builds, at compile time, the method name that a Grid's results report. It is "grid" for the default `Grid<>`. Any
// other Grid adds its policies, as in "grid/crank_nicolson/psor/heat_transform".

#include <algorithm>
#include <array>
#include <concepts>
#include <string_view>

#include "freebound/methods/grid.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Policy>
inline constexpr std::string_view policy_name = "custom";

#define FREEBOUND_NAME(Policy, name) \
  template <>                        \
  inline constexpr std::string_view policy_name<Policy> = name
FREEBOUND_NAME(void, "");
FREEBOUND_NAME(TrBdf2, "tr_bdf2");
FREEBOUND_NAME(Bdf2, "bdf2");
FREEBOUND_NAME(Rannacher, "rannacher");
FREEBOUND_NAME(CrankNicolson, "crank_nicolson");
FREEBOUND_NAME(Theta, "theta");
FREEBOUND_NAME(Implicit, "implicit");
FREEBOUND_NAME(Explicit, "explicit");
FREEBOUND_NAME(BrennanSchwartz, "brennan_schwartz");
FREEBOUND_NAME(Penalty, "penalty");
FREEBOUND_NAME(ReducedSpace, "reduced_space");
FREEBOUND_NAME(Psor, "psor");
FREEBOUND_NAME(Projection, "projection");
FREEBOUND_NAME(Neumann, "neumann");
FREEBOUND_NAME(Linearity, "linearity");
FREEBOUND_NAME(Spot, "spot");
FREEBOUND_NAME(HeatTransform, "heat_transform");
FREEBOUND_NAME(FiniteDifferences, "finite_differences");
FREEBOUND_NAME(CompactDifferences, "compact_differences");
FREEBOUND_NAME(LinearElements, "finite_element");
#undef FREEBOUND_NAME

/// Joins "grid" and the policies' names with slashes, skipping any policy that is void.
template <class... Named>
class GridName {
  static constexpr std::string_view stem = "grid";
  static constexpr auto letters = [] {
    std::array<char, (stem.size() + ... + (std::same_as<Named, void> ? 0 : 1 + policy_name<Named>.size()))> joined{};
    auto end = std::copy(stem.begin(), stem.end(), joined.begin());
    for (const std::string_view name : {policy_name<Named>...}) {
      if (!name.empty()) *end++ = '/';
      end = std::copy(name.begin(), name.end(), end);
    }
    return joined;
  }();

 public:
  static constexpr std::string_view text{letters.data(), letters.size()};
};

/// The policy, or void if it is the default and so need not be named.
template <class Policy, class Usual>
using Unless = std::conditional_t<std::same_as<Policy, Usual>, void, Policy>;

/// Returns the name of a Grid. The early-exercise solver is named only if the contract `exercises` early.
template <class Scheme, class EarlyExercise, class Boundary, class Frame, class Space>
constexpr std::string_view grid_name(const Grid<Scheme, EarlyExercise, Boundary, Frame, Space>& method,
                                     bool exercises) {
  if (std::same_as<decltype(method), const Grid<>&>) return "grid";
  using Edges = Unless<Boundary, Dirichlet>;
  using Axis = Unless<Frame, LogSpot>;
  using Differences = Unless<Space, UsualSpace<Scheme>>;
  return exercises ? GridName<Scheme, EarlyExercise, Edges, Axis, Differences>::text
                   : GridName<Scheme, Edges, Axis, Differences>::text;
}

}  // namespace freebound::FREEBOUND_DETAIL
