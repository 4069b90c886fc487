#pragma once

// The exceptions that the library throws. A call on one option throws them, whereas a batch records the same failure in
// that row's status and reason. This file also converts between the two forms.

#include <exception>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>

#include "freebound/detail/platform/cancellation.hpp"
#include "freebound/results/price.hpp"

namespace freebound {

/// Thrown for input that cannot be priced, or for a quote that implies no single volatility. For a bad field, the
/// message names the field, its value and what is allowed.
class InvalidInput : public std::invalid_argument {
 public:
  /// Makes the exception from the message that `what()` returns, and the kind of failure.
  explicit InvalidInput(const std::string& message, Status status = Status::invalid)
      : std::invalid_argument(message), status_(status) {}

  /// Returns the status that a batch would report for the same input: `invalid`, `unsupported`, `no_solution` or
  /// `not_unique`.
  [[nodiscard]] Status status() const noexcept { return status_; }

 private:
  Status status_;
};

/// Thrown when the tolerance cannot be met within the limits on work and memory, or when a solver gives up. The message
/// names the cause.
class NotConverged : public std::runtime_error {
 public:
  /// Makes the exception from the best result that was found, whose `reason` becomes the message.
  explicit NotConverged(const Price& best)
      : std::runtime_error(best.reason), value_(best.value), error_(best.error), method_(best.method) {}

  /// Returns the best price that was found, with its error estimate; either is NaN if there is none. After
  /// `implied_vol`, the value and error are those of the volatility.
  [[nodiscard]] Price best() const { return {value_, error_, Status::not_converged, method_, what()}; }

 private:
  double value_, error_;
  std::string_view method_;
};

/// Thrown when the callback GridNd::progress returns false. It ends the whole call, even a batch.
class Cancelled : public std::runtime_error {
 public:
  /// Makes the exception, with a fixed message.
  Cancelled() : std::runtime_error("the progress callback cancelled the solve") {}
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Throws NotConverged with a reason but no price.
[[noreturn]] FREEBOUND_COLD inline void give_up(const std::string& reason) {
  throw NotConverged({.status = Status::not_converged, .reason = reason});
}

/// Throws the exception that corresponds to a failed result's status. It does nothing if the status is ok.
inline void throw_unless_ok(const Price& result) {
  if (result.status == Status::not_converged) throw NotConverged(result);
  if (result.status != Status::ok) throw InvalidInput(result.reason, result.status);
}

inline constexpr std::string_view lost_boundary =
    "the exercise boundary was lost on the way; take more space_steps and time_steps, or give a tolerance";
inline constexpr std::string_view out_of_memory = "there is not enough memory for the solve";

/// Converts the exception that is being handled into a failed result for one row of a batch. A cancellation, by a
/// callback or of the thread, is not the row's fault, and so is thrown again.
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
