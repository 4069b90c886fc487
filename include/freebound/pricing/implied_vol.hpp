#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "freebound/pricing/batch.hpp"
#include "freebound/pricing/one_asset_methods.hpp"
#include "freebound/pricing/vol_search.hpp"

namespace freebound {

/// A market price to invert. The model is BlackScholes or Equity, and its `vol` is not read.
template <class Contract, class Model>
struct Quoted {
  Contract contract;
  Model model;
  double quote = detail::unset;
};

template <class Contract, class Model>
Quoted(Contract, Model, double) -> Quoted<Contract, Model>;

namespace detail {

inline constexpr double default_vol_tolerance = 1e-6;

template <class Contract, class Model>
concept Invertible = OneOf<Model, BlackScholes, Equity> && std::same_as<Lowered<Contract>, Claim<Legs>>;

/// Runs the searches of a block side by side, so that each round's prices share lanes.
template <class Contract, class Model, class Method>
class BlockInverter {
 public:
  BlockInverter(const Method& method, const Order& order)
      : tolerance_{order.tolerance.value_or(default_vol_tolerance), order.max_work},
        pricer_(method, {.max_work = order.max_work}) {}

  template <class RowAt>
  void invert(const RowAt& row_at, std::span<ImpliedVol> results) {
    open_.clear();
    for (std::size_t row = 0; row < results.size(); ++row) {
      try {
        const Quoted<Contract, Model>& quoted = row_at(row);
        Trade<Contract, Model> trade{quoted.contract, quoted.model};
        trade.model.vol = 0.0;
        const auto job = make_job(trade.contract, trade.model);
        check(tolerance_);
        open_.push_back({row, std::move(trade), VolSearch(job.claim, job.model, quoted.quote, tolerance_.absolute)});
      } catch (...) {
        const Price failure = current_failure();
        results[row] = {.status = failure.status, .reason = failure.reason};
      }
    }
    while (!open_.empty()) {
      // The costly last prices wait until all are ready, to fill their packs.
      if (!advance(Wanted::vega)) advance(Wanted::value);
      std::erase_if(open_, [&](const Open& one) {
        if (one.search.is_over()) results[one.row] = one.search.result();
        return one.search.is_over();
      });
    }
  }

 private:
  struct Open {
    std::size_t row;
    Trade<Contract, Model> trade;
    VolSearch search;
    double spent = 0;  ///< the work of all its rounds
  };

  /// Serves the searches that want this kind of result. Returns whether there were any.
  bool advance(Wanted wanted) {
    const bool with_vega = wanted == Wanted::vega;
    std::vector<Open*> asking;
    std::vector<double> spent;
    for (Open& one : open_) {
      if (one.search.wants_vega() != with_vega) continue;
      one.trade.model.vol = one.search.vol();
      one.trade.tolerance = one.search.price_tolerance();
      asking.push_back(&one);
      spent.push_back(one.spent);
    }
    pricer_.want(wanted);
    const std::span prices = pricer_.price(
        asking.size(), [&](std::size_t k) -> const Trade<Contract, Model>& { return asking[k]->trade; }, spent);
    for (std::size_t k = 0; k < asking.size(); ++k) {
      asking[k]->spent = spent[k];
      asking[k]->search.take(prices[k], with_vega ? std::optional(prices[k].vega) : std::nullopt);
    }
    return !asking.empty();
  }

  Tolerance tolerance_;
  BlockPricer<Claim<Legs>, Dynamics<Lognormal>, Method> pricer_;
  std::vector<Open> open_;
};

template <class Contract, class Model, class RowAt, class Method>
void invert_rows(const RowAt& row_at, std::size_t rows, std::span<ImpliedVol> results, const Method& method,
                 const Batch& batch) {
  if constexpr (makes_sense<Contract, Model, Method>()) {
    static_assert(Invertible<Contract, Model>,
                  "freebound: an implied volatility needs a call or put, under BlackScholes or Equity.");
    if constexpr (Invertible<Contract, Model>) {
      check(batch, rows, results.size());
      const Blocks blocks{rows, Blocks::largest};
      Workers<BlockInverter<Contract, Model, Method>, Method> inverters(
          blocks.workers(batch.threads), method, {.tolerance = batch.tolerance, .max_work = batch.max_work});
      parallel_for(blocks.count(), inverters.size(), [&](std::size_t block, std::size_t worker) {
        const std::size_t first = blocks.first(block);
        inverters[worker].invert([&](std::size_t i) -> decltype(auto) { return row_at(first + i); },
                                 results.subspan(first, blocks.length(block)));
      });
    }
  }
}

}  // namespace detail

inline namespace FREEBOUND_TARGET {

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
template <detail::Chain Contracts, detail::Lowerable Model>
void implied_vol_all(const Contracts& chain, const Model& model, std::span<const double> quotes,
                     std::span<ImpliedVol> results, const Batch& batch = {}) {
  detail::check(batch, std::ranges::size(chain), quotes.size());
  const auto row_at = [&](std::size_t i) {
    return Quoted{std::ranges::begin(chain)[static_cast<std::ptrdiff_t>(i)], model, quotes[i]};
  };
  detail::invert_rows<std::ranges::range_value_t<Contracts>, Model>(row_at, quotes.size(), results, Auto{}, batch);
}

/// The flat volatility at which a call or put is worth `quote`, to within the tolerance, which is in volatility.
/// Throws InvalidInput, with the status no_solution or not_unique, for a quote that does not determine one, and
/// NotConverged, whose best() holds the best volatility and its error, for a tolerance out of reach.
template <class Contract, class Model>
double implied_vol(const Contract& contract, const Model& model, double quote,
                   const Tolerance& tolerance = {detail::default_vol_tolerance}) {
  ImpliedVol result;
  const auto row_at = [&](std::size_t /*row*/) { return Quoted{contract, model, quote}; };
  detail::invert_rows<Contract, Model>(row_at, 1, {&result, 1}, Auto{}, {tolerance.absolute, 1, tolerance.max_work});
  detail::throw_unless_ok({result.vol, result.error, result.status, {}, result.reason});
  return result.vol;
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
