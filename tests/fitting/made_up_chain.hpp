#pragma once

// A market whose true forwards and prices are known.

#include <algorithm>
#include <cmath>
#include <freebound/quotes.hpp>
#include <vector>

#include "support/support.hpp"

namespace support {

struct MadeUpChain {
  static constexpr double spot = 100, rate = 0.05, borrow = 0.012;
  fb::OptionChain chain;
  std::vector<double> values{}, half_spreads{}, forwards{};

  /// Every other strike is unquoted, and each mid is off by up to a third of its half-spread.
  explicit MadeUpChain(fb::Style style,
                       const std::vector<fb::Dividend>& dividends = {{0.11, 0.6}, {0.36, 0.6}, {0.61, 0.6}})
      : chain{{spot, rate, 0.0, dividends}, style} {
    Random random(14);
    for (const double expiry : {0.02, 0.08, 0.25, 0.5, 1.0}) {
      const double forward = forwards.emplace_back(forward_at(expiry));
      for (int step = -14; step <= 14; ++step) {
        const double strike = forward * std::exp(0.04 * step * std::sqrt(expiry));
        for (const fb::Right right : {fb::Right::call, fb::Right::put}) {
          const fb::Equity market{spot, rate, borrow, vol_at(std::log(strike / forward), expiry), dividends};
          fb::AnyOption option = european(right, strike, expiry);
          option.exercise.style = style;
          const double value = values.emplace_back(fb::price(option, market).value);
          const double half_spread = half_spreads.emplace_back(0.01 + 0.004 * value);
          const double mid = step % 2 == 0 ? value + half_spread * random.uniform(-1, 1) / 3 : std::nan("");
          chain.quotes.push_back({right, strike, expiry, std::max(mid - half_spread, 0.0), mid + half_spread});
        }
      }
    }
  }

  static fb::AnyOption european(fb::Right right, double strike, double expiry) {
    return {fb::AnyPayoff(right, strike), fb::European{expiry}};
  }

 private:
  [[nodiscard]] double forward_at(double expiry) const {
    double forward = spot * std::exp((rate - borrow) * expiry);
    for (const fb::Dividend& dividend : chain.underlying.dividends)
      forward -= dividend.time <= expiry ? dividend.cash * std::exp((rate - borrow) * (expiry - dividend.time)) : 0;
    return forward;
  }

  /// A hyperbola in total variance, whose skew fades with time.
  static double vol_at(double x, double expiry) {
    constexpr double level = 0.22, rho = -0.6;
    const double y = x * std::pow(level * level * expiry, -0.4);
    return level * std::sqrt((1 + rho * y + std::sqrt((y + rho) * (y + rho) + 1 - rho * rho)) / 2);
  }
};

}  // namespace support
