#pragma once

// The counts that the cross-check keeps as it compares the library's prices with one another.

#include <array>
#include <cstddef>
#include <map>
#include <string>

namespace audit {

/// The outcomes of the comparisons of one kind.
struct Counts {
  std::size_t compared = 0;
  std::size_t not_converged = 0;  ///< some price fell short of its tolerance, so only the estimates were compared
  std::size_t no_estimate = 0;    ///< some price had no error estimate either, so nothing was compared
  std::size_t contradicted = 0;   ///< the prices are `ok`, but cannot all be within their tolerances
  std::size_t understated = 0;    ///< the prices cannot all be within their error estimates

  static constexpr std::array fields{&Counts::compared, &Counts::not_converged, &Counts::no_estimate,
                                     &Counts::contradicted, &Counts::understated};

  void add(const Counts& other) {
    for (const auto field : fields) this->*field += other.*field;
  }
};

/// The results of a run of test cases, or rows.
struct Findings {
  std::size_t rows = 0;                    ///< the number of rows that at least one method can price
  std::map<std::string, Counts> prices{};  ///< keyed by the name of the check
  Counts volatilities{}, greeks{};
  std::string faults{};  ///< a report of each fault, with its rows as lines of a CSV book

  /// Adds the counts, but not the faults.
  void add(const Findings& other) {
    rows += other.rows;
    for (const auto& [name, counts] : other.prices) prices[name].add(counts);
    volatilities.add(other.volatilities);
    greeks.add(other.greeks);
  }
};

}  // namespace audit
