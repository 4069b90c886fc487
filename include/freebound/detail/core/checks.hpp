#pragma once

// The checks on a caller's input, the limits that they enforce, and the helpers that word their messages. A failed
// check throws InvalidInput with one sentence that names the field and says what it must be.

#include <array>
#include <charconv>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

#include "freebound/results/errors.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Formats a number for a message, to `digits` significant digits.
FREEBOUND_COLD inline std::string text(double x, int digits = 12) {
  std::array<char, 32> buffer{};
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), x, std::chars_format::general, digits).ptr};
}

/// Concatenates the parts of a message. This compiles to far less code than a chain of `+`.
FREEBOUND_COLD inline std::string joined(std::initializer_list<std::string_view> parts) {
  std::size_t size = 0;
  for (const std::string_view part : parts) size += part.size();
  std::string whole(size, ' ');
  size = 0;
  for (const std::string_view part : parts) size += part.copy(&whole[size], part.size());
  return whole;
}

[[noreturn]] FREEBOUND_COLD inline void refuse(std::string_view field, double value, std::string_view allowed) {
  throw InvalidInput(
      joined({field, " is ", is_nan(value) ? "missing or NaN" : text(value), ", but must be ", allowed}));
}

/// Stands for a state that a contract does not have, in a list that has room for three states and a path variable.
inline constexpr double absent = -1e300;

/// Says where a callable was called, as in "vol at x = 0.03 and time 1.5".
FREEBOUND_COLD inline std::string located(std::string_view what, Span<const double> states, double time) {
  constexpr std::array<std::string_view, 4> names{" at x = ", ", y = ", ", z = ", ", path = "};
  std::string place(what);
  for (std::size_t k = 0; k < states.size(); ++k) {
    if (states[k] != absent) place += joined({names.at(k), text(states[k])});
  }
  return joined({place, " and time ", text(time)});
}

[[noreturn]] FREEBOUND_COLD inline void refuse_missing(std::string_view field) {
  throw InvalidInput(joined({field, " is missing, but must be a callable"}));
}

[[noreturn]] FREEBOUND_COLD inline void refuse_range(std::string_view field, double value, double low, double high) {
  if (!is_finite(value)) refuse(field, value, "a finite number");
  refuse(field, value, joined({text(value < low ? low : high), value < low ? " or more" : " or less"}));
}

[[noreturn]] FREEBOUND_COLD inline void unsupported(std::string_view reason) {
  throw InvalidInput(std::string(reason), Status::unsupported);
}

inline void check_range(std::string_view field, double value, double low, double high) {
  if (!is_finite(value) || value < low || value > high) refuse_range(field, value, low, high);
}

// The limits keep every intermediate result finite. No market comes near them.
inline constexpr double max_amount = 1e50;
inline constexpr double min_amount = 1e-50;
inline constexpr double max_years = 1e4;
inline constexpr double max_rate = 100;
inline constexpr double max_vol = 100;
inline constexpr std::size_t max_dates = 20000;  // daily for over fifty years

/// Times closer than this share of the expiry count as one date, so that rounding in an input file cannot create a tiny
/// interval between two dates.
inline constexpr double same_date = 1e-10;

inline void check_amount(std::string_view field, double value) {
  check_range(field, value, 0, max_amount);
  if (value > 0 && value < min_amount) refuse(field, value, "0, or 1e-50 or more");
}
inline void check_time(std::string_view field, double value) { check_range(field, value, 0, max_years); }
inline void check_rate(std::string_view field, double value) { check_range(field, value, -max_rate, max_rate); }
inline void check_vol(std::string_view field, double value) { check_range(field, value, 0, max_vol); }

inline void check_positive(std::string_view field, double value, double high = max_amount) {
  if (is_finite(value) && value <= 0) refuse(field, value, "more than 0");
  check_range(field, value, 0, high);
}

inline void check_list_size(std::string_view field, std::size_t size) {
  if (size > max_dates)
    refuse(joined({"the length of ", field}), static_cast<double>(size), joined({text(max_dates), " or less"}));
}

}  // namespace freebound::FREEBOUND_DETAIL
