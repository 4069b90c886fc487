#pragma once

// Says which rows of a book are alike enough to share their work.

#include "freebound/detail/problem/problem_features.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Terms, class Model>
inline constexpr Sharing sharing_of = Sharing::none;
template <class Law>
inline constexpr Sharing sharing_of<OptionTerms, SpotModel<Law>> = sharing_under<Law>;

inline void list_numbers(const SpotMarket& market, Array<double>& numbers) {
  numbers.push_back(market.spot);
  numbers.push_back(market.is_future ? 1 : 0);
  for (const Curve* curve : {&market.rate, &market.yield, &market.vol}) {
    numbers.push_back(static_cast<double>(curve->steps().size()));
    numbers.push_back((*curve)(0));
    for (const auto& [until, value] : curve->steps()) numbers.append({until, value});
  }
  numbers.push_back(static_cast<double>(market.dividends.size()));
  for (const Dividend& dividend : market.dividends) numbers.append({dividend.time, dividend.cash, dividend.share});
}

/// Writes a list of numbers that two problems have in common exactly if they can share their work. The list is empty if
/// this one cannot. A caller's function cannot be compared with another, so a model that holds one takes part only if
/// `is_common` says that all the rows have the same model.
template <class Terms, class Model>
void list_likeness([[maybe_unused]] const Problem<Terms, Model>& problem, [[maybe_unused]] bool is_common,
                   Array<double>& numbers) {
  numbers.clear();
  if constexpr (sharing_of<Terms, Model> != Sharing::none) {
    const auto& [contract, model] = problem;
    const Features features = features_in(problem);
    const bool is_listed = has_any(features, feature::european | feature::american);
    if (!contract.payoff.is_vanilla() || !contract.is_plain() || !is_listed) return;
    // A strike far beyond these would only stretch the mesh of all the rest.
    constexpr double widest_moneyness = 20;
    const double strike = contract.payoff.pieces().front().strike;
    if (!(strike < widest_moneyness * model.spot && model.spot < widest_moneyness * strike)) return;
    if constexpr (sharing_of<Terms, Model> == Sharing::one_solve) {
      if (has_any(features, feature::cash_dividends | feature::total_dividend)) return;
      numbers.append(
          {contract.expiry(), contract.payoff.vanilla_side(), has_any(features, feature::american) ? 1.0 : 0});
    }
    numbers.push_back(model.spot);
    if (is_common) return;
    list_numbers(model, numbers);
    if (!model.law.list_numbers(numbers)) numbers.clear();
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
