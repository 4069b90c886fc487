#pragma once

// Works out what fit_surface reports for each quote once the surface is fitted: the option's price under the surface,
// and the flat volatilities that give that price and the mid.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/fitting/exercise_premium.hpp"
#include "freebound/detail/fitting/flat_model.hpp"
#include "freebound/detail/fitting/surface_fitter.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// Fills in the results of one expiry's quotes.
class ExpiryReport {
 public:
  /// `results` has an entry for each quote of the whole chain.
  ExpiryReport(const ListedExpiry& expiry, Style style, const LocalSurface& surface, const Smile& smile,
               std::vector<FittedQuote>& results)
      : expiry_(expiry), style_(style), surface_(surface), smile_(smile), results_(results) {}

  /// `targets` are the bands that the expiry was fitted to.
  void write(double forward, Span<const Target> targets) {
    for (const Listed& option : expiry_.options) results_[option.row] = {.use = option.use, .forward = forward};
    imply_mids();
    price_europeans();
    if (style_ == Style::american) {
      add_premiums();
      imply_surface_prices();
    }
    price_the_rest();
    set_uses(forward, targets);
  }

 private:
  void price_europeans() {
    constexpr double smile_error = 2e-5;  // A smile's time values are good to this share of themselves.
    for (const Listed& option : expiry_.options)
      results_[option.row].under_surface = {european_value(smile_, option.right, option.strike),
                                            smile_error * time_value(option)};
  }

  [[nodiscard]] double time_value(const Listed& option) const {
    return european_value(smile_, out_of_the_money(option.strike, smile_.forward), option.strike);
  }

  /// Turns the European prices into American ones. The mesh's error in an American is much like its error in the
  /// European, which is known, as far as the American is held to expiry. The error that is left is judged from a mesh
  /// with half as many cells and steps.
  void add_premiums() {
    const auto all = [](const Listed& /*option*/) { return true; };
    const PremiumSolver solver(surface_, expiry_.time, 1);
    const Array<MeshValues> fine = values_of(expiry_, solver, all);
    const Array<MeshValues> coarse = values_of(expiry_, PremiumSolver(surface_, expiry_.time, 0), all);
    for (std::size_t k = 0; k < expiry_.options.size(); ++k) {
      const Listed& option = expiry_.options[k];
      Price& price = results_[option.row].under_surface;
      const double european = price.value;
      const double least = least_values_.push_back(solver.certain_value(option.right, option.strike));
      const double european_time_value = fine[k].european - (european - time_value(option));
      const double held = fine[k].american - least < european_time_value && least > 0
                              ? std::max(fine[k].american - least, 0.0) / european_time_value
                              : 1;
      const auto corrected = [&](const MeshValues& on_mesh) {
        return std::max({on_mesh.american + held * (european - on_mesh.european), european, least});
      };
      price.value = corrected(fine[k]);
      price.error += std::abs(price.value - corrected(coarse[k]));
    }
  }

  void imply_mids() {
    Array<Struck> mids;
    for (const Listed& option : expiry_.options) {
      if (option.has_two_sides()) mids.push_back({option.right, option.strike, option.mid()});
    }
    const std::vector<ImpliedVol> vols = FlatModel(expiry_, style_).vols(mids);
    const ImpliedVol* vol = vols.data();
    for (const Listed& option : expiry_.options) {
      if (option.has_two_sides()) results_[option.row].implied_vol = vol++->vol;
    }
  }

  /// Finds the flat volatility that gives an American's price under the surface, where that price determines one.
  void imply_surface_prices() {
    constexpr double least_time_value = 1e-6;  // as a share of the strike
    constexpr double largest_doubt = 0.01;     // in volatility
    const double spot_move = std::abs(surface_.process().market().spot - expiry_.market.spot);
    Array<const Listed*> chosen;
    Array<double> doubts;
    Array<Struck> prices;
    for (std::size_t k = 0; k < expiry_.options.size(); ++k) {
      const Listed& option = expiry_.options[k];
      const Price& price = results_[option.row].under_surface;
      const double doubt = price.error + (least_values_[k] > 0 ? spot_move : 0);
      if (price.value - least_values_[k] <= doubt + least_time_value * option.strike) continue;
      chosen.push_back(&option);
      doubts.push_back(doubt);
      prices.push_back({option.right, option.strike, price.value});
    }
    const std::vector<ImpliedVol> vols = FlatModel(expiry_, style_).vols(prices);
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      if (is_nan(vols[k].vol) || doubts[k] > largest_doubt * vols[k].vega) continue;
      FittedQuote& result = results_[chosen[k]->row];
      result.fitted_vol = vols[k].vol;
      result.fitted = {prices[k].number, vols[k].vega * vols[k].error};
    }
  }

  /// Gives the options that have no fitted volatility yet that of the European, and prices them at it.
  void price_the_rest() {
    Array<std::size_t> rows;
    Array<Struck> vols;
    for (const Listed& option : expiry_.options) {
      if (!is_nan(results_[option.row].fitted_vol)) continue;
      rows.push_back(option.row);
      vols.push_back({option.right, option.strike, unset});
    }
    set_european_vols(expiry_, smile_, vols);
    std::vector<Price> prices = FlatModel(expiry_, style_).prices(vols);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      FittedQuote& result = results_[rows[k]];
      result.fitted_vol = vols[k].number;
      result.fitted = std::move(prices[k]);
      if (is_nan(result.fitted_vol))
        result.fitted = {.status = Status::no_solution,
                         .reason = "no flat volatility gives the surface's price at this strike"};
    }
  }

  void set_uses(double forward, Span<const Target> targets) {
    for (const Listed& option : expiry_.options) {
      if (!option.has_two_sides()) continue;
      FittedQuote& result = results_[option.row];
      // An American between the spot and the forward is in the money for all that, and may be worth just its exercise.
      const bool is_out = option.right == out_of_the_money(option.strike, forward) &&
                          !(style_ == Style::american && option.exercised_at(expiry_.market.spot) > 0);
      const double premium = result.under_surface.value - european_value(smile_, option.right, option.strike);
      if (is_out && 2 * premium < option.mid())
        result.use = QuoteUse::no_vol;
      else if (std::abs(result.under_surface.value - option.mid()) >
               stale_miss * option.half_spread + model_doubt * premium)
        result.use = QuoteUse::stale;
      else
        result.use = is_out ? QuoteUse::exercised_early : QuoteUse::in_the_money;
    }
    for (const Target& target : targets) {
      if (!target.is_cap) results_[target.row].use = target.counts() ? QuoteUse::fitted : QuoteUse::stale;
    }
  }

  const ListedExpiry& expiry_;
  Style style_;
  const LocalSurface& surface_;
  const Smile& smile_;
  std::vector<FittedQuote>& results_;
  Array<double> least_values_;  // each American's value at no volatility
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting
