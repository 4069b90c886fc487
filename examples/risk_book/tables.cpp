#include "tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <sstream>

#include "text.hpp"

namespace book::risk {
namespace {

constexpr double point = 0.01, one_day = 1 / 365.0;
const double blank = std::nan("");

constexpr std::array<std::string_view, 6> measure_names{
    "value", "delta", "cash_delta", "gamma_per_percent", "theta_per_day", "vega_per_point"};
using Measures = std::array<double, measure_names.size()>;

/// Delta is in shares, and gamma is the change in it when the spot rises by 1%.
Measures scaled(Measures measures, double spot, double size) {
  const Measures units{1, 1, spot, spot * point, one_day, point};
  for (std::size_t k = 0; k < measures.size(); ++k) measures[k] *= size * units[k];
  return measures;
}

Measures measures_of(const Analysis& analysis, std::size_t k) {
  const fb::SmileRisk& risk = analysis.risks[k];
  return scaled({risk.value, risk.delta, risk.delta, risk.gamma, risk.theta, risk.total}, analysis.market->spot(),
                analysis.positions[k]->size);
}

Measures errors_of(const Analysis& analysis, std::size_t k) {
  const fb::SmileRisk& risk = analysis.risks[k];
  return scaled({risk.error, risk.delta_error, risk.delta_error, risk.gamma_error, risk.theta_error, risk.total_error},
                analysis.market->spot(), std::abs(analysis.positions[k]->size));
}

template <class Items>
Sheet::Row joined(Sheet::Row row, const Items& items) {
  for (const auto& item : items) {
    if constexpr (std::is_arithmetic_v<typename Items::value_type>)
      row.emplace_back(item);
    else
      row.emplace_back(std::string(item));
  }
  return row;
}

double count(std::size_t number) { return static_cast<double>(number); }

double bucket_of(const Analysis& analysis, std::size_t expiry, std::size_t strike) {
  Values vegas;
  for (const fb::SmileRisk& risk : analysis.risks)
    vegas.push_back(risk.vegas.empty() ? 0 : point * risk(expiry, strike));
  return analysis.total(vegas);
}

std::string time_text(double years) {
  const double months = 12 * years;
  const bool is_months = months > 0.5 && std::abs(months - std::round(months)) < 1e-6;
  std::ostringstream out;
  out.precision(4);
  out << (years >= 1 ? years : (is_months ? months : years / one_day)) << (years >= 1 ? 'y' : (is_months ? 'm' : 'd'));
  return out.str();
}

/// The date of a time, if the market has one.
std::string date_text(const Market& market, double years) {
  const std::optional<Clock>& clock = market.today.clock;
  if (!clock) return "the ex-date in " + time_text(years);
  // A dividend may be dated on the evening before its ex-date, so the day is that of the first close not before it.
  Day day = clock->today() + static_cast<Day>(years / one_day) - 1;
  while (clock->years_until({day}) < years - 1e-9) ++day;
  return day_text(day);
}

}  // namespace

Sheet Report::position_risk() const {
  std::map<const Position*, Sheet::Row> found;
  for (const Analysis& analysis : analyses_) {
    for (std::size_t k = 0; k < analysis.positions.size(); ++k)
      found[analysis.positions[k]] =
          joined(joined({analysis.risks[k].value}, measures_of(analysis, k)), errors_of(analysis, k));
  }
  Sheet sheet{"", {joined(joined(joined({}, positions_.titles), Titles{"status", "price"}), measure_names)}};
  for (const std::string_view name : measure_names) sheet.rows.front().emplace_back(std::string(name) + "_error");
  for (const Position& position : positions_.rows) {
    Sheet::Row& row = sheet.rows.emplace_back(joined({}, position.cells));
    row.emplace_back(position.is_in() ? "ok" : position.fault);
    if (position.is_in()) row.insert(row.end(), found[&position].begin(), found[&position].end());
    row.resize(sheet.rows.front().size(), blank);
  }
  return sheet;
}

Sheet Report::totals() const {
  const std::string rule = flags_.sticky == fb::Sticky::strike ? "sticky strikes" : "sticky moneyness";
  Sheet sheet{"Totals, with " + rule, {joined({"underlying", "spot", "positions", "left_out"}, measure_names)}};
  Measures all{};
  std::size_t all_in = 0;
  for (const Analysis& analysis : analyses_) {
    Measures sums{};
    std::size_t in = 0;
    for (std::size_t k = 0; k < analysis.positions.size(); ++k) {
      if (!analysis.positions[k]->is_in()) continue;
      ++in;
      std::transform(sums.begin(), sums.end(), measures_of(analysis, k).begin(), sums.begin(), std::plus{});
    }
    sheet.rows.push_back(joined(
        {analysis.market->name, analysis.market->spot(), count(in), count(analysis.positions.size() - in)}, sums));
    std::transform(all.begin(), all.end(), sums.begin(), all.begin(), std::plus{});
    all_in += in;
  }
  all[1] = all[3] = blank;  // The shares of different underlyings do not add up.
  sheet.rows.push_back(joined({"all", blank, count(all_in), count(positions_.rows.size() - all_in)}, all));
  return sheet;
}

Sheet Report::errors() const {
  Sheet sheet{"Their numerical errors, if those of the positions are independent",
              {joined({"underlying"}, measure_names)}};
  for (const Analysis& analysis : analyses_) {
    Measures sums{};
    const auto add = [](double sum, double error) { return std::hypot(sum, error); };
    for (std::size_t k = 0; k < analysis.positions.size(); ++k) {
      if (analysis.positions[k]->is_in())
        std::transform(sums.begin(), sums.end(), errors_of(analysis, k).begin(), sums.begin(), add);
    }
    sheet.rows.push_back(joined({analysis.market->name}, sums));
  }
  return sheet;
}

Sheet Report::buckets(const Analysis& analysis) const {
  Sheet sheet{analysis.market->name + ": vega per point, by expiry and strike", {{"expiry"}}, true};
  for (const double share : flags_.strikes) sheet.rows.front().emplace_back(percent(share));
  for (std::size_t i = 0; i < flags_.expiries.size(); ++i) {
    Sheet::Row& row = sheet.rows.emplace_back(Sheet::Row{time_text(flags_.expiries[i])});
    for (std::size_t j = 0; j < flags_.strikes.size(); ++j) row.emplace_back(bucket_of(analysis, i, j));
  }
  return sheet;
}

Sheet Report::ladder(const Analysis& analysis) const {
  Sheet sheet{analysis.market->name + ": profit, by move in the spot and shift in volatility", {{"spot"}}, true};
  for (const double shift : flags_.vol_shifts) sheet.rows.front().emplace_back(percent(shift, true));
  auto cell = analysis.ladder.begin();
  for (const double move : flags_.spot_moves) {
    Sheet::Row& row = sheet.rows.emplace_back(Sheet::Row{percent(move, true)});
    while (row.size() < sheet.rows.front().size()) row.emplace_back(analysis.total(*cell++));
  }
  return sheet;
}

Sheet Report::all_buckets() const {
  Sheet sheet{"", {{"underlying", "expiry", "strike", "vega_per_point"}}};
  for (const Analysis& analysis : analyses_) {
    for (std::size_t i = 0; i < flags_.expiries.size(); ++i) {
      for (std::size_t j = 0; j < flags_.strikes.size(); ++j)
        sheet.rows.push_back(
            {analysis.market->name, flags_.expiries[i], analysis.buckets.strikes[j], bucket_of(analysis, i, j)});
    }
  }
  return sheet;
}

Sheet Report::all_ladders() const {
  Sheet sheet{"", {{"underlying", "spot_move", "vol_shift", "profit"}}};
  for (const Analysis& analysis : analyses_) {
    auto cell = analysis.ladder.begin();
    for (const double move : flags_.spot_moves) {
      for (const double shift : flags_.vol_shifts)
        sheet.rows.push_back({analysis.market->name, move, shift, analysis.total(*cell++)});
    }
  }
  return sheet;
}

Sheet Report::exercises() const {
  Sheet sheet{"Options that their holders should exercise, if the spot stays where it is",
              {{"line", "underlying", "shares", "when", "pays", "worth_if_held", "gain", "action"}}};
  for (const Analysis& analysis : analyses_) {
    for (const auto& [place, time, pays, worth_if_held] : analysis.exercises) {
      const Position& position = *analysis.positions[place];
      if (!position.is_in() || position.size == 0) continue;
      sheet.rows.push_back({count(position.line), analysis.market->name, position.size,
                            time == 0 ? "today" : "before " + date_text(*analysis.market, time), pays, worth_if_held,
                            position.size * (pays - worth_if_held),
                            position.size > 0 ? "exercise" : "expect assignment"});
    }
  }
  return sheet;
}

Sheet::Row Report::titles_by_underlying(const std::string& first) const {
  Sheet::Row titles{first};
  for (const Analysis& analysis : analyses_) titles.emplace_back(analysis.market->name);
  titles.emplace_back("all");
  return titles;
}

std::vector<double> Report::profits_in(std::size_t scenario) const {
  std::vector<double> profits;
  for (const Analysis& analysis : analyses_)
    profits.push_back(scenarios_[scenario].fault.empty() ? analysis.total(analysis.scenarios[scenario]) : blank);
  profits.push_back(std::accumulate(profits.begin(), profits.end(), 0.0));
  return profits;
}

Sheet Report::scenario_profits() const {
  Sheet sheet{"Profit under each scenario, the worst first",
              {joined(titles_by_underlying("scenario"), Titles{"status"})},
              true};
  for (std::size_t k = 0; k < scenarios_.size(); ++k) {
    const Scenario& scenario = scenarios_[k];
    sheet.rows.push_back(
        joined(joined({scenario.name}, profits_in(k)), Titles{scenario.fault.empty() ? "ok" : scenario.fault}));
  }
  const auto rank = [](const Sheet::Row& row) {
    const double profit = std::get<double>(row[row.size() - 2]);
    return std::isnan(profit) ? HUGE_VAL : profit;
  };
  std::stable_sort(sheet.rows.begin() + 1, sheet.rows.end(),
                   [&](const Sheet::Row& a, const Sheet::Row& b) { return rank(a) < rank(b); });
  return sheet;
}

Sheet Report::quantiles() const {
  std::vector<std::vector<double>> columns(analyses_.size() + 1);
  for (std::size_t k = 0; k < scenarios_.size(); ++k) {
    const std::vector<double> profits = profits_in(k);
    for (std::size_t j = 0; j < profits.size() && scenarios_[k].fault.empty(); ++j) columns[j].push_back(profits[j]);
  }
  const std::size_t size = columns.front().size();
  Sheet sheet{
      "Quantiles of the profit, over " + std::to_string(size) + " scenarios", {titles_by_underlying("quantile")}, true};
  for (std::vector<double>& column : columns) std::sort(column.begin(), column.end());
  for (const double share : {0.0, 0.01, 0.05, 0.5, 0.95, 0.99, 1.0}) {
    if (size == 0) break;
    const double place = share * count(size - 1);
    const auto below = static_cast<std::size_t>(place);
    Sheet::Row& row = sheet.rows.emplace_back(Sheet::Row{percent(share)});
    for (const std::vector<double>& column : columns)
      row.emplace_back(std::lerp(column[below], column[std::min(below + 1, size - 1)], place - count(below)));
  }
  return sheet;
}

Sheet Report::explained() const {
  Sheet sheet{"The profit on today's positions, by its causes",
              {joined(joined({"underlying", "since"}, causes), Titles{"profit"})},
              true};
  for (const Analysis& analysis : analyses_) {
    std::vector<double> parts;
    for (const Values& profits : analysis.explained) parts.push_back(analysis.total(profits));
    parts.resize(causes.size(), blank);
    parts.push_back(std::accumulate(parts.begin(), parts.end(), 0.0));
    sheet.rows.push_back(joined({analysis.market->name, analysis.market->since}, parts));
  }
  return sheet;
}

Sheet Report::left_out() const {
  Sheet sheet{"LEFT OUT of everything below", {{"what", "line", "why"}}};
  const auto add = [&](const std::string& what, std::size_t line, const std::string& fault) {
    if (!fault.empty())
      sheet.rows.push_back(
          {what, count(line), fault.substr(0, fault.ends_with(')') ? fault.rfind(" (line ") : std::string::npos)});
  };
  for (const Position& position : positions_.rows) add("position", position.line, position.fault);
  for (const Scenario& scenario : scenarios_) add("scenario " + shown(scenario.name), scenario.line, scenario.fault);
  return sheet;
}

std::string Report::text() const {
  constexpr std::size_t all = 1000, some = 20, few = 10;
  std::string out;
  if (const Sheet missing = left_out(); missing.rows.size() > 1) out += missing.text(some);
  out += totals().text(all) + errors().text(all);
  for (const Analysis& analysis : analyses_) out += buckets(analysis).text(all) + ladder(analysis).text(all);
  if (!scenarios_.empty()) out += scenario_profits().text(few) + quantiles().text(all);
  if (!flags_.yesterdays.empty()) out += explained().text(all);
  const Sheet early = exercises();
  out +=
      early.rows.size() > 1 ? early.text(some) : "No option should be exercised today, or before the next ex-date.\n\n";
  for (const Analysis& analysis : analyses_) {
    for (const std::string& notice : analysis.notices)
      out += printable("Note on " + analysis.market->name + ": " + notice + ".") + '\n';
  }
  return out;
}

}  // namespace book::risk
