#pragma once

// Finds E[v | X] under stochastic local volatility on one mesh, by the forward equation for the joint probabilities of
// the pure process X and the variance v. The leverage depends on that very expectation, so each step is taken twice:
// first with the expectation at its start, and then with the mean of that and the result.
//
// The steps are the transposes of the pricing grid's, so that on the mesh X has the surface's distribution, whatever
// the error in v. That follows M. Wyns and K. J. in 't Hout, "An adjoint method for the exact calibration of stochastic
// local volatility models", arXiv:1609.00232. It needs no condition at v = 0, and so holds where Feller's condition
// fails.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/grids/splitting/plane_density.hpp"
#include "freebound/detail/pde/heston_lines.hpp"
#include "freebound/models/stochastic_local_vol.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// The meshes of every level, each of which halves the cells and the time steps of the one before.
class LeverageMeshes {
 public:
  std::array<pde::Axis, 2> axes;  ///< of X and of v

  LeverageMeshes(const LocalSurface& surface, const StochasticVariance& variance, double horizon) {
    double total_variance = 0;
    for (const LocalSurface::Slice& slice : surface.slices()) {
      const double from = ends_.back();
      if (from >= horizon * (1 - same_date)) break;
      total_variance += std::exp(2 * slice.log_vol_at(0)) * (ends_.push_back(std::min(slice.until, horizon)) - from);
    }
    ends_.back() = horizon;
    const double deviation = std::sqrt(total_variance);
    // A skew makes the lower tail far the longer. The nodes crowd within the spread of a fortnight.
    const double width = deviation * std::sqrt(std::min(1 / (26 * horizon), 0.25));
    axes[0] = {.start = 1,
               .range = {std::exp(-std::min(16 * deviation, 14.0)), std::exp(std::min(7 * deviation, 8.0))},
               .foci = {{1, width}},
               .pins = {1}};
    // The mesh is in sqrt(v). Where the spot has risen, the variance may be tiny and the leverage large.
    const double start = std::sqrt(variance.v0);
    const double typical = std::max(start, std::sqrt(variance.mean_at(horizon)));
    axes[1] = {.metric = {1},
               .start = variance.v0,
               .range = {0, 1.5 * typical + 3 * variance.xi * std::sqrt(variance.reversion_time(horizon))},
               .ends = {pde::End::reflecting, pde::End::far_field},
               .foci = {{start * (1 - std::min(variance.xi / typical, 1.0) / 2), (start + typical) / 4}},
               .pins = {start},
               .is_squared = true};
  }

  /// The times at which the surface's slices end, after a first that is today.
  [[nodiscard]] const Array<double>& ends() const { return ends_; }

  [[nodiscard]] grid::Mesher mesher(std::size_t axis) const {
    return {axes.at(axis), {.map = &grid::map_of<LogSpot>}, axis == 0 ? first_cells : first_variance_cells, 1};
  }

  /// Returns the times of a level, from today. Within each slice they are evenly spaced in the square root of time.
  [[nodiscard]] Array<double> times(std::size_t level) const {
    const double steps_a_root = first_steps / std::sqrt(std::min(ends_.back(), 1.0));
    Array<double> all{0};
    for (std::size_t k = 1; k < ends_.size(); ++k) {
      const double from = std::sqrt(ends_[k - 1]);
      const double to = std::sqrt(ends_[k]);
      const std::size_t steps = static_cast<std::size_t>(std::ceil(steps_a_root * (to - from))) << level;
      for (std::size_t j = 1; j < steps; ++j)
        all.push_back(square(std::lerp(from, to, static_cast<double>(j) / static_cast<double>(steps))));
      all.push_back(ends_[k]);
    }
    return all;
  }

 private:
  // With these, the third level meets two basis points for most equity surfaces.
  static constexpr int first_cells = 128, first_variance_cells = 16;
  static constexpr double first_steps = 48;  // in the first year, or up to an earlier horizon

  Array<double> ends_{0};
};

/// The results on one level's mesh.
class LeverageMarch {
 public:
  /// The logarithm of sqrt(E[v | X]) at each node of X, at one time.
  struct Found {
    Array<double> log_vols;
    std::size_t first, last;  ///< Outside these nodes there are too few paths, and the values at them are repeated.
  };

  Array<double> times;
  Array<double> xs;          ///< ln X at the nodes
  std::vector<Found> found;  ///< at each time

  LeverageMarch(const LeverageMeshes& meshes, const LocalSurface& surface, const StochasticVariance& variance,
                std::size_t level)
      : times(meshes.times(level)) {
    std::array<Array<double>, 2> places;
    for (std::size_t k = 0; k < 2; ++k) {
      meshes.mesher(k).fill(level, places.at(k), mesh_.states.at(k));
      differences_.at(k) = {meshes.axes.at(k), places.at(k), mesh_.states.at(k), {}};
    }
    xs = places[0];
    stencils_.shape = mesh_.shape = Shape<2>({xs.size(), places[1].size()});
    pde::set_heston_lines(variance, {}, mesh_, coefficients_);
    run(surface, variance.v0);
  }

  [[nodiscard]] const Array<double>& pure_spots() const { return mesh_.states[0]; }
  [[nodiscard]] const splitting::AxisDifferences<2>& differences() const { return differences_[0]; }

 private:
  void run(const LocalSurface& surface, double v0) {
    splitting::PlaneDensity density(stencils_, AnySplittingScheme(ModifiedCraigSneyd{}), nullptr);
    const std::size_t spot = find_cell(mesh_.states[0], 1);
    // Today's variance is a node unless it is very near zero, and is then shared between two.
    const Array<double>& vs = mesh_.states[1];
    const std::size_t cell = find_cell(vs, v0);
    const double share = (v0 - vs[cell]) / (vs[cell + 1] - vs[cell]);
    density.weights[spot * mesh_.shape.stride[0] + cell] = 1 - share;
    density.weights[spot * mesh_.shape.stride[0] + cell + 1] = share;
    found.push_back({Array<double>(xs.size(), std::log(v0) / 2), spot, spot});
    Array<double> local(xs.size());
    const LocalSurface::Slice* slice = nullptr;
    for (std::size_t n = 1; n < times.size(); ++n) {
      poll_host();
      if (const auto* now = &surface.slice_after((times[n - 1] + times[n]) / 2); std::exchange(slice, now) != now) {
        for (std::size_t i = 0; i < xs.size(); ++i) local[i] = slice->log_vol_at(xs[i]);
      }
      const Field before = density.weights;
      Found after = found.back();
      for (int pass = 0; pass < 2; ++pass) {
        set_leverage(local, found.back(), after);
        density.follow_stencils();
        if (pass > 0) density.weights = before;
        // The first steps are each two damped ones, since the probability starts on one node.
        const bool is_damped = n <= damped_steps;
        const grid::Tick tick{.stage = {.explicit_weight = is_damped ? 0.0 : 1.0},
                              .span = (times[n] - times[n - 1]) / (is_damped ? 2 : 1)};
        for (int part = 0; part < (is_damped ? 2 : 1); ++part) density.advance(tick, nullptr);
        after = conditional_of(density.weights);
        smooth(after.log_vols, local, times[n] - times[n - 1]);
      }
      found.push_back(std::move(after));
    }
  }

  void set_leverage(const Array<double>& log_local_vols, const Found& before, const Found& after) {
    Array<double>& leverage = coefficients_.vol_shape = log_local_vols;
    for (std::size_t i = 0; i < leverage.size(); ++i) leverage[i] -= (before.log_vols[i] + after.log_vols[i]) / 2;
    transform_on_lanes(leverage, [](const NarrowPack& log_leverage) { return exp(log_leverage); });
    splitting::form_stencils(differences_, coefficients_, 0, stencils_);
  }

  /// A ripple in the leverage makes one in the probabilities, which a long ADI step overshoots, and so the ripple would
  /// grow. This removes those that are shorter than X diffuses in a step. With T an implicit step of diffusion, it
  /// applies 2 T - T^2, whose error falls with the square of the step, as the scheme's own does.
  void smooth(Array<double>& values, const Array<double>& log_local_vols, double step) const {
    constexpr double smoothing_share = 0.5;  // of the step, in T; 0.25 was enough in trials, and 1 cost accuracy
    Array<Pivot<double>> pivots(xs.size());
    factorise<Sweep::upward>(Span<Pivot<double>>(pivots), [&](std::size_t i) {
      return -smoothing_share * step * differences_[0].row(i, {.variance = std::exp(2 * log_local_vols[i])});
    });
    const auto diffuse = [&](Array<double>& some) {
      solve_in_place<Sweep::upward, double>(Span<const Pivot<double>>(pivots), some.data(), 1);
    };
    diffuse(values);
    Array<double> twice = values;
    diffuse(twice);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += values[i] - twice[i];
  }

  /// Goes outwards from the most likely node, for as long as the probabilities can be trusted. Central differences
  /// leave ripples of either sign in the far tails.
  [[nodiscard]] Found conditional_of(const Field& probabilities) const {
    Array<double> vs = mesh_.states[1];
    vs.resize(mesh_.shape.row_length);
    Array<double> masses(xs.size());
    Array<double> ripples(xs.size());
    Found result{Array<double>(xs.size()), 0, 0};
    for (std::size_t i = 0; i < xs.size(); ++i) {
      NarrowPack mass = 0.0;
      NarrowPack moment = 0.0;
      NarrowPack gross_moment = 0.0;
      for (std::size_t j = 0; j < vs.size(); j += register_width) {
        const NarrowPack probability = probabilities.pack(i * mesh_.shape.stride[0] + j);
        mass += probability;
        moment += probability * load<NarrowPack>(&vs[j]);
        gross_moment += abs(probability) * load<NarrowPack>(&vs[j]);
      }
      masses[i] = sum_lanes(mass);
      ripples[i] = sum_lanes(gross_moment) / sum_lanes(moment);
      result.log_vols[i] = sum_lanes(moment) / masses[i];
    }
    const auto is_sound = [&](std::size_t i) {
      return i > 0 && i + 1 < xs.size() && masses[i] > least_density * (xs[i + 1] - xs[i - 1]) && ripples[i] > 0 &&
             ripples[i] < most_ripple;
    };
    result.first = result.last =
        static_cast<std::size_t>(std::max_element(masses.begin() + 1, masses.end() - 1) - masses.begin());
    if (!(result.log_vols[result.first] > 0) || !is_finite(result.log_vols[result.first]))
      give_up("the forward equation for the leverage broke down; xi or rho may be too extreme for this surface");
    while (is_sound(result.first - 1)) --result.first;
    while (is_sound(result.last + 1)) ++result.last;
    for (std::size_t i = 0; i < xs.size(); ++i) masses[i] = result.log_vols[std::clamp(i, result.first, result.last)];
    transform_on_lanes(result.log_vols = masses,
                       [](const NarrowPack& mean) { return 0.5 * log(max(mean, square(least_slice_vol))); });
    return result;
  }

  static constexpr std::size_t damped_steps = 2;
  static constexpr double least_density = 1e-6;  // of ln X
  static constexpr double most_ripple = 3;       // the sum of the sizes of a node's terms in E[v], over their sum

  pde::MeshNd<2> mesh_;
  std::array<splitting::AxisDifferences<2>, 2> differences_;
  pde::CoefficientsNd<2> coefficients_;
  splitting::SplitStencils<2> stencils_;
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting
