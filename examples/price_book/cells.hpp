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
#include "text.hpp"

namespace book {

/// One row of a book, as the library reads it. This class turns the cells' text into numbers, dates and percentages;
/// freebound::read_request decides which cells a row needs. Faults throw freebound::InvalidInput, with the column, its
/// text and the line.
class Cells final : public fb::Description {
 public:
  /// The row's surface, if none is given here, is the reader's.
  Cells(const BookReader& reader, const Table& table, const Table::Row& row, const fb::VolSurface* surface = nullptr);

  /// Takes a cell to be empty.
  void blank(Column column) { texts_.at(static_cast<std::size_t>(column)) = {}; }

  [[nodiscard]] bool has(Column column) const override { return !peek(column).empty(); }
  std::string_view word(Column column) override;
  double number(Column column) override;
  std::vector<double> list(Column column) override;
  fb::Curve curve(Column column) override;
  std::vector<fb::Dividend> dividends() override;
  std::vector<std::pair<std::string, double>> parameters() override;
  [[nodiscard]] const fb::VolSurface* surface() const override { return surface_; }
  [[nodiscard]] const fb::Leverage* leverage() const override;
  [[nodiscard]] std::string shown(Column column) const override { return book::shown(peek(column)); }
  [[nodiscard]] std::string place() const override { return " (line " + std::to_string(line_) + ")"; }
  /// A stored book may have its own use for a column that the first format did not have.
  bool passes_over(Column column) override;

  /// The first column that was filled, and that the row was read without.
  [[nodiscard]] const std::optional<Column>& passed_over() const { return passed_over_; }

  /// The times read so far that are so large that they may count days, each with its column.
  [[nodiscard]] const std::vector<std::pair<Column, std::string>>& times_like_days() const { return times_like_days_; }

  /// The first column with a time of day that could not count in full, since --date has no time or no zone.
  [[nodiscard]] const std::optional<Column>& loose_time() const { return loose_time_; }
  /// Whether the expiry was earlier today.
  [[nodiscard]] bool has_expired() const { return has_expired_; }
  /// Whether a date was put at a close in UTC, which only the zone of --date suggested.
  [[nodiscard]] bool is_close_in_utc() const { return is_close_in_utc_; }
  [[nodiscard]] bool counts_minutes() const { return reader_.clock() && reader_.clock()->minute(); }

 private:
  static constexpr std::uint32_t bit(Column column) { return std::uint32_t{1} << static_cast<std::size_t>(column); }
  [[nodiscard]] std::string_view peek(Column column) const { return texts_.at(static_cast<std::size_t>(column)); }
  [[nodiscard]] std::vector<std::string> words(Column column) const;
  double time(Column column, std::string_view word, double since = 0);
  double time_of_date(Column column, const ParsedDate& date);
  [[nodiscard]] ParsedNumber parse(Column column, std::string_view word) const;
  double value(Column column, std::string_view word);
  std::pair<double, std::string_view> timed(Column column, std::string_view word, double since);

  std::array<std::string_view, column_names.size()> texts_{};
  const BookReader& reader_;
  const fb::VolSurface* surface_;
  std::size_t line_;
  std::uint32_t from_flags_ = 0;  // A bit is set for each column whose text comes from --set.
  std::string word_;
  std::optional<Column> passed_over_, loose_time_;
  bool has_expired_ = false, is_close_in_utc_ = false;
  std::vector<std::pair<Column, std::string>> times_like_days_;
};

}  // namespace book
