#pragma once

// The interface between the pricing methods and the engine. A Plan is one method set up to solve one problem, at any of
// a sequence of ever finer resolutions called levels; for a grid, a level is one mesh. The result at one level is a
// Sample. The engine (engine/refinement.hpp) asks for successive levels, and compares their samples, until its estimate
// of the error is within the tolerance. A sample's "unseen error" is the error that such a comparison would not show.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#include "freebound/detail/core/bump.hpp"
#include "freebound/detail/core/tuned_constants.hpp"
#include "freebound/detail/core/work_limit.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/results/price.hpp"
#include "freebound/results/solution.hpp"
#include "freebound/results/solution_nd.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A lower and an upper bound on a price.
struct Bounds {
  double low = -std::numeric_limits<double>::max(), high = std::numeric_limits<double>::max();

  /// Returns the intersection with `other`. A NaN in `other` is ignored.
  [[nodiscard]] Bounds within(const Bounds& other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  [[nodiscard]] double nearest(double value) const { return std::max(std::min(value, high), low); }
};

/// How a plan's error behaves from one level to the next.
struct Convergence {
  enum Kind {
    unchecked,  ///< There is one level, of a size that the caller chose, and no error estimate.
    exact,      ///< There is one level, and its unseen error is its whole error.
    spectral,   ///< Each level gains digits, and the unseen error covers what the change between levels does not.
    algebraic,  ///< Each level divides the error by `ratio`, so Richardson extrapolation applies.
  };
  Kind kind = algebraic;
  double ratio = 4;
  /// The share of the leading error term that is erratic from level to level, as when an exercise boundary falls
  /// between nodes. Extrapolation cannot remove that share.
  double roughness = tuned::smooth_roughness;
  /// A like share, for levels that may be too coarse for the error to fall regularly yet. The error estimate uses the
  /// larger of the two.
  double early_roughness = 0;
  /// The error that an extrapolated value may still have, as a share of its last change.
  double change_share = 1;
  /// The distance in the spot over which the error varies. Levels are also compared a fraction of this away from the
  /// spot, by their deltas and gammas, which exposes values that agree only by chance.
  double length_scale = 0;
  /// A factor on that distance for the first error estimate, which has the fewest levels to go by.
  double first_probe_factor = 1;
  Bounds bounds{};
  /// The first level that resolves the solution's narrowest feature. Coarser levels may agree with each other and still
  /// be wrong.
  std::size_t first_level = 0;
  /// How many levels, from first_level on, are needed to estimate the error under algebraic convergence.
  std::size_t least_levels = tuned::least_levels;
  /// The odd levels are "half levels": a second sequence, each of which lies midway between two of the first. This is
  /// for a method whose whole level costs so much that it would often end far inside the tolerance. `ratio`,
  /// `first_level` and `least_levels` then apply within each sequence.
  bool has_half_levels = false;
  /// The first level alone is accurate enough to steer the search for an implied volatility.
  bool has_close_first_level = false;
  /// The name of the method that really runs, if it differs from the method's own name.
  std::string_view method{};
  /// Describes the samples' sensitivities after vega and rho. The list must last as long as the plan. Any sensitivity
  /// that it leaves out is taken to come from a bumped solve, as those two do.
  Span<const SensitivityKind> further_sensitivities{};
  double vega_and_rho_share = tuned::greek_share;  ///< They have settled once they change by this share of themselves.
  bool reports_errors = false;                     ///< The result is to have an error estimate for each output.
};

using StepObserver = FunctionRef<void(const GridStep&)>;

/// The plans whose solves can be run backwards, to give every sensitivity at once (see detail/risk/).
enum class PlanFamily { other, sweep, line, plane, parity, sheets };

/// One method set up to solve one problem, at any level.
class Plan {
 public:
  virtual ~Plan() = default;

  [[nodiscard]] virtual Convergence convergence() const = 0;
  /// Forecasts the work of sample(level), in units of one update of a grid node.
  [[nodiscard]] virtual double work(std::size_t level) const = 0;
  /// Solves at a level. Iterations may take up to `spare_work` beyond the forecast.
  virtual Sample sample(std::size_t level, double spare_work) = 0;

  /// Does as sample(), but reads the one solve at several spots, which the mesh must cover.
  virtual void sample_at(std::size_t /*level*/, double /*spare_work*/, Span<const double> /*spots*/,
                         Span<Sample> /*samples*/) {
    unsupported("this method gives a price at one spot only");
  }

  /// Solves on one level's mesh under each of the bumps, and writes the value, delta, gamma and theta of each solve.
  /// Returns false if the method cannot do that. A bump of the volatility may be of any size.
  virtual bool solve_under(std::size_t /*level*/, double /*spare_work*/, Span<const Bump> /*bumps*/,
                           Span<Sample> /*results*/) {
    return false;
  }
  [[nodiscard]] virtual PlanFamily family() const { return PlanFamily::other; }

  /// Starts again with half the cells along each axis. Returns false if there are too few cells for that.
  virtual bool start_coarser() { return false; }
  /// Says why a level's work is `unaffordable`, as words that follow "the least error" in a message.
  [[nodiscard]] virtual std::string ceiling() const { return "at this method's finest size"; }
  /// Whether the engine should skip the problem's cheap bounds on the price: because the plan is so fast that they
  /// would be a good part of its cost, or because it solves a problem that its caller has altered.
  [[nodiscard]] virtual bool checks_own_bounds() const { return false; }

  /// Has the next call of solution() show each of its steps to an observer, which must outlive that call.
  virtual void show_steps_to(const StepObserver* /*observer*/) {}
  /// These return the whole solution at one level: the first for a model of one state, and the second for several.
  [[nodiscard]] virtual SolutionParts solution(std::size_t /*level*/, Keep /*keep*/) const { unsupported(no_solution); }
  [[nodiscard]] virtual SolutionPartsNd solution_nd(std::size_t /*level*/) const { unsupported(no_solution); }

 private:
  static constexpr std::string_view no_solution = "this method gives a price, but no whole solution";

 protected:
  /// Gives sample() to a plan that implements sample_at(). `spot` is as there, but holds at most one.
  Sample one_sample_at(std::size_t level, double spare_work, Span<const double> spot) {
    Sample result;
    sample_at(level, spare_work, spot, {&result, 1});
    return result;
  }
};

/// Calls `make`, which may return its plan by value or already on the heap.
template <std::invocable Make>
Owned<Plan> on_heap(const Make& make) {
  if constexpr (std::derived_from<decltype(make()), Plan>)
    return Owned<Plan>(new auto(make()));
  else
    return make();
}

/// Solves many plans of one kind at once, each in its own SIMD lane.
class LaneSolver {
 public:
  virtual ~LaneSolver() = default;
  /// Returns a sort key, which is close for plans that waste little work when they are solved together.
  [[nodiscard]] virtual std::size_t order(const Plan& plan) const = 0;
  /// Solves all the plans at one level.
  virtual void sample_all(Span<Plan* const> plans, std::size_t level, double spare_work, Span<Sample> samples) = 0;
};

/// Returns the rounding error of a formula whose terms are about as large as `size`.
inline double rounding_error(double size) { return 8 * epsilon * size; }

}  // namespace freebound::FREEBOUND_DETAIL
