#include "arguments.hpp"

#include <cmath>
#include <cstddef>

#include "errors.hpp"
#include "numbers.hpp"
#include "text.hpp"

namespace book {

void Flag::refuse(std::string_view value, const std::string& complaint) const {
  throw Unusable(std::string(name_) + " is " + shown(value) + ", but " + complaint);
}

void Flag::refuse_unknown() const { throw Unusable("there is no flag " + shown(name_) + "; see --help"); }

double Flag::positive_number() const {
  const std::string_view value = text();
  const ParsedNumber number = parse_number(value, {.point = true});
  if (number.fault != ParsedNumber::none || number.is_percent || !std::isfinite(number.value) || number.value <= 0)
    refuse(value, "must be a number above 0");
  return number.value;
}

int Flag::thread_count() const {
  constexpr double most = 4096;
  const std::string_view value = text();
  const ParsedNumber number = parse_number(value, {.point = true});
  if (number.fault != ParsedNumber::none || !(number.value >= 0 && number.value <= most) ||
      number.value != std::floor(number.value))
    refuse(value, "must be a whole number from 0 to 4096");
  return static_cast<int>(number.value);
}

std::pair<std::string, std::string> Flag::sides(std::string_view form, bool splits_at_last) const {
  const std::string_view value = text();
  const std::size_t equals = splits_at_last ? value.rfind('=') : value.find('=');
  if (equals == std::string_view::npos || trim(value.substr(0, equals)).empty() ||
      trim(value.substr(equals + 1)).empty())
    refuse(value, "must be " + std::string(form));
  return {std::string(trim(value.substr(0, equals))), std::string(trim(value.substr(equals + 1)))};
}

std::string Flag::picture_path() const {
  std::string path(text());
  if (!(path.ends_with(".png") || path.ends_with(".svg")) || printable(path) != path)
    refuse(path, "must be a file that ends in .png or .svg");
  return path;
}

std::string Flag::date_text() const {
  const std::string_view value = text();
  if (!parse_date(value)) refuse(value, "must be a date such as 2025-03-14");
  return std::string(value);
}

TimeOfDay Flag::time_of_day() const {
  const std::string_view value = text();
  const std::optional<TimeOfDay> time = parse_time(value);
  if (!time) refuse(value, "must be a time such as 16:00, 17:30 CET or 16:00 +11:00");
  return *time;
}

DateOrder Flag::date_order() const {
  const std::string_view value = text();
  if (value != "day" && value != "month") refuse(value, "must be day or month");
  return {value == "day", value == "month"};
}

std::string read_arguments(std::span<const std::string_view> arguments, const std::function<void(const Flag&)>& apply) {
  std::string input;
  for (std::size_t k = 0; k < arguments.size(); ++k) {
    const std::string_view argument = arguments[k];
    if (argument == "-" || !argument.starts_with('-')) {
      if (!input.empty())
        throw Unusable("two files are named, " + shown(input) + " and " + shown(argument) + "; the result goes to -o");
      input = argument;
      continue;
    }
    const std::size_t equals = argument.find('=');
    bool is_value_unused = equals != std::string_view::npos;
    apply({argument.substr(0, equals), [&] {
             is_value_unused = false;
             const std::string_view value = equals != std::string_view::npos
                                                ? argument.substr(equals + 1)
                                                : (++k < arguments.size() ? arguments[k] : "");
             if (value.empty()) throw Unusable(std::string(argument) + " needs a value");
             return value;
           }});
    if (is_value_unused) throw Unusable(std::string(argument.substr(0, equals)) + " takes no value");
  }
  return input;
}

Moment moment_of_flag(std::string_view flag, std::string_view text, const DateOrder& order) {
  const ParsedDate date = parse_date(text);
  if (date.has_odd_time)
    throw Unusable(std::string(flag) + " has " + shown(text) +
                   ", but its time must be one such as 16:00 or 4:00 PM ET");
  if (const std::optional<Moment> moment = DateOrder{}.moment(date)) return *moment;
  if (const std::optional<Moment> moment = order.moment(date)) return *moment;
  throw Unusable(std::string(flag) + " has " + shown(text) +
                 (date ? ", in which the day or the month may come first" : ", which is no date") +
                 "; write it as 2025-03-14");
}

}  // namespace book
