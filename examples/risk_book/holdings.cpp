#include "holdings.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "status_text.hpp"

namespace book::risk {

Holdings::Holdings(std::vector<Position*> positions, const Market& market, const fb::Batch& batch)
    : positions_(std::move(positions)), market_(market), batch_(batch) {
  constexpr double share_of_spot = 1e-4;  // a cent on a stock at 100, which is the least spread of a listed option
  if (!batch_.tolerance) batch_.tolerance = share_of_spot * market.spot();
}

/// Calls visit(contracts, places) for each kind of option, with the places of those that are still in.
template <class Visit>
void Holdings::for_each_kind(const std::function<bool(const Position&)>& wanted, const Visit& visit) const {
  const auto of_kind = [&]<class Kind>(std::vector<Kind> contracts) {
    std::vector<std::size_t> places;
    for (std::size_t k = 0; k < positions_.size(); ++k) {
      const Kind* const contract = std::get_if<Kind>(&positions_[k]->contract);
      if (contract == nullptr || !positions_[k]->is_in() || (wanted && !wanted(*positions_[k]))) continue;
      contracts.push_back(*contract);
      places.push_back(k);
    }
    visit(contracts, places);
  };
  of_kind(std::vector<fb::AnyOption>());
  of_kind(std::vector<fb::Barrier<fb::AnyOption>>());
  of_kind(std::vector<fb::Compound>());
}

std::vector<fb::SmileRisk> Holdings::risks(fb::Sticky sticky, const fb::Buckets& buckets,
                                           const std::function<void(std::size_t)>& report) {
  fb::SmileRisk of_stock;
  of_stock.value = market_.spot();
  of_stock.delta = 1;
  of_stock.total = of_stock.gamma = 0;
  of_stock.error = of_stock.total_error = of_stock.delta_error = of_stock.gamma_error = of_stock.theta_error = 0;
  of_stock.theta = market_.surface().underlying.yield(0) * market_.spot();
  std::vector<fb::SmileRisk> risks(positions_.size(), of_stock);
  std::size_t done = 0;
  for_each_kind({}, [&](const auto& contracts, const std::vector<std::size_t>& places) {
    constexpr std::size_t between_reports = 128;
    for (std::size_t first = 0; first < contracts.size(); first += between_reports) {
      std::vector<fb::SmileRisk> found(std::min(between_reports, contracts.size() - first));
      fb::smile_risk_all(std::span(contracts).subspan(first, found.size()), market_.surface(), sticky, buckets, found,
                         batch_);
      for (std::size_t k = 0; k < found.size(); ++k) {
        fb::SmileRisk& risk = risks[places[first + k]] = std::move(found[k]);
        if (risk.status != fb::Status::ok) positions_[places[first + k]]->fault = status_text(risk);
      }
      report(done += found.size());
    }
  });
  return risks;
}

std::vector<double> Holdings::values(const fb::VolSurface& surface, double elapsed, std::string_view occasion,
                                     const std::function<bool(const Position&)>& wanted) {
  std::vector<double> values(positions_.size(), std::nan(""));
  for (std::size_t k = 0; k < positions_.size(); ++k) {
    if (std::holds_alternative<Stock>(positions_[k]->contract)) values[k] = surface.underlying.spot;
  }
  for_each_kind(wanted, [&](auto& contracts, const std::vector<std::size_t>& places) {
    for (auto& contract : contracts) contract = fb::aged(std::move(contract), elapsed);
    std::vector<fb::Price> prices(contracts.size());
    fb::price_all(contracts, surface, prices, batch_);
    for (std::size_t k = 0; k < prices.size(); ++k) {
      if (prices[k].status == fb::Status::ok)
        values[places[k]] = prices[k].value;
      else
        positions_[places[k]]->fault = status_text(prices[k]) + ", " + std::string(occasion);
    }
  });
  return values;
}

}  // namespace book::risk
