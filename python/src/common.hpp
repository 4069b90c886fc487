#pragma once

// What every source file of the extension module includes.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <cstddef>
#include <freebound/risk.hpp>
#include <memory>
#include <utility>
#include <vector>

namespace freebound::python {

namespace nb = nanobind;
using namespace detail;

/// Numbers that Python has already made contiguous.
using InputArray = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

/// Returns a NumPy array that takes over the numbers.
template <class Number>
nb::object array_of(std::vector<Number> numbers) {
  auto kept = std::make_unique<std::vector<Number>>(std::move(numbers));
  const nb::capsule owner(kept.get(), [](void* vector) noexcept { delete static_cast<std::vector<Number>*>(vector); });
  std::vector<Number>& owned = *kept.release();
  return nb::cast(nb::ndarray<nb::numpy, Number, nb::ndim<1>>(owned.data(), {owned.size()}, owner));
}

/// Returns a public name of the Python package, such as one of its classes.
inline nb::object package_name(std::string_view name) {
  return nb::getattr(nb::module_::import_("freebound"), nb::str(name.data(), name.size()));
}

// Each of these adds its own file's functions to the module.
void add_models(nb::module_& module);
void add_functions(nb::module_& module);
void add_trades(nb::module_& module);
void add_pricing(nb::module_& module);
void add_risk(nb::module_& module);
void add_scenarios(nb::module_& module);
void add_solutions(nb::module_& module);
void add_frames(nb::module_& module);
void add_fitting(nb::module_& module);
void add_toolkit(nb::module_& module);

}  // namespace freebound::python
