#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "freebound/grid/boundaries/boundaries.hpp"
#include "freebound/grid/exercise/obstacle.hpp"

namespace freebound::detail {

/// Resizes an array whose old contents are of no use.
template <class Element>
void make_room(std::vector<Element>& array, std::size_t size) {
  if (size > array.capacity()) array.clear();
  array.resize(size);
}

/// A Stage for each lane.
template <Lanes Real>
struct Weights {
  Real implicit_weight = 0.0, explicit_weight = 0.0, current = 1.0, previous = 0.0;
};

/// The arrays of a solve, and one stage of it:
///
///     (M - implicit_weight L) u = M (current u0 + previous u1) + explicit_weight L u0 + source
///
/// The equations are formed inside the solver's first pass, and never stored unless it asks.
template <Lanes Real, bool HasMass, bool HasSource>
struct Stepper {
  std::vector<Stencil<Real>> generator;  ///< L
  std::vector<Stencil<Real>> mass;       ///< M, if it is not the identity
  std::vector<Real> source, obstacle;
  std::vector<Real> values, current, previous;  ///< u, u0 and u1
  Weights<Real> weights;
  std::array<EdgeRule<Real>, 2> edges;
  Real scale = 1.0;
  PassCount passes;
  bool has_obstacle = false, starts_at_first_node = true;

  void resize(std::size_t nodes) {
    make_room(generator, nodes);
    make_room(mass, HasMass ? nodes : 0);
    source.assign(HasSource ? nodes : 0, 0.0);
    for (auto* array : {&obstacle, &values, &current, &previous}) array->assign(nodes, 0.0);
    make_room(work_, nodes - 2);
  }

  /// For a solver that keeps the equations.
  void reserve_rows() { make_room(rows_, work_.size()); }

  /// Makes the last result the start of the next stage.
  void rotate() {
    std::swap(previous, current);
    std::swap(current, values);
  }

  template <ExerciseSolver Exercise>
  FREEBOUND_KERNEL void solve(const Exercise& exercise) {
    const std::size_t last = values.size() - 1;
    const Rows equation(*this);
    passes.add(1);
    const auto interior = [&](auto& array) { return std::span(array).subspan(1, last - 1); };
    if (has_obstacle) {
      exercise.solve(equation, ObstacleProblem<Real>{interior(obstacle), interior(current), interior(values), work_,
                                                     rows_, scale, starts_at_first_node, &passes});
    } else {
      solve_tridiagonal(std::span(work_), equation,
                        [u = values.data() + 1](std::size_t i, const Real& solved) { return u[i] = solved; });
    }
    values[0] = at_least(obstacle[0], edges[0].constant + edges[0].inner * values[1] + edges[0].next * values[2]);
    values[last] = at_least(obstacle[last],
                            edges[1].constant + edges[1].inner * values[last - 1] + edges[1].next * values[last - 2]);
  }

 private:
  /// The equations of the interior nodes, with the edges' rules folded into the first and the last.
  class Rows {
   public:
    explicit Rows(const Stepper& s)
        : generator_(s.generator.data()),
          mass_(s.mass.data()),
          source_(s.source.data()),
          current_(s.current.data()),
          previous_(s.previous.data()),
          weights_(s.weights),
          last_index_(s.values.size() - 3),
          has_explicit_part_(any(abs(s.weights.explicit_weight) > 0.0)),
          first_(at_node(1)),
          last_(at_node(last_index_ + 1)) {
      fold(s.edges[0], first_, first_.lower, first_.upper);
      fold(s.edges[1], last_, last_.upper, last_.lower);
    }

    FREEBOUND_INLINE Equation<Real> operator()(std::size_t i) const {
      if (i == 0) [[unlikely]]
        return first_;
      if (i == last_index_) [[unlikely]]
        return last_;
      return at_node(i + 1);
    }

   private:
    static void fold(const EdgeRule<Real>& rule, Equation<Real>& row, Real& outward, Real& inward) {
      row.right -= outward * rule.constant;
      row.centre += outward * rule.inner;
      inward += outward * rule.next;
      outward = 0.0;
    }

    [[nodiscard]] FREEBOUND_INLINE Equation<Real> at_node(std::size_t i) const {
      const auto history = [&](std::size_t k) {
        return mul_add(weights_.current, current_[k], weights_.previous * previous_[k]);
      };
      const Stencil<Real>& row = generator_[i];
      Stencil<Real> matrix = -weights_.implicit_weight * row;
      Real right = history(i);
      if constexpr (HasMass) {
        matrix = matrix + mass_[i];
        right = mass_[i](history(i - 1), right, history(i + 1));
      } else {
        matrix.centre += 1.0;
      }
      if constexpr (HasSource) right += source_[i];
      if (has_explicit_part_)
        right = mul_add(weights_.explicit_weight, row(current_[i - 1], current_[i], current_[i + 1]), right);
      return {matrix.lower, matrix.centre, matrix.upper, right};
    }

    const Stencil<Real>*generator_, *mass_;
    const Real *source_, *current_, *previous_;
    Weights<Real> weights_;
    std::size_t last_index_;
    bool has_explicit_part_;
    Equation<Real> first_, last_;
  };

  std::vector<Eliminated<Real>> work_;
  std::vector<Equation<Real>> rows_;
};

}  // namespace freebound::detail
