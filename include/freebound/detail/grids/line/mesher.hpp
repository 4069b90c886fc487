#pragma once

// Turns what an equation asks of one axis (pde::Axis) into a sequence of nested meshes. Each mesh is a level, and has
// twice the cells of the level before. A node's state is the model's variable there, such as S, and its place is the
// coordinate in which differences are taken, such as ln S.

#include <algorithm>
#include <cstddef>
#include <optional>

#include "freebound/detail/grids/line/given_nodes.hpp"
#include "freebound/detail/grids/line/mesh.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

inline constexpr std::size_t last_level = 20;  // by this level, even the coarsest start has too many cells

/// The nested meshes along one axis.
class Mesher {
 public:
  /// The choices that the method makes about the mesh.
  struct Style {
    const CoordinateMap* map;  ///< between states and places; used only if the state is a price
    Spacing spacing = Spacing::stretched;
    bool is_in_spot = false;  ///< the place is S itself, so the low end is fixed lest it slide below zero
    OwnMesh own{};
  };

  Mesher() = default;

  /// Level 0 has `cells` cells if that is given. Otherwise it has `fewest` times a power of two, so that many options
  /// in a book get meshes of the same size and can be solved together with SIMD.
  Mesher(const pde::Axis& axis, const Style& style, const Steps& cells, std::size_t fewest)
      : map_(style.map), length_(axis.metric.length), is_squared_(axis.is_squared), exact_(axis.pins) {
    if (style.own.has_nodes()) {
      take_nodes(axis, style.own.nodes, cells);
      return;
    }
    if (axis.is_squared && axis.has_given_ends) given_ends_ = axis.trusted;
    constexpr std::size_t most = 1 << 11;  // so that some level is always affordable, and gives a price
    const MeshRecipe& recipe = recipe_ = make_recipe(axis, style);
    if (recipe.exact_low) exact_.push_back(axis.range.low);
    if (recipe.exact_high) exact_.push_back(axis.range.high);
    const auto cells_for = [&](double state, double step) {
      return Mesh::cells_for_step(recipe, place_of(state), step * speed(state));
    };
    needed_ = cells_for(axis.foci.front().centre, axis.first_step);
    for (const pde::Feature& feature : axis.features)
      needed_ = std::max(needed_, cells_for(feature.state, feature.step));
    if (!is_finite(needed_) || needed_ < 0 || !(recipe.high > recipe.low))
      give_up("the spot's spread is too narrow or too wide for a mesh");
    while (fewest < most && static_cast<double>(fewest) < needed_) fewest *= 2;
    resize(checked_steps("space_steps", cells, fewest, 8, max_space_steps));
  }

  /// Rebuilds the meshes with this many cells at level 0.
  void resize(std::size_t cells) { mesh_ = Mesh(recipe_, cells); }

  /// Multiplies the cells at level 0 by halves / 2. Where the pins allow, the nodes keep their distribution exactly.
  void multiply_cells(std::size_t halves) {
    if (!mesh_.multiply_cells(halves)) resize(cells(0) * halves / 2);
  }

  /// Multiplies the width of the first focus (a point around which nodes crowd) by `share`. The number of cells that
  /// the axis needs is left as it was, so first_level() does not fall.
  void narrow_focus(double share) {
    if (recipe_.foci.empty()) return;
    recipe_.foci.front().width *= share;
    resize(cells(0));
  }

  /// Adds a focus at a state, and keeps the number of cells.
  void add_focus(const pde::Focus& focus) {
    recipe_.foci.push_back({place_of(focus.centre), focus.width * speed(focus.centre)});
    resize(cells(0));
  }

  /// Returns the number of cells that resolves the axis's features.
  [[nodiscard]] double needed_cells() const { return needed_; }

  /// Returns the first level whose cells are as small as the axis requires.
  [[nodiscard]] std::size_t first_level() const {
    std::size_t level = 0;
    while (level < last_level && static_cast<double>(cells(level)) < needed_) ++level;
    return level;
  }

  [[nodiscard]] std::size_t cells(std::size_t level) const {
    return given_.empty() ? mesh_.cells(level) : given_.cells() << level;
  }

  /// Fills in the nodes' places, and their states at expiry. Pins (states that should be nodes) and fixed ends are set
  /// without rounding error, so that a payoff is evaluated exactly at its strike.
  void fill(std::size_t level, Array<double>& places, Array<double>& states) const {
    if (!given_.empty()) return given_.fill(level, places, states);
    mesh_.fill(level, places);
    states = places;
    if (length_ == 0) map_->to_spots(states);
    for (std::size_t i = 0; length_ > 0 && i < states.size(); ++i) states[i] *= length_;
    for (const double state : exact_) {
      const std::size_t index = mesh_.index_of(place_of(state), level);
      if (index < states.size()) states[index] = state;
    }
    for (std::size_t i = 0; is_squared_ && i < states.size(); ++i) places[i] = (states[i] *= states[i]) / length_;
    if (!given_ends_) return;
    states.front() = given_ends_->low;
    states.back() = given_ends_->high;
  }

 private:
  /// Takes the caller's nodes, or without any, a textbook's even ones.
  FREEBOUND_COLD void take_nodes(const pde::Axis& axis, Span<const double> nodes, const Steps& cells) {
    given_ = nodes.empty()
                 ? GivenNodes(axis, *map_, checked_steps("space_steps", cells, 0, fewest_own_cells, max_space_steps))
                 : GivenNodes(axis, *map_, nodes);
    needed_ = given_.cells_for_step(axis.foci.front().centre, axis.foci.front().width, axis.first_step);
    for (const pde::Feature& feature : axis.features)
      needed_ = std::max(needed_, given_.cells_for_step(feature.state, feature.step, feature.step));
  }

  [[nodiscard]] double place_of(double state) const { return length_ > 0 ? state / length_ : map_->to_mesh(state); }
  [[nodiscard]] double speed(double state) const { return length_ > 0 ? 1 : map_->speed(state); }

  [[nodiscard]] MeshRecipe make_recipe(const pde::Axis& axis, const Style& style) const {
    const bool is_firm = axis.is_firm || axis.has_given_ends;
    MeshRecipe recipe{.low = place_of(axis.range.low),
                      .high = place_of(axis.range.high),
                      .exact_low = axis.ends[0] != pde::End::far_field || is_firm || style.is_in_spot,
                      .exact_high = axis.ends[1] != pde::End::far_field || is_firm,
                      .crowded = axis.crowded};
    const std::size_t most_pins =
        !axis.needs_even_steps ? axis.pins.size() : (recipe.exact_low || recipe.exact_high ? 0 : 1);
    for (std::size_t k = 0; k < std::min(axis.pins.size(), most_pins); ++k)
      recipe.pins.push_back(place_of(axis.pins[k]));
    if (!axis.needs_even_steps && style.spacing == Spacing::stretched) {
      for (const auto& [centre, width] : axis.foci) recipe.foci.push_back({place_of(centre), width * speed(centre)});
    }
    return recipe;
  }

  const CoordinateMap* map_ = nullptr;
  double length_ = 0;
  bool is_squared_ = false;
  std::optional<Interval> given_ends_;  // those of a squared axis, which their roots would not give back exactly
  Array<double> exact_;
  MeshRecipe recipe_;
  Mesh mesh_;
  GivenNodes given_;  // If it has nodes, it stands in for the recipe and its mesh.
  double needed_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
