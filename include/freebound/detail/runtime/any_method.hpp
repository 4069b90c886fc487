#pragma once

// A method that was chosen at run time, and what the table of methods says of it for one kind of problem.

#include <concepts>
#include <optional>
#include <variant>

#include "freebound/detail/calls/candidates.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Stands for UsualGrid<Model>, which depends on the model.
struct GridThatSuits {};

/// A method chosen at run time, with the types of its policies hidden.
using AnyMethod = std::variant<Auto, GridThatSuits, Formula, Integral, FrontFixing, AnyTracking, AnyBinomial, Trinomial,
                               AnyGrid, AnySplitting, AnyUnsplit>;

/// Returns the methods to try, or nothing if the table does not offer this one. The list refers to the method. It is
/// always that for a book, whose rows are priced on SIMD lanes where they can be.
template <class Terms, class Model>
FREEBOUND_COLD std::optional<Candidates> candidates_by(const AnyMethod& method) {
  constexpr bool for_book = true;
  const auto list = []<class Form>([[maybe_unused]] const Form& form) -> std::optional<Candidates> {
    if constexpr (std::same_as<Form, AnyTracking>) {
      if (dimensions<Model> == 1 ? form.splitting.has_value() : form.scheme.has_value()) return std::nullopt;
    }
    if constexpr (std::same_as<Form, Auto>) {
      return Candidates::fastest_first<Terms, Model, for_book>();
    } else if constexpr (std::same_as<Form, GridThatSuits>) {
      return Candidates::for_method<Terms, Model, for_book>(default_form<UsualGrid<Model>, for_book>());
    } else if constexpr (has_plan<Form, Terms, Model>) {
      if (is_offered(rules_of<Form>, features_in_method(form) | features_of<Terms> | features_of<Model>))
        return Candidates::for_method<Terms, Model, for_book>(form);
    }
    return std::nullopt;
  };
  return std::visit(list, method);
}

}  // namespace freebound::FREEBOUND_DETAIL
