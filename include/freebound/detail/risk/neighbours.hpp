#pragma once

// Sensitivities by bumping, for the methods and numbers that no adjoint covers. The model is changed a little to each
// side, and those "neighbours" are solved at the same level as the problem itself, so that most of the error cancels.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/detail/calls/engine_entry.hpp"
#include "freebound/detail/numerics/interpolation.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// How the neighbours of one problem are solved.
struct NeighbourMethod {
  /// Makes the plan of the method that solves the problem itself, and throws InvalidInput if it declines.
  FunctionRef<Owned<Plan>(const AnyProblem&, Wanted)> plan;
  /// If the problem itself has an exact result, these methods price each neighbour outright, and to this demand.
  const Candidates* outright = nullptr;
  Demand demand{};
};

class Neighbour {
 public:
  /// Throws InvalidInput if the problem cannot be solved.
  Neighbour(Owned<AnyProblem> problem, const NeighbourMethod& method, Wanted wanted) : problem_(std::move(problem)) {
    problem_->resolve_knock_in();
    if (method.outright == nullptr) {
      plan_ = problem_->has_known_path() ? problem_->known_path_plan(wanted) : method.plan(*problem_, wanted);
      return;
    }
    Demand demand = method.demand;
    demand.wanted = wanted;
    const Outcome outcome = price_one(*problem_, *method.outright, demand);
    if (!is_finite(outcome.value + outcome.error)) unsupported(outcome.reason);
    last_ = {.value = outcome.value, .delta = outcome.delta, .sensitivities = outcome.sensitivities};
    error_ = outcome.error;
  }

  [[nodiscard]] double work(std::size_t level) const { return solves_at(level) ? plan_->work(level) : 0; }
  bool start_coarser() { return plan_ && plan_->start_coarser(); }

  /// Solves at the next level, and returns the work beyond the forecast.
  double solve(std::size_t level, double spare_work) {
    return solves_at(level) ? (last_ = plan_->sample(level, spare_work)).unforeseen_work : 0;
  }

  [[nodiscard]] const Sample& last() const { return last_; }
  /// The error that no comparison of levels would show.
  [[nodiscard]] double error() const { return error_; }

 private:
  [[nodiscard]] bool solves_at(std::size_t level) const {
    return plan_ && (level == 0 || plan_->convergence().kind != Convergence::exact);
  }

  Owned<AnyProblem> problem_;
  Owned<Plan> plan_;
  Sample last_;
  double error_ = 0;
};

/// Two neighbours along one direction: one to each side, or if the model or the method allows no move one way, two on
/// the other side.
class NeighbourPair {
 public:
  /// moved(by) makes the problem after a move of that size.
  NeighbourPair(FunctionRef<Owned<AnyProblem>(double)> moved, double step, const NeighbourMethod& method,
                Wanted wanted) {
    for (const double by : {step, -step, 2 * step, -2 * step}) {
      if (neighbours_.size() == 2) return;
      try {
        neighbours_.emplace_back(moved(by), method, wanted);
        moves_.at(neighbours_.size()) = by;
      } catch (const InvalidInput&) {  // The move may have left the field's range.
        continue;
      }
    }
    if (neighbours_.size() < 2) neighbours_.clear();
  }

  [[nodiscard]] bool is_found() const { return !neighbours_.empty(); }
  [[nodiscard]] Span<Neighbour> neighbours() { return neighbours_; }
  [[nodiscard]] Span<const Neighbour> neighbours() const { return neighbours_; }
  [[nodiscard]] double step() const { return std::abs(moves_[1]); }

  /// Returns the derivatives of the parabola through one output of the problem itself and of the two neighbours.
  [[nodiscard]] Taylor derivatives(const Sample& centre, std::size_t slot) const {
    if (!is_found()) return {};
    const auto output = [&](const Sample& sample) { return sample.outputs()[slot]; };
    return interpolate(moves_, std::array{output(centre), output(neighbours_[0].last()), output(neighbours_[1].last())},
                       0);
  }

  /// Estimates the error in such a slope that does not fall with the level. The third derivative is taken to stand to
  /// the second as the second does to the first. At a kink the result is about as large as the change in slope.
  [[nodiscard]] double error_of(const Taylor& found) const {
    if (!is_found()) return unset;
    const double bend = std::abs(found.curvature) * step();
    return square(bend) / std::max(std::abs(found.slope) + bend, min_amount) +
           2 * (neighbours_[0].error() + neighbours_[1].error()) / step();
  }

 private:
  std::vector<Neighbour> neighbours_;
  std::array<double, 3> moves_{};  // the first is the problem's own
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
