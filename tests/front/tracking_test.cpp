// Front tracking with a scheme of the caller's, with barriers, and under nonlinear and two-state models.

#include "support/support.hpp"

namespace tracking_test {

const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
const fb::BlackScholes market{100, 0.06, 0.01, 0.25};

template <class Scheme>
double order_in_time(int first_steps) {
  const auto value_at = [](int steps) {
    return fb::price(put, market, fb::FrontTrackingWith<Scheme>{200, steps}).value;
  };
  return support::order_from(value_at, first_steps);
}

TEST_CASE("front tracking has the order in time of its scheme", "[front]") {
  CHECK_NEAR(order_in_time<fb::Implicit>(40), 1, 0.1);
  CHECK_NEAR(order_in_time<fb::Bdf2>(20), 2, 0.35);
  CHECK_NEAR(order_in_time<fb::CrankNicolson>(80), 2, 0.35);  // Longer steps make the kink oscillate.
  CHECK_NEAR(order_in_time<fb::TrBdf2>(10), 2, 0.35);
  CHECK_NEAR(order_in_time<fb::Explicit>(4000), 1, 0.2);
  CHECK_REFUSED("for this scheme to be stable", order_in_time<fb::Explicit>(100));
}

TEMPLATE_TEST_CASE("under each scheme the front and the price are the integral equation's", "[front]", fb::Explicit,
                   fb::Theta, fb::CrankNicolson, fb::Rannacher, fb::TrBdf2) {
  const fb::Equity stock{100, 0.06, 0.01, 0.25, {{0.6, 1}}};
  const fb::Solution exact = fb::solve(put, stock, fb::Integral{}, fb::Tolerance{1e-6});
  const fb::Solution tracked = fb::solve(put, stock, fb::FrontTrackingWith<TestType>{}, fb::Tolerance{1e-3});
  CHECK_NEAR(tracked.value(100), exact.value(100), tracked.error());
  CHECK_NEAR(tracked.theta(100) / exact.theta(100), 1, 0.01);
  for (const double time : {0.0, 0.8}) CHECK_NEAR(tracked.exercise_boundary(time), exact.exercise_boundary(time), 0.15);
}

TEST_CASE("front tracking's vega and rho are second order", "[front]") {
  const fb::Greeks exact = fb::greeks(put, market, fb::Integral{}, fb::Tolerance{1e-8});
  const fb::Greeks tracked = fb::greeks(put, market, fb::FrontTracking{512});
  CHECK_NEAR(tracked.vega / exact.vega, 1, 3e-5);
  CHECK_NEAR(tracked.rho / exact.rho, 1, 3e-5);
}

TEST_CASE("a barrier inside the exercise region changes nothing, and one outside it takes the front's place",
          "[front]") {
  const fb::Solution plain = fb::solve(put, market, fb::Integral{}, fb::Tolerance{1e-7});
  const fb::Solution far = fb::solve(fb::Barrier{put, {.lower = 60}}, market, fb::FrontTracking{}, fb::Tolerance{1e-4});
  CHECK_NEAR(far.value(100), plain.value(100), far.error());
  CHECK_NEAR(far.exercise_boundary(0.5), plain.exercise_boundary(0.5), 0.05);

  const fb::Solution near =
      fb::solve(fb::Barrier{put, {.lower = 85}}, market, fb::FrontTracking{}, fb::Tolerance{1e-4});
  CHECK(std::isnan(near.exercise_boundary(0)));
  CHECK_NEAR(near.exercise_boundary(0.98), plain.exercise_boundary(0.98), 0.1);

  // Without a yield a call is exercised only at its upper barrier, so it is a European with that payoff as its rebate.
  const fb::BlackScholes no_yield{100, 0.06, 0, 0.25};
  CHECK_AGREE(
      fb::price(fb::Barrier{fb::Option{fb::Call{100.0}, fb::American{1.0}}, {.lower = 80}}, no_yield,
                fb::FrontTracking{}),
      fb::price(fb::Barrier{fb::Option{fb::Call{100.0}, fb::European{1.0}}, {.lower = 80}}, no_yield, fb::Formula{}));
  CHECK_AGREE(fb::price(fb::Barrier{fb::Option{fb::Call{100.0}, fb::American{1.0}}, {.upper = 130}}, no_yield,
                        fb::FrontTracking{}),
              fb::price(fb::Barrier{fb::Option{fb::Call{100.0}, fb::European{1.0}}, {.upper = 130, .rebate = 30}},
                        no_yield, fb::Formula{}));
}

TEST_CASE("theta falls to zero at a barrier under a scheme with an explicit part", "[front]") {
  const fb::BlackScholes beside{119.9, 0.06, 0.01, 0.25};
  const fb::Barrier knock_out{put, {.upper = 120}};
  CHECK_NEAR(fb::greeks(knock_out, beside, fb::FrontTrackingWith<fb::CrankNicolson>{100, 400}).theta,
             fb::greeks(knock_out, beside).theta, 1e-3);
}

TEST_CASE("knock-outs by front tracking agree with the grid, with dates, jumps and costs", "[front]") {
  support::Random random(57);
  const fb::Tolerance loose{3e-3};
  for (int k = 0; k < support::cases(6); ++k) {
    const double expiry = random.uniform(0.1, 1.5);
    fb::Equity stock = random.stock(expiry);
    stock.spot = random.uniform(90, 110);
    fb::Barrier option{
        fb::AnyOption{random.vanilla(), fb::American{expiry}},
        {.lower = random.uniform(60, 88), .upper = random.uniform(112, 150), .rebate = random.uniform(0, 5)}};
    option.terms.fixings = k % 2 * 4;
    CAPTURE(k);
    CHECK_AGREE(fb::price(option, stock, fb::FrontTracking{}, loose), fb::price(option, stock, loose));
    const fb::Leland costly{stock.spot, 0.05, 0.04, 0.3, 0.02, 1.0 / 52};
    CHECK_AGREE(fb::price(option, costly, fb::FrontTracking{}, loose), fb::price(option, costly, loose));
  }
  const fb::Barrier corridor{put, {.lower = 70, .upper = 120, .rebate = 2}};
  const fb::Merton jumpy{100, 0.05, 0, 0.2, 0.5, -0.1, 0.2};
  CHECK_AGREE(fb::price(corridor, jumpy, fb::FrontTrackingWith<fb::Rannacher>{}, loose),
              fb::price(corridor, jumpy, loose));
}

TEST_CASE("under jumps, an American that is exercised on its barrier converges at second order", "[front]") {
  const fb::Barrier knock_out{fb::Option{fb::Put{100.0}, fb::American{0.2}}, {.lower = 85}};
  const fb::Merton jumpy{95, 0.02, 0.01, 0.35, 0.9, -0.1, 0.2};
  const fb::Bates bates{{95, 0.02, 0.01, 0.1225, 2, 0.1225, 0, 0}, 0.9, -0.1, 0.2};
  const auto on_line = [&](int cells) { return fb::price(knock_out, jumpy, fb::Grid<>{cells}).value; };
  const auto on_plane = [&](int cells) {
    return fb::price(knock_out, bates, fb::GridNd<>{.axes = {{.steps = cells}, {.steps = 4}}}).value;
  };
  CHECK(support::order_from(on_line, 256) > 1.8);
  CHECK(support::order_from(on_plane, 64) > 1.8);
  CHECK_NEAR(fb::price(knock_out, jumpy, fb::FrontTracking{512}).value, on_line(1024), 4e-5);
}

TEST_CASE("under Leland a put's front is that of Black-Scholes at Leland's volatility", "[front]") {
  const fb::Leland costly{100, 0.06, 0.01, 0.25, 0.02, 1.0 / 52};
  fb::BlackScholes raised = market;
  raised.vol = std::sqrt(0.25 * 0.25 + 0.25 * 0.02 * std::sqrt(2 * 52 / std::numbers::pi));
  const fb::Solution exact = fb::solve(put, raised, fb::Integral{}, fb::Tolerance{1e-7});
  const fb::Solution tracked = fb::solve(put, costly, fb::FrontTracking{}, fb::Tolerance{1e-4});
  CHECK_NEAR(tracked.value(100), exact.value(100), tracked.error());
  CHECK_NEAR(tracked.exercise_boundary(0.3), exact.exercise_boundary(0.3), 0.05);
}

TEST_CASE("in two states the front's prices are those of solvers that share no code with it", "[front]") {
  // Ikonen and Toivanen.
  const fb::Option short_put{fb::Put{10.0}, fb::American{0.25}};
  const fb::Heston heston{10, 0.1, 0, 0.0625, 5, 0.16, 0.9, 0.1};
  const fb::Price usual = fb::price(short_put, heston, fb::FrontTracking{}, fb::Tolerance{1e-4});
  const fb::Price other =
      fb::price(short_put, heston, fb::FrontTrackingWith<fb::HundsdorferVerwer>{}, fb::Tolerance{1e-4});
  CHECK_AGREE(usual, support::known(0.52003, 2e-5));
  CHECK_AGREE(other, support::known(0.52003, 2e-5));
  CHECK(usual.value != other.value);

  // The audit's by_plain_plane, with its own estimates of its error.
  const fb::HullWhite rates{{100, 0.06, 0.01, 0.25}, 0.1, 0.02, -0.4};
  const fb::TwoFactorSolution solved = fb::solve(put, rates, fb::FrontTracking{}, fb::Tolerance{1e-3});
  CHECK_NEAR(solved.value(100, 0.06), 7.90436, solved.error() + 8e-4);
  CHECK_AGREE(fb::price(fb::Barrier{put, {.upper = 115}}, rates, fb::FrontTracking{}, fb::Tolerance{1e-3}),
              support::known(6.53168, 6e-4));
  CHECK(solved.exercise_boundary(0.03, 0.5) < solved.exercise_boundary(0.09, 0.5));
}

TEST_CASE("front tracking takes SABR and Bates, which without their second state's noise have one state", "[front]") {
  const fb::Tolerance loose{3e-3};
  CHECK_AGREE(fb::price(put, fb::Sabr{100, 0.06, 0.25, 1, 0, 0}, fb::FrontTracking{}, loose),
              fb::price(put, fb::BlackScholes{100, 0.06, 0.06, 0.25}, fb::Integral{}));
  CHECK_AGREE(
      fb::price(put, fb::Bates{{100, 0.06, 0, 0.04, 2, 0.04, 0, 0}, 0.5, -0.1, 0.2}, fb::FrontTracking{}, loose),
      fb::price(put, fb::Merton{100, 0.06, 0, 0.2, 0.5, -0.1, 0.2}, loose));
}

TEST_CASE("in two states a put has no front just before an ex-date", "[front]") {
  const fb::WithCurves paying{fb::Heston{100, 0.05, 0, 0.04, 2, 0.04, 0.3, -0.5}, {.dividends = {{0.5, 3}}}};
  const fb::HestonSolution solved = fb::solve(put, paying, fb::FrontTracking{48, 16});
  CHECK(std::isnan(solved.exercise_boundary(0.04, 0.499)));
  CHECK(solved.exercise_boundary(0.04, 0.501) > 75);
}

TEST_CASE("front tracking refuses what may have two fronts, or none", "[front]") {
  const auto with = [](const fb::BarrierTerms& terms) {
    return fb::price(fb::Barrier{put, terms}, market, fb::FrontTracking{});
  };
  CHECK_REFUSED("the rebate is at least", with({.lower = 90, .rebate = 12}));
  CHECK_REFUSED("knock is in", with({.lower = 90, .knock = fb::Knock::in}));
  CHECK_REFUSED("not in a window", with({.lower = 90, .window = fb::Window{0.2, 0.5}}));
  CHECK_REFUSED("is in the money",
                fb::price(fb::Barrier{put, {.upper = 95}}, fb::BlackScholes{90, 0.02, 0.08, 0.2}, fb::FrontTracking{}));
  CHECK_REFUSED("two", fb::price(fb::Barrier{put, {.upper = 120}},
                                 fb::Equity{100, {{0.5, -0.01}, {1, -0.02}}, -0.06, 0.1}, fb::FrontTracking{}));
  using Put = fb::Option<fb::Put, fb::American>;
  STATIC_REQUIRE_FALSE(fb::Priceable<Put, fb::Leland, fb::FrontTrackingWith<fb::CrankNicolson>>);
  STATIC_REQUIRE_FALSE(fb::Priceable<Put, fb::Merton, fb::FrontTrackingWith<fb::Explicit>>);
  STATIC_REQUIRE_FALSE(fb::Priceable<Put, fb::Heston, fb::FrontTrackingWith<fb::Bdf2>>);
  STATIC_REQUIRE_FALSE(fb::Priceable<Put, fb::BlackScholes, fb::FrontTrackingWith<fb::Douglas>>);
}

}  // namespace tracking_test
