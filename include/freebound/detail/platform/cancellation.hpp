#pragma once

#include <exception>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Within a `catch (...)`: whether the thread is being cancelled, as by pthread_cancel. That unwinds the stack with no
/// C++ exception, and the process aborts unless the handler throws it on.
inline bool is_thread_cancelled() { return !std::current_exception(); }

}  // namespace freebound::FREEBOUND_DETAIL
