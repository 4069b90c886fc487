#pragma once

// Contracts of the caller's own that remember something of the path, such as a running mean, a strike that was set, or
// whether a barrier was hit. That memory is the "path variable". It changes only at the contract's events, so between
// them the value solves the model's usual equation once for each value of the variable.

#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/detail/contracts/joint_contract.hpp"

namespace freebound {

/// What a PathStructured contract remembers: any number, or one of a few labels.
struct PathVariable {
  double start = 0;  ///< Its value today, before any event at time 0. The default is 0.
  /// With the default of 0 the variable is any number, and values are interpolated in it. Otherwise it is one of the
  /// whole numbers from 0 to `labels` - 1, each of which is solved for exactly. There may be up to 1000 labels.
  int labels = 0;
};

/// A Structured contract with a path variable. Each of its functions takes that variable after the states. An event
/// changes the variable by reading the value held at another one, so that `held(x, std::max(highest, x))` is a fixing
/// of a lookback. Use it through the alias PathStructured, TwoAssetPathStructured or ThreeAssetPathStructured.
///
/// The library finds the values that the variable can take by sampling the callables, which must be pure functions.
///
/// @tparam State One `double` for each state variable, not counting the path variable.
template <class... State>
struct BasicPathStructured {
  double expiry = detail::unset;  ///< The time to expiry, in years. Required.
  PathVariable variable{};        ///< The kind of path variable, and its value today.
  /// The amount paid at expiry, as a function of the state and the path variable. Any event at expiry comes first.
  /// Required.
  std::function<double(State..., double)> payoff{};
  /// The events from today to expiry, in any order of time. Each has a function `value(x, path, held)`.
  std::vector<BasicEvent<State..., double>> events{};
  BasicStateFunction<State..., double> floor{};  ///< As in Structured, but called as `floor(x, path, t)`.
  BasicStateFunction<State..., double> cap{};    ///< As in Structured, but called as `cap(x, path, t)`.
  BasicStateFunction<State..., double> flow{};   ///< As in Structured, but called as `flow(x, path, t)`.
};

/// A contract of your own on one state variable and a path variable.
using PathStructured = BasicPathStructured<double>;
/// The value of a PathStructured contract just after an event, called as `held(x, path)`.
using PathContinuation = BasicContinuation<double, double>;
/// A dated event of a PathStructured contract.
using PathEvent = BasicEvent<double, double>;

/// A contract of your own on two assets and a path variable. Its events call `held(x, y, path)`.
using TwoAssetPathStructured = BasicPathStructured<double, double>;
/// A contract of your own on three assets and a path variable. Its events call `held(x, y, z, path)`.
using ThreeAssetPathStructured = BasicPathStructured<double, double, double>;

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr int max_labels = 1000;

/// Returns the contract's functions, with the path variable as one more state.
template <class... State>
BasicStructured<State..., double> without_variable(const BasicPathStructured<State...>& given) {
  return {given.expiry, given.payoff, given.events, given.floor, given.cap, given.flow};
}

/// Checks a contract, and widens it.
template <class... State>
JointContract joint_contract(const BasicPathStructured<State...>& given) {
  const double start = given.variable.start;
  const int labels = given.variable.labels;
  check_range("labels", labels, 0, max_labels);
  check_range("start", start, labels > 0 ? 0 : -max_amount, labels > 0 ? labels - 1 : max_amount);
  if (labels > 0 && start != std::floor(start)) refuse("start", start, "a whole number, since there are labels");
  const auto all = checked(without_variable(given));
  return [&]<std::size_t... Slot>(std::index_sequence<Slot...>) {
    return JointContract{Widening<Slot..., path_slot>::of(all, all.expiry, all.payoff), sizeof...(State), start,
                         static_cast<std::size_t>(labels)};
  }
  (std::index_sequence_for<State...>{});
}

/// A checked contract on one state and a path variable. As OptionTerms it is a European on the payoff at today's value
/// of the variable, which is all that a model needs of it to lay out a mesh.
struct PathTerms : OptionTerms {
  std::shared_ptr<const JointContract> whole;
  /// For a built-in option it is the strike, or 0 if there is none, and the functions need not be sampled for a scale.
  std::optional<double> option_scale;

  explicit PathTerms(JointContract contract, std::optional<double> scale = {})
      : PathTerms(std::make_shared<const JointContract>(std::move(contract)), scale) {}

 private:
  PathTerms(const std::shared_ptr<const JointContract>& shared, std::optional<double> scale)
      : OptionTerms{PayoffFunction::calling(
                        [shared](double x) { return shared->payoff(x, absent, absent, shared->start); }),
                    European{shared->expiry}},
        whole(shared),
        option_scale(scale) {}
};

/// A checked contract on N assets, with or without a path variable.
template <std::size_t N>
struct JointTerms {
  std::shared_ptr<const JointContract> whole;

  explicit JointTerms(JointContract contract) : whole(std::make_shared<const JointContract>(std::move(contract))) {}

  [[nodiscard]] double expiry() const { return whole->expiry; }
};

template <std::same_as<PathStructured> Contract>
PathTerms canonical(Checked /*tag*/, const Contract& contract) {
  return PathTerms(joint_contract(contract));
}

template <class... State>
requires(sizeof...(State) == 2 ||
         sizeof...(State) == 3) JointTerms<sizeof...(State)> canonical(Checked /*tag*/,
                                                                       const BasicPathStructured<State...>& contract) {
  return JointTerms<sizeof...(State)>(joint_contract(contract));
}

template <std::same_as<ThreeAssetStructured> Contract>
JointTerms<3> canonical(Checked /*tag*/, const Contract& given) {
  const Contract contract = checked(given);
  return JointTerms<3>(joint_contract<3>(contract, contract.expiry, contract.payoff));
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
