#pragma once

// The derivatives of a value with respect to a whole market, as an adjoint finds them, and the interface of the methods
// that have an adjoint.
//
// Let p be the discounted density of the paths that are still alive. A change dL in the operator changes the price by
// the integral of p dL V over the spot and time. An exercise boundary need not be differentiated, since it is optimal.
// So one pass that finds p, forward from today, serves every input.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/core/sample.hpp"
#include "freebound/detail/models/model_numbers.hpp"
#include "freebound/detail/problem/schedule.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

struct Gradient {
  /// The derivatives for a shift, between two times, in the rate of discount, in the spot's rate of growth, and in the
  /// volatility.
  struct Stretch {
    Interval span;
    double discount = 0, growth = 0, vol = 0;
  };
  struct ByDividend {
    double cash = 0, share = 0;
  };

  Array<Stretch> stretches;     ///< They add up, and may overlap.
  Array<ByDividend> dividends;  ///< for each of the market's dividends, in order of time
  Array<double> others;         ///< for each of the model's numbers, if it is none of those

  Gradient(const SpotMarket& market, std::size_t numbers) : dividends(market.dividends.size()), others(numbers) {}

  /// Adds the derivatives for the dividends at a time, given those for a further drop after them all: `by_cash` for an
  /// amount taken off the spot, and `by_scale` for a factor on it.
  void add_drop(const SpotMarket& market, double time, double expiry, double by_cash, double by_scale) {
    const std::vector<Dividend>& all = market.dividends;
    const double slop = 2 * same_date * expiry;
    const auto is_by_then = [&](const Dividend& dividend) { return dividend.time <= time + slop; };
    SpotDrop rest;  // from the later dividends of the date
    for (auto k = static_cast<std::size_t>(std::partition_point(all.begin(), all.end(), is_by_then) - all.begin());
         k-- > 0 && all[k].time >= time - slop;) {
      rest.cash += rest.kept * all[k].cash;
      dividends[k].cash += rest.kept * by_cash;
      dividends[k].share += (rest.cash * by_cash - by_scale) / (1 - all[k].share);
      rest.kept *= 1 - all[k].share;
    }
  }

  void subtract(const Gradient& other) {
    for (const auto& [span, discount, growth, vol] : other.stretches)
      stretches.push_back({span, -discount, -growth, -vol});
    for (std::size_t k = 0; k < dividends.size(); ++k)
      dividends[k] = {dividends[k].cash - other.dividends[k].cash, dividends[k].share - other.dividends[k].share};
    for (std::size_t k = 0; k < others.size(); ++k) others[k] -= other.others[k];
  }

  /// A future's price does not grow, whatever the rate.
  [[nodiscard]] static double by_rate(const Stretch& stretch, const SpotMarket& market) {
    return stretch.discount + (market.is_future ? 0 : stretch.growth);
  }

  /// Sets a sample's vega and rho, which are for parallel shifts.
  void set_vega_and_rho(const SpotMarket& market, Sample& sample) const {
    sample.vega() = sample.rho() = 0;
    for (const Stretch& stretch : stretches) {
      sample.vega() += stretch.vol;
      sample.rho() += by_rate(stretch, market);
    }
  }
};

/// What an adjoint finds at one level.
struct Differentiated {
  Sample sample;  ///< with all its Greeks
  Gradient gradient;
  double unseen_share = 0;  ///< The error that levels have in common, as a share of each derivative.
  double vanna = 0, volga = 0;
  double vanna_error = 0, volga_error = 0;  ///< These are set if the two were not found afresh at this level.
};

/// A plan's solve together with its adjoint.
class Adjoint {
 public:
  virtual ~Adjoint() = default;
  /// Whether the gradient gives the sensitivity to this number.
  [[nodiscard]] virtual bool covers(const ModelNumber& number) const = 0;
  /// Forecasts the work of solve(), as Plan::work does.
  [[nodiscard]] virtual double work(std::size_t level) const = 0;
  /// Solves at a level. If it needs a finite shift of the volatility for vanna and volga, it takes `vol_shift`.
  virtual Differentiated solve(std::size_t level, double spare_work, double vol_shift) = 0;
};

/// Whether a number is one of the curves' steps or the dividends that a Gradient has its own place for. A dividend of
/// nothing is not, since it makes no date, and nor is one that takes the whole spot.
inline bool is_of_market(const ModelNumber& number) {
  if (number.is_dividend()) return number.value > 0 && !(number.kind == ModelNumber::Kind::share && number.value == 1);
  return number.name == parameter::rate || number.name == parameter::yield || number.name == parameter::vol;
}

/// Sets vanna and volga from the solves under a shift of the volatility up and down.
inline void set_vol_curvature(Differentiated& found, const Sample& up, const Sample& down, double shift) {
  found.vanna = (up.delta - down.delta) / (2 * shift);
  found.volga = (up.value - 2 * found.sample.value + down.value) / (shift * shift);
  found.sample.unforeseen_work += up.unforeseen_work + down.unforeseen_work;
}

/// An adjoint keeps the values of every time step, and may use this many bytes for them.
inline constexpr double max_tape_bytes = 1e9;

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
