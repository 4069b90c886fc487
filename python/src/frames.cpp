// Reads a data frame as the program price_book reads a file, and with that program's own code, so that every column,
// spelling and error is the same in both.

#include <cstdint>
#include <sstream>

#include "errors.hpp"
#include "flags.hpp"
#include "lookalikes.hpp"
#include "result_columns.hpp"
#include "row_notices.hpp"
#include "scenarios.hpp"

namespace freebound::python {
namespace {

/// A column's cells are numbers, or else places in its list of texts, with -1 for an empty cell.
struct FrameColumn {
  InputArray cells;
  std::optional<std::vector<std::string>> texts;
};

/// A whole number is written without an exponent, since it may be a date in seconds.
void append_plain(std::string& text, double number) {
  constexpr double largest_whole = 1e18;
  if (std::abs(number) < largest_whole && number == std::floor(number))
    text += std::to_string(static_cast<std::int64_t>(number));
  else
    book::append_number(text, number);
}

class Frame {
 public:
  /// `columns` has (cells, texts) for each title, or None for one that is not read. The flags are price_book's.
  /// Before the rows come `skipped` others, from which the reader only learns how numbers and dates are spelt.
  Frame(const std::vector<std::string>& titles, const nb::list& columns, std::size_t skipped, std::size_t rows,
        const std::vector<std::string>& flags, const std::optional<std::string>& surface)
      : skipped_(skipped),
        rows_(rows),
        flags_(book::read_flags(std::vector<std::string_view>(flags.begin(), flags.end()))) {
    for (const nb::handle column : columns) {
      columns_.emplace_back();
      if (column.is_none()) continue;
      columns_.back() = {nb::cast<InputArray>(column[0]), nb::cast<std::optional<std::vector<std::string>>>(column[1])};
      check_count("the length of a column", columns_.back()->cells.size(), skipped + rows);
    }
    for (const std::string& title : titles) {
      book::append_cell(header_, title);
      header_ += ',';
    }
    if (!surface) return;
    std::istringstream saved(*surface);
    flags_.reading.surface = book::read_dated_surface(saved);
  }

  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }

  nb::dict price(const Settings& given) {
    AnswerSettings settings = flags_.settings;
    settings.max_work = given.max_work;
    settings.threads = given.threads;
    ResultColumns columns(rows_);
    const FieldColumns<Greeks> greeks(columns,
                                      settings.greeks ? greek_fields() : std::vector<FieldColumns<Greeks>::Field>{});
    const FieldColumns<Answer> vols(
        columns, {{"implied_vol", &Answer::implied_vol}, {"implied_vol_error", &Answer::implied_vol_error}});
    std::vector<std::pair<std::size_t, Answer>> on_assets;
    EngineCall call(false, given.progress);
    call.total = rows_;
    call.run([&] {
      for_each_part([&](std::size_t first, std::size_t count, const std::function<Request(std::size_t)>& read) {
        for (Answer& answer : read_and_answer(count, read, settings)) {
          columns.set(first, answer);
          greeks.set(first, answer);
          vols.set(first, answer);
          if (!answer.deltas.empty()) on_assets.emplace_back(first, std::move(answer));
          ++first;
        }
        call.count(count);
      });
    });
    nb::dict result = std::move(columns).to_python();
    nb::dict lists;
    for (const auto& [row, answer] : on_assets)
      lists[nb::int_(row)] = nb::make_tuple(array_of(answer.deltas), array_of(answer.gammas));
    result["asset_greeks"] = lists;
    result["has_quotes"] = has_quotes_;
    return result;
  }

  nb::dict price_scenarios(nb::handle shocks, const Settings& settings) {
    std::vector<ScenarioTrade> trades(rows_);
    std::array<std::shared_ptr<const ModelValue>, 2> on_surface;  // without the leverage, and with it
    const auto trade_of = [&](const Request& request) -> ScenarioTrade {
      if (request.quote) unsupported("quote is given, but a scenario needs a vol");
      std::shared_ptr<const ModelValue> own;
      std::shared_ptr<const ModelValue>& model =
          book::is_on_surface(request) ? on_surface.at(request.model.get_if<VolSurface>() != nullptr ? 0 : 1) : own;
      if (!model) model = model_from(request.model);
      return {contract_from(request.contract), model,
              request.tolerance ? request.tolerance : flags_.settings.tolerance};
    };
    for_each_request([&](std::size_t row, const Request& request) { trades[row] = trade_of(request); },
                     [&](std::size_t row) { trades[row].failure = current_failure(); });
    return price_under_shocks(trades, shocks, settings, false);
  }

  /// Reads every row, for the notices alone.
  void read_all() {
    for_each_request([](std::size_t /*row*/, const Request& /*request*/) {}, [](std::size_t /*row*/) {});
  }

 private:
  /// `fail` is called while the row's exception is being handled.
  void for_each_request(FunctionRef<void(std::size_t, const Request&)> take, FunctionRef<void(std::size_t)> fail) {
    EngineCall(false).run([&] {
      for_each_part([&](std::size_t first, std::size_t count, const std::function<Request(std::size_t)>& read) {
        for (std::size_t k = 0; k < count; ++k) {
          try {
            take(first + k, read(k));
          } catch (const InvalidInput&) {
            fail(first + k);
          }
        }
        poll_host();
      });
    });
  }

  /// The reader drops a blank row, so each has one more cell, which is never blank.
  [[nodiscard]] std::string as_text() const {
    std::string text = header_ + "#\n";
    for (std::size_t row = 0; row < skipped_ + rows_; ++row) {
      for (const std::optional<FrameColumn>& column : columns_) {
        const double cell = column ? column->cells.data()[row] : unset;
        if (!column || !column->texts)
          append_plain(text, cell);
        else if (cell >= 0)
          book::append_cell(text, column->texts->at(static_cast<std::size_t>(cell)));
        text += ',';
      }
      text += "#\n";
      poll_host();
    }
    return text;
  }

  /// Calls visit(first row, rows, read) for each part that the program would price together.
  void for_each_part(FunctionRef<void(std::size_t, std::size_t, const std::function<Request(std::size_t)>&)> visit) {
    std::istringstream text(as_text());
    book::BookReader reader(text, flags_.reading);
    if (reader.header().line != 1)
      throw book::Unusable(
          "the frame's columns must include payoff, spot, strike and expiry, but its rows hold those titles");
    has_quotes_ = reader.header().place(Column::quote) ||
                  !flags_.reading.defaults.at(static_cast<std::size_t>(Column::quote)).empty();
    notices_.clear();
    for (const book::Lookalike& suspect : book::suspect_columns(reader.header(), reader.options()))
      notices_.push_back(book::suspicion_of(suspect, reader.header()));
    book::RowNotices of_rows;
    std::size_t first = 0;
    for (book::Table table; reader.read(table); first += table.rows.size()) {
      const std::size_t end = first + table.rows.size();
      if (end > skipped_ + rows_) throw book::Unusable("a cell of the frame holds the end of a line");
      const std::size_t start = std::max(first, skipped_);
      const auto read = [&](std::size_t k) { return of_rows.read(reader, table, table.rows[start - first + k]); };
      if (start < end) visit(start - skipped_, end - start, read);
    }
    check_count("the number of rows that could be read", first, skipped_ + rows_);
    for (std::string& notice : of_rows.all()) notices_.push_back(std::move(notice));
  }

  std::size_t skipped_, rows_;
  book::Flags flags_;
  std::string header_;
  std::vector<std::optional<FrameColumn>> columns_;
  std::vector<std::string> notices_;
  bool has_quotes_ = false;
};

}  // namespace

void add_frames(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Frame>(module, "Frame")
      .def(nb::init<const std::vector<std::string>&, const nb::list&, std::size_t, std::size_t,
                    const std::vector<std::string>&, const std::optional<std::string>&>(),
           "titles"_a, "columns"_a, "skipped"_a, "rows"_a, "flags"_a, "surface"_a.none())
      .def("price", &Frame::price)
      .def("price_scenarios", &Frame::price_scenarios, "shocks"_a.none(), "settings"_a)
      .def("read_all", &Frame::read_all)
      .def("notices", &Frame::notices);
  module.def("column_named", [](std::string_view title) -> std::optional<std::string_view> {
    const std::optional<Column> column = book::column_named(title);
    return column ? std::optional(to_string(*column)) : std::nullopt;
  });
  module.attr("rows_read_at_once") = book::rows_read_at_once;
  module.def("method_names", method_names);
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const book::Unusable& error) {
      throw InvalidInput(error.what());
    }
  });
}

}  // namespace freebound::python
