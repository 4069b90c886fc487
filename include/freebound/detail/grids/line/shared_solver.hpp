#pragma once

// Solves a stage of a SharedOperator for one line of nodes in each lane (SIMD slot) of Real, above a floor or not.

#include <cstddef>

#include "freebound/detail/grids/line/projected_sweep.hpp"
#include "freebound/detail/grids/line/shared_operator.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

template <Lanes Real>
class SharedSolver {
 public:
  /// The operator must outlive this object.
  explicit SharedSolver(SharedOperator& shared) : operator_(shared), sweep_(shared.states().size()) {}

  /// Replaces the right sides by the solution. If there are `markers`, each line's exercise boundary is placed between
  /// the nodes, and written there.
  FREEBOUND_INLINE void solve(Real* rights, const Real* floors = nullptr, double* markers = nullptr) {
    if (floors == nullptr) {
      return solve_in_place<Sweep::upward, Real>(operator_.pivots_for(pde::Region::nowhere)[0],
                                                 reinterpret_cast<double*>(rights), lane_count<Real>);
    }
    sweep_.solve(operator_.pivots_for(pde::Region::anywhere), Lines{rights, floors, markers, operator_.states().data()},
                 [rights, size = operator_.states().size()]<Sweep Direction>(auto unknown) {
                   for (std::size_t k = 0; k < size; ++k) rights[Along<Direction>{size}(k)] = unknown(k);
                 });
  }

 private:
  struct Lines {
    const Real *rights, *floors;
    double* markers;
    const double* states;

    [[nodiscard]] FREEBOUND_INLINE Real right(std::size_t i) const { return rights[i]; }
    [[nodiscard]] FREEBOUND_INLINE Real floor(std::size_t i) const { return floors[i]; }
  };

  SharedOperator& operator_;
  ProjectedSweep<Real> sweep_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
