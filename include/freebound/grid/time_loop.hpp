#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/formulas/profile.hpp"
#include "freebound/grid/blueprint.hpp"
#include "freebound/grid/edges.hpp"
#include "freebound/grid/nodal_values.hpp"
#include "freebound/grid/stepper.hpp"

namespace freebound::detail {

/// The one-dimensional time loop, with one problem to a lane.
///
/// Lanes share only the number of nodes: each has its own mesh, clock and dates, so no result depends on a neighbour.
/// A lane whose exercise region is at the top runs upside down, so that one sweep serves puts and calls.
/// After start(), nothing is allocated.
template <Lanes Real, GridMethod Method, Problem P>
class TimeLoop {
  using Frame = typename Policies<Method>::Frame;
  using Space = typename Policies<Method>::Space;
  using Term = typename P::Term;
  static constexpr bool has_term = !std::same_as<Term, NoTerm>;
  static constexpr bool may_move = Frame::moves || requires { requires Term::may_move_mesh; };

 public:
  struct Task {
    const P* problem;
    const Blueprint<Method>* blueprint;
  };

  /// Takes up to one task a lane, all with as many cells. Past `most_passes` over the mesh, a step throws OutOfWork.
  void start(const Method& method, std::span<const Task> tasks, std::size_t level, double most_passes) {
    stepper_.passes = {.most = most_passes};
    method_ = &method;
    busy_ = used_ = tasks.size();
    size_ = tasks.front().blueprint->cells(level) + 1;
    allocate();
    for (std::size_t k = 0; k < used_; ++k) load(k, tasks[k], level);
    if (stepper_.has_obstacle && (method.exercise.cost > 1 || !stepper_.starts_at_first_node)) stepper_.reserve_rows();
    for (std::size_t k = used_; k < lane_count<Real>; ++k) copy_mesh_to_idle_lane(k);
    for (std::size_t i = 1; i + 1 < size_; ++i) {
      parts_[i] = node_operator<Frame, Space>(&nodes_[i], &spots_[i]);
      if constexpr (Space::has_mass)
        stepper_.mass[i] = Space::mass(nodes_[i] - nodes_[i - 1], nodes_[i + 1] - nodes_[i]);
    }
    if constexpr (has_term)
      term_.start(*tasks.front().problem, layout(0), spots_,
                  layout(0).periods.front().from / tasks.front().blueprint->steps(level));
  }

  [[nodiscard]] bool done() const { return busy_ == 0; }
  [[nodiscard]] double passes() const { return stepper_.passes.done; }

  /// Takes the next stage in every lane.
  void step() {
    stepper_.rotate();
    bool stale = false;
    for (std::size_t k = 0; k < used_; ++k) stale |= begin_stage(k);
    load_weights();
    if (stale) assemble();
    if constexpr (Frame::moves) discount_earlier_values();
    if constexpr (may_move) move_frame();
    const Real cash_factor = exp(-discount_ * span_);
    const Real share_factor = exp((growth_ - discount_) * span_);
    std::array<Edge<Real>, 2> edges;
    for (std::size_t side = 0; side < 2; ++side) {
      ends_[side].discount(cash_factor, share_factor);
      edges[side] = ends_[side].edge(spots_, frame_, stepper_.obstacle);
      stepper_.edges[side] = ends_[side].rule(method_->boundary, edges[side]);
    }
    if constexpr (has_term) {
      term_.solve(stepper_, parts_, edges, lanes_[0].tick, [&] { stepper_.solve(method_->exercise); });
    } else {
      stepper_.solve(method_->exercise);
    }
  }

  /// Applies the dates that the last stage reached, and calls finished(k) for each lane that has reached today.
  template <std::invocable<std::size_t> Finished>
  void settle(Finished&& finished) {
    for (std::size_t k = 0; k < used_; ++k) {
      Lane& lane = lanes_[k];
      lane.decided = {};
      if (!lane.tick.closes_period) continue;
      if (lane.clock.done()) {
        finished(k);
        --busy_;
      } else if (period(k).ends_with_event) {
        const Profile& now = profile(k);
        after_.fit(now.spots, now.values);
        set_values(k, [&](double spot) { return lane.task.problem->at_end_of(lane.tick.period, spot, after_); });
      }
    }
  }

  [[nodiscard]] const Tick& tick(std::size_t k) const { return lanes_[k].tick; }

  /// Where the holder exercised at the date just settled.
  [[nodiscard]] ExerciseBoundaries decided(std::size_t k) const { return lanes_[k].decided; }

  /// A lane's values now, and its thetas once it has reached today. The next call overwrites them.
  const Profile& profile(std::size_t k) {
    read(k, spots_, profile_.spots);
    if constexpr (may_move) {
      for (double& spot : profile_.spots) spot *= lane(frame_, k);
    }
    read(k, stepper_.values, profile_.values);
    profile_.exercise.clear();
    profile_.thetas.clear();
    if (lanes_[k].exercisable) read(k, stepper_.obstacle, profile_.exercise);
    if (lanes_[k].clock.done()) read_thetas(k);
    return profile_;
  }

  /// Asks the problem again for the values on its walls.
  void refresh_walls(std::size_t k) {
    const Layout& plan = layout(k);
    for (std::size_t side = 0; side < 2; ++side) {
      const bool low = (side == 0) != lanes_[k].flipped;
      const Wall wall = low ? plan.low_wall : plan.high_wall;
      const double value = wall == Wall::absorbing ? lanes_[k].task.problem->wall_value(low ? plan.low : plan.high) : 0;
      ends_[side].set_wall(k, wall, value);
    }
  }

 private:
  struct Lane {
    Task task{};
    Clock<typename Policies<Method>::Scheme> clock;
    Tick tick;
    double span_before = 0;  // of the stage before, or 0 if a date came between
    Rates rates;
    ExerciseBoundaries decided;
    bool flipped = false, exercisable = false;
  };

  [[nodiscard]] const Layout& layout(std::size_t k) const { return lanes_[k].task.blueprint->layout(); }
  [[nodiscard]] const Period& period(std::size_t k) const { return layout(k).periods[lanes_[k].tick.period]; }
  [[nodiscard]] std::size_t node(std::size_t k, std::size_t i) const { return lanes_[k].flipped ? size_ - 1 - i : i; }

  void read(std::size_t k, const std::vector<Real>& from, std::vector<double>& to) const {
    to.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) to[i] = lane(from[node(k, i)], k);
  }

  void write(std::size_t k, const std::vector<double>& from, std::vector<Real>& to) const {
    for (std::size_t i = 0; i < size_; ++i) set_lane(to[node(k, i)], k, from[i]);
  }

  void allocate() {
    stepper_.resize(size_);
    stepper_.has_obstacle = false;
    stepper_.starts_at_first_node = true;
    std::fill(stepper_.obstacle.begin(), stepper_.obstacle.end(), no_obstacle);
    make_room(nodes_, size_);
    make_room(spots_, size_);
    make_room(parts_, size_);
    for (auto* array : {&profile_.values, &profile_.thetas, &profile_.exercise}) array->reserve(size_ + register_width);
    after_.reserve(size_);
    lanes_.fill({});
    ends_ = {};
    ends_[0].place(0, 1, 2);
    ends_[1].place(size_ - 1, size_ - 2, size_ - 3);
    frame_ = last_decay_ = 1.0;
  }

  void load(std::size_t k, const Task& task, std::size_t level) {
    const Layout& plan = task.blueprint->layout();
    lanes_[k].task = task;
    lanes_[k].clock = {method_->scheme, plan.periods, task.blueprint->steps_factor(level)};
    lanes_[k].flipped = plan.region == Region::high;
    stepper_.has_obstacle |= plan.region != Region::nowhere;
    stepper_.starts_at_first_node &= plan.region != Region::anywhere;
    set_lane(stepper_.scale, k, plan.scale);
    task.blueprint->mesh().fill(level, profile_.values, profile_.spots);
    write(k, profile_.values, nodes_);
    write(k, profile_.spots, spots_);
    set_values(k, [&](double spot) { return task.problem->at_expiry(spot); });
  }

  /// An idle lane holds zeros and takes steps of no length, on any valid mesh.
  void copy_mesh_to_idle_lane(std::size_t k) {
    for (std::size_t i = 0; i < size_; ++i) {
      set_lane(nodes_[i], k, lane(nodes_[i], 0));
      set_lane(spots_[i], k, lane(spots_[i], 0));
    }
  }

  /// Sets a lane's values from a function of the spots in profile_.
  template <class Function>
  void set_values(std::size_t k, const Function& f) {
    constexpr double dust = 1e-200;  // keeps the tails out of the subnormal range, where arithmetic is slow
    std::vector<double>& values = profile_.values;
    lanes_[k].decided = set_nodal_values(profile_.spots, values, f);
    for (double& value : values) value += dust;
    write(k, values, stepper_.values);
    refresh_walls(k);
    for (MeshEnd<Real>& end : ends_) end.restart(k, spots_, lane(frame_, k), stepper_.values);
  }

  void set_obstacle(std::size_t k) {
    const Lane& here = lanes_[k];
    const double frame = lane(frame_, k);
    for (std::size_t i = 0; i < size_; ++i) {
      set_lane(stepper_.obstacle[i], k,
               here.exercisable ? here.task.problem->exercise_value(frame * lane(spots_[i], k)) : no_obstacle);
    }
  }

  /// Returns whether the lane's coefficients have changed.
  bool begin_stage(std::size_t k) {
    Lane& here = lanes_[k];
    here.span_before = here.tick.closes_period ? 0 : here.tick.span;
    here.tick = here.clock.done() ? Tick{.period = here.tick.period} : here.clock.next();
    if (!here.tick.opens_period && !(P::varies_in_time && here.tick.span > 0)) return false;
    if (std::exchange(here.exercisable, period(k).exercisable) != here.exercisable) set_obstacle(k);
    const Rates rates = here.task.problem->rates((period(k).from + period(k).to) / 2, here.tick.sampled_time);
    return std::exchange(here.rates, rates) != rates || (here.tick.opens_period && here.tick.period == 0);
  }

  template <class Field>
  [[nodiscard]] Real each_lane(Field&& field) const {
    return gather<Real>([&](std::size_t k) { return field(lanes_[k]); });
  }

  void load_weights() {
    stepper_.weights = {each_lane([](const Lane& l) { return l.tick.stage.implicit_weight; }),
                        each_lane([](const Lane& l) { return l.tick.stage.explicit_weight; }),
                        each_lane([](const Lane& l) { return l.tick.stage.current; }),
                        each_lane([](const Lane& l) { return l.tick.stage.previous; })};
    span_ = each_lane([](const Lane& l) { return l.tick.span; });
  }

  void assemble() {
    growth_ = each_lane([](const Lane& l) { return l.rates.growth; });
    discount_ = each_lane([](const Lane& l) { return l.rates.discount; });
    Real variance = each_lane([](const Lane& l) { return square(l.rates.vol); });
    Real growth = Frame::moves ? Real(0.0) : growth_;
    Real discount = Frame::moves ? Real(0.0) : discount_;
    Real lumped = 0.0;  // a discount that bypasses the mass matrix, as a term's own source does
    if constexpr (has_term) term_.adjust(variance, growth, discount, lumped);
    const bool upwinds = layout(0).upwinds;
    for (std::size_t i = 1; i + 1 < size_; ++i) {
      if constexpr (P::is_local) variance = local_variance(i);
      Stencil<Real>& row = stepper_.generator[i];
      row = parts_[i].row(upwinds ? max(variance, parts_[i].least_variance(growth)) : variance, growth);
      if constexpr (Space::has_mass) {
        row = row + -discount * stepper_.mass[i];
      } else {
        row.centre -= discount;
      }
      if constexpr (has_term) row.centre -= lumped;
    }
  }

  [[nodiscard]] Real local_variance(std::size_t i) const {
    return square(gather<Real>([&](std::size_t k) {
      const Lane& here = lanes_[k];
      return k < used_ ? here.task.problem->vol(lane(spots_[i], k), here.rates) : 0.0;
    }));
  }

  /// The heat transform has no discounting of its own.
  void discount_earlier_values() {
    const Real decay = exp(-discount_ * span_);
    stepper_.weights.current *= decay;
    stepper_.weights.explicit_weight *= decay;
    stepper_.weights.previous *= decay * std::exchange(last_decay_, decay);
  }

  /// The drift of ln S that the nodes' spots follow.
  [[nodiscard]] double frame_drift(std::size_t k) const {
    return Frame::moves ? lanes_[k].rates.growth - 0.5 * square(lanes_[k].rates.vol) : layout(k).frame_drift;
  }

  void move_frame() {
    frame_ *= exp(-gather<Real>([&](std::size_t k) { return k < used_ ? frame_drift(k) : 0.0; }) * span_);
    for (std::size_t k = 0; k < used_; ++k) {
      if (lanes_[k].exercisable && frame_drift(k) * lanes_[k].tick.span != 0) set_obstacle(k);
    }
  }

  /// dV/dt from the last three stages, less the mesh's own motion.
  void read_thetas(std::size_t k) {
    const Lane& here = lanes_[k];
    const double last = here.tick.span;
    const double before = here.span_before;
    const double bend = before > 0 ? last / (last + before) : 0;
    const double earlier_weight = before > 0 ? bend / before : 0;
    const double drift = frame_drift(k);
    profile_.thetas.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      const double current = lane(stepper_.current[node(k, i)], k);
      const double previous = lane(stepper_.previous[node(k, i)], k);
      profile_.thetas[i] = (current - profile_.values[i]) * ((1 + bend) / last) - (previous - current) * earlier_weight;
      if (may_move && drift != 0) {
        profile_.thetas[i] -=
            drift * profile_.spots[i] * interpolate_near(profile_.spots, profile_.values, profile_.spots[i], 3).slope;
      }
    }
  }

  const Method* method_ = nullptr;
  std::size_t size_ = 0, used_ = 0, busy_ = 0;
  std::array<Lane, lane_count<Real>> lanes_;
  std::vector<Real> nodes_, spots_;  // the spots are those at expiry; frame_ times them are those now
  std::vector<NodeOperator<Real>> parts_;
  Stepper<Real, Space::has_mass, has_term> stepper_;
  std::array<MeshEnd<Real>, 2> ends_;
  Real growth_ = 0.0, discount_ = 0.0, span_ = 0.0, frame_ = 1.0, last_decay_ = 1.0;
  Term term_;
  Profile profile_;
  PiecewiseCubic after_;
};

}  // namespace freebound::detail
