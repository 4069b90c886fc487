#pragma once

// What a caller may choose about the axes of a GridNd, and the checks on those choices.

#include <cstddef>
#include <string>

#include "freebound/detail/grids/line/own_mesh.hpp"
#include "freebound/methods/grid_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// Returns the choices for the axis with this place in GridNd::axes, which are empty if the list is shorter.
inline const GridAxis& own_axis(const AnyGridNd& method, std::size_t number) {
  static const GridAxis left_out;
  return number < method.axes.size() ? method.axes[number] : left_out;
}

inline grid::OwnMesh own_mesh(const GridAxis& axis) { return {.domain = axis.domain, .nodes = axis.nodes}; }

/// Begins the name of one of an axis's fields.
FREEBOUND_COLD inline std::string axis_name(std::size_t number) { return entry_name("axes", number) + "."; }

FREEBOUND_COLD inline void check_own_axes(const AnyGridNd& method, int dimensions) {
  check_range("the length of axes", static_cast<double>(method.axes.size()), 0, dimensions);
  for (std::size_t k = 0; k < method.axes.size(); ++k) {
    const GridAxis& axis = method.axes[k];
    const std::string name = axis_name(k);
    own_mesh(axis).check_ends(name, -max_amount);
    grid::exclude(axis.steps && !axis.nodes.empty(), name + "steps", "nodes");
    grid::exclude(k == 0 && method.space_steps && (axis.steps || !axis.nodes.empty()), "space_steps",
                  name + (axis.steps ? "steps" : "nodes"));
    if (axis.steps)
      check_range(name + "steps", static_cast<double>(*axis.steps), grid::fewest_own_cells, max_space_steps);
    if ((axis.low || axis.high) && !own_mesh(axis).has_ends())
      refuse(name + "domain", unset, "given for an axis that has a condition on an edge");
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::splitting
