#pragma once

// The nodes of a path variable that is a number, between one event and the next.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/numerics/lagrange_weights.hpp"
#include "freebound/detail/numerics/sorting.hpp"
#include "freebound/detail/pde/axis.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// A value of the path variable at which the contract's value has a kink or jump that no diffusion smooths.
struct Corner {
  double path;
  bool is_jump;
};

/// Where the path variable can be, and where it needs nodes.
class PathReach {
 public:
  Interval range;
  pde::Focus likely{};                ///< where most paths are
  std::optional<pde::Focus> sharp{};  ///< where the payoff's kink has hardly been smoothed yet
  Array<Corner> corners{};            ///< in ascending order

  explicit PathReach(double only) : range{only, only}, likely{only, 0} {}

  [[nodiscard]] bool is_one_point() const { return !(range.high - range.low > 100 * blur(range.high)); }

  /// Returns how closely a corner is known.
  [[nodiscard]] double blur(double path) const { return 1e-11 * (std::abs(path) + likely.width); }

  /// Tabulates the stretching of the mesh. Call it once the range and the foci are set.
  void tabulate() {
    constexpr std::size_t points_a_focus = 48;
    paths_ = {range.low, range.high};
    const auto add = [&](const pde::Focus& focus) {
      const double low = stretched(focus, range.low);
      const double high = stretched(focus, range.high);
      for (std::size_t i = 1; i < points_a_focus; ++i) {
        const double place = std::lerp(low, high, static_cast<double>(i) / points_a_focus);
        paths_.push_back(range.nearest(focus.centre + focus.width * std::sinh(tail * std::sinh(place / tail))));
      }
    };
    add(likely);
    if (sharp) add(*sharp);
    sort_ascending(paths_);
    places_ = paths_;
    for (double& place : places_) place = stretched(likely, place) + (sharp ? stretched(*sharp, place) : 0);
  }

  /// Returns about `cells` + 1 nodes. Each corner has one just to each side.
  [[nodiscard]] LagrangeWeights nodes(std::size_t cells) const {
    if (is_one_point()) return {{range.low}, 1};
    Array<double> all;
    Array<std::size_t> corner_cells;
    double from = range.low;
    for (const Corner& corner : corners) {
      add_nodes({from, corner.path - blur(corner.path)}, cells, all);
      corner_cells.push_back(all.size() - 1);
      from = corner.path + blur(corner.path);
    }
    add_nodes({from, range.high}, cells, all);
    return {std::move(all), max_interpolation_nodes, corner_cells};
  }

  /// Appends nodes on a part of the range, which gets its share of `cells`.
  void add_nodes(const Interval& part, std::size_t cells, Array<double>& all) const {
    // Even a narrow piece between two corners must be refined.
    constexpr double least_share = 1.0 / 12;
    const double low = read(paths_, places_, part.low);
    const double high = read(paths_, places_, part.high);
    const double share = std::max((high - low) / (places_.back() - places_.front()), least_share);
    const auto count = static_cast<std::size_t>(std::ceil(share * static_cast<double>(cells)));
    all.push_back(part.low);
    for (std::size_t i = 1; i < count; ++i) {
      const double node =
          read(places_, paths_, std::lerp(low, high, static_cast<double>(i) / static_cast<double>(count)));
      if (node > all.back() && node < part.high) all.push_back(node);
    }
    all.push_back(part.high);
  }

 private:
  /// The range is that of paths which are extreme on every date, and may be vast. So beyond about this many e-folds of
  /// a focus's width, the cells widen faster than geometrically.
  static constexpr double tail = 2;

  static double stretched(const pde::Focus& focus, double path) {
    return tail * std::asinh(std::asinh((path - focus.centre) / focus.width) / tail);
  }

  static double read(const Array<double>& from, const Array<double>& to, double at) {
    const std::size_t cell = find_cell(from, at);
    const double width = from[cell + 1] - from[cell];
    return std::lerp(to[cell], to[cell + 1], width > 0 ? (at - from[cell]) / width : 0);
  }

  Array<double> paths_, places_;  // the nodes are evenly spaced in the second
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
