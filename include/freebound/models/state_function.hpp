#pragma once

// Holders for a user's function of the state and time, such as a drift or a local volatility. They hide the function's
// type, so that the solvers need not be compiled again for each one.

#include <concepts>
#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

#include "freebound/detail/numerics/strided.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
/// Selects the constructor for a callable that evaluates a whole mesh in one call, as BasicStateFunction::fill does.
struct ByMesh {};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Holds a copy of any callable that takes the states and then the time, in years from today, and returns a double. Use
/// it through the aliases StateFunction and TwoFactorFunction. The library evaluates it over a whole mesh at once, so
/// the callable is inlined into that loop, and hiding its type costs one indirect call for each time step.
///
/// @tparam State One `double` for each state variable.
template <class... State>
class BasicStateFunction {
  template <class>
  using Line = detail::StridedInput;

 public:
  /// Makes an empty function, which stands for a field that was left out.
  BasicStateFunction() = default;

  /// Stores a callable, such as a lambda. A null function pointer or an empty `std::function` gives an empty function.
  template <class Function>
  requires std::is_invocable_r_v<double, const Function&, State..., double> BasicStateFunction(Function function) {
    if constexpr (std::is_pointer_v<Function> || std::same_as<Function, std::function<double(State..., double)>>) {
      if (!function) return;
    }
    fill_ = [f = std::move(function)](std::size_t size, const Line<State>&... states, double time,
                                      detail::StridedOutput results) {
      for (std::size_t i = 0; i < size; ++i) results[i] = static_cast<double>(f(states[i]..., time));
    };
  }

  /// For the library's own use: stores a callable that evaluates a whole mesh in one call, with the arguments of
  /// `fill`.
  template <std::invocable<std::size_t, const Line<State>&..., double, detail::StridedOutput> Fill>
  BasicStateFunction(detail::ByMesh /*tag*/, Fill whole_mesh) : fill_(std::move(whole_mesh)) {}

  /// Returns whether a callable is stored.
  explicit operator bool() const { return static_cast<bool>(fill_); }

  /// Calls the function at one point. The function must not be empty.
  double operator()(State... states, double time) const {
    double result = 0;
    fill_(1, Line<State>{&states}..., time, {&result});
    return result;
  }

  /// For the library's own use: evaluates the function at `size` points and one time, and writes the values to
  /// `results`.
  void fill(std::size_t size, const Line<State>&... states, double time, detail::StridedOutput results) const {
    fill_(size, states..., time, results);
  }

 private:
  std::function<void(std::size_t, const Line<State>&..., double, detail::StridedOutput)> fill_;
};

/// Holds any callable `double(double x, double t)`, of one state x and the time t in years from today.
using StateFunction = BasicStateFunction<double>;
/// Holds any callable `double(double x, double y, double t)`, of two states x and y and the time t in years from today.
using TwoFactorFunction = BasicStateFunction<double, double>;

}  // namespace freebound
