#pragma once

// Prices an American call or put as the European one, where early exercise is worth next to nothing. Exercise earns
// q S - r K a year for a call, and the opposite for a put, and only where that is positive. So in any model the premium
// of a call is at most
//
//     Int_0^T e^(-r t) E (q S_t - r K)^+ dt  <=  q T e^(q T) Call(T, K r/q).
//
// The second step holds for r >= q > 0, since the forward then rises and e^(q t) Call(t) rises with t. A put is bounded
// in the same way for q >= r > 0, by q T e^(q T) Put(T, K r/q). That bound counts as error.

#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "freebound/detail/analytic/fourier.hpp"
#include "freebound/detail/problem/inner_methods.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <HasCumulant Law>
class HeldPlan final : public Plan {
 public:
  HeldPlan(const OptionTerms& contract, const SpotModel<Law>& model, Wanted wanted)
      : european_({contract.payoff, European{contract.expiry()}}, model, wanted),
        floor_(contract.lower_bound(model.spot)) {
    const double side = contract.payoff.vanilla_side();
    const double earned = (side > 0 ? model.yield : model.rate)(0);
    if (earned <= 0) return;  // Then exercise never pays.
    const double strike = contract.payoff.pieces().front().strike * model.rate(0) / model.yield(0);
    bounding_.emplace(OptionTerms{vanilla_piece(side, strike), European{contract.expiry()}}, model, Wanted::value);
    weight_ = model.yield(0) * contract.expiry() * std::exp(model.yield(0) * contract.expiry());
  }

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = european_.convergence();
    result.bounds = {floor_};
    return result;
  }
  [[nodiscard]] bool checks_own_bounds() const override { return true; }
  [[nodiscard]] double work(std::size_t level) const override {
    return european_.work(level) + (bounding_ ? bounding_->work(level) : 0);
  }

  Sample sample(std::size_t level, double spare_work) override {
    Sample sample = european_.sample(level, spare_work);
    if (!bounding_) return sample;
    const double bound = weight_ * bounding_->sample(level, spare_work).value;
    sample.add_error_floor(std::abs(bound));
    sample.unseen_error += tuned::spectral_factor * std::abs(bound - std::exchange(last_bound_, bound));
    return sample;
  }

 private:
  FourierPlan<Law> european_;
  std::optional<FourierPlan<Law>> bounding_;
  double floor_, weight_ = 0, last_bound_ = 0;
};

template <HasCumulant Law>
std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Law>& model,
                                  const HeldToExpiry& /*method*/) {
  constexpr double farthest_strike = 1e3;  // as a multiple of the option's own
  const bool is_call = contract.payoff.vanilla_side() > 0;
  const double earned = (is_call ? model.yield : model.rate)(0);
  const double forgone = (is_call ? model.rate : model.yield)(0);
  const bool is_bounded = earned <= 0 ? forgone >= earned : forgone > earned && forgone < farthest_strike * earned;
  return is_bounded ? "" : "early exercise may be worth something";
}

template <HasCumulant Law>
HeldPlan<Law> plan(const OptionTerms& contract, const SpotModel<Law>& model, const HeldToExpiry& /*method*/,
                   Wanted wanted) {
  return {contract, model, wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
