#pragma once

// Restates a call or put with dates (dividends, Bermudan exercise dates, or steps in a curve) as a put with a strike of
// one on the moneyness m = e^x, which is the form that Sweep solves. For a put, m is spot / strike. A call is valued in
// shares, so its m is strike / spot and its rate and yield change places.

#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/unit_put.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

/// The linear function cash + shares m of the moneyness.
struct Line {
  double cash = 0, shares = 0;

  template <Lanes Real>
  FREEBOUND_INLINE Real operator()(const Real& moneyness) const {
    return mul_add(shares, moneyness, cash);
  }
  friend Line operator-(const Line& a, const Line& b) { return {a.cash - b.cash, a.shares - b.shares}; }
  bool operator==(const Line&) const = default;

  [[nodiscard]] double root() const { return -cash / shares; }
};

inline constexpr Line put_payoff{1, -1};

/// The coefficients between two dates.
struct Market {
  double rate = 0, yield = 0, vol = 0;

  [[nodiscard]] double drift() const { return rate - yield - 0.5 * vol * vol; }
  /// An upper bound on the rate at which the exercise boundary approaches the perpetual one.
  [[nodiscard]] double settling_rate() const { return std::abs(rate) + 0.5 * square(drift() / vol); }
  /// What having exercised earns a year: the interest on the strike less the yield on the share, r - q m.
  [[nodiscard]] Line gain() const { return {rate, -yield}; }
  [[nodiscard]] Line discounted(const Line& line, double time) const {
    return {line.cash * exp_near_zero(-rate * time), line.shares * exp_near_zero(-yield * time)};
  }
};

/// The drop in the spot from the dividends of one date. If v is the value just after the drop, the value just before is
/// unit(m) v(share(m) / unit(m)). `after` and `before` map a moneyness, or a linear value, across the drop.
struct Drop {
  Line unit{1, 0}, share{0, 1};

  [[nodiscard]] double after(double moneyness) const {
    return unit(moneyness) > 0 ? max(share(moneyness), 0.0) / unit(moneyness) : max_amount;
  }
  [[nodiscard]] double before(double moneyness) const {
    return (moneyness * unit.cash - share.cash) / (share.shares - moneyness * unit.shares);
  }
  /// Returns d ln after(m) / d ln m.
  [[nodiscard]] double elasticity(double moneyness) const {
    return moneyness * unit.cash * share.shares / max(unit(moneyness) * share(moneyness), min_amount);
  }
  [[nodiscard]] Line before(const Line& line) const {
    return {line.cash * unit.cash + line.shares * share.cash, line.cash * unit.shares + line.shares * share.shares};
  }
  [[nodiscard]] Line after(const Line& line) const {
    const double size = unit.cash * share.shares;
    return {(line.cash * share.shares - line.shares * share.cash) / size,
            (line.shares * unit.cash - line.cash * unit.shares) / size};
  }
};

/// The time between two dates, and what happens at its end.
struct Period {
  double start, length;
  Market market;
  Drop drop{};
  bool has_drop = false;
  bool has_exercise = false;  ///< whether the period ends with an exercise date, which comes just after the drop
  Line reward = put_payoff;   ///< what exercise on the date pays, in the moneyness after the drop

  /// Whether the period ends with an event across which the value must be carried, by tabulating it at nodes.
  [[nodiscard]] bool is_carried() const { return has_drop || has_exercise; }
  [[nodiscard]] double variance() const { return square(market.vol) * length; }
};

struct DatedPut {
  Reduced today;  ///< the option as a unit put, with the first period's coefficients
  bool is_american;
  bool has_exercise_today;
  Array<Period> periods{};                                ///< from today to expiry
  Interval starts{today.moneyness(), today.moneyness()};  ///< the range of m over which today's value will be read

  FREEBOUND_NOINLINE DatedPut(const OptionTerms& contract, const SpotMarket& model)
      : today(contract, model),
        is_american(contract.style() == Style::american),
        has_exercise_today(is_finite(contract.paid_today(model.spot))) {
    const Array<EventTime> dates = schedule(dates_of(contract), contract.expiry(), model);
    periods.reserve(dates.size());
    if (const std::optional<Interval>& spots = model.spots) {
      for (const double spot : {spots->low, spots->high})
        starts = starts.joined({today.at(spot, 0).moneyness(), today.at(spot, 0).moneyness()});
    }
    for (std::size_t k = 1; k < dates.size(); ++k) {
      const double start = dates[k - 1].time;
      const double middle = (start + dates[k].time) / 2;
      const double rate = model.rate(middle);
      const double yield = model.yield(middle);
      periods.push_back({start,
                         dates[k].time - start,
                         {is_call() ? yield : rate, is_call() ? rate : yield, model.vol(middle)},
                         drop_of(dates[k].dividends),
                         !dates[k].dividends.empty(),
                         dates[k].exercise});
      add_date(periods.back(), k + 1 == dates.size());
    }
  }

  /// Returns this put at another spot, `time` years from now and after any dividend on that date. At expiry the result
  /// has no periods.
  [[nodiscard]] FREEBOUND_COLD DatedPut at(double spot, double time) const {
    DatedPut moved = *this;
    moved.today = today.at(spot, time);
    moved.starts = {moved.today.moneyness(), moved.today.moneyness()};
    moved.periods.clear();
    const double slop = same_date * today.put.expiry;
    if (time > slop) moved.has_exercise_today = is_american;
    for (Period period : periods) {
      const double left = period.start + period.length - time;
      if (std::abs(left) <= slop) moved.has_exercise_today |= period.has_exercise;
      if (left <= slop) continue;
      period.start = max(period.start - time, 0.0);
      period.length = left - period.start;
      moved.periods.push_back(period);
    }
    return moved;
  }

  [[nodiscard]] bool has_one_start() const { return starts.low == starts.high; }
  [[nodiscard]] bool is_call() const { return today.side > 0; }

  /// The index of the first period that ends with a dividend, an exercise date or expiry.
  [[nodiscard]] std::size_t first_carried() const {
    std::size_t k = 0;
    while (k + 1 < periods.size() && !periods[k].is_carried()) ++k;
    return k;
  }

  /// Whether the option may be exercised before expiry.
  [[nodiscard]] bool has_choice() const { return has_choice_; }
  /// The moneyness below which the smallest cash dividend takes the whole spot. It is `max_amount` for a call, or if
  /// there is no cash dividend.
  [[nodiscard]] double least_cash_drop() const { return least_cash_drop_; }

  [[nodiscard]] Market bumped(Market market, const Bump& bump) const {
    today.bump_rates(market.rate, market.yield, bump.of(parameter::rate));
    market.vol += bump.of(parameter::vol);
    return market;
  }

 private:
  /// An American call is exercised just before a drop, so a dividend at expiry does not affect it.
  void add_date(Period& period, bool is_expiry) {
    if (is_american && is_call()) {
      if (is_expiry) period = {period.start, period.length, period.market};
      if (period.has_drop) period.reward = period.drop.after(put_payoff);
    }
    has_choice_ |= period.has_exercise && !is_expiry;
    if (period.drop.share.cash < 0) least_cash_drop_ = min(least_cash_drop_, period.drop.share.root());
  }

  [[nodiscard]] Drop drop_of(Span<const Dividend> dividends) const {
    double kept = 1;
    double cash = 0;
    for (const Dividend& dividend : dividends) {
      kept *= 1 - dividend.share;
      cash = cash * (1 - dividend.share) + dividend.cash / today.strike;
    }
    return is_call() ? Drop{.unit = {kept, -cash}} : Drop{.share = {-cash, kept}};
  }

  bool has_choice_ = has_exercise_today;
  double least_cash_drop_ = max_amount;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
