#include "quote_time.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <set>
#include <string>

#include "arguments.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// Deribit and the exchanges that follow it never close, and their options expire at this time.
constexpr TimeOfDay coin_expiry{8 * 60, utc};

/// Reads a time as parse_time does, or as hhmm, hhmmss or a spreadsheet's fraction of a day.
std::optional<TimeOfDay> time_in_column(std::string_view cell) {
  if (cell.size() >= 3 && cell.size() <= 6 && std::all_of(cell.begin(), cell.end(), is_digit)) {
    std::string text(cell);
    if (text.size() > 4) text.insert(text.size() - 2, ":");
    return parse_time(text.insert(2 - cell.size() % 2, ":"));
  }
  const ParsedNumber fraction = parse_number(cell, {});
  if (fraction.fault != ParsedNumber::none || !(fraction.value > 0 && fraction.value < 1)) return parse_time(cell);
  return TimeOfDay{static_cast<int>(std::lround(fraction.value * minutes_a_day))};
}

class TimeFinder {
 public:
  TimeFinder(const Sheet& sheet, const Flags& flags, std::vector<Record>& records, Findings& findings)
      : sheet_(sheet), flags_(flags), records_(records), findings_(findings), is_coin_(sheet.has_coin_names()) {}

  std::optional<QuoteTime> find(const TitleFacts& titles, const std::optional<Day>& name_day) {
    const std::optional<Moment> title = title_moment(titles);
    const std::optional<Moment> flagged =
        flags_.date.empty() ? std::nullopt : std::optional(moment_of_flag("--date", flags_.date, sheet_.date_order()));
    const std::optional<Moment> first = records_.empty() ? std::nullopt : stamp_of(records_.front());
    close_ = flags_.close.value_or(is_coin_ ? coin_expiry : TimeOfDay{usual_close});
    for (const std::optional<Moment>& stamp : {flagged, first, title, first_time()}) {
      if (!close_.zone && stamp && stamp->time) close_.zone = market_zone(*stamp);
    }
    if (!close_.zone) close_.zone = market_zone({});

    std::set<Day> days;
    for (const Record& record : records_) {
      if (const std::optional<Day> day = day_of(record)) days.insert(*day);
    }
    if (flagged) {
      const Day day = in_zone(*flagged, close_.zone).day;
      if (days.size() > 1 && !days.contains(day))
        throw Unusable("--date is " + shown(flags_.date) + ", but the file holds " + first_few(days));
      if (days.size() > 1) std::erase_if(records_, [&](const Record& record) { return day_of(record) != day; });
      return at(*flagged, "--date", title);
    }
    if (days.size() > 1) {
      findings_.missing.push_back("a choice among the days " + first_few(days) + " (--date)");
      return std::nullopt;
    }
    if (!days.empty()) return at({*days.begin()}, sheet_.title(Role::date), title);
    if (title) return at(*title, "the title", title);
    return name_day ? std::optional(at({*name_day}, "the file's name", title)) : std::nullopt;
  }

 private:
  [[nodiscard]] std::optional<Moment> title_moment(const TitleFacts& titles) const {
    const std::optional<Moment> moment = sheet_.date_order().moment(parse_date(titles.date));
    return moment && !moment->time ? moment_at(moment->day, titles.time) : moment;
  }

  [[nodiscard]] std::optional<Moment> stamp_of(const Record& record, Role role = Role::date) const {
    return sheet_.date_order().moment(parse_date_or_serial(sheet_.cell(record, role)));
  }

  /// Returns the first time in the column of times, for the sake of its zone.
  [[nodiscard]] std::optional<Moment> first_time() const {
    for (const Record& record : records_) {
      if (const std::optional<TimeOfDay> time = parse_time(sheet_.cell(record, Role::time))) return Moment{0, time};
      if (const std::optional<Moment> stamp = stamp_of(record, Role::time); stamp && stamp->time) return stamp;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Day> day_of(const Record& record) const {
    const std::optional<Moment> stamp = stamp_of(record);
    return stamp ? std::optional(in_zone(*stamp, close_.zone).day) : std::nullopt;
  }

  /// Guesses the zone in which the market closes. A time in UTC says nothing of that by itself, so New York is taken
  /// unless the times make sense only as they stand.
  [[nodiscard]] std::optional<Zone> market_zone(const Moment& stamp) const {
    const auto zone_of = [](const Moment& moment) { return moment.time ? moment.time->zone : std::nullopt; };
    const auto minute_in_new_york = [](const Moment& moment) {
      return in_zone(moment, new_york).time.value_or(TimeOfDay{usual_close}).minute;
    };
    const Moment expiry = records_.empty() ? Moment{} : stamp_of(records_.front(), Role::expiry).value_or(Moment{});
    for (const std::optional<Zone>& zone : {zone_of(stamp), zone_of(expiry)}) {
      if (zone && zone != utc) return is_american(*zone) ? new_york : zone;
    }
    if (zone_of(expiry)) {
      constexpr int late_close = usual_close + 15;  // Options on some funds trade until then.
      const int minute = minute_in_new_york(expiry);
      return minute == usual_open || minute == usual_close || minute == late_close ? new_york : utc;
    }
    if (!stamp.time || !stamp.time->zone) return std::nullopt;
    constexpr int dawn_in_new_york = 12 * 60;  // Before this, a morning in UTC is likelier to be some other market's.
    return stamp.time->minute >= flags_.open && stamp.time->minute < dawn_in_new_york ? utc : new_york;
  }

  /// Returns the minute of a row's quote on the market's clocks, if the row gives one on this day.
  [[nodiscard]] std::optional<int> minute_of(const Record& record, Day day) const {
    for (const Role role : {Role::date, Role::time}) {
      const std::optional<TimeOfDay> time =
          role == Role::time ? time_in_column(sheet_.cell(record, role)) : std::nullopt;
      const std::optional<Moment> stamp = time ? moment_at(day, time) : stamp_of(record, role);
      const Moment local = in_zone(stamp.value_or(Moment{}), close_.zone);
      if (local.time && local.day == day) return local.time->minute;
    }
    return std::nullopt;
  }

  /// Gives the moment the time that the rows have, or keeps the rows of its own time if they are several snapshots.
  void match_rows(Moment& now, std::string& source) {
    std::set<int> minutes;
    for (const Record& record : records_) {
      if (const std::optional<int> minute = minute_of(record, now.day)) minutes.insert(*minute);
    }
    if (minutes.empty()) {
      if (!now.time && (sheet_.has(Role::time) ||
                        (!records_.empty() && parse_date(sheet_.cell(records_.front(), Role::date)).has_odd_time)))
        findings_.notices.push_back("no time of that day can be read in " +
                                    sheet_.title(sheet_.has(Role::time) ? Role::time : Role::date) +
                                    "; --date can give one");
      return;
    }
    // A few times that each stamp many rows are snapshots. Otherwise each row has the time of its last change.
    constexpr int slow_download = 15;
    constexpr std::size_t least_snapshot = 8;
    const bool is_spread = *minutes.rbegin() - *minutes.begin() > slow_download;
    const bool are_snapshots =
        minutes.size() > 1 && minutes.size() * least_snapshot <= records_.size() && has_repeats();
    if (are_snapshots && now.time && minutes.contains(now.time->minute)) {
      std::erase_if(records_, [&](const Record& record) { return minute_of(record, now.day) != now.time->minute; });
    } else if (are_snapshots && is_spread) {
      std::set<std::string> times;
      for (const int minute : minutes) times.insert(minute_text(minute));
      findings_.missing.push_back("a choice among the times " + first_few(times) + " (--date with a time)");
    } else if (!now.time) {
      now.time = {*minutes.rbegin()};
      const std::string title = sheet_.title(sheet_.has(Role::time) ? Role::time : Role::date);
      if (source != title)
        source += " and the latest time in " + title;
      else if (minutes.size() > 1)
        source = "the latest in " + title;
    }
  }

  [[nodiscard]] bool has_repeats() const {
    std::set<std::string> options;
    for (const Record& record : records_) {
      std::string key;
      for (const Role role : {Role::payoff, Role::strike, Role::expiry, Role::days, Role::contract, Role::root})
        (key += sheet_.cell(record, role)) += '\n';
      options.insert(key);
    }
    return 3 * options.size() < 2 * records_.size();
  }

  QuoteTime at(const Moment& given, std::string source, const std::optional<Moment>& title) {
    Moment now = in_zone(given, close_.zone);
    match_rows(now, source);
    if (const Moment titled = in_zone(title.value_or(Moment{}), close_.zone);
        !now.time && titled.time && titled.day == now.day) {
      now = titled;
      source += " and the title";
    }
    const Clock saved(now, close_);
    if (source != "--date") findings_.notices.push_back("the date is " + saved.text() + ", from " + source);
    const bool is_always_open = flags_.is_always_open || is_coin_;
    const Clock clock = is_always_open ? saved : saved.at_last_trade(flags_.open);
    if (clock.text() != saved.text())
      findings_.notices.push_back("the market was shut on " + saved.text() +
                                  ", so the quotes are taken to be those of the last close, " + clock.text() +
                                  "; if it was not, add --open, --close or --always-open");
    if (clock.minute())
      findings_.notices.push_back("time counts to the minute, and an expiry with no time of its own is at " +
                                  minute_text(close_.minute) + (close_.zone ? " " + zone_text(*close_.zone) : "") +
                                  (is_coin_ ? ", on a market that never closes" : "") +
                                  (flags_.close ? "" : "; --close changes the time and its zone"));
    return {clock, saved.today(), is_always_open};
  }

  const Sheet& sheet_;
  const Flags& flags_;
  std::vector<Record>& records_;
  Findings& findings_;
  bool is_coin_;
  TimeOfDay close_;
};

}  // namespace

std::optional<QuoteTime> find_quote_time(const Sheet& sheet, const Flags& flags, const TitleFacts& titles,
                                         const std::optional<Day>& name_day, std::vector<Record>& records,
                                         Findings& findings) {
  return TimeFinder(sheet, flags, records, findings).find(titles, name_day);
}

}  // namespace book::chain
