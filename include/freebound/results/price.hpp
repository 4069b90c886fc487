#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "freebound/detail/core/sample.hpp"
#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/non_finite.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
template <std::size_t N>
constexpr std::array<double, N> all_unset() {
  std::array<double, N> values{};
  values.fill(unset);
  return values;
}
}  // namespace detail
}  // namespace FREEBOUND_TARGET

enum class Status {
  ok,
  invalid,        ///< a field is missing or out of range
  unsupported,    ///< the method cannot price this contract under this model
  not_converged,  ///< the tolerance is out of reach within the work limit; the value is the best one found
  no_solution,    ///< no volatility gives the quote
  not_unique,     ///< the quote does not determine the volatility
};

constexpr std::string_view to_string(Status status) {
  switch (status) {
    case Status::ok:
      return "ok";
    case Status::invalid:
      return "invalid";
    case Status::unsupported:
      return "unsupported";
    case Status::not_converged:
      return "not_converged";
    case Status::no_solution:
      return "no_solution";
    case Status::not_unique:
      return "not_unique";
  }
  return "";
}

struct Price {
  double value = detail::unset;
  double error = detail::unset;  ///< an estimate of |value - true value|; NaN after one solve of a fixed size
  Status status = Status::ok;
  std::string_view method{};  ///< the solver that gave the value; the text lives as long as the program
  std::string reason{};       ///< one sentence, unless the status is ok
};

/// A price and its sensitivities. Theta is per year of calendar time; vega and rho are per unit, not per percent.
struct Greeks : Price {
  double delta = detail::unset;
  double gamma = detail::unset;
  double theta = detail::unset;
  double vega = detail::unset;
  double rho = detail::unset;
  double boundary = detail::unset;  ///< today's critical spot; NaN where there is none within the method's reach
};

struct ImpliedVol {
  double vol = detail::unset;    ///< NaN unless the status is ok, or not_converged with a best guess
  double error = detail::unset;  ///< an estimate of |vol - true volatility|
  double vega = detail::unset;   ///< there, to about 1%
  Status status = Status::ok;
  std::string reason{};
  /// Where several volatilities give the quote, so that the status is not_unique: the outermost that were found.
  double lowest = detail::unset, highest = detail::unset;
};

/// A price on several assets, and its sensitivities. Vega moves all the volatilities together.
template <std::size_t N>
struct AssetGreeks : Price {
  std::array<double, N> delta = detail::all_unset<N>();
  std::array<std::array<double, N>, N> gamma{};  ///< with the cross gammas off the diagonal
  double theta = detail::unset;
  double vega = detail::unset;
  double rho = detail::unset;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// What the engine returns for any contract.
struct Outcome : Greeks {
  Sensitivities sensitivities{};  ///< All that the method found, vega and rho included.

  /// Takes the Greeks, and leaves the price as it is.
  void set_greeks(const Sample& sample) {
    delta = sample.delta;
    gamma = sample.gamma;
    theta = sample.theta;
    sensitivities = sample.sensitivities;
    vega = sensitivities[vega_slot];
    rho = sensitivities[rho_slot];
  }
};

template <std::size_t N>
AssetGreeks<N> asset_greeks(Outcome&& outcome) {
  AssetGreeks<N> greeks;
  greeks.theta = outcome.theta;
  greeks.vega = outcome.vega;
  greeks.rho = outcome.rho;
  for (std::size_t a = 0; a < N && !outcome.sensitivities.further.empty(); ++a) {
    greeks.delta[a] = outcome.sensitivities[AssetSlots::delta(a)];
    for (std::size_t b = 0; b < N; ++b) greeks.gamma[a][b] = outcome.sensitivities[AssetSlots{N}.gamma(a, b)];
  }
  static_cast<Price&>(greeks) = std::move(outcome);
  return greeks;
}

/// What the caller will read.
enum class Wanted { value, vega, greeks, solution };

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
