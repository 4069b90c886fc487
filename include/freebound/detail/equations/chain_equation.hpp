#pragma once

// Builds the equations of several calls and puts under one local volatility. Their one mesh crowds around the spot, and
// its cells grow in proportion to the distance from there. Under a mild drift a strike matters only if it is within a
// few deviations of the spot, so every expiry then has about as many cells to each deviation.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/detail/pde/chain_equation.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Gives each period the steps that the next option to expire needs there. They are graded if that expiry is near.
inline void share_chain_steps(Span<pde::Period> periods, Span<const EventTime> dates) {
  double expiry = 0;
  for (std::size_t k = 0; k < periods.size(); ++k) {
    pde::Period& period = periods[k];
    if (dates[periods.size() - k].exercise) expiry = period.from;
    const double length = period.from - period.to;
    period.graded = expiry - period.from < length;
    period.steps = static_cast<std::size_t>(std::ceil(tuned::chain_steps * std::sqrt(length / expiry)));
  }
}

inline Array<pde::ChainPeriod> chain_periods(const Array<pde::Period>& periods, Span<const EventTime> dates,
                                             const SpotMarket& market) {
  Array<pde::ChainPeriod> result(periods.size());
  for (std::size_t k = 0; k < periods.size(); ++k) result[k].drop = drop_of(dates[periods.size() - k].dividends);
  for (const std::size_t is_call : {0U, 1U}) {
    Array<pde::Period> marked = periods;
    const pde::Region region = mark_exercise(marked, is_call == 1 ? 1 : -1, market);
    for (std::size_t k = 0; k < periods.size(); ++k)
      result[k].regions[is_call] = marked[k].has_obstacle ? region : pde::Region::nowhere;
  }
  return result;
}

/// Returns nothing if the dividends may well take the whole spot, or if the drift is so strong or the volatility
/// changes so much with the spot that no one mesh would suit all the strikes. The result refers to the model, which
/// must outlive it.
template <std::same_as<LocalLaw> Law>
std::optional<pde::ChainEquation> chain_equation_of(Span<const OptionTerms* const> contracts,
                                                    const SpotModel<Law>& model, Wanted wanted) {
  Array<EventTime> dates;
  double horizon = 0;
  for (const OptionTerms* contract : contracts) {
    dates.push_back({.time = contract->expiry(), .exercise = true});
    horizon = std::max(horizon, contract->expiry());
  }
  // The longest put at the money gives the operator, and a range that allows for the dividends.
  const OptionTerms longest{PayoffFunction(PiecewiseLinear{vanilla_piece(-1, model.spot)}), European{horizon}};
  pde::ChainEquation chain{equation_of(longest, model, {.covers = wanted, .wanted = wanted}), {}, {}};
  pde::Equation& common = chain.common;
  pde::Axis& axis = common.axis;
  if (axis.deviation > tuned::widest_chain_deviation ||
      with_drift(model, horizon, 0, 0, 0).drift > tuned::mild_drift * axis.deviation ||
      after_dividends(model.spot * std::exp(-tuned::likely_wipe_out * axis.deviation),
                      dividends_until(model, horizon)) < cash_until(model, horizon) + min_amount)
    return std::nullopt;
  for (const double time : coefficient_steps(model.law, horizon))
    dates.push_back({.time = time, .coefficients_step = true});
  dates = schedule(std::move(dates), horizon, model);
  common.periods = periods_between(dates);
  share_chain_steps(common.periods, dates);
  chain.periods = chain_periods(common.periods, dates, model);

  // The features of a fitted surface's first slice move every price, however long its option.
  double narrowest = model.law.first_width > 0 ? model.law.first_width / 2 : max_amount;
  double last_expiry = 0;
  double deviation = 0;
  for (const OptionTerms* contract : contracts) {
    const double expiry = contract->expiry();
    if (std::exchange(last_expiry, expiry) != expiry) deviation = local_deviation(model, expiry, model.spot);
    std::size_t first = 0;
    while (first + 1 < common.periods.size() && common.periods[first].middle() > expiry) ++first;
    // The dates were merged to within a share of the longest expiry, which may be too coarse for a far shorter one.
    const double slop = 2 * same_date * horizon;
    const std::size_t paid = dividends_until(model, expiry).size();
    const bool is_dividend_moved =
        paid != dividends_until(model, expiry + slop).size() ||
        (paid > 0 && Interval{same_date * expiry, slop}.holds(expiry - model.dividends[paid - 1].time));
    if (is_dividend_moved || slop > 1e-6 * expiry) return std::nullopt;
    const double side = contract->payoff.vanilla_side();
    const bool is_american = contract->style() == Style::american;
    narrowest = std::min(narrowest, deviation);
    const bool is_brief = paid > 0 && expiry - model.dividends[paid - 1].time < tuned::brief_period_share * expiry;
    const double usual_roughness = is_american ? tuned::free_boundary_roughness : tuned::line_roughness;
    Convergence convergence{.roughness = is_brief ? tuned::brief_period_roughness : usual_roughness,
                            .change_share = tuned::line_change_share,
                            .length_scale = std::min(common.convergence.length_scale, model.spot * deviation),
                            .bounds = {contract->lower_bound(model.spot)},
                            .least_levels = tuned::least_levels_with_features};
    if (is_american && side < 0 && paid > 0) convergence.early_roughness = tuned::rising_boundary_roughness;
    convergence.first_probe_factor = tuned::line_probe_factor;
    chain.options.push_back(
        {side, contract->payoff.pieces().front().strike, is_american, first, deviation, convergence});
  }
  axis.pins = {};
  axis.features = {};
  axis.foci = {{model.spot, narrowest}};
  axis.first_step = std::min(axis.first_step, tuned::chain_step_share * narrowest);
  return chain;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
