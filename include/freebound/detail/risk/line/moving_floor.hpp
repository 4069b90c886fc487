#pragma once

// Under a surface, and under escrowed dividends, the spot is S = floor(t) + scale(t) X, where the floor is the value of
// the cash dividends to come (see detail/models/pure_process.hpp). The local volatility of S depends on both, and so on
// the rates and dividends. This file turns derivatives with respect to the floor and scale into those.

#include <cmath>
#include <cstddef>

#include "freebound/detail/models/pure_process.hpp"
#include "freebound/detail/risk/gradient.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// The derivatives of a price with respect to the floor and the scale at one time.
struct ByMap {
  double time, floor, scale;
};

/// With g(t) the integral of the growth, and kept(t) the share of the spot that proportional dividends have left,
///
///     floor = G(t) (sum of worth_j over the dividends after t),   scale = G(t) (spot - sum of all worth_j),
///
/// where G = kept e^g, and worth_j is the j-th cash amount over G on its date. `by_map` is in order of time, and the
/// dividends after the `horizon` have no cash.
inline void add_moving_floor(const PureProcess& process, double horizon, Span<const ByMap> by_map, Gradient& gradient) {
  struct ByLogGrowth {
    double time, weight;
    std::size_t dividends;  ///< how many have been paid
  };
  const SpotMarket& market = process.market();
  const double pure = process.at(0).scale;
  double on_every_worth = 0;
  Array<double> on_earlier_floors;  // at each time, the weight on any later dividend's worth, less on_every_worth
  Array<ByLogGrowth> changes;
  for (const auto& [time, by_floor, by_scale] : by_map) {
    const SpotMap map = process.at(time);
    on_every_worth -= by_scale * map.scale / pure;
    on_earlier_floors.push_back((on_earlier_floors.empty() ? 0 : on_earlier_floors.back()) +
                                by_floor * map.scale / pure);
    changes.push_back({time, by_floor * map.floor + by_scale * map.scale, dividends_until(market, time).size()});
  }
  double kept = 1;
  std::size_t earlier = 0;
  for (std::size_t j = 0; j < dividends_until(market, horizon).size(); ++j) {
    const Dividend& dividend = market.dividends[j];
    while (earlier < by_map.size() && by_map[earlier].time < dividend.time) ++earlier;
    kept *= 1 - dividend.share;
    const double on_worth = on_every_worth + (earlier > 0 ? on_earlier_floors[earlier - 1] : 0);
    const double by_cash = on_worth * std::exp(-market.growth_until(dividend.time)) / kept;
    gradient.dividends[j].cash += by_cash;
    changes.push_back({dividend.time, -by_cash * dividend.cash, j + 1});
  }
  // A change in the growth, or in a dividend's share, moves ln G at all later times.
  sort_by(changes, [](const ByLogGrowth& change) { return std::pair(change.time, change.dividends); });
  double later = 0;
  for (std::size_t k = changes.size(); k-- > 0;) {
    const ByLogGrowth before = k > 0 ? changes[k - 1] : ByLogGrowth{0, 0, 0};
    later += changes[k].weight;
    if (changes[k].time > before.time)
      gradient.stretches.push_back(
          {.span = {before.time, changes[k].time}, .growth = later * (changes[k].time - before.time)});
    for (std::size_t j = before.dividends; j < changes[k].dividends; ++j)
      gradient.dividends[j].share -= later / (1 - market.dividends[j].share);
  }
}

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
