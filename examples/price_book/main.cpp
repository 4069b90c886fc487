// Prices a CSV book of options. See --help, and docs/book-format.md.

#include <chrono>
#include <fstream>
#include <iostream>
#include <utility>
#include <vector>

#include "console.hpp"
#include "errors.hpp"
#include "flags.hpp"
#include "lookalikes.hpp"
#include "memory.hpp"
#include "output.hpp"
#include "paths.hpp"
#include "result_writer.hpp"
#include "row_notices.hpp"
#include "status_text.hpp"

namespace book {
namespace {

void warn_of_titles(const BookReader& reader, const ResultWriter& writer, Console& console) {
  for (const Lookalike& suspect : suspect_columns(reader.header(), reader.options()))
    console.say(suspicion_of(suspect, reader.header()));
  if (const std::vector<std::string> repeated = writer.repeated_names(); !repeated.empty())
    console.say("the output repeats the book's own " + listed(repeated) + "; of each two, the result is the later");
}

/// Returns whether the output is to replace the book. That is allowed, since it holds the book's own rows.
bool check_paths(const Flags& flags) {
  const NamedPath book{"the book", flags.input};
  const NamedPath output{"the output", flags.output};
  if (!flags.surface.empty()) refuse_clashes({{"--surface", flags.surface}}, {output});
  if (destination_of(flags.output, 1).is_replaced) return overwrites(output, book);
  refuse_clashes({book}, {output});
  return false;
}

[[noreturn]] void refuse_to_replace_book(const std::string& part) {
  throw Unusable("the output and the book are the same file, so " + part + " would be lost; give -o a name of its own");
}

/// An answer for each row of one part of the book. A row that cannot be read has its fault as its answer.
std::vector<fb::Answer> answers_to(const BookReader& reader, const Table& table, const fb::AnswerSettings& settings,
                                   RowNotices& notices) {
  const auto read = [&](std::size_t k) { return notices.read(reader, table, table.rows[k]); };
  return fb::read_and_answer(table.rows.size(), read, settings);
}

void run(Flags flags, Console& console) {
  const bool replaces_book = check_paths(flags);
  const auto start = std::chrono::steady_clock::now();
  if (!flags.surface.empty()) flags.reading.surface = load_surface("--surface", flags.surface);
  std::ifstream file;
  BookReader reader(open_input(flags.input, file), std::move(flags.reading));
  if (replaces_book && reader.header().has_text_above) refuse_to_replace_book("the lines above the header");
  const ResultWriter writer(reader.header(), flags.settings.greeks, flags.details);
  warn_of_titles(reader, writer, console);
  Output output(flags.output);
  std::string text;
  writer.append_header(text);
  output.write(text);
  RowNotices notices;
  for (Table table; reader.read(table);) {
    const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(std::chrono::steady_clock::now() - start);
    console.show_progress(std::to_string(console.rows()) + " rows priced in " + std::to_string(seconds.count()) + " s");
    const std::vector<fb::Answer> answers = answers_to(reader, table, flags.settings, notices);
    text.clear();
    for (std::size_t k = 0; k < answers.size(); ++k) {
      if (replaces_book && !table.rows[k].fault.empty())
        refuse_to_replace_book("part of line " + std::to_string(table.rows[k].line));
      writer.append_row(text, table, table.rows[k], answers[k]);
      console.add_row();
      if (answers[k].status != fb::Status::ok) console.add_failure(table.rows[k].line, status_text(answers[k]));
    }
    if (flags.output.empty()) console.erase_progress();
    output.write(text);
  }
  output.commit();
  for (const std::string& notice : notices.all()) console.say(notice);
  if (const std::optional notice = reader.lines().encoding_notice()) console.say(*notice);
}

}  // namespace
}  // namespace book

int main(int count, char** arguments) {
  std::ios::sync_with_stdio(false);
  book::keep_freed_memory();
  book::Console console("price_book");
  try {
    book::Flags flags = book::read_flags(std::vector<std::string_view>(arguments + 1, arguments + count));
    if (flags.help) {
      std::cout << book::help_text();
      return 0;
    }
    book::run(std::move(flags), console);
    return console.finish();
  } catch (const std::exception& error) {
    console.say(error.what());
    return 2;
  }
}
