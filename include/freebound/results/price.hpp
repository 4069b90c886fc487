#pragma once

// The results of pricing one option or one row of a batch: a price, its Greeks or an implied volatility, each with an
// error estimate and a status.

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
template <std::size_t N, class Value>
constexpr std::array<Value, N> repeated(const Value& value) {
  std::array<Value, N> values{};
  values.fill(value);
  return values;
}

template <std::size_t N>
constexpr std::array<double, N> all_unset() {
  return repeated<N>(unset);
}
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Whether a result can be used, and if not, why not. A batch reports a status for each row. A call on one option
/// throws InvalidInput or NotConverged instead of returning any status but `ok`.
enum class Status {
  ok,             ///< The call succeeded, and any error estimate is within the tolerance.
  invalid,        ///< A field is missing or out of range, or in a batch, one of your callables threw.
  unsupported,    ///< The method cannot price this contract under this model.
  not_converged,  ///< The tolerance could not be met, as when the work ran out. The value is the best one found.
  no_solution,    ///< No volatility gives the quoted price.
  not_unique,     ///< Several volatilities give the quoted price, or it does not fix one to within the tolerance.
};

/// Returns the name of a status as it is spelt in the code, such as "not_converged".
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

/// The price of one contract, with its error estimate and the method that found it.
struct Price {
  double value = detail::unset;  ///< Today's value, in the currency of the payoff. It is NaN if none was found.
  /// An estimate of the absolute error in `value`, but not a bound on it. It is NaN after one solve of a fixed size.
  double error = detail::unset;
  Status status = Status::ok;  ///< Whether the value can be used, and if not, why not.
  /// The name of the method that gave the value, such as "formula", "integral" or "grid". The text lives as long as the
  /// program.
  std::string_view method{};
  std::string reason{};  ///< One sentence that explains a failure. It is empty if the status is ok.
};

/// A price and its sensitivities. Each model says what its vega is the derivative with respect to. A Greek that does
/// not exist, as at the strike at expiry, is NaN or infinite.
struct Greeks : Price {
  double delta = detail::unset;  ///< The derivative of the value with respect to the spot.
  double gamma = detail::unset;  ///< The second derivative of the value with respect to the spot.
  double theta = detail::unset;  ///< The change in value per year of calendar time, so usually negative.
  double vega = detail::unset;   ///< The change in value per unit of volatility, not per percentage point.
  /// The change in value per unit of a parallel shift in the rate, not per percentage point.
  double rho = detail::unset;
  /// Today's early-exercise boundary, as a spot; if there are two, the one nearer the spot. It is NaN if the method
  /// finds none in the range that it covers, or if the boundary has not converged.
  double boundary = detail::unset;
};

/// The volatility that one quoted price implies, as `implied_vol_all` reports it.
struct ImpliedVol {
  /// The annual volatility, so 0.2 is 20%; under Bachelier it is `sigma`. It is NaN unless the status is `ok`, or is
  /// `not_converged` and there is a best guess.
  double vol = detail::unset;
  double error = detail::unset;  ///< An estimate of the absolute error in `vol`.
  double vega = detail::unset;   ///< The option's vega at that volatility, to about 1%.
  Status status = Status::ok;    ///< Whether the volatility can be used, and if not, why not.
  std::string reason{};          ///< One sentence that explains a failure. It is empty if the status is ok.
  /// If several volatilities give the quote, so that the status is `not_unique`, the lowest that was found.
  double lowest = detail::unset;
  double highest = detail::unset;  ///< If several volatilities give the quote, the highest that was found.
};

/// The price of an option on several assets, and its sensitivities.
///
/// @tparam N The number of assets.
template <std::size_t N>
struct AssetGreeks : Price {
  std::array<double, N> delta = detail::all_unset<N>();  ///< The derivative of the value with respect to each spot.
  /// `gamma[a][b]` is the second derivative with respect to spots a and b, so the cross gammas are off the diagonal.
  std::array<std::array<double, N>, N> gamma = detail::repeated<N>(detail::all_unset<N>());
  double theta = detail::unset;  ///< The change in value per year of calendar time.
  double vega = detail::unset;   ///< The change in value per unit of a parallel shift in all the volatilities together.
  double rho = detail::unset;    ///< The change in value per unit of a parallel shift in the rate.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The internal result for any contract, from which the public Price, Greeks or AssetGreeks is taken.
struct Outcome : Greeks {
  Sensitivities sensitivities{};  ///< Every sensitivity that the method found, including vega and rho.
  /// The error of vega that is not a small share of it, which comes mostly from rounding. Deep in the money the value
  /// is large and hardly moves with the volatility, so vega may be nothing but this error.
  double vega_noise = 0;
  Array<double> errors{};  ///< If the plan asks for them, an estimate for each of a Sample's outputs.

  /// Copies the Greeks from a sample, which is the result on one mesh. The price is left as it is.
  void set_greeks(const Sample& sample) {
    delta = sample.delta;
    gamma = sample.gamma;
    theta = sample.theta;
    sensitivities = sample.sensitivities;
    vega = sensitivities[vega_slot];
    rho = sensitivities[rho_slot];
  }
};

/// Converts an Outcome on several assets, whose deltas and gammas are among its further sensitivities.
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

/// Which results the caller needs, so that a method can skip the work for the others. `vega` means the value and vega,
/// for an implied volatility, and `solution` means the values at all spots, for `solve`.
enum class Wanted { value, vega, greeks, solution };

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
