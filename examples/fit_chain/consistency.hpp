#pragma once

// Checks, mostly by put-call parity, that a chain's quotes are of one underlying and in one unit, before the fit.

#include "chain_reader.hpp"
#include "market_facts.hpp"

namespace book::chain {

/// Throws Unusable if the roots, or the names in a column that is not read, divide the quotes into groups with
/// different forwards. `rows` has the row of each quote.
void check_one_underlying(const Sheet& sheet, const std::vector<const Record*>& rows, const Chain& chain);

/// Adds a notice if options appear more than once. Throws Unusable if many do so at quite different prices, since the
/// file must then mix expiries, moments or underlyings.
void check_repeats(Chain& chain);

/// If the prices are in units of the underlying, as on exchanges of coins, turns them into cash.
void convert_from_coin(const Sheet& sheet, const MarketFacts& facts, Chain& chain);

/// Throws Unusable if the prices, the strikes and the spot cannot be in the same unit, or if calls and puts are
/// swapped.
void check_units(const MarketFacts& facts, const Chain& chain);

}  // namespace book::chain
