#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/formulas/limit.hpp"
#include "freebound/models/assets.hpp"
#include "freebound/numerics/bivariate_normal.hpp"

namespace freebound::detail {

struct OneAsset {
  Claim<Legs> claim;
  Equity model;
};

/// A geometric mean is itself lognormal, and so is the ratio of two assets (Margrabe), under any exercise.
template <std::size_t N>
std::optional<OneAsset> as_one_asset(const JointClaim<Rainbow<N>>& claim, const JointDynamics<N>& model) {
  const Rainbow<N>& payoff = claim.payoff;
  const double side = side_of(payoff.right);
  std::optional<OneAsset> result;
  if (payoff.index == Index::geometric) {
    double spot = 1;
    double drift = 0;
    double variance = 0;
    for (std::size_t a = 0; a < N; ++a) {
      spot *= std::pow(model.spot[a], 1.0 / N);
      drift -= (model.yield[a] + square(model.vol[a]) / 2) / N;
      for (std::size_t b = 0; b < N; ++b) variance += model.covariance(a, b) / (N * N);
    }
    result = {{{vanilla_leg(side, payoff.strike)}, claim.exercise},
              {spot, model.rate, -drift - variance / 2, std::sqrt(std::max(variance, 0.0))}};
  } else if (N == 2 && payoff.index == Index::basket && payoff.strike == 0 &&
             (*payoff.weights)[0] * (*payoff.weights)[1] < 0) {
    const std::size_t gained = side * (*payoff.weights)[0] > 0 ? 0 : 1;
    const auto amount = [&](std::size_t a) { return std::abs((*payoff.weights)[a]) * model.spot[a]; };
    result = {{{vanilla_leg(1, amount(1 - gained))}, claim.exercise},
              {amount(gained), model.yield[1 - gained], model.yield[gained], ratio_vol(model)}};
  }
  const bool is_degenerate =
      result && (result->model.vol(0) == 0 || result->model.spot == 0 || result->claim.payoff.front().strike == 0);
  return is_degenerate ? std::nullopt : result;
}

/// Stulz's formula for the best or worst of two: each asset is received where it is the extreme and beyond the strike.
inline double stulz(const Rainbow<2>& payoff, const JointDynamics<2>& model, double expiry) {
  const double side = side_of(payoff.right);
  const double extreme = payoff.index == Index::best ? 1 : -1;
  const double apart = ratio_vol(model) * std::sqrt(expiry);
  const auto forward = [&](std::size_t a) { return model.spot[a] * std::exp(-model.yield[a] * expiry); };
  const double cash = payoff.strike * std::exp(-model.rate * expiry);
  std::array<double, 2> d2{};
  double shares = 0;
  for (std::size_t a = 0; a < 2; ++a) {
    const double deviation = model.vol[a] * std::sqrt(expiry);
    d2[a] = std::log(forward(a) / cash) / deviation - deviation / 2;
    const double lead = std::log(forward(a) / forward(1 - a)) / apart + apart / 2;
    const double correlation = (model.vol[a] - model.correlation[0] * model.vol[1 - a]) / ratio_vol(model);
    shares +=
        forward(a) * bivariate_normal_cdf(side * (d2[a] + deviation), extreme * lead, side * extreme * correlation);
  }
  const double both_short = bivariate_normal_cdf(-extreme * d2[0], -extreme * d2[1], model.correlation[0]);
  return side * (shares - cash * (side == extreme ? 1 - both_short : both_short));
}

inline constexpr std::string_view greeks_need_grid = "the Greeks on several assets come from the grid";

template <std::size_t N>
std::string_view objection(const JointClaim<Rainbow<N>>& claim, const JointDynamics<N>& model,
                           const Formula& /*method*/, Wanted wanted) {
  if (wanted != Wanted::value) return greeks_need_grid;
  const bool is_extreme = N == 2 && (claim.payoff.index == Index::best || claim.payoff.index == Index::worst);
  const bool is_regular =
      std::min({model.spot[0], model.spot[1], model.vol[0], model.vol[1], ratio_vol(model), claim.payoff.strike}) > 0;
  const bool has_formula =
      claim.style() == Style::european && ((is_extreme && is_regular) || as_one_asset(claim, model));
  return has_formula ? ""
                     : "on several assets only European exchange, geometric, and best or worst of two have a formula";
}

template <std::size_t N>
ExactPlan plan(const JointClaim<Rainbow<N>>& claim, const JointDynamics<N>& model, const Formula& method,
               Wanted wanted) {
  if constexpr (N == 2) {
    if (claim.payoff.index == Index::best || claim.payoff.index == Index::worst) {
      // A correlation next to one is known only to the square root of the rounding.
      const double noise =
          (std::abs(model.correlation[0]) == 1 ? 1e-8 : 1e-13) * (claim.payoff.strike + model.typical_spot());
      return {{.value = stulz(claim.payoff, model, claim.expiry()), .noise = noise}, 0};
    }
  }
  const OneAsset one = as_one_asset(claim, model).value();
  return plan(one.claim, Dynamics<Lognormal>{one.model}, method, wanted);
}

template <class P, std::size_t N>
bool is_certain(const JointClaim<P>& claim, const JointDynamics<N>& model) {
  return claim.expiry() == 0 || model.typical_spot() == 0 || *std::max_element(model.vol.begin(), model.vol.end()) == 0;
}

/// The best discounted payout along known paths, with Greeks by differences.
template <class P, std::size_t N>
class CertainAssets : public ExactPlan {
 public:
  CertainAssets(const JointClaim<P>& claim, const JointDynamics<N>& model) : claim_(&claim), model_(model) {
    result.value = value(model.spot, model.rate);
    result.noise = rounding_error(std::abs(result.value) + model.typical_spot());
    result.rho = rate_derivative([&](double shift) { return value(model.spot, model.rate + shift); }, claim.expiry(),
                                 result.noise);
  }

  void complete(AssetGreeks<N>& greeks) const {
    const double size = std::abs(result.value) + std::max(model_.typical_spot(), claim_->scale(1));
    const double step = difference_step * std::max(model_.typical_spot(), claim_->scale(1));
    // The derivatives by the distance along two spots at once, or one.
    const auto along = [&](std::size_t a, std::size_t b) {
      const auto moved = [&](double by) {
        std::array<double, N> spots = model_.spot;
        spots[a] += by;
        if (b != a) spots[b] += by;
        return value(spots, model_.rate);
      };
      return differentiate(moved, 0, step, rounding_error(size), -std::min(model_.spot[a], model_.spot[b]));
    };
    const bool settled =
        claim_->expiry() == 0 || (claim_->style() == Style::american && result.value == (*claim_)(model_.spot));
    greeks.theta = settled ? 0 : model_.rate * result.value;
    bool is_smooth = true;
    for (std::size_t a = 0; a < N; ++a) {
      const Taylor own = along(a, a);
      greeks.delta[a] = own.slope;
      greeks.gamma[a][a] = own.curvature;
      is_smooth &= is_finite(own.slope);
      greeks.theta -= settled ? 0 : (model_.rate - model_.yield[a]) * model_.spot[a] * own.slope;
      for (std::size_t b = 0; b < a; ++b)
        greeks.gamma[a][b] = greeks.gamma[b][a] = (along(a, b).curvature - own.curvature - greeks.gamma[b][b]) / 2;
    }
    if (!is_smooth) greeks = on_a_kink(greeks, claim_->expiry());
  }

 private:
  [[nodiscard]] double value(const std::array<double, N>& start, double rate) const {
    const auto payout = [&](double time) {
      std::array<double, N> spots = start;
      for (std::size_t a = 0; a < N; ++a) spots[a] *= std::exp((rate - model_.yield[a]) * time);
      return std::exp(-rate * time) * (*claim_)(spots);
    };
    double best =
        claim_->style() == Style::american ? highest_value(payout, claim_->expiry()) : payout(claim_->expiry());
    for (const double time : claim_->exercise.times) best = std::max(best, payout(time));
    return best;
  }

  const JointClaim<P>* claim_;
  JointDynamics<N> model_;
};

template <std::size_t N, PayoffOn<N> P>
CertainAssets<P, N> plan(const JointClaim<P>& claim, const JointDynamics<N>& model, const Limit& /*method*/,
                         Wanted /*wanted*/) {
  return {claim, model};
}

}  // namespace freebound::detail
