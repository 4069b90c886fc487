#pragma once

// The meshes of front fixing and front tracking under constant coefficients, for FrontSolver. Both keep a node on the
// exercise boundary b of a put with a strike of one, in x = ln S. Each lays out the nodes for a trial b, and supplies
// the terms of the time derivative at them.
//
// For front fixing, see B. F. Nielsen, O. Skavhaug and A. Tveito, "Penalty and front-fixing methods for the numerical
// solution of American option problems", Journal of Computational Finance 5, 2002, 69-97. For front tracking, see J.
// Toivanen, "A high-order front-tracking finite difference method for pricing American options under jump-diffusion
// models", Journal of Computational Finance 13(3), 2010, 61-79.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/line/mesh.hpp"
#include "freebound/detail/integral/unit_put.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/fd/schemes/bdf.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The early-exercise premium (the American value less the European) at one time. The first node is the boundary.
struct FrontLayer {
  Array<double> nodes, values;
  double tau = 0;  ///< the time to expiry
};

/// The payoff less the European value at x, tau before expiry, with its slope in x.
inline Taylor premium_if_exercised(const UnitPut<double>& put, double x, double tau) {
  const double deviation = put.vol * std::sqrt(tau);
  const double d2 = (x + put.drift() * tau) / deviation;
  // This is 1 - e^(-rate tau) N(-d), arranged to avoid cancellation.
  const auto shortfall = [&](double rate, double d) {
    return std::exp(-rate * tau) * normal_cdf(d) - std::expm1(-rate * tau);
  };
  const double slope = -std::exp(x) * shortfall(put.yield, d2 + deviation);
  return {shortfall(put.rate, d2) + slope, slope};
}

/// The terms of one implicit solve for the premium u, at the nodes of the new layer:
///
///   u - history = implicit_weight L u + travel u_x
///
/// L is the Black-Scholes operator, `history` comes from the earlier layers, and `travel` from the motion of the nodes.
struct FrontStage {
  Array<double> history, travel;
};

/// Returns how far above the boundary, in x, the premium is significant at a time tau before expiry. It spreads by
/// diffusion and drift, but never further than the perpetual put's value, which decays like S^-power.
inline double premium_width(const UnitPut<double>& put, double tau) {
  const double spread = 8 * put.vol * std::sqrt(tau) + std::max(-put.drift(), 0.0) * tau;
  return spread / std::hypot(1.0, spread * put.power() / 30);
}

/// Front fixing by Landau's transform: the nodes stay at fixed fractions of the way from the boundary to the premium's
/// far end. Both ends move like sqrt(tau), so the premium is resolved from the first step on. The nodes' motion gives
/// the usual extra drift B'/B.
class FixedFront {
 public:
  static constexpr double roughness = tuned::front_fixing_roughness;

  /// The mesh is made for `put`, which may differ by a bump from the put that is solved on it.
  FixedFront(const UnitPut<double>& put, const UnitPut<double>& /*solved*/, std::size_t cells, std::size_t level)
      : put_(put) {
    constexpr double crowded_share = 0.15;
    grid::Mesh({.low = 0, .high = 1, .exact_low = true, .exact_high = true, .foci = {{0, crowded_share}}}, cells)
        .fill(level, shares_);
  }

  [[nodiscard]] FrontLayer first_layer(double boundary) const {
    return {Array<double>(shares_.size(), boundary), Array<double>(shares_.size(), 0.0)};
  }

  void lay_out(double boundary, const grid::Tick& tick, const FrontLayer& current, const FrontLayer& previous,
               FrontLayer& next, FrontStage& stage) const {
    const double width = premium_width(put_, next.tau);
    // The nodes move smoothly in sqrt(tau), not in tau, so their speed is found by differences in sqrt(tau).
    const double root_step = std::sqrt(next.tau) - std::sqrt(current.tau);
    const double root_step_before = std::sqrt(current.tau) - std::sqrt(previous.tau);
    const Stage motion = backward_difference(root_step_before > 0 ? root_step / root_step_before : 0, root_step);
    const double scale = tick.stage.implicit_weight / (2 * std::sqrt(next.tau) * motion.implicit_weight);
    for (auto* array : {&next.nodes, &stage.history, &stage.travel}) array->resize(shares_.size());
    for (std::size_t i = 0; i < shares_.size(); ++i) {
      next.nodes[i] = boundary + width * shares_[i];
      stage.history[i] = tick.stage.current * current.values[i] + tick.stage.previous * previous.values[i];
      stage.travel[i] =
          scale * (next.nodes[i] - motion.current * current.nodes[i] - motion.previous * previous.nodes[i]);
    }
  }

 private:
  UnitPut<double> put_;
  Array<double> shares_;
};

/// Front tracking: one extra node, the marker, follows the boundary between the nodes of a fixed mesh, and its
/// neighbour has an uneven stencil. A node that has just left the exercise region takes the payoff as its earlier
/// value. Extending the value smoothly to it instead would give false roots for the boundary.
class TrackedFront {
 public:
  static constexpr double roughness = tuned::front_tracking_roughness;

  /// The mesh is made for `put`, which may differ by a bump from the put that is `solved` on it.
  TrackedFront(const UnitPut<double>& put, const UnitPut<double>& solved, std::size_t cells, std::size_t level)
      : solved_(solved) {
    const double start = std::log(put.start());
    const double deviation = put.vol * std::sqrt(put.expiry);
    const double width = std::min(deviation, 2 / put.power());
    const double fall = std::min(put.deepest(), 7 * deviation + square(deviation) / 2);
    const pde::Focus focus{start - std::min(fall / 2, put.yield > put.rate ? deviation / 2 : 1.5 * deviation), width};
    grid::Mesh({.low = start - fall, .high = start + premium_width(put, put.expiry), .foci = {focus}}, cells)
        .fill(level, mesh_);
  }

  [[nodiscard]] FrontLayer first_layer(double boundary) const {
    FrontLayer layer;
    place(boundary, layer.nodes);
    layer.values.resize(layer.nodes.size());
    return layer;
  }

  void lay_out(double boundary, const grid::Tick& tick, const FrontLayer& current, const FrontLayer& previous,
               FrontLayer& next, FrontStage& stage) const {
    place(boundary, next.nodes);
    stage.history.assign(next.nodes.size(), 0.0);
    stage.travel.assign(next.nodes.size(), 0.0);
    for (const auto& [layer, weight] :
         {std::pair(&current, tick.stage.current), std::pair(&previous, tick.stage.previous)}) {
      for (std::size_t i = 1; i < next.nodes.size(); ++i) {
        const std::size_t from_top = next.nodes.size() - i;
        stage.history[i] += weight * (from_top < layer->nodes.size() ? layer->values[layer->nodes.size() - from_top]
                                                                     : exercised(*layer, next.nodes[i]));
      }
    }
  }

 private:
  [[nodiscard]] double exercised(const FrontLayer& layer, double x) const {
    return layer.tau > 0 ? premium_if_exercised(solved_, x, layer.tau).value : 0;
  }

  void place(double boundary, Array<double>& nodes) const {
    constexpr double closest = 1e-6;  // in cells; with a nearer node the slope would be lost in rounding
    const std::size_t cell = std::min(find_cell(mesh_, boundary), mesh_.size() - 6);
    const bool crowded = mesh_[cell + 1] - boundary < closest * (mesh_[cell + 1] - mesh_[cell]);
    nodes.assign(mesh_.begin() + static_cast<std::ptrdiff_t>(crowded ? cell + 1 : cell), mesh_.end());
    nodes.front() = boundary;
  }

  UnitPut<double> solved_;
  Array<double> mesh_;
};

}  // namespace freebound::FREEBOUND_DETAIL
