#pragma once

// Chooses which of an expiry's quotes its forward and its smile rest on. The rest say little that these do not, and
// their early-exercise premiums would take time to find.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/fitting/listed_expiry.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// Calls `visit` with the quotes of each strike in turn.
inline void for_each_strike(ListedExpiry& expiry, FunctionRef<void(Span<Listed>)> visit) {
  for (Listed* first = expiry.options.begin(); first != expiry.options.end();) {
    Listed* const end =
        std::find_if(first, expiry.options.end(), [&](const Listed& o) { return o.strike != first->strike; });
    visit({first, static_cast<std::size_t>(end - first)});
    first = end;
  }
}

/// The tightest call and the tightest put of one strike, both with a bid and an ask.
struct Twins {
  Listed *call, *put;
};

inline Array<Twins> twins_of(ListedExpiry& expiry) {
  Array<Twins> twins;
  for_each_strike(expiry, [&](Span<Listed> quotes) {
    const auto tightest = [&](Right right) {
      return std::find_if(quotes.begin(), quotes.end(),
                          [&](const Listed& o) { return o.right == right && o.has_two_sides(); });
    };
    const Twins pair{tightest(Right::call), tightest(Right::put)};
    if (pair.call != quotes.end() && pair.put != quotes.end()) twins.push_back(pair);
  });
  return twins;
}

/// Gives American calls a first guess at their premiums. Before a large dividend, parity would otherwise take most of
/// a call's price for a higher forward, and the rounds might never find their way back. So as far as the dividends
/// could explain it, whatever a call costs beyond parity at the caller's own forward is taken to be premium.
inline void guess_premiums(ListedExpiry& expiry) {
  double dividends = 0;
  for (const Dividend& dividend : expiry.market.dividends)
    dividends += dividend.cash + dividend.share * expiry.market.spot;
  const double forward = expiry.forward();
  const double discount = expiry.discount();
  for (const auto& [call, put] : twins_of(expiry)) {
    const double excess = call->mid() - put->mid() - discount * (forward - call->strike);
    call->premium = std::clamp(excess, 0.0, std::min(dividends, call->bid));
    call->premium_share = call->premium / call->mid();
  }
}

/// Marks the call and the put that give the forward, at each of the ten strikes where they cost most nearly the same.
/// There the spreads are narrow. An American that is worth only its exercise says nothing of the forward, so such
/// strikes serve only if there is no other.
inline void mark_pairs(ListedExpiry& expiry, Style style) {
  constexpr std::size_t most_pairs = 10;
  const auto is_exercised = [&](const Listed& option) {
    const double payoff = option.exercised_at(expiry.market.spot);
    return style == Style::american && payoff > 0 && std::abs(option.mid() - payoff) <= option.half_spread;
  };
  const auto is_spent = [&](const Twins& pair) { return is_exercised(*pair.call) || is_exercised(*pair.put); };
  Array<Twins> pairs = twins_of(expiry);
  if (!std::all_of(pairs.begin(), pairs.end(), is_spent)) pairs.erase_if(is_spent);
  sort_by(pairs, [](const Twins& pair) { return std::abs(pair.call->mid() - pair.put->mid()); });
  for (std::size_t k = 0; k < std::min(pairs.size(), most_pairs); ++k)
    pairs[k].call->is_paired = pairs[k].put->is_paired = true;
}

/// Marks the quotes that the smile rests on: those out of the money, and the pairs that give the forward. Any other
/// quote in the money counts only if its strike has none out of the money, or one that owes much to early exercise.
inline void mark_telling(ListedExpiry& expiry, double forward) {
  constexpr double large_premium = 0.25;  // as a share of the price
  for_each_strike(expiry, [&](Span<Listed> quotes) {
    const Right out = out_of_the_money(quotes.front().strike, forward);
    const bool has_better = std::any_of(quotes.begin(), quotes.end(), [&](const Listed& o) {
      return o.right == out &&
             (o.use == QuoteUse::zero_bid || (o.has_two_sides() && o.premium < large_premium * o.mid()));
    });
    for (Listed& option : quotes) {
      option.is_telling = option.has_two_sides() ? option.right == out || option.is_paired || !has_better
                                                 : option.right == out && option.use == QuoteUse::zero_bid;
    }
  });
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
