#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "freebound/front/integral_solution.hpp"

namespace freebound {

/// The integral equation for the exercise boundary: the fastest method for a plain American call or put under constant
/// coefficients, and good to 1e-10 of the strike. It sizes itself. It takes no dividends, curves or second boundary.
struct Integral {};

namespace detail {

template <>
inline constexpr std::string_view method_name<Integral> = "integral";
template <class Contract>
inline constexpr bool may_suit<Integral, Contract> = may_be_american_vanilla<Contract>;

/// Its levels must be taken in order, since each starts from the boundary of the one before.
class IntegralPlan {
 public:
  static constexpr bool checks_own_bounds = true;  // on lanes

  IntegralPlan(const Reduced& option, Wanted wanted) : row_{option}, wanted_(wanted) {}

  [[nodiscard]] Convergence convergence() const {
    const Reduced& option = row_.option;
    return {.kind = option.is_ever_exercised() ? Convergence::spectral : Convergence::exact,
            .reach = option.reach(),
            .bounds = {option.intrinsic()},
            .method = option.method()};
  }

  [[nodiscard]] static double work(std::size_t level) {
    if (level >= Collocation::sizes.size()) return beyond_reach;
    const Collocation::Size& size = Collocation::sizes.at(level);
    return static_cast<double>(size.nodes * (size.nodes * size.points + size.premium_points));
  }

  Sample sample(std::size_t level, double /*spare_work*/) {
    if (!row_.option.is_ever_exercised()) return row_.option.held_sample(wanted_);
    const std::array rows{&row_};
    IntegralKernel<double> kernel;
    kernel.find_boundaries(level, rows, wanted_);
    kernel.find_values(level, rows, wanted_);
    return row_.sample;
  }

  [[nodiscard]] SolutionParts solution(std::size_t level, Keep /*keep*/) const {
    const IntegralSolution solved(row_, level);
    return {.spot = row_.option.spot,
            .expiry = row_.option.put.expiry,
            .today = [solved](double spot) { return solved.at(spot, 0); },
            .boundaries = [solved](double time) { return solved.boundaries(time); },
            .surface = [solved](double spot, double time) { return solved.at(spot, time).value; }};
  }

  // On lanes.

  struct Workspace {
    IntegralKernel<double> single;
    IntegralKernel<WidePack> wide;
    std::vector<IntegralRow*> rows, leaders;
  };

  /// A hash of what the boundary depends on, so that the strikes of a chain come together and share it.
  [[nodiscard]] std::size_t lane_order() const {
    const UnitPut<double>& put = row_.option.put;
    return std::bit_cast<std::uint64_t>(row_.option.side * put.expiry * (put.vol + 3 * put.rate + 5 * put.yield));
  }

  template <std::derived_from<IntegralPlan> Self>
  static void sample_all(std::span<Self* const> plans, std::size_t level, double /*spare_work*/,
                         std::span<Sample> samples, typename Self::Workspace& space) {
    space.rows.clear();
    space.leaders.clear();
    for (IntegralPlan* plan : plans) {
      if (!plan->row_.option.is_ever_exercised()) {
        plan->row_.sample = plan->row_.option.held_sample(plan->wanted_);
        continue;
      }
      if (space.rows.empty() || !plan->row_.has_boundary_of(*space.rows.back())) space.leaders.push_back(&plan->row_);
      space.rows.push_back(&plan->row_);
    }
    const Wanted wanted = plans.front()->wanted_;
    in_packs(space, space.leaders, [&](auto& kernel, auto rows) { kernel.find_boundaries(level, rows, wanted); });
    for (std::size_t k = 1; space.leaders.size() < space.rows.size() && k < space.rows.size(); ++k) {
      if (!space.rows[k]->has_boundary_of(*space.rows[k - 1])) continue;
      space.rows[k]->y = space.rows[k - 1]->y;
      space.rows[k]->doubt = space.rows[k - 1]->doubt;
    }
    in_packs(space, space.rows, [&](auto& kernel, auto rows) { kernel.find_values(level, rows, wanted); });
    for (std::size_t k = 0; k < plans.size(); ++k) samples[k] = plans[k]->row_.sample;
  }

 private:
  /// A few rows left over are faster one at a time than in a pack.
  template <class Space, class Work>
  static void in_packs(Space& space, std::span<IntegralRow* const> rows, Work&& work) {
    while (!rows.empty()) {
      const bool alone = 4 * rows.size() <= lane_count<WidePack>;
      const std::size_t count = alone ? 1 : std::min(rows.size(), lane_count<WidePack>);
      if (alone)
        work(space.single, rows.first(count));
      else
        work(space.wide, rows.first(count));
      rows = rows.subspan(count);
    }
  }

  IntegralRow row_;
  Wanted wanted_;
};

inline std::string_view objection(const Claim<Legs>& claim, const Dynamics<Lognormal>& model,
                                  const Integral& /*method*/) {
  return one_boundary_objection(claim, model);
}

inline IntegralPlan plan(const Claim<Legs>& claim, const Dynamics<Lognormal>& model, const Integral& /*method*/,
                         Wanted wanted) {
  return {Reduced(claim, model), wanted};
}

}  // namespace detail
}  // namespace freebound
