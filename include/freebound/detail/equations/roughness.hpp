#pragma once

// Predicts how regularly the grid's error will fall as the mesh is refined, for a contract on one state. The error
// estimate relies on this. "Roughness" is the share of the change between successive meshes that is erratic, and which
// Richardson extrapolation therefore cannot remove. It arises where a kink or an exercise boundary falls between nodes.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/equations/outline.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Whether one cell may contain two kinks of the payoff, or two barriers that are monitored on dates or in a window.
inline bool has_narrow_piece(const pde::Axis& axis, const BarrierTerms& barrier, Span<const double> kinks) {
  const auto are_close = [&](double low, double high) { return high < axis.metric.moved(low, axis.first_step / 2); };
  bool found = (barrier.fixings > 0 || barrier.window) && barrier.lower && barrier.upper &&
               are_close(*barrier.lower, *barrier.upper);
  for (std::size_t k = 1; k < kinks.size(); ++k) found |= are_close(kinks[k - 1], kinks[k]);
  return found;
}

/// Whether an event comes so shortly before the next event, or before expiry, that the kink which the later one leaves
/// has hardly been smoothed.
inline bool has_brief_period(Span<const pde::Period> periods, bool has_smooth_dates = false) {
  const double expiry = periods.front().from;
  double kinked_at = expiry;
  for (const pde::Period& period : periods) {
    if (!period.ends_with_event) continue;
    if (kinked_at - period.to < tuned::brief_period_share * expiry) return true;
    if (!has_smooth_dates) kinked_at = period.to;
  }
  return false;
}

/// Whether the option is an American digital whose exercise boundary is its strike. A digital on a price is exercised
/// as soon as it is in the money, unless a negative rate or yield makes its payout grow by waiting.
inline bool stops_at_its_strike(const OptionTerms& contract, const Setting& setting) {
  const SpotMarket& market = setting.market;
  return contract.payoff.is_digital() && contract.is_plain() && setting.metric.is_proportional() &&
         !setting.has_random_rate && is_constant(market, contract.expiry()) &&
         std::min(market.rate(0), market.yield(0)) >= 0;
}

inline double roughness_of(const OptionTerms& contract, const Setting& setting, const pde::Equation& equation,
                           const Outline& outline) {
  const Span<const double> kinks = outline.kinks;
  if (has_narrow_piece(equation.axis, contract.barrier, kinks)) return tuned::narrow_piece_roughness;
  if (has_brief_period(equation.periods, outline.has_smooth_dates)) return tuned::brief_period_roughness;
  if (kinks.size() > 1) return tuned::several_kinks_roughness;
  if (contract.style() == Style::european) return tuned::smooth_roughness;
  const bool exercises = equation.region != pde::Region::nowhere || contract.knocks_in();
  return exercises && !stops_at_its_strike(contract, setting) ? tuned::free_boundary_roughness
                                                              : tuned::bermudan_roughness;
}

/// Returns the roughness that an American option's dates cause while the mesh is still coarse.
inline double early_roughness_of(const OptionTerms& contract, const Setting& setting, const pde::Equation& equation) {
  if (equation.region == pde::Region::nowhere && !(contract.knocks_in() && contract.style() == Style::american))
    return 0;
  if (equation.periods.size() > 1 && (contract.has_barrier() || !contract.payoff.is_vanilla()))
    return tuned::jump_at_floor_roughness;
  const bool has_dividends = !dividends_until(setting.market, setting.horizon).empty();
  return has_dividends && contract.payoff.vanilla_side() < 0 ? tuned::rising_boundary_roughness : 0;
}

/// `is_mild` says that nothing in the model, such as a strong drift, prevents an error estimate from few meshes.
inline Convergence convergence_of(const OptionTerms& contract, const Setting& setting, const Outline& outline,
                                  const pde::Equation& equation, bool is_mild) {
  const bool is_simple = is_mild && outline.is_simple && outline.kinks.size() < 2;
  // A peak of an obstacle that moves between the nodes makes the error first order.
  return {.ratio = outline.has_moving_peak ? 2.0 : 4.0,
          .roughness = std::max(roughness_of(contract, setting, equation, outline), outline.least_roughness),
          .early_roughness = early_roughness_of(contract, setting, equation),
          .length_scale = setting.metric.unit(setting.start) * std::min(equation.axis.deviation, 1.0),
          .bounds = {contract.lower_bound(setting.start, !setting.metric.is_proportional())},
          .least_levels = is_simple ? tuned::least_levels : tuned::least_levels_with_features};
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
