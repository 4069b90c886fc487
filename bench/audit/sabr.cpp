// The audit's reference price under SABR without correlation, in the form of Antonov and Spector. The pair (F^(1 -
// beta) / (1 - beta), vol) diffuses on the hyperbolic plane. The option's time value is an integral, over the
// hyperbolic distance s, of the probability G(s) that the pair ends further than s from its start.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "integrate.hpp"
#include "judges.hpp"

namespace audit {
namespace {

/// Returns G(s), where `clock` is nu^2 T. The substitution u = s + w^2 removes the square-root singularity at u = s.
double chance_beyond(double s, double clock) {
  const auto integrand = [&](double w) {
    const double u = s + w * w;
    return 2 * w * u * std::exp(-u * u / (2 * clock) - clock / 8) *
           std::sqrt(2 * std::sinh((u + s) / 2) * std::sinh(w * w / 2));
  };
  const double end = std::sqrt(clock + 9 * std::sqrt(clock));
  return 2 / (clock * std::sqrt(std::numbers::pi * clock)) * gauss(integrand, 0, end, end / 16);
}

}  // namespace

Reference by_heat_kernel(const Row& row) {
  const double power = 1 - row["beta"];
  const double order = 1 / (2 * power);
  const double clock = std::pow(row["nu"], 2) * row.expiry;
  const auto place = [&](double level) { return row["nu"] / row["alpha"] * std::pow(level, power) / power; };
  const double near = std::abs(place(row.strike) - place(row.spot));  // `near` and `far` are values of sinh s
  const double far = place(row.strike) + place(row.spot);
  const double largest = std::sinh(clock + 9 * std::sqrt(clock));
  // The integral has two parts. From `near` to `far` its variable is an angle, and beyond `far` a hyperbolic angle.
  const auto weighted = [&](double squared, double speed) {
    return squared > largest * largest
               ? 0
               : chance_beyond(std::asinh(std::sqrt(squared)), clock) * speed / (2 * squared * std::sqrt(1 + squared));
  };
  const double gap = far * far - near * near;
  const auto within = [&](double angle) {
    return angle == 0 ? 0
                      : std::sin(order * angle) *
                            weighted(near * near + gap * std::pow(std::sin(angle / 2), 2), gap * std::sin(angle) / 2);
  };
  const auto beyond = [&](double angle) {
    return std::exp(-order * angle) *
           weighted(near * near + gap * std::pow(std::cosh(angle / 2), 2), gap * std::sinh(angle) / 2);
  };
  double sum = 0;
  for (int k = 0; k < 40; ++k) {
    const double to = std::ldexp(std::numbers::pi, -k);
    sum += adaptive(within, to / 2, to, 1e-11) + std::sin(order * std::numbers::pi) * adaptive(beyond, k, k + 1, 1e-11);
  }
  const double time_value = 2 / std::numbers::pi * std::sqrt(row.spot * row.strike) * sum;
  return {std::exp(-row.rate.integral(row.expiry)) * (row.payout(row.spot) + time_value), 1e-8 * row.spot};
}

}  // namespace audit
