#include "clock.hpp"

#include <chrono>

namespace book {
namespace {

namespace chrono = std::chrono;

chrono::sys_days date_of(Day day) { return chrono::sys_days(chrono::days(day)); }

bool is_weekend(Day day) { return chrono::weekday(date_of(day)).iso_encoding() > 5; }

/// Returns how far the zone's clocks are ahead of UTC on this day. They change on a Sunday, when no market minds the
/// hour.
int offset_on(Day day, const Zone& zone) {
  const chrono::sys_days date = date_of(day);
  const chrono::year year = chrono::year_month_day(date).year();
  const auto is_between = [&](chrono::sys_days start, chrono::sys_days end) { return date >= start && date < end; };
  constexpr chrono::weekday_last last_sunday = chrono::Sunday[chrono::last];
  bool is_summer = false;
  if (zone.summer == Zone::Summer::european)
    is_summer = is_between(year / chrono::March / last_sunday, year / chrono::October / last_sunday);
  else if (zone.summer == Zone::Summer::american && year >= chrono::year(2007))
    is_summer = is_between(year / chrono::March / chrono::Sunday[2], year / chrono::November / chrono::Sunday[1]);
  else if (zone.summer == Zone::Summer::american)
    is_summer = is_between(year / chrono::April / chrono::Sunday[1], year / chrono::October / last_sunday);
  return zone.offset + (is_summer ? 60 : 0);
}

}  // namespace

Moment in_zone(const Moment& moment, const std::optional<Zone>& zone) {
  if (!moment.time || !moment.time->zone || !zone) return moment;
  const int minute = moment.time->minute + offset_on(moment.day, *zone) - offset_on(moment.day, *moment.time->zone);
  const int days = (minute + 2 * minutes_a_day) / minutes_a_day - 2;
  return moment_at(moment.day + days, TimeOfDay{minute - days * minutes_a_day, zone});
}

Day weekday_before(Day day) {
  --day;
  while (is_weekend(day)) --day;
  return day;
}

Clock::Clock(const Moment& now, const TimeOfDay& close) : today_(now.day), close_(close) {
  if (!close_.zone && now.time) close_.zone = now.time->zone;
  const Moment here = local(now);
  today_ = here.day;
  if (here.time) minute_ = here.time->minute;
}

double Clock::years_until(const Moment& moment) const {
  const Moment then = minute_ ? local(moment) : moment;
  const int minutes = minute_ ? then.time.value_or(close_).minute - *minute_ : 0;
  return (static_cast<double>(then.day - today_) * minutes_a_day + minutes) / (365.0 * minutes_a_day);
}

Clock Clock::at_last_trade(int open) const {
  Clock last = *this;
  if (is_weekend(today_) || (minute_ && *minute_ < open)) last.today_ = weekday_before(today_);
  if (minute_ && (last.today_ < today_ || *minute_ > close_.minute)) last.minute_ = close_.minute;
  return last;
}

std::string Clock::text() const {
  return day_text(today_) + (minute_ ? " " + minute_text(*minute_) : "") +
         (minute_ && close_.zone ? " " + zone_text(*close_.zone) : "");
}

}  // namespace book
