#pragma once

// One solve of all the sheets of a path variable (see detail/pde/sheets.hpp) by the default policies. The sheets share
// a SharedOperator, and each takes one lane (SIMD slot) of a bundle.

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/grids/line/shared_solver.hpp"
#include "freebound/detail/grids/line/thetas.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

template <Lanes Real>
class SheetBundles {
 public:
  /// The equation and the sheets must outlive this object.
  SheetBundles(const pde::Equation& equation, const Mesher& mesher, std::size_t level, pde::Sheets& sheets)
      : equation_(equation),
        sheets_(sheets),
        operator_(equation, mesher, level, std::size_t{1} << level, CompactDifferences{}),
        size_(operator_.states().size()),
        lattice_{.states = {operator_.states()}},
        solver_(operator_),
        line_(size_) {}

  void run(const Bump& bump) {
    open(0);
    for (Clock clock = operator_.clock(); !clock.done();) {
      last_ = clock.next();
      operator_.assemble(last_, bump);
      const pde::Period& period = equation_.periods[last_.period];
      for (std::size_t k = 0; k < bundles_.size(); ++k) {
        if (clock.done()) bundles_[k].earliest = bundles_[k].earlier;
        step(bundles_[k], k * lane_count<Real>, period);
      }
      if (last_.closes_period && !clock.done() && period.ends_with_event) open(last_.period + 1);
    }
  }

  /// Returns a sheet's solution today. The next call overwrites it.
  const pde::TimeSlice& slice(std::size_t sheet) {
    const Bundle& bundle = bundles_[sheet / lane_count<Real>];
    const std::size_t k = sheet % lane_count<Real>;
    slice_ = {.states = operator_.states(),
              .metric = equation_.axis.metric,
              .obstacles_move = true,
              .is_crowded = equation_.axis.is_crowded()};
    const ThetaRule theta(last_, 0, true);
    for (std::size_t i = 0; i < size_; ++i) {
      slice_.values.push_back(lane(bundle.values[i], k));
      slice_.thetas.push_back(theta(slice_.values[i], lane(bundle.earlier[i], k), lane(bundle.earliest[i], k)));
    }
    if (equation_.periods.back().has_obstacle) {
      slice_.floor.resize(size_);
      read_floor(sheet, equation_.periods.back(), {slice_.floor.data()});
    }
    return slice_;
  }

 private:
  struct Bundle {
    Array<Real> values, earlier, earliest;  // the results of the last three stages; the last is kept only for theta
  };

  void open(std::size_t period) {
    const std::size_t solved = period > 0 ? sheets_.count(period - 1) : 0;
    kept_.make_room(solved * size_);
    Array<const double*> later(solved);
    for (std::size_t sheet = 0; sheet < solved; ++sheet) {
      const StridedOutput values = lane_of(bundles_[sheet / lane_count<Real>].values, sheet % lane_count<Real>);
      later[sheet] = &kept_[sheet * size_];
      for (std::size_t i = 0; i < size_; ++i) kept_[sheet * size_ + i] = values[i];
    }
    const std::size_t count = sheets_.count(period);
    bundles_.resize((count + lane_count<Real> - 1) / lane_count<Real>);
    for (Bundle& bundle : bundles_) {
      bundle.values.assign(size_, tail_dust);
      bundle.earlier.resize(size_, 0.0);
    }
    for (std::size_t sheet = 0; sheet < count; ++sheet) {
      sheets_.open(period, sheet, lattice_, later, line_.data());
      const StridedOutput values = lane_of(bundles_[sheet / lane_count<Real>].values, sheet % lane_count<Real>);
      for (std::size_t i = 0; i < size_; ++i) values[i] += line_[i];
    }
  }

  void read_floor(std::size_t sheet, const pde::Period& period, StridedOutput floor) const {
    const StridedInput none{&absent, size_, 0};
    sheets_.obstacles(last_.period, sheet, {StridedInput{operator_.states().data(), size_}, none, none},
                      period.inside(last_.time), floor, {});
  }

  /// Takes one stage for a bundle whose sheets start from the `first`.
  FREEBOUND_KERNEL void step(Bundle& bundle, std::size_t first, const pde::Period& period) {
    const std::size_t used = std::min(lane_count<Real>, sheets_.count(last_.period) - first);
    Real* const right = bundle.earlier.data();
    const Real* const values = bundle.values.data();
    const Stage stage = last_.stage;
    double of_earlier = stage.previous;
    if (equation_.conditions->has_flow) {
      for (Real& earlier : bundle.earlier) earlier *= of_earlier;
      of_earlier = 1;
      for (std::size_t k = 0; k < used; ++k) {
        sheets_.flow(last_.period, first + k, lattice_, period.inside(last_.sampled_time), line_.data());
        for (std::size_t i = 0; i < size_; ++i) lane_of(bundle.earlier, k)[i] += stage.implicit_weight * line_[i];
      }
    }
    const auto history = [=](std::size_t i) { return mul_add(Real(of_earlier), right[i], stage.current * values[i]); };
    const Stencil<double>* const mass = operator_.mass().data();
    Real below = 0.0;
    Real here = history(0);
    for (std::size_t i = 0, last = size_ - 1; i <= last; ++i) {
      const Real above = history(std::min(i + 1, last));
      right[i] = broadcast<Real>(mass[i])(below, here, above);
      below = here;
      here = above;
    }
    if (period.has_obstacle) {
      floors_.assign(size_, pde::no_obstacle);
      for (std::size_t k = 0; k < used; ++k) read_floor(first + k, period, lane_of(floors_, k));
    }
    solver_.solve(right, period.has_obstacle ? floors_.data() : nullptr);
    std::swap(bundle.values, bundle.earlier);
  }

  const pde::Equation& equation_;
  pde::Sheets& sheets_;
  SharedOperator operator_;
  std::size_t size_;
  pde::Lattice lattice_;
  SharedSolver<Real> solver_;
  std::vector<Bundle> bundles_;
  Array<Real> floors_;
  Array<double> line_, kept_;  // one sheet; and all the sheets of the period before, one after another
  Tick last_;
  pde::TimeSlice slice_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
