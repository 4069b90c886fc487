#pragma once

// Answers requests: it sorts them into groups of one kind, and gives each group to the engine.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "freebound/detail/runtime/group.hpp"
#include "freebound/detail/runtime/named_methods.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail::runtime {

/// What an error calls a contract.
FREEBOUND_COLD inline std::string_view noun_for(const AnyContract& contract) {
  const auto noun = []<class Contract>(const Contract& /*contract*/) -> std::string_view {
    if (std::same_as<Contract, Barrier<AnyOption>>) return "a payoff with a barrier";
    if (std::same_as<Contract, Compound>) return "a compound payoff";
    if (Has<Canonical<Contract>, feature::asian>) return "an Asian payoff";
    if (Has<Canonical<Contract>, feature::lookback>) return "a lookback payoff";
    if (HasTerms<Contract, BasketTerms<2>>) return "a payoff on two assets";
    if (HasTerms<Contract, BasketTerms<3>>) return "a payoff on three assets";
    if (3 < asset_count<Contract>) return "a payoff on many assets";
    if (std::same_as<Contract, ForwardStart>) return "a forward start";
    return "a payoff on one spot";
  };
  return std::visit(noun, contract);
}

/// Refuses a request with a sentence about its contract and model, between `start` and `end`.
FREEBOUND_COLD inline void refuse_pair(const Request& request, std::string_view start, std::string_view end,
                                       Answer& answer) {
  const std::string_view model = held_in(request.model)->name;
  answer.status = Status::unsupported;
  answer.reason = joined({start, noun_for(request.contract),
                          model.empty() ? " under this model" : joined({" under the model '", model, "'"}), end});
}

/// The kind of a request; or null, once its answer says why it has none.
inline const Pairing* pairing_of(const Request& request, Answer& answer) {
  const HeldModel* const model = held_in(request.model);
  if (model == nullptr) {
    static_cast<Price&>(answer) = {.status = Status::invalid, .reason = "model is missing, but must be given"};
    return nullptr;
  }
  if (request.quote && !(model->has_implied_vol && takes_quotes(request.contract))) {
    refuse_pair(request, "quote is given, but ", " has no implied volatility", answer);
    return nullptr;
  }
  const Pairing* const pairing = model->pairing_with(request.contract);
  if (pairing == nullptr) refuse_pair(request, {}, " has no method", answer);
  return pairing;
}

/// Fills the answers, but for those that already hold the reason why their request could not be read.
inline void answer_rest(std::span<const Request> requests, std::span<Answer> answers, const AnswerSettings& settings) {
  const AnyMethod& method = method_named(settings.method);
  check(Batch{.threads = settings.threads}, 0, 0);
  std::vector<Group> groups;
  for (std::size_t k = 0; k < requests.size(); ++k) {
    const Pairing* const pairing = answers[k].status == Status::ok ? pairing_of(requests[k], answers[k]) : nullptr;
    if (pairing == nullptr) continue;
    const bool is_quoted = requests[k].quote.has_value();
    const auto found = std::find_if(groups.begin(), groups.end(), [&](const Group& group) {
      return group.pairing == pairing && group.is_quoted == is_quoted;
    });
    (found != groups.end() ? *found : groups.emplace_back(pairing, is_quoted))
        .rows.push_back({&requests[k], &answers[k]});
  }
  for (Group& group : groups) {
    if (const std::optional<Candidates> methods = group.pairing->candidates(method)) {
      group.answer(*methods, settings);
    } else {
      const std::string complaint = joined({" does not go with the method '", settings.method, "'"});
      for (const Group::Row& row : group.rows) refuse_pair(*row.request, {}, complaint, *row.answer);
    }
  }
}

}  // namespace detail::runtime

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION std::vector<std::string_view> method_names() {
  std::vector<std::string_view> names;
  for (const detail::runtime::NamedMethod& known : detail::runtime::named_methods()) names.push_back(known.name);
  return names;
}

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION std::vector<Answer> answer_all(std::span<const Request> requests, const AnswerSettings& settings) {
  std::vector<Answer> answers(requests.size());
  detail::runtime::answer_rest(requests, answers, settings);
  return answers;
}

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION std::vector<Answer> read_and_answer(std::size_t rows,
                                                         const std::function<Request(std::size_t)>& read,
                                                         const AnswerSettings& settings) {
  std::vector<Request> requests(rows);
  std::vector<Answer> answers(rows);
  for (std::size_t k = 0; k < rows; ++k) {
    try {
      requests[k] = read(k);
    } catch (const InvalidInput& error) {
      static_cast<Price&>(answers[k]) = {.status = error.status(), .reason = error.what()};
    }
  }
  detail::runtime::answer_rest(requests, answers, settings);
  return answers;
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
