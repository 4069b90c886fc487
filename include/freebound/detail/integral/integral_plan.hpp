#pragma once

// The integral equation for an American call or put under constant coefficients, as a plan that the engine can refine.
// Each level has more collocation nodes on the exercise boundary than the one before.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "freebound/detail/integral/integral_solution.hpp"
#include "freebound/methods/free_boundary.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The levels must be taken in order, since each starts from the boundary of the one before.
class IntegralPlan final : public Plan {
 public:
  IntegralPlan(const Reduced& option, Wanted wanted) : row_{option}, wanted_(wanted) {}

  [[nodiscard]] Convergence convergence() const override {
    const Reduced& option = row_.option;
    return {.kind = option.is_ever_exercised() ? Convergence::spectral : Convergence::exact,
            .length_scale = option.length_scale(),
            .bounds = {option.intrinsic()},
            .method = option.method()};
  }

  [[nodiscard]] bool checks_own_bounds() const override { return true; }  // The kernel does that on lanes.

  [[nodiscard]] double work(std::size_t level) const override {
    if (level >= Collocation::sizes.size()) return unaffordable;
    const Collocation::Size& size = Collocation::sizes.at(level);
    return static_cast<double>(size.nodes * (size.nodes * size.points + size.premium_points));
  }

  Sample sample(std::size_t level, double /*spare_work*/) override {
    if (!row_.option.is_ever_exercised()) return row_.option.held_sample(wanted_);
    const std::array rows{&row_};
    IntegralKernel<double> kernel;
    kernel.find_boundaries(level, rows, wanted_);
    kernel.find_values(level, rows, wanted_);
    return row_.sample;
  }

  [[nodiscard]] SolutionParts solution(std::size_t level, Keep /*keep*/) const override {
    const IntegralSolution solved(row_, level);
    return {.spot = row_.option.spot,
            .expiry = row_.option.put.expiry,
            .today = [solved](double spot) { return solved.at(spot, 0); },
            .boundaries = [solved](double time) { return solved.boundaries(time); },
            .surface = [solved](double spot, double time) { return solved.at(spot, time).value; }};
  }

 private:
  template <class>
  friend class IntegralLanes;

  IntegralRow row_;
  Wanted wanted_;
};

/// Solves many options at once. It is a template only so that a program which prices no book need not compile it.
template <class P = IntegralPlan>
class IntegralLanes final : public LaneSolver {
 public:
  /// A hash of what the boundary depends on, so that the strikes of a chain come together and share it.
  [[nodiscard]] std::size_t order(const Plan& plan) const override {
    const Reduced& option = static_cast<const P&>(plan).row_.option;
    const UnitPut<double>& put = option.put;
    return std::bit_cast<std::uint64_t>(option.side * put.expiry * (put.vol + 3 * put.rate + 5 * put.yield));
  }

  void sample_all(Span<Plan* const> plans, std::size_t level, double /*spare_work*/, Span<Sample> samples) override {
    rows_.clear();
    leaders_.clear();
    for (Plan* const any_plan : plans) {
      P* const plan = static_cast<P*>(any_plan);
      if (!plan->row_.option.is_ever_exercised()) {
        plan->row_.sample = plan->row_.option.held_sample(plan->wanted_);
        continue;
      }
      if (rows_.empty() || !plan->row_.has_boundary_of(*rows_.back())) leaders_.push_back(&plan->row_);
      rows_.push_back(&plan->row_);
    }
    const Wanted wanted = static_cast<P*>(plans.front())->wanted_;
    in_packs(leaders_, [&](auto& kernel, auto rows) { kernel.find_boundaries(level, rows, wanted); });
    for (std::size_t k = 1; leaders_.size() < rows_.size() && k < rows_.size(); ++k) {
      if (!rows_[k]->has_boundary_of(*rows_[k - 1])) continue;
      rows_[k]->y = rows_[k - 1]->y;
      rows_[k]->uncertainty = rows_[k - 1]->uncertainty;
    }
    in_packs(rows_, [&](auto& kernel, auto rows) { kernel.find_values(level, rows, wanted); });
    for (std::size_t k = 0; k < plans.size(); ++k) samples[k] = static_cast<P*>(plans[k])->row_.sample;
  }

 private:
  /// Gives `work` the rows a SIMD pack at a time. A few rows left over are faster one at a time.
  template <class Work>
  void in_packs(Span<IntegralRow* const> rows, Work&& work) {
    while (!rows.empty()) {
      const bool alone = 4 * rows.size() <= lane_count<WidePack>;
      const std::size_t count = alone ? 1 : std::min(rows.size(), lane_count<WidePack>);
      if (alone)
        work(single_, rows.first(count));
      else
        work(wide_, rows.first(count));
      rows = rows.subspan(count);
    }
  }

  IntegralKernel<double> single_;
  IntegralKernel<Deferred<WidePack, P>> wide_;
  Array<IntegralRow*> rows_, leaders_;
};

inline std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                                         const Integral& /*method*/) {
  return why_not_one_boundary(contract, model);
}

inline IntegralPlan plan(const OptionTerms& contract, const SpotModel<Lognormal>& model, const Integral& /*method*/,
                         Wanted wanted) {
  return {Reduced(contract, model), wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
