#pragma once

// The shortest path through a row of gates. Of all the paths through them, it is also the one whose slope varies least.

#include <cstddef>

#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// At `place` the path must lie within `slack` of `centre`.
struct Gate {
  double place, centre, slack;
};

/// Returns the height at each gate of a string that is pulled tight from the origin to the centre of the last gate. The
/// places must be positive and increasing.
inline Array<double> taut_string(Span<const Gate> gates) {
  struct Edge {
    std::size_t gate;
    double slope;
  };
  Array<double> heights;
  while (heights.size() < gates.size()) {
    const std::size_t first = heights.size();
    const double place = first == 0 ? 0 : gates[first - 1].place;
    const double height = first == 0 ? 0 : heights.back();
    const auto edge = [&](std::size_t k, double side) {
      const double slack = k + 1 < gates.size() ? gates[k].slack : 0;
      return Edge{k, (gates[k].centre + side * slack - height) / (gates[k].place - place)};
    };
    // A straight piece passes all the gates so far if its slope is between these two. When a gate lies wholly outside
    // that range, the string bends round the edge that hides it.
    Edge least = edge(first, -1);
    Edge most = edge(first, 1);
    std::size_t next = first + 1;
    for (; next < gates.size() && edge(next, -1).slope <= most.slope && edge(next, 1).slope >= least.slope; ++next) {
      if (edge(next, -1).slope >= least.slope) least = edge(next, -1);
      if (edge(next, 1).slope <= most.slope) most = edge(next, 1);
    }
    const Edge& bend = next < gates.size() && edge(next, -1).slope > most.slope ? most : least;
    for (std::size_t k = first; k <= bend.gate; ++k) heights.push_back(height + bend.slope * (gates[k].place - place));
  }
  return heights;
}

}  // namespace freebound::FREEBOUND_DETAIL
