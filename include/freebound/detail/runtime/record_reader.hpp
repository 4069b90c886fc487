#pragma once

// Reads a Record as a Description.

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "freebound/runtime/record.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail::runtime {

class RecordReader final : public Description {
 public:
  explicit RecordReader(const Record& record) : record_(record) {
    for (const auto& [name, value] : record.fields) {
      const auto place =
          static_cast<std::size_t>(std::find(column_names.begin(), column_names.end(), name) - column_names.begin());
      if (place == column_names.size() || static_cast<Column>(place) == Column::parameters)
        throw InvalidInput(
            joined({"the field '", name, "' is unknown; a model's own fields, such as kappa, go in `parameters`"}));
      values_.at(place) = &value;
    }
  }

  [[nodiscard]] bool has(Column column) const override {
    return column == Column::parameters ? !record_.parameters.empty() : at(column) != nullptr;
  }

  std::string_view word(Column column) override { return as<std::string>(column, "must be a name"); }

  double number(Column column) override {
    const auto* const flat = std::get_if<Curve>(at(column));
    if (flat != nullptr && !flat->steps().empty())
      refuse(column, "must be one number, not a curve", Status::unsupported);
    const auto* const several = std::get_if<std::vector<double>>(at(column));
    if (several != nullptr && several->size() == 1) return several->front();
    return flat != nullptr ? (*flat)(0) : as<double>(column, "must be a number");
  }

  std::vector<double> list(Column column) override {
    const auto* const several = std::get_if<std::vector<double>>(at(column));
    return several != nullptr ? *several : std::vector{number(column)};
  }

  Curve curve(Column column) override {
    const auto* const steps = std::get_if<Curve>(at(column));
    return steps != nullptr ? *steps : Curve(number(column));
  }

  std::vector<Dividend> dividends() override {
    return as<std::vector<Dividend>>(Column::dividends, "must be a list of Dividend");
  }

  std::vector<std::pair<std::string, double>> parameters() override {
    return {record_.parameters.begin(), record_.parameters.end()};
  }

  [[nodiscard]] const VolSurface* surface() const override { return record_.surface ? &*record_.surface : nullptr; }
  [[nodiscard]] const Leverage* leverage() const override { return record_.leverage ? &*record_.leverage : nullptr; }

  [[nodiscard]] FREEBOUND_COLD std::string shown(Column column) const override {
    if (const auto* name = std::get_if<std::string>(at(column))) return joined({"'", *name, "'"});
    if (const auto* number = std::get_if<double>(at(column))) return text(*number);
    if (const auto* list = std::get_if<std::vector<double>>(at(column)))
      return "a list of " + text(static_cast<double>(list->size()));
    return "given";
  }

 private:
  [[nodiscard]] const Record::Value* at(Column column) const { return values_.at(static_cast<std::size_t>(column)); }

  template <class Type>
  const Type& as(Column column, const char* complaint) const {
    const Type* const value = std::get_if<Type>(at(column));
    if (value == nullptr) refuse(column, complaint);
    return *value;
  }

  const Record& record_;
  std::array<const Record::Value*, column_names.size()> values_{};
};

}  // namespace detail::runtime

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION Request read_request(const Record& record) {
  detail::runtime::RecordReader reader(record);
  return read_request(reader);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
