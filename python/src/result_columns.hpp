#pragma once

// The results of many rows, as the arrays that Python gets.

#include <algorithm>
#include <cstdint>
#include <deque>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common.hpp"

namespace freebound::python {

/// Different threads may set different rows.
class ResultColumns {
 public:
  explicit ResultColumns(std::size_t rows)
      : rows_(rows), values_(add("value")), errors_(add("error")), statuses_(rows), methods_(rows) {}

  /// Adds a column with so many numbers for each row, which are NaN until they are set.
  double* add(const char* name, std::size_t width = 1) {
    return numbers_.emplace_back(name, std::vector<double>(rows_ * width, unset)).second.data();
  }

  void set(std::size_t row, const Price& price) {
    values_[row] = price.value;
    errors_[row] = price.error;
    statuses_[row] = static_cast<std::uint8_t>(price.status);
    methods_[row] = price.method;
    if (price.reason.empty()) return;
    const std::lock_guard lock(guard_);
    reasons_.emplace_back(row, price.reason);
  }

  /// Besides the numbers, it has each row's `status` and `method` as a place in a list, that list of `methods`, and the
  /// `reasons` of the rows that have one.
  nb::dict to_python() && {
    nb::dict columns;
    for (auto& [name, numbers] : numbers_) columns[name] = array_of(std::move(numbers));
    std::vector<std::string_view> names;
    std::vector<std::int32_t> places(rows_);
    for (std::size_t row = 0; row < rows_; ++row) {
      places[row] = static_cast<std::int32_t>(std::find(names.begin(), names.end(), methods_[row]) - names.begin());
      if (static_cast<std::size_t>(places[row]) == names.size()) names.push_back(methods_[row]);
    }
    nb::dict reasons;
    // A reason may quote a cell that was cut in the middle of a character.
    for (const auto& [row, reason] : reasons_)
      reasons[nb::int_(row)] = nb::bytes(reason.data(), reason.size()).attr("decode")("utf-8", "replace");
    columns["status"] = array_of(std::move(statuses_));
    columns["method"] = array_of(std::move(places));
    columns["methods"] = names;
    columns["reasons"] = reasons;
    return columns;
  }

 private:
  std::size_t rows_;
  std::deque<std::pair<const char*, std::vector<double>>> numbers_;
  double *values_, *errors_;
  std::vector<std::uint8_t> statuses_;
  std::vector<std::string_view> methods_;
  std::mutex guard_;
  std::vector<std::pair<std::size_t, std::string>> reasons_;
};

/// Some fields of a result, each as a column.
template <class Result>
class FieldColumns {
 public:
  using Field = std::pair<const char*, double Result::*>;

  FieldColumns(ResultColumns& columns, const std::vector<Field>& fields) {
    for (const auto& [name, member] : fields) columns_.emplace_back(columns.add(name), member);
  }

  void set(std::size_t row, const Result& result) const {
    for (const auto& [column, member] : columns_) column[row] = result.*member;
  }

 private:
  std::vector<std::pair<double*, double Result::*>> columns_;
};

/// On several assets, delta and gamma are lists, and there is no boundary.
inline std::vector<FieldColumns<Greeks>::Field> greek_fields(bool has_one_asset = true) {
  std::vector<FieldColumns<Greeks>::Field> fields{
      {"theta", &Greeks::theta}, {"vega", &Greeks::vega}, {"rho", &Greeks::rho}};
  if (has_one_asset)
    fields.insert(fields.end(),
                  {{"delta", &Greeks::delta}, {"gamma", &Greeks::gamma}, {"boundary", &Greeks::boundary}});
  return fields;
}

/// Writes the deltas of so many assets, and their gammas by rows, if there are any.
inline void write_asset_greeks(const Sensitivities& found, std::size_t assets, double* deltas, double* gammas) {
  for (std::size_t a = 0; a < assets && !found.further.empty(); ++a) {
    deltas[a] = found[AssetSlots::delta(a)];
    for (std::size_t b = 0; b < assets; ++b) gammas[a * assets + b] = found[AssetSlots{assets}.gamma(a, b)];
  }
}

}  // namespace freebound::python
