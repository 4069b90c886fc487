#pragma once

// Draws the random test cases, or rows, of the cross-check (docs/cross-check.md). Each feature of a contract or model
// is drawn independently of the others, so that every combination of two or three occurs.

#include "../random.hpp"
#include "../row.hpp"

namespace audit {

inline constexpr double longest_wide_expiry = 3;

/// Draws any contract under a model of one state. The strike is 100, except under a surface, where the spot is 100.
Row any_row_in_one_dimension(Random& random);

/// Draws a contract under a model of two or three states, on several assets, or an Asian or lookback with cash
/// dividends.
Row any_row_in_more_dimensions(Random& random);

/// Draws a market with a spot of 100, and curves and dividends for the next five years.
Row any_market(Random& random);

/// Returns the same contract and model, with every price and amount multiplied by `factor`.
Row scaled(Row row, double factor);

}  // namespace audit
