#pragma once

// The methods that a request can name.

#include <array>
#include <string>
#include <string_view>

#include "freebound/detail/runtime/any_method.hpp"

namespace freebound::FREEBOUND_DETAIL::runtime {

struct NamedMethod {
  std::string_view name;
  AnyMethod method;
};

template <class Method>
AnyMethod with_defaults() {
  return default_form<Method, true>();
}

template <class Scheme>
using OnHeatEquation = Grid<Scheme, BrennanSchwartz, Dirichlet, HeatTransform>;

FREEBOUND_COLD inline Span<const NamedMethod> named_methods() {
  static const std::array<NamedMethod, 17> methods{{
      {"auto", Auto{}},
      {"formula", Formula{}},
      {"grid", GridThatSuits{}},
      {"explicit", with_defaults<OnHeatEquation<Explicit>>()},
      {"implicit", with_defaults<OnHeatEquation<Implicit>>()},
      {"crank_nicolson", with_defaults<OnHeatEquation<CrankNicolson>>()},
      {"psor", with_defaults<Grid<Rannacher, Psor>>()},
      {"reduced_space", with_defaults<Grid<Rannacher, ReducedSpace>>()},
      {"penalty", with_defaults<Grid<Rannacher, Penalty>>()},
      {"brennan_schwartz", with_defaults<Grid<Rannacher, BrennanSchwartz>>()},
      {"front_fixing", FrontFixing{}},
      {"front_tracking", with_defaults<FrontTracking>()},
      {"integral", Integral{}},
      {"binomial", with_defaults<Binomial<>>()},
      {"trinomial", Trinomial{}},
      {"finite_element", with_defaults<Grid<TrBdf2, BrennanSchwartz, Dirichlet, LogSpot, LinearElements>>()},
      {"unsplit", with_defaults<GridNd<Rannacher>>()},
  }};
  return methods;
}

FREEBOUND_COLD inline const AnyMethod& method_named(std::string_view name) {
  std::string names;
  for (const NamedMethod& known : named_methods()) {
    if (known.name == name) return known.method;
    names += joined({names.empty() ? "" : ", ", known.name});
  }
  throw InvalidInput(joined({"method is '", name, "', but must be one of ", names}));
}

}  // namespace freebound::FREEBOUND_DETAIL::runtime
