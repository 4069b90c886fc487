#pragma once

// Reads the price, Greeks and exercise boundary from today's values on a mesh of two states. It interpolates across one
// axis to get a TimeSlice along the other, and reads that as in one dimension.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string_view>
#include <utility>

#include "freebound/detail/pde/equation_nd.hpp"
#include "freebound/detail/pde/readout.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// Today's values on a mesh of two states.
template <std::size_t Dims = 2>
struct Plane {
  std::array<Axis, Dims> axes;
  MeshNd<Dims> mesh;
  Layer today;
  bool obstacles_move = false;
  Interval live{-max_amount, max_amount};  ///< the first states inside any barrier whose window is open today

  /// Returns the solution along the axis `along`, with the other state fixed at `other`, which need not be a node.
  [[nodiscard]] TimeSlice slice(std::size_t along, double other) const {
    constexpr std::size_t count = 4;
    const Array<double>& others = mesh.states[1 - along];
    const std::size_t stride = mesh.shape.stride[1 - along];
    const std::size_t cell = find_cell(others, other);
    const std::size_t start = stencil_start(cell, count, 0, others.size());
    std::array<double, count> weights{};
    for (std::size_t k = 0; k < count; ++k) weights[k] = lagrange_weight({&others[start], count}, k, other);
    TimeSlice result{.states = mesh.states[along],
                     .metric = axes[along].metric,
                     .obstacles_move = obstacles_move,
                     .is_crowded = axes[along].is_crowded(),
                     .has_sub_cell = along == 0 && !today.markers.empty()};
    for (std::size_t i = 0; i < result.states.size(); ++i) {
      const std::size_t line = i * mesh.shape.stride[along];
      const std::size_t below = line + cell * stride;
      const auto interpolated = [&](const Field& field) {
        // Interpolating the differences keeps a value that rests on an obstacle exactly on it.
        double sum = field[below];
        for (std::size_t k = 0; k < count; ++k) {
          const double value = field[line + (start + k) * stride];
          if (std::abs(value) > max_amount) return field[below];  // An obstacle is absent there.
          sum += weights[k] * (value - field[below]);
        }
        return sum;
      };
      double value = interpolated(today.values);
      double theta = -interpolated(today.rate_of_change);
      // `side` is 1 for a floor, and -1 for a cap.
      const auto rest_on = [&](const Field& obstacle, double side, Array<double>& levels) {
        if (obstacle.empty()) return;
        const auto binds = [&](std::size_t at) { return side * (today.values[at] - obstacle[at]) <= 0; };
        const double level = levels.push_back(interpolated(obstacle));
        const bool is_stopped = binds(below) && binds(below + stride);
        if (is_stopped && !obstacles_move) theta = 0;
        if (is_stopped || side * (value - level) < 1e-14 * result.metric.magnitude(result.states[i])) value = level;
      };
      rest_on(today.floor, 1, result.floor);
      rest_on(today.cap, -1, result.cap);
      result.values.push_back(value);
      result.thetas.push_back(theta);
    }
    if (along == 0) result.keep_within(live);
    return result;
  }

  /// Returns the first state at the exercise boundary, for a value of the second. Only front tracking can give it at a
  /// time after today.
  [[nodiscard]] double boundary(double second, double time = 0) const {
    if (today.front.empty()) return nearer(boundaries_of(slice(0, second), axes[0]), axes[0].start);
    const double marker = today.front.at(mesh.states[1], second, time);
    return axes[0].trusted.holds(marker) ? marker : unset;
  }
};

/// Cuts a mesh of three states, and its values, at today's value of the middle state. Unless the caller
/// placed the nodes, that is one of them.
template <std::size_t Dims>
Plane<Dims - 1> cross_section(const std::array<Axis, Dims>& axes, const MeshNd<Dims>& mesh, const Layer& layer) {
  Plane<Dims - 1> plane{{axes[0], axes[2]},
                        {{mesh.states[0], mesh.states[2]}, Shape<Dims - 1>({mesh.shape.size[0], mesh.shape.size[2]})},
                        {}};
  const Shape<Dims - 1>& shape = plane.mesh.shape;
  constexpr std::size_t count = 4;
  const Array<double>& middle = mesh.states[1];
  const std::size_t cell = find_cell(middle, axes[1].start);
  const std::size_t start = stencil_start(cell, count, 0, middle.size());
  std::array<double, count> weights{};
  for (std::size_t k = 0; k < count; ++k) weights[k] = lagrange_weight({&middle[start], count}, k, axes[1].start);
  for (const auto field : {&Layer::values, &Layer::floor, &Layer::cap, &Layer::rate_of_change}) {
    if ((layer.*field).empty()) continue;
    plane.today.*field = Field(shape);
    shape.for_each_node([&](std::size_t at) {
      const double* const line = (layer.*field).data() + shape.index(at, 0) * mesh.shape.stride[0] + shape.index(at, 1);
      // Interpolating the differences keeps a value that rests on an obstacle exactly on it.
      double& value = (plane.today.*field)[at] = line[cell * mesh.shape.stride[1]];
      for (std::size_t k = 0; k < count; ++k)
        value += weights[k] * (line[(start + k) * mesh.shape.stride[1]] - line[cell * mesh.shape.stride[1]]);
    });
  }
  return plane;
}

/// The base of the conditions on two states, which reads the result from today's values. With three states, it fixes
/// the middle one at today's value and reads the other two.
template <std::size_t Dims = 2>
class PlaneConditions : public ConditionsNd<Dims> {
 public:
  using Section = Plane<std::min<std::size_t>(Dims, 2)>;

  /// What is needed to read today's values.
  struct Reading {
    std::array<Axis, Dims> axes;
    std::array<std::string_view, 2> names;  ///< the names of the two states that are read, for error messages
    double first_period = 0;                ///< the length of the period that starts today
    double expiry = 0;
    /// If the second state is the volatility that vega is by, this is 1, and if it is the square of that, 2.
    double vol_power = 0;
    /// The second state's vol, in its metric, if a free boundary may run parallel to the first axis, and otherwise 0.
    /// Such a boundary shows only on lines along the second axis, and its error spreads as far as in one dimension.
    double vol_across = 0;
    Interval live{-max_amount, max_amount};  ///< Period::live for the period that starts today
  };

  explicit PlaneConditions(Reading reading) : reading_(std::move(reading)) {}

  Sample report(const MeshNd<Dims>& mesh, Layer&& today, const Bump& bump) const override {
    const Section plane = finished(MeshNd<Dims>(mesh), std::move(today), bump);
    return report_from(plane, start(bump), bump);
  }

  void report_all(const MeshNd<Dims>& mesh, Layer&& today, const Bump& bump, Span<const double> starts,
                  Span<Sample> samples) const final {
    if (starts.empty()) return ConditionsNd<Dims>::report_all(mesh, std::move(today), bump, starts, samples);
    const Section plane = finished(MeshNd<Dims>(mesh), std::move(today), bump);
    for (std::size_t k = 0; k < starts.size(); ++k) samples[k] = report_from(plane, starts[k], bump);
  }

  [[nodiscard]] FREEBOUND_COLD SolutionPartsNd solution(MeshNd<Dims>&& mesh, Layer&& today) const final {
    const auto plane = std::make_shared<Section>(finished(std::move(mesh), std::move(today), {}));
    report_on(*plane);
    const auto checked = [plane, names = reading_.names](std::size_t k, double state) {
      const Interval& trusted = plane->axes[k].trusted;
      const Array<double>& states = plane->mesh.states[k];
      check_range(names[k], state, std::max(trusted.low, states.front()), std::min(trusted.high, states.back()));
      return state;
    };
    const auto at = [=](Span<const double> states) {
      const double first = checked(0, states[0]);
      return plane->slice(0, checked(1, states[1])).at(first);
    };
    const auto boundary = [=, expiry = reading_.expiry](double second, double time) {
      check_range("time", time, 0, expiry);
      if (time > 0 && plane->today.front.empty())
        unsupported("time is after today, for which only FrontTracking keeps the boundary");
      return plane->boundary(checked(1, second), time);
    };
    return {at, boundary};
  }

 protected:
  [[nodiscard]] const Axis& axis(std::size_t k) const { return reading_.axes[k]; }

  /// Returns the result read from the slice on which the second state is `other`, with its error from any free
  /// boundary.
  [[nodiscard]] Sample report_at(const Section& plane, double start, double other, const Bump& bump) const {
    const auto& [first, second] = plane.axes;
    const TimeSlice slice = plane.slice(0, other);
    Sample sample = slice.at(start);
    sample.boundary = plane.boundary(other);
    // The free boundary crosses many cells as the second state moves, so its error does not spread: hence the zeros.
    slice.add_boundary_error(sample, start, 0, 0, first.peaks);
    sample.unseen_error += slice.loss_at(first.peaks);
    if (reading_.vol_across > 0) {
      Sample across;
      const TimeSlice line = plane.slice(1, start);
      line.add_boundary_error(across, other, reading_.vol_across, second.deviation, {});
      const std::size_t cell = find_cell(line.states, other);
      const bool is_stopped = line.is_stopped(cell) || line.is_stopped(cell + 1);
      sample.unseen_error += (is_stopped ? tuned::lagging_boundary_factor : 1) * across.unseen_error;
    }
    return report_on(slice, sample, start, bump);
  }

  /// Prepares today's values for reading. Where the value rests on a moving obstacle, its theta is the obstacle's. Any
  /// event today is then applied, and three states are cut down to two.
  [[nodiscard]] Section finished(MeshNd<Dims>&& mesh, Layer&& today, const Bump& bump) const {
    if (this->obstacles_move && !today.floor.empty()) {
      const double moment = 1e-4 * reading_.first_period;
      Layer later{.floor = today.floor, .cap = today.cap};
      this->obstacles(mesh, moment, bump, later.floor, later.cap);
      mesh.shape.for_each_node([&](std::size_t at) {
        if (today.values[at] <= today.floor[at])
          today.rate_of_change[at] = (today.floor[at] - later.floor[at]) / moment;
        if (this->has_cap && today.values[at] >= today.cap[at])
          today.rate_of_change[at] = (today.cap[at] - later.cap[at]) / moment;
      });
    }
    step_today(mesh, today);
    Section plane;
    if constexpr (Dims == 2)
      plane = {reading_.axes, std::move(mesh), std::move(today)};
    else
      plane = cross_section(reading_.axes, mesh, today);
    plane.obstacles_move = this->obstacles_move;
    plane.live = reading_.live;
    return plane;
  }

 private:
  /// Returns the result at a first state, and at today's second.
  [[nodiscard]] Sample report_from(const Section& plane, double first, const Bump& bump) const {
    const double second = plane.axes[1].start;
    Sample sample = report_at(plane, first, second, bump);
    if (bump.name != parameter::vol || reading_.vol_power == 0 || (sample.gamma == 0 && sample.theta == 0))
      return sample;
    // The bump moves the second state's start. Between the lines of nodes an interpolated boundary jumps from node to
    // node, so the change with the second state is taken from the three nearest lines themselves.
    const Array<double>& states = plane.mesh.states[1];
    const Span<const double> nearest(
        &states[std::clamp<std::size_t>(find_cell(states, second), 1, states.size() - 2) - 1], 3);
    std::array<Sample, 3> lines;
    for (std::size_t j = 0; j < lines.size(); ++j) lines[j] = report_at(plane, first, nearest[j], bump);
    const double move = reading_.vol_power == 1 ? bump.size : bump.size * (2 * std::sqrt(second) + bump.size);
    for (const auto output : {&Sample::value, &Sample::delta}) {
      const Taylor across =
          interpolate(nearest, std::array{lines[0].*output, lines[1].*output, lines[2].*output}, second);
      sample.*output += move * (across.slope + move / 2 * across.curvature);
    }
    return sample;
  }

  /// Returns the first state at which the solution is read.
  [[nodiscard]] virtual double start(const Bump& /*bump*/) const { return axis(0).start; }

  /// A derived class applies any event today through these: to the nodes before they are read, to the result at the
  /// start, or to a whole solution.
  virtual void step_today(const MeshNd<Dims>& /*mesh*/, Layer& /*today*/) const {}
  [[nodiscard]] virtual Sample report_on(const TimeSlice& /*slice*/, const Sample& sample, double /*start*/,
                                         const Bump& /*bump*/) const {
    return sample;
  }
  virtual void report_on(Section& /*plane*/) const {}

  Reading reading_;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
