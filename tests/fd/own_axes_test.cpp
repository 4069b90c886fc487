// A GridNd on the caller's own sizes, domains and edges.

#include <array>
#include <freebound/fd.hpp>
#include <functional>
#include <span>

#include "support/support.hpp"

namespace own_axes_test {

namespace fd = fb::fd;
using Axes = std::vector<fb::GridAxis>;

const fb::Heston heston{100, 0.05, 0.01, 0.09, 2, 0.06, 0.4, -0.6};
const fb::Option call{fb::Call{100.0}, fb::European{1.0}};
const fb::Option squared{[](double s) { return s * s / 100; }, fb::European{1.0}};

/// Under Heston, S^2 / 100 is worth S^2 exp(a + b v) / 100, where b' = 1 + (2 rho xi - kappa) b + xi^2 b^2 / 2 and
/// a' = r - 2 q + kappa theta b.
struct SecondMoment {
  double a, b;

  explicit SecondMoment(double time) {
    const double tau = 1 - time;
    const double pull = heston.kappa - 2 * heston.rho * heston.xi;
    const double root = std::sqrt(pull * pull - 2 * heston.xi * heston.xi);
    const double limit = 2 / (pull + root);
    const double g = (pull - root) / (pull + root);
    const double decay = std::exp(-root * tau);
    b = limit * (1 - decay) / (1 - g * decay);
    a = (heston.rate - 2 * heston.yield) * tau +
        heston.kappa * heston.theta * (limit * tau - 2 / (heston.xi * heston.xi) * std::log((1 - g * decay) / (1 - g)));
  }
};

double moment(double s, double v, double time) {
  const SecondMoment m(time);
  return s * s / 100 * std::exp(m.a + m.b * v);
}

/// A box so narrow that the value inside depends wholly on the edges.
Axes narrow_box(bool gives_slopes, int cells) {
  const fd::EdgeCondition value = fd::dirichlet(moment);
  const fd::EdgeCondition by_spot = fd::neumann([](double s, double v, double t) { return 2 * moment(s, v, t) / s; });
  const fd::EdgeCondition by_variance =
      fd::neumann([](double s, double v, double t) { return SecondMoment(t).b * moment(s, v, t); });
  return {{.nodes = fd::even_nodes(70, 130, cells), .low = gives_slopes ? by_spot : value, .high = value},
          {.nodes = fd::even_nodes(0.03, 0.21, cells),
           .low = gives_slopes ? by_variance : value,
           .high = gives_slopes ? by_variance : value}};
}

TEMPLATE_TEST_CASE("given values and slopes are second order under each scheme", "[own_axes]", fb::ModifiedCraigSneyd,
                   fb::HundsdorferVerwer, fb::CrankNicolson, fb::Bdf2) {
  for (const bool gives_slopes : {false, true}) {
    const auto worst_error = [&](int cells) {
      const fb::HestonSolution solved = fb::solve(
          squared, heston, fb::GridNd<TestType>{.time_steps = 4 * cells, .axes = narrow_box(gives_slopes, cells)});
      double worst = 0;
      for (const double s : {70, 85, 100, 130}) {
        for (const double v : {0.03, 0.12, 0.21})
          worst = std::max(worst, std::abs(solved.value(s, v) - moment(s, v, 0)));
      }
      return worst;
    };
    CAPTURE(gives_slopes);
    CHECK_NEAR(support::order(worst_error(24), worst_error(48)), 2, 0.3);
    CHECK(worst_error(48) < 1e-3);
  }
}

TEST_CASE("a tolerance and theta are met for the problem with the caller's edges", "[own_axes]") {
  const fb::GridNd<> grid{.axes = narrow_box(true, 12)};
  CHECK_AGREE(fb::price(squared, heston, grid, fb::Tolerance{1e-3}), support::known(moment(100, 0.09, 0), 0));
  const fb::HestonSolution solved =
      fb::solve(squared, heston, fb::GridNd<>{.time_steps = 200, .axes = narrow_box(true, 48)});
  for (const double s : {70, 100, 130})
    CHECK_NEAR(solved.theta(s, 0.21) / ((moment(s, 0.21, 1e-6) - moment(s, 0.21, 0)) / 1e-6), 1, 2e-3);
}

TEST_CASE("Heston's usual edges give the Fourier price on a wide domain, and a wrong edge does not", "[own_axes]") {
  const auto usual = [](double highest_spot, double slope) {
    return fb::GridNd<>{
        .axes = {
            {.domain = {{0, highest_spot}}, .low = fd::dirichlet(0), .high = fd::neumann([=](double t) {
                                                                       return slope * std::exp(-heston.yield * (1 - t));
                                                                     })},
            {.domain = {{0, 3}},
             .high = fd::dirichlet([](double s, double, double t) { return s * std::exp(-heston.yield * (1 - t)); })}}};
  };
  const fb::Price exact = fb::price(call, heston, fb::Formula{});
  CHECK_AGREE(fb::price(call, heston, usual(600, 1), fb::Tolerance{2e-3}), exact);
  CHECK_NEAR(fb::price(call, heston, usual(170, 1), fb::Tolerance{1e-2}).value, exact.value, 0.02);
  CHECK(fb::price(call, heston, usual(170, 0), fb::Tolerance{1e-2}).value < exact.value - 0.1);
}

TEST_CASE("an American put with given values and slopes has its published prices", "[own_axes]") {
  // Ikonen and Toivanen.
  const fb::GridNd<> grid{
      .axes = {{.steps = 160, .domain = {{0, 20}}, .low = fd::dirichlet(10), .high = fd::neumann(0)},
               {.steps = 64, .domain = {{0, 1}}, .high = fd::neumann(0)}}};
  const fb::HestonSolution solved =
      fb::solve(fb::Option{fb::Put{10.0}, fb::American{0.25}}, fb::Heston{10, 0.1, 0, 0.0625, 5, 0.16, 0.9, 0.1}, grid);
  for (const auto& [spot, value] : {std::pair{8, 2.0}, {9, 1.1076}, {12, 0.0820}})
    CHECK_NEAR(solved.value(spot, 0.0625), value, 3e-4);
  CHECK(solved.value(0, 1) == 10);
  CHECK((solved.nodes(0).size() == 161 && solved.nodes(1).size() == 65));
  CHECK((solved.nodes(0).back() == 20 && solved.nodes(1).back() == 1));
}

TEST_CASE("a domain that holds every path changes no price in two states", "[own_axes]") {
  support::Random random(91);
  for (int k = 0; k < support::cases(6); ++k) {
    const double expiry = random.uniform(0.1, 0.6);
    const fb::WithCurves model{random.heston(), {.dividends = {{expiry / 2, random.uniform(0, 2)}}}};
    const fb::Barrier option{fb::AnyOption{random.vanilla(), random.exercise(expiry)},
                             {.lower = random.uniform(50, 80), .fixings = random.chance() ? 0 : 3}};
    const fb::GridNd<> grid{.axes = {{.domain = {{random.chance() ? 0.0 : 5.0, 900}}, .high = fd::linearity()},
                                     {.domain = {{0, 4}}, .high = fd::neumann(0)}}};
    CAPTURE(k);
    CHECK_AGREE(fb::price(option, model, grid, fb::Tolerance{2e-2}), fb::price(option, model, fb::Tolerance{2e-2}));
  }
}

TEST_CASE("edges held at zero make a double knock-out of an asset's option", "[own_axes]") {
  const fb::Assets<2> pair{{100, 90}, 0.04, {0.01, 0.02}, {0.25, 0.3}, {0.5}};
  const fb::Option on_second{fb::Rainbow<2>{fb::Right::put, fb::Index::basket, 95, {{0, 1}}}, fb::European{0.5}};
  const fb::GridNd<> grid{.axes = {{}, {.domain = {{60, 120}}, .low = fd::dirichlet(0), .high = fd::dirichlet(0)}}};
  CHECK_AGREE(fb::price(on_second, pair, grid, fb::Tolerance{1e-2}),
              fb::price(fb::Barrier{fb::Option{fb::Put{95.0}, fb::European{0.5}}, {.lower = 60, .upper = 120}},
                        fb::BlackScholes{90, 0.04, 0.02, 0.3}, fb::Formula{}));
}

TEST_CASE("on their own spots, assets have the prices and Greeks that they have on principal axes", "[own_axes]") {
  const fb::WithCurves pair{
      fb::Assets<2>{.spot = {100, 90}, .yield = {0, 0.05}, .vol = {0.25, 0.3}, .correlation = {-0.4}},
      {.rate = fb::Curve{{0.2, 0.02}, {1, 0.09}}}};
  const fb::GridNd<> grid{.axes = {{.steps = 160, .domain = {{0, 400}}}, {.steps = 128, .domain = {{0, 400}}}}};
  for (const fb::AnyExercise& exercise : {fb::AnyExercise(fb::European{0.5}), fb::AnyExercise(fb::American{0.5})}) {
    const fb::Option put{fb::Rainbow<2>{fb::Right::put, fb::Index::basket, 95, {{0.4, 0.6}}}, exercise};
    const auto own = fb::greeks(put, pair, grid);
    const auto usual = fb::greeks(put, pair, fb::GridNd<>{256});
    CHECK_NEAR(own.value, usual.value, 3e-3);
    for (const auto& [first, second] : {std::pair{own.delta[1], usual.delta[1]},
                                        {own.gamma[0][1], usual.gamma[0][1]},
                                        {own.theta, usual.theta},
                                        {own.vega, usual.vega},
                                        {own.rho, usual.rho}})
      CHECK_NEAR(first / second, 1, 1e-2);
  }
}

TEST_CASE("three assets have all three mixed derivatives, and six faces", "[own_axes]") {
  // The product of three spots grows at a rate that holds each covariance.
  const fb::Assets<3> three{{1, 1, 1}, 0.03, {}, {0.2, 0.3, 0.4}, {0.3, -0.2, 0.5}};
  const double growth = 2 * 0.03 + 0.3 * 0.2 * 0.3 - 0.2 * 0.2 * 0.4 + 0.5 * 0.3 * 0.4;
  const fb::Option product{[](const std::array<double, 3>& s) { return s[0] * s[1] * s[2]; }, fb::European{1.0}};
  const auto value = [=](double x, double y, double z, double t) { return x * y * z * std::exp(growth * (1 - t)); };
  const fd::EdgeCondition by_last =
      fd::neumann([=](double x, double y, double, double t) { return value(x, y, 1, t); });
  const fb::GridNd<> grid{
      .time_steps = 64,
      .axes = {{.steps = 8, .domain = {{0.5, 2}}, .low = fd::dirichlet(value), .high = fd::linearity()},
               {.nodes = fd::even_nodes(0, 2, 6), .high = fd::dirichlet(value)},
               {.steps = 10, .domain = {{0.4, 2.5}}, .low = by_last, .high = by_last}}};
  const fb::AssetSolution<3> solved = fb::solve(product, three, grid);
  CHECK_NEAR(solved.value({1.1, 0.9, 1.2}), value(1.1, 0.9, 1.2, 0), 1e-4);
  CHECK_NEAR(solved.value({2, 2, 2.5}), value(2, 2, 2.5, 0), 1e-3);

  const fb::Assets<3> close{{1, 1, 1}, 0.03, {}, {0.2, 0.3, 0.4}, {0.9, 0.9, 0.9}};
  const Axes wide{{.steps = 8, .domain = {{0, 4}}}};
  CHECK_REFUSED("theta is 0.33", fb::price(product, close, fb::GridNd<>{.axes = wide}));
  CHECK(fb::price(product, close, fb::GridNd<>{.scheme = {0.5}, .axes = wide}).value > 1);
}

TEST_CASE("the rate is the third axis of Heston-Hull-White, and need not have a node today", "[own_axes]") {
  const fb::HestonHullWhite model{heston, 0.1, 0.01, 0};
  const fb::GridNd<> grid{
      .axes = {{.steps = 64}, {.steps = 24, .domain = {{0, 1.5}}}, {.nodes = fd::even_nodes(-0.013, 0.12, 7)}}};
  const fb::HestonSolution solved = fb::solve(call, model, grid);
  CHECK((solved.nodes(1).back() == 1.5 && solved.nodes(2).size() == 8));
  CHECK_NEAR(solved.value(100, 0.09), fb::price(call, model, fb::Formula{}).value, 0.02);
}

TEST_CASE("a caller's own two factors take a domain and edges", "[own_axes]") {
  // Under two Brownian motions, e^(x + y) grows at half the variance of x + y.
  const auto one = [](double, double, double) { return 1.0; };
  const fb::TwoFactor model{
      .first = {.start = 0, .vol = one}, .second = {.start = -0.1, .vol = one}, .correlation = -0.5};
  const auto value = [](double x, double y, double t) { return std::exp(x + y + (1 - t) / 2); };
  const fb::TwoFactorStructured note{.expiry = 1, .payoff = [=](double x, double y) { return value(x, y, 1); }};
  const fb::GridNd<> grid{
      .axes = {{.domain = {{-1, 1}}, .low = fd::neumann(value), .high = fd::dirichlet(value)},
               {.nodes = fd::even_nodes(-1, 0.5, 8), .low = fd::dirichlet(value), .high = fd::neumann(value)}}};
  CHECK_AGREE(fb::price(note, model, grid, fb::Tolerance{1e-3}), support::known(value(0, -0.1, 0), 0));
  fb::TwoFactor higher = model;
  higher.first.start = 1;
  CHECK_REFUSED("lower is 0", fb::price(fb::Barrier{fb::Option{fb::Call{1.0}, fb::European{1.0}}, {.lower = 0}}, higher,
                                        fb::GridNd<>{.axes = {{.domain = {{0.5, 2}}}}}));
}

TEST_CASE("a wrong choice of axes is refused by name", "[own_axes]") {
  const auto with = [](const Axes& axes) {
    return fb::price(call, heston, fb::GridNd<>{.time_steps = 4, .axes = axes});
  };
  const fb::Domain spots{0, 400};
  CHECK_REFUSED("the length of axes", with({{}, {}, {}}));
  CHECK_REFUSED("axes[1].steps", with({{}, {.steps = 3}}));
  CHECK_REFUSED("axes[0].steps is given", with({{.steps = 8, .nodes = fd::even_nodes(0, 400, 8)}}));
  CHECK_REFUSED("space_steps is given",
                fb::price(call, heston, fb::GridNd<>{.space_steps = 8, .axes = {{.steps = 8}}}));
  CHECK_REFUSED("axes[1].domain", with({{}, {.high = fd::neumann(0)}}));
  CHECK_REFUSED("v0 is 0.09", with({{}, {.domain = {{0.1, 1}}}}));
  CHECK_REFUSED("an end of the mesh along v0", with({{}, {.domain = {{-1, 1}}}}));
  CHECK_REFUSED("axes[0].nodes[2]", with({{.nodes = {0, 100, 100 + 1e-11, 200, 300}}}));
  CHECK_REFUSED("dirichlet's value at time",
                with({{.domain = spots, .low = fd::dirichlet([](double s, double, double) { return 1 / s; })}}));
  CHECK_REFUSED("number of states",
                with({{.domain = spots, .low = fd::dirichlet([](double, double, double, double) { return 0.0; })}}));
  const auto drifting = [](const fb::Edge<double>&, double time) { return fb::EdgeRule<double>{.inner = time}; };
  CHECK_REFUSED("axes[0].high must", with({{.domain = spots, .high = drifting}}));
  const fb::GridNd<> bounded{.axes = {{.domain = spots, .high = fd::neumann(0)}}};
  CHECK_REFUSED("ends on a barrier", fb::price(fb::Barrier{call, {.upper = 130}}, heston, bounded));
  CHECK_REFUSED("knock is in", fb::price(fb::Barrier{call, {.lower = 80, .knock = fb::Knock::in}}, heston, bounded));
  const fb::Bates bates{heston, 0.1, -0.1, 0.2};
  const fb::GridNd<> boxed{.axes = {{.domain = {{50, 200}}, .low = fd::dirichlet(0)}}};
  CHECK_REFUSED("starts at 0", fb::price(call, bates, fb::GridNd<>{.axes = {{.domain = spots}}}));
  CHECK_REFUSED("jumps pass over", fb::price(call, bates, boxed));
  CHECK_REFUSED("a dividend can pass over", fb::price(call, fb::WithCurves{heston, {.dividends = {{0.5, 3}}}}, boxed));
  CHECK_REFUSED("needs no mesh", fb::price(fb::Option{fb::Call{0.0}, fb::European{1.0}}, heston, boxed));
}

TEST_CASE("today's variance may lie on an edge", "[own_axes]") {
  fb::Heston calm = heston;
  calm.v0 = 0.04;  // The square of its root is a little larger.
  const fb::GridNd<> grid{.space_steps = 32, .axes = {{}, {.domain = {{0, 0.04}}, .high = fd::dirichlet(7)}}};
  CHECK_NEAR(fb::price(call, calm, grid).value, 7, 1e-9);
}

}  // namespace own_axes_test
