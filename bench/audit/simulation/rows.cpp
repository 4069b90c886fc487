// Describes a row of the audit to the simulation, as a market and a claim.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <utility>
#include <vector>

#include "simulation.hpp"

namespace audit::simulation {
namespace {

std::function<double(double)> jump_density_of(const Row& row) {
  const auto tempered = [](double height, double down, double up, double power) {
    return [=](double y) { return height * std::exp(y > 0 ? -up * y : down * y) / std::pow(std::abs(y), 1 + power); };
  };
  if (row.model == "cgmy") return tempered(row["C"], row["G"], row["M"], row["Y"]);
  if (row.model == "variance_gamma") {
    const double tilt = row["theta"] / std::pow(row["sigma"], 2);
    const double decay = std::sqrt(tilt * tilt + 2 / (row["nu"] * std::pow(row["sigma"], 2)));
    return tempered(1 / row["nu"], decay + tilt, decay - tilt, 0);
  }
  if (row.model == "kou") {
    return [=](double y) {
      const double decay = row[y > 0 ? "up_rate" : "down_rate"];
      return row["intensity"] * (y > 0 ? row["p_up"] : 1 - row["p_up"]) * decay * std::exp(-decay * std::abs(y));
    };
  }
  if (!row.parameters.contains("jump_vol")) return {};
  return [=](double y) {
    return row["intensity"] * std::exp(-std::pow((y - row["jump_mean"]) / row["jump_vol"], 2) / 2) /
           (row["jump_vol"] * std::sqrt(2 * std::numbers::pi));
  };
}

std::function<double(double, double)> vol_of(const Row& row) {
  if (row.model == "sabr")
    return [beta = row["beta"]](double spot, double /*time*/) { return std::pow(spot, beta - 1); };
  if (row.model == "cev") return [row](double spot, double time) { return row.local_vol(spot, time); };
  const Curve vol = row.has_vol() ? row.vol : Curve(row.parameters.contains("v0") ? 1 : 0);
  return [vol](double /*spot*/, double time) { return vol.at(time); };
}

/// A row's contract on the dates of a simulation.
class Terms {
 public:
  std::vector<double> times;

  Terms(const Row& row, std::vector<double> dates) : row_(row), side_(row.side()) {
    constexpr double instant = 1e-7, least_steps = 64, steps_a_year = 16;
    const std::vector<Event> events = events_of(row);
    for (const Event& event : events) {
      dates.push_back(event.time);
      if (event.cash + event.share > 0) dates.push_back(event.time - instant);
    }
    times = times_through(std::move(dates), static_cast<int>(std::max(least_steps, steps_a_year * row.expiry)));
    dates_.resize(times.size());
    for (const Event& event : events) {
      Date& date = dates_[static_cast<std::size_t>(std::lower_bound(times.begin(), times.end(), event.time - 1e-10) -
                                                   times.begin())];
      date = {event.fixing, event.exercise || (row.exercise == "bermudan" && kind_ == Kind::mean && event.fixing)};
    }
    share_out_mean();
  }

  [[nodiscard]] bool reads_extremes() const { return is_continuous_ && (kind_ == Kind::extreme || has_barrier_); }

  [[nodiscard]] double memory_today() const {
    if (kind_ == Kind::extreme) return std::isnan(row_.extreme) ? row_.spot : row_.extreme;
    return row_.past_weight > 0 ? row_.past_weight * averaged(row_.past_mean) : 0;
  }

  double arrive(Point& point, std::size_t date) const {
    const double spot = point.spots[0];
    if (kind_ == Kind::mean) point.memory += dates_[date].weight * averaged(spot);
    if (is_continuous_ || dates_[date].is_fixing) {
      const double lowest = is_continuous_ ? point.lowest : spot;
      const double highest = is_continuous_ ? point.highest : spot;
      if (kind_ == Kind::forward_start) point.memory = spot;
      if (kind_ == Kind::extreme)
        point.memory = (side_ > 0) != floats_ ? std::max(point.memory, highest) : std::min(point.memory, lowest);
      if (has_barrier_ && (row_.is_beyond_barrier(lowest) || row_.is_beyond_barrier(highest))) point.memory = 1;
    }
    const bool is_last = date + 1 == times.size();
    if (has_barrier_ && (row_.knocks_in ? is_last && point.memory == 0 : point.memory == 1)) {
      point.discount = 0;
      return row_.rebate;
    }
    if (!is_last) return 0;
    return kind_ == Kind::spot ? row_.payout(spot) : std::max(gain(point, date), 0.0);
  }

  [[nodiscard]] Rights rights(const Point& point, std::size_t date) const {
    const bool may_exercise = date + 1 < times.size() && (is_american_ || dates_[date].may_exercise);
    const double paid = may_exercise ? gain(point, date) : 0;
    return paid > 0 ? Rights{paid} : Rights{};
  }

  [[nodiscard]] Features features(const Point& point, std::size_t date) const {
    const double spot = point.spots[0];
    const double vol = std::sqrt(point.variance);
    if (kind_ == Kind::several) return {gain(point, date), spot, point.spots[1]};
    if (kind_ == Kind::spot) return {spot, vol, has_barrier_ ? point.memory : point.rate_gap};
    if (kind_ != Kind::mean)
      return {spot - (floats_ || kind_ == Kind::forward_start ? point.memory : 0), point.memory, vol};
    return {point.memory + (1 - dates_[date].fixed - (floats_ ? 1 : 0)) * averaged(spot), spot, vol};
  }

  /// The holder of an American waits half a step on average for the next date, and loses the payoff's carry meanwhile.
  [[nodiscard]] double allowance() const {
    if (!is_american_) return 0;
    double yield = std::abs(row_.yield.at(0));
    for (const Asset& asset : row_.assets) yield = std::max(yield, asset.yield);
    const double rate = std::abs(row_.rate.at(0)) + (row_.parameters.contains("rate_vol") ? row_["rate_vol"] : 0);
    double carry = std::max(rate, yield) * std::max({row_.spot, row_.strike, memory_today()});
    if (kind_ == Kind::mean)
      carry += row_.spot * row_.vol.at(0) / std::sqrt(row_.expiry);  // The mean follows the spot.
    return carry * row_.expiry / static_cast<double>(2 * times.size());
  }

 private:
  enum class Kind { spot, mean, extreme, forward_start, several };
  struct Date {
    bool is_fixing = false, may_exercise = false;
    double weight = 0, fixed = 0;  // its own share of the mean, and that of all the dates up to it
  };

  static Kind kind_of(const Row& row) {
    if (row.is("asian") || row.is("lookback")) return row.is("asian") ? Kind::mean : Kind::extreme;
    if (row.is("forward_start")) return Kind::forward_start;
    return row.assets.empty() ? Kind::spot : Kind::several;
  }

  /// A continuous mean is taken by the trapezoidal rule.
  void share_out_mean() {
    const double fixings = row_.fixings + static_cast<double>(row_.fixing_times.size());
    double fixed = row_.past_weight;
    for (std::size_t k = 0; k < dates_.size(); ++k) {
      const double width = times[std::min(k + 1, times.size() - 1)] - times[std::max<std::size_t>(k, 1) - 1];
      const double share = is_continuous_ ? width / (2 * row_.expiry) : (dates_[k].is_fixing ? 1 / fixings : 0);
      dates_[k].weight = (1 - row_.past_weight) * share;
      dates_[k].fixed = fixed += dates_[k].weight;
    }
  }

  [[nodiscard]] double averaged(double spot) const { return is_geometric_ ? std::log(std::max(spot, 1e-300)) : spot; }

  /// Returns what exercise pays, or a negative amount.
  [[nodiscard]] double gain(const Point& point, std::size_t date) const {
    const double spot = point.spots[0];
    if (kind_ == Kind::forward_start) return side_ * (spot - row_.strike * point.memory);
    double index = kind_ == Kind::several ? index_of(point) : (kind_ == Kind::spot ? spot : point.memory);
    if (kind_ == Kind::mean) index /= dates_[date].fixed;
    if (is_geometric_) index = std::exp(index);
    return side_ * (floats_ ? spot - index : index - row_.strike);
  }

  [[nodiscard]] double index_of(const Point& point) const {
    const std::size_t count = row_.assets.size();
    if (is_best_) return *std::max_element(point.spots.data(), point.spots.data() + count);
    if (is_worst_) return *std::min_element(point.spots.data(), point.spots.data() + count);
    double sum = 0;
    for (std::size_t a = 0; a < count; ++a) sum += row_.assets[a].weight * averaged(point.spots.at(a));
    return sum;
  }

  Row row_;
  double side_;
  Kind kind_ = kind_of(row_);
  bool floats_ = row_.is("floating"), is_geometric_ = row_.is("geometric"), is_best_ = row_.is("max"),
       is_worst_ = row_.is("min");
  bool is_american_ = row_.is_american(), has_barrier_ = row_.has_barrier();
  bool is_continuous_ = row_.fixings == 0 && row_.fixing_times.empty();
  std::vector<Date> dates_;
};

}  // namespace

Market market_of(const Row& row) {
  Market market{.stocks = {}, .rate = row.rate, .correlations = row.correlations, .jump_density = jump_density_of(row)};
  for (const Asset& asset : row.assets)
    market.stocks.push_back(
        {asset.spot, asset.yield, {}, [vol = asset.vol](double /*spot*/, double /*time*/) { return vol; }});
  if (row.assets.empty())
    market.stocks.push_back({row.spot, row.is_on_a_future() ? row.rate : row.yield, row.dividends, vol_of(row)});
  const bool is_heston = row.parameters.contains("v0");
  if (is_heston) market.variance = {row["v0"], row["kappa"], row["theta"], row["xi"], row["rho"]};
  if (row.model == "sabr") market.variance = {std::pow(row["alpha"], 2), absent, absent, row["nu"], row["rho"]};
  if (row.parameters.contains("rate_vol"))
    market.short_rate = {row["reversion"], row["rate_vol"], row[is_heston ? "rate_rho" : "rho"]};
  return market;
}

Claim claim_of(const Row& row, const std::vector<double>& further_dates) {
  const auto terms = std::make_shared<const Terms>(row, further_dates);
  return {.times = terms->times,
          .arrive = [=](Point& point, std::size_t date) { return terms->arrive(point, date); },
          .features = [=](const Point& point, std::size_t date) { return terms->features(point, date); },
          .rights = [=](const Point& point, std::size_t date) { return terms->rights(point, date); },
          .memory = terms->memory_today(),
          .reads_extremes = terms->reads_extremes(),
          .holder_allowance = terms->allowance()};
}

}  // namespace audit::simulation
