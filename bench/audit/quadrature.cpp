// The audit's reference prices for contracts whose only state is the spot, by the date-to-date quadrature in carry.hpp.

#include <algorithm>
#include <cmath>

#include "carry.hpp"
#include "judges.hpp"

namespace audit {
namespace {

double knock_out_value(const Row& row, const Function& payout) {
  const Rule rule = [&](const Event& event, double spot, const Function& held) {
    const double ex = event.after_dividend(spot);
    if (event.fixing && row.is_beyond_barrier(ex)) return row.rebate;
    double value = held(ex);
    if (event.exercise || row.is_american()) value = std::max(value, payout(ex));
    if (event.compound) value = std::max((row.payoff.starts_with("put") ? -1 : 1) * (value - row.strike), 0.0);
    return row.is_american() ? std::max(value, payout(spot)) : value;
  };
  const std::vector<Event> events = events_of(row);
  return carry(row, events, row.breaks(), payout, rule, range_of(row, events));
}

}  // namespace

Reference by_quadrature(const Row& row) {
  const Function payout = [&](double spot) { return row.payout(spot); };
  const auto with_error = [&](double value) -> Reference {
    const double size = std::abs(value) + row.rebate + (row.is("digital") ? 1 : row.spot);
    return {value, size * (error_share + 1e-15 / row.deviation(row.expiry))};
  };
  if (!row.knocks_in) return with_error(knock_out_value(row, payout));
  Row plain = row;
  Row forgone = row;
  plain.fixings = 0;
  plain.fixing_times.clear();
  forgone.rebate = 0;
  return with_error(knock_out_value(plain, payout) -
                    knock_out_value(forgone, [&](double spot) { return payout(spot) - row.rebate; }));
}

Reference by_escrowed_quadrature(const Row& row) {
  const auto escrow = [&](double time, bool is_ex) {
    double sum = 0;
    for (const Dividend& dividend : row.dividends) {
      if (dividend.time <= row.expiry && (dividend.time > time || (dividend.time == time && !is_ex)))
        sum += dividend.cash * std::exp(row.rate.integral(time) - row.rate.integral(dividend.time) +
                                        row.yield.integral(dividend.time) - row.yield.integral(time));
    }
    return sum;
  };
  const auto may_exercise = [&](const Event& event) { return event.exercise || row.is_american(); };
  const auto safe_part = [&](const Event& event) { return escrow(event.time, !row.is_american()); };
  const Rule rule = [&](const Event& event, double at, const Function& held) {
    return may_exercise(event) ? std::max(held(at), row.payout(at + safe_part(event))) : held(at);
  };
  Row risky = row;
  risky.spot -= escrow(0, true);
  std::vector<Event> events = events_of(row);
  std::vector<double> breaks = row.breaks();
  for (Event& event : events) {
    event.cash = 0;
    for (const double spot : row.breaks()) {
      if (may_exercise(event) && spot > safe_part(event)) breaks.push_back(spot - safe_part(event));
    }
  }
  const double value = carry(
      risky, events, breaks, [&](double at) { return row.payout(at); }, rule, range_of(risky, events));
  return {value, error_share * (value + (row.is("digital") ? 1 : row.spot))};
}

}  // namespace audit
