#include <functional>

#include "support/support.hpp"

namespace solve_test {

const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
using Textbook = fb::Grid<fb::CrankNicolson, fb::Psor, fb::Dirichlet, fb::HeatTransform>;

TEST_CASE("a method with a size solves once, and its solution has the same value", "[solve]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::Price once = fb::price(put, market, Textbook{.space_steps = 400, .time_steps = 200});
  CHECK(std::isnan(once.error));
  CHECK(once.status == fb::Status::ok);
  CHECK_NEAR(once.value, fb::price(put, market).value, 2e-3);
  CHECK(fb::solve(put, market, Textbook{.space_steps = 400, .time_steps = 200}).value(100) == once.value);
}

TEMPLATE_TEST_CASE("a solution holds at any spot and time, on the mesh or far off it", "[solve]", fb::Grid<>, Textbook,
                   fb::Integral, fb::FrontFixing, fb::FrontTracking, fb::Trinomial) {
  for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Put{100}), fb::AnyPayoff(fb::Call{100})}) {
    const fb::BlackScholes even{100, 0.05, 0.04, 0.2};
    const fb::Solution solution =
        fb::solve(fb::AnyOption{payoff, fb::American{1.0}}, even, TestType{}, fb::Tolerance{5e-4}, fb::Keep::surface);
    const auto exact = [&](double spot, double time) {
      return fb::greeks(fb::AnyOption{payoff, fb::American{1 - time}}, fb::BlackScholes{spot, 0.05, 0.04, 0.2},
                        fb::Tolerance{1e-6});
    };
    CHECK_NEAR(solution.value(100), exact(100, 0).value, solution.error() + 1e-6);
    for (const double spot : {0.0, 1.0, 60.0, 88.8, 112.0, 135.0, 1e4}) {
      CAPTURE(spot);
      const fb::Greeks there = exact(spot, 0);
      CHECK_NEAR(solution.value(spot), there.value, 1e-3);
      CHECK_NEAR(solution.delta(spot), there.delta, 3e-4);
      CHECK_NEAR(solution.gamma(spot), there.gamma, 1e-4);
      CHECK_NEAR(solution.theta(spot), there.theta, 1e-2);
    }
    CHECK_NEAR(solution.value(105, 0.4), exact(105, 0.4).value, 3e-3);
    for (const double time : {0.0, 0.5, 0.9})
      CHECK_NEAR(solution.exercise_boundary(time) / exact(100, time).boundary, 1, 5e-3);
    CHECK_REFUSED("time", solution.exercise_boundary(1.5));
  }
}

TEST_CASE("a short option is right at a strike that its own mesh never reaches", "[solve]") {
  const fb::Option call{fb::Call{150.0}, fb::European{0.003}};
  CHECK_NEAR(fb::solve(call, market).value(150), fb::price(call, fb::BlackScholes{150, 0.05, 0.02, 0.2}).value, 2e-4);
  CHECK_REFUSED("Keep::surface", fb::solve(call, market).value(100, 0.001));
}

TEST_CASE("a Bermudan has a boundary on its dates only, and a European none", "[solve]") {
  const fb::Solution bermudan = fb::solve(fb::Option{fb::Put{100.0}, fb::Bermudan{1, {0.5}}}, market);
  const double critical = bermudan.exercise_boundary(0.5);
  CHECK_NEAR(
      fb::price(fb::Option{fb::Put{100.0}, fb::European{0.5}}, fb::BlackScholes{critical, 0.05, 0.02, 0.2}).value,
      100 - critical, 1e-3);
  CHECK(std::isnan(bermudan.exercise_boundary(0.25)));
  CHECK(std::isnan(fb::solve(fb::Option{fb::Put{100.0}, fb::European{1.0}}, market).exercise_boundary(0.5)));
}

TEST_CASE("limits and crossed barriers have solutions too", "[solve]") {
  const fb::Option put{fb::Put{100.0}, fb::European{1.0}};
  CHECK_NEAR(fb::solve(put, fb::BlackScholes{100, 0.05, 0, 0}).value(80), 100 * std::exp(-0.05) - 80, 1e-12);
  const fb::Barrier barrier{put, {.lower = 90, .rebate = 2}};
  const fb::Solution solution = fb::solve(barrier, fb::BlackScholes{85, 0.05, 0.02, 0.2});
  CHECK(solution.value(85) == 2);
  CHECK_NEAR(solution.value(100), fb::price(barrier, market).value, 1e-3);
}

TEST_CASE("a solution calls a user's payoff only for spots that it does not cover", "[solve]") {
  int calls = 0;
  const std::function payoff = [&](double spot) { return ++calls, std::max(100 - spot, 0.0); };
  const fb::Solution solution =
      fb::solve(fb::Option{payoff, fb::American{1.0}}, market, fb::Grid<>{}, fb::Tolerance{1e-2}, fb::Keep::surface);
  calls = 0;
  for (const double spot : {70.0, 100.0, 140.0}) {
    CHECK(solution.covers(spot));
    CHECK(solution.value(spot) + solution.gamma(spot) + solution.value(spot, 0.5) + solution.exercise_boundary(0.5) >
          0);
  }
  CHECK(calls == 0);
  CHECK_FALSE(solution.covers(1));
  CHECK_NEAR(solution.value(1), 99, 1e-9);
  CHECK(calls > 0);
}

}  // namespace solve_test
