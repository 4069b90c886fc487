#pragma once

// QuantLib's finite-difference engines, each as a function of a row and a grid.

#include <ql/instruments/asianoption.hpp>
#include <ql/instruments/basketoption.hpp>
#include <ql/models/equity/batesmodel.hpp>
#include <ql/pricingengines/asian/fdblackscholesasianengine.hpp>
#include <ql/pricingengines/basket/fd2dblackscholesvanillaengine.hpp>
#include <ql/pricingengines/vanilla/fdbatesvanillaengine.hpp>
#include <ql/pricingengines/vanilla/fdblackscholesvanillaengine.hpp>
#include <ql/pricingengines/vanilla/fdhestonhullwhitevanillaengine.hpp>
#include <ql/pricingengines/vanilla/fdhestonvanillaengine.hpp>

#include "quantlib_market.hpp"

// From version 1.30 on, dividends go to the engine.
#if QL_HEX_VERSION < 0x01300000
#include <ql/instruments/dividendvanillaoption.hpp>
#endif
#if QUANTLIB_IS_RECENT
#include <ql/pricingengines/basket/fdndimblackscholesvanillaengine.hpp>
#endif

namespace bench::peer {

/// A grid's time steps, and then its nodes along each axis.
using Grid = std::vector<unsigned>;

template <class Model>
double stock_on_grid(const fb::AnyOption& option, const Model& model, const std::vector<fb::Dividend>& dividends,
                     const Grid& grid) {
  std::vector<double> times;
  std::vector<double> amounts;
  std::vector<ql::Date> dates;
  for (const fb::Dividend& dividend : dividends) {
    if (dividend.time >= option.exercise.expiry) continue;
    times.push_back(dividend.time);
    amounts.push_back(dividend.cash);
    dates.push_back(today + static_cast<int>(times.size()));
  }
  times.push_back(option.exercise.expiry);
  const Setting setting(times);
  const auto exercise = setting.exercise(option.exercise);
  const auto engine = [&](const auto&... paid) {
    return ql::ext::make_shared<ql::FdBlackScholesVanillaEngine>(setting.process(model), paid..., grid[0], grid[1], 0,
                                                                 ql::FdmSchemeDesc::Douglas(),
                                                                 std::same_as<Model, fb::VolSurface>);
  };
#if QL_HEX_VERSION < 0x01300000
  return value_of(ql::DividendVanillaOption(payoff_of(option), exercise, dates, amounts), engine());
#else
  return value_of(ql::VanillaOption(payoff_of(option), exercise), engine(ql::DividendVector(dates, amounts)));
#endif
}

inline double equity_on_grid(const Options::Row& row, const Grid& grid) {
  return stock_on_grid(row.contract, row.model, row.model.dividends, grid);
}

inline double surface_on_grid(const UnderSurface::Row& row, const Grid& grid) {
  return stock_on_grid(row.contract, row.model, row.model.underlying.dividends, grid);
}

inline shared_ptr<ql::FdHestonVanillaEngine> heston_engine(const shared_ptr<ql::HestonProcess>& process,
                                                           const Grid& grid) {
  return make_shared<ql::FdHestonVanillaEngine>(make_shared<ql::HestonModel>(process), grid[0], grid[1], grid[2]);
}

inline double heston_on_grid(const UnderHeston::Row& row, const Grid& grid) {
  return vanilla_value(row.contract, row.model, [&](const auto& process) { return heston_engine(process, grid); });
}

/// Prices each run of rows with one expiry by one solve. The rows of a run must differ only in their strikes.
inline std::vector<double> heston_chain_on_grid(const UnderHeston& chain, const Grid& grid) {
  std::vector<double> values;
  while (values.size() < chain.rows.size()) {
    const UnderHeston::Row& first = chain.rows[values.size()];
    const fb::AnyExercise& exercise = first.contract.exercise;
    const UnderHeston run =
        chain.where([&](const auto& row) { return row.contract.exercise.expiry == exercise.expiry; });
    std::vector<double> strikes;
    strikes.reserve(run.rows.size());
    for (const UnderHeston::Row& row : run.rows) strikes.push_back(payoff_of(row.contract)->strike());
    const Setting setting({exercise.expiry});
    const auto engine = heston_engine(setting.process(first.model), grid);
    engine->enableMultipleStrikesCaching(strikes);
    const auto value = [&](const UnderHeston::Row& row) {
      return value_of(ql::VanillaOption(payoff_of(row.contract), setting.exercise(exercise)), engine);
    };
    // The first option that is asked for is the one that is solved, and one near the money serves the rest best.
    value(run.rows[2 * run.rows.size() / 3]);
    for (const UnderHeston::Row& row : run.rows) values.push_back(value(row));
  }
  return values;
}

inline double bates_on_grid(const UnderBates::Row& row, const Grid& grid) {
  return vanilla_value(row.contract, row.model, [&](const auto& process) {
    return make_shared<ql::FdBatesVanillaEngine>(make_shared<ql::BatesModel>(process), grid[0], grid[1], grid[2]);
  });
}

inline double heston_hull_white_on_grid(const UnderBoth::Row& row, const Grid& grid) {
  const fb::HestonHullWhite& m = row.model;
  return vanilla_value(row.contract, m.heston, [&](const auto& process) {
    return make_shared<ql::FdHestonHullWhiteVanillaEngine>(
        make_shared<ql::HestonModel>(process),
        make_shared<ql::HullWhiteProcess>(process->riskFreeRate(), m.reversion, m.rate_vol), m.rate_rho, grid[0],
        grid[1], grid[2], grid[3], 0, false);
  });
}

/// An option on several assets, by the engine that is made from their processes.
template <std::size_t N, class MakeEngine>
double basket_value(const RainbowOption<N>& option, const fb::Assets<N>& m, const MakeEngine& engine) {
  const Setting setting({option.exercise.expiry});
  const fb::Rainbow<N>& terms = option.payoff;
  const auto plain = payoff_of(terms.right, terms.strike);
  shared_ptr<ql::BasketPayoff> payoff = make_shared<ql::MinBasketPayoff>(plain);
  if (terms.index == fb::Index::best) payoff = make_shared<ql::MaxBasketPayoff>(plain);
  if (terms.weights)
    payoff = make_shared<ql::AverageBasketPayoff>(plain, ql::Array(terms.weights->begin(), terms.weights->end()));
  std::vector<shared_ptr<ql::GeneralizedBlackScholesProcess>> assets;
  assets.reserve(N);
  for (std::size_t a = 0; a < N; ++a)
    assets.emplace_back(setting.process(fb::BlackScholes{m.spot.at(a), m.rate, m.yield.at(a), m.vol.at(a)}));
  return value_of(ql::BasketOption(payoff, setting.exercise(option.exercise)), engine(assets));
}

inline double pair_on_grid(const Pairs::Row& row, const Grid& grid) {
  return basket_value(row.contract, row.model, [&](const auto& assets) {
    return make_shared<ql::Fd2dBlackScholesVanillaEngine>(assets[0], assets[1], row.model.correlation[0], grid[1],
                                                          grid[2], grid[0]);
  });
}

#if QUANTLIB_IS_RECENT
/// The grid's axes are the principal ones, in falling order of variance.
template <std::size_t N>
double basket_on_principal_axes(const typename Workload<RainbowOption<N>, fb::Assets<N>>::Row& row, const Grid& grid) {
  ql::Matrix correlation(N, N, 1.0);
  for (std::size_t a = 0, pair = 0; a < N; ++a) {
    for (std::size_t b = a + 1; b < N; ++b) correlation[a][b] = correlation[b][a] = row.model.correlation.at(pair++);
  }
  return basket_value(row.contract, row.model, [&](const auto& assets) {
    const std::vector<ql::Size> nodes(grid.begin() + 1, grid.end());
    return ql::ext::make_shared<ql::FdndimBlackScholesVanillaEngine>(assets, correlation, nodes, grid[0]);
  });
}
#endif

inline double asian_on_grid(const Asians::Row& row, const Grid& grid) {
  return asian_value(row, [&](const auto& process) {
    return make_shared<ql::FdBlackScholesAsianEngine>(process, grid[0], grid[1], grid[2]);
  });
}

}  // namespace bench::peer
