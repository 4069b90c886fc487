#pragma once

// Draws the fitted smiles for fit_chain --plot.

#include <string>

#include "chain_reader.hpp"

namespace book::chain {

/// Returns the bytes of a PNG or SVG file with a panel for each expiry, up to 60. A panel shows the fitted smile and
/// the out-of-the-money bids and asks, as Black volatilities of the forward.
std::string picture_of_smiles(const Chain& chain, const fb::SurfaceFit& fit, bool is_svg);

}  // namespace book::chain
