#pragma once

// The plans of the front methods on one state without jumps.

#include <concepts>
#include <cstddef>
#include <string_view>
#include <utility>

#include "freebound/detail/equations/models/escrowed.hpp"
#include "freebound/detail/fronts/front_plan.hpp"
#include "freebound/detail/fronts/march_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// One of two plans, chosen at run time.
template <std::derived_from<Plan> First, std::derived_from<Plan> Second>
class EitherPlan final : public Plan {
 public:
  EitherPlan(First&& plan) : first_(make_owned<First>(std::move(plan))) {}
  EitherPlan(Second&& plan) : second_(make_owned<Second>(std::move(plan))) {}

  [[nodiscard]] Convergence convergence() const override { return chosen().convergence(); }
  [[nodiscard]] double work(std::size_t level) const override { return chosen().work(level); }
  Sample sample(std::size_t level, double spare_work) override { return chosen().sample(level, spare_work); }

  [[nodiscard]] SolutionParts solution(std::size_t level, Keep keep) const {
    return first_ ? first_->solution(level, keep) : second_->solution(level, keep);
  }

 private:
  [[nodiscard]] Plan& chosen() const { return first_ ? static_cast<Plan&>(*first_) : *second_; }

  Owned<First> first_;
  Owned<Second> second_;
};

template <class Law, FrontMethod Method>
std::string_view why_unsupported(const OptionTerms& contract, const SpotModel<Law>& model, const Method& /*method*/) {
  if (std::same_as<Law, Lognormal> && is_constant(model, contract.expiry()))
    return why_not_one_boundary(contract, model);
  if (!OneOf<Law, Lognormal, LocalLaw, Escrow> && dimensions<SpotModel<Law>> == 1 &&
      is_ever(model.vol, contract.expiry(), [](double vol) { return vol == 0; }))
    return "smooth pasting needs a diffusion beside the jumps, so a vol above 0";
  if (cash_until(model, contract.expiry()) > 0 && integral_of_positive_part(model.yield, contract.expiry(), -1) > 0)
    return two_boundaries;
  return why_no_boundary(contract);
}

template <class Law, FrontMethod Method>
MarchPlan march_plan(const OptionTerms& contract, const SpotModel<Law>& model, const Method& method, Wanted wanted,
                     NonlocalMaker make_nonlocal = nullptr) {
  const LinearPiece& piece = contract.payoff.pieces().front();
  return {equation_of(contract, model, equations::Purpose{Wanted::solution, false, has_fixed_size(method), wanted}),
          {std::same_as<Method, FrontFixing>, piece.side, piece.strike, make_nonlocal},
          method.space_steps,
          method.time_steps,
          wanted};
}

/// Under constant coefficients the European value is known, and the premium over it has no kink.
template <FrontMethod Method>
EitherPlan<FrontPlan<Method>, MarchPlan> plan(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                                              const Method& method, Wanted wanted) {
  if (is_constant(model, contract.expiry())) return FrontPlan<Method>(Reduced(contract, model), method, wanted);
  return march_plan(contract, model, method, wanted);
}

template <OneOf<LocalLaw, Escrow> Law, FrontMethod Method>
MarchPlan plan(const OptionTerms& contract, const SpotModel<Law>& model, const Method& method, Wanted wanted) {
  return march_plan(contract, model, method, wanted);
}

}  // namespace freebound::FREEBOUND_DETAIL
