#include "doubts.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <freebound/quotes.hpp>
#include <tuple>

#include "market_facts.hpp"
#include "report.hpp"

namespace book::chain {
namespace {

/// Warns if the last expiries have no call and put of the same strike, from which to imply a forward.
std::optional<std::string> forward_doubt(const Chain& chain, const fb::SurfaceFit& fit) {
  std::size_t implied = fit.forwards.size();
  while (implied > 0 && fit.forwards[implied - 1].pairs == 0) --implied;
  if (implied == fit.forwards.size()) return std::nullopt;
  return "from " + expiry_label(chain, fit.forwards[implied].expiry) +
         " on, no call and put of one strike imply a forward, so the borrow is a guess and every volatility depends on "
         "it; --borrow gives one";
}

/// Warns if the spot looks inconsistent with the quotes. The borrow is the yield, beyond the dividends, that gives an
/// expiry's forward. The straight line through borrow * expiry at the first two expiries should pass through zero
/// today, and its intercept estimates the error in ln(spot). A wrong spot also distorts the early-exercise premiums, so
/// the suggested spot is nearer the truth but not exact.
std::optional<std::string> spot_doubt(const fb::SurfaceFit& fit) {
  std::vector<fb::ImpliedForward> implied = fit.forwards;
  std::erase_if(implied, [](const fb::ImpliedForward& forward) { return forward.pairs == 0; });
  if (implied.size() < 2) return std::nullopt;
  const fb::ImpliedForward& first = implied[0];
  const fb::ImpliedForward& second = implied[1];
  const double gap = second.expiry - first.expiry;
  const double excess = (first.borrow - second.borrow) * first.expiry * second.expiry / gap;
  const double error = std::hypot(second.expiry * first.error, first.expiry * second.error) / (gap * first.forward);
  constexpr double odd_borrow = 0.05, errors = 2;
  if (std::abs(excess) < std::max(odd_borrow * first.expiry, errors * error)) return std::nullopt;
  return "the first two borrows are far apart; either a dividend is missing (--dividends), or the spot is from another "
         "moment than the quotes, which point to roughly " +
         rounded(fit.surface.underlying.spot * std::exp(-excess), 5) + " (--spot)";
}

/// Warns if a long-dated American put's value under the surface's local volatility differs from its value under its
/// flat fitted volatility by more than the half-spread.
std::optional<std::string> exercise_doubt(const Chain& chain, const fb::SurfaceFit& fit) {
  if (chain.options.style != fb::Style::american) return std::nullopt;
  const std::vector<fb::OptionQuote>& quotes = chain.options.quotes;
  // The test uses the fitted put whose expiry is nearest to a year, and then whose strike is nearest to the spot.
  const auto distance = [&](std::size_t k) {
    const bool counts = quotes[k].right == fb::Right::put && fit.quotes[k].use == fb::QuoteUse::fitted;
    return counts ? std::tuple(false, std::abs(quotes[k].expiry - 1),
                               std::abs(quotes[k].strike - chain.options.underlying.spot))
                  : std::tuple(true, 0.0, 0.0);
  };
  std::size_t nearest = 0;
  for (std::size_t k = 1; k < quotes.size(); ++k) nearest = distance(k) < distance(nearest) ? k : nearest;
  if (std::get<0>(distance(nearest))) return std::nullopt;
  const fb::OptionQuote& put = quotes[nearest];
  const double flat = fit.quotes[nearest].fitted.value;
  const double half_spread = std::max((put.ask - put.bid) / 2, 1e-3 * put.ask);
  const std::vector options{fb::Option{fb::Put{put.strike}, fb::American{put.expiry}}};
  std::vector<fb::Price> local(1);
  fb::price_all(options, fit.surface, local, {.tolerance = half_spread / 10, .threads = 1});
  if (local[0].status != fb::Status::ok || std::abs(local[0].value - flat) < half_spread) return std::nullopt;
  return "early exercise depends on the model: the put of " + expiry_label(chain, put.expiry) + " struck at " +
         rounded(put.strike) + " is fitted at " + rounded(flat, 4) + " with a flat volatility, but is worth " +
         rounded(local[0].value, 4) + " under the surface's local one";
}

}  // namespace

std::vector<std::string> doubts_about(const Chain& chain, const fb::SurfaceFit& fit) {
  std::vector<std::string> doubts;
  for (const auto& doubt : {forward_doubt(chain, fit), spot_doubt(fit), exercise_doubt(chain, fit)}) {
    if (doubt) doubts.push_back(*doubt);
  }
  return doubts;
}

std::optional<std::string> poor_fit(const fb::SurfaceFit& fit) {
  std::size_t at_odds = 0;
  std::size_t two_sided = 0;
  for (const fb::FittedQuote& quote : fit.quotes) {
    const bool is_at_odds = quote.use == fb::QuoteUse::stale || quote.use == fb::QuoteUse::no_vol;
    at_odds += is_at_odds ? 1 : 0;
    two_sided += is_at_odds || quote.use == fb::QuoteUse::fitted || quote.use == fb::QuoteUse::in_the_money ? 1 : 0;
  }
  constexpr std::size_t one_in = 5;  // in real chains about one quote in a hundred is at odds with the fit
  if (one_in * at_odds <= two_sided) return std::nullopt;
  return "the fit is poor: " + std::to_string(at_odds) + " of " + std::to_string(two_sided) +
         " quotes are at odds with it. Check --spot, --rate, --dividends and --exercise, and that the quotes are of "
         "one moment";
}

}  // namespace book::chain
