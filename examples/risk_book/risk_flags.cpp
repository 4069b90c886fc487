#include "risk_flags.hpp"

#include <cmath>
#include <filesystem>

#include "errors.hpp"
#include "flags.hpp"
#include "numbers.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

NamedFile named_file(const Flag& flag) {
  const std::string text(flag.text());
  const std::size_t equals = text.find('=');
  std::error_code unused;
  if (equals == std::string::npos || std::filesystem::exists(text, unused)) return {"", text};
  const NamedFile file{std::string(trim(text.substr(0, equals))), text.substr(equals + 1)};
  if (!is_utf8(file.name) || file.path.empty()) flag.refuse(text, "must be NAME=FILE");
  return file;
}

/// Reads an increasing list, whose entries lie between two limits.
std::vector<double> axis(const Flag& flag, double above, double most, const std::string& example) {
  constexpr std::size_t longest = 100;
  const std::string_view text = flag.text();
  std::vector<double> places;
  for (const std::string& word : split_words(text)) {
    const ParsedNumber number = parse_number(word, {.point = true});
    if (number.fault != ParsedNumber::none || (number.is_percent != example.ends_with('%') && number.value != 0) ||
        !(number.value > (places.empty() ? above : places.back()) && number.value <= most))
      flag.refuse(text, "must be an increasing list such as \"" + example + "\"");
    places.push_back(number.value);
  }
  if (places.empty() || places.size() > longest)
    flag.refuse(text, "must have from 1 to " + std::to_string(longest) + " entries");
  return places;
}

fb::Sticky sticky_rule(const Flag& flag) {
  const std::string_view text = flag.text();
  if (!is_listed(normal_name(text), "strike moneyness")) flag.refuse(text, "must be strike or moneyness");
  return normal_name(text) == "strike" ? fb::Sticky::strike : fb::Sticky::moneyness;
}

void apply(Flags& flags, const Flag& flag) {
  if (flag == "--help" || flag == "-h")
    flags.help = true;
  else if (flag == "--surface")
    flags.surfaces.push_back(named_file(flag));
  else if (flag == "--yesterday")
    flags.yesterdays.push_back(named_file(flag));
  else if (flag == "--scenarios")
    flags.scenarios = flag.text();
  else if (flag == "--sticky")
    flags.sticky = sticky_rule(flag);
  else if (flag == "--expiries")
    flags.expiries = axis(flag, 0, 100, "0.25 0.5 1");
  else if (flag == "--strikes")
    flags.strikes = axis(flag, 0, 100, "90% 100% 110%");
  else if (flag == "--spots")
    flags.spot_moves = axis(flag, -1, 10, "-5% 0% 5%");
  else if (flag == "--vols")
    flags.vol_shifts = axis(flag, -1, 1, "-2% 0% 2%");
  else if (flag == "--tolerance")
    flags.batch.tolerance = flag.positive_number();
  else if (flag == "--max-work")
    flags.batch.max_work = flag.positive_number();
  else if (flag == "--threads")
    flags.batch.threads = flag.thread_count();
  else if (flag == "--plot")
    flags.plot = flag.picture_path();
  else if (flag == "-o")
    flags.folder = flag.text();
  else
    apply_reading_flag(flags.reading, flag);
}

}  // namespace

Flags read_flags(std::span<const std::string_view> arguments) {
  Flags flags;
  for (const char* name : {"underlying", "quantity", "multiplier"}) flags.reading.further[name] = {};
  flags.input = read_arguments(arguments, [&](const Flag& flag) { apply(flags, flag); });
  if (flags.help) return flags;
  if (flags.input.empty()) throw Unusable("no file of positions is named; see --help");
  if (flags.surfaces.empty()) throw Unusable("no --surface is given; fit_chain makes one from a chain of quotes");
  return flags;
}

std::string_view help_text() {
  return R"(Reports the risk of a book of positions, each priced on its underlying's volatility surface.

usage: risk_book POSITIONS.csv --surface NAME=FILE [flags]        (- reads standard input)

  --surface NAME=FILE    a surface from fit_chain, for the underlying NAME; repeatable.
                         If there is only one, NAME= may be left out
  --yesterday NAME=FILE  an earlier surface, from which the profit is explained; repeatable
  --scenarios FILE       a CSV file of market moves, for the profit under each and its quantiles
  --sticky RULE          strike, the default, or moneyness: which keeps its volatility as the spot moves
  --expiries LIST        the vega buckets' expiries in years, as in "0.25 0.5 1"
  --strikes LIST         their strikes as shares of the spot, as in "90% 100% 110%"
  --spots LIST           the ladder's moves in the spot; -10% to 10% in steps of 2% by default
  --vols LIST            its shifts in volatility; -4% to 4% in steps of 2% by default
  --tolerance X          the price error allowed in one option; 1e-4 of its spot by default
  --threads N            0, the default, is one for each core
  --max-work X           the most node updates for one price; 4e8, the default, takes seconds
  -o FOLDER              also writes each table there as CSV, with the risk of every position
  --plot FILE.png        draws the buckets and the ladder, through gnuplot; or FILE.svg
  --date, --close, --date-order, --column, --set, --pass-through    as for price_book

Positions have price_book's columns for a contract, and these:

  underlying   the NAME of its surface; it may be left out if there is only one
  quantity     negative if short
  multiplier   the shares in one contract; 1 by default

  underlying,payoff,exercise,strike,expiry,quantity,multiplier
  ACME,put,american,95,2025-06-20,-10,100
  ACME,stock,,,,250,

Scenarios have any of these columns. Rows with one name make one scenario.

  scenario          a name; by default each row is a scenario of its own
  underlying        the one that moves; by default all do
  spot, dividends   relative moves, as in -5%
  vol, rate, yield  shifts, as in 2% for two points
  days              the days that pass

There may be 100,000 positions, 10,000 scenarios, and 20 million prices in all.
Exit status: 0 if every row is in the report, 1 if some are left out, 2 if a file or the flags are unusable.
)";
}

}  // namespace book::risk
