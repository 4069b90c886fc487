#pragma once

// The rows of the cross-check. Each feature is drawn without regard to the others, so that any two or three meet.

#include "../random.hpp"
#include "../row.hpp"

namespace audit {

/// Any contract under a model of one state. The strike is 100, except under a surface, whose spot is.
Row any_row_in_one_dimension(Random& random);

/// The same under a model of two or three states, on several assets, or on a path with cash dividends.
Row any_row_in_more_dimensions(Random& random);

/// A spot of 100, with curves and dividends for the next five years.
Row any_market(Random& random);

/// The same contract and model, with every price and amount multiplied by `factor`.
Row scaled(Row row, double factor);

}  // namespace audit
