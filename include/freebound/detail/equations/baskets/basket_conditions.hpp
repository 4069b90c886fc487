#pragma once

// The terminal values, early exercise and results of an option on two or three assets.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "freebound/detail/equations/baskets/basket_greeks.hpp"
#include "freebound/detail/equations/baskets/basket_payoff.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Frame says on which axes the mesh lies: it is BasketFrame or SpotAxes. The class keeps a reference to the contract,
/// which must outlive it.
template <std::size_t N, class Frame>
class BasketConditions final : public pde::ConditionsNd<N> {
  using Axes = typename Frame::Axes;
  using Values = BasketValues<N, Axes>;

 public:
  BasketConditions(const BasketTerms<N>& contract, Frame frame, Wanted wanted)
      : contract_(contract),
        frame_(std::move(frame)),
        wanted_(wanted),
        asset_greeks_(asset_greek_kinds(frame_.under({}).spot)) {
    this->obstacles_move = Axes::is_logarithmic;  // Principal axes move with the drift.
  }

  /// Describes each asset's delta and the gammas, in the order of AssetSlots.
  [[nodiscard]] Span<const SensitivityKind> asset_greeks() const { return asset_greeks_; }

  [[nodiscard]] const Frame& frame() const { return frame_; }
  void set_dates(const Array<pde::Period>& periods) { periods_ = periods; }

  void terminal(const pde::MeshNd<N>& mesh, const Bump& bump, Field& values) const override {
    const std::array<double, N>& spots = frame_.under({}).spot;
    payoff(mesh, bump).fill_smoothed(values, *std::max_element(spots.begin(), spots.end()));
  }

  void step(std::size_t period, const pde::MeshNd<N>& mesh, const Bump& bump, Field& values) const override {
    payoff(mesh, bump).exercise(values, periods_[period].to);
  }

  void obstacles(const pde::MeshNd<N>& mesh, double time, const Bump& bump, Field& floor,
                 Field& /*cap*/) const override {
    payoff(mesh, bump).fill(floor, time);
  }

  Sample report(const pde::MeshNd<N>& mesh, pde::Layer&& today, const Bump& bump) const override {
    const bool is_american = !today.floor.empty();
    return decided(pde::MeshNd<N>(mesh), std::move(today), bump).report(wanted_, contract_.expiry(), is_american);
  }

  [[nodiscard]] SolutionPartsNd solution(pde::MeshNd<N>&& mesh, pde::Layer&& today) const override {
    const auto solved = std::make_shared<const Values>(decided(std::move(mesh), std::move(today), {}));
    return {[solved](Span<const double> spots) { return solved->at(solved->axes.point_of(spots), spots); }};
  }

 private:
  [[nodiscard]] BasketPayoff<N, Axes> payoff(const pde::MeshNd<N>& mesh, const Bump& bump) const {
    return {contract_, frame_.under(bump), mesh};
  }

  /// Returns today's values, after a Bermudan's exercise decision if today is one of its dates.
  [[nodiscard]] Values decided(pde::MeshNd<N>&& mesh, pde::Layer&& today, const Bump& bump) const {
    const std::vector<double>& times = contract_.exercise.times;
    if (std::find(times.begin(), times.end(), 0.0) != times.end()) {
      today.floor = Field(mesh.shape);
      payoff(mesh, bump).fill(today.floor, 0);
      mesh.shape.for_each_node([&](std::size_t at) { today.values[at] = std::max(today.values[at], today.floor[at]); });
    }
    const Array<double>& first = mesh.states[0];
    const auto ridge = static_cast<std::size_t>(std::find(first.begin(), first.end(), frame_.ridge) - first.begin());
    const std::size_t ridge_node = ridge % first.size();
    return {frame_.under(bump), std::move(mesh), std::move(today), ridge_node};
  }

  const BasketTerms<N>& contract_;
  Frame frame_;
  Wanted wanted_;
  Array<pde::Period> periods_;
  Array<SensitivityKind> asset_greeks_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
