#pragma once

#include <algorithm>
#include <vector>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/detail/models/model_fields.hpp"
#include "freebound/detail/models/model_list.hpp"
#include "freebound/detail/numerics/sorting.hpp"
#include "freebound/models/curve.hpp"

namespace freebound {

/// dS = (rate - yield) S dt + vol S dW. Rates are continuous, annual and decimal.
struct BlackScholes {
  double spot = detail::unset;
  double rate = 0;
  double yield = 0;
  double vol = detail::unset;
};

/// Black-Scholes with curves and dividends.
struct Equity {
  double spot = detail::unset;
  Curve rate = 0.0;
  Curve yield = 0.0;
  Curve vol = detail::unset;
  std::vector<Dividend> dividends{};
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// A checked Equity. Its dividends are those still to come, in order.
struct SpotMarket : Equity {
  bool is_future = false;  ///< then the yield is the rate, and a bump moves both

  /// The curves just after `time`, under a bump.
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

  /// The rate less the yield, when the whole rate curve is raised by `rate_bump`.
  [[nodiscard]] double growth(double time, double rate_bump = 0) const {
    return rate(time) + rate_bump - (yield(time) + (is_future ? rate_bump : 0));
  }
  /// Its integral from now.
  [[nodiscard]] double growth_until(double time) const { return integral(rate, time) - integral(yield, time); }
};

/// For a model that has no curves and no dividends.
inline SpotMarket no_market() { return {{.vol = 0.0}}; }

/// Every model of one asset, as methods read it: a market, and a law for whatever else moves the spot.
/// The spot is never negative, and zero absorbs. A law's `adds_no_randomness()` says that the path is known once the
/// market's vol is zero.
template <class Law>
struct SpotModel : SpotMarket {
  Law law{};
};

/// A law with a stochastic short rate.
template <class Law>
concept HasShortRate = requires(const Law law) {
  law.rate.vol;
};

/// The law with nothing else.
struct Lognormal {
  [[nodiscard]] static bool adds_no_randomness() { return true; }
};

inline double after_dividend(double spot, const Dividend& dividend) {
  return std::max(spot * (1 - dividend.share) - dividend.cash, 0.0);
}

inline bool has_flat_curves(const Equity& market, double expiry) {
  return is_flat(market.rate, expiry) && is_flat(market.yield, expiry) && is_flat(market.vol, expiry);
}

template <class Law>
FREEBOUND_NOINLINE SpotModel<Law> spot_model(Equity market, Law law) {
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

FREEBOUND_LIST_MODEL(Equity, "black_scholes");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
