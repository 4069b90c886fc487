#pragma once

// The calls that give risk by Black volatility under a surface: `vega_buckets`, `smile_risk` and `smile_risk_all`.
// Users include <freebound/risk.hpp>.

#include <optional>
#include <ranges>
#include <span>
#include <vector>

#include "freebound/calls/risk.hpp"
#include "freebound/calls/shocked.hpp"
#include "freebound/results/smile_risk.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail {

struct SmileRequest {
  const VolSurface& surface;
  const Buckets& buckets;
  std::optional<Sticky> sticky;  ///< It is empty if the Greeks are not wanted.
  const Price* price = nullptr;  ///< It is set if the price has been found already.
};

/// Finds the risk of one problem on the grid. A method's failure is in the result, and bad input throws.
/// detail/risk/smile/find_smile_risk.hpp defines this.
SmileRisk find_smile_risk(AnyProblem& problem, const SmileRequest& request, const Candidates& grid,
                          const Demand& demand);

/// Returns the default grid, in the form that find_smile_risk takes.
template <class Default = Grid<>>
AnyGrid smile_risk_grid() {
  AnyGrid form = default_form<Default, false>();
  form.is_one_leg = true;
  return form;
}

template <class Contract>
SmileRisk smile_risk_of(const Contract& contract, const SmileRequest& request, const Demand& demand) {
  if constexpr (makes_sense<Contract, VolSurface, Grid<>>()) {
    const AnyGrid form = smile_risk_grid();
    return find_smile_risk(*any_problem(contract, request.surface), request,
                           candidates_for<Contract, VolSurface, false>(form), demand);
  } else {
    return {};
  }
}

inline Demand demand_for(const std::optional<Tolerance>& tolerance) {
  return tolerance ? Demand{Wanted::value, tolerance->absolute, tolerance->max_work} : Demand{Wanted::value};
}

}  // namespace detail

/// Returns the price of any contract that a surface prices, and its vega by expiry and strike. The vegas are those of
/// the European options that hedge the contract, and need no refit, so the cost does not grow with the number of
/// buckets. The price is within the tolerance. The mesh is refined until each bucket's estimated error is within 1% of
/// the sum of the buckets' sizes, or for a few levels at most; see `has_settled`.
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract>
VegaBuckets vega_buckets(const Contract& contract, const VolSurface& surface, const Buckets& buckets,
                         const std::optional<Tolerance>& tolerance = {}) {
  return detail::unless_failed<VegaBuckets>(
      detail::smile_risk_of(contract, {surface, buckets, std::nullopt}, detail::demand_for(tolerance)));
}

/// Returns what `vega_buckets` does, and the delta, gamma and theta for a smile that follows the spot by a rule. With
/// sticky strikes a European's are those of Black-Scholes at its own volatility. (`greeks` and `risk` hold the local
/// volatility still instead.)
///
/// @throws InvalidInput if the input cannot be priced.
/// @throws NotConverged if the tolerance cannot be met.
template <class Contract>
SmileRisk smile_risk(const Contract& contract, const VolSurface& surface, Sticky sticky = Sticky::strike,
                     const Buckets& buckets = {}, const std::optional<Tolerance>& tolerance = {}) {
  return detail::unless_failed(
      detail::smile_risk_of(contract, {surface, buckets, sticky}, detail::demand_for(tolerance)));
}

/// Finds the `smile_risk` of each contract of a chain under one surface, on several threads. A row that fails does not
/// throw or affect the others, but gets a status and a reason.
///
/// @throws InvalidInput if there is not one result for each row, or the number of threads is out of range.
template <detail::Chain Contracts>
void smile_risk_all(const Contracts& chain, const VolSurface& surface, Sticky sticky, const Buckets& buckets,
                    std::span<SmileRisk> results, const Batch& batch = {}) {
  detail::check(batch, std::ranges::size(chain), results.size());
  std::vector<Price> prices(results.size());
  price_all(chain, surface, prices, batch);
  detail::fill_each(results, batch.threads, [&](std::size_t row) {
    return detail::smile_risk_of(std::ranges::begin(chain)[static_cast<std::ptrdiff_t>(row)],
                                 {surface, buckets, sticky, &prices[row]},
                                 {detail::Wanted::value, batch.tolerance, batch.max_work, 1});
  });
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
