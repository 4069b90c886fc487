#pragma once

// The cumulant function ln E (S_T / forward)^z of each model that has one in closed form. The Fourier integrals for
// European prices are built on it.
//
// Heston's is in the form whose logarithm crosses no branch cut: H. Albrecher, P. Mayer, W. Schoutens and J. Tistaert,
// "The little Heston trap", Wilmott Magazine, January 2007, 83-92.

#include <cmath>
#include <concepts>
#include <utility>

#include "freebound/detail/analytic/levy_measures.hpp"
#include "freebound/detail/core/plan.hpp"
#include "freebound/models/heston.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Splits a bump of the volatility. Returns the change in the diffusion's volatility, and the jumps after the bump.
inline std::pair<double, NormalJumps> bumped_law(const NormalJumps& law, const Bump& bump) {
  return {bump.of(parameter::vol), law};
}

inline std::pair<double, TemperedJumps> bumped_law(const TemperedLaw& law, const Bump& bump) {
  if (law.vol_source != TemperedLaw::clock)
    return {law.vol_source == TemperedLaw::none ? 0 : bump.of(parameter::vol), law};
  VarianceGamma parameters = law.parameters;
  parameters.sigma += bump.of(parameter::vol);
  return {0, gamma_clock_jumps(parameters)};
}

/// Returns ln E (S_T / forward)^z for these jumps plus a diffusion of this total variance.
template <JumpLaw Law>
Complex cumulant(double variance, const Law& jumps, const Complex& z, double time) {
  return 0.5 * variance * z * (z - 1.0) + time * (exponent(jumps, z) - z * exponent(jumps, 1.0));
}

/// Returns a model's cumulant as seen from `elapsed` years after today. Varying `elapsed` gives theta.
template <JumpLaw Law>
Complex cumulant(const SpotModel<Law>& model, const Bump& bump, const Complex& z, double expiry, double elapsed = 0) {
  const auto [shift, jumps] = bumped_law(model.law, bump);
  const double variance = integral(model.vol, expiry, [by = shift](double vol) { return square(vol + by); });
  return cumulant(variance - square(model.vol(0)) * elapsed, jumps, z, expiry - elapsed);
}

/// The solution of Heston's Riccati equations. The cumulant is v0 by_start + kappa theta by_level, and the other fields
/// are intermediate terms. They are in the form whose logarithm stays on one branch, arranged to stay finite as xi goes
/// to zero.
struct HestonRiccati {
  Complex source, pull, root, memory, limit, bend, by_start, by_level;

  HestonRiccati(const StochasticVariance& law, const Complex& z, double time)
      : source(z * (z - 1.0)),
        pull(law.reversion - law.rho * law.xi * z),
        root(std::sqrt(pull * pull - law.xi * law.xi * source)),
        memory(time * expm1_ratio(-root * time)),
        limit(source / (pull + root)),
        bend(0.5 * law.xi * law.xi * limit * memory),
        by_start(0.5 * source * memory / (1.0 + bend)),
        by_level(limit * (time - memory * log1p_ratio(bend))) {}
};

/// Whether E S^power is still finite at `time` under Heston's model. It is until the denominator of the Riccati
/// equation's solution, cosh(root t/2) + pull sinh(root t/2) / root, first vanishes.
inline bool has_moment(const StochasticVariance& law, double power, double time) {
  const double pull = law.reversion - law.rho * law.xi * power;
  const double root_squared = square(pull) - square(law.xi) * power * (power - 1);
  const double root = std::sqrt(std::abs(root_squared));
  if (root_squared < 0) return root * time / 2 < std::atan2(root, -pull);
  return pull >= 0 || -pull * std::tanh(root * time / 2) < root;
}

inline Complex heston_cumulant(const StochasticVariance& law, const Bump& bump, const Complex& z, double time) {
  const double start = square(std::sqrt(law.v0) + bump.of(parameter::vol));
  const Complex jumps = cumulant(0, law.jumps, z, time);
  if (law.xi == 0)
    return jumps + 0.5 * z * (z - 1.0) * (law.total_variance(time) + (start - law.v0) * law.reversion_time(time));
  const HestonRiccati riccati(law, z, time);
  return jumps + start * riccati.by_start + law.kappa_theta * riccati.by_level;
}

/// A short rate that is independent of the stock adds the variance of its integral to that of the forward.
template <std::derived_from<StochasticVariance> Law>
Complex cumulant(const SpotModel<Law>& model, const Bump& bump, const Complex& z, double expiry, double elapsed = 0) {
  Complex result = heston_cumulant(model.law, bump, z, expiry - elapsed);
  if constexpr (HasShortRate<Law>)
    result += 0.5 * z * (z - 1.0) * model.law.rate.variance_of_interest(expiry - elapsed);
  return result;
}

}  // namespace freebound::FREEBOUND_DETAIL
