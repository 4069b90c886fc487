#pragma once

// The call `risk`, which gives a price, its Greeks and its sensitivity to every number of the model. It has the form
// risk(contract, model[, method][, tolerance]). Users include <freebound/risk.hpp>.

#include <concepts>
#include <cstddef>
#include <optional>
#include <span>

#include "freebound/calls/batch.hpp"
#include "freebound/detail/models/model_numbers.hpp"
#include "freebound/detail/numerics/parallel.hpp"
#include "freebound/models/vol_surface.hpp"
#include "freebound/results/risk.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail {

using FieldChange = FunctionRef<void(const ModelFields&)>;

/// A contract and a model with their types hidden, from which problems can be made with the model's numbers changed.
struct RiskRequest {
  Array<ModelNumber> numbers;  ///< A model of the caller's own functions has none.
  FunctionRef<Owned<AnyProblem>(FieldChange)> problem_with;
  const VolSurface* surface;  ///< the model, if it is one
};

/// Finds the risk of one request. A method's failure is in the result, and bad input throws.
/// detail/risk/find_risk.hpp defines this.
Risk find_risk(AnyProblem& problem, const RiskRequest& request, const Candidates& methods, const Demand& demand);

template <class Contract, class Model, class Method>
Risk risk_of(const Contract& contract, const Model& model, const Method& method, const Demand& demand) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    const Owned<AnyProblem> problem = any_problem(contract, model);
    const auto problem_with = [&]([[maybe_unused]] FieldChange change) {
      Model changed = model;
      if constexpr (ListsFields<Model>) change(fields_of(Checked{}, changed));
      return any_problem(contract, changed);
    };
    RiskRequest request{{}, problem_with, nullptr};
    if constexpr (ListsFields<Model>) {
      Model listed = model;
      request.numbers = numbers_of(fields_of(Checked{}, listed));
    }
    if constexpr (std::derived_from<Model, VolSurface>) request.surface = &model;
    const auto form = engine_form<false>(method);
    return find_risk(*problem, request, candidates_for<Contract, Model, false>(form), demand);
  } else {
    return {};
  }
}

/// Sets each result to find(row), on several threads. Whatever that throws becomes the row's status and reason.
template <class Result, std::invocable<std::size_t> Find>
void fill_each(std::span<Result> results, int threads, const Find& find) {
  parallel_for(results.size(), thread_count(threads), [&](std::size_t row, std::size_t /*worker*/) {
    try {
      results[row] = find(row);
    } catch (...) {
      static_cast<Price&>(results[row] = {}) = current_failure();
    }
  });
}

/// Does the work of `price_all` for results of type Risk.
template <class RowAt, class Method>
void fill_rows(const RowAt& row_at, std::span<Risk> results, const Method& method, const Batch& batch) {
  fill_each(results, batch.threads, [&](std::size_t row) {
    const auto& given = row_at(row);
    const auto& trade = as_trade(given);
    return risk_of(trade.contract, trade.model, method,
                   {Wanted::greeks, trade.tolerance ? trade.tolerance : batch.tolerance, batch.max_work,
                    results.size() > 1 ? 1 : batch.threads});
  });
}

template <std::derived_from<Price> Result>
Result unless_failed(Result result) {
  throw_unless_ok(result);
  return result;
}

}  // namespace detail

/// Returns the price of a contract under a model, its Greeks, vanna and volga, and its sensitivity to every number of
/// the model, by the given method. The mesh is refined until the price is within the tolerance and each of the other
/// numbers has settled, as for `greeks`. Vanna and volga alone may be left unsettled if the work runs out; their
/// errors then say so.
///
/// `Integral` and the grids in one and two dimensions find all the sensitivities by one further pass, the adjoint, so
/// the cost does not grow with their number. Other methods solve twice more for each.
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model, class Method>
Risk risk(const Contract& contract, const Model& model, const Method& method, const Tolerance& tolerance) {
  return detail::unless_failed(
      detail::risk_of(contract, model, method, {detail::Wanted::greeks, tolerance.absolute, tolerance.max_work}));
}

/// Returns the risk of a contract under a model, with the price within the tolerance, by the fastest method that
/// applies (Auto).
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model>
Risk risk(const Contract& contract, const Model& model, const Tolerance& tolerance) {
  return risk(contract, model, Auto{}, tolerance);
}

/// Returns the risk of a contract under a model at the default tolerance (see Tolerance). The default method is Auto.
/// A method that is given a number of steps uses only that size, and the errors are then NaN.
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract, class Model, class Method = Auto>
Risk risk(const Contract& contract, const Model& model, const Method& method = {}) {
  return detail::unless_failed(detail::risk_of(contract, model, method, {detail::Wanted::greeks}));
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
