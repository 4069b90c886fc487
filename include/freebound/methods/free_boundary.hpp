#pragma once

// The methods that solve for the early-exercise boundary of a plain call or put as an unknown of the problem: the
// integral equation, front fixing and front tracking. This file holds only their settings.

#include <concepts>

#include "freebound/detail/core/method.hpp"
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
/// also Merton, Kou and Heston. Under Heston the variance has half as many steps as the spot, and each line of constant
/// variance has its own marker.
struct FrontTracking {
  Steps space_steps{};  ///< The number of cells along the spot, from 16 to 4,000,000. By default the method chooses.
  Steps time_steps{};   ///< The number of time steps, from 1 to 100,000,000. By default the method chooses.
};

inline namespace FREEBOUND_TARGET {
namespace detail {
template <>
inline constexpr std::string_view method_name<Integral> = "integral";
template <>
inline constexpr std::string_view method_name<FrontFixing> = "front_fixing";
template <>
inline constexpr std::string_view method_name<FrontTracking> = "front_tracking";
template <>
inline constexpr Features features_of<FrontFixing> = feature::fixed_front;

template <class Method>
concept FrontMethod = std::same_as<Method, FrontFixing> || std::same_as<Method, FrontTracking>;

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
