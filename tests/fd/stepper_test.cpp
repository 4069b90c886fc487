// fd::Stepper on equations whose solutions are known.

#include <numbers>
#include <vector>

#include "support/support.hpp"

namespace stepper_test {

namespace fd = freebound::fd;
using std::numbers::pi;

/// A smooth function, and an equation with every term, all varying in x and t, that it is made to solve.
double exact(double x, double t) { return std::cos(2 * t) * std::sin(2 * x + 1) + t * x; }
double exact_slope(double x, double t) { return 2 * std::cos(2 * t) * std::cos(2 * x + 1) + t; }

fd::Parabolic made_problem() {
  const auto diffusion = [](double x, double t) { return 0.1 + 0.05 * x * (1 + t); };
  const auto drift = [](double x, double t) { return 0.3 * std::sin(x + t); };
  const auto decay = [](double x, double t) { return x * t; };
  const auto source = [=](double x, double t) {
    const double wave = std::sin(2 * x + 1);
    return -2 * std::sin(2 * t) * wave + x + 4 * diffusion(x, t) * std::cos(2 * t) * wave -
           drift(x, t) * exact_slope(x, t) + decay(x, t) * exact(x, t);
  };
  return {.initial = exact, .diffusion = diffusion, .drift = drift, .decay = decay, .source = source};
}

fd::End end_at(double x, bool is_neumann) {
  return is_neumann ? fd::neumann([x](double t) { return exact_slope(x, t); })
                    : fd::dirichlet([x](double t) { return exact(x, t); });
}

std::vector<double> uneven_nodes(int cells) {
  std::vector<double> nodes = fd::even_nodes(0, 1, cells);
  for (double& x : nodes) x = x * (1 + x) / 2;
  return nodes;
}

double error_of(const fd::Stepper& stepper) {
  std::vector<double> expected = stepper.nodes();
  for (double& x : expected) x = exact(x, stepper.time());
  return support::largest_gap(stepper.values(), expected);
}

TEMPLATE_TEST_CASE("each scheme has its order in time, with coefficients, a source and ends that vary", "[stepper]",
                   fb::Implicit, fb::CrankNicolson, fb::Rannacher, fb::Bdf2, fb::TrBdf2) {
  for (const bool is_neumann : {false, true}) {
    const auto error = [&](int steps) {
      fd::Stepper stepper(made_problem(), uneven_nodes(2000), TestType{}, end_at(0, is_neumann),
                          end_at(1, !is_neumann));
      for (int k = 0; k < steps; ++k) stepper.step((k % 2 == 0 ? 0.8 : 1.2) / steps);
      return error_of(stepper);
    };
    CHECK_NEAR(support::order(error(32), error(64)), TestType::order, 0.1);
  }
}

TEMPLATE_TEST_CASE("both kinds of end are second order in space, on uneven nodes", "[stepper]", fb::FiniteDifferences,
                   fb::CompactDifferences, fb::LinearElements) {
  for (const int kinds : {0, 1, 2, 3}) {
    const auto error = [&](int cells) {
      fd::Stepper stepper(made_problem(), uneven_nodes(cells), fb::TrBdf2{}, end_at(0, kinds % 2 == 1),
                          end_at(1, kinds / 2 == 1), fb::BrennanSchwartz{}, TestType{});
      fd::integrate(stepper, 1, 1000);
      return error_of(stepper);
    };
    CAPTURE(kinds);
    CHECK_NEAR(support::order(error(40), error(80)), 2, 0.2);
  }
}

TEST_CASE("a sine decays by the factor that von Neumann's analysis gives", "[stepper]") {
  const fd::Parabolic heat{.initial = [](double x) { return std::sin(3 * pi * x); }, .diffusion = 1};
  constexpr double h = 0.05, dt = 0.0004;  // The explicit scheme on linear elements is stable up to dt = h^2 / 6.
  const double half_angle = std::pow(std::sin(3 * pi * h / 2), 2);
  const auto check = [&](double theta, auto space, double mass) {
    fd::Stepper stepper(heat, fd::even_nodes(0, 1, 20), fb::Theta{theta}, fd::dirichlet(0), fd::dirichlet(0),
                        fb::BrennanSchwartz{}, space);
    const double z = 4 * dt / (h * h) * half_angle / mass;
    int steps = 0;
    fd::integrate(stepper, 10 * dt, 10, [&](const fd::Stepper& now) {
      const double factor = std::pow((1 - (1 - theta) * z) / (1 + theta * z), ++steps);
      CHECK_NEAR(now.values()[3], factor * std::sin(3 * pi * 3 * h), 1e-14);
    });
    CHECK(steps == 10);
    CHECK(stepper.iterations() == 0);
  };
  for (const double theta : {0.0, 0.3, 0.5, 1.0}) {
    check(theta, fb::FiniteDifferences{}, 1);
    check(theta, fb::CompactDifferences{}, 1 - half_angle / 3);
    check(theta, fb::LinearElements{}, 1 - 2 * half_angle / 3);
  }
}

TEST_CASE("the explicit scheme blows up just past 1/2", "[stepper]") {
  const auto peak = [](double ratio) {
    fd::Stepper stepper({.initial = [](double x) { return std::min(x, 1 - x); }, .diffusion = 1},
                        fd::even_nodes(0, 1, 100), fb::Explicit{}, fd::dirichlet(0), fd::dirichlet(0));
    for (int k = 0; k < 2000; ++k) stepper.step(ratio * 1e-4);
    return std::abs(stepper.values()[50]);
  };
  CHECK(peak(0.5) < 0.5);
  CHECK(peak(0.505) > 1e6);
}

TEST_CASE("ends that the initial values break do not cost Rannacher or Crank-Nicolson their order", "[stepper]") {
  // Fourier's series for a rod that starts at 1 + x, with its low end held at 0 and its high end insulated.
  double expected = 0;
  for (int n = 0; n < 20; ++n) {
    const double k = (n + 0.5) * pi;
    expected += 2 * (1 / k + std::sin(k) / (k * k)) * std::sin(k) * std::exp(-k * k * 0.2);
  }
  const auto error = [&](std::int64_t size) {
    fd::Stepper stepper({.initial = [](double x) { return 1 + x; }, .diffusion = 1}, fd::even_nodes(0, 1, size),
                        fb::CrankNicolson{}, fd::dirichlet(0), fd::neumann(0));
    fd::integrate(stepper, 0.2, 2 * size);
    return stepper.values().back() - expected;
  };
  CHECK_NEAR(support::order(error(80), error(160)), 2, 0.2);
}

TEMPLATE_TEST_CASE("a stepper with an obstacle prices an American put", "[stepper]", fb::BrennanSchwartz, fb::Psor,
                   fb::Penalty, fb::ReducedSpace) {
  const auto payoff = [](double s) { return std::max(100 - s, 0.0); };
  const fd::Parabolic put{.initial = payoff,
                          .diffusion = [](double s) { return 0.02 * s * s; },
                          .drift = [](double s) { return 0.05 * s; },
                          .decay = 0.05,
                          .obstacle = payoff};
  fd::Stepper stepper(put, fd::even_nodes(0, 300, 600), fb::TrBdf2{}, fd::dirichlet(100), fd::linearity(), TestType{});
  fd::integrate(stepper, 1, 100);
  const fb::Price by_integral =
      fb::price(fb::Option{fb::Put{100.0}, fb::American{1.0}}, fb::BlackScholes{100, 0.05, 0, 0.2}, fb::Integral{});
  CHECK_NEAR(stepper.values()[200], by_integral.value, 2e-3);
  CHECK(stepper.iterations() >= 2);
  CHECK(stepper.residual() < 1e-6);
}

TEST_CASE("a stepper names what is wrong, and a failed step changes nothing", "[stepper]") {
  const auto make = [](const fd::Parabolic& problem, const fd::Vector& nodes, const fd::End& high = fd::dirichlet(0)) {
    return fd::Stepper(problem, nodes, fb::Bdf2{}, fd::dirichlet(1), high);
  };
  const fd::Parabolic heat{.initial = 0, .diffusion = 1};
  const fd::Vector nodes{0, 1, 2, 3};
  CHECK_REFUSED("initial is missing", make({.diffusion = 1}, nodes));
  CHECK_REFUSED("diffusion is missing", make({.initial = 1}, nodes));
  CHECK_REFUSED("high is missing", make(heat, nodes, {}));
  CHECK_REFUSED("the length of nodes is 3", make(heat, {0, 1, 2}));
  CHECK_REFUSED("nodes[2] is 1, but must be more", make(heat, {0, 1, 1, 2}));
  CHECK_REFUSED("theta", fd::Stepper(heat, nodes, fb::Theta{2}, fd::linearity(), fd::linearity()));
  CHECK_REFUSED("dt", make(heat, nodes).step(0));
  CHECK_REFUSED("diffusion at x = 1 and time 0.5 is -1", make({.initial = 0, .diffusion = -1}, nodes).step(0.5));
  CHECK_REFUSED("neumann's slope at time 0", make(heat, nodes, fd::neumann(std::nan(""))).step(1));

  fd::Parabolic fails_late = heat;
  fails_late.source = [](double /*x*/, double t) { return std::sqrt(3 - t); };
  fd::Stepper steady = make(fails_late, nodes);
  fd::Stepper interrupted = steady;
  for (fd::Stepper* stepper : {&steady, &interrupted}) stepper->step(1);
  CHECK_REFUSED("source at x = 1 and time 6", interrupted.step(5));
  for (fd::Stepper* stepper : {&steady, &interrupted}) stepper->step(1);
  CHECK(interrupted.values() == steady.values());
  CHECK(interrupted.time() == 2);
}

}  // namespace stepper_test
