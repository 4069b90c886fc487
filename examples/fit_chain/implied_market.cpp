#include "implied_market.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "errors.hpp"
#include "parity_lines.hpp"

namespace book::chain {
namespace {

/// Returns the one rate that best gives the discounts which the expiries' slopes imply, without those that are far from
/// the weighted median. Returns nothing if that leaves the rate unsure by a percentage point.
std::optional<double> parity_rate(const std::vector<ParityLine>& lines) {
  constexpr double largest_error = 0.01;
  constexpr double curve_range = 0.015;  // Sound expiries may differ by this much.
  struct Reading {
    double expiry, rate, weight;  ///< `weight` is one over the variance of the rate
  };
  std::vector<Reading> readings;
  double total = 0;
  for (const ParityLine& line : lines) {
    if (!(line.slope < 0 && line.slope_weight > 0)) continue;
    readings.push_back(
        {line.expiry, -std::log(-line.slope) / line.expiry, line.slope_weight * line.expiry * line.expiry});
    total += readings.back().weight;
  }
  std::sort(readings.begin(), readings.end(), [](const Reading& a, const Reading& b) { return a.rate < b.rate; });
  double median = 0;
  for (double below = 0; const Reading& reading : readings) {
    if (below <= total / 2) median = reading.rate;
    below += reading.weight;
  }
  double sum = 0;
  double shares = 0;
  double weight = 0;
  for (const Reading& reading : readings) {
    if (std::abs(reading.rate - median) > curve_range) continue;
    // An error in the rate moves a discount in proportion to its expiry. Once an expiry's rate is known to better than
    // one rate can suit them all, more precision earns it no more say.
    constexpr double fine_enough = 0.002;
    const double share = reading.expiry * reading.expiry / (fine_enough * fine_enough + 1 / reading.weight);
    sum += share * reading.rate;
    shares += share;
    weight += reading.weight;
  }
  return weight * largest_error * largest_error > 1 ? std::optional(sum / shares) : std::nullopt;
}

/// American quotes need a rate, which early exercise hides. The exception is short options on a future, whose forward
/// is the spot: there the rate does no more than discount them a little.
bool can_do_without_rate(const std::vector<ParityLine>& lines, const Chain& chain) {
  constexpr double longest_expiry = 0.5, most_growth = 0.01;
  const std::vector<fb::OptionQuote>& quotes = chain.options.quotes;
  const auto is_level = [&](const ParityLine& line) {
    return std::abs(std::log(line.forward() / chain.options.underlying.spot)) < most_growth * line.expiry;
  };
  return !lines.empty() && std::all_of(lines.begin(), lines.end(), is_level) &&
         std::none_of(quotes.begin(), quotes.end(), [](const fb::OptionQuote& q) { return q.expiry > longest_expiry; });
}

}  // namespace

void imply_market(const MarketFacts& facts, Chain& chain) {
  fb::Underlying& asset = chain.options.underlying;
  const std::vector<ParityLine> lines = parity_lines(chain.options.quotes);
  if (!facts.lack_of_rate.empty()) {
    if (!can_do_without_rate(lines, chain)) throw Unusable(facts.lack_of_rate);
    chain.notices.emplace_back(
        "the forward is the spot, as for a future, so the rate only discounts, and is taken as 0; each 1% that it is "
        "higher would raise the volatilities by up to a 200th of themselves, so add --rate if you know it");
    return;
  }
  if (lines.empty())
    throw Unusable(
        "no strike has both a call and a put, from which to imply the spot and the rate; add --spot and --rate");
  if (!facts.rate) {
    const std::optional<double> rate = parity_rate(lines);
    asset.rate = rate.value_or(0);
    chain.notices.push_back(rate ? "the rate is " + rounded(100 * *rate, 3) +
                                       "%, from put-call parity; --rate overrides it"
                                 : "the quotes say too little of the rate, so it is taken as 0; --rate overrides it");
  }
  if (facts.spot) return;
  chain.is_spot_implied = true;
  const ParityLine& first = lines.front();
  asset.spot = first.gap + first.strike * std::exp(-accrued(asset.rate, first.expiry));
  for (const fb::Dividend& dividend : asset.dividends) {
    if (dividend.time > 0 && dividend.time <= first.expiry)
      asset.spot = (asset.spot + dividend.cash) / (1 - dividend.share);
  }
  chain.notices.push_back("the spot is about " + rounded(asset.spot) + ", from the first forward; --spot overrides it");
}

}  // namespace book::chain
