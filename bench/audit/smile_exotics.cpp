// The audit's families of random test cases for exotics under a smile: path variables, running payments, stochastic
// local volatility, and two assets with a surface each.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <freebound/quotes.hpp>
#include <string>
#include <utility>
#include <vector>

#include "draws.hpp"
#include "own_equations.hpp"
#include "pricing.hpp"
#include "rough_surface.hpp"
#include "simulation/simulation.hpp"

namespace audit {
namespace {

using simulation::Point;

/// A function of the spot and time, tabulated once for each step of a simulation.
class StepTable {
 public:
  template <class Function>
  StepTable(const std::vector<double>& times, double deviation, const Function& function)
      : times_(times), cell_(12 * deviation / nodes) {
    for (std::size_t step = 0; step + 1 < times.size(); ++step) {
      for (int i = 0; i <= nodes; ++i)
        values_.push_back(function(100 * std::exp((i - nodes / 2.0) * cell_), (times[step] + times[step + 1]) / 2));
    }
  }

  double operator()(double spot, double time) const {
    const auto step = std::upper_bound(times_.begin(), times_.end() - 1, time) - times_.begin() - 1;
    const double place = std::clamp(std::log(spot / 100) / cell_ + nodes / 2.0, 0.0, nodes - 1e-9);
    const double* const below = values_.data() + step * (nodes + 1) + static_cast<int>(place);
    return std::lerp(below[0], below[1], place - std::floor(place));
  }

 private:
  static constexpr int nodes = 300;
  std::vector<double> times_;
  double cell_;
  std::vector<double> values_;
};

/// A surface with gentle ripples, since Euler's steps would skip over sharp ones, and an expiry.
struct Smiling {
  fb::VolSurface surface;
  double expiry, deviation;

  Smiling(Random& random, double years) : surface(draw_surface(random, 0.1)), expiry(years) {
    deviation = fb::black_vol(fb::smile_at(surface, expiry), 100) * std::sqrt(expiry);
  }

  /// Returns the dates on which the market changes. The first slices are short, and get steps of their own.
  [[nodiscard]] std::vector<double> dates() const {
    constexpr int early_steps = 48;
    std::vector<double> found;
    for (int k = 1; k <= early_steps; ++k) found.push_back(expiry * std::pow(static_cast<double>(k) / early_steps, 3));
    for (const fb::VolSlice& slice : surface.slices) found.push_back(std::min(slice.until, expiry));
    for (const fb::Dividend& dividend : surface.underlying.dividends) found.push_back(std::min(dividend.time, expiry));
    return found;
  }

  /// The local volatility is the model's definition, and so is the one thing here that the library supplies.
  template <class Divisor>
  [[nodiscard]] simulation::Stock stock(const std::vector<double>& times, const Divisor& divisor) const {
    const auto vol = [&](double spot, double time) { return fb::local_vol(surface, spot, time) / divisor(spot, time); };
    simulation::Stock result{100, surface.underlying.yield(0), {}, StepTable(times, deviation, vol)};
    for (const auto& [time, cash, share] : surface.underlying.dividends)
      result.dividends.push_back({time, cash, share});
    return result;
  }

  [[nodiscard]] simulation::Market market(const std::vector<double>& times) const {
    return {{stock(times, [](double /*spot*/, double /*time*/) { return 1.0; })}, surface.underlying.rate(0)};
  }
};

/// Draws a surface whose slices reach the expiry, beyond which its cash dividends would be taken as proportional.
Smiling draw_smiling(Random& random, double expiry) {
  Smiling one(random, expiry);
  while (one.surface.slices.back().until < expiry || one.deviation > 0.6) one = Smiling(random, expiry);
  return one;
}

using Pricer = decltype(OwnRow::price);

Pricer priced_as_request(const Row& row, const fb::AnyModel& model) {
  return
      [request = fb::Request{contract_of(row), model}](const fb::Tolerance& tolerance, bool with_greeks) -> fb::Greeks {
        return fb::answer(
            request,
            {.tolerance = tolerance.absolute, .max_work = tolerance.max_work, .threads = 1, .greeks = with_greeks});
      };
}

/// A tighter solve that falls short still has an estimate of its own.
OwnRow simulated_row(const std::string& description, double tolerance, const Pricer& price,
                     const simulation::Claim& claim, const simulation::Market& market) {
  fb::Price tighter;
  try {
    tighter = price(fb::Tolerance{tolerance / 5}, false);
  } catch (const fb::NotConverged& failure) {
    tighter = failure.best();
  }
  return {description, tolerance,
          simulation::vouched({tighter.value, tighter.error}, simulation::bounds_of(claim, market)), price};
}

OwnRow path_on_surface(Random& random) {
  const Smiling one = draw_smiling(random, random.log_uniform(0.1, 2));
  Row row{.payoff = call_or_put(random),
          .strike = 100 * std::exp(random.uniform(-0.7, 0.7) * one.deviation),
          .expiry = one.expiry};
  draw_path_payoff(random, row);
  const simulation::Claim claim = simulation::claim_of(row, one.dates());
  return simulated_row(book_line(row), 1e-2 * one.deviation, priced_as_request(row, one.surface), claim,
                       one.market(claim.times));
}

/// Each period's return is kept within a floor and a cap, and paid at the period's end.
OwnRow cliquet_on_surface(Random& random) {
  const Smiling one = draw_smiling(random, random.log_uniform(0.5, 2));
  const int periods = random.whole(2, 6);
  const auto coupon = [low = -random.uniform(0, 5), high = random.uniform(2, 10)](double spot, double last) {
    return std::clamp(100 * (spot / std::max(last, 1e-9) - 1), low, high);
  };
  fb::PathStructured cliquet{one.expiry, {100}, [](double /*spot*/, double /*last*/) { return 0.0; }};
  std::vector<double> fixings;
  for (int k = 1; k <= periods; ++k) {
    fixings.push_back(one.expiry * k / periods);
    cliquet.events.push_back({fixings.back(), [=](double s, double last, const fb::PathContinuation& held) {
                                return coupon(s, last) + held(s, s);
                              }});
  }
  simulation::Claim claim = simulation::claim_on(fixings, one.dates(), [=](Point& point, std::size_t /*fixing*/) {
    return coupon(point.spots[0], std::exchange(point.memory, point.spots[0]));
  });
  claim.memory = 100;
  claim.features = [](const Point& point, std::size_t /*date*/) {
    return simulation::Features{point.spots[0] / point.memory, point.spots[0]};
  };
  return simulated_row(
      described({{"expiry", one.expiry}, {"periods", periods}, {"floor", coupon(0, 1)}, {"cap", coupon(9, 1)}}), 1e-2,
      priced_under(cliquet, one.surface), claim, one.market(claim.times));
}

/// A note that pays a running coupon while the spot is within a range.
OwnRow accrual_on_surface(Random& random) {
  const Smiling one = draw_smiling(random, random.log_uniform(0.2, 2));
  const auto rate = [low = 100 * std::exp(-random.uniform(0.1, 1.5) * one.deviation),
                     high = 100 * std::exp(random.uniform(0.1, 1.5) * one.deviation)](double spot, double time) {
    return spot > low && spot < high ? 10 + time : 0;
  };
  const fb::Structured note{.expiry = one.expiry, .payoff = fb::Put{100}, .flow = rate};
  simulation::Claim claim = simulation::claim_of({.payoff = "put", .expiry = one.expiry}, one.dates());
  claim.arrive = [=, put = claim.arrive, times = claim.times](Point& point, std::size_t date) {
    const double width = times[std::min(date + 1, times.size() - 1)] - times[std::max<std::size_t>(date, 1) - 1];
    return put(point, date) + rate(point.spots[0], times[date]) * width / 2;
  };
  return simulated_row(described({{"expiry", one.expiry}}), 2e-3, priced_under(note, one.surface), claim,
                       one.market(claim.times));
}

/// Half the notes remember the coupons that they owe.
OwnRow worst_of_autocall(Random& random) {
  const int quarters = random.whole(2, 6);
  const Smiling first = draw_smiling(random, quarters / 4.0);
  Smiling second = draw_smiling(random, first.expiry);
  second.surface.underlying.rate = first.surface.underlying.rate;
  const double correlation = random.uniform(-0.3, 0.85);
  const double barrier = random.uniform(60, 90);
  const int labels = random.chance() ? quarters + 1 : 1;
  const auto redeemed = [=](double worst) { return worst >= barrier ? 100 : worst; };
  const auto coupon = [=](double worst, double owed) { return worst >= barrier ? 2 * (1 + owed) : 0; };
  const auto owed_next = [=](double worst, double owed) {
    return worst >= barrier ? 0 : std::min(owed + 1, labels - 1.0);
  };
  fb::TwoAssetPathStructured note{
      first.expiry, {0, labels}, [=](double x, double y, double /*owed*/) { return redeemed(std::min(x, y)); }};
  std::vector<double> fixings;
  for (int k = 1; k <= quarters; ++k) {
    fixings.push_back(k / 4.0);
    note.events.push_back({k / 4.0, [=](double x, double y, double owed, const auto& held) {
                             const double worst = std::min(x, y);
                             return coupon(worst, owed) + (worst >= 100 ? 100 : held(x, y, owed_next(worst, owed)));
                           }});
  }
  std::vector<double> dates = first.dates();
  for (const double date : second.dates()) dates.push_back(date);
  simulation::Claim claim = simulation::claim_on(fixings, dates, [=](Point& point, std::size_t fixing) {
    const double worst = std::min(point.spots[0], point.spots[1]);
    const double paid = coupon(worst, std::exchange(point.memory, owed_next(worst, point.memory)));
    if (worst < 100 && fixing + 1 < fixings.size()) return paid;
    point.discount = 0;
    return paid + redeemed(worst);
  });
  claim.features = [](const Point& point, std::size_t /*date*/) {
    return simulation::Features{std::min(point.spots[0], point.spots[1]), std::abs(point.spots[0] - point.spots[1]),
                                point.memory};
  };
  simulation::Market market = first.market(claim.times);
  market.stocks.push_back(second.market(claim.times).stocks[0]);
  market.correlations = {correlation};
  const fb::Correlated model{std::array{first.surface, second.surface}, {correlation}};
  const auto price = [=](const fb::Tolerance& tolerance, bool /*with_greeks*/) {
    return fb::Greeks{fb::price(note, model, tolerance)};
  };
  return simulated_row(
      described({{"quarters", quarters}, {"correlation", correlation}, {"barrier", barrier}, {"labels", labels}}), 3e-2,
      price, claim, market);
}

/// Correlated solves in the spots, and Assets by a formula or on principal axes.
OwnRow rainbow_on_correlated(Random& random) {
  Row row = on_assets(random, 2);
  row.correlations[0] = std::clamp(row.correlations[0], -0.9, 0.9);
  if (random.chance(0.3)) row.exercise = "american";
  if (random.chance(0.3)) draw_exercise_times(random, row);
  const auto option = std::get<fb::AnyRainbow<2>>(contract_of(row));
  const auto stock = [&](const Asset& asset) { return fb::Equity{asset.spot, row.rate.at(0), asset.yield, asset.vol}; };
  const fb::Correlated model{std::array{stock(row.assets[0]), stock(row.assets[1])}, {row.correlations[0]}};
  row.tolerance = 1e-3;
  const fb::Answer other = priced({&row, 1}, {.threads = 1}).front();
  const auto price = [=](const fb::Tolerance& tolerance, bool /*with_greeks*/) {
    return fb::Greeks{fb::price(option, model, tolerance)};
  };
  return {book_line(row), 2e-2, {other.value, other.error}, price};
}

/// Feller's condition fails on most rows.
fb::StochasticLocalVol draw_leverage(Random& random, const Smiling& one) {
  const double variance = one.deviation * one.deviation / one.expiry;
  const double kappa = random.uniform(1, 4);
  const double feller = random.log_uniform(0.3, 2);
  const fb::Heston heston{.v0 = variance * random.uniform(0.7, 1.4),
                          .kappa = kappa,
                          .theta = variance,
                          .xi = std::sqrt(2 * kappa * variance / feller),
                          .rho = random.uniform(-0.8, 0)};
  return fb::calibrate_leverage(one.surface, heston, {.horizon = one.expiry});
}

OwnRow european_under_leverage(Random& random) {
  const Smiling one = draw_smiling(random, random.log_uniform(1.0 / 12, 2));
  const fb::StochasticLocalVol model = draw_leverage(random, one);
  const fb::Smile smile = fb::smile_at(one.surface, one.expiry);
  const double strike = smile.forward * std::exp(random.uniform(-1.5, 1.2) * one.deviation);
  const double most_vega = 0.4 * smile.forward * std::sqrt(one.expiry);
  return {described({{"strike", strike}, {"expiry", one.expiry}, {"xi", model.leverage.xi}}),
          1e-2 * one.deviation,
          {fb::european_value(smile, fb::Right::put, strike), most_vega * model.leverage.error},
          priced_under(fb::Option{fb::Put{strike}, fb::European{one.expiry}}, model)};
}

/// The surface has no dividends, so that the conditional volatility is a function of the spot over its forward.
OwnRow exotic_under_leverage(Random& random) {
  Smiling one = draw_smiling(random, random.log_uniform(0.2, 1.5));
  one.surface.underlying.dividends.clear();
  const fb::StochasticLocalVol model = draw_leverage(random, one);
  Row row{.payoff = call_or_put(random),
          .expiry = one.expiry,
          .rate = one.surface.underlying.rate(0),
          .yield = one.surface.underlying.yield(0)};
  if (random.chance())
    draw_path_payoff(random, row);
  else if (random.chance())
    row.exercise = "american";
  else
    (row.side() > 0 ? row.upper_barrier : row.lower_barrier) =
        100 * std::exp(row.side() * random.uniform(1, 2) * one.deviation);
  const simulation::Claim claim = simulation::claim_of(row, one.dates());
  const fb::Leverage& leverage = model.leverage;
  const auto conditional_vol = [&](double spot, double time) {
    const auto is_later = [=](const fb::VolSlice& slice) { return slice.until >= time; };
    const fb::VolSlice& slice =
        *std::find_if(leverage.conditional_vols.begin(), leverage.conditional_vols.end() - 1, is_later);
    return fb::local_vol({one.surface.underlying, {slice}}, spot, std::min(time, 0.999 * slice.until));
  };
  const simulation::Market market{
      .stocks = {one.stock(claim.times, conditional_vol)},
      .rate = row.rate,
      .variance = {{leverage.v0, leverage.kappa, leverage.theta, leverage.xi, leverage.rho}}};
  return simulated_row(book_line(row), 2e-2, priced_as_request(row, model), claim, market);
}

}  // namespace

std::vector<OwnFamily> families_of_smile_exotics() {
  return {{"Paths on a surface", judges::simulation(), 100, path_on_surface},
          {"Cliquets on a surface", judges::simulation(), 30, cliquet_on_surface},
          {"Running coupons on a surface", judges::simulation(), 50, accrual_on_surface},
          {"Worst-of autocalls on two surfaces", judges::simulation(), 30, worst_of_autocall},
          {"Rainbows on `Correlated`", {"`Assets`"}, 200, rainbow_on_correlated},
          {"Europeans under a leverage", {"Dupire's forward equation"}, 60, european_under_leverage},
          {"Exotics under a leverage", judges::simulation(), 30, exotic_under_leverage}};
}

}  // namespace audit
