#pragma once

// Prices an option whose volatility is too low for any mesh to resolve, by taking the volatility as zero and estimating
// the error in doing so. A "deviation" is the standard deviation of ln S at expiry.
//
// Noise changes the value only where the value is not linear in the path. So the error is estimated from second
// differences across paths up to six deviations to each side of the known one, each weighted by the probability that
// the noise ever goes so far. The error is of the order of the variance, or of the deviation beside a kink.

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/known_path/option.hpp"
#include "freebound/models/local_vol.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns roughly the total distance that the known path covers in ln S, counting moves in both directions. Cash
/// dividends count as shares of today's spot.
inline double travel(const SpotMarket& market, double expiry) {
  const auto size = [](double rate) { return std::abs(rate); };
  double distance = has_flat_curves(market, expiry)
                        ? std::abs(market.rate(0) - market.yield(0)) * expiry
                        : integral(market.rate, expiry, size) + integral(market.yield, expiry, size);
  for (const Dividend& dividend : dividends_until(market, expiry))
    distance += dividend.share + dividend.cash / market.spot;
  return distance;
}

/// Returns the standard deviation of ln S at expiry, under the highest volatility that the known path meets.
inline double path_deviation(const SpotModel<Lognormal>& model, double expiry) {
  return std::sqrt(integral_of_square(model.vol, expiry));
}

inline double path_deviation(const SpotModel<LocalLaw>& model, double expiry) {
  if (model.law.surface) return max_vol;  // the highest volatility of a surface is not known
  const double growth = std::exp(travel(model, expiry));
  const double lowest = after_dividends(model.spot / growth, dividends_until(model, expiry));
  const double level = std::sqrt(integral_of_square(model.vol, expiry));
  return std::max(model.law.vol(std::max(lowest, min_amount), 0, level), model.law.vol(model.spot * growth, 0, level));
}

template <class Law>
concept HasPathDeviation = requires(const SpotModel<Law> model) {
  path_deviation(model, 1.0);
};

class TinyVolPlan final : public Plan {
 public:
  TinyVolPlan(const OptionTerms& contract, const SpotMarket& market, double deviation, Wanted wanted)
      : contract_(&contract), market_(&market), deviation_(deviation), wanted_(wanted) {}

  [[nodiscard]] Convergence convergence() const override {
    return {.kind = Convergence::exact, .bounds = {contract_->lower_bound(market_->spot)}};
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double cost_of_a_date = 2000;  // each date is visited on some two hundred paths
    std::size_t dates = halvings + market_->dividends.size() + contract_->exercise.times.size();
    for (const Curve* curve : {&market_->rate, &market_->yield, &market_->vol}) dates += curve->steps().size();
    return level > 0 ? unaffordable : cost_of_a_date * (static_cast<double>(dates) + contract_->barrier.fixings);
  }

  FREEBOUND_COLD Sample sample(std::size_t /*level*/, double /*spare_work*/) override {
    Sample sample = certain_sample(*contract_, *market_, market_->spot, wanted_);
    const double error = error_of(*contract_) + error_between_paths();
    // Vega, which the known path takes as zero, is about the error over the volatility.
    const double vega = wanted_ == Wanted::value ? 0 : error * std::sqrt(contract_->expiry()) / deviation_;
    sample.unseen_error += at_least(tuned::greek_move * vega, error);
    return sample;
  }

 private:
  // A bent path's first step is the expiry halved this many times, which is still longer than same_date.
  static constexpr int halvings = 28;

  /// Estimates the error in value_at(0), where value_at(z) is the value on a path that strays z deviations from the
  /// known one.
  FREEBOUND_COLD static double error_from_straying(FunctionOfOne value_at) {
    constexpr int paths = 13;
    constexpr double spacing = 0.5;
    double before = value_at(-paths * spacing);
    double here = value_at((1 - paths) * spacing);
    double error = 0;
    for (int k = 1 - paths; k < paths; ++k) {
      const double after = value_at((k + 1) * spacing);
      error += normal_cdf(-std::max(std::abs(k) - 1, 0) * spacing) * std::abs(before - 2 * here + after);
      before = std::exchange(here, after);
    }
    return tuned::straying_factor * error;
  }

  /// Returns a market whose known path departs from the true one like the square root of time, and ends `offset` higher
  /// in ln S. It does so by changing the yield, in steps that shrink towards today.
  [[nodiscard]] FREEBOUND_COLD SpotMarket bent(double offset) const {
    const double expiry = contract_->expiry();
    Array<double> times;
    for (int k = 0; k <= halvings; ++k) times.push_back(std::ldexp(expiry, -k));
    for (const Curve::Step& step : market_->yield.steps()) times.push_back(std::min(step.until, expiry));
    sort_ascending(times);
    std::vector<Curve::Step> steps;
    double from = 0;
    for (const double time : times) {
      if (time > from)
        steps.push_back({time, market_->yield(from) - offset / (std::sqrt(expiry * time) + std::sqrt(expiry * from))});
      from = time;
    }
    SpotMarket market = *market_;
    market.yield = Curve(std::move(steps));
    return market;
  }

  /// Estimates the error in two ways. Shifting the whole path overstates the noise at an early exercise. Bending the
  /// path lets the holder choose with foresight between equally good times. Both overstate the error, so the smaller is
  /// taken.
  [[nodiscard]] FREEBOUND_COLD double error_of(const OptionTerms& contract) const {
    const double spot = market_->spot;
    const double shifted = error_from_straying(
        [&](double z) { return CertainPath(contract, *market_, spot * (1 + z * deviation_), 0).value(); });
    if (wanted_ != Wanted::value || !is_flat(market_->vol, contract.expiry())) return shifted;
    const double within_first_step = std::ldexp(shifted, -halvings / 2);
    return std::min(shifted, within_first_step + error_from_straying([&](double z) {
                               return CertainPath(contract, bent(z * deviation_), spot, 0).value();
                             }));
  }

  /// A payout between two close strikes or barriers could lie unseen between two of the sampled paths. So this adds the
  /// error of each strike and each barrier taken alone, which cannot be missed in that way.
  [[nodiscard]] FREEBOUND_COLD double error_between_paths() const {
    double error = 0;
    const European at_expiry{contract_->expiry()};
    if (contract_->payoff.pieces().has_several()) {
      for (const LinearPiece& piece : contract_->payoff.pieces()) error += error_of({{piece}, at_expiry});
    }
    const BarrierTerms& terms = contract_->barrier;
    for (const auto other : {&BarrierTerms::upper, &BarrierTerms::lower}) {
      BarrierTerms alone = terms;
      (alone.*other).reset();
      alone.knock = Knock::out;
      alone.rebate = 0;
      if (!alone.lower && !alone.upper) continue;
      const double at_stake = terms.rebate + std::abs(contract_->payoff(alone.lower ? *alone.lower : *alone.upper)) +
                              scale_of(*contract_, market_->spot);
      error += error_of({LinearPiece{.cash = at_stake}, at_expiry, alone});
    }
    return error;
  }

  const OptionTerms* contract_;
  const SpotMarket* market_;
  double deviation_;
  Wanted wanted_;
};

template <HasPathDeviation Law>
std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Law>& model, const TinyVol& /*method*/) {
  const double widest = std::min(tuned::widest_limit, travel(model, contract.expiry()) / tuned::least_limit_travel);
  // Exercise at one time could mask the kinks of a butterfly at another.
  const bool shows_every_kink = contract.style() == Style::european || !contract.payoff.pieces().has_several();
  return path_deviation(model, contract.expiry()) < widest && shows_every_kink ? "" : "the vol cannot be taken as zero";
}

template <HasPathDeviation Law>
TinyVolPlan plan(const OptionTerms& contract, const SpotModel<Law>& model, const TinyVol& /*method*/, Wanted wanted) {
  return {contract, model, path_deviation(model, contract.expiry()), wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
