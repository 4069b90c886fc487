#pragma once

// The methods that a call will try, in order, with their types hidden. A caller's file makes this short list from the
// table of methods. So without freebound::compiled, it compiles only the methods that are on it.
//
// Terms and Model are the canonical forms of a contract and a model: the checked types that the engine reads. A Form is
// a method with the types of its policies hidden, such as AnyGrid for any Grid<...>. `Wanted` says whether a price, the
// Greeks or a whole solution is asked for. detail/problem/inner_methods.hpp has the methods that no caller can name.

#include <array>
#include <concepts>
#include <cstddef>
#include <string_view>
#include <type_traits>

#include "freebound/detail/calls/any_problem.hpp"
#include "freebound/detail/core/shared_plan.hpp"
#include "freebound/detail/grids/line/any_grid.hpp"
#include "freebound/detail/problem/likeness.hpp"
#include "freebound/detail/problem/method_table.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The type AnyGrid must pass the table's rules wherever some Grid does, so it claims every feature that a rule can ask
/// of a grid. The features of the Grid that it really stands for are in its member `features`.
template <>
inline constexpr MethodRules rules_of<AnyGrid> = feature::grid_rules;
template <>
inline constexpr Features features_of<AnyGrid> = feature::log_mesh | feature::stable_steps | feature::monotone_steps;

/// A method with the types of its policies hidden. The result may refer to the given method, which must outlive it.
template <bool ForBook, class Method>
auto engine_form(const Method& method) {
  if constexpr (std::constructible_from<AnyGrid, Method, std::bool_constant<ForBook>>)
    return AnyGrid(method, std::bool_constant<ForBook>{});
  else if constexpr (std::constructible_from<AnySplitting, Method>)
    return AnySplitting(method);
  else if constexpr (std::constructible_from<AnyUnsplit, Method>)
    return AnyUnsplit(method);
  else if constexpr (std::constructible_from<AnyBinomial, Method>)
    return AnyBinomial(method);
  else if constexpr (Tracking<Method>)
    return AnyTracking(method);
  else
    return method;
}

/// The engine's form of a method with its default settings. It lasts as long as the program.
template <class Method, bool ForBook>
const auto& default_form() {
  static const Method method{};
  static const auto form = [] {
    auto result = engine_form<ForBook>(method);
    if constexpr (std::same_as<decltype(result), AnySplitting>) result.may_choose_theta = true;
    return result;
  }();
  return form;
}

/// Joins one method to one kind of problem. detail/engine/planner.hpp defines its functions: in the caller's own file,
/// or once in freebound::compiled. `method` points to a Form.
template <class Terms, class Model, class Form>
struct Planner {
  static std::string_view why_out_of_range(const AnyProblem& problem, const void* method);
  /// `threads` is for a large grid; 0 leaves it to the method.
  static Owned<Plan> plan(const AnyProblem& problem, const void* method, Wanted wanted, int threads);
  /// Returns one plan for problems that are alike (see detail/problem/likeness.hpp), or null if they are better apart.
  static Owned<SharedPlan> shared_plan(Span<const AnyProblem* const> problems, const void* method, Wanted wanted);
};

/// Whether a method can share work among the rows of a book.
template <class Terms, class Model, class Form>
inline constexpr bool can_share = sharing_of<Terms, Model> != Sharing::none &&
                                  (OneOf<Form, AnyGrid, AnySplitting> ||
                                   (OneOf<Form, Formula, HeldToExpiry> &&
                                    has_any(features_of<Model>, feature::jumps | feature::stochastic_variance)));

/// These make the solvers that take many of a method's plans at once. They are templates only so that a program which
/// prices no book need not compile them.
template <class Form>
Owned<LaneSolver> make_grid_lanes();
template <class Form>
Owned<LaneSolver> make_integral_lanes();

/// One method to try.
struct Candidate {
  std::string_view name;
  MethodRules rules;
  Features features;
  const void* method;
  std::string_view (*why_out_of_range)(const AnyProblem& problem, const void* method);
  Owned<Plan> (*plan)(const AnyProblem& problem, const void* method, Wanted wanted, int threads);
  Owned<LaneSolver> (*make_lanes)() = nullptr;  ///< It is set if the rows of a book can share SIMD lanes.
  Sharing sharing = Sharing::none;              ///< How rows under one model can share their work, by `shared_plan`.
  Owned<SharedPlan> (*shared_plan)(Span<const AnyProblem* const> problems, const void* method, Wanted wanted) = nullptr;
  bool is_stand_in = false;  ///< It is tried only where the method that the caller named would accept the problem.

  [[nodiscard]] bool has_fixed_size() const { return has_any(features, feature::fixed_size); }

  /// Why the table of methods refuses it a problem with these features, or nothing.
  [[nodiscard]] std::string_view refusal_of(Features problem, Wanted wanted) const {
    return refusal(rules, features | problem | only_if(wanted != Wanted::value, feature::greeks));
  }

  /// Why it cannot price this problem, or nothing if it can.
  [[nodiscard]] std::string_view why_not(const AnyProblem& problem, Wanted wanted) const {
    const std::string_view reason = refusal_of(problem.features, wanted);
    return reason.empty() ? why_out_of_range(problem, method) : reason;
  }
};

/// The features of a method, including those that only its value shows.
template <class Form>
Features features_in_method(const Form& method) {
  const Features size = only_if(has_fixed_size(method), feature::fixed_size);
  if constexpr (std::same_as<Form, AnyGrid>)
    return size | method.features;
  else if constexpr (std::derived_from<Form, AnyGridNd>)
    return size | features_of<Form> | method.features();
  else
    return size | features_of<Form>;
}

/// The methods to try, in order. The list refers to the method that it was made from.
class Candidates {
 public:
  [[nodiscard]] Span<const Candidate> all() const { return {list_.data(), size_}; }

  /// The method that the caller named, or null under Auto.
  [[nodiscard]] const Candidate* named() const { return is_auto_ ? nullptr : &list_[list_[0].is_stand_in ? 1 : 0]; }

  [[nodiscard]] bool has_fixed_size() const { return !is_auto_ && named()->has_fixed_size(); }

  [[nodiscard]] std::string_view why_not(const Candidate& candidate, const AnyProblem& problem, Wanted wanted) const {
    const std::string_view reason = candidate.is_stand_in ? named()->why_not(problem, wanted) : "";
    return reason.empty() ? candidate.why_not(problem, wanted) : reason;
  }

  /// Auto's list, with the fastest first. The last two arguments leave out methods which the types of the contract and
  /// the model rule out, so that they need not be compiled.
  template <class Terms, class Model, bool ForBook, bool TriesFormula = true, bool MayHaveDates = true>
  static const Candidates& fastest_first() {
    static const Candidates in_order = [] {
      Candidates list;
      list.is_auto_ = true;
      if constexpr (TriesFormula) list.add_default<Terms, Model, Formula, ForBook>();
      list.add_default<Terms, Model, BasketQuadrature, ForBook>();
      list.add_default<Terms, Model, SparseQuadrature, ForBook>();
      list.add_default<Terms, Model, Integral, ForBook>();
      if constexpr (MayHaveDates) list.add_default<Terms, Model, DatedIntegral, ForBook>();
      if constexpr (MayHaveDates) list.add_default<Terms, Model, FixingQuadrature, ForBook>();
      list.add_default<Terms, Model, HeldToExpiry, ForBook>();
      list.add_default<Terms, Model, TinyVol, ForBook>();
      list.add_default<Terms, Model, UsualGrid<Model>, ForBook>();
      list.add_default<Terms, Model, SpotAsSecondState, ForBook>();
      return list;
    }();
    return in_order;
  }

  /// The list for a method that the caller named. No mesh can resolve a volatility that is all but zero, so TinyVol is
  /// tried first. A formula has no such trouble, so there TinyVol comes second.
  template <class Terms, class Model, bool ForBook, class Form>
  static Candidates for_method(const Form& method) {
    Candidates list;
    constexpr bool is_formula = std::same_as<Form, Formula>;
    if constexpr (is_formula) list.add<Terms, Model, ForBook>(method);
    // No other method may stand in for one whose size or domain the caller chose.
    const bool is_free = !has_any(features_in_method(method), feature::fixed_size | feature::own_ends);
    if (is_free) list.add_default<Terms, Model, TinyVol, ForBook>();
    if constexpr (!is_formula) list.add<Terms, Model, ForBook>(method);
    if constexpr (std::same_as<Form, Integral>) list.add_default<Terms, Model, DatedIntegral, ForBook>();
    if constexpr (std::same_as<Form, AnyGrid>) {
      // A grid with other policies has a longer name, and the grid in two dimensions could not honour them.
      if (is_free && method.name_with_solver == method_name<AnyGrid>)
        list.add_default<Terms, Model, SpotAsSecondState, ForBook>();
    }
    return list;
  }

 private:
  template <class Terms, class Model, bool ForBook, class Form>
  void add(const Form& method) {
    using Own = Planner<Terms, Model, Form>;
    Candidate& added = list_.at(size_++) = {method_name<Form>, rules_of<Form>,        features_in_method(method),
                                            &method,           Own::why_out_of_range, Own::plan};
    added.is_stand_in = std::same_as<Form, TinyVol> && !is_auto_;
    if constexpr (ForBook && can_share<Terms, Model, Form>) {
      // A caller's own mesh or size is meant for each contract, and the shared operator has only the default policies.
      bool is_free =
          !has_any(added.features, feature::fixed_size | feature::own_ends | feature::own_nodes | feature::own_times);
      if constexpr (sharing_of<Terms, Model> == Sharing::one_operator)
        is_free &= method.name_with_solver == method_name<AnyGrid> && method.spacing == Spacing::stretched;
      if (is_free) added.sharing = sharing_of<Terms, Model>;
      added.shared_plan = Own::shared_plan;
    }
    // Jumps and a nonlinear variance are solved by iterating, on one lane.
    if constexpr (ForBook && IsOnOneState<Terms> && !MayHavePath<Terms> &&
                  !Has<Model, feature::jumps | feature::nonlinear>) {
      if constexpr (std::same_as<Form, AnyGrid>) added.make_lanes = make_grid_lanes<Form>;
      if constexpr (std::same_as<Form, Integral>) added.make_lanes = make_integral_lanes<Form>;
    }
  }

  template <class Terms, class Model, class Method, bool ForBook>
  void add_default() {
    if constexpr (has_plan<Method, Terms, Model>) add<Terms, Model, ForBook>(default_form<Method, ForBook>());
  }

  std::array<Candidate, 7> list_{};  // No problem is offered more methods than this.
  std::size_t size_ = 0;
  bool is_auto_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL
