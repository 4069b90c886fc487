#pragma once

// Methods that a caller cannot name. The engine tries them on behalf of Auto, or of a method that was named.

#include <string_view>

#include "freebound/detail/core/method.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Quadrature, for the European baskets that have no closed form.
struct BasketQuadrature {};

/// The same on four or more assets, by a sparse grid.
struct SparseQuadrature {};

/// The integral equation from date to date: all that Integral takes besides an American under constant coefficients.
struct DatedIntegral {};

/// Quadrature from one fixing to the next, for a European barrier that is watched on dates.
struct FixingQuadrature {};

/// The Fourier integral for the European option, where a bound shows that early exercise is worth next to nothing.
struct HeldToExpiry {};

/// A grid with the spot as a second state, which an Asian or lookback needs when there are cash dividends.
struct SpotAsSecondState {
  int threads = 0;
};

/// Follows the spot's path where nothing is left to chance, as at zero volatility. Every method defers to it there.
struct KnownPath {};

/// The same where the volatility is tiny, with an estimate of what the little randomness could change.
struct TinyVol {};

template <>
inline constexpr std::string_view method_name<BasketQuadrature> = "quadrature";
template <>
inline constexpr std::string_view method_name<SparseQuadrature> = "quadrature";
template <>
inline constexpr std::string_view method_name<DatedIntegral> = "integral";
template <>
inline constexpr std::string_view method_name<FixingQuadrature> = "quadrature";
template <>
inline constexpr std::string_view method_name<HeldToExpiry> = "formula";
template <>
inline constexpr std::string_view method_name<SpotAsSecondState> = "grid";
template <>
inline constexpr std::string_view method_name<KnownPath> = "limit";
template <>
inline constexpr std::string_view method_name<TinyVol> = "limit";

}  // namespace freebound::FREEBOUND_DETAIL
