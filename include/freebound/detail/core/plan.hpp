#pragma once

// What a method offers the refinement: a Plan solves one contract at any level of detail.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#include "freebound/detail/core/tuned_constants.hpp"
#include "freebound/results/price.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The result of one solve.
struct Sample {
  double value = 0;
  double delta = 0, gamma = 0, theta = 0;  ///< may be left out unless Greeks are wanted
  double vega = 0, rho = 0;
  double boundary = unset;
  double unseen_error = 0;  ///< the error that comparing levels does not show
  double error_floor = 0;   ///< the part of it that no finer level removes: the edges' and rounding
  double smooth_radius = std::numeric_limits<double>::max();  ///< how far the spot can move before gamma jumps
  double unforeseen_work = 0;                                 ///< what its iterations took beyond the plan's figure
  bool has_lost_boundary = false;  ///< the unseen error allows for it, but a fixed size has no other sign

  void add_error_floor(double more) {
    unseen_error += more;
    error_floor += more;
  }
};

inline constexpr std::array converging_fields{&Sample::value, &Sample::delta, &Sample::gamma,
                                              &Sample::theta, &Sample::vega,  &Sample::rho};

/// What a price is sure to lie between.
struct Bounds {
  double low = -std::numeric_limits<double>::max(), high = std::numeric_limits<double>::max();

  /// A bound of the other's that is not a number says nothing.
  [[nodiscard]] Bounds within(const Bounds& other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  [[nodiscard]] double nearest(double value) const { return std::max(std::min(value, high), low); }
};

/// How a plan's error behaves from one level to the next.
struct Convergence {
  enum Kind {
    unchecked,  ///< one level, of a size that the caller chose
    exact,      ///< one level, whose unseen error is its error
    spectral,   ///< each level gains digits, and its unseen error covers the rest
    algebraic,  ///< each level divides the error by `ratio`, so Richardson extrapolation applies
  };
  Kind kind = algebraic;
  double ratio = 4;
  /// The share of the leading error term that jumps about between levels, as where a boundary falls between nodes.
  double roughness = tuned::smooth_roughness;
  /// A further reason to doubt that share of the term: the levels may not yet have come to fall regularly.
  double early_roughness = 0;
  /// The share of its last change that an extrapolated value may still be off.
  double change_share = 1;
  /// A move of the spot over which the error changes. Errors in delta and gamma then reveal a chance agreement in
  /// value.
  double length_scale = 0;
  /// The first estimate has the fewest levels to go by, and may compare them over so many times that move.
  double first_probe_factor = 1;
  Bounds bounds{};
  /// The first level that resolves the problem's finest feature. Those before it may agree, and prove nothing.
  std::size_t first_level = 0;
  /// How many algebraic levels, from that one on, it takes to estimate the error.
  std::size_t least_levels = tuned::least_levels;
  /// Its first level alone is close enough to steer a search.
  bool has_close_first_level = false;
  /// What really runs, where the method's own name would not say.
  std::string_view method{};
};

/// Thrown by a solve whose iterations have taken more than its spare work.
struct OutOfWork {};

/// One method's way to solve one contract, at any level of detail.
class Plan {
 public:
  [[nodiscard]] virtual Convergence convergence() const = 0;
  /// Foresees the work of sample(level), in updates of a grid node.
  [[nodiscard]] virtual double work(std::size_t level) const = 0;
  virtual Sample sample(std::size_t level, double spare_work) = 0;

  /// Starts afresh, on levels that take up to `work_ratio` times as much. False if that would gain too little.
  virtual bool start_finer(double /*work_ratio*/) { return false; }
  /// Starts afresh, with half the cells along each axis. False if it has too few for that.
  virtual bool start_coarser() { return false; }
  /// Why a level's work is `unaffordable`, as words that follow "the least error".
  [[nodiscard]] virtual std::string ceiling() const { return "at this method's finest size"; }
  /// Adds the Greeks of each of several assets.
  virtual void complete(Outcome& /*outcome*/) const {}

 protected:
  ~Plan() = default;
};

/// Solves many plans of one kind at once, where that kind specialises it:
///   static std::size_t order(plan)   is close for plans that should share a pack, and
///   sample_all(plans, level, spare_work, samples)   takes them all through one level.
template <class P>
class OnLanes;

/// A small change in the model. Solving again on the same mesh and taking the difference gives vega or rho free of the
/// mesh's own error.
struct Bump {
  double vol = 0, rate = 0;
};

/// Small enough that a one-sided difference is good to six digits, large enough to stand clear of rounding.
inline constexpr double bump_size = 2e-7;
using Bumps = std::array<Bump, 2>;
inline constexpr Bumps bumps{{{.vol = bump_size}, {.rate = bump_size}}};

/// How many of the bumps are needed.
constexpr std::size_t bump_count(Wanted wanted) {
  return wanted == Wanted::greeks ? 2 : (wanted == Wanted::vega ? 1 : 0);
}

/// How many solves a sample takes.
constexpr double solve_count(Wanted wanted) { return static_cast<double>(1 + bump_count(wanted)); }

inline void set_sensitivity(Sample& sample, const Bump& bump, const Sample& bumped) {
  (bump.vol != 0 ? sample.vega : sample.rho) = (bumped.value - sample.value) / (bump.vol + bump.rate);
  sample.unforeseen_work += bumped.unforeseen_work;
}

/// solve(Bump{}), with vega and rho from further solves if they are wanted.
template <std::invocable<Bump> Solve>
Sample sample_with_bumps(Wanted wanted, Solve&& solve, const Bumps& sizes = bumps) {
  Sample sample = solve(Bump{});
  for (std::size_t which = 0; which < bump_count(wanted); ++which)
    set_sensitivity(sample, sizes[which], solve(sizes[which]));
  return sample;
}

/// The work of a level that does not exist.
inline constexpr double unaffordable = 1e300;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// What rounding can do to a formula whose terms are about as large as `size`.
inline double rounding_error(double size) { return 8 * epsilon * size; }

/// A path that ends on a kink or jump has no theta, and no vega unless the option has expired.
template <class Result>
void mark_ending_on_a_kink(Result& result, double expiry) {
  result.theta = unset;
  result.vega = expiry > 0 ? unset : 0;
}

}  // namespace freebound::FREEBOUND_DETAIL
