#pragma once

// Lists the numbers that make up a model, each under its name, so that one loop can report on any built-in model.

#include <cstddef>
#include <string_view>
#include <vector>

#include "freebound/detail/models/model_numbers.hpp"

namespace freebound {

/// One number of a model, as `parameters` lists it.
struct Parameter {
  /// The name of the model's field, such as "rate" or "kappa". A dividend's cash amount is listed as "dividend", and
  /// its proportion of the spot as "dividend_share".
  std::string_view name;
  std::size_t index = 0;  ///< Which step of a curve, dividend, asset or knot this is, from 0; 0 for a single number.
  double value = detail::unset;  ///< The number itself, in the units of the model's field.
};

inline namespace FREEBOUND_TARGET {

/// Lists the numbers of a built-in model, in the order of its fields. Times are not listed, and neither are functions.
/// Where several fields share a name, as the slices of a surface do, the index runs on through them all.
template <detail::ListsFields Model>
std::vector<Parameter> parameters(Model model) {
  std::vector<Parameter> list;
  for (const detail::ModelNumber& number : detail::numbers_of(fields_of(detail::Checked{}, model)))
    list.push_back({number.name, number.index, number.value});
  return list;
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
