// N. Hilber and C. Winter, "Computational methods for quantitative finance", lecture slides: the limit of stability,
// the error from truncating the domain, and the theta scheme with a source. It needs only the toolkit. docs/papers.md
// compares.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <freebound/fd.hpp>
#include <numbers>

#include "report.hpp"

namespace fb = freebound;

namespace hilber_winter {

namespace fd = fb::fd;

constexpr double vol = 0.3, rate = 0.05, drift = rate - vol * vol / 2;

/// A put struck at 1, in x = ln S and the time to expiry.
const fd::Parabolic put{.initial = [](double x) { return std::max(1 - std::exp(x), 0.0); },
                        .diffusion = vol * vol / 2,
                        .drift = drift,
                        .decay = rate};

/// Black and Scholes's value of that put, with a year to run.
double formula(double x) {
  const auto normal_above = [](double d) { return std::erfc(d / std::numbers::sqrt2) / 2; };
  const double d2 = (x + drift) / vol;
  return std::exp(-rate) * normal_above(d2) - std::exp(x) * normal_above(d2 + vol);
}

fd::End asymptote_at(double x) {
  return fd::dirichlet([x](double t) { return std::exp(-rate * t) - std::exp(x); });
}

template <std::invocable<double> Exact>
double worst_error(const fd::Stepper& stepper, const Exact& exact) {
  double worst = 0;
  for (std::size_t i = 0; i < stepper.nodes().size(); ++i)
    worst = std::max(worst, std::abs(stepper.values()[i] - exact(stepper.nodes()[i])));
  return worst;
}

papers::Table stability() {
  papers::Table table{"Explicit Euler on 500 interior nodes in (-5, 5), which they find to need 226 steps",
                      {"steps", "worst error"},
                      papers::Figure::log_y};
  for (const int steps : {210, 215, 220, 222, 224, 225, 226, 230, 240}) {
    fd::Stepper stepper(put, fd::even_nodes(-5, 5, 501), fb::Explicit{}, asymptote_at(-5), fd::dirichlet(0));
    fd::integrate(stepper, 1, steps);
    table.rows.push_back({1.0 * steps, worst_error(stepper, formula)});
  }
  return table;
}

papers::Table truncation() {
  constexpr int cells_a_unit = 1000;
  papers::Table table{"The error at the money, from cutting the domain off at -R and R",
                      {"R", "their bound", "both ends at zero", "ends at the asymptotes"},
                      papers::Figure::log_y};
  for (int tenths = 2; tenths <= 14; tenths += 2) {
    const double radius = tenths / 10.0;
    const int cells = tenths * cells_a_unit / 5;
    const auto error = [&](const fd::End& low) {
      fd::Stepper stepper(put, fd::even_nodes(-radius, radius, cells), fb::Rannacher{}, low, fd::dirichlet(0));
      fd::integrate(stepper, 1, 400);
      return std::abs(stepper.values()[static_cast<std::size_t>(cells / 2)] - formula(0));
    };
    const double bound = 2 * std::exp(-std::pow(radius - std::abs(drift), 2) / (2 * vol * vol));
    table.rows.push_back({radius, bound, error(fd::dirichlet(0)), error(asymptote_at(-radius))});
  }
  return table;
}

/// The source is chosen so that u = exp(-t) x sin(pi x) solves u_t = u_xx + source on (0, 1).
papers::Table with_source() {
  using std::numbers::pi;
  const auto exact = [](double x, double t) { return std::exp(-t) * x * std::sin(pi * x); };
  const auto source = [=](double x, double t) {
    return (pi * pi - 1) * exact(x, t) - 2 * pi * std::exp(-t) * std::cos(pi * x);
  };
  papers::Table table{"The worst error with a source, and as many steps as cells",
                      {"cells", "theta = 1", "theta = 1/2", "theta = 1/2 on linear elements"},
                      papers::Figure::log_log};
  for (int cells = 16; cells <= 1024; cells *= 2) {
    const auto error = [&](double theta, auto space) {
      fd::Stepper stepper({.initial = exact, .diffusion = 1, .source = source}, fd::even_nodes(0, 1, cells),
                          fb::Theta{theta}, fd::dirichlet(0), fd::dirichlet(0), fb::BrennanSchwartz{}, space);
      fd::integrate(stepper, 1, cells);
      return worst_error(stepper, [&](double x) { return exact(x, 1); });
    };
    table.rows.push_back({1.0 * cells, error(1, fb::FiniteDifferences{}), error(0.5, fb::FiniteDifferences{}),
                          error(0.5, fb::LinearElements{})});
  }
  return table;
}

}  // namespace hilber_winter

int main(int argc, char** argv) {
  using namespace hilber_winter;
  return papers::show("hilber_winter", argc, argv, {stability(), truncation(), with_source()});
}
