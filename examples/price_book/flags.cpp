#include "flags.hpp"

#include <cmath>

#include "arguments.hpp"
#include "errors.hpp"
#include "text.hpp"

namespace book {
namespace {

void set_method(Flags& flags, const Flag& flag) {
  const std::string_view text = flag.text();
  std::string names;
  for (const std::string_view name : fb::method_names()) {
    if (name == normal_name(text)) {
      flags.settings.method = name;

      return;
    }
    names += (names.empty() ? "" : ", ") + std::string(name);
  }
  flag.refuse(text, "must be one of " + names);
}

Column our_column(const Flag& flag, const std::string& name) {
  const std::optional<Column> column = column_named(name);
  if (!column) flag.refuse(name, "no column has that name; see --help");
  return *column;
}

void rename_column(ReadOptions& reading, const Flag& flag) {
  const auto [theirs, ours] = flag.sides("THEIRS=OURS", true);
  if (reading.further.contains(normal_name(ours)))
    reading.further[normal_name(ours)].title = theirs;
  else
    reading.renamed.emplace_back(theirs, our_column(flag, ours));
}

void set_default(ReadOptions& reading, const Flag& flag) {
  const auto [name, value] = flag.sides("NAME=VALUE", false);
  if (!is_utf8(value)) flag.refuse(name, "its value must be UTF-8");
  (reading.further.contains(normal_name(name))
       ? reading.further[normal_name(name)].default_text
       : reading.defaults.at(static_cast<std::size_t>(our_column(flag, name)))) = value;
}

void apply(Flags& flags, const Flag& flag) {
  if (flag == "--help" || flag == "-h")
    flags.help = true;
  else if (flag == "--greeks")
    flags.settings.greeks = true;
  else if (flag == "--details")
    flags.details = true;
  else if (flag == "--method")
    set_method(flags, flag);
  else if (flag == "--tolerance")
    flags.settings.tolerance = flag.positive_number();
  else if (flag == "--vol-tolerance")
    flags.settings.vol_tolerance = flag.positive_number();
  else if (flag == "--max-work")
    flags.settings.max_work = flag.positive_number();
  else if (flag == "--threads")
    flags.settings.threads = flag.thread_count();
  else if (flag == "--surface")
    flags.surface = flag.text();
  else if (flag == "-o")
    flags.output = flag.text();
  else
    apply_reading_flag(flags.reading, flag);
}

/// The methods, as indented lines of the help.
std::string method_list() {
  constexpr std::size_t indent = 22, names_a_line = 6;
  std::string text;
  std::size_t count = 0;
  for (const std::string_view name : fb::method_names())
    text += (count++ % names_a_line == 0 ? (text.empty() ? "" : "\n") + std::string(indent + 1, ' ') : " ") +
            std::string(name);
  return text + '\n';
}

/// A line of the help for each model. A parameter that has a default is in brackets.
std::string model_list() {
  constexpr std::size_t indent = 20;
  std::string text;
  for (const fb::ModelKind& kind : fb::model_kinds()) {
    text += std::string(indent, ' ') + std::string(kind.name) + (kind.parameters.empty() ? "" : ":");
    for (const fb::Parameter& parameter : kind.parameters)
      text +=
          std::isnan(parameter.value) ? " " + std::string(parameter.name) : " [" + std::string(parameter.name) + "]";
    text += '\n';
  }
  return text;
}

}  // namespace

void apply_reading_flag(ReadOptions& reading, const Flag& flag) {
  if (flag == "--date")
    reading.date = flag.date_text();
  else if (flag == "--close")
    reading.close = flag.time_of_day();
  else if (flag == "--date-order")
    reading.date_order = flag.date_order();
  else if (flag == "--column")
    rename_column(reading, flag);
  else if (flag == "--set")
    set_default(reading, flag);
  else if (flag == "--pass-through")
    reading.pass_through.emplace_back(flag.text());
  else
    flag.refuse_unknown();
}

Flags read_flags(std::span<const std::string_view> arguments) {
  Flags flags;
  flags.input = read_arguments(arguments, [&](const Flag& flag) { apply(flags, flag); });
  if (flags.input.empty() && !flags.help) throw Unusable("no book is named; see --help");
  return flags;
}

std::string help_text() {
  return R"(Prices a CSV book of options, one a row, each to a stated accuracy.

usage: price_book BOOK.csv [flags]        (- reads standard input)

  --method NAME        auto by default; one of
)" + method_list() +
         R"(  --tolerance X        the absolute price error allowed; by default 1e-6 of the strike
                       (1e-5 with two states, as under heston, sabr, hull_white or on two
                       assets; 1e-4 with more. A remembered mean or fixing may be a state)
  --vol-tolerance X    the error allowed in an implied volatility; 1e-6 by default
  --greeks             adds delta, gamma, theta, vega, rho and the exercise boundary
  --details            adds the method used, and the error of an implied volatility
  --threads N          0, the default, is one for each core
  --max-work X         the most node updates for one row; 4e8, the default, takes seconds
  --date DATE          today; any time may then be a date, counted as days / 365. With a
                       time, as in "2025-03-14 10:00", dates count to the minute
  --close TIME         the time of a date that has none, when minutes count; 16:00 by default
  --date-order ORDER   day or month, whichever comes first in 03/04/2025, if the book leaves doubt
  --column THEIRS=OURS reads a column under one of the names below; repeatable
  --set NAME=VALUE     one value for every row that has none; repeatable
  --pass-through NAME  copies a column that looks like a known one, without reading it
  --surface FILE       a surface from fit_chain, for the rows without a vol, quote or model;
                       it brings its own date, spot, rate, yield and dividends
  -o OUT.csv           writes there, not to standard output; a failed run leaves the file as it was

A small book:

  payoff,exercise,spot,strike,expiry,rate,vol
  put,american,100,100,1,5%,20%

Columns come in any order; others pass through, and an empty cell takes the default.
Times are in years. Rates are continuous. Lists are separated by spaces.

  payoff          call (C), put (P), forward, butterfly, call_on_call, call_on_put, put_on_call,
                  put_on_put; or one of these followed by call or put: digital_, asset_, asian_,
                  geometric_asian_, floating_asian_, lookback_, floating_lookback_, forward_start_
                  (strike is a share of the spot at fixing_times); on two to ten assets basket_,
                  geometric_; and on two or three max_, min_
  exercise        european (default), american, bermudan (with exercise_times), perpetual;
                  an Asian is bermudan at its fixings, or american if it has none
  spot, strike, expiry
  rate, yield, vol  a number, or a curve such as 0.25:0.02 1:0.03; rate and yield default to 0
  dividends       time:amount or time:3%
  lower_barrier, upper_barrier, knock (out or in), rebate
  fixings         how many evenly spaced dates watch a barrier, mean or extreme; empty is always
  fixing_times    their times instead
  barrier_window  the two times between which a barrier is watched
  extreme; past_weight, past_mean, next_fixing    a lookback or Asian part-way through its life
  inner_strike, inner_expiry                      the option under a compound option
  weights, correlation                            several assets; correlations are 12, 13, ..., 23, ...
  model, parameters (name=value ...)              black_scholes by default; for a future in spot,
                  black, bachelier or sabr. Each takes these parameters:
)" + model_list() +
         R"(  quote           a price to invert for implied_vol, under black_scholes, black, escrowed or
                  bachelier; vol or sigma is then left out
  tolerance       overrides --tolerance; with a quote, implied_vol must give it to within this too

The output is the book with value, error and status added. A line may hold 1 MiB, a list 20,000 entries.
Exit status: 0 if every row is ok, 1 if some row is not, 2 if the file or the flags are unusable.
)";
}

}  // namespace book
