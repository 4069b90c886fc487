#include "book_reader.hpp"

#include "arguments.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace book {

bool BookReader::read(Table& table) {
  const bool has_rows = read_rows(lines_, header_, table);
  if (std::exchange(is_first_part_, false)) learn_spellings(table);
  return has_rows;
}

void BookReader::learn_spellings(const Table& table) {
  const bool has_dates = !options_.date.empty() || (options_.surface && options_.surface->clock);
  const auto for_each_cell = [&](Column column, const auto& learn) {
    const std::optional<std::size_t>& place = header_.place(column);
    for (std::size_t k = 0; place && k < table.rows.size(); ++k) learn(trim(table.cell(table.rows[k], *place)));
  };
  for (const Column column :
       {Column::spot, Column::strike, Column::expiry, Column::rate, Column::yield, Column::vol, Column::quote}) {
    for_each_cell(column, [&](std::string_view cell) {
      if (!has_dates || find_date(cell).empty()) marks_.learn_from(cell);
    });
  }
  if (!has_dates) return;
  for (std::size_t column = 0; column < column_names.size(); ++column) {
    for_each_cell(static_cast<Column>(column), [&](std::string_view cell) {
      for (const std::string& word : split_words(cell))
        date_order_.learn_from(parse_date(word.substr(0, word.find_first_of(":T", 1))));
    });
  }
  date_order_ = options_.date_order.value_or(date_order_);
  set_clock();
}

/// A surface's times count from its own moment, so --date may only repeat that, or add a time of day where it has none.
void BookReader::set_clock() {
  const std::optional<Clock> saved = options_.surface ? options_.surface->clock : std::nullopt;
  TimeOfDay close = options_.close.value_or(saved ? saved->close() : TimeOfDay{usual_close});
  if (!close.zone && saved) close.zone = saved->close().zone;
  if (!options_.date.empty()) clock_.emplace(moment_of_flag("--date", options_.date, date_order_), close);
  if (!saved) return;
  if (clock_) {
    const auto agrees = [&](const Clock& given) {
      return given.today() == saved->today() &&
             (!given.minute() || !saved->minute() || given.minute() == saved->minute());
    };
    if (!agrees(*clock_) && !agrees(clock_->at_last_trade(usual_open)))
      throw Unusable("--date is " + shown(options_.date) + ", but the surface is that of " + saved->text());
    if (clock_->today() == saved->today() && !saved->minute()) return;
  }
  Moment now{saved->today()};
  if (const std::optional<int>& minute = saved->minute()) now.time = {*minute, saved->close().zone};
  clock_.emplace(now, close);
}

}  // namespace book
