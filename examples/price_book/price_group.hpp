#pragma once

// From a group of rows to calls of the library.

#include <freebound/freebound.hpp>
#include <string>
#include <variant>
#include <vector>

#include "methods.hpp"

namespace book {

inline fb::Batch batch_of(const Settings& settings) {
  fb::Batch batch{.tolerance = settings.tolerance, .threads = settings.threads};
  batch.max_work = settings.max_work.value_or(batch.max_work);
  return batch;
}

template <class Result>
void copy_result(Result&& result, Answer& answer) {
  if constexpr (requires { result.delta[0]; }) {
    answer.deltas.assign(result.delta.begin(), result.delta.end());
    for (const auto& row : result.gamma) answer.gammas.insert(answer.gammas.end(), row.begin(), row.end());
    answer.theta = result.theta;
    answer.vega = result.vega;
    answer.rho = result.rho;
    static_cast<fb::Price&>(answer) = std::forward<Result>(result);
  } else {
    static_cast<std::remove_cvref_t<Result>&>(answer) = std::forward<Result>(result);
  }
}

template <class Contract, class Model>
std::vector<fb::Trade<Contract, Model>> take_trades(Group& group) {
  std::vector<fb::Trade<Contract, Model>> trades;
  trades.reserve(group.requests.size());
  for (Request& request : group.requests) {
    trades.push_back({std::get<Contract>(std::move(request.contract)), std::get<Model>(std::move(request.model)),
                      request.tolerance});
  }
  return trades;
}

template <class Result, class Trades, class Method>
void price_as(const Trades& trades, Group& group, const Method& method, const Settings& settings) {
  std::vector<Result> results(trades.size());
  fb::price_all(trades, results, method, batch_of(settings));
  for (std::size_t k = 0; k < results.size(); ++k) copy_result(std::move(results[k]), *group.answers[k]);
}

/// Finds the volatilities, and leaves in the group the rows that then need pricing at them.
template <class Method>
void invert(Group& group, const Method& method, const Settings& settings) {
  std::vector<fb::Quoted<fb::AnyOption, fb::Equity>> quotes;
  for (const Request& request : group.requests) {
    quotes.push_back({std::get<fb::AnyOption>(request.contract), std::get<fb::Equity>(request.model),
                      request.quote.value_or(std::nan(""))});
  }
  std::vector<fb::ImpliedVol> vols(quotes.size());
  fb::Batch batch = batch_of(settings);
  batch.tolerance.reset();  // that one is a price's
  fb::implied_vol_all(quotes, vols, method, batch);
  Group remaining;
  for (std::size_t k = 0; k < vols.size(); ++k) {
    Answer& answer = *group.answers[k];
    static_cast<fb::Price&>(answer) = {.status = vols[k].status, .reason = vols[k].reason};
    answer.implied_vol = vols[k].vol;
    answer.implied_vol_error = vols[k].error;
    if (answer.status != fb::Status::ok) continue;
    answer.value = quotes[k].quote;
    answer.error = vols[k].error * vols[k].vega;
    Request& request = group.requests[k];
    if (!settings.greeks && answer.error <= request.tolerance.value_or(settings.tolerance.value_or(HUGE_VAL))) continue;
    std::get<fb::Equity>(request.model).vol = vols[k].vol;
    remaining.requests.push_back(std::move(request));
    remaining.answers.push_back(&answer);
  }
  group = std::move(remaining);
}

inline void refuse_group(Group& group, const Settings& settings) {
  for (std::size_t k = 0; k < group.answers.size(); ++k) {
    const Request& request = group.requests[k];
    const bool has_barrier = std::holds_alternative<fb::Barrier<fb::AnyOption>>(request.contract);
    group.answers[k]->status = fb::Status::unsupported;
    group.answers[k]->reason = "payoff " + shown(request.payoff_name) + (has_barrier ? " with a barrier" : "") +
                               " under the model " +
                               shown(request.model_name.empty() ? "black_scholes" : request.model_name) +
                               " does not go with the method " + shown(settings.method);
  }
}

/// Prices a group by the first of the methods that is made for its contract and model.
template <class Contract, class Model, class Method, class... Others>
void price_by_first(Group& group, const Settings& settings, const Method& method, const Others&... others) {
  if constexpr (fb::Priceable<Contract, Model, Method>) {
    if constexpr (std::same_as<Contract, fb::AnyOption> && std::same_as<Model, fb::Equity>) {
      if (group.requests.front().quote) invert(group, method, settings);
    }
    const std::vector trades = take_trades<Contract, Model>(group);
    if (settings.greeks)
      price_as<fb::GreeksFor<Model>>(trades, group, method, settings);
    else
      price_as<fb::Price>(trades, group, method, settings);
  } else if constexpr (sizeof...(Others) > 0) {
    price_by_first<Contract, Model>(group, settings, others...);
  } else {
    refuse_group(group, settings);
  }
}

template <class... Methods>
void price_group(Group& group, const Settings& settings, const Methods&... candidates) {
  const auto price = [&]<class Contract, class Model>(const Contract& /*contract*/, const Model& /*model*/) {
    price_by_first<Contract, Model>(group, settings, candidates...);
  };
  std::visit(price, group.requests.front().contract, group.requests.front().model);
}

}  // namespace book
