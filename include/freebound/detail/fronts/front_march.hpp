#pragma once

// Front fixing and front tracking for any American call or put with one exercise boundary (the "front"). Both step a
// pde::Equation back from expiry, and find the boundary within each step from smooth pasting. Front fixing moves the
// mesh so that it starts on the boundary. Front tracking keeps the mesh still, and places a marker for the boundary
// between two nodes.
//
// The equation may have curves, dividends and a local volatility, and under front tracking also jumps. The boundary may
// vanish and come back. MarchPlan drives this; front_solver.hpp has the case of constant coefficients.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/fd/marker.hpp"
#include "freebound/detail/fd/node_operator.hpp"
#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/line/mesher.hpp"
#include "freebound/detail/numerics/roots.hpp"
#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/time_slice.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The jump term of an equation, on a fixed mesh.
class Nonlocal {
 public:
  pde::Coefficients local{};  ///< the part of the term that is added to the differential operator

  virtual ~Nonlocal() = default;
  /// Returns the rest of the term, the integral, at each node.
  virtual Array<double> operator()(Span<const double> values) = 0;
};

using NonlocalMaker = Owned<Nonlocal> (*)(const pde::JumpMeasure&, const Bump&, Span<const double> states);

/// Chooses between front fixing and front tracking, and describes the payoff.
struct FrontRule {
  bool fixes;   ///< true for front fixing, and false for front tracking
  double side;  ///< 1 for a call, -1 for a put
  double strike;
  NonlocalMaker make_nonlocal = nullptr;
};

/// Steps the value and the boundary back in time together, by backward differentiation formulas.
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
      : equation_(equation), rule_(rule), bump_(bump), repeated_cuts_(repeated_cuts) {
    mesher.fill(level, base_places_, base_states_);
    size_ = base_states_.size();
    Array<double> indices(size_);
    for (std::size_t k = 0; k < size_; ++k) indices[k] = static_cast<double>(k);
    place_at_.fit(indices, base_places_);
    if (equation.jumps) nonlocal_ = rule.make_nonlocal(*equation.jumps, bump, base_states_);
    for (auto* array : {&history_, &variances_, &source_}) array->resize(size_);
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
    thetas_ = next_.values;
    for (std::size_t i = 0; i < size_; ++i) {
      thetas_[i] = (history_[i] - thetas_[i]) / tick.stage.implicit_weight;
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
    PiecewiseCubic curve{};  // interpolates the values, under front fixing
  };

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

  /// Eliminates the step's tridiagonal system from the far end, which leaves each value in terms of its neighbour on
  /// the side of the exercise region. At both ends V_SS = 0.
  void eliminate_rows(const grid::Tick& tick) {
    const pde::Moment when(equation_.periods[tick.period], tick.time);
    const Array<double>& states = next_.states;
    const pde::Coefficients own = equation_.differential->uniform(when, bump_);
    const pde::Coefficients more = nonlocal_ ? nonlocal_->local : pde::Coefficients{};
    variances_.assign(size_, own.variance + more.variance);
    equation_.differential->fill({states.data(), size_}, when, bump_, {{variances_.data()}, {}, {}});
    const double drift = own.drift + more.drift;
    const double dt = tick.stage.implicit_weight;
    eliminate<Sweep::upward>(Span<Eliminated<double>>(work_), [&](std::size_t k) -> Row<double> {
      const std::size_t i = node(k);
      Stencil<double> row{};
      if (i == 0 || i + 1 == size_) {
        const double pull = drift * states[i] / (states[i == 0 ? 1 : i - 1] - states[i]);
        row = {pull, -pull, pull};
      } else {
        const auto parts =
            grid::node_operator<LogSpot, FiniteDifferences>(&places_[i], &states[i], grid::ChainRule::discrete);
        row = parts.row(std::max(variances_[i], parts.least_variance(drift)), drift);
        if (rule_.side > 0) std::swap(row.lower, row.upper);
      }
      return {-dt * row.lower, 1 + dt * (own.discount + more.discount - row.centre), -dt * row.upper,
              history_[i] + dt * source_[i]};
    });
    ++solves;
  }

  /// The eliminated row k, rewritten for the gap: the value less the payoff.
  [[nodiscard]] Eliminated<double> gap(std::size_t k) const {
    const double before = k > 0 ? work_[k].factor * exercised(next_.states[node(k - 1)]) : 0;
    return {work_[k].factor, work_[k].constant + before - exercised(next_.states[node(k)])};
  }

  /// Finds the values by substitution. Nodes before `first_free` are exercised, and `ghost` is the gap that the first
  /// free node sees at its exercised neighbour (see fd/marker.hpp).
  void substitute_from(std::size_t first_free, double ghost) {
    double value = 0;
    for (std::size_t k = 0; k < size_; ++k) {
      if (k == first_free) value += ghost;
      value = k < first_free ? exercised(next_.states[node(k)]) : work_[k].constant + work_[k].factor * value;
      next_.values[node(k)] = value;
    }
  }

  /// Takes a step on the base mesh, and places a marker for the boundary if `has_marker`. Any jump term is found by
  /// fixed-point iteration.
  void track(const grid::Tick& tick, bool has_marker) {
    constexpr int most_rounds = 200;
    constexpr double settled = 1e-12;
    lay_out(0, tick.stage);
    for (int round = 0; round < most_rounds; ++round) {
      eliminate_rows(tick);
      std::size_t stopped = 0;
      while (has_marker && stopped + 2 < size_ && gap(stopped).constant <= 0) ++stopped;
      const grid::Marker marker = stopped == 0 ? grid::Marker{unset, 0}
                                               : grid::place_marker(
                                                     stopped - 1, [&](std::size_t k) { return next_.states[node(k)]; },
                                                     [&](std::size_t k) { return gap(k); });
      substitute_from(marker.first_free, marker.ghost);
      next_.boundary = marker.state;
      if (!nonlocal_) return;
      const Array<double> assumed = std::exchange(source_, (*nonlocal_)(next_.values));
      bool is_settled = true;
      for (std::size_t i = 0; i < size_; ++i)
        is_settled &= tick.span * std::abs(source_[i] - assumed[i]) <= settled * (rule_.strike + next_.states[i]);
      if (is_settled) return;
    }
    give_up("the iteration on the jumps did not settle; take more time_steps");
  }

  void eliminate_beyond(double cut, const grid::Tick& tick) {
    lay_out(cut, tick.stage);
    eliminate_rows(tick);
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
  Bump bump_;
  Span<const double> repeated_cuts_;
  std::size_t size_ = 0;
  Array<double> base_places_, base_states_;
  PiecewiseCubic place_at_;  // ln S as a function of the node index on the base mesh
  Owned<Nonlocal> nonlocal_;
  Layer current_, previous_, next_;
  double last_move_ = 0;
  Array<double> places_, history_, variances_, source_, thetas_;
  Array<Eliminated<double>> work_;
};

}  // namespace freebound::FREEBOUND_DETAIL
