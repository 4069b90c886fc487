#include "positions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>

#include "cells.hpp"
#include "errors.hpp"
#include "lookalikes.hpp"
#include "row_notices.hpp"
#include "status_text.hpp"

namespace book::risk {
namespace {

constexpr std::size_t max_positions = 100000;

/// These describe a market or a method, which the surface and the flags settle.
constexpr std::array unread_columns{Column::spot,       Column::rate,      Column::yield,
                                    Column::vol,        Column::dividends, Column::model,
                                    Column::parameters, Column::quote,     Column::tolerance};

/// A column that a book does not have.
class FurtherCells {
 public:
  /// The titles that it goes by are in order of preference.
  FurtherCells(const BookReader& reader, std::string name, std::string_view titles)
      : reader_(reader), name_(std::move(name)) {
    const FurtherColumn& given = reader.options().further.at(name_);
    default_ = given.default_text;
    const Titles& header = reader.header().titles;
    for (const std::string& title : given.title.empty() ? split_words(titles) : Titles{given.title}) {
      for (std::size_t k = 0; k < header.size(); ++k) {
        if (bare_name(header[k]) != bare_name(title) || (given.title.empty() && reader.options().mentions(header[k])))
          continue;
        if (place_) throw Unusable(reader.header().where() + "the column " + shown(header[k]) + " appears twice");
        place_ = k;
      }
      if (place_) return;
    }
    if (!given.title.empty()) throw Unusable("there is no column " + shown(given.title) + ", which --column names");
  }

  void require() const {
    if (place_ || !default_.empty()) return;
    throw Unusable(reader_.header().where() + "the header has no column " + shown(name_) +
                   "; name yours with --column THEIRS=" + name_ + ", or give one value with --set " + name_ + "=VALUE");
  }

  [[nodiscard]] const std::optional<std::size_t>& place() const { return place_; }
  [[nodiscard]] bool is_written(const Table& table, const Table::Row& row) const { return !own(table, row).empty(); }

  [[nodiscard]] std::string_view text(const Table& table, const Table::Row& row) const {
    return own(table, row).empty() ? default_ : own(table, row);
  }

  [[nodiscard]] double number(const Table& table, const Table::Row& row) const {
    constexpr double largest = 1e15;
    const bool is_own = !own(table, row).empty();
    ParsedNumber number = parse_number(text(table, row), is_own ? reader_.marks() : DecimalMarks{.point = true});
    // Unlike a strike, a quantity such as 1.500 is more likely to have a thousands mark than three decimals.
    if (is_own && !reader_.marks().point &&
        parse_number(text(table, row), {.comma = true}).fault == ParsedNumber::ambiguous)
      number.fault = ParsedNumber::ambiguous;
    if (number.fault == ParsedNumber::ambiguous)
      refuse(table, row, "its mark may be a decimal one; write it with no thousands mark");
    if (number.fault != ParsedNumber::none || number.is_percent || !(std::abs(number.value) <= largest))
      refuse(table, row, "must be a number, of at most 1e15 in size");
    return number.value;
  }

  [[noreturn]] void refuse(const Table& table, const Table::Row& row, const std::string& complaint) const {
    throw fb::InvalidInput(name_ + " is " + (text(table, row).empty() ? "empty" : shown(text(table, row))) + ", but " +
                           complaint);
  }

 private:
  [[nodiscard]] std::string_view own(const Table& table, const Table::Row& row) const {
    const std::string_view cell = place_ ? trim(table.cell(row, *place_)) : std::string_view();
    return cell.starts_with('\'') ? trim(cell.substr(1)) : cell;
  }

  const BookReader& reader_;
  std::string name_;
  std::string_view default_;
  std::optional<std::size_t> place_;
};

class PositionReader {
 public:
  PositionReader(const BookReader& reader, std::vector<Market>& markets)
      : reader_(reader),
        markets_(markets),
        underlying_(reader, "underlying",
                    "underlying underlier underlyingsymbol underlyingticker ticker root symbol stock instrument "
                    "security asset"),
        quantity_(reader, "quantity", "quantity qty position contracts"),
        multiplier_(reader, "multiplier", "multiplier mult contractmultiplier contractsize sharespercontract lotsize") {
    quantity_.require();
    if (markets.size() > 1) underlying_.require();
    for (std::size_t k = 0; k < reader.header().titles.size(); ++k) {
      const std::string& title = reader.header().titles[k];
      if (is_listed(bare_name(title), "side direction buysell longshort bs ls action positiontype posside") &&
          !reader.options().mentions(title))
        throw Unusable(
            "the column " + shown(title) +
            " is not read, so a short position must have a negative quantity; if it has, add --pass-through " +
            shown(title));
    }
  }

  [[nodiscard]] const RowNotices& notices() const { return notices_; }

  /// Returns the titles of the columns that nothing reads, and that no flag names.
  [[nodiscard]] std::vector<std::string> unknown_titles() const {
    const Header& header = reader_.header();
    std::vector<std::string> titles;
    for (std::size_t k = 0; k < header.titles.size(); ++k) {
      const bool is_read = std::find(header.places.begin(), header.places.end(), k) != header.places.end() ||
                           underlying_.place() == k || quantity_.place() == k || multiplier_.place() == k;
      if (!is_read && !trim(header.titles[k]).empty() && !reader_.options().mentions(header.titles[k]))
        titles.push_back(shown(header.titles[k]));
    }
    return titles;
  }

  /// Throws InvalidInput for a fault in the row.
  void read(const Table& table, const Table::Row& row, Position& position) {
    if (!row.fault.empty()) throw fb::InvalidInput(row.fault);
    position.market = market_of(table, row);
    const double multiplier = multiplier_.text(table, row).empty() ? 1 : multiplier_.number(table, row);
    if (!(multiplier > 0)) multiplier_.refuse(table, row, "must be positive");
    position.size = quantity_.number(table, row) * multiplier;
    Cells cells(reader_, table, row, &markets_[*position.market].surface());
    for (const Column column : unread_columns) cells.blank(column);
    if (cells.has(Column::payoff) && is_listed(cells.word(Column::payoff), "stock share shares")) {
      for (const Column column : {Column::strike, Column::expiry}) {
        if (cells.has(column) && cells.number(column) != 0) cells.refuse(column, "must be empty for the stock itself");
      }
      if (!multiplier_.is_written(table, row)) position.size /= multiplier;  // --set is meant for the options.
      return;
    }
    const fb::Request request = fb::read_request(cells);
    if (cells.has_expired())
      cells.refuse(Column::expiry, "that was earlier today; list what the option delivered instead");
    notices_.take(cells, request, row.line);
    const auto keep = [&]<class Kind>(const Kind& contract) {
      if constexpr (std::is_constructible_v<Contract, Kind> && fb::Priceable<Kind, fb::VolSurface>)
        position.contract = contract;
      else
        cells.refuse(Column::payoff, "the report takes no Asian, lookback, forward start or basket",
                     fb::Status::unsupported);
    };
    std::visit(keep, request.contract);
  }

 private:
  std::size_t market_of(const Table& table, const Table::Row& row) {
    const std::string_view name = underlying_.text(table, row);
    if (markets_.size() == 1 && markets_.front().name.empty()) markets_.front().name = underlying_of(name);
    if (markets_.size() == 1 && name.empty()) return 0;
    for (const std::string& spelling : {std::string(name), underlying_of(name)}) {
      if (const std::optional<std::size_t> place = market_named(markets_, spelling)) return *place;
    }
    underlying_.refuse(table, row, "must be the NAME of a --surface NAME=FILE");
  }

  const BookReader& reader_;
  std::vector<Market>& markets_;
  FurtherCells underlying_, quantity_, multiplier_;
  RowNotices notices_;
};

void warn_of_unread(const BookReader& reader, Console& console) {
  std::vector<std::string> names;
  for (const Column column : unread_columns) {
    if (reader.header().place(column) || !reader.options().defaults.at(static_cast<std::size_t>(column)).empty())
      names.push_back(shown(to_string(column)));
  }
  if (!names.empty()) console.say("every position is priced on its surface, so nothing is read from " + listed(names));
  for (const Lookalike& suspect : suspect_columns(reader.header(), reader.options())) {
    if (std::find(unread_columns.begin(), unread_columns.end(), suspect.column) == unread_columns.end())
      console.say(suspicion_of(suspect, reader.header()));
  }
}

}  // namespace

Positions read_positions(std::istream& in, ReadOptions options, std::vector<Market>& markets, Console& console) {
  options.surface = markets.front().today;
  BookReader reader(in, std::move(options));
  PositionReader rows(reader, markets);
  warn_of_unread(reader, console);
  if (const std::vector<std::string> unknown = rows.unknown_titles(); !unknown.empty())
    console.say(
        "no number depends on " + listed(unknown) +
        "; if one is the underlying, quantity or multiplier, add --column THEIRS=OURS, and if not, --pass-through");
  Positions positions{reader.header().titles, {}};
  for (Table table; reader.read(table);) {
    if (positions.rows.size() + table.rows.size() > max_positions)
      throw Unusable("there are more than the limit of " + std::to_string(max_positions) + " positions");
    for (const Table::Row& row : table.rows) {
      Position& position = positions.rows.emplace_back(Position{row.line, {}});
      for (std::size_t k = 0; k + 1 < positions.titles.size(); ++k) position.cells.emplace_back(table.cell(row, k));
      position.cells.push_back(last_cell(reader.header(), table, row));
      try {
        rows.read(table, row, position);
      } catch (const fb::InvalidInput& error) {
        position.fault = status_text({.status = error.status(), .reason = error.what()});
      }
    }
  }
  if (positions.rows.empty()) throw Unusable("there are no positions below the header");
  for (const std::string& notice : rows.notices().all()) console.say(notice);
  if (const std::optional notice = reader.lines().encoding_notice()) console.say(*notice);
  if (markets.front().name.empty()) markets.front().name = "underlying";
  return positions;
}

}  // namespace book::risk
