#pragma once

// Any contract that Python can describe, with its type hidden.

#include <freebound/runtime/any_contract.hpp>
#include <memory>

#include "markets.hpp"

namespace freebound::python {

/// A caller's payoff on N assets.
template <std::size_t N>
struct OwnPayoff {
  PythonFunction function;

  double operator()(double spot) const requires(N == 1) { return function(1, {spot}); }
  double operator()(const std::array<double, N>& spots) const requires(N > 1) {
    Point point{};
    std::copy(spots.begin(), spots.end(), point.begin());
    return function(N, point);
  }
};

/// The checked forms of the contracts. The table of methods says which goes with which model.
using CheckedForms =
    TypeList<OptionTerms, AsianTerms, LookbackTerms, ForwardStart, StructuredTerms, PathTerms, TwoFactorStructured,
             JointTerms<2>, JointTerms<3>, JointOption<Rainbow<2>>, JointOption<Rainbow<3>>, JointOption<OwnPayoff<2>>,
             JointOption<OwnPayoff<3>>, BasketTerms<most_assets>>;

class ContractValue {
 public:
  std::size_t form = 0;               ///< the place of its checked form among CheckedForms
  const AnyOption* option = nullptr;  ///< the contract, if it is of that type
  bool takes_quotes = false;

  ContractValue() = default;
  ContractValue(const ContractValue&) = delete;
  ContractValue& operator=(const ContractValue&) = delete;
  virtual ~ContractValue() = default;

  /// Returns the contract after so many years, in which the spot stays where it is. That may be NaN, as for `aged`.
  [[nodiscard]] virtual std::shared_ptr<const ContractValue> after(double elapsed, double spot) const = 0;
  [[nodiscard]] virtual std::shared_ptr<const ContractValue> after(const Shock& shock, double spot) const = 0;
  [[nodiscard]] virtual nb::object to_python(nb::handle like) const = 0;
};

template <class Form>
class ContractIn : public ContractValue {
 public:
  [[nodiscard]] virtual Form checked(Checked tag) const = 0;
};

std::shared_ptr<const ContractValue> read_contract(Walk& walk);
std::shared_ptr<const ContractValue> contract_from(const AnyContract& contract);

}  // namespace freebound::python
