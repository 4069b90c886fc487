#pragma once

// What `solve` returns for a model of two or three states: today's value and Greeks as functions of the states. Each
// solution owns its data, and any number of threads may read it.

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "freebound/results/price.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The functions through which these solutions read a method's results, whatever the method stores to compute them.
struct SolutionPartsNd {
  std::function<Sample(Span<const double> states)> today{};
  std::function<double(double second, double time)> boundary{};
  std::vector<std::vector<double>> nodes{};

  [[nodiscard]] const std::vector<double>& nodes_along(std::size_t axis) const {
    check_range("axis", static_cast<double>(axis), 0, static_cast<double>(nodes.size()) - 1);
    return nodes[axis];
  }
};

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The result of `solve` for a model of two states. They are x and y under TwoFactor, the forward and alpha under Sabr,
/// and the spot and the short rate under HullWhite. It gives today's results at any states that the grid covers, and
/// throws InvalidInput for others. It owns its data, and any number of threads may read it.
class TwoFactorSolution {
 public:
  /// For the library's own use. Call `solve` to get a solution.
  TwoFactorSolution(detail::SolutionPartsNd parts, double error) : parts_(std::move(parts)), error_(error) {}

  /// Returns today's value at these states.
  [[nodiscard]] double value(double first, double second) const { return at(first, second).value; }
  /// Returns today's delta at these states: the derivative of the value with respect to the first.
  [[nodiscard]] double delta(double first, double second) const { return at(first, second).delta; }
  /// Returns today's gamma at these states: the second derivative of the value with respect to the first.
  [[nodiscard]] double gamma(double first, double second) const { return at(first, second).gamma; }
  /// Returns today's theta at these states: the change in value per year of calendar time.
  [[nodiscard]] double theta(double first, double second) const { return at(first, second).theta; }

  /// Returns the first state at today's early-exercise boundary, for this value of the second. It is NaN if there is
  /// none.
  [[nodiscard]] double exercise_boundary(double second) const { return parts_.boundary(second, 0); }
  /// Returns the first state at the early-exercise boundary `time` years from today, for this value of the second. A
  /// time after today throws InvalidInput unless the method was FrontTracking. The boundary starts afresh at a
  /// dividend or fixing, so it is NaN within the last time step before one.
  [[nodiscard]] double exercise_boundary(double second, double time) const { return parts_.boundary(second, time); }

  /// Returns the states at the nodes of the mesh along an axis, which is counted as in GridNd::axes.
  [[nodiscard]] const std::vector<double>& nodes(std::size_t axis) const { return parts_.nodes_along(axis); }

  /// Returns the estimated absolute error of the value at today's states. It is NaN after one solve of a fixed size.
  [[nodiscard]] double error() const { return error_; }

 private:
  [[nodiscard]] detail::Sample at(double first, double second) const { return parts_.today(std::array{first, second}); }

  detail::SolutionPartsNd parts_;
  double error_;
};

/// The result of `solve` under Heston, Bates or HestonHullWhite. The first state is the spot, and the second is the
/// variance (not the volatility). Under HestonHullWhite the results are those at today's short rate.
class HestonSolution : public TwoFactorSolution {
 public:
  /// For the library's own use. Call `solve` to get a solution.
  using TwoFactorSolution::TwoFactorSolution;
};

/// The result of `solve` under Assets. It gives today's results at any spots within three and a half standard
/// deviations of today's, measured in the logarithms of the spots at expiry along each principal axis of their
/// correlation, or within the grid's own domain. It throws InvalidInput for other spots. It owns its data, and any
/// number of threads may read it.
///
/// @tparam N The number of assets, 2 or 3.
template <std::size_t N>
class AssetSolution {
 public:
  /// One number for each asset, in the model's order.
  using Spots = std::array<double, N>;

  /// For the library's own use. Call `solve` to get a solution.
  AssetSolution(detail::SolutionPartsNd parts, double error) : parts_(std::move(parts)), error_(error) {}

  /// Returns today's value at these spots.
  [[nodiscard]] double value(const Spots& spots) const { return at(spots).value; }
  /// Returns today's deltas at these spots: the derivative of the value with respect to each.
  [[nodiscard]] Spots delta(const Spots& spots) const { return at(spots).delta; }
  /// Returns today's gammas at these spots. Entry `[a][b]` is the second derivative with respect to spots a and b.
  [[nodiscard]] std::array<Spots, N> gamma(const Spots& spots) const { return at(spots).gamma; }
  /// Returns today's theta at these spots: the change in value per year of calendar time.
  [[nodiscard]] double theta(const Spots& spots) const { return at(spots).theta; }

  /// Returns the nodes of the mesh along an axis. They are spots if the grid had a domain or nodes, and otherwise
  /// standard deviations along a principal axis.
  [[nodiscard]] const std::vector<double>& nodes(std::size_t axis) const { return parts_.nodes_along(axis); }

  /// Returns the estimated absolute error of the value at today's spots. It is NaN after one solve of a fixed size.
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
