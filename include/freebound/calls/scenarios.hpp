#pragma once

// The call `price_scenarios`, which values a book under many shocks. Users include <freebound/risk.hpp>.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "freebound/calls/aged.hpp"
#include "freebound/calls/risk.hpp"
#include "freebound/calls/shocked.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail {

/// A book whose types are hidden, for interpolate_scenarios.
struct ScenarioRows {
  std::size_t count;
  /// Makes a row's problem under a shock, and sets the tolerance if the row has its own. It may throw.
  FunctionRef<Owned<AnyProblem>(std::size_t row, const Shock& shock, std::optional<double>& tolerance)> problem_at;
};

/// Writes the prices that can be interpolated within the tolerance, and returns the places of the others, in order.
/// detail/risk/scenarios/scenario_group.hpp defines this.
std::vector<std::size_t> interpolate_scenarios(const ScenarioRows& rows, std::span<const Shock> shocks,
                                               const Candidates& methods, const Demand& demand,
                                               std::span<Price> prices);

template <class Model>
double spot_of(Model model) {
  const ModelField first = fields_of(Checked{}, model).front();
  return first.numbers.empty() ? unset : first.numbers.front();
}

/// Whether a shock has left a model's volatility at 0, where the value is no smooth function of the shift.
inline bool stops_at_zero(const ModelFields& shocked, const Shock& shock) {
  bool is_found = false;
  const auto look = [&](double vol) {
    is_found |= vol == 0;
    return vol;
  };
  return shock.vol_shift < 0 && change_vols(shocked, look) && is_found;
}

/// Returns a contract after a shock's time has passed. No shock undoes a lookback's extreme, or the hit of a barrier.
template <class Contract, class Model>
Contract contract_after(const Contract& contract, const Model& model, const Shock& shock) {
  if constexpr (OneOf<Contract, Asian, FloatingAsian, Lookback, FloatingLookback> || requires { contract.terms; })
    return aged(contract, shock.elapsed, spot_of(model));
  else
    return shock.elapsed == 0 ? contract : aged(contract, shock.elapsed);
}

/// Prices the rows that make(k) returns for each k below `count`, and hands each result to take(k, price).
template <std::invocable<std::size_t> Make, std::invocable<std::size_t, Price> Take>
void price_each(std::size_t count, const Make& make, const Take& take, const Batch& batch) {
  constexpr std::size_t most_at_once = 1 << 14;
  std::vector<std::invoke_result_t<Make, std::size_t>> rows;
  std::vector<std::size_t> places;
  for (std::size_t k = 0; k < count;) {
    rows.clear();
    places.clear();
    for (; k < count && rows.size() < most_at_once; ++k) {
      try {
        rows.push_back(make(k));
        places.push_back(k);
      } catch (...) {
        take(k, current_failure());
      }
    }
    std::vector<Price> found(rows.size());
    price_rows<Price>(
        [&](std::size_t i) -> const auto& { return rows[i]; }, rows.size(), found, Auto{}, batch);
    for (std::size_t i = 0; i < rows.size(); ++i) take(places[i], std::move(found[i]));
  }
}

template <class RowAt>
std::vector<Departure> scenarios_of_models(const RowAt& row_at, std::size_t rows, std::span<const Shock> shocks,
                                           std::span<Price> prices, const Batch& batch) {
  using Contract = typename BookOf<Price, RowAt>::Contract;
  using Model = typename BookOf<Price, RowAt>::Model;
  const auto trade_under = [&](std::size_t row, const Shock& shock, Departure& departure) {
    const auto& given = row_at(row);
    const auto& trade = as_trade(given);
    Trade<Contract, Model> moved{contract_after(trade.contract, trade.model, shock), trade.model, trade.tolerance};
    add_to(departure, shock_model(moved.model, shock));
    return moved;
  };
  const auto problem_at = [&](std::size_t row, const Shock& shock, std::optional<double>& tolerance) {
    // Only a model of one state is interpolated, and another's shock may be dear.
    if constexpr (dimensions<Canonical<Model>> != 1) return Owned<AnyProblem>();
    Departure departure;
    Trade<Contract, Model> trade = trade_under(row, shock, departure);
    if (trade.tolerance) tolerance = trade.tolerance;
    return stops_at_zero(fields_of(Checked{}, trade.model), shock) ? Owned<AnyProblem>()
                                                                   : any_problem(trade.contract, trade.model);
  };
  const std::vector<std::size_t> left =
      interpolate_scenarios({rows, problem_at}, shocks, candidates_for<Contract, Model, false>(Auto{}),
                            {Wanted::value, batch.tolerance, batch.max_work, batch.threads}, prices);
  std::vector<Departure> departures(shocks.size());
  const auto make = [&](std::size_t k) {
    const std::size_t shock = left[k] % shocks.size();
    return trade_under(left[k] / shocks.size(), shocks[shock], departures[shock]);
  };
  price_each(
      left.size(), make, [&](std::size_t k, Price&& price) { prices[left[k]] = std::move(price); }, batch);
  return departures;
}

/// Returns numbers that are the same for two surfaces only if those are.
inline std::vector<double> identity_of(VolSurface surface) {
  std::vector<double> numbers;
  for (const ModelNumber& number : numbers_of(fields_of(Checked{}, surface)))
    numbers.insert(numbers.end(), {number.value, number.span.high, static_cast<double>(number.field)});
  for (const VolSlice& slice : surface.slices)
    numbers.insert(numbers.end(), {slice.until, slice.width, slice.lowest, slice.highest});
  return numbers;
}

/// Returns the rows of each distinct surface.
template <class RowAt>
std::vector<std::vector<std::size_t>> rows_by_surface(const RowAt& row_at, std::size_t rows) {
  std::vector<std::vector<double>> identities;
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t row = 0; row < rows; ++row) {
    std::vector<double> identity;
    if constexpr (!is_in_chain<typename BookOf<Price, RowAt>::Row>) identity = identity_of(row_at(row).model);
    const auto group =
        static_cast<std::size_t>(std::find(identities.begin(), identities.end(), identity) - identities.begin());
    if (group == groups.size()) {
      identities.push_back(std::move(identity));
      groups.emplace_back();
    }
    groups[group].push_back(row);
  }
  return groups;
}

/// A refit is too rough a function of its shock to interpolate, so each is made once, and its rows share their work.
template <class RowAt>
std::vector<Departure> scenarios_of_surfaces(const RowAt& row_at, std::size_t rows, std::span<const Shock> shocks,
                                             std::span<Price> prices, const Batch& batch) {
  using Contract = typename BookOf<Price, RowAt>::Contract;
  std::vector<Departure> departures(shocks.size());
  const std::size_t threads = std::min(thread_count(batch.threads), shocks.size());
  const Batch inner{batch.tolerance, threads > 1 ? 1 : batch.threads, batch.max_work};
  for (const std::vector<std::size_t>& group : rows_by_surface(row_at, rows)) {
    const VolSurface surface = row_at(group.front()).model;
    parallel_for(shocks.size(), threads, [&](std::size_t s, std::size_t /*worker*/) {
      const auto take = [&](std::size_t k, Price&& price) { prices[group[k] * shocks.size() + s] = std::move(price); };
      try {
        const Shocked<VolSurface> moved = shock_surface(surface, shocks[s]);
        if (moved.departure.vol > departures[s].vol) departures[s] = moved.departure;
        const auto make = [&](std::size_t k) {
          const auto& row = row_at(group[k]);
          return InChain<Contract, VolSurface>{contract_after(row.contract, surface, shocks[s]), moved, row.tolerance};
        };
        price_each(group.size(), make, take, inner);
      } catch (...) {
        for (std::size_t k = 0; k < group.size(); ++k) take(k, current_failure());
      }
    });
  }
  return departures;
}

template <class RowAt>
std::vector<Departure> scenarios_of(const RowAt& row_at, std::size_t rows, std::span<const Shock> shocks,
                                    std::span<Price> prices, const Batch& batch) {
  using Model = typename BookOf<Price, RowAt>::Model;
  check(batch, prices.size(), prices.size());
  if (prices.size() != rows * shocks.size())
    refuse("the number of prices", static_cast<double>(prices.size()), "that of the rows times that of the shocks");
  for (const Shock& shock : shocks) check(shock);
  if constexpr (!makes_sense<typename BookOf<Price, RowAt>::Contract, Model, Auto>())
    return {};
  else if constexpr (std::derived_from<Model, VolSurface>)
    return scenarios_of_surfaces(row_at, rows, shocks, prices, batch);
  else
    return scenarios_of_models(row_at, rows, shocks, prices, batch);
}

}  // namespace detail

/// Prices every row of a book under every shock, each to the tolerance. `prices[row * shocks.size() + shock]` receives
/// the price of the `aged` contract under the `shocked` model. Returns, for each shock, the largest departure from it.
///
/// Among shocks that differ only in the spot and the volatility, a few solves serve for all: one solve gives the value
/// at every spot, and the value is smooth in the volatility. Each interpolated price has its error checked, and is
/// solved directly if that fails. Surfaces, formulas and models of several states are always priced directly.
///
/// A price that fails does not throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if a shock is out of range, or the number of prices or of threads is wrong.
template <detail::Book Rows>
std::vector<Departure> price_scenarios(const Rows& book, std::span<const Shock> shocks, std::span<Price> prices,
                                       const Batch& batch = {}) {
  return detail::scenarios_of(detail::rows_of(book), std::ranges::size(book), shocks, prices, batch);
}

/// Does the same for a chain, which is any sized random-access range of contracts that share one model.
///
/// @throws InvalidInput if a shock is out of range, or the number of prices or of threads is wrong.
template <detail::Chain Contracts, detail::HasCanonicalForm Model>
std::vector<Departure> price_scenarios(const Contracts& chain, const Model& model, std::span<const Shock> shocks,
                                       std::span<Price> prices, const Batch& batch = {}) {
  return detail::scenarios_of(detail::rows_of(chain, model), std::ranges::size(chain), shocks, prices, batch);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
