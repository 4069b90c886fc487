#pragma once

// Solves Dupire's forward equation, which gives the European prices of all strikes under a local volatility. The
// underlying is the pure process X: the spot over its forward, both net of the cash dividends to come. The time value u
// of an option on X struck at k = e^x follows
//
//   u_t = vol(x)^2 / 2  k^2 (u + max(1 - k, 0))_kk,   u = 0 today.
//
// Differences are taken in k, so the values at the nodes are the prices under a martingale that jumps between the
// nodes.

#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/tridiagonal.hpp"
#include "freebound/models/vol_surface.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// This is added to every value and derivative, to keep their tails from becoming subnormal numbers.
inline constexpr double tail_floor = 1e-200;

/// How finely the equation is solved.
struct Fineness {
  double nodes;  ///< the number of nodes for each factor of e in the distance from the forward
  double steps;  ///< the number of steps for each factor of e in time
};

/// The mesh of log strikes x = width sinh(j / nodes), with the forward at the middle node.
class StrikeMesh {
 public:
  StrikeMesh(double width, double reach, double nodes)
      : middle_(static_cast<std::size_t>(std::ceil(nodes * std::asinh(reach / width)))),
        places_(2 * middle_ + 1),
        bends_(size()) {
    for (std::size_t j = 0; j <= middle_; ++j) {
      places_[middle_ + j] = width * std::sinh(static_cast<double>(j) / nodes);
      places_[middle_ - j] = -places_[middle_ + j];
    }
    for (std::size_t i = 1; i + 1 < size(); ++i)
      bends_[i] =
          0.5 * second_derivative(-std::expm1(places_[i - 1] - places_[i]), std::expm1(places_[i + 1] - places_[i]));
  }

  [[nodiscard]] std::size_t size() const { return places_.size(); }
  [[nodiscard]] std::size_t middle() const { return middle_; }
  [[nodiscard]] const Array<double>& places() const { return places_; }
  /// The stencil of k^2 / 2 d2/dk2 at a node. It is zero at the two ends.
  [[nodiscard]] const Stencil<double>& bend(std::size_t node) const { return bends_[node]; }

 private:
  std::size_t middle_;
  Array<double> places_;
  Array<Stencil<double>> bends_;
};

/// The weights that interpolate ln u between the nodes, by a cubic whose stencil does not cross the kink at the
/// forward.
struct Reading {
  static constexpr std::size_t count = 4;
  std::size_t first;
  std::array<double, count> weights{};

  Reading(Span<const double> places, std::size_t middle, double x)
      : first(stencil_start(find_cell(places, x), count, x < 0 ? 0 : middle, x < 0 ? middle + 1 : places.size())) {
    for (std::size_t j = 0; j < count; ++j) weights[j] = lagrange_weight(places.subspan(first, count), j, x);
  }

  template <std::invocable<std::size_t> AtNode>
  [[nodiscard]] auto of(const AtNode& at_node) const {
    auto sum = weights[0] * at_node(first);
    for (std::size_t j = 1; j < count; ++j) sum += weights[j] * at_node(first + j);
    return sum;
  }
};

/// The derivatives of u and of ln vol at each node, with respect to several parameters: one in each SIMD lane.
struct Tangent {
  Array<WidePack> values, log_vols;  ///< log_vols is empty if the vols do not depend on these parameters
};

/// Advances u, and any derivatives of it, through a span of time in which the local volatility does not change.
///
/// With A the discretised operator, a step multiplies by c1 W + c2 W^2 + c3 W^3, where W = (1 - pole dt A)^-1. Among
/// the third-order approximations to e^(dt A) of that form this one has the smallest error, and it damps the kink in
/// today's prices.
class DupireSolver {
 public:
  DupireSolver(const StrikeMesh& mesh, double steps) : mesh_(mesh), steps_(steps), pivots_(mesh.size()) {}

  [[nodiscard]] Array<double> today() const { return {Array<double>(mesh_.size(), tail_floor)}; }

  template <std::invocable<std::size_t> LogVolAt>
  void advance(Array<double>& values, double from, double to, const LogVolAt& log_vol_at, Span<Tangent> tangents = {}) {
    const auto steps = static_cast<std::size_t>(std::max(std::ceil(steps_ * (to - from) / to), std::ceil(steps_ / 8)));
    prepare(pole * (to - from) / static_cast<double>(steps), log_vol_at);
    for (std::size_t step = 0; step < steps; ++step) {
      take_step(values, stage_, [&](std::size_t power, Array<double>& solved) {
        Array<double>& rise = rises_[power];
        if (!tangents.empty()) rise = solved;
        solved[mesh_.middle()] += source_;
        solve(solved);
        for (std::size_t i = 0; !tangents.empty() && i < solved.size(); ++i) rise[i] = 2 * (solved[i] - rise[i]);
      });
      // Since W v - v = pole dt A W v, and A goes like vol^2:  d(W v) = W (dv + 2 (W v - v) d ln vol).
      for (Tangent& tangent : tangents) {
        take_step(tangent.values, tangent_stage_, [&](std::size_t power, Array<WidePack>& solved) {
          for (std::size_t i = 0; i < tangent.log_vols.size(); ++i) solved[i] += rises_[power][i] * tangent.log_vols[i];
          solve(solved);
        });
      }
    }
  }

 private:
  static constexpr double pole = 0.15898389998867654;  // the least root of g^3 - 3 g^2 + 3 g / 2 - 1 / 6
  static constexpr double third_weight = 1 - 2 / pole + 0.5 / (pole * pole);
  static constexpr double second_weight = 1 / pole - 1 - 2 * third_weight;
  static constexpr std::array<double, 3> weights{1 - second_weight - third_weight, second_weight, third_weight};

  /// Factorises the matrix 1 - weight A.
  template <std::invocable<std::size_t> LogVolAt>
  void prepare(double weight, const LogVolAt& log_vol_at) {
    const auto row_at = [&](std::size_t i) { return -weight * std::exp(2 * log_vol_at(i)) * mesh_.bend(i); };
    factorise<Sweep::downward>(Span<Pivot<double>>(pivots_), row_at);
    source_ = row_at(mesh_.middle()).lower * std::expm1(mesh_.places()[mesh_.middle() - 1]);
  }

  template <Lanes Real>
  void solve(Array<Real>& values) const {
    solve_in_place<Sweep::downward, Real, double>(pivots_, reinterpret_cast<double*>(values.data()), lane_count<Real>);
  }

  template <Lanes Real, std::invocable<std::size_t, Array<Real>&> Apply>
  static void take_step(Array<Real>& values, Array<Real>& stage, const Apply& apply) {
    stage = values;
    values.assign(stage.size(), 0.0);
    for (std::size_t power = 0; power < weights.size(); ++power) {
      apply(power, stage);
      for (std::size_t i = 0; i < stage.size(); ++i) values[i] += weights[power] * stage[i];
    }
  }

  const StrikeMesh& mesh_;
  double steps_;
  Array<Pivot<double>> pivots_;
  double source_ = 0;  // what the payoff's kink adds at the forward
  Array<double> stage_;
  Array<WidePack> tangent_stage_;
  std::array<Array<double>, weights.size()> rises_;
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting
