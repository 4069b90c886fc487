#pragma once

// Defines the functions that runtime/description.hpp declares.

#include <vector>

#include "freebound/detail/runtime/read_contract.hpp"
#include "freebound/detail/runtime/read_model.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION const std::vector<ModelKind>& model_kinds() {
  static const std::vector<ModelKind> kinds = [] {
    std::vector<ModelKind> all;
    all.reserve(detail::runtime::model_readers.size());
    for (const auto& [name, reader] : detail::runtime::model_readers) all.push_back(reader.kind());
    return all;
  }();
  return kinds;
}

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION Request read_request(Description& description) {
  detail::runtime::Fields fields(description);
  Request request{.contract = detail::runtime::read_contract(fields)};
  request.model = detail::runtime::read_model(fields, request.contract);
  request.tolerance = fields.optional_number(Column::tolerance);
  request.quote = fields.optional_number(Column::quote);
  fields.check_all_read();
  return request;
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
