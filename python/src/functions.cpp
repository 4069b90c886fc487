#include "functions.hpp"

#include <exception>
#include <optional>

#include "engine_call.hpp"

namespace freebound::python {
namespace {

/// What Python calls for the value held. A function may keep it, so it is disarmed when that function returns.
struct HeldReader {
  const HeldOnMesh* held;
  std::exception_ptr failure{};

  nb::object operator()(const InputArray& states) {
    if (held == nullptr) throw InvalidInput("held may be called only while its event is running");
    try {
      return array_of((*held)({states.data(), states.data() + states.size()}));
    } catch (...) {
      failure = std::current_exception();
      throw;
    }
  }
};

}  // namespace

PythonFunction::PythonFunction(nb::handle function, std::string_view name)
    : function_(function.inc_ref().ptr(),
                [](PyObject* kept) {
                  const nb::gil_scoped_acquire lock;
                  Py_DECREF(kept);
                }),
      name_(name) {}

double PythonFunction::operator()(std::size_t states, const Point& point, double time, const Held* held) const {
  if (const std::optional<double> known = EngineCall::current().rehearsal.answer(*this, states, point, time, held))
    return *known;
  const auto read = [&](const std::vector<double>& at) { return std::vector{(*held)(point_in(at, 1, 0))}; };
  const HeldOnMesh on_point = read;
  return on_mesh(1, {point.data(), point.data() + states}, time, held != nullptr ? &on_point : nullptr).front();
}

std::vector<double> PythonFunction::on_mesh(std::size_t count, std::vector<double> states, double time,
                                            const HeldOnMesh* held) const {
  if (count == 0) return {};
  EngineCall& call = EngineCall::current();
  std::vector<double> results;
  call.in_python([&] {
    const nb::object reader = held != nullptr ? nb::cast(HeldReader{held}) : nb::none();
    std::exception_ptr failure;
    try {
      const auto found = nb::cast<InputArray>(
          call.caller()(nb::handle(function_.get()), name_, count, array_of(std::move(states)), time, reader));
      results.assign(found.data(), found.data() + count);
    } catch (...) {
      failure = std::current_exception();
    }
    if (held != nullptr) {
      // An error of the engine's own is thrown as it was, whatever the function made of it.
      auto& own = nb::cast<HeldReader&>(reader);
      own.held = nullptr;
      if (own.failure) failure = own.failure;
    }
    if (failure) std::rethrow_exception(failure);
  });
  return results;
}

void add_functions(nb::module_& module) {
  nb::class_<HeldReader>(module, "HeldReader").def("__call__", &HeldReader::operator());
}

}  // namespace freebound::python
