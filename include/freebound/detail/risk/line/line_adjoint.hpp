#pragma once

// Solves on the one-dimensional grid, and then takes the density of the paths that are alive forward from today, on the
// same mesh and steps. A knock-in has two equations, its own and that of the option which it becomes, and so two
// densities: the second gains what the first loses at the barrier.

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/detail/risk/line/date_transpose.hpp"
#include "freebound/detail/risk/line/line_density.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class LineAdjoint {
 public:
  /// One equation's solve and its density.
  struct Track {
    LineTape tape;
    std::optional<LineOperator> parts;
    std::optional<LineDensity> density;
    /// The weights on the straight line that the value approaches beyond each end, for paths that have left the mesh.
    std::array<grid::Line<double>, 2> beyond;
  };

  /// Is shown the density as it goes forward. A track is 0 for the equation itself, and 1 for a coupled one.
  class Visitor {
   public:
    virtual ~Visitor() = default;
    /// The track's density holds its weights in today's price.
    virtual void on_today(std::size_t /*track*/) {}
    /// It has just been taken through this stage, and holds the stage's multipliers.
    virtual void on_stage(std::size_t track, const TapedStage& stage) = 0;
    /// It has reached a date with an event, or the expiry, at the later end of this stage.
    virtual void on_date(std::size_t track, const TapedStage& stage, const DateOnLine& date) = 0;
  };

  /// Whether the plan's solve is one whose transpose is taken here. The others move their meshes, have ends of the
  /// caller's own, or are extrapolated from two solves.
  static bool can_take(const grid::GridPlan& plan) {
    const AnyGrid& method = plan.method();
    const pde::Equation& equation = plan.discretisation().equation();
    return !method.is_heat && !method.own.alters_problem() && !method.own.is_textbook && method.solver_order >= 2 &&
           !plan.discretisation().extrapolates_in_time() && !equation.needs_monotone_steps &&
           equation.axis.frame_drift == 0 && equation.differential->nodal() != pde::Operator::Nodal::all;
  }

  /// The plan must outlive this object.
  explicit LineAdjoint(const grid::GridPlan& plan) : plan_(plan) {}

  [[nodiscard]] std::size_t track_count() const { return tracks_of(plan_); }
  [[nodiscard]] Track& track(std::size_t k) { return tracks_.at(k); }

  /// Whether the tapes of a level fit in the memory that is allowed, with one for each of so many sheets.
  static bool can_afford(const grid::GridPlan& plan, std::size_t level, double sheets = 1) {
    constexpr double rows = 2;  // of values and of variances
    const auto nodes = static_cast<double>(tracks_of(plan) * plan.discretisation().cells(level));
    return sheets * rows * sizeof(double) * nodes * plan.work_at(level).stages() < max_tape_bytes;
  }

  /// Solves at a level, and returns the value, delta, gamma and theta.
  Sample solve(std::size_t level, double spare_work) {
    const grid::Work work = plan_.work_at(level);
    const grid::Discretisation* own = &plan_.discretisation();
    for (std::size_t k = 0; k < track_count(); ++k, own = own->coupled())
      tracks_[k].tape.start(own->equation(), own->cells(level) + 1, work.stages());
    today_ = solver_.run(
        plan_.method(), plan_.terms(),
        {.discretisation = &plan_.discretisation(), .observer = &tracks_[0].tape, .coupled_observer = &tracks_[1].tape},
        level, work.most_passes(spare_work), [](double /*time*/) {});
    Sample sample = plan_.read(today_, plan_.start({}), {}, work);
    sample.unseen_error += tuned::residual_factor * solver_.take_residual();
    sample.unforeseen_work = work.unforeseen(solver_.loop.passes());
    return sample;
  }

  /// Takes the densities from today to expiry, after a solve.
  void go_forward(Visitor& visitor) {
    for (std::size_t k = 0; k < track_count(); ++k) start(tracks_[k]);
    if (track_count() > 1) read_later(1, 0);  // Its nodes alone say how a weight is spread.
    const pde::Equation& equation = tracks_[0].tape.equation();
    const Array<double> first =
        weights_in_price(today_, tracks_[0].tape.states(), equation.axis.start, *equation.conditions, equation.scale);
    std::copy(first.begin(), first.end(), tracks_[0].density->weights.data());
    for (std::size_t k = 0; k < track_count(); ++k) visitor.on_today(k);
    for (std::size_t n = tracks_[0].tape.stages().size(); n-- > 0;) {
      for (std::size_t k = 0; k < track_count(); ++k) {
        advance(k, n);
        visitor.on_stage(k, tracks_[k].tape.stages()[n]);
      }
      if (tracks_[0].tape.stages()[n].tick.opens_period) pass_date(n, visitor);
    }
  }

 private:
  static std::size_t tracks_of(const grid::GridPlan& plan) {
    return plan.discretisation().coupled() != nullptr ? 2 : 1;
  }

  void start(Track& track) const {
    track.parts.emplace(track.tape.places(), track.tape.states(), plan_.method(), track.tape.equation());
    track.density.emplace(*track.parts);
    track.beyond = {};
  }

  void advance(std::size_t k, std::size_t n) {
    Track& track = tracks_[k];
    const LineTape& tape = track.tape;
    const TapedStage& stage = tape.stages()[n];
    LineDensity& density = *track.density;
    // The asymptotes of the last stage were those of this one, grown and discounted.
    if (n + 1 < tape.stages().size()) grow(track.beyond, tape.stages()[n + 1]);
    density.advance({stage, tape.variances(stage), tape.runs(stage), tape.ghosts(stage),
                     tape.equation().jumps ? tape.term() : nullptr, tape.is_flipped()});
    for (std::size_t side = 0; side < 2; ++side) {
      const pde::Axis& axis = tape.equation().axis;
      if (axis.ends[side] == pde::End::far_field)
        leave_mesh(track, stage, side);
      else if (k + 1 < track_count())
        knock_in(axis.end(side), density.on_ends[side]);
    }
    for (std::size_t j = 0; k + 1 < track_count() && j < density.on_runs.size(); ++j) {
      if (const double barrier = tape.runs(stage)[j].barrier; is_finite(barrier)) knock_in(barrier, density.on_runs[j]);
    }
  }

  static void grow(std::array<grid::Line<double>, 2>& beyond, const TapedStage& stage) {
    if (std::all_of(beyond.begin(), beyond.end(),
                    [](const auto& line) { return line.constant == 0 && line.slope == 0; }))
      return;
    const double discount = std::exp(-stage.given.discount * stage.tick.span);
    const double growth = std::exp(stage.given.drift * stage.tick.span);
    for (grid::Line<double>& line : beyond) line = {line.constant * discount, line.slope * discount * growth};
  }

  /// The grid's boundary condition takes its constant from the asymptote's value or slope at the end.
  void leave_mesh(Track& track, const TapedStage& stage, std::size_t side) const {
    grid::Line<double>& beyond = track.beyond[side];
    if (stage.ends[side].rests) {
      beyond = {};
      return;
    }
    const Span<const double> states = track.tape.states();
    const auto state = [&](std::size_t i) { return states[side == 0 ? i : states.size() - 1 - i]; };
    const auto constant_for = [&](double value, double slope) {
      return plan_.method()
          .kernels->edge_rule(plan_.method().boundary, {state(0), state(1), state(2), value, slope})
          .constant;
    };
    const double weight = track.density->on_ends[side];
    beyond.constant += weight * constant_for(1, 0);
    beyond.slope += weight * constant_for(state(0), 1) + track.density->on_slopes[side];
  }

  /// A knock-in's value at its barrier is the coupled equation's, from the same stage.
  void knock_in(double barrier, double weight) {
    Track& coupled = tracks_[1];
    later_[1].values.spread(barrier, weight, coupled.density->nodes_of(coupled.density->weights));
  }

  void read_later(std::size_t k, std::size_t n) {
    Track& track = tracks_[k];
    later_[k].values.fit(track.tape.states(), track.tape.row(track.tape.stages()[n].values),
                         track.tape.equation().axis.peaks);
    later_[k].weights = track.density->nodes_of(track.density->weights);
  }

  /// Takes the densities across the date at the later end of stage n.
  void pass_date(std::size_t n, Visitor& visitor) {
    const std::size_t date = tracks_[0].tape.stages()[n].tick.period;
    const auto has_event = [&](std::size_t k) {
      return date == 0 || tracks_[k].tape.equation().periods[date - 1].ends_with_event;
    };
    std::array<Array<double>, 2> before;
    for (std::size_t k = 0; k < track_count(); ++k) {
      if (has_event(k)) before[k] = take_weights(tracks_[k], tracks_[k].tape.stages()[n]);
      if (date > 0 && has_event(0)) read_later(k, n - 1);
    }
    for (std::size_t k = 0; k < track_count() && has_event(k); ++k) {
      const LineTape& tape = tracks_[k].tape;
      const pde::Equation& equation = tape.equation();
      const DateOnLine on_line{*equation.conditions, date,      tape.states(),           equation.axis.metric,
                               equation.scale,       before[k], {&later_[k], &later_[1]}};
      if (date > 0) DateTranspose(on_line).run();
      visitor.on_date(k, tape.stages()[n], on_line);
    }
  }

  /// Returns the weights on the values with which a period starts, and clears the track's. Each asymptote is the line
  /// through the two outermost of those values.
  static Array<double> take_weights(Track& track, const TapedStage& stage) {
    const Span<double> own = track.density->nodes_of(track.density->weights);
    const Span<const double> states = track.tape.states();
    Array<double> weights;
    weights.append(own);
    std::fill(own.begin(), own.end(), 0.0);
    grow(track.beyond, stage);
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t outer = side * (own.size() - 1);
      const std::size_t inner = side == 0 ? 1 : outer - 1;
      const grid::Line<double> line = std::exchange(track.beyond[side], {});
      const double on_slope = (line.slope - line.constant * states[outer]) / (states[outer] - states[inner]);
      weights[outer] += line.constant + on_slope;
      weights[inner] -= on_slope;
    }
    return weights;
  }

  const grid::GridPlan& plan_;
  grid::Solver solver_;
  pde::TimeSlice today_;
  std::array<Track, 2> tracks_;
  std::array<LaterValues, 2> later_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
