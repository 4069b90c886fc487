#pragma once

// What the models of several assets share. A matrix of correlations is given as its upper triangle by rows: (1, 2), (1,
// 3), ..., (2, 3), and so on.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/numerics/containers.hpp"

namespace freebound::FREEBOUND_DETAIL {

inline constexpr std::size_t most_assets = 10;

/// Returns the length of the arrays in the canonical form of a contract or model on so many assets.
constexpr std::size_t room_for(std::size_t assets) { return assets > 3 ? most_assets : assets; }

template <std::size_t Room, std::size_t N>
std::array<double, Room> padded(const std::array<double, N>& numbers) {
  std::array<double, Room> result{};
  std::copy(numbers.begin(), numbers.end(), result.begin());
  return result;
}

inline double correlation_in(Span<const double> triangle, std::size_t assets, std::size_t a, std::size_t b) {
  const auto [row, column] = std::minmax(a, b);
  return a == b ? 1 : triangle[row * (2 * assets - row - 1) / 2 + column - row - 1];
}

/// The matrix must be positive semi-definite. That is so if Cholesky's method succeeds once a sliver, which allows for
/// rounding, has been added to the diagonal.
FREEBOUND_NOINLINE inline void check_correlations(Span<const double> triangle, std::size_t assets) {
  constexpr double sliver = 1e-12;
  for (const double correlation : triangle) check_range("correlation", correlation, -1, 1);
  if (assets < 3) return;
  Array<double> factor(assets * assets);
  for (std::size_t a = 0; a < assets; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      double rest = correlation_in(triangle, assets, a, b) + (a == b ? sliver : 0);
      for (std::size_t k = 0; k < b; ++k) rest -= factor[a * assets + k] * factor[b * assets + k];
      if (a == b && !(rest > 0)) {
        std::string given = "correlation is";
        for (const double correlation : triangle) given += " " + text(correlation);
        throw InvalidInput(joined({given, ", but must be positive semi-definite, which it is not for the first ",
                                   std::to_string(a + 1), " assets"}));
      }
      factor[a * assets + b] = a == b ? std::sqrt(rest) : rest / factor[b * assets + b];
    }
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
