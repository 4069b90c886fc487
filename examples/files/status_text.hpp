#pragma once

// Formats the status column in the output of price_book and fit_chain.

#include <string>

#include "freebound/results/price.hpp"

namespace book {

/// Returns "ok", or else the status followed by a colon and the reason.
inline std::string status_text(const freebound::Price& price) {
  return std::string(to_string(price.status)) + (price.status == freebound::Status::ok ? "" : ": " + price.reason);
}

}  // namespace book
