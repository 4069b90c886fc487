#include <algorithm>
#include <vector>

#include "support/support.hpp"

namespace exercise_test {
using namespace fb::detail;

/// The largest |min(u - g, A u - b)| after one long implicit step of the heat equation with discounting.
template <class Solver, class Payoff>
double residual(const Solver& solver, const Payoff& payoff, bool starts_at_first_node) {
  constexpr std::size_t size = 201;
  constexpr double alpha = 30;
  std::vector<double> obstacle(size + 2);
  for (std::size_t i = 0; i < obstacle.size(); ++i) obstacle[i] = payoff(static_cast<double>(i));
  const auto equation = [&](std::size_t i) -> Row<double> {
    const double edge = (i == 0 ? obstacle.front() : 0) + (i + 1 == size ? obstacle.back() : 0);
    return {i == 0 ? 0 : -alpha, 1.05 + 2 * alpha, i + 1 == size ? 0 : -alpha, obstacle[i + 1] + alpha * edge};
  };
  std::vector<double> u(size + 2, 0.0);
  std::vector<Eliminated<double>> work(size);
  std::vector<Row<double>> rows(size);
  const Span<const double> inner(&obstacle[1], size);
  PassCount passes;
  solver.solve(equation, fb::ObstacleProblem<double>(inner, inner, {&u[1], size}, 100, starts_at_first_node,
                                                     {work, rows, &passes}));
  double worst = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const Row<double> row = equation(i);
    worst = std::max(worst, std::abs(std::min(u[i + 1] - inner[i], row.lower * u[i] + row.centre * u[i + 1] +
                                                                       row.upper * u[i + 2] - row.right)));
  }
  return worst;
}

TEMPLATE_TEST_CASE("each solver leaves no complementarity residual", "[grid]", fb::BrennanSchwartz, fb::Psor,
                   fb::ReducedSpace, fb::Penalty) {
  constexpr double allowed = 1e-6;  // the penalty's shortfall, times the matrix
  CHECK(residual(TestType{}, fb::Put{100}, true) < allowed);
  CHECK(residual(TestType{}, fb::Call{100}, false) < allowed);
  CHECK(residual(
            TestType{}, [](double s) { return std::abs(s - 100); }, false) < allowed);
  CHECK(residual(
            TestType{}, [](double s) { return 30 + 20 * std::sin(s / 9); }, false) < allowed);
}

TEST_CASE("projection leaves a residual, and Gauss-Seidel none", "[grid]") {
  CHECK(residual(fb::Projection{}, fb::Put{100}, true) > 0.1);
  CHECK(residual(fb::Psor{.omega = 1.0}, fb::Put{100}, true) < 1e-6);
}

TEMPLATE_TEST_CASE("each solver prices puts and calls to the tolerance", "[grid]", fb::BrennanSchwartz, fb::Psor,
                   fb::ReducedSpace, fb::Penalty, fb::Projection) {
  support::Random random(6);
  for (int k = 0; k < support::cases(8); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes market = random.market(expiry);
    const fb::AnyOption option{random.vanilla(), fb::American{expiry}};
    CAPTURE(k, expiry, support::describe(market));
    CHECK_AGREE(fb::price(option, market, fb::Grid<fb::Rannacher, TestType>{}, fb::Tolerance{2e-3}),
                fb::price(option, market, fb::Integral{}, fb::Tolerance{1e-7}));
  }
}

/// Howard's policy iteration, from the public names alone.
struct Howard {
  static constexpr int order = 2;
  static constexpr double cost = 6;

  template <class Rows, class Real>
  static void solve(const Rows& equation, const fb::ObstacleProblem<Real>& problem) {
    problem.keep_rows(equation);
    problem.solve_holding([&](std::size_t i) { return problem.guess[i] <= problem.obstacle[i]; });
    problem.iterate(
        [&] { return problem.is_solved(); },
        [&] { problem.solve_holding([&](std::size_t i) { return problem.relaxed(i) < problem.obstacle[i]; }); });
  }
};

/// The same, for one row at a time.
struct ScalarHoward : Howard {
  template <class Rows>
  static void solve(const Rows& equation, const fb::ObstacleProblem<double>& problem) {
    Howard::solve(equation, problem);
  }
};

TEMPLATE_TEST_CASE("a caller's own solver prices one option and a book", "[grid]", Howard, ScalarHoward) {
  static_assert(fb::ExerciseSolver<TestType> && !fb::ExerciseSolver<fb::Dirichlet>);
  CHECK(residual(
            TestType{}, [](double s) { return 30 + 20 * std::sin(s / 9); }, false) < 1e-9);
  std::vector<fb::Vanilla> book;
  for (int strike = 80; strike < 120; strike += 2)
    book.push_back({fb::Right::put, fb::Style::american, 100, 1.0 * strike, 1, 0.05, 0.02, 0.2});
  std::vector<fb::Price> own(book.size());
  std::vector<fb::Price> usual(book.size());
  fb::price_all(book, own, fb::Grid<fb::Bdf2, TestType>{}, {.tolerance = 1e-3});
  fb::price_all(book, usual, fb::Integral{}, {.tolerance = 1e-7});
  for (std::size_t k = 0; k < book.size(); ++k) CHECK_AGREE(own[k], usual[k]);
}

TEST_CASE("early exercise keeps second order in time, unless it is a projection", "[grid]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::BlackScholes market{100, 0.08, 0, 0.3};
  const auto in_time = [&]<class Solver>(Solver /*solver*/) {
    const auto solved = [&](int steps) { return fb::solve(put, market, fb::Grid<fb::Bdf2, Solver>{200, steps}); };
    return support::order_over_spots(solved(25), solved(400), solved(10'000), 16,
                                     [](const fb::Solution& s, double spot) { return s.value(spot); });
  };
  CHECK(in_time(fb::BrennanSchwartz{}) > 1.7);
  CHECK_NEAR(in_time(fb::Projection{}), 1, 0.2);
}

TEST_CASE("with the boundary between the nodes, the error falls regularly enough to extrapolate", "[grid]") {
  const fb::Option put{fb::Put{100.0}, fb::American{3.0}};
  const fb::BlackScholes market{88, 0.08, 0, 0.25};
  const fb::Greeks exact = fb::greeks(put, market, fb::Integral{}, fb::Tolerance{1e-8});
  // So many steps leave only the mesh's error.
  const auto worst_error = [&]<class Grid>(Grid grid, int fewest_cells) {
    double worst = 0;
    for (int cells = fewest_cells; cells < 1.5 * fewest_cells; cells += fewest_cells / 16) {
      const auto value = [&](int size) {
        grid = {size, 1000};
        return fb::price(put, market, grid).value;
      };
      worst = std::max(worst, std::abs((4 * value(2 * cells) - value(cells)) / 3 - exact.value));
    }
    return worst;
  };
  CHECK(support::order(worst_error(fb::Grid<>{}, 64), worst_error(fb::Grid<>{}, 256), 4) > 2.5);
  CHECK(worst_error(fb::Grid<>{}, 256) < worst_error(fb::Grid<fb::Bdf2>{}, 256) / 5);
  CHECK_NEAR(fb::solve(put, market, fb::Grid<>{400, 200}).exercise_boundary(0), exact.boundary, 0.02);
}

TEST_CASE("rho is smooth where a whole exercise region appears at once before a dividend", "[grid]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.3927974967331935}};
  fb::Equity stock{145.5930212611895,
                   fb::Curve{{{0.12217096089819021, 0.012030310425684119}, {2.0, 0.02946579104268706}}}, 0.0,
                   0.2715786083318031};
  for (int month = 0; month < 17; ++month)
    stock.dividends.push_back({0.03473843772358002 + month / 12.0, 0.07807709297369034});
  const double exact = fb::greeks(put, stock, fb::Integral{}, fb::Tolerance{1e-6}).rho;
  // The work allows three meshes, so none can be passed over for a later one.
  CHECK_NEAR(fb::greeks(put, stock, fb::Grid<>{}, fb::Tolerance{1e-2, 5e5}).rho, exact, 0.02);
}

TEST_CASE("two boundaries under negative rates match Healy's values", "[grid]") {
  // From the tests of AQFED.jl.
  const fb::Option put{fb::Put{100.0}, fb::American{5.0}};
  const fb::Price low = fb::price(put, fb::BlackScholes{10, -0.005, -0.05, 0.2});
  CHECK(low.method == "grid");
  CHECK_AGREE(low, support::known(90.13887335153295, 1e-4));
  CHECK_AGREE(fb::price(put, fb::BlackScholes{80, -0.005, -0.01, 0.2}), support::known(27.322355750776925, 1e-4));
  const fb::ExerciseBoundaries both =
      fb::solve(put, fb::BlackScholes{50, -0.005, -0.05, 0.2}, fb::Grid<>{800, 200}).exercise_boundaries(0);
  CHECK((both.low > 10 && both.low < 20 && both.high > 50 && both.high < 100));
}

TEST_CASE("the estimate holds where two boundaries meet", "[grid]") {
  // From the audit's separate grid. The third and fourth levels agree by chance.
  const fb::Option put{fb::Put{100.0}, fb::American{2.1126721548894762}};
  const fb::BlackScholes market{123.42273089874425, -0.019267250416708948, -0.05503638798854339, 0.577130838579071};
  CHECK_AGREE(fb::price(put, market, fb::Tolerance{1e-4}), support::known(24.392141, 4.5e-6));
}

TEST_CASE("Rannacher's gamma does not ring beside the exercise boundary", "[grid]") {
  const fb::Option put{fb::Put{100.0}, fb::American{2.8356}};
  const fb::BlackScholes market{85.13, 0.0403, 0.0194, 0.1413};
  const fb::Greeks exact = fb::greeks(put, market, fb::Integral{}, fb::Tolerance{1e-7});
  CHECK_NEAR(fb::greeks(put, market, fb::Grid<fb::Rannacher>{800, 100}).gamma / exact.gamma, 1, 0.01);
  CHECK_AGREE(fb::price(put, market, fb::Grid<fb::Rannacher>{}, fb::Tolerance{1e-4}), exact);
}

}  // namespace exercise_test
