#pragma once

// Fits a local volatility surface one slice at a time, in order of expiry. A slice is the local volatility from one
// expiry to the next. A first sweep fits the mids, and later ones push the prices inside the bids and asks. They solve
// Dupire's equation on a coarse mesh. Between sweeps a review measures that mesh's errors (the "defects") against a
// fine mesh, so that the next sweep can correct for them, and decides afresh which quotes are stale.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/fitting/slice_fit.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// A quote is stale if the fit misses it by more than this many half-spreads, and by more than this many times the
/// median miss of its expiry.
inline constexpr double stale_miss = 4;

/// Lets the next few expiries overrule each wide quote. Those beyond them are too dear to set a useful ceiling.
inline void rank_quotes(std::vector<OpenSlice>& slices) {
  constexpr std::size_t expiries_ahead = 12;
  for (std::size_t k = 0; k < slices.size(); ++k) {
    for (Target& target : slices[k].targets) {
      for (std::size_t later = k + 1; later < slices.size() && later <= k + expiries_ahead; ++later)
        defer_to(slices[later].targets, target);
    }
  }
}

/// Returns a slice, with its first guess, for each expiry that has something to fit.
inline std::vector<OpenSlice> open_slices(const Underlying& underlying, Style style,
                                          Span<const ListedExpiry> expiries) {
  // The pure process depends on the last expiry, since cash dividends after that become proportional.
  while (!expiries.empty() && !has_mid(targets_of(expiries.back(), PureProcess(underlying, expiries.back().time))))
    expiries = expiries.first(expiries.size() - 1);
  if (expiries.empty()) return {};
  const PureProcess process(underlying, expiries.back().time);
  std::vector<OpenSlice> slices;
  for (std::size_t k = 0; k < expiries.size(); ++k) {
    Array<Target> targets = targets_of(expiries[k], process);
    if (has_mid(targets))
      slices.push_back({k, slices.empty() ? 0 : slices.back().shape.until, {expiries[k].time}, std::move(targets)});
  }
  rank_quotes(slices);
  for (OpenSlice& slice : slices) {
    slice.shape = first_guess(slice.shape.until, style, slice.targets);
    for (const double vol : slice.shape.vols) slice.log_vols.push_back(std::log(vol));
  }
  return slices;
}

inline VolSurface surface_of(const Underlying& underlying, const std::vector<OpenSlice>& slices) {
  VolSurface surface{underlying};
  for (const OpenSlice& slice : slices) {
    std::vector<double>& vols = surface.slices.emplace_back(slice.shape).vols;
    for (std::size_t j = 0; j < vols.size(); ++j) vols[j] = std::exp(slice.log_vols[j]);
  }
  return surface;
}

class SurfaceFitter {
 public:
  /// There must be at least one slice.
  SurfaceFitter(Underlying underlying, std::vector<OpenSlice> slices, const FitSettings& settings)
      : underlying_(std::move(underlying)),
        slices_(std::move(slices)),
        settings_(settings),
        mesh_(mesh_for(slices_)),
        solver_(mesh_, coarse.steps) {
    for (OpenSlice& slice : slices_) {
      const Knots knots = knots_of(slice.shape);
      for (const double x : mesh_.places()) slice.basis.push_back(knots.basis(knots.position(x)));
    }
  }

  [[nodiscard]] VolSurface surface() const { return surface_of(underlying_, slices_); }
  [[nodiscard]] const std::vector<OpenSlice>& slices() const { return slices_; }

  void fit_mids(double looseness = 1) { sweep("smiles", 1, {.push = 0, .looseness = looseness}); }

  /// Fitting an expiry together with the next leaves room for the next one where their spreads overlap.
  void fit_bands() {
    constexpr Loss firm{.push = 20};  // a stiffer penalty stalls the search
    sweep("bids and asks", 2, firm);
  }

  /// Measures the defects against a finer mesh, and returns that mesh's smiles.
  std::vector<Smile> measure_defects(const Fineness& finer) {
    std::vector<Smile> smiles = slice_smiles(surface(), finer);
    Array<double> values = solver_.today();
    for (std::size_t k = 0; k < slices_.size(); ++k) {
      slices_[k].advance(solver_, values, slices_[k].log_vols);
      const Smile& smile = smiles[k];
      for (Target& target : slices_[k].targets) {
        const double rough = Reading(mesh_.places(), mesh_.middle(), target.place).of([&](std::size_t i) {
          return log_of_node(values, i);
        });
        const bool is_in_table = target.place > smile.log_strikes.front() && target.place < smile.log_strikes.back();
        target.defect = is_in_table ? std::clamp(log_value_at(smile, target.place) - rough, -1.0, 1.0) : 0;
      }
    }
    return smiles;
  }

  /// Measures the defects, and marks the stale quotes.
  void review() {
    const std::vector<Smile> smiles = measure_defects(fine);
    for (std::size_t k = 0; k < slices_.size(); ++k) {
      Array<double> misses;
      for (const Target& target : slices_[k].targets) {
        if (!target.is_cap) misses.push_back(std::abs(target.miss(log_value_at(smiles[k], target.place))));
      }
      const double limit = stale_miss * std::max(median_of(misses), 1.0);
      const double* miss = misses.data();
      for (Target& target : slices_[k].targets) target.is_stale = !target.is_cap && *miss++ > limit;
    }
  }

  /// Restates the quotes under other forwards and premiums. The slices, and what the last review found, are kept.
  void retarget(Underlying underlying, Span<const ListedExpiry> expiries) {
    underlying_ = std::move(underlying);
    const PureProcess process(underlying_, slices_.back().shape.until);
    for (OpenSlice& slice : slices_) {
      Array<Target> targets = targets_of(expiries[slice.expiry], process);
      if (!has_mid(targets)) continue;
      Array<Target>& earlier = slice.targets;
      sort_by(earlier, [](const Target& target) { return target.row; });
      for (Target& target : targets) {
        const Target* const same =
            std::partition_point(earlier.begin(), earlier.end(), [&](const Target& t) { return t.row < target.row; });
        if (same == earlier.end() || same->row != target.row) continue;
        target.is_stale = same->is_stale;
        target.defect = same->defect;
      }
      slice.targets = std::move(targets);
    }
    rank_quotes(slices_);
  }

 private:
  static constexpr Fineness coarse{24, 8}, fine{256, 32};

  static StrikeMesh mesh_for(const std::vector<OpenSlice>& slices) {
    double width = max_amount;
    double reach = 0;
    for (const OpenSlice& slice : slices) {
      width = std::min(width, slice.shape.width);
      // A refit's knots may be those of a much later expiry. Its targets span some eight deviations.
      if (slice.is_refit) width = std::min(width, (slice.targets.back().place - slice.targets.front().place) / 8);
      reach = std::max({reach, -slice.targets.front().place, slice.targets.back().place, 2 * slice.shape.width});
    }
    return {width, std::min(4 * reach, farthest_log_strike), coarse.nodes};
  }

  void sweep(std::string_view stage, std::size_t window, const Loss& loss) {
    Array<double> values = solver_.today();
    for (std::size_t k = 0; k < slices_.size(); ++k) {
      if (k == 0 || k + window <= slices_.size())
        WindowFit(mesh_, solver_, values, {&slices_[k], std::min(window, slices_.size() - k)}, loss).run();
      slices_[k].advance(solver_, values, slices_[k].log_vols);
      if (settings_.progress) settings_.progress(stage, k + 1, slices_.size());
    }
  }

  Underlying underlying_;
  std::vector<OpenSlice> slices_;
  const FitSettings& settings_;
  StrikeMesh mesh_;
  DupireSolver solver_;
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting
