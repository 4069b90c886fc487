#pragma once

// Backward induction by quadrature under Black-Scholes, which gives the audit its reference prices for contracts with
// dates. On each date the value is held as a piecewise Chebyshev series in x = ln S, whose pieces are halved until they
// fit. To carry it back to the date before is to integrate it against the normal density and discount it.

#include <functional>
#include <utility>
#include <vector>

#include "row.hpp"

namespace audit {

inline constexpr double fit_share = 1e-12;    // the relative error allowed in fitting each piece
inline constexpr double error_share = 1e-10;  // the relative error assumed for a whole solve

using Function = std::function<double(double)>;

/// Gives the value at a spot just before an event, from the value `held` just after the event.
using Rule = std::function<double(const Event& event, double spot, const Function& held)>;

/// Returns a range of ln S that the spot has a negligible chance of leaving.
std::pair<double, double> range_of(const Row& row, const std::vector<Event>& events);

/// Returns today's value. The `breaks` are the spots at which the payout or the rule has a kink or a jump, on any date.
double carry(const Row& row, const std::vector<Event>& events, const std::vector<double>& breaks,
             const Function& payout, const Rule& rule, std::pair<double, double> range);

}  // namespace audit
