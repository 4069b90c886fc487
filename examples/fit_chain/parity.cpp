#include "parity.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "errors.hpp"

namespace book::chain {
namespace {

/// A weighted least-squares line through C - P against the strike, at one expiry. For Europeans, C - P = discount *
/// (forward - strike). The members `strike` and `gap` are the weighted means of the strike and of C - P. `spread` and
/// `slope` are the weighted sums of squares and of products about those means, so the line's gradient is slope /
/// spread.
struct ParityLine {
  double expiry, weight = 0, strike = 0, gap = 0, spread = 0, slope = 0;  ///< `weight` is the sum of the weights

  void add(double at, double difference, double by) {
    weight += by;
    const double offset = at - strike;
    strike += offset * by / weight;
    gap += (difference - gap) * by / weight;
    spread += by * offset * (at - strike);
    slope += by * offset * (difference - gap);
  }
};

std::vector<ParityLine> parity_lines(const std::vector<fb::OptionQuote>& quotes) {
  std::map<std::pair<double, double>, std::array<const fb::OptionQuote*, 2>> pairs;
  for (const fb::OptionQuote& quote : quotes) {
    if (quote.strike > 0 && quote.expiry > 0 && quote.bid > 0 && quote.ask >= quote.bid)
      pairs[{quote.expiry, quote.strike}].at(quote.right == fb::Right::call ? 0 : 1) = &quote;
  }
  std::vector<ParityLine> lines;
  for (const auto& [key, pair] : pairs) {
    const auto [call, put] = pair;
    if (call == nullptr || put == nullptr) continue;
    if (lines.empty() || lines.back().expiry != key.first) lines.push_back({key.first});
    constexpr double least_spread = 1e-5;  // as a fraction of the strike
    const double spread = call->ask - call->bid + put->ask - put->bid + least_spread * key.second;
    lines.back().add(key.second, (call->bid + call->ask - put->bid - put->ask) / 2, 4 / (spread * spread));
  }
  return lines;
}

}  // namespace

void check_units(const MarketFacts& facts, const Chain& chain) {
  constexpr double far_off = 5;  // a factor that neither discounting nor noise explains
  std::vector<double> slopes;
  for (const ParityLine& line : parity_lines(chain.options.quotes)) {
    if (line.spread > 1) slopes.push_back(line.slope / line.spread);  // the standard error is then below 1
  }
  std::sort(slopes.begin(), slopes.end());
  if (const double slope = slopes.empty() ? -1 : slopes[slopes.size() / 2]; slope < -far_off || slope > -1 / far_off) {
    throw Unusable("a call less its put should fall by about 1 for each unit of strike, but changes by " +
                   rounded(slope, 3) +
                   (slope > 0 ? "; are calls and puts swapped?" : "; prices and strikes must be in the same unit"));
  }
  const auto is_near_spot = [&](const Source& source) {
    return source.strike < far_off * *facts.spot && far_off * source.strike > *facts.spot;
  };
  if (facts.spot && std::none_of(chain.sources.begin(), chain.sources.end(), is_near_spot))
    throw Unusable("no strike is anywhere near the spot of " + rounded(*facts.spot) +
                   "; they must be in the same unit");
}

void imply_market(const MarketFacts& facts, Chain& chain) {
  fb::Underlying& asset = chain.options.underlying;
  const std::vector<ParityLine> lines = parity_lines(chain.options.quotes);
  if (lines.empty())
    throw Unusable(
        "no strike has both a call and a put, from which to imply the spot and the rate; add --spot and --rate");
  if (!facts.rate) {
    double sum = 0;
    double weight = 0;
    for (const ParityLine& line : lines) {
      if (!(line.slope < 0)) continue;
      sum -= line.spread * line.expiry * std::log(-line.slope / line.spread);
      weight += line.spread * line.expiry * line.expiry;
    }
    constexpr double largest_error = 0.01;
    const bool is_known = weight * largest_error * largest_error > 1;
    asset.rate = is_known ? sum / weight : 0;
    chain.notices.push_back(
        is_known ? "the rate is " + rounded(100 * sum / weight, 3) + "%, from put-call parity; --rate overrides it"
                 : "the quotes say too little of the rate, so it is taken as 0; --rate overrides it");
  }
  if (facts.spot) return;
  const ParityLine& first = lines.front();
  asset.spot = first.gap + first.strike * std::exp(-asset.rate(0) * first.expiry);
  for (const fb::Dividend& dividend : asset.dividends) {
    if (dividend.time > 0 && dividend.time <= first.expiry)
      asset.spot = (asset.spot + dividend.cash) / (1 - dividend.share);
  }
  chain.notices.push_back("the spot is about " + rounded(asset.spot) + ", from the first forward; --spot overrides it");
}

}  // namespace book::chain
