#pragma once

// Defines fit_surface and implied_forwards. An American price is a European price plus an early-exercise premium, and
// the premium depends on the surface and the forwards that are being sought. So the fit goes round: it takes the
// premiums under the last surface off the quotes, reads the forwards from what is left, and fits the surface to that.
// The premiums change far less than the prices do, so a few rounds settle them.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/detail/fitting/borrow_curve.hpp"
#include "freebound/detail/fitting/fitted_quotes.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

class ChainFit {
 public:
  /// Fits the forwards and, if any quote can be fitted, the surface. European forwards need no surface, so that is
  /// fitted only if it is wanted.
  ChainFit(const OptionChain& chain, const FitSettings& settings, bool wants_surface)
      : chain_(chain), settings_(settings), expiries_(by_expiry(chain, fit_.quotes)) {
    check_range("threads", settings.threads, 0, 4096);
    for (ListedExpiry& expiry : expiries_) {
      mark_pairs(expiry, chain.style);
      if (chain.style == Style::american) guess_premiums(expiry);
    }
    market_ = implied_market(chain_, expiries_);
    if (wants_surface || chain.style == Style::american) fit();
    fit_.forwards = set_borrows(market_, expiries_);
  }

  [[nodiscard]] std::vector<ImpliedForward> forwards() && { return std::move(fit_.forwards); }

  [[nodiscard]] SurfaceFit result() && {
    if (!fitter_)
      throw InvalidInput(
          "quotes has none that can be fitted: with an expiry after today, a bid, an ask, and a time value that its "
          "spread does not hide");
    fit_.surface = fitter_->surface();
    std::vector<double> times;
    times.reserve(expiries_.size());
    for (const ListedExpiry& expiry : expiries_) times.push_back(expiry.time);
    fit_.smiles = smiles_at(fit_.surface, times);
    Array<Span<const Target>> targets(expiries_.size());
    for (const OpenSlice& slice : fitter_->slices()) targets[slice.expiry] = slice.targets;
    const LocalSurface surface(fit_.surface);
    for_each_expiry(expiries_.size(), settings_, "fitted values", [&](std::size_t k) {
      ExpiryReport(expiries_[k], chain_.style, surface, fit_.smiles[k], fit_.quotes)
          .write(fit_.forwards[k].forward, targets[k]);
    });
    return std::move(fit_);
  }

 private:
  static constexpr int most_rounds = 12;

  void mark_telling_quotes() {
    const PureProcess process(market_.underlying, max_years);
    for (ListedExpiry& expiry : expiries_) mark_telling(expiry, process.at(expiry.time).forward());
  }

  void fit() {
    mark_telling_quotes();
    std::vector<OpenSlice> slices = open_slices(market_.underlying, chain_.style, expiries_);
    // The first guess at the surface costs nothing, and already gives most of each premium.
    if (!slices.empty() && !premiums_settle(surface_of(market_.underlying, slices))) {
      market_ = implied_market(chain_, expiries_);
      slices = open_slices(market_.underlying, chain_.style, expiries_);
    }
    if (slices.empty()) return;
    SurfaceFitter& fitter = fitter_.emplace(market_.underlying, std::move(slices), settings_);
    fitter.fit_mids();
    for (int round = 0;; ++round) {
      fit_.has_settled = premiums_settle(fitter.surface());
      if ((fit_.has_settled && round > 0) || round == most_rounds) break;
      fitter.review();
      market_ = implied_market(chain_, expiries_);
      fitter.retarget(market_.underlying, expiries_);
      fitter.fit_bands();
    }
  }

  /// Gives each telling quote its early-exercise premium under this surface. Returns whether they have all but stopped
  /// moving.
  bool premiums_settle(const VolSurface& fitted) {
    // A move counts in half-spreads, up to one. The fit keeps a margin of 0.15 of a half-spread at the edges, so a mean
    // move that is this small takes hardly any quote outside.
    constexpr double small_move = 0.01;
    if (chain_.style == Style::european) return true;
    mark_telling_quotes();
    const LocalSurface surface(fitted);
    Array<double> excesses(expiries_.size(), 0.0);
    for_each_expiry(expiries_.size(), settings_, "early exercise", [&](std::size_t k) {
      const Array<MeshValues> values = values_of(expiries_[k], PremiumSolver(surface, expiries_[k].time, 0),
                                                 [](const Listed& option) { return option.is_telling; });
      for (std::size_t j = 0; j < values.size(); ++j) {
        Listed& option = expiries_[k].options[j];
        if (!option.is_telling) continue;
        const double premium = values[j].premium();
        option.premium_share = premium / std::max(values[j].american, min_amount);
        excesses[k] += std::min(std::abs(premium - option.premium) / option.half_spread, 1.0) - small_move;
        option.premium = premium;
      }
    });
    return std::accumulate(excesses.begin(), excesses.end(), 0.0) <= 0;
  }

  const OptionChain& chain_;
  const FitSettings& settings_;
  SurfaceFit fit_;
  std::vector<ListedExpiry> expiries_;
  ImpliedMarket market_;
  std::optional<SurfaceFitter> fitter_;
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting

namespace freebound {
inline namespace FREEBOUND_TARGET {
// NOLINTBEGIN(misc-definitions-in-headers): see FREEBOUND_DEFINITION

FREEBOUND_DEFINITION std::vector<ImpliedForward> implied_forwards(const OptionChain& chain,
                                                                  const FitSettings& settings) {
  return detail::fitting::ChainFit(chain, settings, false).forwards();
}

FREEBOUND_DEFINITION SurfaceFit fit_surface(const OptionChain& chain, const FitSettings& settings) {
  return detail::fitting::ChainFit(chain, settings, true).result();
}

// NOLINTEND(misc-definitions-in-headers)
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
