#pragma once

// The built-in payoffs, such as calls, puts, digitals and butterflies, written as sums of linear pieces. Each piece is
// a cash-or-nothing plus an asset-or-nothing payoff.

#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>

#include "freebound/detail/core/checks.hpp"
#include "freebound/detail/numerics/lanes.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A piece pays cash + shares S where side (S - strike) >= 0. That is above the strike for side 1, below it for side
/// -1, and everywhere for side 0.
struct LinearPiece {
  double side = 0, strike = 0, cash = 0, shares = 0;
};

/// Returns the piece that pays as `amount` calls for side 1, or as `amount` puts for side -1.
constexpr LinearPiece vanilla_piece(double side, double strike, double amount = 1) {
  return {side, strike, -side * amount * strike, side * amount};
}

/// A sum of up to four pieces, which is enough for a butterfly and a rebate.
class PiecewiseLinear {
 public:
  PiecewiseLinear(std::initializer_list<LinearPiece> pieces) {
    for (const LinearPiece& piece : pieces) add(piece);
  }

  void add(const LinearPiece& piece) { pieces_.at(count_++) = piece; }
  [[nodiscard]] const LinearPiece* begin() const { return pieces_.data(); }
  [[nodiscard]] const LinearPiece* end() const { return pieces_.data() + count_; }
  [[nodiscard]] const LinearPiece& front() const { return pieces_.front(); }

  template <Lanes Real>
  FREEBOUND_INLINE Real operator()(const Real& spot) const {
    Real sum = 0.0;
    for (const LinearPiece& piece : *this) {
      sum += select(piece.side * spot >= piece.side * piece.strike, mul_add(piece.shares, spot, piece.cash), 0.0);
    }
    return sum;
  }

  [[nodiscard]] bool has_several() const { return count_ > 1; }

  /// Whether the payoff is exactly one put or one call.
  [[nodiscard]] bool is_vanilla() const {
    return is_one_sided() && front().shares == front().side && front().cash == -front().side * front().strike;
  }
  [[nodiscard]] bool is_digital() const {
    return is_one_sided() && !is_vanilla() && (front().cash == 0 || front().shares == 0);
  }

  /// Whether the payoff is a multiple of the spot, as is a call or put with a strike of zero.
  [[nodiscard]] bool is_proportional() const {
    return std::all_of(begin(), end(), [](const LinearPiece& piece) { return piece.strike == 0 && piece.cash == 0; });
  }

 private:
  [[nodiscard]] bool is_one_sided() const { return count_ == 1 && front().side != 0; }

  std::array<LinearPiece, 4> pieces_{};
  std::size_t count_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL
