#pragma once

// Adds up the analyses of the underlyings into the tables of a risk report.

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "analysis.hpp"
#include "sheet.hpp"

namespace book::risk {

class Report {
 public:
  /// All the arguments must outlive this object.
  Report(const Flags& flags, const Positions& positions, const std::vector<Scenario>& scenarios,
         const std::vector<Analysis>& analyses)
      : flags_(flags), positions_(positions), scenarios_(scenarios), analyses_(analyses) {}

  /// The report for a reader.
  [[nodiscard]] std::string text() const;

  /// These two have a row for each expiry or move in the spot.
  [[nodiscard]] Sheet buckets(const Analysis& analysis) const;
  [[nodiscard]] Sheet ladder(const Analysis& analysis) const;

  // These are the tables that are written as CSV.
  [[nodiscard]] Sheet position_risk() const;
  [[nodiscard]] Sheet totals() const;
  [[nodiscard]] Sheet all_buckets() const;
  [[nodiscard]] Sheet all_ladders() const;
  [[nodiscard]] Sheet exercises() const;
  [[nodiscard]] Sheet scenario_profits() const;
  [[nodiscard]] Sheet quantiles() const;
  [[nodiscard]] Sheet explained() const;

 private:
  [[nodiscard]] Sheet left_out() const;
  [[nodiscard]] Sheet errors() const;
  /// Returns each underlying's profit under a scenario, and then their sum.
  [[nodiscard]] std::vector<double> profits_in(std::size_t scenario) const;
  [[nodiscard]] Sheet::Row titles_by_underlying(const std::string& first) const;

  const Flags& flags_;
  const Positions& positions_;
  const std::vector<Scenario>& scenarios_;
  const std::vector<Analysis>& analyses_;
};

}  // namespace book::risk
