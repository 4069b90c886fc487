#pragma once

// The discounted density of all the spot's paths, whatever the contract does to them, on the steps of the contract's
// own solve. Its mesh is the contract's with more nodes at each end, since that one may stop at a barrier.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/risk/line/line_density.hpp"
#include "freebound/models/vol_surface.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class FreeMesh {
 public:
  /// The tape and the surface must outlive this object.
  FreeMesh(const LineTape& tape, const AnyGrid& method, const LocalSurface& surface)
      : tape_(tape), surface_(surface), parts_(widened(method)) {}

  [[nodiscard]] const LineTape& tape() const { return tape_; }
  [[nodiscard]] const LineOperator& parts() const { return parts_; }
  [[nodiscard]] Span<const double> states() const { return parts_.states; }
  [[nodiscard]] std::size_t size() const { return parts_.size(); }
  /// The place here of the contract's first node.
  [[nodiscard]] std::size_t first_own() const { return first_own_; }

  [[nodiscard]] double time_of(const TapedStage& stage) const {
    return pde::Moment(tape_.equation().periods[stage.tick.period], stage.tick.sampled_time).time;
  }

  /// Returns the local variance at each node in a stage.
  [[nodiscard]] Field variances(const TapedStage& stage) const {
    const std::size_t own_count = tape_.states().size();
    Field result = nodal_zeros(size());
    surface_.fill_spot_vols(outer_.size(), {outer_.data()}, time_of(stage), {result.data()});
    for (std::size_t k = outer_.size(); k-- > 0;)
      result[k < first_own_ + 1 ? k : k + own_count - 2] = square(result[k]);
    std::copy_n(tape_.variances(stage) + 1, own_count - 2, result.data() + first_own_ + 1);
    return result;
  }

  /// Returns the weight of each node in Taylor's estimate, to second order, of a value at today's spot plus `move`.
  [[nodiscard]] Field weights_at(double move) const {
    const pde::Axis& axis = tape_.equation().axis;
    const std::size_t first = stencil_start(find_cell(states(), axis.start), max_interpolation_nodes, 0, size());
    pde::TimeSlice unit{.metric = axis.metric};
    unit.states.append(states().subspan(first, max_interpolation_nodes));
    Field weights = nodal_zeros(size());
    for (std::size_t k = 0; k < max_interpolation_nodes; ++k) {
      unit.values.assign(max_interpolation_nodes, 0.0);
      unit.values[k] = 1;
      const Sample read = unit.at(axis.start);
      weights[first + k] = read.value + move * (read.delta + move * read.gamma / 2);
    }
    return weights;
  }

 private:
  LineOperator widened(const AnyGrid& method) {
    const std::array<Array<double>, 2> beyond{places_beyond(0), places_beyond(1)};
    first_own_ = beyond[0].size();
    Array<double> places = beyond[0];
    std::reverse(places.begin(), places.end());
    places.append(tape_.places());
    places.append(beyond[1]);
    const std::size_t last_own = first_own_ + tape_.states().size() - 1;
    Array<double> states;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::size_t own = std::clamp(i, first_own_, last_own);
      states.push_back(tape_.states()[own - first_own_] * (i == own ? 1 : std::exp(places[i] - places[own])));
      if (i <= first_own_ || i >= last_own) outer_.push_back(states.back());
    }
    return {places, states, method, tape_.equation()};
  }

  /// Returns the logarithms of the further nodes on one side, going outwards. Their cells grow more slowly on a finer
  /// mesh, which keeps the order of convergence.
  [[nodiscard]] Array<double> places_beyond(std::size_t side) const {
    constexpr double deviations = 16;  // at the money; a skew may treble the volatility in the wings
    constexpr double farthest = 16, widest_cell = 0.7, growth_over_mesh = 16;
    constexpr std::size_t fewest = max_interpolation_nodes / 2;
    const Span<const double> own = tape_.places();
    const pde::Axis& axis = tape_.equation().axis;
    const double sign = side == 0 ? -1 : 1;
    const double growth = 1 + growth_over_mesh / static_cast<double>(own.size());
    double place = side == 0 ? own.front() : own.back();
    double cell = std::abs(place - own[side == 0 ? 1 : own.size() - 2]);
    double left = std::min(deviations * axis.deviation, farthest) -
                  sign * std::log((side == 0 ? tape_.states().front() : tape_.states().back()) / axis.start);
    Array<double> places;
    while (left > 0 || places.size() < fewest) {
      cell = std::min(cell * growth, std::max(cell, widest_cell));
      places.push_back(place += sign * cell);
      left -= cell;
    }
    return places;
  }

  const LineTape& tape_;
  const LocalSurface& surface_;
  std::size_t first_own_ = 0;
  Array<double> outer_;  // the further nodes, and the contract's two ends
  LineOperator parts_;
};

class FreePaths {
 public:
  /// Starts the paths at today's spot plus `move`. The mesh must outlive this object.
  FreePaths(const FreeMesh& mesh, double move) : mesh_(mesh), density_(mesh.parts()) {
    density_.weights = mesh.weights_at(move);
  }

  /// The weights on the values at the end of the last stage.
  [[nodiscard]] const Field& weights() const { return density_.weights; }

  /// Goes through a stage, and returns its multipliers, which are the density at time().
  const Field& advance(TapedStage stage, const Field& variances) {
    stage.ends = {};
    density_.advance({stage, variances.data()});
    // An implicit solve delays the density by its weight, and the stages then mix such densities.
    const Stage& weights = stage.tick.stage;
    time_ = now_.timed / now_.mass + weights.implicit_weight;
    const auto share = [&](double weight) { return Age{weight * now_.mass, weight * now_.mass * time_}; };
    const Age passed_on = share(weights.current);
    const Age waiting = std::exchange(waiting_, share(weights.previous));
    now_ = {passed_on.mass + waiting.mass, passed_on.timed + waiting.timed};
    return density_.multipliers;
  }

  [[nodiscard]] double time() const { return time_; }

  /// Moves the weights through a date's dividends. `cubic` must have the mesh's nodes.
  void drop(const SpotDrop& drop, const PiecewiseCubic& cubic) {
    if (!drop.is_any()) return;
    const Field before = std::exchange(density_.weights, nodal_zeros(mesh_.size()));
    for (std::size_t i = 0; i < mesh_.size(); ++i)
      cubic.spread(landing(drop, i), before[i], density_.nodes_of(density_.weights));
  }

  /// Returns where a node's spot lands. The surface leaves no paths that would fall below the mesh.
  [[nodiscard]] double landing(const SpotDrop& drop, std::size_t node) const {
    return std::max(drop.after(mesh_.states()[node]), mesh_.states().front());
  }

 private:
  /// The total of some weights, without discounting, and that total times their mean time.
  struct Age {
    double mass, timed;
  };

  const FreeMesh& mesh_;
  LineDensity density_;
  Age now_{1, 0}, waiting_{0, 0};
  double time_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
