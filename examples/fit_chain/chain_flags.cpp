#include "chain_flags.hpp"

#include <cmath>

#include "arguments.hpp"
#include "errors.hpp"
#include "numbers.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

std::pair<std::string, double> scale_of(const Flag& flag) {
  const auto [name, text] = flag.sides("NAME=X", true);
  const ParsedNumber factor = parse_number(text, {.point = true});
  if (factor.fault != ParsedNumber::none || !std::isfinite(factor.value) || factor.value <= 0)
    flag.refuse(text, "must be a factor above 0, as in strike=0.001");
  return {name, factor.value};
}

int open_of(const Flag& flag) {
  const TimeOfDay open = flag.time_of_day();
  if (open.zone) flag.refuse(zone_text(*open.zone), "the market's zone goes with --close");
  return open.minute;
}

fb::Style style_of(const Flag& flag) {
  const std::string_view text = flag.text();
  const std::optional<fb::Style> style = style_named(text);
  if (!style) flag.refuse(text, "must be american or european");
  return *style;
}

void apply(Flags& flags, const Flag& flag) {
  if (flag == "--help" || flag == "-h")
    flags.help = true;
  else if (flag == "--date")
    flags.date = flag.date_text();
  else if (flag == "--expiry")
    flags.expiry = flag.date_text();
  else if (flag == "--date-order")
    flags.date_order = flag.date_order();
  else if (flag == "--spot")
    flags.spot = flag.positive_number();
  else if (flag == "--rate")
    flags.rate = flag.text();
  else if (flag == "--borrow")
    flags.borrow = flag.text();
  else if (flag == "--dividends")
    (flags.dividends += ' ') += flag.text();
  else if (flag == "--exercise")
    flags.style = style_of(flag);
  else if (flag == "--symbol")
    flags.symbol = flag.text();
  else if (flag == "--column")
    flags.renamed.push_back(flag.sides("THEIRS=OURS", true));
  else if (flag == "--set")
    flags.defaults.push_back(flag.sides("NAME=VALUE", false));
  else if (flag == "--scale")
    flags.scales.push_back(scale_of(flag));
  else if (flag == "--open")
    flags.open = open_of(flag);
  else if (flag == "--close")
    flags.close = flag.time_of_day();
  else if (flag == "--always-open")
    flags.is_always_open = true;
  else if (flag == "--exact-spot")
    flags.is_spot_exact = true;
  else if (flag == "--threads")
    flags.threads = flag.thread_count();
  else if (flag == "--surface")
    flags.surface = flag.text();
  else if (flag == "--leverage")
    flags.leverage = flag.positive_number();
  else if (flag == "--plot")
    flags.plot = flag.picture_path();
  else if (flag == "-o")
    flags.output = flag.text();
  else
    flag.refuse_unknown();
}

}  // namespace

std::optional<fb::Style> style_named(std::string_view word) {
  if (is_listed(bare_name(word), "american a")) return fb::Style::american;
  return is_listed(bare_name(word), "european e") ? std::optional(fb::Style::european) : std::nullopt;
}

Flags read_flags(std::span<const std::string_view> arguments) {
  Flags flags;
  bool is_open_given = false;
  flags.input = read_arguments(arguments, [&](const Flag& flag) {
    is_open_given |= flag == "--open";
    apply(flags, flag);
  });
  // America's markets all open when New York does.
  if (const std::optional<Zone> zone = flags.close ? flags.close->zone : std::nullopt;
      !is_open_given && zone && zone->summer == Zone::Summer::american)
    flags.open += zone->offset - new_york.offset;
  if (flags.leverage && flags.surface.empty()) throw Unusable("--leverage needs --surface, in whose file it is saved");
  if (flags.input.empty() && !flags.help) throw Unusable("no chain is named; see --help");
  return flags;
}

std::string_view help_text() {
  return R"(From a CSV file of option quotes to forwards, a smile without arbitrage, and Heston's and Bates' parameters.

usage: fit_chain CHAIN.csv [flags]        (- reads standard input)

A flag overrides what the file says.

  --date DATE            the day of the quotes; in a file of several days it picks one. With a
                         time, as in "2025-03-14 10:00", expiries count to the minute
  --open TIME            when the market opens, and morning series settle; 09:30 by default
  --close TIME           when it closes, and other series settle; 16:00 by default. It may
                         have the market's zone, as in "17:30 CET"
  --always-open          quotes at night or at a weekend are live, not those of the last close
  --spot X               European quotes can do without it
  --exact-spot           keeps the spot, even if the first expiries imply one within 1% of it
  --rate X               continuous, as 0.05 or 5%; European quotes can do without it. In a curve
                         such as "0.5:5% 2026-06-19:4.5%", each value holds until its time
  --borrow X             the borrow cost or yield, where no call and put imply one; 0 by default.
                         It may be a curve too
  --dividends "DATE:AMOUNT ..."   by ex-date; an amount such as 1% is a share of the spot
  --exercise STYLE       american (default) or european
  --expiry DATE          for a file that does not say; in a file of several it picks one
  --symbol NAME          in a file of several underlyings or roots it picks one
  --date-order ORDER     day or month, whichever comes first in 03/04/2025, if the file leaves doubt
  --column THEIRS=OURS   reads a column as payoff, strike, expiry, days, bid, ask, price, call_bid,
                         call_ask, put_bid, put_ask, date, time, spot, forward, rate,
                         exercise, settlement, symbol, root or contract
  --set NAME=VALUE       one value for every row that has none, as in payoff=call
  --scale NAME=X         multiplies a column, as in strike=0.001; price scales bids and asks too
  --surface FILE         saves the surface, for price_book --surface
  --leverage SHARE       also saves stochastic local volatility there, for the model slv. Its
                         xi is this share of Heston's, so 1 is all, and 0.1 nearly local volatility
  --plot FILE.png        draws the smiles with their bids and asks, through gnuplot; or FILE.svg
  --threads N            0, the default, is one for each core
  -o OUT.csv             writes there, not to standard output

The file has a row for each option, or calls and puts side by side:

  payoff,strike,expiry,bid,ask
  put,95,2025-06-20,2.10,2.15

The output has a row for each option, with its forward, implied_vol, fitted_vol and fitted_value,
its surface_value, and in set_aside the reason why it was not fitted. A summary goes to standard error.
A file may hold 256 MiB, and its day 200,000 options and 500 expiries.
Exit status: 0 if every row is ok, 1 if some row is not or the fit is poor,
2 if the file or the flags are unusable.
)";
}

}  // namespace book::chain
