#pragma once

// Finds the ends of the domain of one state in a caller's own model. The caller may give them. A state also cannot pass
// a point at which its vol vanishes and its drift does not point outwards, as a square-root process cannot pass zero.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/equations/surveys/process.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::size_t N>
class StateEnds {
  using Point = typename Process<N>::Point;

 public:
  StateEnds(const Process<N>& process, std::size_t k, double expiry) : process_(process), k_(k), expiry_(expiry) {}

  /// Returns the lower end for `side` -1, and the upper end for 1. If a coefficient is not defined at the end, the end
  /// is moved inwards a little.
  [[nodiscard]] FREEBOUND_COLD double end(double side) const {
    const double start = process_.start[k_];
    const double given = side < 0 ? process_.domain[k_].low : process_.domain[k_].high;
    const std::optional<double> zero = zero_of_vol(side, given);
    const double state = zero && is_impassable(*zero, side) ? *zero : given;
    if (std::abs(state) == max_amount || process_.is_defined(process_.start_with(k_, state), expiry_ / 2)) return state;
    constexpr double inside = 1e-9;
    return state + inside * (start - state);
  }

  /// Whether an end is a natural boundary, which paths never come near. It is if the vol falls in proportion to the
  /// distance from the end, or faster. `inwards` is a small step from the end into the domain.
  [[nodiscard]] bool is_natural(double end, double inwards) const {
    constexpr double ratio = 16, least_fall = 12;
    return vol_at(end + inwards) > least_fall * vol_at(end + inwards / ratio);
  }

  [[nodiscard]] double vol_at(double state) const {
    return process_.vol[k_].unchecked(process_.start_with(k_, state), expiry_ / 2);
  }

 private:
  [[nodiscard]] bool is_live(double vol) const { return is_finite(vol) && vol > 0; }

  /// Looks for a zero of the vol on one side of the start. It takes doubling strides while the vol falls, and then
  /// finds the minimum by ternary search.
  [[nodiscard]] FREEBOUND_COLD std::optional<double> zero_of_vol(double side, double given) const {
    constexpr int most_strides = 40, cuts = 100;
    constexpr double vanishing = 1e-3;  // as a share of the vol at the start
    const double start = process_.start[k_];
    const double first_vol = vol_at(start);
    const double size = std::abs(start) + (is_live(first_vol) ? first_vol * std::sqrt(expiry_) : 0);
    double stride = side * (size > 0 ? 1e-3 * size : 1e-6);
    const auto further = [&](double x) { return side * (x + stride) < side * given ? x + stride : given; };
    if (!is_live(first_vol)) {
      const bool lives_inwards = is_live(vol_at(process_.domain[k_].nearest(start - stride)));
      return lives_inwards && !is_live(vol_at(further(start))) ? std::optional(start) : std::nullopt;
    }
    double inner = start;
    double outer = further(start);
    double last = start;
    for (int count = 0; is_live(vol_at(outer)) && vol_at(outer) < vol_at(last); ++count) {
      if (count == most_strides || outer == given) return std::nullopt;
      inner = std::exchange(last, outer);
      stride *= 2;
      outer = further(outer);
    }
    if (last == start && is_live(vol_at(outer))) return std::nullopt;
    for (int cut = 0; cut < cuts; ++cut) {
      const double closer = inner + (outer - inner) / 3;
      const double farther = outer - (outer - inner) / 3;
      if (!is_live(vol_at(farther)) || vol_at(closer) < vol_at(farther))
        outer = farther;
      else
        inner = closer;
    }
    if (!(vol_at(inner) < vanishing * first_vol)) return std::nullopt;
    constexpr double rounding = 1e-12;
    for (const double round : {0.0, given}) inner = std::abs(inner - round) < rounding * size ? round : inner;
    return inner;
  }

  /// Whether the vol vanishes at `state` and the drift does not point outwards. This is tested at a range of times, and
  /// of values of the other state.
  [[nodiscard]] FREEBOUND_COLD bool is_impassable(double state, double side) const {
    constexpr int times = 16;
    constexpr double vanishing = 1e-3;
    for (int probe = 0; probe < times; ++probe) {
      const double time = expiry_ * (probe + 0.5) / times;
      for (const double deviations : {0.0, -5.0, -2.0, 2.0, 5.0}) {
        Point inside = process_.start;
        if constexpr (N == 2) {
          const double deviation = process_.vol[1 - k_](inside, time) * std::sqrt(expiry_);
          inside[1 - k_] = process_.domain[1 - k_].nearest(inside[1 - k_] + deviations * deviation);
        }
        Point at_end = inside;
        at_end[k_] = state;
        const auto size_of = [&](const auto& coefficient) { return std::abs(coefficient.unchecked(inside, time)); };
        if (!process_.is_defined(at_end, time) || !process_.is_defined(inside, time)) continue;
        if (process_.vol[k_](at_end, time) > vanishing * size_of(process_.vol[k_]) ||
            side * process_.drift[k_](at_end, time) > 1e-9 * size_of(process_.drift[k_]))
          return false;
      }
    }
    return true;
  }

  const Process<N>& process_;
  std::size_t k_;
  double expiry_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
