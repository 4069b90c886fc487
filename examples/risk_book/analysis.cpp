#include "analysis.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "errors.hpp"
#include "sheet.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

/// Returns what a share is paid over so many years, at today's spot.
double paid_on_a_share(const fb::Underlying& asset, double elapsed) {
  constexpr double rounding = 1e-9;
  double paid = asset.yield(0) * asset.spot * elapsed;
  for (const fb::Dividend& dividend : asset.dividends) {
    if (dividend.time > 0 && dividend.time <= elapsed * (1 + rounding))
      paid += dividend.cash + dividend.share * asset.spot;
  }
  return paid;
}

/// Returns the option in a position, if that is an American which can be exercised now.
const fb::AnyOption* american_in(const Position& position) {
  const auto* const barrier = std::get_if<fb::Barrier<fb::AnyOption>>(&position.contract);
  const fb::AnyOption* const option = barrier != nullptr && barrier->terms.knock == fb::Knock::out
                                          ? &barrier->option
                                          : std::get_if<fb::AnyOption>(&position.contract);
  return option != nullptr && option->exercise.style == fb::Style::american ? option : nullptr;
}

/// Gives a surface's Black volatility at any strike and expiry, and solves for each expiry once.
class BlackVols {
 public:
  explicit BlackVols(const fb::VolSurface& surface) : surface_(surface) {}

  double operator()(double strike, double expiry) {
    if (!smiles_.contains(expiry)) smiles_[expiry] = fb::smile_at(surface_, expiry);
    return fb::black_vol(smiles_[expiry], strike);
  }

 private:
  const fb::VolSurface& surface_;
  std::map<double, fb::Smile> smiles_;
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
    found_.buckets.expiries = flags_.expiries;
    for (const double share : flags_.strikes) found_.buckets.strikes.push_back(share * market_.spot());
    found_.risks = holdings_.risks(flags_.sticky, found_.buckets,
                                   [&](std::size_t done) { report("position", done, found_.positions.size()); });
    // A profit is the difference of two prices that were found in the same way, so that their errors mostly cancel.
    today_ = holdings_.values(market_.surface(), 0, "today");
    climb_ladder();
    run_scenarios(scenarios, place);
    find_exercises();
    if (market_.yesterday) explain(*market_.yesterday);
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
          (count > 1 ? "; " + std::to_string(count - 1) + " other " + others + " depart by less" : ""));
  }

  /// Throws InvalidInput if the shock leaves no valid market.
  Values profits_under(const fb::Shock& shock, const std::string& occasion) {
    return profits(today_, holdings_.values(shocked(market_.surface(), shock, occasion), shock.elapsed, occasion),
                   paid_on_a_share(market_.surface().underlying, shock.elapsed));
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
      return position.is_in() && american_in(position) != nullptr ? american_in(position)->payoff(asset.spot) : 0;
    };
    const auto outlives = [&](const Position& position) {
      constexpr double rounding = 1e-9;
      return pays(position) > 0 && american_in(position)->exercise.expiry * (1 + rounding) >= ex_date;
    };
    Values later;
    if (std::any_of(found_.positions.begin(), found_.positions.end(),
                    [&](const Position* one) { return outlives(*one); })) {
      const double drop = paid_on_a_share({.spot = asset.spot, .dividends = asset.dividends}, ex_date);
      later = holdings_.values(
          fb::shocked(market_.surface(),
                      {.spot_factor = 1 - drop / asset.spot, .elapsed = ex_date, .sticky = flags_.sticky}),
          ex_date, "at the next ex-date", outlives);
    }
    for (std::size_t k = 0; k < found_.positions.size(); ++k) {
      const Position& position = *found_.positions[k];
      const fb::SmileRisk& risk = found_.risks[k];
      const double paid = pays(position);
      if (!(paid > 0) || risk.value < paid / 2) continue;  // The second is an option that is knocked out.
      constexpr double rounding = 1e-9;                    // of the spot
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
    if (flags_.sticky == fb::Sticky::strike) {
      BlackVols wanted(moved);
      BlackVols carried(recurved);
      const auto shift = [&](double strike, double expiry) { return wanted(strike, expiry) - carried(strike, expiry); };
      recurved = shocked(recurved, {.vol_shift_at = shift}, occasion);
    }
    Values last = holdings_.values(yesterday, -elapsed, "under yesterday's surface");
    double paid = paid_on_a_share(yesterday.underlying, elapsed);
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
