#pragma once

// The time loop of the one-dimensional grid. It steps an equation back from expiry to today, one stage (linear solve)
// at a time, and applies dividends, fixings and other events on their dates. A period is the time between two dates.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/grids/line/discretisation.hpp"
#include "freebound/detail/grids/line/generator.hpp"
#include "freebound/detail/grids/line/thetas.hpp"
#include "freebound/detail/pde/time_slice.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// One stage of a solve, once it is done. A lane that is exercised at high states has its nodes in descending order.
struct SolvedStage {
  const Tick& tick;
  const Stepper<double>& stepper;
  const Generator<double>& generator;
  const std::array<Edge<double>, 2>& edges;
  Term* outermost_term;
};

/// Is shown each stage of a solve on one lane, as the adjoint must be.
class StageObserver {
 public:
  virtual ~StageObserver() = default;
  virtual void show(const SolvedStage& stage) = 0;
  /// May replace the variances that depend on the state, for the next stage. Returns whether it did.
  virtual bool replaces(Span<double> /*variances*/) { return false; }
};

/// One solve, from expiry back to today.
struct Task {
  const Discretisation* discretisation = nullptr;
  Bump bump{};
  std::size_t extra_steps_factor = 1;       ///< multiplies the number of time steps
  const PiecewiseCubic* coupled = nullptr;  ///< the coupled equation's values, which the caller keeps a stage ahead
  bool is_observed = false;                 ///< The early-exercise solver's residuals are wanted.
  StageObserver *observer = nullptr, *coupled_observer = nullptr;
  const pde::Conditions* conditions = nullptr;  ///< If set, these replace the equation's own.
};

/// Steps one equation in each lane, that is, each SIMD slot of Real. A `double` has one lane.
///
/// Lanes share only the number of nodes. Each has its own mesh, time steps and dates, so no result depends on another
/// lane. A lane that is exercised at high states is stored in reverse order, so that one direction of the
/// Brennan-Schwartz sweep serves both puts and calls. start() allocates the loop's arrays, so that the steps need not.
template <Lanes Real>
class TimeLoop {
 public:
  /// Loads at most one task into each lane. All their meshes must have the same number of cells at this refinement
  /// level. A later step throws OutOfWork if the passes over the mesh exceed `most_passes`.
  void start(const AnyGrid& method, const Kernels<Real>& kernels, const ExtraTerms& terms, Span<const Task> tasks,
             std::size_t level, double most_passes) {
    method_ = &method;
    kernels_ = &kernels;
    busy_ = used_ = tasks.size();
    const Discretisation& first = *tasks.front().discretisation;
    allocate(first.cells(level) + 1, first.equation());
    stepper_.passes = {.most = most_passes};
    stepper_.measures_residual = method.solver_is_inexact || tasks.front().is_observed;
    stepper_.residual = 0;
    for (std::size_t k = 0; k < used_; ++k) load(k, tasks[k], level);
    if (has_obstacle_ && (method.solver_keeps_rows || !stepper_.starts_at_first_node)) stepper_.reserve_rows();
    for (std::size_t k = used_; k < lane_count<Real>; ++k) copy_mesh_to_idle_lane(k);
    kernels.discretise(generator_.places, generator_.states, method.chain_rule(slice_.metric), generator_.parts.data(),
                       method.has_mass ? stepper_.mass.data() : nullptr);
    if constexpr (std::same_as<Real, double>) {
      const double steps = first.steps(level) * static_cast<double>(tasks.front().extra_steps_factor);
      const Term::Setting setting{equation(0), tasks.front().bump,           generator_.states,    generator_.parts,
                                  stepper_,    equation(0).expiry() / steps, tasks.front().coupled};
      for (std::size_t j = 0; j < terms_.size(); ++j)
        terms_[j] = j < terms.count ? terms.makers[j](setting) : Owned<Term>();
    }
  }

  [[nodiscard]] bool done() const { return busy_ == 0; }
  [[nodiscard]] double passes() const { return stepper_.passes.done; }
  /// Returns the early-exercise solver's iterations so far.
  [[nodiscard]] std::size_t iterations() const { return stepper_.passes.iterations; }
  /// Returns the sum of its residuals since the last call, which are measured only if they are needed.
  double take_residual() { return std::exchange(stepper_.residual, 0); }

  /// Takes the next stage in every lane.
  void step() {
    stepper_.rotate();
    bool is_stale = false;
    for (std::size_t k = 0; k < used_; ++k) is_stale |= begin_stage(k);
    load_weights();
    if (is_stale) generator_.assemble(stepper_, ends_, method_->is_heat, terms_[0].get());
    if (is_stale && method_->is_heat && !method_->moves) generator_.tilt(stepper_);
    if (method_->is_heat) discount_earlier_values();
    if (is_moving_) frame_ *= exp(-frame_drift() * span_);
    for (std::size_t k = 0; k < used_; ++k) {
      if (lanes_[k].has_new_obstacles) read_obstacles(k);
    }
    generator_.advance(ends_, span_);
    const Real previous_weight = stepper_.weights.previous;
    if (!flows_.empty()) add_flow();
    for (std::size_t side = 0; side < 2; ++side) {
      edges_[side] = ends_[side].edge(generator_.states, frame_, stepper_, !method_->own.is_textbook);
      stepper_.edges[side] =
          ends_[side].rule(kernels_->edge_rule(method_->boundary, edges_[side]), edges_[side], stepper_);
    }
    if (method_->own.has_ends() && !method_->own.is_textbook) mend_ends();
    solve_within_term(0);
    if (!flows_.empty()) {
      std::swap(stepper_.previous, flows_);
      stepper_.weights.previous = previous_weight;
    }
    if constexpr (std::same_as<Real, double>) {
      if (StageObserver* const observer = lanes_[0].task.observer)
        observer->show({lanes_[0].tick, stepper_, generator_, edges_, terms_[0].get()});
    }
  }

  /// Applies the events on any dates that the last stage reached, and calls finished(k) for each lane k that has just
  /// reached today.
  void settle(FunctionRef<void(std::size_t)> finished) {
    for (std::size_t k = 0; k < used_; ++k) {
      Lane& lane = lanes_[k];
      lane.decided = {};
      if (!lane.tick.closes_period) continue;
      if (lane.clock.done()) {
        finished(k);
        --busy_;
      } else if (period(k).ends_with_event) {
        pass_date(k);
      }
    }
  }

  [[nodiscard]] const Tick& tick(std::size_t k) const { return lanes_[k].tick; }

  /// Returns the exercise boundaries of a decision made in lane k on the date that settle() has just applied.
  [[nodiscard]] ExerciseBoundaries decided(std::size_t k) const { return lanes_[k].decided; }

  /// Returns lane k's current values, and its thetas once it has reached today. The next call overwrites them.
  const pde::TimeSlice& slice(std::size_t k) {
    const Lane& here = lanes_[k];
    slice_.metric = equation(k).axis.metric;
    slice_.has_sub_cell = here.task.discretisation->has_sub_cell();
    slice_.is_crowded = equation(k).axis.is_crowded();
    slice_.obstacles_move = equation(k).conditions->obstacles_move;
    read(k, generator_.states, true, slice_.states);
    for (std::size_t i = 0; is_moving_ && i < size_; ++i) slice_.states[i] *= lane(frame_, k);
    read(k, stepper_.values, true, slice_.values);
    read(k, stepper_.floor, here.has_obstacle, slice_.floor);
    read(k, stepper_.cap, here.has_obstacle && !stepper_.cap.empty(), slice_.cap);
    if (method_->has_free_ends()) slice_.bound_ends();
    slice_.thetas.clear();
    if (!here.clock.done()) return slice_;
    read_thetas(k);
    slice_.keep_within(period(k).live);
    return slice_;
  }

  /// Asks the equation again for the values at its Dirichlet ends.
  void refresh_ends(std::size_t k) {
    const pde::Axis& axis = equation(k).axis;
    for (std::size_t side = 0; side < 2; ++side) {
      const bool is_given = axis.ends[side] == pde::End::dirichlet;
      ends_[lanes_[k].flipped ? 1 - side : side].set_kind(
          k, axis.ends[side],
          is_given ? equation(k).conditions->boundary_value(axis.end(side), lanes_[k].task.coupled) : 0);
    }
  }

 private:
  struct Lane {
    Task task{};
    Clock clock;
    Tick tick;
    double span_before = 0;  // the length of the stage before, or 0 if a date came between
    ExerciseBoundaries decided;
    bool flipped = false, has_obstacle = false, has_new_obstacles = false;
    bool coefficients_vary = false, obstacles_vary = false;  // with time, within a period
  };

  [[nodiscard]] const pde::Equation& equation(std::size_t k) const { return lanes_[k].task.discretisation->equation(); }
  [[nodiscard]] const pde::Conditions& conditions(std::size_t k) const {
    return lanes_[k].task.conditions != nullptr ? *lanes_[k].task.conditions : *equation(k).conditions;
  }
  [[nodiscard]] const pde::Period& period(std::size_t k) const { return equation(k).periods[lanes_[k].tick.period]; }
  [[nodiscard]] std::size_t node(std::size_t k, std::size_t i) const { return lanes_[k].flipped ? size_ - 1 - i : i; }

  void read(std::size_t k, const Array<Real>& from, bool is_wanted, Array<double>& to) const {
    to.resize(is_wanted ? size_ : 0);
    for (std::size_t i = 0; i < to.size(); ++i) to[i] = lane(from[node(k, i)], k);
  }

  void write(std::size_t k, const Array<double>& from, Array<Real>& to) const {
    for (std::size_t i = 0; i < size_; ++i) set_lane(to[node(k, i)], k, from[i]);
  }

  void allocate(std::size_t size, const pde::Equation& like) {
    size_ = size;
    stepper_.resize(size, method_->has_mass);
    stepper_.floor.assign(size, pde::no_obstacle);
    stepper_.cap.assign(like.conditions->has_cap ? size : 0, -pde::no_obstacle);
    stepper_.starts_at_first_node = true;
    flows_.assign(like.conditions->has_flow ? size : 0, 0.0);
    generator_.resize(size, like.differential->nodal());
    for (auto* array : {&slice_.values, &slice_.thetas, &slice_.floor}) array->reserve(size + register_width);
    slice_.metric = like.axis.metric;
    later_.reserve(size);
    lanes_.fill({});
    ends_ = {{{0, 1, 2}, {size - 1, size - 2, size - 3}}};
    has_obstacle_ = false;
    is_moving_ = method_->moves || like.axis.frame_drift != 0;
    frame_ = last_decay_ = 1.0;
  }

  void load(std::size_t k, const Task& task, std::size_t level) {
    const pde::Equation& given = task.discretisation->equation();
    Lane& lane = lanes_[k];
    lane.task = task;
    lane.clock =
        task.discretisation->clock(*method_, task.discretisation->steps_factor(level) * task.extra_steps_factor);
    // A textbook's iterations sweep from low spots to high, even for a call.
    lane.flipped = given.region == pde::Region::high && !(method_->own.is_textbook && method_->solver_keeps_rows);
    lane.coefficients_vary = given.differential->varies_in_time;
    lane.obstacles_vary = given.conditions->obstacles_move || is_moving_;
    has_obstacle_ |= given.region != pde::Region::nowhere;
    // A free end can lift the value off the floor, and exercise then starts further in.
    stepper_.starts_at_first_node &=
        given.region == pde::Region::nowhere ||
        (!method_->has_free_ends() && given.region == (lane.flipped ? pde::Region::high : pde::Region::low));
    set_lane(stepper_.scale, k, given.scale);
    task.discretisation->mesher().fill(level, slice_.values, slice_.states);
    write(k, slice_.values, generator_.places);
    write(k, slice_.states, generator_.states);
    lane.decided = conditions(k).terminal(slice_.states, slice_.values);
    take_values(k);
  }

  /// An unused lane holds zeros and takes steps of zero length, but it still needs a valid mesh.
  void copy_mesh_to_idle_lane(std::size_t k) {
    for (std::size_t i = 0; i < size_; ++i) {
      set_lane(generator_.places[i], k, lane(generator_.places[i], 0));
      set_lane(generator_.states[i], k, lane(generator_.states[i], 0));
    }
  }

  void pass_date(std::size_t k) {
    Lane& here = lanes_[k];
    const auto apply = [&](const PiecewiseCubic& later, Span<const double> states, Span<double> values) {
      const PiecewiseCubic& coupled = here.task.coupled != nullptr ? *here.task.coupled : later;
      return conditions(k).step(here.tick.period, states, {later, coupled}, values);
    };
    const std::size_t own_ends = method_->own.has_ends() && !equation(k).conditions->reads_far_states ? 2 : 0;
    std::array<Line<double>, 2> asymptotes;
    for (std::size_t side = 0; side < own_ends; ++side)
      asymptotes[side] =
          ends_[side].asymptote_across_date(k, generator_.states, [&](auto&&... parts) { apply(parts...); });
    slice(k);
    later_.fit(slice_.states, slice_.values, equation(k).axis.peaks);
    here.decided = apply(later_, slice_.states, slice_.values);
    take_values(k);
    for (std::size_t side = 0; side < own_ends; ++side) ends_[side].set_asymptote(k, asymptotes[side]);
  }

  /// Sets a lane's values to those in slice_.
  void take_values(std::size_t k) {
    for (double& value : slice_.values) value += method_->own.is_textbook ? 0 : tail_dust;
    write(k, slice_.values, stepper_.values);
    refresh_ends(k);
    for (MeshEnd<Real>& end : ends_) end.restart(k, generator_.states, lane(frame_, k), stepper_.values);
  }

  void read_obstacles(std::size_t k) {
    const StridedOutput floor = lane_of(stepper_.floor, k);
    const StridedOutput cap = stepper_.cap.empty() ? StridedOutput{} : lane_of(stepper_.cap, k);
    if (lanes_[k].has_obstacle) {
      return conditions(k).obstacles(generator_.states_of(k, lane(frame_, k)), period(k).inside(lanes_[k].tick.time),
                                     floor, cap);
    }
    for (std::size_t i = 0; i < size_; ++i) floor[i] = pde::no_obstacle;
    for (std::size_t i = 0; i < stepper_.cap.size(); ++i) cap[i] = -pde::no_obstacle;
  }

  /// A running payment enters a stage just as the earlier values do, through the mass matrix. So for the length of the
  /// solve, the older of those is replaced by its sum with what the stage pays.
  FREEBOUND_NOINLINE void add_flow() {
    Weights<Real>& weights = stepper_.weights;
    const Real lag = each_lane([](const Lane& l) { return l.tick.sampled_time - l.tick.time; });
    const Real frame = is_moving_ ? frame_ * exp(frame_drift() * lag) : frame_;
    for (std::size_t k = 0; k < used_; ++k) {
      read(k, generator_.states, true, slice_.states);
      for (double& state : slice_.states) state *= lane(frame, k);
      slice_.values.make_room(size_);
      conditions(k).flow(slice_.states, period(k).inside(lanes_[k].tick.sampled_time), slice_.values);
      write(k, slice_.values, flows_);
    }
    for (MeshEnd<Real>& end : ends_) end.add_flow(generator_.states, frame, flows_, span_);
    Real paid_for =
        each_lane([](const Lane& l) { return l.tick.stage.implicit_weight + l.tick.stage.explicit_weight; });
    if (method_->is_heat) paid_for *= exp(-generator_.heat_decay(method_->moves) * lag);
    for (std::size_t i = 0; i < size_; ++i) flows_[i] = paid_for * flows_[i] + weights.previous * stepper_.previous[i];
    std::swap(stepper_.previous, flows_);
    weights.previous = 1.0;
  }

  /// Advances lane k's clock by one stage, and returns whether its coefficients have changed.
  bool begin_stage(std::size_t k) {
    Lane& here = lanes_[k];
    here.span_before = here.tick.closes_period ? 0 : here.tick.span;
    const bool is_idle = here.clock.done();
    here.tick = is_idle ? Tick{.period = here.tick.period} : here.clock.next();
    here.has_new_obstacles = here.has_obstacle && here.obstacles_vary && !is_idle;
    if (here.tick.opens_period || here.tick.closes_period) {
      const bool is_onset = here.tick.closes_period && period(k).ends_at_onset;
      set_lane(stepper_.has_sub_cell, k, here.task.discretisation->has_sub_cell() && !is_onset ? 1 : 0);
    }
    if (here.tick.opens_period)
      here.has_new_obstacles |= std::exchange(here.has_obstacle, period(k).has_obstacle) != here.has_obstacle;
    if constexpr (std::same_as<Real, double>) {
      if (here.task.observer != nullptr && here.task.observer->replaces(generator_.variances())) {
        generator_.read_uniform(k, equation(k), {period(k), here.tick.sampled_time}, here.task.bump);
        return true;
      }
    }
    const bool is_stale =
        (here.coefficients_vary && !is_idle) || (here.tick.opens_period && period(k).has_new_coefficients);
    if (is_stale) generator_.read_for(k, equation(k), here.tick, here.clock.steps_factor(), here.task.bump);
    return is_stale;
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

  /// Solves the stage by nested iterations. Each Term (jumps, a cap and so on) calls the next, and the last calls the
  /// tridiagonal solve.
  void solve_within_term(std::size_t term) {
    if constexpr (std::same_as<Real, double>) {
      if (term < terms_.size() && terms_[term])
        return terms_[term]->solve(lanes_[0].tick, edges_, [&] { solve_within_term(term + 1); });
    }
    stepper_.passes.add(1);
    if (has_obstacle_)
      kernels_->solve_above_floor(method_->solver, stepper_);
    else
      stepper_.solve();
    stepper_.set_ends(!method_->has_free_ends());
  }

  /// Makes the values that a period starts from obey the ends' conditions, for the reason that Stepper::set_ends gives.
  void mend_ends() {
    const Real opens = each_lane([](const Lane& l) { return l.tick.opens_period ? 1.0 : 0.0; });
    for (std::size_t side = 0; side < 2; ++side) {
      Real& outermost = stepper_.current[ends_[side].outer];
      outermost = select(opens > 0.0, stepper_.end_value(side, stepper_.current), outermost);
    }
  }

  /// The heat equation has no discounting term, so under HeatTransform the earlier values are discounted instead.
  void discount_earlier_values() {
    const Real decay = exp(-generator_.heat_decay(method_->moves) * span_);
    stepper_.weights.current *= decay;
    stepper_.weights.explicit_weight *= decay;
    stepper_.weights.previous *= decay * std::exchange(last_decay_, decay);
  }

  /// Returns the drift of ln x that the nodes follow. An equation that sets its own `frame_drift` is always solved
  /// alone, so lane 0 speaks for all.
  [[nodiscard]] Real frame_drift() const {
    return method_->moves ? generator_.log_drift() : Real(equation(0).axis.frame_drift);
  }

  void read_thetas(std::size_t k) {
    const Lane& here = lanes_[k];
    const ThetaRule rule(here.tick, here.span_before, here.task.discretisation->is_one_leg(*method_));
    slice_.thetas.resize(size_);
    for (std::size_t i = 0; i < size_; ++i)
      slice_.thetas[i] =
          rule(slice_.values[i], lane(stepper_.current[node(k, i)], k), lane(stepper_.previous[node(k, i)], k));
    remove_mesh_motion(slice_, lane(frame_drift(), k));
  }

  const AnyGrid* method_ = nullptr;
  const Kernels<Real>* kernels_ = nullptr;
  std::size_t size_ = 0, used_ = 0, busy_ = 0;
  bool has_obstacle_ = false, is_moving_ = false;
  std::array<Lane, lane_count<Real>> lanes_;
  Generator<Real> generator_;
  Stepper<Real> stepper_;
  std::array<MeshEnd<Real>, 2> ends_;
  std::array<Edge<Real>, 2> edges_{};
  Array<Real> flows_;  // empty unless the contracts have a running payment
  Real span_ = 0.0, last_decay_ = 1.0;
  Real frame_ = 1.0;  // the factor by which a moving mesh has scaled the states since expiry
  std::array<Owned<Term>, 2> terms_;
  pde::TimeSlice slice_;
  PiecewiseCubic later_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
