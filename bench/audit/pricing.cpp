#include "pricing.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace audit {
namespace {

namespace fb = freebound;

fb::Curve curve_of(const Curve& curve) {
  if (curve.steps.size() == 1) return curve.at(0);
  std::vector<fb::Curve::Step> steps;
  steps.reserve(curve.steps.size());
  for (const auto& [until, value] : curve.steps) steps.push_back({until, value});
  return fb::Curve(std::move(steps));
}

/// The row's fields that are filled, by the names of a book's columns.
class RecordMaker {
 public:
  fb::Record record;

  explicit RecordMaker(const Row& row) {
    add_contract(row);
    add_market(row);
    record.fields["model"] = row.model;
    if (std::isnan(row.quote)) record.parameters = {row.parameters.begin(), row.parameters.end()};
    add("quote", row.quote);
    add("tolerance", row.tolerance);
  }

 private:
  void add(const char* name, double number, bool is_given = true) {
    if (is_given && !std::isnan(number)) record.fields[name] = number;
  }

  void add(const char* name, const std::vector<double>& list) {
    if (!list.empty()) record.fields[name] = list;
  }

  void add(const char* name, const std::vector<Asset>& assets, double Asset::*field) {
    std::vector<double> list(assets.size());
    std::transform(assets.begin(), assets.end(), list.begin(), [=](const Asset& asset) { return asset.*field; });
    add(name, list);
  }

  void add_contract(const Row& row) {
    record.fields = {{"payoff", row.payoff}, {"exercise", row.exercise}};
    add("strike", row.strike, !row.is("floating"));
    if (row.is("butterfly")) add("strike", {row.strike - row.wing, row.strike, row.strike + row.wing});
    add("expiry", row.expiry, row.exercise != "perpetual");
    add("exercise_times", row.exercise_times);
    add("lower_barrier", row.lower_barrier);
    add("upper_barrier", row.upper_barrier);
    if (row.knocks_in) record.fields["knock"] = std::string("in");
    add("rebate", row.rebate, row.rebate != 0);
    add("fixings", row.fixings, row.fixings != 0);
    add("fixing_times", row.fixing_times);
    if (row.window_from >= 0) add("barrier_window", std::vector{row.window_from, row.window_until});
    add("extreme", row.extreme);
    add("past_weight", row.past_weight, row.past_weight != 0);
    add("past_mean", row.past_mean);
    add("inner_strike", row.inner_strike);
    add("inner_expiry", row.inner_expiry);
    if (row.is("basket")) add("weights", row.assets, &Asset::weight);
  }

  void add_market(const Row& row) {
    add("spot", row.spot);
    if (row.is_on_a_surface()) return;
    record.fields["rate"] = curve_of(row.rate);
    if (!row.is_on_a_future()) record.fields["yield"] = curve_of(row.yield);
    if (row.has_vol()) record.fields["vol"] = curve_of(row.vol);
    std::vector<fb::Dividend> dividends;
    dividends.reserve(row.dividends.size());
    for (const auto& [time, cash, share] : row.dividends) dividends.push_back({time, share > 0 ? 0 : cash, share});
    if (!dividends.empty()) record.fields["dividends"] = dividends;
    add("spot", row.assets, &Asset::spot);
    add("yield", row.assets, &Asset::yield);
    add("vol", row.assets, &Asset::vol);
    add("correlation", row.correlations);
  }
};

fb::Request request_for(Row row, const fb::SavedSurface* surface) {
  // No name in a book stands for a function, so a row under one of the audit's own local volatilities gets its model
  // here.
  std::optional<fb::AnyModel> own_model;
  if (row.parameters.contains("power")) {
    own_model = fb::LocalVol{{row.spot, row.rate.at(0), row.yield.at(0)},
                             [row](double spot, double time) { return row.local_vol(spot, time); }};
    row.model = "black_scholes";
    row.parameters.clear();
  }
  RecordMaker maker(row);
  if (row.is_on_a_surface() && surface != nullptr) maker.record.surface = surface->surface;
  if (row.model == "slv" && surface != nullptr) maker.record.leverage = surface->leverage;
  fb::Request request = fb::read_request(maker.record);
  request.model = own_model.value_or(request.model);
  return request;
}

}  // namespace

std::vector<fb::Answer> priced(std::span<const Row> rows, const fb::AnswerSettings& settings,
                               const fb::SavedSurface* surface) {
  const auto read = [&](std::size_t k) { return request_for(rows[k], surface); };
  return fb::read_and_answer(rows.size(), read, settings);
}

fb::AnyContract contract_of(Row row) { return request_for(std::move(row), nullptr).contract; }

GreekValues greeks_of(const freebound::Answer& answer) {
  if (!answer.deltas.empty()) return {answer.deltas[0], answer.gammas[0], answer.theta, answer.vega, answer.rho};
  return {answer.delta, answer.gamma, answer.theta, answer.vega, answer.rho};
}

GreekValues allowed_errors(const GreekValues& greeks, double state, double tolerance) {
  const GreekValues moves{state / 10, state * state / 100, 0.1, 0.1, 0.1};
  GreekValues allowed{};
  for (std::size_t g = 0; g < allowed.size(); ++g)
    allowed.at(g) = 1e-3 * std::abs(greeks.at(g)) + 2 * tolerance / moves.at(g);
  return allowed;
}

}  // namespace audit
