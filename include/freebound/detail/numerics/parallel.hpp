#pragma once

// A parallel loop on standard threads, for books of options and for large grids.

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/detail/platform/cancellation.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Returns the number of threads to use for the setting `threads`, where 0 means one for each core.
inline std::size_t thread_count(int threads) {
  return threads > 0 ? static_cast<std::size_t>(threads) : std::max(1U, std::thread::hardware_concurrency());
}

/// Calls run(task, worker) for every task below `tasks`, on up to `workers` threads, the caller's among them.
/// The first exception stops the tasks not yet begun, and is thrown again here. If the caller's thread is cancelled,
/// the others finish the tasks in hand before it unwinds any further.
inline void parallel_for(std::size_t tasks, std::size_t workers, FunctionRef<void(std::size_t, std::size_t)> run) {
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  std::atomic<std::size_t> done = 0;
  const auto work = [&, host = current_host()](std::size_t worker) {
    try {
      set_host(host);
      for (std::size_t task = next++; task < tasks && !failed; task = next++) {
        poll_host();
        run(task, worker);
        if (host != nullptr) ++done;
      }
      // An interpreter hears an interrupt only on the thread that called, so that one must not just wait.
      while (host != nullptr && worker == 0 && done < tasks && !failed) {
        std::this_thread::sleep_for(std::chrono::microseconds(20));
        poll_host();
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
      if (is_thread_cancelled()) throw;
    }
  };
  std::vector<std::thread> helpers;
  const auto join_helpers = [&] {
    for (std::thread& helper : helpers) {
      if (helper.joinable()) helper.join();
    }
  };
  try {
    for (std::size_t worker = 1; worker < std::min(workers, tasks); ++worker) {
      try {
        helpers.emplace_back(work, worker);
      } catch (const std::system_error&) {
        break;  // the system has no more threads; those running do the rest
      }
    }
    work(0);
    join_helpers();  // the wait can be cancelled too
  } catch (...) {
    failed = true;
    join_helpers();
    throw;
  }
  if (failure) std::rethrow_exception(failure);
  if (failed) throw std::system_error(std::make_error_code(std::errc::operation_canceled), "a worker thread ended");
}

}  // namespace freebound::FREEBOUND_DETAIL
