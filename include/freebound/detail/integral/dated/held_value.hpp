#pragma once

// The value of holding the put until the point in time that a sweep has reached. It is a sum of expectations: of the
// values carried from the last date, and of lines that are paid below an edge. Those are the put's value where it is
// linear, and the terms of Kim's integral of what exercise earns.

#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/integral/dated/date_values.hpp"
#include "freebound/detail/integral/dated/dated_put.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// cash + shares m, paid where the later x is below an edge.
template <Digits Precision = Digits::all>
struct HalfLine {
  Points d2, steepness;  ///< of the edge, and one over the deviation
  Points cash_bell, share_bell, shares_paid, value;

  /// `cash` and `shares` are worth so much now, and `shares_at_edge` so much with m at the edge.
  FREEBOUND_INLINE HalfLine(const Points& distance, const Points& deviation, const Points& over_deviation,
                            const Points& cash, const Points& shares, const Points& shares_at_edge)
      : d2(distance * over_deviation), steepness(over_deviation) {
    const Points bell = normal_pdf<Precision>(d2);
    cash_bell = cash * bell;
    share_bell = shares_at_edge * bell;
    shares_paid = weighted_cdf<Precision>(-d2 - deviation, shares, share_bell);
    value = weighted_cdf<Precision>(-d2, cash, cash_bell) + shares_paid;
  }

  /// The derivative of the value in the edge.
  [[nodiscard]] FREEBOUND_INLINE Points pull() const { return (cash_bell + share_bell) * steepness; }

  template <Derivatives Wanted>
  FREEBOUND_INLINE void add_to(Local& sum) const {
    sum.value += value;
    if constexpr (Wanted == Derivatives::two) {
      sum.slope += shares_paid - pull();
      sum.curvature += mul_add(mul_add(pull(), d2, -share_bell), steepness, shares_paid);
    }
  }
};

/// A time further back than the sweep has come, for each lane.
struct Earlier {
  Points discount, share_discount, drift, variance;

  FREEBOUND_INLINE Earlier(const Market& market, const Points& by)
      : discount(exp(-market.rate * by)),
        share_discount(exp(-market.yield * by)),
        drift(market.drift() * by),
        variance(square(market.vol) * by) {}

  /// No further.
  Earlier() : discount(1.0), share_discount(1.0), drift(0.0), variance(0.0) {}
};

class HeldValue {
 public:
  /// A line below an edge, as it is seen from the sweep's time.
  struct Term {
    Line line;
    double shares_at_edge;
    double edge;      ///< less the drift until it is paid
    double variance;  ///< until then
  };

  [[nodiscard]] std::size_t terms() const { return terms_.size(); }
  /// Until the last date.
  [[nodiscard]] double deviation() const { return std::sqrt(variance_); }

  /// For the expectations that follow.
  void set_accuracy(const Resolution& resolution, Digits digits) {
    reach_ = gaussian_reach(resolution);
    digits_ = digits;
  }

  void add(const Term& term) { terms_.push_back(term); }

  /// A line that is paid now, below this moneyness.
  void add(const Line& line, double moneyness) { add({line, line.shares * moneyness, std::log(moneyness), 0}); }

  /// Starts afresh, from the values just before a drop at the nodes of the panels. They are zero elsewhere.
  FREEBOUND_NOINLINE void carry(const Drop& drop, const Panels& panels, const Resolution& resolution) {
    spare_.fill(panels, resolution, [&](const Points& x) {
      const Points moneyness = exp(x);
      const Points unit = max(drop.unit(moneyness), min_amount);
      const Points after = max(drop.share(moneyness) / unit, min_amount);
      return unit * at<Derivatives::none>({}, log(after), after).value;
    });
    std::swap(spare_, carried_);
    terms_.clear();
    discount_ = 1;
    drift_ = variance_ = 0;
  }

  void go_back(const Market& market, double time) {
    const Line discounts = market.discounted({1, 1}, time);
    const double drift = market.drift() * time;
    const double variance = square(market.vol) * time;
    for (Term& term : terms_) {
      term = {{term.line.cash * discounts.cash, term.line.shares * discounts.shares},
              term.shares_at_edge * discounts.cash,
              term.edge - drift,
              term.variance + variance};
    }
    discount_ *= discounts.cash;
    drift_ += drift;
    variance_ += variance;
  }

  template <Derivatives Wanted>
  FREEBOUND_KERNEL FREEBOUND_NOINLINE Local at(const Earlier& earlier, const Points& x, const Points& moneyness) {
    const Points mean = x + earlier.drift;
    const Points forward = moneyness * earlier.share_discount / earlier.discount;
    const Local carried = carried_.expectation<Wanted>(mean + drift_, sqrt(earlier.variance + variance_), digits_);
    Local sum{discount_ * carried.value, discount_ * carried.slope, discount_ * carried.curvature};
    for (const Term& term : terms_) {
      const Points distance = mean - term.edge;
      const Points variance = earlier.variance + term.variance;
      if (!any(distance * abs(distance) < square(reach_) * variance)) continue;
      const Points deviation = sqrt(variance);
      const auto add = [&]<Digits Precision>() {
        HalfLine<Precision>(distance, deviation, 1.0 / deviation, term.line.cash, term.line.shares * forward,
                            term.shares_at_edge)
            .template add_to<Wanted>(sum);
      };
      constexpr double small_payment = 0.02;  // of the strike, as Kim's terms are
      if (digits_ == Digits::half && std::abs(term.line.cash) + std::abs(term.line.shares) < small_payment)
        add.template operator()<Digits::half>();
      else
        add.template operator()<Digits::all>();
    }
    return {earlier.discount * sum.value, earlier.discount * sum.slope, earlier.discount * sum.curvature};
  }

  /// The same, less a line.
  FREEBOUND_INLINE Local above(const Line& line, const Earlier& earlier, const Points& x, const Points& moneyness) {
    const Local held = at<Derivatives::two>(earlier, x, moneyness);
    const Points shares = line.shares * moneyness;
    return {held.value - line.cash - shares, held.slope - shares, held.curvature - shares};
  }

  struct BreakEven {
    Points x, slope;  ///< the slope is that of the value less the reward
  };

  /// Where the value meets a reward, to within `precision`, from a start inside a bracket.
  ///
  /// Far below, the value falls short by the line `lead`; towards that it dies away like a Gaussian. So Newton's method
  /// takes the logarithms of the two parts. Under a yield it can leap from one end of the bracket to the other for
  /// ever, so a step that is not under half the one before last gives way to bisection.
  FREEBOUND_NOINLINE BreakEven break_even(const Line& reward, const Points& lead_cash, const Points& lead_shares,
                                          const Earlier& earlier, Points low, Points x, Points high,
                                          const Points& precision) {
    constexpr int max_steps = 100;  // enough to halve the widest bracket down to rounding
    Points last_move = max_amount;
    Points longest_move = max_amount;
    for (int step = 0; step < max_steps; ++step) {
      const Points moneyness = exp(x);
      const Local excess = above(reward, earlier, x, moneyness);
      const Points lead_slope = max(lead_shares, 0.0) * moneyness;
      const Points lead = max(lead_cash, min_amount) + lead_slope;
      const Points rest = max(excess.value + lead, min_amount);
      const Points rise = (excess.slope + lead_slope) / rest - lead_slope / lead;
      low = select(excess.value < 0.0, x, low);
      high = select(excess.value < 0.0, high, x);
      const Points newton = x - log(rest / lead) / max(rise, min_amount);
      // Far inside, the rest is only the values' error.
      const auto is_trusted = newton >= low && newton <= high && rest > 0.01 * lead && abs(newton - x) <= longest_move;
      const Points next = select(is_trusted, newton, 0.5 * (low + high));
      longest_move = max(0.5 * std::exchange(last_move, abs(next - x)), precision);
      if (!any(last_move > precision)) return {next, mul_add(excess.curvature, next - x, excess.slope)};
      x = next;
    }
    give_up("the search for the spot at which exercise starts to pay did not settle");
  }

 private:
  DateValues carried_, spare_;
  double discount_ = 1, drift_ = 0, variance_ = 0;  // until the carried values' date
  Array<Term> terms_;
  double reach_ = 0;
  Digits digits_ = Digits::all;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
