#pragma once

// Reads the command lines of price_book and fit_chain.

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "dates.hpp"

namespace book {

/// One flag on a command line. The functions that read its value throw Unusable if the value is of the wrong kind.
class Flag {
 public:
  Flag(std::string_view name, std::function<std::string_view()> take_value)
      : name_(name), take_value_(std::move(take_value)) {}

  bool operator==(std::string_view name) const { return name_ == name; }

  [[nodiscard]] std::string_view text() const { return take_value_(); }
  [[nodiscard]] double positive_number() const;
  [[nodiscard]] int thread_count() const;
  /// Splits the value at its first '=', or at its last if `splits_at_last`. An error message quotes `form` as the
  /// expected form.
  [[nodiscard]] std::pair<std::string, std::string> sides(std::string_view form, bool splits_at_last) const;
  [[nodiscard]] std::string picture_path() const;
  [[nodiscard]] std::string date_text() const;
  [[nodiscard]] TimeOfDay time_of_day() const;
  [[nodiscard]] DateOrder date_order() const;

  [[noreturn]] void refuse(std::string_view value, const std::string& complaint) const;
  [[noreturn]] void refuse_unknown() const;

 private:
  std::string_view name_;
  std::function<std::string_view()> take_value_;
};

/// Calls `apply` on each flag. Returns the one argument that is not a flag, which names the input, or an empty string
/// if there is none. A value is given as `--flag value` or `--flag=value`.
std::string read_arguments(std::span<const std::string_view> arguments, const std::function<void(const Flag&)>& apply);

/// Parses a date given by a flag. If it is ambiguous, as 03/04/2025 is, the input file's `order` decides. Throws
/// Unusable if that does not settle it.
Moment moment_of_flag(std::string_view flag, std::string_view text, const DateOrder& order);

}  // namespace book
