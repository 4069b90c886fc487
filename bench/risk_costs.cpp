// Measures what risk costs, in prices of the same contracts to the same tolerance, on one thread. It prints a table.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/risk.hpp>
#include <vector>

#include "audit/random.hpp"
#include "index_surface.hpp"
#include "memory.hpp"
#include "stopwatch.hpp"

namespace bench {
namespace {

template <class Rows, class Prices, class Risks>
void compare(const char* task, const Rows& rows, const Prices& price, const Risks& risk) {
  const auto each = [&](const auto& call) {
    return seconds_for([&] { std::for_each(rows.begin(), rows.end(), call); }) / static_cast<double>(rows.size());
  };
  const double base = each(price);
  const double whole = each(risk);
  std::printf("| %s | %.4g ms | %.4g ms | %.2g |\n", task, 1e3 * base, 1e3 * whole, whole / base);
}

using Listed = std::vector<fb::Trade<fb::AnyOption, fb::Equity>>;

/// Americans of a week to two years, under 22 numbers: steps of the rate, borrow and volatility, and eight dividends.
Listed listed_book(double least_borrow) {
  fb::Equity market{
      100,
      {{0.08, 0.0435}, {0.25, 0.043}, {0.5, 0.0415}, {1, 0.039}, {2, 0.037}},
      {{0.08, least_borrow}, {0.25, least_borrow + 0.0025}, {1, least_borrow + 0.005}, {2, least_borrow + 0.002}}};
  for (int quarter = 0; quarter < 8; ++quarter) market.dividends.push_back({0.12 + quarter / 4.0, 0.6});
  Listed book;
  for (const double days : {7, 18, 32, 60, 95, 123, 186, 277, 368, 550, 730}) {
    for (int k = -6; k <= 6; ++k) {
      const double vol = 0.25 - 0.025 * k / 4 + 0.01 * k * k / 16;
      market.vol = {{0.08, 0.9 * vol}, {0.25, 0.95 * vol}, {0.5, vol}, {1, 1.02 * vol}, {2, 1.05 * vol}};
      for (const fb::Right right : {fb::Right::call, fb::Right::put})
        book.push_back(
            {{fb::AnyPayoff(right, 100 * std::exp(k / 16.0 * std::sqrt(days / 365))), fb::American{days / 365}},
             market});
    }
  }
  return book;
}

template <class Rows>
void measure_risk(const char* task, const Rows& trades, double tolerance) {
  compare(
      task, trades, [=](const auto& trade) { fb::price(trade.contract, trade.model, fb::Tolerance{tolerance}); },
      [=](const auto& trade) { fb::risk(trade.contract, trade.model, fb::Tolerance{tolerance}); });
}

template <class Make>
void measure_buckets(const char* task, const Make& make) {
  const fb::VolSurface surface = index_surface();
  fb::Buckets buckets{{0.02, 0.04, 0.08, 0.17, 0.25, 0.5, 0.75, 1, 1.5, 2}};
  for (int k = 0; k < 20; ++k) buckets.strikes.push_back(72.5 + 2.5 * k);
  std::vector<decltype(make(0, 0))> contracts;
  for (const double expiry : {0.25, 0.5, 1.0, 2.0}) {
    for (const double level : {96.0, 100.0, 103.0}) contracts.push_back(make(expiry, level));
  }
  constexpr double tolerance = 1e-3;
  compare(
      task, contracts, [&](const auto& contract) { fb::price(contract, surface, fb::Tolerance{tolerance}); },
      [&](const auto& contract) { fb::vega_buckets(contract, surface, buckets, fb::Tolerance{tolerance}); });
}

fb::Structured autocall(double expiry, double trigger) {
  fb::Structured note{.expiry = expiry, .payoff = [](double spot) { return spot >= 75 ? 100 : spot; }};
  for (int k = 1; k <= 4; ++k)
    note.events.push_back({expiry * k / 4, [=](double spot, const fb::Continuation& held) {
                             return spot >= trigger ? 100 + 2 * k * expiry : held(spot);
                           }});
  return note;
}

/// The shocked books are made beforehand, so that only their pricing is timed.
void measure_scenarios(const char* task, const Listed& book) {
  audit::Random random(2027);
  std::vector<fb::Shock> shocks(500);
  std::vector<Listed> shocked;
  for (fb::Shock& shock : shocks) {
    shock = {.spot_factor = random.uniform(0.85, 1.15), .vol_shift = random.uniform(-0.05, 0.08)};
    for (auto& trade : shocked.emplace_back(book)) trade.model = fb::shocked(trade.model, shock);
  }
  const fb::Batch batch{.tolerance = 1e-3, .threads = 1};
  std::vector<fb::Price> prices(book.size() * shocks.size());
  std::vector<fb::Price> direct(book.size());
  const auto price_each = [&](const Listed& /*book*/) {
    for (const Listed& one : shocked) fb::price_all(one, direct, batch);
  };
  compare(task, std::vector<Listed>{book}, price_each,
          [&](const Listed& own) { fb::price_scenarios(own, shocks, prices, batch); });
}

void run() {
  std::printf("| Task | The price | With the risk | Ratio |\n|---|---|---|---|\n");
  const Listed book = listed_book(0.001);
  const Listed hard_book = listed_book(-0.004);
  measure_risk("All sensitivities of a listed American with 22 inputs, to 1e-3", book, 1e-3);
  measure_risk("The same, to 1e-4", book, 1e-4);
  measure_risk("The same with a negative borrow, to 1e-3", hard_book, 1e-3);
  const fb::AnyOption put{fb::Put{100}, fb::American{1.0}};
  measure_risk("Those of a knock-out, on the grid, to 1e-3",
               std::vector{fb::Trade{fb::Barrier{put, {.upper = 115.0}}, book.front().model}}, 1e-3);
  measure_risk("Those of an American under Heston, to 1e-3",
               std::vector{fb::Trade{put, fb::Heston{100, 0.04, 0, 0.04, 2, 0.05, 0.6, -0.7}}}, 1e-3);
  measure_buckets("200 vega buckets of an American put, to 1e-3", [](double expiry, double strike) {
    return fb::AnyOption{fb::Put{strike}, fb::American{expiry}};
  });
  const auto barrier = [](fb::Knock knock) {
    return [=](double expiry, double strike) {
      return fb::Barrier{fb::AnyOption{fb::Put{strike}, fb::European{expiry}},
                         {.lower = 0.85 * strike, .knock = knock}};
    };
  };
  measure_buckets("Those of a knock-out", barrier(fb::Knock::out));
  measure_buckets("Those of a knock-in", barrier(fb::Knock::in));
  measure_buckets("Those of an autocall", autocall);
  measure_scenarios("500 scenarios of spot and volatility on the listed book, to 1e-3; against pricing each", book);
  measure_scenarios("The same with a negative borrow", hard_book);
}

}  // namespace
}  // namespace bench

int main() {
  book::keep_freed_memory();
  try {
    bench::run();
  } catch (const std::exception& error) {
    (void)std::fprintf(stderr, "risk_costs: %s\n", error.what());
    return 2;
  }
}
