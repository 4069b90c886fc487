#pragma once

#include <cstddef>
#include <map>
#include <tuple>
#include <vector>

#include "methods.hpp"
#include "row_notices.hpp"

namespace book {

/// Sorts a part's rows into groups that can share lanes. It keeps its memory from one part to the next.
class PartPricer {
 public:
  PartPricer(Pricer* pricer, const Settings& settings) : pricer_(pricer), settings_(settings) {}

  /// The answers last until the next call.
  const std::vector<Answer>& price(const BookReader& reader, const Table& table);

  [[nodiscard]] const RowNotices& notices() const { return notices_; }

 private:
  Pricer* pricer_;
  Settings settings_;
  std::map<std::tuple<std::size_t, std::size_t, bool>, Group> groups_;
  std::vector<Answer> answers_;
  RowNotices notices_;
};

}  // namespace book
