#pragma once

// Prices an option on several assets when all their paths are known in advance: at expiry, or when every spot or every
// volatility is zero.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/detail/known_path/asset_derivatives.hpp"
#include "freebound/detail/problem/structured_functions.hpp"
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
    result.rho() = rate_derivative([&](double bump) { return value(model_.spot, bump); }, contract_->expiry(),
                                   result.unseen_error);
    const double least_spot = std::max(model_.typical_spot(), contract_->scale(1));
    const auto moved = [&](Span<const double> some) {
      std::array<double, N> spots{};
      std::copy(some.begin(), some.end(), spots.begin());
      return value(spots, 0);
    };
    const bool is_smooth = set_asset_derivatives(result, {model_.spot.data(), model_.count}, moved,
                                                 std::abs(result.value) + least_spot, least_spot);
    const bool settled = contract_->expiry() == 0 ||
                         (contract_->style() == Style::american && result.value == (*contract_)(model_.spot));
    result.theta = settled ? 0 : model_.rate(0) * result.value;
    for (std::size_t a = 0; a < model_.count && !settled; ++a)
      result.theta -=
          (model_.rate(0) - model_.yield[a](0)) * model_.spot[a] * result.sensitivities[AssetSlots::delta(a)];
    if (!is_smooth) mark_ending_on_a_kink(result, contract_->expiry());
  }

  [[nodiscard]] FREEBOUND_COLD double value(const std::array<double, N>& start, double rate_bump) const {
    const auto payout = [&](double time) {
      std::array<double, N> spots = start;
      for (std::size_t a = 0; a < model_.count; ++a) spots[a] *= std::exp(model_.growth_until(a, time, rate_bump));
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

template <std::size_t N, class Model>
bool is_certain(const JointTerms<N>& contract, const Model& /*model*/) {
  return contract.expiry() == 0;
}

/// Prices a caller's contract that expires today.
template <std::size_t N, class Model>
ExactPlan plan(const JointTerms<N>& contract, const Model& model, const KnownPath& /*method*/, Wanted wanted) {
  const JointContract& whole = *contract.whole;
  const auto value = [&](Span<const double> spots) {
    const double z = N > 2 ? spots.back() : absent;
    const double paid = EventsOfDate<double, double, double, double>(whole.events)(spots[0], spots[1], z, whole.start,
                                                                                   checked_payoff_of(whole));
    return Obstacles<double, double, double, double>(whole).at(spots[0], spots[1], z, whole.start, 0).nearest(paid);
  };
  check_events_at_once(whole.events.size(), 0);
  std::array<double, N> spots{};
  const auto& local = local_assets(model);
  for (std::size_t a = 0; a < N; ++a) spots[a] = local.assets[a].spot;
  Sample sample{.value = value(spots)};
  const double size = std::abs(sample.value) + scale_of(contract, local);
  sample.unseen_error = rounding_error(size);
  if (wanted == Wanted::greeks && !set_asset_derivatives(sample, spots, value, size, min_amount))
    mark_ending_on_a_kink(sample, 0);
  return sample;
}

}  // namespace freebound::FREEBOUND_DETAIL
