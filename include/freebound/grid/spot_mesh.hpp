#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/core/tolerance.hpp"
#include "freebound/formulas/peaks.hpp"
#include "freebound/grid/coordinates/coordinates.hpp"
#include "freebound/grid/problem.hpp"

namespace freebound::detail {

inline constexpr double max_space_steps = 4e6;
inline constexpr std::size_t last_level = 20;  // even the fewest cells are too many by then

/// The nested meshes that a layout asks for, in given coordinates.
template <Coordinates Frame>
class SpotMesh {
 public:
  /// Unless `cells` says otherwise, the first level has `fewest` times a power of two, so that rows can share lanes.
  SpotMesh(const Layout& layout, Spacing spacing, const Steps& cells, std::size_t fewest) : exact_(layout.pins) {
    if (layout.low_wall != Wall::none) exact_.push_back(layout.low);
    if (layout.high_wall != Wall::none) exact_.push_back(layout.high);
    constexpr std::size_t most = 1 << 11;  // so that there is always a level to afford, and a best price
    const MeshRecipe recipe = make_recipe(layout, spacing);
    const auto cells_for = [&](double spot, double step) {
      return Mesh::cells_for_step(recipe, Frame::to_mesh(spot), step * Frame::speed(spot));
    };
    double needed = cells_for(layout.foci.front().centre, layout.first_step);
    for (const Feature& feature : layout.features) needed = std::max(needed, cells_for(feature.spot, feature.step));
    if (!is_finite(needed) || !(needed > 0)) give_up("the spot's spread is too narrow or too wide for a mesh");
    while (fewest < most && static_cast<double>(fewest) < needed) fewest *= 2;
    mesh_ = Mesh(recipe, checked_steps("space_steps", cells, fewest, 8, max_space_steps));
    while (first_level_ < last_level && static_cast<double>(mesh_.cells(first_level_)) < needed) ++first_level_;
  }

  /// The first level that is as fine as the layout asks.
  [[nodiscard]] std::size_t first_level() const { return first_level_; }

  [[nodiscard]] std::size_t cells(std::size_t level) const { return mesh_.cells(level); }

  /// The nodes, and their spots at expiry. Pins and walls are exact, so that a payoff sees its own strike.
  void fill(std::size_t level, std::vector<double>& nodes, std::vector<double>& spots) const {
    mesh_.fill(level, nodes);
    spots = nodes;
    transform_on_lanes(spots, [](const NarrowPack& x) { return Frame::to_spot(x); });
    for (const double spot : exact_) {
      const std::size_t index = mesh_.index_of(Frame::to_mesh(spot), level);
      if (index < spots.size()) spots[index] = spot;
    }
  }

  /// What an American holder loses at the peaks that have no node.
  template <Problem P>
  [[nodiscard]] double loss_at_peaks(const P& problem, const Layout& layout, std::span<const double> spots) const {
    const auto payoff = [&](double spot) { return problem.exercise_value(spot); };
    double loss = 0;
    for (const double peak : layout.peaks) {
      if (!Frame::moves && mesh_.index_of(Frame::to_mesh(peak), 0) <= cells(0)) continue;
      const std::size_t cell = find_cell(spots, peak);
      loss += loss_from_missing(payoff, peak, (spots[cell + 1] - spots[cell]) / peak, layout.deviation);
    }
    return loss;
  }

 private:
  static MeshRecipe make_recipe(const Layout& layout, Spacing spacing) {
    // In S itself, an end that slid outwards could pass zero.
    MeshRecipe recipe{.low = Frame::to_mesh(layout.low),
                      .high = Frame::to_mesh(layout.high),
                      .exact_low = layout.low_wall != Wall::none || std::same_as<Frame, Spot>,
                      .exact_high = layout.high_wall != Wall::none};
    for (const double pin : layout.pins) recipe.pins.push_back(Frame::to_mesh(pin));
    if (layout.needs_even_steps) {
      recipe.pins.resize(recipe.exact_low || recipe.exact_high ? 0 : std::min<std::size_t>(recipe.pins.size(), 1));
    } else if (spacing == Spacing::stretched) {
      for (const auto& [centre, width] : layout.foci)
        recipe.foci.push_back({Frame::to_mesh(centre), width * Frame::speed(centre)});
    }
    return recipe;
  }

  Mesh mesh_;
  std::vector<double> exact_;
  std::size_t first_level_ = 0;
};

}  // namespace freebound::detail
