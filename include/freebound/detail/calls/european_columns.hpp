#pragma once

// The fast path for European calls and puts under constant coefficients, alone or as rows of a book. Such a row costs
// less to price than to check and convert into a Problem. So a call hands these rows to the engine as columns of
// numbers, unchecked, and any row that turns out to need more goes through the general engine.

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>

#include "freebound/calls/rows.hpp"
#include "freebound/methods/formula.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The most rows that a thread takes at once. So many are enough to fill the SIMD registers at each stage of a
/// refinement, and few enough to stay in cache.
inline constexpr std::size_t largest_block = 256;

inline constexpr double default_vol_tolerance = 1e-6;

/// The inputs and results of one block of rows, with an array for each field.
struct EuropeanColumns {
  using Column = std::array<double, largest_block>;

  Column side;  ///< 1 for a call, -1 for a put, and 0 for a row that is left to the general engine
  Column spot, strike, expiry, rate, yield, vol;
  Column tolerance;  ///< the tolerance of a price, where 0 stands for the default
  Column value;      ///< the price found, or the quote
  Column error, delta, gamma, theta, vega, rho;

  void set(std::size_t k, double sign, double level, double time, const BlackScholes& market) {
    side[k] = sign;
    spot[k] = market.spot;
    strike[k] = level;
    expiry[k] = time;
    rate[k] = market.rate;
    yield[k] = market.yield;
    vol[k] = market.vol;
  }

  template <OneOf<Call, Put, AnyPayoff> P, OneOf<European, AnyExercise> E>
  void read(std::size_t k, const Option<P, E>& option, const std::same_as<BlackScholes> auto& market) {
    const PiecewiseLinear& pieces = pieces_of(option.payoff);
    bool is_european_vanilla = pieces.is_vanilla();
    if constexpr (std::same_as<E, AnyExercise>)
      is_european_vanilla &= option.exercise.style == Style::european && option.exercise.times.empty();
    set(k, is_european_vanilla ? pieces.front().side : 0, pieces.front().strike, option.exercise.expiry, market);
  }

  template <OneOf<Call, Put, AnyPayoff> P, OneOf<European, AnyExercise> E>
  void read(std::size_t k, const Option<P, E>& option, const std::same_as<Equity> auto& market) {
    side[k] = 0;
    if (market.dividends.empty() && market.rate.steps().empty() && market.yield.steps().empty() &&
        market.vol.steps().empty())
      read(k, option, BlackScholes{market.spot, market.rate(0), market.yield(0), market.vol(0)});
  }

  void read(std::size_t k, const Vanilla& row) {
    set(k, row.style == Style::european ? side_of(row.right) : 0, row.strike, row.expiry,
        {row.spot, row.rate, row.yield, row.vol});
  }

  template <class Row>
  auto read(std::size_t k, const Row& row) -> decltype(read(k, row.contract, row.model)) {
    read(k, row.contract, row.model);
  }

  /// Sets row k's tolerance. A given tolerance of zero is bad input, so it is stored as NaN and cannot pass for the
  /// default.
  void set_tolerance(std::size_t k, const std::optional<double>& given) {
    tolerance[k] = given ? (*given == 0 ? unset : *given) : 0;
  }

  /// Sets row k's quote, and the tolerance of its volatility.
  void set_quote(std::size_t k, double quote, const std::optional<double>& given) {
    value[k] = quote;
    tolerance[k] = given.value_or(default_vol_tolerance);
  }

  // These functions copy out the result of row k. They are only for rows whose side is still nonzero after the solve.

  void write(std::size_t k, Price& result) const {
    result.value = value[k];
    result.error = error[k];
    result.status = Status::ok;
    result.method = method_name<Formula>;
    result.reason.clear();
  }

  void write(std::size_t k, Greeks& result) const {
    write(k, static_cast<Price&>(result));
    result.delta = delta[k];
    result.gamma = gamma[k];
    result.theta = theta[k];
    result.vega = vega[k];
    result.rho = rho[k];
    result.boundary = unset;
  }

  void write(std::size_t k, ImpliedVol& result) const {
    result.vol = vol[k];
    result.error = error[k];
    result.vega = vega[k];
    result.status = Status::ok;
    result.reason.clear();
    result.lowest = result.highest = unset;
  }
};

template <class Row>
concept MayFitColumns = requires(EuropeanColumns rows, const Row& row) {
  rows.read(0, row);
};

/// The interface by which the engine reads a block of a book into columns, and writes back the results of the European
/// calls and puts that it solved there.
class ColumnAccess {
 public:
  virtual void read(std::size_t first, std::size_t count, EuropeanColumns& rows) const = 0;
  virtual void write(std::size_t first, std::size_t count, const EuropeanColumns& rows) const = 0;

 protected:
  ~ColumnAccess() = default;
};

/// Gives that access through two functions of (row, columns, k), where k is the row's place in the columns. A row whose
/// reading throws is left to the general engine, which reads it again and meets the same exception.
template <std::invocable<std::size_t, EuropeanColumns&, std::size_t> Read,
          std::invocable<std::size_t, const EuropeanColumns&, std::size_t> Write>
class ColumnsBy final : public ColumnAccess {
 public:
  ColumnsBy(Read read_row, Write write_row) : read_row_(read_row), write_row_(write_row) {}

  void read(std::size_t first, std::size_t count, EuropeanColumns& rows) const override {
    for (std::size_t k = 0; k < count; ++k) {
      try {
        read_row_(first + k, rows, k);
      } catch (...) {
        if (is_thread_cancelled()) throw;
        rows.side[k] = 0;
      }
    }
  }

  void write(std::size_t first, std::size_t count, const EuropeanColumns& rows) const override {
    for (std::size_t k = 0; k < count; ++k) {
      if (rows.side[k] != 0) write_row_(first + k, rows, k);
    }
  }

 private:
  Read read_row_;
  Write write_row_;
};

}  // namespace freebound::FREEBOUND_DETAIL
