#pragma once

// The discretised operator L that FrontMarch steps. Its mesh may move, so the stencils are formed anew for each solve.
// Two parts of L depend on the values themselves, and are found by iterating: the integral of any jumps, and under a
// nonlinear model the variance, which the sign of gamma chooses.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/fd/node_operator.hpp"
#include "freebound/detail/grids/line/terms/control_term.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The jump term of an equation, on a fixed mesh.
class Nonlocal {
 public:
  pde::Coefficients local{};  ///< the part of the term that is added to the differential operator

  virtual ~Nonlocal() = default;
  /// Returns the rest of the term, the integral, at each node.
  virtual Array<double> operator()(Span<const double> values) = 0;
};

using NonlocalMaker = Owned<Nonlocal> (*)(const pde::Equation&, const Bump&, Span<const double> states);

class FrontOperator {
 public:
  /// Keeps a reference to `equation`. Under jumps the mesh must stay on these `states`.
  FrontOperator(const pde::Equation& equation, const Bump& bump, Span<const double> states, NonlocalMaker make_nonlocal)
      : equation_(equation),
        bump_(bump),
        parts_(states.size()),
        rows_(states.size()),
        source_(states.size()),
        is_concave_(states.size()) {
    if (equation.jumps) nonlocal_ = make_nonlocal(equation, bump, states);
  }

  /// The stencil at node i, and what the jumps add to it there.
  [[nodiscard]] const Stencil<double>& row(std::size_t i) const { return rows_[i]; }
  [[nodiscard]] double source(std::size_t i) const { return source_[i]; }

  /// Returns L V at node i.
  [[nodiscard]] double apply(const Array<double>& values, std::size_t i) const {
    return rows_[i](values[i > 0 ? i - 1 : i], values[i], values[std::min(i + 1, values.size() - 1)]) + source_[i];
  }

  /// Forms the stencils on a mesh, whose places are ln S. At both ends V_SS = 0.
  void form(const Array<double>& places, const Array<double>& states, const pde::Moment& when) {
    const std::size_t size = states.size();
    const pde::Coefficients own = equation_.differential->uniform(when, bump_);
    const pde::Coefficients more = nonlocal_ ? nonlocal_->local : pde::Coefficients{};
    variances_.assign(size, own.variance + more.variance);
    equation_.differential->fill({states.data(), size}, when, bump_, {{variances_.data()}, {}, {}});
    if (equation_.needs_monotone_steps) {
      controls_ = equation_.differential->controls(own.variance);
      for (std::size_t i = 0; i < size; ++i) variances_[i] = is_concave_[i] != 0 ? controls_.concave : controls_.convex;
    }
    const double drift = own.drift + more.drift;
    for (std::size_t i = 0; i < size; ++i) {
      if (i == 0 || i + 1 == size) {
        const double pull = drift * states[i] / (states[i == 0 ? 1 : i - 1] - states[i]);
        rows_[i] = {i == 0 ? 0 : pull, -pull, i == 0 ? pull : 0};
      } else {
        parts_[i] = grid::node_operator<LogSpot, FiniteDifferences>(&places[i], &states[i], grid::ChainRule::discrete);
        rows_[i] = parts_[i].row(std::max(variances_[i], parts_[i].least_variance(drift)), drift);
      }
      rows_[i].centre -= own.discount + more.discount;
    }
  }

  /// Finds the parts that depend on the values, for the next call of form(). Returns whether they changed by enough to
  /// matter in a time step of length `span`.
  bool follow(const Array<double>& states, const Array<double>& values, double span) {
    constexpr double settled = 1e-12;
    bool has_changed = false;
    if (nonlocal_) {
      const Array<double> assumed = std::exchange(source_, (*nonlocal_)(values));
      for (std::size_t i = 0; i < values.size(); ++i)
        has_changed |= !(span * std::abs(source_[i] - assumed[i]) <= settled * (equation_.scale + states[i]));
    }
    for (std::size_t i = 1; controls_.convex != controls_.concave && i + 1 < values.size(); ++i) {
      const grid::Curvature curvature(parts_[i], &values[i], controls_, equation_.scale, span);
      if (curvature.is_negligible || curvature.is_convex == (is_concave_[i] == 0)) continue;
      is_concave_[i] = curvature.is_convex ? 0 : 1;
      has_changed = true;
    }
    return has_changed;
  }

 private:
  const pde::Equation& equation_;
  Bump bump_;
  Owned<Nonlocal> nonlocal_;
  pde::VarianceByCurvature controls_{};
  Array<grid::NodeOperator<double>> parts_;
  Array<Stencil<double>> rows_;
  Array<double> variances_, source_;
  Array<char> is_concave_;
};

}  // namespace freebound::FREEBOUND_DETAIL
