#pragma once

// A contract and a model with their types hidden. The engine reads only this, so it is compiled once for all of them.

#include <optional>

#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/problem/problem_features.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct Goal;

class AnyProblem {
 public:
  Features features = 0;
  /// These point into the problem itself, and are null where it has no such part.
  OptionTerms* option = nullptr;  ///< A contract on one state.
  double* start = nullptr;        ///< Today's value of that state.
  SpotMarket* market = nullptr;

  AnyProblem() = default;
  AnyProblem(const AnyProblem&) = delete;
  AnyProblem& operator=(const AnyProblem&) = delete;
  virtual ~AnyProblem() = default;

  [[nodiscard]] virtual Owned<AnyProblem> copy() const = 0;
  /// The tolerance and the work allowed, with the contract's own scale where the caller gave no tolerance.
  [[nodiscard]] virtual Goal goal(const Demand& demand) const = 0;
  /// Bounds on the price that cost far less than a solve.
  [[nodiscard]] virtual Bounds bounds() const = 0;
  /// Whether nothing is left to chance, as at zero volatility or at expiry.
  [[nodiscard]] virtual bool has_known_path() const = 0;
  [[nodiscard]] virtual Owned<Plan> known_path_plan(Wanted wanted) const = 0;
  /// The range of a state that may be negative. A spot has none.
  [[nodiscard]] virtual std::optional<Interval> signed_range() const = 0;

  /// Writes a list that is the same for two problems if they can share their work, and empty if this one cannot.
  /// `is_common` says that both are known to have one model.
  virtual void list_likeness(bool is_common, Array<double>& numbers) const = 0;

  /// A knock-in whose barrier is already crossed is the plain option.
  void resolve_knock_in() {
    if (!has_any(features, feature::knock_in) || !option->is_hit_today(*start)) return;
    option->barrier = {};
    features &= ~barrier_features;
  }
};

/// Holds the problem that `make` returns. detail/engine/typed_problem.hpp defines this: in the caller's own file, or
/// once in freebound::compiled.
template <class Terms, class Model>
Owned<AnyProblem> hold(FunctionRef<Problem<Terms, Model>()> make);

/// Checks a public contract and model, and holds their canonical forms.
template <HasCanonicalForm Contract, HasCanonicalForm Model>
Owned<AnyProblem> any_problem(const Contract& contract, const Model& model) {
  return hold<TermsOf<Contract, Model>, Canonical<Model>>([&] { return make_problem(contract, model); });
}

}  // namespace freebound::FREEBOUND_DETAIL
