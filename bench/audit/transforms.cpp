// The audit's reference prices for Europeans, from the distribution of the final spot: Fourier inversion for jumps and
// Heston, the noncentral chi-square for CEV, and a sine series for Heston's barriers.

#include <algorithm>
#include <complex>
#include <functional>
#include <numbers>

#include "integrate.hpp"
#include "judges.hpp"

namespace audit {
namespace {

using Complex = std::complex<double>;

/// The probability that the spot ends above a level, and the fraction of the forward that those outcomes contribute.
struct Above {
  double chance, share;
};

/// Prices any payout that is linear between its kinks, jumps and barriers.
double value_from(const Row& row, const std::function<Above(double level)>& above) {
  std::vector<double> levels = row.breaks();
  std::sort(levels.begin(), levels.end());
  levels.insert(levels.begin(), 0);
  const double forward = row.spot * std::exp((row.rate.at(0) - row.yield.at(0)) * row.expiry);
  const auto paid = [&](double spot) {
    return !row.has_barrier() || row.is_beyond_barrier(spot) == row.knocks_in ? row.payout(spot) : row.rebate;
  };
  Above from{1, 1};
  double sum = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const bool is_last = k + 1 == levels.size();
    const double third = (is_last ? levels[k] : levels[k + 1] - levels[k]) / 3;
    const double slope = (paid(levels[k] + 2 * third) - paid(levels[k] + third)) / third;
    const double cash = paid(levels[k] + third) - slope * (levels[k] + third);
    const Above to = is_last ? Above{0, 0} : above(levels[k + 1]);
    sum += cash * (from.chance - to.chance) + slope * forward * (from.share - to.share);
    from = to;
  }
  return std::exp(-row.rate.at(0) * row.expiry) * sum;
}

double log_moneyness(const Row& row, double level) {
  return std::log(row.spot / level) + (row.rate.at(0) - row.yield.at(0)) * row.expiry;
}

/// Returns ln Gamma(x). std::lgamma writes a global, so it is not thread-safe. From 100 on, Stirling's series is exact
/// to rounding.
double log_gamma(double x) {
  if (x < 100) return std::log(std::tgamma(x));
  const double tail = (1.0 / 12 - (1.0 / 360 - 1 / (1260 * x * x)) / (x * x)) / x;
  return (x - 0.5) * std::log(x) - x + std::log(2 * std::numbers::pi) / 2 + tail;
}

/// Returns P(X <= x) for a noncentral chi-square X. That is a Poisson mixture of gamma distributions, each of which is
/// itself a sum of Poisson terms.
double chi_square_below(double x, double degrees, double noncentrality) {
  const auto poisson = [](double count, double mean) {
    return std::exp(count * std::log(mean) - mean - log_gamma(count + 1));
  };
  const auto margin = [](double mean) { return 10 * std::sqrt(mean) + 40; };
  const auto first = [&](double mean) { return static_cast<long>(std::max(mean - margin(mean), 0.0)); };
  double mixed = 0;
  double sum = 0;
  const auto last = static_cast<long>(x / 2 + margin(x / 2));
  for (long m = std::min(first(noncentrality / 2), last); m <= last; ++m) {
    mixed += poisson(static_cast<double>(m), noncentrality / 2);
    sum += mixed * poisson(degrees / 2 + static_cast<double>(m), x / 2);
  }
  return sum;
}

/// Returns ln E e^(z X), where X is the sum of one year's jumps in ln S, without the compensating drift.
Complex jump_exponent(const Row& row, const Complex& z) {
  if (row.model == "kou") {
    const double p = row["p_up"];
    return row["intensity"] *
           (p * row["up_rate"] / (row["up_rate"] - z) + (1 - p) * row["down_rate"] / (row["down_rate"] + z) - 1.0);
  }
  if (row.model == "cgmy") {
    const double y = row["Y"];
    return row["C"] * std::tgamma(-y) *
           (std::pow(row["M"] - z, y) - std::pow(row["M"], y) + std::pow(row["G"] + z, y) - std::pow(row["G"], y));
  }
  if (row.model.starts_with("heston")) return 0;
  return row["intensity"] * (std::exp(z * row["jump_mean"] + z * z * std::pow(row["jump_vol"], 2) / 2.0) - 1.0);
}

/// Returns ln E exp(source Int v dt), for Heston's variance v with the speed of mean reversion `pull`.
Complex variance_exponent(const Row& row, const Complex& source, const Complex& pull) {
  const double xi2 = std::pow(row["xi"], 2);
  const Complex root = std::sqrt(pull * pull - 2 * xi2 * source);
  const Complex ratio = (pull - root) / (pull + root);
  const Complex decay = std::exp(-root * row.expiry);
  return row["v0"] * (pull - root) / xi2 * (1.0 - decay) / (1.0 - ratio * decay) +
         row["kappa"] * row["theta"] / xi2 *
             ((pull - root) * row.expiry - 2.0 * std::log((1.0 - ratio * decay) / (1.0 - ratio)));
}

/// Returns ln E (S_T / forward)^z.
Complex exponent(const Row& row, const Complex& z) {
  const Complex source = z * (z - 1.0) / 2.0;
  Complex jumps = row.expiry * (jump_exponent(row, z) - z * jump_exponent(row, 1));
  if (row.parameters.contains("interest_variance")) jumps += source * row["interest_variance"];
  if (row.parameters.contains("v0"))
    return jumps + variance_exponent(row, source, row["kappa"] - row["rho"] * row["xi"] * z);
  return jumps + (row.model == "cgmy" ? 0 : std::pow(row.vol.at(0), 2) * row.expiry) * source;
}

constexpr double finest = 1e-13;

/// Returns the probability of ending above `level` by Gil-Pelaez's formula. A `power` of 0 gives the risk-neutral
/// probability, and 1 takes the share as numeraire. Returns NaN if the characteristic function decays too slowly.
double inverted(const Row& row, double level, double power) {
  constexpr double farthest = 2e5;
  const double moneyness = log_moneyness(row, level);
  const auto wave = [&](double u) { return std::exp(Complex(0, u * moneyness) + exponent(row, {power, u})); };
  const auto integrand = [&](double u) { return wave(u).imag() / u; };
  double sum = 0;
  // The first panels are tiny, since with the share as numeraire the tail can be very heavy.
  double from = 1e-30;
  for (; from < 1e-3; from *= 2) sum += gauss(integrand, from, 2 * from);
  for (int faded = 0; faded < 20; faded = std::abs(wave(from)) < finest ? faded + 1 : 0) {
    if (from > farthest) return absent;
    const double to = from + std::min(from / 4, 2 / (std::abs(moneyness) + 0.05));
    sum += adaptive(integrand, from, to, finest);
    from = to;
  }
  return 0.5 + sum / std::numbers::pi;
}

/// Integrates over variance gamma's random time change, or clock, given which the spot is lognormal. The density of w =
/// ln(clock / nu) is smooth, however short the expiry.
Above over_gamma_clock(const Row& row, double level) {
  const double nu = row["nu"];
  const double shape = row.expiry / nu;
  const double growth = row["theta"] + std::pow(row["sigma"], 2) / 2;
  const double correction = shape * std::log(1 - nu * growth);
  const double start = log_moneyness(row, level) + correction;
  const auto mean = [&](double power) {
    const double at_rest = start > 0 ? std::exp(power * correction) : 0;
    const auto integrand = [&](double w) {
      const double clock = nu * std::exp(w);
      const double deviation = row["sigma"] * std::sqrt(clock);
      const double log_density = shape * w - std::exp(w) - log_gamma(shape);
      return std::exp(log_density + power * (correction + growth * clock)) *
                 below((start + row["theta"] * clock) / deviation + power * deviation) -
             std::exp(log_density) * at_rest;
    };
    double sum = at_rest;
    for (int k = -240; k < 40; ++k) sum += adaptive(integrand, k / 4.0, (k + 1) / 4.0, finest * (1 + shape));
    return sum;
  };
  return {mean(0), mean(1)};
}

}  // namespace

Reference by_chi_square(const Row& row) {
  const double power = 1 - row["beta"];
  const double growth = 2 * power * (row.rate.at(0) - row.yield.at(0)) * row.expiry;
  // The forward is a driftless CEV process after this change of time.
  const double clock =
      std::pow(power * row.vol.at(0), 2) * row.expiry * (growth == 0 ? 1 : -std::expm1(-growth) / growth);
  const double value = value_from(row, [&](double level) -> Above {
    const double start = 1 / clock;
    const double end = std::exp(-2 * power * log_moneyness(row, level)) / clock;
    if (std::abs(std::sqrt(end) - std::sqrt(start)) > 40 + 1 / power) return end < start ? Above{1, 1} : Above{0, 0};
    return {chi_square_below(start, 1 / power, end), 1 - chi_square_below(end, 2 + 1 / power, start)};
  });
  return {value, (1e-12 + 1e-14 / clock) * (row.is("digital") ? 1 : row.spot + row.strike)};
}

Reference by_inversion(const Row& given) {
  Row row = given.averaged();
  if (row.parameters.contains("rate_vol")) row.parameters["interest_variance"] = variance_from_rate(given);
  const double value = value_from(row, [&](double level) -> Above {
    if (row.model == "variance_gamma") return over_gamma_clock(row, level);
    return {inverted(row, level, 0), inverted(row, level, 1)};
  });
  return {value, 1e-9 * (row.is("digital") ? 1 : row.spot + row.strike)};
}

Reference by_sine_series(const Row& row) {
  // A missing barrier is placed too far away to affect the price.
  const double open_side = 12 + 8 * std::sqrt((row["v0"] + row["theta"]) * row.expiry);
  const double low = row.lower_barrier > 0 ? std::log(row.lower_barrier / row.spot) : -open_side;
  const double high = row.upper_barrier > 0 ? std::log(row.upper_barrier / row.spot) : open_side;
  std::vector<double> edges{low, std::clamp(std::log(row.strike / row.spot), low, high), high};
  double sum = 0;
  for (int n = 1;; ++n) {
    const double frequency = n * std::numbers::pi / (high - low);
    const double survives = std::exp(variance_exponent(row, -(frequency * frequency + 0.25) / 2, row["kappa"]).real());
    if (survives < finest) break;
    // This is the antiderivative of e^(power x) sin(frequency (x - low)).
    const auto primitive = [&](double power, double x) {
      return (std::exp(Complex(power * x, frequency * (x - low))) / Complex(power, frequency)).imag();
    };
    for (std::size_t k = 0; k < 2; ++k) {
      const double inside = row.spot * std::exp((edges[k] + edges[k + 1]) / 2);
      if (row.payout(inside) == 0) continue;
      const double shares = row.is("digital") ? 0 : row.side();
      const double cash = row.payout(inside) - shares * inside;
      sum += survives * std::sin(-frequency * low) *
             (cash * (primitive(-0.5, edges[k + 1]) - primitive(-0.5, edges[k])) +
              shares * row.spot * (primitive(0.5, edges[k + 1]) - primitive(0.5, edges[k])));
    }
  }
  return {std::exp(-row.rate.at(0) * row.expiry) * 2 / (high - low) * sum, 1e-8 * (row.is("digital") ? 1 : row.spot)};
}

}  // namespace audit
