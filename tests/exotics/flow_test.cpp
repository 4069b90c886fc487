// A running payment on a contract of the caller's own.

#include "risk/markets.hpp"

namespace {

const fb::BlackScholes paying_market{100, 0.05, 0.02, 0.25};

double nothing(double /*spot*/) { return 0; }

}  // namespace

TEST_CASE("A running payment has the value of its forwards under any model", "[flow]") {
  const fb::Structured stream{.expiry = 2, .payoff = nothing, .flow = [](double s, double) { return 3 + 0.1 * s; }};
  const double exact = 3 * -std::expm1(-0.1) / 0.05 + 10 * -std::expm1(-0.04) / 0.02;
  const fb::Tolerance tolerance{1e-3};
  const fb::Heston heston{100, 0.05, 0.02, 0.04, 1.5, 0.05, 0.7, -0.6};
  CHECK_AGREE(fb::price(stream, paying_market, tolerance), support::known(exact, 0));
  CHECK_AGREE(fb::price(stream, heston, tolerance), support::known(exact, 0));
  CHECK_AGREE(fb::price(stream, fb::Merton{100, 0.05, 0.02, 0.2, 1, -0.1, 0.15}, tolerance), support::known(exact, 0));
  CHECK_AGREE(fb::price(stream, fb::BlackScholes{100, 0.05, 0.02, 0}, tolerance), support::known(exact, 1e-9));

  const double by_yield = 10 * (2 * std::exp(-0.04) + std::expm1(-0.04) / 0.02) / 0.02;
  for (const fb::Risk& risk :
       {fb::risk(stream, paying_market, tolerance), fb::risk(stream, heston, fb::Tolerance{1e-2})}) {
    CHECK_NEAR(risk.delta, 0.1 * -std::expm1(-0.04) / 0.02, 1e-4);
    CHECK_NEAR(risk.theta, -3 * std::exp(-0.1) - 10 * std::exp(-0.04), 1e-2);
    CHECK_NEAR(risk.to("yield").value, by_yield, 0.06);
  }
}

TEST_CASE("A coupon that accrues above a level is an integral of digitals, and converges at second order", "[flow]") {
  const fb::Structured note{
      .expiry = 1, .payoff = nothing, .flow = [](double s, double t) { return s > 104 ? 10 * t : 0; }};
  constexpr int slices = 2000;
  double exact = 0;
  for (int k = 0; k < slices; ++k) {
    const double time = (k + 0.5) / slices;
    exact += fb::price(fb::Option{fb::DigitalCall{104, 10 * time}, fb::European{time}}, paying_market).value / slices;
  }
  CHECK_AGREE(fb::price(note, paying_market, fb::Tolerance{1e-4}), support::known(exact, 1e-6));
  const auto error = [&](int n) {
    return fb::price(note, paying_market, fb::Grid<>{.space_steps = n, .time_steps = n}).value - exact;
  };
  CHECK(support::order(error(50), error(400), 8) > 1.8);
}

TEST_CASE("A call price that accrues converges at second order", "[flow]") {
  // The bond is called once the share reaches a price that grows at a steady rate. Seen from that price, it is a
  // knock-out with a fixed barrier, and so has a closed form.
  constexpr double growth = 0.06, expiry = 2, last_call = 130;
  const fb::Structured bond{.expiry = expiry,
                            .payoff = [](double s) { return std::max(s, 100.0); },
                            .floor = [](double s, double) { return s; },
                            .cap = [=](double, double t) { return last_call * std::exp(growth * (t - expiry)); }};
  const fb::BlackScholes seen{90 * std::exp(growth * expiry), 0.08 - growth, 0, 0.3};
  const auto knock_out = [&](const fb::AnyPayoff& payoff, double rebate) {
    return fb::price(fb::Barrier{fb::Option{payoff, fb::European{expiry}}, {.upper = last_call, .rebate = rebate}},
                     seen)
        .value;
  };
  const fb::BlackScholes market{90, 0.08, 0, 0.3};
  const double exact =
      std::exp(-growth * expiry) * (knock_out(fb::Call{100}, last_call) + knock_out(fb::DigitalCall{0, 100}, 0));
  const auto error = [&](int n) {
    return fb::price(bond, market, fb::Grid<>{.space_steps = n, .time_steps = n}).value - exact;
  };
  CHECK(support::order(error(64), error(1024), 16) > 1.7);
}

TEST_CASE("A running payment that is not a number is refused by name", "[flow]") {
  const fb::Structured note{.expiry = 1, .payoff = nothing, .flow = [](double s, double) { return std::log(s - 100); }};
  CHECK_REFUSED("flow", fb::price(note, paying_market));
}
