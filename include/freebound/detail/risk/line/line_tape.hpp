#pragma once

// What the adjoint of the one-dimensional grid must remember of a solve. Each stage is the linear system
//
//     (M - implicit_weight L) u = M (current u0 + previous u1) + explicit_weight L u0,
//
// at the nodes that are free. The others are "stopped": they rest on the floor or the cap, or lie beyond a barrier.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/grids/line/grid_plan.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// A run of stopped nodes.
struct StoppedRun {
  std::size_t first, end;
  double barrier = unset;  ///< if the nodes lie beyond a barrier, its level
};

/// A free node beside a boundary that lies short of the next node. A change in the value vanishes at the boundary, so
/// it is as if the next node changed by -ratio times as much as this one.
struct Ghost {
  std::size_t node;
  bool is_below;
  double ratio;
};

/// One stage. Its nodes are in ascending order, and it refers to its tape's lists by position.
struct TapedStage {
  struct End {
    EdgeRule<double> rule;
    grid::Line<double> asymptote;
    bool rests;  ///< on the floor or the cap, which then replaces the asymptote
  };

  grid::Tick tick;
  pde::Coefficients given, uniform;  ///< the equation's own, and with what its jumps add
  double lumped;                     ///< a further rate of discount, which the mass matrix does not multiply
  std::array<End, 2> ends;
  std::size_t values, current, variances;
  std::size_t first_run, end_run, first_ghost, end_ghost;
};

class LineTape final : public grid::StageObserver {
  using Stepper = grid::Stepper<double>;

 public:
  /// Rows of nodes are kept this many doubles apart beyond their length, so that SIMD loads may run past them.
  static constexpr std::size_t padding = register_width + 1;

  /// Empties the tape, for a solve with so many nodes and about so many stages.
  void start(const pde::Equation& equation, std::size_t nodes, double stages) {
    equation_ = &equation;
    size_ = nodes;
    is_nodal_ = equation.differential->nodal() != pde::Operator::Nodal::none;
    stages_.clear();
    runs_.clear();
    ghosts_.clear();
    rows_.assign(padding, 0.0);
    const auto rows = static_cast<std::size_t>(stages) * (is_nodal_ ? 2 : 1) + 2 * equation.periods.size() + 2;
    rows_.reserve(rows * (nodes + padding));
  }

  void show(const grid::SolvedStage& solved) override {
    const Stepper& stepper = solved.stepper;
    is_flipped_ = solved.generator.states.front() > solved.generator.states.back();
    term_ = solved.outermost_term;
    if (stages_.empty()) {
      places_ = solved.generator.places;
      states_ = solved.generator.states;
      for (Array<double>* nodes : {&places_, &states_})
        std::reverse(nodes->begin(), is_flipped_ ? nodes->end() : nodes->begin());
    }
    TapedStage stage{};
    stage.tick = solved.tick;
    const auto [variance, drift, discount] = solved.generator.uniform();
    stage.uniform = stage.given = {variance, drift, discount};
    if (term_ != nullptr) stage.lumped = term_->adjust(stage.uniform);
    stage.current = solved.tick.opens_period ? keep([u0 = stepper.current.data()](std::size_t i) { return u0[i]; })
                                             : stages_.back().values;
    stage.values = keep([u = stepper.values.data()](std::size_t i) { return u[i]; });
    if (is_nodal_) stage.variances = keep([&](std::size_t i) { return solved.generator.variance_at(i); });
    for (std::size_t side = 0; side < 2; ++side) {
      const Edge<double>& edge = solved.edges[side];
      const std::size_t outer = side * (size_ - 1);
      const bool rests =
          edge.value == stepper.floor[outer] || (!stepper.cap.empty() && edge.value == stepper.cap[outer]);
      stage.ends[is_flipped_ ? 1 - side : side] = {
          stepper.edges[side], {edge.value - edge.slope * edge.spot, edge.slope}, rests};
    }
    stage.first_run = runs_.size();
    stage.first_ghost = ghosts_.size();
    const pde::Period& period = equation_->periods[solved.tick.period];
    if (period.has_obstacle) find_exercise(stepper, period.live);
    if (period.has_held_states()) find_held(period.live);
    stage.end_run = runs_.size();
    stage.end_ghost = ghosts_.size();
    stages_.push_back(stage);
  }

  [[nodiscard]] const pde::Equation& equation() const { return *equation_; }
  [[nodiscard]] Span<const double> places() const { return places_; }
  [[nodiscard]] Span<const double> states() const { return states_; }
  /// From expiry back to today.
  [[nodiscard]] Span<const TapedStage> stages() const { return stages_; }

  [[nodiscard]] Span<const double> row(std::size_t start) const { return {&rows_[start], size_}; }
  /// Returns a stage's variance at each node, or null if that is the same at all.
  [[nodiscard]] const double* variances(const TapedStage& stage) const {
    return is_nodal_ ? &rows_[stage.variances] : nullptr;
  }
  [[nodiscard]] Span<const StoppedRun> runs(const TapedStage& stage) const {
    return Span<const StoppedRun>(runs_).subspan(stage.first_run, stage.end_run - stage.first_run);
  }
  [[nodiscard]] Span<const Ghost> ghosts(const TapedStage& stage) const {
    return Span<const Ghost>(ghosts_).subspan(stage.first_ghost, stage.end_ghost - stage.first_ghost);
  }

  /// The solve's outermost Term, which lasts as long as its Solver does, and whether that has the nodes in descending
  /// order.
  [[nodiscard]] grid::Term* term() const { return term_; }
  [[nodiscard]] bool is_flipped() const { return is_flipped_; }

 private:
  [[nodiscard]] std::size_t ascending(std::size_t i) const { return is_flipped_ ? size_ - 1 - i : i; }

  template <std::invocable<std::size_t> At>
  std::size_t keep(const At& at) {
    const std::size_t start = rows_.size();
    rows_.resize(start + size_ + padding);
    double* const row = &rows_[start];
    for (std::size_t i = 0, size = size_; i < size; ++i) row[i] = at(i);
    if (is_flipped_) std::reverse(row, row + size_);
    return start;
  }

  void find_exercise(const Stepper& stepper, const Interval& live) {
    const double* const values = stepper.values.data();
    const double* const floor = stepper.floor.data();
    const double* const cap = stepper.cap.empty() ? nullptr : stepper.cap.data();
    const auto is_stopped = [&](std::size_t i) {
      return values[i] <= floor[i] || (cap != nullptr && values[i] >= cap[i]);
    };
    for (std::size_t first = 1, last = size_ - 1; first < last; ++first) {
      if (!is_stopped(first)) continue;
      std::size_t end = first + 1;
      while (end < last && is_stopped(end)) ++end;
      const auto [low, high] = std::minmax({ascending(first), ascending(end - 1)});
      // Nodes beyond a barrier are given their values, and find_held() lists them.
      if (live.holds(states_[low]) || live.holds(states_[high])) runs_.push_back({low, high + 1});
      if (stepper.has_sub_cell > 0 && first > 2) add_ghost(stepper, first - 1, first);
      if (stepper.has_sub_cell > 0 && end + 1 < last) add_ghost(stepper, end, end - 1);
      first = end;
    }
  }

  /// If the boundary lies the share t of a cell from the free node, the gap there is full t^2, and the node's equation
  /// has a source of full (1 - t)^2 times the weight of its neighbour (see detail/fd/sub_cell.hpp).
  void add_ghost(const Stepper& stepper, std::size_t free, std::size_t stopped) {
    if (stepper.floor[stopped] == 0) return;
    const Row<double> row = Stepper::Rows(stepper)(free - 1);
    const double source = excess_of<double>(row, stepper.values, free);
    const Stencil<double>& weights = stepper.generator[free];
    const double pull = stepper.weights.implicit_weight * (stopped < free ? weights.lower : weights.upper);
    const double gap = stepper.values[free] - stepper.floor[free];
    if (source > 0 && pull > 0 && gap > 0)
      ghosts_.push_back({ascending(free), ascending(stopped) < ascending(free), std::sqrt(source / (pull * gap))});
  }

  void find_held(const Interval& live) {
    std::size_t first = 1;
    std::size_t end = size_ - 1;
    while (first < end && states_[first] <= live.low) ++first;
    while (first < end && states_[end - 1] >= live.high) --end;
    if (first > 1) {
      runs_.push_back({1, first, live.low});
      ghosts_.push_back({first, true, (live.low - states_[first - 1]) / (states_[first] - live.low)});
    }
    if (end < size_ - 1) {
      runs_.push_back({end, size_ - 1, live.high});
      ghosts_.push_back({end - 1, false, (states_[end] - live.high) / (live.high - states_[end - 1])});
    }
  }

  const pde::Equation* equation_ = nullptr;
  std::size_t size_ = 0;
  bool is_nodal_ = false, is_flipped_ = false;
  grid::Term* term_ = nullptr;
  Array<double> places_, states_;
  Array<TapedStage> stages_;
  Array<double> rows_;
  Array<StoppedRun> runs_;
  Array<Ghost> ghosts_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
