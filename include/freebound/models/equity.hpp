#pragma once

// The lognormal models of one asset, dS = (rate - yield) S dt + vol S dW: BlackScholes, with constant coefficients, and
// Equity, with curves and dividends. This file also defines SpotModel, the internal form into which they and most other
// models of one asset are converted, so that each method is written once.

#include <algorithm>
#include <optional>
#include <vector>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/models/model_fields.hpp"
#include "freebound/detail/models/model_list.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/detail/numerics/sorting.hpp"
#include "freebound/models/curve.hpp"

namespace freebound {

/// The Black-Scholes model, with constant coefficients:
///
///     dS = (rate - yield) S dt + vol S dW.
///
/// Rates, yields and volatilities are annual decimals, so 0.05 is 5%. Vega is the derivative with respect to `vol`.
struct BlackScholes {
  double spot = detail::unset;  ///< Today's price of the asset. Required.
  double rate = 0;              ///< The interest rate, annual and continuously compounded. The default is 0.
  double yield = 0;             ///< The dividend yield, annual and continuously compounded. The default is 0.
  double vol = detail::unset;   ///< The annual volatility, so 0.2 is 20%. Required.
};

/// The Black-Scholes model with term structures and discrete dividends. The spot drops on each dividend's ex-date, and
/// between those dates follows
///
///     dS = (rate(t) - yield(t)) S dt + vol(t) S dW.
///
/// Each Curve holds instantaneous values, not zero rates or implied volatilities, and may be given as one number. Vega
/// and rho are the derivatives for parallel shifts of the curves `vol` and `rate`.
struct Equity {
  double spot = detail::unset;        ///< Today's price of the asset. Required.
  Curve rate = 0.0;                   ///< The interest rate, annual and continuously compounded. The default is 0.
  Curve yield = 0.0;                  ///< The dividend yield, annual and continuously compounded. The default is 0.
  Curve vol = detail::unset;          ///< The instantaneous annual volatility, so 0.2 is 20%. Required.
  std::vector<Dividend> dividends{};  ///< The discrete dividends, in any order. The default is none.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// An Equity that has been checked. It keeps only the dividends that are still to come, in order of time.
struct SpotMarket : Equity {
  /// Whether the spot is a futures price. If so, the yield equals the rate, and a bump of the rate moves both.
  bool is_future = false;
  /// Whether a curve's step is a date even where the value does not change, as the sensitivity to each step needs.
  bool has_every_step = false;
  /// The spots at which one solve will be read, if there are others than today's.
  std::optional<Interval> spots{};

  /// These four return the rate, volatility, yield and growth (rate less yield) just after `time`. A bump is the small
  /// shift of one parameter from which a Greek is found.
  [[nodiscard]] double rate_at(double time, const Bump& bump) const {
    return bumped(rate, parameter::rate, time, bump);
  }
  [[nodiscard]] double vol_at(double time, const Bump& bump) const { return bumped(vol, parameter::vol, time, bump); }
  [[nodiscard]] double yield_at(double time, const Bump& bump) const {
    return bumped(yield, is_future ? parameter::rate : parameter::yield, time, bump);
  }
  [[nodiscard]] double growth_at(double time, const Bump& bump) const {
    return rate_at(time, bump) - yield_at(time, bump);
  }

  /// Returns the rate less the yield, when the whole rate curve is raised by `rate_bump`.
  [[nodiscard]] double growth(double time, double rate_bump = 0) const {
    return rate(time) + rate_bump - (yield(time) + (is_future ? rate_bump : 0));
  }
  /// Returns the integral of the rate less the yield from today to `time`.
  [[nodiscard]] double growth_until(double time) const { return integral(rate, time) - integral(yield, time); }
};

/// Returns a placeholder market, for a model that has no curves and no dividends.
inline SpotMarket no_market() { return {{.vol = 0.0}}; }

/// The form in which methods read a model of one asset. It consists of a market (the spot, curves and dividends) and a
/// "law", which holds whatever else moves the spot: a local volatility, jumps, or a stochastic variance or rate. The
/// spot is never negative, and stays at zero once it gets there. A law's `adds_no_randomness()` returns whether the
/// spot's path is deterministic when the market's volatility is zero.
template <class Law>
struct SpotModel : SpotMarket {
  Law law{};
};

/// Holds for a law that has a stochastic short rate.
template <class Law>
concept HasShortRate = requires(const Law law) {
  law.rate.vol;
};

/// The law of Black-Scholes, which adds nothing to the market's own volatility.
struct Lognormal {
  [[nodiscard]] static bool adds_no_randomness() { return true; }
};

inline double after_dividend(double spot, const Dividend& dividend) {
  return std::max(spot * (1 - dividend.share) - dividend.cash, 0.0);
}

inline bool has_flat_curves(const Equity& market, double expiry) {
  return is_flat(market.rate, expiry) && is_flat(market.yield, expiry) && is_flat(market.vol, expiry);
}

/// Checks a market. Dividends that are past or zero are dropped, and the rest are sorted by time.
FREEBOUND_NOINLINE inline void check_and_sort(Equity& market) {
  check_amount("spot", market.spot);
  check("rate", market.rate, -max_rate, max_rate);
  check("yield", market.yield, -max_rate, max_rate);
  check("vol", market.vol, 0, max_vol);
  std::vector<Dividend>& dividends = market.dividends;
  if (!dividends.empty()) {
    check_list_size("dividends", dividends.size());
    for (const Dividend& dividend : dividends) {
      check_range("a time in dividends", dividend.time, -max_amount, max_amount);
      check_amount("an amount in dividends", dividend.cash);
      check_range("a share in dividends", dividend.share, 0, 1);
    }
    std::erase_if(dividends, [](const Dividend& d) { return d.time <= 0 || (d.cash == 0 && d.share == 0); });
    sort_by(dividends, [](const Dividend& dividend) { return dividend.time; });
  }
}

/// Checks a market and joins it to a law.
template <class Law>
FREEBOUND_NOINLINE SpotModel<Law> spot_model(Equity market, Law law) {
  check_and_sort(market);
  return {{std::move(market)}, std::move(law)};
}

inline SpotModel<Lognormal> canonical(Checked /*tag*/, const Equity& market) { return spot_model(market, Lognormal{}); }

inline SpotModel<Lognormal> canonical(Checked /*tag*/, const BlackScholes& market) {
  check_amount("spot", market.spot);
  check_rate("rate", market.rate);
  check_rate("yield", market.yield);
  check_vol("vol", market.vol);
  return {{{market.spot, market.rate, market.yield, market.vol}}};
}

template <>
inline constexpr Features features_of<SpotModel<Lognormal>> =
    feature::one_state | feature::black_scholes | feature::european_formula | feature::tiny_vol_limit;

inline ModelFields fields_of(Checked /*tag*/, BlackScholes& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, {"vol", m.vol}};
}

inline ModelFields fields_of(Checked /*tag*/, Equity& m) {
  return {{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, {"vol", m.vol}, ModelField(m.dividends)};
}

inline double& implied_field(Checked /*tag*/, BlackScholes& m) { return m.vol; }
inline Curve& implied_field(Checked /*tag*/, Equity& m) { return m.vol; }

FREEBOUND_LIST_MODEL(Equity, "black_scholes");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
