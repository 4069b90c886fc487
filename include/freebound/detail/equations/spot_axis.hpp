#pragma once

// Chooses the range of the mesh for a contract on one spot. It starts from how far the spot can diffuse, widens that
// for dividends and for the Greeks, and narrows it at barriers and at a perpetual exercise boundary.

#include <algorithm>
#include <cmath>
#include <utility>

#include "freebound/detail/analytic/perpetual.hpp"
#include "freebound/detail/equations/dispersion.hpp"
#include "freebound/detail/equations/own_domain.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Returns roughly how far the dividends lower ln S in total.
inline double total_drop(const Setting& setting) {
  double drop = 0;
  for (const Dividend& dividend : dividends_until(setting.market, setting.horizon))
    drop += dividend.share + dividend.cash / setting.start;
  return drop;
}

/// Returns a spot below which the value after the dividends is linear in the spot. There is none to speak of for a
/// caller's payoff, which may curve anywhere, or where a compound option or a large dividend may leave a decision to be
/// made at any spot. A put's exercise boundary can also lie well below the strike, so with early exercise the result is
/// lowered by each proportional dividend, as the paths are.
inline double lowest_break(const OptionTerms& contract, const Setting& setting, const Outline& outline) {
  constexpr double large_drop = 0.25;
  if (!contract.payoff.is_builtin() || contract.outer || (total_drop(setting) > large_drop && outline.has_choices))
    return negligible_spot * setting.start;
  double lowest = std::min(setting.start, outline.kinks.empty() ? setting.start : outline.kinks.front());
  for (const double level : {contract.barrier.lower.value_or(0), contract.barrier.upper.value_or(0)})
    lowest = level > 0 ? std::min(lowest, level) : lowest;
  for (const Dividend& dividend : dividends_until(setting.market, outline.has_choices ? setting.horizon : 0))
    lowest *= 1 - dividend.share;
  return lowest;
}

/// Lowers the bottom of the mesh by the dividends. If they can take the spot to zero, the mesh goes down only to where
/// the value is linear: below the contract's `lowest_break`, and so low that even the smallest cash dividend is sure to
/// take the whole spot. `up` is the most that ln S can rise from there.
inline double allow_for_dividends(double low, Span<const Dividend> dividends, double lowest_break, double up) {
  double smallest = lowest_break;
  for (const Dividend& dividend : dividends) {
    if (dividend.cash > 0) smallest = std::min(smallest, dividend.cash);
  }
  return std::min(
      low, std::max({after_dividends(low, dividends), smallest * std::exp(-up), negligible_spot * lowest_break}));
}

/// A dividend that takes the whole spot leaves a kink, and squeezes all the value's features at low spots into a short
/// stretch just above the kink. This crowds nodes there, if paths may well fall so low and the contract then pays
/// something. `deviation` is the standard deviation of ln S at expiry.
inline void focus_on_dividends(pde::Axis& axis, const OptionTerms& contract, const Setting& setting, double deviation) {
  double largest = 0;
  for (const Dividend& dividend : dividends_until(setting.market, setting.horizon))
    largest = std::max(largest, dividend.cash);
  const double likely_low = setting.start * std::exp(-(tuned::likely_wipe_out + deviation / 2) * deviation);
  const bool pays_nothing_there = contract.payoff.is_builtin() && !contract.outer && contract.payoff(largest) == 0;
  if (largest > axis.range.low && cash_until(setting.market, setting.horizon) > likely_low && !pays_nothing_there)
    axis.foci.push_back({tuned::wipe_out_centre * largest, tuned::wipe_out_width});
}

/// Narrows the axis of an American call or put. The option is always exercised beyond the perpetual option's boundary,
/// and its value decays as a power of the spot in the other direction. At long expiries or under a strong drift, the
/// range between is far narrower than the range of the spot's paths.
inline void confine_to_perpetual(pde::Axis& axis, const LinearPiece& piece, const Flat<double>& market) {
  constexpr double widest = 2 * pde::max_log_range;
  const double power = perpetual_power(market, piece.side);
  const double boundary = piece.strike * power / (power - 1);
  if (!(boundary > 0 && boundary < max_amount)) return;
  axis.deviation = std::min(axis.deviation, 2 / std::abs(power));
  const double margin = std::exp(std::min(axis.deviation, 1.0) / 2);
  const double faded =
      piece.strike * std::exp(std::clamp(std::log(pde::far_field_probability) / power, -widest, widest));
  axis.range.low = std::max(axis.range.low, std::min({boundary, faded, market.spot}) / margin);
  axis.range.high = std::min(axis.range.high, std::max({boundary, faded, market.spot}) * margin);
}

/// Widens the range to cover the payoff's kinks, and the point K r/q at which an exercise boundary may start, unless
/// they are too far from the spot.
FREEBOUND_COLD inline void cover_everything(pde::Axis& axis, const Setting& setting, const Outline& outline,
                                            const Dispersion& whole) {
  const double width = std::max(whole.down, whole.up);
  const auto cover = [&](double point, double most_widths) {
    if (point > 0 && std::abs(std::log(point / setting.start)) <= most_widths * width)
      axis.range = axis.range.joined({point * std::exp(-width), point * std::exp(width)});
  };
  const double yield = setting.market.yield(setting.horizon);
  const double ratio = setting.market.rate(setting.horizon) / yield;
  const bool starts_away =
      outline.region == pde::Region::low ? ratio < 1 : outline.region == pde::Region::high && ratio > 1;
  for (const double kink : outline.kinks) {
    cover(kink, 2);
    if (starts_away && yield > 0) cover(kink * ratio, 1.5);
  }
}

/// Returns the axis with its range, its ends and its barriers. `whole` is the dispersion of ln S over the option's
/// whole life, and `is_lognormal` says that the model is Black-Scholes.
inline pde::Axis spot_axis(const OptionTerms& contract, const Setting& setting, const Outline& outline,
                           const Dispersion& whole, bool is_lognormal, const Purpose& purpose) {
  const SpotMarket& market = setting.market;
  const Span<const Dividend> dividends = dividends_until(market, setting.horizon);
  pde::Axis axis{
      .start = setting.start, .starts = purpose.starts, .range = setting.range, .deviation = whole.deviation};
  if (purpose.covers == Wanted::greeks || purpose.covers == Wanted::solution)
    cover_everything(axis, setting, outline, whole);
  const double margin = std::exp((contract.payoff.is_builtin() ? 1 : pde::far_field_deviations / 2) * whole.deviation);
  axis.trusted = {std::min(axis.range.low * margin, axis.start), std::max(axis.range.high / margin, axis.start)};
  axis.range = axis.range.joined(outline.covered);
  if (!dividends.empty())
    axis.range.low = allow_for_dividends(axis.range.low, dividends, lowest_break(contract, setting, outline),
                                         std::max(whole.up, whole.after_drop));
  const Interval widest = axis.range;
  const bool has_one_boundary = outline.region == pde::Region::low || outline.region == pde::Region::high;
  if (is_lognormal && has_one_boundary && outline.periods.size() == 1 && dividends.empty())
    confine_to_perpetual(axis, contract.payoff.pieces().front(), flat(market, setting.horizon));
  if (purpose.domains[0]) {
    check_domain(*purpose.domains[0], axis.metric, contract, outline.kinks);
    axis = on_own_domain(std::move(axis), purpose, 0, "spot");
  }
  if (contract.has_barrier()) {
    // How far the spot can move between two fixings is known here only if all the intervals are alike.
    const int fixings = contract.barrier.fixings;
    const double deviation = whole.deviation * std::sqrt(shortest_watch(contract));
    constexpr double unknown = 2 * pde::max_log_range;
    place_barriers(
        axis, contract,
        is_lognormal && is_constant(market, setting.horizon) && fixings > 0 && contract.barrier.fixing_times.empty()
            ? lognormal_dispersion(market, setting.horizon / fixings, deviation)
            : Dispersion{deviation, unknown, unknown, whole.drift});
  }
  // A mesh that moves with the drift would leave a range that had been narrowed around a boundary or barrier.
  if (purpose.mesh_moves) axis.range = widest;
  return axis;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
