#pragma once

// One solve for all the strikes of an expiry, under a model in which the value scales with the spot and the strike:
//
//     V(S, K) = K/S V(S S/K, S).
//
// So the option that is struck at today's spot S is solved, and read at the spots S S/K.

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/core/shared_plan.hpp"
#include "freebound/detail/problem/likeness.hpp"

namespace freebound::FREEBOUND_DETAIL {

class ScaledChain final : public SharedPlan {
 public:
  /// The contracts must be calls or puts that differ only in their strikes. make(contract, spots) returns the plan of
  /// one contract, which can be read at those spots.
  ScaledChain(Span<const OptionTerms* const> contracts, double spot,
              FunctionRef<Owned<Plan>(const OptionTerms&, const Interval&)> make)
      : spot_(spot), at_the_money_(*contracts.front()) {
    at_the_money_.payoff = PayoffFunction(PiecewiseLinear{vanilla_piece(at_the_money_.payoff.vanilla_side(), spot)});
    Interval covered{spot, spot};
    for (const OptionTerms* contract : contracts) {
      const double scale = contract->payoff.pieces().front().strike / spot;
      rows_.push_back({scale, contract->lower_bound(spot)});
      covered = covered.joined({spot / scale, spot / scale});
    }
    plan_ = make(at_the_money_, covered);
  }

  [[nodiscard]] Convergence convergence_of(std::size_t row) const override {
    Convergence result = plan_->convergence();
    result.bounds = {rows_[row].lower_bound};
    return result;
  }

  [[nodiscard]] double work(std::size_t level) const override { return plan_->work(level); }
  [[nodiscard]] bool checks_own_bounds() const override { return plan_->checks_own_bounds(); }
  bool start_coarser() override { return plan_->start_coarser(); }

  void sample_rows(std::size_t level, double spare_work, Span<const std::size_t> rows, Span<Sample> samples) override {
    Array<double> spots;
    for (const std::size_t row : rows) spots.push_back(spot_ / rows_[row].scale);
    plan_->sample_at(level, spare_work, spots, samples);
    for (std::size_t k = 0; k < rows.size(); ++k) rescale(samples[k], rows_[rows[k]].scale);
  }

 private:
  struct Row {
    double scale;  // the strike over the spot
    double lower_bound;
  };

  /// Multiplies all amounts of money, the spot among them, by `scale`.
  static void rescale(Sample& sample, double scale) {
    for (double* amount : {&sample.value, &sample.theta, &sample.vega(), &sample.rho(), &sample.boundary,
                           &sample.unseen_error, &sample.error_floor, &sample.bump_noise})
      *amount *= scale;
    sample.gamma /= scale;
    if (sample.smooth_radius < max_amount) sample.smooth_radius *= scale;
  }

  double spot_;
  OptionTerms at_the_money_;
  Array<Row> rows_;
  Owned<Plan> plan_;
};

/// Returns one plan for calls or puts that differ only in their strikes.
template <class Model, class Method>
requires(sharing_of<OptionTerms, Model> ==
         Sharing::one_solve) Owned<SharedPlan> plan_for_chain(Span<const OptionTerms* const> contracts,
                                                              const Model& model, const Method& method, Wanted wanted) {
  return make_owned<ScaledChain>(contracts, model.spot, [&](const OptionTerms& contract, const Interval& spots) {
    return on_heap([&] { return plan(contract, model, method, wanted, spots); });
  });
}

}  // namespace freebound::FREEBOUND_DETAIL
