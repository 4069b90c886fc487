#pragma once

// The jump integral for front tracking under a jump model. It adapts the grid's FFT convolution to the interface that
// FrontMarch calls.

#include <cstddef>

#include "freebound/detail/fronts/front_march.hpp"
#include "freebound/detail/grids/line/terms/stretched_jumps.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The jump term on a fixed mesh, computed by the grid's StretchedJumps with the given Fourier transform.
template <class FftReal>
class NonlocalBy final : public Nonlocal {
 public:
  NonlocalBy(const pde::JumpMeasure& measure, const Bump& bump, Span<const double> states)
      : jumps_(measure, bump, states, {}) {
    local = {jumps_.integral().variance, jumps_.integral().drift, jumps_.integral().discount};
  }

  static Owned<Nonlocal> make(const pde::JumpMeasure& measure, const Bump& bump, Span<const double> states) {
    return make_owned<NonlocalBy>(measure, bump, states);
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
