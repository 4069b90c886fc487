#pragma once

// A contract and a model become a Problem: in one positive state s, which is usually the spot,
//
//     V_tau = vol^2/2 s^2 V_ss + growth s V_s - discount V + term(V),    V >= exercise value,
//
// with a new V at each of its dates.

#include <concepts>
#include <cstddef>
#include <vector>

#include "freebound/core/plan.hpp"
#include "freebound/grid/clock.hpp"
#include "freebound/grid/mesh.hpp"
#include "freebound/numerics/piecewise_cubic.hpp"

namespace freebound::detail {

struct Rates {
  double vol = 0, growth = 0, discount = 0;
  double moment = 0;  ///< whatever a local volatility needs to know of the time
  bool operator==(const Rates&) const = default;
};

/// A value, and a label of the smooth piece that it is on. The grid finds kinks and jumps where the label changes.
struct Piece {
  double value;
  std::size_t label = 0;
};

/// The bit of a label that says the holder exercises.
inline constexpr std::size_t exercised_label = 1;
inline constexpr std::size_t first_free_label = 2;

/// Where exercise can pay.
enum class Region { nowhere, low, high, anywhere };

/// What stands at an end of the mesh.
enum class Wall { none, absorbing, reflecting };

/// Edges lie this many deviations away, so that they are reached with about this chance.
inline constexpr double edge_deviations = 6.5;
inline constexpr double edge_chance = 1e-10;

/// However wide the spread, a martingale rises by the factor e^25 with a smaller chance than that.
inline constexpr double max_reach = 25;

/// A place where the solution is narrower than at the first focus, and the longest step that resolves it.
struct Feature {
  double spot, step;
};

/// What a problem asks of the mesh and the clock. Widths and steps are in ln s.
struct Layout {
  double low = 0, high = 0;
  Wall low_wall = Wall::none, high_wall = Wall::none;
  std::vector<Focus> foci{};
  std::vector<Feature> features{};
  std::vector<double> pins{};   ///< kinks and barriers, the most important first
  std::vector<double> peaks{};  ///< pins at which the holder stops without smooth pasting; missing one costs an order
  std::vector<Period> periods{};
  Region region = Region::nowhere;
  double deviation = 0;                      ///< the width of the solution's features today
  double first_step = 0;                     ///< the longest step at the first focus from which refinement can start
  double least_steps = 0;                    ///< in time, from which refinement can start
  double scale = 1;                          ///< a typical value
  double trusted_low = 0, trusted_high = 0;  ///< beyond these, results may be the edges' doing
  double edge_error = edge_chance;           ///< as a share of the scale
  double frame_drift = 0;                    ///< under jumps, the speed in ln s at which the mesh moves
  bool upwinds = true;
  bool needs_even_steps = false;
  bool needs_monotone_steps = false;

  [[nodiscard]] bool has_wall() const { return low_wall != Wall::none || high_wall != Wall::none; }
};

/// The price and Greeks of V = factor S u(s), for a state s that is a constant over the spot S.
inline Sample per_share(const Sample& u, double s, double spot, double factor) {
  return {.value = factor * spot * u.value,
          .delta = factor * (u.value - s * u.delta),
          .gamma = factor * s * s * u.gamma / spot,
          .theta = factor * spot * u.theta,
          .noise = factor * spot * u.noise,
          .lasting_noise = factor * spot * u.lasting_noise,
          .clearance = std::min(u.clearance, s) / s * spot};
}

/// The term of a problem that has none.
struct NoTerm {};

template <class P>
concept Problem = std::copy_constructible<P> &&
    requires(P problem, double s, double time, Rates rates, std::size_t period, const PiecewiseCubic after) {
  typename P::Term;
  { P::is_local } -> std::convertible_to<bool>;        // the volatility depends on s
  { P::varies_in_time } -> std::convertible_to<bool>;  // and on the time within a period
  { problem.shift } -> std::convertible_to<Shift>;
  { problem.layout(Wanted::value, true) } -> std::same_as<Layout>;  // on a mesh that moves with the drift, or not
  { problem.convergence(Layout{}) } -> std::same_as<Convergence>;
  { problem.rates(time, time) } -> std::same_as<Rates>;  // by the middle of the period, and the time itself
  { problem.vol(s, rates) } -> std::same_as<double>;
  { problem.at_expiry(s) } -> std::same_as<Piece>;
  { problem.at_end_of(period, s, after) } -> std::same_as<Piece>;
  { problem.exercise_value(s) } -> std::same_as<double>;
  { problem.wall_value(s) } -> std::same_as<double>;
  { problem.start() } -> std::same_as<double>;              // today's state
  { problem.report(Sample{}, s) } -> std::same_as<Sample>;  // from the solution in s to the price and its Greeks
};

}  // namespace freebound::detail
