// `risk`, against closed forms and central differences of prices.

#include <numbers>

#include "risk/markets.hpp"

namespace risk_tests {
namespace {

/// Checks every sensitivity against a central difference of prices that are found to the tolerance `tight`.
template <class Contract, class Model, class Method = fb::Auto>
void check_by_differences(const Contract& contract, Model model, double tolerance, double tight,
                          const Method& method = {}) {
  namespace detail = fb::detail;
  const fb::Risk risk = fb::risk(contract, model, method, fb::Tolerance{tolerance});
  std::size_t checked = 0;
  for (const detail::ModelNumber& number : detail::numbers_of(fields_of(detail::Checked{}, model))) {
    if (number.name == "spot" || (number.name == "dividend_share" && number.value == 0)) continue;
    const double step = number.name == "dividend" || number.name == "kappa" ? 0.03 : 1e-3;
    const auto value = [&](double by) {
      Model moved = model;
      detail::shift_number(fields_of(detail::Checked{}, moved), number, by);
      return fb::price(contract, moved, fb::Tolerance{tight}).value;
    };
    const double slope = (value(step) - value(-step)) / (2 * step);
    CAPTURE(number.name, number.index, slope);
    CHECK_NEAR(risk.to(number.name, number.index).value, slope,
               3e-3 * std::abs(slope) + 0.1 * tight / step + tolerance);
    ++checked;
  }
  CHECK(checked == risk.sensitivities.size());
}

TEST_CASE("A European's sensitivities, vanna and volga are those of Black and Scholes", "[risk]") {
  const fb::BlackScholes market{100, 0.05, 0.02, 0.25};
  const double d1 = (std::log(100 / 110.0) + 0.05 - 0.02) / 0.25 + 0.125;
  const double d2 = d1 - 0.25;
  const auto normal = [](double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; };
  const double vega = 100 * std::exp(-0.02 - d1 * d1 / 2) / std::sqrt(2 * std::numbers::pi);
  const auto check = [&](const auto& method, double tolerance, double share) {
    const fb::Risk risk = fb::risk(european_call(110), market, method, fb::Tolerance{tolerance});
    CHECK_NEAR(risk.to("vol").value / vega, 1, share);
    CHECK_NEAR(risk.to("rate").value / (110 * std::exp(-0.05) * normal(d2)), 1, share);
    CHECK_NEAR(risk.to("yield").value / (-100 * std::exp(-0.02) * normal(d1)), 1, share);
    CHECK_NEAR(risk.vanna / (-vega * d2 / 25), 1, 10 * share);
    CHECK_NEAR(risk.volga / (vega * d1 * d2 / 0.25), 1, 30 * share);
    CHECK_NEAR(risk.to("vol").value, vega, risk.to("vol").error + 1e-9);
    CHECK(risk.to("vol").error < 3e-3 * vega);
  };
  check(fb::Auto{}, 1e-6, 1e-6);
  check(fb::Grid<>{}, 1e-4, 3e-4);
  check(fb::Binomial<>{}, 1e-3, 1e-3);
}

TEST_CASE("The integral equation's adjoint gives every step and dividend", "[risk]") {
  check_by_differences(american_put(), stock(), 1e-4, 2e-7);
  check_by_differences(fb::Option{fb::Put{105}, fb::Bermudan{1.0, {0.3, 0.75}}}, stock(), 1e-4, 2e-7);
  fb::Equity generous = stock();
  generous.dividends.front().cash = 4;
  check_by_differences(fb::Option{fb::Call{95}, fb::American{1.0}}, generous, 1e-4, 2e-7);
  const fb::Risk risk = fb::risk(american_put(), stock());
  CHECK(risk.method == "integral");
  CHECK(risk.to("dividend", 2).value == 0);
  CHECK_NEAR(risk.to("vol", 0).value + risk.to("vol", 1).value, risk.vega, 1e-9);
  const auto greeks_at = [](double shift) {
    return fb::greeks(american_put(), fb::shocked(stock(), {.vol_shift = shift}), fb::Tolerance{1e-6});
  };
  CHECK_NEAR(risk.vanna, (greeks_at(0.004).delta - greeks_at(-0.004).delta) / 0.008, 1e-3);
  CHECK_NEAR(risk.volga, (greeks_at(0.004).vega - greeks_at(-0.004).vega) / 0.008, 0.1);
}

TEST_CASE("A boundary that is born steeply after a dividend moves with the inputs", "[risk]") {
  // Without a yield, exercise becomes best at all low spots at once. The last market's dividends can take the whole
  // spot.
  const auto check = [](double expiry, const fb::Equity& market) {
    const fb::Risk risk = fb::risk(american_put(100, expiry), market, fb::Tolerance{1e-4});
    const fb::Risk grid = fb::risk(american_put(100, expiry), market, fb::Grid<>{}, fb::Tolerance{1e-4});
    for (const fb::Sensitivity& one : grid.sensitivities)
      CHECK_NEAR(risk.to(one.name, one.index).value, one.value, 3e-3 * std::abs(one.value) + 1e-5);
  };
  check(1.05, {106.5, 0.1, 0, 0.24, {{0.53, 0.2}}});
  check(0.54, {93.5, 0.055, -0.004, 0.1, {{0.31, 0.57}}});
  check(2.7, {86, 0.07, 0, 0.5, {{0.9, 1}, {1.9, 2.5}, {2.4, 2.5}}});
}

TEST_CASE("The grid's adjoint takes early exercise, barriers and a caller's own contracts", "[risk]") {
  check_by_differences(american_put(), stock(), 1e-3, 2e-7, fb::Grid<>{});
  check_by_differences(fb::Barrier{european_call(), {.upper = 130.0, .rebate = 2}}, stock(), 1e-3, 1e-5);
  check_by_differences(fb::Barrier{european_call(), {.lower = 90.0, .knock = fb::Knock::in}}, stock(), 1e-3, 1e-5);
  check_by_differences(autocall(), stock(), 1e-3, 1e-5);
  // The issuer's call here is not the best one, so the place of its jump moves with every input.
  const auto call = [](double spot, const fb::Continuation& held) {
    return held(spot) > 110 ? 104 : held(spot) + 0.1 * held(100);
  };
  check_by_differences(fb::Structured{1.0, [](double spot) { return std::max(spot, 100.0); }, {{0.5, call}}}, stock(),
                       1e-3, 1e-5);
}

TEST_CASE("Escrowed dividends, a surface's knots and jumps have their sensitivities", "[risk]") {
  check_by_differences(european_call(), fb::Escrowed{stock()}, 1e-3, 1e-7, fb::Grid<>{});
  fb::VolSurface surface = skewed_surface();
  surface.underlying.dividends.pop_back();
  check_by_differences(european_call(), surface, 1e-3, 1e-5);
  check_by_differences(european_call(), fb::Merton{100, 0.05, 0.01, 0.2, 0.5, -0.1, 0.2}, 1e-3, 1e-8, fb::Grid<>{});
}

TEST_CASE("The adjoint in two dimensions gives each parameter", "[risk]") {
  check_by_differences(european_call(), fb::Heston{100, 0.05, 0.01, 0.04, 2, 0.05, 0.5, -0.7}, 1e-3, 1e-8,
                       fb::GridNd<>{});
  fb::Equity plain = stock();
  plain.dividends.clear();
  check_by_differences(european_call(), fb::HullWhite{plain, 0.1, 0.01, 0.3}, 1e-3, 1e-8, fb::GridNd<>{});
}

TEST_CASE("One solve of a fixed size gives the sensitivities, without errors", "[risk]") {
  const fb::Risk risk = fb::risk(american_put(), stock(), fb::Grid<>{.space_steps = 200, .time_steps = 100});
  CHECK_NEAR(risk.to("vol", 1).value, fb::risk(american_put(), stock()).to("vol", 1).value, 0.1);
  CHECK(std::isnan(risk.to("vol", 1).error));
}

TEST_CASE("On several assets each delta is a sensitivity", "[risk]") {
  const fb::Option option{fb::Rainbow<2>{fb::Right::call, fb::Index::best, 100}, fb::European{1.0}};
  const fb::Assets<2> assets{{100, 95}, 0.05, {0.01, 0.02}, {0.2, 0.3}, {0.4}};
  const fb::Risk risk = fb::risk(option, assets);
  CHECK_NEAR(risk.to("spot", 1).value, fb::greeks(option, assets).delta[1], 1e-4);
  CHECK(risk.to("correlation").value < 0);
  CHECK(std::isnan(risk.delta));
}

TEST_CASE("An option that is exercised has no risk, and a book's bad row spoils no other", "[risk]") {
  const std::vector<fb::AnyOption> chain{american_put(), american_put(-1), american_put(300, 0.1)};
  std::vector<fb::Risk> risks(3);
  fb::price_all(chain, stock(), risks);
  CHECK(risks[0].to("rate", 1).value == fb::risk(chain[0], stock()).to("rate", 1).value);
  CHECK(risks[1].status == fb::Status::invalid);
  CHECK(risks[2].delta == -1);
  for (const fb::Sensitivity& one : risks[2].sensitivities) CHECK(one.value == 0);
  CHECK_REFUSED("no sensitivity named 'kappa'", risks[0].to("kappa"));
}

}  // namespace
}  // namespace risk_tests
