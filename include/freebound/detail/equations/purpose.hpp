#pragma once

// The third argument of every function that builds an equation from a contract and a model.

#include <array>
#include <optional>

#include "freebound/detail/numerics/metric.hpp"
#include "freebound/results/price.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// What an equation will be used for. Each pair of a contract and a model has an overload, in this namespace, of
///
///     pde::Equation equation_of(contract, model, purpose),   or
///     pde::EquationNd<N> equation_nd_of(contract, model, purpose).
struct Purpose {
  Wanted covers = Wanted::value;     ///< the results for which the mesh must be wide and fine enough
  bool mesh_moves = false;           ///< The mesh moves with the drift.
  bool has_fixed_size = false;       ///< The caller has fixed the size of the mesh.
  Wanted wanted = Wanted::value;     ///< the results that will actually be read
  std::optional<Interval> starts{};  ///< the spots at which a solve for several strikes is read
  bool has_step_limit = false;    ///< The scheme is explicit, so its narrowest cell decides the number of time steps.
  bool pins_event_steps = false;  ///< The axis is one of several that a contract reads, whose jumps meet in corners.
  // A grid's caller may set these.
  std::array<std::optional<Interval>, 3> domains{};  ///< the ends of the mesh along each state, in the public order
  bool has_own_box = false;                          ///< The grid is a GridNd, and some axis has a domain.
  bool ends_give_values = true;                      ///< The condition at those ends is Dirichlet's.
  bool has_own_times = false;  ///< The time steps are fixed, so no date may be added just to lessen the error.
  bool is_textbook = false;    ///< The equation is wanted as it stands, with nothing done to lessen the error.
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
