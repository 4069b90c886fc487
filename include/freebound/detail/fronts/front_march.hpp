#pragma once

// Front fixing and front tracking for any American call or put with one exercise boundary (the "front"). Both step a
// pde::Equation back from expiry, and find the boundary within each step from smooth pasting. Front fixing moves the
// mesh so that it starts on the boundary. Front tracking keeps the mesh still, and places a marker for the boundary
// between two nodes.
//
// The equation may have curves, dividends and a local volatility. Under front tracking it may also have barriers, jumps
// or a variance that depends on gamma. The boundary may vanish and come back. MarchPlan drives this; front_solver.hpp
// has the case of constant coefficients.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/fd/marker.hpp"
#include "freebound/detail/fronts/front_operator.hpp"
#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/line/mesher.hpp"
#include "freebound/detail/numerics/roots.hpp"
#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/time_slice.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Chooses between front fixing and front tracking, and describes the payoff.
struct FrontRule {
  bool fixes;   ///< true for front fixing, and false for front tracking
  double side;  ///< 1 for a call, -1 for a put
  double strike;
  NonlocalMaker make_nonlocal = nullptr;
};

/// Steps the value and the boundary back in time together. Under front fixing, no stage may have an explicit part.
class FrontMarch {
 public:
  double solves = 0;
  /// Under front fixing, where the mesh started at each step. A cut is the number of cells of the base mesh, not
  /// necessarily whole, that lie in the exercise region.
  Array<double> cuts;

  /// Keeps a reference to `equation`, and to `repeated_cuts`. `level` picks one of the mesher's nested meshes as the
  /// base mesh. A bumped march repeats the cuts of the unbumped one: by smooth pasting that changes its value only at
  /// second order, and it keeps the mesh's own error out of vega and rho.
  FrontMarch(const pde::Equation& equation, const FrontRule& rule, const grid::Mesher& mesher, std::size_t level,
             const Bump& bump = {}, Span<const double> repeated_cuts = {})
      : equation_(equation),
        rule_(rule),
        repeated_cuts_(repeated_cuts),
        size_(mesher.cells(level) + 1),
        base_states_(states_of(mesher, level, base_places_)),
        operator_(equation, bump, base_states_, rule.make_nonlocal) {
    Array<double> indices(size_);
    for (std::size_t k = 0; k < size_; ++k) indices[k] = static_cast<double>(k);
    place_at_.fit(indices, base_places_);
    history_.resize(size_);
    work_.resize(size_);
    current_ = {base_states_, base_states_};
    equation.conditions->terminal(base_states_, current_.values);
    restart();
  }

  /// The exercise boundary, or NaN while there is none.
  [[nodiscard]] double boundary() const { return current_.boundary; }

  void step(const grid::Tick& tick) {
    const pde::Period& period = equation_.periods[tick.period];
    if (!(rule_.fixes && period.has_obstacle && fix(tick))) track(tick, period.has_obstacle && !rule_.fixes);
    const double implicit_weight = tick.stage.implicit_weight;
    for (std::size_t i = 0; i < size_; ++i) {
      thetas_[i] = implicit_weight > 0 ? (history_[i] - next_.values[i]) / implicit_weight
                                       : (current_.values[i] - next_.values[i]) / tick.span;
      if (period.has_obstacle) next_.values[i] = at_least(exercised(next_.states[i]), next_.values[i]);
    }
    std::swap(previous_, current_);
    std::swap(current_, next_);
    if (rule_.fixes) current_.curve.fit(current_.states, current_.values);
  }

  /// Applies the event, such as a dividend, with which a period ends.
  void pass_date(std::size_t period) {
    Array<double> values = current_.values;
    for (std::size_t i = 0; rule_.fixes && i < size_; ++i) values[i] = value_in(current_, base_states_[i]);
    PiecewiseCubic later;
    later.fit(base_states_, values);
    equation_.conditions->step(period, base_states_, {later}, values);
    current_ = {base_states_, std::move(values)};
    restart();
  }

  /// Returns the solution at the boundary, at the nodes where the option is held, and at one point in the exercise
  /// region.
  [[nodiscard]] pde::TimeSlice slice() const {
    constexpr double closest = 0.05;  // in cells; a node nearer to the boundary would spoil an interpolation
    const double boundary = current_.boundary;
    pde::TimeSlice result;
    const auto add = [&](double state, double value, double theta) {
      result.states.push_back(state);
      result.values.push_back(value);
      result.thetas.push_back(theta);
      if (is_finite(boundary)) result.floor.push_back(std::max(exercised(state), 0.0));
    };
    if (is_finite(boundary) && rule_.side < 0) {
      for (const double state : {boundary / 2, boundary}) add(state, exercised(state), 0);
    }
    for (std::size_t i = 0; i < size_; ++i) {
      const Array<double>& states = current_.states;
      const double cell = states[std::max<std::size_t>(i, 1)] - states[std::max<std::size_t>(i, 1) - 1];
      if (!is_finite(boundary) || rule_.side * (boundary - states[i]) > closest * cell)
        add(states[i], current_.values[i], thetas_[i]);
    }
    if (is_finite(boundary) && rule_.side > 0) {
      for (const double state : {boundary, 2 * boundary}) add(state, exercised(state), 0);
    }
    return result;
  }

 private:
  struct Layer {
    Array<double> states, values;
    double boundary = unset;
    PiecewiseCubic curve{};      // interpolates the values, under front fixing
    std::size_t first_free = 0;  // the arguments of substitute_from that gave the values
    double ghost = 0;
  };

  static Array<double> states_of(const grid::Mesher& mesher, std::size_t level, Array<double>& places) {
    Array<double> states;
    mesher.fill(level, places, states);
    return states;
  }

  /// The payoff, continued past the strike.
  [[nodiscard]] double exercised(double state) const { return rule_.side * (state - rule_.strike); }
  /// The index of the k-th node, counting from the end of the mesh at which the option is exercised.
  [[nodiscard]] std::size_t node(std::size_t k) const { return rule_.side < 0 ? k : size_ - 1 - k; }

  [[nodiscard]] double value_in(const Layer& layer, double state) const {
    return is_finite(layer.boundary) && rule_.side * (state - layer.boundary) >= 0 ? exercised(state)
                                                                                   : layer.curve(state);
  }

  void restart() {
    if (rule_.fixes) current_.curve.fit(current_.states, current_.values);
    previous_ = current_;
    thetas_.assign(size_, 0.0);
  }

  /// Lays out the next mesh, and the earlier layers' contribution at its nodes. The mesh is the base mesh, squeezed
  /// linearly in the node index into the part that lies beyond `cut` cells.
  void lay_out(double cut, const Stage& stage) {
    places_ = base_places_;
    next_.states = base_states_;
    next_.values.resize(size_);
    const auto cells = static_cast<double>(size_ - 1);
    for (std::size_t k = 0; cut > 0 && k < size_; ++k) {
      const double index = cut + (1 - cut / cells) * static_cast<double>(k);
      next_.states[node(k)] = std::exp(places_[node(k)] = place_at_(rule_.side < 0 ? index : cells - index));
    }
    for (std::size_t i = 0; i < size_; ++i) {
      const auto value = [&](const Layer& layer) {
        return rule_.fixes ? value_in(layer, next_.states[i]) : layer.values[i];
      };
      history_[i] = stage.current * value(current_) + (stage.previous != 0 ? stage.previous * value(previous_) : 0);
    }
  }

  /// Adds the explicit part of a stage to the history. The first free node sees its ghost, as it did when it was solved
  /// for, and a node that was exercised cannot have been losing value.
  void add_explicit_part(double weight) {
    for (std::size_t k = 0; k < size_; ++k) {
      if (barrier_value(node(k))) continue;
      double rate = operator_.apply(current_.values, node(k));
      if (k < current_.first_free) rate = std::max(rate, 0.0);
      if (k == current_.first_free) rate += outwards(k).lower * current_.ghost;
      history_[node(k)] += weight * rate;
    }
  }

  /// The stencil of the k-th node, with `lower` on the side of the exercise region.
  [[nodiscard]] Stencil<double> outwards(std::size_t k) const {
    const Stencil<double>& row = operator_.row(node(k));
    return rule_.side < 0 ? row : Stencil<double>{row.upper, row.centre, row.lower};
  }

  void form_operator(const grid::Tick& tick) {
    operator_.form(places_, next_.states, {equation_.periods[tick.period], tick.sampled_time});
  }

  /// Eliminates the stage's tridiagonal system from the far end, which leaves each value in terms of its neighbour on
  /// the side of the exercise region.
  void eliminate_rows(double dt) {
    eliminate<Sweep::upward>(Span<Eliminated<double>>(work_), [&](std::size_t k) -> Row<double> {
      const std::size_t i = node(k);
      if (const std::optional<double> given = barrier_value(i)) return {0, 1, 0, *given};
      const Stencil<double> row = outwards(k);
      return {-dt * row.lower, 1 - dt * row.centre, -dt * row.upper, history_[i] + dt * operator_.source(i)};
    });
    ++solves;
  }

  /// Returns the value at node i, if it lies on a barrier.
  [[nodiscard]] std::optional<double> barrier_value(std::size_t i) const {
    if ((i > 0 && i + 1 < size_) || equation_.axis.ends[i > 0 ? 1 : 0] != pde::End::dirichlet) return std::nullopt;
    // A barrier on the side of the exercise region pays less than exercise does, so the holder exercises there.
    return i == node(0) ? exercised(base_states_[i]) : equation_.conditions->boundary_value(base_states_[i], nullptr);
  }

  /// The eliminated row k, rewritten for the gap: the value less the payoff.
  [[nodiscard]] Eliminated<double> gap(std::size_t k) const {
    const double before = k > 0 ? work_[k].factor * exercised(next_.states[node(k - 1)]) : 0;
    return {work_[k].factor, work_[k].constant + before - exercised(next_.states[node(k)])};
  }

  /// Finds the values by substitution. Nodes before `first_free` are exercised, and `ghost` is the gap that the first
  /// free node sees at its exercised neighbour (see fd/marker.hpp).
  void substitute_from(std::size_t first_free, double ghost) {
    next_.first_free = first_free;
    next_.ghost = ghost;
    double value = 0;
    for (std::size_t k = 0; k < size_; ++k) {
      if (k == first_free) value += ghost;
      value = k < first_free ? exercised(next_.states[node(k)]) : work_[k].constant + work_[k].factor * value;
      next_.values[node(k)] = value;
    }
  }

  /// Takes a stage on the base mesh, and places a marker for the boundary if `has_marker`.
  void track(const grid::Tick& tick, bool has_marker) {
    constexpr std::size_t most_rounds = 200;
    lay_out(0, tick.stage);
    form_operator(tick);
    if (tick.opens_period && operator_.follow(next_.states, current_.values, tick.span)) form_operator(tick);
    if (tick.stage.explicit_weight != 0) add_explicit_part(tick.stage.explicit_weight);
    for (std::size_t round = 0; round < most_rounds; ++round) {
      eliminate_rows(tick.stage.implicit_weight);
      const grid::Marker marker = has_marker ? find_marker() : grid::Marker{unset, 0};
      substitute_from(marker.first_free, marker.ghost);
      next_.boundary = marker.state;
      if (!operator_.follow(next_.states, next_.values, tick.span)) return;
      if (equation_.needs_monotone_steps) form_operator(tick);
    }
    give_up("the iteration on the jumps or the variance did not settle; take more time_steps");
  }

  /// Returns the marker for the rows just eliminated. Its state is NaN if the holder exercises nowhere, or only on a
  /// barrier, where the value does not paste smoothly.
  [[nodiscard]] grid::Marker find_marker() const {
    std::size_t stopped = 0;
    while (stopped + 2 < size_ && gap(stopped).constant <= 0) ++stopped;
    if (stopped == 0) return {unset, 0};
    const auto state = [&](std::size_t k) { return next_.states[node(k)]; };
    const grid::Marker marker = grid::place_marker(stopped - 1, state, [&](std::size_t k) { return gap(k); });
    return marker.state == state(0) && barrier_value(node(0)) ? grid::Marker{unset, 0} : marker;
  }

  void eliminate_beyond(double cut, const grid::Tick& tick) {
    lay_out(cut, tick.stage);
    form_operator(tick);
    eliminate_rows(tick.stage.implicit_weight);
  }

  /// Returns the cut at which the gap starts with zero slope (smooth pasting), or 0 if there is none. The rows are left
  /// eliminated for that cut.
  double find_cut(const grid::Tick& tick) {
    constexpr double fewest_cells = 2;
    const auto slope = [&](double cut) {
      eliminate_beyond(cut, tick);
      const auto distance = [&](std::size_t k) { return next_.states[node(k)] - next_.states[node(0)]; };
      const double first = gap(1).constant;
      return first - (gap(2).constant + gap(2).factor * first) * square(distance(1) / distance(2));
    };
    const double most = static_cast<double>(size_ - 1) - fewest_cells;
    const double last_cut = cuts.empty() ? 0 : cuts.back();
    const double guess = std::clamp(last_cut + last_move_, 0.0, most);
    const std::optional<double> root = find_root(slope, guess, std::abs(last_move_) / 8 + 1e-3, 0, most, 1e-8);
    const double cut = root ? *root : (slope(most) < 0 ? most : 0);  // the last call of slope must be at the cut
    last_move_ = tick.opens_period || last_cut == 0 ? 0 : cut - last_cut;
    return cut;
  }

  /// Takes a step on a mesh that starts on the boundary. Returns false, with no step taken, if there is no boundary.
  bool fix(const grid::Tick& tick) {
    cuts.push_back(repeated_cuts_.empty() ? find_cut(tick) : repeated_cuts_[cuts.size()]);
    if (cuts.back() == 0) return false;
    if (!repeated_cuts_.empty()) eliminate_beyond(cuts.back(), tick);
    substitute_from(1, 0);
    next_.boundary = next_.states[node(0)];
    return true;
  }

  const pde::Equation& equation_;
  FrontRule rule_;
  Span<const double> repeated_cuts_;
  std::size_t size_;
  Array<double> base_places_, base_states_;
  PiecewiseCubic place_at_;  // ln S as a function of the node index on the base mesh
  FrontOperator operator_;
  Layer current_, previous_, next_;
  double last_move_ = 0;
  Array<double> places_, history_, thetas_;
  Array<Eliminated<double>> work_;
};

}  // namespace freebound::FREEBOUND_DETAIL
