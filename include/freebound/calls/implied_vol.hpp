#pragma once

// The calls that find the constant volatility at which an option is worth its quoted price: `implied_vol` for one
// option, and `implied_vol_all` for many.

#include <cstddef>
#include <span>

#include "freebound/calls/batch.hpp"
#include "freebound/models/bachelier.hpp"
#include "freebound/models/black.hpp"
#include "freebound/models/escrowed.hpp"

namespace freebound {

/// One row of a book for `implied_vol_all`: an option, its model and its market price. The two types must be
/// Invertible.
template <class Contract, class Model>
struct Quoted {
  Contract contract;  ///< An option on one asset with a built-in payoff, with or without a barrier.
  Model model;        ///< BlackScholes, Equity, Black, Escrowed or Bachelier. Its `vol` or `sigma` is not read.
  double quote = detail::unset;  ///< The option's market price. Required.
};

/// Deduces the template arguments, so that you can write `Quoted{option, market, 6.5}`.
template <class Contract, class Model>
Quoted(Contract, Model, double) -> Quoted<Contract, Model>;

/// Whether `implied_vol(contract, model, quote)` compiles for these types. The contract must have a built-in payoff on
/// one asset, and the model must be BlackScholes, Equity, Black, Escrowed or Bachelier.
template <class Contract, class Model>
concept Invertible = detail::HasImpliedField<Model> && std::same_as<detail::Canonical<Contract>, detail::OptionTerms> &&
    detail::has_builtin_payoff<Contract>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A row with the same members as a Quoted, but which refers to a shared model instead of copying it.
template <class Contract, class Model>
struct QuoteInChain {
  Contract contract;
  const Model& model;
  double quote;
};

/// Does the work of every call in this file. `row_at(i)` returns the contract, model and quote of row i.
template <class Contract, class Model, class RowAt, class Method>
void invert_rows(const RowAt& row_at, std::size_t rows, std::span<ImpliedVol> results, const Method& method,
                 const Batch& batch) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    static_assert(Invertible<Contract, Model>,
                  "freebound: an implied volatility needs a built-in payoff on one spot, under BlackScholes, Equity, "
                  "Black, Escrowed or Bachelier.");
    if constexpr (Invertible<Contract, Model>) {
      check(batch, rows, results.size());
      const auto problem_at = [&](std::size_t row, double& quote) {
        const auto& quoted = row_at(row);
        Model model = quoted.model;
        implied_field(Checked{}, model) = 0.0;
        quote = quoted.quote;
        return any_problem(quoted.contract, model);
      };
      const auto form = engine_form<true>(method);
      const auto run = [&](const ColumnAccess* columns) {
        invert_book({problem_at, results, columns}, candidates_for<Contract, Model, true>(form),
                    {Wanted::vega, batch.tolerance, batch.max_work, batch.threads});
      };
      if constexpr (MayFitColumns<Quoted<Contract, Model>> && OneOf<Method, Auto, Formula>) {
        const ColumnsBy columns(
            [&](std::size_t row, EuropeanColumns& block, std::size_t k) {
              const auto& given = row_at(row);
              block.read(k, given);
              block.set_quote(k, given.quote, batch.tolerance);
            },
            [&](std::size_t row, const EuropeanColumns& block, std::size_t k) { block.write(k, results[row]); });
        run(&columns);
      } else {
        run(nullptr);
      }
    }
  }
}

}  // namespace detail

/// Finds the implied volatility of every row of a book, pricing by the given method, on SIMD vectors and several
/// threads. The book is a contiguous range of Quoted, and `results[i]` receives the result for row i. The batch's
/// tolerance is in units of volatility, and is 1e-6 by default.
///
/// A row that fails does not throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if there is not one result for each row, or the number of threads is out of range.
template <std::ranges::contiguous_range Rows, detail::IsMethod Method>
void implied_vol_all(const Rows& book, std::span<ImpliedVol> results, const Method& method, const Batch& batch = {}) {
  using Row = std::ranges::range_value_t<Rows>;
  const std::span<const Row> rows(book);
  detail::invert_rows<decltype(Row::contract), decltype(Row::model)>(
      [&](std::size_t i) -> const Row& { return rows[i]; }, rows.size(), results, method, batch);
}

/// Finds the implied volatility of every row of a book, pricing by the fastest method that applies (Auto). The book is
/// a contiguous range of Quoted, and `results[i]` receives the result for row i. The batch's tolerance is in units of
/// volatility, and is 1e-6 by default.
///
/// A row that fails does not throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if there is not one result for each row, or the number of threads is out of range.
template <std::ranges::contiguous_range Rows>
void implied_vol_all(const Rows& book, std::span<ImpliedVol> results, const Batch& batch = {}) {
  implied_vol_all(book, results, Auto{}, batch);
}

/// Finds the implied volatilities of a chain, which is a sized random-access range of options under one model.
/// `quotes[i]` is the market price of option i, and `results[i]` receives its volatility. The model's own volatility is
/// not read. The batch's tolerance is in units of volatility, and is 1e-6 by default.
///
/// A row that fails does not throw, but gets a status and a reason.
///
/// @throws InvalidInput if `quotes` or `results` is not as long as the chain, or the number of threads is out of range.
template <detail::Chain Contracts, detail::HasCanonicalForm Model>
void implied_vol_all(const Contracts& chain, const Model& model, std::span<const double> quotes,
                     std::span<ImpliedVol> results, const Batch& batch = {}) {
  detail::check_count("the number of quotes", quotes.size(), std::ranges::size(chain));
  const auto row_at = [&](std::size_t i) {
    return detail::QuoteInChain<detail::ItemOf<Contracts>, Model>{
        std::ranges::begin(chain)[static_cast<std::ptrdiff_t>(i)], model, quotes[i]};
  };
  detail::invert_rows<std::ranges::range_value_t<Contracts>, Model>(row_at, quotes.size(), results, Auto{}, batch);
}

/// Returns the constant annual volatility at which an option is worth the price `quote`; under Bachelier it returns
/// `sigma`. The model's own volatility is not read. The tolerance is in units of volatility, and is 1e-6 by default.
/// Invertible says which contracts and models are allowed.
///
/// @throws InvalidInput if the input cannot be priced, or, with the status `no_solution` or `not_unique`, if the quote
/// does not determine one volatility.
/// @throws NotConverged if the tolerance cannot be met. Its `best()` holds the best volatility found, and its error.
template <class Contract, class Model>
double implied_vol(const Contract& contract, const Model& model, double quote,
                   const Tolerance& tolerance = {detail::default_vol_tolerance}) {
  ImpliedVol result;
  const auto row_at = [&](std::size_t /*row*/) {
    return detail::QuoteInChain<const Contract&, Model>{contract, model, quote};
  };
  detail::invert_rows<Contract, Model>(row_at, 1, {&result, 1}, Auto{}, {tolerance.absolute, 1, tolerance.max_work});
  detail::throw_unless_ok({result.vol, result.error, result.status, {}, result.reason});
  return result.vol;
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
