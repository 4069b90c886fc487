#pragma once

// Prices the calls and puts of one expiry under Heston's or Bates' model, with their derivatives in its parameters, for
// the calibration in heston_fit.hpp. Let x = ln(K / F), and let c and c_Black be the cumulant functions of this model
// and of Black's at z = 1/2 + iu. Lewis' formula for the time value divided by F is then
//
//   Black's  +  e^(x/2) / pi  Int Re(e^(-iux) (e^c_Black - e^c)) / (u^2 + 1/4) du,   u > 0.
//
// The nodes do not depend on the parameters, so each e^(-iux) is computed once for a whole calibration, and all strikes
// share the cumulant, as in Y. Cui, S. del Bano Rollin and G. Germano, European Journal of Operational Research 263(2),
// 2017, 625-638.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "freebound/detail/analytic/black.hpp"
#include "freebound/detail/analytic/cumulants.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// The parameters are v0, kappa, theta, xi and rho, followed for Bates by intensity, jump_mean and jump_vol.
inline constexpr std::size_t heston_parameters = 5, bates_parameters = 8;

/// Holds a derivative for each parameter, and the function's own value in the last place.
template <class Number>
using WithSlopes = std::array<Number, bates_parameters + 1>;

inline StochasticVariance law_of(Span<const double> p) {
  return {p[0], p[1] * p[2], p[1],
          p[3], p[4],        p.size() > heston_parameters ? NormalJumps{p[5], p[6], p[7]} : NormalJumps{}};
}

/// Sets the cumulant's derivatives with respect to Heston's five parameters. Kappa, xi and rho enter the Riccati
/// equation only through pull = kappa - rho xi z and through xi^2.
inline void set_cumulant_slopes(WithSlopes<Complex>& slopes, const StochasticVariance& law, const HestonRiccati& r,
                                const Complex& z, double time) {
  const double xi_squared = square(law.xi);
  const Complex over_root = inverse(r.root);
  const Complex over_grown = inverse(1.0 + r.bend);
  const Complex memory_by_root = (time - r.memory * (1.0 + r.root * time)) * over_root;
  const auto change = [&](const Complex& root, const Complex& limit, double xi_square) {
    const Complex memory = memory_by_root * root;
    const Complex product = limit * r.memory + r.limit * memory;
    const Complex bend = 0.5 * (xi_squared * product + xi_square * r.limit * r.memory);
    const Complex by_start = (0.5 * r.source * memory - r.by_start * bend) * over_grown;
    const Complex by_level =
        time * limit + (xi_square * (r.limit * time - r.by_level) - 2.0 * bend * over_grown) / xi_squared;
    return law.v0 * by_start + law.kappa_theta * by_level;
  };
  const Complex by_pull = change(r.pull * over_root, -r.limit * over_root, 0);
  const Complex by_xi_square = change(-0.5 * r.source * over_root, 0.5 * r.limit * r.limit * over_root, 1);
  slopes[0] = r.by_start;
  slopes[1] = by_pull + law.kappa_theta / law.reversion * r.by_level;
  slopes[2] = law.reversion * r.by_level;
  slopes[3] = 2 * law.xi * by_xi_square - law.rho * z * by_pull;
  slopes[4] = -law.xi * z * by_pull;
}

/// Computes the jumps' term in the cumulant, and its derivatives with respect to the three jump parameters.
class JumpCumulant {
 public:
  JumpCumulant(const NormalJumps& law, double time) : law_(law), time_(time), mean_factor_(factor(1.0).real()) {}

  Complex operator()(const Complex& z, WithSlopes<Complex>& slopes) const {
    const Complex moment = factor(z);
    slopes[5] = time_ * (moment - 1.0 - z * (mean_factor_ - 1));
    slopes[6] = time_ * law_.intensity * z * (moment - mean_factor_);
    slopes[7] = time_ * law_.intensity * law_.deviation * z * (z * moment - mean_factor_);
    return law_.intensity * slopes[5];
  }

 private:
  /// Returns E e^(z y) for one jump y in ln S.
  [[nodiscard]] Complex factor(const Complex& z) const {
    return std::exp(z * (law_.mean + 0.5 * square(law_.deviation) * z));
  }

  NormalJumps law_;
  double time_, mean_factor_;
};

/// Integrates Lewis' formula by the trapezoid rule in a variable t, where u grows from zero first like e^t and then
/// linearly. The nodes are thus dense near u = 0, where heavy tails put a singularity close to the line of integration,
/// and never too sparse for the oscillations of e^(-iux).
class LewisRule {
 public:
  /// `deviation` is vol sqrt(time) for the Black term, and should be near the market's. `places` holds x for each
  /// strike.
  LewisRule(double time, double deviation, Span<const double> places)
      : time_(time), deviation_(deviation), count_(whole_registers(places.size())), places_(count_), black_(count_) {
    constexpr double spare_deviations = 14;
    double farthest = 0;
    for (std::size_t k = 0; k < places.size(); ++k) {
      places_[k] = places[k];
      black_[k] = BlackFormula<double>(1, std::exp(places[k]), 0, 0, 0).at(deviation).value();
      farthest = std::max(farthest, std::abs(places[k]));
    }
    last_speed_ = 2 * std::numbers::pi / step / (farthest + spare_deviations * deviation);
  }

  /// Fills, for each strike, the time value and its derivatives with respect to the first `slopes` parameters.
  void price(Span<const double> parameters, std::size_t slopes, WithSlopes<Array<double>>& results) {
    for (std::size_t p = 0; p < slopes; ++p) results[p].assign(count_, 0);
    results.back() = black_;
    const StochasticVariance law = law_of(parameters);
    const JumpCumulant jumps(law.jumps, time_);
    WithSlopes<Complex> terms{};
    for (std::size_t j = 0, quiet = 0; j < most_nodes && quiet < 2; ++j) {
      if (j == nodes_.size()) add_node();
      const Complex z(0.5, nodes_[j].u);
      const HestonRiccati riccati(law, z, time_);
      const Complex diffusion = law.v0 * riccati.by_start + law.kappa_theta * riccati.by_level;
      const Complex moment = std::exp(parameters.size() > heston_parameters ? diffusion + jumps(z, terms) : diffusion);
      if (slopes > 0) set_cumulant_slopes(terms, law, riccati, z, time_);
      for (std::size_t p = 0; p < slopes; ++p) add_term(j, -moment * terms[p], results[p]);
      add_term(j, nodes_[j].black - moment, results.back());
      quiet = std::norm(moment) + nodes_[j].black < square(negligible * deviation_ * nodes_[j].u) ? quiet + 1 : 0;
    }
  }

 private:
  static constexpr double step = 0.35;
  static constexpr double negligible = 1e-7;  ///< the tail of the integral that is dropped, relative to deviation_
  static constexpr std::size_t most_nodes = 2000;

  struct Node {
    double u, black;  ///< e^c under Black's model
  };

  void add_node() {
    const double t = step * (static_cast<double>(nodes_.size()) + 0.5);
    const double ratio = std::min(0.5 / last_speed_, 1.0);
    constexpr double latest = 30;  // beyond this t, u is linear in t
    const double stretched = ratio * std::sinh(std::min(t, latest));
    const double u = last_speed_ * (std::asinh(stretched) + std::max(t - latest, 0.0));
    const double speed = last_speed_ * ratio * std::cosh(std::min(t, latest)) / std::hypot(1, stretched);
    const double weight = step * speed / (std::numbers::pi * (u * u + 0.25));
    nodes_.push_back({u, std::exp(-0.5 * square(deviation_) * (u * u + 0.25))});
    for (const double x : places_) {
      const Complex wave = weight * std::exp(Complex(x / 2, u * x));
      cosines_.push_back(wave.real());
      sines_.push_back(wave.imag());
    }
  }

  void add_term(std::size_t node, const Complex& term, Array<double>& sums) const {
    for (std::size_t k = 0, at = node * count_; k < count_; k += register_width, at += register_width) {
      const NarrowPack part = mul_add(load<NarrowPack>(&cosines_[at]), term.real(), load<NarrowPack>(&sums[k]));
      store(&sums[k], mul_add(load<NarrowPack>(&sines_[at]), term.imag(), part));
    }
  }

  double time_, deviation_, last_speed_ = 0;
  std::size_t count_;  // the number of strikes, rounded up to whole SIMD registers
  Array<double> places_, black_;
  Array<Node> nodes_;
  Array<double> cosines_, sines_;  // indexed by node and strike; they include the quadrature weights
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting
