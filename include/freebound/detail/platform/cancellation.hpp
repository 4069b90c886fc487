#pragma once

// Lets a `catch (...)` handler tell the cancellation of its thread from an ordinary exception.

#include <exception>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Whether the thread is being cancelled, as by pthread_cancel. Call this only inside a `catch (...)`. Cancellation
/// unwinds the stack without a C++ exception, and the process aborts unless the handler rethrows.
inline bool is_thread_cancelled() { return !std::current_exception(); }

}  // namespace freebound::FREEBOUND_DETAIL
