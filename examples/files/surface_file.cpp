#include "surface_file.hpp"

#include <chrono>
#include <cmath>
#include <cstddef>
#include <fstream>
#include <sstream>
#include <utility>
#include <vector>

#include "csv.hpp"
#include "errors.hpp"
#include "numbers.hpp"
#include "text.hpp"

namespace book {
namespace {

namespace fb = freebound;

/// Appends a line with its date or its numbers as the library spells them, so that one which was edited by hand to read
/// "rate 4%" still opens.
void append_plainly(std::string& out, std::string_view line) {
  const std::vector<std::string> words = split_words(line);
  for (const std::string& word : words) {
    const ParsedNumber number = parse_number(word, {.point = true});
    const std::optional<Day> day = words[0] == "date" ? DateOrder{}.settle(parse_date(word)) : std::nullopt;
    if (day)
      out += day_text(*day);
    else if (words[0] != "zone" && number.fault == ParsedNumber::none && std::isfinite(number.value))
      append_number(out, number.value);
    else
      out += word;
    out += ' ';
  }
  out += '\n';
}

}  // namespace

std::string surface_text(const DatedSurface& dated) {
  fb::SavedSurface saved{.surface = dated.surface, .leverage = dated.leverage};
  if (const std::optional<Clock>& clock = dated.clock) {
    saved.date = std::chrono::sys_days(std::chrono::days(clock->today()));
    if (const std::optional<int>& minute = clock->minute()) {
      const std::optional<Zone>& zone = clock->close().zone;
      saved.time = {std::chrono::minutes(*minute), std::chrono::minutes(clock->close().minute),
                    zone ? zone_text(*zone) : ""};
    }
  }
  std::ostringstream out;
  fb::write_surface(out, saved);
  return out.str();
}

DatedSurface read_dated_surface(std::istream& in) {
  constexpr std::size_t max_bytes = 8 << 20;
  LineReader lines(in);
  std::string text;
  std::size_t bytes = 0;
  for (std::optional<Line> line = lines.next(); line; line = lines.next()) {
    if (line->is_cut || (bytes += line->text.size() + 1) > max_bytes)
      throw Unusable("line " + std::to_string(line->number) + ": a surface may have 25,000 lines and 8 MiB");
    append_plainly(text, line->text);
  }
  std::istringstream plain(text);
  fb::SavedSurface saved;
  try {
    saved = fb::read_surface(plain);
  } catch (const fb::InvalidInput& error) {
    throw Unusable(error.what());
  }
  if (!saved.date) return {std::move(saved.surface), std::nullopt, std::move(saved.leverage)};
  Moment now{static_cast<Day>(saved.date->time_since_epoch().count())};
  TimeOfDay close{usual_close};
  if (const std::optional<fb::MarketTime>& time = saved.time) {
    now.time = {static_cast<int>(time->now.count())};
    close = {static_cast<int>(time->close.count()), parse_zone(time->zone)};
    if (!close.zone && !time->zone.empty()) throw Unusable("zone is " + shown(time->zone) + ", which is not known");
  }
  return {std::move(saved.surface), Clock(now, close), std::move(saved.leverage)};
}

DatedSurface load_surface(const std::string& flag, const std::string& path) {
  std::ifstream file;
  std::istream& in = open_input(path, file);
  try {
    return read_dated_surface(in);
  } catch (const Unusable& error) {
    throw Unusable(flag + " " + path + ": " + error.what());
  }
}

}  // namespace book
