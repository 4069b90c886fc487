#include <limits>

#include "support/support.hpp"

namespace input_test {

const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
const fb::BlackScholes market{.spot = 100, .rate = 0.05, .vol = 0.2};
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

TEST_CASE("bad contracts and models are refused by name", "[input]") {
  CHECK_REFUSED("invalid: vol is -0.2, but must be 0 or more",
                fb::price(put, fb::BlackScholes{.spot = 100, .vol = -0.2}));
  CHECK_REFUSED("vol is missing", fb::price(put, fb::BlackScholes{.spot = 100}));
  CHECK_REFUSED("rate", fb::price(put, fb::BlackScholes{100, nan, 0, 0.2}));
  CHECK_REFUSED("spot is inf", fb::price(put, fb::BlackScholes{HUGE_VAL, 0, 0, 0.2}));
  CHECK_REFUSED("strike", fb::price(fb::Option{fb::Put{}, fb::American{1.0}}, market));
  CHECK_REFUSED("expiry", fb::price(fb::Option{fb::Put{100.0}, fb::American{-1.0}}, market));
  CHECK_REFUSED("ascending", fb::price(fb::Option{fb::Butterfly{100, 90, 110}, fb::European{1.0}}, market));
  CHECK_REFUSED("exercise_times", fb::price(fb::Option{fb::Put{100.0}, fb::Bermudan{1, {0.5, 2}}}, market));
  CHECK_REFUSED("payoff", fb::price(fb::Option{[](double s) { return std::log(s - 100); }, fb::European{1.0}}, market));
  CHECK_REFUSED("upper_barrier", fb::price(fb::Barrier{put, {.lower = 90, .upper = 80}}, market));
  CHECK_REFUSED("a time in rate",
                fb::price(put, fb::Equity{.spot = 100, .rate = {{1, 0.02}, {0.5, 0.03}}, .vol = 0.2}));
  CHECK_REFUSED("dividends",
                fb::price(put, fb::Equity{.spot = 100, .vol = 0.2, .dividends = {{.time = 0.5, .cash = -1}}}));
  CHECK_REFUSED("vol at the spot",
                fb::price(put, fb::LocalVol{{.spot = 100}, [](double s, double /*t*/) { return (s - 90) / 50; }}));
  CHECK_REFUSED("rho", fb::price(put, fb::Heston{100, 0, 0, 0.04, 1, 0.04, 0.5, -1.5}));
  CHECK_REFUSED("no finite amount",
                fb::price(fb::Option{fb::Put{100.0}, fb::Perpetual{}}, fb::BlackScholes{100, -0.01, 0, 0.2}));
}

TEST_CASE("parameters with an infinite forward are refused with the reason", "[input]") {
  CHECK_REFUSED("forward is infinite", fb::price(put, fb::Kou{100, 0, 0, 0.2, 1, 0.5, 0.9, 3}));
  CHECK_REFUSED("forward is infinite", fb::price(put, fb::VarianceGamma{100, 0, 0, 0.5, 0.5, 2}));
  CHECK_REFUSED("forward is infinite", fb::price(put, fb::Cgmy{100, 0, 0, 1, 5, 1, 0.5}));
}

TEST_CASE("a matrix that is no correlation matrix is refused with the reason", "[input]") {
  const fb::Option best{fb::Rainbow<3>{fb::Right::call, fb::Index::best, 100}, fb::European{1.0}};
  CHECK_REFUSED("positive semi-definite",
                fb::price(best, fb::Assets<3>{{100, 100, 100}, 0, {}, {0.2, 0.2, 0.2}, {0.9, 0.9, -0.9}}));
}

TEST_CASE("bad sizes and tolerances are refused by name", "[input]") {
  CHECK_REFUSED("tolerance", fb::price(put, market, fb::Tolerance{0}));
  CHECK_REFUSED("tolerance", fb::price(put, market, fb::Tolerance{nan}));
  CHECK_REFUSED("space_steps", fb::price(put, market, fb::Grid<>{.space_steps = 0}));
  CHECK_REFUSED("space_steps", fb::price(put, market, fb::Grid<>{.space_steps = 2'000'000'000}));
  CHECK_REFUSED("time_steps", fb::price(put, market, fb::Grid<>{.time_steps = -5}));
  CHECK_REFUSED("space_steps x time_steps",
                fb::price(put, market, fb::Grid<>{.space_steps = 1'000'000, .time_steps = 1'000'000}));
  CHECK_REFUSED("steps", fb::price(put, market, fb::Binomial<>{.steps = 2'000'000'000}));
}

TEST_CASE("a method that cannot take a contract says so", "[input]") {
  const fb::AnyOption bermudan{fb::Put{100.0}, fb::Bermudan{1, {0.5}}};
  CHECK_REFUSED("unsupported", fb::price(bermudan, market, fb::FrontFixing{}));
  CHECK_REFUSED("two exercise boundaries", fb::price(put, fb::BlackScholes{100, -0.01, -0.03, 0.2}, fb::Integral{}));
  STATIC_REQUIRE(fb::Priceable<fb::Asian, fb::BlackScholes>);
  STATIC_REQUIRE_FALSE(fb::Priceable<fb::Asian, fb::Assets<2>>);
}

TEST_CASE("a tolerance out of reach throws with the best price", "[input]") {
  try {
    (void)fb::price(put, market, fb::Grid<>{}, fb::Tolerance{.absolute = 1e-9, .max_work = 1e5});
    FAIL("no exception");
  } catch (const fb::NotConverged& error) {
    CHECK(error.best().error > 1e-9);
    CHECK_AGREE(error.best(), fb::price(put, market, fb::Integral{}));
  }
}

}  // namespace input_test
