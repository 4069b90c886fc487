#pragma once

// Prices an Asian, a lookback or a forward start as a contract with a path variable.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>

#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/engine/tuned_constants.hpp"
#include "freebound/detail/problem/method_table.hpp"
#include "freebound/detail/problem/path_contracts.hpp"

namespace freebound::FREEBOUND_DETAIL {

using PathPlanMaker = FunctionRef<Owned<Plan>(const PathTerms&)>;

/// A continuous mean, as the limit of means on ever more dates. Each level solves with three numbers of dates, and
/// Romberg's rule removes the errors in their square and their fourth power. The second of those corrections is taken
/// as the error that is left.
class ContinuousMean final : public Plan {
 public:
  ContinuousMean(const AsianTerms& asian, const SpotMarket& market, PathPlanMaker make) {
    for (std::size_t k = 0; k < plans_.size(); ++k)
      plans_.at(k) = make(path_terms(asian, market, tuned::coarsest_mean_cells, std::size_t{1} << k));
  }

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = plans_.back()->convergence();
    for (const Owned<Plan>& plan : plans_)
      result.first_level = std::max(result.first_level, plan->convergence().first_level);
    return result;
  }

  bool start_coarser() override {
    bool has_any = false;
    for (const Owned<Plan>& plan : plans_) has_any |= plan->start_coarser();
    return has_any;
  }

  [[nodiscard]] std::string ceiling() const override { return plans_.back()->ceiling(); }
  [[nodiscard]] double work(std::size_t level) const override {
    return plans_[0]->work(level) + plans_[1]->work(level) + plans_[2]->work(level);
  }

  Sample sample(std::size_t level, double spare_work) override {
    std::array<Sample, 3> solved;
    double spent = 0;
    for (std::size_t k = 0; k < plans_.size(); ++k) {
      solved.at(k) = plans_.at(k)->sample(level, spare_work - spent);
      spent += solved.at(k).unforeseen_work;
    }
    const auto extrapolated = [](const Outputs& fine, const Outputs& coarse, double ratio) {
      return combined(fine, coarse, [=](double a, double b) { return a + (a - b) / (ratio - 1); });
    };
    const Outputs once = extrapolated(solved[2].outputs(), solved[1].outputs(), 4);
    const Outputs coarser = extrapolated(solved[1].outputs(), solved[0].outputs(), 4);
    Sample sample = solved[2];
    sample.set_outputs(extrapolated(once, coarser, 16));
    sample.unseen_error += tuned::romberg_factor * std::abs(sample.value - once[value_slot]);
    sample.unforeseen_work = spent;
    return sample;
  }

 private:
  std::array<Owned<Plan>, 3> plans_;
};

/// What the rewriting of a contract must know of the model.
struct PathMarket {
  const SpotMarket& market;
  double start;
  bool scales;  ///< The value scales with the spot and the strike together.
};

/// What `make` returns must not refer to the terms that it is given, though it may share their JointContract.
FREEBOUND_COLD inline Owned<Plan> plan_by_path(const AsianTerms& asian, const PathMarket& model, PathPlanMaker make) {
  if (asian.fixings > 0) return make(path_terms(asian));
  return make_owned<ContinuousMean>(asian, model.market, make);
}

FREEBOUND_COLD inline Owned<Plan> plan_by_path(const LookbackTerms& lookback, const PathMarket& model,
                                               PathPlanMaker make) {
  if (lookback.fixings == 0) unsupported(feature::lookback_needs_fixings);
  const bool scales = model.scales && lookback.start(model.start) > 0;
  return make(scales ? scaled_path_terms(lookback, model.start) : path_terms(lookback, model.start));
}

FREEBOUND_COLD inline Owned<Plan> plan_by_path(const ForwardStart& option, const PathMarket& model,
                                               PathPlanMaker make) {
  return make(model.scales ? scaled_path_terms(option, model.start) : path_terms(option));
}

}  // namespace freebound::FREEBOUND_DETAIL
