#include "greeks.hpp"

#include <algorithm>
#include <cmath>

namespace audit {
namespace {

/// CEV's function of the spot stays as it is. Of several assets, the first moves.
void move_spot(Row& row, double by) {
  if (row.model == "cev") row.vol = row.local_vol(row.spot + by, 0);
  (row.assets.empty() ? row.spot : row.assets[0].spot) += by;
}

void pass_time(Row& row, double by) {
  for (double* time : {&row.expiry, &row.inner_expiry}) *time -= by;
  for (double& time : row.exercise_times) time -= by;
  for (Dividend& dividend : row.dividends) dividend.time -= by;
  for (Curve* curve : {&row.rate, &row.yield, &row.vol}) {
    for (Curve::Step& step : curve->steps) step.until -= by;
  }
}

void raise_vol(Row& row, double by) {
  if (row.parameters.contains("v0")) row.parameters["v0"] = std::pow(std::sqrt(row["v0"]) + by, 2);
  if (row.parameters.contains("sigma")) row.parameters["sigma"] += by;
  for (Asset& asset : row.assets) asset.vol += by;
  row.vol.raise(by);
}

void raise_rate(Row& row, double by) { row.rate.raise(by); }

}  // namespace

ReferenceGreeks by_differences(const Row& row, Reference (*solve)(const Row&)) {
  const Reference centre = solve(row);
  // The first and second derivative, each from central differences of one step and of two.
  const auto derivatives = [&](void (*nudge)(Row&, double), double step) {
    const auto value = [&](double steps) {
      Row nudged = row;
      nudge(nudged, steps * step);
      return solve(nudged).value - centre.value;
    };
    const std::array values{value(-2), value(-1), value(1), value(2)};
    const auto extrapolated = [&](double fine, double coarse, double unit) {
      return Reference{(fine + (fine - coarse) / 3) / unit, (std::abs(fine - coarse) + centre.error / 10) / unit};
    };
    return std::pair(extrapolated((values[2] - values[1]) / 2, (values[3] - values[0]) / 4, step),
                     extrapolated(values[2] + values[1], (values[3] + values[0]) / 4, step * step));
  };
  constexpr double share = 0.01;  // of the scale on which the value changes
  constexpr double usual_rate = 0.01;
  const double first_date = events_of(row)[1].time;
  const double vol = row.parameters.contains("v0") ? std::sqrt(row["v0"]) : row.vol.at(0);
  const auto [delta, gamma] = derivatives(move_spot, share * row.spot * std::min(vol * std::sqrt(first_date), 1.0));
  const bool has_even_dates = row.fixings > 0 || row.is("asian");
  return {delta, gamma, has_even_dates ? Reference{} : derivatives(pass_time, share * first_date).first,
          derivatives(raise_vol, share * vol).first,
          derivatives(raise_rate, share * std::min({vol / std::sqrt(row.expiry), 1 / row.expiry, usual_rate})).first};
}

}  // namespace audit
