#pragma once

// Prices an option on several assets when all their paths are known in advance: at expiry, or when every spot or every
// volatility is zero.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/detail/known_path/option.hpp"
#include "freebound/models/assets.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <std::size_t N>
bool is_certain(const BasketTerms<N>& contract, const BasketModel<N>& model) {
  return contract.expiry() == 0 || model.typical_spot() == 0 ||
         *std::max_element(model.vol.begin(), model.vol.end()) == 0;
}

/// Finds the best discounted payout that exercise allows along the known paths, and the Greeks by finite differences.
template <std::size_t N>
class CertainAssets final : public ExactPlan {
 public:
  CertainAssets(const BasketTerms<N>& contract, const BasketModel<N>& model, Wanted wanted)
      : contract_(&contract), model_(model) {
    result.value = value(model.spot, 0);
    result.unseen_error = rounding_error(std::abs(result.value) + model.typical_spot());
    if (wanted == Wanted::greeks) add_greeks();
  }

 private:
  FREEBOUND_COLD void add_greeks() {
    const auto gamma = [this](std::size_t a, std::size_t b) -> double& {
      return result.sensitivities.at(AssetSlots{N}.gamma(a, b));
    };
    result.rho() = rate_derivative([&](double bump) { return value(model_.spot, bump); }, contract_->expiry(),
                                   result.unseen_error);
    const double size = std::abs(result.value) + std::max(model_.typical_spot(), contract_->scale(1));
    const double step = difference_step * std::max(model_.typical_spot(), contract_->scale(1));
    // Differentiates the value as spots a and b move by the same amount, or as one spot moves if a and b are the same.
    const auto along = [&](std::size_t a, std::size_t b) {
      const auto moved = [&](double by) {
        std::array<double, N> spots = model_.spot;
        spots[a] += by;
        if (b != a) spots[b] += by;
        return value(spots, 0);
      };
      return differentiate(moved, 0, step, rounding_error(size), -std::min(model_.spot[a], model_.spot[b]));
    };
    const bool settled = contract_->expiry() == 0 ||
                         (contract_->style() == Style::american && result.value == (*contract_)(model_.spot));
    result.theta = settled ? 0 : model_.rate(0) * result.value;
    bool is_smooth = true;
    for (std::size_t a = 0; a < N; ++a) {
      const Taylor own = along(a, a);
      result.sensitivities.at(AssetSlots::delta(a)) = own.slope;
      gamma(a, a) = own.curvature;
      is_smooth &= is_finite(own.slope);
      result.theta -= settled ? 0 : (model_.rate(0) - model_.yield[a](0)) * model_.spot[a] * own.slope;
      for (std::size_t b = 0; b < a; ++b) {
        const double cross = (along(a, b).curvature - own.curvature - gamma(b, b)) / 2;
        gamma(a, b) = cross;
        gamma(b, a) = cross;
      }
    }
    if (!is_smooth) mark_ending_on_a_kink(result, contract_->expiry());
  }

  [[nodiscard]] FREEBOUND_COLD double value(const std::array<double, N>& start, double rate_bump) const {
    const auto payout = [&](double time) {
      std::array<double, N> spots = start;
      for (std::size_t a = 0; a < N; ++a) spots[a] *= std::exp(model_.growth_until(a, time, rate_bump));
      return model_.discount(time, rate_bump) * (*contract_)(spots);
    };
    double best = contract_->style() == Style::american ? highest_value(payout, contract_->expiry())
                                                        : payout(contract_->expiry());
    for (const double time : contract_->exercise.times) best = std::max(best, payout(time));
    return best;
  }

  const BasketTerms<N>* contract_;
  BasketModel<N> model_;
};

template <std::size_t N>
CertainAssets<N> plan(const BasketTerms<N>& contract, const BasketModel<N>& model, const KnownPath& /*method*/,
                      Wanted wanted) {
  return {contract, model, wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
