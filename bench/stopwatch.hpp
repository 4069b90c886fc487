#pragma once

// Times a call, for the benchmarks that print their own tables.

#include <algorithm>
#include <chrono>
#include <cmath>

namespace bench {

/// Returns the least time of several runs.
template <class Run>
double seconds_for(const Run& run) {
  constexpr double enough = 0.5;
  double least = HUGE_VAL;
  for (double spent = 0; spent < enough;) {
    const auto start = std::chrono::steady_clock::now();
    run();
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    least = std::min(least, seconds);
    spent += seconds;
  }
  return least;
}

}  // namespace bench
