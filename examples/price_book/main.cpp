// Prices a CSV book of options. See --help, and docs/book-format.md.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <tuple>
#include <vector>

#include "errors.hpp"
#include "flags.hpp"
#include "output.hpp"
#include "report.hpp"
#include "result_writer.hpp"

namespace book {
namespace {

/// Sorts a part's rows into groups that can share lanes. It keeps its memory from one part to the next.
class PartPricer {
 public:
  const std::vector<Answer>& price(const BookReader& reader, const Table& table, const Flags& flags) {
    answers_.assign(table.rows.size(), {});
    for (std::size_t k = 0; k < table.rows.size(); ++k) {
      try {
        Cells cells(reader, table, table.rows[k]);
        Request request = read_request(cells);
        Group& group = groups_[{request.contract.index(), request.model.index(), request.quote.has_value()}];
        group.requests.push_back(std::move(request));
        group.answers.push_back(&answers_[k]);
      } catch (const fb::InvalidInput& error) {
        answers_[k].status = error.status();
        answers_[k].reason = error.what();
      }
    }
    for (auto& [kind, group] : groups_) {
      if (!group.requests.empty()) flags.pricer(group, flags.settings);
      group.requests.clear();
      group.answers.clear();
    }
    return answers_;
  }

 private:
  std::map<std::tuple<std::size_t, std::size_t, bool>, Group> groups_;
  std::vector<Answer> answers_;
};

void run(const Flags& flags, Report& report) {
  std::ifstream file;
  if (flags.input != "-") {
    file.open(flags.input, std::ios::binary);
    if (!file || std::filesystem::is_directory(flags.input)) throw Unusable("cannot read " + flags.input);
  }
  BookReader reader(file.is_open() ? file : std::cin, flags.pass_through);
  const ResultWriter writer(reader.header(), flags.settings.greeks, flags.details);
  Output output(flags.output);
  std::string text;
  writer.append_header(text);
  output.write(text);
  PartPricer pricer;
  for (Table table; reader.read(table);) {
    report.show_progress();
    const std::vector<Answer>& answers = pricer.price(reader, table, flags);
    text.clear();
    for (std::size_t k = 0; k < answers.size(); ++k) {
      writer.append_row(text, table, table.rows[k], answers[k]);
      report.add_row();
      if (answers[k].status != fb::Status::ok) report.add_failure(table.rows[k].line, status_text(answers[k]));
    }
    if (flags.output.empty()) report.erase_progress();
    output.write(text);
  }
  output.commit();
  if (const std::optional line = reader.lines().first_guess()) {
    report.erase_progress();
    std::cerr << "price_book: line " << *line
              << " is not UTF-8, so such lines were read as Windows-1252; if their text looks wrong, save the book as "
                 "UTF-8\n";
  }
}

}  // namespace
}  // namespace book

int main(int count, char** arguments) {
  std::ios::sync_with_stdio(false);
  book::Report report;
  try {
    const book::Flags flags = book::read_flags(std::vector<std::string_view>(arguments + 1, arguments + count));
    if (flags.help) {
      std::cout << book::help_text();
      return 0;
    }
    book::run(flags, report);
    report.finish();
    return report.all_ok() ? 0 : 1;
  } catch (const std::exception& error) {
    report.erase_progress();
    std::cerr << "price_book: " << error.what() << '\n';
    return 2;
  }
}
