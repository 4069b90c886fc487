#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <functional>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/numerics/elementary.hpp"

namespace freebound {

/// The number that an option on several assets is written on.
enum class Index {
  basket,     ///< the weighted sum of the spots; weights of 1 and -1 make a spread
  geometric,  ///< their geometric mean
  best,       ///< the largest
  worst,      ///< the smallest
};

/// A call or put on two or three assets. Any callable of a `std::array<double, N>` of spots is a payoff too.
template <std::size_t N>
struct Rainbow {
  Right right = Right::call;
  Index index = Index::basket;
  double strike = detail::unset;                   ///< a basket's may be negative
  std::optional<std::array<double, N>> weights{};  ///< for a basket only

  template <detail::Lanes Real>
  FREEBOUND_INLINE Real operator()(const std::array<Real, N>& spots) const {
    using detail::max;
    return max(detail::side_of(right) * (level(spots) - strike), 0.0);
  }

 private:
  template <detail::Lanes Real>
  FREEBOUND_INLINE Real level(const std::array<Real, N>& spots) const {
    using detail::exp, detail::log, detail::max, detail::min, detail::sqrt;
    Real result = index == Index::basket ? (*weights)[0] * spots[0] : spots[0];
    for (std::size_t a = 1; a < N; ++a) {
      switch (index) {
        case Index::basket:
          result += (*weights)[a] * spots[a];
          break;
        case Index::geometric:
          result *= spots[a];
          break;
        case Index::best:
          result = max(result, spots[a]);
          break;
        case Index::worst:
          result = min(result, spots[a]);
          break;
      }
    }
    if (index != Index::geometric) return result;
    return N == 2 ? sqrt(result) : exp(log(max(result, 1e-300)) * (1.0 / N));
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

/// A checked option on several states. The model settles how many, since a generic callable fits any number.
template <class P>
struct JointOption {
  P payoff;
  AnyExercise exercise;
};

/// An option on several assets, as methods read it.
template <std::size_t N>
struct BasketTerms {
  /// Each asset's spots, and where to put the payouts.
  using Callable = std::function<void(const std::array<StridedInput, N>&, StridedOutput)>;

  Rainbow<N> payoff;
  Callable callable;  ///< if there is one, it is the payoff
  AnyExercise exercise;

  template <PayoffOn<N> P>
  explicit BasketTerms(const JointOption<P>& option) : exercise(option.exercise) {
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

  /// A call on the worst or a put on the best peaks along the ridge where two spots are equal, and an American holder
  /// stops exactly there.
  [[nodiscard]] bool stops_on_a_ridge() const {
    return style() == Style::american && is_on(payoff.right == Right::call ? Index::worst : Index::best);
  }

  /// The strike, or the spot where that is small beside it, as for a spread.
  [[nodiscard]] double scale(double spot) const { return !callable && payoff.strike > spot / 2 ? payoff.strike : spot; }

  template <Lanes Real>
  FREEBOUND_INLINE Real operator()(const std::array<Real, N>& spots) const {
    if (!callable) return payoff(spots);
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
requires(!Payoff<P> && (PayoffOn<P, 2> || PayoffOn<P, 3>)) JointOption<P> canonical(Checked /*tag*/,
                                                                                    const Option<P, E>& option) {
  if constexpr (is_rainbow<P>) check(option.payoff);
  JointOption<P> contract{option.payoff, checked_exercise(option.exercise)};
  if (contract.exercise.style == Style::perpetual)
    unsupported("exercise is perpetual, which does not go with several assets");
  return contract;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
