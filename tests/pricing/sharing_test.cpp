// Rows of a book that share a model, and so share their work.

#include <atomic>
#include <vector>

#include "support/support.hpp"

namespace sharing_test {

const fb::Heston index{100, 0.043, 0.013, 0.03, 2, 0.05, 0.7, -0.7};
const fb::Bates jumping_index{index, 0.4, -0.1, 0.15};

/// Calls and puts at five strikes for each expiry.
std::vector<fb::AnyOption> chain_of(fb::Style style, const std::vector<double>& expiries) {
  std::vector<fb::AnyOption> chain;
  for (const double expiry : expiries) {
    for (const double deviations : {-1.5, -0.8, 0.0, 0.3, 0.7}) {
      const double strike = 100 * std::exp(0.22 * deviations * std::sqrt(expiry));
      const fb::AnyExercise exercise =
          style == fb::Style::american ? fb::AnyExercise(fb::American{expiry}) : fb::European{expiry};
      for (const fb::Right right : {fb::Right::call, fb::Right::put})
        chain.push_back({fb::AnyPayoff(right, strike), exercise});
    }
  }
  return chain;
}

template <class Result = fb::Price, class Model, class Method = fb::Auto>
std::vector<Result> priced(const std::vector<fb::AnyOption>& chain, const Model& model, double tolerance,
                           const Method& method = {}, int threads = 1) {
  std::vector<Result> results(chain.size());
  fb::price_all(chain, model, results, method, {.tolerance = tolerance, .threads = threads});
  for (const Result& result : results) {
    CAPTURE(result.reason);
    REQUIRE(result.status == fb::Status::ok);
  }
  return results;
}

/// Checks a chain against its rows alone. That the two differ at all shows that the chain took its own path.
template <class Model>
void check_against_rows_alone(const std::vector<fb::AnyOption>& chain, const Model& model, double tolerance) {
  const std::vector<fb::Price> shared = priced(chain, model, tolerance);
  const std::vector<fb::Price> threaded = priced(chain, model, tolerance, fb::Auto{}, 3);
  bool is_any_shared = false;
  for (std::size_t k = 0; k < chain.size(); ++k) {
    CAPTURE(k);
    const fb::Price alone = fb::price(chain[k], model, fb::Tolerance{tolerance});
    CHECK_AGREE(shared[k], alone);
    CHECK(shared[k].value == threaded[k].value);
    is_any_shared |= std::abs(shared[k].value - alone.value) > 1e-9;
  }
  CHECK(is_any_shared);
}

TEST_CASE("one solve on the grid gives every strike its Fourier price", "[sharing]") {
  const std::vector<fb::AnyOption> chain = chain_of(fb::Style::european, {0.1, 1});
  const auto check = [&](const auto& model, const auto& grid) {
    const std::vector<fb::Price> on_grid = priced(chain, model, 1e-3, grid);
    const std::vector<fb::Price> by_formula = priced(chain, model, 1e-7);
    for (std::size_t k = 0; k < chain.size(); ++k) {
      CAPTURE(k);
      const fb::Price alone = fb::price(chain[k], model, fb::Formula{}, fb::Tolerance{1e-8});
      CHECK_AGREE(on_grid[k], alone);
      CHECK_AGREE(by_formula[k], alone);
    }
  };
  check(index, fb::GridNd<>{});
  check(jumping_index, fb::GridNd<>{});
  check(fb::Merton{100, 0.05, 0.01, 0.2, 0.5, -0.1, 0.2}, fb::Grid<>{});
}

TEST_CASE("the Greeks of a scaled solve are each strike's own", "[sharing]") {
  const std::vector<fb::AnyOption> chain = chain_of(fb::Style::european, {0.5});
  const std::vector<fb::Greeks> shared = priced<fb::Greeks>(chain, index, 1e-3, fb::GridNd<>{});
  for (std::size_t k = 0; k < chain.size(); ++k) {
    const fb::Greeks exact = fb::greeks(chain[k], index, fb::Formula{});
    for (const auto greek :
         {&fb::Greeks::delta, &fb::Greeks::gamma, &fb::Greeks::theta, &fb::Greeks::vega, &fb::Greeks::rho})
      CHECK_NEAR(shared[k].*greek, exact.*greek, 3e-3 * std::abs(exact.*greek));
  }
}

TEST_CASE("a chain of Americans matches its rows alone, whatever the threads", "[sharing][threads]") {
  check_against_rows_alone(chain_of(fb::Style::american, {0.2, 1}), index, 2e-3);
  check_against_rows_alone(chain_of(fb::Style::american, {0.5}), jumping_index, 2e-3);

  fb::VolSurface surface{{100, 0.04, -0.003, {{0.1, 0.5}, {0.35, 0.5}, {0.6, 0, 0.01}}}};
  for (const double until : {0.1, 0.5, 1.0}) {
    const double deviation = 0.2 * std::sqrt(until);
    surface.slices.push_back({until, deviation, -3 * deviation, 2 * deviation, {0.45, 0.3, 0.2, 0.15, 0.17}});
  }
  check_against_rows_alone(chain_of(fb::Style::american, {0.03, 0.35, 0.5, 1.3}), surface, 1e-3);
}

TEST_CASE("strikes that share an operator match the integral equation, and call the model far less", "[sharing]") {
  const fb::Underlying stock{100, {{0.3, 0.05}, {1, 0.03}}, 0.01, {{0.2, 1}, {0.7, 1.5}}};
  const fb::Equity same{stock.spot, stock.rate, stock.yield, 0.25, stock.dividends};
  std::atomic<long> calls = 0;
  const fb::LocalVol flat{stock, [&](double /*spot*/, double /*time*/) {
                            ++calls;
                            return 0.25;
                          }};
  const std::vector<fb::AnyOption> chain = chain_of(fb::Style::american, {0.1, 0.5, 1});
  const std::vector<fb::Price> prices = priced(chain, flat, 1e-3);
  const long shared_calls = calls.exchange(0);
  for (const fb::AnyOption& option : chain) (void)fb::price(option, flat, fb::Tolerance{1e-3});
  CHECK(3 * shared_calls < calls);

  const std::vector<fb::Greeks> greeks = priced<fb::Greeks>(chain, flat, 1e-3);
  for (std::size_t k = 0; k < chain.size(); ++k) {
    CAPTURE(k);
    const fb::Greeks exact = fb::greeks(chain[k], same, fb::Integral{}, fb::Tolerance{1e-6});
    CHECK_AGREE(prices[k], exact);
    CHECK_NEAR(greeks[k].delta, exact.delta, 1e-3);
    CHECK_NEAR(greeks[k].gamma, exact.gamma, 2e-4);
    CHECK_NEAR(greeks[k].theta, exact.theta, 0.03);
    CHECK_NEAR(greeks[k].vega, exact.vega, 0.05);
    CHECK_NEAR(greeks[k].rho, exact.rho, 0.05);
  }
}

TEST_CASE("rows whose models differ in any one number share nothing", "[sharing]") {
  const fb::AnyOption put{fb::Put{100}, fb::European{0.5}};
  std::vector<fb::Trade<fb::AnyOption, fb::Bates>> book{{put, jumping_index}};
  for (const auto field : {&fb::Heston::spot, &fb::Heston::rate, &fb::Heston::yield, &fb::Heston::v0,
                           &fb::Heston::kappa, &fb::Heston::theta, &fb::Heston::xi, &fb::Heston::rho}) {
    book.push_back({put, jumping_index});
    book.back().model.heston.*field *= 1.1;
  }
  for (const auto field : {&fb::Bates::intensity, &fb::Bates::jump_mean, &fb::Bates::jump_vol}) {
    book.push_back({put, jumping_index});
    book.back().model.*field *= 1.1;
  }
  std::vector<fb::Price> prices(book.size());
  fb::price_all(book, prices, {.tolerance = 1e-6});
  for (std::size_t k = 0; k < book.size(); ++k) {
    CAPTURE(k);
    CHECK_AGREE(prices[k], fb::price(put, book[k].model, fb::Tolerance{1e-7}));
  }
}

TEST_CASE("a row that is bad or out of reach spoils none of those that it would share with", "[sharing]") {
  const auto put = [](double strike) { return fb::AnyOption{fb::Put{strike}, fb::American{0.5}}; };
  const std::vector<fb::Trade<fb::AnyOption, fb::Heston>> book{
      {put(90), index}, {put(-1), index}, {put(95), index, 1e-12}, {put(100), index}, {put(2500), index}};
  std::vector<fb::Price> prices(book.size());
  fb::price_all(book, prices, {.tolerance = 2e-3, .max_work = 2e7});
  CHECK(prices[1].status == fb::Status::invalid);
  CHECK(prices[2].status == fb::Status::not_converged);
  for (const std::size_t k : {0U, 3U, 4U}) {
    CAPTURE(k, prices[k].reason);
    CHECK(prices[k].status == fb::Status::ok);
    CHECK_AGREE(prices[k], fb::price(book[k].contract, index, fb::Tolerance{1e-3}));
  }
}

TEST_CASE("a shared solve can be cancelled", "[sharing]") {
  const std::vector<fb::AnyOption> chain = chain_of(fb::Style::american, {0.5});
  std::vector<fb::Price> prices(chain.size());
  int calls = 0;
  const fb::GridNd<> grid{.progress = [&](double /*share*/) { return ++calls != 3; }};
  CHECK_THROWS_AS(fb::price_all(chain, index, prices, grid, {.threads = 1}), fb::Cancelled);
}

TEST_CASE("rows share no mesh that the caller did not ask for, or that a strong drift would defeat", "[sharing]") {
  const fb::Cev model{100, 0.05, 0, 0.2, 0.5};
  const std::vector<fb::AnyOption> chain = chain_of(fb::Style::european, {0.5});
  const fb::Grid<> uniform{.spacing = fb::Spacing::uniform};
  CHECK_NEAR(priced(chain, model, 1e-2, uniform)[4].value,
             fb::price(chain[4], model, uniform, fb::Tolerance{1e-2}).value, 1e-10);

  // With beta = 1 the model is Black-Scholes. The puts' whole value lies in a layer that is 1e-4 of the spot thick.
  const std::vector<fb::AnyOption> puts{{fb::Put{99.995}, fb::American{5}}, {fb::Put{100}, fb::American{5}}};
  const std::vector<fb::Price> prices = priced(puts, fb::Cev{100, 0.1, 0, 0.003, 1}, 3e-4);
  for (std::size_t k = 0; k < puts.size(); ++k)
    CHECK_AGREE(prices[k], fb::price(puts[k], fb::BlackScholes{100, 0.1, 0, 0.003}, fb::Tolerance{1e-6}));
}

}  // namespace sharing_test
