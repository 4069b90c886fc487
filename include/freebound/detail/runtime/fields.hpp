#pragma once

// Reads a Description on behalf of `read_request`. It supplies the defaults, and notes which columns were read, so that
// none is ignored.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/runtime/description.hpp"

namespace freebound::FREEBOUND_DETAIL::runtime {

/// The words that a column may hold, each with what it stands for. The first is the default.
template <class Value, std::size_t Size>
using Choices = std::array<std::pair<std::string_view, Value>, Size>;

/// Lists, for a message, the words among such pairs whose values pass a test. One-letter abbreviations are left out.
template <class Pairs, class Test>
std::string words_of(const Pairs& choices, const Test& is_listed) {
  std::string words;
  for (const auto& [word, value] : choices) {
    if (word.size() > 1 && is_listed(value)) words += joined({words.empty() ? "" : ", ", word});
  }
  return words;
}

class Fields {
 public:
  Description& source;

  explicit Fields(Description& description) : source(description) {
    for (std::size_t k = 0; k < column_names.size(); ++k)
      filled_ |= source.has(static_cast<Column>(k)) ? bit(static_cast<Column>(k)) : 0;
  }

  [[nodiscard]] bool has(Column column) const { return (filled_ & bit(column)) != 0; }

  [[noreturn]] FREEBOUND_COLD void refuse(Column column, std::string_view complaint,
                                          Status status = Status::invalid) const {
    source.refuse(column, std::string(complaint), status);
  }

  FREEBOUND_NOINLINE double number(Column column) {
    if (!take(column)) refuse(column, "must be a finite number");
    return source.number(column);
  }
  double number(Column column, double fallback) { return has(column) ? number(column) : fallback; }
  std::optional<double> optional_number(Column column) {
    return has(column) ? std::optional(number(column)) : std::nullopt;
  }

  FREEBOUND_NOINLINE int count(Column column) {
    const double count = number(column, 0);
    if (has(column) && !(count >= 1 && count <= max_dates && count == std::floor(count)))
      refuse(column, joined({"must be a whole number from 1 to ", text(max_dates), ", or empty"}));
    return static_cast<int>(count);
  }

  FREEBOUND_NOINLINE std::vector<double> list(Column column) {
    return take(column) ? source.list(column) : std::vector<double>{};
  }

  template <std::size_t Size>
  std::array<double, Size> fixed_list(Column column) {
    const std::vector<double> values = list(column);
    if (values.size() != Size)
      refuse(column, Size == 1 ? "must be one number" : joined({"must be ", text(Size), " numbers"}));
    std::array<double, Size> result{};
    std::copy(values.begin(), values.end(), result.begin());
    return result;
  }

  /// An empty rate or yield is zero, but a vol must be given.
  FREEBOUND_NOINLINE Curve curve(Column column) {
    if (take(column)) return source.curve(column);
    if (column == Column::vol) refuse(column, "must be a finite number");
    return 0.0;
  }

  std::vector<Dividend> dividends() { return take(Column::dividends) ? source.dividends() : std::vector<Dividend>{}; }

  std::vector<std::pair<std::string, double>> parameters() {
    return take(Column::parameters) ? source.parameters() : std::vector<std::pair<std::string, double>>{};
  }

  /// What the column's word stands for, among pairs of a word and a value.
  template <class Pairs>
  const auto& choice(Column column, const Pairs& choices) {
    if (!take(column)) return choices[0].second;
    const std::string_view word = source.word(column);
    for (const auto& [name, value] : choices) {
      if (name == word) return value;
    }
    refuse(column, "must be one of " + words_of(choices, [](const auto& /*value*/) { return true; }));
  }

  /// Refuses a row with a column that nothing has read, unless its source passes over that.
  void check_all_read() {
    for (std::size_t k = 0; k < column_names.size() && filled_ != read_; ++k) {
      const auto column = static_cast<Column>(k);
      if (has(column) && (read_ & bit(column)) == 0 && !source.passes_over(column)) refuse_unread(column);
    }
  }

  /// Refuses a column that means nothing for this row.
  [[noreturn]] FREEBOUND_COLD void refuse_unread(Column column) const {
    std::string complaint = "that does not go with payoff " + source.shown(Column::payoff);
    for (const Column other : {Column::exercise, Column::model, Column::quote}) {
      if (has(other) && other != column) complaint += joined({", ", to_string(other), " ", source.shown(other)});
    }
    refuse(column, complaint, Status::unsupported);
  }

 private:
  static constexpr std::uint64_t bit(Column column) { return std::uint64_t{1} << static_cast<std::size_t>(column); }

  /// Notes that the column was read, and returns whether it is filled.
  bool take(Column column) {
    read_ |= filled_ & bit(column);
    return has(column);
  }

  std::uint64_t filled_ = 0, read_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::runtime
