#pragma once

#include <exception>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>

#include "freebound/detail/platform/cancellation.hpp"
#include "freebound/results/price.hpp"

namespace freebound {

/// Input that cannot be priced. The message names the field, its value and what is allowed.
class InvalidInput : public std::invalid_argument {
 public:
  explicit InvalidInput(const std::string& message, Status status = Status::invalid)
      : std::invalid_argument(message), status_(status) {}

  /// `invalid`, `unsupported`, `no_solution` or `not_unique`: what a batch would report for the same row.
  [[nodiscard]] Status status() const noexcept { return status_; }

 private:
  Status status_;
};

/// The tolerance is out of reach within the work limit.
class NotConverged : public std::runtime_error {
 public:
  explicit NotConverged(const Price& best)
      : std::runtime_error(best.reason), value_(best.value), error_(best.error), method_(best.method) {}

  /// The best price found, with its own error estimate.
  [[nodiscard]] Price best() const { return {value_, error_, Status::not_converged, method_, what()}; }

 private:
  double value_, error_;
  std::string_view method_;
};

/// A progress callback asked the solve to stop.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the progress callback cancelled the solve") {}
};

inline namespace FREEBOUND_TARGET {
namespace detail {

[[noreturn]] FREEBOUND_COLD inline void give_up(const std::string& reason) {
  throw NotConverged({.status = Status::not_converged, .reason = reason});
}

/// Turns a failed row back into the exception of a single call.
inline void throw_unless_ok(const Price& result) {
  if (result.status == Status::not_converged) throw NotConverged(result);
  if (result.status != Status::ok) throw InvalidInput(result.reason, result.status);
}

inline constexpr std::string_view lost_boundary =
    "the exercise boundary was lost on the way; take more space_steps and time_steps, or give a tolerance";
inline constexpr std::string_view out_of_memory = "there is not enough memory for the solve";

/// The failed row for the exception being handled. A cancellation is no row's fault, and goes on up.
FREEBOUND_COLD inline Price current_failure() {
  try {
    throw;
  } catch (const InvalidInput& error) {
    return {.status = error.status(), .reason = error.what()};
  } catch (const NotConverged& error) {
    return error.best();
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    return {.status = Status::not_converged, .reason = std::string(out_of_memory)};
  } catch (const std::exception& error) {
    return {.status = Status::invalid, .reason = error.what()};
  } catch (...) {
    if (is_thread_cancelled()) throw;
    return {.status = Status::invalid, .reason = "a callable threw something that is no std::exception"};
  }
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
