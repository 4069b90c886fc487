#pragma once

#include <string>

#include "freebound/results/price.hpp"

namespace book {

/// "ok", or the status, a colon and the reason.
inline std::string status_text(const freebound::Price& price) {
  return std::string(to_string(price.status)) + (price.status == freebound::Status::ok ? "" : ": " + price.reason);
}

}  // namespace book
