#pragma once

// One interface to a caller's own model, whether it has one state (a Diffusion) or two (a TwoFactor):
//
//     dx_k = drift_k(x, t) dt + vol_k(x, t) dW_k,    with values discounted at the rate discount(x, t).
//
// The coefficients are checked as they are evaluated, and an error names the state and time at which one went wrong.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>

#include "freebound/detail/numerics/metric.hpp"
#include "freebound/models/diffusion.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// A view of the model, which must outlive it.
template <std::size_t N>
class Process {
 public:
  using Point = std::array<double, N>;
  using Function = std::conditional_t<N == 1, StateFunction, TwoFactorFunction>;

  /// One of the model's functions. A function that the caller left out counts as zero.
  struct Coefficient {
    const Function* function;
    std::string_view name;
    bool is_vol = false;

    [[nodiscard]] bool allows(double value) const { return is_finite(value) && (!is_vol || value >= 0); }

    [[nodiscard]] double unchecked(const Point& x, double time) const {
      if (!*function) return 0;
      if constexpr (N == 1)
        return (*function)(x[0], time);
      else
        return (*function)(x[0], x[1], time);
    }

    double operator()(const Point& x, double time) const {
      const double value = unchecked(x, time);
      if (!allows(value)) refuse_at(x, time, value);
      return value;
    }

    /// Writes the coefficient at `size` points, each multiplied by `factor`.
    void fill(std::size_t size, const std::array<StridedInput, N>& x, double time, double factor,
              StridedOutput results) const {
      if (!*function) {
        for (std::size_t i = 0; i < size; ++i) results[i] = 0;
        return;
      }
      if constexpr (N == 1)
        function->fill(size, x[0], time, results);
      else
        function->fill(size, x[0], x[1], time, results);
      for (std::size_t i = 0; i < size; ++i) {
        if (!allows(results[i])) [[unlikely]] {
          Point point{};
          for (std::size_t k = 0; k < N; ++k) point[k] = x[k][i];
          refuse_at(point, time, results[i]);
        }
        results[i] *= factor;
      }
    }

   private:
    [[noreturn]] FREEBOUND_COLD void refuse_at(const Point& x, double time, double value) const {
      refuse(located(name, x, time), value, is_vol ? "a finite number, 0 or more" : "a finite number");
    }
  };

  Point start;
  std::array<Coefficient, N> drift, vol;
  Coefficient discount;
  double correlation = 0;
  std::array<Interval, N> domain;  ///< as the caller gave it

  explicit Process(const Diffusion& model) requires(N == 1)
      : start{model.start},
        drift{{{&model.drift, "drift"}}},
        vol{{{&model.vol, "vol", true}}},
        discount{&model.discount, "discount"},
        domain{domain_of(model)} {}

  explicit Process(const TwoFactor& model) requires(N == 2)
      : start{model.first.start, model.second.start},
        drift{{{&model.first.drift, "first.drift"}, {&model.second.drift, "second.drift"}}},
        vol{{{&model.first.vol, "first.vol", true}, {&model.second.vol, "second.vol", true}}},
        discount{&model.discount, "discount"},
        correlation(model.correlation),
        domain{domain_of(model.first), domain_of(model.second)} {}

  /// Returns the starting point with state k replaced.
  [[nodiscard]] Point start_with(std::size_t k, double state) const {
    Point x = start;
    x[k] = state;
    return x;
  }

  /// Whether all the coefficients have valid values at a point.
  [[nodiscard]] bool is_defined(const Point& x, double time) const {
    bool all = discount.allows(discount.unchecked(x, time));
    for (std::size_t k = 0; k < N; ++k)
      all = all && drift[k].allows(drift[k].unchecked(x, time)) && vol[k].allows(vol[k].unchecked(x, time));
    return all;
  }

 private:
  template <class State>
  static Interval domain_of(const State& state) {
    return {state.lowest.value_or(-max_amount), state.highest.value_or(max_amount)};
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
