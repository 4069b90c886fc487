#pragma once

#include <cstddef>
#include <span>

#include "freebound/calls/batch.hpp"
#include "freebound/models/bachelier.hpp"
#include "freebound/models/black.hpp"
#include "freebound/models/escrowed.hpp"

namespace freebound {

/// A market price to invert. The model is BlackScholes, Equity, Black, Escrowed or Bachelier, and its `vol` or `sigma`
/// is not read.
template <class Contract, class Model>
struct Quoted {
  Contract contract;
  Model model;
  double quote = detail::unset;
};

template <class Contract, class Model>
Quoted(Contract, Model, double) -> Quoted<Contract, Model>;

/// Whether `implied_vol(contract, model, quote)` compiles.
template <class Contract, class Model>
concept Invertible = detail::OneOf<Model, BlackScholes, Equity, Black, Escrowed, Bachelier> &&
    std::same_as<detail::Canonical<Contract>, detail::OptionTerms> && detail::has_builtin_payoff<Contract>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The field that a quote implies.
template <class Model>
auto& implied_field(Model& model) {
  if constexpr (std::same_as<Model, Bachelier>)
    return model.sigma;
  else if constexpr (std::same_as<Model, Escrowed>)
    return model.equity.vol;
  else
    return model.vol;
}

template <class RowAt>
class QuoteColumns final : public ColumnAccess {
 public:
  QuoteColumns(const RowAt& row_at, std::span<ImpliedVol> results, double tolerance)
      : row_at_(row_at), results_(results), tolerance_(tolerance) {}

  void read(std::size_t first, std::size_t count, EuropeanColumns& rows) const override {
    read_columns(row_at_, first, count, rows, [&](std::size_t k, const auto& row) {
      rows.value[k] = row.quote;
      rows.tolerance[k] = tolerance_;
    });
  }

  void write(std::size_t first, std::size_t count, const EuropeanColumns& rows) const override {
    for (std::size_t k = 0; k < count; ++k) {
      if (rows.side[k] != 0) rows.write(k, results_[first + k]);
    }
  }

 private:
  const RowAt& row_at_;
  std::span<ImpliedVol> results_;
  double tolerance_;
};

/// A contract of a chain with its model and quote, as a Quoted would hold them.
template <class Contract, class Model>
struct QuoteInChain {
  Contract contract;
  const Model& model;
  double quote;
};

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
        implied_field(model) = 0.0;
        quote = quoted.quote;
        return any_problem(quoted.contract, model);
      };
      const auto form = engine_form<true>(method);
      const auto run = [&](const ColumnAccess* columns) {
        invert_book({problem_at, results, columns}, candidates_for<Contract, Model, true>(form),
                    {Wanted::vega, batch.tolerance, batch.max_work, batch.threads});
      };
      if constexpr (MayFitColumns<Quoted<Contract, Model>> && OneOf<Method, Auto, Formula>) {
        const QuoteColumns<RowAt> columns(row_at, results, batch.tolerance.value_or(default_vol_tolerance));
        run(&columns);
      } else {
        run(nullptr);
      }
    }
  }
}

}  // namespace detail

/// Inverts a book of Quoted rows, on vector lanes and threads. The batch's tolerance is in volatility, 1e-6 by default.
/// It throws for no row.
template <std::ranges::contiguous_range Rows, detail::IsMethod Method>
void implied_vol_all(const Rows& book, std::span<ImpliedVol> results, const Method& method, const Batch& batch = {}) {
  using Row = std::ranges::range_value_t<Rows>;
  const std::span<const Row> rows(book);
  detail::invert_rows<decltype(Row::contract), decltype(Row::model)>(
      [&](std::size_t i) -> const Row& { return rows[i]; }, rows.size(), results, method, batch);
}

template <std::ranges::contiguous_range Rows>
void implied_vol_all(const Rows& book, std::span<ImpliedVol> results, const Batch& batch = {}) {
  implied_vol_all(book, results, Auto{}, batch);
}

/// Inverts a chain: many options on one underlying, each with its quote.
template <detail::Chain Contracts, detail::HasCanonicalForm Model>
void implied_vol_all(const Contracts& chain, const Model& model, std::span<const double> quotes,
                     std::span<ImpliedVol> results, const Batch& batch = {}) {
  detail::check(batch, std::ranges::size(chain), quotes.size());
  const auto row_at = [&](std::size_t i) {
    return detail::QuoteInChain<detail::ItemOf<Contracts>, Model>{
        std::ranges::begin(chain)[static_cast<std::ptrdiff_t>(i)], model, quotes[i]};
  };
  detail::invert_rows<std::ranges::range_value_t<Contracts>, Model>(row_at, quotes.size(), results, Auto{}, batch);
}

/// The flat volatility at which an option is worth `quote`, to within the tolerance, which is in volatility.
/// Throws InvalidInput, with the status no_solution or not_unique, for a quote that does not determine one, and
/// NotConverged, whose best() holds the best volatility and its error, for a tolerance out of reach.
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
