#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "../random.hpp"
#include "../row.hpp"
#include "tally.hpp"

namespace audit {

struct Examination {
  Row (*draw)(Random&);
  std::size_t rows;
  double max_work;
  double dear_share;                ///< of the rows get each of the checks that cost several prices
  std::vector<std::string> with{};  ///< only rows whose line of a book holds all these words
  std::string method{};             ///< if given, every row is compared by this method, and by no other
  bool lists_shortfalls = false;    ///< prices that are not converged count among the faults
};

/// Draws rows, and prices each by several methods and beside a related row, on one thread.
Findings examine(const Examination& examination, Random& random);

}  // namespace audit
