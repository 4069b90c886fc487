#pragma once

// The methods that follow the exercise boundary of a plain call or put.

#include <concepts>

#include "freebound/detail/core/method.hpp"
#include "freebound/methods/tolerance.hpp"

namespace freebound {

/// The integral equation for the exercise boundary: the fastest method, and good to 1e-10 of the strike. It sizes
/// itself. It takes dividends, curves and exercise dates, but no second boundary.
struct Integral {};

/// Front fixing: a mesh that moves with the exercise boundary. Second order. It takes curves, dividends and a local
/// volatility.
struct FrontFixing {
  Steps space_steps{};
  Steps time_steps{};
};

/// Front tracking: a marker for the boundary on a fixed mesh. Close to second order. It also takes Merton and Kou,
/// and Heston, with a marker for each of half as many variances as there are space steps.
struct FrontTracking {
  Steps space_steps{};
  Steps time_steps{};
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
