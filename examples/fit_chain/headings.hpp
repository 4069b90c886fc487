#pragma once

// Reads the lines that divide a file into sections, such as "APR 31 (45) 100", "Expiry: 18 April 2031" or "Puts".

#include <optional>
#include <string_view>

#include "contract_names.hpp"

namespace book::chain {

/// What the headings above a row say of it.
struct Heading {
  ParsedDate expiry{};
  std::optional<int> days{};  ///< the days to expiry, which a heading gives in brackets
  std::optional<fb::Right> right{};
  bool is_morning = false;  ///< the heading says (AM)

  [[nodiscard]] bool has_expiry() const { return expiry || days; }

  /// Takes what one more line says, and keeps the rest. Returns whether the line said anything.
  bool read(std::string_view line);
};

}  // namespace book::chain
