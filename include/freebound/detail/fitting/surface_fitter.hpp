#pragma once

// Fits a local volatility surface one slice at a time, in order of expiry. A slice is the local volatility from one
// expiry to the next. A first pass fits the mids, and a second pushes the prices inside the bids and asks. Both solve
// Dupire's equation on a coarse mesh. Between the passes that mesh's errors (the "defects") are measured against a fine
// mesh, so that the second pass can correct for them, and stale quotes are dropped.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/fitting/slice_fit.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// A quote is stale if the fit misses it by more than this many half-spreads, and by more than this many times the
/// median miss of its expiry.
inline constexpr double stale_miss = 4;

class SurfaceFitter {
 public:
  SurfaceFitter(Underlying underlying, std::vector<OpenSlice> slices, const FitSettings& settings)
      : underlying_(std::move(underlying)),
        slices_(std::move(slices)),
        settings_(settings),
        mesh_(mesh_for(slices_)),
        solver_(mesh_, coarse.steps) {
    for (OpenSlice& slice : slices_) {
      const Knots knots = knots_of(slice.shape);
      for (const double x : mesh_.places()) slice.basis.push_back(knots.basis(knots.position(x)));
      for (const double vol : slice.shape.vols) slice.log_vols.push_back(std::log(vol));
    }
  }

  /// Returns the fitted surface, and calls set_aside(row) for each stale quote.
  VolSurface fit(FunctionRef<void(std::size_t)> set_aside) {
    // Fitting an expiry together with the next leaves room for the next one where their spreads overlap.
    constexpr std::size_t window = 2;
    constexpr Loss firm{.push = 20};  // a stiffer penalty stalls the search
    sweep("smiles", 1, {.push = 0});
    measure_defects();
    drop_stale(set_aside);
    sweep("bids and asks", window, firm);
    return surface();
  }

 private:
  static constexpr Fineness coarse{24, 8}, fine{256, 32};

  static StrikeMesh mesh_for(const std::vector<OpenSlice>& slices) {
    double width = max_amount;
    double reach = 0;
    for (const OpenSlice& slice : slices) {
      width = std::min(width, slice.shape.width);
      reach = std::max({reach, -slice.targets.front().place, slice.targets.back().place, 2 * slice.shape.width});
    }
    return {width, std::min(4 * reach, farthest_log_strike), coarse.nodes};
  }

  [[nodiscard]] VolSurface surface() const {
    VolSurface result{underlying_};
    for (const OpenSlice& slice : slices_) {
      std::vector<double>& vols = result.slices.emplace_back(slice.shape).vols;
      for (std::size_t j = 0; j < vols.size(); ++j) vols[j] = std::exp(slice.log_vols[j]);
    }
    return result;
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

  void measure_defects() {
    smiles_ = slice_smiles(surface(), fine);
    Array<double> values = solver_.today();
    for (std::size_t k = 0; k < slices_.size(); ++k) {
      slices_[k].advance(solver_, values, slices_[k].log_vols);
      const Smile& smile = smiles_[k];
      for (Target& target : slices_[k].targets) {
        const double rough = Reading(mesh_.places(), mesh_.middle(), target.place).of([&](std::size_t i) {
          return log_of_node(values, i);
        });
        const bool is_in_table = target.place > smile.log_strikes.front() && target.place < smile.log_strikes.back();
        target.defect = is_in_table ? std::clamp(log_value_at(smile, target.place) - rough, -1.0, 1.0) : 0;
      }
    }
  }

  void drop_stale(FunctionRef<void(std::size_t)> set_aside) {
    for (std::size_t k = 0; k < slices_.size(); ++k) {
      const auto miss = [&](const Target& target) { return target.miss(log_value_at(smiles_[k], target.place)); };
      Array<double> misses;
      for (const Target& target : slices_[k].targets) {
        if (!target.is_cap) misses.push_back(std::abs(miss(target)));
      }
      const double limit = stale_miss * std::max(median_of(misses), 1.0);
      slices_[k].targets.erase_if([&](const Target& target) {
        const bool is_stale = !target.is_cap && std::abs(miss(target)) > limit;
        if (is_stale) set_aside(target.row);
        return is_stale;
      });
    }
  }

  Underlying underlying_;
  std::vector<OpenSlice> slices_;
  const FitSettings& settings_;
  StrikeMesh mesh_;
  DupireSolver solver_;
  std::vector<Smile> smiles_;  // each slice's smile when the defects were measured
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting
