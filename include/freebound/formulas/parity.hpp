#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "freebound/contracts/option.hpp"
#include "freebound/core/plan.hpp"

namespace freebound::detail {

/// Gives a plan that knows only knock-outs the European knock-in too: the plain option, less a knock-out of the payoff
/// less the rebate. Any other claim passes straight through.
template <Plan Inner, class Form>
class WithKnockIn {
 public:
  /// `make` builds an Inner for a claim that outlives it.
  template <class Make>
  WithKnockIn(const Claim<Form>& claim, Make&& make)
      : parts_(claim.knocks_in() ? split(claim) : nullptr), main_(make(parts_ ? parts_->first : claim)) {
    if (parts_) forgone_.emplace(make(parts_->second));
  }

  [[nodiscard]] Convergence convergence() const {
    Convergence result = (forgone_ ? *forgone_ : main_).convergence();
    if (forgone_) result.bounds = main_.convergence().bounds;
    result.first_level = std::max(result.first_level, main_.convergence().first_level);
    return result;
  }

  bool start_finer(double work_ratio) requires requires(Inner inner) { inner.start_finer(1.0); }
  { return main_.start_finer(work_ratio) && (!forgone_ || forgone_->start_finer(work_ratio)); }

  [[nodiscard]] double work(std::size_t level) const {
    return main_.work(level) + (forgone_ ? forgone_->work(level) : 0);
  }

  [[nodiscard]] Sample sample(std::size_t level, double spare_work) const {
    Sample sample = main_.sample(level, spare_work);
    if (!forgone_) return sample;
    const Sample less = forgone_->sample(level, spare_work - sample.unforeseen_work);
    for (const auto field : converging_fields) sample.*field -= less.*field;
    sample.noise += less.noise;
    sample.lasting_noise += less.lasting_noise;
    sample.unforeseen_work += less.unforeseen_work;
    return sample;
  }

  template <class Keep>
  [[nodiscard]] auto solution(std::size_t level, Keep keep) const {
    if (forgone_) unsupported("knock is in, for which this model gives a price and Greeks but no whole solution");
    return main_.solution(level, keep);
  }

 private:
  using Parts = std::pair<Claim<Form>, Claim<Form>>;

  static std::unique_ptr<const Parts> split(const Claim<Form>& claim) {
    Parts parts{claim.without_barrier(), claim};
    add_cash(parts.second.payoff, -std::exchange(parts.second.barrier.rebate, 0));
    parts.second.barrier.knock = Knock::out;
    return std::make_unique<const Parts>(std::move(parts));
  }

  std::unique_ptr<const Parts> parts_;
  Inner main_;
  std::optional<Inner> forgone_;
};

template <class Form>
std::string_view knock_in_objection(const Claim<Form>& claim) {
  return claim.knocks_in() && claim.style() != Style::european
             ? "knock is in, which under this model needs European exercise"
             : "";
}

}  // namespace freebound::detail
