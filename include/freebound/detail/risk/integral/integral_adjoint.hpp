#pragma once

// Every sensitivity of a call or put by the integral equation. SweepAdjoint differentiates the equivalent put with a
// strike of one, and this file turns its results into those of the option. Vanna and volga come from doing it all a
// second time at a volatility that is a little higher.

#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/integral/dated/dated_plan.hpp"
#include "freebound/detail/risk/gradient.hpp"
#include "freebound/detail/risk/integral/sweep_adjoint.hpp"
#include "freebound/detail/risk/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class IntegralAdjoint final : public Adjoint {
 public:
  /// The plan and the market must outlive this object. The model has so many `numbers`.
  IntegralAdjoint(const DatedIntegralPlan& plan, const SpotMarket& market, std::size_t numbers)
      : plan_(plan),
        market_(market),
        numbers_(numbers),
        shift_(tuned::integral_vol_shift * plan.put().today.put.vol),
        shifted_(plan.put()) {
    for (dated::Period& period : shifted_.periods) period.market.vol += shift_;
  }

  [[nodiscard]] bool covers(const ModelNumber& number) const override { return is_of_market(number); }
  [[nodiscard]] double work(std::size_t level) const override { return plan_.work(level); }

  Differentiated solve(std::size_t level, double spare_work, double /*vol_shift*/) override {
    Differentiated found = differentiate(plan_.put(), sweep_, level, spare_work / passes);
    if (found.sample.gamma == 0 && found.sample.vega() == 0) return found;
    // Once they have settled they are kept, since each level costs several times the last.
    if (!(vanna_.has_settled() && volga_.has_settled())) {
      Differentiated higher = differentiate(shifted_, shifted_sweep_, level, spare_work / passes);
      vanna_.renew((higher.sample.delta - found.sample.delta) / shift_);
      volga_.renew((higher.sample.vega() - found.sample.vega()) / shift_);
    } else {
      found.vanna_error = vanna_.change;
      found.volga_error = volga_.change;
    }
    // A sweep passes over exercise that is worth less than a hundredth of its tolerance. The value is flat in such a
    // choice, so a derivative errs by about the square root of that.
    found.unseen_share = std::sqrt(dated::resolutions.at(level).tolerance / 100);
    found.vanna = vanna_.value;
    found.volga = volga_.value;
    found.sample.unforeseen_work *= passes;
    return found;
  }

 private:
  static constexpr double passes = 3;  // two sweeps, and their adjoints at about half the work each

  struct Settling {
    double value = unset, change = unset;

    void renew(double next) { change = std::abs(std::exchange(value, next) - next); }
    [[nodiscard]] bool has_settled() const { return change <= 2 * tuned::curvature_share * std::abs(value); }
  };

  Differentiated differentiate(const dated::DatedPut& put, dated::Sweep& sweep, std::size_t level, double spare_work) {
    const dated::Sweep::Result solved = sweep.solve(put, level, Wanted::greeks, spare_work, &record_);
    Differentiated found{DatedIntegralPlan::sample_of(put.today, put.periods.size(), solved), {market_, numbers_}};
    if (DatedIntegralPlan::is_exercised(put.today, solved)) return found;
    const Span<const SweepAdjoint::ByPeriod> results = adjoint_.run(put, record_, dated::resolutions.at(level));
    const double size = put.today.size();
    found.gradient.stretches.reserve(results.size());
    for (std::size_t k = 0; k < results.size(); ++k) {
      const dated::Period& period = put.periods[k];
      const SweepAdjoint::ByPeriod& by = results[k];
      // A call's rate is the put's yield, and its dividends change the put's unit of value.
      const double by_rate = size * (put.is_call() ? by.yield : by.rate);
      const double by_yield = size * (put.is_call() ? by.rate : by.yield);
      const double end = period.start + period.length;
      found.gradient.stretches.push_back({{period.start, end}, by_rate + by_yield, -by_yield, size * by.vol});
      if (!period.has_drop) continue;
      const dated::Line& moved = put.is_call() ? period.drop.unit : period.drop.share;
      const dated::Line& by_moved = put.is_call() ? by.unit : by.share;
      found.gradient.add_drop(market_, end, put.today.put.expiry,
                              -size * (put.is_call() ? by_moved.shares : by_moved.cash) / put.today.strike,
                              size * (moved.cash * by_moved.cash + moved.shares * by_moved.shares));
    }
    found.gradient.set_vega_and_rho(market_, found.sample);
    return found;
  }

  const DatedIntegralPlan& plan_;
  const SpotMarket& market_;
  std::size_t numbers_;
  double shift_;
  dated::DatedPut shifted_;
  dated::Sweep sweep_, shifted_sweep_;
  dated::SweepRecord record_;
  SweepAdjoint adjoint_;
  Settling vanna_, volga_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
