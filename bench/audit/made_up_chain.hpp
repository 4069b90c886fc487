#pragma once

// Makes up the quotes of a market whose true forwards and prices are known. The prices are the grid's, under a local
// volatility that is a formula, so they owe nothing to the fit's own solvers.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <freebound/quotes.hpp>
#include <vector>

#include "random.hpp"

namespace audit {

namespace fb = freebound;

struct MadeUpMarket {
  fb::Underlying underlying{100, 0.05, 0.012, {{0.11, 0.6}, {0.36, 0.6}, {0.61, 0.6}}};
  fb::Style style = fb::Style::american;
  std::vector<double> expiries{0.02, 0.08, 0.25, 0.5, 1.0};
  /// Near the spot the local volatility is  level (1 + early_rise e^(-3 t)) (S / spot)^-skew.
  double level = 0.22, skew = 1.2, early_rise = 0;
  int strikes_a_side = 14;          ///< They reach two and a half deviations from the forward.
  double least_half_spread = 1e-4;  ///< as a share of the spot
  double half_spread_share = 4e-3;  ///< what is added to that, as a share of the price
  double noise = 1.0 / 3;           ///< the most that a mid is off, in half-spreads

  [[nodiscard]] double local_vol(double spot, double time) const {
    constexpr double reach = 0.8;  // Beyond this distance in ln S, the volatility levels off.
    return level * (1 + early_rise * std::exp(-3 * time)) *
           std::exp(-skew * reach * std::tanh(std::log(spot / underlying.spot) / reach));
  }

  /// The dividends must be in order of time.
  [[nodiscard]] double forward(double expiry) const {
    std::vector<double> dates{expiry};
    for (const fb::Curve* curve : {&underlying.rate, &underlying.yield}) {
      for (const fb::Curve::Step& step : curve->steps()) dates.push_back(step.until);
    }
    for (const fb::Dividend& dividend : underlying.dividends) dates.push_back(dividend.time);
    std::sort(dates.begin(), dates.end());
    double value = underlying.spot;
    double now = 0;
    auto dividend = underlying.dividends.begin();
    for (const double date : dates) {
      if (date > expiry) break;
      value *= std::exp((underlying.rate(now) - underlying.yield(now)) * (date - now));
      now = date;
      for (; dividend != underlying.dividends.end() && dividend->time <= now; ++dividend)
        value = value * (1 - dividend->share) - dividend->cash;
    }
    return value;
  }
};

/// Returns the options of a chain's quotes.
inline std::vector<fb::AnyOption> options_of(const fb::OptionChain& chain) {
  std::vector<fb::AnyOption> options;
  for (const fb::OptionQuote& quote : chain.quotes) {
    options.push_back({fb::AnyPayoff(quote.right, quote.strike), fb::European{quote.expiry}});
    options.back().exercise.style = chain.style;
  }
  return options;
}

struct MadeUpChain {
  fb::OptionChain chain;  ///< It does not give the yield away.
  std::vector<double> values{}, half_spreads{}, forwards{};

  explicit MadeUpChain(const MadeUpMarket& market, Random random = Random(14))
      : chain{market.underlying, market.style} {
    chain.underlying.yield = 0.0;
    for (const double expiry : market.expiries) {
      const double forward = forwards.emplace_back(market.forward(expiry));
      const double spacing = 2.5 * market.level * std::sqrt(expiry) / market.strikes_a_side;
      for (int step = -market.strikes_a_side; step <= market.strikes_a_side; ++step) {
        for (const fb::Right right : {fb::Right::call, fb::Right::put})
          chain.quotes.push_back({right, forward * std::exp((step + 0.3) * spacing), expiry});
      }
    }
    const double least = market.least_half_spread * market.underlying.spot;
    const fb::LocalVol model{market.underlying, [&](double spot, double time) { return market.local_vol(spot, time); }};
    std::vector<fb::Price> prices(chain.quotes.size());
    fb::price_all(options_of(chain), model, prices, {.tolerance = least / 5, .threads = 1});
    for (std::size_t k = 0; k < prices.size(); ++k) {
      const double value = values.emplace_back(prices[k].value);
      const double half_spread = half_spreads.emplace_back(least + market.half_spread_share * value);
      const double mid = value + half_spread * random.uniform(-market.noise, market.noise);
      chain.quotes[k].bid = std::max(mid - half_spread, 0.0);
      chain.quotes[k].ask = mid + half_spread;
    }
  }
};

}  // namespace audit
