#pragma once

// Loads a vendor's file of option quotes, and works out what each column holds from its title and its contents.

#include <array>
#include <cstddef>
#include <istream>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chain_flags.hpp"
#include "column_names.hpp"
#include "header_line.hpp"
#include "headings.hpp"

namespace book::chain {

/// A row of the file that holds quotes.
struct Record {
  const Table* table;
  const Table::Row* row;
  std::optional<ContractName> contract{};
  Heading heading{};  ///< only what the file has no column for
};

/// A whole file of quotes, with the column for each Role, the decimal mark and the order of day and month.
class Sheet {
 public:
  /// Reads the file. Throws Unusable if it has no header or no rows, is too large, or does not match the flags.
  Sheet(std::istream& in, const Flags& flags);
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  [[nodiscard]] const HeaderLine& header() const { return header_; }
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }
  [[nodiscard]] const DecimalMarks& marks() const { return marks_; }
  [[nodiscard]] const DateOrder& date_order() const { return date_order_; }
  /// The cells of the lines above the header, as in HeaderLine, but for the heading of the first section.
  [[nodiscard]] const Titles& title_cells() const { return title_cells_; }
  [[nodiscard]] bool has_expiry_headings() const { return has_expiry_headings_; }
  /// Notices that say which role each column was given, and which lines were passed over.
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }

  /// Returns whether a column or --set gives this role.
  [[nodiscard]] bool has(Role role) const { return place(role) || !default_of(role).empty(); }
  [[nodiscard]] bool is_one_column(Role a, Role b) const { return place(a) && place(a) == place(b); }
  /// Returns the record's cell for a role. If there is no such column, or the cell is empty or holds a placeholder such
  /// as - or N/A, it returns what --set gives, which may be empty too.
  [[nodiscard]] std::string_view cell(const Record& record, Role role) const;
  /// Returns the cell's number, times what --scale gives.
  [[nodiscard]] ParsedNumber number(const Record& record, Role role) const;
  [[nodiscard]] double scale(Role role) const { return scales_.at(static_cast<std::size_t>(role)); }
  /// Returns call or put, from the row's payoff, its strike's letter, its name or its heading, or else from --set.
  [[nodiscard]] std::optional<fb::Right> right(const Record& record) const;
  /// Returns the column's title for a message. A repeated title gets its position too, as in "'Bid' (column 5)".
  [[nodiscard]] std::string title(Role role) const;
  /// If a column has the title for this role but cells that cannot be read as it, returns the start of a message that
  /// says so. Otherwise it returns an empty string.
  [[nodiscard]] std::string misfit(Role role) const;
  /// Returns whether the options have names like BTC-26MAR21-8000-P.
  [[nodiscard]] bool has_coin_names() const;
  [[nodiscard]] std::vector<std::size_t> unread_columns() const;

 private:
  [[nodiscard]] const std::optional<std::size_t>& place(Role role) const {
    return places_.at(static_cast<std::size_t>(role));
  }
  std::optional<std::size_t>& place(Role role) { return places_.at(static_cast<std::size_t>(role)); }
  [[nodiscard]] const std::string& default_of(Role role) const { return defaults_.at(static_cast<std::size_t>(role)); }
  [[nodiscard]] std::string_view own_cell(const Record& record, Role role) const;
  [[nodiscard]] Role role_in_flag(std::string_view flag, const std::string& name) const;
  [[nodiscard]] bool is_small_print(const Record& record) const;
  [[nodiscard]] std::vector<std::size_t> candidates(Role role) const;
  void place_columns(const Flags& flags);
  void place_two_sides();
  void drop_spare_columns();
  void apply_defaults_and_scales(const Flags& flags);
  void describe_columns();
  void check_repeated_header(const Record& record) const;
  void read_sections();
  void learn_spellings(const Flags& flags);

  HeaderLine header_;
  std::vector<Table> parts_;
  std::vector<Record> records_;
  std::array<std::optional<std::size_t>, role_count> places_{};
  std::array<std::string, role_count> defaults_{};
  std::array<double, role_count> scales_{};
  std::vector<std::size_t> named_;  // the columns that --column has assigned
  DecimalMarks marks_;
  DateOrder date_order_;
  Titles title_cells_;
  bool has_expiry_headings_ = false;
  std::vector<std::string> notices_;
};

}  // namespace book::chain
