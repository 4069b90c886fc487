#pragma once

// How a model lists its fields by name. `parameters(model)` reads that list, and a request described at run time
// fills it in, so neither needs code of its own for any model.

#include <concepts>
#include <string_view>
#include <vector>

#include "freebound/detail/core/canonical.hpp"
#include "freebound/models/curve.hpp"
#include "freebound/models/dividend.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Points to one field of a model. Exactly one of the three members after the name is set.
struct ModelField {
  std::string_view name;
  Span<double> numbers{};  ///< One number, or one for each asset or knot.
  Curve* curve = nullptr;
  std::vector<Dividend>* dividends = nullptr;

  ModelField() = default;
  ModelField(std::string_view field, double& number) : name(field), numbers(&number, 1) {}
  ModelField(std::string_view field, Span<double> several) : name(field), numbers(several) {}
  ModelField(std::string_view field, Curve& steps) : name(field), curve(&steps) {}
  explicit ModelField(std::vector<Dividend>& list) : name("dividends"), dividends(&list) {}
};

/// Each built-in model overloads `ModelFields fields_of(Checked, Model&)`.
using ModelFields = Array<ModelField>;

/// For a model that adds fields to another.
inline ModelFields operator+(ModelFields fields, const ModelFields& more) {
  for (const ModelField& field : more) fields.push_back(field);
  return fields;
}

template <class Model>
concept ListsFields = requires(Model model) {
  { fields_of(Checked{}, model) } -> std::same_as<ModelFields>;
};

/// A model has an implied volatility if its header says, by an overload of `implied_field`, which field a quote stands
/// for. The search sets the `vol` of the model's canonical form, so that is where the field must end up.
template <class Model>
concept HasImpliedField = requires(Model model) {
  implied_field(Checked{}, model) = 0.0;
};

}  // namespace freebound::FREEBOUND_DETAIL
