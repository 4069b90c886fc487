#pragma once

// Defines fit_surface, which fits a local volatility surface to a chain of American or European quotes. It implies the
// forwards, turns each quote into a bid-ask band for a European price, fits the surface to those bands one slice (one
// expiry) at a time, and prices the chain's own options from the result. A price is converted between the American and
// European styles by keeping its flat implied volatility.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/fitting/implied_forwards.hpp"
#include "freebound/detail/fitting/surface_fitter.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// Sets the implied volatility of each two-sided quote's mid, and marks the quotes that are in the money or have none.
inline void imply_vols(const ListedExpiry& expiry, Style style, double forward, std::vector<FittedQuote>& results) {
  Array<Struck> mids;
  for (const Listed& option : expiry.options) {
    if (option.has_two_sides()) mids.push_back({option.right, option.strike, option.mid()});
  }
  const Array<double> vols = expiry.vols(style, mids);
  const double* vol = vols.data();
  for (const Listed& option : expiry.options) {
    FittedQuote& result = results[option.row] = {.use = option.use, .forward = forward};
    if (!option.has_two_sides()) continue;
    result.implied_vol = *vol++;
    if (option.right != out_of_the_money(option.strike, forward))
      result.use = QuoteUse::in_the_money;
    else if (!(is_finite(result.implied_vol) && result.implied_vol > 0))
      result.use = QuoteUse::no_vol;
  }
}

/// Returns the most informative quotes at each strike: those out of the money or, failing them, those in the money.
inline Array<Listed> telling_quotes(const ListedExpiry& expiry, double forward,
                                    const std::vector<FittedQuote>& results) {
  Array<Listed> chosen;
  for (const Listed* first = expiry.options.begin(); first != expiry.options.end();) {
    const Listed* const end =
        std::find_if(first, expiry.options.end(), [&](const Listed& o) { return o.strike != first->strike; });
    const Span<const Listed> same_strike(first, static_cast<std::size_t>(end - first));
    const std::size_t before = chosen.size();
    for (const Listed& option : same_strike) {
      const bool caps = option.use == QuoteUse::zero_bid && option.right == out_of_the_money(option.strike, forward);
      if (caps || results[option.row].use == QuoteUse::fitted) chosen.push_back(option);
    }
    for (const Listed& option : same_strike) {
      if (chosen.size() == before && is_finite(results[option.row].implied_vol)) chosen.push_back(option);
    }
    first = end;
  }
  return chosen;
}

/// Returns the bid-ask bands for the undiscounted European time value. Here each target's `place` is still its strike.
inline Array<Target> bands_of(const ListedExpiry& expiry, double forward, std::vector<FittedQuote>& results) {
  const Array<Listed> chosen = telling_quotes(expiry, forward, results);
  Array<Struck> vols;
  for (const Listed& option : chosen) {
    if (option.has_two_sides())
      vols.push_back({out_of_the_money(option.strike, forward), option.strike, results[option.row].implied_vol});
  }
  const std::vector<Price> europeans = expiry.prices(Style::european, vols);
  const Price* european = europeans.data();
  const double discount = expiry.discount();
  Array<Target> bands;
  for (const Listed& option : chosen) {
    if (!option.has_two_sides()) {
      bands.push_back({option.row, option.strike, option.mid() / discount, option.mid() / discount, true});
      continue;
    }
    const double value = european++->value;
    QuoteUse& use = results[option.row].use;
    // The early-exercise premium grows with the price, so the spread is scaled down with the mid. In the money, the
    // spread may hide the whole time value.
    const double half_spread = use == QuoteUse::fitted ? option.half_spread * value / option.mid() : option.half_spread;
    if (!is_finite(value) || value <= 0 || (use == QuoteUse::in_the_money && value <= half_spread)) {
      if (use == QuoteUse::fitted) use = QuoteUse::no_vol;
      continue;
    }
    use = QuoteUse::fitted;
    bands.push_back({option.row, option.strike, value / discount, half_spread / discount});
  }
  return bands;
}

inline bool has_mid(Span<const Target> targets) {
  return std::any_of(targets.begin(), targets.end(), [](const Target& target) { return !target.is_cap; });
}

/// Returns a slice for each expiry that has something to fit. The bands are restated for the pure process, which is the
/// spot over its forward, both net of the cash dividends to come.
inline std::vector<OpenSlice> open_slices(const Underlying& underlying, const std::vector<ListedExpiry>& expiries,
                                          std::vector<Array<Target>> bands, std::vector<FittedQuote>& results) {
  while (!bands.empty() && !has_mid(bands.back())) bands.pop_back();
  std::vector<OpenSlice> slices;
  if (bands.empty()) return slices;
  const PureProcess process(underlying, expiries[bands.size() - 1].time);
  for (std::size_t k = 0; k < bands.size(); ++k) {
    const double time = expiries[k].time;
    const SpotMap map = process.at(time);
    Array<Target> targets;
    for (const Target& band : bands[k]) {
      constexpr double farthest = farthest_log_strike / 4;
      const double strike = map.pure(band.place);
      if (strike > std::exp(-farthest) && strike < std::exp(farthest) && band.mid < std::min(strike, 1.0) * map.scale)
        targets.push_back(
            {band.row, std::log(strike), band.mid / map.scale, band.half_spread / map.scale, band.is_cap});
      else if (!band.is_cap)
        results[band.row].use = QuoteUse::no_vol;
    }
    if (has_mid(targets))
      slices.push_back({slices.empty() ? 0 : slices.back().shape.until, first_guess(time, targets), targets});
  }
  return slices;
}

/// Returns the range of strikes outside which the time value is too small to give a flat volatility under cash
/// dividends.
inline Interval invertible_strikes(const Smile& smile) {
  const double least = std::log(1e-7);
  const std::vector<double>& values = smile.log_values;
  const std::size_t middle = find_cell(smile.log_strikes, 0.0);
  std::size_t first = middle;
  std::size_t last = middle;
  while (first > 0 && values[first - 1] > least) --first;
  while (last + 1 < values.size() && values[last + 1] > least) ++last;
  return {point_at(smile, smile.log_strikes[first]).strike, point_at(smile, smile.log_strikes[last]).strike};
}

/// The flat volatility that gives the smile's European price, for each of the expiry's options.
inline Array<Struck> fitted_vols(const ListedExpiry& expiry, const Smile& smile) {
  const std::vector<Dividend>& dividends = expiry.market.dividends;
  const bool has_cash = std::any_of(dividends.begin(), dividends.end(), [](const Dividend& d) { return d.cash > 0; });
  Array<Struck> vols;
  for (const Listed& option : expiry.options)
    vols.push_back({option.right, option.strike, has_cash ? unset : black_vol(smile, option.strike)});
  if (!has_cash) return vols;
  const Interval range = invertible_strikes(smile);
  Array<Struck> prices;
  Array<std::size_t> price_of;
  for (const Listed& option : expiry.options) {
    const double strike = std::clamp(option.strike, range.low, range.high);
    const Right right = out_of_the_money(strike, smile.forward);
    if (prices.empty() || prices.back().strike != strike)
      prices.push_back({right, strike, european_value(smile, right, strike)});
    price_of.push_back(prices.size() - 1);
  }
  const Array<double> found = expiry.vols(Style::european, prices);
  for (std::size_t k = 0; k < vols.size(); ++k) vols[k].number = found[price_of[k]];
  return vols;
}

inline void reprice(const ListedExpiry& expiry, Style style, const Smile& smile, std::vector<FittedQuote>& results) {
  const Array<Struck> vols = fitted_vols(expiry, smile);
  std::vector<Price> prices = expiry.prices(style, vols);
  for (std::size_t k = 0; k < vols.size(); ++k) {
    const Listed& option = expiry.options[k];
    FittedQuote& result = results[option.row];
    result.fitted_vol = vols[k].number;
    result.fitted = std::move(prices[k]);
    if (is_nan(result.fitted_vol))
      result.fitted = {.status = Status::no_solution,
                       .reason = "no flat volatility gives the surface's price at this strike"};
    else if (result.use == QuoteUse::in_the_money &&
             std::abs(result.fitted.value - option.mid()) > stale_miss * option.half_spread)
      result.use = QuoteUse::stale;
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting

namespace freebound {
inline namespace FREEBOUND_TARGET {
// NOLINTBEGIN(misc-definitions-in-headers): see FREEBOUND_DEFINITION

FREEBOUND_DEFINITION SurfaceFit fit_surface(const OptionChain& chain, const FitSettings& settings) {
  using namespace detail::fitting;
  SurfaceFit fit;
  std::vector<ListedExpiry> expiries = by_expiry(chain, fit.quotes);
  Forwards forwards = imply_forwards(chain, expiries, settings);
  fit.forwards = std::move(forwards.each);

  std::vector<detail::Array<Target>> bands(expiries.size());
  for_each_expiry(expiries.size(), settings, "implied volatilities", [&](std::size_t k) {
    imply_vols(expiries[k], chain.style, fit.forwards[k].forward, fit.quotes);
    bands[k] = bands_of(expiries[k], fit.forwards[k].forward, fit.quotes);
  });
  std::vector<OpenSlice> slices = open_slices(forwards.underlying, expiries, std::move(bands), fit.quotes);
  if (slices.empty())
    throw InvalidInput(
        "quotes has none that can be fitted: with an expiry after today, a bid, an ask and a volatility");
  fit.surface = SurfaceFitter(std::move(forwards.underlying), std::move(slices), settings).fit([&](std::size_t row) {
    fit.quotes[row].use = QuoteUse::stale;
  });

  std::vector<double> times;
  times.reserve(expiries.size());
  for (const ListedExpiry& expiry : expiries) times.push_back(expiry.time);
  fit.smiles = smiles_at(fit.surface, times);
  for_each_expiry(expiries.size(), settings, "fitted values",
                  [&](std::size_t k) { reprice(expiries[k], chain.style, fit.smiles[k], fit.quotes); });
  return fit;
}

// NOLINTEND(misc-definitions-in-headers)
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
