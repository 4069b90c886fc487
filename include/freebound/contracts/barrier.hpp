#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/contracts/fixings.hpp"

namespace freebound {

/// An option that dies, or comes to life, when the spot reaches a barrier: `Barrier{option, {.lower = 90.0}}`.
/// An American holder may exercise at the instant before a knock-out, and only after a knock-in.
template <class O>
struct Barrier {
  O option;
  BarrierTerms terms;
};

template <class O>
Barrier(O, BarrierTerms) -> Barrier<O>;

inline namespace FREEBOUND_TARGET {
namespace detail {

inline void check(Checked tag, const BarrierTerms& terms) {
  if (!terms.lower && !terms.upper) refuse("lower_barrier", unset, "given where upper_barrier is not");
  if (terms.lower) tag.check_level("lower_barrier", *terms.lower);
  if (terms.upper) tag.check_level("upper_barrier", *terms.upper);
  if (terms.lower && terms.upper && *terms.upper <= *terms.lower) {
    refuse("upper_barrier", *terms.upper, "above lower_barrier, " + text(*terms.lower));
  }
  check_amount("rebate", terms.rebate);
}

/// Keeps only the fixings that lie within the window. A window that is a moment is a fixing, and the whole life is
/// none.
inline void apply_window(BarrierTerms& terms, double expiry) {
  check_date("the start of barrier_window", terms.window->from, expiry);
  check_range("the end of barrier_window", terms.window->until, terms.window->from, max_years);
  const Window window{terms.window->from, std::min(terms.window->until, expiry)};
  const double slop = same_date * expiry;
  std::vector<double> within;
  for (int k = 0; k < terms.fixings; ++k) {
    const double time = fixing_time(terms, k, expiry);
    if (time >= window.from - slop && time <= window.until + slop) within.push_back(time);
  }
  if (terms.fixings > 0 && within.empty())
    throw InvalidInput("barrier_window holds none of the fixings, but must hold one");
  const bool is_whole_life = window.from == 0 && window.until >= expiry - slop;
  if (terms.fixings == 0 && !is_whole_life && window.until <= window.from + slop) within = {window.from};
  terms.fixings = static_cast<int>(within.size());
  terms.fixing_times = std::move(within);
  terms.window = terms.fixings > 0 || is_whole_life ? std::nullopt : std::optional(window);
}

template <Payoff P, class E>
OptionTerms canonical(Checked tag, const Barrier<Option<P, E>>& barrier) {
  OptionTerms contract = canonical(tag, barrier.option);
  check(tag, barrier.terms);
  if (contract.style() == Style::perpetual) unsupported("exercise is perpetual, which does not go with a barrier");
  BarrierTerms& terms = contract.barrier = barrier.terms;
  check_fixings(terms.fixings, terms.fixing_times, contract.expiry());
  if (terms.window) apply_window(terms, contract.expiry());
  return contract;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
