#pragma once

// Adds jumps to the one-dimensional grid. Their convolution J is dense, so each implicit solve with weight w treats it
// by a fixed-point iteration around the tridiagonal operator L:
//
//     (1 - w L) u_(k+1) = b + w J u_k.
//
// The iteration is slow if many jumps are expected within one time step.
//
// Y. d'Halluin, P. A. Forsyth and K. R. Vetzal, "Robust numerical methods for contingent claims under jump diffusion
// processes", IMA Journal of Numerical Analysis 25(1), 2005, 87-112.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/grids/line/terms/jump_integral.hpp"
#include "freebound/detail/grids/line/terms/term.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

template <class FftReal>
class JumpTerm final : public Term {
 public:
  static constexpr double cost = 20;

  explicit JumpTerm(const Setting& setting)
      : stepper_(setting.stepper),
        states_(setting.states),
        frame_drift_(setting.equation.axis.frame_drift),
        beyond_ends_(setting.equation.jumps->beyond_ends) {
    constexpr double contraction = 0.3;
    const pde::Axis& axis = setting.equation.axis;
    const std::size_t cells = states_.size() - 1;
    const double step = std::log(states_.back() / states_.front()) / static_cast<double>(cells);
    integral_.set(*setting.equation.jumps, setting.bump, cells, step, contraction / setting.mean_step,
                  frame_drift_ == 0);
    // The convolution is not multiplied by the mass matrix, so the drift that compensates it must not be either.
    // Otherwise a forward would have an error, and that error would change from mesh to mesh as JumpIntegral moves
    // fewer jumps into the tridiagonal part.
    if (!stepper_.mass.empty()) integral_.drift *= states_[1] / stepper_.mass[1](states_[0], states_[1], states_[2]);
    // The iteration's tolerance is far below this mesh's own error, and falls with it, so that comparing successive
    // meshes also measures what the iteration leaves.
    settled_ = std::max(1e-3 * step * step * setting.mean_step / setting.equation.expiry(), 1e-14);
    for (std::size_t side = 0; side < 2; ++side)
      is_bounded_[side] = axis.ends[step > 0 ? side : 1 - side] == pde::End::dirichlet;
    for (auto* array : {&now_, &before_, &guess_, &source_}) array->assign(states_.size(), 0.0);
    stepper_.source = source_.data();
  }

  double adjust(pde::Coefficients& coefficients) override {
    coefficients.variance += integral_.variance;
    coefficients.drift += integral_.drift - frame_drift_;
    return integral_.discount;
  }

  void solve(const Tick& tick, const std::array<Edge<double>, 2>& edges, FunctionRef<void()> solve_once) override {
    if (tick.opens_period) convolve(stepper_.current, edges);
    const double trend = tick.opens_period ? 0 : tick.span / last_span_;
    for (std::size_t i = 0; i < guess_.size(); ++i) guess_[i] = now_[i] + trend * (now_[i] - before_[i]);
    std::swap(before_, now_);
    last_span_ = tick.span;
    constexpr int max_rounds = 500;
    for (int round = 0;; ++round) {
      for (std::size_t i = 0; i < guess_.size(); ++i)
        source_[i] = tick.stage.implicit_weight * guess_[i] + tick.stage.explicit_weight * before_[i];
      solve_once();
      stepper_.passes.add(passes_a_convolution);
      convolve(stepper_.values, edges);
      // The change in the source term bounds what another solve would change.
      bool settled = true;
      for (std::size_t i = 1; i + 1 < guess_.size(); ++i) {
        settled &= tick.stage.implicit_weight * std::abs(now_[i] - guess_[i]) <=
                   settled_ * (stepper_.scale + std::abs(stepper_.values[i])) + tick.span * rounding_;
      }
      if (settled) return;
      if (round == max_rounds) give_up("the iteration on the jumps did not settle; take more time_steps");
      guess_ = now_;
    }
  }

  bool apply_transposed(Span<const double> weights, Span<double> result, std::array<double, 2>& on_slopes) override {
    const std::array<Line<double>, 2> beyond = integral_.apply_transposed(states_, weights, result);
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t node = side == 0 ? 0 : result.size() - 1;
      result[node] = is_bounded_[side] ? 0 : result[node] + beyond[side].constant;
      on_slopes[side] = is_bounded_[side] ? 0 : beyond[side].slope - beyond[side].constant * states_[node];
    }
    return true;
  }

 private:
  static constexpr double passes_a_convolution = 8;

  /// Computes the convolution of `values`, and stores it in now_.
  void convolve(Span<const double> values, const std::array<Edge<double>, 2>& edges) {
    const Span<double> input = integral_.input();
    std::copy(values.begin(), values.end(), input.begin());
    std::array<Line<double>, 2> beyond;
    std::array<double, 2> gaps{};
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t node = side == 0 ? 0 : values.size() - 1;
      // A jump over a Dirichlet end (a barrier) also skips the chance to exercise there, so the value may be
      // discontinuous at that end. The end node takes the mean of the two sides.
      if (is_bounded_[side]) {
        gaps[side] = beyond_ends_ - values[node];
        input[node] = values[node] + gaps[side] / 2;
      }
      const double sloping = edges[side].slope * edges[side].spot;
      beyond[side] = is_bounded_[side] ? Line<double>{beyond_ends_, 0}
                                       : Line<double>{values[node] - sloping, sloping / states_[node]};
    }
    integral_.apply(states_, beyond, gaps, now_);
    rounding_ = 16 * epsilon * integral_.size() *
                (std::abs(values.front()) + std::abs(values.back()) + std::abs(values[values.size() / 2]));
  }

  Stepper<double>& stepper_;
  Span<const double> states_;
  double frame_drift_, beyond_ends_;
  JumpIntegral<FftReal> integral_;
  Array<double> now_, before_, guess_;  // the convolution: the latest, that of the solve before, and the iterate
  Array<double> source_;
  std::array<bool, 2> is_bounded_{};
  double settled_ = 0, rounding_ = 0, last_span_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
