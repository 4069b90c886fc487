#pragma once

// Restates quotes as the bands that the surface is fitted to. A band is for u, the undiscounted time value of a
// European option on the pure process: the spot over its forward, both net of the cash dividends to come. An American
// quote loses its early-exercise premium on the way.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "freebound/detail/fitting/listed_expiry.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// A quote restated as a band for u. A quote with no bid gives only an upper bound, or cap.
struct Target {
  std::size_t row;  ///< the quote's index in the chain
  double place;     ///< the log strike x
  double mid, half_spread;
  bool is_cap = false;        ///< if so, mid + half_spread is the upper bound
  double aim = mid;           ///< the value to which the fit is drawn: the mid, unless tighter quotes rule that out
  bool is_outranked = false;  ///< tighter quotes rule out the whole band
  bool is_stale = false;      ///< the last fit missed the quote by far
  double defect = 0;          ///< ln u on the fine mesh, less that on the coarse one

  [[nodiscard]] bool counts() const { return !is_stale && !is_outranked; }
  /// The model's value less the mid, in half-spreads, given ln u.
  [[nodiscard]] double miss(double log_value) const { return (std::exp(log_value) - mid) / half_spread; }
};

inline bool has_mid(Span<const Target> targets) {
  return std::any_of(targets.begin(), targets.end(), [](const Target& target) { return !target.is_cap; });
}

/// Returns a quote's band, or nothing if the quote says nothing of the volatility or no volatility gives it.
inline std::optional<Target> target_of(const Listed& option, double spot, const SpotMap& map, double discount) {
  constexpr double farthest = farthest_log_strike / 4;
  const double strike = map.pure(option.strike);
  if (!(strike > std::exp(-farthest) && strike < std::exp(farthest))) return std::nullopt;
  const double unit = discount * map.scale;
  const double intrinsic = std::max(side_of(option.right) * (1 - strike), 0.0);
  // Out of the money the premium grows with the volatility, as the price does, so it comes off as a share of the price.
  // Taking off a fixed amount would overshoot where the premium is large. In the money it is mostly interest or a
  // dividend, and is a fixed amount.
  const double kept = intrinsic > 0 ? 1 : 1 - option.premium_share;
  const double european = intrinsic > 0 ? option.european_mid() : kept * option.mid();
  Target target{option.row, std::log(strike), european / unit - intrinsic, kept * option.half_spread / unit};
  target.is_cap = !option.has_two_sides();
  if (!(target.mid > 0) || (target.is_cap && intrinsic > 0)) return std::nullopt;
  // A price that is mostly premium may depend more on the volatility before an exercise than on this expiry's. Its band
  // is widened, or the fit would blame this expiry for every error in that.
  constexpr double premium_doubt = 0.2;
  const double premium = option.mid() / unit - intrinsic - target.mid;
  const double doubt =
      premium_doubt * square(premium / (premium + target.mid)) * (intrinsic > 0 ? premium : target.mid);
  target.half_spread = std::hypot(target.half_spread, doubt);
  // In the money, the spread may hide the whole time value, or all that waiting adds to exercising now.
  const double exercised = option.exercised_at(spot);
  const bool is_hidden = (intrinsic > 0 && target.mid <= target.half_spread) ||
                         (option.premium > 0 && exercised > 0 && option.mid() - exercised <= option.half_spread);
  return target.mid < std::min(strike, 1.0) && !is_hidden ? std::optional(target) : std::nullopt;
}

/// Returns the bands of an expiry's telling quotes, in order of strike.
inline Array<Target> targets_of(const ListedExpiry& expiry, const PureProcess& process) {
  const SpotMap map = process.at(expiry.time);
  const double discount = expiry.discount();
  Array<Target> targets;
  for (const Listed& option : expiry.options) {
    if (!option.is_telling) continue;
    if (const std::optional target = target_of(option, process.market().spot, map, discount))
      targets.push_back(*target);
  }
  return targets;
}

/// Lets the tight quotes of a later expiry overrule a wide one. Time value cannot fall with the expiry, and a call's
/// price is convex in the strike, so the line between two later asks is a ceiling. A fit that went to a wide quote's
/// mid above that ceiling could not come down again to the tight ones.
inline void defer_to(Span<const Target> later, Target& target) {
  constexpr double tighter = 0.5;  // A quote outranks another if its spread is below this share of the other's.
  const Target* const above =
      std::partition_point(later.begin(), later.end(), [&](const Target& t) { return t.place < target.place; });
  if (target.is_cap || above == later.end() || (above == later.begin() && above->place > target.place)) return;
  const Target* const below = above->place > target.place ? above - 1 : above;
  // A zero bid may be a mere placeholder, which nothing would ever show to be stale.
  const auto outranks = [&](const Target& t) {
    return t.half_spread <= tighter * target.half_spread && !t.is_stale && !t.is_cap;
  };
  if (!outranks(*below) || !outranks(*above)) return;
  const auto intrinsic = [](const Target& t) { return std::max(-std::expm1(t.place), 0.0); };
  const auto ask = [&](const Target& t) { return t.mid + t.half_spread + intrinsic(t); };
  const double share =
      below == above ? 0 : std::expm1(target.place - below->place) / std::expm1(above->place - below->place);
  const double ceiling = std::lerp(ask(*below), ask(*above), share) - intrinsic(target);
  const double bid = std::max(target.mid - target.half_spread, 0.0);
  if (ceiling >= target.mid) return;
  target.is_outranked |= ceiling < bid;
  // An outranked quote is not fitted, but its aim still shapes the first guess.
  target.aim = std::min(target.aim, (ceiling < bid ? ceiling : bid + ceiling) / 2);
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting
