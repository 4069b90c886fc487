#pragma once

// The nodes, quadrature rules and interpolation weights with which boundary_equation.hpp and premium.hpp discretise the
// integral equation for an American put's exercise boundary B. They do not depend on the option, so there is one table
// for each level (one size in the sequence that is refined), built on first use.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/chebyshev.hpp"
#include "freebound/detail/numerics/quadrature.hpp"
#include "freebound/detail/numerics/tables.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A Gauss-Legendre rule for an integral over t from 0 to tau, in the variable x with sqrt(t/tau) = x (2 - x). The
/// substitution removes both the 1/sqrt(t) of the kernel and the sqrt(tau - t) of the boundary. Points of zero weight
/// pad the rule to a whole number of SIMD registers.
struct RootRule {
  std::size_t size;
  Array<double> root, inverse_root;  ///< sqrt(t/tau), and one over it
  Array<double> weight;              ///< for integrating with respect to sqrt(t/tau)

  FREEBOUND_COLD explicit RootRule(std::size_t points) : size(points) {
    constexpr std::size_t largest_gauss_rule = 128;
    const std::size_t panels = (points + largest_gauss_rule - 1) / largest_gauss_rule;
    const Array<QuadraturePoint> gauss = gauss_legendre(points / panels);
    for (std::size_t k = 0; k < points || k % register_width != 0; ++k) {
      const std::size_t panel = std::min(k, points - 1) / gauss.size();
      const QuadraturePoint& point = gauss[std::min(k, points - 1) % gauss.size()];
      const double x = (static_cast<double>(panel) + point.position) / static_cast<double>(panels);
      root.push_back(x * (2 - x));
      inverse_root.push_back(1 / root.back());
      weight.push_back(k < points ? point.weight * 2 * (1 - x) / static_cast<double>(panels) : 0);
    }
  }
};

/// The constants of the integral equation at one level.
///
/// The unknown is y = ln(B(0)/B), a polynomial in z = (tau/horizon)^(1/4) with y(0) = 0. Here tau is the time to
/// expiry, and the horizon is the longest tau that is solved for. The fourth root tames the singularity
/// y ~ sqrt(tau ln(1/tau)). The nodes are Chebyshev's without the one or two nearest zero, where the boundary hardly
/// matters.
class Collocation {
 public:
  struct Size {
    std::size_t nodes, points, premium_points;
  };
  /// Each level has roughly a tenth of the error of the one before. The last few are for the sharp integrands that come
  /// with a low volatility.
  static constexpr std::array<Size, 10> sizes{{{3, 3, 6},
                                               {5, 6, 12},
                                               {8, 8, 20},
                                               {12, 12, 32},
                                               {18, 18, 48},
                                               {27, 27, 80},
                                               {40, 40, 128},
                                               {56, 64, 384},
                                               {72, 96, 1536},
                                               {96, 128, 8192}}};

  static const Collocation& at(std::size_t level) { return table_at<Collocation, sizes.size()>(level); }

  Array<double> z;             ///< the nodes
  RootRule inner, outer;       ///< the rules for the boundary's equation and for the early-exercise premium
  Array<double> basis;         ///< [node i][node j][point k]: the weight of y_j in y(tau_i - t_k)
  Array<double> to_chebyshev;  ///< [degree][node]: the coefficients of y in 2z - 1
  Array<double> from_coarser;  ///< [node][node of the level before]: interpolates y from that level

  [[nodiscard]] std::size_t size() const { return z.size(); }

  FREEBOUND_COLD explicit Collocation(std::size_t level)
      : z(nodes(level)), inner(sizes.at(level).points), outer(sizes.at(level).premium_points) {
    const Lagrange polynomial(z, true);
    fill_basis(polynomial);
    to_chebyshev = polynomial.to_chebyshev();
    if (level > 0) fill_from_coarser(nodes(level - 1));
  }

 private:
  static Array<double> nodes(std::size_t level) {
    const std::size_t count = sizes.at(level).nodes;
    return chebyshev_nodes(count, count < 8 ? 2 : 1);  // with more nodes, skipping two makes Newton's method unreliable
  }

  void fill_basis(const Lagrange& polynomial) {
    const std::size_t stride = inner.root.size();
    basis.resize(size() * size() * stride);
    for (std::size_t i = 0; i < size(); ++i) {
      for (std::size_t k = 0; k < stride; ++k) {
        const Array<double> weights = polynomial.weights_at(z[i] * std::sqrt(std::sqrt(1 - square(inner.root[k]))));
        for (std::size_t j = 0; j < size(); ++j) basis[(i * size() + j) * stride + k] = weights[j];
      }
    }
  }

  void fill_from_coarser(const Array<double>& coarser) {
    const Lagrange polynomial(coarser, true);
    for (const double at : z) {
      // Below its first node the coarser polynomial means little; there y grows like sqrt(tau).
      const Array<double> weights = polynomial.weights_at(at);
      for (std::size_t j = 0; j < coarser.size(); ++j)
        from_coarser.push_back(at >= coarser[0] ? weights[j] : (j == 0 ? square(at / coarser[0]) : 0));
    }
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
