#pragma once

// The list of built-in models, which each model's header adds itself to. From it come the models that
// freebound::compiled holds, the names that a request at run time may give, and the manual's table.
//
// C++ has no list that can grow from one header to the next, so overloading stands in for one. The k-th entry declares
// a function that takes Rank<k> and returns the first k models. A call with the highest rank picks the nearest base
// class, and so the longest list so far.

#include <cstddef>
#include <string_view>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class... Types>
struct TypeList {
  static constexpr std::size_t size = sizeof...(Types);
  template <class Next>
  using And = TypeList<Types..., Next>;
};

template <std::size_t K>
struct Rank : Rank<K - 1> {};
template <>
struct Rank<0> {};

using HighestRank = Rank<64>;  // This is the most models that there can be.
TypeList<> listed_models(Rank<0>);

/// The name of a model in a book's `model` column. Those on several assets have none, since the payoff chooses them.
template <class Model>
inline constexpr std::string_view model_name{};

/// Its name in C++, for the manual.
template <class Model>
inline constexpr std::string_view type_name{};

/// The models whose headers have been included so far. Their order is that of the includes, and must not matter.
#define FREEBOUND_MODELS_SO_FAR decltype(listed_models(HighestRank{}))

/// Adds a public model to the list, under its name in a book.
#define FREEBOUND_LIST_MODEL(Model, name)                      \
  template <>                                                  \
  inline constexpr std::string_view model_name<Model> = name;  \
  template <>                                                  \
  inline constexpr std::string_view type_name<Model> = #Model; \
  FREEBOUND_MODELS_SO_FAR::And<Model> listed_models(Rank<FREEBOUND_MODELS_SO_FAR::size + 1>)

}  // namespace freebound::FREEBOUND_DETAIL
