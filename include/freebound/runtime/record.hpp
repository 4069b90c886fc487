#pragma once

// A description of a request, as plain values.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "freebound/runtime/description.hpp"

namespace freebound {

/// A request's fields by name, as a row of a database would give them.
struct Record {
  /// What a field can hold. A number also serves as a flat curve, or as a list of one.
  using Value = std::variant<double, std::string, std::vector<double>, Curve, std::vector<Dividend>>;

  std::map<std::string, Value, std::less<>> fields{};  ///< Each name is one of `column_names`, but not "parameters".
  std::map<std::string, double, std::less<>> parameters{};  ///< The model's other fields, such as "kappa".
  std::optional<VolSurface> surface{};  ///< The model, if the record names "surface", or has no model, vol or quote.
  std::optional<Leverage> leverage{};   ///< The leverage on that surface, if the record names the model "slv".
};

inline namespace FREEBOUND_TARGET {

/// Makes the request that a record describes. It throws InvalidInput as it does for a Description, and for a field
/// whose name is unknown.
Request read_request(const Record& record);

}  // namespace FREEBOUND_TARGET

}  // namespace freebound
