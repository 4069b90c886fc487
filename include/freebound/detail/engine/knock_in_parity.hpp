#pragma once

// A European knock-in, for a solver that knows only knock-outs. It is the plain option, less a knock-out whose payoff
// is the option's less the rebate.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/numerics/function_ref.hpp"

namespace freebound::FREEBOUND_DETAIL {

class KnockInParity final : public Plan {
 public:
  KnockInParity(Owned<Plan> plain, Owned<Plan> forgone) : plain_(std::move(plain)), forgone_(std::move(forgone)) {}

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = forgone_->convergence();
    result.bounds = plain_->convergence().bounds;
    result.first_level = std::max(result.first_level, plain_->convergence().first_level);
    return result;
  }

  bool start_coarser() override {
    const bool has_coarser_plain = plain_->start_coarser();
    return forgone_->start_coarser() || has_coarser_plain;
  }

  [[nodiscard]] bool checks_own_bounds() const override { return plain_->checks_own_bounds(); }
  [[nodiscard]] std::string ceiling() const override { return plain_->ceiling(); }
  [[nodiscard]] double work(std::size_t level) const override { return plain_->work(level) + forgone_->work(level); }

  Sample sample(std::size_t level, double spare_work) override {
    Sample sample = plain_->sample(level, spare_work);
    subtract(sample, forgone_->sample(level, spare_work - sample.unforeseen_work));
    return sample;
  }

  bool solve_under(std::size_t level, double spare_work, Span<const Bump> bumps, Span<Sample> results) override {
    std::vector<Sample> less(results.size());
    if (!plain_->solve_under(level, spare_work, bumps, results) ||
        !forgone_->solve_under(level, spare_work, bumps, less))
      return false;
    for (std::size_t k = 0; k < results.size(); ++k) subtract(results[k], less[k]);
    return true;
  }

  [[nodiscard]] PlanFamily family() const override { return PlanFamily::parity; }
  [[nodiscard]] Plan& plain() const { return *plain_; }
  [[nodiscard]] Plan& forgone() const { return *forgone_; }

  static void subtract(Sample& sample, const Sample& less) {
    sample.set_outputs(combined(sample.outputs(), less.outputs(), std::minus{}));
    sample.unseen_error += less.unseen_error;
    sample.error_floor += less.error_floor;
    sample.unforeseen_work += less.unforeseen_work;
  }

  [[nodiscard]] SolutionParts solution(std::size_t /*level*/, Keep /*keep*/) const override {
    unsupported(no_solution);
  }
  [[nodiscard]] SolutionPartsNd solution_nd(std::size_t /*level*/) const override { unsupported(no_solution); }

 private:
  static constexpr std::string_view no_solution =
      "knock is in, for which this model gives a price and Greeks but no whole solution";

  Owned<Plan> plain_, forgone_;
};

/// The plan for an option, by parity if it is a knock-in. What `make` returns must not refer to the terms it is given.
FREEBOUND_COLD inline Owned<Plan> plan_by_parity(const OptionTerms& contract,
                                                 FunctionRef<Owned<Plan>(const OptionTerms&)> make) {
  if (!contract.knocks_in()) return make(contract);
  OptionTerms forgone = contract;
  forgone.payoff.add_cash(-std::exchange(forgone.barrier.rebate, 0));
  forgone.barrier.knock = Knock::out;
  Owned<Plan> plain = make(contract.without_barrier());
  return make_owned<KnockInParity>(std::move(plain), make(forgone));
}

/// No other kind of contract can knock in.
template <class Terms, std::invocable<const Terms&> Make>
requires(!std::same_as<Terms, OptionTerms>) Owned<Plan> plan_by_parity(const Terms& contract, const Make& make) {
  return make(contract);
}

}  // namespace freebound::FREEBOUND_DETAIL
