#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/detail/engine/block.hpp"
#include "freebound/detail/engine/vol_scan.hpp"
#include "freebound/detail/engine/vol_search.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Runs the searches of a block side by side, so that each round's prices share lanes.
template <class Problem>
class BlockInverter {
 public:
  /// price(pricer, rows, problem_at, demand, spent) prices a round by the caller's method.
  using Pricer = BlockPricer<decltype(Problem::contract), decltype(Problem::model)>;
  using ProblemAt = FunctionRef<Problem(std::size_t, std::optional<double>&)>;
  using PriceRound = FunctionRef<Span<Attempts>(Pricer&, std::size_t, ProblemAt, const Demand&, Span<const double>)>;

  void invert(FunctionRef<Problem(std::size_t, double&)> problem_at, Span<const std::size_t> rows,
              Span<ImpliedVol> results, PriceRound price, const Tolerance& tolerance) {
    open_.clear();
    for (const std::size_t row : rows) {
      try {
        double quote = unset;
        Problem problem = problem_at(row, quote);
        resolve_knock_in(problem);
        check(tolerance);
        const OptionTerms& contract = problem.contract;
        if (contract.style() == Style::perpetual)
          unsupported("quote is given, but a perpetual option has no implied volatility");
        const bool only_rises = contract.payoff.is_vanilla() && contract.is_plain();
        if (!only_rises || !std::same_as<decltype(problem.model), SpotModel<Lognormal>>) {
          results[row] = scanned(problem, quote, only_rises, price, tolerance);
          continue;
        }
        VolSearch search(problem.contract, problem.model, quote, tolerance.absolute);
        open_.push_back({row, std::move(problem), std::move(search)});
      } catch (...) {
        const Price failure = current_failure();
        results[row] = {.status = failure.status, .reason = failure.reason};
      }
    }
    while (!open_.empty()) {
      // The costly last prices wait until all are ready, to fill their packs.
      for (const Ask ask : {Ask::scout, Ask::vega, Ask::value}) {
        if (advance(price, ask, tolerance.max_work)) break;
      }
      std::erase_if(open_, [&](const Open& one) {
        if (one.search.is_over()) results[one.row] = one.search.result();
        return one.search.is_over();
      });
    }
  }

 private:
  using Ask = VolSearch::Ask;

  struct Open {
    std::size_t row;
    Problem problem;
    VolSearch search;
    double spent = 0;  ///< the work of all its rounds
  };

  FREEBOUND_COLD ImpliedVol scanned(Problem& problem, double quote, bool only_rises, PriceRound price,
                                    const Tolerance& tolerance) {
    double spent = 0;
    const auto price_at = [&](double vol, double price_tolerance, Wanted wanted) {
      problem.model.vol = vol;
      const auto problem_at = [&](std::size_t /*row*/, std::optional<double>& /*tolerance*/) { return problem; };
      // A point of the scan that is out of reach must leave work for the rest of the search.
      const double withheld = wanted == Wanted::value ? 15.0 / 16 * (tolerance.max_work - spent) : 0;
      spent += withheld;
      Attempts& attempts = price(pricer_, 1, problem_at, {wanted, price_tolerance, tolerance.max_work}, {&spent, 1})[0];
      spent = attempts.goal.spent - withheld;
      return attempts.result();
    };
    VolScan scan(price_at, quote, std::max(goal_for(problem, {}).scale, std::abs(quote)), tolerance.absolute);
    return scan.find(vols_to_scan(problem.contract, problem.model, quote), only_rises);
  }

  /// Serves the searches that want this kind of result. Returns whether there were any.
  bool advance(PriceRound price, Ask ask, double max_work) {
    const bool with_vega = ask != Ask::value;
    Array<Open*> asking;
    Array<double> spent;
    for (Open& one : open_) {
      if (one.search.ask() != ask) continue;
      one.problem.model.vol = one.search.vol();
      asking.push_back(&one);
      spent.push_back(one.spent);
    }
    if (asking.empty()) return false;
    const Demand demand{
        .wanted = with_vega ? Wanted::vega : Wanted::value, .max_work = max_work, .is_scouting = ask == Ask::scout};
    const auto problem_at = [&](std::size_t k, std::optional<double>& tolerance) {
      tolerance = asking[k]->search.price_tolerance();
      return asking[k]->problem;
    };
    const Span<Attempts> prices = price(pricer_, asking.size(), problem_at, demand, spent);
    for (std::size_t k = 0; k < asking.size(); ++k) {
      asking[k]->spent = prices[k].goal.spent;
      asking[k]->search.take(prices[k].outcome, with_vega ? std::optional(prices[k].outcome.vega) : std::nullopt);
    }
    return true;
  }

  Pricer pricer_;
  std::vector<Open> open_;
};

}  // namespace freebound::FREEBOUND_DETAIL
