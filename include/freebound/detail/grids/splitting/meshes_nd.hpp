#pragma once

// The sequence of meshes on which an equation in two or three states is solved. Halving every cell makes a solve eight
// or sixteen times as dear, so unless the caller fixed the size there are "half levels" between: the meshes are 1, 1.5,
// 2, 3, 4, 6... times as fine as the first.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/mesher.hpp"
#include "freebound/detail/grids/splitting/own_axes.hpp"
#include "freebound/detail/grids/splitting/tuned_constants.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// The mesh along one axis is that of a mesher after so many halvings.
struct AxisMesh {
  grid::Mesher mesher;
  std::size_t halvings = 0;
};

template <std::size_t Dims>
class MeshesNd {
 public:
  FREEBOUND_COLD MeshesNd(const pde::EquationNd<Dims>& equation, const AnyGridNd& method)
      : has_half_levels_(!method.has_fixed_size()) {
    for (std::size_t k = 0; k < Dims; ++k) lay_out(k, equation, method);
  }

  [[nodiscard]] bool has_half_levels() const { return has_half_levels_; }

  [[nodiscard]] std::array<AxisMesh, Dims> at(std::size_t level) const {
    std::array<AxisMesh, Dims> meshes;
    for (std::size_t k = 0; k < Dims; ++k) meshes[k] = along(k, level_of(k, level));
    return meshes;
  }

  /// Returns how many times as fine as the first a level's mesh is.
  [[nodiscard]] double fineness(std::size_t level) const {
    return std::ldexp(is_half(level) ? 1.5 : 1, static_cast<int>(halvings(level)));
  }

  [[nodiscard]] std::size_t cells(std::size_t axis, std::size_t level) const {
    return static_cast<std::size_t>(static_cast<double>(first_[axis].cells(0)) * fineness(level_of(axis, level)));
  }

  [[nodiscard]] double nodes(std::size_t level) const {
    double product = 1;
    for (std::size_t k = 0; k < Dims; ++k) product *= static_cast<double>(cells(k, level) + 1);
    return product;
  }

  /// Returns how many halvings it takes to resolve the solution's narrowest feature.
  [[nodiscard]] std::size_t first_level() const {
    std::size_t level = 0;
    for (const grid::Mesher& mesher : first_) level = std::max(level, mesher.first_level());
    return level;
  }

  /// Makes the first mesh twice as coarse, if the caller did not size it and it has cells enough.
  FREEBOUND_COLD bool halve() {
    constexpr std::size_t fewest_along_first = 12;  // with fewer, the value cannot be read between the nodes
    if (!has_half_levels_ || cells(0, 0) < 2 * fewest_along_first) return false;
    for (std::size_t k = 0; k < Dims; ++k) resize(k, static_cast<double>(cells(k, 0)) / 2);
    return true;
  }

  /// Takes cells from each axis whose error is small beside the first axis's. An error falls with the square of the
  /// cells.
  FREEBOUND_COLD void balance(const std::array<double, Dims>& errors) {
    constexpr double least_share = 1.0 / 3;  // An error may be small by chance.
    for (std::size_t k = 1; k < Dims; ++k) {
      const double share = std::sqrt(errors[k] / (tuned::minor_axis_error * errors[0]));
      const auto now = static_cast<double>(cells(k, 0));
      if (is_finite(share) && share < 1)
        resize(k, std::max(now * std::max(share, least_share), std::min(now, first_[k].needed_cells())));
    }
  }

  [[nodiscard]] bool is_coarsest(std::size_t axis) const { return cells(axis, 0) == fewest_cells; }

  /// Keeps an axis on its first mesh for this many levels, while the others are refined.
  void delay(std::size_t axis, std::size_t levels) { delays_[axis] = levels; }

  /// Returns the level whose mesh an axis has.
  [[nodiscard]] std::size_t level_of(std::size_t axis, std::size_t level) const {
    return level - std::min(level, delays_[axis]);
  }

  /// Gives the first mesh at least this many cells along an axis. The number is even, for the sake of the half levels.
  void resize(std::size_t axis, double cells) {
    const std::size_t pairs = std::max(static_cast<std::size_t>(std::ceil(cells / 2)), fewest_cells / 2);
    first_[axis].resize(2 * pairs);
  }

  /// Crowds the nodes of the first axis around one more state.
  void add_focus(const pde::Focus& focus) { first_[0].add_focus(focus); }

 private:
  static constexpr std::size_t fewest_cells = 4;

  [[nodiscard]] bool is_half(std::size_t level) const { return has_half_levels_ && level % 2 == 1; }

  [[nodiscard]] std::size_t halvings(std::size_t level) const { return has_half_levels_ ? level / 2 : level; }

  /// The half levels must spread their nodes just as the whole ones do. Otherwise a stretch between two pins may have
  /// as many cells at one level as at the next, and the two would agree for no good reason.
  [[nodiscard]] AxisMesh along(std::size_t axis, std::size_t level) const {
    AxisMesh mesh{first_[axis], halvings(level)};
    if (!is_half(level)) return mesh;
    mesh.mesher.multiply_cells(mesh.halvings > 0 ? 6 : 3);
    if (mesh.halvings > 0) --mesh.halvings;
    return mesh;
  }

  /// Makes the meshes along axis k. Unless the caller sized it, an axis after the first has a share of the first's
  /// cells.
  FREEBOUND_COLD void lay_out(std::size_t k, const pde::EquationNd<Dims>& equation, const AnyGridNd& method) {
    const pde::Axis& axis = equation.axes[k];
    const GridAxis& own = own_axis(method, equation.public_order[k]);
    const bool is_in_spot = !own.nodes.empty() || (axis.metric.is_proportional() && axis.range.low == 0);
    const grid::Mesher::Style style{.map = is_in_spot ? &grid::map_of<Spot> : &grid::map_of<LogSpot>,
                                    .own = own_mesh(own)};
    const auto share = [&] { return equation.share_of_cells[k - 1] * static_cast<double>(cells(0, 0)); };
    const std::size_t usual = k == 0 ? equation.usual_cells : std::max(static_cast<std::size_t>(share()), fewest_cells);
    const std::size_t fewest = k == 0 ? equation.fewest_cells : usual;
    grid::Mesher& mesher = first_[k] = {axis, style, k == 0 ? method.space_steps : Steps{}, fewest};
    if (has_half_levels_) {
      // The mesher's own choice is a power of two, which only a book's lanes need.
      resize(k, std::clamp(mesher.needed_cells(), static_cast<double>(fewest), static_cast<double>(mesher.cells(0))));
    } else if (own.nodes.empty() && !(k == 0 && method.space_steps)) {
      mesher.resize(own.steps ? static_cast<std::size_t>(*own.steps) : usual);
    }
  }

  bool has_half_levels_;
  std::array<grid::Mesher, Dims> first_;
  std::array<std::size_t, Dims> delays_{};  // how many levels each axis lags behind
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
