#pragma once

// The rows of a book.

#include <optional>
#include <ranges>
#include <type_traits>

#include "freebound/contracts/option.hpp"
#include "freebound/methods/tolerance.hpp"
#include "freebound/models/equity.hpp"

namespace freebound {

/// A call or put under Black-Scholes. Its style may be European, American or perpetual.
struct Vanilla {
  Right right = Right::call;
  Style style = Style::european;
  double spot = detail::unset;
  double strike = detail::unset;
  double expiry = detail::unset;
  double rate = 0;
  double yield = 0;
  double vol = detail::unset;
  std::optional<double> tolerance{};  ///< overrides the batch's
};

/// Any contract under any model.
template <class Contract, class Model>
struct Trade {
  Contract contract;
  Model model;
  std::optional<double> tolerance{};  ///< overrides the batch's
};

template <class Contract, class Model>
Trade(Contract, Model) -> Trade<Contract, Model>;

/// How to price a book.
struct Batch {
  std::optional<double> tolerance{};           ///< absolute; by default each row's own, from its scale
  int threads = 0;                             ///< 0 is one for each core
  double max_work = detail::default_max_work;  ///< for each row
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline Trade<AnyOption, BlackScholes> as_trade(const Vanilla& row) {
  if (row.style == Style::bermudan)
    throw InvalidInput("style is bermudan, but a Vanilla has no exercise times; use a Trade");
  Trade<AnyOption, BlackScholes> trade{{AnyPayoff(row.right, row.strike), European{row.expiry}},
                                       {row.spot, row.rate, row.yield, row.vol},
                                       row.tolerance};
  trade.contract.exercise.style = row.style;
  return trade;
}

template <class Contract, class Model>
const Trade<Contract, Model>& as_trade(const Trade<Contract, Model>& row) {
  return row;
}

/// A sized random-access range of Vanilla or Trade.
template <class Rows>
concept Book = std::ranges::random_access_range<Rows> && std::ranges::sized_range<Rows> && requires(const Rows rows) {
  as_trade(*std::ranges::begin(rows));
};

/// The same of contracts.
template <class Contracts>
concept Chain = std::ranges::random_access_range<Contracts> && std::ranges::sized_range<Contracts> &&
    HasCanonicalForm<std::ranges::range_value_t<Contracts>>;

/// A contract of a chain with its model, as a Trade would hold them.
template <class Contract, class Model>
struct InChain {
  Contract contract;  ///< a reference, unless the range makes it on the fly
  const Model& model;
  std::optional<double> tolerance{};
};

template <class Contract, class Model>
const InChain<Contract, Model>& as_trade(const InChain<Contract, Model>& row) {
  return row;
}

/// A range's item: by value if it is made on the fly, since it then ends with the expression.
template <class Range, class Item = std::ranges::range_reference_t<const Range>>
using ItemOf = std::conditional_t<std::is_lvalue_reference_v<Item>, Item, std::ranges::range_value_t<Range>>;

template <Book Rows>
auto rows_of(const Rows& book) {
  return [first = std::ranges::begin(book)](std::size_t i) -> ItemOf<Rows> {
    return first[static_cast<std::ptrdiff_t>(i)];
  };
}

template <Chain Contracts, class Model>
auto rows_of(const Contracts& chain, const Model& model) {
  return [first = std::ranges::begin(chain), &model](std::size_t i) {
    return InChain<ItemOf<Contracts>, Model>{first[static_cast<std::ptrdiff_t>(i)], model};
  };
}

FREEBOUND_NOINLINE inline void check(const Batch& batch, std::size_t rows, std::size_t results) {
  constexpr double max_threads = 4096;
  if (results != rows)
    refuse("the number of results", static_cast<double>(results),
           "that of the rows, " + text(static_cast<double>(rows)));
  check_range("threads", batch.threads, 0, max_threads);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
