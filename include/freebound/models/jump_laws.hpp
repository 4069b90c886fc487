#pragma once

// Levy measures nu of the jumps y in ln S. Each law gives
//   exponent(z)            Int (e^(z y) - 1) nu(dy), up to a multiple of z, which the martingale condition removes;
//   rates()                how fast its tails decay, down and up, so that exponent is finite for -down < Re z < up;
//   growth()               Int (e^y - 1) nu(dy), where the jumps are sparse enough for a path to drift between them;
//   for_each_jump(h, add)  a quadrature rule fit for a mesh of step h: add(y, y^2 nu(dy)).

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>

#include "freebound/numerics/complex.hpp"
#include "freebound/numerics/normal.hpp"
#include "freebound/numerics/quadrature.hpp"

namespace freebound::detail {

struct TailRates {
  double down, up;
};

inline constexpr double steepest_tail = 1e12;

template <class Law>
concept JumpLaw = requires(const Law law, Complex z, void (*add)(double, double)) {
  { law.exponent(z) } -> std::same_as<Complex>;
  { law.rates() } -> std::same_as<TailRates>;
  { law.growth() } -> std::same_as<std::optional<double>>;
  law.for_each_jump(1.0, add);
};

/// Merton's: normal jumps.
struct NormalJumps {
  double intensity = 0, mean = 0, deviation = 0;

  [[nodiscard]] bool is_still() const { return intensity == 0 || (mean == 0 && deviation == 0); }
  [[nodiscard]] static TailRates rates() { return {steepest_tail, steepest_tail}; }
  [[nodiscard]] Complex exponent(const Complex& z) const {
    const Complex power = z * (mean + 0.5 * deviation * deviation * z);
    return intensity == 0 ? 0.0 : intensity * power * expm1_ratio(power);
  }

  [[nodiscard]] std::optional<double> growth() const { return exponent(1.0).real(); }

  template <class Add>
  void for_each_jump(double step, Add&& add) const {
    const double far = 8 + deviation;
    const auto panels = static_cast<std::size_t>(std::clamp(far * deviation / (4 * step), 8.0, 1e6));
    for_each_gauss_point(-far, far, panels, [&](double z, double weight) {
      const double jump = mean + deviation * z;
      add(jump, jump * jump * intensity * weight * normal_pdf(z));
    });
  }
};

/// The density  weight e^(-rate |y|) / |y|^(1 + power)  on each side. Power -1 is Kou's, 0 variance gamma, others CGMY.
struct TemperedJumps {
  struct Side {
    double weight = 0, rate = steepest_tail;
  };
  Side down, up;
  double power = 0;

  [[nodiscard]] bool is_still() const { return down.weight == 0 && up.weight == 0; }
  [[nodiscard]] TailRates rates() const {
    return {down.weight > 0 ? down.rate : steepest_tail, up.weight > 0 ? up.rate : steepest_tail};
  }
  [[nodiscard]] Complex exponent(const Complex& z) const { return exponent(up, z) + exponent(down, -z); }

  [[nodiscard]] std::optional<double> growth() const {
    constexpr double densest = 0.9;  // from a power of 1 the sum of their sizes is infinite
    if (power > densest) return std::nullopt;
    const auto mean = [&](const Side& side) {
      return side.weight * std::tgamma(1 - power) * std::pow(side.rate, power - 1);
    };
    return exponent(1.0).real() + mean(up) - mean(down);
  }

  template <class Add>
  void for_each_jump(double step, Add&& add) const {
    for_each_size(up, up.rate - 1, step, add);
    for_each_size(down, down.rate, step, [&](double size, double weight) { add(-size, weight); });
  }

 private:
  /// weight Gamma(-Y) rate^Y ((1 - x)^Y - 1 + Y x) with x = z / rate, arranged to be finite at Y = 0 and Y = 1.
  [[nodiscard]] Complex exponent(const Side& side, const Complex& z) const {
    if (side.weight == 0) return 0;
    const Complex x = z / side.rate;
    const Complex logarithm = -x * log1p_ratio(-x);
    const double y = power;
    Complex shape = y < 0.5 ? (logarithm * expm1_ratio(y * logarithm) + x) / (y - 1)
                            : ((1.0 - x) * logarithm * expm1_ratio((y - 1) * logarithm) + x) / y;
    // Those cancel for small x, where the series is good to 1e-12.
    if (std::norm(x) < 1e-7)
      shape = x * x / 2.0 * (1.0 + (2 - y) / 3 * x * (1.0 + (3 - y) / 4 * x * (1.0 + (4 - y) / 5 * x)));
    return side.weight * std::tgamma(2 - power) * std::pow(side.rate, power) * shape;
  }

  /// `decay` is the rate at which the jumps' effect on a price falls off.
  template <class Add>
  void for_each_size(const Side& side, double decay, double step, Add&& add) const {
    if (side.weight == 0) return;
    // Near zero, y = first t^(2 / (2 - Y)) makes the integrand smooth.
    const double first = std::min(step, 1 / side.rate);
    for_each_gauss_point(0, 1, 4, [&](double t, double weight) {
      const double size = first * std::pow(t, 2 / (2 - power));
      add(size, side.weight * std::pow(first, 2 - power) * 2 / (2 - power) * t * weight * std::exp(-side.rate * size));
    });
    constexpr double widest_mesh = 50;
    for (double from = first; from * decay < 30 - power;) {
      const double fine = from < widest_mesh ? std::max(8 * step, from / 16) : from;
      const double to = from + std::min({from, fine, 3 / decay});
      for_each_gauss_point(from, to, 1, [&](double size, double weight) {
        add(size, side.weight * weight * std::exp((1 - power) * std::log(size) - side.rate * size));
      });
      from = to;
    }
  }
};

}  // namespace freebound::detail
