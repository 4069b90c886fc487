#pragma once

// The identities and inequalities, such as put-call parity, that must hold between the prices of related contracts and
// models, whatever the method. The cross-check tests them on random test cases, or rows.

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "../random.hpp"
#include "../row.hpp"

namespace audit {

/// A statement that a row is worth exactly, at least or at most `cash` plus a portfolio of other rows.
struct Claim {
  enum Kind { exactly, at_least, at_most };
  struct Holding {
    double weight;
    Row row;
  };

  Kind kind = exactly;
  std::vector<Holding> portfolio{};
  double cash = 0;
};

struct Relation {
  std::string_view name;
  /// Returns the claim about a row, or nothing if the relation does not apply to it.
  std::optional<Claim> (*claim_about)(const Row&, Random&);
};

std::span<const Relation> relations();

}  // namespace audit
