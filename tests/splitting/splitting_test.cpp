#include <vector>

#include "support/support.hpp"

namespace splitting_test {
using fb::Index, fb::Right;
using support::known;

const fb::Heston correlated{100, 0.03, 0, 0.05, 2, 0.06, 0.5, -0.7};
const fb::AnyOption european{fb::Put{100}, fb::European{0.5}};

template <class Scheme>
double order_in_time(const fb::AnyOption& option, int steps) {
  return support::order_from(
      [&](int count) {
        return fb::price(option, correlated, fb::GridNd<Scheme>{32, count}).value;
      },
      steps);
}

TEST_CASE("each scheme has its order in time, with correlation", "[splitting]") {
  CHECK_NEAR(order_in_time<fb::Douglas>(european, 256), 1, 0.15);
  CHECK_NEAR(order_in_time<fb::ModifiedCraigSneyd>(european, 32), 2, 0.15);
  // Its second-order term is so small here that the third-order one hides it until about a thousand steps.
  CHECK_NEAR(order_in_time<fb::HundsdorferVerwer>(european, 2048), 2, 0.15);
  CHECK_NEAR(order_in_time<fb::Explicit>(european, 2000), 1, 0.1);
  CHECK_NEAR(order_in_time<fb::Implicit>(european, 32), 1, 0.1);
  CHECK_NEAR(order_in_time<fb::CrankNicolson>(european, 64), 2, 0.1);
  CHECK_REFUSED("to be stable", fb::price(european, correlated, fb::GridNd<fb::Explicit>{32, 10}));
}

TEST_CASE("the grid is second order in space, and early exercise close to it in time", "[splitting]") {
  const double exact = fb::price(european, correlated, fb::Tolerance{1e-8}).value;
  const auto error = [&](int size) { return fb::price(european, correlated, fb::GridNd<>{size, size}).value - exact; };
  CHECK_NEAR(support::order(error(32), error(128), 4), 2, 0.15);
  const fb::AnyOption american{fb::Put{100}, fb::American{0.5}};
  const auto solved = [&](int steps) {
    return fb::solve(american, fb::Heston{95, 0.1, 0, 0.05, 2, 0.06, 0.5, -0.7}, fb::GridNd<>{128, steps});
  };
  CHECK(support::order_over_spots(solved(8), solved(256), solved(2048), 32,
                                  [](const fb::HestonSolution& s, double spot) { return s.value(spot, 0.05); }) > 1.6);
}

TEST_CASE("the Heston and Bates grids agree with the Fourier formula", "[splitting]") {
  support::Random random(14);
  for (int k = 0; k < support::cases(8); ++k) {
    const fb::AnyOption option{random.vanilla(), fb::European{random.log_uniform(0.02, 4)}};
    const fb::Bates model{random.heston(), k % 8 == 7 ? random.uniform(0.2, 2) : 0, -0.1, random.uniform(0.05, 0.25)};
    CAPTURE(k, option.exercise.expiry, model.heston.v0, model.heston.xi, model.heston.rho);
    CHECK_AGREE(fb::price(option, model, fb::GridNd<>{}, fb::Tolerance{2e-3}),
                fb::price(option, model, fb::Formula{}, fb::Tolerance{1e-7}));
  }
}

TEST_CASE("Heston holds without Feller's condition, for ten years, and with a price of risk", "[splitting]") {
  const fb::AnyOption call{fb::Call{100}, fb::European{10.0}};
  const fb::Heston wild{100, 0, 0, 0.04, 0.5, 0.04, 1, -0.9};
  CHECK_AGREE(fb::price(call, wild, fb::GridNd<>{}, fb::Tolerance{1e-2}), fb::price(call, wild, fb::Formula{}));
  CHECK_AGREE(fb::price(european, fb::Heston{100, 0.03, 0, 0.05, 2, 0.06, 0.5, -0.7, 1}, fb::GridNd<>{}),
              fb::price(european, fb::Heston{100, 0.03, 0, 0.05, 3, 0.04, 0.5, -0.7}));
}

TEST_CASE("Heston with no volatility of variance is Black-Scholes, with any exercise or barrier", "[splitting]") {
  const fb::Heston still{100, 0.05, 0.01, 0.09, 2, 0.09, 0, 0};
  const fb::BlackScholes plain{100, 0.05, 0.01, 0.3};
  for (const fb::AnyExercise& exercise :
       {fb::AnyExercise(fb::American{1.0}), fb::AnyExercise(fb::Bermudan{1, {0.4}})}) {
    CHECK_AGREE(fb::price(fb::AnyOption{fb::Put{100}, exercise}, still),
                fb::price(fb::AnyOption{fb::Put{100}, exercise}, plain));
  }
  const fb::Barrier barrier{european, {.upper = 115, .knock = fb::Knock::in, .rebate = 1}};
  CHECK_AGREE(fb::price(barrier, still), fb::price(barrier, plain));
}

TEST_CASE("Heston's American put and barrier match other solvers", "[splitting]") {
  // Ikonen and Toivanen.
  const fb::AnyOption put{fb::Put{10}, fb::American{0.25}};
  const fb::Heston model{10, 0.1, 0, 0.0625, 5, 0.16, 0.9, 0.1};
  CHECK_AGREE(fb::price(put, model, fb::Tolerance{1e-4}), known(0.52003, 2e-5));
  CHECK_AGREE(fb::price(put, model, fb::GridNd<fb::Rannacher>{}, fb::Tolerance{1e-3}), known(0.52003, 2e-5));
  // QuantLib 1.29's FdHestonBarrierEngine gives 2.538054, 2.506219 and 2.490497 as its grid doubles from 100 x 200
  // x 20.
  const fb::Barrier barrier{fb::AnyOption{fb::Call{100}, fb::European{0.5}}, {.upper = 130}};
  CHECK_AGREE(fb::price(barrier, fb::Heston{110, 0.03, 0.05, 0.1, 2, 0.1, 0.1, -0.5}),
              known(2 * 2.490497 - 2.506219, 4e-4));

  const fb::HestonSolution solution = fb::solve(put, model, fb::GridNd<>{128, 64});
  CHECK_NEAR(solution.value(9, 0.25), 1.3336, 5e-4);
  CHECK(solution.exercise_boundary(0.02) > solution.exercise_boundary(0.1));
  CHECK(solution.exercise_boundary(0.1) > solution.exercise_boundary(0.3));
}

TEST_CASE("Heston's Greeks from the grid match the Fourier formula's", "[splitting]") {
  const fb::Greeks exact = fb::greeks(european, correlated, fb::Formula{});
  const fb::Greeks grid = fb::greeks(european, correlated, fb::GridNd<>{});
  for (const auto greek :
       {&fb::Greeks::delta, &fb::Greeks::gamma, &fb::Greeks::theta, &fb::Greeks::vega, &fb::Greeks::rho}) {
    CHECK_NEAR(grid.*greek, exact.*greek, 1e-3 * std::abs(exact.*greek));
  }
}

template <std::size_t N>
using OnAssets = fb::Option<fb::Rainbow<N>, fb::AnyExercise>;

TEST_CASE("the grid on two assets agrees with Stulz, Margrabe and the geometric mean", "[splitting]") {
  support::Random random(15);
  for (int k = 0; k < support::cases(12); ++k) {
    fb::Assets<2> model = random.pair();
    if (k % 5 == 4) model.correlation = {random.chance() ? 1.0 : -1.0};
    const double expiry = random.uniform(0.2, 2);
    const std::array<OnAssets<2>, 4> options{{{{random.right(), Index::best, 100}, fb::European{expiry}},
                                              {{random.right(), Index::worst, 100}, fb::European{expiry}},
                                              {{random.right(), Index::basket, 0, {{1, -1}}}, fb::American{expiry}},
                                              {{random.right(), Index::geometric, 100}, fb::American{expiry}}}};
    const OnAssets<2>& option = options.at(static_cast<std::size_t>(k % 4));
    const fb::Price exact = fb::price(option, model, fb::Tolerance{1e-5});
    CAPTURE(k, expiry, model.correlation[0], model.vol[0], model.vol[1]);
    CHECK(exact.method != "grid");
    CHECK_AGREE(fb::price(option, model, fb::GridNd<>{}, fb::Tolerance{2e-3}), exact);
  }
}

TEST_CASE("an American put on the best of two, which peaks on a ridge, is the limit of Bermudans", "[splitting]") {
  const fb::Assets<2> model{{100, 97}, 0.05, {0, 0.03}, {0.2, 0.35}, {0.3}};
  const auto value = [&](const fb::AnyExercise& exercise) {
    return fb::price(OnAssets<2>{{Right::put, Index::best, 100}, exercise}, model, fb::Tolerance{5e-3}).value;
  };
  const auto shortfall = [&, american = value(fb::American{1.0})](int dates) {
    fb::Bermudan bermudan{1};
    for (int k = 1; k < dates; ++k) bermudan.times.push_back(1.0 * k / dates);
    return american - value(bermudan);
  };
  // Missing a peak by the spread between two dates costs their square root.
  CHECK_NEAR(support::order(shortfall(16), shortfall(64), 4), 0.5, 0.15);
}

TEST_CASE("three assets, Bermudans and callables", "[splitting]") {
  const fb::Assets<3> three{{105, 97, 94}, 0.036, {0.015, 0.04, 0.07}, {0.45, 0.24, 0.36}, {0.32, 0.22, -0.19}};
  const OnAssets<3> geometric{{Right::put, Index::geometric, 100}, fb::American{1.4}};
  CHECK_AGREE(fb::price(geometric, three, fb::GridNd<>{}), fb::price(geometric, three, fb::Integral{}));
  // Andersen and Broadie (2004).
  fb::Bermudan dates{3};
  for (int k = 1; k < 9; ++k) dates.times.push_back(k / 3.0);
  const fb::Assets<2> twins{{100, 100}, 0.05, {0.1, 0.1}, {0.2, 0.2}, {0}};
  CHECK_AGREE(fb::price(OnAssets<2>{{Right::call, Index::best, 100}, dates}, twins, fb::Tolerance{3e-3}),
              known(13.902, 5e-4));
  const fb::Option product{[](const std::array<double, 2>& s) { return s[0] * s[1] / 100; }, fb::European{1.0}};
  CHECK_AGREE(fb::price(product, fb::Assets<2>{{100, 90}, 0.05, {}, {0.2, 0.3}, {0.5}}),
              known(90 * std::exp(0.05 + 0.03), 1e-12));
}

TEST_CASE("deltas and cross gammas match differences of Stulz's formula", "[splitting]") {
  const OnAssets<2> best{{Right::call, Index::best, 100}, fb::European{1.0}};
  const auto model = [](double first, double second, double shift) {
    return fb::Assets<2>{{100 + first, 95 + second}, 0.04, {0.01, 0.03}, {0.25 + shift, 0.35 + shift}, {0.4}};
  };
  const auto value = [&](double first, double second, double shift = 0) {
    return fb::price(best, model(first, second, shift), fb::Formula{}).value;
  };
  const fb::AssetGreeks<2> greeks = fb::greeks(best, model(0, 0, 0));
  CHECK_NEAR(greeks.delta[0], (value(0.1, 0) - value(-0.1, 0)) / 0.2, 1e-4);
  CHECK_NEAR(greeks.delta[1], (value(0, 0.1) - value(0, -0.1)) / 0.2, 1e-4);
  CHECK_NEAR(greeks.gamma[0][0], (value(0.1, 0) - 2 * value(0, 0) + value(-0.1, 0)) / 0.01, 1e-5);
  CHECK_NEAR(greeks.gamma[0][1], (value(0.1, 0.1) - value(0.1, -0.1) - value(-0.1, 0.1) + value(-0.1, -0.1)) / 0.04,
             1e-5);
  CHECK_NEAR(greeks.vega, (value(0, 0, 1e-4) - value(0, 0, -1e-4)) / 2e-4, 0.05);
  const auto at_expiry = [&](double expiry) {
    return fb::price(OnAssets<2>{best.payoff, fb::European{expiry}}, model(0, 0, 0)).value;
  };
  CHECK_NEAR(greeks.theta, (at_expiry(0.999) - at_expiry(1.001)) / 0.002, 0.01);
  CHECK_NEAR(fb::solve(best, model(0, 0, 0), fb::GridNd<>{200, 50}).value({120, 80}), value(20, -15), 5e-3);
}

TEST_CASE("beside an exercise boundary a grid's gamma is right, or is said not to have settled", "[splitting]") {
  constexpr double rate = 0.086;
  constexpr double vol = 0.167;
  const fb::AnyOption put{fb::Put{100}, fb::American{1.92}};
  const double boundary = fb::greeks(put, fb::BlackScholes{100, rate, 0, vol}).boundary;
  for (const double distance : {-0.006, 0.001, 0.003, 0.4}) {
    const fb::BlackScholes market{boundary * (1 + distance), rate, 0, vol};
    const double exact = fb::greeks(put, market, fb::Integral{}).gamma;
    const auto check = [&](const char* method, const auto& gamma) {
      CAPTURE(method, distance);
      try {
        const double found = gamma(fb::Tolerance{5e-2, 1e8});
        CHECK_NEAR(found, exact, 1e-3);
      } catch (const fb::NotConverged&) {
        CHECK(distance < 0.1);
      }
    };
    check("textbook", [&](fb::Tolerance aim) { return fb::greeks(put, market, fb::Grid<fb::Bdf2>{}, aim).gamma; });
    // With so small a vol of variance, Heston's model is Black-Scholes.
    const fb::Heston calm{market.spot, rate, 0, vol * vol, 1, vol * vol, 1e-4, 0};
    check("unsplit", [&](fb::Tolerance aim) { return fb::greeks(put, calm, fb::GridNd<fb::Rannacher>{}, aim).gamma; });
    // By Margrabe's change of numeraire, the option to exchange the second asset for the first is the same put.
    const OnAssets<2> exchange{{Right::call, Index::basket, 0, std::array{1.0, -1.0}}, put.exercise};
    const fb::Assets<2> pair{{100, market.spot}, 0.03, {rate, 0}, {0.6 * vol, 0.8 * vol}, {0}};
    check("two assets", [&](fb::Tolerance aim) { return fb::greeks(exchange, pair, aim).gamma[1][1]; });
  }
}

TEST_CASE("memory is limited, progress reported, and threads change nothing", "[splitting][threads]") {
  CHECK_REFUSED("max_memory", fb::price(european, correlated, fb::GridNd<>{.space_steps = 100'000, .time_steps = 1}));
  CHECK_REFUSED("max_memory", fb::price(european, correlated, fb::GridNd<>{.space_steps = 100, .max_memory = 1e4}));
  std::vector<double> shares;
  const auto until_half = [&](double share) {
    shares.push_back(share);
    return share < 0.5;
  };
  CHECK_THROWS_AS(
      fb::price(european, correlated, fb::GridNd<>{.space_steps = 32, .time_steps = 10, .progress = until_half}),
      fb::Cancelled);
  CHECK((shares.size() > 4 && std::is_sorted(shares.begin(), shares.end()) && shares.back() < 0.7));
  const auto on = [](int threads) {
    return fb::price(fb::AnyOption{fb::Put{100}, fb::American{0.5}}, correlated,
                     fb::GridNd<>{.space_steps = 800, .time_steps = 3, .threads = threads})
        .value;
  };
  CHECK(on(1) == on(2));
}

TEST_CASE("a splitting stays stable under long steps, strong correlation and a high xi", "[splitting]") {
  const fb::AnyOption call{fb::Call{100}, fb::European{10.0}};
  const fb::Heston steep{100, 0.03, 0, 0.01, 3, 0.05, 1.5, -0.95};
  const double exact = fb::price(call, steep, fb::Formula{}).value;
  for (const fb::AnyExercise& exercise : {call.exercise, fb::AnyExercise(fb::American{10.0})})
    CHECK_NEAR(
        fb::price(fb::AnyOption{call.payoff, exercise}, steep, fb::GridNd<>{.space_steps = 200, .time_steps = 40})
            .value,
        exact, 0.05);
}

TEST_CASE("max_memory counts the weights of Bates's jumps", "[splitting]") {
  const fb::AnyOption put{fb::Put{100}, fb::European{0.5}};
  const fb::Heston heston{100, 0.03, 0, 0.04, 2, 0.05, 0.4, -0.6};
  // 201 by 101 nodes take 1.83 MB, and the matrix and its product 0.49 MB more.
  const fb::GridNd<> grid{.space_steps = 200, .time_steps = 2, .max_memory = 2e6};
  CHECK(fb::price(put, heston, grid).value > 0);
  CHECK_REFUSED("max_memory", fb::price(put, fb::Bates{heston, 0.5, -0.1, 0.2}, grid));
}

TEST_CASE("a grid with no room to keep its pivots gives the same price", "[splitting]") {
  const fb::AnyOption put{fb::Put{100}, fb::American{0.5}};
  const fb::Heston heston{100, 0.03, 0, 0.04, 2, 0.05, 0.4, -0.6};
  CHECK(fb::price(put, heston, fb::GridNd<>{.space_steps = 200, .time_steps = 8, .max_memory = 2e6}).value ==
        fb::price(put, heston, fb::GridNd<>{.space_steps = 200, .time_steps = 8}).value);
}

TEST_CASE("the quadrature of a basket gives the closed forms of its special cases", "[splitting]") {
  using Option = fb::Option<fb::Rainbow<3>, fb::AnyExercise>;
  const auto basket = [](double strike, const std::array<double, 3>& weights, const fb::Assets<3>& assets) {
    const fb::Price price = fb::price(Option{{fb::Right::call, fb::Index::basket, strike, weights}, fb::European{2.0}},
                                      assets, fb::Tolerance{1e-8});
    CHECK(price.method == "quadrature");
    return price;
  };
  const auto call = [](double strike, const fb::BlackScholes& market) {
    return fb::price(fb::AnyOption{fb::Call{strike}, fb::European{2.0}}, market);
  };
  // One asset alone; three that move as one; and Margrabe's exchange, whose volatility is that of the ratio.
  const fb::Assets<3> assets{{100, 90, 80}, 0.05, {0.01, 0.02, 0.03}, {0.2, 0.3, 0.4}, {0.5, -0.3, 0.2}};
  CHECK_AGREE(basket(95, {0, 1, 0}, assets), call(95, {90, 0.05, 0.02, 0.3}));
  CHECK_AGREE(basket(100, {1, 1, -1}, {{100, 90, 80}, 0.05, {}, {0.3, 0.3, 0.3}, {1, 1, 1}}),
              call(100, {110, 0.05, 0, 0.3}));
  CHECK_AGREE(basket(0, {1, -1, 0}, assets), call(90, {100, 0.02, 0.01, std::sqrt(0.07)}));
}

TEST_CASE("a spread whose first-order moves cancel is not lost between the quadrature's points", "[splitting]") {
  const auto value = [](double correlation) {
    return fb::price(OnAssets<2>{{Right::call, Index::basket, 202.95, {{1, -1}}}, fb::European{1.0}},
                     fb::Assets<2>{{300, 100}, 0, {}, {0.1, 0.3}, {correlation}}, fb::Tolerance{1e-3})
        .value;
  };
  CHECK(value(1) > 4e-3);
  CHECK_NEAR(value(1 - 5e-8), value(1), 1e-3);
}

}  // namespace splitting_test
