#pragma once

// Prices and inverts an expiry's options at flat volatilities, which is how a fit is reported. The model is an Equity
// with the chain's spot, rate and dividends, and the expiry's flat borrow as its yield.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/calls/implied_vol.hpp"
#include "freebound/detail/fitting/listed_expiry.hpp"
#include "freebound/detail/fitting/smile.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// A call or put, and a number that goes with it: a volatility or a price.
struct Struck {
  Right right;
  double strike, number;
};

class FlatModel {
 public:
  FlatModel(const ListedExpiry& expiry, Style style) : expiry_(expiry), style_(style) {}

  [[nodiscard]] std::vector<Price> prices(Span<const Struck> vols) const {
    std::vector<Trade<AnyOption, Equity>> trades;
    for (const Struck& struck : vols) {
      trades.push_back({option(struck), expiry_.market});
      trades.back().model.vol = struck.number;
    }
    std::vector<Price> results(trades.size());
    price_all(trades, results, {.threads = 1});
    return results;
  }

  /// Returns the implied volatilities, with NaN for a price that does not determine one. A rough volatility is accepted
  /// where vega is almost zero: it reproduces the price just as well, and its last digits would take longer than all
  /// the other quotes. So the first search has little work, and only one that fell short of even a rough volatility is
  /// made again with more.
  [[nodiscard]] std::vector<ImpliedVol> vols(Span<const Struck> prices) const {
    constexpr double tolerance = 1e-5, rough_tolerance = 1e-3, work_a_period = 1e5;
    const double first_work = work_a_period * static_cast<double>(expiry_.market.dividends.size() + 2);
    std::vector<ImpliedVol> results = search(prices, {tolerance, 1, first_work});
    const auto is_found = [](const ImpliedVol& result) { return result.error <= rough_tolerance; };
    Array<Struck> again;
    Array<std::size_t> places;
    for (std::size_t k = 0; k < prices.size(); ++k) {
      if (results[k].status != Status::not_converged || is_found(results[k])) continue;
      again.push_back(prices[k]);
      places.push_back(k);
    }
    constexpr double more_work = 100;
    const std::vector<ImpliedVol> second = search(again, {rough_tolerance, 1, more_work * first_work});
    for (std::size_t k = 0; k < places.size(); ++k) results[places[k]] = second[k];
    for (ImpliedVol& result : results) result.vol = is_found(result) ? result.vol : unset;
    return results;
  }

 private:
  [[nodiscard]] std::vector<ImpliedVol> search(Span<const Struck> prices, const Batch& batch) const {
    std::vector<AnyOption> contracts;
    std::vector<double> quotes;
    for (const Struck& struck : prices) {
      contracts.push_back(option(struck));
      quotes.push_back(struck.number);
    }
    std::vector<ImpliedVol> results(contracts.size());
    implied_vol_all(contracts, expiry_.market, quotes, results, batch);
    return results;
  }

  [[nodiscard]] AnyOption option(const Struck& struck) const {
    AnyOption option{AnyPayoff(struck.right, struck.strike), European{expiry_.time}};
    option.exercise.style = style_;
    return option;
  }

  const ListedExpiry& expiry_;
  Style style_;
};

/// Returns the range of strikes outside which the time value is too small to give a flat volatility under cash
/// dividends.
inline Interval invertible_strikes(const Smile& smile) {
  const double least = std::log(1e-7);
  const std::vector<double>& values = smile.log_values;
  const std::size_t middle = find_cell(smile.log_strikes, 0.0);
  std::size_t first = middle;
  std::size_t last = middle;
  while (first > 0 && values[first - 1] > least) --first;
  while (last + 1 < values.size() && values[last + 1] > least) ++last;
  return {point_at(smile, smile.log_strikes[first]).strike, point_at(smile, smile.log_strikes[last]).strike};
}

/// Gives each option the flat volatility at which a European of its strike has the smile's price. The options are in
/// order of strike.
inline void set_european_vols(const ListedExpiry& expiry, const Smile& smile, Span<Struck> options) {
  const std::vector<Dividend>& dividends = expiry.market.dividends;
  if (std::none_of(dividends.begin(), dividends.end(), [](const Dividend& d) { return d.cash > 0; })) {
    for (Struck& option : options) option.number = black_vol(smile, option.strike);
    return;
  }
  const Interval range = invertible_strikes(smile);
  Array<Struck> prices;
  Array<std::size_t> price_of;
  for (const Struck& option : options) {
    const double strike = std::clamp(option.strike, range.low, range.high);
    const Right right = out_of_the_money(strike, smile.forward);
    if (prices.empty() || prices.back().strike != strike)
      prices.push_back({right, strike, european_value(smile, right, strike)});
    price_of.push_back(prices.size() - 1);
  }
  const std::vector<ImpliedVol> found = FlatModel(expiry, Style::european).vols(prices);
  for (std::size_t k = 0; k < options.size(); ++k) options[k].number = found[price_of[k]].vol;
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
