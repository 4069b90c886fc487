// The audit's families of random test cases for user-defined models of two states, which are written as a TwoFactor.

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "own_equations.hpp"
#include "short_rates.hpp"

namespace audit {
namespace {

fb::TwoFactorFunction constant(double value) {
  return [=](double, double, double) { return value; };
}

/// Draws a model whose short rate is the sum of two Vasicek rates. About 30% of the rows are bonds, and the rest are
/// calls on a bond.
OwnRow two_gaussian_rates(Random& random) {
  const Vasicek a = Vasicek::draw(random);
  const Vasicek b{0, random.log_uniform(0.01, 2), 0, random.log_uniform(0.002, 0.02)};
  const double rho = random.uniform(-0.9, 0.9);
  const double expiry = random.log_uniform(0.25, 10);
  const double tenor = random.log_uniform(0.5, 10);
  const fb::TwoFactor model{
      {a.start, [=](double x, double, double) { return a.kappa * (a.theta - x); }, constant(a.sigma)},
      {0, [=](double, double y, double) { return -b.kappa * y; }, constant(b.sigma)},
      rho,
      [](double x, double y, double) { return x + y; }};
  const auto bond = [&](double x, double time) {
    const double cross = gauss([&](double t) { return a.duration(t) * b.duration(t); }, 0, time, 0.2);
    return a.bond(x, time) * b.bond(0, time) * std::exp(rho * a.sigma * b.sigma * cross);
  };
  const std::string text = described({{"r", a.start},
                                      {"kappa", a.kappa},
                                      {"theta", a.theta},
                                      {"sigma", a.sigma},
                                      {"kappa2", b.kappa},
                                      {"sigma2", b.sigma},
                                      {"rho", rho},
                                      {"expiry", expiry}});
  if (random.chance(0.3))
    return {text,
            1e-6,
            {bond(a.start, expiry), 1e-12},
            priced_under(fb::Option{[](double) { return 1.0; }, fb::European{expiry}}, model)};
  const std::array durations{a.duration(tenor), b.duration(tenor)};
  const double covariance = rho * a.sigma * b.sigma * -std::expm1(-(a.kappa + b.kappa) * expiry) / (a.kappa + b.kappa);
  const double deviation =
      std::sqrt(std::pow(durations[0] * a.deviation(expiry), 2) + std::pow(durations[1] * b.deviation(expiry), 2) +
                2 * durations[0] * durations[1] * covariance);
  const double forward = bond(a.start, expiry + tenor) / bond(a.start, expiry);
  const double strike = forward * std::exp(random.uniform(-1.5, 1.5) * deviation);
  const fb::TwoFactorStructured call{expiry, [=, at_zero = bond(0, tenor)](double x, double y) {
                                       return std::max(
                                           at_zero * std::exp(-durations[0] * x - durations[1] * y) - strike, 0.0);
                                     }};
  return {text + described({{"tenor", tenor}, {"strike", strike}}),
          1e-3 * deviation,
          {bond(a.start, expiry) * black(1, forward, strike, deviation), 1e-12},
          priced_under(call, model)};
}

OwnRow stock_and_rate(Random& random) {
  const double expiry = random.log_uniform(0.25, 10);
  const fb::BlackScholes m = draw_market(random, expiry, 0.4);
  const Vasicek r = Vasicek::draw(random);
  const double rho = random.uniform(-0.9, 0.9);
  const double side = random.chance() ? 1 : -1;
  const fb::TwoFactor model{
      {m.spot, [=](double s, double rate, double) { return (rate - m.yield) * s; },
       [=](double s, double, double) { return m.vol * s; }},
      {r.start, [=](double, double rate, double) { return r.kappa * (r.theta - rate); }, constant(r.sigma)},
      rho,
      [](double, double rate, double) { return rate; }};
  const auto value = [=](const Nudge& by) {
    const Vasicek n = r.nudged({.vol = by.vol});
    const double vol = m.vol * (1 + by.vol);
    const double years = expiry - by.time;
    const double variance = vol * vol * years + n.integral_variance(years) +
                            2 * rho * vol * n.sigma * (years - n.duration(years)) / n.kappa;
    const double discount = n.bond(n.start, years);
    return std::exp(-by.rate * years) * discount *
           black(side, (m.spot + by.state) * std::exp(-m.yield * years) / discount, 100, std::sqrt(variance));
  };
  const fb::AnyOption option{vanilla(side > 0), fb::European{expiry}};
  return {described({{"spot", m.spot},
                     {"yield", m.yield},
                     {"vol", m.vol},
                     {"r", r.start},
                     {"kappa", r.kappa},
                     {"theta", r.theta},
                     {"sigma", r.sigma},
                     {"rho", rho},
                     {"expiry", expiry},
                     {"side", side}}),
          3e-3,
          {value({}), 1e-10},
          priced_under(option, model),
          greeks_of_formula(value, {.state = 0.1, .time = 1e-3, .vol = 1e-2, .rate = 1e-4})};
}

OwnRow stochastic_variance(Random& random) {
  const auto [heston, text] = draw_heston(random);
  const fb::Heston m = heston;
  const fb::TwoFactor model{{m.spot, [=](double s, double, double) { return (m.rate - m.yield) * s; },
                             [](double s, double v, double) { return std::sqrt(v) * s; }, 0.0},
                            {m.v0, [=](double, double v, double) { return m.kappa * (m.theta - v); },
                             [=](double, double v, double) { return m.xi * std::sqrt(v); }, 0.0},
                            m.rho,
                            constant(m.rate)};
  const bool is_american = random.chance(0.3);
  fb::AnyOption option{fb::Put{100}, fb::European{random.log_uniform(0.1, 3)}};
  if (is_american) option.exercise.style = fb::Style::american;
  return {text + described({{"expiry", option.exercise.expiry}, {"american", is_american}}), 1e-2,
          as_priced(option, m, is_american ? 1e-3 : 1e-7), priced_under(option, model),
          greeks_as_priced(option, m, is_american ? 5e-3 : 1e-7)};
}

/// Draws two lognormal assets, whose logarithms are the states. A put on a product of their powers reduces to a put on
/// one asset under any exercise, and its kink may run at any angle to the axes. A digital on both assets has jumps that
/// run parallel to the axes.
OwnRow two_lognormals(Random& random) {
  const double expiry = random.log_uniform(0.2, 3);
  const double rate = random.uniform(0.01, 0.08);
  const std::array vols{random.uniform(0.1, 0.5), random.uniform(0.1, 0.5)};
  const std::array drifts{random.uniform(-0.1, 0.05), random.uniform(-0.1, 0.05)};
  const double rho = random.uniform(-0.8, 0.8);
  const fb::TwoFactor model{
      {0, constant(drifts[0]), constant(vols[0])}, {0, constant(drifts[1]), constant(vols[1])}, rho, constant(rate)};
  const int kind = random.whole(0, 3);
  const double weight = random.chance(0.3) ? random.one_of({0.0, 1.0}) : random.uniform(0, 1);
  const double level = random.chance(0.2) ? 0 : random.uniform(-0.3, 0.3);
  const std::string text = described({{"vol", vols[0]},
                                      {"vol2", vols[1]},
                                      {"drift", drifts[0]},
                                      {"drift2", drifts[1]},
                                      {"rho", rho},
                                      {"rate", rate},
                                      {"expiry", expiry},
                                      {"kind", kind},
                                      {"weight", weight},
                                      {"level", level}});
  if (kind == 3) {
    const auto distance = [&](std::size_t k, double to) {
      return (drifts[k] * expiry - to) / (vols[k] * std::sqrt(expiry));
    };
    const double chance =
        gauss([&](double z) { return bell(z) * below((distance(1, -level) + rho * z) / std::sqrt(1 - rho * rho)); },
              std::min(-distance(0, level), 9.0), 10, 0.5);
    const fb::TwoFactorStructured digital{expiry,
                                          [=](double x, double y) { return x >= level && y >= -level ? 1.0 : 0.0; }};
    return {text, 3e-4, {std::exp(-rate * expiry) * chance, 1e-10}, priced_under(digital, model)};
  }
  fb::AnyExercise exercise = fb::European{expiry};
  if (kind == 1) exercise = fb::American{expiry};
  if (kind == 2) exercise = fb::Bermudan{expiry, {expiry / 4, expiry / 2, 3 * expiry / 4}};
  const std::array parts{weight * vols[0], (1 - weight) * vols[1]};
  const double variance = parts[0] * parts[0] + parts[1] * parts[1] + 2 * rho * parts[0] * parts[1];
  const fb::BlackScholes one{100 * std::exp(level), rate,
                             rate - weight * drifts[0] - (1 - weight) * drifts[1] - variance / 2, std::sqrt(variance)};
  const auto put = [=](const std::array<double, 2>& x) {
    return fb::Put{100}(100 * std::exp(level + weight * x[0] + (1 - weight) * x[1]));
  };
  return {text, 1e-2, as_priced(fb::Option{fb::Put{100}, exercise}, one, 1e-5),
          priced_under(fb::Option{put, exercise}, model)};
}

}  // namespace

std::vector<OwnFamily> families_of_two_factors() {
  return {{"TwoFactor: two Gaussian rates", {"closed form"}, 100, two_gaussian_rates},
          {"TwoFactor: a stock under a Vasicek rate", {"closed form"}, 60, stock_and_rate},
          {"TwoFactor: Heston", {"`Formula`; `Heston` on the grid"}, 50, stochastic_variance},
          {"TwoFactor: two assets, with any exercise", {"one asset; quadrature"}, 120, two_lognormals}};
}

}  // namespace audit
