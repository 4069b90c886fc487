#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <utility>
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
        layout_(coarsened(spot_part_.layout(wanted, false))),
        mesh_(layout_, Spacing::stretched, cells, fewest_cells),
        vol_mesh_(vol_recipe(model.law, claim.expiry(), wanted), variance_cells(cells.has_value())) {}

  [[nodiscard]] HestonProblem finer(double gain) const {
    const auto scaled = [&](std::size_t cells) { return static_cast<std::size_t>(gain * static_cast<double>(cells)); };
    HestonProblem result = *this;
    result.mesh_ = {layout_, Spacing::stretched, static_cast<std::int64_t>(scaled(mesh_.cells(0))), fewest_cells};
    result.vol_mesh_ = {vol_recipe(spot_part_.model().law, spot_part_.claim().expiry(), Wanted::value),
                        scaled(vol_mesh_.cells(0))};
    return result;
  }

  [[nodiscard]] std::vector<Period> periods() const { return layout_.periods; }

  [[nodiscard]] Convergence convergence() const {
    Convergence result = spot_part_.convergence(layout_);
    result.first_level = mesh_.first_level();
    if (layout_.region != Region::nowhere) result.reach *= fitted::swept_boundary_reach;
    return result;
  }

  [[nodiscard]] double nodes(std::size_t level) const {
    return static_cast<double>(mesh_.cells(level) + 1) * static_cast<double>(vol_mesh_.cells(level) + 1);
  }
  /// Early exercise takes one more solve along the spot. The jumps take two products with their matrix.
  [[nodiscard]] double extra_cost(std::size_t level) const {
    constexpr double cost_of_an_entry = 0.025;  // two multiply-adds, on lanes
    return (layout_.region == Region::nowhere ? 0 : 1.5) + cost_of_an_entry * jump_matrix_rows(level);
  }

  [[nodiscard]] double extra_memory(std::size_t level) const {
    const double rows = jump_matrix_rows(level);
    return rows == 0 ? 0 : sizeof(double) * (rows * rows + nodes(level));
  }

  /// A splitting's error grows as the mixed derivative comes to cancel the others, and beside a barrier; the factor
  /// for that is about the fastest on random rows. The jumps are explicit, so a step may hold half of one at most.
  [[nodiscard]] std::size_t first_steps(bool is_split) const {
    const StochasticVariance& law = spot_part_.model().law;
    const double factor =
        (layout_.has_wall() ? 1.5 : 1) + (is_split ? 4 * std::pow(law.rho, 6) * std::min(law.xi, 1.0) : 0);
    const double dates = std::sqrt(static_cast<double>(layout_.periods.size()));
    const double usual = std::round(factor * static_cast<double>(mesh_.cells(0)) / 4 * dates);
    return static_cast<std::size_t>(std::max(usual, std::ceil(2 * law.jumps.intensity * spot_part_.claim().expiry())));
  }

  [[nodiscard]] Level at_level(std::size_t level, const Shift& shift) const {
    std::vector<double> variances;
    vol_mesh_.fill(level, variances);
    for (double& node : variances) node *= node;
    return {spot_part_, layout_, mesh_, std::move(variances), level, shift};
  }

 private:
  static constexpr std::size_t fewest_cells = 16;

  /// A level costs eight times the one before, so it pays to start coarser than in one dimension. At low variance the
  /// value falls steeply at a barrier, and at first it steps there, which crowds the nodes and the early time steps.
  static Layout coarsened(Layout layout) {
    constexpr double wall_width = 0.25;  // of a deviation
    layout.first_step *= 2;
    for (Feature& feature : layout.features) feature.step *= 2;
    for (const auto& [wall, spot] :
         {std::pair(layout.low_wall, layout.low), std::pair(layout.high_wall, layout.high)}) {
      if (wall == Wall::none) continue;
      layout.foci.push_back({spot, wall_width * layout.deviation});
      for (Period& period : layout.periods) period.graded = true;
    }
    return layout;
  }

  [[nodiscard]] double jump_matrix_rows(std::size_t level) const {
    return spot_part_.model().law.jumps.is_still() ? 0 : static_cast<double>(mesh_.cells(level) + 1);
  }

  /// The value is smoother in the variance than in the spot, except beside a barrier.
  [[nodiscard]] std::size_t variance_cells(bool is_sized) const {
    return std::max<std::size_t>(mesh_.cells(0) * (is_sized || layout_.has_wall() ? 4 : 3) / 8, 6);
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
