#pragma once

// Prices trades of any mix of kinds under many shocks.

#include <memory>
#include <optional>
#include <vector>

#include "trades.hpp"

namespace freebound::python {

struct ScenarioTrade {
  std::shared_ptr<const ContractValue> contract{};  ///< It is null for a row that could not be read.
  std::shared_ptr<const ModelValue> model{};        ///< Rows that have the same object share each refit of it.
  std::optional<double> tolerance{};
  Price failure{};  ///< why the row could not be read
};

/// Returns the columns of a price for each trade and shock, with the shock varying fastest, and the `departures`.
nb::dict price_under_shocks(const std::vector<ScenarioTrade>& trades, nb::handle shocks, const Settings& settings,
                            bool has_functions);

}  // namespace freebound::python
