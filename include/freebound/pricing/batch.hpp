#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "freebound/numerics/parallel.hpp"
#include "freebound/pricing/block.hpp"

namespace freebound {

namespace detail {

/// Runs of rows, each priced by one thread. Their size depends on the book alone, so that the number of threads cannot
/// change a result.
struct Blocks {
  static constexpr std::size_t largest = 256;  // fills the lanes at each level, and stays in cache
  std::size_t rows, size;

  /// Even a small book is cut into a few blocks, for the threads.
  static Blocks for_lanes(std::size_t rows) { return {rows, std::clamp(rows / 4, largest / 4, largest)}; }

  [[nodiscard]] std::size_t count() const { return (rows + size - 1) / size; }
  [[nodiscard]] std::size_t workers(int threads) const {
    return count() > 1 ? std::min(count(), thread_count(threads)) : 1;
  }
  [[nodiscard]] std::size_t first(std::size_t block) const { return block * size; }
  [[nodiscard]] std::size_t length(std::size_t block) const { return std::min(size, rows - first(block)); }
};

/// One object for each thread, made when that thread first needs it.
template <class Worker, class Method>
class Workers {
 public:
  Workers(std::size_t count, const Method& method, const Order& order)
      : workers_(count), method_(method), order_(order) {}

  Worker& operator[](std::size_t index) {
    if (!workers_[index]) workers_[index] = std::make_unique<Worker>(method_, order_);
    return *workers_[index];
  }
  [[nodiscard]] std::size_t size() const { return workers_.size(); }

 private:
  std::vector<std::unique_ptr<Worker>> workers_;
  const Method& method_;
  Order order_;
};

template <class Result, class RowAt, class Method>
void price_rows(const RowAt& row_at, std::size_t rows, std::span<Result> results, const Method& method,
                const Batch& batch) {
  using Row = std::remove_cvref_t<decltype(row_at(0))>;
  if constexpr (makes_sense<decltype(Row::contract), decltype(Row::model), Method>()) {
    using Claim = Lowered<decltype(Row::contract)>;
    using Model = Lowered<decltype(Row::model)>;
    static_assert(OneOf<Result, Price, Outcome<Model>>,
                  "freebound: the results must be of type Price, or GreeksFor<Model>.");
    check(batch, rows, results.size());
    const Blocks blocks = shares_lanes<Claim, Model> ? Blocks::for_lanes(rows) : Blocks{rows, 1};
    // A large grid may use the threads itself only if it is alone.
    const Order order{std::same_as<Result, Price> ? Wanted::value : Wanted::greeks, batch.tolerance, batch.max_work,
                      rows > 1 ? 1 : batch.threads};
    Workers<BlockPricer<Claim, Model, Method>, Method> pricers(blocks.workers(batch.threads), method, order);
    parallel_for(blocks.count(), pricers.size(), [&](std::size_t block, std::size_t worker) {
      const std::size_t first = blocks.first(block);
      const std::span outcomes = pricers[worker].price(
          blocks.length(block), [&](std::size_t i) -> decltype(auto) { return row_at(first + i); });
      std::move(outcomes.begin(), outcomes.end(), results.subspan(first).begin());
    });
  }
}

/// A vector, array or span of Price, or of Greeks.
template <class Results>
concept Writable =
    std::ranges::contiguous_range<Results> && std::derived_from<std::ranges::range_value_t<Results>, Price>;

}  // namespace detail

inline namespace FREEBOUND_TARGET {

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
template <detail::Chain Contracts, detail::Lowerable Model, detail::Writable Results, detail::IsMethod Method>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Method& method,
               const Batch& batch = {}) {
  detail::price_rows<std::ranges::range_value_t<Results>>(detail::rows_of(chain, model), std::ranges::size(chain),
                                                          results, method, batch);
}

template <detail::Chain Contracts, detail::Lowerable Model, detail::Writable Results>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Batch& batch = {}) {
  price_all(chain, model, results, Auto{}, batch);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
