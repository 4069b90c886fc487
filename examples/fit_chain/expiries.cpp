#include "expiries.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>
#include <utility>

#include "arguments.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// Monthly options expire on this day.
bool is_third_friday(Day day) {
  return std::chrono::year_month_weekday(std::chrono::sys_days(std::chrono::days(day))).weekday_indexed() ==
         std::chrono::Friday[3];
}

/// Until February 2015, America's monthly options were dated on the Saturday after they stopped trading.
bool is_old_saturday(const Moment& moment) {
  constexpr Day february_2015 = 16467;
  return !moment.time && moment.day < february_2015 && is_third_friday(moment.day - 1);
}

}  // namespace

Expiries::Expiries(const Sheet& sheet, const Flags& flags, const TitleFacts& titles, const std::optional<Day>& name_day,
                   const std::vector<Record>& records, Findings& findings)
    : sheet_(sheet), flags_(flags), now_{Clock({}, flags.close.value_or(TimeOfDay{usual_close})), 0, false} {
  if (!flags.expiry.empty()) whole_file_ = moment_of_flag("--expiry", flags.expiry, sheet.date_order());
  if (sheet.has(Role::expiry) || sheet.has(Role::days)) {
    survey_numbers(records, findings);
  } else if (sheet.has_expiry_headings()) {
    needs_date_ = std::any_of(records.begin(), records.end(), [](const Record& r) { return bool(r.heading.expiry); });
    findings.notices.emplace_back("each expiry is read from the heading of its section");
  } else if (whole_file_ || sheet.has(Role::contract)) {
    return;
  } else if ((whole_file_ = sheet.date_order().moment(parse_date(titles.expiry)))) {
    findings.notices.push_back("the expiry is " + day_text(whole_file_->day) + ", from the title");
  } else if (name_day) {
    whole_file_ = Moment{*name_day};
    findings.notices.push_back("the expiry is taken to be " + day_text(*name_day) +
                               ", from the file's name; if that is not it, add --expiry");
  } else {
    findings.missing.push_back("the expiry (" + sheet.misfit(Role::expiry) + "--expiry, or --column THEIRS=expiry)");
  }
  needs_date_ |= whole_file_.has_value();
}

bool Expiries::are_all_after(const std::optional<Day>& day, const std::vector<Record>& records) const {
  return day && std::all_of(records.begin(), records.end(), [&](const Record& record) {
           const std::optional<Moment> moment = moment_of(record);
           return !moment || moment->day > *day;
         });
}

Role Expiries::role() const {
  if (sheet_.has(Role::days)) return Role::days;
  return sheet_.has(Role::contract) && !sheet_.has(Role::expiry) ? Role::contract : Role::expiry;
}

/// Decides the unit of numeric expiries. If they are large enough they are a spreadsheet's serial dates. Otherwise they
/// are years, unless all are whole numbers and the largest is 7 or more.
void Expiries::survey_numbers(const std::vector<Record>& records, Findings& findings) {
  constexpr double week = 7;
  needs_date_ = false;
  bool are_whole = true;
  double longest = 0;
  for (const Record& record : records) {
    needs_date_ |= static_cast<bool>(parse_date(sheet_.cell(record, Role::expiry)));
    const double number = number_in(record);
    are_whole &= std::isnan(number) || number == std::floor(number);
    longest = std::max(longest, number);
  }
  if (sheet_.has(Role::days)) {
    unit_ = Unit::days;
  } else if (is_serial_date(longest)) {
    unit_ = Unit::serial;
    needs_date_ = true;
    findings.notices.emplace_back("the numbers in expiry are taken as a spreadsheet's dates");
  } else if (longest > 0) {
    unit_ = are_whole && longest >= week ? Unit::days : Unit::years;
    findings.notices.push_back(std::string("the numbers in expiry are taken as ") +
                               (unit_ == Unit::days ? "days" : "years"));
  }
}

/// Returns the number in the row's expiry or days, or NaN if that holds a date or no number.
double Expiries::number_in(const Record& record) const {
  const std::string_view cell = sheet_.cell(record, role());
  const ParsedNumber number = sheet_.number(record, role());
  const bool is_number = number.fault == ParsedNumber::none && !number.is_percent && std::isfinite(number.value);
  return is_number && !parse_date(cell) ? number.value : std::nan("");
}

std::optional<Moment> Expiries::written(const Record& record) const {
  constexpr double most_days = 1e5;
  const std::string_view cell = sheet_.cell(record, Role::expiry);
  ParsedDate date = unit_ == Unit::serial ? parse_date_or_serial(cell) : parse_date(cell);
  if (role() == Role::contract && record.contract) date = record.contract->expiry;
  if (sheet_.has_expiry_headings()) date = record.heading.expiry;
  if (const std::optional<Moment> moment = sheet_.date_order().moment(date))
    return now_.clock.minute() ? now_.clock.local(*moment) : *moment;
  if (record.heading.days) return Moment{now_.saved_on + *record.heading.days};
  const double days = unit_ == Unit::days ? number_in(record) : std::nan("");
  if (days == std::floor(days) && std::abs(days) < most_days) return Moment{now_.saved_on + static_cast<Day>(days)};
  return std::nullopt;
}

std::optional<Moment> Expiries::given(const Record& record) const {
  return whole_file_ ? std::optional(now_.clock.local(*whole_file_)) : written(record);
}

std::optional<Moment> Expiries::moment_of(const Record& record) const {
  std::optional<Moment> moment = given(record);
  if (moment && needs_date_ && is_old_saturday(*moment)) --moment->day;
  return moment;
}

bool Expiries::settles_at_open(const Record& record, Day day) const {
  if (const std::optional<bool> said = is_morning(sheet_.cell(record, Role::settlement))) return *said;
  if (record.heading.is_morning) return true;
  if (mornings_.always.empty() && mornings_.monthly.empty()) return false;
  const std::string root = bare_name(written_root(sheet_, record));
  return mornings_.always.contains(root) || (mornings_.monthly.contains(root) && is_third_friday(day));
}

void Expiries::pick(std::vector<Record>& records) {
  if (!whole_file_) return;
  std::set<Day> days;
  for (const Record& record : records) {
    if (const std::optional<Moment> moment = written(record)) days.insert(moment->day);
  }
  if (days.size() < 2) return;
  const Day day = whole_file_->day;
  if (!days.contains(day))
    throw Unusable("--expiry is " + shown(flags_.expiry) + ", but the file holds " + first_few(days));
  std::erase_if(records, [&](const Record& record) { return written(record).value_or(Moment{}).day != day; });
  if (!whole_file_->time) whole_file_.reset();
}

void Expiries::start(const std::optional<QuoteTime>& now, MorningRoots mornings, std::vector<Record>& records,
                     Findings& findings) {
  now_ = now.value_or(now_);
  mornings_ = std::move(mornings);
  pick(records);
  if (whole_file_ && now && whole_file_->day < now->clock.today())
    findings.missing.push_back("an expiry after the day of the quotes, since " + day_text(whole_file_->day) +
                               " is before it (--expiry)");
  const int close = now_.clock.close().minute;
  std::set<std::string> early_roots;
  bool has_times = false;
  bool has_saturdays = false;
  for (const Record& record : records) {
    const std::optional<Moment> moment = moment_of(record);
    if (!moment) continue;
    int& last = last_minutes_[moment->day];
    last = std::max(last, moment->time ? moment->time->minute : close);
    has_saturdays |= given(record).value_or(Moment{}).day != moment->day;
    has_times |= moment->time.has_value();
    if (!moment->time && settles_at_open(record, moment->day))
      early_roots.insert(record.heading.is_morning      ? "a heading"
                         : sheet_.has(Role::settlement) ? sheet_.title(Role::settlement)
                                                        : shown(written_root(sheet_, record)));
  }
  if (!early_roots.empty())
    findings.notices.push_back("going by " + first_few(early_roots) +
                               ", some options settle at the open, which is taken to be " + minute_text(flags_.open) +
                               "; --open changes that");
  if (has_saturdays)
    findings.notices.emplace_back("a monthly expiry on a Saturday is taken as the Friday before, when trading stopped");
  if (has_times && !now_.clock.minute())
    findings.notices.emplace_back(
        "the expiries have times of day but the quotes have none, so each day's last expiry is a whole number of days "
        "away; to count minutes, give --date a time");
}

TimeToExpiry Expiries::of(const Record& record) const {
  const auto refused = [](std::string complaint) { return TimeToExpiry{std::nan(""), std::move(complaint)}; };
  const Clock& clock = now_.clock;
  std::optional<Moment> moment = moment_of(record);
  if (!moment) {
    const double number = unit_ == Unit::serial ? std::nan("") : number_in(record);
    if (std::isnan(number)) return refused("must be a date in the file's own order, or a number");
    return {number / (unit_ == Unit::days ? 365 : 1)};
  }
  if (!whole_file_ && clock.minute() && parse_date(sheet_.cell(record, Role::expiry)).has_odd_time)
    return refused("its time must be one such as 16:00 or 4:00 PM ET");
  if (moment->day < clock.today())
    return refused(needs_date_ ? "that is before the day of the quotes, " + day_text(clock.today())
                               : "must be 0 or more");
  if (!moment->time && settles_at_open(record, moment->day)) moment->time = {flags_.open};
  const int early = !clock.minute() && moment->time ? last_minutes_.at(moment->day) - moment->time->minute : 0;
  return {std::max(clock.years_until(*moment) - early / (365.0 * minutes_a_day), 0.0)};
}

}  // namespace book::chain
