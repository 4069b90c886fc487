#pragma once

// A volatility so low that the value on the known path is within the tolerance, though no mesh could resolve it.
//
// Noise in the path changes the value only where that value is not a straight line in the path. So the error is
// estimated from second differences across paths up to six deviations to each side, each weighted by the chance that
// the noise ever goes so far. It is of the order of the variance, or of the deviation beside a kink.

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <vector>

#include "freebound/formulas/limit.hpp"
#include "freebound/models/local_vol.hpp"

namespace freebound::detail {

struct NearLimit {};

template <>
inline constexpr std::string_view method_name<NearLimit> = method_name<Limit>;

/// The most by which a law multiplies the volatility along the known path.
inline double vol_factor(const Dynamics<Lognormal>& /*model*/, double /*expiry*/) { return 1; }

/// How far the known path moves in ln S, there and back, with the dividends as shares of today's spot.
inline double travel(const Equity& market, double expiry) {
  const auto size = [](double rate) { return std::abs(rate); };
  double distance = has_flat_curves(market, expiry)
                        ? std::abs(market.rate(0) - market.yield(0)) * expiry
                        : integral(market.rate, expiry, size) + integral(market.yield, expiry, size);
  for (const Dividend& dividend : dividends_until(market, expiry))
    distance += dividend.share + dividend.cash / market.spot;
  return distance;
}

inline double vol_factor(const Dynamics<Elasticity>& model, double expiry) {
  const double growth = std::exp(travel(model, expiry));
  double lowest = model.spot / growth;
  for (const Dividend& dividend : dividends_until(model, expiry)) lowest = after_dividend(lowest, dividend);
  return std::max(model.law.vol(std::max(lowest, min_amount), 0, 1), model.law.vol(model.spot * growth, 0, 1));
}

inline constexpr int stray_halvings = 28;  // the first step below is still longer than same_date

/// The market whose known path lies `deviations` above the given one's at every time. The deviation grows like a square
/// root, which the yield follows in steps that shrink towards today.
inline Equity strayed(Equity market, double expiry, double deviations) {
  std::vector<double> times;
  for (int k = 0; k <= stray_halvings; ++k) times.push_back(std::ldexp(expiry, -k));
  for (const Curve::Step& step : market.yield.steps()) times.push_back(std::min(step.until, expiry));
  std::sort(times.begin(), times.end());
  std::vector<Curve::Step> steps;
  double from = 0;
  double offset = 0;
  for (const double time : times) {
    if (time == from) continue;
    const double next = deviations * std::sqrt(integral_of_square(market.vol, time));
    steps.push_back({time, market.yield(from) - (next - std::exchange(offset, next)) / (time - from)});
    from = time;
  }
  market.yield = Curve(std::move(steps));
  return market;
}

/// The error of value_at(0), from value_at(z) on paths that are z deviations off.
template <std::invocable<double> Function>
double error_from_straying(const Function& value_at) {
  constexpr int paths = 13;
  constexpr double spacing = 0.5;
  double before = value_at(-paths * spacing);
  double here = value_at((1 - paths) * spacing);
  double error = 0;
  for (int k = 1 - paths; k < paths; ++k) {
    const double after = value_at((k + 1) * spacing);
    // A path ever strays by z deviations twice as often as it ends there; another factor of two is margin.
    error += 4 * normal_cdf(-std::max(std::abs(k) - 1, 0) * spacing) * std::abs(before - 2 * here + after);
    before = std::exchange(here, after);
  }
  return error;
}

template <class Law>
concept HasVolFactor = requires(const Dynamics<Law> model) {
  vol_factor(model, 1.0);
};

template <HasVolFactor Law>
double largest_deviation(const Dynamics<Law>& model, double expiry) {
  return vol_factor(model, expiry) * std::sqrt(integral_of_square(model.vol, expiry));
}

template <HasVolFactor Law>
std::string_view objection(const Claim<Legs>& claim, const Dynamics<Law>& model, const NearLimit& /*method*/) {
  constexpr double widest = 0.02;  // the paths below stray in proportion, which is lognormal only for small moves
  constexpr double sharpest = 50;  // deviations of travel that a mesh can resolve at little cost
  const double deviation = largest_deviation(model, claim.expiry());
  if (claim.style() == Style::perpetual || !(deviation < std::min(widest, travel(model, claim.expiry()) / sharpest)))
    return "the vol is too high to be taken as zero";
  std::vector<double> levels = claim.payoff.kinks(0, max_amount);
  if (claim.barrier.lower && claim.barrier.upper) levels = {*claim.barrier.lower, *claim.barrier.upper};
  const auto hide_between_paths = [&](double low, double high) { return high < low * (1 + 2 * deviation); };
  return std::adjacent_find(levels.begin(), levels.end(), hide_between_paths) == levels.end()
             ? ""
             : "the strikes or barriers are too close for the vol to be taken as zero";
}

template <HasVolFactor Law>
ExactPlan plan(const Claim<Legs>& claim, const Dynamics<Law>& model, const NearLimit& /*method*/, Wanted wanted) {
  const double expiry = claim.expiry();
  const double factor = vol_factor(model, expiry);
  const double deviation = largest_deviation(model, expiry);
  Sample sample = certain_sample(claim, model, model.spot, wanted);
  // Shifting the whole path overstates the noise of an early exercise, and bending it lets the holder choose between
  // equally good times with foresight. Each errs on the safe side, so the smaller stands.
  const double shifted = error_from_straying(
      [&](double z) { return CertainPath(claim, model, model.spot * (1 + z * deviation), 0).value(); });
  const double bent = error_from_straying(
      [&](double z) { return CertainPath(claim, strayed(model, expiry, z * factor), model.spot, 0).value(); });
  const double first_step = std::ldexp(shifted, -stray_halvings / 2);  // within which the bent paths are straight
  const double error = wanted == Wanted::value ? std::min(shifted, bent + first_step) : shifted;
  // The path's own Greeks hold only where vega, which is about the error over the vol, is nothing to speak of.
  const double vega_error = wanted == Wanted::value ? 0 : fitted::greek_move * error * std::sqrt(expiry) / deviation;
  sample.noise += std::max(error, vega_error);
  return {sample, claim.floor(model.spot)};
}

}  // namespace freebound::detail
