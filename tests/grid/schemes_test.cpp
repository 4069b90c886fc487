#include <string>

#include "support/support.hpp"

namespace schemes_test {

// A bell in ln S stays a bell, so its value is known exactly, and it has no kink to blur an order.
const fb::BlackScholes market{100, 0.05, 0.02, 0.3};
constexpr double width = 0.25;
const fb::Option bell{[](double s) { return std::exp(-0.5 * std::pow(std::log(s / 100) / width, 2)); },
                      fb::European{1.0}};

double bell_value() {
  const double variance = width * width + 0.09;
  return std::exp(-0.05) * width / std::sqrt(variance) * std::exp(-0.5 * 0.015 * 0.015 / variance);
}

template <class Scheme>
using Heat = fb::Grid<Scheme, fb::BrennanSchwartz, fb::Dirichlet, fb::HeatTransform>;

TEMPLATE_TEST_CASE("each scheme has the order that it declares", "[grid]", fb::Explicit, fb::Implicit,
                   fb::CrankNicolson, fb::Rannacher, fb::Bdf2, fb::TrBdf2) {
  const auto value = [](int space, int time) {
    return fb::price(bell, market, Heat<TestType>{.space_steps = space, .time_steps = time}).value;
  };
  CHECK_NEAR(support::order_from([&](int steps) { return value(64, steps); }, 64), TestType::order, 0.1);
  const double in_space = support::order(value(50, 50) - bell_value(), value(200, 800) - bell_value(), 4);
  CHECK(in_space > 1.9);
  if (!std::same_as<TestType, fb::TrBdf2>) CHECK(in_space < 2.2);
}

TEST_CASE("the theta scheme is second order at one half, and first elsewhere", "[grid]") {
  for (const double theta : {0.3, 0.5, 0.8}) {
    const auto value = [&](int steps) {
      return fb::price(bell, market, Heat<fb::Theta>{.space_steps = 64, .time_steps = steps, .scheme = {theta}}).value;
    };
    CHECK_NEAR(support::order_from(value, 64), theta == 0.5 ? 2 : 1, 0.1);
  }
}

/// The number of steps at which the explicit scheme has alpha = 1/2, as its refusal of fewer states it.
int steps_at_the_limit(int space) {
  const std::string message = support::refusal(
      [&] { (void)fb::price(bell, market, Heat<fb::Explicit>{.space_steps = space, .time_steps = 1}); });
  const std::string lead = "time_steps is 1, but must be ";
  REQUIRE(message.find(lead) != std::string::npos);
  return std::stoi(message.substr(message.find(lead) + lead.size()));
}

TEST_CASE("the explicit scheme gains an order at alpha = 1/6", "[grid]") {
  // The stated limit is rounded up, so it is read from a mesh far finer, where that does not matter.
  const double at_limit = steps_at_the_limit(100'000) / 1e10;
  const auto error = [&](int space, double alpha) {
    const auto steps = std::llround(at_limit * space * space / (2 * alpha));
    return fb::price(bell, market, Heat<fb::Explicit>{.space_steps = space, .time_steps = steps}).value - bell_value();
  };
  int space = 60;  // one at which a whole number of steps gives alpha = 1/6 closely
  while (std::abs(std::remainder(3 * at_limit * space * space, 1.0)) > 0.01) ++space;
  CHECK_NEAR(support::order(error(space, 1.0 / 3), error(2 * space, 1.0 / 3)), 2, 0.15);
  CHECK(support::order(error(space, 1.0 / 6), error(2 * space, 1.0 / 6)) > 3.5);
}

TEST_CASE("the number of steps that a refusal names is stable", "[grid]") {
  CHECK_NEAR(
      fb::price(bell, market, Heat<fb::Explicit>{.space_steps = 300, .time_steps = steps_at_the_limit(300)}).value,
      bell_value(), 1e-3);
}

template <class Boundary, class Coordinates, class Space>
using Composed = fb::Grid<fb::Rannacher, fb::BrennanSchwartz, Boundary, Coordinates, Space>;
using InSpot = Composed<fb::Neumann, fb::Spot, fb::FiniteDifferences>;
using InLog = Composed<fb::Linearity, fb::LogSpot, fb::FiniteDifferences>;
using Elements = Composed<fb::Dirichlet, fb::LogSpot, fb::LinearElements>;
using HeatElements = Composed<fb::Linearity, fb::HeatTransform, fb::LinearElements>;

TEMPLATE_TEST_CASE("boundaries, coordinates and discretisations are second order on either spacing", "[grid]", InSpot,
                   InLog, Elements, HeatElements) {
  const fb::BlackScholes calm{97, 0.05, 0.02, 0.15};
  for (const fb::Spacing spacing : {fb::Spacing::uniform, fb::Spacing::stretched}) {
    for (const fb::AnyPayoff& payoff : {fb::AnyPayoff(fb::Call{100}), fb::AnyPayoff(fb::DigitalPut{104})}) {
      const fb::AnyOption option{payoff, fb::European{1.0}};
      const auto error = [&](int size) {
        return fb::price(option, calm, TestType{size, size, spacing}).value - fb::price(option, calm).value;
      };
      CHECK(support::order(error(100), error(800), 8) > 1.8);
      const fb::AnyOption early{fb::Call{100}, fb::American{1.0}};
      const fb::BlackScholes paying{97, 0.02, 0.06, 0.15};
      CHECK_AGREE(fb::price(early, paying, TestType{.spacing = spacing}, fb::Tolerance{1e-3}),
                  fb::price(early, paying, fb::Integral{}));
    }
  }
}

/// The worst error in gamma around the strike, as a share of gamma's peak, after a few long steps on a fine mesh.
template <class Scheme>
double ringing() {
  const fb::Option call{fb::Call{100.0}, fb::European{0.25}};
  const fb::Solution solution = fb::solve(call, market, Heat<Scheme>{.space_steps = 1600, .time_steps = 25});
  double worst = 0;
  for (int k = -100; k <= 100; ++k) {
    const double spot = 100 + 0.05 * k;
    worst = std::max(worst,
                     std::abs(solution.gamma(spot) - fb::greeks(call, fb::BlackScholes{spot, 0.05, 0.02, 0.3}).gamma));
  }
  return worst / fb::greeks(call, market).gamma;
}

TEST_CASE("gamma rings under Crank-Nicolson, and not under the damped schemes", "[grid]") {
  CHECK(ringing<fb::CrankNicolson>() > 1);
  CHECK(ringing<fb::Rannacher>() < 0.005);
  CHECK(ringing<fb::Bdf2>() < 0.005);
  CHECK(ringing<fb::TrBdf2>() < 0.005);
}

TEST_CASE("strong drift makes no wiggles, and no trouble for the heat transform", "[grid]") {
  const fb::BlackScholes drifting{98, 0.1, 0, 0.01};
  const fb::Option digital{fb::DigitalCall{100.0}, fb::European{0.25}};
  const fb::Solution solution = fb::solve(
      digital, drifting, fb::Grid<fb::Implicit>{.space_steps = 16, .time_steps = 400, .spacing = fb::Spacing::uniform});
  for (int k = 0; k < 30; ++k) CHECK(solution.value(96 + 0.2 * k) < 1.01 * std::exp(-0.025));
  // BENCHOP.
  const fb::Option call{fb::Call{100.0}, fb::European{0.25}};
  CHECK_AGREE(fb::price(call, fb::BlackScholes{97, 0.1, 0, 0.01}, Heat<fb::CrankNicolson>{}, fb::Tolerance{1e-6}),
              support::known(0.033913177006141, 1e-12));
  CHECK_AGREE(fb::price(call, fb::BlackScholes{97, 0.1, 0, 0.01}, fb::Grid<>{}, fb::Tolerance{1e-5}),
              support::known(0.033913177006141, 1e-12));
}

}  // namespace schemes_test
