// The audit's families of random test cases for user-defined models of one state, which are written as a Diffusion.

#include <algorithm>
#include <cmath>
#include <vector>

#include "own_equations.hpp"
#include "short_rates.hpp"

namespace audit {
namespace {

std::string parameters_of(const Vasicek& m, double expiry) {
  return described({{"r", m.start}, {"kappa", m.kappa}, {"theta", m.theta}, {"sigma", m.sigma}, {"expiry", expiry}});
}

constexpr double rate_scale = 0.01;

/// The finite-difference steps for the Greeks of a bond, whose value changes slowly with all four inputs.
constexpr Nudge bond_steps{.state = 1e-3, .time = 1e-3, .vol = 1e-2, .rate = 1e-4};

/// Draws a zero-coupon bond under Vasicek. On half the rows the long-run mean steps on dates, as it does when it is
/// fitted to a yield curve.
OwnRow vasicek_bond(Random& random) {
  Vasicek m = Vasicek::draw(random);
  if (random.chance(0.15)) m.sigma = random.one_of({0.0, 1e-6, 1e-4});
  const double expiry = random.log_uniform(0.1, 40);
  std::vector<std::pair<double, double>> steps;  // a time, and the rise in the mean from then on
  double extra = 0;
  for (int k = random.chance() ? random.whole(1, 12) : 0; k > 0; --k) {
    const auto [time, rise] = steps.emplace_back(random.uniform(0, expiry), random.uniform(-0.01, 0.01));
    extra += rise * (expiry - time - m.duration(expiry - time));
  }
  fb::Diffusion model = m.diffusion();
  model.drift = [m, steps](double r, double t) {
    double theta = m.theta;
    for (const auto& [time, rise] : steps) theta += t >= time ? rise : 0;
    return m.kappa * (theta - r);
  };
  const auto bond = [=](const Nudge& by) {
    return m.nudged(by).bond(m.start + by.state, expiry - by.time) * std::exp(-extra - by.rate * expiry);
  };
  const double value = bond({});
  return {parameters_of(m, expiry) + std::to_string(steps.size()) + " steps",
          1e-7 * std::max(value, 1.0),
          {value, 1e-13 * value},
          priced_under(fb::Option{[](double) { return 1.0; }, fb::European{expiry}}, model),
          greeks_of_formula(bond, bond_steps),
          rate_scale};
}

/// Draws a zero-coupon bond under a square-root (CIR) rate. Feller's condition fails on about half the rows. Some start
/// at zero, and some do not declare the boundary at zero, so the library must find it.
OwnRow square_root_bond(Random& random) {
  const double start = random.chance(0.1) ? 0 : random.log_uniform(0.001, 0.15);
  const double kappa = random.log_uniform(0.05, 3);
  const double theta = random.log_uniform(0.005, 0.1);
  const double sigma = random.log_uniform(0.02, 0.6);
  const double expiry = random.log_uniform(0.1, 30);
  const bool names_end = random.chance(0.7);
  fb::Diffusion model{start, [=](double r, double) { return kappa * (theta - r); },
                      [=](double r, double) { return sigma * std::sqrt(r); }, [](double r, double) { return r; }};
  if (names_end) model.lowest = 0;
  const auto bond = [=](const Nudge& by) {
    const double years = expiry - by.time;
    return cir_bond(start + by.state, kappa, theta, sigma * (1 + by.vol), years) * std::exp(-by.rate * years);
  };
  return {described({{"r", start},
                     {"kappa", kappa},
                     {"theta", theta},
                     {"sigma", sigma},
                     {"expiry", expiry},
                     {"lowest", names_end}}),
          1e-7,
          {bond({}), 1e-12},
          priced_under(fb::Option{[](double) { return 1.0; }, fb::European{expiry}}, model),
          greeks_of_formula(bond, bond_steps),
          rate_scale};
}

/// Draws a call or put on a bond, or a digital on the rate, under Vasicek.
OwnRow vasicek_option(Random& random) {
  const Vasicek m = Vasicek::draw(random);
  const double expiry = random.log_uniform(0.1, 15);
  const double mean = m.forward_mean(m.start, expiry);
  const double level = mean + random.uniform(-2, 2) * m.deviation(expiry);
  const Nudge steps{.state = 0.01 * m.deviation(expiry), .time = 0.003 * std::min(expiry, 1 / m.kappa), .vol = 0.01};
  const std::string text = parameters_of(m, expiry) + described({{"level", level}});
  if (random.chance(0.3)) {
    const auto digital = [=](const Nudge& by) {
      const Vasicek n = m.nudged(by);
      const double years = expiry - by.time;
      return n.bond(n.start, years) * below((n.forward_mean(n.start, years) - level) / n.deviation(years));
    };
    return {text + "digital",
            1e-5,
            {digital({}), 1e-13},
            priced_under(fb::Option{fb::DigitalCall{level}, fb::European{expiry}}, m.diffusion()),
            greeks_of_formula(digital, steps),
            m.deviation(expiry)};
  }
  const double tenor = random.log_uniform(0.25, 10);
  const double side = random.chance() ? 1 : -1;
  const double strike = m.bond(level, tenor);
  const auto payoff = [=, duration = m.duration(tenor)](double r) {
    return std::max(side * strike * std::expm1(-duration * (r - level)), 0.0);
  };
  const auto option = [=](const Nudge& by) {
    const Vasicek n = m.nudged(by);
    const double years = expiry - by.time;
    const double deviation = m.duration(tenor) * n.deviation(years);
    const double forward = m.bond(n.forward_mean(n.start, years), tenor) * std::exp(deviation * deviation / 2);
    return n.bond(n.start, years) * black(side, forward, strike, deviation);
  };
  return {text + described({{"tenor", tenor}, {"side", side}}),
          1e-7,
          {option({}), 1e-13},
          priced_under(fb::Option{payoff, fb::European{expiry}}, m.diffusion()),
          greeks_of_formula(option, steps),
          m.deviation(expiry)};
}

/// Draws a Bermudan swaption under Vasicek. The reference tabulates the larger of the swap and the continuation value
/// on each date, and integrates that table against the rate's normal density to get the date before.
OwnRow bermudan_swaption(Random& random) {
  const Vasicek m = Vasicek::draw(random);
  const int dates = random.whole(1, 10);
  const double period = random.one_of({0.5, 1.0});
  const double side = random.chance() ? 1 : -1;
  const double fixed =
      m.forward_mean(m.start, dates * period / 2) + random.uniform(-1, 1) * m.deviation(dates * period);
  std::vector<std::pair<double, double>> bonds;  // each bond's price at a rate of zero, and its duration
  for (int k = 1; k <= dates; ++k) bonds.emplace_back(m.bond(0, k * period), m.duration(k * period));
  const auto swap = [=](double r, int periods) {
    double value = 1;
    for (int k = 0; k < periods; ++k) {
      const auto [at_zero, duration] = bonds[static_cast<std::size_t>(k)];
      value -= (fixed * period + (k + 1 == periods ? 1 : 0)) * at_zero * std::exp(-duration * r);
    }
    return side * value;
  };
  fb::Structured option{dates * period, [=](double r) { return std::max(swap(r, 1), 0.0); }};
  for (int k = 1; k < dates; ++k)
    option.events.push_back({k * period, [=](double r, const fb::Continuation& held) {
                               return std::max(held(r), swap(r, dates + 1 - k));
                             }});

  const double width = m.deviation(period);
  const double low = std::min(m.start, m.theta) - 10 * m.deviation(option.expiry);
  const double high = std::max(m.start, m.theta) + 10 * m.deviation(option.expiry);
  std::vector<std::pair<double, double>> masses;  // a rate, and the value there times its quadrature weight
  const auto held = [&](double r) {
    const double mean = m.forward_mean(r, period);
    double sum = 0;
    for (const auto& [rate, mass] : masses)
      sum += std::abs(rate - mean) < 9 * width ? mass * bell((rate - mean) / width) : 0;
    return bonds[0].first * std::exp(-bonds[0].second * r) * sum / width;
  };
  for (int periods = 1; periods <= dates; ++periods) {
    // The continuation value is inaccurate near the table's ends, so the exercise boundary is sought well inside.
    double inner = side > 0 ? low + 2 * m.deviation(option.expiry) : high - 2 * m.deviation(option.expiry);
    double outer = side > 0 ? high : low;
    for (int cut = 0; cut < 50; ++cut)
      (swap((inner + outer) / 2, periods) > held((inner + outer) / 2) ? outer : inner) = (inner + outer) / 2;
    std::vector<std::pair<double, double>> earlier;
    for (const auto& [from, to] : {std::pair(low, inner), std::pair(inner, high)})
      for_each_gauss_point(from, to, 2 * width, [&](double r, double weight) {
        earlier.emplace_back(r, weight * std::max(held(r), swap(r, periods)));
      });
    masses = earlier;
  }
  return {parameters_of(m, option.expiry) + described({{"dates", dates}, {"fixed", fixed}, {"side", side}}),
          1e-6,
          {held(m.start), 1e-9},
          priced_under(option, m.diffusion())};
}

/// Draws Black-Scholes written as a Diffusion. The standard deviation of ln S at expiry goes up to about 3.
OwnRow lognormal(Random& random) {
  const double expiry = random.log_uniform(0.02, 8);
  const fb::BlackScholes m = draw_market(random, expiry, 1.1);
  fb::Diffusion model = as_diffusion(m);
  if (random.chance()) model.lowest = 0;
  const int kind = random.whole(0, 3);
  const bool is_call = random.chance();
  fb::AnyOption option{vanilla(is_call), fb::European{expiry}};
  if (kind == 1) option.exercise = fb::American{expiry};
  const std::string text = described({{"spot", m.spot},
                                      {"rate", m.rate},
                                      {"yield", m.yield},
                                      {"vol", m.vol},
                                      {"expiry", expiry},
                                      {"call", is_call},
                                      {"kind", kind}});
  if (kind < 2)
    return {text, 1e-3, as_priced(option, m, 1e-6), priced_under(option, model), greeks_as_priced(option, m, 1e-6)};
  const double level = m.spot * std::exp(random.uniform(-1.5, 1.5) * std::min(m.vol * std::sqrt(expiry), 0.7));
  fb::Barrier barrier{option, {.knock = kind == 2 ? fb::Knock::out : fb::Knock::in}};
  (level < m.spot ? barrier.terms.lower : barrier.terms.upper) = level;
  return {text + described({{"barrier", level}}), 1e-3, as_priced(barrier, m, 1e-6), priced_under(barrier, model),
          greeks_as_priced(barrier, m, 1e-6)};
}

/// Draws a call under a normal model whose volatility steps in time. The strike may have either sign, and some rows
/// have a reflecting lower boundary.
OwnRow normal(Random& random) {
  const double start = random.uniform(-30, 30);
  const double expiry = random.log_uniform(0.05, 10);
  const double step = random.uniform(0, expiry);
  const std::array vols{random.log_uniform(2, 40), random.log_uniform(2, 40)};
  const double deviation = std::sqrt(vols[0] * vols[0] * step + vols[1] * vols[1] * (expiry - step));
  double strike = start + random.uniform(-2, 2) * deviation;
  fb::Diffusion model{.start = start, .vol = [=](double, double t) { return vols[t < step ? 0 : 1]; }};
  if (random.chance()) {
    model.lowest = start - (random.chance(0.2) ? 0 : random.uniform(0, 2) * deviation);
    strike = *model.lowest + random.uniform(0.05, 2) * deviation;
  }
  const auto value = [=, lowest = model.lowest.value_or(absent)](const Nudge& by) {
    const auto call = [&](double forward) {
      const double d = (forward - strike) / (deviation * (1 + by.vol));
      return deviation * (1 + by.vol) * (d * below(d) + bell(d));
    };
    return call(start + by.state) + (std::isnan(lowest) ? 0 : call(2 * lowest - start - by.state));
  };
  return {described({{"start", start},
                     {"vol", vols[0]},
                     {"then", vols[1]},
                     {"from", step},
                     {"expiry", expiry},
                     {"strike", strike},
                     {"lowest", model.lowest.value_or(absent)}}),
          1e-4,
          {value({}), 1e-12},
          priced_under(fb::Option{fb::Call{strike}, fb::European{expiry}}, model),
          greeks_of_formula(value, {.state = 0.01 * deviation, .vol = 0.01}),
          deviation};
}

/// Draws CEV written as a Diffusion, with an absorbing boundary at zero.
OwnRow constant_elasticity(Random& random) {
  Row row{.payoff = random.chance() ? "call" : "put",
          .model = "cev",
          .spot = random.uniform(60, 140),
          .expiry = random.log_uniform(0.2, 8)};
  const double beta = row.parameters["beta"] = random.uniform(0.1, 0.9);
  const double rate = random.uniform(0.005, 0.06);
  const double vol = random.log_uniform(0.15, 0.8);
  row.rate = rate;
  row.vol = vol;
  const fb::Diffusion model{row.spot, [=](double s, double) { return rate * s; },
                            [=, spot = row.spot](double s, double) { return vol * spot * std::pow(s / spot, beta); },
                            [=](double, double) { return rate; }, 0.0};
  const fb::AnyOption option{vanilla(row.side() > 0), fb::European{row.expiry}};
  return {book_line(row), 1e-3, by_chi_square(row), priced_under(option, model)};
}

/// Draws a claim on the square of a state that stays in [0, 1]. The state's first two moments solve linear differential
/// equations, which give the reference.
OwnRow bounded(Random& random) {
  const double start = random.uniform(0, 1);
  const double kappa = random.log_uniform(0.1, 3);
  const double theta = random.uniform(0.05, 0.95);
  const double sigma = random.log_uniform(0.1, 1.5);
  const double expiry = random.log_uniform(0.1, 10);
  const fb::Diffusion model{start,
                            [=](double x, double) { return kappa * (theta - x); },
                            [=](double x, double) { return sigma * std::sqrt(x * (1 - x)); },
                            {},
                            0.0,
                            1.0};
  const double decay = 2 * kappa + sigma * sigma;
  const auto source = [&](double t) {
    return std::exp(-decay * (expiry - t)) * (2 * kappa * theta + sigma * sigma) *
           (theta + (start - theta) * std::exp(-kappa * t));
  };
  return {described({{"start", start}, {"kappa", kappa}, {"theta", theta}, {"sigma", sigma}, {"expiry", expiry}}),
          1e-6,
          {start * start * std::exp(-decay * expiry) + gauss(source, 0, expiry, 1 / decay), 1e-12},
          priced_under(fb::Option{[](double x) { return x * x; }, fb::European{expiry}}, model)};
}

}  // namespace

std::vector<OwnFamily> families_of_own_models() {
  return {{"Diffusion: Vasicek bonds", {"closed form"}, 300, vasicek_bond},
          {"Diffusion: square-root bonds", {"closed form"}, 300, square_root_bond},
          {"Diffusion: Vasicek bond options and digitals", {"closed form"}, 300, vasicek_option},
          {"Diffusion: Bermudan swaptions", {"quadrature"}, 200, bermudan_swaption},
          {"Diffusion: lognormal Europeans, Americans and barriers", {"`Formula`, `Integral`"}, 400, lognormal},
          {"Diffusion: normal, with a reflecting end", {"closed form"}, 200, normal},
          {"Diffusion: CEV", {"chi-square"}, 200, constant_elasticity},
          {"Diffusion: two ends", {"closed form"}, 100, bounded}};
}

}  // namespace audit
