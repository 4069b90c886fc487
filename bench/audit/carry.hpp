#pragma once

// Values are carried from date to date as piecewise Chebyshev series in x = ln S, whose pieces are halved until they
// fit. Between dates they are integrated against the normal law.

#include <functional>
#include <utility>
#include <vector>

#include "row.hpp"

namespace audit {

inline constexpr double fit_share = 1e-12;    // of the values, on each piece
inline constexpr double error_share = 1e-10;  // of the values, for a whole solve

using Function = std::function<double(double)>;

/// The value at a spot just before an event, from the values just after it.
using Rule = std::function<double(const Event& event, double spot, const Function& held)>;

/// The ends in ln S that the spot does not pass.
std::pair<double, double> range_of(const Row& row, const std::vector<Event>& events);

/// Today's value. The `breaks` are those of the payout and of the rule, on any date.
double carry(const Row& row, const std::vector<Event>& events, const std::vector<double>& breaks,
             const Function& payout, const Rule& rule, std::pair<double, double> range);

}  // namespace audit
