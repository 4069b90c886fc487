#pragma once

// Two files that are built for different processors, and price the same book on different grids.

#include <freebound/one_asset.hpp>
#include <vector>

std::vector<freebound::Price> priced_by_the_other(const std::vector<freebound::Vanilla>& book);
freebound::Solution solved_by_the_other(const freebound::Put& put, const freebound::Equity& market);
