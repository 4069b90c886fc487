#include <algorithm>
#include <array>
#include <freebound/detail/integral/dated/sweep.hpp>
#include <vector>

#include "support/support.hpp"

namespace carrying_test {
using support::is_at_least;
using support::known;

fb::Price on_grid(const fb::AnyOption& option, const fb::Equity& market, double tolerance = 1e-6) {
  return fb::price(option, market, fb::Grid<>{}, fb::Tolerance{tolerance});
}

TEST_CASE("with dates, the integral equation is within its estimate of the grid at each tolerance", "[carrying]") {
  support::Random random(31);
  for (int k = 0; k < support::cases(20); ++k) {
    const double expiry = random.expiry();
    const fb::Equity market = random.stock(expiry);
    const fb::AnyOption option{random.vanilla(), random.exercise(expiry)};
    CAPTURE(k);
    const fb::Price exact = on_grid(option, market, 2e-7);
    for (const double tolerance : {1e-3, 1e-5})
      CHECK_AGREE(fb::price(option, market, fb::Integral{}, fb::Tolerance{tolerance}), exact);
    CHECK(fb::price(option, market).method != "grid");
  }
}

TEST_CASE("a curve that all but stands still gives the flat value", "[carrying]") {
  const fb::Option put{fb::Put{100.0}, fb::American{2.0}};
  const fb::Equity stepped{95, {{0.3, 0.05}, {1.1, 0.05 + 1e-12}, {2, 0.05}}, 0.01, 0.3};
  const fb::Tolerance finest{1e-7};
  CHECK_AGREE(fb::price(put, stepped, fb::Integral{}, finest),
              fb::price(put, fb::BlackScholes{95, 0.05, 0.01, 0.3}, finest));
}

TEST_CASE("each level of the sweep gains about a digit", "[carrying]") {
  using namespace fb::detail;
  const fb::Equity market{97, {{0.25, 0.05}, {1, 0.04}}, 0.003, 0.3, {{0.1, 0.6}, {0.35, 0.6}, {0.6, 0.6}}};
  const fb::AnyOption put{fb::Put{100.0}, fb::American{0.8}};
  const auto job = make_problem(put, market);
  const double exact = on_grid(put, market, 1e-7).value;
  const auto error = [&](std::size_t level) {
    return 100 * dated::Sweep().solve({job.contract, job.model}, level, Wanted::value, 1e9).held.value - exact;
  };
  CHECK_NEAR(error(0), 0, 1e-4);
  CHECK_NEAR(error(1), 0, 1e-5);
  CHECK_NEAR(error(2), 0, 1e-6);
  CHECK_NEAR(error(4), 0, 1e-7);
}

TEST_CASE("values rise with the rights, and move with the dividends as they must", "[carrying]") {
  support::Random random(32);
  for (int k = 0; k < support::cases(40); ++k) {
    const double expiry = random.expiry();
    const fb::Equity market = random.stock(expiry);
    fb::Equity paying_more = market;
    paying_more.dividends.push_back({expiry * random.uniform(0.1, 0.9), 0.5});
    const auto value = [&](const fb::AnyPayoff& payoff, const fb::AnyExercise& exercise, const fb::Equity& model) {
      return fb::price(fb::AnyOption{payoff, exercise}, model, fb::Integral{});
    };
    const fb::American american{expiry};
    const fb::Bermudan bermudan{expiry, {0.4 * expiry, 0.7 * expiry}};
    const fb::AnyPayoff payoff = random.vanilla();
    CAPTURE(k);
    CHECK(is_at_least(value(payoff, american, market), value(payoff, bermudan, market)));
    CHECK(is_at_least(value(payoff, bermudan, market), value(payoff, fb::European{expiry}, market)));
    CHECK(is_at_least(value(fb::Put{100}, american, paying_more), value(fb::Put{100}, american, market)));
    CHECK(is_at_least(value(fb::Call{100}, american, market), value(fb::Call{100}, american, paying_more)));
    CHECK(is_at_least(
        support::combined(0.5, value(fb::Put{90}, american, market), 0.5, value(fb::Put{110}, american, market)),
        value(fb::Put{100}, american, market)));
  }
}

TEST_CASE("with dates, the Greeks match differences of the grid's prices", "[carrying]") {
  support::Random random(33);
  std::vector<fb::Trade<fb::AnyOption, fb::Equity>> trades{
      // Short puts whose boundary is born just before the dividend, which makes rho hard on a mesh.
      {{fb::Put{100.0}, fb::American{0.075}}, {91, 0.04, 0.0, 0.6, {{0.04, 1.2}}}},
      {{fb::Put{100.0}, fb::American{0.07}}, {94, 0.01, 0.0, 0.48, {{0.016, 0.25}}}}};
  for (int k = 0; k < support::cases(4); ++k) {
    const double expiry = random.expiry();
    fb::Equity market = random.stock(expiry);
    market.rate = market.rate(0);
    trades.push_back({{random.vanilla(), fb::American{expiry}}, market});
  }
  for (const auto& trade : trades) {
    const fb::Equity& market = trade.model;
    const auto moved = [&](double spot, double rate, double vol) {
      return on_grid(trade.contract,
                     {market.spot + spot, market.rate(0) + rate, market.yield, market.vol(0) + vol, market.dividends})
          .value;
    };
    const fb::Greeks greeks = fb::greeks(trade.contract, market, fb::Integral{});
    CAPTURE(market.spot);
    CHECK_NEAR(greeks.delta, (moved(0.05, 0, 0) - moved(-0.05, 0, 0)) / 0.1, 1e-4);
    CHECK_NEAR(greeks.vega, (moved(0, 0, 1e-3) - moved(0, 0, -1e-3)) / 2e-3, 5e-4 * greeks.vega + 1e-3);
    CHECK_NEAR(greeks.rho, (moved(0, 5e-4, 0) - moved(0, -5e-4, 0)) / 1e-3, 5e-4 * std::abs(greeks.rho) + 2e-3);
    const fb::Greeks meshed = fb::greeks(trade.contract, market, fb::Grid<>{});
    CHECK_NEAR(greeks.gamma, meshed.gamma, 1e-3 * meshed.gamma + 2e-6);
    CHECK_NEAR(greeks.theta, meshed.theta, 1e-3 * std::abs(meshed.theta) + 2e-3);
    CHECK_NEAR(greeks.rho, meshed.rho, 1e-3 * std::abs(meshed.rho) + 2e-3);
  }
}

TEST_CASE("far from the money, a put's Greeks and volatility take little work", "[carrying][implied]") {
  const fb::AnyOption put{fb::Put{100.0}, fb::American{1.5}};
  fb::Equity market{84.6, 0.06, 0.0, 0.13};
  for (int quarter = 0; quarter < 6; ++quarter) market.dividends.push_back({0.24 + quarter / 4.0, 1.1});
  constexpr double little_work = 3e6;
  CHECK_AGREE(fb::greeks(put, market, fb::Tolerance{1e-4, little_work}), on_grid(put, market));

  // Two cents above what exercise pays.
  const fb::AnyOption deep{fb::Put{300.0}, fb::American{0.43}};
  fb::Equity stock{.spot = 217, .rate = 0.043, .dividends = {{0.17, 0.26}, {0.42, 0.26}}};
  const double vol = fb::implied_vol(deep, stock, 83.02, fb::Tolerance{1e-6, little_work});
  stock.vol = vol;
  CHECK_AGREE(on_grid(deep, stock), known(83.02, 1e-6 * fb::greeks(deep, stock).vega));

  // So far out of the money that the volatility is above one.
  const fb::AnyOption remote{fb::Put{25.0}, fb::American{0.85}};
  stock.dividends.push_back({0.67, 0.26});
  stock.vol = fb::implied_vol(remote, stock, 0.3, fb::Tolerance{1e-6, little_work});
  CHECK_AGREE(on_grid(remote, stock), known(0.3, 1e-6 * fb::greeks(remote, stock).vega));
}

TEST_CASE("a Bermudan put is exercised where a dividend might later take the whole spot", "[carrying]") {
  for (const double spot : {100.0, 200.0, 310.0, 450.0}) {
    const fb::AnyOption put{fb::Put{100.0}, fb::Bermudan{4.8, {0.9, 2.4, 2.8, 3.8, 4.4}}};
    const fb::Equity market{spot, 0.019, 0.0, 0.37, {{4.79, 3.5}}};
    CAPTURE(spot);
    for (const double tolerance : {1e-3, 1e-4, 1e-5})
      CHECK_AGREE(fb::price(put, market, fb::Integral{}, fb::Tolerance{tolerance}), on_grid(put, market));
  }
}

TEST_CASE("the estimate counts the rare paths on which a dividend takes the whole spot", "[carrying]") {
  // With the dividend at expiry, the put is a spread of two puts.
  const double expiry = 0.04;
  const auto put = [&](double strike) { return fb::Option{fb::Put{strike}, fb::European{expiry}}; };
  const fb::BlackScholes plain{105, 0.01, 0.04, 0.3};
  for (const double cash : {72.0, 74.0, 76.0, 78.0}) {
    const fb::Equity market{plain.spot, plain.rate, plain.yield, plain.vol, {{expiry, cash}}};
    const fb::Price spread = support::combined(1, fb::price(put(100 + cash), plain), -1, fb::price(put(cash), plain));
    for (const double tolerance : {1e-4, 1e-8})
      CHECK_AGREE(fb::price(put(100), market, fb::Integral{}, fb::Tolerance{tolerance}), spread);
  }
}

TEST_CASE("extreme dates and dividends match the grid", "[carrying]") {
  const auto check = [](const fb::AnyOption& option, const fb::Equity& market) {
    CAPTURE(market.spot);
    CHECK_AGREE(fb::price(option, market), on_grid(option, market, 1e-4));
  };
  // The spot is taken whole, and the strike is then had on the next exercise date.
  check({fb::Put{100.0}, fb::Bermudan{0.6, {0.32}}}, {91, 0.0002, 0.0, 0.34, {{0.31, 175}}});
  // The boundary is born decades before the dividend.
  check({fb::Put{100.0}, fb::American{300.0}}, {111, 0.033, 0.0, 0.1, {{98, 300}}});
  // Another date comes just before a dividend that leaves the call little.
  check({fb::Call{100.0}, fb::European{12.0}}, {189, 0.077, 0.01, 0.8, {{6.08, 0.004}, {6.1, 195}}});
  // The first date is hours away, and reads the carried values between their nodes.
  check({fb::Put{100.0}, fb::American{4.6}}, {547, 0.009, 0.05, 0.6, {{0.001, 35}}});
  check({fb::Put{100.0}, fb::Bermudan{1, {0.5}}}, {100, 0.05, 0.0, 0.2, {{1e-300, 2}}});
}

TEST_CASE("with dates, a solution has its boundary and its values at later times", "[carrying][solve]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::Equity market{100, {{0.5, 0.06}, {1, 0.05}}, 0.0, 0.25, {{0.6, 1}}};
  const fb::Solution solution = fb::solve(put, market, fb::Integral{}, fb::Keep::surface);
  const fb::Solution meshed = fb::solve(put, market, fb::Grid<>{1600, 800}, fb::Keep::surface);
  for (const double time : {0.0, 0.2, 0.7, 0.9}) {
    CAPTURE(time);
    CHECK_NEAR(solution.exercise_boundary(time), meshed.exercise_boundary(time), 0.1);
    CHECK_NEAR(solution.value(88, time), meshed.value(88, time), 2e-4);
  }
  // So close before the dividend, it outweighs the interest on the strike.
  CHECK(std::isnan(solution.exercise_boundary(0.55)));
  CHECK_NEAR(fb::greeks(put, market).boundary, meshed.exercise_boundary(0), 0.1);
}

TEST_CASE("a small negative yield with cash dividends agrees with the grid", "[carrying]") {
  const fb::Equity market{100, 0.05, -0.004, 0.2, {{0.2, 0.4}, {0.45, 0.4}, {0.7, 0.4}}};
  for (const double strike : {85.0, 100.0, 115.0}) {
    for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Put{strike}), fb::AnyPayoff(fb::Call{strike})}) {
      const fb::AnyOption option{payoff, fb::American{0.9}};
      const double meshed = fb::price(option, market, fb::Grid<>{}, fb::Tolerance{1e-5}).value;
      CHECK_NEAR(fb::price(option, market, fb::Tolerance{2e-5}).value, meshed, 3e-5);
      CHECK_NEAR(fb::price(option, market, fb::Integral{}, fb::Tolerance{1e-3}).value, meshed, 1e-3);
    }
  }
}

TEST_CASE("exercise on a date between two spots agrees with the grid", "[carrying]") {
  // Far in the money, a call earns more from the negative yield by waiting than the dividend pays. So it is exercised
  // only on an island of spots. A Bermudan put has one where a dividend outweighs the interest but not the yield too.
  const std::vector<fb::Trade<fb::AnyOption, fb::Equity>> trades{
      {{fb::Call{80.0}, fb::American{1.0}}, {100, 0.05, -0.01, 0.25, {{0.4, 0.5}, {0.9, 0.7}}}},
      {{fb::Call{50.0}, fb::American{2.0}}, {100, 0.01, -0.04, 0.5, {{0.3, 2}, {0.8, 2}, {1.3, 2}, {1.8, 2}}}},
      {{fb::Put{130.0}, fb::Bermudan{1.0, {0.25, 0.5, 0.75}}}, {100, 0.02, -0.06, 0.3, {{0.6, 1}, {0.85, 1}}}}};
  for (const auto& trade : trades) {
    CAPTURE(trade.model.yield(0));
    const fb::Price meshed = on_grid(trade.contract, trade.model);
    CHECK_AGREE(fb::price(trade.contract, trade.model, fb::Integral{}, fb::Tolerance{1e-4}), meshed);
    CHECK_AGREE(fb::price(trade.contract, trade.model, fb::Integral{}, fb::Tolerance{1e-7}), meshed);
    const fb::Greeks greeks = fb::greeks(trade.contract, trade.model, fb::Integral{});
    const fb::Greeks expected = fb::greeks(trade.contract, trade.model, fb::Grid<>{}, fb::Tolerance{1e-5});
    for (const auto greek : {&fb::Greeks::delta, &fb::Greeks::gamma, &fb::Greeks::vega, &fb::Greeks::rho})
      CHECK_NEAR(greeks.*greek, expected.*greek, 1e-3 * std::abs(expected.*greek));
  }
}

TEST_CASE("an island that is ignored limits the accuracy, and no more", "[carrying]") {
  const fb::AnyOption put{fb::Put{100.0}, fb::American{1.0}};
  const fb::Equity market{100, 0.053, -0.0055, 0.18, {{0.25, 0.42}, {0.5, 0.35}, {0.77, 0.39}}};
  const fb::Price meshed = on_grid(put, market);
  CHECK_AGREE(fb::price(put, market, fb::Integral{}, fb::Tolerance{1e-5}), meshed);
  CHECK_THROWS_AS(fb::price(put, market, fb::Integral{}, fb::Tolerance{1e-6}), fb::NotConverged);
  CHECK(fb::price(put, market, fb::Tolerance{1e-6}).method == "grid");
}

TEST_CASE("what the integral equation declines goes to the grid", "[carrying]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::Equity market{100, 0.02, -0.08, 0.25, {{0.5, 1}}};
  CHECK_REFUSED("unsupported: a negative yield", fb::price(put, market, fb::Integral{}));
  CHECK(fb::price(put, market).method == "grid");
}

}  // namespace carrying_test
