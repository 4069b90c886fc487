#pragma once

// Turns the forwards that the expiries imply one by one into a spot and a curve of the borrow, which is the yield on
// the stock beyond its dividends. A small error in a forward or in the spot looks like a huge borrow over a few days,
// and theta would show that. So the curve is kept as even as the forwards' errors allow.
//
// The work is done on each forward's "fall": ln(the forward from the caller's spot and yield / the implied forward).
// Its slope in time is the borrow beyond the caller's yield.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/fitting/parity_forward.hpp"
#include "freebound/detail/numerics/roots.hpp"
#include "freebound/detail/numerics/taut_string.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// Returns the fall of each forward, with its standard error as the slack.
inline Array<Gate> falls_of(const Underlying& asset, Span<const ParityForward> forwards) {
  const PureProcess process(asset, max_years);
  Array<Gate> falls;
  for (const ParityForward& implied : forwards) {
    falls.push_back({implied.expiry, std::log(process.at(implied.expiry).forward() / implied.forward),
                     implied.is_pinned ? 0 : implied.noise / implied.forward});
  }
  return falls;
}

/// Returns the spot that multiplies the forward at this time by `factor`. A forward is linear in the spot.
inline double spot_for(Underlying asset, double time, double factor) {
  const double spot = asset.spot;
  const double forward = PureProcess(asset, max_years).at(time).forward();
  asset.spot *= 2;
  return spot + spot * (factor - 1) * forward / (PureProcess(asset, max_years).at(time).forward() - forward);
}

/// Reconciles the spot with the first forward. Over a few days the quotes cannot tell a borrow from an error in the
/// spot, so the borrow is taken to be that of the weeks which follow. If the first forward then agrees with the spot
/// within its error, the forward gives way. Otherwise the spot does, unless the gap is too large to be its fault.
inline void reconcile_spot(Underlying& asset, Span<ParityForward> forwards) {
  constexpr double latest_start = 14.5 / 365;  // Over a longer time, a real borrow may explain the gap.
  constexpr double trend_span = 0.17;          // Two months even out the weekends, over which no interest is settled.
  constexpr double largest_move = 0.01;        // A larger gap is likelier to be a dividend, or a mistake.
  constexpr double standard_errors = 2;
  const Array<Gate> falls = falls_of(asset, forwards);
  if (falls.size() < 2 || falls.front().place > latest_start) return;
  const Gate& first = falls.front();
  Array<double> slopes;
  Array<double> slope_errors;
  for (std::size_t k = 1; k < falls.size() && (k == 1 || falls[k].place < trend_span); ++k) {
    slopes.push_back((falls[k].centre - first.centre) / (falls[k].place - first.place));
    slope_errors.push_back(std::hypot(falls[k].slack, first.slack) / (falls[k].place - first.place));
  }
  const double excess = first.centre - median_of(slopes) * first.place;
  const double error = std::hypot(first.slack, median_of(slope_errors) * first.place);
  if (std::abs(excess) < standard_errors * first.slack)
    forwards.front().forward *= std::exp(excess);
  else if (std::abs(excess) > standard_errors * error && std::abs(excess) < largest_move)
    asset.spot = spot_for(asset, first.place, std::exp(-excess));
  else
    return;
  forwards.front().is_pinned = true;
}

/// A borrow beyond the caller's yield is seldom larger than this.
inline constexpr double usual_borrow = 0.05;

/// Returns the falls with the most even slope that their slacks allow. The last has no later one to hold it in line, so
/// as far as it is in doubt it follows the mean slope, in which long expiries with small errors count most.
inline Array<double> even_falls(Array<Gate> falls) {
  if (falls.size() < 2) return taut_string(falls);
  constexpr double borrow_drift = 0.01;  // Even exact borrows differ by this much from one expiry to another.
  Gate& last = falls.back();
  double sum = 0;
  double weights = 1 / square(usual_borrow);
  for (const Gate& fall : falls) {
    const double weight = square(fall.place / last.place) / (square(fall.slack / fall.place) + square(borrow_drift));
    sum += weight * fall.centre / fall.place;
    weights += weight;
  }
  const double doubt = 1 / (1 + square(borrow_drift * last.place / last.slack));
  last.centre += std::clamp(doubt * (last.place * sum / weights - last.centre), -last.slack, last.slack);
  return taut_string(falls);
}

/// Moves each forward by at most its standard error, so that the borrow varies as little as it can. A forward that
/// would still need an absurd borrow, from its neighbour or from the spot, is removed.
inline void smooth(const Underlying& asset, Array<ParityForward>& forwards) {
  constexpr double absurd_borrow = max_rate / 4;
  while (true) {
    const Array<Gate> falls = falls_of(asset, forwards);
    const Array<double> string = even_falls(falls);
    const auto is_sound = [&](std::size_t k) {
      const double rise = string[k] - (k > 0 ? string[k - 1] : 0);
      return std::abs(rise) < absurd_borrow * (falls[k].place - (k > 0 ? falls[k - 1].place : 0));
    };
    std::size_t k = 0;
    while (k < falls.size() && is_sound(k)) ++k;
    if (k == falls.size()) {
      for (k = 0; k < falls.size(); ++k) forwards[k].forward *= std::exp(falls[k].centre - string[k]);
      return;
    }
    const double suspect = falls[k > 0 && falls[k - 1].slack > falls[k].slack ? k - 1 : k].place;
    forwards.erase_if([&](const ParityForward& implied) { return implied.expiry == suspect; });
  }
}

/// Returns the borrow at which forward_with(borrow) is `forward`, or NaN if there is none.
inline double borrow_for(double forward, FunctionRef<double(double)> forward_with) {
  const auto shortfall = [&](double borrow) {
    try {
      return forward - forward_with(borrow);
    } catch (const InvalidInput&) {
      return forward;  // The dividends would take the whole spot.
    }
  };
  return find_root(shortfall, 0.0, 0.01, -max_rate, max_rate, 1e-13).value_or(unset);
}

/// Returns the underlying with a yield that steps from expiry to expiry, so as to give these forwards. It removes any
/// that no yield gives.
inline Underlying with_forwards(Underlying asset, Array<ParityForward>& forwards) {
  std::vector<Curve::Step> steps;
  forwards.erase_if([&](const ParityForward& implied) {
    steps.push_back({implied.expiry, 0});
    Underlying trial = asset;
    drop_dividends_after(implied.expiry, trial.dividends);
    steps.back().value = borrow_for(implied.forward, [&](double yield) {
      steps.back().value = yield;
      trial.yield = Curve(steps);
      return PureProcess(trial, implied.expiry).at(implied.expiry).forward();
    });
    const bool has_none = is_nan(steps.back().value);
    if (has_none) steps.pop_back();
    return has_none;
  });
  if (steps.empty()) return asset;
  // After the last such expiry the yield continues at its mean, shrunk towards the caller's yield as far as that mean
  // is uncertain. Over a few days, a spot that is slightly off looks like a huge borrow.
  constexpr double spot_doubt = 2e-3;
  const double last = steps.back().until;
  const double last_error = forwards.back().noise / forwards.back().forward;
  const double trust = 1 / (1 + square(std::hypot(last_error, spot_doubt) / (usual_borrow * last)));
  steps.push_back({2 * last, std::lerp(asset.yield(last), mean_of(Curve(steps), last), trust)});
  asset.yield = Curve(std::move(steps));
  return asset;
}

/// The underlying as the quotes imply it, and the forwards on which it rests, in order of expiry.
struct ImpliedMarket {
  Underlying underlying;
  Array<ParityForward> forwards{};
};

inline ImpliedMarket implied_market(const OptionChain& chain, const std::vector<ListedExpiry>& expiries) {
  ImpliedMarket market{chain.underlying};
  for (const ListedExpiry& expiry : expiries) {
    if (const ParityForward implied = parity_forward(expiry); implied.pairs > 0) market.forwards.push_back(implied);
  }
  if (!chain.is_spot_exact) reconcile_spot(market.underlying, market.forwards);
  smooth(market.underlying, market.forwards);
  market.underlying = with_forwards(std::move(market.underlying), market.forwards);
  try {
    const PureProcess checked(market.underlying, max_years);
  } catch (const InvalidInput&) {
    // Under a high borrow, distant cash dividends would take the whole spot. Beyond the last forward they then become
    // the shares of it that they are under the caller's own yield.
    market.underlying.dividends =
        PureProcess(chain.underlying, market.forwards.empty() ? 0 : market.forwards.back().expiry).market().dividends;
  }
  return market;
}

/// Returns the forward of every expiry, and sets the flat borrow that gives it from the caller's spot.
inline std::vector<ImpliedForward> set_borrows(const ImpliedMarket& market, std::vector<ListedExpiry>& expiries) {
  const PureProcess process(market.underlying, max_years);
  std::vector<ImpliedForward> forwards;
  const ParityForward* implied = market.forwards.begin();
  for (ListedExpiry& expiry : expiries) {
    ImpliedForward& result = forwards.emplace_back(ImpliedForward{expiry.time, process.at(expiry.time).forward()});
    // Over a few minutes, no borrow may bridge the gap from the caller's spot. The surface's is then used.
    for (const double spot : {expiry.market.spot, market.underlying.spot}) {
      if (!is_nan(result.borrow)) break;
      expiry.market.spot = spot;
      result.borrow = borrow_for(result.forward, [&](double borrow) {
        expiry.market.yield = borrow;
        return expiry.forward();
      });
    }
    if (implied == market.forwards.end() || implied->expiry != expiry.time) continue;
    result.error = std::hypot(implied->noise, model_doubt * implied->premium);
    result.pairs = implied++->pairs;
  }
  return forwards;
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
