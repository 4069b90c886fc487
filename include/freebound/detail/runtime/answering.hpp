#pragma once

// Answers requests: it sorts them into groups of one kind, and gives each group to the engine.

#include <algorithm>
#include <array>
#include <cstddef>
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

/// Says that a request has no method, or not the one that was named.
FREEBOUND_COLD inline void refuse_pair(const Request& request, std::string_view method, Answer& answer) {
  constexpr std::array<std::string_view, std::variant_size_v<AnyContract>> payoffs{
      "a payoff on one spot", "a payoff with a barrier", "a compound payoff",
      "an Asian payoff",      "an Asian payoff",         "a lookback payoff",
      "a lookback payoff",    "a payoff on two assets",  "a payoff on three assets"};
  const std::string_view model = held_in(request.model)->name;
  answer.status = Status::unsupported;
  answer.reason = joined({payoffs.at(request.contract.index()),
                          model.empty() ? " under this model" : joined({" under the model '", model, "'"}),
                          method.empty() ? " has no method" : joined({" does not go with the method '", method, "'"})});
}

/// The kind of a request; or null, once its answer says why it has none.
inline const Pairing* pairing_of(const Request& request, Answer& answer) {
  const HeldModel* const model = held_in(request.model);
  if (model == nullptr) {
    static_cast<Price&>(answer) = {.status = Status::invalid, .reason = "model is missing, but must be given"};
    return nullptr;
  }
  if (request.quote && !(model->has_implied_vol && takes_quotes(request.contract))) {
    answer.status = Status::unsupported;
    answer.reason =
        "quote is given, but only an option or barrier under BlackScholes, Equity, Black, Escrowed or Bachelier has an "
        "implied volatility";
    return nullptr;
  }
  const Pairing* const pairing = model->pairing_with(request.contract);
  if (pairing == nullptr) refuse_pair(request, {}, answer);
  return pairing;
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
  using detail::runtime::Group;
  const detail::AnyMethod& method = detail::runtime::method_named(settings.method);
  detail::check(Batch{.threads = settings.threads}, 0, 0);
  std::vector<Answer> answers(requests.size());
  std::vector<Group> groups;
  for (std::size_t k = 0; k < requests.size(); ++k) {
    const detail::Pairing* const pairing = detail::runtime::pairing_of(requests[k], answers[k]);
    if (pairing == nullptr) continue;
    const bool is_quoted = requests[k].quote.has_value();
    const auto found = std::find_if(groups.begin(), groups.end(), [&](const Group& group) {
      return group.pairing == pairing && group.is_quoted == is_quoted;
    });
    (found != groups.end() ? *found : groups.emplace_back(pairing, is_quoted))
        .rows.push_back({&requests[k], &answers[k]});
  }
  for (Group& group : groups) {
    if (const std::optional<detail::Candidates> methods = group.pairing->candidates(method)) {
      group.answer(*methods, settings);
    } else {
      for (const Group::Row& row : group.rows) detail::runtime::refuse_pair(*row.request, settings.method, *row.answer);
    }
  }
  return answers;
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
