// A chain of listed equity options, and a book of Europeans.

#include <chrono>
#include <numbers>
#include <utility>

#include "books.hpp"

namespace bench {
namespace {

/// Calls and puts at twelve expiries, with strikes to 1.5 deviations each side and a skewed vol.
/// The references are the grid's, which shares no method with the integral equation.
Options chain_under(fb::Equity market, double tolerance = 2e-7) {
  std::vector<fb::Trade<fb::AnyOption, fb::Equity>> trades;
  for (const double days : {4, 11, 18, 32, 60, 95, 123, 186, 277, 368, 550, 730}) {
    const double expiry = days / 365;
    for (int k = -6; k <= 6; ++k) {
      const double deviations = k / 4.0;
      const double strike = market.spot * std::exp(deviations * 0.25 * std::sqrt(expiry));
      market.vol = 0.25 - 0.025 * deviations + 0.01 * deviations * deviations;
      for (const fb::Right right : {fb::Right::call, fb::Right::put})
        trades.push_back({{fb::AnyPayoff(right, strike), fb::American{expiry}}, market});
    }
  }
  std::vector<fb::Price> prices(trades.size());
  fb::price_all(trades, prices, fb::Grid<>{}, {.tolerance = tolerance});
  Options chain;
  for (std::size_t k = 0; k < trades.size(); ++k)
    chain.rows.push_back({trades[k].contract, trades[k].model, prices[k].value});
  return chain;
}

/// Each row's value as a quote, where that determines its volatility.
template <class Contract, class Model>
Workload<Contract, Model> as_quotes(const Workload<Contract, Model>& priced) {
  Workload<Contract, Model> quotes =
      priced.where([](const auto& row) { return fb::greeks(row.contract, row.model).vega > 1; });
  for (auto& row : quotes.rows) row.quote = std::exchange(row.reference, fb::Curve(row.model.vol)(0));
  return quotes;
}

/// Times each row alone, and reports the median and the slowest. A row's time is the least of its runs.
template <class Call>
void measure_spread(const std::string& name, const Options& options, const Call& call) {
  const auto body = [=](benchmark::State& state) {
    std::vector<double> seconds(options.rows.size(), HUGE_VAL);
    for ([[maybe_unused]] auto iteration : state) {
      for (std::size_t k = 0; k < seconds.size(); ++k) {
        const auto start = std::chrono::steady_clock::now();
        benchmark::DoNotOptimize(call(options.rows[k]));
        seconds[k] =
            std::min(seconds[k], std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
      }
    }
    std::ranges::sort(seconds);
    state.counters["median_row"] = seconds[seconds.size() / 2];
    state.counters["slowest_row"] = seconds.back();
  };
  benchmark::RegisterBenchmark((name + "/alone").c_str(), body)->Unit(benchmark::kMillisecond);
}

template <class Result = fb::Price>
void measure_prices(const std::string& name, const Options& chain) {
  constexpr double tolerance = 1e-4;
  measure_trades<Result>(name + "/book", chain, fb::Auto{}, tolerance);
  measure_spread(name, chain, [](const Options::Row& row) {
    return std::same_as<Result, fb::Price> ? fb::price(row.contract, row.model, fb::Tolerance{tolerance}).value
                                           : fb::greeks(row.contract, row.model, fb::Tolerance{tolerance}).value;
  });
}

void measure_vols(const std::string& name, const Options& quotes, double tolerance) {
  measure_inversion(name + "/book", quotes, tolerance);
  measure_spread(name, quotes, [=](const Options::Row& row) {
    return fb::implied_vol(row.contract, row.model, row.quote, fb::Tolerance{tolerance});
  });
}

/// Black-Scholes as a textbook has it.
template <std::floating_point Real>
Real textbook_value(const fb::Vanilla& row) {
  const Real side = row.right == fb::Right::call ? 1 : -1;
  const Real deviation = row.vol * std::sqrt(Real{row.expiry});
  const Real shares = row.spot * std::exp(-Real{row.yield} * row.expiry);
  const Real cash = row.strike * std::exp(-Real{row.rate} * row.expiry);
  const Real d1 = std::log(shares / cash) / deviation + deviation / 2;
  const auto normal = [](Real x) { return std::erfc(-x / std::numbers::sqrt2_v<Real>) / 2; };
  return side * (shares * normal(side * d1) - cash * normal(side * (d1 - deviation)));
}

void register_europeans(const Options& options) {
  std::vector<fb::Vanilla> book;
  Workload<fb::AnyOption, fb::BlackScholes> europeans;
  for (const Options::Row& row : options.rows) {
    fb::Vanilla& terms = book.emplace_back(as_vanilla(row));
    terms.style = fb::Style::european;
    europeans.rows.push_back({{row.contract.payoff, fb::European{terms.expiry}},
                              {terms.spot, terms.rate, terms.yield, terms.vol},
                              static_cast<double>(textbook_value<long double>(terms))});
  }
  measure("european/loop", europeans.references(),
          [=](std::span<double> answers) { std::ranges::transform(book, answers.begin(), textbook_value<double>); });
  measure_book("european/book", book, europeans.references(), fb::Auto{}, {.threads = 1});
  measure_book<fb::Greeks>("european/book_greeks", book, europeans.references(), fb::Auto{}, {.threads = 1});
  measure_inversion("european/book_implied", as_quotes(europeans), 1e-6);
}

}  // namespace

ListedChains listed_chains() {
  fb::Equity market{.spot = 100, .rate = 0.043, .yield = 0.003};
  ListedChains chains;
  chains.flat = chain_under(market);
  market.rate = {{0.08, 0.0435}, {0.25, 0.043}, {0.5, 0.0415}, {1, 0.039}, {2, 0.037}};
  chains.with_curve = chain_under(market);
  for (int quarter = 0; quarter < 8; ++quarter) market.dividends.push_back({0.12 + quarter / 4.0, 0.6});
  chains.with_dividends = chain_under(market);
  // A borrow cost that is fitted to quotes is small, and as often negative as not.
  market.yield = {{0.08, -0.004}, {0.25, -0.0015}, {1, 0.001}, {2, -0.002}};
  chains.with_borrow = chain_under(market, 1e-6);
  return chains;
}

void register_listed(const Workloads& workloads) {
  const ListedChains& chains = workloads.listed;
  measure_prices("listed/flat", chains.flat);
  measure_prices("listed/curve", chains.with_curve);
  measure_prices("listed/dividends", chains.with_dividends);
  measure_prices<fb::Greeks>("listed/greeks", chains.with_dividends);
  const Options quotes = as_quotes(chains.with_dividends);
  measure_vols("listed/implied_1e-4", quotes, 1e-4);
  measure_vols("listed/implied_1e-6", quotes, 1e-6);
  measure_prices("listed/borrow", chains.with_borrow);
  measure_prices<fb::Greeks>("listed/borrow_greeks", chains.with_borrow);
  measure_vols("listed/borrow_implied", as_quotes(chains.with_borrow), 1e-4);
  measure_trades("listed/grid_1e-4/book", chains.with_dividends, fb::Grid<>{}, 1e-4);
  measure_trades("listed/grid_1e-6/book", chains.with_dividends, fb::Grid<>{}, 1e-6);
  register_europeans(workloads.american);
}

}  // namespace bench
