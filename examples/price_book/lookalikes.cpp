#include "lookalikes.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <string_view>
#include <utility>

#include "text.hpp"

namespace book {
namespace {

/// Returns the number of insertions, deletions, substitutions and swaps of adjacent letters that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] =
          std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

bool resembles(const std::string& name, std::string_view known) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 20> other_names{
      {{"volatility", "vol"},
       {"sigma", "vol"},
       {"maturity", "expiry"},
       {"expiration", "expiry"},
       {"style", "exercise"},
       {"exercise_style", "exercise"},
       {"exercise_type", "exercise"},
       {"dividend_yield", "yield"},
       {"div_yield", "yield"},
       {"q", "yield"},
       {"r", "rate"},
       {"interest_rate", "rate"},
       {"risk_free_rate", "rate"},
       {"divs", "dividends"},
       {"params", "parameters"},
       {"tol", "tolerance"},
       {"corr", "correlation"},
       {"barrier", "lower_barrier"},
       {"exercise_dates", "exercise_times"},
       {"type", "payoff"}}};
  const auto is_other_name = [&](const auto& pair) { return pair.first == name && pair.second == known; };
  if (std::any_of(other_names.begin(), other_names.end(), is_other_name)) return true;
  if (name.size() > known.size() + 12) return false;
  // A unit after the name, as in "rate (%)", would otherwise leave the column unread.
  const bool has_unit = name.starts_with(known) && name.find_first_of("([%") <= known.size() + 1;
  const std::size_t slips = known.size() >= 8 ? 2 : 1;
  const auto strays = std::count_if(name.begin(), name.end(), [&](char c) { return known.find(c) == known.npos; });
  const bool may_be_near = name.size() + slips >= known.size() && static_cast<std::size_t>(strays) <= slips;
  return has_unit || (may_be_near && edit_distance(name, known) <= slips && !is_listed(name, "date field late sport"));
}

struct Synonyms {
  Column column;
  std::string_view names;   ///< separated by spaces, each as bare_name gives it
  bool adds_to_it = false;  ///< the quantity adds to `column`, so it is suspect even if the book has both
};

constexpr std::array<Synonyms, 18> synonyms{{
    {Column::yield, "borrow borrowcost borrowrate borrowfee repo reporate stockloanfee lendingfee", true},
    {Column::yield,
     "div dividend divyield dividendyield divrate dividendrate foreignrate rforeign fornrate forrate convenienceyield "
     "carry costofcarry"},
    {Column::rate,
     "rf rfr riskfree riskfreerate interest interestrate ir intrate domesticrate rd rdomestic discountrate zerorate"},
    {Column::exercise,
     "american isamerican european iseuropean earlyexercise optionstyle exercisestyle exercisetype exstyle amer"},
    {Column::lower_barrier,
     "barrierlevel barrierprice downbarrier lowbarrier barrierlow knockout knockoutlevel knockin knockinlevel h"},
    {Column::upper_barrier, "upbarrier highbarrier barrierhigh barrierup"},
    {Column::knock, "barriertype knocktype barrierkind"},
    {Column::dividends,
     "divs cashdividend cashdividends dividendschedule dividendamount divamount exdividenddate exdivdate"},
    {Column::payoff, "optiontype right cp callput putcall cpflag kind"},
    {Column::spot, "s s0 spotprice underlyingprice stockprice underlying"},
    {Column::strike, "k x strikeprice exerciseprice"},
    {Column::expiry, "t tau ttm tte timetomaturity timetoexpiry expirydate expirationdate maturitydate years"},
    {Column::vol, "iv impliedvol impliedvolatility v"},
    {Column::rebate, "rebateamount cashrebate"},
    {Column::fixings, "nfixings numfixings observations monitoring"},
    {Column::correlation, "correl"},
    {Column::exercise_times, "bermudandates calldates"},
    {Column::model, "modelname process"},
}};

bool is_unread(const std::string& title, const ReadOptions& options) {
  return !column_named(title) && !options.mentions(title);
}

}  // namespace

std::string Lookalike::flag() const {
  const std::string value = std::string(trim(title)) + "=" + std::string(to_string(column));
  const bool is_plain = std::all_of(value.begin(), value.end(),
                                    [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '='; });
  std::string quoted;
  for (const char c : value) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return "--column " + (is_plain ? value : "'" + quoted + "'");
}

std::vector<Lookalike> misspelt_columns(const Header& header, const ReadOptions& options) {
  std::vector<Lookalike> found;
  for (const std::string& title : header.titles) {
    const std::string name = normal_name(title);
    if (name.empty() || !is_unread(title, options)) continue;
    for (std::size_t column = 0; column < first_columns; ++column) {
      if (header.places.at(column) || !resembles(name, column_names.at(column))) continue;
      found.push_back({title, static_cast<Column>(column)});
      break;
    }
  }
  return found;
}

std::vector<Lookalike> suspect_columns(const Header& header, const ReadOptions& options) {
  const auto is_given = [&](Column column) {
    const bool has_other_side = column == Column::lower_barrier && header.place(Column::upper_barrier);
    return has_other_side || header.place(column) || !options.defaults.at(static_cast<std::size_t>(column)).empty();
  };
  std::vector<Lookalike> found;
  for (const std::string& title : header.titles) {
    const std::string name = bare_name(title);
    if (name.empty() || !is_unread(title, options)) continue;
    for (const auto& [column, names, adds_to_it] : synonyms) {
      const std::string_view ours = to_string(column);
      const bool is_ours = !adds_to_it && name[0] == ours[0] && name == bare_name(ours);
      if ((is_ours || is_listed(name, names)) && (adds_to_it || !is_given(column))) found.push_back({title, column});
    }
  }
  return found;
}

std::string suspicion_of(const Lookalike& suspect, const Header& header) {
  const std::string ours = shown(to_string(suspect.column));
  return "the column " + shown(suspect.title) + " is not read, so no price depends on it; " +
         (header.place(suspect.column) ? "if it should count, add it into " + ours
                                       : "if it is what " + ours + " means here, add " + suspect.flag()) +
         ", and if not, add --pass-through " + shown(suspect.title);
}

}  // namespace book
