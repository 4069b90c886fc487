#pragma once

// The first stage of fitting a chain: it checks the quotes and groups them by expiry.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <mutex>
#include <string_view>
#include <tuple>
#include <vector>

#include "freebound/calls/fitting.hpp"
#include "freebound/detail/numerics/parallel.hpp"
#include "freebound/detail/numerics/sorting.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

inline constexpr std::size_t max_quotes = 200'000;
/// Another model with the same smiles has other early-exercise premiums, by about this share of them.
inline constexpr double model_doubt = 0.1;

/// A quote whose fields have been checked.
struct Listed : OptionQuote {
  std::size_t row;  ///< the quote's index in the chain
  QuoteUse use;     ///< starts as `fitted` for any quote with a bid and an ask
  double half_spread = 0;
  bool is_paired = false;    ///< it is one of the calls and puts that give the forward
  bool is_telling = false;   ///< the smile may rest on it
  double premium = 0;        ///< what early exercise adds to the European price, under the latest surface
  double premium_share = 0;  ///< that premium over the American price under the same surface

  [[nodiscard]] bool has_two_sides() const { return bid > 0 && ask >= bid; }
  [[nodiscard]] double mid() const { return (bid + ask) / 2; }
  [[nodiscard]] double european_mid() const { return mid() - premium; }
  /// What exercise would pay at this spot. It is negative out of the money.
  [[nodiscard]] double exercised_at(double spot) const { return side_of(right) * (spot - strike); }
};

inline void drop_dividends_after(double expiry, std::vector<Dividend>& dividends) {
  std::erase_if(dividends, [&](const Dividend& dividend) { return dividend.time > expiry * (1 + same_date); });
}

struct ListedExpiry {
  double time;
  Equity market;            ///< its yield becomes the flat borrow that gives this expiry's forward
  Array<Listed> options{};  ///< by strike; then calls before puts, and tighter quotes first

  [[nodiscard]] double forward() const {
    return PureProcess({market.spot, market.rate, market.yield, market.dividends}, time).at(time).forward();
  }
  [[nodiscard]] double discount() const { return std::exp(-integral(market.rate, time)); }
};

/// Checks a quote, and throws InvalidInput for a bad field. A missing bid or ask becomes zero.
inline Listed screened(const OptionQuote& quote, std::size_t row) {
  constexpr double longest_expiry = 100;
  check_positive("strike", quote.strike);
  check_range("expiry", quote.expiry, 0, longest_expiry);
  Listed listed{quote, row, QuoteUse::fitted};
  check_amount("bid", listed.bid = is_nan(quote.bid) ? 0 : quote.bid);
  check_amount("ask", listed.ask = is_nan(quote.ask) ? 0 : quote.ask);
  if (listed.ask == 0)
    listed.use = listed.bid == 0 ? QuoteUse::unquoted : QuoteUse::no_ask;
  else if (!listed.has_two_sides())
    listed.use = listed.bid == 0 ? QuoteUse::zero_bid : QuoteUse::crossed;
  return listed;
}

/// Sets each quote's half-spread. A quote whose bid equals its ask is given the expiry's narrowest spread, or a small
/// default if no quote has a spread.
inline void set_half_spreads(ListedExpiry& expiry) {
  constexpr double share_of_price = 1e-3, share_of_spot = 1e-5, least_share_of_spot = 1e-7;
  const double least = least_share_of_spot * expiry.market.spot;
  double narrowest = max_amount;
  for (Listed& option : expiry.options) {
    option.half_spread = (option.ask - option.bid) / 2;
    if (option.has_two_sides() && option.half_spread >= least) narrowest = std::min(narrowest, option.half_spread);
  }
  for (Listed& option : expiry.options) {
    if (option.half_spread >= least) continue;
    option.half_spread =
        narrowest < max_amount ? narrowest : share_of_price * option.mid() + share_of_spot * expiry.market.spot;
  }
}

/// Groups the quotes by expiry, in order of time. Expired and invalid quotes are left out, and get their final results
/// here.
inline std::vector<ListedExpiry> by_expiry(const OptionChain& chain, std::vector<FittedQuote>& results) {
  if (chain.style != Style::american && chain.style != Style::european)
    throw InvalidInput("style must be american or european for a chain of quotes");
  check_range("the length of quotes", static_cast<double>(chain.quotes.size()), 0, max_quotes);
  const Equity market = PureProcess(chain.underlying, max_years).market();
  results.assign(chain.quotes.size(), {});
  Array<Listed> all;
  for (std::size_t row = 0; row < chain.quotes.size(); ++row) {
    try {
      const Listed option = screened(chain.quotes[row], row);
      const double payoff = AnyPayoff(option.right, option.strike)(market.spot);
      if (option.expiry < least_slice_time)
        results[row] = {
            .use = QuoteUse::expired, .forward = market.spot, .fitted = {payoff, 0}, .under_surface = {payoff, 0}};
      else
        all.push_back(option);
    } catch (const InvalidInput&) {
      results[row].under_surface = results[row].fitted = current_failure();
    }
  }
  sort_by(all, [](const Listed& option) {
    return std::tuple(option.expiry, option.strike, option.right == Right::put, option.ask - option.bid, option.bid);
  });
  std::vector<ListedExpiry> expiries;
  for (const Listed& option : all) {
    if (expiries.empty() || option.expiry > expiries.back().time) {
      check_range("the number of expiries in quotes", static_cast<double>(expiries.size() + 1), 0, max_slices);
      expiries.push_back({option.expiry, market});
      drop_dividends_after(option.expiry, expiries.back().market.dividends);
    }
    expiries.back().options.push_back(option);
  }
  for (ListedExpiry& expiry : expiries) set_half_spreads(expiry);
  return expiries;
}

/// Runs a task for each expiry in parallel, and reports progress. The last expiries are the slowest, so they start
/// first.
inline void for_each_expiry(std::size_t count, const FitSettings& settings, std::string_view stage,
                            FunctionRef<void(std::size_t)> task) {
  std::mutex telling;
  std::size_t done = 0;
  parallel_for(count, thread_count(settings.threads), [&](std::size_t k, std::size_t /*worker*/) {
    task(count - 1 - k);
    const std::lock_guard lock(telling);
    if (settings.progress) settings.progress(stage, ++done, count);
  });
}

inline double median_of(Array<double> values) {
  sort_ascending(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
