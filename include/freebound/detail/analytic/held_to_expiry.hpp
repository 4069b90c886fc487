#pragma once

// Prices an American call or put as the European one, where early exercise is worth next to nothing. Exercise earns
// q S - r K a year for a call, and the opposite for a put, and only where that is positive. So in any model the premium
// of a call is at most
//
//     Int_0^T e^(-r t) E (q S_t - r K)^+ dt  <=  q T e^(q T) Call(T, K r/q).
//
// The second step holds for r >= q > 0, since the forward then rises and e^(q t) Call(t) rises with t. A put is bounded
// in the same way for q >= r > 0, by q T e^(q T) Put(T, K r/q). That bound counts as error.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/analytic/fourier.hpp"
#include "freebound/detail/problem/inner_methods.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <HasCumulant Law>
class HeldPlan final : public Plan {
 public:
  HeldPlan(const OptionTerms& contract, const SpotModel<Law>& model, Wanted wanted, std::optional<Interval> starts)
      : european_({contract.payoff, European{contract.expiry()}}, model, wanted, starts),
        spot_(model.spot),
        floor_(contract.lower_bound(model.spot)) {
    const double side = contract.payoff.vanilla_side();
    const double earned = (side > 0 ? model.yield : model.rate)(0);
    if (earned <= 0) return;  // Then exercise never pays.
    // A nearer strike gives a bound too. Beyond the reach of nearly all paths, a farther one only costs more.
    constexpr double reach_in_deviations = 12;
    const auto [lowest, highest] = starts.value_or(Interval{spot_, spot_});
    const double reach = std::exp(reach_in_deviations * total_deviation(model, contract.expiry()) +
                                  std::abs(model.rate(0) - model.yield(0)) * contract.expiry());
    const double farthest = contract.payoff.pieces().front().strike * model.rate(0) / model.yield(0);
    const double strike = side > 0 ? std::min(farthest, highest * reach) : std::max(farthest, lowest / reach);
    bounding_.emplace(OptionTerms{vanilla_piece(side, strike), European{contract.expiry()}}, model, Wanted::value,
                      starts);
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

  Sample sample(std::size_t level, double spare_work) override { return one_sample_at(level, spare_work, {&spot_, 1}); }

  void sample_at(std::size_t level, double spare_work, Span<const double> spots, Span<Sample> samples) override {
    european_.sample_at(level, spare_work, spots, samples);
    if (!bounding_) return;
    std::vector<Sample> far_out(spots.size());
    bounding_->sample_at(level, spare_work, spots, far_out);
    for (std::size_t k = 0; k < spots.size(); ++k) {
      const double bound = weight_ * far_out[k].value;
      samples[k].add_error_floor(std::abs(bound));
      samples[k].unseen_error += tuned::spectral_factor * std::abs(bound - last_bounds_[spots[k]]);
    }
    for (std::size_t k = 0; k < spots.size(); ++k) last_bounds_[spots[k]] = weight_ * far_out[k].value;
  }

 private:
  FourierPlan<Law> european_;
  std::optional<FourierPlan<Law>> bounding_;
  double spot_, floor_, weight_ = 0;
  std::map<double, double> last_bounds_;  // by spot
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
                   Wanted wanted, std::optional<Interval> starts = {}) {
  return {contract, model, wanted, starts};
}

}  // namespace freebound::FREEBOUND_DETAIL
