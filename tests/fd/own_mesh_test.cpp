// A Grid on the caller's own domain, nodes and times.

#include <vector>

#include "support/support.hpp"

namespace own_mesh_test {

namespace fd = freebound::fd;

const fb::Option european_put{fb::Put{100.0}, fb::European{1.0}};
const fb::Option american_put{fb::Put{100.0}, fb::American{1.0}};
const fb::BlackScholes market{.spot = 100, .rate = 0.05, .vol = 0.2};

/// With no rate or yield, the put that is cut off at L and H, and held there at its asymptotes, is a double knock-out
/// that pays K - L if it ends at L. The spot is a martingale, so H - S is (H - L) times the chance of that, plus the
/// value of a double knock-out put struck at H.
double truncated_put(const fb::BlackScholes& flat, const fb::Domain& domain) {
  const auto knocked_out = [&](double strike) {
    const fb::Barrier contract{fb::Option{fb::Put{strike}, fb::European{1.0}},
                               {.lower = domain.low, .upper = domain.high}};
    return fb::price(contract, flat, fb::Formula{}).value;
  };
  const double ends_low = (domain.high - flat.spot - knocked_out(domain.high)) / (domain.high - domain.low);
  return knocked_out(100) + (100 - domain.low) * ends_low;
}

/// Dirichlet's condition with the wrong value.
struct OneTooHigh {
  template <class Real>
  static fb::EdgeRule<Real> rule(const fb::Edge<Real>& edge) {
    return {.constant = edge.value + 1.0};
  }
};

TEMPLATE_TEST_CASE("on a domain the tolerance is met for the truncated problem, and a wrong rule misses it",
                   "[own_mesh]", fb::Spot, fb::LogSpot, fb::HeatTransform) {
  support::Random random(1);
  for (int k = 0; k < support::cases(10); ++k) {
    const fb::BlackScholes flat{.spot = random.uniform(90, 110), .vol = random.uniform(0.25, 0.6)};
    const fb::Domain domain{random.uniform(60, 85), random.uniform(115, 150)};
    const fb::Price expected = support::known(truncated_put(flat, domain), 1e-10);
    const auto priced = [&]<class Boundary>(Boundary /*boundary*/) {
      const fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, Boundary, TestType> grid{.domain = domain};
      return fb::price(european_put, flat, grid, fb::Tolerance{1e-4});
    };
    CHECK_AGREE(priced(fb::Dirichlet{}), expected);
    CHECK(priced(OneTooHigh{}).value > expected.value + 0.1);
    CHECK(fb::price(european_put, flat).value > expected.value + 1e-3);
  }
}

TEST_CASE("Neumann's first-order ends still meet the tolerance", "[own_mesh]") {
  const fb::BlackScholes wide{.spot = 100, .rate = 0.05, .yield = 0.02, .vol = 0.4};
  const fd::Parabolic put{.initial = [](double s) { return std::max(100 - s, 0.0); },
                          .diffusion = [](double s) { return 0.08 * s * s; },
                          .drift = [](double s) { return 0.03 * s; },
                          .decay = 0.05};
  fd::Stepper stepper(put, fd::even_nodes(60, 160, 2000), fb::TrBdf2{},
                      fd::neumann([](double t) { return -std::exp(-0.02 * t); }), fd::neumann(0));
  fd::integrate(stepper, 1, 400);
  const fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Neumann> grid{.domain = {{60, 160}}};
  const fb::Price priced = fb::price(european_put, wide, grid, fb::Tolerance{1e-4, 1e7});
  CHECK_AGREE(priced, support::known(stepper.values()[800], 3e-5));
  CHECK(std::abs(priced.value - fb::price(european_put, wide).value) > 0.1);
}

TEST_CASE("under Linearity, schemes with an explicit part tend to the implicit scheme's value", "[own_mesh]") {
  // Exercise and dividends both leave values at the ends that are not on a line with their neighbours.
  const fb::Equity stock{101, 0.04, 0.04, 0.1, {{0.03, 1}, {0.08, 1}, {0.12, 1}}};
  for (const fb::AnyExercise& exercise : {fb::AnyExercise(fb::American{0.16}), {fb::Bermudan{0.16, {0.05, 0.1}}}}) {
    const auto priced = [&]<class Scheme>(Scheme /*scheme*/) {
      const fb::Grid<Scheme, fb::BrennanSchwartz, fb::Linearity> grid{.domain = {{98, 104}}};
      return fb::price(fb::Option{fb::Put{100.0}, exercise}, stock, grid, fb::Tolerance{0.02});
    };
    CHECK_AGREE(priced(fb::TrBdf2{}), priced(fb::Implicit{}));
  }
}

TEST_CASE("Crank-Nicolson is not trusted on a caller's steps that are too long for its cells", "[own_mesh]") {
  const fb::Option digital{fb::DigitalCall{100.0}, fb::American{1.0}};
  const fb::Equity stock{85, 0.05, 0, 0.15, {{0.3, 1}, {0.6, 1}}};
  const fb::Grid<fb::CrankNicolson> grid{.space_steps = 64, .times = {0.5}};
  CHECK_AGREE(fb::price(digital, stock, grid, fb::Tolerance{3e-3}), fb::price(digital, stock, fb::Tolerance{1e-4}));
}

TEST_CASE("the implicit scheme with projected SOR meets the default tolerance", "[own_mesh]") {
  const fb::BlackScholes paying{100, 0.05, 0.02, 0.2};
  CHECK_AGREE(fb::price(american_put, paying, fb::Grid<fb::Implicit, fb::Psor>{}),
              fb::price(american_put, paying, fb::Tolerance{1e-7}));
}

TEST_CASE("a caller's end is no exercise boundary, and takes no American below its payoff", "[own_mesh]") {
  std::size_t seen = 0;
  const auto count = [&](const fb::GridStep& /*step*/) { ++seen; };
  const fb::Solution cut =
      fb::solve(american_put, market, fb::Grid<>{.domain = {{90, 200}}}, fb::Tolerance{1e-2}, count);
  CHECK(std::isnan(cut.exercise_boundary(0)));
  CHECK(seen == cut.times().size());
  const fb::Grid<fb::TrBdf2, fb::Penalty, fb::Linearity> linear{
      .space_steps = 100, .time_steps = 50, .domain = {{50, 130}}};
  const fb::Option long_put{fb::Put{100.0}, fb::American{3.0}};
  CHECK(fb::solve(long_put, fb::BlackScholes{.spot = 100, .vol = 0.3}, linear).values().back() >= 0);
}

TEST_CASE("a hundred even cells on [0, 400] price a long put", "[own_mesh]") {
  const fb::Grid<fb::CrankNicolson, fb::Psor, fb::Dirichlet, fb::Spot> grid{
      .space_steps = 100, .time_steps = 100, .spacing = fb::Spacing::uniform, .domain = {{0, 400}}};
  const fb::Option put{fb::Put{100.0}, fb::European{4.0}};
  const fb::BlackScholes wide{.spot = 100, .rate = 0.1, .vol = 0.4};
  const fb::Solution solved = fb::solve(put, wide, grid);
  CHECK_NEAR(solved.value(100), fb::price(put, wide).value, 0.02);
  CHECK(support::largest_gap(solved.nodes(), fd::even_nodes(0, 400, 100)) < 1e-12);
  CHECK_NEAR(solved.value(0), 100 * std::exp(-0.4), 1e-11);
  CHECK(solved.iterations() == 0);
  CHECK_REFUSED("spot is 401, but must be within the mesh, which runs from 0 to 400", solved.value(401));
}

TEST_CASE("a grid solves on the very nodes and times that it is given, and refines them", "[own_mesh]") {
  const std::vector<double> nodes{20, 50, 70, 80, 90, 95, 101, 105, 110, 130, 160, 250, 400};
  const fb::Equity stock{.spot = 100, .rate = 0.05, .vol = 0.2, .dividends = {{0.3, 1}}};
  const fb::Grid<> grid{.nodes = nodes, .times = {0.1, 0.3, 0.5, 0.8, 0.95}};
  const fb::Solution solved = fb::solve(american_put, stock, grid);
  CHECK(solved.nodes() == nodes);
  CHECK(support::largest_gap(solved.times(), {0, 0.1, 0.3, 0.5, 0.8, 0.95, 1}) < 1e-15);
  CHECK_AGREE(fb::price(american_put, stock, grid, fb::Tolerance{1e-3}), fb::price(american_put, stock));

  const fb::Barrier knock_out{european_put, {.upper = 120}};
  CHECK(fb::solve(knock_out, market, grid).nodes() == std::vector<double>{20, 50, 70, 80, 90, 95, 101, 105, 110, 120});
  CHECK_AGREE(fb::price(knock_out, market, grid, fb::Tolerance{1e-4}), fb::price(knock_out, market, fb::Formula{}));
}

TEST_CASE("a domain that holds every path changes no price", "[own_mesh]") {
  const fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Dirichlet, fb::Spot> from_zero{.domain = {{0, 600}}};
  const fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Dirichlet, fb::HeatTransform> heat{.domain = {{15, 600}}};
  const fb::Tolerance tolerance{1e-3};
  const auto check = [&](const auto& contract, const auto& model, const auto& grid) {
    CHECK_AGREE(fb::price(contract, model, grid, tolerance), fb::price(contract, model, tolerance));
  };
  const fb::Equity stock{100, {{0.5, 0.02}, {1, 0.06}}, 0.01, 0.2, {{0.3, 1}, {0.6, 0, 0.02}}};
  const fb::Barrier knock_in{american_put, {.lower = 85, .knock = fb::Knock::in}};
  check(american_put, stock, from_zero);
  check(american_put, stock, heat);
  check(knock_in, stock, from_zero);
  check(knock_in, stock, heat);
  check(american_put, fb::Cev{.spot = 100, .rate = 0.05, .vol = 0.2, .beta = 0.5}, from_zero);
  check(american_put, fb::Merton{100, 0.05, 0, 0.2, 0.5, -0.1, 0.1}, fb::Grid<>{.domain = {{10, 900}}});
}

TEST_CASE("after a date an end follows the asymptote, and not the values beside it", "[own_mesh]") {
  const fb::Equity stock{100, 0.05, 0.01, 0.4, {{.time = 0.5, .share = 0.04}}};
  const fb::Solution solved = fb::solve(fb::Option{fb::Call{100.0}, fb::European{1.0}}, stock,
                                        fb::Grid<>{.space_steps = 40, .domain = {{80, 125}}});
  CHECK_NEAR(solved.values().back(), 125 * 0.96 * std::exp(-0.01) - 100 * std::exp(-0.05), 1e-8);
}

TEST_CASE("a first-order scheme with an iterating solver prices a knock-in", "[own_mesh]") {
  const fb::Grid<fb::Implicit, fb::Psor> textbook_pair;
  const fb::Barrier knock_in{american_put, {.lower = 90, .knock = fb::Knock::in}};
  CHECK_AGREE(fb::price(knock_in, market, textbook_pair, fb::Tolerance{1e-3, 2e7}), fb::price(knock_in, market));
}

TEST_CASE("a loose solver's residuals count in the error", "[own_mesh]") {
  double residuals = 0;
  const fb::Grid<fb::Rannacher, fb::Psor> loose{.exercise = {.tolerance = 1e-4}};
  const fb::Solution solved = fb::solve(american_put, market, loose, fb::Tolerance{1},
                                        [&](const fb::GridStep& step) { residuals += step.residual; });
  CHECK(residuals > fb::solve(american_put, market, fb::Grid<fb::Rannacher, fb::Psor>{}, fb::Tolerance{1}).error());
  CHECK(solved.error() > residuals);
  CHECK_NEAR(solved.value(100), fb::price(american_put, market).value, solved.error());
}

TEST_CASE("a mesh that cannot be honoured is refused, by its field", "[own_mesh]") {
  using Grid = fb::Grid<>;
  const auto priced = [](const Grid& grid) { return fb::price(american_put, market, grid); };
  const fd::Vector nodes{50, 80, 99, 120, 200};
  CHECK_REFUSED("domain.low is 0", priced({.domain = {{0, 400}}}));
  CHECK_REFUSED("domain.high is missing", priced({.domain = fb::Domain{.low = 1}}));
  CHECK_REFUSED("domain.high is 50", priced({.domain = {{60, 50}}}));
  CHECK_REFUSED("spot is 100", priced({.domain = {{110, 400}}}));
  CHECK_REFUSED("a strike is 100", priced({.domain = {{50, 100}}}));
  CHECK_REFUSED("domain is given", priced({.domain = {{50, 200}}, .nodes = nodes}));
  CHECK_REFUSED("space_steps is given", priced({.space_steps = 50, .nodes = nodes}));
  CHECK_REFUSED("time_steps is given", priced({.time_steps = 50, .times = {0.5}}));
  CHECK_REFUSED("stretched", priced({.space_steps = 50, .spacing = fb::Spacing::stretched, .textbook = true}));
  CHECK_REFUSED("space_steps is missing", priced({.textbook = true}));
  CHECK_REFUSED("the length of nodes is 3", priced({.nodes = {50, 99, 200}}));
  CHECK_REFUSED("nodes[2] is 70", priced({.nodes = {50, 80, 70, 120, 200}}));
  CHECK_REFUSED("times[1] is 2", priced({.times = {0.5, 2}}));
  CHECK_REFUSED("no tolerance",
                fb::price(american_put, market, Grid{.space_steps = 50, .textbook = true}, fb::Tolerance{1}));
  CHECK_REFUSED("a step between times", fb::price(american_put, market, fb::Grid<fb::Explicit>{.times = {0.5}}));
  CHECK_REFUSED("upper is 300", fb::price(fb::Barrier{american_put, {.upper = 300}}, market, Grid{.nodes = nodes}));
  CHECK_REFUSED(
      "lower is 50, but must be inside",
      fb::price(fb::Barrier{european_put, {.lower = 50, .knock = fb::Knock::in}}, market, Grid{.nodes = nodes}));
  CHECK_REFUSED("never negative", fb::price(american_put, fb::Bachelier{100, 0, 20}, Grid{.nodes = nodes}));
  CHECK_REFUSED("under jumps", fb::price(american_put, fb::Merton{100, 0, 0, 0.2, 1, 0, 0.1}, Grid{.nodes = nodes}));
}

}  // namespace own_mesh_test
