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
#include "header_line.hpp"
#include "numbers.hpp"

namespace book::chain {

/// What a column holds.
enum class Role : std::size_t {
  payoff,
  strike,
  expiry,
  days,
  bid,
  ask,
  price,
  call_bid,
  call_ask,
  put_bid,
  put_ask,
  date,
  spot,
  rate,
  exercise,
  symbol,
  contract,
};
inline constexpr std::size_t role_count = 17;

std::string_view name_of(Role role);

/// A row of the file.
struct Record {
  const Table* table;
  const Table::Row* row;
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
  [[nodiscard]] const std::optional<std::string>& encoding_notice() const { return encoding_notice_; }

  [[nodiscard]] bool has(Role role) const { return place(role).has_value(); }
  /// Returns the record's cell for a role. It is empty if there is no such column, or if the cell holds a placeholder
  /// such as - or N/A.
  [[nodiscard]] std::string_view cell(const Record& record, Role role) const;
  /// Returns the column's title for a message. A repeated title gets its position too, as in "'Bid' (column 5)".
  [[nodiscard]] std::string title(Role role) const;
  /// Returns a notice that says which role each column was given.
  [[nodiscard]] std::string description() const;

 private:
  [[nodiscard]] const std::optional<std::size_t>& place(Role role) const {
    return places_.at(static_cast<std::size_t>(role));
  }
  std::optional<std::size_t>& place(Role role) { return places_.at(static_cast<std::size_t>(role)); }
  [[nodiscard]] std::vector<std::size_t> candidates(Role role) const;
  void place_columns(const Flags& flags);
  void place_two_sides();
  void drop_spare_columns();
  void learn_spellings(const Flags& flags);

  HeaderLine header_;
  std::vector<Table> parts_;
  std::vector<Record> records_;
  std::array<std::optional<std::size_t>, role_count> places_{};
  std::vector<std::size_t> named_;  // the columns that --column has assigned
  DecimalMarks marks_;
  DateOrder date_order_;
  std::optional<std::string> encoding_notice_;
};

std::optional<fb::Right> right_named(std::string_view word);

/// The terms encoded in a contract symbol such as SPY230915C00450000, whose `root` is SPY.
struct ContractSymbol {
  fb::Right right;
  Day expiry;
  double strike;
  std::string_view root;
};
std::optional<ContractSymbol> parse_contract(std::string_view text);

/// Parses a number that may have a currency sign before it.
ParsedNumber parse_amount(std::string_view text, const DecimalMarks& marks);

}  // namespace book::chain
