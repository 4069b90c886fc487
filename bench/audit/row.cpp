#include "row.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

namespace audit {
namespace {

std::string cell(double number) {
  if (std::isnan(number)) return "";
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number).ptr};
}

/// A book takes a large rate or volatility only as a percentage.
std::string rate_cell(double rate) { return std::abs(rate) < 1 ? cell(rate) : cell(100 * rate) + "%"; }

template <class Items, class Write>
std::string list(const Items& items, const Write& write, const char* separator = " ") {
  std::string text;
  bool is_first = true;
  for (const auto& item : items) (text += std::exchange(is_first, false) ? "" : separator) += write(item);
  return text;
}

std::string curve_cell(const Curve& curve) {
  if (curve.steps.size() == 1) return rate_cell(curve.at(0));
  return list(curve.steps, [](const Curve::Step& step) { return cell(step.until) + ":" + rate_cell(step.value); });
}

std::string strike_cell(const Row& row) {
  if (row.is("butterfly")) return list(std::array{row.strike - row.wing, row.strike, row.strike + row.wing}, cell);
  return row.is("floating") ? "" : cell(row.strike);
}

std::string dividend_cell(const Dividend& dividend) {
  return cell(dividend.time) + ":" + (dividend.share > 0 ? cell(100 * dividend.share) + "%" : cell(dividend.cash));
}

}  // namespace

double Curve::at(double time) const {
  return std::find_if(steps.begin(), steps.end() - 1, [&](const Step& step) { return time < step.until; })->value;
}

double Curve::integral(double time, double power) const {
  double sum = 0;
  double from = 0;
  for (const Step& step : steps) {
    const double to = &step == &steps.back() ? time : std::min(step.until, time);
    sum += std::pow(step.value, power) * (to - from);
    from = to;
  }
  return sum;
}

double Row::size() const {
  return model == "bachelier" ? std::max(std::abs(spot), (*this)["sigma"] * std::sqrt(expiry)) : spot;
}

bool Row::has_vol() const {
  const bool has_its_own = parameters.contains("v0") || parameters.contains("sigma") || model == "cgmy" ||
                           model == "sabr" || model == "uncertain_volatility" || is_on_a_surface();
  return !has_its_own && std::isnan(quote);
}

Row Row::averaged() const {
  Row flat = *this;
  flat.rate = rate.integral(expiry) / expiry;
  flat.yield = yield.integral(expiry) / expiry;
  flat.vol = std::sqrt(vol.integral(expiry, 2) / expiry);
  for (const Dividend& dividend : std::exchange(flat.dividends, {}))
    flat.spot *= dividend.time <= expiry ? 1 - dividend.share : 1;
  return flat;
}

double Row::correlation(std::size_t a, std::size_t b) const {
  if (a > b) std::swap(a, b);
  return a == b ? 1 : correlations.at(a * (2 * assets.size() - a - 1) / 2 + b - a - 1);
}

void Curve::raise(double by) {
  for (Step& step : steps) step.value += by;
}

double Row::payout(double at) const {
  if (is("butterfly")) return std::max(wing - std::abs(at - strike), 0.0);
  if (is("forward")) return at - strike;
  const double gain = side() * (at - (is("_on_") ? inner_strike : strike));
  if (gain < 0) return 0;
  return is("digital") ? 1 : (is("asset") ? at : gain);
}

std::vector<double> Row::breaks() const {
  std::vector<double> found{is("_on_") ? inner_strike : strike, lower_barrier, upper_barrier};
  if (is("butterfly")) found.insert(found.end(), {strike - wing, strike + wing});
  std::erase_if(found, [](double level) { return !(level > 0); });
  return found;
}

double Row::local_vol(double at, double time) const {
  if (model == "cev") return vol.at(time) * std::pow(at / spot, (*this)["beta"] - 1);
  if (model == "steep") return vol.at(0) + (*this)["level"] * std::pow(at / 100, -(*this)["power"]);
  if (model == "skew") return vol.at(0) + (*this)["level"] / (1 + std::pow(at / 100, (*this)["power"])) / (1 + time);
  return model == "uncertain_volatility" ? (*this)["vol_max"] : vol.at(time);
}

double Row::deviation(double time) const {
  constexpr int slices = 64;
  double variance = 0;
  for (int k = 0; k < slices; ++k) variance += std::pow(local_vol(spot, time * (k + 0.5) / slices), 2);
  return std::sqrt(variance * time / slices);
}

double Event::after_dividend(double spot) const { return std::max(spot * (1 - share) - cash, 0.0); }

std::vector<Event> events_of(const Row& row) {
  const double end = row.is("_on_") ? row.inner_expiry : row.expiry;
  std::map<double, Event> by_time{{0, {}}, {end, {}}};
  const auto on = [&](double time) -> Event& {
    const auto same = by_time.lower_bound(time - 1e-11 * end);
    return same != by_time.end() && same->first < time + 1e-11 * end ? same->second : by_time[time];
  };
  for (const Dividend& dividend : row.dividends) {
    if (dividend.time > end * (1 + 1e-11)) continue;
    on(dividend.time).cash = dividend.cash;
    on(dividend.time).share = dividend.share;
  }
  for (int k = 1; k <= row.fixings; ++k) on(row.expiry * k / row.fixings).fixing = true;
  for (const double time : row.fixing_times) on(time).fixing = true;
  for (const double time : {row.window_from, row.window_until}) {
    if (time < end) on(time);
  }
  for (const double time : row.exercise_times) on(time).exercise = true;
  if (row.is("_on_")) on(row.expiry).compound = true;
  for (const Curve* curve : {&row.rate, &row.yield, &row.vol}) {
    for (std::size_t k = 0; k + 1 < curve->steps.size(); ++k) on(std::min(curve->steps[k].until, end));
  }
  std::vector<Event> events;
  for (auto& [time, event] : by_time) {
    event.time = time;
    events.push_back(event);
  }
  return events;
}

std::string book_header() {
  return "payoff,exercise,spot,strike,expiry,rate,yield,vol,dividends,exercise_times,lower_barrier,upper_barrier,knock,"
         "rebate,fixings,extreme,past_weight,past_mean,inner_strike,inner_expiry,weights,correlation,model,parameters,"
         "fixing_times,barrier_window,quote,tolerance";
}

std::string book_line(const Row& row) {
  const auto of_assets = [&](double Asset::*field, const std::string& of_one) {
    return row.assets.empty() ? of_one : list(row.assets, [&](const Asset& asset) { return cell(asset.*field); });
  };
  const auto unless_zero = [](double number) { return number == 0 ? "" : cell(number); };
  const bool has_own_market = row.is_on_a_surface();
  const bool is_quoted = !std::isnan(row.quote);
  const std::vector<std::string> cells{
      row.payoff,
      row.exercise,
      of_assets(&Asset::spot, cell(row.spot)),
      strike_cell(row),
      row.exercise == "perpetual" ? "" : cell(row.expiry),
      has_own_market ? "" : curve_cell(row.rate),
      row.is_on_a_future() || has_own_market ? "" : of_assets(&Asset::yield, curve_cell(row.yield)),
      !row.has_vol() ? "" : of_assets(&Asset::vol, curve_cell(row.vol)),
      list(row.dividends, dividend_cell),
      list(row.exercise_times, cell),
      cell(row.lower_barrier),
      cell(row.upper_barrier),
      row.knocks_in ? "in" : "",
      unless_zero(row.rebate),
      unless_zero(row.fixings),
      cell(row.extreme),
      unless_zero(row.past_weight),
      cell(row.past_mean),
      cell(row.inner_strike),
      cell(row.inner_expiry),
      row.is("basket") ? of_assets(&Asset::weight, "") : "",
      list(row.correlations, cell),
      row.model,
      is_quoted ? "" : list(row.parameters, [](const auto& entry) { return entry.first + "=" + cell(entry.second); }),
      list(row.fixing_times, cell),
      row.window_from >= 0 ? list(std::array{row.window_from, row.window_until}, cell) : "",
      cell(row.quote),
      cell(row.tolerance)};
  return list(
      cells, [](const std::string& text) { return text; }, ",");
}

}  // namespace audit
