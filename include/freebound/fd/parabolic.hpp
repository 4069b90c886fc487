#pragma once

// A parabolic equation in one variable, and the conditions at its two ends, as fd::Stepper takes them.

#include <concepts>
#include <functional>
#include <type_traits>
#include <utility>

#include "freebound/detail/core/checks.hpp"
#include "freebound/fd/boundaries/boundaries.hpp"
#include "freebound/models/state_function.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {

template <class F>
concept CallableOfOne = std::is_invocable_r_v<double, const F&, double>;
template <class F>
concept CallableOfTwo = std::is_invocable_r_v<double, const F&, double, double>;
template <class F>
concept NumberOrCallable = std::is_arithmetic_v<F> || CallableOfOne<F>;

/// Returns a callable as it is, and a number as the function that always returns it.
template <NumberOrCallable F>
std::function<double(double)> function_of_one(F given) {
  if constexpr (CallableOfOne<F>)
    return given;
  else
    return [given](double /*argument*/) { return static_cast<double>(given); };
}

/// Returns the value that an end is given at a time.
inline double given_at(std::string_view field, const std::function<double(double)>& given, double time) {
  if (!given) refuse_missing(field);
  const double value = given(time);
  if (!is_finite(value)) refuse(joined({field, " at time ", text(time)}), value, "a finite number");
  return value;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

namespace fd {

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

/// The condition at one end of a Stepper's mesh. It returns the EdgeRule that holds at a time, given the three nodes
/// nearest the end in the Edge's `spot`, `inner` and `next`. The functions `dirichlet`, `neumann` and `linearity` make
/// the usual conditions, and any such callable of your own will do too.
using End = std::function<EdgeRule<double>(const Edge<double>& edge, double time)>;

inline namespace FREEBOUND_TARGET {

/// Returns the condition that u has the given value at an end. The value is a number, or a callable of t.
template <detail::NumberOrCallable F>
End dirichlet(F value) {
  return [given = detail::function_of_one(std::move(value))](Edge<double> edge, double time) {
    edge.value = detail::given_at("dirichlet's value", given, time);
    return Dirichlet::rule(edge);
  };
}

/// Returns the condition that u_x has the given value at an end. The slope is a number, or a callable of t, and at both
/// ends it is taken towards higher x. A one-sided difference on three nodes makes the condition second order.
template <detail::NumberOrCallable F>
End neumann(F slope) {
  return [given = detail::function_of_one(std::move(slope))](Edge<double> edge, double time) {
    edge.slope = detail::given_at("neumann's slope", given, time);
    return detail::parabola_rule(edge);
  };
}

/// Returns the condition that u_xx is zero at the node next to an end.
inline End linearity() {
  return [](const Edge<double>& edge, double /*time*/) { return Linearity::rule(edge); };
}

}  // namespace FREEBOUND_TARGET
}  // namespace fd
}  // namespace freebound
