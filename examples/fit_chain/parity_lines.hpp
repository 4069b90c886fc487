#pragma once

// Fits put-call parity to each expiry of a chain: a call less its put is discount * (forward - strike), which is a
// straight line in the strike. Deep quotes are often stale, and have the most pull on a slope, so the fit first finds
// the line that most strikes agree on and leaves out those that are far from it.

#include <cstddef>
#include <vector>

#include "chain_flags.hpp"

namespace book::chain {

struct ParityLine {
  double expiry;
  double strike = 0, gap = 0;  ///< a point on the line: the weighted means of the strike, and of a call less its put
  double slope = -1;
  double slope_weight = 0;  ///< one over the variance of the slope; 0 if a single strike gives none
  std::size_t pairs = 0;

  /// The strike at which a call and its put cost the same, whatever the unit of their prices.
  [[nodiscard]] double forward() const { return strike - gap / slope; }
};

/// Returns a line for each expiry that has a call and a put of one strike, in order of expiry.
std::vector<ParityLine> parity_lines(const std::vector<fb::OptionQuote>& quotes);

/// Returns the middle value, or the higher of the middle two. There must be at least one.
double middle_of(std::vector<double> values);

}  // namespace book::chain
