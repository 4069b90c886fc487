#pragma once

// Implies a missing rate or spot from put-call parity, before the fit.

#include "chain_reader.hpp"
#include "market_facts.hpp"

namespace book::chain {

/// Sets the chain's rate and spot, where neither the flags nor the file give them. Throws Unusable if the quotes
/// cannot.
void imply_market(const MarketFacts& facts, Chain& chain);

}  // namespace book::chain
