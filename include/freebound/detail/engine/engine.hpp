#pragma once

// What detail/calls/engine_entry.hpp declares. The plans come from one_asset_plans.hpp and all_plans.hpp.

#include <concepts>
#include <cstddef>
#include <memory>
#include <new>
#include <optional>
#include <string>
#include <utility>

#include "freebound/detail/engine/block_inverter.hpp"
#include "freebound/detail/engine/column_pricer.hpp"
#include "freebound/detail/engine/whole_solution.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Terms, class Model, class Method>
FREEBOUND_NOINLINE Outcome Engine<Terms, Model, Method>::price(Problem<Terms, Model>&& problem, const Method& method,
                                                               const Demand& demand) {
  resolve_knock_in(problem);
  Attempts attempts(goal_for(problem, demand));
  try_methods(problem, method, demand.threads, attempts);
  return attempts.result();
}

template <class Terms, class Model, class Method>
void Engine<Terms, Model, Method>::price_all(const Rows<Problem<Terms, Model>>& rows, const Method& method,
                                             const Demand& demand) {
  if constexpr (SharesLanes<Terms, Model, Method> || (std::same_as<Method, Formula> && IsPlainPair<Terms, Model>)) {
    const Blocks blocks = Blocks::of_quick_rows(rows.count);
    const auto pricers = std::make_unique<BlockPricer<Terms, Model>[]>(blocks.workers(demand.threads));
    blocks.share_out(demand.threads, [&](std::size_t first, std::size_t count, std::size_t worker) {
      const Array<std::size_t> left = ColumnPricer::solve(rows.columns, first, count, demand);
      const auto problem_at = [&](std::size_t k, std::optional<double>& tolerance) {
        return rows.problem_at(first + left[k], tolerance);
      };
      const Span<Attempts> block = pricers[worker].price(left.size(), problem_at, method, demand);
      for (std::size_t k = 0; k < left.size(); ++k) rows.take(first + left[k], std::move(block[k].outcome));
    });
  } else {
    const bool is_quick = std::same_as<Method, Formula> && HasLaw<Model, Lognormal>;
    price_one_by_one(
        is_quick ? Blocks::of_quick_rows(rows.count) : Blocks{rows.count, 1}, demand,
        [&](std::size_t row, Demand& own) { return price(rows.problem_at(row, own.tolerance), method, own); },
        rows.take);
  }
}

template <class Terms, class Model, class Method>
Solved SolutionEngine<Terms, Model, Method>::solve(Problem<Terms, Model>&& problem, const Method& method,
                                                   const std::shared_ptr<const void>& owner, const Demand& demand,
                                                   Keep keep) {
  try {
    return whole_solution(problem, method, owner, demand, keep);
  } catch (const std::bad_alloc&) {
    give_up(std::string(out_of_memory));
  }
}

template <class Model, class Method>
void Inverter<Model, Method>::invert(FunctionRef<Problem<OptionTerms, Model>(std::size_t, double&)> problem_at,
                                     const ColumnAccess* columns, Span<ImpliedVol> results, const Method& method,
                                     const Demand& demand) {
  using Worker = BlockInverter<Problem<OptionTerms, Model>>;
  const Blocks blocks{results.size(), largest_block};
  const auto inverters = std::make_unique<Worker[]>(blocks.workers(demand.threads));
  const auto price = [&](typename Worker::Pricer& pricer, std::size_t rows, typename Worker::ProblemAt at,
                         const Demand& round,
                         Span<const double> spent) { return pricer.price(rows, at, method, round, spent); };
  blocks.share_out(demand.threads, [&](std::size_t first, std::size_t count, std::size_t worker) {
    inverters[worker].invert([&](std::size_t k, double& quote) { return problem_at(first + k, quote); },
                             ColumnPricer::solve(columns, first, count, demand), results.subspan(first, count), price,
                             {demand.tolerance.value_or(default_vol_tolerance), demand.max_work});
  });
}

}  // namespace freebound::FREEBOUND_DETAIL
