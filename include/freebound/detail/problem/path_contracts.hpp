#pragma once

// Writes Asians, lookbacks and forward starts as contracts with a path variable.
//
// Where the value scales with the spot and the strike together, as under Heston without cash dividends, a lookback or a
// forward start needs only one value of that variable. Its events scale the spot back instead.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/forward_start.hpp"
#include "freebound/contracts/lookback.hpp"
#include "freebound/contracts/path_structured.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The mean so far, as a path variable, and what it pays.
class RunningMean {
 public:
  explicit RunningMean(const AsianTerms& asian)
      : side_(asian.side()), strike_(asian.strike), is_floating_(asian.is_floating), mean_(asian.mean) {}

  /// Returns the new mean, of which the spot makes up this share.
  [[nodiscard]] double with(double mean, double spot, double share) const {
    if (mean_ == Mean::arithmetic) return share == 1 ? spot : mean + share * (spot - mean);
    return share == 1 ? spot : (mean > 0 ? mean * std::pow(std::max(spot, min_amount) / mean, share) : 0);
  }

  /// Returns what exercise pays, which may be negative.
  [[nodiscard]] double paid(double spot, double mean) const {
    return side_ * (is_floating_ ? spot - mean : mean - strike_);
  }

 private:
  double side_, strike_;
  bool is_floating_;
  Mean mean_;
};

/// A fixing, and the weight in the whole mean of all the fixings up to it, the past included.
struct WeightedFixing {
  double time, weight;
};

/// `exercise_from` is the time of the first fixing at which the holder may exercise.
inline JointContract asian_on_dates(const AsianTerms& asian, Span<const WeightedFixing> fixings, double exercise_from) {
  const RunningMean running(asian);
  JointContract contract{{.expiry = asian.expiry}, 1, asian.past_mean, 0, true};
  contract.payoff = [running](double x, double /*y*/, double /*z*/, double mean) {
    return std::max(running.paid(x, mean), 0.0);
  };
  // Once the payout is known, it would be a kink in the mean that nothing smooths. So it is taken then, times the value
  // of one unit at expiry.
  const bool is_known_early = !asian.is_floating && fixings.back().time < asian.expiry * (1 - same_date) &&
                              (asian.fixings > 0 || !asian.exercise_from);
  if (is_known_early) contract.payoff = [](auto... /*all*/) { return 1.0; };
  double before = asian.past_weight;
  for (const WeightedFixing& fixing : fixings) {
    const double share = (fixing.weight - std::exchange(before, fixing.weight)) / fixing.weight;
    const bool is_last = &fixing == &fixings.back();
    const bool settles = is_known_early && is_last;
    // Of several fixings at one time, exercise follows the last.
    const bool may_exercise =
        fixing.time >= exercise_from - same_date * asian.expiry && (is_last || (&fixing + 1)->time > fixing.time);
    const auto update = [=](double x, double mean) { return running.with(mean, x, share); };
    if (!settles && !may_exercise && contract.updates.size() == contract.events.size()) {
      contract.add_update(fixing.time, update);
      continue;
    }
    contract.events.push_back(
        {fixing.time, [=](double x, double y, double z, double mean, const JointContinuation& held) {
           mean = update(x, mean);
           const double kept = settles ? std::max(running.paid(x, mean), 0.0) * held(x, y, z, 0) : held(x, y, z, mean);
           return may_exercise ? std::max(kept, running.paid(x, mean)) : kept;
         }});
  }
  contract.has_smooth_dates = contract.updates.size() == contract.events.size();
  return contract;
}

/// The Asian must have fixings.
inline PathTerms path_terms(const AsianTerms& asian) {
  Array<WeightedFixing> fixings;
  for (const double time : asian.fixing_times) {
    const double done = static_cast<double>(fixings.size() + 1) / asian.fixings;
    fixings.push_back({time, std::lerp(asian.past_weight, 1.0, done)});
  }
  return PathTerms(asian_on_dates(asian, fixings, asian.exercise_from.value_or(max_amount)), asian.strike);
}

/// Approximates a continuous mean by the midpoint rule, whose error falls with the square of its cells. No cell spans a
/// dividend. Each of the `coarsest` cells, or about so many, is cut into `parts`.
inline PathTerms path_terms(const AsianTerms& asian, const SpotMarket& market, double coarsest, std::size_t parts) {
  const double expiry = asian.expiry;
  std::vector<double> edges{0};
  const auto reach = [&](double time) {
    const double from = edges.back();
    if (time - from <= same_date * expiry && edges.size() > 1) return;
    const auto cells = parts * static_cast<std::size_t>(time > from ? std::ceil(coarsest * (time - from) / expiry) : 1);
    for (std::size_t k = 1; k <= cells; ++k)
      edges.push_back(std::lerp(from, time, static_cast<double>(k) / static_cast<double>(cells)));
  };
  for (const Dividend& dividend : dividends_until(market, expiry)) reach(std::min(dividend.time, expiry));
  reach(expiry);
  const auto weight_at = [past = asian.past_weight, expiry](double time) {
    return time < expiry ? std::lerp(past, 1.0, time / expiry) : 1;
  };
  Array<WeightedFixing> fixings;
  for (std::size_t k = 1; k < edges.size(); ++k)
    fixings.push_back({(edges[k - 1] + edges[k]) / 2, weight_at(edges[k])});
  JointContract contract = asian_on_dates(asian, fixings, max_amount);
  if (!asian.exercise_from) return PathTerms(std::move(contract), asian.strike);

  // The variable is the mean up to the nearest edge. The spot fills in the time from there, to either side.
  contract.is_transparent = false;
  contract.floor = [=, running = RunningMean(asian), from = *asian.exercise_from](double x, double /*y*/, double /*z*/,
                                                                                  double mean, double time) {
    if (time < from) return -infinite;
    const std::size_t cell = find_cell(edges, time);
    const double edge = edges[2 * time > edges[cell] + edges[cell + 1] ? cell + 1 : cell];
    const double weight = weight_at(time);
    return running.paid(x, running.with(mean, x, weight > 0 ? 1 - weight_at(edge) / weight : 1));
  };
  return PathTerms(std::move(contract), asian.strike);
}

/// The path variable is the extreme so far, or the strike if that is further. The lookback must have fixings.
inline PathTerms path_terms(const LookbackTerms& lookback, double spot) {
  const auto paid = [side = lookback.side, strike = lookback.strike](double x, double extreme) {
    return side * (extreme - strike.value_or(x));
  };
  JointContract contract{{.expiry = lookback.expiry()}, 1, lookback.start(spot), 0, true};
  contract.payoff = [paid](double x, double /*y*/, double /*z*/, double extreme) {
    return std::max(paid(x, extreme), 0.0);
  };
  if (lookback.is_set_today(spot)) contract.add_update(0, [](double x, double /*extreme*/) { return x; });
  for (int k = 0; k < lookback.fixings; ++k) {
    const double time = fixing_time(lookback, k, lookback.expiry());
    if (time == 0) continue;  // The start has allowed for it.
    contract.add_update(
        time, [side = lookback.side](double x, double extreme) { return side * x > side * extreme ? x : extreme; });
  }
  if (lookback.exercise.style == Style::american)
    contract.floor = [paid](double x, double /*y*/, double /*z*/, double extreme, double /*time*/) {
      return paid(x, extreme);
    };
  return PathTerms(std::move(contract), lookback.strike.value_or(0));
}

/// The same where the value scales. The extreme stays at its start E, and a spot x beyond it is scaled back to E. A
/// strike does not scale, so with one there is a second label, whose value is that of one unit at expiry.
inline PathTerms scaled_path_terms(const LookbackTerms& lookback, double spot) {
  const double extreme = lookback.start(spot);
  const double strike = lookback.strike.value_or(0);
  const auto paid = [=, side = lookback.side, fixed = lookback.strike](double x) {
    return side * (extreme - fixed.value_or(x));
  };
  JointContract contract{{.expiry = lookback.expiry()}, 1, 0, strike != 0 ? 2U : 1U};
  contract.payoff = [paid](double x, double /*y*/, double /*z*/, double label) {
    return label == 0 ? std::max(paid(x), 0.0) : 1;
  };
  const auto reset = [=, side = lookback.side](double x, double y, double z, double /*label*/,
                                               const JointContinuation& held) {
    const double cash = strike != 0 ? side * strike * held(extreme, y, z, 1) : 0;
    return x / extreme * (held(extreme, y, z, 0) + cash) - cash;
  };
  const auto fix = [=, side = lookback.side](double x, double y, double z, double label,
                                             const JointContinuation& held) {
    return label != 0 || side * x <= side * extreme ? held(x, y, z, label) : reset(x, y, z, label, held);
  };
  if (lookback.is_set_today(spot)) contract.events.push_back({0, reset});
  for (int k = 0; k < lookback.fixings; ++k) {
    if (const double time = fixing_time(lookback, k, lookback.expiry()); time > 0)
      contract.events.push_back({time, fix});
  }
  if (lookback.exercise.style == Style::american)
    contract.floor = [paid](double x, double /*y*/, double /*z*/, double /*label*/, double /*time*/) {
      return paid(x);
    };
  return PathTerms(std::move(contract), strike);
}

/// The path variable is the strike.
inline PathTerms path_terms(const ForwardStart& option) {
  JointContract contract{{.expiry = option.expiry}, 1, 0, 0, true};
  contract.payoff = [side = side_of(option.right)](double x, double /*y*/, double /*z*/, double strike) {
    return std::max(side * (x - strike), 0.0);
  };
  contract.add_update(option.fixing, [share = option.moneyness](double x, double /*strike*/) { return share * x; });
  return PathTerms(std::move(contract), 0);
}

/// The same where the value scales. At the fixing the spot is scaled back to today's.
inline PathTerms scaled_path_terms(const ForwardStart& option, double spot) {
  JointContract contract{{.expiry = option.expiry}, 1, 0, 1};
  contract.payoff = [side = side_of(option.right), strike = option.moneyness * spot](double x, auto... /*others*/) {
    return std::max(side * (x - strike), 0.0);
  };
  contract.events.push_back(
      {option.fixing, [spot](double x, double y, double z, double label, const JointContinuation& held) {
         return x / spot * held(spot, y, z, label);
       }});
  return PathTerms(std::move(contract), 0);
}

}  // namespace freebound::FREEBOUND_DETAIL
