// The audit's families for risk. A row's "price" is here one sensitivity, or the value under one scenario. Each is
// judged by prices that are found directly, to a far tighter tolerance.

#include <algorithm>
#include <cmath>
#include <freebound/risk.hpp>
#include <string>
#include <vector>

#include "own_equations.hpp"
#include "rough_surface.hpp"

namespace audit {
namespace {

/// Returns the slope of value(move) at 0, extrapolated from central differences over one step and two. If those differ
/// much, a move may have taken an exercise boundary past the spot, and shorter steps are tried.
template <class Value>
Reference slope_of(const Value& value, double step) {
  const auto difference = [&](double by) { return 1 / (2 * by) * (value(by) + -1 * value(-by)); };
  for (int tries = 3;; step /= 5) {
    const Reference fine = difference(step);
    const double change = fine.value - difference(2 * step).value;
    if (std::abs(change) <= 3e-4 * std::abs(fine.value) + 3 * fine.error || --tries == 0)
      return {fine.value + change / 3, fine.error + std::abs(change) / 3};
  }
}

fb::Equity draw_stock(Random& random, double expiry) {
  const fb::BlackScholes flat = draw_market(random, expiry);
  const auto curve = [&](double level, double spread) {
    std::vector<fb::Curve::Step> steps;
    for (int k = 1, count = random.whole(1, 5); k <= count; ++k)
      steps.push_back({1.2 * expiry * (k - random.uniform(0, 0.8)) / count, level + random.uniform(-spread, spread)});
    return fb::Curve(steps);
  };
  fb::Equity stock{flat.spot, curve(flat.rate + 0.02, 0.005), curve(flat.yield / 3, 0.005),
                   curve(flat.vol, flat.vol / 5)};
  if (random.chance(0.4)) stock.yield = 0;
  for (int count = random.whole(0, 4); count > 0; --count) {
    const double size = random.log_uniform(0.2, 3);
    const bool is_cash = random.chance(0.8);
    stock.dividends.push_back({expiry * random.uniform(0.02, 1.05), is_cash ? size : 0, is_cash ? 0 : size / 100});
  }
  return stock;
}

fb::AnyOption draw_option(Random& random, double expiry) {
  const fb::AnyPayoff payoff = vanilla(random.chance(0.4));
  if (random.chance()) return {payoff, fb::American{expiry}};
  return {payoff, random.chance() ? fb::AnyExercise(fb::European{expiry})
                                  : fb::Bermudan{expiry, {0.3 * expiry, 0.77 * expiry}}};
}

/// Calls use(contract, its name) for an option, a barrier or an autocall on a spot, with this deviation over its life.
template <class Use>
OwnRow with_any_contract(Random& random, double spot, double expiry, double deviation, const Use& use) {
  const fb::AnyOption option = draw_option(random, expiry);
  const std::string name = described(
      {{"expiry", expiry}, {"style", static_cast<int>(option.exercise.style)}, {"pays_at_0", option.payoff(0)}});
  if (random.chance(0.35)) return use(option, name);
  const double distance = std::exp(random.uniform(0.3, 1.5) * deviation);
  if (random.chance(0.65)) {
    fb::BarrierTerms terms{.knock = random.chance(0.3) ? fb::Knock::in : fb::Knock::out,
                           .rebate = random.one_of({0.0, 0.0, 2.0})};
    const bool is_below = random.chance();
    (is_below ? terms.lower : terms.upper) = is_below ? spot / distance : spot * distance;
    terms.fixings = random.one_of({0, 0, 0, 5});
    return use(fb::Barrier{option, terms}, name + described({{"barrier", is_below ? *terms.lower : *terms.upper},
                                                             {"in", terms.knock == fb::Knock::in},
                                                             {"fixings", terms.fixings}}));
  }
  fb::Structured note{.expiry = expiry,
                      .payoff = [=](double x) { return x >= spot / distance ? 100 : 100 * x / spot; }};
  const double trigger = spot * std::exp(random.uniform(-0.2, 0.5) * deviation);
  for (int k = 1; k <= 3; ++k)
    note.events.push_back({expiry * k / 3, [=](double x, const fb::Continuation& held) {
                             return x >= trigger ? 100.0 + 2 * k : held(x);
                           }});
  return use(note, described({{"autocall", expiry}, {"trigger", trigger}}));
}

/// Judges the sensitivity to one of the model's numbers, drawn at random. It must be within 0.3%, plus the price's
/// tolerance over a usual move.
template <class Contract, class Model, class Method = fb::Auto>
OwnRow one_sensitivity(Random& random, const Contract& contract, Model model, const std::string& name, double tolerance,
                       double tight, const Method& method = {}) {
  namespace detail = fb::detail;
  auto numbers = detail::numbers_of(fields_of(detail::Checked{}, model));
  numbers.erase_if(
      [](const detail::ModelNumber& one) { return one.name == "spot" || (one.is_dividend() && one.value == 0); });
  const detail::ModelNumber number =
      numbers[static_cast<std::size_t>(random.whole(0, static_cast<int>(numbers.size()) - 1))];
  const auto value = [&](double by) {
    Model moved = model;
    detail::shift_number(fields_of(detail::Checked{}, moved), number, by);
    return as_priced(contract, moved, tight);
  };
  const bool is_rate = number.name == "rate" || number.name == "yield" || number.value == 0;
  const Reference slope =
      slope_of(value, is_rate ? 1e-3 : std::abs(number.value) * (number.is_dividend() ? 0.1 : 0.01));
  const auto found = [=](const fb::Tolerance& limits, bool /*with_greeks*/) {
    const fb::Sensitivity one =
        fb::risk(contract, model, method, fb::Tolerance{tolerance, limits.max_work}).to(number.name, number.index);
    return fb::Greeks{{one.value, one.error}};
  };
  const double usual_move = number.is_dividend() ? (number.name == "dividend" ? 1 : 0.01) : 0.1;
  return {.description = name + described({{number.name, number.value}, {"index", static_cast<double>(number.index)}}),
          .tolerance = 3e-3 * std::abs(slope.value) + tolerance / usual_move,
          .reference = slope,
          .price = found,
          .is_tolerance_fixed = true};
}

OwnRow by_the_integral_equation(Random& random) {
  const double expiry = random.log_uniform(0.02, 3);
  const fb::AnyOption option = draw_option(random, expiry);
  const fb::Equity stock = draw_stock(random, expiry);
  return one_sensitivity(random, option, stock, described({{"expiry", expiry}, {"spot", stock.spot}}), 1e-4, 1e-7);
}

OwnRow on_the_line(Random& random) {
  const double expiry = random.log_uniform(0.1, 2);
  const fb::Equity stock = draw_stock(random, expiry);
  return with_any_contract(
      random, stock.spot, expiry, stock.vol(0) * std::sqrt(expiry), [&](const auto& contract, const std::string& name) {
        if (random.chance(0.7))
          return one_sensitivity(random, contract, stock, name + "equity ", 1e-3, 1e-5, fb::Grid<>{});
        if (random.chance())
          return one_sensitivity(random, contract, fb::Escrowed{stock}, name + "escrowed ", 1e-3, 1e-5);
        fb::VolSurface surface = draw_surface(random);
        surface.underlying.spot = stock.spot;
        return one_sensitivity(random, contract, surface, name + "surface ", 3e-3, 1e-4);
      });
}

/// A European has a formula under these models, which owes nothing to the grid.
OwnRow on_the_plane(Random& random) {
  const double expiry = random.log_uniform(0.1, 2);
  const fb::AnyOption option{vanilla(random.chance()), fb::European{expiry}};
  const fb::BlackScholes flat = draw_market(random, expiry, 0.4);
  const fb::Heston heston{flat.spot,
                          flat.rate,
                          flat.yield,
                          flat.vol * flat.vol,
                          random.uniform(1, 3),
                          flat.vol * flat.vol * random.uniform(0.7, 1.5),
                          flat.vol * random.uniform(1, 3),
                          random.uniform(-0.8, 0.2)};
  const std::string name = described({{"expiry", expiry}, {"spot", flat.spot}, {"vol", flat.vol}});
  if (random.chance(0.6)) return one_sensitivity(random, option, heston, name + "heston ", 2e-3, 1e-7, fb::GridNd<>{});
  if (random.chance())
    return one_sensitivity(random, option, fb::Bates{heston, 0.4, -0.1, 0.15}, name + "bates ", 5e-3, 1e-7,
                           fb::GridNd<>{});
  fb::Equity stock = draw_stock(random, expiry);
  stock.dividends.clear();
  return one_sensitivity(random, option, fb::HullWhite{stock, 0.1, 0.01, 0.3}, name + "hull_white ", 2e-3, 1e-7,
                         fb::GridNd<>{});
}

/// The buckets' sum is judged by refitting the surface under a parallel shift. The refit meets the shift only at the
/// ends of its slices, so the contract's own dates are made such ends.
OwnRow sum_of_buckets(Random& random) {
  const double expiry = random.log_uniform(0.2, 2);
  const double level = random.log_uniform(0.12, 0.5);
  fb::VolSurface surface{{100 * std::exp(random.uniform(-0.5, 0.5) * level * std::sqrt(expiry)),
                          random.uniform(0, 0.06), random.uniform(0, 0.03)}};
  const double skew = random.uniform(-0.25, 0.05);
  for (int k = 1; k <= 15; ++k) {
    const double width = level * std::sqrt(expiry * k / 15);
    surface.slices.push_back({expiry * k / 15, width, -4 * width, 3 * width});
    for (int knot = -5; knot <= 4; ++knot)
      surface.slices.back().vols.push_back(level * std::exp(skew * knot / 2 + 0.01 * knot * knot));
  }
  if (random.chance()) surface.underlying.dividends = {{.time = expiry * 0.4, .cash = random.uniform(0.2, 1)}};
  return with_any_contract(
      random, surface.underlying.spot, expiry, level * std::sqrt(expiry),
      [&](const auto& contract, const std::string& name) {
        Reference slope = slope_of(
            [&](double by) { return as_priced(contract, fb::shocked(surface, {.vol_shift = by}), 2e-5); }, level / 50);
        const double at_the_money = 40 * std::sqrt(expiry);  // an option's vega
        slope.error += 1e-3 * at_the_money;
        const auto found = [=](const fb::Tolerance& limits, bool /*with_greeks*/) {
          const fb::VegaBuckets vega = fb::vega_buckets(
              contract, surface, {{expiry / 2, expiry}, {80, 90, 100, 110, 120}}, fb::Tolerance{1e-3, limits.max_work});
          return fb::Greeks{{vega.total, vega.total_error}};
        };
        return OwnRow{
            .description = name + described({{"level", level}, {"skew", skew}, {"spot", surface.underlying.spot}}),
            .tolerance = 3e-3 * std::max(std::abs(slope.value), at_the_money),
            .reference = slope,
            .price = found,
            .is_tolerance_fixed = true};
      });
}

/// Of two hundred scenarios, the one that is judged is that whose interpolation is worst.
OwnRow worst_scenario(Random& random) {
  const double expiry = random.log_uniform(0.01, 2);
  const fb::Equity stock = draw_stock(random, expiry);
  const double reach = random.log_uniform(0.02, 0.3);
  const double vol_reach = random.uniform(0, 0.5) * stock.vol(0);
  const double elapsed = random.chance() ? 0 : random.uniform(0, 0.2) * expiry;
  const double tolerance = random.log_uniform(1e-4, 1e-2);
  std::vector<fb::Shock> shocks(200);
  for (fb::Shock& shock : shocks)
    shock = {std::exp(random.uniform(-reach, reach)), random.uniform(-vol_reach, vol_reach), 0, elapsed};
  const auto row = [&](const auto& contract, const std::string& name, std::size_t stride) {
    std::vector<fb::Price> prices(shocks.size());
    fb::price_scenarios(std::array{contract}, stock, shocks, prices, {.tolerance = tolerance, .threads = 1});
    OwnRow worst{.description = name + described({{"spot", stock.spot}, {"reach", reach}}),
                 .tolerance = tolerance,
                 .reference = {},
                 .price = {},
                 .is_tolerance_fixed = true};
    double most = -HUGE_VAL;
    for (std::size_t k = 0; k < shocks.size(); k += stride) {
      const Reference direct = as_priced(fb::aged(contract, elapsed), fb::shocked(stock, shocks[k]), tolerance / 20);
      if (const double miss = std::abs(prices[k].value - direct.value) - direct.error; !(miss <= most)) {
        most = miss;
        worst.reference = direct;
        worst.price = [price = prices[k]](const fb::Tolerance& /*limits*/, bool /*with_greeks*/) {
          return fb::Greeks{price};
        };
      }
    }
    return worst;
  };
  if (random.chance(0.9)) return row(draw_option(random, expiry), described({{"expiry", expiry}}), 1);
  return with_any_contract(random, stock.spot, expiry, stock.vol(0) * std::sqrt(expiry),
                           [&](const auto& contract, const std::string& name) { return row(contract, name, 20); });
}

}  // namespace

std::vector<OwnFamily> families_of_risk() {
  const Judge differences{"central differences of tight prices"};
  return {{"Sensitivities by the integral equation", differences, 3000, by_the_integral_equation},
          {"Sensitivities on the grid", differences, 200, on_the_line},
          {"Sensitivities in two dimensions", {"central differences of formulas"}, 60, on_the_plane},
          {"Sums of vega buckets", {"a parallel shock, by refitting"}, 60, sum_of_buckets},
          {"The worst of a trade's scenarios", {"each priced directly, 20 times tighter"}, 600, worst_scenario}};
}

}  // namespace audit
