// The extension module. FREEBOUND_MODULE is its name, which says what processor it was built for.

#include "common.hpp"

namespace freebound::python {
namespace {

void raise_in_python(const nb::object& error) { PyErr_SetObject(error.type().ptr(), error.ptr()); }

nb::object message_of(const std::exception& error) {
  return nb::bytes(error.what()).attr("decode")("utf-8", "replace");
}

void translate(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InvalidInput& error) {
    raise_in_python(package_name("InvalidInput")(message_of(error), to_string(error.status())));
  } catch (const NotConverged& error) {
    const Price best = error.best();
    const nb::object message = message_of(error);
    raise_in_python(package_name("NotConverged")(
        message, package_name("Price")(best.value, best.error, to_string(best.status), best.method, message)));
  }
}

void fill(nb::module_& module) {
  nb::set_leak_warnings(false);  // A value that a notebook or a worker still holds at exit is no fault.
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      translate(thrown);
    } catch (nb::python_error& error) {
      error.restore();  // Making the exception runs Python, which may then hear a Ctrl-C.
    }
  });
  for (const auto add : {add_models, add_functions, add_trades, add_pricing, add_risk, add_scenarios, add_solutions,
                         add_frames, add_fitting, add_toolkit})
    add(module);
}

}  // namespace
}  // namespace freebound::python

// The further macro makes the preprocessor expand the name before NB_MODULE pastes it.
#define FREEBOUND_DEFINE_MODULE(name) \
  NB_MODULE(name, module) { freebound::python::fill(module); }
FREEBOUND_DEFINE_MODULE(FREEBOUND_MODULE)
