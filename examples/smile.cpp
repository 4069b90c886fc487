// Finds the implied volatility of each American quote on a stock with dividends, and then each option's Greeks at that
// volatility. The quotes are made up.

#include <cstdio>
#include <freebound/one_asset.hpp>
#include <vector>

namespace fb = freebound;

int main() {
  const fb::Equity stock{.spot = 100,
                         .rate = {{0.25, 0.04}, {1, 0.045}},
                         .dividends = {{.time = 0.15, .cash = 0.6}, {.time = 0.4, .cash = 0.6}}};
  struct Listed {
    fb::Right right;
    double strike, expiry, quote;
  };
  using enum fb::Right;
  const std::vector<Listed> listed{{put, 80, 0.25, 0.52},   {put, 90, 0.25, 1.72},   {put, 100, 0.25, 4.85},
                                   {call, 110, 0.25, 1.52}, {call, 120, 0.25, 0.36}, {put, 80, 0.5, 1.35},
                                   {put, 90, 0.5, 3.10},    {put, 100, 0.5, 6.70},   {call, 110, 0.5, 3.35},
                                   {call, 120, 0.5, 1.28},  {put, 130, 0.5, 29.50}};
  std::vector<fb::AnyOption> chain;
  std::vector<double> quotes;
  for (const Listed& one : listed) {
    chain.push_back({fb::AnyPayoff(one.right, one.strike), fb::American{one.expiry}});
    quotes.push_back(one.quote);
  }
  std::vector<fb::ImpliedVol> vols(chain.size());
  fb::implied_vol_all(chain, stock, quotes, vols);

  std::vector<fb::Trade<fb::AnyOption, fb::Equity>> trades;
  for (std::size_t k = 0; k < chain.size(); ++k) {
    trades.push_back({chain[k], stock});
    trades.back().model.vol = vols[k].vol;
  }
  std::vector<fb::Greeks> greeks(trades.size());
  fb::price_all(trades, greeks);

  std::printf("right strike expiry  quote       vol   delta   gamma   theta    vega     rho\n");
  for (std::size_t k = 0; k < chain.size(); ++k) {
    const fb::Greeks& g = greeks[k];
    std::printf("%5c %6.0f %6.2f %6.2f  ", listed[k].right == put ? 'P' : 'C', listed[k].strike, listed[k].expiry,
                listed[k].quote);
    if (g.status == fb::Status::ok)
      std::printf("%8.6f %7.4f %7.4f %7.3f %7.3f %7.3f\n", vols[k].vol, g.delta, g.gamma, g.theta, g.vega, g.rho);
    else
      std::printf("%s\n", (vols[k].status == fb::Status::ok ? g.reason : vols[k].reason).c_str());
  }
}
