#pragma once

// A non-owning reference to a callable, which unlike std::function never allocates.

#include <concepts>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Signature>
class FunctionRef;

/// The callable must outlive the reference. A function that takes a FunctionRef is compiled once for all callables.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <std::invocable<Arguments...> Function>
  FunctionRef(const Function& function)
      : function_(&function), call_([](const void* target, Arguments... arguments) -> Result {
          return (*static_cast<const Function*>(target))(static_cast<Arguments&&>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const { return call_(function_, static_cast<Arguments&&>(arguments)...); }

 private:
  const void* function_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace freebound::FREEBOUND_DETAIL
