#pragma once

// The jump term on a non-uniform mesh, for the front methods.

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/detail/grids/line/terms/jump_integral.hpp"
#include "freebound/detail/numerics/resampler.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// Interpolates the values onto a mesh that is uniform in ln x, convolves them there by the FFT, and interpolates back.
template <class FftReal>
class StretchedJumps {
 public:
  /// The values beyond the first node and the last. Each is given only if that end is a Dirichlet end.
  using BeyondEnds = std::array<std::optional<double>, 2>;

  StretchedJumps(const pde::JumpMeasure& jumps, const Bump& bump, Span<const double> states,
                 const BeyondEnds& beyond_ends)
      : states_(states), beyond_ends_(beyond_ends) {
    constexpr std::size_t finer = 4;  // makes the uniform step about equal to the stretched mesh's smallest
    const std::size_t cells = finer * (states.size() - 1);
    const double step = std::log(states.back() / states.front()) / static_cast<double>(cells);
    for (std::size_t i = 0; i <= cells; ++i) even_.push_back(states.front() * std::exp(step * static_cast<double>(i)));
    integral_.set(jumps, bump, cells, step, unaffordable, true);
    to_even_ = {states, even_};
    from_even_ = {Span<const double>(even_).subspan(1, cells - 1), states};
    convolved_.resize(even_.size());
  }

  [[nodiscard]] const JumpIntegral<FftReal>& integral() const { return integral_; }

  /// Returns the jump term at each node, with the values beyond the Dirichlet ends multiplied by `share`. The term is
  /// zero at a Dirichlet end.
  [[nodiscard]] Array<double> operator()(Span<const double> values, double share) {
    const std::size_t last = states_.size() - 1;
    const Span<double> input = integral_.input();
    for (std::size_t i = 0; i < even_.size(); ++i) input[i] = to_even_.at(i, values);
    std::array<Line<double>, 2> beyond;
    std::array<double, 2> gaps{};
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t outer = side == 0 ? 0 : last;
      const std::size_t inner = side == 0 ? 1 : last - 1;
      const double slope = (values[outer] - values[inner]) / (states_[outer] - states_[inner]);
      beyond[side] = {values[outer] - slope * states_[outer], slope};
      if (!beyond_ends_[side]) continue;
      beyond[side] = {share * *beyond_ends_[side], 0};
      double& at_end = input[side * (even_.size() - 1)];
      gaps[side] = beyond[side].constant - at_end;
      at_end += gaps[side] / 2;
    }
    integral_.apply(even_, beyond, gaps, convolved_);
    Array<double> term(states_.size());
    for (std::size_t i = beyond_ends_[0] ? 1 : 0; i <= (beyond_ends_[1] ? last - 1 : last); ++i)
      term[i] = from_even_.at(i, Span<const double>(convolved_).subspan(1)) - integral_.discount * values[i];
    return term;
  }

 private:
  Span<const double> states_;
  BeyondEnds beyond_ends_;
  Array<double> even_, convolved_;
  JumpIntegral<FftReal> integral_;
  Resampler to_even_, from_even_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
