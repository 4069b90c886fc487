#pragma once

// Finds the implied volatilities of a book of quotes. Each thread takes a block of rows at a time. European calls and
// puts under constant coefficients are inverted first, by ColumnPricer. Other plain calls and puts under Black-Scholes
// each get a VolSearch, and the searches advance together. For any other row, a VolScan searches a range of
// volatilities.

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

/// Runs the searches of a block of rows side by side, so that the prices of each round can be solved together in SIMD.
class BlockInverter {
 public:
  /// Inverts the given rows of the book, which are listed as offsets from `first`.
  void invert(const QuotedRows& book, std::size_t first, Span<const std::size_t> rows, const Candidates& methods,
              const Tolerance& tolerance) {
    const Span<ImpliedVol> results = book.results.subspan(first);
    open_.clear();
    for (const std::size_t row : rows) {
      try {
        double quote = unset;
        Owned<AnyProblem> problem = book.problem_at(first + row, quote);
        problem->resolve_knock_in();
        check(tolerance);
        const OptionTerms& contract = *problem->option;
        if (contract.style() == Style::perpetual)
          unsupported("quote is given, but a perpetual option has no implied volatility");
        const bool only_rises = contract.payoff.is_vanilla() && contract.is_plain();
        if (!only_rises || !has_any(problem->features, feature::black_scholes)) {
          results[row] = scanned(*problem, quote, only_rises, methods, tolerance);
          continue;
        }
        VolSearch search(contract, *problem->market, quote, tolerance.absolute);
        open_.push_back({row, std::move(problem), std::move(search)});
      } catch (...) {
        const Price failure = current_failure();
        results[row] = {.status = failure.status, .reason = failure.reason};
      }
    }
    while (!open_.empty()) {
      // Each round serves only the earliest kind of request that is pending. The costly final prices thus wait until
      // every search is ready for them, and fill the SIMD registers.
      for (const Ask ask : {Ask::scout, Ask::vega, Ask::value}) {
        if (advance(methods, ask, tolerance.max_work)) break;
      }
      std::erase_if(open_, [&](const Open& one) {
        if (one.search.is_over()) results[one.row] = one.search.result();
        return one.search.is_over();
      });
    }
  }

 private:
  using Ask = VolSearch::Ask;

  /// A search that has not yet finished.
  struct Open {
    std::size_t row;
    Owned<AnyProblem> problem;
    VolSearch search;
    double spent = 0;  ///< the work of all this search's prices so far
  };

  /// Inverts one row alone, by VolScan. `only_rises` says that the price is known to rise with the volatility.
  FREEBOUND_COLD ImpliedVol scanned(AnyProblem& problem, double quote, bool only_rises, const Candidates& methods,
                                    const Tolerance& tolerance) {
    double spent = 0;
    const auto price_at = [&](double vol, double price_tolerance, Wanted wanted) {
      problem.market->vol = vol;
      const auto problem_at = [&](std::size_t /*row*/, std::optional<double>& /*tolerance*/) -> AnyProblem& {
        return problem;
      };
      // A price in the scan may use only a sixteenth of the work that is left, so that one which cannot converge leaves
      // enough for the rest of the search.
      const double withheld = wanted == Wanted::value ? 15.0 / 16 * (tolerance.max_work - spent) : 0;
      spent += withheld;
      Attempts& attempts =
          pricer_.price(1, problem_at, methods, {wanted, price_tolerance, tolerance.max_work}, {&spent, 1})[0];
      spent = attempts.goal.spent - withheld;
      return attempts.result();
    };
    VolScan scan(price_at, quote, std::max(problem.goal({}).scale, std::abs(quote)), tolerance.absolute);
    const Interval range = has_any(problem.features, feature::signed_state)
                               ? vols_to_scan(*problem.option, NormalModel{*problem.market}, quote)
                               : vols_to_scan(*problem.option, SpotModel<Lognormal>{*problem.market}, quote);
    return scan.find(range, only_rises);
  }

  /// Prices all the searches that are asking for this kind of result, and gives each its price. Returns whether there
  /// were any.
  bool advance(const Candidates& methods, Ask ask, double max_work) {
    Array<Open*> asking;
    Array<double> spent;
    for (Open& one : open_) {
      if (one.search.ask() != ask) continue;
      one.problem->market->vol = one.search.vol();
      asking.push_back(&one);
      spent.push_back(one.spent);
    }
    if (asking.empty()) return false;
    const Demand demand{.wanted = ask == Ask::value ? Wanted::value : Wanted::vega,
                        .max_work = max_work,
                        .is_scouting = ask == Ask::scout};
    const auto problem_at = [&](std::size_t k, std::optional<double>& tolerance) -> AnyProblem& {
      tolerance = asking[k]->search.price_tolerance();
      return *asking[k]->problem;
    };
    const Span<Attempts> prices = pricer_.price(asking.size(), problem_at, methods, demand, spent);
    for (std::size_t k = 0; k < asking.size(); ++k) {
      asking[k]->spent = prices[k].goal.spent;
      asking[k]->search.take(prices[k].outcome);
    }
    return true;
  }

  BlockPricer pricer_;
  std::vector<Open> open_;
};

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION void invert_book(const QuotedRows& rows, const Candidates& methods, const Demand& demand) {
  const Blocks blocks{rows.results.size(), largest_block};
  std::vector<BlockInverter> inverters(blocks.workers(demand.threads));
  blocks.share_out(demand.threads, [&](std::size_t first, std::size_t count, std::size_t worker) {
    inverters[worker].invert(rows, first, ColumnPricer::solve(rows.columns, first, count, demand), methods,
                             {demand.tolerance.value_or(default_vol_tolerance), demand.max_work});
  });
}

}  // namespace freebound::FREEBOUND_DETAIL
