#pragma once

// Draws the rows of one family, prices them by each of its methods, and counts the answers that its judge refutes.

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <optional>
#include <string>
#include <string_view>

#include "family.hpp"
#include "own_equations.hpp"

namespace audit {

struct Options {
  double share = 1;
  std::uint64_t seed = 1;
  std::string family;
  std::optional<double> max_work;
  bool prints_book = false;
};

struct Tally {
  int rows = 0, prices = 0, declined = 0, not_converged = 0, unjudged = 0, missed = 0, understated = 0;
  int with_greeks = 0, greeks_missed = 0;

  void add(const Tally& other) {
    for (int Tally::*count : {&Tally::rows, &Tally::prices, &Tally::declined, &Tally::not_converged, &Tally::unjudged,
                              &Tally::missed, &Tally::understated, &Tally::with_greeks, &Tally::greeks_missed})
      this->*count += other.*count;
  }

  void print(std::string_view name, std::string_view judge) const {
    std::printf("| %s | %s | %d | %d | %d | %d | %d | %d | %d | %d of %d |\n", std::string(name).c_str(),
                std::string(judge).c_str(), rows, prices, declined, not_converged, unjudged, missed, understated,
                greeks_missed, with_greeks);
    (void)std::fflush(stdout);
  }

  /// No miss, 99.9% covered, and under 1% not converged. A small run is allowed one row of each of the last two.
  [[nodiscard]] bool keeps_the_promise() const {
    return missed + greeks_missed == 0 && understated <= std::max(prices / 1000, 1) &&
           not_converged <= std::max(prices / 100, 1);
  }
};

/// Each row at fault goes to standard error.
Tally audit_family(const Family& family, const Options& options);
Tally audit_family(const OwnFamily& family, const Options& options);

}  // namespace audit
