#pragma once

// The value of holding the put, as a function of x = ln m for the moneyness m, at the time that Sweep has reached on
// its way back from expiry. The value is a sum of discounted expectations of two kinds:
//
//   - that of the values tabulated on a later date (the "carried" values), taken by quadrature;
//   - those of linear payments, cash + shares m, that are made only if x is below some edge, taken in closed form.
//
// The linear payments stand for the put's value at low m, where it is linear, and for the quadrature terms of Kim's
// integral of what exercise earns. A deviation here is a standard deviation of x.

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/integral/dated/date_values.hpp"
#include "freebound/detail/integral/dated/dated_put.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// The Black-Scholes value of cash + shares m, paid at a later time if x is then below an edge.
template <Digits Precision = Digits::all>
struct HalfLine {
  Points d2, steepness;  ///< d2 with the edge as the strike, and one over the deviation
  Points cash_bell, share_bell, shares_paid, value;

  /// `distance` is the mean of the later x less the edge. `cash` and `shares` are the present values of the two parts
  /// if they were always paid, and `shares_at_edge` is the present value of the shares with m at the edge.
  FREEBOUND_INLINE HalfLine(const Points& distance, const Points& deviation, const Points& over_deviation,
                            const Points& cash, const Points& shares, const Points& shares_at_edge)
      : d2(distance * over_deviation), steepness(over_deviation) {
    const Points bell = normal_pdf<Precision>(d2);
    cash_bell = cash * bell;
    share_bell = shares_at_edge * bell;
    shares_paid = weighted_cdf<Precision>(-d2 - deviation, shares, share_bell);
    value = weighted_cdf<Precision>(-d2, cash, cash_bell) + shares_paid;
  }

  /// The derivative of the value with respect to the edge.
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

/// The discount factors, drift and variance over a further step back from the sweep's time. Each SIMD lane may have a
/// step of its own length.
struct Earlier {
  Points discount, share_discount, drift, variance;

  FREEBOUND_INLINE Earlier(const Market& market, const Points& by)
      : discount(exp(-market.rate * by)),
        share_discount(exp(-market.yield * by)),
        drift(market.drift() * by),
        variance(square(market.vol) * by) {}

  /// A step of zero length.
  Earlier() : discount(1.0), share_discount(1.0), drift(0.0), variance(0.0) {}
};

class HeldValue {
 public:
  /// A linear payment below an edge, discounted to the sweep's time.
  struct Term {
    Line line;
    double shares_at_edge;
    double edge;      ///< the edge in x, less the drift until the payment
    double variance;  ///< the variance of x until the payment
  };

  [[nodiscard]] std::size_t terms() const { return terms_.size(); }
  /// The carried values, and the gain on an island.
  [[nodiscard]] const std::array<DateValues, 2>& tables() const { return carried_; }

  /// The deviation from the sweep's time to the date of the carried values.
  [[nodiscard]] double deviation() const { return std::sqrt(variance_); }

  /// Sets the cut-off and the precision of the expectations that follow.
  void set_accuracy(const Resolution& resolution, Digits digits) {
    reach_ = gaussian_reach(resolution);
    digits_ = digits;
  }

  void add(const Term& term) { terms_.push_back(term); }

  /// Adds a linear payment that is made at the sweep's time, if m is below `moneyness`.
  void add(const Line& line, double moneyness) { add({line, line.shares * moneyness, std::log(moneyness), 0}); }

  /// Carries the value back across a date's dividends, by tabulating the values just before the drop at the panels'
  /// nodes. The table replaces all earlier terms, and counts as zero outside the panels. On an `island` the put is
  /// exercised for `reward` just after the drop. The gain from that has a table of its own, so that neither has a kink.
  FREEBOUND_NOINLINE void carry(const Drop& drop, const Panels& panels, const Panels& island, const Line& reward) {
    for (const bool is_gain : {false, true}) {
      spare_[is_gain].fill(is_gain ? island : panels, [&](const Points& x) {
        const Points moneyness = exp(x);
        const Points unit = max(drop.unit(moneyness), min_amount);
        const Points after = max(drop.share(moneyness) / unit, min_amount);
        const Points held = at<Derivatives::none>({}, log(after), after).value;
        return unit * (is_gain ? reward(after) - held : held);
      });
    }
    std::swap(spare_, carried_);
    terms_.clear();
    discount_ = 1;
    drift_ = variance_ = 0;
  }

  /// Moves the sweep's time back by `time`, with no exercise on the way.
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

  /// Returns the value at x, a step `earlier` before the sweep's time. `moneyness` must be e^x.
  template <Derivatives Wanted>
  FREEBOUND_KERNEL FREEBOUND_NOINLINE Local at(const Earlier& earlier, const Points& x, const Points& moneyness) {
    const Points mean = x + earlier.drift;
    const Points forward = moneyness * earlier.share_discount / earlier.discount;
    Local sum;
    for (DateValues& table : carried_) {
      if (table.empty()) continue;
      const Local carried = table.expectation<Wanted>(mean + drift_, sqrt(earlier.variance + variance_), digits_);
      sum = {mul_add(discount_, carried.value, sum.value), mul_add(discount_, carried.slope, sum.slope),
             mul_add(discount_, carried.curvature, sum.curvature)};
    }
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
      constexpr double small_payment = 0.02;  // a fraction of the strike; the terms of Kim's integral are this small
      if (digits_ == Digits::half && std::abs(term.line.cash) + std::abs(term.line.shares) < small_payment)
        add.template operator()<Digits::half>();
      else
        add.template operator()<Digits::all>();
    }
    return {earlier.discount * sum.value, earlier.discount * sum.slope, earlier.discount * sum.curvature};
  }

  /// Returns the value less a linear function of m, with two derivatives.
  FREEBOUND_INLINE Local above(const Line& line, const Earlier& earlier, const Points& x, const Points& moneyness) {
    const Local held = at<Derivatives::two>(earlier, x, moneyness);
    const Points shares = line.shares * moneyness;
    return {held.value - line.cash - shares, held.slope - shares, held.curvature - shares};
  }

  struct BreakEven {
    Points x, slope;  ///< the slope is that of the value less the reward
  };

  /// Finds the x at which the value equals `reward`, to within `precision`, starting from `x` between `low` and `high`.
  ///
  /// At low m the value falls short of the reward by the linear function `lead`, and it approaches that limit like the
  /// tail of a Gaussian. Newton's method is therefore applied to ln(rest / lead), where rest = value - reward + lead.
  /// Under a yield it can leap from one end of the bracket to the other for ever, so bisection replaces any step that
  /// is not under half the step before last.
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
      // Deep in the exercise region, `rest` is only numerical error.
      const auto is_trusted = newton >= low && newton <= high && rest > 0.01 * lead && abs(newton - x) <= longest_move;
      const Points next = select(is_trusted, newton, 0.5 * (low + high));
      longest_move = max(0.5 * std::exchange(last_move, abs(next - x)), precision);
      if (!any(last_move > precision)) return {next, mul_add(excess.curvature, next - x, excess.slope)};
      x = next;
    }
    give_up("the search for the spot at which exercise starts to pay did not settle");
  }

 private:
  std::array<DateValues, 2> carried_, spare_;       // the value, and the gain on an island
  double discount_ = 1, drift_ = 0, variance_ = 0;  // from the sweep's time to the date of the carried values
  Array<Term> terms_;
  double reach_ = 0;
  Digits digits_ = Digits::all;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
