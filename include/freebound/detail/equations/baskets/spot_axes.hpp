#pragma once

// The spots themselves as the coordinates of a mesh for several assets. They are used when the caller gives a domain,
// whose edges are levels of the spots, or writes a contract, or gives each asset a surface. The mesh stands still and
// its values are not discounted, so the equation is
//
//   V_tau = sum over a and b of covariance_ab S_a S_b V_ab / 2  +  sum over a of (r - q_a) S_a V_a  -  r V.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/equations/baskets/principal_axes.hpp"
#include "freebound/detail/equations/spot_operator.hpp"
#include "freebound/detail/pde/equation_nd.hpp"
#include "freebound/models/correlated.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// This has the members of PrincipalAxes, with z = S. No bump changes it, so it also serves as its own BasketFrame.
template <std::size_t N>
struct SpotAxes {
  using Axes = SpotAxes;
  static constexpr bool is_logarithmic = false;
  static constexpr std::optional<double> ridge{};

  Square<N> inverse{};
  std::array<double, N> spot{}, start{}, diffusion{};
  double length_scale = 0;
  std::array<Interval, N> trusted{};

  SpotAxes(const std::array<pde::Axis, N>& axes, double expiry) {
    double widest = 0;
    for (std::size_t a = 0; a < N; ++a) {
      spot[a] = start[a] = axes[a].start;
      inverse[a][a] = 1;
      diffusion[a] = square(axes[a].deviation * spot[a]) / expiry;
      trusted[a] = axes[a].trusted;
      widest = std::max(widest, axes[a].deviation);
    }
    length_scale = *std::max_element(spot.begin(), spot.end()) * std::min(widest, 1.0);
  }

  [[nodiscard]] const SpotAxes& under(const Bump& /*bump*/) const { return *this; }

  /// A spot of zero has no logarithm, so the payoff is given a negligible one in its place.
  [[nodiscard]] static double exponent(std::size_t a, std::size_t k, double z) {
    return a == k ? std::log(std::max(z, min_amount)) : 0;
  }

  [[nodiscard]] std::array<double, N> point_of(Span<const double> spots) const {
    std::array<double, N> point{};
    for (std::size_t a = 0; a < N; ++a) check_range("spot", point[a] = spots[a], trusted[a].low, trusted[a].high);
    return point;
  }

  [[nodiscard]] static double rate() { return 0; }
  [[nodiscard]] static double discount(double /*time*/) { return 1; }
  [[nodiscard]] static double drift(std::size_t /*a*/) { return 0; }
  [[nodiscard]] static std::array<double, N> centre(double /*time*/) {
    std::array<double, N> ones{};
    ones.fill(1);
    return ones;
  }
};

template <std::size_t N>
class SpotsOperator final : public pde::OperatorNd<N> {
 public:
  SpotsOperator(LocalAssets<N> model, double expiry) : model_(std::move(model)), expiry_(expiry) {
    this->has_covariance = model_.correlation != decltype(model_.correlation){};
    for (const SpotModel<LocalLaw>& asset : model_.assets) this->varies_in_time |= static_cast<bool>(asset.law.surface);
    if constexpr (N == 3) {
      // The worst Fourier mode has equal frequencies, and the signs that make the mixed terms largest.
      const auto [a, b, c] = model_.correlation;
      this->mixed_share = 2 * std::max({a + b + c, a - b - c, b - a - c, c - a - b}) / 3;
    }
  }

  [[nodiscard]] const LocalAssets<N>& model() const { return model_; }

  /// The further time steps, for each cell, that a splitting scheme needs under a strong correlation.
  [[nodiscard]] double steps_for_correlation() const {
    double most = 0;
    for (const double correlation : model_.correlation)
      most = std::max(most, std::pow(correlation, tuned::correlation_steps_power));
    return most;
  }

  void fill(const pde::MeshNd<N>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<N>& results) const override {
    std::array<Array<double>, N> vols;
    for (std::size_t a = 0; a < N; ++a) {
      const LocalVolOperator<LocalLaw> own(model_.assets[a], expiry_);
      const Array<double>& spots = mesh.states[a];
      vols[a].resize(spots.size());
      own.fill({spots.data(), spots.size()}, when, bump, {{vols[a].data()}, {}, {}});
      const double drift = own.uniform(when, bump).drift;
      results.along[a].resize(a > 0 ? spots.size() : 0);
      for (std::size_t i = 0; i < results.along[a].size(); ++i) results.along[a][i] = {vols[a][i], drift};
      for (double& vol : vols[a]) vol = std::sqrt(vol);
    }
    results.vol_shape = vols[0];
    pde::Coefficients first = EquityOperator(model_.assets[0]).uniform(when, bump);
    first.variance = 1;
    mesh.for_each_line([&](std::size_t line) {
      const auto vol = [&](std::size_t a) { return vols[a][mesh.shape.index(line, a)]; };
      std::array<double, N - 1> with_first{};
      for (std::size_t a = 1; a < N; ++a) with_first[a - 1] = model_.correlation_of(0, a) * vol(a);
      results.lines.set(mesh.shape, line, first, with_first);
      if constexpr (N == 3) {
        if (model_.correlation[2] != 0)
          results.lines.set_others(mesh.shape, line, model_.correlation[2] * vol(1) * vol(2));
      }
    });
  }

 private:
  LocalAssets<N> model_;
  double expiry_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
