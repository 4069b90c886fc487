#pragma once

// The model of two to ten correlated lognormal assets, for options on baskets, spreads, and the best or worst of
// several.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/models/correlations.hpp"
#include "freebound/detail/models/model_fields.hpp"
#include "freebound/detail/models/model_list.hpp"
#include "freebound/models/curve.hpp"

namespace freebound {

/// Several correlated Black-Scholes assets. Asset i follows
///
///     dS_i = (rate - yield_i) S_i dt + vol_i S_i dW_i.
///
/// Vega is the derivative for a parallel shift of all the volatilities together. WithCurves adds curves of the rate and
/// the yields.
///
/// @tparam N The number of assets, from 2 to 10. docs/methods.md says what can be priced on more than three.
template <std::size_t N>
struct Assets {
  static_assert(N >= 2 && N <= detail::most_assets, "freebound: Assets takes two to ten assets.");

  std::array<double, N> spot = detail::all_unset<N>();  ///< Today's price of each asset. Required.
  double rate = 0;  ///< The interest rate, annual and continuously compounded. The default is 0.
  /// Each asset's dividend yield, annual and continuously compounded. The default is 0.
  std::array<double, N> yield{};
  std::array<double, N> vol = detail::all_unset<N>();  ///< Each asset's annual volatility, so 0.2 is 20%. Required.
  /// The correlations of the Brownian motions, each from -1 to 1. Two assets have one. For more, they are the
  /// upper triangle by rows, as in (1, 2), (1, 3), (2, 3), and the matrix must be positive semi-definite. Required.
  std::array<double, N*(N - 1) / 2> correlation = detail::all_unset<N*(N - 1) / 2>();
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The form in which methods read Assets, once it is checked. The rate and yields are curves, which WithCurves may have
/// set. A `rate_bump` is a parallel shift of the rate, for rho. Four or more assets all share the form for ten, padded
/// with zeros, so that their methods are compiled once.
template <std::size_t N>
struct BasketModel {
  std::array<double, N> spot;
  Curve rate;
  std::vector<Curve> yield;
  std::array<double, N> vol;
  std::array<double, N*(N - 1) / 2> correlation;
  std::size_t count = N;

  [[nodiscard]] double typical_spot() const { return *std::max_element(spot.begin(), spot.end()); }
  /// Returns about how far the spots move by expiry.
  [[nodiscard]] double typical_move(double expiry) const {
    return typical_spot() * std::min(*std::max_element(vol.begin(), vol.end()) * std::sqrt(expiry), 1.0);
  }

  [[nodiscard]] double discount(double time, double rate_bump = 0) const {
    return std::exp(-integral(rate, time) - rate_bump * time);
  }
  /// Returns today's value of one unit of asset `a` that is delivered at `time`.
  [[nodiscard]] double prepaid_forward(std::size_t a, double time) const {
    return spot[a] * std::exp(-integral(yield[a], time));
  }
  /// Returns ln(forward / spot) for asset `a`.
  [[nodiscard]] double growth_until(std::size_t a, double time, double rate_bump) const {
    return integral(rate, time) + rate_bump * time - integral(yield[a], time);
  }
  [[nodiscard]] bool has_flat_curves(double expiry) const {
    return is_flat(rate, expiry) &&
           std::all_of(yield.begin(), yield.end(), [=](const Curve& curve) { return is_flat(curve, expiry); });
  }

  [[nodiscard]] double correlation_of(std::size_t a, std::size_t b) const {
    return correlation_in(correlation, count, a, b);
  }
  [[nodiscard]] double covariance(std::size_t a, std::size_t b) const { return correlation_of(a, b) * vol[a] * vol[b]; }
};

/// Returns the volatility of the ratio of the first two assets.
template <std::size_t N>
double ratio_vol(const BasketModel<N>& model) {
  const double gap = model.vol[0] - model.vol[1];
  return std::sqrt(gap * gap + 2 * (1 - model.correlation[0]) * model.vol[0] * model.vol[1]);
}

template <std::size_t N>
BasketModel<room_for(N)> canonical(Checked /*tag*/, const Assets<N>& assets) {
  check_rate("rate", assets.rate);
  for (std::size_t a = 0; a < N; ++a) {
    check_amount("spot", assets.spot[a]);
    check_rate("yield", assets.yield[a]);
    check_vol("vol", assets.vol[a]);
  }
  check_correlations(assets.correlation, N);
  constexpr std::size_t room = room_for(N);
  return {padded<room>(assets.spot),
          assets.rate,
          {assets.yield.begin(), assets.yield.end()},
          padded<room>(assets.vol),
          padded<room*(room - 1) / 2>(assets.correlation),
          N};
}

template <std::size_t N>
inline constexpr Features features_of<BasketModel<N>> = feature::several_assets |
                                                        (N == 2 ? feature::two_states : feature::three_states) |
                                                        only_if(N > 3, feature::many_assets);

template <std::size_t N>
ModelFields fields_of(Checked /*tag*/, Assets<N>& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, {"vol", m.vol}, {"correlation", m.correlation}};
}

FREEBOUND_LIST_MODEL(Assets<2>, "");
FREEBOUND_LIST_MODEL(Assets<3>, "");
FREEBOUND_LIST_MODEL(Assets<4>, "");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
