#pragma once

// A family of nested meshes whose coarsest has given nodes. Each level halves every cell of the one before, in the
// coordinate in which differences are taken. A node's place is that coordinate, and its state is the model's
// variable, such as the spot.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/kernels.hpp"
#include "freebound/detail/grids/line/own_mesh.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/pde/axis.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

class GivenNodes {
 public:
  GivenNodes() = default;

  /// Takes the caller's states. Where a barrier ends the axis, it replaces the nodes on and beyond it. A state of
  /// either sign needs the map of Spot.
  FREEBOUND_COLD GivenNodes(const pde::Axis& axis, const CoordinateMap& map, Span<const double> states)
      : map_(&map), metric_(axis.metric) {
    const auto [low, high] = axis.is_squared ? axis.trusted : axis.range;
    states_.push_back(low);
    for (const double state : states) {
      if (std::min(state - low, high - state) > same_state / 2 * std::abs(state)) states_.push_back(state);
    }
    states_.push_back(high);
    if (static_cast<double>(cells()) < fewest_own_cells)
      refuse("the number of nodes within the barriers", static_cast<double>(states_.size()), "5 or more");
    for (const double state : states_) places_.push_back(map.to_mesh(state));
  }

  /// Spaces the places evenly. A node that only rounding keeps off a strike or barrier is put exactly on it.
  FREEBOUND_COLD GivenNodes(const pde::Axis& axis, const CoordinateMap& map, std::size_t cells) : map_(&map) {
    const double low = map.to_mesh(axis.range.low);
    const double width = map.to_mesh(axis.range.high) - low;
    for (std::size_t i = 0; i <= cells; ++i)
      places_.push_back(low + width * static_cast<double>(i) / static_cast<double>(cells));
    states_ = places_;
    map.to_spots(states_);
    for (double& state : states_) {
      for (const double pin : axis.pins) state = std::abs(state - pin) <= same_state * pin ? pin : state;
    }
    states_.front() = axis.range.low;
    states_.back() = axis.range.high;
  }

  [[nodiscard]] bool empty() const { return states_.empty(); }
  [[nodiscard]] std::size_t cells() const { return states_.size() - 1; }

  /// Returns how many cells the family needs before none within `reach` of a state is wider than `step`. Both are
  /// distances in the axis's metric.
  [[nodiscard]] double cells_for_step(double state, double reach, double step) const {
    double widest = 0;
    const std::size_t last = find_cell(states_, metric_.moved(state, reach));
    for (std::size_t i = find_cell(states_, metric_.moved(state, -reach)); i <= last; ++i)
      widest = std::max(widest, (places_[i + 1] - places_[i]) / map_->speed(metric_.unit(std::max(state, states_[i]))));
    return static_cast<double>(cells()) * widest / step;
  }

  FREEBOUND_COLD void fill(std::size_t level, Array<double>& places, Array<double>& states) const {
    const std::size_t parts = std::size_t{1} << level;
    places.assign(cells() * parts + 1, places_.back());
    for (std::size_t i = 0; i + 1 < places.size(); ++i) {
      const double share = static_cast<double>(i % parts) / static_cast<double>(parts);
      places[i] = places_[i / parts] + share * (places_[i / parts + 1] - places_[i / parts]);
    }
    states = places;
    map_->to_spots(states);
    for (std::size_t i = 0; i < states_.size(); ++i) states[i * parts] = states_[i];
    for (std::size_t i = 0; !metric_.is_proportional() && i < places.size(); ++i) places[i] /= metric_.length;
  }

 private:
  const CoordinateMap* map_ = nullptr;
  Metric metric_;
  Array<double> places_, states_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
