#pragma once

// The engine sees a pricing problem only through the interface AnyProblem. This file implements that interface for each
// kind of contract and model.

#include <concepts>
#include <optional>

#include "freebound/detail/analytic/bounds.hpp"
#include "freebound/detail/engine/goal.hpp"
#include "freebound/detail/engine/plan_lookup.hpp"
#include "freebound/detail/known_path/structured.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// What the formula for a plain European option says of a contract with early exercise or a barrier. Even a Fourier
/// integral costs little beside the grid that such a contract needs. detail/engine/single.hpp defines this.
Bounds bounds_by_formula(const AnyProblem& problem, const Candidates& formula);

template <class Terms, class Model>
class TypedProblem final : public ProblemWithTypes<Terms, Model> {
  using Base = ProblemWithTypes<Terms, Model>;
  using Base::typed;

 public:
  explicit TypedProblem(FunctionRef<Problem<Terms, Model>()> make) : Base(make) {
    this->features = features_in(typed);
    if constexpr (std::derived_from<Model, SpotMarket>) this->market = &typed.model;
    if constexpr (IsOnOneState<Terms>) {
      this->option = &typed.contract;
      this->start = &start_of(typed.model);
    }
  }

  [[nodiscard]] FREEBOUND_COLD Owned<AnyProblem> copy() const override {
    return hold<Terms, Model>([this] { return typed; });
  }

  [[nodiscard]] Goal goal(const Demand& demand) const override { return goal_for(typed, demand); }

  [[nodiscard]] Bounds bounds() const override {
    Bounds found;
    if constexpr (requires { cheap_bounds(typed.contract, typed.model); })
      found = cheap_bounds(typed.contract, typed.model);
    if constexpr (IsPathOption<Terms>) found.low = 0;
    // Under Black-Scholes the cheap bounds have used the formula already.
    if constexpr (Has<Terms, feature::option> && has_plan<Formula, Terms, Model> && !Has<Model, feature::black_scholes>)
      found = found.within(
          bounds_by_formula(*this, Candidates::for_method<Terms, Model, false>(default_form<Formula, false>())));
    return found;
  }

  [[nodiscard]] bool has_known_path() const override {
    if constexpr (IsPathOption<Terms>) {
      // With a path variable, nothing but the model can make the path certain.
      const OptionTerms plain{{vanilla_piece(1, 1)}, European{expiry_of(typed.contract)}};
      if constexpr (may_reduce_to_one_state<Terms, Model>) {
        if (!has_any(this->features, feature::path_variable)) return is_certain(typed.contract, typed.model);
      }
      return is_certain(plain, typed.model);
    } else {
      return is_certain(typed.contract, typed.model);
    }
  }

  [[nodiscard]] FREEBOUND_COLD Owned<Plan> known_path_plan(Wanted wanted) const override {
    if (const std::string_view reason = range_refusal(typed, KnownPath{}); !reason.empty()) unsupported(reason);
    return owned_plan(typed, KnownPath{}, wanted);
  }

  void list_likeness(bool is_common, Array<double>& numbers) const override {
    detail::list_likeness(typed, is_common, numbers);
  }

  [[nodiscard]] std::optional<Interval> signed_range() const override {
    if constexpr (std::same_as<Model, Diffusion>)
      return Interval{typed.model.lowest.value_or(-max_amount), typed.model.highest.value_or(max_amount)};
    else
      return has_signed_state<Model> ? std::optional(Interval{-max_amount, max_amount}) : std::nullopt;
  }
};

template <class Terms, class Model>
Owned<AnyProblem> hold(FunctionRef<Problem<Terms, Model>()> make) {
  return make_owned<TypedProblem<Terms, Model>>(make);
}

}  // namespace freebound::FREEBOUND_DETAIL
