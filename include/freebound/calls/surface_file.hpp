#pragma once

// Writes and reads a volatility surface as text, in the format that the programs fit_chain and price_book use. Each
// line has a keyword and its values; docs/surfaces.md lists them.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <istream>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/core/words.hpp"
#include "freebound/models/stochastic_local_vol.hpp"

namespace freebound {

/// The time of day of a surface's quotes, on the clocks of their market.
struct MarketTime {
  std::chrono::minutes now{};                           ///< The time of the quotes, counted from midnight.
  std::chrono::minutes close = std::chrono::hours(16);  ///< The time at which a date that has none is taken to fall.
  std::string zone{};  ///< The name of the market's time zone as one word, such as ET or +05:30. It may be empty.
};

/// A surface, and the moment from which its times are counted. The library only stores that moment: `price_book` uses
/// it to turn a book's dates into times.
struct SavedSurface {
  VolSurface surface{};                         ///< The surface. Required.
  std::optional<std::chrono::sys_days> date{};  ///< The day of the quotes, from the year 1900 to 2300.
  std::optional<MarketTime> time{};             ///< Their time of day, which needs a date.
  std::optional<Leverage> leverage{};           ///< The rest of a StochasticLocalVol on this surface, if there is one.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr std::string_view surface_mark = "freebound_surface";

inline void append_line(std::string& out, std::string_view keyword, const std::vector<double>& numbers) {
  out += keyword;
  for (const double number : numbers) (out += ' ') += exact_text(number);
  out += '\n';
}

inline void append_slices(std::string& out, std::string_view keyword, const std::vector<VolSlice>& slices) {
  for (const VolSlice& slice : slices) {
    std::vector<double> numbers{slice.until, slice.width, slice.lowest, slice.highest};
    numbers.insert(numbers.end(), slice.vols.begin(), slice.vols.end());
    append_line(out, keyword, numbers);
  }
}

inline void append_leverage(std::string& out, const Leverage& leverage) {
  variance_of(leverage);
  check_slices("conditional_vols", leverage.conditional_vols, max_conditional_vols);
  check_range("error", leverage.error, 0, max_vol);
  append_line(out, "variance",
              {leverage.v0, leverage.kappa, leverage.theta, leverage.xi, leverage.rho, leverage.error});
  append_slices(out, "conditional", leverage.conditional_vols);
}

inline std::vector<double> numbers_of(const Curve& curve) {
  std::vector<double> numbers;
  for (const auto& [until, value] : curve.steps()) numbers.insert(numbers.end(), {until, value});
  return numbers.empty() ? std::vector{curve(0)} : numbers;
}

inline Curve curve_from(const std::vector<double>& numbers) {
  if (numbers.size() == 1) return numbers[0];
  if (numbers.empty() || numbers.size() % 2 != 0)
    throw InvalidInput("a curve is one number, or pairs of a time and a value");
  std::vector<Curve::Step> steps;
  for (std::size_t k = 0; k < numbers.size(); k += 2) steps.push_back({numbers[k], numbers[k + 1]});
  return Curve(std::move(steps));
}

/// Returns the lines that give the version and the moment. Version 2 adds only the time of day, and version 3 a
/// leverage. A surface is written in the oldest version that holds it, so that older programs read it too.
inline std::string heading_of(const SavedSurface& saved) {
  std::string out = joined({surface_mark, saved.leverage ? " 3\n" : (saved.time ? " 2\n" : " 1\n")});
  if (saved.date) out += joined({"date ", date_text("date", *saved.date), "\n"});
  if (!saved.time) return out;
  if (!saved.date) throw InvalidInput("date is missing, but a surface that has a time needs one");
  const std::string& zone = saved.time->zone;
  if (std::any_of(zone.begin(), zone.end(), [](char c) { return c <= ' ' || c > '~'; }))
    throw InvalidInput("zone must be one word of ASCII");
  out +=
      joined({"time ", clock_text("now", saved.time->now), "\nclose ", clock_text("close", saved.time->close), "\n"});
  return zone.empty() ? out : joined({out, "zone ", zone, "\n"});
}

/// Takes a surface's file a line at a time.
class SurfaceReader {
 public:
  void take(const std::vector<std::string_view>& words) {
    if (words.empty() || words[0].starts_with('#')) return;
    const std::string_view keyword = words[0];
    if (has("end")) throw InvalidInput("nothing may follow the line 'end'");
    if (!has(keyword))
      seen_.emplace_back(keyword);
    else if (keyword != "dividend" && keyword != "slice" && keyword != "conditional")
      throw InvalidInput(joined({quoted_word(keyword), " appears twice"}));
    if (seen_.size() == 1)
      take_version(words);
    else if (keyword == "date" || (version_ >= 2 && (keyword == "time" || keyword == "close" || keyword == "zone")))
      take_moment(keyword, words.size() == 2 ? words[1] : "");
    else if (keyword != "end")
      take_numbers(words);
  }

  [[nodiscard]] SavedSurface whole() && {
    const auto need = [&](std::string_view keyword) {
      if (!has(keyword))
        throw InvalidInput(joined({"it has no line ", quoted_word(keyword), ", so it is not a whole surface"}));
    };
    for (const std::string_view keyword : {"end", "spot", "rate", "yield", "slice"}) need(keyword);
    if (saved_.time) {
      for (const std::string_view keyword : {"date", "time"}) need(keyword);
    }
    if (saved_.leverage) {
      for (const std::string_view keyword : {"variance", "conditional"}) need(keyword);
    }
    return std::move(saved_);
  }

 private:
  [[nodiscard]] bool has(std::string_view keyword) const {
    return std::find(seen_.begin(), seen_.end(), keyword) != seen_.end();
  }

  void take_version(const std::vector<std::string_view>& words) {
    if (words.size() != 2 || words[0] != surface_mark)
      throw InvalidInput("this is no surface; fit_chain --surface or write_surface writes one");
    if (words[1] != "1" && words[1] != "2" && words[1] != "3")
      throw InvalidInput(
          joined({"the version is ", quoted_word(words[1]), ", but this release reads only version 1, 2 or 3"}));
    version_ = words[1][0] - '0';
  }

  void take_moment(std::string_view keyword, std::string_view word) {
    if (keyword == "date") {
      saved_.date = date_in(keyword, word);
      return;
    }
    MarketTime& time = saved_.time ? *saved_.time : saved_.time.emplace(MarketTime{});
    if (keyword != "zone")
      (keyword == "time" ? time.now : time.close) = clock_in(keyword, word);
    else if ((time.zone = word).empty())
      throw InvalidInput("zone must be one word");
  }

  void take_numbers(const std::vector<std::string_view>& words) {
    std::vector<double> n;
    for (std::size_t k = 1; k < words.size(); ++k) n.push_back(number_in(words[k]));
    const std::string_view keyword = words[0];
    Underlying& asset = saved_.surface.underlying;
    const auto slice = [&] { return VolSlice{n[0], n[1], n[2], n[3], {n.begin() + 4, n.end()}}; };
    const auto leverage = [&]() -> Leverage& {
      return saved_.leverage ? *saved_.leverage : saved_.leverage.emplace(Leverage{});
    };
    if (keyword == "spot" && n.size() == 1)
      asset.spot = n[0];
    else if (keyword == "rate" || keyword == "yield")
      (keyword == "rate" ? asset.rate : asset.yield) = curve_from(n);
    else if (keyword == "dividend" && n.size() == 3)
      asset.dividends.push_back({n[0], n[1], n[2]});
    else if (keyword == "slice" && n.size() >= 6)
      saved_.surface.slices.push_back(slice());
    else if (keyword == "conditional" && n.size() >= 6 && version_ >= 3)
      leverage().conditional_vols.push_back(slice());
    else if (keyword == "variance" && n.size() == 6 && version_ >= 3)
      leverage() = {n[0], n[1], n[2], n[3], n[4], std::move(leverage().conditional_vols), n[5]};
    else
      throw InvalidInput(joined(
          {"a surface has no line ", quoted_word(keyword), " with ", text(static_cast<double>(n.size())), " numbers"}));
  }

  SavedSurface saved_;
  std::vector<std::string> seen_;
  int version_ = 0;
};

}  // namespace detail

/// Writes a surface, as in `write_surface(file, {fit.surface})`. Every number reads back exactly, whatever the stream's
/// locale.
///
/// @throws InvalidInput, before anything is written, if a field is out of range.
/// @throws std::ios_base::failure if the stream does not take the whole text.
inline void write_surface(std::ostream& out, const SavedSurface& saved) {
  const detail::LocalSurface checked(saved.surface);
  const Underlying& asset = saved.surface.underlying;
  std::string text = detail::heading_of(saved);
  detail::append_line(text, "spot", {asset.spot});
  detail::append_line(text, "rate", detail::numbers_of(asset.rate));
  detail::append_line(text, "yield", detail::numbers_of(asset.yield));
  for (const Dividend& dividend : asset.dividends)
    detail::append_line(text, "dividend", {dividend.time, dividend.cash, dividend.share});
  detail::append_slices(text, "slice", saved.surface.slices);
  if (saved.leverage) detail::append_leverage(text, *saved.leverage);
  text += "end\n";
  if (!out.write(text.data(), static_cast<std::streamsize>(text.size())).flush())
    throw std::ios_base::failure("the surface could not be written");
}

/// Reads a surface that `write_surface` or the program `fit_chain` wrote, in this release or an earlier one. The text
/// is ASCII or UTF-8, of at most 25,000 lines and 8 MiB. As with any model, the ranges of the numbers are checked when
/// the surface is used.
///
/// @throws InvalidInput, with the line's number, if the text is malformed, cut short or too long, or cannot be read.
inline SavedSurface read_surface(std::istream& in) {
  constexpr std::size_t max_lines = 25000, max_bytes = 8 << 20;
  const std::string whole = detail::leading_text(in, max_bytes + 1);
  std::string_view rest = whole;
  if (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  detail::SurfaceReader reader;
  for (std::size_t line = 1; !rest.empty(); ++line) {
    try {
      const std::vector<std::string_view> words = detail::take_line(rest);
      if (line > max_lines || (rest.empty() && whole.size() > max_bytes))
        throw InvalidInput("a surface may have 25,000 lines and 8 MiB");
      reader.take(words);
    } catch (const InvalidInput& error) {
      throw InvalidInput(detail::joined({"line ", std::to_string(line), ": ", error.what()}));
    }
  }
  return std::move(reader).whole();
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
