#pragma once

// The coordinate x in which a one-dimensional Grid lays out its nodes and takes differences. It is Grid's fourth
// template argument.

#include <concepts>

#include "freebound/detail/numerics/elementary.hpp"

namespace freebound {

/// How the nodes of a Grid are spaced in its coordinate.
enum class Spacing {
  uniform,   ///< The nodes are evenly spaced.
  stretched  ///< The nodes crowd around the spot and the strike, and spread out far from them.
};

/// Coordinates for a Grid whose nodes are laid out in the spot itself: x = S. Such a mesh needs many nodes when the
/// volatility is high.
struct Spot {
  static constexpr bool moves = false;                    ///< The nodes stay at the same spots as time passes.
  static constexpr Spacing spacing = Spacing::stretched;  ///< The spacing used unless the Grid sets one.
  static constexpr double bend = 0;                       ///< S^2 times the second derivative of x with respect to S.
  /// Returns the coordinate x of a spot, which is the spot itself.
  static double to_mesh(double spot) { return spot; }
  /// Returns the spot at the coordinate x. Real is `double` or a SIMD pack of doubles.
  template <detail::Lanes Real>
  static Real to_spot(const Real& x) {
    return x;
  }
  /// Returns dx / d ln S at a spot, which is the spot itself.
  template <detail::Lanes Real>
  static Real speed(const Real& spot) {
    return spot;
  }
};

/// Coordinates for a Grid whose nodes are laid out in the logarithm of the spot: x = ln S. They are the default.
struct LogSpot {
  static constexpr bool moves = false;                    ///< The nodes stay at the same spots as time passes.
  static constexpr Spacing spacing = Spacing::stretched;  ///< The spacing used unless the Grid sets one.
  static constexpr double bend = -1;                      ///< S^2 times the second derivative of x with respect to S.
  /// Returns the coordinate x = ln S of a spot.
  static double to_mesh(double spot) { return std::log(spot); }
  /// Returns the spot e^x at the coordinate x. Real is `double` or a SIMD pack of doubles.
  template <detail::Lanes Real>
  static Real to_spot(const Real& x) {
    using detail::exp;
    return exp(x);
  }
  /// Returns dx / d ln S, which is 1 at every spot.
  template <detail::Lanes Real>
  static Real speed(const Real& /*spot*/) {
    return 1.0;
  }
};

/// Coordinates for a Grid that turn the Black-Scholes equation into the heat equation. With rate r, yield q, volatility
/// sigma, time to expiry tau and option value V,
///
///     x = ln S + (r - q - sigma^2/2) tau,    u = e^(r tau) V,    u_tau = sigma^2 u_xx / 2.
///
/// Moving the mesh with the drift avoids the textbook's factor exp(alpha x), which is steep at low volatility. But a
/// fixed level of S cannot stay on a moving node. So a Grid that is given `domain`, `nodes` or `textbook` keeps its
/// mesh still, and solves u_tau = u_xx in the textbook's variables, those of fd::HeatVariables. Only then can it have a
/// barrier that is watched always. Neither form takes a local volatility.
struct HeatTransform : LogSpot {
  static constexpr bool moves = true;                   ///< The nodes move with the drift of ln S.
  static constexpr Spacing spacing = Spacing::uniform;  ///< The spacing used unless the Grid sets one.
};

inline namespace FREEBOUND_TARGET {
namespace detail {
/// What Grid requires of its coordinates. LogSpot documents each member.
template <class C>
concept Coordinates = requires(double x) {
  { C::moves } -> std::convertible_to<bool>;
  { C::spacing } -> std::convertible_to<Spacing>;
  { C::bend } -> std::convertible_to<double>;
  { C::to_mesh(x) } -> std::same_as<double>;
  { C::to_spot(x) } -> std::same_as<double>;
  { C::speed(x) } -> std::same_as<double>;
};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
