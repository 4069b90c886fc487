#pragma once

// The jump integral for front tracking under a jump model. It adapts the grid's FFT convolution to the interface that
// FrontOperator calls.

#include <cstddef>

#include "freebound/detail/fronts/front_operator.hpp"
#include "freebound/detail/grids/line/terms/stretched_jumps.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The jump term on a fixed mesh, computed by the grid's StretchedJumps with the given Fourier transform.
template <class FftReal>
class NonlocalBy final : public Nonlocal {
 public:
  NonlocalBy(const pde::Equation& equation, const Bump& bump, Span<const double> states)
      : jumps_(*equation.jumps, bump, states, equation.jumps->values_beyond(equation.axis)) {
    local = {jumps_.integral().variance, jumps_.integral().drift, jumps_.integral().discount};
  }

  static Owned<Nonlocal> make(const pde::Equation& equation, const Bump& bump, Span<const double> states) {
    return make_owned<NonlocalBy>(equation, bump, states);
  }

  Array<double> operator()(Span<const double> values) override {
    Array<double> term = jumps_(values, 1);
    for (std::size_t i = 0; i < term.size(); ++i) term[i] += local.discount * values[i];
    return term;
  }

 private:
  grid::StretchedJumps<FftReal> jumps_;
};

}  // namespace freebound::FREEBOUND_DETAIL
