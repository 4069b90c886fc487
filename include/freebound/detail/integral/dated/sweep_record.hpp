#pragma once

// What a Sweep did on its way back from expiry, from which detail/risk/ finds every sensitivity of its result. The
// moneyness m is that of a put with a strike of one.

#include <array>
#include <cstddef>
#include <vector>

#include "freebound/detail/integral/dated/solved_piece.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

struct SweepRecord {
  struct Piece {
    std::size_t period;
    SolvedPiece solved;
    Nodal linearised;      ///< the boundary from which the last Newton step started
    std::size_t jacobian;  ///< where that step's Jacobian starts in `jacobians`
    bool takes_step;       ///< If not, the boundary is only a guess, and no input moves it.
  };

  /// A date across which the value was carried.
  struct Date {
    bool carries = false, is_exercised = false, stays_exercised = false, has_clip = false;
    double edge = 0;         ///< the m, before the drop, below which the value is linear
    Line after{}, before{};  ///< that linear value, after the drop and before it
  };

  struct Period {
    Date date{};               ///< at its end
    Line low_line{};           ///< the value at low m, at its end
    double value_at_zero = 1;  ///< the value at its end, once dividends have taken the whole spot
    double wait = 0;           ///< the time back from its end in which there is no exercise
    double birth = 0;          ///< the m at which a boundary is then born, or 0
  };

  Array<Period> periods;
  std::vector<std::array<DateValues, 2>> tables;  ///< for each period that carries; any others are stale
  Array<Piece> pieces;                            ///< from expiry back to today
  Array<double> jacobians;

  void start(std::size_t period_count) {
    periods.assign(period_count, {});
    tables.resize(period_count);
    pieces.clear();
    jacobians.clear();
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
