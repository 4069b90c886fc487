// The program fit_chain. It reads a file of option quotes, implies the forwards, fits a volatility surface, and
// calibrates Heston's and Bates' models to that surface. See --help and docs/chain-files.md.

#include <fstream>
#include <iostream>
#include <optional>
#include <vector>

#include "chain_reader.hpp"
#include "doubts.hpp"
#include "gnuplot.hpp"
#include "output.hpp"
#include "paths.hpp"
#include "plot.hpp"
#include "report.hpp"
#include "surface_file.hpp"

namespace book::chain {
namespace {

/// Fits the chain and writes every output. Returns false if the fit is poor, or a leverage could not be found.
bool run(const Flags& flags, Console& console) {
  std::vector<NamedPath> outputs{{"the table", flags.output}};
  if (!flags.surface.empty()) outputs.push_back({"--surface", flags.surface});
  if (!flags.plot.empty()) outputs.push_back({"--plot", flags.plot});
  refuse_clashes({{"the quotes", flags.input}}, outputs);
  if (!flags.plot.empty()) check_gnuplot();
  std::ifstream file;
  const Chain chain = read_chain(open_input(flags.input, file), flags);
  for (const std::string& notice : chain.notices) console.say(notice);
  Output output(flags.output);
  std::optional<Output> surface_file;
  if (!flags.surface.empty()) surface_file.emplace(flags.surface);
  std::optional<Output> picture_file;
  if (!flags.plot.empty()) picture_file.emplace(flags.plot);

  const auto show = [&](std::string_view stage, std::size_t done, std::size_t total) {
    console.show_progress(std::string(stage) + ": " + std::to_string(done) + " of " + std::to_string(total) +
                          " expiries");
  };
  const fb::SurfaceFit fit = fb::fit_surface(chain.options, {flags.threads, show});
  console.erase_progress();
  output.write(result_table(chain, fit, console));
  output.commit();
  const LeverageFit levered = flags.leverage ? fit_leverage(fit.surface, *flags.leverage) : LeverageFit{};
  if (surface_file) {
    surface_file->write(surface_text({fit.surface, chain.clock, levered.leverage}));
    surface_file->commit();
  }

  std::cerr << summary(chain, fit) << calibrations(fit.surface) << levered.summary;
  for (const std::string& doubt : doubts_about(chain, fit)) console.say(doubt);
  if (picture_file) {
    picture_file->write(picture_of_smiles(chain, fit, flags.plot.ends_with(".svg")));
    picture_file->commit();
  }
  const std::optional<std::string> fault = poor_fit(fit);
  if (fault) console.say(*fault);
  return !fault && flags.leverage.has_value() == levered.leverage.has_value();
}

}  // namespace
}  // namespace book::chain

int main(int count, char** arguments) {
  std::ios::sync_with_stdio(false);
  book::Console console("fit_chain");
  try {
    const book::chain::Flags flags =
        book::chain::read_flags(std::vector<std::string_view>(arguments + 1, arguments + count));
    if (flags.help) {
      std::cout << book::chain::help_text();
      return 0;
    }
    const bool is_good = book::chain::run(flags, console);
    return console.finish() == 0 && is_good ? 0 : 1;
  } catch (const std::exception& error) {
    console.say(error.what());
    return 2;
  }
}
