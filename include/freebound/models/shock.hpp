#pragma once

// A move in a market, for `shocked` and `price_scenarios`, and the rule by which a smile follows the spot.

#include <functional>
#include <string>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

/// What stays the same about a volatility smile when the forward moves.
enum class Sticky {
  strike,     ///< Each strike and expiry keeps its Black volatility.
  moneyness,  ///< Each ratio of strike to forward does, both being net of the cash dividends to come.
};

/// A move in a market. By default nothing moves.
struct Shock {
  double spot_factor = 1;  ///< The spot is multiplied by this, which must be positive. Cash dividends are not.
  /// This is added to the volatility, so 0.01 is one point. Under a surface it is added to every Black volatility, and
  /// under another model to the volatility that its vega is by.
  double vol_shift = 0;
  double rate_shift = 0;  ///< This is added to the whole curve of interest rates.
  /// So many years pass, or if it is negative, are undone. The curves and dividends keep their dates, and under a
  /// surface each expiry date keeps its volatilities. The spot does not drop for a dividend that is passed.
  double elapsed = 0;
  double yield_shift = 0;      ///< This is added to the whole curve of dividend yields.
  double dividend_factor = 1;  ///< Each dividend's cash and share is multiplied by this, which must not be negative.
  Sticky sticky = Sticky::strike;  ///< How a surface's smile follows the forward.
  /// For a surface, a further shift in the Black volatility of each strike and expiry. The expiry is in years from the
  /// new date. It may be called from several threads at once.
  std::function<double(double strike, double expiry)> vol_shift_at{};
};

/// How far a shocked market is from the one that was asked for.
struct Departure {
  /// The largest miss in a volatility. Under a surface that is the Black volatility of the strikes within two and a
  /// half deviations of each fitted expiry's forward, and even a faithful result misses by about 1e-4.
  double vol = 0;
  /// Says where the market departs from the shock, as it must if that has an arbitrage or a negative volatility. It is
  /// empty if no miss is above a tenth of a point.
  std::string notice{};
};

/// A model after a shock. It can be used wherever the model can.
template <class Model>
struct Shocked : Model {
  Departure departure{};  ///< How far it is from what the shock asked for.
};

}  // namespace freebound
