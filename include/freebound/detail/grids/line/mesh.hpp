#pragma once

// The geometry of a non-uniform one-dimensional mesh. Nodes crowd around each focus, and lie exactly on each pin, such
// as a strike. Halving every cell gives the next level, whose nodes include those of the level before.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

#include "freebound/detail/numerics/elementary.hpp"
#include "freebound/detail/pde/axis.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

using pde::Focus;

/// What a mesh should look like, in the coordinate in which differences are taken.
struct MeshRecipe {
  double low = 0, high = 0;
  bool exact_low = false, exact_high = false;  ///< an end that is not exact may move outwards by up to a cell
  Array<Focus> foci{};                         ///< where nodes crowd; empty for a uniform mesh
  Array<double> pins{};                        ///< points that should be nodes, the most important first
  std::array<bool, 2> crowded{};               ///< ends near which a node's distance grows as its index squared
};

/// A family of nested meshes x = X(xi(i)), smooth in the node's index i so that errors expand in powers of the step. X
/// is the inverse of xi(x) = the sum over the foci of asinh((x - centre)/width). The function xi(i) is a monotone
/// piecewise cubic, whose knots are the two ends and the pins.
class Mesh {
 public:
  Mesh() = default;
  Mesh(const MeshRecipe& recipe, std::size_t cells) : foci_(recipe.foci), cells_(cells) {
    double low = stretched(foci_, recipe.low);
    double step = (stretched(foci_, recipe.high) - low) / static_cast<double>(cells);
    if (!recipe.exact_low && !recipe.exact_high && !recipe.pins.empty()) {
      // Sliding the whole mesh onto the first pin keeps the steps equal.
      const double pin = stretched(foci_, recipe.pins.front());
      step *= static_cast<double>(cells) / static_cast<double>(cells - 1);
      low = pin - step * std::ceil((pin - low) / step);
    }
    knots_.reserve(recipe.pins.size() + 2);
    knots_.push_back({0, low, step, recipe.exact_low ? recipe.low : 0, recipe.exact_low});
    knots_.push_back(
        {cells, low + step * static_cast<double>(cells), step, recipe.exact_high ? recipe.high : 0, recipe.exact_high});
    for (const double pin : recipe.pins) add_pin(pin, step);
    for (std::size_t k = 0; k < knots_.size(); ++k) {
      const double before = secant(k == 0 ? 0 : k - 1);
      const double after = secant(std::min(k, knots_.size() - 2));
      knots_[k].slope = 2 * before * after / (before + after);  // the harmonic mean keeps the cubic monotone
    }
    if (recipe.crowded[0]) knots_.front().slope = 0;
    if (recipe.crowded[1]) knots_.back().slope = 0;
  }

  /// Returns the number of cells that makes the step at x equal to `step`.
  static double cells_for_step(const MeshRecipe& recipe, double x, double step) {
    const double density = recipe.foci.empty() ? 1 : density_at(recipe.foci, x);
    return (stretched(recipe.foci, recipe.high) - stretched(recipe.foci, recipe.low)) / (density * step);
  }

  [[nodiscard]] std::size_t cells(std::size_t level) const { return cells_ << level; }

  /// Multiplies the cells by halves / 2, and keeps the same X(xi), as halving does. That fails, and changes nothing, if
  /// a pin would fall between the nodes.
  bool multiply_cells(std::size_t halves) {
    const auto falls_between = [=](const Knot& knot) { return knot.index * halves % 2 != 0; };
    if (std::any_of(knots_.begin(), knots_.end(), falls_between)) return false;
    cells_ = cells_ * halves / 2;
    for (Knot& knot : knots_) {
      knot.index = knot.index * halves / 2;
      knot.slope *= 2 / static_cast<double>(halves);
    }
    return true;
  }

  /// Returns the index, at a level, of the pin or exact end at x, or one past the last node if there is none.
  [[nodiscard]] std::size_t index_of(double x, std::size_t level) const {
    for (const Knot& knot : knots_) {
      if (knot.exact && knot.x == x) return knot.index << level;
    }
    return cells(level) + 1;
  }

  /// Fills in the nodes, in ascending order, after `level` halvings.
  void fill(std::size_t level, Array<double>& nodes) const {
    nodes.resize(cells(level) + 1);
    for (std::size_t k = 0; k + 1 < knots_.size(); ++k) {
      const Knot& left = knots_[k];
      const auto length = static_cast<double>(knots_[k + 1].index - left.index);
      const double mean = secant(k);
      const double quadratic = 3 * mean - 2 * left.slope - knots_[k + 1].slope;
      const double cubic = left.slope + knots_[k + 1].slope - 2 * mean;
      const std::size_t count = (knots_[k + 1].index - left.index) << level;
      const double share = 1 / static_cast<double>(count);
      for (std::size_t i = 0; i <= count; ++i) {
        const double t = static_cast<double>(i) * share;
        nodes[(left.index << level) + i] = left.position + length * t * (left.slope + t * (quadratic + t * cubic));
      }
    }
    unstretch(nodes);
    for (const Knot& knot : knots_) {
      if (knot.exact) nodes[knot.index << level] = knot.x;
    }
  }

 private:
  struct Knot {
    std::size_t index;
    double position, slope;  // xi, and its derivative with respect to the index
    double x;
    bool exact;
  };

  /// Returns xi(x).
  static double stretched(Span<const Focus> foci, double x) {
    double sum = foci.empty() ? x : 0;
    for (const auto& [centre, width] : foci) sum += std::asinh((x - centre) / width);
    return sum;
  }

  /// Returns d xi / dx, if there is at least one focus.
  static double density_at(Span<const Focus> foci, double x) {
    double sum = 0;
    for (const auto& [centre, width] : foci) sum += 1 / std::sqrt(square(x - centre) + square(width));
    return sum;
  }

  /// Replaces each xi by its x.
  void unstretch(Array<double>& nodes) const {
    if (foci_.empty()) return;
    const Focus focus = foci_.front();
    if (foci_.size() == 1) {
      return transform_on_lanes(nodes, [&](const NarrowPack& xi) {
        const NarrowPack growth = exp(xi);
        return focus.centre + 0.5 * focus.width * (growth - 1.0 / growth);
      });
    }
    // With several foci there is no closed form. Newton's method starts from the node before and keeps a bracket, which
    // it bisects when a step would leave it. Near a focus Newton's method could cycle for ever, so after a few rounds
    // only bisection is used, once the bracket has both ends.
    constexpr int newton_rounds = 10, most_rounds = 200;
    constexpr double settled = 1e-7;  // an error in xi; the final Newton step squares it
    double x = focus.centre;
    double xi = stretched(foci_, x);
    for (double& node : nodes) {
      double low = -std::numeric_limits<double>::max();
      double high = std::numeric_limits<double>::max();
      for (int round = 0; round < most_rounds && std::abs(node - xi) > settled; ++round) {
        (xi < node ? low : high) = x;
        const double next = x + std::clamp(node - xi, -1.0, 1.0) / density_at(foci_, x);
        const bool is_slow = round >= newton_rounds && low > -max_amount && high < max_amount;
        x = next > low && next < high && !is_slow ? next : (low + high) / 2;
        xi = stretched(foci_, x);
      }
      node = x + (node - xi) / density_at(foci_, x);
    }
  }

  [[nodiscard]] double secant(std::size_t k) const {
    return (knots_[k + 1].position - knots_[k].position) / static_cast<double>(knots_[k + 1].index - knots_[k].index);
  }

  /// A pin is left out where it would make a cell much smaller than its neighbours.
  void add_pin(double x, double step) {
    constexpr double least_gap = 0.4;
    const double position = stretched(foci_, x);
    const Knot* above = &knots_[1];
    while (above != &knots_.back() && !(above->position > position)) ++above;
    const Knot& below = *(above - 1);
    const std::size_t room = above->index - below.index;
    if (room < 2 || std::min(position - below.position, above->position - position) < least_gap * step) return;
    const double share = (position - below.position) / (above->position - below.position);
    const auto offset = static_cast<std::size_t>(std::round(share * static_cast<double>(room)));
    const Knot added{below.index + std::clamp<std::size_t>(offset, 1, room - 1), position, step, x, true};
    const auto place = static_cast<std::size_t>(above - knots_.begin());
    knots_.push_back(added);
    for (std::size_t k = knots_.size() - 1; k > place; --k) std::swap(knots_[k], knots_[k - 1]);
  }

  Array<Focus> foci_;
  Array<Knot> knots_;
  std::size_t cells_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
