#pragma once

// The change of variables that turns the Black-Scholes equation for two or three correlated assets into the heat
// equation.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/numerics/jacobi.hpp"
#include "freebound/models/assets.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::size_t N>
using Square = std::array<std::array<double, N>, N>;

/// Independent coordinates z for correlated assets:
///
///     ln S_a(t) = ln S_a(0) + travel_a(t) + sum over k of loading_ak z_k,
///
/// where travel_a is the integrated drift of ln S_a. The z_k lie along the principal axes of the correlation matrix,
/// are scaled to a standard deviation of one at expiry, and move with the drift. That leaves the heat equation, with no
/// mixed derivative. At a correlation of +-1 an axis merely stops diffusing.
template <std::size_t N>
struct PrincipalAxes {
  /// An axis keeps some length even without variance, so that it still gives the Greeks.
  static constexpr double least_eigenvalue = 1e-3;
  static constexpr bool is_logarithmic = true;  ///< z is linear in ln S, and not in S.

  Square<N> loading{};  ///< [asset][axis]
  Square<N> inverse{};  ///< [axis][asset]
  std::array<double, N> spot{};
  std::array<double, N> start{};      ///< z today
  std::array<double, N> diffusion{};  ///< the variance of z_k per year
  double length_scale = 0;            ///< about how far the spots move when z moves by one

  PrincipalAxes(const BasketModel<N>& model, double expiry, const Bump& bump)
      : spot(model.spot), model_(model), rate_bump_(bump.of(parameter::rate)) {
    length_scale = model.typical_move(expiry);
    constexpr double least_vol = 1e-8;
    using Matrix = Eigen::Matrix<double, static_cast<int>(N), static_cast<int>(N)>;
    const auto entry = [&](Eigen::Index a, Eigen::Index b) {
      // For independent assets any axes are principal. A tiny correlation selects ones that are oblique to every asset.
      constexpr double trace = 1e-9;
      const double correlation = model.correlation_of(static_cast<std::size_t>(a), static_cast<std::size_t>(b));
      return correlation == 0 ? trace : correlation;
    };
    // These are aligned for any processor, since the linker may take Eigen's code from a file built for another.
    alignas(64) Matrix diagonal = Matrix::NullaryExpr(entry);
    alignas(64) Matrix directions = Matrix::Identity();
    diagonalise(diagonal, directions);
    for (std::size_t k = 0; k < N; ++k) {
      const double eigenvalue = std::max(diagonal(static_cast<Eigen::Index>(k), static_cast<Eigen::Index>(k)), 0.0);
      const double length = std::sqrt(std::max(eigenvalue, least_eigenvalue));
      diffusion[k] = eigenvalue / (length * length * expiry);
      for (std::size_t a = 0; a < N; ++a) {
        const double vol = std::max(model.vol[a] + bump.of(parameter::vol), least_vol);
        const double direction = directions(static_cast<Eigen::Index>(a), static_cast<Eigen::Index>(k));
        loading[a][k] = vol * std::sqrt(expiry) * length * direction;
        inverse[k][a] = direction / (vol * std::sqrt(expiry) * length);
        convexity_[a] = vol * vol / 2;
      }
    }
  }

  /// Rotates the axes so that z_0 is proportional to ln(S_1/S_2) and does not move with the drift. A row of nodes can
  /// then lie where the two spots are equal. The unit of z_0 is the ratio's standard deviation in the unbumped model,
  /// so that a bump leaves that row in place.
  void align_with_ratio(const BasketModel<N>& model, double expiry, const Bump& bump) requires(N == 2) {
    BasketModel<N> bumped = model;
    for (double& vol : bumped.vol) vol += bump.of(parameter::vol);
    const double unit = ratio_vol(model) * std::sqrt(expiry);
    const double variance = ratio_vol(bumped) * ratio_vol(bumped);
    const double common = bumped.covariance(0, 0) * bumped.covariance(1, 1) *
                          (1 - model.correlation[0] * model.correlation[0]) / variance;
    const double length = std::sqrt(std::max(common, least_eigenvalue * variance) * expiry);
    diffusion = {variance / (unit * unit), common / (length * length)};
    ratio_speed_ = 1 / unit;
    for (std::size_t a = 0; a < N; ++a) {
      loading[a] = {unit * (bumped.covariance(a, 0) - bumped.covariance(a, 1)) / variance, length};
    }
    inverse = {{{1 / unit, -1 / unit}, {-loading[1][0] / (unit * length), loading[0][0] / (unit * length)}}};
  }

  /// Swaps an axis with the first.
  void bring_to_front(std::size_t axis) {
    std::swap(inverse[0], inverse[axis]);
    std::swap(diffusion[0], diffusion[axis]);
    for (std::array<double, N>& row : loading) std::swap(row[0], row[axis]);
  }

  /// Returns what the coordinate z along axis k adds to ln S_a.
  [[nodiscard]] double exponent(std::size_t a, std::size_t k, double z) const { return loading[a][k] * z; }

  /// Returns today's z at any spots that a mesh covers.
  [[nodiscard]] std::array<double, N> point_of(Span<const double> spots) const {
    constexpr double covered = 3.5;
    std::array<double, N> point{};
    for (std::size_t a = 0; a < N; ++a) {
      check_positive("spot", spots[a]);
      for (std::size_t k = 0; k < N; ++k) point[k] += inverse[k][a] * std::log(spots[a] / spot[a]);
    }
    for (const double z : point)
      check_range("the distance of spot from today's, in deviations,", std::abs(z), 0, covered);
    return point;
  }

  [[nodiscard]] double rate() const { return model_.rate(0) + rate_bump_; }
  [[nodiscard]] double discount(double time) const { return model_.discount(time, rate_bump_); }

  /// Returns the drift of z_0 per year, which is zero unless z_0 is aligned with the ratio. The other axes have no
  /// drift.
  [[nodiscard]] double advection(double time) const { return ratio_speed_ * (own_drift(0, time) - own_drift(1, time)); }

  /// Returns the rate at which ln S_a changes today at a fixed z.
  [[nodiscard]] double drift(std::size_t a) const { return own_drift(a, 0) - loading[a][0] * advection(0); }

  /// Returns the spots at z = 0 at a given time.
  [[nodiscard]] std::array<double, N> centre(double time) const {
    const auto travel = [&](std::size_t a) { return model_.growth_until(a, time, rate_bump_) - convexity_[a] * time; };
    const double advected = ratio_speed_ * (travel(0) - travel(1));
    std::array<double, N> spots = spot;
    for (std::size_t a = 0; a < N; ++a) spots[a] *= std::exp(travel(a) - loading[a][0] * advected);
    return spots;
  }

 private:
  [[nodiscard]] double own_drift(std::size_t a, double time) const {
    return model_.rate(time) + rate_bump_ - model_.yield[a](time) - convexity_[a];
  }

  BasketModel<N> model_;
  double rate_bump_;
  std::array<double, N> convexity_{};
  double ratio_speed_ = 0;  // z_0 per unit of ln(S_1/S_2) after align_with_ratio, and otherwise 0
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
