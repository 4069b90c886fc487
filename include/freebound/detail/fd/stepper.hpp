#pragma once

// One stage of a time step in one dimension, for Grid and fd::Stepper alike. A stage is one tridiagonal solve, with or
// without early exercise. Real is `double`, or a SIMD pack in which each slot (lane) holds a separate equation.

#include <array>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/fd/boundaries/boundaries.hpp"
#include "freebound/fd/exercise/brennan_schwartz.hpp"
#include "freebound/fd/exercise/projection.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// The weights of a Stage in each lane. The implicit and explicit weights include the length of the step.
template <Lanes Real>
struct Weights {
  Real implicit_weight = 0.0, explicit_weight = 0.0, current = 1.0, previous = 0.0;
};

/// Holds for the solvers that store no rows, and that take the larger of the value and the floor if A is diagonal.
template <class Solver>
concept DirectSolver = std::same_as<Solver, BrennanSchwartz> || std::same_as<Solver, Projection>;

/// Holds the arrays of a solve, and finds the new values u from the last two results, u0 and u1:
///
///     (M - implicit_weight L) u = M (current u0 + previous u1) + explicit_weight L u0 + source
///
/// The rows of this system are formed during the elimination, and are stored only if the early-exercise solver asks.
template <Lanes Real>
struct Stepper {
  static constexpr double fewest_nodes = 4;  ///< Each end's condition needs an interior row of its own.

  Array<Stencil<Real>> generator;         ///< L, the discretised operator
  Array<Stencil<Real>> mass;              ///< M, the mass matrix; empty if it is the identity
  Array<Real> floor, cap;                 ///< bounds on the values; `cap` is empty if there is none
  Array<Real> values, current, previous;  ///< u, u0 and u1
  Weights<Real> weights;
  std::array<EdgeRule<Real>, 2> edges;
  Real scale = 1.0;
  Real has_sub_cell = 0.0;  ///< 1 in the lanes whose exercise boundary may lie between nodes
  PassCount passes;
  bool starts_at_first_node = true;
  bool measures_residual = false;  ///< It applies only when Real is `double`.
  double residual = 0;             ///< the sum of the residuals that the early-exercise solver has left
  // A Term, such as the jump integral, may set these two. They are read only when Real is `double`.
  Real* source = nullptr;
  const Row<Real>* given_rows = nullptr;  ///< if set, these replace the interior rows of the system

  void resize(std::size_t nodes, bool has_mass) {
    generator.make_room(nodes);
    mass.make_room(has_mass ? nodes : 0);
    for (auto* array : {&floor, &values, &current, &previous}) array->assign(nodes, 0.0);
    cap.clear();
    work_.make_room(nodes - 2);
    has_sub_cell = 0.0;
    source = nullptr;
    given_rows = nullptr;
  }

  /// Makes room for an early-exercise solver that stores the rows.
  void reserve_rows() { rows_.make_room(work_.size()); }

  /// Sets row i of L from its derivative terms and its discount rate, which the mass matrix multiplies.
  FREEBOUND_INLINE void set_generator(std::size_t i, const Stencil<Real>& derivatives, const Real& discount) {
    generator[i] = derivatives;
    if (mass.empty())
      generator[i].centre -= discount;
    else
      generator[i] = derivatives + -discount * mass[i];
  }

  /// Makes the last result the start of the next stage.
  void rotate() {
    std::swap(previous, current);
    std::swap(current, values);
  }

  /// Solves for the interior values, without early exercise.
  FREEBOUND_KERNEL void solve() {
    if (is_explicit()) return update();
    solve_tridiagonal(Span<Eliminated<Real>>(work_), Rows(*this),
                      [u = values.data() + 1](std::size_t i, const Real& solved) { return u[i] = solved; });
  }

  /// Solves for the interior values, keeping them on or above the floor.
  template <ExerciseSolver Solver>
  FREEBOUND_KERNEL void solve(const Solver& solver) {
    if (DirectSolver<Solver> && is_explicit()) {
      ++passes.iterations;
      return update();
    }
    const std::size_t size = work_.size();
    const SubCell<Real> sub_cell{&generator[1], mass.empty() ? nullptr : &mass[1], &floor[1],
                                 has_sub_cell * weights.implicit_weight};
    const ObstacleProblem<Real> problem({&floor[1], size}, {&current[1], size}, {&values[1], size}, scale,
                                        starts_at_first_node, {work_, rows_, &passes, &sub_cell});
    problem.solve_by(solver, Rows(*this));
    if constexpr (std::same_as<Real, double>) {
      // With the correction for a boundary between nodes, the direct solver meets other equations than these.
      if (measures_residual) residual += has_sub_cell > 0 ? unset : problem.residual(Rows(*this));
    }
  }

  /// Returns the value that one end's condition gives its node, from the interior values of `u`.
  [[nodiscard]] Real end_value(std::size_t side, const Array<Real>& u) const {
    const std::size_t last = u.size() - 1;
    const EdgeRule<Real>& rule = edges[side];
    return rule.constant + rule.inner * u[side == 0 ? 1 : last - 1] + rule.next * u[side == 0 ? 2 : last - 2];
  }

  /// Sets the two outermost values by their conditions. If `is_bounded`, they are then kept between the floor and cap.
  ///
  /// An end value that breaks a condition on the slope or curvature costs the next stage's explicit part one or two
  /// orders of accuracy. So where that condition matters, the ends are best not bounded until they are read.
  void set_ends(bool is_bounded) {
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t outer = side * (values.size() - 1);
      values[outer] = end_value(side, values);
      if (is_bounded) values[outer] = at_least(floor[outer], values[outer]);
      if (is_bounded && !cap.empty()) values[outer] = min(cap[outer], values[outer]);
    }
  }

  /// Forms the row of each interior node on demand. The boundary conditions are substituted into the first and last.
  class Rows {
   public:
    explicit Rows(const Stepper& s)
        : generator_(s.generator.data()),
          mass_(s.mass.empty() ? nullptr : s.mass.data()),
          given_(s.given_rows),
          source_(s.source),
          current_(s.current.data()),
          previous_(s.previous.data()),
          weights_(s.weights),
          last_index_(s.values.size() - 3),
          has_explicit_part_(any(abs(s.weights.explicit_weight) > 0.0)) {
      for (std::size_t side = 0; side < 2; ++side) {
        Row<Real>& row = ends_[side] = at_node(1 + side * last_index_);
        Real& outward = side == 0 ? row.lower : row.upper;
        row.right -= outward * s.edges[side].constant;
        substitute_rule(s.edges[side], side, row);
        outward = 0.0;
      }
    }

    FREEBOUND_INLINE Row<Real> operator()(std::size_t i) const {
      if (is_single && given_ != nullptr) [[unlikely]]
        return given_[i];
      if (i == 0) [[unlikely]]
        return ends_[0];
      if (i == last_index_) [[unlikely]]
        return ends_[1];
      return at_node(i + 1);
    }

   private:
    static constexpr bool is_single = std::same_as<Real, double>;

    [[nodiscard]] FREEBOUND_INLINE Row<Real> at_node(std::size_t i) const {
      const auto history = [&](std::size_t k) {
        return mul_add(weights_.current, current_[k], weights_.previous * previous_[k]);
      };
      const Stencil<Real>& row = generator_[i];
      Stencil<Real> matrix = -weights_.implicit_weight * row;
      Real right = history(i);
      if (mass_ != nullptr) {
        matrix = matrix + mass_[i];
        right = mass_[i](history(i - 1), right, history(i + 1));
      } else {
        matrix.centre += 1.0;
      }
      if (is_single && source_ != nullptr) right += source_[i];
      if (has_explicit_part_)
        right = mul_add(weights_.explicit_weight, row(current_[i - 1], current_[i], current_[i + 1]), right);
      return {matrix.lower, matrix.centre, matrix.upper, right};
    }

    const Stencil<Real>*generator_, *mass_;
    const Row<Real>* given_;
    const Real *source_, *current_, *previous_;
    Weights<Real> weights_;
    std::size_t last_index_;
    bool has_explicit_part_;
    std::array<Row<Real>, 2> ends_;
  };

 private:
  /// Whether the stage's matrix is the identity, so that there is no system to solve.
  [[nodiscard]] bool is_explicit() const {
    return mass.empty() && given_rows == nullptr && !any(abs(weights.implicit_weight) > 0.0);
  }

  /// Takes an explicit stage. No node waits for its neighbour, as it must in an elimination.
  FREEBOUND_NOINLINE void update() {
    const Weights<Real> w = weights;
    const Stencil<Real>* const rows = generator.data();
    const Real *const u0 = current.data(), *const u1 = previous.data(), *const least = floor.data();
    Real* const u = values.data();
    const std::size_t last = values.size() - 1;
    const auto fill = [&](const auto& known) {
      for (std::size_t i = 1; i < last; ++i) {
        const Real history = mul_add(w.current, u0[i], known(i, w.previous * u1[i]));
        u[i] = at_least(least[i], mul_add(w.explicit_weight, rows[i](u0[i - 1], u0[i], u0[i + 1]), history));
      }
    };
    if (source == nullptr)
      fill([](std::size_t /*i*/, const Real& rest) { return rest; });
    else
      fill([&](std::size_t i, const Real& rest) { return rest + source[i]; });
  }

  Array<Eliminated<Real>> work_;
  Array<Row<Real>> rows_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
