#pragma once

// Samples a function with kinks and jumps (its "breaks") on a mesh of one, two or three states, so that Richardson
// extrapolation works wherever the breaks fall.
//
// Each line of nodes that crosses a break corrects for it, as nodal_values.hpp explains. In several states a break is a
// curve or a surface, and the lines along the different axes share the correction. Each takes the squared cosine of its
// angle to the normal, measured in cells, so a break parallel to one axis is corrected wholly by the lines that cross
// it.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/lanes.hpp"
#include "freebound/detail/pde/nodal_values.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

inline constexpr std::size_t most_states = 3;

/// The states that a contract reads. Those that it does not have are `absent`.
using States = std::array<double, most_states>;

/// A point at which a function is wanted.
struct Site {
  static constexpr std::size_t between_nodes = ~std::size_t{0};

  States states;
  std::size_t across;  ///< the part of a node's offset that comes from the axes which the function does not read
  std::size_t node;    ///< the offset of the node here, or `between_nodes`
};

/// A view of a mesh whose number of axes is known only at run time. The function that is sampled reads the first few
/// states. Along the others, such as Heston's variance, it varies only through values that are already on the mesh.
struct Lattice {
  std::size_t axes = 1, read = 1;
  std::array<Span<const double>, most_states> states{};
  std::array<std::size_t, most_states> stride{1, 0, 0};

  [[nodiscard]] std::size_t size(std::size_t axis) const { return axis < axes ? states[axis].size() : 1; }
  [[nodiscard]] std::size_t total() const { return size(0) * stride[0]; }
  /// The part of the mesh on which the states that are not read have their first values.
  [[nodiscard]] Lattice first_part() const { return {read, read, states, stride}; }

  /// Calls visit(site) for each node, in the order of memory, or if an axis is `skipped`, for the first node of each
  /// line along that axis.
  template <std::invocable<const Site&> Visit>
  FREEBOUND_INLINE void for_each_node(const Visit& visit, std::size_t skipped = most_states) const {
    const auto count = [&](std::size_t axis) { return axis == skipped ? 1 : size(axis); };
    const auto state = [&](std::size_t axis, std::size_t i) { return axis < read ? states[axis][i] : absent; };
    for (std::size_t i = 0; i < count(0); ++i) {
      for (std::size_t j = 0; j < count(1); ++j) {
        for (std::size_t k = 0; k < count(2); ++k) {
          const std::size_t across = (read > 1 ? 0 : j * stride[1]) + (read > 2 ? 0 : k * stride[2]);
          visit(Site{{states[0][i], state(1, j), state(2, k)}, across, i * stride[0] + j * stride[1] + k * stride[2]});
        }
      }
    }
  }

  /// Copies the values on first_part() to the rest of the mesh.
  void repeat_first_part(double* values) const {
    if (read < axes) for_each_node([=](const Site& site) { values[site.node] = values[site.node - site.across]; });
  }
};

/// This bit of a label says that a change of label shows every break nearby, so that none need be searched for.
inline constexpr std::size_t telling_label = first_free_label;

using FunctionOfSite = FunctionRef<Labelled(const Site&)>;

class LatticeSampler {
 public:
  /// `size` is a typical value of the functions that will be sampled.
  LatticeSampler(const std::array<Metric, most_states>& metrics, double size) : metrics_(metrics), size_(size) {}

  /// Writes the corrected value at each node. A break is where f's label changes, or where its values at the nodes bend
  /// sharply.
  template <std::invocable<const Site&> Function>
  void set(const Lattice& lattice, const Function& f, double* values) {
    rehearse([&] { lattice.for_each_node(FunctionOfSite(f)); });
    plain_.make_room(lattice.total());
    labels_.make_room(lattice.total());
    std::size_t in_all = ~std::size_t{0};
    std::size_t in_any = 0;
    lattice.for_each_node([&](const Site& site) {
      const Labelled found = f(site);
      values[site.node] = plain_[site.node] = found.value;
      labels_[site.node] = found.label;
      in_all &= found.label;
      in_any |= found.label;
    });
    if (in_all != in_any || (in_all & telling_label) == 0) correct(lattice, f, values);
  }

 private:
  /// One line of nodes, and the function along it.
  struct Line {
    const Lattice& lattice;
    FunctionOfSite f;
    Site first;
    std::size_t axis;

    [[nodiscard]] Span<const double> states() const { return lattice.states[axis]; }
    [[nodiscard]] std::size_t node(std::size_t i) const { return first.node + i * lattice.stride[axis]; }
    [[nodiscard]] Labelled at(double state) const {
      Site site{first.states, first.across, Site::between_nodes};
      site.states[axis] = state;
      return f(site);
    }
    double operator()(double state) const { return at(state).value; }
  };

  /// A break's direction is found by locating it again on a parallel line, `offset_share` of a cell away. That search
  /// covers `search_share` of a cell to each side.
  static constexpr double offset_share = 1e-4, search_share = 0.05;
  /// These place a break within 1e-7 of a cell, which leaves no error that a Greek would show.
  static constexpr int search_halvings = 24;

  FREEBOUND_NOINLINE void correct(const Lattice& lattice, FunctionOfSite f, double* values) {
    for (std::size_t axis = 0; axis < lattice.read; ++axis) {
      last_cuts_[axis].resize(lattice.size(axis));
      lattice.for_each_node([&](const Site& first) { correct_line({lattice, f, first, axis}, values); }, axis);
    }
  }

  void correct_line(const Line& line, double* values) {
    const Span<const double> states = line.states();
    find_breaks_on(line);
    for (const Interval& place : breaks_) {
      const double middle = (place.low + place.high) / 2;
      std::size_t cell = find_cell(states, middle);
      const double width = states[cell + 1] - states[cell];
      const double step = slope_probe * std::min(width, metrics_[line.axis].unit(middle));
      if (!(step > 0)) continue;
      const Break change = measure_break(line, place.low, place.high, step);
      // A node on the break belongs to the side whose value it has.
      for (const std::size_t i : {cell, cell + 1}) {
        if (!place.holds(states[i]) || i == 0 || i + 1 == states.size()) continue;
        const double here = plain_[line.node(i)];
        cell = std::abs(here - line(place.low)) <= std::abs(here - line(place.high)) ? i : i - 1;
        break;
      }
      const double share = share_of(line, place, change, width, step);
      correct_for_break(states, {values + line.first.node, line.lattice.stride[line.axis]}, cell, middle,
                        {share * change.value, share * change.slope});
    }
  }

  /// Lists a narrow interval around each break on a line.
  void find_breaks_on(const Line& line) {
    const Span<const double> states = line.states();
    const Metric& metric = metrics_[line.axis];
    breaks_.clear();
    bool is_told = (labels_[line.node(0)] & telling_label) != 0;
    for (std::size_t i = 0; i + 1 < states.size(); ++i) {
      const std::size_t label = labels_[line.node(i)];
      const std::size_t next = labels_[line.node(i + 1)];
      is_told &= (next & telling_label) != 0;
      if (label == next) continue;
      const auto add = [&](const Cut& cut) {
        // Two labels may change at one break, as on the two sides of a node.
        if (!breaks_.empty() && cut.from - breaks_.back().high <= 2 * cut.step)
          breaks_.back().high = cut.to;
        else
          breaks_.push_back({cut.from, cut.to});
      };
      for_each_cut(
          states, i, metric, [&](double x) { return line.at(x); }, label, next, add, &last_cuts_[line.axis][i]);
    }
    if (is_told) return;
    on_line_.make_room(states.size());
    for (std::size_t i = 0; i < states.size(); ++i) on_line_[i] = plain_[line.node(i)];
    for_each_sharp_bend(states, on_line_, size_, [&](const Interval& around) {
      if (std::any_of(breaks_.begin(), breaks_.end(),
                      [&](const Interval& known) { return known.high >= around.low && known.low <= around.high; }))
        return;
      // Most such bends are only steep, and a few halvings show that.
      constexpr int trial_halvings = 5;
      constexpr double smooth_fall = 12;
      BreakSearch search(line, around);
      const double sharpness = search.halve(1).sharpness();
      if (smooth_fall * search.halve(trial_halvings).sharpness() > sharpness)
        breaks_.push_back(search.halve(search_halvings - trial_halvings).around);
    });
  }

  /// Returns the share of a break's correction that falls to this line.
  static double share_of(const Line& line, const Interval& place, const Break& change, double width, double step) {
    const auto size_of = [&](const Break& some) { return std::abs(some.value) + width * std::abs(some.slope); };
    double secant_squared = 1;
    for (std::size_t other = 0; other < line.lattice.read; ++other) {
      if (other == line.axis) continue;
      const Span<const double> others = line.lattice.states[other];
      const std::size_t j = line.first.node / line.lattice.stride[other] % row_of(line.lattice, other);
      Line beside = line;
      beside.first.states[other] += offset_share * (others[j > 0 ? j - 1 : 1] - others[j]);
      const Break there = measure_break(beside, place.low, place.high, step);
      if (size_of({there.value - change.value, there.slope - change.slope}) <= 10 * offset_share * size_of(change))
        continue;  // The break has not moved.
      // A kink that has moved by some share of `step` seems to have lost that share of its change of slope.
      const bool is_kink = std::abs(change.value) < offset_share * width * std::abs(change.slope);
      double moved = is_kink ? step * (1 - there.slope / change.slope) : step;
      if (!(std::abs(moved) < 0.9 * step)) {
        BreakSearch search(beside, {place.low - search_share * width, place.high + search_share * width});
        const Interval found = search.halve(search_halvings).around;
        if (size_of(measure_break(beside, found.low, found.high, step)) < size_of(change) / 2)
          return 0;  // It runs along this line.
        moved = search.middle() - place.low;
      }
      secant_squared += square(moved / (width * offset_share));
    }
    return 1 / secant_squared;
  }

  /// Returns the number of places in memory along an axis, with any padding.
  static std::size_t row_of(const Lattice& lattice, std::size_t axis) {
    return axis == 0 ? lattice.size(0) : lattice.stride[axis - 1] / lattice.stride[axis];
  }

  std::array<Metric, most_states> metrics_;
  double size_;
  Array<double> plain_, on_line_;  // values before any correction
  Array<std::size_t> labels_;
  Array<Interval> breaks_;
  std::array<Array<Interval>, most_states> last_cuts_;  // for each cell; a barrier cuts every line at the same place
};

/// Samples a running payment, which has no labels of its own. It often starts or stops at a barrier.
inline Labelled labelled_flow(double rate) { return {rate, rate == 0 ? 2 * telling_label : 0}; }

}  // namespace freebound::FREEBOUND_DETAIL::pde
