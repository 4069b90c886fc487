#pragma once

// Options on several assets: baskets, spreads, geometric means, and the best or worst of the assets. Such an
// option is an `Option` whose payoff is a `Rainbow` or a callable of the spots, and it is priced under the model
// `Assets`.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <functional>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/models/correlations.hpp"
#include "freebound/detail/numerics/elementary.hpp"

namespace freebound {

/// How a Rainbow combines the spots of its assets into the one number that is compared with the strike.
enum class Index {
  basket,     ///< The weighted sum of the spots. Weights of 1 and -1 make a spread.
  geometric,  ///< The geometric mean of the spots.
  best,       ///< The largest of the spots.
  worst,      ///< The smallest of the spots.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Returns what a Rainbow pays on the first `count` of the spots.
template <class Payoff, Lanes Real, std::size_t N>
FREEBOUND_INLINE Real rainbow_payout(const Payoff& payoff, const std::array<Real, N>& spots, std::size_t count) {
  const Index index = payoff.index;
  // The product of many spots could overflow.
  const auto factor = [&](std::size_t a) { return N > 3 ? log(max(spots[a], 1e-300)) : spots[a]; };
  Real level =
      index == Index::basket ? (*payoff.weights)[0] * spots[0] : (index == Index::geometric ? factor(0) : spots[0]);
  FREEBOUND_UNROLL
  for (std::size_t a = 1; a < N; ++a) {
    if (N > 3 && a >= count) break;
    switch (index) {
      case Index::basket:
        level += (*payoff.weights)[a] * spots[a];
        break;
      case Index::geometric:
        level = N > 3 ? level + factor(a) : level * factor(a);
        break;
      case Index::best:
        level = max(level, spots[a]);
        break;
      case Index::worst:
        level = min(level, spots[a]);
        break;
    }
  }
  if (index == Index::geometric)
    level = N == 2 ? sqrt(level) : exp((N > 3 ? level : log(max(level, 1e-300))) * (1 / static_cast<double>(count)));
  return max(side_of(payoff.right) * (level - payoff.strike), 0.0);
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// The payoff of a call or put on several assets. With I the index of the spots, a call pays max(I - strike, 0), and a
/// put pays max(strike - I, 0).
///
/// Use it in an Option, with any exercise style but Perpetual. For any other payoff on two or three assets, use a
/// callable that takes a `std::array<double, N>` of spots.
///
/// @tparam N The number of assets, from 2 to 10.
template <std::size_t N>
struct Rainbow {
  Right right = Right::call;      ///< Call or put. The default is a call.
  Index index = Index::basket;    ///< How the spots are combined. The default is a basket.
  double strike = detail::unset;  ///< The strike. Required. Only a basket's strike may be negative.
  /// The weight of each asset in a basket, of either sign. A basket requires them, and any other index refuses them.
  std::optional<std::array<double, N>> weights{};

  /// Returns the amount paid at these spots. `Real` is `double`, or the library's SIMD vector of doubles.
  template <detail::Lanes Real>
  FREEBOUND_INLINE Real operator()(const std::array<Real, N>& spots) const {
    return detail::rainbow_payout(*this, spots, N);
  }
};

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class P>
inline constexpr bool is_rainbow = false;
template <std::size_t N>
inline constexpr bool is_rainbow<Rainbow<N>> = true;

template <class P, std::size_t N>
concept PayoffOn = std::same_as<P, Rainbow<N>> ||
    (!is_rainbow<P> && std::is_invocable_r_v<double, const P&, const std::array<double, N>&>);

/// A checked option on several assets or state variables. Their number is left for the model to decide, because a
/// generic lambda accepts an array of any size.
template <class P>
struct JointOption {
  P payoff;
  AnyExercise exercise;
};

/// A checked option on N assets, in the form that the methods read.
template <std::size_t N>
struct BasketTerms {
  /// A caller's payoff, evaluated at many points in one call. It reads a list of spots for each asset, and writes the
  /// payouts to its second argument.
  using Callable = std::function<void(const std::array<StridedInput, N>&, StridedOutput)>;

  Rainbow<N> payoff;
  Callable callable;  ///< If this is set, it is the payoff, and `payoff` is not used.
  AnyExercise exercise;
  std::size_t count = N;  ///< Four or more assets share the form for ten, padded with zeros.

  template <std::size_t Many>
  requires(Many > 3 && N == most_assets) explicit BasketTerms(const JointOption<Rainbow<Many>>& option)
      : payoff{option.payoff.right, option.payoff.index, option.payoff.strike}, exercise(option.exercise), count(Many) {
    if (option.payoff.weights) payoff.weights = padded<N>(*option.payoff.weights);
  }

  template <PayoffOn<N> P>
  requires(N <= 3) explicit BasketTerms(const JointOption<P>& option) : exercise(option.exercise) {
    if constexpr (is_rainbow<P>) {
      payoff = option.payoff;
    } else {
      callable = [function = option.payoff](const std::array<StridedInput, N>& spots, StridedOutput payouts) {
        for (std::size_t k = 0; k < spots[0].size; ++k) {
          std::array<double, N> one{};
          for (std::size_t a = 0; a < N; ++a) one[a] = spots[a][k];
          payouts[k] = function(std::as_const(one));
          if (!is_finite(payouts[k]))
            refuse("payoff at the spots " + text(one[0]) + ", " + text(one[1]), payouts[k], "a finite number");
        }
      };
    }
  }

  [[nodiscard]] double expiry() const { return exercise.expiry; }
  [[nodiscard]] Style style() const { return exercise.style; }
  [[nodiscard]] bool is_on(Index index) const { return !callable && payoff.index == index; }
  /// Whether the payoff has kinks that meet, as a caller's own may.
  [[nodiscard]] bool has_several_kinks() const { return callable || is_on(Index::best) || is_on(Index::worst); }

  /// Whether the holder exercises on a ridge of the payoff. A call on the worst asset or a put on the best peaks along
  /// the line where two spots are equal, and an American holder exercises exactly on that line.
  [[nodiscard]] bool stops_on_a_ridge() const {
    return style() == Style::american && is_on(payoff.right == Right::call ? Index::worst : Index::best);
  }

  /// The contract's typical size. It is the strike, unless the payoff is a callable or the strike is at most half the
  /// spot, as for a spread; then it is the spot.
  [[nodiscard]] double scale(double spot) const { return !callable && payoff.strike > spot / 2 ? payoff.strike : spot; }

  template <Lanes Real>
  FREEBOUND_INLINE Real operator()(const std::array<Real, N>& spots) const {
    if (!callable) return rainbow_payout(payoff, spots, N > 3 ? count : N);
    std::array<std::array<double, lane_count<Real>>, N + 1> lanes;
    std::array<StridedInput, N> inputs{};
    for (std::size_t a = 0; a < N; ++a) {
      store(lanes[a].data(), spots[a]);
      inputs[a] = {lanes[a].data(), lane_count<Real>};
    }
    callable(inputs, {lanes[N].data()});
    return load<Real>(lanes[N].data());
  }
};

template <std::size_t N>
void check(const Rainbow<N>& payoff) {
  const bool basket = payoff.index == Index::basket;
  check_range("strike", payoff.strike, basket ? -max_amount : 0, max_amount);
  if (basket && !payoff.weights) refuse("weights", unset, "given for a basket");
  if (!basket && payoff.weights) refuse("weights", payoff.weights->front(), "left out except for a basket");
  for (std::size_t a = 0; basket && a < N; ++a) check_range("weights", (*payoff.weights)[a], -max_amount, max_amount);
}

template <class P, class E>
requires(!Payoff<P> && (is_rainbow<P> || PayoffOn<P, 2> ||
                        PayoffOn<P, 3>)) JointOption<P> canonical(Checked /*tag*/, const Option<P, E>& option) {
  if constexpr (is_rainbow<P>) check(option.payoff);
  JointOption<P> contract{option.payoff, checked_exercise(option.exercise)};
  if (contract.exercise.style == Style::perpetual)
    unsupported("exercise is perpetual, which does not go with several assets");
  return contract;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
