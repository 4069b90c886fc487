#pragma once

// Draws a risk report's buckets and ladders, through gnuplot.

#include <string>
#include <vector>

#include "sheet.hpp"

namespace book::risk {

/// Returns a picture of the sheets as coloured tables, two in each row. Each has labels in its first row and column.
std::string picture_of(const std::vector<Sheet>& sheets, bool is_svg);

}  // namespace book::risk
