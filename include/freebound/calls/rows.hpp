#pragma once

// The inputs of `price_all`: the rows of a book (a list of options, each with its own model), and the settings of a
// batch. A chain (a list of contracts that share one model) is presented to the solvers as such rows too.

#include <optional>
#include <ranges>
#include <type_traits>

#include "freebound/contracts/option.hpp"
#include "freebound/methods/tolerance.hpp"
#include "freebound/models/equity.hpp"

namespace freebound {

/// One row of a book for `price_all`: a call or put under the Black-Scholes model, as plain numbers.
struct Vanilla {
  Right right = Right::call;      ///< Call or put. The default is a call.
  Style style = Style::european;  ///< European, which is the default, American or perpetual. A Bermudan needs a Trade.
  double spot = detail::unset;    ///< Today's price of the asset. Required.
  double strike = detail::unset;  ///< The strike. Required.
  double expiry = detail::unset;  ///< The time to expiry, in years. Required, unless the style is perpetual.
  double rate = 0;                ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;               ///< The dividend yield, annual and continuously compounded. The default is 0.
  double vol = detail::unset;     ///< The annual volatility, so 0.2 is 20%. Required.
  /// The absolute error allowed in this row's price. If given, it overrides Batch::tolerance.
  std::optional<double> tolerance{};
};

/// One row of a book for `price_all`: any contract under any model.
template <class Contract, class Model>
struct Trade {
  Contract contract;  ///< The contract to price.
  Model model;        ///< The model to price it under.
  /// The absolute error allowed in this row's price. If given, it overrides Batch::tolerance.
  std::optional<double> tolerance{};
};

/// Deduces the template arguments, so that you can write `Trade{option, market}`.
template <class Contract, class Model>
Trade(Contract, Model) -> Trade<Contract, Model>;

/// The settings of `price_all` and `implied_vol_all`.
struct Batch {
  /// The absolute error allowed in each row. For `price_all` it is in units of price, and by default each row takes a
  /// proportion of its own scale (see Tolerance). For `implied_vol_all` it is in units of volatility, and the default
  /// is 1e-6.
  std::optional<double> tolerance{};
  int threads = 0;  ///< The number of threads, up to 4096. The default of 0 means one for each core.
  /// The most work that each row may take, counted in updates of one grid node or their equivalent. The default of 4e8
  /// takes a few seconds. A row that runs out of work gets the status `not_converged`.
  double max_work = detail::default_max_work;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Returns a row in a form that has the members `contract`, `model` and `tolerance`. Each type of row has an overload.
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

/// A sized random-access range of contracts.
template <class Contracts>
concept Chain = std::ranges::random_access_range<Contracts> && std::ranges::sized_range<Contracts> &&
    HasCanonicalForm<std::ranges::range_value_t<Contracts>>;

/// A row with the same members as a Trade, but which refers to the chain's model instead of copying it.
template <class Contract, class Model>
struct InChain {
  Contract contract;  ///< This is a reference, unless the range makes its contracts on the fly.
  const Model& model;
  std::optional<double> tolerance{};
};

template <class Contract, class Model>
const InChain<Contract, Model>& as_trade(const InChain<Contract, Model>& row) {
  return row;
}

/// The type in which to hold an element of a range. It is a reference if the range stores its elements, and a value if
/// the range makes them on the fly, since a reference would then dangle.
template <class Range, class Item = std::ranges::range_reference_t<const Range>>
using ItemOf = std::conditional_t<std::is_lvalue_reference_v<Item>, Item, std::ranges::range_value_t<Range>>;

/// Returns a function that gives row i of a book.
template <Book Rows>
auto rows_of(const Rows& book) {
  return [first = std::ranges::begin(book)](std::size_t i) -> ItemOf<Rows> {
    return first[static_cast<std::ptrdiff_t>(i)];
  };
}

/// Returns a function that gives contract i of a chain, paired with the model.
template <Chain Contracts, class Model>
auto rows_of(const Contracts& chain, const Model& model) {
  return [first = std::ranges::begin(chain), &model](std::size_t i) {
    return InChain<ItemOf<Contracts>, Model>{first[static_cast<std::ptrdiff_t>(i)], model};
  };
}

inline void check_count(std::string_view what, std::size_t count, std::size_t rows) {
  if (count != rows) refuse(what, static_cast<double>(count), "that of the rows, " + text(static_cast<double>(rows)));
}

FREEBOUND_NOINLINE inline void check(const Batch& batch, std::size_t rows, std::size_t results) {
  constexpr double max_threads = 4096;
  check_count("the number of results", results, rows);
  check_range("threads", batch.threads, 0, max_threads);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
