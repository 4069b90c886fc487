#pragma once

// The warnings that fit_chain prints about a fit, which a user should read before relying on it.

#include <optional>
#include <string>
#include <vector>

#include "chain_reader.hpp"

namespace book::chain {

std::vector<std::string> doubts_about(const Chain& chain, const fb::SurfaceFit& fit);

/// Returns a message if over a fifth of the two-sided quotes are stale or have no implied volatility. The flags or the
/// file must then be at fault.
std::optional<std::string> poor_fit(const fb::SurfaceFit& fit);

}  // namespace book::chain
