// The audit's families of random test cases for user-defined contracts, which are written as a Structured.

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "own_equations.hpp"
#include "short_rates.hpp"
#include "simulation/simulation.hpp"

namespace audit {
namespace {

constexpr double none = std::numeric_limits<double>::infinity();

std::string parameters_of(const fb::BlackScholes& m, double expiry) {
  return described({{"spot", m.spot}, {"rate", m.rate}, {"yield", m.yield}, {"vol", m.vol}, {"expiry", expiry}});
}

/// Draws an autocall whose trigger may step down, with a coupon barrier just below the trigger or far below it. The
/// reference steps the distribution of the surviving paths forward from date to date.
OwnRow autocall(Random& random) {
  const double expiry = random.log_uniform(0.5, 6);
  const fb::BlackScholes m = draw_market(random, expiry);
  const int dates = random.chance(0.1) ? 36 : random.whole(2, 12);
  const double first_trigger = random.uniform(95, 115);
  const double step_down = random.chance() ? 0 : random.uniform(0, 20.0 / dates);
  const double coupon_barrier = (first_trigger - dates * step_down) * (1 - random.log_uniform(0.002, 0.3));
  const double coupon = random.uniform(0, 12) * expiry / dates;
  const double protection = random.uniform(50, 90);
  fb::Structured note{expiry, [=](double s) { return s >= protection ? 100 : s; }};
  const double period = expiry / dates;
  const double width = m.vol * std::sqrt(period);
  const double drift = (m.rate - m.yield - m.vol * m.vol / 2) * period;
  std::vector<std::pair<double, double>> alive{{std::log(m.spot), 1.0}};  // ln S, and its discounted probability
  double value = 0;
  for (int k = 1; k <= dates; ++k) {
    const double trigger = first_trigger - k * step_down;
    const auto above = [&](double level, double shift = 0) {
      double sum = 0;
      for (const auto& [x, mass] : alive)
        sum += mass * std::exp(shift * (x + drift + width * width / 2)) *
               below((x + drift - std::log(level)) / width + shift * width);
      return std::exp(-m.rate * period) * sum;
    };
    note.events.push_back({k * period, [=](double s, const fb::Continuation& held) {
                             return (s >= coupon_barrier ? coupon : 0) + (s >= trigger && k < dates ? 100 : held(s));
                           }});
    value += coupon * above(coupon_barrier) + 100 * above(k < dates ? trigger : protection);
    if (k == dates) value += above(1e-100, 1) - above(protection, 1);
    std::vector<std::pair<double, double>> next;
    const double lowest = std::min(std::log(m.spot) + k * drift, std::log(trigger)) - 9 * width * std::sqrt(k);
    for_each_gauss_point(lowest, std::log(trigger), 2 * width, [&](double y, double weight) {
      double density = 0;
      for (const auto& [x, mass] : alive) density += mass * bell((y - x - drift) / width) / width;
      next.emplace_back(y, std::exp(-m.rate * period) * weight * density);
    });
    alive = next;
  }
  return {parameters_of(m, expiry) + described({{"dates", dates},
                                                {"trigger", first_trigger},
                                                {"step", step_down},
                                                {"barrier", coupon_barrier},
                                                {"coupon", coupon},
                                                {"protection", protection}}),
          1e-3,
          {value, 1e-7},
          priced_under(note, m)};
}

/// Draws a call or put whose Bermudan exercise, dividends or discrete barrier are all written as events.
OwnRow built_in_by_events(Random& random) {
  Row row{.payoff = random.chance() ? "call" : "put", .expiry = random.log_uniform(0.1, 4)};
  const fb::BlackScholes m = draw_market(random, row.expiry);
  row.spot = m.spot;
  row.rate = m.rate;
  row.yield = m.yield;
  row.vol = m.vol;
  const auto payoff = [side = row.side()](double s) { return std::max(side * (s - 100), 0.0); };
  fb::Structured option{row.expiry, payoff};
  for (int k = random.whole(0, 3); k > 0; --k) {
    const Dividend dividend =
        row.dividends.emplace_back(Dividend{random.uniform(0, row.expiry), random.log_uniform(0.2, 15)});
    option.events.push_back(
        {dividend.time, [=](double s, const fb::Continuation& held) { return held(s - dividend.cash); }});
  }
  if (random.chance()) {
    row.exercise = "bermudan";
    for (int k = random.whole(1, 12); k > 0; --k) {
      option.events.push_back({row.exercise_times.emplace_back(random.uniform(0, row.expiry)),
                               [=](double s, const fb::Continuation& held) { return std::max(held(s), payoff(s)); }});
    }
  } else {
    const double level = m.spot * std::exp(random.uniform(-1.5, 1.5) * m.vol * std::sqrt(row.expiry));
    const double side = level < m.spot ? -1 : 1;
    (side < 0 ? row.lower_barrier : row.upper_barrier) = level;
    row.fixings = random.one_of({1, 4, 12, 50});
    for (int k = 1; k <= row.fixings; ++k) {
      option.events.push_back({row.expiry * k / row.fixings, [=](double s, const fb::Continuation& held) {
                                 return side * (s - level) >= 0 ? 0 : held(s);
                               }});
    }
  }
  return {book_line(row), 1e-3, by_quadrature(row), priced_under(option, m),
          [row] { return by_differences(row, by_quadrature); }};
}

/// Draws a contract whose event reads the continuation value far from the spot: a forward start, or a jump by a known
/// factor.
OwnRow far_read(Random& random) {
  const double expiry = random.log_uniform(0.05, 4);
  fb::BlackScholes m = draw_market(random, expiry);
  const double time = random.uniform(0.05, 0.95) * expiry;
  const double factor = random.log_uniform(0.05, 20);
  const fb::Call call{100 * factor};
  const bool resets = random.chance();
  const auto event = [=](double s, const fb::Continuation& held) {
    return resets ? s / 100 * held(call.strike) : held(factor * s);
  };
  const fb::Structured option{expiry, [=](double s) { return call(s) / factor; }, {{time, event}}};
  fb::BlackScholes moved = m;
  if (resets) moved.spot = 100;
  const Reference plain =
      as_priced(fb::Option{fb::Call{100}, fb::European{resets ? expiry - time : expiry}}, moved, 1e-9);
  return {parameters_of(m, expiry) + described({{"time", time}, {"factor", factor}, {"resets", resets}}), 1e-3,
          (resets ? m.spot / 100 * std::exp(-m.yield * time) : 1) * plain, priced_under(option, m)};
}

/// Draws an American written with its payoff as a floor, or with the negated payoff as a cap. On some rows the right to
/// exercise starts later, and the reference is the discounted expectation of an American's value at that time.
OwnRow american_by_obstacle(Random& random) {
  const double expiry = random.log_uniform(0.05, 4);
  fb::BlackScholes m = draw_market(random, expiry);
  m.rate = std::abs(m.rate);
  const fb::AnyPayoff payoff = vanilla(random.chance());
  const double from = random.chance() ? 0 : random.uniform(0.1, 0.9) * expiry;
  const double sign = random.chance() ? 1 : -1;
  fb::Structured option{expiry, [=](double s) { return sign * payoff(s); }};
  (sign > 0 ? option.floor : option.cap) = [=](double s, double t) { return sign * (t >= from ? payoff(s) : -none); };
  const fb::Solution later =
      fb::solve(fb::AnyOption{payoff, fb::American{expiry - from}}, m, fb::Integral{}, fb::Tolerance{1e-7});
  const double drift = (m.rate - m.yield - m.vol * m.vol / 2) * from;
  const double value =
      normal_mean([&](double z) { return later.value(m.spot * std::exp(drift + m.vol * std::sqrt(from) * z)); }, 1e-7);
  return {parameters_of(m, expiry) + described({{"call", payoff(200) > 0}, {"from", from}, {"sign", sign}}),
          1e-3,
          {sign * std::exp(-m.rate * from) * value, 5e-6},
          priced_under(option, m)};
}

/// Returns the reference price of a callable convertible without coupons or dividends. The issuer calls as soon as
/// conversion is worth the call price, so the bond is a knock-out.
template <class Model>
Reference called_at(double call_price, double face, const Model& model, double expiry, double tolerance) {
  const auto knock_out = [&](const fb::AnyPayoff& payoff, double rebate) {
    return as_priced(fb::Barrier{fb::AnyOption{payoff, fb::European{expiry}}, {.upper = call_price, .rebate = rebate}},
                     model, tolerance);
  };
  return knock_out(fb::Call{face}, call_price) + knock_out(fb::DigitalCall{0, face}, 0);
}

fb::Structured convertible(double call_price, double face, double expiry, double growth = 0) {
  return {expiry,
          [=](double s) { return std::max(s, face); },
          {},
          [](double s, double) { return s; },
          [=](double, double t) { return call_price * std::exp(growth * (t - expiry)); }};
}

/// Draws a callable convertible. On half the rows the call price grows with time, so that the kink where it meets the
/// conversion value moves through the mesh.
OwnRow callable_convertible(Random& random) {
  const double expiry = random.log_uniform(0.3, 8);
  fb::BlackScholes m = draw_market(random, expiry);
  m.rate = random.uniform(0.01, 0.08);
  m.yield = 0;
  const double call_price = random.uniform(102, 150);
  const double growth = random.chance() ? 0 : random.uniform(0, m.rate);
  const double factor = std::exp(growth * expiry);
  m.spot = call_price / factor * random.uniform(0.5, 0.99);
  const auto value = [=](const Nudge& by) {
    const double shrink = std::exp(-growth * (expiry - by.time));
    const fb::BlackScholes in_growing_units{(m.spot + by.state) / shrink, m.rate + by.rate - growth, 0, m.vol + by.vol};
    return shrink * called_at(call_price, 100, in_growing_units, expiry - by.time, 1e-8);
  };
  return {parameters_of(m, expiry) + described({{"call", call_price}, {"growth", growth}}), 1e-3, value({}),
          priced_under(convertible(call_price, 100, expiry, growth), m),
          [=] { return by_differences(value, {.state = 0.1, .time = 1e-3, .vol = 1e-3, .rate = 1e-4}); }};
}

/// Simulates a convertible whose events each pay a coupon. Either side may act just before one is paid.
Reference simulated_convertible(const fb::Structured& bond, const Row& market, double coupon, double first_call) {
  constexpr int steps = 400;
  constexpr double instant = 1e-7;
  std::vector<double> coupon_times;
  std::vector<double> dates{first_call + instant, bond.expiry};
  for (const fb::Event& event : bond.events) {
    coupon_times.push_back(event.time);
    dates.push_back(event.time - instant);
  }
  simulation::Claim claim = simulation::claim_on(
      coupon_times, dates, [=](simulation::Point& /*point*/, std::size_t /*k*/) { return coupon; }, steps);
  claim.arrive = [&, pay = claim.arrive](simulation::Point& point, std::size_t date) {
    return date + 1 < claim.times.size() ? pay(point, date) : bond.payoff(point.spots[0]);
  };
  claim.rights = [&](const simulation::Point& point, std::size_t date) {
    if (date + 1 == claim.times.size()) return simulation::Rights{};
    return simulation::Rights{point.spots[0], bond.cap(point.spots[0], claim.times[date] + instant / 2)};
  };
  // The holder loses half a step's dividends. The issuer calls after the spot has overshot the call price, by about 0.6
  // of a step's deviation, and the value's slope changes there by up to about a half.
  const double step = bond.expiry / steps;
  claim.holder_allowance = market.yield.at(0) * market.spot * step / 2;
  claim.issuer_allowance = 0.3 * 100 * market.vol.at(0) * std::sqrt(step);
  return simulation::bounds_of(claim, simulation::market_of(market));
}

/// Draws a convertible with coupons, a period of call protection, and a call price that includes the accrued coupon.
OwnRow accruing_convertible(Random& random) {
  const int years = random.whole(2, 7);
  const fb::BlackScholes m = draw_market(random, 1);
  const double period = random.one_of({0.5, 1.0});
  const double coupon = random.uniform(0.5, 6);
  const double call_price = random.uniform(100, 130);
  const double protection = random.uniform(0, years - 1);
  fb::Structured bond = convertible(call_price, 100, years);
  bond.cap = [=](double, double t) { return t < protection ? HUGE_VAL : call_price + coupon * std::fmod(t, period); };
  for (int k = 1; k * period < years; ++k)
    bond.events.push_back(
        {k * period, [=](double s, const fb::Continuation& held) { return coupon * period + held(s); }});
  const Row row{.spot = m.spot, .rate = m.rate, .yield = m.yield, .vol = m.vol};
  return {parameters_of(m, years) +
              described({{"period", period}, {"coupon", coupon}, {"call", call_price}, {"from", protection}}),
          3e-3,
          simulation::vouched(as_priced(bond, m, 1e-5), simulated_convertible(bond, row, coupon * period, protection)),
          priced_under(bond, m)};
}

/// Draws a note whose coupons are digitals and calls. Each coupon is a European, so Fourier integrals give the
/// reference.
template <class Model>
OwnRow coupons_under(Random& random, const Model& model, const std::string& text, double tolerance) {
  const double expiry = random.log_uniform(0.5, 3);
  const int dates = random.whole(1, 4);
  const double level = random.uniform(80, 115);
  fb::Structured note{expiry, fb::Put{100}};
  Reference value = as_priced(fb::Option{fb::Put{100}, fb::European{expiry}}, model, 1e-8);
  for (int k = 1; k <= dates; ++k) {
    const double time = expiry * k / dates;
    const fb::AnyPayoff coupon = k % 2 == 1 ? fb::AnyPayoff(fb::DigitalCall{level, 5}) : fb::Call{level};
    note.events.push_back({time, [=](double s, const fb::Continuation& held) { return coupon(s) + held(s); }});
    value = value + as_priced(fb::AnyOption{coupon, fb::European{time}}, model, 1e-8);
  }
  return {text + described({{"expiry", expiry}, {"dates", dates}, {"level", level}}), tolerance, value,
          priced_under(note, model)};
}

OwnRow coupons_under_jumps(Random& random) {
  const fb::BlackScholes m = draw_market(random, 0.2, 0.4);
  const double intensity = random.log_uniform(0.1, 3);
  const double size = random.uniform(0.03, 0.2);
  const std::string text = parameters_of(m, absent) + described({{"intensity", intensity}, {"size", size}});
  if (random.chance())
    return coupons_under(random, fb::Merton{m.spot, m.rate, m.yield, m.vol, intensity, -size, size}, "merton " + text,
                         1e-3);
  if (random.chance(0.7))
    return coupons_under(random, fb::Kou{m.spot, m.rate, m.yield, m.vol, intensity, 0.3, 2 / size, 1 / size},
                         "kou " + text, 1e-3);
  return coupons_under(random, fb::VarianceGamma{m.spot, m.rate, m.yield, m.vol, -size, size}, "variance_gamma " + text,
                       1e-2);
}

OwnRow under_heston(Random& random) {
  const auto [m, text] = draw_heston(random);
  if (random.chance(0.6)) return coupons_under(random, m, text, 3e-3);
  fb::Heston model = m;
  model.yield = 0;
  const double expiry = random.log_uniform(0.5, 3);
  const double call_price = random.uniform(118, 150);
  return {text + described({{"expiry", expiry}, {"call", call_price}}), 1e-2,
          called_at(call_price, 100, model, expiry, 2e-3), priced_under(convertible(call_price, 100, expiry), model)};
}

}  // namespace

std::vector<OwnFamily> families_of_own_contracts() {
  return {
      {"Structured: autocalls", {"quadrature"}, 300, autocall},
      {"Structured: Bermudans, dividends and barriers as events", {"quadrature"}, 300, built_in_by_events},
      {"Structured: events that read far off", {"`Formula`"}, 150, far_read},
      {"Structured: Americans as a floor or a cap", {"`Integral`"}, 200, american_by_obstacle},
      {"Structured: callable convertibles", {"`Formula`"}, 150, callable_convertible},
      {"Structured: convertibles with accrued coupons", judges::simulation(), 60, accruing_convertible},
      {"Structured: coupons under jumps", {"`Formula`"}, 100, coupons_under_jumps},
      {"Structured: coupons and convertibles under Heston", {"`Formula`; a barrier on the grid"}, 50, under_heston}};
}

}  // namespace audit
