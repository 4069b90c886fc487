// The toolkit's solvers and its change of variables, each used alone.

#include <Eigen/Core>
#include <array>
#include <limits>
#include <span>
#include <vector>

#include "support/support.hpp"

namespace parts_test {

namespace fd = freebound::fd;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// A diagonally dominant matrix with no positive entry off its diagonal.
fd::Tridiagonal m_matrix(support::Random& random, std::size_t size) {
  fd::Tridiagonal a;
  for (std::size_t i = 0; i < size; ++i) {
    const double lower = i > 0 ? random.uniform(0, 5) : 0;
    const double upper = i + 1 < size ? random.uniform(0, 5) : 0;
    if (i > 0) a.lower.push_back(-lower);
    if (i + 1 < size) a.upper.push_back(-upper);
    a.diagonal.push_back(lower + upper + random.uniform(0.1, 1));
  }
  return a;
}

Eigen::MatrixXd dense(const fd::Tridiagonal& a) {
  const auto size = static_cast<Eigen::Index>(a.diagonal.size());
  Eigen::MatrixXd full = Eigen::MatrixXd::Zero(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    const auto k = static_cast<std::size_t>(i);
    full(i, i) = a.diagonal[k];
    if (i > 0) full(i, i - 1) = a.lower[k - 1];
    if (i > 0) full(i - 1, i) = a.upper[k - 1];
  }
  return full;
}

std::vector<double> times(const fd::Tridiagonal& a, const std::vector<double>& u) {
  std::vector<double> product(u.size());
  for (std::size_t i = 0; i < u.size(); ++i) {
    product[i] =
        a.diagonal[i] * u[i] + (i > 0 ? a.lower[i - 1] * u[i - 1] : 0) + (i + 1 < u.size() ? a.upper[i] * u[i + 1] : 0);
  }
  return product;
}

/// A problem made from its solution, in which the rows on the obstacle are scattered.
struct MadeProblem {
  fd::Tridiagonal a;
  std::vector<double> u, b, g;

  MadeProblem(support::Random& random, std::size_t size) : a(m_matrix(random, size)), u(size), g(size) {
    for (double& value : u) value = random.uniform(-1, 3);
    b = times(a, u);
    for (std::size_t i = 0; i < size; ++i) {
      const bool rests = random.chance(0.4);
      g[i] = rests ? u[i] : (random.chance(0.2) ? -infinity : u[i] - random.uniform(0.01, 1));
      if (rests) b[i] -= random.uniform(0.01, 1);
    }
  }
};

TEST_CASE("the Thomas algorithm recovers the solution from which a system was made, at any scale", "[parts]") {
  support::Random random(1);
  for (int k = 0; k < support::cases(200); ++k) {
    const std::size_t size = 1 + static_cast<std::size_t>(k % 40);
    fd::Tridiagonal a = m_matrix(random, size);
    const double scale = std::pow(10, random.uniform(-120, 120));
    for (fd::Vector* list : {&a.lower, &a.diagonal, &a.upper}) {
      for (double& entry : *list) entry *= random.chance() ? scale : -scale;
    }
    std::vector<double> u(size);
    for (double& value : u) value = random.uniform(-1, 1);
    CHECK(support::largest_gap(fd::thomas(a, times(a, u)), u) < 1e-13);
  }
}

TEST_CASE("the toolkit takes any list of numbers", "[parts]") {
  const std::vector<double> expected{1, 2, 3};
  const std::array below{-1.0, -2.0};
  const Eigen::Vector3d centre(4, 5, 6);
  const fd::Tridiagonal a{.lower = std::span(below), .diagonal = centre, .upper = Eigen::VectorXd::Constant(2, 1)};
  CHECK(support::largest_gap(fd::thomas(a, {6, 12, 14}), expected) < 1e-15);
  Eigen::MatrixXd rights = Eigen::MatrixXd::Zero(2, 3);
  rights.row(1) = dense(a) * Eigen::Vector3d(1, 2, 3);
  CHECK(support::largest_gap(fd::thomas(a, rights.row(1)), expected) < 1e-15);  // a row's entries are not adjacent
}

TEST_CASE("a system that is malformed, or needs pivoting, is refused", "[parts]") {
  const fd::Tridiagonal a{.lower = {1}, .diagonal = {3, 3}, .upper = {1}};
  CHECK_REFUSED("the length of b is 3, but must be 2", fd::thomas(a, {1, 2, 3}));
  CHECK_REFUSED("the length of lower is 2", fd::thomas({{1, 1}, {3, 3}, {1}}, {1, 2}));
  CHECK_REFUSED("the length of diagonal is 0", fd::thomas({}, {}));
  CHECK_REFUSED("b[1] is missing or NaN", fd::thomas(a, {1, std::nan("")}));
  CHECK_REFUSED("pivot", fd::thomas({{1}, {0, 1}, {1}}, {1, 2}));
  CHECK_REFUSED("pivot", fd::thomas({{1}, {1e-17, 1}, {1}}, {1, 2}));
  CHECK_REFUSED("pivot", fd::thomas({{1}, {1, 1}, {1}}, {1, 2}));
  CHECK_REFUSED("pivot", fd::thomas({{-0.1, -0.2}, {0.1, 0.1 + 0.2, 0.2}, {-0.1, -0.2}}, {1, 0, 0}));
  CHECK_REFUSED("the length of g", fd::solve_lcp(a, {1, 2}, {0}));
  CHECK_REFUSED("g[0]", fd::solve_lcp(a, {1, 2}, {std::nan(""), 0}));
  CHECK_REFUSED("guess", fd::solve_lcp(a, {1, 2}, {0, 0}, fb::Psor{}, {1}));
  CHECK_REFUSED("diagonal[1]", fd::solve_lcp({{1}, {3, -3}, {1}}, {1, 2}, {0, 0}));
  CHECK_REFUSED("omega", fd::solve_lcp(a, {1, 2}, {0, 0}, fb::Psor{.omega = 2}));
  CHECK_REFUSED("tolerance", fd::solve_lcp(a, {1, 2}, {0, 0}, fb::Psor{.tolerance = 0}));
  CHECK_REFUSED("weight", fd::solve_lcp(a, {1, 2}, {0, 0}, fb::Penalty{.weight = -1}));
  CHECK_REFUSED("sweeps", fd::solve_lcp(a, {1, 2}, {0, 0}, fb::ReducedSpace{.sweeps = 0}));
  CHECK_THROWS_AS(fd::solve_lcp(a, {1, 2}, {0, 0}, fb::Psor{.max_iterations = 2}), fb::NotConverged);
}

TEMPLATE_TEST_CASE("each solver recovers the solution from which an obstacle problem was made", "[parts]",
                   fb::BrennanSchwartz, fb::Psor, fb::Penalty, fb::ReducedSpace) {
  support::Random random(2);
  for (int k = 0; k < support::cases(300); ++k) {
    MadeProblem made(random, 1 + static_cast<std::size_t>(k % 50));
    const double scale = std::pow(10, random.uniform(-20, 20));
    for (std::vector<double>* list :
         std::array<std::vector<double>*, 4>{&made.a.lower, &made.a.diagonal, &made.a.upper, &made.b}) {
      for (double& entry : *list) entry *= scale;
    }
    const fd::LcpResult result = fd::solve_lcp(made.a, made.b, made.g, TestType{});
    CAPTURE(k);
    CHECK(support::largest_gap(result.values, made.u) < 1e-7);
    CHECK(result.residual < 1e-7 * std::max(scale, 1.0));
    CHECK(result.iterations >= 1);
  }
}

TEST_CASE("projected SOR takes the sweeps of a plain loop, and reports the residual that it leaves", "[parts]") {
  support::Random random(3);
  const MadeProblem made(random, 30);
  const fd::Tridiagonal& a = made.a;
  for (const double omega : {0.8, 1.0, 1.3}) {
    for (const double tolerance : {1e-2, 1e-8}) {
      std::vector<double> u(made.u.size(), 3.0);
      const fd::LcpResult result = fd::solve_lcp(a, made.b, made.g, fb::Psor{omega, tolerance}, u);
      std::size_t sweeps = 0;
      for (double change = infinity; change > tolerance; ++sweeps) {
        const std::vector<double> before = u;
        for (std::size_t i = 0; i < u.size(); ++i)
          u[i] = std::max(made.g[i], u[i] + omega * (made.b[i] - times(a, u)[i]) / a.diagonal[i]);
        change = support::largest_gap(u, before);
      }
      double residual = 0;
      for (std::size_t i = 0; i < u.size(); ++i)
        residual = std::max(residual, std::abs(std::min(times(a, u)[i] - made.b[i], u[i] - made.g[i])));
      CHECK(result.iterations == sweeps);
      CHECK(support::largest_gap(result.values, u) < 1e-13);
      CHECK_NEAR(result.residual, residual, 1e-13);
    }
  }
}

TEST_CASE("the penalty's values solve its own equation, at the weight that is given", "[parts]") {
  support::Random random(4);
  const MadeProblem made(random, 30);
  for (const double weight : {1.0, 1e2, 1e4}) {
    const std::vector<double> u = fd::solve_lcp(made.a, made.b, made.g, fb::Penalty{weight}).values;
    for (std::size_t i = 0; i < u.size(); ++i)
      CHECK_NEAR(times(made.a, u)[i], made.b[i] + weight * std::max(made.g[i] - u[i], 0.0), 1e-10);
  }
}

TEST_CASE("more sweeps spare the reduced-space method rounds, and projection leaves a residual", "[parts]") {
  constexpr std::size_t size = 200;
  const fd::Tridiagonal a{std::vector(size - 1, -50.0), std::vector(size, 101.0), std::vector(size - 1, -50.0)};
  std::vector<double> g(size);
  for (std::size_t i = 0; i < size; ++i) g[i] = 100 - std::abs(static_cast<double>(i) - 100);
  const auto rounds = [&](const fb::ReducedSpace& solver) {
    return fd::solve_lcp(a, std::vector(size, 60.0), g, solver).iterations;
  };
  CHECK(rounds({.sweeps = 200}) < rounds({.sweeps = 1}));
  CHECK(fd::solve_lcp(a, std::vector(size, 60.0), g, fb::Projection{}).residual > 1);
}

TEST_CASE("Black and Scholes's value becomes a solution of the heat equation", "[parts]") {
  const fb::BlackScholes market{.rate = 0.07, .yield = 0.02, .vol = 0.3};
  const fd::HeatVariables heat(market, 90, 2);
  const auto u = [&](double x, double tau) {
    const fb::BlackScholes moved{heat.spot(x), market.rate, market.yield, market.vol};
    const double value = fb::price(fb::Option{fb::Put{90.0}, fb::European{2 - heat.time(tau)}}, moved).value;
    CHECK_NEAR(heat.value(heat.u(value, moved.spot, heat.time(tau)), x, tau), value, 1e-12);
    return heat.u(value, moved.spot, heat.time(tau));
  };
  constexpr double h = 1e-4;
  for (const double x : {-0.3, 0.0, 0.4}) {
    const double in_time = (u(x, 0.05 + h) - u(x, 0.05 - h)) / (2 * h);
    CHECK(in_time > 0.1);
    CHECK_NEAR(in_time, (u(x + h, 0.05) - 2 * u(x, 0.05) + u(x - h, 0.05)) / (h * h), 1e-5);
  }
  CHECK_NEAR(heat.x(180), std::log(2.0), 1e-15);
  CHECK_NEAR(heat.tau(0), 0.09, 1e-15);
  CHECK_REFUSED("vol", fd::HeatVariables({.vol = 0}, 90, 2));
  CHECK_REFUSED("spot", heat.x(0));
  CHECK_REFUSED("higher vol", fd::HeatVariables({.rate = 0.1, .vol = 0.001}, 90, 2).u(1, 100, 0));
}

}  // namespace parts_test
