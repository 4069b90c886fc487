#include "scenarios.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "errors.hpp"
#include "numbers.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

constexpr std::size_t max_scenarios = 10000;

enum Field : std::size_t { scenario_name, underlying, spot, vol, rate, yield, dividends, days, field_count };

/// The titles of each field. The first is the one that messages use.
constexpr std::array<std::string_view, field_count> titles_of{"scenario name date id",
                                                              "underlying ticker symbol",
                                                              "spot spotmove spotchange spotshift spotshock",
                                                              "vol volshift volmove volchange volshock volatility",
                                                              "rate rateshift ratemove ratechange rateshock rates",
                                                              "yield yieldshift",
                                                              "dividends dividend dividendmove",
                                                              "days"};

std::string name_of(std::size_t field) { return split_words(titles_of.at(field)).front(); }

std::size_t field_of(std::string_view title) {
  // A unit in a title, as in "vol (%)", would change what its numbers mean.
  if (title.find('%') != std::string_view::npos) return field_count;
  const auto is_its = [&](std::string_view titles) { return is_listed(bare_name(title), titles); };
  return static_cast<std::size_t>(std::find_if(titles_of.begin(), titles_of.end(), is_its) - titles_of.begin());
}

class ScenarioReader {
 public:
  ScenarioReader(std::istream& in, const std::vector<Market>& markets, const ReadOptions& options)
      : lines_(in), markets_(markets) {
    const auto score = [](const Titles& titles) {
      const auto is_move = [](const std::string& title) {
        return field_of(title) >= spot && field_of(title) < field_count;
      };
      const auto is_known = [](const std::string& title) { return field_of(title) < field_count; };
      return static_cast<std::size_t>(std::any_of(titles.begin(), titles.end(), is_move)
                                          ? std::count_if(titles.begin(), titles.end(), is_known)
                                          : 0);
    };
    header_ = find_header(lines_, score, 1);
    if (!header_.is_found) throw Unusable("no header; it needs columns such as scenario, spot and vol");
    for (std::size_t k = 0; k < header_.titles.size(); ++k) {
      const std::string& title = header_.titles[k];
      if (trim(title).empty() || options.mentions(title)) continue;
      if (field_of(title) == field_count || places_.at(field_of(title)))
        throw Unusable(header_.where() + "the column " + shown(title) +
                       " is repeated, or is none of scenario, underlying, spot, vol, " +
                       "rate, yield, dividends and days; rename it, or add --pass-through " + shown(title));
      places_.at(field_of(title)) = k;
    }
  }

  std::vector<Scenario> read() {
    std::vector<Scenario> scenarios;
    std::map<std::string, std::size_t> places;
    while (read_rows(lines_, header_, table_)) {
      for (const Table::Row& row : table_.rows) {
        for (std::size_t field = spot; field < field_count; ++field) marks_.learn_from(cell(row, field));
      }
      for (const Table::Row& row : table_.rows) {
        const std::string name = cell(row, scenario_name).empty() ? "line " + std::to_string(row.line)
                                                                  : std::string(cell(row, scenario_name));
        const auto [place, is_new] = places.try_emplace(normal_name(name), scenarios.size());
        if (is_new) scenarios.push_back({name, row.line, std::vector<std::optional<fb::Shock>>(markets_.size())});
        if (scenarios.size() > max_scenarios)
          throw Unusable("there are more than the limit of " + std::to_string(max_scenarios) + " scenarios");
        Scenario& scenario = scenarios[place->second];
        try {
          add_row(row, scenario);
        } catch (const fb::InvalidInput& error) {
          if (scenario.fault.empty()) scenario = {name, row.line, {}, 0, std::string("invalid: ") + error.what()};
        }
      }
    }
    if (scenarios.empty()) throw Unusable("there are no scenarios below the header");
    return scenarios;
  }

 private:
  [[nodiscard]] std::string_view cell(const Table::Row& row, std::size_t field) const {
    const std::optional<std::size_t>& place = places_.at(field);
    const std::string_view text = place ? trim(table_.cell(row, *place)) : std::string_view();
    return text.starts_with('\'') ? trim(text.substr(1)) : text;
  }

  [[noreturn]] void refuse(const Table::Row& row, std::size_t field, const std::string& complaint) const {
    throw fb::InvalidInput(name_of(field) + " is " + (cell(row, field).empty() ? "empty" : shown(cell(row, field))) +
                           ", but " + complaint);
  }

  /// Reads a number that is at least `least`. A move of 1 or more was surely meant as a percentage, and one near 1 in
  /// the spot as a factor.
  [[nodiscard]] double number(const Table::Row& row, Field field, double least) const {
    if (cell(row, field).empty()) return 0;
    const ParsedNumber parsed = parse_number(cell(row, field), marks_);
    if (parsed.fault != ParsedNumber::none || !std::isfinite(parsed.value) || (field == days && parsed.is_percent))
      refuse(row, field, "must be a number, with the file's own decimal mark");
    if (field != days && !parsed.is_percent && std::abs(parsed.value) >= (field == rate || field == yield ? 0.1 : 0.5))
      refuse(row, field, "so large a move must be written as a percentage, as in -5% or 60%");
    if (parsed.value < least) refuse(row, field, field == days ? "must not be negative" : "must not be below -100%");
    return parsed.value;
  }

  void add_row(const Table::Row& row, Scenario& scenario) const {
    if (!scenario.fault.empty()) return;
    if (!row.fault.empty()) throw fb::InvalidInput(row.fault);
    if (places_.at(scenario_name) && cell(row, scenario_name).empty())
      refuse(row, scenario_name, "each row must name its scenario");
    bool has_move = false;
    for (std::size_t field = spot; field < field_count; ++field) has_move |= !cell(row, field).empty();
    if (!has_move) refuse(row, scenario_name, "the row has no move; for none, write 0%");
    const fb::Shock shock{.spot_factor = 1 + number(row, spot, -1),
                          .vol_shift = number(row, vol, -1),
                          .rate_shift = number(row, rate, -1),
                          .yield_shift = number(row, yield, -1),
                          .dividend_factor = 1 + number(row, dividends, -1)};
    const double elapsed = number(row, days, 0) / 365;
    if (elapsed != 0 && scenario.elapsed != 0 && elapsed != scenario.elapsed)
      refuse(row, days, "an earlier row of the scenario has other days");
    scenario.elapsed = std::max(scenario.elapsed, elapsed);
    const std::optional<std::size_t> only = market_named(markets_, cell(row, underlying));
    if (!only && !cell(row, underlying).empty() && normal_name(cell(row, underlying)) != "all")
      refuse(row, underlying, "must be the NAME of a --surface NAME=FILE");
    for (std::size_t k = only.value_or(0); k < (only ? *only + 1 : markets_.size()); ++k) {
      if (scenario.shocks[k])
        refuse(row, scenario_name, "an earlier row of that name already moves " + shown(markets_[k].name));
      scenario.shocks[k] = shock;
    }
  }

  LineReader lines_;
  const std::vector<Market>& markets_;
  HeaderLine header_;
  std::array<std::optional<std::size_t>, field_count> places_{};
  Table table_;
  DecimalMarks marks_;
};

}  // namespace

std::vector<Scenario> read_scenarios(std::istream& in, const std::vector<Market>& markets, const ReadOptions& options) {
  try {
    return ScenarioReader(in, markets, options).read();
  } catch (const Unusable& error) {
    throw Unusable(std::string("--scenarios: ") + error.what());
  }
}

}  // namespace book::risk
