#pragma once

// Turns the coefficients of an equation in two or three dimensions into the weights of central differences, for the ADI
// and unsplit steppers. A line is the set of nodes along one axis at fixed values of the other states.

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

#include "freebound/detail/fd/node_operator.hpp"
#include "freebound/detail/pde/equation_nd.hpp"
#include "freebound/fd/boundaries/boundaries.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

using Stencils = Array<Stencil<double>>;

/// A three-point stencil at each node of the grid.
struct StencilField {
  Field lower, centre, upper;

  bool operator==(const StencilField&) const = default;

  template <Lanes Real>
  [[nodiscard]] FREEBOUND_INLINE Stencil<Real> at(std::size_t node) const {
    return {load<Real>(lower.data() + node), load<Real>(centre.data() + node), load<Real>(upper.data() + node)};
  }
};

/// How general the coefficients are. In `separate`, each axis's coefficients depend only on its own state, and there is
/// no mixed derivative. In `by_lines`, each line along the first axis has its own. In `nodal`, each node has its own.
enum class Form { separate, by_lines, nodal };

/// The discretised operator F: the sum of a tridiagonal operator along each axis, and the mixed derivatives. `form`
/// says which of the members below are in use.
template <std::size_t Dims>
struct SplitStencils {
  Shape<Dims> shape;
  Form form = Form::separate;
  std::array<Stencils, Dims> along{};
  std::array<StencilField, Dims> nodal{};

  /// The stencils that a line's variance, drift and discount multiply at one node of the first axis. All are zero at a
  /// node whose value is fixed.
  struct Parts {
    Stencil<double> diffusion, advection;
    double decay;
  };
  Array<Parts> parts{};
  pde::LineCoefficients<Dims> lines{};

  /// A mixed derivative is the product of two first differences (`slopes`), which are zero at the ends, and a
  /// covariance. That comes from `lines` in the form by lines, and from the field below in the nodal form.
  std::array<Stencils, Dims> slopes{};
  Field covariance{};

  /// Whether the coefficients along the first axis depend on the other states.
  [[nodiscard]] bool is_coupled() const { return form != Form::separate; }

  /// Returns the stencil along the first axis, in the form by lines.
  template <Lanes Real>
  FREEBOUND_INLINE static Stencil<Real> combined(const Parts& part, const Real& variance, const Real& drift,
                                                 const Real& discount) {
    return {mul_add(variance, Real(part.diffusion.lower), drift * part.advection.lower),
            mul_add(variance, Real(part.diffusion.centre),
                    mul_add(drift, Real(part.advection.centre), discount * part.decay)),
            mul_add(variance, Real(part.diffusion.upper), drift * part.advection.upper)};
  }

  template <Lanes Real>
  [[nodiscard]] FREEBOUND_INLINE Stencil<Real> on_line(const Parts& part, std::size_t line) const {
    return combined(part, load<Real>(&lines.variance[line]), load<Real>(&lines.drift[line]),
                    load<Real>(&lines.discount[line]));
  }
};

/// The differences along one axis.
template <std::size_t Dims>
class AxisDifferences {
 public:
  AxisDifferences() = default;

  /// At a far-field end V_xx = 0, and the first difference is one-sided. At a Dirichlet end the value stays fixed. An
  /// end that has one of the caller's `rules` holds that rule's constant in place of a value, as edges.hpp explains.
  AxisDifferences(const pde::Axis& axis, const Array<double>& places, const Array<double>& states,
                  const std::array<std::optional<EdgeRule<double>>, 2>& rules)
      : parts_(states.size()), ends_(axis.ends), is_proportional_(axis.metric.is_proportional()) {
    const std::size_t last = states.size() - 1;
    const bool is_in_spot = places[last] == states[last];  // Otherwise a price's places are its logarithms.
    const grid::ChainRule chain_rule = is_proportional_ ? grid::ChainRule::discrete : grid::ChainRule::none;
    for (std::size_t i = 1; i < last; ++i)
      parts_[i] = is_in_spot ? grid::node_operator<Spot, FiniteDifferences>(&places[i], &states[i], chain_rule)
                             : grid::node_operator<LogSpot, FiniteDifferences>(&places[i], &states[i], chain_rule);
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t end = side * last;
      const std::size_t inner = side == 0 ? 1 : last - 1;
      if (rules[side]) {
        ends_[side] = pde::End::dirichlet;
        substitute_rule(*rules[side], side, parts_[inner].diffusion);
        substitute_rule(*rules[side], side, parts_[inner].advection);
      }
      if (ends_[side] == pde::End::dirichlet) continue;
      const Stencil<double> inwards = side == 0 ? Stencil<double>{0, -1, 1} : Stencil<double>{1, -1, 0};
      const double over_step = axis.metric.unit(states[end]) / (states[inner] - states[end]);
      parts_[end] = {(ends_[side] == pde::End::far_field ? 0 : square(over_step)) * inwards,
                     (ends_[side] == pde::End::neumann ? 0 : over_step) * inwards};
    }
    hold_outside({-max_amount, max_amount}, states);
  }

  /// Fixes the values on and beyond the ends of `live`, such as barriers. An end within the mesh must be a node.
  void hold_outside(const Interval& live, Span<const double> states) {
    first_free_ = ends_[0] == pde::End::dirichlet ? 1 : 0;
    end_of_free_ = states.size() - (ends_[1] == pde::End::dirichlet ? 1 : 0);
    while (first_free_ < end_of_free_ && states[first_free_] <= live.low) ++first_free_;
    while (first_free_ < end_of_free_ && states[end_of_free_ - 1] >= live.high) --end_of_free_;
    for (const double level : {live.low, live.high}) {
      if (level > states.front() && level < states.back() && states[find_cell(states, level)] != level)
        give_up(
            "a barrier in a window needs a node, but is missing from nodes, or too close to another barrier or a "
            "strike");
    }
  }

  /// Returns the stencil at node i. At an end, a drift that points out of the mesh is dropped, unless the state is a
  /// price: then the one-sided difference is kept, since it is exact for a linear V.
  [[nodiscard]] Stencil<double> row(std::size_t i, const pde::Coefficients& c) const {
    double drift = c.drift;
    if (!is_free(i)) return {};
    if (!is_proportional_ && (i == 0 || i + 1 == parts_.size())) [[unlikely]]
      drift = i == 0 ? std::max(drift, 0.0) : std::min(drift, 0.0);
    return parts_[i].row(c.variance, drift) + Stencil<double>{0, -c.discount, 0};
  }

  [[nodiscard]] Stencils slopes() const {
    Stencils result(parts_.size());
    for (std::size_t i = 1; i + 1 < parts_.size(); ++i)
      result[i] = is_free(i) ? parts_[i].advection : Stencil<double>{};
    return result;
  }

 private:
  [[nodiscard]] bool is_free(std::size_t i) const { return i >= first_free_ && i < end_of_free_; }

  Array<grid::NodeOperator<double>> parts_;
  std::size_t first_free_ = 0, end_of_free_ = 0;
  std::array<pde::End, 2> ends_{};
  bool is_proportional_ = false;
};

/// Fills in `result`, whose shape must already be set. In the form by lines, `jump_drift` is added along the first
/// axis.
template <std::size_t Dims>
void form_stencils(const std::array<AxisDifferences<Dims>, Dims>& axes, const pde::CoefficientsNd<Dims>& c,
                   double jump_drift, SplitStencils<Dims>& result) {
  const Shape<Dims>& shape = result.shape;
  result.form = c.nodal ? Form::nodal : (c.lines.variance.empty() ? Form::separate : Form::by_lines);
  for (std::size_t k = 0; k < Dims; ++k) {
    result.along[k].assign(shape.size[k], {});
    for (std::size_t i = 0; i < c.along[k].size(); ++i) {
      result.along[k][i] = axes[k].row(i, c.along[k][i]);
    }
    if (result.form != Form::separate) result.slopes[k] = axes[k].slopes();
  }
  if (result.form == Form::by_lines) {
    result.lines = c.lines;
    for (double& drift : result.lines.drift) drift += jump_drift;
    result.parts.resize(shape.size[0]);
    for (std::size_t i = 0; i < shape.size[0]; ++i) {
      const double vol = c.vol_shape.empty() ? 1 : c.vol_shape[i];
      result.parts[i] = {axes[0].row(i, {.variance = vol * vol}), axes[0].row(i, {.drift = 1}),
                         axes[0].row(i, {.discount = 1}).centre};
      result.slopes[0][i] = vol * result.slopes[0][i];
    }
  }
  if constexpr (Dims == 2) {
    if (!c.nodal) return;
    result.covariance = c.nodal->covariance;
    for (std::size_t k = 0; k < Dims; ++k) {
      StencilField& field = result.nodal[k];
      if (field.centre.empty()) field.lower = field.centre = field.upper = Field(shape);
      for (std::size_t i = 0; i < shape.size[0]; ++i) {
        for (std::size_t j = 0, at = i * shape.stride[0]; j < shape.size[1]; ++j, ++at) {
          const Stencil<double> row = axes[k].row(
              k == 0 ? i : j, {c.nodal->variance[k][at], c.nodal->drift[k][at], k == 0 ? c.nodal->discount[at] : 0});
          field.lower[at] = row.lower;
          field.centre[at] = row.centre;
          field.upper[at] = row.upper;
        }
      }
    }
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::splitting
