#pragma once

// The cubic B-spline that gives the logarithm of a surface's local volatility over one slice of time, as a function of
// the log-moneyness x. Fitting needs the weight of each knot at a point; pricing needs only the spline's value.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/numerics/containers.hpp"
#include "freebound/detail/numerics/elementary.hpp"
#include "freebound/detail/numerics/metric.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The four knots whose cubic B-splines can be non-zero at one point, and the values of those B-splines there.
struct SplineBasis {
  std::array<std::size_t, 4> knots;
  std::array<double, 4> weights;

  /// Returns the spline's value at the point, given its coefficient at every knot.
  [[nodiscard]] double of(Span<const double> values) const {
    double sum = 0;
    for (std::size_t k = 0; k < knots.size(); ++k) sum += weights[k] * values[knots[k]];
    return sum;
  }
};

/// The positions of a slice's knots, which are evenly spaced in asinh(x / width).
class Knots {
 public:
  Knots(double width, const Interval& range, std::size_t count)
      : width_(width),
        first_(std::asinh(range.low / width_)),
        last_index_(static_cast<double>(count - 1)),
        spacing_((std::asinh(range.high / width_) - first_) / last_index_) {}

  /// Returns x at a knot.
  [[nodiscard]] double place(std::size_t knot) const {
    return width_ * std::sinh(first_ + spacing_ * static_cast<double>(knot));
  }

  /// Returns the position of x as a fractional index, which is k at knot k.
  template <Lanes Real>
  [[nodiscard]] FREEBOUND_INLINE Real position(const Real& x) const {
    const Real ratio = abs(x) * (1 / width_);
    const Real angle = log(ratio + sqrt(mul_add(ratio, ratio, 1.0)));
    return (select(x < 0.0, -angle, angle) - first_) * (1 / spacing_);
  }

  /// Returns the derivative of position(x).
  [[nodiscard]] double speed(double x) const { return 1 / (spacing_ * std::sqrt(x * x + width_ * width_)); }

  /// Returns the B-splines at a fractional index. Beyond either end, the outermost knot is repeated.
  [[nodiscard]] SplineBasis basis(double position) const {
    const double inside = std::clamp(position, -1.0, last_index_ + 1);
    const double cell = std::floor(inside);
    const double t = inside - cell;
    const double s = 1 - t;
    const auto knot = [&](double offset) {
      return static_cast<std::size_t>(std::clamp(cell + offset, 0.0, last_index_));
    };
    return {{knot(-1), knot(0), knot(1), knot(2)},
            {s * s * s / 6, 2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - s * s * (1 - s / 2), t * t * t / 6}};
  }

 private:
  double width_, first_, last_index_, spacing_;
};

/// The same spline as Knots::basis describes, for fixed coefficients. It keeps one cubic for each cell between knots,
/// which is several times quicker to evaluate.
class CellCubics {
 public:
  explicit CellCubics(Span<const double> values) : last_position_(static_cast<double>(values.size())) {
    // The first cell starts one spacing below the first knot, and beyond either end the outermost value is repeated.
    for (std::size_t cell = 0; cell <= values.size() + 1; ++cell) {
      const auto value = [&](std::size_t k) {
        return values[std::clamp<std::size_t>(cell + k, 2, values.size() + 1) - 2];
      };
      const double a = value(0);
      const double b = value(1);
      const double c = value(2);
      const double d = value(3);
      cubics_.push_back({(a + 4 * b + c) / 6, (c - a) / 2, (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2});
    }
  }

  /// Returns the value at a fractional index of the knots.
  FREEBOUND_INLINE double operator()(double position) const {
    const double from_start = min(max(position, -1.0), last_position_) + 1;
    const int cell = static_cast<int>(from_start);
    const double t = from_start - cell;
    const auto& [constant, linear, quadratic, cubic] = cubics_[static_cast<std::size_t>(cell)];
    return constant + t * (linear + t * (quadratic + t * cubic));
  }

 private:
  double last_position_;
  Array<std::array<double, 4>> cubics_;
};

}  // namespace freebound::FREEBOUND_DETAIL
