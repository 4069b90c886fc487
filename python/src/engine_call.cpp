#include "engine_call.hpp"

#include <optional>

namespace freebound::python {

EngineCall::EngineCall(bool has_functions, nb::handle progress) : has_functions_(has_functions), progress_(progress) {
  if (has_functions) caller_ = nb::module_::import_("freebound._functions").attr("call");
}

void EngineCall::run(FunctionRef<void()> work) {
  Host* const outer = current_host();
  std::exception_ptr thrown;
  {
    // To take the lock back from a busy thread costs milliseconds, so a call with functions gives it up only in poll.
    std::optional<nb::gil_scoped_release> unlocked;
    if (!has_functions_) unlocked.emplace();
    set_host(this);
    try {
      work();
    } catch (...) {
      thrown = std::current_exception();
    }
    set_host(outer);
  }
  if (failure_ || thrown) std::rethrow_exception(failure_ ? failure_ : thrown);
  if (!progress_.is_none()) progress_(total.load(), total.load());
}

void EngineCall::in_python(FunctionRef<void()> work) {
  if (is_stopped_) throw Cancelled();
  const nb::gil_scoped_acquire lock;
  try {
    work();
  } catch (const nb::python_error&) {
    if (!is_stopped_.exchange(true)) failure_ = std::current_exception();
    throw Cancelled();
  }
}

void EngineCall::poll() {
  constexpr std::size_t polls_a_look = 4;  // Reading the clock costs as much as a tenth of the smallest time step.
  if (is_stopped_) throw Cancelled();
  if (std::this_thread::get_id() != own_thread_ || ++polls_ % polls_a_look != 0 || Time::now() < next_look_) return;
  in_python([&] {
    if (has_functions_) const nb::gil_scoped_release for_other_threads;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (!progress_.is_none()) progress_(done.load(), total.load());
  });
  next_look_ = Time::now() + between_looks;
}

}  // namespace freebound::python
