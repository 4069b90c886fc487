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

/// The nested meshes that a layout asks for, in given coordinates.
template <Coordinates Frame>
class SpotMesh {
 public:
  /// Unless `cells` says otherwise, the first level has `fewest` times a power of two, so that rows can share lanes.
  SpotMesh(const Layout& layout, Spacing spacing, const Steps& cells, std::size_t fewest) : exact_(layout.pins) {
    if (layout.low_wall != Wall::none) exact_.push_back(layout.low);
    if (layout.high_wall != Wall::none) exact_.push_back(layout.high);
    constexpr std::size_t most = 1 << 14;
    const MeshRecipe recipe = make_recipe(layout, spacing);
    const double needed = Mesh::cells_for_step(recipe, layout.first_step * Frame::speed(layout.foci.front().centre));
    if (!is_finite(needed) || !(needed > 0)) give_up("the spot's spread is too narrow or too wide for a mesh");
    while (fewest < most && static_cast<double>(fewest) < needed) fewest *= 2;
    mesh_ = Mesh(recipe, checked_steps("space_steps", cells, fewest, 8, max_space_steps));
  }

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
};

}  // namespace freebound::detail
