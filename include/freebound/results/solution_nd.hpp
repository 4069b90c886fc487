#pragma once

// Today's solution in two and three dimensions. Each owns its data, and any number of threads may read it.

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <utility>

#include "freebound/results/price.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A method's answers, whatever it stores to give them.
struct SolutionPartsNd {
  std::function<Sample(Span<const double> states)> today{};
  std::function<double(double second, double time)> boundary{};
};

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Under a TwoFactor, Sabr (the forward and alpha) or HullWhite (the spot and the short rate), at any states that the
/// grid covers; others are refused. Delta and gamma are by the first.
class TwoFactorSolution {
 public:
  TwoFactorSolution(detail::SolutionPartsNd parts, double error) : parts_(std::move(parts)), error_(error) {}

  [[nodiscard]] double value(double first, double second) const { return at(first, second).value; }
  [[nodiscard]] double delta(double first, double second) const { return at(first, second).delta; }
  [[nodiscard]] double gamma(double first, double second) const { return at(first, second).gamma; }
  [[nodiscard]] double theta(double first, double second) const { return at(first, second).theta; }

  /// Today's critical first state, given the second; NaN where there is none.
  [[nodiscard]] double exercise_boundary(double second) const { return parts_.boundary(second, 0); }
  /// The same `time` years from now. It needs FrontTracking.
  [[nodiscard]] double exercise_boundary(double second, double time) const { return parts_.boundary(second, time); }

  /// The error estimate of the value at today's states; NaN after one solve of a fixed size.
  [[nodiscard]] double error() const { return error_; }

 private:
  [[nodiscard]] detail::Sample at(double first, double second) const { return parts_.today(std::array{first, second}); }

  detail::SolutionPartsNd parts_;
  double error_;
};

/// Under Heston, Bates, or HestonHullWhite at today's rate: the first state is the spot, and the second the variance.
class HestonSolution : public TwoFactorSolution {
 public:
  using TwoFactorSolution::TwoFactorSolution;
};

/// On several assets, at any spots within three and a half deviations of today's along each principal axis; others are
/// refused.
template <std::size_t N>
class AssetSolution {
 public:
  using Spots = std::array<double, N>;

  AssetSolution(detail::SolutionPartsNd parts, double error) : parts_(std::move(parts)), error_(error) {}

  [[nodiscard]] double value(const Spots& spots) const { return at(spots).value; }
  [[nodiscard]] Spots delta(const Spots& spots) const { return at(spots).delta; }
  [[nodiscard]] std::array<Spots, N> gamma(const Spots& spots) const { return at(spots).gamma; }
  [[nodiscard]] double theta(const Spots& spots) const { return at(spots).theta; }

  /// The error estimate of the value at today's spots; NaN after one solve of a fixed size.
  [[nodiscard]] double error() const { return error_; }

 private:
  [[nodiscard]] AssetGreeks<N> at(const Spots& spots) const {
    const detail::Sample sample = parts_.today(spots);
    detail::Outcome outcome{{{.value = sample.value}}};
    outcome.set_greeks(sample);
    return detail::asset_greeks<N>(std::move(outcome));
  }

  detail::SolutionPartsNd parts_;
  double error_;
};

}  // namespace freebound
