// A textbook Grid against plain loops, node for node.

#include <vector>

#include "plain_loops.hpp"
#include "support/support.hpp"

namespace textbook_grid_test {

constexpr double node_for_node = 1e-9;

plain::Case draw(support::Random& random, bool is_in_spot) {
  return {.side = random.chance() ? 1.0 : -1.0,
          .strike = random.uniform(90, 110),
          .expiry = random.uniform(0.2, 1),
          .rate = random.uniform(-0.01, 0.08),
          .yield = random.chance() ? 0 : random.uniform(-0.01, 0.08),
          .vol = random.uniform(0.25, 0.4),
          .is_american = random.chance(),
          .low = is_in_spot && random.chance() ? 0 : random.uniform(30, 60),
          .high = random.uniform(180, 300),
          .cells = 24,
          .steps = 160};
}

template <class Grid>
fb::Solution solve(const plain::Case& c, Grid grid) {
  grid.space_steps = static_cast<std::int64_t>(c.cells);
  grid.time_steps = static_cast<std::int64_t>(c.steps);
  grid.domain = {c.low, c.high};
  grid.textbook = true;
  const fb::AnyExercise exercise = c.is_american ? fb::AnyExercise(fb::American{c.expiry}) : fb::European{c.expiry};
  const fb::Option option{fb::AnyPayoff(c.side > 0 ? fb::Right::call : fb::Right::put, c.strike), exercise};
  return fb::solve(option, fb::BlackScholes{100, c.rate, c.yield, c.vol}, grid);
}

template <class Coordinates>
constexpr plain::Variable variable = std::same_as<Coordinates, fb::Spot>
                                         ? plain::Variable::spot
                                         : (Coordinates::moves ? plain::Variable::heat : plain::Variable::log_spot);

TEMPLATE_TEST_CASE("a textbook grid matches plain loops under each scheme", "[textbook_grid]", fb::Spot, fb::LogSpot,
                   fb::HeatTransform) {
  support::Random random(1);
  for (int k = 0; k < support::cases(8); ++k) {
    const plain::Case c = draw(random, std::same_as<TestType, fb::Spot>);
    const plain::Loops loops(c, variable<TestType>, plain::Ends::dirichlet);
    const auto gap = [&]<class Scheme>(Scheme scheme, plain::Scheme by_hand, double theta) {
      const fb::Solution solved = solve(c, fb::Grid<Scheme, fb::Psor, fb::Dirichlet, TestType>{.scheme = scheme});
      CHECK(support::largest_gap(solved.nodes(), loops.spots) < 1e-11);
      return support::largest_gap(solved.values(), loops.solve(by_hand, theta));
    };
    CAPTURE(k, c.side, c.is_american);
    CHECK(gap(fb::Explicit{}, plain::Scheme::theta, 0) < node_for_node);
    CHECK(gap(fb::Implicit{}, plain::Scheme::theta, 1) < node_for_node);
    CHECK(gap(fb::CrankNicolson{}, plain::Scheme::theta, 0.5) < node_for_node);
    CHECK(gap(fb::Theta{0.3}, plain::Scheme::theta, 0.3) < node_for_node);
    CHECK(gap(fb::Rannacher{}, plain::Scheme::rannacher, 0.5) < node_for_node);
    CHECK(gap(fb::Bdf2{}, plain::Scheme::bdf2, 0) < node_for_node);
    CHECK(gap(fb::TrBdf2{}, plain::Scheme::tr_bdf2, 0) < node_for_node);
  }
}

TEMPLATE_TEST_CASE("a textbook grid matches plain loops under each solver", "[textbook_grid]", fb::BrennanSchwartz,
                   fb::Penalty, fb::ReducedSpace) {
  support::Random random(2);
  for (int k = 0; k < support::cases(12); ++k) {
    plain::Case c = draw(random, false);
    c.is_american = true;
    const plain::Loops loops(c, plain::Variable::log_spot, plain::Ends::dirichlet);
    for (const double theta : {0.0, 0.5}) {
      const fb::Solution solved = solve(c, fb::Grid<fb::Theta, TestType>{.scheme = {theta}});
      CAPTURE(k, theta);
      CHECK(support::largest_gap(solved.values(), loops.solve(plain::Scheme::theta, theta)) < node_for_node);
    }
  }
}

TEST_CASE("each boundary condition matches its own plain loops, and no other's", "[textbook_grid]") {
  support::Random random(3);
  for (int k = 0; k < support::cases(12); ++k) {
    plain::Case c = draw(random, true);
    c.low = 70;
    c.high = 140;
    c.steps = 600;
    const auto check = [&]<class Boundary>(Boundary /*boundary*/, plain::Ends own) {
      const fb::Solution solved = solve(c, fb::Grid<fb::CrankNicolson, fb::Psor, Boundary, fb::Spot>{});
      for (const plain::Ends ends : {plain::Ends::dirichlet, plain::Ends::neumann, plain::Ends::linearity}) {
        const double gap = support::largest_gap(
            solved.values(), plain::Loops(c, plain::Variable::spot, ends).solve(plain::Scheme::theta, 0.5));
        CAPTURE(k, own, ends, gap);
        CHECK((ends == own ? gap < node_for_node : gap > 1e-3));
      }
    };
    check(fb::Dirichlet{}, plain::Ends::dirichlet);
    check(fb::Neumann{}, plain::Ends::neumann);
    check(fb::Linearity{}, plain::Ends::linearity);
  }
}

TEST_CASE("a textbook grid on the heat equation blows up just past 1/2, where any other is refused",
          "[textbook_grid]") {
  // With dx = 0.02 and tau = 0.2 today, 1000 steps make dtau / dx^2 = 1/2.
  const fb::Option put{fb::Put{100.0}, fb::European{10.0}};
  const fb::BlackScholes market{.spot = 100, .rate = 0.02, .vol = 0.2};
  const fb::Domain domain{100 * std::exp(-3), 100 * std::exp(3)};
  const auto error = [&](int steps, bool is_textbook) {
    const fb::Grid<fb::Explicit, fb::Projection, fb::Dirichlet, fb::HeatTransform> grid{
        .space_steps = 300, .time_steps = steps, .domain = domain, .textbook = is_textbook};
    return std::abs(fb::price(put, market, grid).value - fb::price(put, market).value);
  };
  CHECK(error(1000, true) < 0.01);
  CHECK(error(990, true) > 1e3);
  CHECK_REFUSED("time_steps is 990, but must be", error(990, false));
}

TEST_CASE("an observer sees the payoff as sampled, and then every even step", "[textbook_grid]") {
  const fb::Grid<fb::Rannacher, fb::Psor, fb::Dirichlet, fb::Spot> grid{
      .space_steps = 80, .time_steps = 50, .exercise = {.tolerance = 1e-4}, .domain = {{0, 400}}, .textbook = true};
  std::vector<double> times;
  std::vector<double> last;
  std::size_t iterations = 0;
  const auto observe = [&](const fb::GridStep& step) {
    for (std::size_t i = 0; times.empty() && i < step.nodes.size(); ++i)
      CHECK(step.values[i] == std::max(102 - 5 * static_cast<double>(i), 0.0));
    CHECK_NEAR(step.time, 1 - 0.02 * static_cast<double>(times.size()), 1e-14);
    CHECK((times.empty() ? step.residual == 0 : step.residual > 1e-9 && step.residual < 1e-3));
    times.insert(times.begin(), step.time);
    last.assign(step.values.begin(), step.values.end());
    iterations += step.iterations;
  };
  const fb::Solution solved =
      fb::solve(fb::Option{fb::Put{102.0}, fb::American{1.0}}, fb::BlackScholes{100, 0.05, 0, 0.2}, grid, observe);
  CHECK(times.size() == 51);
  CHECK(solved.times() == times);
  CHECK(solved.values() == last);
  CHECK(solved.iterations() == iterations);
  CHECK(iterations > 100);
  CHECK(solved.value(0) == 102);
  CHECK_NEAR(solved.value(100), last[20], 1e-13);
  CHECK_NEAR(solved.value(400), 0, 1e-13);
}

TEST_CASE("a textbook grid keeps its count of steps across dates, and converges with them", "[textbook_grid]") {
  const fb::Equity stock{.spot = 100, .rate = 0.04, .vol = 0.3, .dividends = {{0.21, 2}, {0.212, 0, 0.01}, {0.7, 2}}};
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::Grid<fb::Rannacher, fb::BrennanSchwartz, fb::Dirichlet, fb::Spot> grid{
      .space_steps = 800, .time_steps = 200, .domain = {{0, 400}}, .textbook = true};
  const fb::Solution solved = fb::solve(put, stock, grid);
  CHECK(solved.times().size() == 201);
  CHECK_NEAR(solved.value(100), fb::price(put, stock, fb::Integral{}).value, 2e-3);
}

}  // namespace textbook_grid_test
