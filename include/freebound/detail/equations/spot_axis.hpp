#pragma once

// How far the mesh of a contract on one spot must go.

#include <algorithm>
#include <cmath>

#include "freebound/detail/analytic/perpetual.hpp"
#include "freebound/detail/equations/dispersion.hpp"
#include "freebound/detail/equations/purpose.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// How far the dividends move ln S.
inline double total_drop(const Setting& setting) {
  double drop = 0;
  for (const Dividend& dividend : dividends_until(setting.market, setting.horizon))
    drop += dividend.share + dividend.cash / setting.start;
  return drop;
}

/// A spot below which the value after the dividends is a straight line. A caller's payoff may curve anywhere, and a
/// compound option or a large dividend may leave a choice to be made anywhere. A put's holder has one well below the
/// strike too, so the mesh must follow the paths down through each drop by a share.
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

/// Lowers the bottom of the mesh by the dividends. Where they can take the spot to zero, it goes down to where the
/// value is a straight line: below the contract's `lowest_break`, and where the smallest dividend is sure to take all.
inline double allow_for_dividends(double low, Span<const Dividend> dividends, double lowest_break, double up) {
  double smallest = lowest_break;
  for (const Dividend& dividend : dividends) {
    if (dividend.cash > 0) smallest = std::min(smallest, dividend.cash);
  }
  return std::min(
      low, std::max({after_dividends(low, dividends), smallest * std::exp(-up), negligible_spot * lowest_break}));
}

/// A dividend that takes the whole spot leaves a kink, and squeezes all the value's features at low spots into a short
/// stretch just above it. Nodes crowd there too, if paths may well get so low and the contract then pays something.
inline void focus_on_dividends(pde::Axis& axis, const OptionTerms& contract, const Setting& setting, double deviation) {
  double largest = 0;
  for (const Dividend& dividend : dividends_until(setting.market, setting.horizon))
    largest = std::max(largest, dividend.cash);
  const double likely_low = setting.start * std::exp(-(tuned::likely_wipe_out + deviation / 2) * deviation);
  const bool pays_nothing_there = contract.payoff.is_builtin() && !contract.outer && contract.payoff(largest) == 0;
  if (largest > axis.range.low && cash_until(setting.market, setting.horizon) > likely_low && !pays_nothing_there)
    axis.foci.push_back({tuned::wipe_out_centre * largest, tuned::wipe_out_width});
}

/// An American call or put is exercised beyond its perpetual boundary, and decays as a power of the spot the other way.
/// At long expiries or strong drift, that confines it to far less than the spot's own dispersion.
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

/// Takes in the kinks, and the point K r/q from which an exercise boundary may start, unless they are too far off.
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

/// The range, the ends and the barriers. `is_lognormal` says that the model is Black-Scholes.
inline pde::Axis spot_axis(const OptionTerms& contract, const Setting& setting, const Outline& outline,
                           const Dispersion& whole, bool is_lognormal, const Purpose& purpose) {
  const SpotMarket& market = setting.market;
  const Span<const Dividend> dividends = dividends_until(market, setting.horizon);
  pde::Axis axis{.start = setting.start, .range = setting.range, .deviation = whole.deviation};
  if (purpose.covers == Wanted::greeks || purpose.covers == Wanted::solution)
    cover_everything(axis, setting, outline, whole);
  const double margin = std::exp((contract.payoff.is_builtin() ? 1 : pde::far_field_deviations / 2) * whole.deviation);
  axis.trusted = {std::min(axis.range.low * margin, axis.start), std::max(axis.range.high / margin, axis.start)};
  axis.range = axis.range.joined(outline.covered);
  if (!dividends.empty())
    axis.range.low = allow_for_dividends(axis.range.low, dividends, lowest_break(contract, setting, outline), whole.up);
  const Interval widest = axis.range;
  const bool has_one_boundary = outline.region == pde::Region::low || outline.region == pde::Region::high;
  if (is_lognormal && has_one_boundary && outline.periods.size() == 1 && dividends.empty())
    confine_to_perpetual(axis, contract.payoff.pieces().front(), flat(market, setting.horizon));
  if (contract.has_barrier()) {
    // The dispersion over the most volatile stretch between two fixings is not known here, unless all are alike.
    const int fixings = contract.barrier.fixings;
    const double deviation = whole.deviation * std::sqrt(shortest_watch(contract));
    constexpr double unknown = 2 * pde::max_log_range;
    place_barriers(
        axis, contract,
        is_lognormal && is_constant(market, setting.horizon) && fixings > 0 && contract.barrier.fixing_times.empty()
            ? lognormal_dispersion(market, setting.horizon / fixings, deviation)
            : Dispersion{deviation, unknown, unknown, whole.drift});
  }
  // A mesh that moves would leave a range that is narrowed around a boundary or barrier.
  if (purpose.mesh_moves) axis.range = widest;
  return axis;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
