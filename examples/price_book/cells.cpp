#include "cells.hpp"

#include <algorithm>

#include <cmath>

namespace book {
namespace {

constexpr std::size_t max_list_length = 20000;

bool takes_percent(Column column) {
  return column == Column::rate || column == Column::yield || column == Column::vol || column == Column::weights ||
         column == Column::correlation || column == Column::parameters || column == Column::past_weight;
}

/// The size from which a bare number was surely meant as a percentage.
double percent_threshold(Column column) {
  if (column == Column::vol) return 5;
  return column == Column::rate || column == Column::yield ? 1 : HUGE_VAL;
}

/// A contract's own times in years are seldom large and whole. A curve or a list of dividends may well go on for
/// decades, but a curve does not start so late, and dividends are not so far apart. `since` is the time that this one
/// should soon follow.
bool looks_like_days(Column column, double years, double since) {
  constexpr double week = 7, longest_curve = 60;
  if (years < week) return false;
  return years > longest_curve || (holds_times(column) ? years == std::floor(years) : years - since >= week);
}

}  // namespace

const fb::Leverage* Cells::leverage() const {
  const std::optional<DatedSurface>& saved = reader_.options().surface;
  return saved && saved->leverage && surface_ == &saved->surface ? &*saved->leverage : nullptr;
}

Cells::Cells(const BookReader& reader, const Table& table, const Table::Row& row, const fb::VolSurface* surface)
    : reader_(reader), surface_(surface), line_(row.line) {
  if (surface == nullptr && reader.options().surface) surface_ = &reader.options().surface->surface;
  if (!row.fault.empty()) throw fb::InvalidInput(row.fault + " (line " + std::to_string(line_) + ")");
  for (std::size_t column = 0; column < texts_.size(); ++column) {
    const std::optional<std::size_t>& place = reader.header().places.at(column);
    std::string_view cell = place ? table.cell(row, *place) : std::string_view();
    if (!cell.empty() && (cell.front() <= '\'' || cell.back() <= ' ' || cell.front() > '~' || cell.back() > '~')) {
      cell = trim(cell);
      if (cell.starts_with('\'')) cell = trim(cell.substr(1));  // a spreadsheet's mark for text
    }
    if (cell.empty()) {
      cell = reader.options().defaults.at(column);
      from_flags_ |= bit(static_cast<Column>(column));
    }
    texts_.at(column) = cell;
  }
}

std::string_view Cells::word(Column column) {
  const std::string_view written = peek(column);
  const bool is_normal = std::all_of(written.begin(), written.end(), [](char c) { return c >= 'a' && c <= 'z'; });
  return is_normal ? written : std::string_view(word_ = normal_name(written));
}

bool Cells::passes_over(Column column) {
  if (!passed_over_) passed_over_ = column;
  return !is_of_first_format(column);
}

std::vector<std::string> Cells::words(Column column) const {
  std::vector<std::string> result = timed_words(peek(column));
  if (result.size() > max_list_length)
    refuse(column, "a list may hold at most " + std::to_string(max_list_length) + " entries");
  return result;
}

ParsedNumber Cells::parse(Column column, std::string_view word) const {
  const ParsedNumber number =
      parse_number(word, (from_flags_ & bit(column)) != 0 ? DecimalMarks{.point = true} : reader_.marks());
  if (number.fault == ParsedNumber::ambiguous) {
    refuse(column, "it is ambiguous whether the mark in " + book::shown(word) +
                       " is a decimal one; use the book's own decimal mark, no thousands mark, and spaces in lists");
  }
  if (number.fault != ParsedNumber::none || !std::isfinite(number.value)) {
    refuse(column, word.size() == peek(column).size() ? "must be a finite number"
                                                      : book::shown(word) + " is not a finite number");
  }
  return number;
}

double Cells::time(Column column, std::string_view word, double since) {
  constexpr std::size_t shortest_date = 5;
  const bool may_be_date = word.size() >= shortest_date &&
                           (reader_.clock() || parse_number(word, reader_.marks()).fault != ParsedNumber::none);
  const ParsedDate date = may_be_date ? parse_date_or_serial(word) : ParsedDate{};
  if (date) return time_of_date(column, date);
  const ParsedNumber number = parse(column, word);
  if (number.is_percent)
    refuse(column, holds_times(column) ? "must not be a percentage" : "a time must not be a percentage");
  if (looks_like_days(column, number.value, since)) times_like_days_.emplace_back(column, word);
  return number.value;
}

double Cells::time_of_date(Column column, const ParsedDate& date) {
  const std::optional<Clock>& clock = reader_.clock();
  if (!clock) refuse(column, "a date needs --date, which says what day it is today");
  const std::optional<Moment> moment = reader_.date_order().moment(date);
  if (!moment)
    refuse(column, "the book does not settle whether its day or its month comes first; add --date-order day or month");
  if (clock->minute() && date.has_odd_time) refuse(column, "its time must be one such as 16:00 or 4:00 PM ET");
  const bool lacks_zone = date.time && date.time->zone && !clock->close().zone;
  if (!loose_time_ && (clock->minute() ? lacks_zone : date.time || date.has_odd_time)) loose_time_ = column;
  const bool is_today = clock->local(*moment).day == clock->today();
  // A stock opens without the dividend on its ex-date, so one of today's is in the spot already.
  if (column == Column::dividends && is_today && !moment->time) return 0;
  if (clock->minute() && !moment->time && clock->close().zone == utc && !reader_.options().close &&
      surface() == nullptr)
    is_close_in_utc_ = true;
  const double years = clock->years_until(*moment);
  // For the same reason, an option that expires in the morning of an ex-date does so after the dividend.
  if (column == Column::dividends && clock->minute() && !moment->time && has(Column::expiry)) {
    const double expiry = number(Column::expiry);
    if (expiry > clock->years_until({moment->day, TimeOfDay{0}})) return std::min(years, expiry);
  }
  if (column != Column::expiry || years >= 0) return years;
  if (!is_today) refuse(column, "that is before today, " + day_text(clock->today()));
  has_expired_ = true;
  return 0;
}

double Cells::value(Column column, std::string_view word) {
  if (holds_times(column)) return time(column, word);
  const ParsedNumber number = parse(column, word);
  if (number.is_percent && !takes_percent(column)) refuse(column, "must not be a percentage");
  if (!number.is_percent &&
      (column == Column::vol ? number.value : std::abs(number.value)) >= percent_threshold(column)) {
    refuse(column, percent_doubt(word, number.value));
  }
  return number.value;
}

double Cells::number(Column column) {
  const std::string_view cell = peek(column);
  if (takes_percent(column) && cell.find(':') != std::string_view::npos) {
    refuse(column, "must be one number, not a curve", fb::Status::unsupported);
  }
  return value(column, cell);
}

std::vector<double> Cells::list(Column column) {
  std::vector<double> values;
  for (const std::string& word : words(column)) {
    if (word.find(':') != std::string::npos && takes_percent(column))
      refuse(column, "with several assets only rate may be a curve", fb::Status::unsupported);
    values.push_back(value(column, word));
  }
  return values;
}

std::pair<double, std::string_view> Cells::timed(Column column, std::string_view word, double since) {
  const std::size_t colon = word.rfind(':');
  if (colon == std::string_view::npos) refuse(column, "each entry must be time:value");
  return {time(column, word.substr(0, colon), since), word.substr(colon + 1)};
}

fb::Curve Cells::curve(Column column) {
  if (peek(column).find(':') == std::string_view::npos) return value(column, peek(column));
  std::vector<fb::Curve::Step> steps;
  for (const std::string& word : words(column)) {
    const auto [until, amount] = timed(column, word, steps.empty() ? 0 : HUGE_VAL);
    steps.push_back({until, value(column, amount)});
  }
  return fb::Curve(std::move(steps));
}

std::vector<fb::Dividend> Cells::dividends() {
  std::vector<fb::Dividend> result;

  const std::vector<std::string> entries = words(Column::dividends);
  result.reserve(entries.size());
  for (const std::string& word : entries) {
    const auto [when, amount] = timed(Column::dividends, word, result.empty() ? 0 : result.back().time);
    const ParsedNumber number = parse(Column::dividends, amount);
    result.push_back(number.is_percent ? fb::Dividend{.time = when, .share = number.value}
                                       : fb::Dividend{.time = when, .cash = number.value});
  }
  return result;
}

std::vector<std::pair<std::string, double>> Cells::parameters() {
  std::vector<std::pair<std::string, double>> result;
  for (const std::string& word : words(Column::parameters)) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos) refuse(Column::parameters, "each entry must be name=value");
    result.emplace_back(normal_name(word.substr(0, equals)),
                        value(Column::parameters, std::string_view(word).substr(equals + 1)));
  }
  return result;
}

}  // namespace book
