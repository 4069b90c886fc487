#pragma once

// Implies each expiry's forward from a chain of quotes. The expiry's borrow (a flat yield on the stock) is the one at
// which a call and a put of the same strike have the same implied volatility. For Europeans that is put-call parity.
// The cheaper option of each pair is inverted, since its volatility is the more reliable, and the other is priced at
// that volatility and compared with its quote.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/fitting/listed_expiry.hpp"
#include "freebound/detail/numerics/roots.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

struct Pair {
  Listed call, put;

  [[nodiscard]] const Listed& cheaper() const { return call.mid() < put.mid() ? call : put; }
  [[nodiscard]] const Listed& dearer() const { return call.mid() < put.mid() ? put : call; }
  [[nodiscard]] double half_spread() const { return std::hypot(call.half_spread, put.half_spread); }
};

/// Returns the call-put pairs nearest the money, where early exercise matters least and the spreads are narrow.
inline Array<Pair> nearest_pairs(const ListedExpiry& expiry) {
  constexpr std::size_t most_pairs = 10;
  Array<Pair> pairs;
  const Listed* last = nullptr;
  for (const Listed& option : expiry.options) {
    if (!option.has_two_sides()) continue;
    if (last != nullptr && last->strike == option.strike && last->right != option.right)
      pairs.push_back(option.right == Right::call ? Pair{option, *last} : Pair{*last, option});
    last = &option;
  }
  sort_by(pairs, [](const Pair& pair) { return std::abs(pair.call.mid() - pair.put.mid()); });
  pairs.resize(std::min(pairs.size(), most_pairs));
  return pairs;
}

/// The amount by which a call's quote is too high relative to the put's.
struct Gap {
  double size, half_spread;
  double doubt = 0;  ///< the uncertainty from early exercise, which does not average out over the pairs

  [[nodiscard]] double width() const { return std::hypot(half_spread, doubt); }
};

/// The fraction by which a mild skew moves the early-exercise premium from its value at a flat volatility.
inline constexpr double premium_doubt = 0.1;

/// Returns the weighted mean of the gaps that agree with their median. The result's `half_spread` is the standard error
/// of that mean, and its `doubt` is the mean doubt.
inline Gap common_gap(Span<const Gap> gaps) {
  constexpr double outlier = 4;  // in half-spreads, or in median absolute deviations if those are larger
  Array<double> numbers;
  for (const Gap& gap : gaps) numbers.push_back(gap.size);
  const double median = median_of(numbers);
  for (std::size_t k = 0; k < gaps.size(); ++k) numbers[k] = std::abs(gaps[k].size - median) / gaps[k].width();
  const double scatter = median_of(numbers);
  double sum = 0;
  double doubts = 0;
  double weights = 0;
  for (std::size_t k = 0; k < gaps.size(); ++k) {
    const double weight =
        square(std::max(1 - square(numbers[k] / (outlier * std::max(scatter, 1.0))), 0.0) / gaps[k].width());
    sum += weight * gaps[k].size;
    doubts += weight * gaps[k].doubt;
    weights += weight;
  }
  // A price that is uniform over its spread has a standard deviation of 0.58 half-spreads. A normal variable has one of
  // 1.48 median absolute deviations.
  return {sum / weights, std::max(0.58, 1.48 * scatter) / std::sqrt(weights), doubts / weights};
}

inline Array<Gap> gaps_of(const ListedExpiry& expiry, Style style, double forward, Span<const Pair> pairs) {
  Array<Struck> rows;
  for (const Pair& pair : pairs) rows.push_back({pair.cheaper().right, pair.call.strike, pair.cheaper().mid()});
  const Array<double> vols = expiry.vols(style, rows);
  for (std::size_t k = 0; k < pairs.size(); ++k) rows[k] = {pairs[k].dearer().right, rows[k].strike, vols[k]};
  const std::vector<Price> prices = expiry.prices(style, rows);
  Array<Gap> gaps;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    if (prices[k].status != Status::ok) continue;
    const double side = side_of(rows[k].right);
    const double premium =
        side * (prices[k].value - pairs[k].cheaper().mid()) - expiry.discount() * (forward - rows[k].strike);
    gaps.push_back({side * (pairs[k].dearer().mid() - prices[k].value), pairs[k].half_spread(),
                    premium_doubt * std::abs(premium)});
  }
  return gaps;
}

/// Finds the expiry's forward and sets its borrow. If the quotes imply none, the result has no pairs.
inline ImpliedForward imply_forward(ListedExpiry& expiry, Style style) {
  const Array<Pair> pairs = nearest_pairs(expiry);
  ImpliedForward result{.expiry = expiry.time};
  if (pairs.empty()) return result;
  // The unknown is the borrow times the time, which is the fall in ln(forward). European parity gives the first guess.
  expiry.market.yield = 0.0;
  const double discount = expiry.discount();
  Array<Gap> parities;
  for (const Pair& pair : pairs)
    parities.push_back({pair.call.strike + (pair.call.mid() - pair.put.mid()) / discount, pair.half_spread()});
  const double rough = common_gap(parities).size;
  if (!(rough > 0)) return result;
  const double guess = std::log(expiry.forward() / rough);
  const double limit = std::min(max_rate / 4 * expiry.time, 2.0);
  const auto dearness = [&](double fall) {
    expiry.market.yield = fall / expiry.time;
    try {
      result.forward = expiry.forward();
    } catch (const InvalidInput&) {
      return unset;  // the dividends would take the whole spot
    }
    const Array<Gap> gaps = gaps_of(expiry, style, result.forward, pairs);
    if (gaps.empty()) return unset;
    const Gap gap = common_gap(gaps);
    result = {expiry.time, result.forward, fall / expiry.time, gap.width() / discount, gaps.size()};
    constexpr double settled = 0.03;  // a fraction of the standard error
    return std::abs(gap.size) < settled * gap.half_spread ? 0 : gap.size / (discount * rough);
  };
  constexpr double precision = 1e-7;
  const double start = std::clamp(guess, -limit, limit);
  const double first = dearness(start);
  if (is_nan(first)) return {.expiry = expiry.time};
  const auto remembering = [&](double fall) { return fall == start ? first : dearness(fall); };
  return find_root(remembering, start, 1.5 * std::abs(first), -limit, limit, precision)
             ? result
             : ImpliedForward{.expiry = expiry.time};
}

/// Finds the root of shortfall(borrow), where the borrow gives the expiry this forward. The caller keeps the borrow of
/// the last call. Throws InvalidInput if there is no root.
inline void find_borrow(FunctionRef<double(double)> shortfall, double guess, double step, double expiry,
                        double forward) {
  if (!find_root(shortfall, guess, step, -max_rate, max_rate, 1e-13))
    refuse("the forward that the quotes imply at the expiry " + text(expiry), forward,
           "nearer to that of the expiry before");
}

/// Returns the underlying with a yield that steps from expiry to expiry, so as to match each forward that was implied
/// from call-put pairs.
inline Underlying with_forwards(Underlying asset, Span<const ImpliedForward> forwards) {
  std::vector<Curve::Step> steps;
  double last_error = 0;
  for (const ImpliedForward& implied : forwards) {
    if (implied.pairs == 0) continue;
    last_error = implied.error / implied.forward;
    steps.push_back({implied.expiry, 0});
    Underlying trial = asset;
    drop_dividends_after(implied.expiry, trial.dividends);
    const auto shortfall = [&](double yield) {
      steps.back().value = yield;
      trial.yield = Curve(steps);
      return implied.forward - PureProcess(trial, implied.expiry).at(implied.expiry).forward();
    };
    find_borrow(shortfall, implied.borrow, 0.01, implied.expiry, implied.forward);
  }
  if (steps.empty()) return asset;
  // After the last such expiry the yield continues at its mean, shrunk towards the caller's yield as far as that mean
  // is uncertain. Over a few days, a spot that is slightly off looks like a huge borrow.
  constexpr double usual_borrow = 0.05, spot_doubt = 2e-3;
  const double last = steps.back().until;
  const double trust = 1 / (1 + square(std::hypot(last_error, spot_doubt) / (usual_borrow * last)));
  steps.push_back({2 * last, std::lerp(asset.yield(last), mean_of(Curve(steps), last), trust)});
  asset.yield = Curve(std::move(steps));
  return asset;
}

struct Forwards {
  Underlying underlying;
  std::vector<ImpliedForward> each;
};

/// Sets the borrow of every expiry. An expiry whose quotes imply no forward takes it from the yield curve of the
/// others.
inline Forwards imply_forwards(const OptionChain& chain, std::vector<ListedExpiry>& expiries,
                               const FitSettings& settings) {
  std::vector<ImpliedForward> forwards(expiries.size());
  for_each_expiry(expiries.size(), settings, "forwards",
                  [&](std::size_t k) { forwards[k] = imply_forward(expiries[k], chain.style); });
  Underlying underlying = with_forwards(chain.underlying, forwards);
  const PureProcess process(underlying, max_years);
  for (std::size_t k = 0; k < expiries.size(); ++k) {
    if (forwards[k].pairs > 0) continue;
    ListedExpiry& expiry = expiries[k];
    const double forward = process.at(expiry.time).forward();
    const auto shortfall = [&](double borrow) {
      expiry.market.yield = borrow;
      return forward - expiry.forward();
    };
    find_borrow(shortfall, mean_of(underlying.yield, expiry.time), 1e-3, expiry.time, forward);
    forwards[k] = {expiry.time, forward, expiry.market.yield(0)};
  }
  return {std::move(underlying), std::move(forwards)};
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting

namespace freebound {
inline namespace FREEBOUND_TARGET {
// NOLINTBEGIN(misc-definitions-in-headers): see FREEBOUND_DEFINITION

FREEBOUND_DEFINITION std::vector<ImpliedForward> implied_forwards(const OptionChain& chain,
                                                                  const FitSettings& settings) {
  std::vector<FittedQuote> unused;
  std::vector expiries = detail::fitting::by_expiry(chain, unused);
  return detail::fitting::imply_forwards(chain, expiries, settings).each;
}

// NOLINTEND(misc-definitions-in-headers)
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
