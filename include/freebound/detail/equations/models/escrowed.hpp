#pragma once

// The escrowed-dividend model's part of the equation on one spot (see spot_equation.hpp), written as a local
// volatility. If D(t) is the value of the dividends still to come, only S - D(t) is at risk, so the spot's own
// volatility is vol (1 - D(t) / S). The spot drops on each dividend date, as under any other model.

#include <algorithm>
#include <concepts>
#include <cstddef>

#include "freebound/detail/analytic/escrow.hpp"
#include "freebound/detail/equations/spot_equation.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::same_as<Escrow> Law>
struct SpotLaw<Law> {
  static Dispersion dispersion(const SpotModel<Law>& model, double expiry) {
    Dispersion result = SpotLaw<Lognormal>::dispersion(model, expiry);
    result.deviation *= 1 - EscrowAccount(model, expiry).worth_today<double>() / model.spot;
    return result;
  }

  static void complete(pde::Equation& equation, const OptionTerms& /*contract*/, const SpotModel<Law>& model,
                       const Outline& /*outline*/, Wanted /*wanted*/) {
    equation.differential = make_owned<EscrowOperator>(model, equation.expiry());
  }

 private:
  class EscrowOperator final : public EquityOperator {
   public:
    EscrowOperator(const SpotMarket& market, double expiry) : EquityOperator(market), account_(market, expiry) {
      varies_in_time = true;
    }

    Nodal fill(const StridedInput& spots, const pde::Moment& when, const Bump& bump,
               const pde::NodalCoefficients& results) const override {
      const double variance = uniform(when, bump).variance;
      const double safe = account_.worth(when.time, when.middle, bump.of(parameter::rate));
      for (std::size_t i = 0; i < spots.size; ++i)
        results.variance[i] = variance * square(std::max(1 - safe / spots[i], 0.0));
      return Nodal::variance;
    }

   private:
    EscrowAccount account_;
  };
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
