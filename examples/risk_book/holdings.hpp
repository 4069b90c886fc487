#pragma once

// Prices the positions on one underlying, under its surface or any other. Every result is for one unit of a contract.

#include <cstddef>
#include <functional>
#include <string_view>
#include <vector>

#include "positions.hpp"

namespace book::risk {

class Holdings {
 public:
  /// The positions must outlive this object. One that fails in any call below is given a fault, and NaN as its result.
  Holdings(std::vector<Position*> positions, const Market& market, const fb::Batch& batch);

  [[nodiscard]] const std::vector<Position*>& positions() const { return positions_; }

  /// Calls report(count) as it goes, with the number that are done.
  std::vector<fb::SmileRisk> risks(fb::Sticky sticky, const fb::Buckets& buckets,
                                   const std::function<void(std::size_t)>& report);

  /// Returns the values under a surface whose day is so many years after today's. A fault starts with the `occasion`.
  /// If `wanted` is given, only the positions that it accepts are priced.
  std::vector<double> values(const fb::VolSurface& surface, double elapsed, std::string_view occasion,
                             const std::function<bool(const Position&)>& wanted = {});

 private:
  template <class Visit>
  void for_each_kind(const std::function<bool(const Position&)>& wanted, const Visit& visit) const;

  std::vector<Position*> positions_;
  const Market& market_;
  fb::Batch batch_;
};

}  // namespace book::risk
