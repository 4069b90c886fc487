#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

#include "freebound/detail/numerics/strided.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {
namespace detail {
/// Marks a callable that takes a whole mesh, as `fill` does.
struct ByMesh {};
}  // namespace detail
}  // namespace FREEBOUND_TARGET

/// Holds any callable of the states and the time. The engine calls it for a whole mesh at once, so the callable is
/// inlined into that loop, and hiding its type costs one indirect call a time step.
template <class... State>
class BasicStateFunction {
  template <class>
  using Line = detail::StridedInput;

 public:
  BasicStateFunction() = default;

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

  /// For the engine.
  template <std::invocable<std::size_t, const Line<State>&..., double, detail::StridedOutput> Fill>
  BasicStateFunction(detail::ByMesh /*tag*/, Fill whole_mesh) : fill_(std::move(whole_mesh)) {}

  explicit operator bool() const { return static_cast<bool>(fill_); }

  double operator()(State... states, double time) const {
    double result = 0;
    fill_(1, Line<State>{&states}..., time, {&result});
    return result;
  }

  /// For the engine: the results at `size` states.
  void fill(std::size_t size, const Line<State>&... states, double time, detail::StridedOutput results) const {
    fill_(size, states..., time, results);
  }

 private:
  std::function<void(std::size_t, const Line<State>&..., double, detail::StridedOutput)> fill_;
};

/// A callable of (x, t).
using StateFunction = BasicStateFunction<double>;
/// A callable of (x, y, t).
using TwoFactorFunction = BasicStateFunction<double, double>;

}  // namespace freebound
