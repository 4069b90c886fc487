#pragma once

// Cuts a book into blocks of rows, each of which one thread prices. The blocks depend on the book alone, so that the
// number of threads cannot change a result.

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <vector>

#include "freebound/detail/calls/engine_entry.hpp"
#include "freebound/detail/numerics/parallel.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Runs of rows of one size.
struct Blocks {
  std::size_t rows, size;

  /// Even a small book is cut into a few blocks, for the threads.
  static Blocks of_quick_rows(std::size_t rows) {
    constexpr std::size_t whole_packs = 16;  // No pack is wider, so none is left part empty at the first level.
    const std::size_t quarter = (rows / 4 + whole_packs - 1) / whole_packs * whole_packs;
    return {rows, std::clamp(quarter, largest_block / 4, largest_block)};
  }

  [[nodiscard]] std::size_t count() const { return (rows + size - 1) / size; }
  [[nodiscard]] std::size_t workers(int threads) const {
    return count() > 1 ? std::min(count(), thread_count(threads)) : 1;
  }

  /// Calls run(first row, rows, worker) for each.
  FREEBOUND_NOINLINE void share_out(int threads, FunctionRef<void(std::size_t, std::size_t, std::size_t)> run) const {
    parallel_for(count(), workers(threads), [&](std::size_t block, std::size_t worker) {
      run(block * size, std::min(size, rows - block * size), worker);
    });
  }
};

/// Blocks in which the rows that can share their work stand together, wherever they are in the book.
class SharingBlocks {
 public:
  /// The rows that share nothing are put in blocks of `usual_size`.
  SharingBlocks(const Rows& rows, Sharing sharing, std::size_t usual_size, int threads) {
    const std::vector<Key> keys = sorted_keys(rows, threads);
    // Rows with one operator each add to the work, so they are cut short enough to leave work for other threads.
    const std::size_t most = sharing == Sharing::one_operator ? largest_block / 2 : 16 * largest_block;
    std::vector<std::size_t> alone;
    for (std::size_t first = 0, end = 0; first < keys.size(); first = end) {
      while (end < keys.size() && keys[end].likeness == keys[first].likeness) ++end;
      const bool is_shared = keys[first].likeness != 0 && end - first > 1;
      const std::size_t start = order_.size();
      for (std::size_t k = first; k < end; ++k) (is_shared ? order_ : alone).push_back(keys[k].row);
      const std::size_t count = order_.size() - start;
      const std::size_t parts = (count + most - 1) / most;
      for (std::size_t part = 1; part <= parts; ++part) ends_.push_back(start + count * part / parts);
    }
    shared_count_ = ends_.size();
    std::sort(alone.begin(), alone.end());
    for (std::size_t k = 0; k < alone.size(); ++k) {
      order_.push_back(alone[k]);
      if ((k + 1) % usual_size == 0 || k + 1 == alone.size()) ends_.push_back(order_.size());
    }
  }

  [[nodiscard]] std::size_t count() const { return ends_.size(); }
  [[nodiscard]] bool is_shared(std::size_t block) const { return block < shared_count_; }
  [[nodiscard]] Span<const std::size_t> rows_of(std::size_t block) const {
    const std::size_t first = block > 0 ? ends_[block - 1] : 0;
    return {&order_[first], ends_[block] - first};
  }

 private:
  struct Key {
    std::uint64_t likeness = 0;  // a hash, which is 0 for a row that shares nothing
    double expiry = 0;
    std::size_t row = 0;
  };

  /// The longest options come first, since they take longest.
  static std::vector<Key> sorted_keys(const Rows& rows, int threads) {
    std::vector<Key> keys(rows.count);
    Blocks::of_quick_rows(rows.count).share_out(threads, [&](std::size_t first, std::size_t count, std::size_t) {
      Array<double> numbers;
      for (std::size_t row = first; row < first + count; ++row) {
        keys[row].row = row;
        try {
          std::optional<double> tolerance;
          const Owned<AnyProblem> problem = rows.problem_at(row, tolerance);
          problem->list_likeness(rows.has_one_model, numbers);
          if (!numbers.empty()) keys[row] = {hash_of(numbers), problem->option->expiry(), row};
        } catch (...) {  // The row fails again when it is priced, and is given its reason then.
          if (is_thread_cancelled()) throw;
        }
      }
    });
    std::sort(keys.begin(), keys.end(), [](const Key& a, const Key& b) {
      return std::tie(a.likeness, b.expiry, a.row) < std::tie(b.likeness, a.expiry, b.row);
    });
    return keys;
  }

  /// A collision costs only time, since a block compares its rows' own numbers before they share anything.
  static std::uint64_t hash_of(Span<const double> numbers) {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    std::uint64_t hash = 0;
    for (const double number : numbers)
      hash = std::rotl((hash ^ std::bit_cast<std::uint64_t>(number)) * golden_ratio, 31);
    return hash | 1;
  }

  std::vector<std::size_t> order_, ends_;
  std::size_t shared_count_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL
