#pragma once

// The methods that solve for the early-exercise boundary of a plain call or put as an unknown of the problem: the
// integral equation, front fixing and front tracking. This file holds only their settings.

#include <concepts>
#include <optional>

#include "freebound/detail/core/method.hpp"
#include "freebound/fd/schemes/scheme.hpp"
#include "freebound/fd/schemes/splitting.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

/// The method that solves Kim's integral equation for the exercise boundary of a call or put. It is the fastest method
/// for American options, and can reach about 1e-10 of the strike. It chooses its own size, and so has no settings.
///
/// It takes BlackScholes, Black and Equity, with dividends, curves and Bermudan dates, and also American exchange and
/// geometric options on Assets. It declines an option that may have two exercise boundaries, as under some negative
/// rates.
struct Integral {};

/// Front fixing: finite differences on a mesh that moves with the exercise boundary of an American call or put. The
/// method is second order. It takes curves, dividends and a local volatility, but not jumps or a second boundary.
struct FrontFixing {
  Steps space_steps{};  ///< The number of cells along the spot, from 16 to 4,000,000. By default the method chooses.
  Steps time_steps{};   ///< The number of time steps, from 1 to 100,000,000. By default the method chooses.
};

/// Front tracking: finite differences on a fixed mesh, with one extra point, the marker, that follows the exercise
/// boundary of an American call or put. The method is close to second order. It takes all that FrontFixing does, and
/// also knock-out barriers, Merton, Kou, Leland and UncertainVol. It steps by Bdf2.
///
/// Under Heston, Bates, HullWhite and Sabr it is no separate solver. It is `GridNd<>` with a marker on each line along
/// the spot, whose path is kept, so agreement between the two proves little.
struct FrontTracking {
  Steps space_steps{};  ///< The number of cells along the spot, from 16 to 4,000,000. By default the method chooses.
  Steps time_steps{};   ///< The number of time steps, from 1 to 100,000,000. By default the method chooses.
};

/// FrontTracking with a time scheme of your choice. It always solves for the value itself, whereas under constant
/// coefficients FrontTracking solves for the premium over the European value.
///
/// @tparam Scheme Under a model of one state, any TimeScheme, such as CrankNicolson or Explicit. Jumps need one that is
/// stable at any step, and Leland and UncertainVol one that damps. Under a model of two states, a SplittingScheme.
template <class Scheme>
requires TimeScheme<Scheme> || SplittingScheme<Scheme>
struct FrontTrackingWith {
  Steps space_steps{};  ///< The number of cells along the spot, from 16 to 4,000,000. By default the method chooses.
  Steps time_steps{};   ///< The number of time steps, from 1 to 100,000,000. By default the method chooses.
  Scheme scheme{};      ///< The scheme's own settings, such as the weight of Theta.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Front tracking with the type of its scheme hidden. It refers to that scheme, which must outlive it.
struct AnyTracking {
  Steps space_steps, time_steps;
  std::optional<AnyScheme> scheme{};  ///< At most one of these is set, and only if the caller chose it.
  std::optional<AnySplittingScheme> splitting{};

  explicit AnyTracking(const FrontTracking& method) : space_steps(method.space_steps), time_steps(method.time_steps) {}

  template <class Scheme>
  explicit AnyTracking(const FrontTrackingWith<Scheme>& method)
      : space_steps(method.space_steps), time_steps(method.time_steps) {
    if constexpr (SplittingScheme<Scheme>)
      splitting.emplace(method.scheme);
    else
      scheme.emplace(method.scheme);
  }
};

template <class Method>
concept FrontMethod = std::same_as<Method, FrontFixing> || std::same_as<Method, AnyTracking>;
template <class Method>
concept Tracking = std::constructible_from<AnyTracking, Method>;

template <>
inline constexpr std::string_view method_name<Integral> = "integral";
template <>
inline constexpr std::string_view method_name<FrontFixing> = "front_fixing";
template <Tracking Method>
inline constexpr std::string_view method_name<Method> = "front_tracking";
template <>
inline constexpr Features features_of<FrontFixing> = feature::fixed_front;
template <Tracking Method>
inline constexpr Features features_of<Method> = feature::stable_steps | feature::damped_steps;
template <TimeScheme Scheme>
inline constexpr Features features_of<FrontTrackingWith<Scheme>> = feature::unsplit | features_of_scheme<Scheme>;
template <SplittingScheme Scheme>
inline constexpr Features features_of<FrontTrackingWith<Scheme>> = feature::split;

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
