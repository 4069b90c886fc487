#pragma once

// Turns a file of quotes into the OptionChain that fit_chain fits, with notices of what was assumed on the way.

#include <cstddef>
#include <istream>
#include <optional>
#include <string>
#include <vector>

#include "chain_flags.hpp"

namespace book::chain {

/// The line of the file that a quote came from, and any fault in it.
struct Source {
  std::size_t line;
  bool has_right = true;
  std::string fault{};  ///< why the row could not be read, if so; its quote then has a NaN strike
  double strike = 0;    ///< the strike as read, which is kept for the output even after a fault
};

struct Chain {
  fb::OptionChain options{};
  std::vector<Source> sources{};  ///< one for each quote
  std::optional<Clock> clock{};   ///< the moment of the quotes, if that is known
  std::vector<std::string> notices{};
  bool is_spot_implied = false;
};

/// Reads a chain, and throws Unusable if the file as a whole cannot be used. A row that cannot be read does not affect
/// the others.
Chain read_chain(std::istream& in, const Flags& flags);

}  // namespace book::chain
