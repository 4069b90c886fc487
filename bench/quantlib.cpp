// The peer. It has several ways for each task, named TASK/quantlib/WAY, and peer_ways.py picks the one that counts.
// Each time includes setting up the option, as ours does.

#include <ql/math/optimization/levenbergmarquardt.hpp>
#include <ql/models/equity/hestonmodelhelper.hpp>
#include <ql/pricingengines/blackformula.hpp>
#include <ql/pricingengines/vanilla/analytichestonengine.hpp>
#include <ql/pricingengines/vanilla/binomialengine.hpp>
#include <ql/pricingengines/vanilla/qdfpamericanengine.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>

#include "quantlib_grids.hpp"

#if QUANTLIB_IS_RECENT
#include <ql/pricingengines/asian/choiasianengine.hpp>
#endif

namespace bench::peer {
namespace {

/// One step of Richardson's extrapolation: a second solve is finer by these factors, and its error smaller by `ratio`.
struct Richardson {
  std::string_view name;
  unsigned steps, nodes;
  double ratio;
};

/// QuantLib imposes exercise after each step, so its Americans are first order in time.
constexpr Richardson none{"", 1, 1, 0}, in_time{", extrapolated in time", 2, 1, 2},
    of_american{", extrapolated", 4, 2, 4}, of_european{", extrapolated", 2, 2, 4};

struct Way {
  Grid size;
  Richardson step;
};

/// Times each way of a task. `solve` takes a grid, and either one row or all of them.
template <class Rows, class Solve>
void measure_grid(const std::string& task, const Rows& rows, const Solve& solve, const std::vector<Way>& ways,
                  const std::string& engine = "") {
  const auto solve_all = [=](const Grid& grid) {
    if constexpr (std::invocable<Solve, Rows, Grid>) {
      return solve(rows, grid);
    } else {
      std::vector<double> values;
      for (const auto& row : rows.rows) values.push_back(solve(row, grid));
      return values;
    }
  };
  for (const Way& way : ways) {
    std::string name = task;
    name.append("/quantlib/").append(engine);
    Grid finer;
    for (const unsigned count : way.size) {
      name += (finer.empty() ? "" : " by ") + std::to_string(count);
      finer.push_back(count * (finer.empty() ? way.step.steps : way.step.nodes));
    }
    name.append(way.step.name);
    measure(name, rows.references(), [=, ratio = way.step.ratio](std::span<double> answers) {
      std::ranges::copy(solve_all(way.size), answers.begin());
      if (ratio == 0) return;
      std::ranges::transform(answers, solve_all(finer), answers.begin(),
                             [=](double coarse, double fine) { return (ratio * fine - coarse) / (ratio - 1); });
    });
  }
}

using FixedPoint = shared_ptr<ql::QdFpIterationScheme>;

double by_fixed_point(const fb::AnyOption& option, const fb::Equity& model, const FixedPoint& scheme) {
  return vanilla_value(option, model,
                       [&](const auto& process) { return make_shared<ql::QdFpAmericanEngine>(process, scheme); });
}

/// QdFp's default scheme, its fast one, and Gauss-Legendre ones that a search found to be quickest for their errors.
std::vector<std::pair<std::string, FixedPoint>> fixed_point_schemes() {
  std::vector<std::pair<std::string, FixedPoint>> schemes{{"QdFp, default", ql::QdFpAmericanEngine::accurateScheme()}};
  for (const auto& [l, m, n, p] : std::vector<std::array<unsigned, 4>>{{7, 2, 7, 27},
                                                                       {15, 6, 7, 41},
                                                                       {19, 6, 7, 41},
                                                                       {25, 6, 9, 41},
                                                                       {35, 8, 9, 61},
                                                                       {49, 8, 11, 61},
                                                                       {81, 10, 13, 61}}) {
    const std::string name = "QdFp (" + std::to_string(l) + ", " + std::to_string(m) + ", " + std::to_string(n) + ")-";
    schemes.emplace_back(name + std::to_string(p), make_shared<ql::QdFpLegendreScheme>(l, m, n, p));
  }
  return schemes;
}

void measure_fixed_point(const std::string& prefix, const Options& options) {
  for (const auto& [name, scheme] : fixed_point_schemes()) {
    measure_each(prefix + name, options, [scheme = scheme](const Options::Row& row) {
      return by_fixed_point(row.contract, row.model, scheme);
    });
  }
}

/// Secant steps from the volatility at which a European is worth the quote. All but the last use the fast scheme.
double inverted(const Options::Row& row, const FixedPoint& scheme) {
  fb::Equity model = row.model;
  const auto excess = [&](double vol, const FixedPoint& by) {
    model.vol = vol;
    return by_fixed_point(row.contract, model, by) - row.quote;
  };
  const double expiry = row.contract.exercise.expiry;
  const double discount = std::exp(-model.rate(0) * expiry);
  const double forward = model.spot * std::exp(-model.yield(0) * expiry) / discount;
  const auto payoff = payoff_of(row.contract);
  double vol = ql::blackFormulaImpliedStdDev(payoff, forward, row.quote, discount) / std::sqrt(expiry);
  double slope = ql::blackFormulaVolDerivative(payoff->strike(), forward, vol * std::sqrt(expiry), expiry, discount);
  const FixedPoint fast = ql::QdFpAmericanEngine::fastScheme();
  constexpr double close = 1e-5;
  constexpr int most_steps = 30;
  double miss = excess(vol, fast);
  for (int count = 0; count < most_steps; ++count) {
    const double step = std::clamp(miss / slope, -vol / 4, vol / 4);
    vol -= step;
    if (std::abs(step) < close) break;
    const double before = std::exchange(miss, excess(vol, fast));
    slope = (before - miss) / step;
  }
  return vol - excess(vol, scheme) / slope;
}

/// Misses are measured in price, which spares it an inversion for each quote. This rule was quicker than its cosine
/// series, its exponential fitting and its default.
fb::Heston calibrated(const MadeUpSmiles& smiles, unsigned nodes) {
  using Engine = ql::AnalyticHestonEngine;
  const fb::Heston& m = smiles.start;
  const auto flat = [](double rate) {
    return ql::Handle<ql::YieldTermStructure>(make_shared<ql::FlatForward>(today, rate, ql::Actual365Fixed()));
  };
  const auto process = make_shared<ql::HestonProcess>(flat(m.rate), flat(m.yield), Setting::quote(m.spot), m.v0,
                                                      m.kappa, m.theta, m.xi, m.rho);
  const auto model = make_shared<ql::HestonModel>(process);
  const auto engine = make_shared<Engine>(model, Engine::OptimalCV, Engine::Integration::gaussLaguerre(nodes));
  std::vector<shared_ptr<ql::CalibrationHelper>> helpers;
  for (const fb::VolQuote& quote : smiles.quotes) {
    const auto helper = make_shared<ql::HestonModelHelper>(
        ql::Period(static_cast<int>(std::lround(365 * quote.expiry)), ql::Days), ql::NullCalendar(), m.spot,
        quote.strike, Setting::quote(quote.vol), process->riskFreeRate(), process->dividendYield(),
        ql::BlackCalibrationHelper::PriceError);
    helper->setPricingEngine(engine);
    helpers.push_back(helper);
  }
  constexpr double enough = 1e-4;  // the last step squares it
  ql::LevenbergMarquardt method(1e-8, enough, enough);
  model->calibrate(helpers, method, ql::EndCriteria(400, 40, enough, enough, enough));
  return fb::Heston{m.spot, m.rate, m.yield, model->v0(), model->kappa(), model->theta(), model->sigma(), model->rho()};
}

void register_americans(const Workloads& workloads) {
  const Options few = workloads.american.first(100);
  measure_fixed_point("auto/quantlib/", workloads.american);
  measure_fixed_point("curve/quantlib_qdfp/", few);
  measure_grid("grid", few, equity_on_grid,
               {{{70, 100}, of_american},
                {{85, 100}, of_american},
                {{100, 100}, of_american},
                {{140, 140}, of_american},
                {{200, 200}, of_american}});
  for (const unsigned size : {25U, 50U, 100U, 200U})
    measure_grid("curve/quantlib_grid", few, equity_on_grid, {{{size, size}, of_american}});
  measure_each("leisen_reimer/quantlib/2001 steps", few.first(20), [](const Options::Row& row) {
    return vanilla_value(row.contract, row.model, [](const auto& process) {
      return make_shared<ql::BinomialVanillaEngine<ql::LeisenReimer>>(process, 2001);
    });
  });
  for (const auto& [name, scheme] : fixed_point_schemes()) {
    measure_each("implied/quantlib/secant on " + name, workloads.implied,
                 [scheme = scheme](const Options::Row& row) { return inverted(row, scheme); });
  }
}

void register_dividends(const Workloads& workloads) {
  measure_fixed_point("listed/flat/quantlib/", workloads.listed.flat);
  constexpr int rows_apart = 7;  // odd, so that calls and puts take turns
  const Options some = workloads.listed.with_borrow.where(
      [k = 0](const Options::Row& /*row*/) mutable { return k++ % rows_apart == 0; });
  const std::vector<Way> ways{
      {{200, 400}, of_american}, {{200, 1600}, in_time}, {{400, 1600}, in_time}, {{400, 800}, of_american}};
  measure_grid("listed/borrow", some, equity_on_grid, ways);
  measure_grid("dividends", workloads.events, equity_on_grid, ways);
}

void register_baskets_and_asians(const Workloads& workloads) {
  measure_grid("baskets", workloads.baskets, pair_on_grid, {{{10, 50, 50}, of_european}, {{30, 250, 250}, none}});
  const std::vector<Way> asian_ways{{{52, 100, 160}, of_european}, {{52, 140, 200}, of_european}};
  measure_grid("asian", workloads.asians, asian_on_grid, asian_ways);
#if QUANTLIB_IS_RECENT
  measure_grid("baskets", workloads.baskets, basket_on_principal_axes<2>,
               {{{12, 25, 30}, of_european}, {{17, 35, 35}, of_european}, {{35, 100, 100}, of_european}},
               "principal axes, ");
  measure_grid("three_assets", workloads.triples, basket_on_principal_axes<3>,
               {{{4, 10, 8, 5}, of_american}, {{8, 10, 8, 6}, of_european}, {{12, 28, 15, 11}, of_american}},
               "principal axes, ");
  // With weekly fixings the quadrature is still 6e-2 off with 30,000 points.
  const auto by_the_better = [](const Asians::Row& row, const Grid& grid) {
    constexpr int most_fixings = 12;
    constexpr double fineness = 16;
    if (row.contract.fixings > most_fixings) return asian_on_grid(row, grid);
    return asian_value(row, [=](const auto& process) { return make_shared<ql::ChoiAsianEngine>(process, fineness); });
  };
  measure_grid("asian", workloads.asians, by_the_better, asian_ways, "Choi up to 12 fixings, else ");
#endif
}

void register_index_models(const Workloads& workloads) {
  measure_grid("surface_chain", workloads.surface_chain, surface_on_grid,
               {{{22, 70}, of_european}, {{32, 280}, none}, {{10, 100}, of_american}, {{150, 280}, of_american}});
  measure_grid("heston_chain", workloads.heston_chain, heston_chain_on_grid, {{{150, 64, 52}, of_american}},
               "all strikes at once, ");
  measure_grid("heston", workloads.heston, heston_on_grid,
               {{{22, 30, 75}, of_american}, {{15, 45, 75}, of_american}, {{32, 64, 110}, of_american}});
  measure_grid("bates", workloads.bates, bates_on_grid, {{{22, 90, 52}, of_american}});
  measure_grid("heston_hull_white", workloads.heston_hull_white, heston_hull_white_on_grid,
               {{{6, 16, 25, 3}, of_american},
                {{10, 16, 17, 3}, of_american},
                {{6, 25, 25, 4}, of_american},
                {{15, 35, 36, 5}, of_american}});
  for (const unsigned nodes : {20U, 24U, 48U, 64U}) {
    measure_calibration("calibration/quantlib/" + std::to_string(nodes) + " nodes", workloads.smiles,
                        [=](const MadeUpSmiles& smiles) { return calibrated(smiles, nodes); });
  }
}

}  // namespace
}  // namespace bench::peer

void bench::register_quantlib(const Workloads& workloads) {
  QuantLib::Settings::instance().evaluationDate() = peer::today;
  benchmark::AddCustomContext("quantlib", QL_VERSION);
  peer::register_americans(workloads);
  peer::register_dividends(workloads);
  peer::register_baskets_and_asians(workloads);
  peer::register_index_models(workloads);
}
