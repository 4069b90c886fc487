#pragma once

// Barrier options on one asset. The barrier's own fields, `BarrierTerms`, are in contracts/option.hpp.

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/contracts/fixings.hpp"

namespace freebound {

/// An option that is knocked out, or knocked in, when the spot reaches a barrier. `Barrier{option, {.lower = 90.0}}` is
/// a down-and-out option with a barrier at 90 that is monitored continuously.
///
/// An American holder may exercise at the instant before a knock-out. The holder of a knock-in may exercise only after
/// the barrier has been hit.
///
/// @tparam O An Option on one asset, with any exercise style but Perpetual.
template <class O>
struct Barrier {
  O option;            ///< The option that is knocked out or in.
  BarrierTerms terms;  ///< The barriers, the rebate and the monitoring dates.
};

/// Deduces the template argument, so that you can write `Barrier{option, {.lower = 90.0}}`.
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

/// Simplifies a barrier that has a window. If the barrier has monitoring dates, those inside the window are kept and
/// the window is dropped. Otherwise a window of zero length becomes one monitoring date, and a window that covers the
/// option's whole life is dropped.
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
