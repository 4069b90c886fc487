#include <algorithm>
#include <atomic>
#include <functional>
#include <new>
#include <ranges>
#include <vector>

#include "support/support.hpp"

#ifdef __GLIBC__
#include <pthread.h>
#endif

namespace batch_test {

std::vector<fb::Vanilla> random_book(int rows) {
  support::Random random(16);
  std::vector<fb::Vanilla> book;
  for (int k = 0; k < rows; ++k) {
    const double expiry = random.expiry();
    const fb::BlackScholes m = random.market(expiry);
    const double negative = k % 50 == 0 ? 0.09 : 0;
    book.push_back({random.right(), k % 7 == 0 ? fb::Style::european : fb::Style::american, m.spot, 100, expiry,
                    m.rate - negative, m.yield - negative, m.vol});
  }
  return book;
}

template <class Result = fb::Price, class Method>
std::vector<Result> priced(const std::vector<fb::Vanilla>& book, const Method& method, int threads) {
  std::vector<Result> results(book.size());
  fb::price_all(book, results, method, {.tolerance = 1e-3, .threads = threads});
  return results;
}

TEMPLATE_TEST_CASE("a book matches its rows priced alone, whatever the threads and the neighbours", "[batch][threads]",
                   fb::Auto, fb::Grid<>) {
  std::vector<fb::Vanilla> book = random_book(300);
  const std::vector<fb::Price> one = priced(book, TestType{}, 1);
  const std::vector<fb::Price> three = priced(book, TestType{}, 3);
  const std::vector<fb::Price> reversed = priced({book.rbegin(), book.rend()}, TestType{}, 1);
  for (std::size_t k = 0; k < book.size(); ++k) {
    CAPTURE(k, one[k].reason);
    REQUIRE(one[k].status == fb::Status::ok);
    CHECK(one[k].value == three[k].value);
    CHECK_NEAR(one[k].value, reversed[book.size() - 1 - k].value, 1e-3);
    const auto trade = fb::detail::as_trade(book[k]);
    CHECK_AGREE(one[k], fb::price(trade.contract, trade.model, fb::Tolerance{1e-5}));
  }
}

TEMPLATE_TEST_CASE("a book's Greeks match those of its rows alone", "[batch]", fb::Auto, fb::Grid<>) {
  const std::vector<fb::Vanilla> book = random_book(40);
  const std::vector<fb::Greeks> greeks = priced<fb::Greeks>(book, TestType{}, 1);
  for (std::size_t k = 0; k < book.size(); ++k) {
    const auto trade = fb::detail::as_trade(book[k]);
    const fb::Greeks alone = fb::greeks(trade.contract, trade.model);
    CAPTURE(k, greeks[k].reason);
    REQUIRE(greeks[k].status == fb::Status::ok);
    CHECK_NEAR(greeks[k].delta, alone.delta, 1e-3);
    CHECK_NEAR(greeks[k].vega, alone.vega, 2e-3 * alone.vega + 0.02);
    CHECK_NEAR(greeks[k].rho, alone.rho, 2e-3 * std::abs(alone.rho) + 0.02);
  }
}

TEST_CASE("a bad row spoils no other", "[batch]") {
  std::vector<fb::Vanilla> book = random_book(40);
  const std::vector<fb::Price> clean = priced(book, fb::Auto{}, 1);
  book[3].vol = -0.2;
  book[17].tolerance = -1;
  book[18].tolerance = 1e-15;
  book[20].style = fb::Style::bermudan;
  const std::vector<fb::Price> mixed = priced(book, fb::Auto{}, 1);
  CHECK(mixed[3].reason == "vol is -0.2, but must be 0 or more");
  CHECK(std::isnan(mixed[3].value));
  CHECK(mixed[17].status == fb::Status::invalid);
  CHECK(mixed[18].status == fb::Status::not_converged);
  CHECK(mixed[20].status == fb::Status::invalid);
  for (const std::size_t k : {0U, 2U, 4U, 16U, 19U, 39U}) CHECK_AGREE(mixed[k], clean[k]);
  std::vector<fb::Price> too_few(3);
  CHECK_REFUSED("number of results", fb::price_all(book, too_few));
}

TEST_CASE("a payoff that throws inside a pack fails its own row only", "[batch]") {
  const auto payoff = [](bool sound) -> std::function<double(double)> {
    return [sound](double s) { return sound || s > 60 ? std::max(100 - s, 0.0) : throw std::domain_error("too low"); };
  };
  std::vector options{fb::Option{payoff(true), fb::American{1.0}}, fb::Option{payoff(false), fb::American{1.0}},
                      fb::Option{payoff(true), fb::American{2.0}}};
  std::vector<fb::Price> prices(options.size());
  const fb::BlackScholes market{100, 0.05, 0, 0.3};
  fb::price_all(options, market, prices, {.tolerance = 1e-3});
  CHECK(prices[1].reason == "too low");
  CHECK_AGREE(prices[0], fb::price(fb::Option{fb::Put{100.0}, fb::American{1.0}}, market));
  CHECK_AGREE(prices[2], fb::price(fb::Option{fb::Put{100.0}, fb::American{2.0}}, market));
}

TEST_CASE("whatever a payoff throws fails its own row only, with a status that fits", "[batch]") {
  const auto failing = [](int how) {
    const auto payoff = [how](double s) {
      if (how == 1) throw 42;
      if (s < 60 && how == 2) throw std::bad_alloc();
      return std::max(100 - s, 0.0);
    };
    return fb::Option{std::function(payoff), fb::American{1.0}};
  };
  const std::vector options{failing(0), failing(1), failing(2), failing(0)};
  std::vector<fb::Greeks> prices(options.size());
  fb::price_all(options, fb::BlackScholes{100, 0.05, 0, 0.3}, prices, {.tolerance = 1e-3});
  CHECK((prices[0].status == fb::Status::ok && prices[3].status == fb::Status::ok));
  CHECK(prices[1].status == fb::Status::invalid);
  CHECK((prices[2].status == fb::Status::not_converged && prices[2].reason.find("memory") != std::string::npos));
}

// The address sanitizer does not see the unwinding of a cancelled thread, and takes the frames that it left for live
// ones.
#if defined(__GLIBC__) && defined(__GLIBCXX__) && !defined(UNDER_ADDRESS_SANITIZER)
TEST_CASE("a thread that is cancelled inside a batch unwinds, and leaves no helper running", "[batch][threads]") {
  struct Run {
    int threads;
    pthread_t caller{};
    std::atomic<bool> is_cancelled = false, has_ended = false, was_called_late = false;
  };
  const auto price_until_cancelled = [](void* argument) -> void* {
    Run& run = *static_cast<Run*>(argument);
    run.caller = pthread_self();
    const auto payoff = [&run](double spot) {
      if (run.has_ended) run.was_called_late = true;
      if (!run.is_cancelled.exchange(true)) pthread_cancel(run.caller);
      pthread_testcancel();
      return std::max(100 - spot, 0.0);
    };
    const std::vector book(300, fb::Option{payoff, fb::American{1.0}});
    std::vector<fb::Price> prices(book.size());
    fb::price_all(book, fb::BlackScholes{100, 0.05, 0, 0.3}, prices, {.tolerance = 1e-2, .threads = run.threads});
    pthread_testcancel();
    return nullptr;
  };
  for (const int threads : {1, 3}) {
    Run run{threads};
    pthread_t thread{};
    void* result = nullptr;
    REQUIRE(pthread_create(&thread, nullptr, price_until_cancelled, &run) == 0);
    pthread_join(thread, &result);
    run.has_ended = true;
    CHECK((result == PTHREAD_CANCELED && !run.was_called_late));
  }
}
#endif

/// A row that spoils its own fields as it ends, so that a reference to it shows.
struct Fleeting : fb::Trade<fb::AnyOption, fb::Equity> {
  ~Fleeting() { *static_cast<volatile double*>(&model.spot) = -1; }
};

#if !defined(__clang__) || __clang_major__ >= 16  // earlier ones cannot compile the views of libstdc++
TEST_CASE("a range may make its rows on the fly", "[batch]") {
  const auto row = [](int strike) {
    return Fleeting{{{fb::Put{1.0 * strike}, fb::American{1.0}}, {100, 0.05, 0.0, 0.3, {{0.5, 1}}}}};
  };
  const auto rows = std::views::iota(95, 105) | std::views::transform(row);
  std::vector<fb::Price> prices(10);
  fb::price_all(rows, prices, {.tolerance = 1e-3});
  for (int k = 0; k < 10; ++k)
    CHECK_AGREE(prices[static_cast<std::size_t>(k)], fb::price(row(95 + k).contract, row(0).model));
}
#endif

std::vector<fb::AnyOption> chain() {
  std::vector<fb::AnyOption> options;
  for (const double expiry : {0.3, 0.6, 1.2}) {
    for (int strike = 90; strike <= 115; strike += 5) {
      options.push_back({fb::Put{1.0 * strike}, fb::American{expiry}});
      options.push_back({fb::Call{1.0 * strike}, fb::American{expiry}});
    }
  }
  return options;
}

TEST_CASE("a chain is priced and inverted, with and without dividends", "[batch][implied]") {
  const std::vector<fb::AnyOption> options = chain();
  for (const fb::Equity& market :
       {fb::Equity{100, 0.04, 0.02, 0.3}, fb::Equity{100, {{0.5, 0.03}, {1, 0.05}}, 0.0, 0.3, {{0.2, 1}, {0.7, 1}}}}) {
    std::vector<fb::Price> prices(options.size());
    fb::price_all(options, market, prices, {.tolerance = 1e-4});
    std::vector<double> quotes;
    for (std::size_t k = 0; k < options.size(); ++k) {
      CHECK_AGREE(prices[k], fb::price(options[k], market, fb::Grid<fb::Bdf2>{}, fb::Tolerance{1e-3}));
      quotes.push_back(prices[k].value);
    }
    std::vector<fb::ImpliedVol> vols(options.size());
    fb::implied_vol_all(options, market, quotes, vols, {.tolerance = 1e-5});
    for (std::size_t k = 0; k < options.size(); ++k) {
      CAPTURE(k, vols[k].reason);
      CHECK(vols[k].error <= 1e-5);
      CHECK_NEAR(vols[k].vol, 0.3, vols[k].error + prices[k].error / vols[k].vega);
    }
  }
}

}  // namespace batch_test
