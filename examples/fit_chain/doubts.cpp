#include "doubts.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <freebound/quotes.hpp>

#include "findings.hpp"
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
/// the suggested spot is nearer the truth but not exact. The fit itself moves the spot only in clearer cases.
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

/// Says so if the surface starts from another spot than the chain's, and otherwise returns any doubt about that spot.
std::optional<std::string> spot_notice(const Chain& chain, const fb::SurfaceFit& fit) {
  const double given = chain.options.underlying.spot;
  const double fitted = fit.surface.underlying.spot;
  if (chain.is_spot_implied) return std::nullopt;
  if (fitted == given) return spot_doubt(fit);
  return "the first forwards point to roughly " + rounded(fitted, 7) +
         " for the spot, so the surface starts from that " + "and not from " + rounded(given, 10) +
         "; either the spot is from another moment than the quotes, or a " +
         "dividend is missing (--dividends). --exact-spot keeps it";
}

/// Warns if today's options were lost for want of a time of day.
std::optional<std::string> clock_doubt(const Chain& chain, const fb::SurfaceFit& fit) {
  const auto has_expired = [](const fb::FittedQuote& quote) { return quote.use == fb::QuoteUse::expired; };
  if (!chain.clock || chain.clock->minute() || std::none_of(fit.quotes.begin(), fit.quotes.end(), has_expired))
    return std::nullopt;
  return "the quotes have no time of day, so today's options count as expired; to fit them, give --date a time";
}

}  // namespace

std::vector<std::string> doubts_about(const Chain& chain, const fb::SurfaceFit& fit) {
  std::vector<std::string> doubts;
  for (const auto& doubt : {forward_doubt(chain, fit), spot_notice(chain, fit), clock_doubt(chain, fit)}) {
    if (doubt) doubts.push_back(*doubt);
  }
  if (!fit.has_settled)
    doubts.emplace_back(
        "the early-exercise premiums did not settle, so the forwards are less sure than stated; check --dividends and "
        "--rate");
  return doubts;
}

std::optional<std::string> poor_fit(const fb::SurfaceFit& fit) {
  std::size_t at_odds = 0;
  std::size_t two_sided = 0;
  for (const fb::FittedQuote& quote : fit.quotes) {
    const bool is_at_odds = quote.use == fb::QuoteUse::stale || quote.use == fb::QuoteUse::no_vol;
    at_odds += is_at_odds ? 1 : 0;
    two_sided += is_at_odds || quote.use == fb::QuoteUse::fitted || quote.use == fb::QuoteUse::in_the_money ||
                         quote.use == fb::QuoteUse::exercised_early
                     ? 1
                     : 0;
  }
  constexpr std::size_t one_in = 5;  // in real chains about one quote in a hundred is at odds with the fit
  if (one_in * at_odds <= two_sided) return std::nullopt;
  return "the fit is poor: " + std::to_string(at_odds) + " of " + std::to_string(two_sided) +
         " quotes are at odds with it. Check --spot, --rate, --dividends and --exercise, and that the quotes are of "
         "one moment";
}

}  // namespace book::chain
