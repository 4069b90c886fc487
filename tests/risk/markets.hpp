#pragma once

// Markets and contracts that the tests of risk share.

#include <freebound/risk.hpp>

#include "support/support.hpp"

namespace risk_tests {

/// Its dividends are out of order, and one comes after any expiry here.
inline fb::Equity stock() {
  return {
      .spot = 100,
      .rate = {{0.3, 0.05}, {0.6, 0.055}, {2, 0.04}},
      .yield = {{0.5, 0.005}, {2, 0.01}},
      .vol = {{0.4, 0.25}, {2, 0.2}},
      .dividends = {{.time = 0.7, .cash = 1}, {.time = 0.2, .cash = 0.6, .share = 0.004}, {.time = 1.6, .cash = 1}}};
}

inline fb::VolSurface skewed_surface() {
  const fb::Equity own = stock();
  return {
      {own.spot, own.rate, own.yield, own.dividends},
      {{0.25, 0.1, -0.4, 0.2, {0.42, 0.32, 0.24, 0.19, 0.17}}, {1.0, 0.2, -0.8, 0.4, {0.38, 0.30, 0.23, 0.19, 0.18}}}};
}

inline fb::AnyOption american_put(double strike = 100, double expiry = 1) {
  return {fb::Put{strike}, fb::American{expiry}};
}
inline fb::AnyOption european_call(double strike = 100, double expiry = 1) {
  return {fb::Call{strike}, fb::European{expiry}};
}

inline fb::Structured autocall() {
  fb::Structured note{.expiry = 1.0, .payoff = [](double spot) { return spot >= 70 ? 100 : spot; }};
  for (int k = 1; k <= 4; ++k)
    note.events.push_back(
        {k / 4.0, [k](double spot, const fb::Continuation& held) { return spot >= 100 ? 100.0 + 2 * k : held(spot); }});
  return note;
}

}  // namespace risk_tests
