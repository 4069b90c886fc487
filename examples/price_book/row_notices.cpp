#include "row_notices.hpp"

#include <string_view>
#include <variant>

namespace book {

std::string underlying_of(std::string_view symbol) {
  constexpr std::size_t longest_ticker = 12;
  symbol = trim(symbol);
  symbol = symbol.substr(0, symbol.find(' '));
  if (symbol.size() > longest_ticker && !is_digit(symbol.front()))
    symbol = symbol.substr(0, symbol.find_first_of("0123456789"));
  return std::string(symbol);
}

void RowNotices::add(Doubt doubt, Column column, std::size_t line, const std::string& text) {
  notices_.try_emplace({doubt, column}, "line " + std::to_string(line) + ": " + text);
}

void RowNotices::take(Cells& cells, const fb::Request& request, std::size_t line) {
  if (const std::optional column = cells.passed_over(); column && is_new(Doubt::unread, *column)) {
    const std::string name(to_string(*column));
    add(Doubt::unread, *column, line,
        name + " does not go with the rest of the row, so such rows were priced without it; if the column is your " +
            "own, add --pass-through " + name);
  }
  for (const auto& [column, word] : cells.times_like_days()) {
    if (!is_new(Doubt::days, column)) continue;
    add(Doubt::days, column, line,
        std::string(to_string(column)) + " has the time " + shown(word) +
            ", which looks like days or a spreadsheet's number for a date, but was taken as years; write days / 365, " +
            "or a date with --date");
  }
  if (const std::optional column = cells.loose_time(); column && is_new(Doubt::loose_time, *column)) {
    add(Doubt::loose_time, *column, line,
        std::string(to_string(*column)) +
            (cells.counts_minutes()
                 ? " has a time zone but --date has none, so they were taken to be the same; if they are not, give "
                   "--date its zone"
                 : " has a time of day but --date has none, so only whole days were counted; to count minutes, give "
                   "--date a time"));
  }
  if (cells.is_close_in_utc() && is_new(Doubt::utc_close, Column::expiry))
    add(Doubt::utc_close, Column::expiry, line,
        "--date is in UTC, so a date with no time was taken to be at 16:00 UTC; for New York's close, add --close "
        "\"16:00 ET\"");
  if (cells.has_expired())
    add(Doubt::expired, Column::expiry, line, "expiry was earlier today, so such rows are worth their payoffs");
  const fb::VolSurface* const surface = cells.surface();
  if (surface == nullptr) return;
  constexpr double well_beyond = 1.25;
  if (!is_on_surface(request)) {
    if (!cells.has(Column::rate))
      add(Doubt::no_rate, Column::rate, line,
          "a row with a vol, quote or model takes only the date from the surface, so its empty rate is 0");
  } else if (cells.has(Column::expiry) && cells.number(Column::expiry) > well_beyond * surface->slices.back().until) {
    add(Doubt::beyond_surface, Column::expiry, line,
        "expiry is well beyond the surface's last quotes, so its forward and volatility are guesses");
  }
}

void RowNotices::take_symbols(const BookReader& reader, const Table& table, const Table::Row& row) {
  constexpr std::string_view titles_of_symbols =
      "symbol ticker root underlying underlier underlyingsymbol underlyingticker actsymbol contractsymbol optionsymbol";
  const Titles& titles = reader.header().titles;
  if (!symbols_) {
    symbols_.emplace();
    for (std::size_t place = 0; place < titles.size(); ++place) {
      if (is_listed(bare_name(titles[place]), titles_of_symbols) && !reader.options().mentions(titles[place]))
        symbols_->push_back({place});
    }
  }
  for (auto& [place, first] : *symbols_) {
    const std::string underlying = underlying_of(table.cell(row, place));
    if (first.empty()) first = underlying;
    if (underlying.empty() || bare_name(underlying) == bare_name(first)) continue;
    add(Doubt::underlyings, Column::model, row.line,
        "the column " + shown(titles[place]) + " names both " + shown(first) + " and " + shown(underlying) +
            ", but all were priced against the one surface; price each underlying apart, or if they are one, add " +
            "--pass-through " + shown(titles[place]));
    return symbols_->clear();
  }
}

fb::Request RowNotices::read(const BookReader& reader, const Table& table, const Table::Row& row) {
  Cells cells(reader, table, row);
  fb::Request request = fb::read_request(cells);
  take(cells, request, row.line);
  if (is_on_surface(request)) take_symbols(reader, table, row);
  return request;
}

std::vector<std::string> RowNotices::all() const {
  std::vector<std::string> texts;
  texts.reserve(notices_.size());
  for (const auto& [doubt, text] : notices_) texts.push_back(text);
  return texts;
}

}  // namespace book
