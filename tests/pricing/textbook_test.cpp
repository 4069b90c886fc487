#include <vector>

#include "support/support.hpp"

namespace textbook_test {

using Terms = fb::Trade<fb::AnyOption, fb::BlackScholes>;

/// From minutes to decades, and out to six deviations.
std::vector<Terms> europeans(int count) {
  support::Random random(34);
  std::vector<Terms> book;
  for (int k = 0; k < count; ++k) {
    const double expiry = random.log_uniform(1e-5, 30);
    fb::BlackScholes market{0, random.uniform(-0.03, 0.2), random.uniform(-0.03, 0.2), random.log_uniform(0.01, 2)};
    market.spot = 100 * std::exp(random.uniform(-6, 6) * std::min(market.vol * std::sqrt(expiry), 0.5));
    book.push_back({{random.vanilla(), fb::European{expiry}}, market});
  }
  return book;
}

TEST_CASE("Europeans on lanes have the prices and Greeks of the general engine", "[batch]") {
  const std::vector<Terms> book = europeans(support::cases(601));
  std::vector<fb::Greeks> results(book.size());
  fb::price_all(book, results);
  for (std::size_t k = 0; k < book.size(); ++k) {
    // A dividend after expiry changes nothing, but keeps the option off the lanes.
    const auto [spot, rate, yield, vol] = book[k].model;
    const fb::Greeks alone = fb::greeks(book[k].contract, fb::Equity{spot, rate, yield, vol, {{50.0, 1.0}}});
    CAPTURE(k);
    CHECK(results[k].method == "formula");
    CHECK(results[k].value == fb::price(book[k].contract, book[k].model).value);
    CHECK_NEAR(results[k].value, alone.value, 1e-6 * alone.value);
    CHECK_AGREE(results[k], alone);
    for (const auto greek :
         {&fb::Greeks::delta, &fb::Greeks::gamma, &fb::Greeks::theta, &fb::Greeks::vega, &fb::Greeks::rho})
      CHECK_NEAR(results[k].*greek, alone.*greek, 1e-9 * (1 + std::abs(alone.*greek)));
  }
}

TEST_CASE("Europeans on lanes invert to within their estimates", "[batch][implied]") {
  std::vector<fb::Quoted<fb::AnyOption, fb::BlackScholes>> quotes;
  std::vector<fb::Greeks> truths;
  for (const Terms& row : europeans(support::cases(601))) {
    truths.push_back(fb::greeks(row.contract, row.model));
    quotes.push_back({row.contract, row.model, truths.back().value});
  }
  std::vector<fb::ImpliedVol> vols(quotes.size());
  fb::implied_vol_all(quotes, vols, {.tolerance = 1e-9});
  for (std::size_t k = 0; k < quotes.size(); ++k) {
    CAPTURE(k, vols[k].reason);
    if (truths[k].vega > 0.1) CHECK(vols[k].status == fb::Status::ok);
    if (vols[k].status != fb::Status::ok) continue;
    CHECK(vols[k].error <= 1e-9);
    CHECK_NEAR(vols[k].vol, quotes[k].model.vol, vols[k].error + truths[k].error / truths[k].vega);
  }
}

TEST_CASE("a European that the lanes cannot take goes the usual way", "[batch]") {
  const fb::Vanilla usual{fb::Right::call, fb::Style::european, 110, 100, 1, 0, 0, 0.2};
  std::vector<fb::Vanilla> book(7, usual);
  book[1].vol = 0;
  book[2].expiry = 0;
  book[3].spot = std::nan("");
  book[4].vol = -0.2;
  book[5].tolerance = 1e-20;
  std::vector<fb::Price> prices(book.size(), {.status = fb::Status::invalid, .reason = "stale"});
  fb::price_all(book, prices);
  CHECK((prices[1].value == 10 && prices[2].value == 10));
  CHECK(prices[3].reason.starts_with("spot"));
  CHECK(prices[4].reason.starts_with("vol"));
  CHECK(prices[5].status == fb::Status::not_converged);
  CHECK((prices[6].status == fb::Status::ok && prices[6].reason.empty() && prices[6].value == prices[0].value));
}

}  // namespace textbook_test
