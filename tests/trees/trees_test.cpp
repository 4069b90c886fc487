#include "support/support.hpp"

namespace trees_test {

const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
const fb::Option european{fb::Put{103.0}, fb::European{1.0}};
const fb::Option american{fb::Put{103.0}, fb::American{1.0}};

TEMPLATE_TEST_CASE("each tree converges at first order when smoothed, and meets a tolerance", "[trees]",
                   fb::Binomial<fb::CoxRossRubinstein>, fb::Binomial<fb::JarrowRudd>,
                   fb::Binomial<fb::EqualProbabilities>, fb::Binomial<fb::EqualJumps>, fb::Binomial<fb::LeisenReimer>,
                   fb::Trinomial) {
  const double exact = fb::price(american, market, fb::Integral{}, fb::Tolerance{1e-8}).value;
  const auto error = [&](int steps) {
    return fb::price(american, market, TestType{.steps = steps, .smooth = true}).value - exact;
  };
  CHECK(support::order(error(101), error(6401), 64) > 0.8);

  support::Random random(5);
  for (int k = 0; k < support::cases(9); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes drawn = random.market(expiry);
    const std::array<fb::AnyExercise, 3> exercises{fb::European{expiry}, fb::American{expiry},
                                                   fb::Bermudan{expiry, {0.3 * expiry, 0.77 * expiry}}};
    const fb::AnyOption option{random.vanilla(), exercises.at(static_cast<std::size_t>(k % 3))};
    CAPTURE(k, expiry, support::describe(drawn));
    CHECK_AGREE(fb::price(option, drawn, TestType{}, fb::Tolerance{2e-3}),
                fb::price(option, drawn, fb::Tolerance{1e-5}));
  }
}

TEMPLATE_TEST_CASE("a tree takes dividends and curves, at first order", "[trees]", fb::Binomial<>,
                   fb::Binomial<fb::LeisenReimer>, fb::Trinomial) {
  const fb::Equity stock{
      100, {{0.4, 0.06}, {1, 0.03}}, 0.01, {{0.7, 0.3}, {1, 0.2}}, {{0.31, 2}, {.time = 0.8, .share = 0.01}}};
  const double exact = fb::price(american, stock, fb::Integral{}, fb::Tolerance{1e-6}).value;
  const auto error = [&](int steps) {
    return fb::price(american, stock, TestType{.steps = steps, .smooth = true}).value - exact;
  };
  CHECK(support::order(error(101), error(6401), 64) > 0.8);

  support::Random random(35);
  for (int k = 0; k < support::cases(6); ++k) {
    const double expiry = random.expiry();
    const fb::Equity drawn = random.stock(expiry);
    const fb::AnyOption option{random.vanilla(), random.exercise(expiry)};
    CAPTURE(k);
    CHECK_AGREE(fb::price(option, drawn, TestType{}, fb::Tolerance{3e-3}),
                fb::price(option, drawn, fb::Tolerance{1e-5}));
  }
}

TEST_CASE("a two-step tree matches the arithmetic done directly", "[trees]") {
  const double up = std::exp(0.2 * std::sqrt(0.5));
  const double p = (std::exp(0.015) - 1 / up) / (up - 1 / up);
  const auto held = [&](double high, double low) { return std::exp(-0.025) * (p * high + (1 - p) * low); };
  const double expected = held(held(0, 3), std::max(held(3, 103 - 100 / up / up), 103 - 100 / up));
  CHECK_NEAR(fb::price(american, market, fb::Binomial<>{.steps = 2}).value, expected, 1e-12);
}

TEST_CASE("Leisen-Reimer is second order for a European, and matches QuantLib's American", "[trees]") {
  using Tree = fb::Binomial<fb::LeisenReimer>;
  const auto error = [](int steps) {
    return fb::price(european, market, Tree{.steps = steps}).value - fb::price(european, market).value;
  };
  CHECK_NEAR(support::order(error(101), error(801), 801.0 / 101), 2, 0.05);
  // BinomialVanillaEngine<LeisenReimer> of QuantLib 1.29.
  CHECK_NEAR(fb::price(fb::Option{fb::Put{100.0}, fb::American{1.0}}, market, Tree{.steps = 2001}).value, 6.660645785,
             1e-9);
}

TEST_CASE("the European sum equals the recursion, and is safe at a million steps", "[trees]") {
  CHECK_NEAR(fb::price(european, market, fb::Binomial<>{.steps = 500}).value,
             fb::solve(european, market, fb::Binomial<>{.steps = 500}).value(100), 1e-10);
  const fb::Option call{fb::Call{100.0}, fb::European{4.0}};
  const fb::BlackScholes wild{100, 0.05, 0, 1.5};
  CHECK_NEAR(fb::price(call, wild, fb::Binomial<>{.steps = 1'000'000}).value, fb::price(call, wild).value, 1e-4);
}

TEST_CASE("a tree takes any payoff, and gives a boundary and Greeks", "[trees]") {
  const fb::Option straddle{[](double s) { return std::abs(s - 100); }, fb::American{1.0}};
  CHECK_AGREE(fb::price(straddle, market, fb::Trinomial{}, fb::Tolerance{1e-3}), fb::price(straddle, market));
  const fb::Greeks exact = fb::greeks(american, market);
  const fb::Solution solution = fb::solve(american, market, fb::Binomial<>{.steps = 4000, .smooth = true});
  CHECK_NEAR(solution.exercise_boundary(0), exact.boundary, 0.3);
  CHECK_NEAR(solution.delta(100), exact.delta, 1e-4);
  CHECK_NEAR(solution.theta(100), exact.theta, 2e-3);
  CHECK_NEAR(fb::greeks(american, market, fb::Binomial<>{}, fb::Tolerance{1e-3}).vega, exact.vega, 0.05);
}

TEST_CASE("a tree does not give the payoff's Greeks to a spot just outside the exercise region", "[trees]") {
  // The boundary is 0.6% below the spot, and the first trees take the put as exercised.
  const fb::Option put{fb::Put{100.0}, fb::American{1.1931}};
  const fb::Equity stock{40.089, 0.09217, 0.0631, 0.43649, {{.time = 0.6902, .share = 0.1}}};
  const fb::Greeks exact = fb::greeks(put, stock, fb::Integral{}, fb::Tolerance{1e-6});
  REQUIRE(exact.vega > 0.2);
  std::array<fb::Greeks, 1> tree;
  fb::price_all(std::array{put}, stock, tree, fb::Trinomial{}, {.tolerance = 3e-3, .max_work = 2e7});
  CHECK_NEAR(tree[0].value, exact.value, 3e-3);
  CHECK((tree[0].status == fb::Status::not_converged || std::abs(tree[0].vega - exact.vega) < 0.06));
}

TEST_CASE("a probability outside [0, 1] is refused with the steps that would do", "[trees]") {
  CHECK_REFUSED("steps is 10, but must be about 160",
                fb::price(american, fb::BlackScholes{100, 0.1, 0, 0.01}, fb::Binomial<>{.steps = 10}));
}

TEST_CASE("a tree allows for two exercise dates within one step", "[trees]") {
  const fb::Option put{fb::Put{100.0}, fb::Bermudan{4.4169850393350805,
                                                    {0.34100414941729906, 0.3423011881064124, 0.7341278546857933,
                                                     0.7710557669638934, 1.343876085339521, 3.2768357684719494}}};
  const fb::BlackScholes calm{74.64951879083948, 0.09516667319361188, 0, 0.08003037368955754};
  // From the audit's quadrature.
  CHECK_AGREE(fb::price(put, calm, fb::Binomial<>{}, fb::Tolerance{3e-3}), support::known(22.1573505311, 1e-8));
}

TEST_CASE("a tree is summed or rolled back as asked, to the textbook's value", "[trees]") {
  // Cox, Ross and Rubinstein's three steps, written out.
  const double up = std::exp(0.2 / std::sqrt(3.0));
  const double p = (std::exp(0.01) - 1 / up) / (up - 1 / up);
  const double expected =
      std::exp(-0.05) * (1 - p) * (1 - p) * ((1 - p) * (103 - 100 / (up * up * up)) + 3 * p * (103 - 100 / up));
  const fb::Binomial<> summed{.steps = 3, .walk = fb::TreeWalk::summation};
  const fb::Binomial<> rolled{.steps = 3, .walk = fb::TreeWalk::rollback};
  for (const fb::Binomial<>& tree : {summed, rolled}) {
    CHECK_NEAR(fb::price(european, market, tree).value, expected, 1e-12);
    CHECK_NEAR(fb::solve(european, market, tree).value(100), expected, 1e-12);
  }
  // The two ways round differently, which shows that they are two.
  const auto long_walk = [](fb::TreeWalk walk) {
    return fb::price(european, market, fb::Binomial<>{.steps = 5000, .walk = walk}).value;
  };
  const double gap = std::abs(long_walk(fb::TreeWalk::summation) - long_walk(fb::TreeWalk::rollback));
  CHECK((gap > 0 && gap < 1e-9));
  CHECK_REFUSED("walk is summation", fb::price(american, market, summed));
  CHECK_REFUSED("walk is summation", fb::price(european, fb::Equity{100, 0.05, 0, 0.2, {{0.5, 1}}}, summed));
  CHECK_REFUSED("walk is summation", fb::solve(european, market, summed, fb::Keep::surface));
}

}  // namespace trees_test
