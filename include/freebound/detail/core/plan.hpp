#pragma once

// What a method offers the refinement: a Plan solves one contract at any level of detail.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#include "freebound/detail/core/bump.hpp"
#include "freebound/detail/core/tuned_constants.hpp"
#include "freebound/results/price.hpp"
#include "freebound/results/solution.hpp"
#include "freebound/results/solution_nd.hpp"

namespace freebound::FREEBOUND_DETAIL {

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
  /// Describes the samples' sensitivities after vega and rho, and must last as long as the plan. Any that it leaves out
  /// are taken to be bumped, like those two.
  Span<const SensitivityKind> further_sensitivities{};
};

/// Thrown by a solve whose iterations have taken more than its spare work.
struct OutOfWork {};

/// One method's way to solve one contract, at any level of detail.
class Plan {
 public:
  virtual ~Plan() = default;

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
  /// Whether the plan is so fast that the problem's cheap bounds would be a good part of its cost.
  [[nodiscard]] virtual bool checks_own_bounds() const { return false; }

  /// The whole solution at one level, for a model of one state, and for a model of several.
  [[nodiscard]] virtual SolutionParts solution(std::size_t /*level*/, Keep /*keep*/) const { unsupported(no_solution); }
  [[nodiscard]] virtual SolutionPartsNd solution_nd(std::size_t /*level*/) const { unsupported(no_solution); }

 private:
  static constexpr std::string_view no_solution = "this method gives a price, but no whole solution";
};

/// Solves many plans of one kind at once, each in its own SIMD lane.
class LaneSolver {
 public:
  virtual ~LaneSolver() = default;
  /// A number that is close for plans which waste little work when they are solved together.
  [[nodiscard]] virtual std::size_t order(const Plan& plan) const = 0;
  /// Takes all the plans through one level.
  virtual void sample_all(Span<Plan* const> plans, std::size_t level, double spare_work, Span<Sample> samples) = 0;
};

/// The work of a level that does not exist.
inline constexpr double unaffordable = 1e300;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// What rounding can do to a formula whose terms are about as large as `size`.
inline double rounding_error(double size) { return 8 * epsilon * size; }

}  // namespace freebound::FREEBOUND_DETAIL
