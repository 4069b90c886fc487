// A caller's own model of one state.

#include <limits>
#include <vector>

#include "own.hpp"

namespace diffusion_test {
using audit::cir_bond, own::five_year_bond, own::vasicek, support::known;

TEST_CASE("a bond under a square-root rate meets its formula, whether or not the rate reaches zero", "[diffusion]") {
  for (const double sigma : {0.1, 0.5}) {
    for (const double start : {0.03, 1e-5, 0.0}) {
      const fb::Diffusion cir{.start = start,
                              .drift = [](double r, double) { return 0.5 * (0.04 - r); },
                              .vol = [sigma](double r, double) { return sigma * std::sqrt(r); },
                              .discount = [](double r, double) { return r; },
                              .lowest = 0};
      CAPTURE(sigma, start);
      const fb::Greeks greeks = fb::greeks(five_year_bond, cir, fb::Tolerance{1e-7});
      const double bond = cir_bond(start, 0.5, 0.04, sigma, 5);
      const double duration = std::log(bond / cir_bond(start + 1, 0.5, 0.04, sigma, 5));
      CHECK_AGREE(greeks, known(bond, 0));
      CHECK_NEAR(greeks.delta / (duration * bond), -1, 5e-4);
      CHECK_NEAR(greeks.gamma / (duration * duration * bond), 1, 2e-3);
    }
  }
}

TEST_CASE("the Greeks of a bond under a negative rate are those of its formula", "[diffusion]") {
  const fb::Greeks greeks = fb::greeks(five_year_bond, vasicek.diffusion(), fb::Tolerance{1e-8});
  const double bond = vasicek.bond(vasicek.start, 5);
  const double duration = vasicek.duration(5);
  CHECK_AGREE(greeks, known(bond, 0));
  CHECK_NEAR(greeks.delta / (-duration * bond), 1, 5e-4);
  CHECK_NEAR(greeks.gamma / (duration * duration * bond), 1, 5e-4);
  CHECK_NEAR(greeks.theta, (vasicek.bond(vasicek.start, 4.999) - vasicek.bond(vasicek.start, 5.001)) / 0.002, 1e-5);
  CHECK_NEAR(greeks.vega / (vasicek.integral_variance(5) * bond), 1, 5e-4);
  CHECK_NEAR(greeks.rho / (-5 * bond), 1, 5e-4);
}

TEST_CASE("a rate that reverts a hundred times stays on the mesh, wherever its mean is lowest", "[diffusion]") {
  const audit::Vasicek quick{.start = 0.037, .kappa = 3.4, .theta = 0.012, .sigma = 0.012};
  constexpr double expiry = 35, step = 16;
  for (const double rise : {0.0, 0.0027, 0.02}) {
    fb::Diffusion model = quick.diffusion();
    model.drift = [&](double r, double t) { return quick.kappa * (quick.theta + (t >= step ? rise : 0) - r); };
    const double bond =
        quick.bond(quick.start, expiry) * std::exp(-rise * (expiry - step - quick.duration(expiry - step)));
    CAPTURE(rise);
    CHECK_AGREE(fb::price(fb::Option{five_year_bond.payoff, fb::European{expiry}}, model, fb::Tolerance{1e-8}),
                known(bond, 0));
  }
}

TEST_CASE("a gamma that is noise is not excused by a start near zero", "[diffusion]") {
  const audit::Vasicek calm{.start = 0.0034, .kappa = 0.878, .theta = 0.0332, .sigma = 1e-6};
  const fb::Option bond{five_year_bond.payoff, fb::European{16.6}};
  const std::array book{fb::Trade{bond, calm.diffusion()}};
  std::array<fb::Greeks, 1> results;
  fb::price_all(book, results, {.tolerance = 3e-7, .max_work = 1e7});
  const double gamma = std::pow(calm.duration(16.6), 2) * calm.bond(calm.start, 16.6);
  CAPTURE(results[0].gamma, gamma);
  CHECK((results[0].status == fb::Status::not_converged || std::abs(results[0].gamma / gamma - 1) < 0.1));
}

TEST_CASE("a solution answers at other rates and times, near and far", "[diffusion]") {
  const fb::Solution solution =
      fb::solve(five_year_bond, vasicek.diffusion(), fb::Grid<>{}, fb::Tolerance{1e-6}, fb::Keep::surface);
  CHECK_FALSE(solution.covers(-0.9));
  for (const double rate : {-0.9, -0.03, 0.0, 0.02}) {
    CAPTURE(rate);
    CHECK_NEAR(solution.value(rate) / vasicek.bond(rate, 5), 1, 1e-5);
    CHECK_NEAR(solution.delta(rate) / solution.value(rate), -vasicek.duration(5), 1e-3);
    CHECK_NEAR(solution.value(rate, 2) / vasicek.bond(rate, 3), 1, 1e-4);
  }
}

TEST_CASE("Black-Scholes written as a Diffusion gives its prices and its boundary", "[diffusion]") {
  support::Random random(41);
  for (int k = 0; k < support::cases(10); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes market = random.market(expiry);
    const fb::AnyOption option{random.vanilla(), fb::American{expiry}};
    const fb::Barrier knock_in{fb::AnyOption{option.payoff, fb::European{expiry}},
                               {.lower = 0.9 * market.spot, .knock = fb::Knock::in, .rebate = 1}};
    CAPTURE(k, expiry, support::describe(market));
    CHECK_AGREE(fb::price(option, own::lognormal(market), fb::Tolerance{1e-3}),
                fb::price(option, market, fb::Integral{}, fb::Tolerance{1e-7}));
    CHECK_AGREE(fb::price(knock_in, own::lognormal(market), fb::Tolerance{1e-4}),
                fb::price(knock_in, market, fb::Formula{}));
  }
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
  CHECK_NEAR(fb::greeks(put, own::lognormal(market)).boundary, fb::greeks(put, market).boundary, 0.1);
}

TEST_CASE("a state of either sign takes a negative strike, and a vol that steps in time", "[diffusion]") {
  const fb::Diffusion spread{.start = -3, .vol = [](double, double t) { return t < 0.37 ? 2.0 : 5.0; }};
  const double deviation = std::sqrt(4 * 0.37 + 25 * 0.63);
  const double d = (-3.0 + 4) / deviation;
  const double bachelier = deviation * (d * audit::below(d) + std::exp(-d * d / 2) / std::sqrt(2 * std::numbers::pi));
  CHECK_AGREE(fb::price(fb::Option{fb::Call{-4.0}, fb::European{1.0}}, spread, fb::Tolerance{1e-7}),
              known(bachelier, 0));
}

TEST_CASE("an end reflects, and nothing is called beyond it", "[diffusion]") {
  const auto vol = [](double x, double) { return x >= 0 && x <= 1 ? 0.4 : std::nan(""); };
  const fb::Diffusion boxed{.start = 0.2, .vol = vol, .lowest = 0, .highest = 1};
  // cos(pi x) has no slope at either end, so it only decays.
  const auto wave = [](double x) { return std::cos(std::numbers::pi * x); };
  CHECK_AGREE(fb::price(fb::Option{wave, fb::European{1.0}}, boxed, fb::Tolerance{1e-7}),
              known(wave(0.2) * std::exp(-std::pow(0.4 * std::numbers::pi, 2) / 2), 0));
}

TEST_CASE("a Diffusion with no vol follows its drift", "[diffusion]") {
  audit::Vasicek still = vasicek;
  still.sigma = 0;
  CHECK_AGREE(fb::price(five_year_bond, still.diffusion(), fb::Tolerance{1e-7}),
              known(still.bond(still.start, 5), 1e-15));
}

TEMPLATE_TEST_CASE("each policy prices an option on a rate", "[diffusion]", (fb::Grid<fb::Implicit>),
                   (fb::Grid<fb::Explicit, fb::Projection>), (fb::Grid<fb::Rannacher, fb::Psor>),
                   (fb::Grid<fb::Bdf2, fb::Penalty>),
                   (fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Dirichlet, fb::LogSpot, fb::LinearElements>)) {
  const double deviation = vasicek.deviation(2);
  const double d = vasicek.forward_mean(vasicek.start, 2) / deviation;
  CHECK_AGREE(fb::price(fb::Option{fb::DigitalCall{0.0}, fb::European{2.0}}, vasicek.diffusion(), TestType{},
                        fb::Tolerance{1e-4}),
              known(vasicek.bond(vasicek.start, 2) * audit::below(d), 0));
  const fb::Option cap{fb::Call{0.0}, fb::American{2.0}};
  CHECK_AGREE(fb::price(cap, vasicek.diffusion(), TestType{}, fb::Tolerance{1e-5}),
              fb::price(cap, vasicek.diffusion(), fb::Tolerance{1e-7}));
}

TEST_CASE("a Diffusion's grid is of second order", "[diffusion]") {
  const fb::Option cap{fb::Call{0.004}, fb::European{2.0}};
  const auto value = [&](int size) {
    return fb::price(cap, vasicek.diffusion(), fb::Grid<fb::Rannacher>{4 * size, size}).value;
  };
  CHECK_NEAR(support::order_from(value, 40), 2, 0.25);
}

TEST_CASE("a book of Diffusions is priced on lanes, and a bad row spoils no other", "[diffusion]") {
  support::Random random(42);
  std::vector<audit::Vasicek> models;
  std::vector<fb::Trade<decltype(five_year_bond), fb::Diffusion>> book;
  book.reserve(40);
  for (int k = 0; k < 40; ++k)
    book.push_back({five_year_bond, models.emplace_back(audit::Vasicek::draw(random)).diffusion()});
  // Only the solve itself meets this one: the spell is too short for the survey of the model.
  book[7].model.drift = [](double r, double t) { return t > 2.5 && r > 0.012 && r < 0.014 ? std::nan("") : 0; };
  book[7].model.start = 0.01;
  std::vector<fb::Greeks> results(book.size());
  fb::price_all(book, results, {.tolerance = 1e-7});
  CHECK((results[7].status == fb::Status::invalid && results[7].reason.starts_with("drift at ")));
  for (std::size_t k = 0; k < book.size(); ++k) {
    if (k == 7) continue;
    CHECK_AGREE(results[k], known(models[k].bond(models[k].start, 5), 0));
    CHECK_NEAR(results[k].delta / results[k].value / models[k].duration(5), -1, 5e-4);
  }
}

TEST_CASE("a Diffusion's errors name the field, the state and the time", "[diffusion]") {
  const auto with = [](const auto& change) {
    fb::Diffusion model = vasicek.diffusion();
    change(model);
    return fb::price(five_year_bond, model);
  };
  using Model = fb::Diffusion;
  CHECK_REFUSED("start is", with([](Model& m) { m.start = std::nan(""); }));
  CHECK_REFUSED("start is -0.01", with([](Model& m) { m.lowest = 0; }));
  CHECK_REFUSED("highest is -1", with([](Model& m) { m.lowest = m.highest = -1; }));
  CHECK_REFUSED("vol is missing", with([](Model& m) { m.vol = {}; }));
  CHECK_REFUSED("vol at x = -0.01 and time 2.5 is -0.01",
                with([](Model& m) { m.vol = [](double r, double) { return r; }; }));
  CHECK_REFUSED("vol at x = -0.01 and time 2.5 is",
                with([](Model& m) { m.vol = [](double r, double) { return std::sqrt(r); }; }));
  CHECK_REFUSED("and time 4",
                with([](Model& m) { m.discount = [](double, double t) { return t >= 4 && t < 4.9 ? HUGE_VAL : 0; }; }));
  CHECK_REFUSED("perpetual", fb::price(fb::AnyOption{fb::Put{1}, fb::Perpetual{}}, vasicek.diffusion()));
  static_assert(!fb::Priceable<fb::AnyOption, Model, fb::Integral> && fb::Priceable<fb::Asian, Model>);
}

}  // namespace diffusion_test
