#pragma once

// The call `price_all`, which prices many options at once on SIMD vectors and several threads. It takes either a book,
// in which each row has its own model, or a chain, whose contracts share one. The types of the rows are in
// calls/rows.hpp.

#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

#include "freebound/calls/price.hpp"
#include "freebound/calls/rows.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Gives the solvers access to a book: one call operator makes a row's pricing problem, and the other stores its
/// result. This struct does not depend on the method, so it is compiled once for all methods.
template <class Result, class RowAt>
struct BookOf {
  using Row = std::remove_cvref_t<std::invoke_result_t<const RowAt&, std::size_t>>;
  using AsTrade = std::remove_cvref_t<decltype(as_trade(std::declval<const Row&>()))>;
  using Contract = std::remove_cvref_t<decltype(AsTrade::contract)>;
  using Model = std::remove_cvref_t<decltype(AsTrade::model)>;

  const RowAt& row_at;
  std::span<Result> results;

  Owned<AnyProblem> operator()(std::size_t row, std::optional<double>& tolerance) const {
    const Row& given = row_at(row);
    const AsTrade& trade = as_trade(given);
    if (trade.tolerance) tolerance = trade.tolerance;
    return any_problem(trade.contract, trade.model);
  }

  void operator()(std::size_t row, Outcome&& outcome) const {
    if constexpr (std::same_as<Result, Price>)
      results[row] = std::move(outcome);
    else
      results[row] = GreeksOf<Model>::from(std::move(outcome));
  }
};

template <class Row>
inline constexpr bool is_in_chain = false;
template <class Contract, class Model>
inline constexpr bool is_in_chain<InChain<Contract, Model>> = true;

/// Does the work of every overload of `price_all`. `row_at(i)` returns row i.
template <class Result, class RowAt, class Method>
void price_rows(const RowAt& row_at, std::size_t rows, std::span<Result> results, const Method& method,
                const Batch& batch) {
  using Contract = typename BookOf<Result, RowAt>::Contract;
  using Model = typename BookOf<Result, RowAt>::Model;
  if constexpr (requires { fill_rows(row_at, results, method, batch); }) {
    check(batch, rows, results.size());
    fill_rows(row_at, results, method, batch);  // calls/risk.hpp has this, for results of type Risk.
  } else if constexpr (makes_sense<Contract, Model, Method>()) {
    static_assert(OneOf<Result, Price, GreeksFor<Model>>,
                  "freebound: the results must be of type Price, GreeksFor<Model> or Risk.");
    check(batch, rows, results.size());
    const BookOf<Result, RowAt> book{row_at, results};
    const auto form = engine_form<true>(method);
    const auto run = [&](const ColumnAccess* columns) {
      price_book(
          {rows, book, book, columns, features_of<Canonical<Model>>, is_in_chain<typename BookOf<Result, RowAt>::Row>},
          candidates_for<Contract, Model, true>(form),
          {std::same_as<Result, Price> ? Wanted::value : Wanted::greeks, batch.tolerance, batch.max_work,
           batch.threads});
    };
    if constexpr (MayFitColumns<typename BookOf<Result, RowAt>::Row> && OneOf<Method, Auto, Formula>) {
      const ColumnsBy columns(
          [&](std::size_t row, EuropeanColumns& block, std::size_t k) {
            const auto& given = row_at(row);
            block.read(k, given);
            block.set_tolerance(k, given.tolerance ? given.tolerance : batch.tolerance);
          },
          [&](std::size_t row, const EuropeanColumns& block, std::size_t k) { block.write(k, results[row]); });
      run(&columns);
    } else {
      run(nullptr);
    }
  }
}

/// A contiguous range, such as a vector, array or span, of Price, Greeks or AssetGreeks.
template <class Results>
concept Writable =
    std::ranges::contiguous_range<Results> && std::derived_from<std::ranges::range_value_t<Results>, Price>;

}  // namespace detail

/// Prices every row of a book by the given method, on SIMD vectors and several threads. The book is any sized
/// random-access range of Vanilla or Trade. `results` is a vector, array or span, whose element i receives the result
/// for row i. If its elements are of type Price, only prices are computed; if they are of type `GreeksFor<Model>`, so
/// are the Greeks, and if they are of type Risk, from <freebound/risk.hpp>, so is every sensitivity. Calls and puts
/// that have one model may share their work, so a row's result may depend on the other rows, though it still meets its
/// tolerance. Results never depend on the number of threads.
///
/// A row that fails does not throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if there is not one result for each row, or the number of threads is out of range.
template <detail::Book Rows, detail::Writable Results, detail::IsMethod Method>
void price_all(const Rows& book, Results&& results, const Method& method, const Batch& batch = {}) {
  detail::price_rows<std::ranges::range_value_t<Results>>(detail::rows_of(book), std::ranges::size(book), results,
                                                          method, batch);
}

/// Prices every row of a book, each by the fastest method that applies (Auto). The book is any sized random-access
/// range of Vanilla or Trade, and `results` is a vector, array or span of Price or `GreeksFor<Model>`.
///
/// A row that fails does not throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if there is not one result for each row, or the number of threads is out of range.
template <detail::Book Rows, detail::Writable Results>
void price_all(const Rows& book, Results&& results, const Batch& batch = {}) {
  price_all(book, results, Auto{}, batch);
}

/// Prices a chain by the given method. A chain is any sized random-access range of contracts that share one model.
/// `results` is a vector, array or span of Price or `GreeksFor<Model>`, whose element i receives the result for
/// contract i.
///
/// A row that fails does not throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if there is not one result for each row, or the number of threads is out of range.
template <detail::Chain Contracts, detail::HasCanonicalForm Model, detail::Writable Results, detail::IsMethod Method>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Method& method,
               const Batch& batch = {}) {
  detail::price_rows<std::ranges::range_value_t<Results>>(detail::rows_of(chain, model), std::ranges::size(chain),
                                                          results, method, batch);
}

/// Prices a chain, which is any sized random-access range of contracts that share one model, each by the fastest method
/// that applies (Auto). `results` is a vector, array or span of Price or `GreeksFor<Model>`.
///
/// A row that fails does not throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if there is not one result for each row, or the number of threads is out of range.
template <detail::Chain Contracts, detail::HasCanonicalForm Model, detail::Writable Results>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Batch& batch = {}) {
  price_all(chain, model, results, Auto{}, batch);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
