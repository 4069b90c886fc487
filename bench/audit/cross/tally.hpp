#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <string>

namespace audit {

/// How the comparisons of one kind came out.
struct Counts {
  std::size_t compared = 0;
  std::size_t not_converged = 0;  ///< some price fell short of its tolerance, so only the estimates were compared
  std::size_t no_estimate = 0;    ///< some price had no estimate either, so nothing was
  std::size_t contradicted = 0;   ///< the prices are `ok`, but cannot all be within their tolerances
  std::size_t understated = 0;    ///< they cannot all be within their estimates

  static constexpr std::array fields{&Counts::compared, &Counts::not_converged, &Counts::no_estimate,
                                     &Counts::contradicted, &Counts::understated};

  void add(const Counts& other) {
    for (const auto field : fields) this->*field += other.*field;
  }
};

/// What a run of rows has shown.
struct Findings {
  std::size_t rows = 0;                    ///< that some method takes
  std::map<std::string, Counts> prices{};  ///< by the name of the check
  Counts volatilities{}, greeks{};
  std::string faults{};  ///< each with its rows, as lines of a book

  /// Adds the counts, but not the faults.
  void add(const Findings& other) {
    rows += other.rows;
    for (const auto& [name, counts] : other.prices) prices[name].add(counts);
    volatilities.add(other.volatilities);
    greeks.add(other.greeks);
  }
};

}  // namespace audit
