#include <vector>

#include "support/support.hpp"

namespace implied_vol_test {

TEST_CASE("a price inverts to its volatility, or is refused where it does not determine one", "[implied]") {
  support::Random random(17);
  std::vector<fb::Quoted<fb::AnyOption, fb::BlackScholes>> book;
  std::vector<fb::Greeks> truths;
  for (int k = 0; k < support::cases(300); ++k) {
    const double expiry = random.log_uniform(0.005, 10);
    fb::BlackScholes market{0, random.uniform(0, 0.1), random.uniform(0, 0.1), random.log_uniform(0.03, 2)};
    market.spot = 100 * std::exp(random.uniform(-3, 3) * std::min(market.vol * std::sqrt(expiry), 1.0));
    const fb::AnyOption option{random.vanilla(),
                               k % 4 == 0 ? fb::AnyExercise(fb::European{expiry}) : fb::American{expiry}};
    truths.push_back(fb::greeks(option, market, fb::Tolerance{1e-7}));
    book.push_back({option, market, truths.back().value});
  }
  std::vector<fb::ImpliedVol> vols(book.size());
  fb::implied_vol_all(book, vols);
  for (std::size_t k = 0; k < book.size(); ++k) {
    CAPTURE(k, book[k].contract.exercise.expiry, support::describe(book[k].model), book[k].quote, truths[k].vega,
            vols[k].reason);
    if (truths[k].vega > 0.05) CHECK(vols[k].status == fb::Status::ok);
    if (truths[k].vega == 0) CHECK(vols[k].status == fb::Status::not_unique);
    if (vols[k].status == fb::Status::ok)
      CHECK_NEAR(vols[k].vol, book[k].model.vol, 1e-6 + truths[k].error / truths[k].vega);
    else
      CHECK(std::isnan(vols[k].vol) == (vols[k].status != fb::Status::not_converged));
  }
}

TEST_CASE("published prices invert to their volatilities", "[implied]") {
  // BENCHOP.
  const fb::Equity paying{.spot = 100, .rate = 0.03, .dividends = {{.time = 0.4, .share = 0.03}}};
  CHECK_NEAR(fb::implied_vol(fb::Option{fb::Call{100.0}, fb::American{0.5}}, paying, 4.484034330080377), 0.15, 1e-6);
  CHECK_NEAR(fb::implied_vol(fb::Option{fb::Call{100.0}, fb::European{1.0}}, fb::BlackScholes{.spot = 90, .rate = 0.03},
                             2.758443856146076, fb::Tolerance{1e-11}),
             0.15, 1e-11);
}

TEST_CASE("a quote out of bounds or on a plateau gets a reason", "[implied]") {
  const fb::Option put{fb::Put{100.0}, fb::American{0.1}};
  const fb::BlackScholes market{.spot = 80, .rate = 0.05};
  CHECK_REFUSED("no_solution: quote is 19", fb::implied_vol(put, market, 19));
  CHECK_REFUSED("not_unique: quote is 20", fb::implied_vol(put, market, 20));
  CHECK_REFUSED("no_solution: quote is 101", fb::implied_vol(put, market, 101));
  CHECK_REFUSED("not_unique", fb::implied_vol(put, fb::BlackScholes{.spot = 150}, 0));
  CHECK_REFUSED("invalid: quote", fb::implied_vol(put, market, HUGE_VAL));
  CHECK_REFUSED("unsupported", fb::implied_vol(fb::AnyOption{fb::DigitalPut{100.0}, fb::Perpetual{}}, market, 0.5));
}

TEST_CASE("a quote that only its last digits lift off the floor does not fix a volatility", "[implied]") {
  // The put is all but sure to be exercised just after the first dividend, at any volatility up to 0.1.
  const fb::Option put{fb::Put{100.0}, fb::American{2.1}};
  const fb::Equity market{
      83.6, 0.027, 0.0, 0.1, {{0.004, 0.62}, {0.504, 0.62}, {1.004, 0.62}, {1.504, 0.62}, {2.004, 0.62}}};
  const double floor = 100.62 * std::exp(-0.027 * 0.004) - 83.6;
  CHECK_NEAR(fb::price(put, market, fb::Grid<>{}, fb::Tolerance{1e-6}).value, floor, 1e-6);
  CHECK_REFUSED("not_unique", fb::implied_vol(put, market, floor + 1e-11, fb::Tolerance{1e-6, 1e7}));
}

TEST_CASE("a vega that is only rounding error does not fix a volatility, however loose the tolerance", "[implied]") {
  // Each quote is within 4e-12 of the discounted forward payoff, which every volatility up to 0.25 gives.
  const fb::Option call{fb::Call{100.0},
                        fb::Bermudan{0.0322789638793222, {0.001393535145402906, 0.013385823049592132}}};
  const fb::Black future{.spot = 146.53484248869384, .rate = -0.011234796191890436};
  CHECK_REFUSED("not_unique", fb::implied_vol(call, future, 46.551721297078146, fb::Tolerance{5e-3}));
  const fb::Option put{fb::Put{100.0}, fb::American{0.027354819026996442}};
  const fb::Equity stock{.spot = 67.13758910647452,
                         .rate = fb::Curve{{{0.007744596791185891, -0.0023401431771223}, {1.0, -0.00238521329461056}}},
                         .yield = -0.002704601167993925,
                         .dividends = {{0.008609808452246485, 0.938716598070728}}};
  CHECK_REFUSED("not_unique", fb::implied_vol(put, stock, 33.802716765466954, fb::Tolerance{5e-3}));
}

TEST_CASE("deep in the money a grid's implied volatility is right, or is refused", "[implied]") {
  support::Random random(23);
  std::vector<fb::Quoted<fb::AnyOption, fb::Equity>> searched;
  std::vector<fb::Quoted<fb::AnyOption, fb::Escrowed>> scanned;
  for (int k = 0; k < support::cases(200); ++k) {
    const double expiry = random.log_uniform(0.02, 2);
    const double vol = random.uniform(0.1, 0.6);
    const fb::Equity market{100 * std::exp(random.uniform(3, 6.5) * vol * std::sqrt(expiry)), 0.02, 0.02, vol};
    const fb::AnyOption call{fb::Call{100.0}, fb::European{expiry}};
    const double quote = fb::price(call, market, fb::Formula{}).value;
    searched.push_back({call, market, quote});
    scanned.push_back({call, {market}, quote});
  }
  const auto check = [&](const auto& book) {
    constexpr double tolerance = 5e-3;
    std::vector<fb::ImpliedVol> found(book.size());
    fb::implied_vol_all(book, found, fb::Grid<>{}, {.tolerance = tolerance, .max_work = 2e6});
    std::size_t fixed = 0;
    for (std::size_t k = 0; k < book.size(); ++k) {
      if (found[k].status != fb::Status::ok) continue;
      CHECK_NEAR(found[k].vol, searched[k].model.vol(0), tolerance);
      ++fixed;
    }
    CHECK(fixed > book.size() / 3);
  };
  check(searched);
  check(scanned);
}

TEST_CASE("a digital or a barrier may have two volatilities, one or none", "[implied]") {
  const auto inverted = [](const auto& contract, const fb::BlackScholes& market, double quote) {
    std::vector<fb::ImpliedVol> results(1);
    fb::implied_vol_all(std::vector{fb::Quoted{contract, market, quote}}, results, {.tolerance = 1e-5});
    return results[0];
  };
  // Out of the money, d2 = -m/vol - vol/2 is the same at vol and at 2 m/vol, and peaks where those meet.
  const fb::Option digital{fb::DigitalCall{100.0}, fb::European{1.0}};
  const double m = 0.1;
  for (const double vol : {0.2, 0.44}) {
    const fb::BlackScholes market{100 * std::exp(-m), 0, 0, vol};
    const fb::ImpliedVol two = inverted(digital, market, fb::price(digital, market).value);
    CHECK(two.status == fb::Status::not_unique);
    CHECK(two.reason.find("two volatilities") != std::string::npos);
    CHECK_NEAR(two.lowest, vol, 1e-5);
    CHECK_NEAR(two.highest, 2 * m / vol, 1e-5);
    CHECK(inverted(digital, market, 0.4).status == fb::Status::no_solution);
  }
  const fb::BlackScholes market{110, 0.03, 0, 0.3};
  const fb::ImpliedVol falling = inverted(digital, market, fb::price(digital, market).value);
  CHECK_NEAR(falling.vol, 0.3, falling.error);
  CHECK(falling.vega < 0);

  support::Random random(41);
  for (int k = 0; k < support::cases(12); ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes drawn = random.market(expiry);
    const fb::Barrier barrier{
        fb::AnyOption{random.vanilla(), fb::European{expiry}},
        {.upper = std::max(drawn.spot, 100.0) * random.uniform(1.1, 1.5), .fixings = k % 3 == 0 ? 4 : 0}};
    const fb::ImpliedVol found = inverted(barrier, drawn, fb::price(barrier, drawn, fb::Tolerance{1e-6}).value);
    CAPTURE(k, found.reason, drawn.vol);
    CHECK((found.status == fb::Status::ok || found.status == fb::Status::not_unique));
    const double miss = found.status == fb::Status::ok
                            ? std::abs(found.vol - drawn.vol)
                            : std::min(std::abs(found.lowest - drawn.vol), std::abs(found.highest - drawn.vol));
    CHECK(miss < 2e-5);
  }
}

}  // namespace implied_vol_test
