#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "freebound/models/local_vol.hpp"
#include "freebound/numerics/parallel.hpp"
#include "freebound/pricing/block.hpp"

namespace freebound {

namespace detail {

/// Calls run(worker, first, count) on threads, where each thread makes its own worker. The blocks' size depends on the
/// book alone, so that the thread count cannot change a result; it is large enough to keep the lanes full.
template <class Worker, class Make, class Run>
void for_each_block(std::size_t rows, std::size_t smallest, std::size_t largest, int threads, Make&& make, Run&& run) {
  constexpr std::size_t blocks_wanted = 4;
  const std::size_t size = std::clamp((rows + blocks_wanted - 1) / blocks_wanted, smallest, largest);
  const std::size_t blocks = (rows + size - 1) / size;
  std::vector<std::unique_ptr<Worker>> workers(blocks > 1 ? std::min(blocks, thread_count(threads)) : 1);
  parallel_for(blocks, workers.size(), [&](std::size_t block, std::size_t worker) {
    if (!workers[worker]) workers[worker] = make();
    run(*workers[worker], block * size, std::min(size, rows - block * size));
  });
}

inline constexpr std::size_t smallest_block = 64;
inline constexpr std::size_t largest_block = 512;

/// Rows of these laws share lanes; others are slow enough to be a block each.
template <class Model>
inline constexpr bool shares_lanes = false;
template <class Law>
inline constexpr bool shares_lanes<Dynamics<Law>> = std::same_as<Law, Lognormal> || LocalLaw<Law>;

template <class Result, class RowAt, class Method>
void price_rows(const RowAt& row_at, std::size_t rows, std::span<Result> results, const Method& method, const Batch& batch) {
  using Row = std::remove_cvref_t<decltype(row_at(0))>;
  if constexpr (makes_sense<decltype(Row::contract), decltype(Row::model), Method>()) {
    check(batch, rows, results.size());
    Batch each_row = batch;  // a large grid may use the threads itself only if it is alone
    if (rows > 1) each_row.threads = 1;
    using Pricer = PricerFor<Result, RowAt, Method>;
    constexpr bool lanes = shares_lanes<Lowered<decltype(Row::model)>>;
    for_each_block<Pricer>(rows, lanes ? smallest_block : 1, lanes ? largest_block : 1, batch.threads,
        [&] { return std::make_unique<Pricer>(method, each_row); },
        [&](Pricer& pricer, std::size_t first, std::size_t count) {
          pricer.price([&](std::size_t i) -> decltype(auto) { return row_at(first + i); }, results.subspan(first, count));
        });
  }
}

/// A vector, array or span of Price, or of Greeks.
template <class Results>
concept Writable = std::ranges::contiguous_range<Results> && std::derived_from<std::ranges::range_value_t<Results>, Price>;

}  // namespace detail

/// Prices a book of Vanilla or Trade rows, on vector lanes and threads. Results of type Greeks get their Greeks.
///
/// It throws for no row: a row that fails has a status and a reason, and spoils no other. Results do not depend on the
/// number of threads.
template <detail::Book Rows, detail::Writable Results, detail::IsMethod Method>
void price_all(const Rows& book, Results&& results, const Method& method, const Batch& batch = {}) {
  detail::price_rows<std::ranges::range_value_t<Results>>(detail::rows_of(book), std::ranges::size(book), results, method, batch);
}

template <detail::Book Rows, detail::Writable Results>
void price_all(const Rows& book, Results&& results, const Batch& batch = {}) {
  price_all(book, results, Auto{}, batch);
}

/// Prices a chain: many contracts on one underlying.
template <detail::Chain Contracts, detail::Lowerable Model, detail::Writable Results, detail::IsMethod Method>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Method& method, const Batch& batch = {}) {
  detail::price_rows<std::ranges::range_value_t<Results>>(detail::rows_of(chain, model), std::ranges::size(chain), results, method, batch);
}

template <detail::Chain Contracts, detail::Lowerable Model, detail::Writable Results>
void price_all(const Contracts& chain, const Model& model, Results&& results, const Batch& batch = {}) {
  price_all(chain, model, results, Auto{}, batch);
}

}  // namespace freebound
