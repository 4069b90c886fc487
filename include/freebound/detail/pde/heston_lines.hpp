#pragma once

// The coefficients of a spot whose variance is a square-root process, on a mesh of those two states. They serve the
// backward equations of Heston's model and of stochastic local volatility, and the forward equation that calibrates it.

#include <cstddef>

#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// `variance` has the members kappa_theta, reversion, xi and rho.
template <class Variance>
void set_variance_axis(const Variance& variance, Span<const double> nodes, Array<Coefficients>& results) {
  results.clear();
  for (const double v : nodes)
    results.push_back({square(variance.xi) * v, variance.kappa_theta - variance.reversion * v});
}

/// `market` gives the spot's drift and the discount rate.
template <class Variance>
void set_heston_lines(const Variance& variance, const Coefficients& market, const MeshNd<2>& mesh,
                      CoefficientsNd<2>& results) {
  set_variance_axis(variance, mesh.states[1], results.along[1]);
  for (std::size_t line = 0; line < mesh.states[1].size(); ++line) {
    const double v = mesh.states[1][line];
    results.lines.set(mesh.shape, line, {v, market.drift, market.discount}, {variance.rho * variance.xi * v});
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::pde
