#pragma once

// Prices a European basket or spread on lognormal assets, by quadrature over independent normal variables. The first
// variable, z, is the one along which the basket moves most. Given the others, the basket less its strike is a sum of
// exponentials in z, and the mean of its positive part has a closed form between its roots. That mean is smooth and
// almost flat in the other variables, so the trapezoidal rule converges very fast. It is slow only where the basket's
// first-order moves cancel, as in a spread of two assets that are almost the same.
//
// The choice of z is that of J. Choi, "Sum of all Black-Scholes-Merton models: an efficient pricing method for spread,
// basket, and Asian options", Journal of Futures Markets 38(6), 2018, 627-644.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/detail/numerics/exponential_sum.hpp"
#include "freebound/detail/problem/inner_methods.hpp"
#include "freebound/models/assets.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The quadrature as a sequence of "levels", each with half the trapezoidal step of the one before.
template <std::size_t N>
class BasketPlan final : public Plan {
 public:
  BasketPlan(const BasketTerms<N>& contract, const BasketModel<N>& model) {
    const double expiry = contract.expiry();
    const double side = side_of(contract.payoff.right);
    cash_ = -side * contract.payoff.strike * model.discount(expiry);
    size_ = std::abs(cash_);
    Matrix covariance;
    for (std::size_t a = 0; a < N; ++a) {
      shares_[a] = side * (*contract.payoff.weights)[a] * model.prepaid_forward(a, expiry);
      size_ += std::abs(shares_[a]);
      range_ = std::max(range_, deviations + model.vol[a] * std::sqrt(expiry));
      for (std::size_t b = 0; b < N; ++b) covariance[a][b] = model.covariance(a, b) * expiry;
    }
    // The first variable is the basket's own direction. Each later one is the unexplained part of whichever asset has
    // the most variance left to add to the basket.
    std::size_t found = take_variable(covariance, shares_, loadings_[0]) ? 1 : 0;
    for (; found < N; ++found) {
      const auto moves = [&](std::size_t a) { return covariance[a][a] * square(shares_[a]); };
      std::size_t most = 0;
      for (std::size_t a = 1; a < N; ++a) most = moves(a) > moves(most) ? a : most;
      Vector alone{};
      alone[most] = 1;
      take_variable(covariance, alone, loadings_[found]);
    }
  }

  [[nodiscard]] Convergence convergence() const override {
    // Integrating over the first variable smooths the payoff's kink over a width of about slope / bend in the others. A
    // level is used in the error estimate only if its step resolves that width.
    double slope = 0;
    double bend = 0;
    for (std::size_t a = 0; a < N; ++a) {
      slope += shares_[a] * loadings_[0][a];
      for (std::size_t k = 1; k < N; ++k) bend += std::abs(shares_[a]) * square(loadings_[k][a]);
    }
    std::size_t first = 1;
    while (work(first) < unaffordable &&
           step(first) * bend > tuned::basket_step_share * std::abs(slope) + tails * size_)
      ++first;
    return {.kind = Convergence::spectral, .bounds = {0}, .first_level = first};
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double cost_of_a_point = 300;
    constexpr double most_points = 2e5;  // with more points, the grid is likely to do better
    const double points = std::pow(2 * range_ / step(level) + 1, N - 1);
    return points > most_points ? unaffordable : cost_of_a_point * points;
  }

  Sample sample(std::size_t level, double /*spare_work*/) override {
    const double value = mean_over<N - 1>(shares_, step(level));
    const double doubt = can_turn() ? tuned::turning_basket_memory * last_change_ : 0;
    last_change_ = level > 0 ? std::abs(value - last_value_) : 0;
    last_value_ = value;
    return {.value = value, .unseen_error = tails * size_ + doubt};
  }

 private:
  using Vector = std::array<double, N>;
  using Matrix = std::array<Vector, N>;

  static constexpr double deviations = 7.5;
  // The share of the terms that lies beyond so many standard deviations, or is lost in rounding.
  static constexpr double tails = 1e-12;

  static double step(std::size_t level) { return std::ldexp(1.6, -static_cast<int>(level)); }

  /// Whether the first variable moves some assets against the basket. Two roots may then meet, and there the mean is
  /// not smooth in the other variables.
  [[nodiscard]] bool can_turn() const {
    for (std::size_t a = 0; a < N; ++a) {
      if (shares_[a] * loadings_[0][a] < 0) return true;
    }
    return false;
  }

  /// Finds each asset's loading, in ln S, on a weighted mix of the assets, and removes that factor from their
  /// covariance. Returns false if the mix has no variance.
  static bool take_variable(Matrix& covariance, const Vector& mix, Vector& loading) {
    Vector with_mix{};
    double variance = 0;
    double gross = 0;
    for (std::size_t a = 0; a < N; ++a) {
      for (std::size_t b = 0; b < N; ++b) with_mix[a] += covariance[a][b] * mix[b];
      variance += mix[a] * with_mix[a];
      gross += square(mix[a]) * covariance[a][a];
    }
    if (!(variance > std::max(1e-8 * gross, 0.0))) return false;
    for (std::size_t a = 0; a < N; ++a) {
      // When an asset's variance is almost used up, rounding must not give it a larger loading than what is left
      // allows.
      const double most = std::sqrt(std::max(covariance[a][a], 0.0));
      loading[a] = std::clamp(with_mix[a] / std::sqrt(variance), -most, most);
    }
    for (std::size_t a = 0; a < N; ++a) {
      for (std::size_t b = 0; b < N; ++b) covariance[a][b] -= loading[a] * loading[b];
    }
    return true;
  }

  /// Integrates over variables 0 to K. `shares` holds each asset's signed and discounted forward in the basket,
  /// conditional on the variables after the K-th.
  template <std::size_t K>
  [[nodiscard]] double mean_over(const Vector& shares, double step) const {
    const Vector& loading = loadings_[K];
    if constexpr (K == 0) {
      ExponentialSum<N + 1> gain{{{{cash_, 0}}}};
      for (std::size_t a = 0; a < N; ++a)
        gain.terms[a + 1] = {shares[a] * std::exp(-square(loading[a]) / 2), loading[a]};
      return gain.mean_of_positive_part(range_);
    } else {
      double sum = 0;
      const auto last = static_cast<std::ptrdiff_t>(range_ / step) + 1;
      for (std::ptrdiff_t k = -last; k <= last; ++k) {
        const double z = step * static_cast<double>(k);
        Vector moved = shares;
        for (std::size_t a = 0; a < N; ++a) moved[a] *= std::exp(loading[a] * (z - loading[a] / 2));
        sum += step * normal_pdf(z) * mean_over<K - 1>(moved, step);
      }
      return sum;
    }
  }

  Vector shares_{};
  Matrix loadings_{};  // [variable][asset]
  double cash_ = 0, size_ = 0, range_ = 0;
  double last_value_ = 0, last_change_ = 0;
};

template <std::size_t N>
std::string_view why_no_quadrature(const BasketTerms<N>& contract, const BasketModel<N>& model) {
  constexpr double widest_deviation = 10;  // a larger vol sqrt(T) overflows the exponentials
  const double deviation = *std::max_element(model.vol.begin(), model.vol.end()) * std::sqrt(contract.expiry());
  if (!contract.is_on(Index::basket)) return "the quadrature takes only a weighted sum of the spots";
  return deviation < widest_deviation ? "" : "the vol or expiry spreads the spots too widely for the quadrature";
}

template <std::size_t N>
std::string_view why_out_of_range(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                  const BasketQuadrature& /*method*/) {
  return why_no_quadrature(contract, model);
}

template <std::size_t N>
BasketPlan<N> plan(const BasketTerms<N>& contract, const BasketModel<N>& model, const BasketQuadrature& /*method*/,
                   Wanted /*wanted*/) {
  return {contract, model};
}

}  // namespace freebound::FREEBOUND_DETAIL
