#pragma once

#include <string>

#include "chain_reader.hpp"

namespace book::chain {

/// A panel for each expiry, with its smile and the bids and asks out of the money, as Black volatilities on the
/// forward. It returns the bytes of a PNG or SVG file.
std::string picture_of_smiles(const Chain& chain, const fb::SurfaceFit& fit, bool is_svg);

}  // namespace book::chain
