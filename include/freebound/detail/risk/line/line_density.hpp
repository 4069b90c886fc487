#pragma once

// The transpose of the one-dimensional grid's stages. It takes the weight of each node's value in today's price, which
// is the discounted chance of being there, forward in time. line_tape.hpp has the equation of a stage.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/numerics/field.hpp"
#include "freebound/detail/risk/line/line_tape.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// Returns a number for each node of a line, all zero. Loads and stores may run a register past either end.
inline Field nodal_zeros(std::size_t size) { return Field(Shape<1>({size})); }

/// A three-point stencil at each node of a line.
struct Bands {
  Field lower, centre, upper;

  explicit Bands(std::size_t size) : lower(nodal_zeros(size)), centre(lower), upper(lower) {}

  [[nodiscard]] FREEBOUND_INLINE Stencil<NarrowPack> at(std::size_t i) const {
    return {lower.pack(i), centre.pack(i), upper.pack(i)};
  }

  template <Lanes Real>
  FREEBOUND_INLINE void set(std::size_t i, const Stencil<Real>& row) {
    store(lower.data() + i, row.lower);
    store(centre.data() + i, row.centre);
    store(upper.data() + i, row.upper);
  }

  /// These two give a register of the product with a vector, and of the transpose's, from node i on.
  [[nodiscard]] FREEBOUND_INLINE NarrowPack times(const double* values, std::size_t i) const {
    return at(i)(load<NarrowPack>(values + i - 1), load<NarrowPack>(values + i), load<NarrowPack>(values + i + 1));
  }
  [[nodiscard]] FREEBOUND_INLINE NarrowPack transposed_times(const double* weights, std::size_t i) const {
    const Stencil<NarrowPack> column{load<NarrowPack>(upper.data() + i - 1), centre.pack(i),
                                     load<NarrowPack>(lower.data() + i + 1)};
    return column(load<NarrowPack>(weights + i - 1), load<NarrowPack>(weights + i), load<NarrowPack>(weights + i + 1));
  }
};

/// The parts of the operator on one mesh, as in NodeOperator. They are zero at the two ends.
struct LineOperator {
  Array<double> states;
  Bands diffusion, advection, mass;
  /// The least variance that needs no upwinding, for each unit of a drift upwards, and of one downwards.
  std::array<Field, 2> least_variance;

  LineOperator(Span<const double> places, Span<const double> nodes, const AnyGrid& method,
               const pde::Equation& equation)
      : diffusion(nodes.size()), advection(diffusion), mass(diffusion), least_variance{mass.lower, mass.lower} {
    states.append(nodes);
    Array<grid::NodeOperator<double>> parts(size());
    Array<Stencil<double>> masses(size(), {0, 1, 0});
    method.kernels->discretise(places, states, method.chain_rule(equation.axis.metric), parts.data(),
                               method.has_mass ? masses.data() : nullptr);
    for (std::size_t i = 1; i + 1 < size(); ++i) {
      diffusion.set(i, parts[i].diffusion);
      advection.set(i, parts[i].advection);
      mass.set(i, masses[i]);
      for (std::size_t side = 0; side < 2 && equation.upwinds; ++side)
        least_variance[side][i] = parts[i].least_variance(side == 0 ? 1 : -1);
    }
  }

  [[nodiscard]] std::size_t size() const { return states.size(); }

  /// Returns a register of the rows of L. `variances` is null if the variance is the same at every node.
  [[nodiscard]] FREEBOUND_INLINE Stencil<NarrowPack> rows(std::size_t i, const pde::Coefficients& c,
                                                          const double* variances) const {
    const NarrowPack variance = max(std::abs(c.drift) * least_variance[c.drift > 0 ? 0 : 1].pack(i),
                                    variances != nullptr ? load<NarrowPack>(variances + i) : NarrowPack(c.variance));
    return variance * diffusion.at(i) + NarrowPack(c.drift) * advection.at(i) + NarrowPack(-c.discount) * mass.at(i);
  }
};

/// The density of some of the paths that are alive, and the contract's values on them, at each node.
struct WeightedValues {
  const double *density, *values;
};

class LineDensity {
 public:
  /// One stage, as the density needs it.
  struct Step {
    const TapedStage& stage;
    const double* variances;
    Span<const StoppedRun> runs{};
    Span<const Ghost> ghosts{};
    /// If the equation has jumps, this is their Term, which has the nodes in descending order if `is_flipped`.
    grid::Term* jumps = nullptr;
    bool is_flipped = false;
  };

  /// The weights on the values that the next stage finds.
  Field weights;
  /// After a stage, these are the weights on its equations, on the constant of each end's rule, on the slope of the
  /// value beyond each end, and on the value given to each run of stopped nodes.
  Field multipliers;
  std::array<double, 2> on_ends{}, on_slopes{};
  Array<double> on_runs;

  /// The operator must outlive this object.
  explicit LineDensity(const LineOperator& parts)
      : weights(nodal_zeros(parts.size())),
        multipliers(weights),
        parts_(parts),
        size_(parts.size()),
        later_(weights),
        jumped_(weights),
        matrix_(size_),
        work_(size_ - 2) {}

  [[nodiscard]] Span<double> nodes_of(Field& field) const { return {field.data(), size_}; }

  /// Takes the weights forward through a stage.
  FREEBOUND_KERNEL void advance(const Step& step) {
    const Stage& stage = step.stage.tick.stage;
    form_matrix(step);
    if (step.jumps == nullptr)
      solve(step, weights);
    else
      solve_with_jumps(step);
    const double* const lambda = multipliers.data();
    for (std::size_t i = 0; i < size_; i += register_width) {
      const NarrowPack through_mass = parts_.mass.transposed_times(lambda, i);
      weights.set(i, mul_add(stage.current, through_mass, later_.pack(i)));
      later_.set(i, stage.previous * through_mass);
    }
    if (stage.explicit_weight != 0) add_explicit_part(step);
  }

 private:
  void form_rows(const Step& step, double mass_weight, double weight) {
    const TapedStage& stage = step.stage;
    for (std::size_t i = 0; i < size_; i += register_width) {
      Stencil<NarrowPack> row = NarrowPack(mass_weight) * parts_.mass.at(i) +
                                NarrowPack(weight) * parts_.rows(i, stage.uniform, step.variances);
      row.centre -= weight * stage.lumped;
      matrix_.set(i, row);
    }
  }

  void form_matrix(const Step& step) {
    form_rows(step, 1, -step.stage.tick.stage.implicit_weight);
    for (const auto& [node, is_below, ratio] : step.ghosts) {
      const Bands& mass = parts_.mass;
      const double pull = is_below ? mass.lower[node] - matrix_.lower[node] : mass.upper[node] - matrix_.upper[node];
      matrix_.centre[node] += ratio * pull;
    }
    for (const StoppedRun& run : step.runs) {
      for (std::size_t i = run.first; i < run.end; ++i) matrix_.set<double>(i, {0, 1, 0});
    }
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t i = side == 0 ? 1 : size_ - 2;
      Stencil<double> row{matrix_.lower[i], matrix_.centre[i], matrix_.upper[i]};
      substitute_rule(step.stage.ends[side].rule, side, row);
      matrix_.set(i, row);
    }
  }

  /// Finds the multipliers for the weights `right`, which it may change.
  FREEBOUND_INLINE void solve(const Step& step, Field& right) {
    const std::size_t last = size_ - 1;
    for (std::size_t side = 0; side < 2; ++side) {
      const EdgeRule<double>& rule = step.stage.ends[side].rule;
      right[side == 0 ? 1 : last - 1] += rule.inner * right[side * last];
      right[side == 0 ? 2 : last - 2] += rule.next * right[side * last];
    }
    solve_tridiagonal(
        Span<Eliminated<double>>(work_),
        [lower = matrix_.lower.data(), centre = matrix_.centre.data(), upper = matrix_.upper.data(),
         b = right.data()](std::size_t i) {
          return Row<double>{upper[i], centre[i + 1], lower[i + 2], b[i + 1] + tail_dust};
        },
        [lambda = multipliers.data() + 1](std::size_t i, double solved) { return lambda[i] = solved; });
    on_runs.clear();
    for (const StoppedRun& run : step.runs) {
      double& sum = on_runs.push_back(0);
      for (std::size_t i = run.first; i < run.end; ++i) sum += std::exchange(multipliers[i], 0);
    }
    on_ends = {right[0] - matrix_.lower[1] * multipliers[1],
               right[last] - matrix_.upper[last - 1] * multipliers[last - 1]};
  }

  /// The jumps J are dense, so as in JumpTerm they are iterated on. The last stage's give the first guess.
  FREEBOUND_NOINLINE void solve_with_jumps(const Step& step) {
    constexpr int max_rounds = 500;
    constexpr double precision = 1e-3;  // in a year, and times the square of a cell's share of the mesh
    const grid::Tick& tick = step.stage.tick;
    const double weight = tick.stage.implicit_weight;
    const double settled = std::max(precision * std::min(tick.span, 1.0) / square(static_cast<double>(size_)), 1e-13);
    Field right = weights;
    for (int round = 0; round < max_rounds; ++round) {
      for (std::size_t i = 0; i < size_; ++i) right[i] = weights[i] + weight * jumped_[i];
      solve(step, right);
      right = jumped_;
      apply_jumps(step);
      double change = 0;
      for (std::size_t i = 0; i < size_; ++i) change += weight * std::abs(jumped_[i] - right[i]);
      if (!(change > settled)) return;
    }
    give_up("the iteration on the jumps did not settle; take more time_steps");
  }

  void apply_jumps(const Step& step) {
    const auto turn = [&](Field& field) {
      if (step.is_flipped) std::reverse(field.data(), field.data() + size_);
    };
    turn(multipliers);
    step.jumps->apply_transposed(nodes_of(multipliers), nodes_of(jumped_), on_slopes);
    turn(multipliers);
    turn(jumped_);
    if (step.is_flipped) std::swap(on_slopes[0], on_slopes[1]);
    const Stage& stage = step.stage.tick.stage;
    for (double& weight : on_slopes) weight *= stage.implicit_weight + stage.explicit_weight;
  }

  void add_explicit_part(const Step& step) {
    const double weight = step.stage.tick.stage.explicit_weight;
    form_rows(step, 0, weight);
    for (std::size_t i = 0; i < size_; i += register_width)
      weights.set(i, weights.pack(i) + matrix_.transposed_times(multipliers.data(), i) + weight * jumped_.pack(i));
  }

  const LineOperator& parts_;
  std::size_t size_;
  Field later_;   // the weights so far on the values of the stage after the next
  Field jumped_;  // the transpose of J times the multipliers
  Bands matrix_;
  Array<Eliminated<double>> work_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
