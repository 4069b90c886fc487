#include "greeks.hpp"

#include <algorithm>
#include <cmath>

namespace audit {
namespace {

/// Bumps the spot, or the first of several assets. Under CEV the local volatility stays the same function of the spot.
void move_spot(Row& row, double by) {
  if (row.model == "cev") row.vol = row.local_vol(row.spot + by, 0);
  (row.assets.empty() ? row.spot : row.assets[0].spot) += by;
}

void pass_time(Row& row, double by) {
  for (double* time : {&row.expiry, &row.inner_expiry, &row.window_until}) *time -= by;
  for (double& time : row.exercise_times) time -= by;
  for (double& time : row.fixing_times) time -= by;
  if (row.window_from > 0) row.window_from -= by;
  for (Dividend& dividend : row.dividends) dividend.time -= by;
  for (Curve* curve : {&row.rate, &row.yield, &row.vol}) {
    for (Curve::Step& step : curve->steps) step.until -= by;
  }
}

void raise_vol(Row& row, double by) {
  if (row.parameters.contains("v0")) row.parameters["v0"] = std::pow(std::sqrt(row["v0"]) + by, 2);
  if (row.parameters.contains("sigma")) row.parameters["sigma"] += by;
  if (row.parameters.contains("alpha")) row.parameters["alpha"] += by;
  for (Asset& asset : row.assets) asset.vol += by;
  row.vol.raise(by);
}

/// Returns the longest step in the spot for which no difference reaches a barrier that is monitored today. The widest
/// difference reaches twenty steps from the spot.
double step_within_barriers(const Row& row) {
  constexpr double steps = 25;
  const double gap = std::fmin(row.spot - row.lower_barrier, row.upper_barrier - row.spot);
  const bool is_watched_now = row.fixings == 0 && row.fixing_times.empty() && row.is_watched_at(0);
  return is_watched_now && gap > 0 ? gap / steps : row.size();
}

}  // namespace

ReferenceGreeks by_differences(const std::function<Reference(const Nudge&)>& solve, const Nudge& steps) {
  const Reference centre = solve({});
  // Most of a reference solver's error is the same for every bump, and cancels. But where its mesh moves with the spot,
  // a large error swamps gamma. The step must then be wider, and the whole error counts.
  constexpr double usual_noise = 0.1, wider = 10;
  // This returns the first and second derivatives, each extrapolated from central differences over one step and two.
  const auto derivatives = [&](double Nudge::*field) {
    const bool is_wide = centre.is_noisy && field == &Nudge::state;
    const double step = steps.*field * (is_wide ? wider : 1);
    const double noise = centre.error * (is_wide ? 2 : usual_noise);
    if (step == 0) return std::pair<Reference, Reference>();
    const auto value = [&](double count) {
      Nudge nudge;
      nudge.*field = count * step;
      return solve(nudge).value - centre.value;
    };
    const std::array values{value(-2), value(-1), value(1), value(2)};
    const auto extrapolated = [&](double fine, double coarse, double unit) {
      return Reference{(fine + (fine - coarse) / 3) / unit, (std::abs(fine - coarse) + noise) / unit};
    };
    return std::pair(extrapolated((values[2] - values[1]) / 2, (values[3] - values[0]) / 4, step),
                     extrapolated(values[2] + values[1], (values[3] + values[0]) / 4, step * step));
  };
  const auto [delta, gamma] = derivatives(&Nudge::state);
  return {delta, gamma, derivatives(&Nudge::time).first, derivatives(&Nudge::vol).first,
          derivatives(&Nudge::rate).first};
}

ReferenceGreeks by_differences(const Row& row, Reference (*solve)(const Row&)) {
  constexpr double share = 0.01;  // each step is this fraction of the scale on which the value changes
  constexpr double usual_rate = 0.01;
  const double first_date = events_of(row)[1].time;
  const double vol = row.parameters.contains("v0") ? std::sqrt(row["v0"]) : row.vol.at(0);
  // Under a stochastic rate, the curve that fits the model would change as time passed.
  const bool has_no_theta =
      row.fixings > 0 || (row.is("asian") && row.fixing_times.empty()) || row.parameters.contains("rate_vol");
  const double own_vol = row.model == "sabr" ? row["alpha"] : (row.model == "bachelier" ? row["sigma"] : vol);
  const auto nudged = [&](const Nudge& nudge) {
    Row moved = row;
    if (nudge.state != 0) move_spot(moved, nudge.state);
    if (nudge.vol != 0) raise_vol(moved, nudge.vol);
    pass_time(moved, nudge.time);
    moved.rate.raise(nudge.rate);
    if (row.is_on_a_future()) moved.yield = moved.rate;
    return solve(moved);
  };
  const double state_step = share * row.size() * std::min(vol * std::sqrt(first_date), 1.0);
  return by_differences(nudged, {.state = std::min(state_step, step_within_barriers(row)),
                                 .time = has_no_theta ? 0 : share * first_date,
                                 .vol = share * own_vol,
                                 .rate = share * std::min({vol / std::sqrt(row.expiry), 1 / row.expiry, usual_rate})});
}

}  // namespace audit
