#pragma once

#include <concepts>

#include "freebound/detail/numerics/elementary.hpp"

namespace freebound {

/// Whether nodes are evenly spaced, or crowd around the spot and the strike.
enum class Spacing { uniform, stretched };

/// x = S. It needs many nodes when the volatility is high.
struct Spot {
  static constexpr bool moves = false;
  static constexpr Spacing spacing = Spacing::stretched;
  static double to_mesh(double spot) { return spot; }
  template <detail::Lanes Real>
  static Real to_spot(const Real& x) {
    return x;
  }
  /// dx / d ln S
  template <detail::Lanes Real>
  static Real speed(const Real& spot) {
    return spot;
  }
};

/// x = ln S.
struct LogSpot {
  static constexpr bool moves = false;
  static constexpr Spacing spacing = Spacing::stretched;
  static double to_mesh(double spot) { return std::log(spot); }
  template <detail::Lanes Real>
  static Real to_spot(const Real& x) {
    using detail::exp;
    return exp(x);
  }
  template <detail::Lanes Real>
  static Real speed(const Real& /*spot*/) {
    return 1.0;
  }
};

/// x = ln S + (r - q - sigma^2/2) tau and u = e^(r tau) V, which leave the heat equation u_tau = sigma^2 u_xx / 2.
/// Moving the mesh with the drift avoids the textbook factor exp(-(k - 1) x / 2), which overflows at low volatility.
/// Nothing that stands still in S can stay on a node, so it takes no continuous barrier and no local volatility.
struct HeatTransform : LogSpot {
  static constexpr bool moves = true;
  static constexpr Spacing spacing = Spacing::uniform;
};

inline namespace FREEBOUND_TARGET {
namespace detail {
template <class C>
concept Coordinates = requires(double x) {
  { C::moves } -> std::convertible_to<bool>;
  { C::spacing } -> std::convertible_to<Spacing>;
  { C::to_mesh(x) } -> std::same_as<double>;
  { C::to_spot(x) } -> std::same_as<double>;
  { C::speed(x) } -> std::same_as<double>;
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
