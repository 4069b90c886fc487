#pragma once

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

/// A book's rows, as the engine reads them. This much is compiled once for all methods.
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

template <class Result, class RowAt>
class PriceColumns final : public ColumnAccess {
 public:
  PriceColumns(const BookOf<Result, RowAt>& book, const Batch& batch) : book_(book), tolerance_(batch.tolerance) {}

  void read(std::size_t first, std::size_t count, EuropeanColumns& rows) const override {
    read_columns(book_.row_at, first, count, rows, [&](std::size_t k, const auto& row) {
      rows.set_tolerance(k, row.tolerance ? row.tolerance : tolerance_);
    });
  }

  void write(std::size_t first, std::size_t count, const EuropeanColumns& rows) const override {
    for (std::size_t k = 0; k < count; ++k) {
      if (rows.side[k] != 0) rows.write(k, book_.results[first + k]);
    }
  }

 private:
  BookOf<Result, RowAt> book_;
  std::optional<double> tolerance_;
};

template <class Result, class RowAt, class Method>
void price_rows(const RowAt& row_at, std::size_t rows, std::span<Result> results, const Method& method,
                const Batch& batch) {
  using Contract = typename BookOf<Result, RowAt>::Contract;
  using Model = typename BookOf<Result, RowAt>::Model;
  if constexpr (makes_sense<Contract, Model, Method>()) {
    static_assert(OneOf<Result, Price, GreeksFor<Model>>,
                  "freebound: the results must be of type Price, or GreeksFor<Model>.");
    check(batch, rows, results.size());
    const BookOf<Result, RowAt> book{row_at, results};
    const auto form = engine_form<true>(method);
    const auto run = [&](const ColumnAccess* columns) {
      price_book({rows, book, book, columns, features_of<Canonical<Model>>},
                 candidates_for<Contract, Model, true>(form),
                 {std::same_as<Result, Price> ? Wanted::value : Wanted::greeks, batch.tolerance, batch.max_work,
                  batch.threads});
    };
    if constexpr (MayFitColumns<typename BookOf<Result, RowAt>::Row> && OneOf<Method, Auto, Formula>) {
      const PriceColumns<Result, RowAt> columns(book, batch);
      run(&columns);
    } else {
      run(nullptr);
    }
  }
}

/// A vector, array or span of Price, or of Greeks.
template <class Results>
concept Writable =
    std::ranges::contiguous_range<Results> && std::derived_from<std::ranges::range_value_t<Results>, Price>;

}  // namespace detail

/// Prices a book of Vanilla or Trade rows, on vector lanes and threads. Results of type Greeks get their Greeks.
///
/// It throws for no row: a row that fails has a status and a reason, and spoils no other. Results do not depend on the
/// number of threads.
template <detail::Book Rows, detail::Writable Results, detail::IsMethod Method>
void price_all(const Rows& book, Results&& results, const Method& method, const Batch& batch = {}) {
  detail::price_rows<std::ranges::range_value_t<Results>>(detail::rows_of(book), std::ranges::size(book), results,
                                                          method, batch);
}

template <detail::Book Rows, detail::Writable Results>
void price_all(const Rows& book, Results&& results, const Batch& batch = {}) {
  price_all(book, results, Auto{}, batch);
}

/// Prices a chain: many contracts on one underlying.
template <detail::Chain Contracts, detail::HasCanonicalForm Model, detail::Writable Results, detail::IsMethod Method>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Method& method,
               const Batch& batch = {}) {
  detail::price_rows<std::ranges::range_value_t<Results>>(detail::rows_of(chain, model), std::ranges::size(chain),
                                                          results, method, batch);
}

template <detail::Chain Contracts, detail::HasCanonicalForm Model, detail::Writable Results>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Batch& batch = {}) {
  price_all(chain, model, results, Auto{}, batch);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
