#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

#include "freebound/grid/problems/spot_layout.hpp"
#include "freebound/grid_nd/asset_level.hpp"

namespace freebound::detail {

template <class P, std::size_t N>
class AssetProblem {
 public:
  using Level = AssetLevel<P, N>;
  static constexpr std::size_t dims = N;
  static constexpr bool has_mixed_derivative = false;

  AssetProblem(const JointClaim<P>& claim, const JointDynamics<N>& model, const Steps& cells, Wanted wanted)
      : claim_(&claim),
        model_(&model),
        wanted_(wanted),
        cells_(checked_steps("space_steps", cells, N == 2 ? 24 : 12, 8, max_space_steps)) {
    // Paths reach 5.5 deviations with probability 4e-8; a payoff that grows with a spot draws on further ones.
    const double deviations = wanted == Wanted::solution ? 8 : 5.5;
    const double crowded = wanted == Wanted::solution ? 3 : 1.5;
    if (!is_aligned()) first_axis_ = steepest_axis(axes_under({}));
    const AssetAxes<N> axes = axes_under({});
    if (is_aligned()) ridge_ = std::log(model.spot[1] / model.spot[0]) * axes.inverse[0][0];
    for (std::size_t k = 0; k < N; ++k) {
      double reach = deviations;
      for (std::size_t a = 0; a < N; ++a) reach = std::max(reach, deviations + std::abs(axes.loading[a][k]));
      meshes_[k] = Mesh(
          {.low = -reach,
           .high = reach,
           .foci = {{0, crowded}},
           .pins = k == 0 && is_aligned() && std::abs(ridge_) < reach ? std::vector{ridge_} : std::vector<double>{}},
          cells_);
    }
  }

  [[nodiscard]] AssetProblem finer(double gain) const {
    return {*claim_, *model_, static_cast<std::int64_t>(gain * static_cast<double>(cells_)), wanted_};
  }

  [[nodiscard]] std::vector<Period> periods() const {
    std::vector<Period> periods = periods_between(calendar(claim_->exercise, 0, std::nullopt, Equity{.vol = 0.0}));
    for (Period& period : periods) period.graded = period.exercisable = claim_->style() == Style::american;
    return periods;
  }

  [[nodiscard]] std::size_t first_steps(bool /*is_split*/) const {
    return static_cast<std::size_t>(
        std::ceil(static_cast<double>(cells_) / 4 * std::sqrt(static_cast<double>(periods().size()))));
  }
  [[nodiscard]] double nodes(std::size_t level) const { return std::pow(static_cast<double>(cells_ << level) + 1, N); }
  [[nodiscard]] double extra_cost(std::size_t /*level*/) const { return claim_->style() == Style::american ? 1 : 0; }
  [[nodiscard]] static double extra_memory(std::size_t /*level*/) { return 0; }

  /// along an axis keeps a little noise even when it is averaged.
  [[nodiscard]] Convergence convergence() const {
    const double held = is_rainbow<P> ? 0 : -max_amount;
    // A ridge between the nodes makes the error first order, and erratic.
    const bool misses_ridge = claim_->stops_on_a_ridge() && !is_aligned();
    return {.ratio = misses_ridge ? 2.0 : 4.0,
            .roughness = misses_ridge ? fitted::ridge_roughness
                                      : (claim_->style() == Style::european ? fitted::smooth_roughness
                                                                            : fitted::free_boundary_roughness),
            .reach = axes_under({}).reach,
            .bounds = {claim_->style() == Style::american ? std::max(held, (*claim_)(model_->spot)) : held}};
  }

  [[nodiscard]] Level at_level(std::size_t level, const Shift& shift) const {
    AssetNodes<N> nodes{axes_under(shift), {}, {}};
    if (const std::size_t ridge = meshes_[0].index_of(ridge_, level); is_aligned() && ridge <= meshes_[0].cells(level))
      nodes.ridge = ridge;
    std::array<std::size_t, N> size{};
    for (std::size_t k = 0; k < N; ++k) {
      meshes_[k].fill(level, nodes.z[k]);
      size[k] = nodes.z[k].size();
    }
    nodes.shape = Shape<N>(size);
    return {*claim_, std::move(nodes), model_->typical_spot(), wanted_};
  }

 private:
  [[nodiscard]] bool is_aligned() const {
    return N == 2 && claim_->stops_on_a_ridge() && ratio_vol(*model_) > 0 && model_->spot[0] * model_->spot[1] > 0;
  }

  [[nodiscard]] AssetAxes<N> axes_under(const Shift& shift) const {
    AssetAxes<N> axes(*model_, claim_->expiry(), shift);
    axes.bring_to_front(first_axis_);
    if constexpr (N == 2) {
      if (is_aligned()) axes.align_with_ratio(*model_, claim_->expiry(), shift);
    }
    return axes;
  }

  /// The axis along which diffusion changes the payoff most. It crosses the exercise boundary, so it comes first.
  [[nodiscard]] std::size_t steepest_axis(const AssetAxes<N>& axes) const {
    std::array<double, N> change{};
    for (std::size_t corner = 0; corner < (std::size_t{1} << N); ++corner) {
      const auto payoff = [&](std::size_t signs) {
        std::array<double, N> spots = axes.spot;
        for (std::size_t ak = 0; ak < N * N; ++ak)
          spots[ak / N] *= std::exp(axes.loading[ak / N][ak % N] * ((signs >> (ak % N)) % 2 == 0 ? -2 : 2));
        return (*claim_)(spots);
      };
      for (std::size_t k = 0; k < N; ++k)
        change[k] += axes.diffusion[k] * std::abs(payoff(corner) - payoff(corner ^ (std::size_t{1} << k)));
    }
    return static_cast<std::size_t>(std::max_element(change.begin(), change.end()) - change.begin());
  }

  const JointClaim<P>* claim_;
  const JointDynamics<N>* model_;
  Wanted wanted_;
  std::size_t cells_, first_axis_ = 0;
  double ridge_ = 0;
  std::array<Mesh, N> meshes_;
};

template <class P, std::size_t N, SchemeFor<N> Scheme>
std::string_view objection(const JointClaim<P>& claim, const JointDynamics<N>& model, const GridNd<Scheme>& /*method*/,
                           Wanted wanted) {
  constexpr double widest_deviation = 4;
  if (*std::max_element(model.vol.begin(), model.vol.end()) * std::sqrt(claim.expiry()) > widest_deviation) {
    return "vol times the root of expiry is above 4, which is too wide for a grid in several assets";
  }
  const bool has_dead_asset = *std::min_element(model.spot.begin(), model.spot.end()) == 0 ||
                              *std::min_element(model.vol.begin(), model.vol.end()) == 0;
  return has_dead_asset && wanted != Wanted::value
             ? "an asset whose spot or vol is zero has a price on the grid, but no Greeks"
             : "";
}

template <std::size_t N, PayoffOn<N> P, SchemeFor<N> Scheme>
PlanNd<AssetProblem<P, N>, Scheme> plan(const JointClaim<P>& claim, const JointDynamics<N>& model,
                                        const GridNd<Scheme>& method, Wanted wanted) {
  return {{claim, model, method.space_steps || !method.time_steps ? method.space_steps : 64, wanted}, method, wanted};
}

}  // namespace freebound::detail
