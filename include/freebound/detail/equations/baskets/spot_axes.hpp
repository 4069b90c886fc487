#pragma once

// The spots themselves as the coordinates of a mesh for several assets. They are used when the caller gives a domain,
// whose edges are levels of the spots. The mesh stands still and its values are not discounted, so the equation is
//
//   V_tau = sum over a and b of covariance_ab S_a S_b V_ab / 2  +  sum over a of (r - q_a) S_a V_a  -  r V.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/detail/equations/baskets/principal_axes.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// This has the members of PrincipalAxes, with z = S. No bump changes it, so it also serves as its own BasketFrame.
template <std::size_t N>
struct SpotAxes {
  using Axes = SpotAxes;
  static constexpr bool is_logarithmic = false;
  static constexpr std::optional<double> ridge{};

  Square<N> inverse{};
  std::array<double, N> spot, start, diffusion{};
  double length_scale;
  std::array<Interval, N> trusted{};

  SpotAxes(const BasketModel<N>& model, double expiry, const std::array<pde::Axis, N>& axes)
      : spot(model.spot), start(model.spot), length_scale(model.typical_move(expiry)) {
    for (std::size_t a = 0; a < N; ++a) {
      inverse[a][a] = 1;
      diffusion[a] = square(model.vol[a] * model.spot[a]);
      trusted[a] = axes[a].trusted;
    }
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

/// The class keeps a reference to the model, which must outlive it.
template <std::size_t N>
class SpotsOperator final : public pde::OperatorNd<N> {
 public:
  explicit SpotsOperator(const BasketModel<N>& model) : model_(model) {
    this->has_covariance = model.correlation != decltype(model.correlation){};
    if constexpr (N == 3) {
      // The worst Fourier mode has equal frequencies, and the signs that make the mixed terms largest.
      const auto [a, b, c] = model.correlation;
      this->mixed_share = 2 * std::max({a + b + c, a - b - c, b - a - c, c - a - b}) / 3;
    }
  }

  void fill(const pde::MeshNd<N>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<N>& results) const override {
    const double rate = model_.rate(when.middle) + bump.of(parameter::rate);
    const auto vol = [&](std::size_t a) { return model_.vol[a] + bump.of(parameter::vol); };
    const auto covariance = [&](std::size_t a, std::size_t b) { return model_.correlation_of(a, b) * vol(a) * vol(b); };
    const auto drift = [&](std::size_t a) { return rate - model_.yield[a](when.middle); };
    std::array<double, N - 1> with_first{};
    for (std::size_t a = 1; a < N; ++a) {
      results.along[a].assign(mesh.states[a].size(), {covariance(a, a), drift(a)});
      with_first[a - 1] = covariance(0, a);
    }
    if constexpr (N == 3) results.covariance_of_others = covariance(1, 2);
    mesh.for_each_line([&](std::size_t line) {
      results.lines.set(mesh.shape, line, {covariance(0, 0), drift(0), rate}, with_first);
    });
  }

 private:
  const BasketModel<N>& model_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
