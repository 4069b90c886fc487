// Named parameters, and any number of sensitivities through one refinement.

#include <cmath>
#include <freebound/detail/engine/refinement.hpp>
#include <freebound/detail/engine/solvers/solvers.hpp>
#include <freebound/detail/equations/spot_equation.hpp>
#include <string>
#include <vector>

#include "support/support.hpp"

namespace sensitivities_test {

std::string listed(const std::vector<fb::Parameter>& parameters) {
  std::string text;
  for (const auto& [name, index, value] : parameters)
    text += std::string(name) + (index > 0 ? std::to_string(index) : "") + "=" + fb::detail::text(value) + " ";
  return text;
}

TEST_CASE("a model lists its numbers by name and index", "[sensitivities]") {
  const fb::Equity stock{100, {{0.5, 0.03}, {2, 0.04}}, 0.01, 0.25, {{0.3, 1.5}, {0.8, 0, 0.02}}};
  CHECK(listed(fb::parameters(stock)) ==
        "spot=100 rate=0.03 rate1=0.04 yield=0.01 vol=0.25 dividend=1.5 dividend1=0 dividend_share=0 "
        "dividend_share1=0.02 ");
  const fb::Bates bates{{100, 0.05, 0.02, 0.04, 2, 0.06, 0.5, -0.7}, 1, -0.1, 0.2};
  CHECK(listed(fb::parameters(fb::WithCurves{bates, {.rate = stock.rate}})) ==
        "spot=100 rate=0.03 rate1=0.04 yield=0.02 v0=0.04 kappa=2 theta=0.06 xi=0.5 rho=-0.7 lambda=0 intensity=1 "
        "jump_mean=-0.1 jump_vol=0.2 ");
  CHECK(listed(fb::parameters(fb::Assets<2>{{100, 95}, 0.05, {0, 0.01}, {0.2, 0.3}, {0.5}})) ==
        "spot=100 spot1=95 rate=0.05 yield=0 yield1=0.01 vol=0.2 vol1=0.3 correlation=0.5 ");
}

TEST_CASE("a bump of each step of each curve comes through the refinement", "[sensitivities]") {
  namespace engine = fb::detail;
  const fb::Equity stock{
      100, {{0.25, 0.02}, {0.5, 0.06}}, {{0.4, 0.01}, {2, 0.03}}, {{0.3, 0.3}, {0.6, 0.15}, {1, 0.2}}};
  const fb::Option call{fb::Call{105.0}, fb::European{1.0}};
  const auto problem = engine::make_problem(call, stock);
  engine::pde::Equation equation =
      equation_of(problem.contract, problem.model,
                  engine::equations::Purpose{engine::Wanted::greeks, false, false, engine::Wanted::greeks});
  for (const fb::Parameter& parameter : fb::parameters(stock)) {
    if (parameter.name != "spot") equation.bumps.push_back({parameter.name, engine::bump_size, parameter.index});
  }
  const auto plan = engine::solve_on_line<engine::ModelTerm::none>(
      std::move(equation), engine::default_form<fb::Grid<>, false>(), {}, engine::Wanted::greeks);
  engine::Refinement refinement(*plan, {},
                                {.tolerance = {1e-4}, .wanted = engine::Wanted::greeks, .typical_state = 100});
  refinement.run(*plan);
  engine::Outcome result;
  refinement.report(result, "grid");
  REQUIRE(result.status == fb::Status::ok);

  // A European feels only the integrals of the rate, the yield and the variance, so the formula gives each step's
  // share.
  const fb::Greeks exact = fb::greeks(call, stock, fb::Formula{});
  const double by_yield = -100 * exact.delta;
  const double by_variance = exact.vega / (0.3 * 0.3 + 0.3 * 0.15 + 0.4 * 0.2);
  const std::vector expected{exact.vega,
                             exact.rho,
                             0.25 * exact.rho,
                             0.75 * exact.rho,
                             0.4 * by_yield,
                             0.6 * by_yield,
                             0.3 * 0.3 * by_variance,
                             0.3 * 0.15 * by_variance,
                             0.4 * 0.2 * by_variance};
  REQUIRE(result.sensitivities.size() == expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k) {
    CAPTURE(k);
    CHECK_NEAR(result.sensitivities[k], expected[k], 1e-4 * std::abs(expected[k]));
  }
}

TEST_CASE("a failed row on several assets has no gammas", "[sensitivities]") {
  const std::vector trades{fb::Trade{
      fb::Option{fb::Rainbow<2>{.index = fb::Index::best, .strike = 100}, fb::European{1.0}}, fb::Assets<2>{}}};
  std::vector<fb::AssetGreeks<2>> results(1);
  fb::price_all(trades, results);
  CHECK(results[0].status == fb::Status::invalid);
  CHECK(std::isnan(results[0].gamma[0][1]));
}

TEST_CASE("an expired option on a signed state has its kink at zero", "[sensitivities]") {
  const fb::Diffusion state{.start = 0, .vol = [](double /*x*/, double /*t*/) { return 1.0; }};
  const fb::Structured note{.expiry = 0, .payoff = [](double x) { return std::max(x, 0.0); }};
  CHECK(std::isnan(fb::greeks(note, state).delta));
}

}  // namespace sensitivities_test
