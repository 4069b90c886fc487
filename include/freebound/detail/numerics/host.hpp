#pragma once

// What an interpreter needs of the engine when that runs inside it: a chance to stop a long call, and notice of the
// points at which its own slow functions are about to be called. The Python package defines FREEBOUND_HOSTED. Without
// that macro nothing here leaves any code or state.

#include <concepts>

#include "freebound/detail/numerics/function_ref.hpp"

namespace freebound::FREEBOUND_DETAIL {

class Host {
 public:
  virtual ~Host() = default;

  /// Is called often, from any of the call's threads. It may throw Cancelled.
  virtual void poll() = 0;
  /// May run the loop any number of times, with stand-ins for its functions' results, to learn their arguments.
  virtual void rehearse(FunctionRef<void()> loop) = 0;
};

#ifdef FREEBOUND_HOSTED
inline constinit thread_local Host* host_of_thread = nullptr;
inline Host* current_host() { return host_of_thread; }
inline void set_host(Host* host) { host_of_thread = host; }
#else
constexpr Host* current_host() { return nullptr; }
constexpr void set_host(Host* /*host*/) {}
#endif

inline void poll_host() {
#ifdef FREEBOUND_HOSTED
  if (Host* const host = current_host()) host->poll();
#endif
}

/// Announces a loop that calls a caller's functions at many points, just before it is run. Whatever the loop writes
/// must be overwritten by that run.
template <std::invocable Loop>
void rehearse([[maybe_unused]] const Loop& loop) {
#ifdef FREEBOUND_HOSTED
  if (Host* const host = current_host()) host->rehearse(loop);
#endif
}

/// Runs such a loop, after announcing it.
template <std::invocable Loop>
void run_rehearsed(const Loop& loop) {
  rehearse(loop);
  loop();
}

}  // namespace freebound::FREEBOUND_DETAIL
