#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "book_reader.hpp"
#include "freebound/models/equity.hpp"
#include "text.hpp"

namespace book {

namespace fb = freebound;

/// One row's cells, read as the types that the library takes. It notes which were read, so that none is ignored.
/// Faults throw freebound::InvalidInput, with the column, its text and the line.
class Cells {
 public:
  Cells(const BookReader& reader, const Table& table, const Table::Row& row);

  [[nodiscard]] bool has(Column column) const { return (filled_ & bit(column)) != 0; }
  std::string_view text(Column column);
  [[nodiscard]] const ReadOptions& options() const { return reader_.options(); }

  double number(Column column);
  double number(Column column, double fallback) { return has(column) ? number(column) : fallback; }
  std::optional<double> optional_number(Column column) {
    return has(column) ? std::optional(number(column)) : std::nullopt;
  }
  int count(Column column);
  std::vector<double> list(Column column);
  fb::Curve curve(Column column);
  std::vector<fb::Dividend> dividends();

  /// The parameters in the order of their names. Those past the first `required` default to 0.
  std::vector<double> parameters(const std::vector<std::string_view>& names, std::size_t required);

  template <std::size_t Size>
  std::array<double, Size> fixed_list(Column column) {
    const std::vector<double> values = list(column);
    if (values.size() != Size)
      refuse(column, "must be " + (Size == 1 ? "one number" : std::to_string(Size) + " numbers"));
    std::array<double, Size> result{};
    std::copy(values.begin(), values.end(), result.begin());
    return result;
  }

  /// What the cell's word stands for; the first choice if it is empty.
  template <class Value, std::size_t Size>
  const Value& choice(Column column, const std::array<std::pair<std::string_view, Value>, Size>& choices) {
    if (!has(column)) return choices[0].second;
    const std::string_view written = text(column);
    for (const auto& [name, value] : choices) {
      if (name == written) return value;
    }
    const std::string word = normal_name(written);
    std::string names;
    for (const auto& [name, value] : choices) {
      if (name == word) return value;
      if (name.size() > 1) names += (names.empty() ? "" : ", ") + std::string(name);
    }
    refuse(column, "must be one of " + names);
  }

  /// The times read so far that are so large that they may count days, each with its column.
  [[nodiscard]] const std::vector<std::pair<Column, std::string>>& times_like_days() const { return times_like_days_; }

  /// Refuses a row with a cell that nothing has read, unless a stored book may have its own use for that column.
  void check_all_read();
  /// A column that is filled, and that nothing has read.
  [[nodiscard]] std::optional<Column> passed_over() const;

  [[noreturn]] void refuse(Column column, const std::string& complaint, fb::Status status = fb::Status::invalid) const;

 private:
  static constexpr std::uint32_t bit(Column column) { return std::uint32_t{1} << static_cast<std::size_t>(column); }
  [[nodiscard]] std::string_view peek(Column column) const { return texts_.at(static_cast<std::size_t>(column)); }
  std::vector<std::string> words(Column column);
  double time(Column column, std::string_view word, double since = 0);
  [[nodiscard]] ParsedNumber parse(Column column, std::string_view word) const;
  double value(Column column, std::string_view word);
  std::pair<double, std::string_view> timed(Column column, std::string_view word, double since);

  std::array<std::string_view, column_names.size()> texts_{};
  const BookReader& reader_;
  std::size_t line_;
  std::uint32_t filled_ = 0, read_ = 0, from_flags_ = 0;
  std::vector<std::pair<Column, std::string>> times_like_days_;
};

}  // namespace book
