// Reports the risk of a book of positions. See --help, and docs/risk-report.md.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <list>
#include <vector>

#include "errors.hpp"
#include "gnuplot.hpp"
#include "memory.hpp"
#include "output.hpp"
#include "paths.hpp"
#include "picture.hpp"
#include "tables.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

/// One of the files that -o writes.
struct CsvFile {
  std::string path;
  Sheet (Report::*sheet)() const;
};

std::vector<CsvFile> csv_files(const Flags& flags) {
  if (flags.folder.empty()) return {};
  std::vector<CsvFile> files{{"position_risk", &Report::position_risk},
                             {"totals", &Report::totals},
                             {"buckets", &Report::all_buckets},
                             {"ladder", &Report::all_ladders},
                             {"exercise", &Report::exercises}};
  if (!flags.scenarios.empty())
    files.insert(files.end(), {{"scenario_profits", &Report::scenario_profits}, {"quantiles", &Report::quantiles}});
  if (!flags.yesterdays.empty()) files.push_back({"explained", &Report::explained});
  for (CsvFile& file : files) file.path = (std::filesystem::path(flags.folder) / (file.path + ".csv")).string();
  return files;
}

void check_paths(const Flags& flags, const std::vector<CsvFile>& files) {
  std::vector<NamedPath> inputs{{"the positions", flags.input}};
  for (const NamedFile& file : flags.surfaces) inputs.push_back({"--surface", file.path});
  for (const NamedFile& file : flags.yesterdays) inputs.push_back({"--yesterday", file.path});
  if (!flags.scenarios.empty()) inputs.push_back({"--scenarios", flags.scenarios});
  std::vector<NamedPath> outputs{{"the report", ""}};
  for (const CsvFile& file : files) outputs.push_back({file.path, file.path});
  if (!flags.plot.empty()) outputs.push_back({"--plot", flags.plot});
  refuse_clashes(inputs, outputs);
}

void check_size(const Flags& flags, std::size_t positions, std::size_t scenarios) {
  constexpr std::size_t most_prices = 20'000'000;
  const std::size_t each = std::max(flags.spot_moves.size() * flags.vol_shifts.size() + scenarios,
                                    flags.expiries.size() * flags.strikes.size());
  if (positions * each > most_prices)
    throw Unusable(
        "the positions times the ladder's cells and the scenarios, or times the buckets, are more than the limit of 20 "
        "million");
}

std::vector<Analysis> analyse_all(const std::vector<Market>& markets, Positions& positions,
                                  std::vector<Scenario>& scenarios, const Flags& flags, Console& console) {
  std::vector<Analysis> analyses;
  for (std::size_t place = 0; place < markets.size(); ++place) {
    std::vector<Position*> own;
    for (Position& position : positions.rows) {
      if (position.market == place) own.push_back(&position);
    }
    if (own.empty())
      console.say("no position is on " + shown(markets[place].name));
    else
      analyses.push_back(analyse(markets[place], place, std::move(own), scenarios, flags, console));
  }
  return analyses;
}

/// Says how many rows were left out, and returns the exit status.
int finish(const Positions& positions, const std::vector<Scenario>& scenarios, Console& console) {
  const auto tell = [&](const auto& rows, const std::string& what) {
    const auto count = std::count_if(rows.begin(), rows.end(), [](const auto& row) { return !row.fault.empty(); });
    if (count > 0)
      console.say(std::to_string(count) + " of " + std::to_string(rows.size()) + " " + what +
                  " are left out; the top of the report says why");
    return count > 0;
  };
  const bool lacks_positions = tell(positions.rows, "positions");
  return tell(scenarios, "scenarios") || lacks_positions ? 1 : 0;
}

int run(const Flags& flags, Console& console) {
  const std::vector<CsvFile> files = csv_files(flags);
  check_paths(flags, files);
  if (!flags.plot.empty()) check_gnuplot();
  std::vector<Market> markets = read_markets(flags, console);
  std::ifstream positions_file;
  Positions positions = read_positions(open_input(flags.input, positions_file), flags.reading, markets, console);
  std::ifstream scenarios_file;
  std::vector<Scenario> scenarios;
  if (!flags.scenarios.empty())
    scenarios = read_scenarios(open_input(flags.scenarios, scenarios_file), markets, flags.reading);
  check_size(flags, positions.rows.size(), scenarios.size());

  // The outputs are opened before the long work, and replaced only after all of it.
  std::error_code unused;
  if (!files.empty()) std::filesystem::create_directories(flags.folder, unused);
  std::list<Output> outputs;
  for (const CsvFile& file : files) outputs.emplace_back(file.path);
  if (!flags.plot.empty()) outputs.emplace_back(flags.plot);
  const std::vector<Analysis> analyses = analyse_all(markets, positions, scenarios, flags, console);
  console.erase_progress();
  const Report report(flags, positions, scenarios, analyses);
  auto output = outputs.begin();
  for (const CsvFile& file : files) (output++)->write((report.*file.sheet)().csv());
  std::vector<Sheet> panels;
  for (const Analysis& analysis : analyses)
    panels.insert(panels.end(), {report.buckets(analysis), report.ladder(analysis)});
  if (!flags.plot.empty() && panels.empty()) outputs.pop_back();
  if (!flags.plot.empty() && !panels.empty()) output->write(picture_of(panels, flags.plot.ends_with(".svg")));
  outputs.emplace_back("").write(report.text());
  for (Output& one : outputs) one.commit();
  return finish(positions, scenarios, console);
}

}  // namespace
}  // namespace book::risk

int main(int count, char** arguments) {
  std::ios::sync_with_stdio(false);
  book::keep_freed_memory();
  book::Console console("risk_book");
  try {
    const book::risk::Flags flags =
        book::risk::read_flags(std::vector<std::string_view>(arguments + 1, arguments + count));
    if (!flags.help) return book::risk::run(flags, console);
    std::cout << book::risk::help_text();
    return 0;
  } catch (const std::exception& error) {
    console.say(error.what());
    return 2;
  }
}
