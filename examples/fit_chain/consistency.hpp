#pragma once

// Checks by put-call parity that a chain's quotes are of one underlying and in one unit, before the fit.

#include "chain_reader.hpp"
#include "market_facts.hpp"

namespace book::chain {

/// Throws Unusable if the roots, or the names in a column that is not read, divide the quotes into groups with
/// different forwards. `rows` has the row of each quote.
void check_one_underlying(const Sheet& sheet, const std::vector<const Record*>& rows, const Chain& chain);

/// If the prices are in units of the underlying, as on exchanges of coins, turns them into cash.
void convert_from_coin(const MarketFacts& facts, Chain& chain);

/// Throws Unusable if the prices, the strikes and the spot cannot be in the same unit, or if calls and puts are
/// swapped.
void check_units(const MarketFacts& facts, const Chain& chain);

}  // namespace book::chain
