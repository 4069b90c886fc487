// Fits random made-up chains, and prices their options under each fitted surface on the grid, which shares no solver
// with the fit. It counts the prices inside bid and ask, and checks the fit's forwards and its own prices.
//
// usage: round_trip [CHAINS [FIRST_SEED]]      The exit status is 1 if a figure is well short of that in
// docs/chains.md.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <string>
#include <vector>

#include "audit/made_up_chain.hpp"

namespace {

namespace fb = freebound;

fb::Curve drawn_curve(audit::Random& random, double level, double range) {
  if (random.chance()) return level;
  const auto value = [&] { return level + random.uniform(-range, range); };
  return {{random.uniform(0.05, 0.3), value()}, {random.uniform(0.4, 1), value()}, {3, value()}};
}

/// Crosses the style, the scale, curves, negative rates, hard borrows, both kinds of dividend and special ones, the
/// skew, the spreads, and expiries from hours to years.
audit::MadeUpMarket drawn_market(audit::Random& random) {
  audit::MadeUpMarket market{.underlying = {random.log_uniform(0.5, 5e4)}, .expiries = {}};
  fb::Underlying& asset = market.underlying;
  if (random.chance(0.15)) market.style = fb::Style::european;
  asset.rate = drawn_curve(random, random.uniform(-0.01, 0.08), 0.01);
  asset.yield = drawn_curve(random, random.chance() ? random.uniform(-0.005, 0.01) : random.uniform(0, 0.08), 0.01);
  if (random.chance(0.1)) asset.yield = random.uniform(0.1, 0.4);
  const double last = random.log_uniform(0.2, 3);
  const double ratio = random.uniform(1.3, 3);
  for (double expiry = random.log_uniform(3e-4, 0.1); expiry < last; expiry *= ratio) market.expiries.push_back(expiry);
  if (random.chance(0.7)) {
    const double gap = random.chance(0.2) ? 1.0 / 12 : 0.25;
    const double share = gap * random.uniform(0.005, 0.05);
    const bool is_cash = random.chance(0.8);
    const double first = random.chance(0.2) ? market.expiries.front() : gap * random.log_uniform(1e-3, 1);
    for (double time = first; time < last; time += gap)
      asset.dividends.push_back({time, is_cash ? share * asset.spot : 0, is_cash ? 0 : share});
  }
  if (!asset.dividends.empty() && random.chance(0.1))
    asset.dividends.front().cash += random.uniform(0.02, 0.08) * asset.spot;
  market.level = random.log_uniform(0.1, 0.6);
  market.skew = random.uniform(-0.3, 1.5) * std::min(0.3 / market.level, 1.0);
  market.early_rise = random.uniform(-0.3, 0.6);
  market.strikes_a_side = random.whole(4, 15);
  market.least_half_spread = random.log_uniform(5e-5, 3e-4);
  market.half_spread_share = random.log_uniform(2e-3, 1e-2);
  market.noise = random.uniform(0, 0.5);
  return market;
}

struct Share {
  std::size_t count = 0, total = 0;

  void add(bool counts) {
    count += counts ? 1 : 0;
    ++total;
  }
  void add(const Share& other) {
    count += other.count;
    total += other.total;
  }
  [[nodiscard]] bool reaches(double share) const {
    return static_cast<double>(count) >= share * static_cast<double>(total);
  }
};

struct Tally {
  Share inside{};    ///< of the quotes near or out of the money, under the surface on the grid
  Share kept{};      ///< of the quotes out of the money, none of which is bad
  Share forwards{};  ///< within 2e-4 of the truth
  Share covered{};   ///< of the fit's own prices, those within their error and the grid's of the grid's
  Share flat{};      ///< of its flat prices, those within a quarter of a half-spread of its own prices
};

Tally judged(const audit::MadeUpMarket& market, const audit::MadeUpChain& made) {
  const fb::SurfaceFit fit = fb::fit_surface(made.chain, {.threads = 1});
  std::vector<fb::Price> prices(made.values.size());
  const double tolerance = market.least_half_spread * market.underlying.spot / 10;
  fb::price_all(audit::options_of(made.chain), fit.surface, prices, {.tolerance = tolerance, .threads = 1});
  Tally tally;
  for (std::size_t k = 0; k < made.forwards.size(); ++k)
    tally.forwards.add(std::abs(fit.forwards[k].forward / made.forwards[k] - 1) < 2e-4);
  for (std::size_t k = 0; k < prices.size(); ++k) {
    const fb::OptionQuote& quote = made.chain.quotes[k];
    const fb::FittedQuote& fitted = fit.quotes[k];
    const fb::Price& own = fitted.under_surface;
    tally.covered.add(std::abs(own.value - prices[k].value) <= own.error + prices[k].error);
    tally.flat.add(std::abs(own.value - fitted.fitted.value) <= made.half_spreads[k] / 4);
    const double depth = (quote.right == fb::Right::call ? 1 : -1) * (1 - quote.strike / fitted.forward);
    if (quote.bid > 0 && depth < 0.05) tally.inside.add(prices[k].value >= quote.bid && prices[k].value <= quote.ask);
    if (quote.bid > 0 && depth < 0)
      tally.kept.add(fitted.use != fb::QuoteUse::stale && fitted.use != fb::QuoteUse::no_vol);
  }
  return tally;
}

bool report(const char* what, const Share& share, double least) {
  std::printf("%8zu of %8zu %s%s\n", share.count, share.total, what, share.reaches(least) ? "" : ": SHORT");
  return share.reaches(least);
}

}  // namespace

int main(int count, char** arguments) {
  const unsigned long chains = count > 1 ? std::stoul(arguments[1]) : 1000;
  const unsigned long first_seed = count > 2 ? std::stoul(arguments[2]) : 1;
  constexpr double least_inside = 0.97;
  Tally all;
  Share good_chains;
  for (unsigned long seed = first_seed; seed < first_seed + chains; ++seed) {
    audit::Random random(seed);
    const audit::MadeUpMarket market = drawn_market(random);
    const Tally one = judged(market, audit::MadeUpChain(market, random));
    for (const auto part : {&Tally::inside, &Tally::kept, &Tally::forwards, &Tally::covered, &Tally::flat})
      (all.*part).add(one.*part);
    good_chains.add(one.inside.reaches(least_inside));
    if (!one.inside.reaches(least_inside))
      std::printf("seed %lu: %zu of %zu inside\n", seed, one.inside.count, one.inside.total);
  }
  bool is_good = report("quotes near or out of the money are inside bid and ask", all.inside, 0.995);
  is_good &= report("chains have 97% of those inside", good_chains, 0.99);
  is_good &= report("quotes out of the money are not taken for bad ones", all.kept, 0.999);
  is_good &= report("forwards are within 2e-4", all.forwards, 0.9);
  is_good &= report("prices under the surface agree with the grid's, within their errors", all.covered, 0.99);
  is_good &= report("fitted values are within a quarter of a half-spread of those", all.flat, 0.99);
  return is_good ? 0 : 1;
}
