#pragma once

// A parabolic equation in one variable, as fd::Stepper takes it.

#include <utility>

#include "freebound/detail/fd/given_functions.hpp"
#include "freebound/models/state_function.hpp"

namespace freebound::fd {

/// Holds one of the functions of a Parabolic: a callable of (x, t), a callable of x alone, or a number.
class Function : public StateFunction {
 public:
  /// Makes an empty function, which stands for a term that was left out.
  Function() = default;
  /// Stores a callable of (x, t).
  template <detail::CallableOfTwo F>
  Function(F of_both) : StateFunction(std::move(of_both)) {}
  /// Stores a callable of x alone, or a number.
  template <detail::NumberOrCallable F>
  requires(!detail::CallableOfTwo<F>) Function(F of_x) {
    if (auto held = detail::function_of_one(std::move(of_x)))
      *this = [f = std::move(held)](double x, double /*time*/) { return f(x); };
  }
};

/// The equation that a Stepper solves, forwards in time from t = 0:
///
///     u_t = diffusion u_xx + drift u_x - decay u + source,    u >= obstacle.
///
/// Where u rests on the obstacle, the equation becomes the inequality u_t >= the right side. To price an option, let t
/// be the time to expiry.
struct Parabolic {
  Function initial{};    ///< The values at t = 0. Required.
  Function diffusion{};  ///< The factor of u_xx, which must not be negative. Required.
  Function drift{};      ///< The factor of u_x. The default is 0.
  Function decay{};      ///< The factor of -u. The default is 0.
  Function source{};     ///< The term that does not depend on u. The default is 0.
  Function obstacle{};   ///< The least value that u may take, or minus infinity where it is free. The default is none.
};

}  // namespace freebound::fd
