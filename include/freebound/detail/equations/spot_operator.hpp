#pragma once

// The Black-Scholes operator, with a volatility that is either a curve in time or a local volatility:
//
//     vol^2/2 S^2 V_SS + (rate - yield) S V_S - rate V.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/lanes.hpp"
#include "freebound/detail/pde/equation.hpp"
#include "freebound/models/local_vol.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The operator whose coefficients depend only on time. It keeps a reference to the market, which must outlive it.
class EquityOperator : public pde::Operator {
 public:
  explicit EquityOperator(const SpotMarket& market) : market_(market) {}

  [[nodiscard]] pde::Coefficients uniform(const pde::Moment& when, const Bump& bump) const override {
    return {square(market_.vol_at(when.middle, bump)), market_.growth_at(when.middle, bump),
            market_.rate_at(when.middle, bump)};
  }

 private:
  const SpotMarket& market_;
};

template <class Law>
class LocalVolOperator final : public EquityOperator {
 public:
  LocalVolOperator(const SpotModel<Law>& model, double expiry)
      : EquityOperator(model), model_(model), highest_vol_(widest_deviation / std::sqrt(expiry)) {
    varies_in_time = static_cast<bool>(model.law.surface);
    varies_gently = model.law.moves_with_forward;
  }

  Nodal fill(const StridedInput& spots, const pde::Moment& when, const Bump& bump,
             const pde::NodalCoefficients& results) const override {
    // The volatility need not exist at a spot of zero, which can be only an end of the mesh, where it is not used.
    const std::size_t first = spots.size > 1 && spots[0] == 0 ? 1 : 0;
    const std::size_t end = spots.size - (spots.size > 1 && spots[spots.size - 1] == 0 ? 1 : 0);
    model_.law.fill_vols(spots.part(first, end), when.time, model_.vol_at(when.middle, bump),
                         results.variance.from(first));
    for (std::size_t i = first; i < end; ++i) results.variance[i] = square(std::min(results.variance[i], highest_vol_));
    return Nodal::variance;
  }

 private:
  /// The local volatility is capped where vol sqrt(expiry) reaches this. The spot then crosses any mesh in about 1e-11
  /// of the time to expiry, so a higher volatility would make no difference, except to overflow the solver.
  static constexpr double widest_deviation = 1e7;

  const SpotModel<Law>& model_;
  double highest_vol_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
