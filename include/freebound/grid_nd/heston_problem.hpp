#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

#include "freebound/grid_nd/heston_level.hpp"

namespace freebound::detail {

template <class Form>
class HestonProblem {
 public:
  using Level = HestonLevel<Form>;
  static constexpr std::size_t dims = 2;
  static constexpr bool has_mixed_derivative = true;

  HestonProblem(const Claim<Form>& claim, const Dynamics<StochasticVariance>& model, const Steps& cells, Wanted wanted)
      : spot_part_(claim, model),
        layout_(coarsened(spot_part_.layout(wanted))),
        mesh_(layout_, Spacing::stretched, cells, fewest_cells),
        vol_mesh_(vol_recipe(model.law, claim.expiry(), wanted), std::max<std::size_t>(mesh_.cells(0) / 2, 6)) {}

  [[nodiscard]] std::vector<Period> periods() const { return layout_.periods; }
  [[nodiscard]] Convergence convergence() const { return spot_part_.convergence(layout_); }
  [[nodiscard]] double nodes(std::size_t level) const {
    return static_cast<double>(mesh_.cells(level) + 1) * static_cast<double>(vol_mesh_.cells(level) + 1);
  }
  /// The jumps' matrix product, in node updates for each node.
  [[nodiscard]] double extra_cost() const { return spot_part_.model().law.jumps.is_still() ? 0 : 8; }

  /// The jumps are explicit, so a step may hold half of one at most.
  [[nodiscard]] std::size_t first_steps() const {
    const double jumps = spot_part_.model().law.jumps.intensity * spot_part_.claim().expiry();
    const double usual =
        static_cast<double>(mesh_.cells(0)) / 4 * std::sqrt(static_cast<double>(layout_.periods.size()));
    return static_cast<std::size_t>(std::ceil(std::max(usual, 2 * jumps)));
  }

  [[nodiscard]] Level at_level(std::size_t level, const Shift& shift) const {
    std::vector<double> variances;
    vol_mesh_.fill(level, variances);
    for (double& node : variances) node *= node;
    return {spot_part_, layout_, mesh_, std::move(variances), level, shift};
  }

 private:
  static constexpr std::size_t fewest_cells = 16;

  /// A level costs eight times the one before, so it pays to start coarser than in one dimension.
  static Layout coarsened(Layout layout) {
    layout.first_step *= 2;
    return layout;
  }

  /// The mesh is laid out in sqrt(v), which diffuses evenly, and which crowds the nodes at v = 0.
  static MeshRecipe vol_recipe(const StochasticVariance& law, double expiry, Wanted wanted) {
    constexpr double least_vol = 1e-3;
    const double start = std::sqrt(law.v0);
    const double typical = std::max(std::sqrt(std::max(law.v0, law.total_variance(expiry) / expiry)), least_vol);
    const double highest = std::max(typical, std::sqrt(law.mean_at(expiry))) * (wanted == Wanted::solution ? 2.5 : 1.5);
    return {.low = 0,
            .high = highest + 5 * law.xi * std::sqrt(law.memory(expiry)) / 2,
            .exact_low = true,
            .foci = {{0.75 * start, 0.75 * typical}},
            .pins = {start}};
  }

  SpotProblem<Form, StochasticVariance> spot_part_;
  Layout layout_;
  SpotMesh<LogSpot> mesh_;
  Mesh vol_mesh_;
};

template <class Form, SchemeFor<2> Scheme>
std::string_view objection(const Claim<Form>& claim, const Dynamics<StochasticVariance>& model,
                           const GridNd<Scheme>& /*method*/) {
  if (claim.style() == Style::perpetual) return "exercise is perpetual, which does not go with stochastic volatility";
  if (!SplittingScheme<Scheme> && !model.law.jumps.is_still()) return "an unsplit scheme takes no jumps";
  return knock_in_objection(claim);
}

template <class Form, SchemeFor<2> Scheme>
auto plan(const Claim<Form>& claim, const Dynamics<StochasticVariance>& model, const GridNd<Scheme>& method,
          Wanted wanted) {
  using Direct = PlanNd<HestonProblem<Form>, Scheme>;
  return WithKnockIn<Direct, Form>(claim, [&](const Claim<Form>& part) {
    return Direct({part, model, method.space_steps || !method.time_steps ? method.space_steps : 128, wanted}, method,
                  wanted);
  });
}

}  // namespace freebound::detail
