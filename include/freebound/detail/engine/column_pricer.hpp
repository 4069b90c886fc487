#pragma once

// Prices European calls and puts under constant coefficients, or implies their volatilities, by Black's formula. The
// rows of a book are held as columns of numbers (EuropeanColumns), with one row in each SIMD lane. A row whose inputs
// are outside the ordinary ranges, or whose error is above its tolerance, has its `side` set to zero. It is then left
// to the general engine, which prices it or says what is wrong with it.

#include <algorithm>
#include <array>
#include <cstddef>

#include "freebound/detail/analytic/black.hpp"
#include "freebound/detail/calls/engine_entry.hpp"
#include "freebound/detail/engine/goal.hpp"

namespace freebound::FREEBOUND_DETAIL {

class ColumnPricer {
  using Real = NarrowPack;
  using Column = EuropeanColumns::Column;

 public:
  /// Solves `count` rows of a book, starting at `first`. Returns the rows that are left for the general engine, as
  /// offsets from `first`.
  FREEBOUND_NOINLINE static Array<std::size_t> solve(const ColumnAccess* book, std::size_t first, std::size_t count,
                                                     const Demand& demand) {
    ColumnPricer block;
    EuropeanColumns& rows = block.rows_;
    const bool inverts = demand.wanted == Wanted::vega;
    Column& given = inverts ? rows.value : rows.vol;
    std::fill_n(rows.side.data(), whole_registers(count), 0);
    if (book != nullptr && is_finite(demand.max_work) && demand.max_work > 0 && demand.max_work <= max_amount) {
      for (Column* column : block.inputs(given)) std::fill_n(column->data(), whole_registers(count), 0);
      book->read(first, count, rows);
      for (std::size_t k = 0; k < count; k += register_width) {
        if (block.admit(k, given)) inverts ? block.invert_at(k) : block.price_at(k, demand.wanted);
      }
      book->write(first, count, rows);
    }
    Array<std::size_t> left;
    for (std::size_t k = 0; k < count; ++k) {
      if (rows.side[k] == 0) left.push_back(k);
    }
    return left;
  }

 private:
  std::array<Column*, 7> inputs(Column& given) {
    return {&rows_.spot, &rows_.strike, &rows_.expiry, &rows_.rate, &rows_.yield, &rows_.tolerance, &given};
  }

  /// Checks one SIMD register of rows, and returns whether any passed. A row that fails is given harmless inputs, so
  /// that its lane computes safely.
  FREEBOUND_KERNEL FREEBOUND_NOINLINE bool admit(std::size_t k, Column& given) {
    constexpr double least = 1e-20, most = 1e20;
    constexpr double most_growth = 20;
    const Real side = load<Real>(&rows_.side[k]);
    if (!any(abs(side) > 0.0)) return false;
    const auto within = [&](const Column& column, double low, double high) {
      const Real value = finite_or(load<Real>(&column[k]), 2 * high);
      return value >= low && value <= high;
    };
    const Real expiry = load<Real>(&rows_.expiry[k]);
    const auto is_ordinary =
        abs(side) > 0.0 && within(rows_.spot, least, most) && within(rows_.strike, least, most) &&
        within(rows_.expiry, least, max_years) && within(rows_.rate, -max_rate, max_rate) &&
        within(rows_.yield, -max_rate, max_rate) && within(given, least, &given == &rows_.vol ? max_vol : most) &&
        within(rows_.tolerance, 0, most) &&
        max(abs(load<Real>(&rows_.rate[k])), abs(load<Real>(&rows_.yield[k]))) * expiry < most_growth;
    if (!any(!is_ordinary)) return true;
    store(&rows_.side[k], select(is_ordinary, side, 0.0));
    for (Column* column : inputs(given))
      store(&(*column)[k], select(is_ordinary, load<Real>(&(*column)[k]), column == &given ? 0.01 : 0.5));
    return any(is_ordinary);
  }

  /// The inputs of one SIMD register of rows.
  struct Terms {
    Real side, spot, strike, expiry, rate, yield, tolerance;
    Real root_of_time = sqrt(expiry);
    BlackFormula<Real> black{spot, strike, expiry, rate, yield};
    Real rounding = rounding_error(1) * (max(strike, black.cash) + max(spot, black.shares));
  };

  [[nodiscard]] FREEBOUND_INLINE Terms terms_at(std::size_t k) const {
    const auto at = [&](const Column& column) { return load<Real>(&column[k]); };
    return {at(rows_.side), at(rows_.spot),  at(rows_.strike),   at(rows_.expiry),
            at(rows_.rate), at(rows_.yield), at(rows_.tolerance)};
  }

  FREEBOUND_KERNEL FREEBOUND_NOINLINE void price_at(std::size_t k, Wanted wanted) {
    const Terms terms = terms_at(k);
    const auto& [side, spot, strike, expiry, rate, yield, tolerance, root_of_time, black, rounding] = terms;
    const Real vol = load<Real>(&rows_.vol[k]);
    const Real deviation = vol * root_of_time;
    const BlackFormula<Real>::TimeValue time_value = black.at(deviation);
    const Real allowed =
        select(tolerance > 0.0, tolerance, usual_tolerances[0] * max(strike, least_share_of_spot * spot));
    store(&rows_.side[k], select(rounding <= allowed, side, 0.0));
    store(&rows_.value[k], black.floor(side) + time_value.value());
    store(&rows_.error[k], rounding);
    if (wanted != Wanted::greeks) return;
    // These are the values of the shares and of the cash in the replicating portfolio.
    const auto is_share_lesser = black.shares < black.cash;
    const Real parity = select(select(is_share_lesser, side, -side) > 0.0, 0.0, side);
    const Real shares =
        select(is_share_lesser, time_value.lesser_paid, -time_value.greater_paid) + parity * black.shares;
    const Real cash = select(is_share_lesser, -time_value.greater_paid, time_value.lesser_paid) - parity * black.cash;
    store(&rows_.delta[k], shares / spot);
    store(&rows_.gamma[k], time_value.slope / (square(spot) * deviation));
    store(&rows_.theta[k], rate * cash + yield * shares - time_value.slope * vol / (2.0 * root_of_time));
    store(&rows_.vega[k], time_value.slope * root_of_time);
    store(&rows_.rho[k], -expiry * cash);
  }

  FREEBOUND_KERNEL FREEBOUND_NOINLINE void invert_at(std::size_t k) {
    const Terms terms = terms_at(k);
    const auto& [side, spot, strike, expiry, rate, yield, tolerance, root_of_time, black, rounding] = terms;
    const Real lesser = min(black.shares, black.cash);
    const Real time_value = load<Real>(&rows_.value[k]) - black.floor(side);
    const auto has_root = time_value > rounding && time_value < lesser;
    // A further step costs little, so the error is mostly far below the tolerance.
    const BlackFormula<Real>::Root root =
        black.deviation_for(select(has_root, time_value, 0.1 * lesser), 0.1 * tolerance * root_of_time);
    const Real vol = root.deviation / root_of_time;
    const Real error = (root.error + rounding / max(root.slope, min_amount)) / root_of_time;
    store(&rows_.side[k], select(has_root && error <= tolerance && vol < max_vol / 2, side, 0.0));
    store(&rows_.vol[k], vol);
    store(&rows_.error[k], error);
    store(&rows_.vega[k], root.slope * root_of_time);
  }

  EuropeanColumns rows_;
};

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION bool price_in_columns(const ColumnAccess& columns, const Demand& demand) {
  return ColumnPricer::solve(&columns, 0, 1, demand).empty();
}

}  // namespace freebound::FREEBOUND_DETAIL
