#pragma once

// Fixings are the dates on which a barrier, an Asian's mean or a lookback's extreme is monitored. A contract gives
// either their number, for evenly spaced dates that end at expiry, or their times.

#include <algorithm>
#include <cstddef>
#include <vector>

#include "freebound/contracts/exercise.hpp"
#include "freebound/detail/numerics/sorting.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Checks that a contract does not give both a number of fixings and their times. If it gives times, this sorts them
/// and sets `fixings` to their number.
inline void check_fixings(int& fixings, std::vector<double>& times, double expiry) {
  check_range("fixings", fixings, 0, max_dates);
  if (times.empty()) return;
  if (fixings > 0) refuse("fixings", fixings, "left out where fixing_times is given");
  check_list_size("fixing_times", times.size());
  for (const double time : times) check_date("fixing_times", time, expiry);
  sort_by(times, [](double time) { return time; });
  fixings = static_cast<int>(times.size());
}

/// Returns the time of fixing k, counting from 0. The terms must have passed check_fixings.
template <class Terms>
double fixing_time(const Terms& terms, int k, double expiry) {
  return terms.fixing_times.empty() ? expiry * (k + 1) / terms.fixings
                                    : terms.fixing_times[static_cast<std::size_t>(k)];
}

/// Returns the shortest time from today or a fixing to the next fixing, as a share of the expiry; 1 without fixings.
template <class Terms>
double shortest_interval(const Terms& terms, double expiry) {
  double shortest = 1;
  for (int k = 0; k < terms.fixings; ++k) {
    const double share = (fixing_time(terms, k, expiry) - (k > 0 ? fixing_time(terms, k - 1, expiry) : 0)) / expiry;
    if (share > same_date) shortest = std::min(shortest, share);
  }
  return shortest;
}

}  // namespace freebound::FREEBOUND_DETAIL
