#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/engine/whole_solution.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Gives a plan that knows only knock-outs the European knock-in too: the plain option, less a knock-out of the payoff
/// less the rebate. Any other contract passes straight through.
template <std::derived_from<Plan> Inner>
class KnockInParity final : public Plan {
 public:
  /// make(contract) builds an Inner, which must not refer to an option's terms.
  template <class Terms, std::invocable<const Terms&> Make>
  FREEBOUND_COLD KnockInParity(const Terms& contract, const Make& make) {
    if constexpr (std::same_as<Terms, OptionTerms>) {
      if (contract.knocks_in()) {
        OptionTerms forgone = contract;
        forgone.payoff.add_cash(-std::exchange(forgone.barrier.rebate, 0));
        forgone.barrier.knock = Knock::out;
        main_.emplace(make(contract.without_barrier()));
        forgone_.emplace(make(forgone));
        return;
      }
    }
    main_.emplace(make(contract));
  }

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = (forgone_ ? forgone_ : main_)->convergence();
    result.bounds = main_->convergence().bounds;
    result.first_level = std::max(result.first_level, main_->convergence().first_level);
    return result;
  }

  bool start_finer(double work_ratio) override {
    return main_->start_finer(work_ratio) && (!forgone_ || forgone_->start_finer(work_ratio));
  }

  bool start_coarser() override {
    const bool has_coarser_main = main_->start_coarser();
    return (forgone_ && forgone_->start_coarser()) || has_coarser_main;
  }

  [[nodiscard]] std::string ceiling() const override { return main_->ceiling(); }

  [[nodiscard]] double work(std::size_t level) const override {
    return main_->work(level) + (forgone_ ? forgone_->work(level) : 0);
  }

  Sample sample(std::size_t level, double spare_work) override {
    Sample sample = main_->sample(level, spare_work);
    if (!forgone_) return sample;
    const Sample less = forgone_->sample(level, spare_work - sample.unforeseen_work);
    sample.set_outputs(combined(sample.outputs(), less.outputs(), std::minus{}));
    sample.unseen_error += less.unseen_error;
    sample.error_floor += less.error_floor;
    sample.unforeseen_work += less.unforeseen_work;
    return sample;
  }

  [[nodiscard]] auto solution(std::size_t level, Keep keep) const {
    if (forgone_) unsupported("knock is in, for which this model gives a price and Greeks but no whole solution");
    return solution_at(*main_, level, keep);
  }

 private:
  std::optional<Inner> main_, forgone_;
};

inline std::string_view why_no_parity(const OptionTerms& contract) {
  return contract.knocks_in() && contract.style() != Style::european
             ? "knock is in, which under this model needs European exercise"
             : "";
}

}  // namespace freebound::FREEBOUND_DETAIL
