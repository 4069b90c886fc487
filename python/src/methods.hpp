#pragma once

// Any method that Python can describe, in the form that the engine takes.

#include <freebound/detail/runtime/any_method.hpp>
#include <memory>
#include <vector>

#include "common.hpp"

namespace freebound::python {

struct MethodValue {
  AnyMethod form;
  bool has_functions = false;
  std::vector<std::shared_ptr<const void>> kept{};  ///< what the form points into
};

/// The object is a method, one of `method_names`, or None for Auto.
MethodValue read_method(nb::handle object);

}  // namespace freebound::python
