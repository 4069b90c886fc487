#pragma once

// The terminal values, early exercise and results of an option on two or three assets.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <tuple>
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
  BasketConditions(const BasketTerms<N>& contract, const BasketModel<N>& model, Frame frame, Wanted wanted)
      : contract_(contract), frame_(std::move(frame)), typical_spot_(model.typical_spot()), wanted_(wanted) {
    this->obstacles_move = Axes::is_logarithmic;  // Principal axes move with the drift.
    const auto move = [&](std::size_t a) { return tuned::greek_move * model.spot[a]; };
    for (std::size_t a = 0; a < N; ++a) asset_greeks_.push_back({"delta", move(a), false});
    for (std::size_t ab = 0; ab < N * N; ++ab) asset_greeks_.push_back({"gamma", move(ab / N) * move(ab % N), false});
  }

  /// Describes each asset's delta and the gammas, in the order of AssetSlots.
  [[nodiscard]] Span<const SensitivityKind> asset_greeks() const { return asset_greeks_; }

  [[nodiscard]] const Frame& frame() const { return frame_; }
  void set_dates(const Array<pde::Period>& periods) { periods_ = periods; }

  void terminal(const pde::MeshNd<N>& mesh, const Bump& bump, Field& values) const override {
    payoff(mesh, bump).fill_smoothed(values, typical_spot_);
  }

  void step(std::size_t period, const pde::MeshNd<N>& mesh, const Bump& bump, Field& values) const override {
    payoff(mesh, bump).exercise(values, periods_[period].to);
  }

  void obstacles(const pde::MeshNd<N>& mesh, double time, const Bump& bump, Field& floor,
                 Field& /*cap*/) const override {
    payoff(mesh, bump).fill(floor, time);
  }

  /// Each asset's delta and the gammas go in the sample's sensitivities. Its own `delta` and `gamma` serve only the
  /// price's error estimate. They are taken along one oblique direction, so that an error along any axis shows in them.
  Sample report(const pde::MeshNd<N>& mesh, pde::Layer&& today, const Bump& bump) const override {
    constexpr std::array<double, 3> oblique{0.8, -0.5, 0.3};
    const bool is_american = !today.floor.empty();
    const Values solved = decided(pde::MeshNd<N>(mesh), std::move(today), bump);
    const Axes& axes = solved.axes;
    Sample sample = solved.at(axes.start, axes.spot);
    if (wanted_ == Wanted::greeks) {
      const auto move = [&](std::size_t a) { return oblique[a] * axes.spot[a] / typical_spot_; };
      for (std::size_t a = 0; a < N; ++a) {
        sample.delta += move(a) * sample.sensitivities[AssetSlots::delta(a)];
        for (std::size_t b = 0; b < N; ++b)
          sample.gamma += move(a) * move(b) * sample.sensitivities[AssetSlots{N}.gamma(a, b)];
      }
    } else {
      // A price needs only the directions in which the spots can move.
      std::array<double, N> direction{};
      for (std::size_t k = 0; k < N; ++k)
        direction[k] = oblique[k] * std::sqrt(axes.diffusion[k] * contract_.expiry()) / axes.length_scale;
      std::tie(sample.delta, sample.gamma) = solved.along(direction);
      sample.sensitivities = {};
    }
    if (is_american) {
      add_boundary_error(sample, solved);
      sample.is_beside_boundary = solved.is_beside_boundary();
    }
    return sample;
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

  /// Adds the error from an exercise boundary that falls between nodes. As in one dimension, a boundary within two
  /// cells of the spot can move the value by an eighth of the second difference of the premium (value minus payoff).
  static void add_boundary_error(Sample& sample, const Values& solved) {
    const std::size_t centre = solved.centre();
    const Shape<N>& shape = solved.mesh.shape;
    const auto premium = [&](std::size_t at) { return solved.today.values[at] - solved.today.floor[at]; };
    for (const std::size_t stride : shape.stride) {
      const std::array premiums{premium(centre - 2 * stride), premium(centre - stride), premium(centre),
                                premium(centre + stride), premium(centre + 2 * stride)};
      if (*std::min_element(premiums.begin(), premiums.end()) > 0 || solved.today.floor[centre] == 0) continue;
      sample.smooth_radius = 0;
      if (solved.ridge > 0 && stride == shape.stride[0] && std::count(premiums.begin(), premiums.end(), 0.0) == 1)
        continue;  // The boundary is the ridge (see basket_frame.hpp), which lies exactly on a node.
      sample.unseen_error += std::max(std::abs(premiums[0] - 2 * premiums[1] + premiums[2]),
                                      std::abs(premiums[4] - 2 * premiums[3] + premiums[2])) /
                             8;
    }
  }

  const BasketTerms<N>& contract_;
  Frame frame_;
  double typical_spot_;
  Wanted wanted_;
  Array<pde::Period> periods_;
  Array<SensitivityKind> asset_greeks_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
