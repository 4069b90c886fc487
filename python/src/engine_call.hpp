#pragma once

// One call from Python into the engine. While the engine runs, other Python threads may too, Ctrl-C is heard, and
// progress is reported.

#include <atomic>
#include <chrono>
#include <exception>
#include <thread>

#include "rehearsal.hpp"

namespace freebound::python {

class EngineCall final : public Host {
 public:
  Rehearsal rehearsal;
  /// What `progress` is told. Any thread may change them.
  std::atomic<std::size_t> done = 0, total = 1;

  /// If the call `has_functions` in Python, the engine must call those on this thread alone. `progress` may be None.
  explicit EngineCall(bool has_functions, nb::handle progress = nb::none());

  /// The call that this thread is working for.
  static EngineCall& current() { return static_cast<EngineCall&>(*current_host()); }

  /// Runs the engine. An exception from Python stops it, and is raised again here.
  void run(FunctionRef<void()> work);
  /// Runs Python code from within `run`.
  void in_python(FunctionRef<void()> work);

  /// Returns the number of threads to use, of those that the caller allows.
  [[nodiscard]] int threads(int allowed) const { return has_functions_ && allowed >= 0 ? 1 : allowed; }
  /// Counts finished rows, unless nobody is watching.
  void count(std::size_t rows = 1) {
    if (!progress_.is_none()) done += rows;
  }
  /// The function of the package that calls a caller's own.
  [[nodiscard]] nb::handle caller() const { return caller_; }

  void poll() override;
  void rehearse(FunctionRef<void()> loop) override {
    if (has_functions_) rehearsal.run(loop);
  }

 private:
  using Time = std::chrono::steady_clock;

  /// This is soon enough to seem instant, and seldom enough to cost nothing.
  static constexpr std::chrono::milliseconds between_looks{50};

  bool has_functions_;
  nb::handle progress_;
  nb::object caller_;
  std::thread::id own_thread_ = std::this_thread::get_id();
  Time::time_point next_look_ = Time::now() + between_looks;
  std::size_t polls_ = 0;
  std::atomic<bool> is_stopped_ = false;
  std::exception_ptr failure_;
};

}  // namespace freebound::python
