#pragma once

// The time stepping of front fixing and front tracking under constant coefficients, for an American put with a strike
// of one. The unknown is the early-exercise premium u, the American value less the European. With x = ln S and tau the
// time to expiry, above the exercise boundary it solves
//
//   u_tau = vol^2/2 u_xx + (r - q - vol^2/2) u_x - r u
//
// front_meshes.hpp has the two meshes, and FrontPlan drives the solver.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/fronts/front_meshes.hpp"
#include "freebound/detail/numerics/roots.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Steps the premium and the boundary back in time together. FrontMesh is FixedFront or TrackedFront.
///
/// The premium starts at zero and has no kink, so the order of convergence holds even when the boundary starts below
/// the strike. Each step searches for the boundary. The value is set to the payoff at a trial boundary, and the right
/// boundary is the one at which the slopes agree too (smooth pasting).
template <class FrontMesh>
class FrontSolver {
 public:
  FrontSolver(const UnitPut<double>& put, FrontMesh mesh)
      : put_(put),
        mesh_(std::move(mesh)),
        start_(std::log(put.start())),
        current_(mesh_.first_layer(start_)),
        previous_(current_) {}

  [[nodiscard]] const FrontLayer& layer() const { return current_; }

  /// Returns false if some step found no boundary, as happens when the premium is lost in rounding.
  [[nodiscard]] bool found_every_boundary() const { return found_; }

  /// Takes one implicit step.
  void step(const grid::Tick& tick) {
    next_.tau = current_.tau + tick.span;
    const double boundary = current_.nodes.front();
    const double last_move = boundary - previous_.nodes.front();
    const double deviation = put_.vol * std::sqrt(tick.span);
    const double scale = std::min(deviation, put_.deepest());
    const double floor = start_ - 1.5 * put_.deepest();
    const double ceiling = start_ + scale / 4;
    const auto mismatch = [&](double trial) { return solve(trial, tick); };
    const double guess = std::clamp(boundary + last_move, floor, ceiling);
    if (!find_root(mismatch, guess, last_move == 0 ? scale / 2 : std::abs(last_move) / 16 + 1e-6 * scale, floor,
                   ceiling, 1e-8 * scale)) {
      found_ = false;
      solve(boundary, tick);
    }
    std::swap(previous_, current_);
    std::swap(current_, next_);
  }

 private:
  /// Fills next_ for a trial boundary, and returns by how much the value's slope there exceeds the payoff's.
  double solve(double boundary, const grid::Tick& tick) {
    mesh_.lay_out(boundary, tick, current_, previous_, next_, stage_);
    const Array<double>& x = next_.nodes;
    Array<double>& u = next_.values;
    const Taylor exercised = premium_if_exercised(put_, boundary, next_.tau);
    u.assign(x.size(), 0.0);
    u[0] = exercised.value;

    const double dt = tick.stage.implicit_weight;
    const double diffusion = dt * square(put_.vol) / 2;
    const double drift = dt * put_.drift();
    const auto equation = [&](std::size_t k) -> Row<double> {
      const double below = x[k + 1] - x[k];
      const double above = x[k + 2] - x[k + 1];
      const Stencil<double> row =
          diffusion * second_derivative(below, above) + (drift + stage_.travel[k + 1]) * first_derivative(below, above);
      return {-row.lower, 1 + dt * put_.rate - row.centre, -row.upper,
              stage_.history[k + 1] + (k == 0 ? row.lower * u[0] : 0)};
    };
    work_.resize(x.size() - 2);
    solve_tridiagonal(Span<Eliminated<double>>(work_), equation,
                      [&](std::size_t k, double value) { return u[k + 1] = value; });
    return interpolate(Span<const double>(x).first(3), Span<const double>(u).first(3), boundary).slope -
           exercised.slope;
  }

  UnitPut<double> put_;
  FrontMesh mesh_;
  double start_;
  FrontLayer current_, previous_, next_;
  FrontStage stage_;
  Array<Eliminated<double>> work_;
  bool found_ = true;
};

}  // namespace freebound::FREEBOUND_DETAIL
