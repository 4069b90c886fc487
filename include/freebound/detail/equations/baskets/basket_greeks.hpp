#pragma once

// Reads the price and Greeks of an option on several assets from a mesh in the coordinates z of PrincipalAxes or
// SpotAxes. The chain rule converts derivatives in z into each asset's delta and the matrix of gammas.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>

#include "freebound/detail/equations/baskets/principal_axes.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Describes each asset's delta and the gammas, in the order of AssetSlots.
inline Array<SensitivityKind> asset_greek_kinds(Span<const double> spots) {
  Array<SensitivityKind> kinds;
  for (const double spot : spots) kinds.push_back({"delta", tuned::greek_move * spot, false});
  for (const double first : spots) {
    for (const double second : spots) kinds.push_back({"gamma", square(tuned::greek_move) * first * second, false});
  }
  return kinds;
}

/// Today's values on the mesh.
template <std::size_t N, class Axes>
struct BasketValues {
  Axes axes;
  pde::MeshNd<N> mesh;
  pde::Layer today;
  std::size_t ridge = 0;  ///< the index of the node on the first axis at which the value has a kink, or 0 if none

  /// Returns the result at today's spots. Each asset's delta and the gammas go in its sensitivities. Its own `delta`
  /// and `gamma` serve only the price's error estimate. They are taken along one oblique direction, so that an error
  /// along any axis shows in them. If the value `may_stop` on an obstacle, a boundary nearby adds to the error.
  [[nodiscard]] Sample report(Wanted wanted, double expiry, bool may_stop = true) const {
    constexpr std::array<double, 3> oblique{0.8, -0.5, 0.3};
    Sample sample = at(axes.start, axes.spot);
    if (wanted == Wanted::greeks) {
      const double typical_spot = *std::max_element(axes.spot.begin(), axes.spot.end());
      const auto move = [&](std::size_t a) { return oblique[a] * axes.spot[a] / typical_spot; };
      for (std::size_t a = 0; a < N; ++a) {
        sample.delta += move(a) * sample.sensitivities[AssetSlots::delta(a)];
        for (std::size_t b = 0; b < N; ++b)
          sample.gamma += move(a) * move(b) * sample.sensitivities[AssetSlots{N}.gamma(a, b)];
      }
    } else {
      // A price needs only the directions in which the spots can move.
      std::array<double, N> direction{};
      for (std::size_t k = 0; k < N; ++k)
        direction[k] = oblique[k] * std::sqrt(axes.diffusion[k] * expiry) / axes.length_scale;
      std::tie(sample.delta, sample.gamma) = along(direction);
      sample.sensitivities = {};
    }
    if (!may_stop || today.floor.empty()) return sample;
    add_boundary_error(sample);
    sample.is_beside_boundary = is_beside_boundary();
    return sample;
  }

  /// Returns -1 if the node nearest to today's spots rests on the floor, 1 if on the cap, and otherwise 0.
  [[nodiscard]] int stopped_side() const {
    const std::size_t node = Patch(*this, axes.start).nearest;
    return is_exercised(node) ? (today.values[node] <= today.floor[node] ? -1 : 1) : 0;
  }

  /// Returns the value and Greeks at a point z, whose spots are `spots`, from the polynomial through five nodes along
  /// each axis.
  [[nodiscard]] Sample at(const std::array<double, N>& point, Span<const double> spots) const {
    const Patch patch(*this, point);
    Sample result;
    const auto gamma = [&](std::size_t a, std::size_t b) -> double& {
      return result.sensitivities.at(AssetSlots{N}.gamma(a, b));
    };
    result.value = patch.derivative(today.values, N, N);
    std::array<double, N> slope{};  // with respect to ln S if the axes are logarithmic, and otherwise to S
    for (std::size_t k = 0; k < N; ++k) {
      for (std::size_t a = 0; a < N; ++a) slope[a] += axes.inverse[k][a] * patch.derivative(today.values, k, N);
      for (std::size_t l = 0; l < N; ++l) {
        const double second = patch.derivative(today.values, k, l);
        for (std::size_t ab = 0; ab < N * N; ++ab)
          gamma(ab / N, ab % N) += axes.inverse[k][ab / N] * axes.inverse[l][ab % N] * second;
      }
    }
    result.theta = axes.rate() * result.value - patch.derivative(today.rate_of_change, N, N);
    for (std::size_t a = 0; a < N; ++a) {
      result.theta -= axes.drift(a) * slope[a];
      result.sensitivities.at(AssetSlots::delta(a)) = slope[a] / (Axes::is_logarithmic ? spots[a] : 1);
      if (!Axes::is_logarithmic) continue;
      gamma(a, a) -= slope[a];
      for (std::size_t b = 0; b < N; ++b) gamma(a, b) /= spots[a] * spots[b];
    }
    if (is_exercised(patch.nearest)) result.theta = 0;
    return result;
  }

 private:
  /// Adds the error from an exercise boundary that falls between nodes. As in one dimension, a boundary within two
  /// cells of the spot can move the value by an eighth of the second difference of the premium (value minus payoff).
  void add_boundary_error(Sample& sample) const {
    const std::size_t centre = Patch(*this, axes.start).centre;
    const Shape<N>& shape = mesh.shape;
    const auto premium = [&](std::size_t at) {
      const double above_floor = today.values[at] - today.floor[at];
      return today.cap.empty() ? above_floor : std::min(above_floor, today.cap[at] - today.values[at]);
    };
    for (const std::size_t stride : shape.stride) {
      const std::array premiums{premium(centre - 2 * stride), premium(centre - stride), premium(centre),
                                premium(centre + stride), premium(centre + 2 * stride)};
      if (*std::min_element(premiums.begin(), premiums.end()) > 0 || today.floor[centre] == 0) continue;
      sample.smooth_radius = 0;
      if (ridge > 0 && stride == shape.stride[0] && std::count(premiums.begin(), premiums.end(), 0.0) == 1)
        continue;  // The boundary is the ridge (see basket_frame.hpp), which lies exactly on a node.
      sample.unseen_error += std::max(std::abs(premiums[0] - 2 * premiums[1] + premiums[2]),
                                      std::abs(premiums[4] - 2 * premiums[3] + premiums[2])) /
                             8;
    }
  }

  /// Returns the first and second derivatives along a direction, at today's spots.
  [[nodiscard]] std::pair<double, double> along(const std::array<double, N>& direction) const {
    const Patch patch(*this, axes.start);
    std::pair<double, double> result{};
    for (std::size_t k = 0; k < N; ++k) {
      result.first += direction[k] * patch.derivative(today.values, k, N);
      for (std::size_t l = 0; l < N; ++l)
        result.second += direction[k] * direction[l] * patch.derivative(today.values, k, l);
    }
    return result;
  }

  /// Whether the nodes around today's spots are partly exercised and partly held. The polynomial then spans a jump in
  /// gamma. The ridge does not count, since the polynomial ends there.
  [[nodiscard]] bool is_beside_boundary() const {
    const Patch patch(*this, axes.start);
    std::array<bool, 2> has_seen{};
    patch.for_each_node([&](std::size_t node, const std::array<std::size_t, N>& places) {
      const bool is_on_ridge = ridge > 0 && patch.first_start + places[0] == ridge;
      if (!is_on_ridge) has_seen[is_exercised(node) ? 1 : 0] = true;
    });
    return has_seen[0] && has_seen[1];
  }

  /// A value on a floor of zero has merely decayed to nothing.
  [[nodiscard]] bool is_exercised(std::size_t node) const {
    if (!today.cap.empty() && today.values[node] >= today.cap[node]) return true;
    return !today.floor.empty() && today.values[node] <= today.floor[node] && today.floor[node] != 0;
  }

  /// The nodes around a point, with their interpolation weights. They are kept to one side of the kink at `ridge`.
  struct Patch {
    static constexpr std::size_t count = 5;
    std::array<std::array<Taylor, count>, N> weights{};
    std::array<std::size_t, N> stride;
    std::size_t corner = 0, nearest = 0, centre = 0;
    std::size_t first_start = 0;  ///< the corner's index along the first axis

    Patch(const BasketValues& nodes, const std::array<double, N>& point) : stride(nodes.mesh.shape.stride) {
      for (std::size_t k = 0; k < N; ++k) {
        const Array<double>& axis = nodes.mesh.states[k];
        const std::size_t cell = find_cell(axis, point[k]);
        const std::size_t node = point[k] - axis[cell] < axis[cell + 1] - point[k] ? cell : cell + 1;
        std::size_t start = std::clamp(node, count / 2, axis.size() - 1 - count / 2) - count / 2;
        centre += (start + count / 2) * stride[k];
        const bool straddles = k == 0 && start < nodes.ridge && nodes.ridge + 1 < start + count;
        if (straddles)
          start = std::min(cell >= nodes.ridge ? nodes.ridge : std::max(nodes.ridge + 1, count) - count,
                           axis.size() - count);
        if (k == 0) first_start = start;
        corner += start * stride[k];
        nearest += node * stride[k];
        for (std::size_t j = 0; j < count; ++j) {
          std::array<double, count> unit{};
          unit[j] = 1;
          weights[k][j] = interpolate(Span<const double>(axis).subspan(start, count), unit, point[k]);
        }
      }
    }

    /// Calls visit(node, places), with the node's index in a Field and its place in the patch along each axis.
    template <std::invocable<std::size_t, const std::array<std::size_t, N>&> Visit>
    void for_each_node(const Visit& visit) const {
      for (std::size_t code = 0; code < (N == 2 ? count * count : count * count * count); ++code) {
        std::array<std::size_t, N> places{};
        std::size_t node = corner;
        for (std::size_t k = 0, rest = code; k < N; ++k, rest /= count) {
          places[k] = rest % count;
          node += places[k] * stride[k];
        }
        visit(node, places);
      }
    }

    /// Differentiates the interpolant along two axes. Passing N for an axis leaves that derivative out.
    [[nodiscard]] double derivative(const Field& field, std::size_t first_axis, std::size_t second_axis) const {
      std::array<std::size_t, N + 1> orders{};
      ++orders[first_axis];
      ++orders[second_axis];
      double total = 0;
      for_each_node([&](std::size_t node, const std::array<std::size_t, N>& places) {
        double weight = 1;
        for (std::size_t k = 0; k < N; ++k) {
          const Taylor& w = weights[k][places[k]];
          weight *= orders[k] == 0 ? w.value : (orders[k] == 1 ? w.slope : w.curvature);
        }
        total += weight * field[node];
      });
      return total;
    }
  };
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
