#pragma once

#include <limits>
#include <string>
#include <string_view>

#include "freebound/platform/target.hpp"

namespace freebound {

namespace detail {
/// The start of a field that has no sensible default, and the value of a result that does not exist.
inline constexpr double unset = std::numeric_limits<double>::quiet_NaN();
}  // namespace detail

enum class Status {
  ok,
  invalid,        ///< a field is missing or out of range
  unsupported,    ///< the method cannot price this contract under this model
  not_converged,  ///< the tolerance is out of reach within the work limit; the value is the best one found
  no_solution,    ///< no volatility gives the quote
  not_unique,     ///< the quote does not determine the volatility
};

constexpr std::string_view to_string(Status status) {
  switch (status) {
    case Status::ok:
      return "ok";
    case Status::invalid:
      return "invalid";
    case Status::unsupported:
      return "unsupported";
    case Status::not_converged:
      return "not_converged";
    case Status::no_solution:
      return "no_solution";
    case Status::not_unique:
      return "not_unique";
  }
  return "";
}

struct Price {
  double value = detail::unset;
  double error = detail::unset;  ///< an estimate of |value - true value|; NaN after one solve of a fixed size
  Status status = Status::ok;
  std::string_view method{};  ///< the solver that gave the value; the text lives as long as the program
  std::string reason{};       ///< one sentence, unless the status is ok
};

/// A price and its sensitivities. Theta is per year of calendar time; vega and rho are per unit, not per percent.
struct Greeks : Price {
  double delta = detail::unset;
  double gamma = detail::unset;
  double theta = detail::unset;
  double vega = detail::unset;
  double rho = detail::unset;
  double boundary = detail::unset;  ///< today's critical spot; NaN where there is none within the method's reach
};

}  // namespace freebound
