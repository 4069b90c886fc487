#include "analysis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "errors.hpp"
#include "sheet.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

constexpr double rounding = 1e-9;  // as a share of a time or of the spot

/// Returns the dividends of one share over so many years, at today's spot.
double dividends_within(const fb::Underlying& asset, double elapsed) {
  double paid = 0;
  for (const fb::Dividend& dividend : asset.dividends) {
    if (dividend.time > 0 && dividend.time <= elapsed * (1 + rounding))
      paid += dividend.cash + dividend.share * asset.spot;
  }
  return paid;
}

/// Returns what the yield pays one share over so many years, at today's spot.
double yield_within(const fb::Underlying& asset, double elapsed) {
  double paid = 0;
  double from = 0;
  for (const auto& [until, value] : asset.yield.steps()) {
    if (until < elapsed) paid += value * (until - std::exchange(from, until));
  }
  return asset.spot * (paid + asset.yield((from + elapsed) / 2) * (elapsed - from));
}

/// Returns the option in a position, unless a barrier at this spot has ended it or has yet to start it.
const fb::AnyOption* option_in(const Position& position, double spot) {
  const auto* const barrier = std::get_if<fb::Barrier<fb::AnyOption>>(&position.contract);
  if (barrier == nullptr) return std::get_if<fb::AnyOption>(&position.contract);
  // Once it is hit, `aged` gives a contract a lower barrier that is above any spot.
  const bool is_hit = barrier->terms.lower.value_or(0) > spot / rounding;
  return is_hit == (barrier->terms.knock == fb::Knock::in) ? &barrier->option : nullptr;
}

/// The shift in Black volatility from one surface to another with the same slices. Between their ends, the shift times
/// the expiry is taken to be linear.
class ShiftBetween {
 public:
  ShiftBetween(const fb::VolSurface& from, const fb::VolSurface& to) {
    for (const fb::VolSlice& slice : from.slices) ends_.push_back(slice.until);
    from_ = fb::smiles_at(from, ends_);
    to_ = fb::smiles_at(to, ends_);
  }

  double operator()(double strike, double expiry) const {
    const auto shift = [&](std::size_t k) { return fb::black_vol(to_[k], strike) - fb::black_vol(from_[k], strike); };
    const auto k = static_cast<std::size_t>(std::lower_bound(ends_.begin(), ends_.end() - 1, expiry) - ends_.begin());
    if (k == 0 || expiry >= ends_[k]) return shift(k);
    return std::lerp(shift(k - 1) * ends_[k - 1], shift(k) * ends_[k],
                     (expiry - ends_[k - 1]) / (ends_[k] - ends_[k - 1])) /
           expiry;
  }

 private:
  std::vector<double> ends_;
  std::vector<fb::Smile> from_, to_;
};

class Analyst {
 public:
  Analyst(const Market& market, std::vector<Position*> positions, const Flags& flags, Console& console)
      : market_(market),
        flags_(flags),
        console_(console),
        holdings_(positions, market, flags.batch),
        found_{&market, std::move(positions)} {}

  Analysis run(std::vector<Scenario>& scenarios, std::size_t place) {
    if (market_.yesterday) settle_barriers(market_.yesterday->underlying.spot, market_.elapsed);
    found_.buckets.expiries = flags_.expiries;
    for (const double share : flags_.strikes) found_.buckets.strikes.push_back(share * market_.spot());
    found_.risks = holdings_.risks(flags_.sticky, found_.buckets,
                                   [&](std::size_t done) { report("position", done, found_.positions.size()); });
    for (std::size_t k = 0; k < found_.risks.size(); ++k) smooth_over_kink(*found_.positions[k], found_.risks[k]);
    // A profit is the difference of two prices that were found in the same way, so that their errors mostly cancel.
    today_ = holdings_.values(market_.surface(), 0, "today");
    if (market_.yesterday) explain(*market_.yesterday);
    settle_barriers(market_.spot(), 0);
    climb_ladder();
    run_scenarios(scenarios, place);
    find_exercises();
    return std::move(found_);
  }

 private:
  /// The largest departure among several shocks, and how many had one.
  struct Departures {
    fb::Departure worst{};
    std::string occasion{};
    std::size_t count = 0;
  };

  void report(const std::string& what, std::size_t done, std::size_t all) {
    console_.show_progress(printable(market_.name) + ": " + what + " " + std::to_string(done) + " of " +
                           std::to_string(all));
  }

  /// An option that expires now, with the spot on its strike, has no delta. It is given its payoff's mean slope there.
  void smooth_over_kink(Position& position, fb::SmileRisk& risk) {
    if (!position.is_in() || std::isfinite(risk.delta + risk.gamma + risk.theta)) return;
    const fb::AnyOption* const option = std::get_if<fb::AnyOption>(&position.contract);
    if (option == nullptr) {
      position.fault = "unsupported: it ends now with the spot on a kink or jump of its payoff, and has no delta";
      return;
    }
    const double step = market_.spot() / 100;
    risk.delta = (option->payoff(market_.spot() + step) - option->payoff(market_.spot() - step)) / (2 * step);
    risk.delta_error = std::abs(risk.delta);
    risk.gamma = risk.theta = 0;
    found_.notices.push_back("line " + std::to_string(position.line) +
                             " expires now with the spot on its strike; its delta is the mean over 1% each way, and "
                             "only the ladder shows its gamma");
  }

  /// Returns the profit from one set of values to another, while a share was paid so much.
  [[nodiscard]] Values profits(const Values& from, Values to, double paid = 0) const {
    for (std::size_t k = 0; k < to.size(); ++k)
      to[k] += (std::holds_alternative<Stock>(found_.positions[k]->contract) ? paid : 0) - from[k];
    return to;
  }

  fb::VolSurface shocked(const fb::VolSurface& surface, fb::Shock shock, const std::string& occasion) {
    shock.sticky = flags_.sticky;
    fb::Shocked<fb::VolSurface> moved = fb::shocked(surface, shock);
    if (!moved.departure.notice.empty() && (departures_.count++ == 0 || moved.departure.vol > departures_.worst.vol))
      departures_ = {moved.departure, occasion, departures_.count};
    return {std::move(moved.underlying), std::move(moved.slices)};
  }

  void tell_departures(const std::string& others) {
    const auto [worst, occasion, count] = std::exchange(departures_, {});
    if (count > 0)
      found_.notices.push_back(
          occasion + ", " + worst.notice +
          (count > 1 ? "; that is the most in the " + std::to_string(count) + " " + others + " that depart" : ""));
  }

  /// The spot also drops by any dividends that are passed. Throws InvalidInput if the shock leaves no valid market.
  Values profits_under(fb::Shock shock, const std::string& occasion) {
    const fb::Underlying& asset = market_.surface().underlying;
    const double dividends = shock.dividend_factor * dividends_within(asset, shock.elapsed);
    shock.spot_factor -= dividends / asset.spot;
    return profits(today_, holdings_.values(shocked(market_.surface(), shock, occasion), shock.elapsed, occasion),
                   dividends + yield_within(asset, shock.elapsed) + shock.yield_shift * asset.spot * shock.elapsed);
  }

  /// Keeps each barrier hit that was hit by this spot, so many years ago.
  void settle_barriers(double spot, double years_ago) {
    for (Position* position : found_.positions) {
      auto* const barrier = std::get_if<fb::Barrier<fb::AnyOption>>(&position->contract);
      try {
        if (barrier != nullptr) *barrier = fb::aged(fb::aged(*barrier, -years_ago), years_ago, spot);
      } catch (const fb::InvalidInput&) {  // Pricing it will say what is wrong.
        continue;
      }
    }
  }

  void climb_ladder() {
    for (const double move : flags_.spot_moves) {
      for (const double shift : flags_.vol_shifts) {
        report("ladder cell", found_.ladder.size() + 1, flags_.spot_moves.size() * flags_.vol_shifts.size());
        const std::string occasion =
            "with the spot at " + percent(move, true) + " and volatility at " + percent(shift, true);
        try {
          found_.ladder.push_back(profits_under({.spot_factor = 1 + move, .vol_shift = shift}, occasion));
        } catch (const fb::InvalidInput& error) {
          found_.ladder.emplace_back();
          found_.notices.push_back(occasion + " there is no market, since " + error.what());
        }
      }
    }
    tell_departures("cells");
  }

  void run_scenarios(std::vector<Scenario>& scenarios, std::size_t place) {
    for (Scenario& scenario : scenarios) {
      report("scenario", found_.scenarios.size() + 1, scenarios.size());
      Values& found = found_.scenarios.emplace_back();
      if (!scenario.fault.empty()) continue;
      fb::Shock shock = scenario.shocks[place].value_or(fb::Shock{});
      shock.elapsed = scenario.elapsed;
      try {
        found = profits_under(shock, "in the scenario " + shown(scenario.name));
      } catch (const fb::InvalidInput& error) {
        scenario.fault = "invalid: for " + shown(market_.name) + ", " + error.what();
      }
    }
    tell_departures("scenarios");
  }

  /// An option should be exercised before the next ex-date if, with the spot as it is now, that pays more than the
  /// option will be worth just after the spot has dropped.
  void find_exercises() {
    const fb::Underlying& asset = market_.surface().underlying;
    double ex_date = HUGE_VAL;
    for (const fb::Dividend& dividend : asset.dividends) {
      if (dividend.time > 0 && dividend.cash + dividend.share > 0) ex_date = std::min(ex_date, dividend.time);
    }
    const auto pays = [&](const Position& position) {
      const fb::AnyOption* const option = position.is_in() ? option_in(position, asset.spot) : nullptr;
      if (option == nullptr) return 0.0;
      const std::vector<double>& dates = option->exercise.times;
      const bool may_exercise =
          option->exercise.style == fb::Style::american || std::find(dates.begin(), dates.end(), 0) != dates.end();
      return may_exercise ? option->payoff(asset.spot) : 0;
    };
    const auto outlives = [&](const Position& position) {
      if (!(pays(position) > 0)) return false;
      const fb::AnyExercise& exercise = option_in(position, asset.spot)->exercise;
      return exercise.style == fb::Style::american && exercise.expiry * (1 + rounding) >= ex_date;
    };
    Values later;
    if (std::any_of(found_.positions.begin(), found_.positions.end(),
                    [&](const Position* one) { return outlives(*one); })) {
      const double drop = dividends_within(asset, ex_date);
      later = holdings_.values(
          fb::shocked(market_.surface(),
                      {.spot_factor = 1 - drop / asset.spot, .elapsed = ex_date, .sticky = flags_.sticky}),
          ex_date, "at the next ex-date", outlives);
    }
    for (std::size_t k = 0; k < found_.positions.size(); ++k) {
      const Position& position = *found_.positions[k];
      const fb::SmileRisk& risk = found_.risks[k];
      const double paid = pays(position);
      if (!(paid > 0)) continue;
      if (risk.value <= paid + rounding * asset.spot && std::abs(risk.total) <= rounding * asset.spot)
        found_.exercises.push_back({k, 0, paid, std::nan("")});
      else if (outlives(position) && later[k] < paid)
        found_.exercises.push_back({k, ex_date, paid, later[k]});
    }
  }

  /// Takes yesterday's market to today's, one cause at a time.
  void explain(const fb::VolSurface& yesterday) {
    report("explaining the day", 1, 1);
    const double elapsed = market_.elapsed;
    const std::string occasion = "in explaining the day's profit";
    const fb::VolSurface aged = shocked(yesterday, {.elapsed = elapsed}, occasion);
    const fb::VolSurface moved =
        shocked(yesterday, {.spot_factor = market_.spot() / yesterday.underlying.spot, .elapsed = elapsed}, occasion);
    // Slices are in terms of moneyness, so with sticky strikes today's curves must not be left to carry the smile.
    fb::VolSurface recurved{market_.surface().underlying, moved.slices};
    if (flags_.sticky == fb::Sticky::strike)
      recurved = shocked(recurved, {.vol_shift_at = ShiftBetween(recurved, moved)}, occasion);
    Values last = holdings_.values(yesterday, -elapsed, "under yesterday's surface");
    double paid = dividends_within(yesterday.underlying, elapsed) + yield_within(yesterday.underlying, elapsed);
    for (const fb::VolSurface* surface : std::array{&aged, &moved, &std::as_const(recurved)}) {
      const Values next = holdings_.values(*surface, 0, occasion);
      found_.explained.push_back(profits(std::exchange(last, next), next, std::exchange(paid, 0)));
    }
    found_.explained.push_back(profits(last, today_));
    tell_departures("steps");
  }

  const Market& market_;
  const Flags& flags_;
  Console& console_;
  Holdings holdings_;
  Analysis found_;
  Values today_;
  Departures departures_;
};

}  // namespace

double Analysis::total(const Values& values) const {
  if (values.empty()) return std::nan("");
  double sum = 0;
  for (std::size_t k = 0; k < positions.size(); ++k) sum += positions[k]->is_in() ? positions[k]->size * values[k] : 0;
  return sum;
}

Analysis analyse(const Market& market, std::size_t place, std::vector<Position*> positions,
                 std::vector<Scenario>& scenarios, const Flags& flags, Console& console) {
  return Analyst(market, std::move(positions), flags, console).run(scenarios, place);
}

}  // namespace book::risk
