#pragma once

// The Formula method for options on several lognormal assets: those that reduce to an option on one asset, and the best
// or worst of two. The logarithm of the ratio of two assets has the variance vol1^2 + vol2^2 - 2 rho vol1 vol2 a year.
//
// R. M. Stulz, "Options on the minimum or the maximum of two risky assets: analysis and applications", Journal of
// Financial Economics 10, 1982, 161-185.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/detail/numerics/bivariate_normal.hpp"
#include "freebound/models/assets.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct OneAsset {
  OptionTerms contract;
  SpotMarket model;
};

/// Returns the equivalent option on one asset, if there is one. A geometric mean is itself lognormal, and so is the
/// ratio of two assets (Margrabe), so the reduction holds under any exercise. Curves are replaced by their means, which
/// is exact only for a European option, so other styles need flat curves.
template <std::size_t N>
std::optional<OneAsset> as_one_asset(const BasketTerms<N>& contract, const BasketModel<N>& model) {
  const Rainbow<N>& payoff = contract.payoff;
  const double side = side_of(payoff.right);
  const auto mean = [&](const Curve& curve) { return mean_of(curve, contract.expiry()); };
  std::optional<OneAsset> result;
  if (contract.style() != Style::european && !model.has_flat_curves(contract.expiry())) return result;
  if (contract.is_on(Index::geometric)) {
    double spot = 1;
    double drift = 0;
    double variance = 0;
    const double share = 1 / static_cast<double>(model.count);
    for (std::size_t a = 0; a < model.count; ++a) {
      spot *= std::pow(model.spot[a], share);
      drift -= share * (mean(model.yield[a]) + square(model.vol[a]) / 2);
      for (std::size_t b = 0; b < model.count; ++b) variance += square(share) * model.covariance(a, b);
    }
    result = {{{vanilla_piece(side, payoff.strike)}, contract.exercise},
              {{spot, mean(model.rate), -drift - variance / 2, std::sqrt(std::max(variance, 0.0))}}};
  } else if (N == 2 && contract.is_on(Index::basket) && payoff.strike == 0 &&
             (*payoff.weights)[0] * (*payoff.weights)[1] < 0) {
    const std::size_t gained = side * (*payoff.weights)[0] > 0 ? 0 : 1;
    const auto amount = [&](std::size_t a) { return std::abs((*payoff.weights)[a]) * model.spot[a]; };
    result = {{{vanilla_piece(1, amount(1 - gained))}, contract.exercise},
              {{amount(gained), mean(model.yield[1 - gained]), mean(model.yield[gained]), ratio_vol(model)}}};
  }
  const bool is_degenerate = result && (result->model.vol(0) == 0 || result->model.spot == 0 ||
                                        result->contract.payoff.pieces().front().strike == 0);
  return is_degenerate ? std::nullopt : result;
}

/// Stulz's formula for a call or put on the best or worst of two assets. Each asset contributes on the event that it is
/// the best (or worst) and ends in the money.
inline double stulz(const Rainbow<2>& payoff, const BasketModel<2>& model, double expiry) {
  const double side = side_of(payoff.right);
  const double extreme = payoff.index == Index::best ? 1 : -1;
  const double apart = ratio_vol(model) * std::sqrt(expiry);
  const auto forward = [&](std::size_t a) { return model.prepaid_forward(a, expiry); };
  const double cash = payoff.strike * model.discount(expiry);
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

template <std::size_t N>
std::string_view why_out_of_range(const BasketTerms<N>& contract, const BasketModel<N>& model,
                                  const Formula& /*method*/) {
  const bool is_extreme = N == 2 && (contract.is_on(Index::best) || contract.is_on(Index::worst));
  const bool is_regular = std::min({model.spot[0], model.spot[1], model.vol[0], model.vol[1], ratio_vol(model),
                                    contract.payoff.strike}) > 0;
  const bool has_formula = (is_extreme && is_regular) || as_one_asset(contract, model);
  return has_formula ? ""
                     : "on several assets only European exchange, geometric, and best or worst of two have a formula";
}

template <std::size_t N>
ExactPlan plan(const BasketTerms<N>& contract, const BasketModel<N>& model, const Formula& method, Wanted wanted) {
  if constexpr (N == 2) {
    if (contract.payoff.index == Index::best || contract.payoff.index == Index::worst) {
      // When the assets' correlation is +-1, those in the formula are within rounding of +-1, and the result is good
      // only to the square root of that rounding.
      const double unseen_error =
          (std::abs(model.correlation[0]) == 1 ? 1e-8 : 1e-13) * (contract.payoff.strike + model.typical_spot());
      return {Sample{.value = stulz(contract.payoff, model, contract.expiry()), .unseen_error = unseen_error}, 0};
    }
  }
  const OneAsset one = as_one_asset(contract, model).value();
  return plan(one.contract, SpotModel<Lognormal>{one.model}, method, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
