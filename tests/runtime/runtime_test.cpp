// Requests described at run time, and the table of methods behind them.

#include <freebound/runtime.hpp>
#include <map>
#include <string>
#include <vector>

#include "support/support.hpp"

namespace runtime_test {

fb::Record american_put() {
  return {{{"payoff", std::string("put")},
           {"exercise", std::string("american")},
           {"spot", 100.0},
           {"strike", 100.0},
           {"expiry", 1.0},
           {"rate", 0.05},
           {"yield", 0.02},
           {"vol", 0.2}}};
}

fb::Record with(fb::Record record, const std::string& name, fb::Record::Value value) {
  record.fields.insert_or_assign(name, std::move(value));
  return record;
}

/// An option under the model of that name, with ordinary parameters.
fb::Record under(const fb::ModelKind& kind, const std::string& exercise) {
  static const std::map<std::string_view, double> usual{
      {"v0", 0.04},       {"kappa", 2},       {"theta", 0.04},     {"xi", 0.3},        {"rho", -0.3},
      {"lambda", 0},      {"intensity", 0.5}, {"jump_mean", -0.1}, {"jump_vol", 0.1},  {"reversion", 0.1},
      {"rate_vol", 0.01}, {"rate_rho", 0},    {"beta", 0.5},       {"alpha", 2},       {"nu", 0.2},
      {"p_up", 0.3},      {"up_rate", 20},    {"down_rate", 10},   {"C", 1},           {"G", 10},
      {"M", 20},          {"Y", 0.5},         {"cost", 0.001},     {"interval", 0.02}, {"vol_min", 0.15},
      {"vol_max", 0.25},  {"sigma", 0.2}};
  fb::Record record{{{"payoff", std::string("put")},
                     {"exercise", exercise},
                     {"strike", 100.0},
                     {"expiry", 0.5},
                     {"model", std::string(kind.name)}}};
  for (const fb::Column column : kind.market) {
    if (column != fb::Column::dividends) record.fields.insert(*american_put().fields.find(to_string(column)));
  }
  for (const fb::Parameter& parameter : kind.parameters) {
    const auto known = usual.find(parameter.name);
    record.parameters[std::string(parameter.name)] = known != usual.end() ? known->second : 0.2;
  }
  record.surface = fb::VolSurface{{.spot = 100, .rate = 0.05}, {{1, 0.2, -1, 1, {0.25, 0.2, 0.18}}}};
  record.leverage = fb::Leverage{0.04, 1, 0.04, 0.3, -0.5, {{2, 0.2, -1, 1, {0.22, 0.2, 0.18}}}};
  return record;
}

TEST_CASE("a record gives the price of the typed call, and of the literature", "[runtime]") {
  // Longstaff and Schwartz's put with S = 36, K = 40, r = 6%, vol 20% and a year to run is 3.844 as a European.
  const fb::Record european{{{"payoff", std::string("put")},
                             {"spot", 36.0},
                             {"strike", 40.0},
                             {"expiry", 1.0},
                             {"rate", 0.06},
                             {"vol", 0.2}}};
  CHECK_NEAR(fb::answer(fb::read_request(european)).value, 3.844, 5e-4);

  const fb::Answer found = fb::answer(fb::read_request(american_put()), {.tolerance = 1e-6, .greeks = true});
  const fb::Greeks typed =
      fb::greeks(fb::Option{fb::Put{100.0}, fb::American{1.0}}, fb::BlackScholes{100, 0.05, 0.02, 0.2}, fb::Grid<>{});
  CHECK_AGREE(found, typed);
  CHECK_NEAR(found.vega, typed.vega, 1e-3 * typed.vega);
  CHECK(found.deltas.empty());
}

TEST_CASE("a mix of requests is answered in order, and a bad one spoils no other", "[runtime]") {
  const fb::AnyOption call{fb::Call{100.0}, fb::European{1.0}};
  const fb::BlackScholes market{100, 0.05, 0, 0.2};
  const double black_scholes = 10.450583572;  // This is the formula's value.
  const fb::Option<fb::Rainbow<2>, fb::AnyExercise> exchange{{.strike = 0, .weights = {{1, -1}}}, fb::European{1.0}};
  const std::vector<fb::Request> requests{
      {call, market},
      {call, fb::BlackScholes{.spot = 100, .rate = 0.05}, black_scholes},
      {call, fb::LocalVol{{100, 0.05}, [](double /*spot*/, double /*time*/) { return 0.2; }}},
      {exchange, fb::Assets<2>{.spot = {100, 100}, .vol = {0.2, 0.2}, .correlation = {0.5}}},
      {call, fb::BlackScholes{.spot = 100}},
      {call},
      {fb::Asian{.strike = 100, .expiry = 1}, fb::Assets<2>{}},
      {call, fb::Heston{}, 5.0},
      {exchange, fb::Assets<3>{}}};
  const std::vector<fb::Answer> answers = fb::answer_all(requests, {.tolerance = 1e-3, .greeks = true});
  REQUIRE(answers.size() == requests.size());
  CHECK_NEAR(answers[0].value, black_scholes, 1e-8);
  CHECK_NEAR(answers[1].implied_vol, 0.2, 1e-6);
  CHECK_NEAR(answers[1].delta, answers[0].delta, 1e-6);
  CHECK_NEAR(answers[2].value, black_scholes, 1e-3);
  // Margrabe's formula with a vol of 0.2 for the ratio: the deltas are N(0.1) and -N(-0.1), and the gamma is n(0.1)
  // / 20.
  REQUIRE(answers[3].deltas.size() == 2);
  REQUIRE(answers[3].gammas.size() == 4);
  CHECK_NEAR(answers[3].deltas[0], 0.539828, 2e-4);
  CHECK_NEAR(answers[3].deltas[1], -0.460172, 2e-4);
  CHECK_NEAR(answers[3].gammas[1], -0.0198476, 2e-5);
  CHECK(answers[4].reason.starts_with("vol is missing"));
  CHECK(answers[5].reason.starts_with("model is missing"));
  CHECK(answers[6].reason == "an Asian payoff under this model has no method");
  CHECK(answers[7].reason ==
        "quote is given, but a payoff on one spot under the model 'heston' has no implied volatility");
  CHECK(answers[8].status == fb::Status::unsupported);
  CHECK(answers[8].reason.starts_with("a payoff on two assets"));
  CHECK_REFUSED("method is 'simulation'", fb::answer_all(requests, {.method = "simulation"}));
}

TEST_CASE("a row that cannot be read has its fault as its answer", "[runtime]") {
  const std::vector<fb::Record> rows{with(american_put(), "sopt", 1.0), american_put(),
                                     with(american_put(), "extreme", 90.0)};
  const std::vector<fb::Answer> answers =
      fb::read_and_answer(rows.size(), [&](std::size_t k) { return fb::read_request(rows[k]); });
  REQUIRE(answers.size() == rows.size());
  CHECK(answers[0].status == fb::Status::invalid);
  CHECK(answers[0].reason.starts_with("the field 'sopt' is unknown"));
  CHECK(answers[1].value == fb::answer(fb::read_request(american_put())).value);
  CHECK(answers[2].status == fb::Status::unsupported);
  CHECK(std::isnan(answers[2].value));
}

TEST_CASE("a quote that cannot be met as closely as asked keeps its volatility", "[runtime]") {
  const fb::AnyOption put{fb::Put{100.0}, fb::American{1.0}};
  const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
  const double quote = fb::price(put, market, fb::Grid<>{}, fb::Tolerance{1e-6}).value;
  const fb::Answer answer = fb::answer({put, market, quote, 1e-14}, {.max_work = 1e7});
  CHECK(answer.status == fb::Status::not_converged);
  CHECK(answer.reason.starts_with("tolerance is 1e-14"));
  CHECK_NEAR(answer.implied_vol, 0.2, 2e-6);
}

TEST_CASE("a quote is never passed over, since it stands in for the vol", "[runtime]") {
  struct Lenient final : fb::Description {
    [[nodiscard]] bool has(fb::Column column) const override {
      using enum fb::Column;
      return column == payoff || column == spot || column == strike || column == expiry || column == quote;
    }
    std::string_view word(fb::Column /*column*/) override { return "asian_call"; }
    double number(fb::Column /*column*/) override { return 1; }
    std::vector<double> list(fb::Column /*column*/) override { return {1}; }
    fb::Curve curve(fb::Column /*column*/) override { return 1.0; }
    std::vector<fb::Dividend> dividends() override { return {}; }
    std::vector<std::pair<std::string, double>> parameters() override { return {}; }
    [[nodiscard]] std::string shown(fb::Column /*column*/) const override { return "given"; }
    bool passes_over(fb::Column /*column*/) override { return true; }
  } row;
  CHECK_REFUSED("unsupported: quote is given", fb::read_request(row));
}

TEST_CASE("a record's faults name their field", "[runtime]") {
  CHECK_REFUSED("the field 'sopt' is unknown", fb::read_request(with(american_put(), "sopt", 1.0)));
  CHECK_REFUSED("strike is 'high', but must be a number",
                fb::read_request(with(american_put(), "strike", std::string("high"))));
  CHECK_REFUSED("unsupported: extreme is 90, but that does not go with",
                fb::read_request(with(american_put(), "extreme", 90.0)));
  CHECK_REFUSED("fixing_times is", fb::read_request(with(american_put(), "fixing_times", std::vector{0.5})));
  CHECK_REFUSED("vol is 0.2, but must be empty", fb::read_request(with(american_put(), "quote", 6.0)));
  CHECK_REFUSED("exercise is 1, but must be a name", fb::read_request(with(american_put(), "exercise", 1.0)));
  CHECK_REFUSED("spot is given, but must be one number",
                fb::read_request(with(american_put(), "spot", fb::Curve{{1, 90}})));
  fb::Record cev = with(american_put(), "model", std::string("cev"));
  CHECK_REFUSED("must give beta", fb::read_request(cev));
  cev.parameters = {{"beta", 0.5}, {"kappa", 1}};
  CHECK_REFUSED("has no parameter 'kappa'", fb::read_request(cev));
}

TEST_CASE("every named method under every named model agrees with auto, or says that it does not apply", "[runtime]") {
  std::size_t priced = 0;
  for (const fb::ModelKind& kind : fb::model_kinds()) {
    for (const char* exercise : {"european", "american"}) {
      const fb::Request request = fb::read_request(under(kind, exercise));
      const fb::Answer best = fb::answer(request, {.tolerance = 0.05});
      CAPTURE(kind.name, exercise, best.reason);
      REQUIRE(best.status == fb::Status::ok);
      for (const std::string_view method : fb::method_names()) {
        const fb::Answer other =
            fb::answer(request, {.method = std::string(method), .tolerance = 0.05, .max_work = 3e7});
        CAPTURE(method, other.reason);
        CHECK((other.status == fb::Status::ok) == other.reason.empty());
        CHECK(other.status != fb::Status::invalid);
        if (other.status != fb::Status::ok) continue;
        CHECK_NEAR(other.value, best.value, 0.1);
        ++priced;
      }
    }
  }
  CHECK(priced > 8 * fb::model_kinds().size());
}

// These are as in the releases: a contract's own type stops a call only where no value of it could be priced.
using AmericanPut = fb::Option<fb::Put, fb::American>;
static_assert(fb::Priceable<fb::Option<fb::Forward, fb::Perpetual>, fb::BlackScholes, fb::Formula>);
static_assert(fb::Priceable<fb::Option<fb::Put, fb::Perpetual>, fb::Heston, fb::GridNd<>>);
static_assert(fb::Priceable<fb::Barrier<AmericanPut>, fb::Equity, fb::Integral>);
static_assert(fb::Priceable<fb::Option<fb::Put, fb::Bermudan>, fb::Equity, fb::Integral>);
static_assert(!fb::Priceable<fb::Option<fb::Put, fb::Bermudan>, fb::Equity, fb::FrontFixing>);
static_assert(!fb::Priceable<AmericanPut, fb::Merton, fb::FrontFixing>);
static_assert(!fb::Priceable<AmericanPut, fb::Leland, fb::Grid<>>);
static_assert(!fb::Priceable<AmericanPut, fb::HestonHullWhite, fb::GridNd<fb::Rannacher>>);

}  // namespace runtime_test
