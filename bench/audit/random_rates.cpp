// The audit's reference prices for European options on a stock under a Hull-White short rate.

#include <cmath>
#include <vector>

#include "integrate.hpp"
#include "judges.hpp"

namespace audit {

double bond_vol(const Row& row, double time) {
  return row["rate_vol"] * (row["reversion"] > 0 ? -std::expm1(-row["reversion"] * time) / row["reversion"] : time);
}

double variance_from_rate(const Row& row) {
  const double correlation = row[row.model == "hull_white" ? "rho" : "rate_rho"];
  const std::vector<Event> events = events_of(row);
  const auto added = [&](double time) {
    const double bond = bond_vol(row, row.expiry - time);
    return bond * (bond + 2 * correlation * (row.model == "hull_white" ? row.vol.at(time) : std::sqrt(row["v0"])));
  };
  double sum = 0;
  for (std::size_t k = 1; k < events.size(); ++k) sum += gauss(added, events[k - 1].time, events[k].time, 0.1);
  return sum;
}

Reference by_forward_measure(const Row& row) {
  Row flat = row.averaged();
  const double own = row.model == "hull_white" ? std::pow(flat.vol.at(0), 2) : row["v0"];
  flat.vol = std::sqrt(own + variance_from_rate(row) / row.expiry);
  return by_quadrature(flat);
}

}  // namespace audit
