#include "cells.hpp"

#include <algorithm>
#include <bit>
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

Cells::Cells(const BookReader& reader, const Table& table, const Table::Row& row) : reader_(reader), line_(row.line) {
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
    if (!cell.empty()) filled_ |= bit(static_cast<Column>(column));
  }
}

void Cells::refuse(Column column, const std::string& complaint, fb::Status status) const {
  throw fb::InvalidInput(std::string(name_of(column)) + " is " + (has(column) ? shown(peek(column)) : "empty") +
                             ", but " + complaint + " (line " + std::to_string(line_) + ")",
                         status);
}

std::string_view Cells::text(Column column) {
  read_ |= bit(column);
  return peek(column);
}

std::vector<std::string> Cells::words(Column column) {
  std::vector<std::string> result = split_words(text(column));
  if (result.size() > max_list_length)
    refuse(column, "a list may hold at most " + std::to_string(max_list_length) + " entries");
  return result;
}

ParsedNumber Cells::parse(Column column, std::string_view word) const {
  const ParsedNumber number =
      parse_number(word, (from_flags_ & bit(column)) != 0 ? DecimalMarks{.point = true} : reader_.marks());
  if (number.fault == ParsedNumber::ambiguous) {
    refuse(column, "it is ambiguous whether the mark in " + shown(word) +
                       " is a decimal one; use the book's own decimal mark, no thousands mark, and spaces in lists");
  }
  if (number.fault != ParsedNumber::none || !std::isfinite(number.value)) {
    refuse(column,
           word.size() == peek(column).size() ? "must be a finite number" : shown(word) + " is not a finite number");
  }
  return number;
}

double Cells::time(Column column, std::string_view word, double since) {
  constexpr std::size_t shortest_date = 6;
  const std::optional<Day>& today = reader_.today();
  const bool may_be_date =
      word.size() >= shortest_date && (today || parse_number(word, reader_.marks()).fault != ParsedNumber::none);
  const ParsedDate date = may_be_date ? parse_date(word) : ParsedDate{};
  if (!date) {
    const ParsedNumber number = parse(column, word);
    if (number.is_percent)
      refuse(column, holds_times(column) ? "must not be a percentage" : "a time must not be a percentage");
    if (looks_like_days(column, number.value, since)) times_like_days_.emplace_back(column, word);
    return number.value;
  }
  if (!today) refuse(column, "a date needs --date, which says what day it is today");
  const std::optional<Day> day = reader_.date_order().settle(date);
  if (!day)
    refuse(column, "the book does not settle whether its day or its month comes first; add --date-order day or month");
  if (column == Column::expiry && *day < *today) refuse(column, "that is before today, " + day_text(*today));
  return years_between(*today, *day);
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
  const std::string_view cell = text(column);
  if (takes_percent(column) && cell.find(':') != std::string_view::npos) {
    refuse(column, "must be one number, not a curve", fb::Status::unsupported);
  }
  return value(column, cell);
}

int Cells::count(Column column) {
  if (!has(column)) return 0;
  const double count = number(column);
  if (count < 1 || count > max_list_length || count != std::floor(count))
    refuse(column, "must be a whole number from 1 to " + std::to_string(max_list_length) + ", or empty");
  return static_cast<int>(count);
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
  const std::size_t colon = word.find(':');
  if (colon == std::string_view::npos) refuse(column, "each entry must be time:value");
  return {time(column, word.substr(0, colon), since), word.substr(colon + 1)};
}

fb::Curve Cells::curve(Column column) {
  if (!has(column) && column != Column::vol) return 0.0;
  if (peek(column).find(':') == std::string_view::npos) return value(column, text(column));
  std::vector<fb::Curve::Step> steps;
  for (const std::string& word : words(column)) {
    const auto [until, amount] = timed(column, word, steps.empty() ? 0 : HUGE_VAL);
    steps.push_back({until, value(column, amount)});
  }
  return fb::Curve(std::move(steps));
}

std::vector<fb::Dividend> Cells::dividends() {
  std::vector<fb::Dividend> result;
  if (!has(Column::dividends)) return result;
  for (const std::string& word : words(Column::dividends)) {
    const auto [when, amount] = timed(Column::dividends, word, result.empty() ? 0 : result.back().time);
    const ParsedNumber number = parse(Column::dividends, amount);
    result.push_back(number.is_percent ? fb::Dividend{.time = when, .share = number.value}
                                       : fb::Dividend{.time = when, .cash = number.value});
  }
  return result;
}

std::vector<double> Cells::parameters(const std::vector<std::string_view>& names, std::size_t required) {
  std::vector<std::optional<double>> found(names.size());
  for (const std::string& word : words(Column::parameters)) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos) refuse(Column::parameters, "each entry must be name=value");
    const std::string name = normal_name(word.substr(0, equals));
    const auto known =
        std::find_if(names.begin(), names.end(), [&](std::string_view other) { return normal_name(other) == name; });
    if (known == names.end())
      refuse(Column::parameters, "the model " + shown(peek(Column::model)) + " has no parameter " + shown(name));
    std::optional<double>& slot = found[static_cast<std::size_t>(known - names.begin())];
    if (slot) refuse(Column::parameters, "must give " + name + " only once");
    slot = value(Column::parameters, std::string_view(word).substr(equals + 1));
  }
  std::vector<double> values;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!found[k] && k < required) refuse(Column::parameters, "must give " + std::string(names[k]));
    values.push_back(found[k].value_or(0));
  }
  return values;
}

std::optional<Column> Cells::passed_over() const {
  const std::uint32_t unread = filled_ & ~read_;
  return unread != 0 ? std::optional(static_cast<Column>(std::countr_zero(unread))) : std::nullopt;
}

void Cells::check_all_read() {
  for (std::size_t index = 0; index < first_columns && (filled_ & ~read_) != 0; ++index) {
    const auto column = static_cast<Column>(index);
    if (!has(column) || (read_ & bit(column)) != 0) continue;
    std::string others = "payoff " + shown(peek(Column::payoff));
    for (const Column other : {Column::exercise, Column::model, Column::quote}) {
      if (has(other) && other != column) others += ", " + std::string(name_of(other)) + " " + shown(peek(other));
    }
    refuse(column, "that does not go with " + others, fb::Status::unsupported);
  }
}

}  // namespace book
