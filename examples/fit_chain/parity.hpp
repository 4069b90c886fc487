#pragma once

// Uses put-call parity, C - P = discount * (forward - strike), before the fit. It checks the chain's units, and implies
// a missing spot or rate.

#include "chain_reader.hpp"
#include "market_facts.hpp"

namespace book::chain {

/// Throws Unusable if the prices, the strikes and the spot cannot be in the same unit, or if calls and puts are
/// swapped.
void check_units(const MarketFacts& facts, const Chain& chain);

/// Sets the chain's spot and rate from its European quotes, where neither the flags nor the file give them.
void imply_market(const MarketFacts& facts, Chain& chain);

}  // namespace book::chain
