#pragma once

// How regularly the grid's error falls, for a claim on one spot.

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "freebound/grid/problems/spot_layout.hpp"

namespace freebound::detail {

/// Whether two kinks, or two barriers that are watched on dates, may share a cell.
inline bool has_narrow_piece(const Layout& layout, const BarrierTerms& barrier, std::span<const double> kinks) {
  const auto are_close = [&](double low, double high) { return high < low * std::exp(layout.first_step / 2); };
  return (barrier.fixings > 0 && barrier.lower && barrier.upper && are_close(*barrier.lower, *barrier.upper)) ||
         std::adjacent_find(kinks.begin(), kinks.end(), are_close) != kinks.end();
}

/// Whether a date acts on values that the one after it has left with a kink, all but unsmoothed.
inline bool has_brief_period(std::span<const Period> periods) {
  const double expiry = periods.front().from;
  double kinked_at = expiry;
  for (const Period& period : periods) {
    if (period.ends_with_event && std::exchange(kinked_at, period.to) - period.to < fitted::brief_period_share * expiry)
      return true;
  }
  return false;
}

/// An American digital is exercised as soon as it pays, unless what it pays grows by waiting.
template <class Form>
bool stops_at_its_strike([[maybe_unused]] const Claim<Form>& claim, [[maybe_unused]] const Equity& market) {
  if constexpr (std::same_as<Form, Legs>) {
    return claim.payoff.is_digital() && claim.is_plain() && is_constant(market, claim.expiry()) &&
           std::min(market.rate(0), market.yield(0)) >= 0;
  } else {
    return false;
  }
}

template <class Form>
double roughness_of(const Claim<Form>& claim, const Equity& market, const Layout& layout,
                    std::span<const double> kinks) {
  if (has_narrow_piece(layout, claim.barrier, kinks)) return fitted::narrow_piece_roughness;
  if (has_brief_period(layout.periods)) return fitted::brief_period_roughness;
  if (kinks.size() > 1) return fitted::several_kinks_roughness;
  if (claim.style() == Style::european) return fitted::smooth_roughness;
  const bool exercises = layout.region != Region::nowhere || claim.knocks_in();
  return exercises && !stops_at_its_strike(claim, market) ? fitted::free_boundary_roughness
                                                          : fitted::bermudan_roughness;
}

}  // namespace freebound::detail
