#include "markets.hpp"

#include <algorithm>

#include "errors.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

std::string day_of(const DatedSurface& dated) { return dated.clock ? day_text(dated.clock->today()) : "no stated day"; }

double years_between(const Clock& earlier, const Clock& later) {
  Moment now{later.today()};
  if (const std::optional<int>& minute = later.minute()) now.time = {*minute, later.close().zone};
  return earlier.years_until(now);
}

void add_yesterday(std::vector<Market>& markets, const NamedFile& file, Console& console) {
  const bool is_lone = markets.size() == 1 && (file.name.empty() || markets.front().name.empty());
  const std::optional<std::size_t> place = is_lone ? 0 : market_named(markets, file.name);
  if (!place) throw Unusable("--yesterday " + shown(file.path) + " must be NAME=FILE, with the NAME of a --surface");
  Market& market = markets[*place];
  if (market.yesterday) throw Unusable("--yesterday is given twice for " + shown(market.name));
  if (market.name.empty()) market.name = file.name;
  DatedSurface earlier = load_surface("--yesterday", file.path);
  market.elapsed = 1 / 365.0;
  if (earlier.clock && market.today.clock)
    market.elapsed = years_between(*earlier.clock, *market.today.clock);
  else
    console.say("--yesterday " + shown(file.path) +
                " or its --surface has no date, so they were taken to be one day apart");
  if (market.elapsed < 0)
    throw Unusable("--yesterday " + shown(file.path) + " is of " + day_of(earlier) +
                   ", which is later than its --surface");
  market.since = day_of(earlier);
  market.yesterday = std::move(earlier.surface);
}

}  // namespace

std::optional<std::size_t> market_named(const std::vector<Market>& markets, std::string_view name) {
  const auto found = std::find_if(markets.begin(), markets.end(),
                                  [&](const Market& market) { return normal_name(market.name) == normal_name(name); });
  return found == markets.end() ? std::nullopt : std::optional(static_cast<std::size_t>(found - markets.begin()));
}

std::vector<Market> read_markets(const Flags& flags, Console& console) {
  std::vector<Market> markets;
  for (const auto& [name, path] : flags.surfaces) {
    if (name.empty() && flags.surfaces.size() > 1)
      throw Unusable("--surface " + shown(path) + " must be NAME=FILE, since there are several");
    if (market_named(markets, name)) throw Unusable("--surface is given twice for " + shown(name));
    markets.push_back({name, load_surface("--surface", path)});
    // The positions' dates are all counted from the first surface's moment.
    const DatedSurface& first = markets.front().today;
    const DatedSurface& last = markets.back().today;
    if (day_of(last) != day_of(first))
      throw Unusable("--surface " + shown(path) + " is of " + day_of(last) + ", but the first is of " + day_of(first));
    if (first.clock && last.clock && first.clock->text() != last.clock->text())
      console.say("--surface " + shown(path) + " is of " + last.clock->text() + ", but all times are counted from " +
                  first.clock->text());
  }
  for (const NamedFile& file : flags.yesterdays) add_yesterday(markets, file, console);
  return markets;
}

}  // namespace book::risk
