#pragma once

// A caller's Python function, as the engine calls it. The function takes arrays of states, then the time if it has one,
// and then, if it is an event, the value held.

#include <array>
#include <memory>
#include <string_view>

#include "common.hpp"

namespace freebound::python {

/// Up to three states and a path variable. Those that the function does not take are 0.
using Point = std::array<double, 4>;
/// Gives an event the value held at one point.
using Held = FunctionRef<double(const Point&)>;
/// Gives it that at many points. Their first states come first, then their second, and so on.
using HeldOnMesh = FunctionRef<std::vector<double>(std::vector<double> states)>;

class PythonFunction {
 public:
  PythonFunction() = default;
  /// `name` is that of the field, for errors, and must last as long as the program.
  PythonFunction(nb::handle function, std::string_view name);

  /// Tells one function from another.
  [[nodiscard]] const void* identity() const { return function_.get(); }

  /// Returns the result at a point. `time` is NaN for a function that takes none, and `held` is null but for an event.
  double operator()(std::size_t states, const Point& point, double time = unset, const Held* held = nullptr) const;

  /// Calls the function once, on `count` points that are laid out as for HeldOnMesh.
  [[nodiscard]] std::vector<double> on_mesh(std::size_t count, std::vector<double> states, double time,
                                            const HeldOnMesh* held = nullptr) const;

 private:
  std::shared_ptr<PyObject> function_;
  std::string_view name_;
};

/// Returns point i of such a layout.
inline Point point_in(Span<const double> states, std::size_t count, std::size_t i) {
  Point point{};
  for (std::size_t k = 0; k * count < states.size(); ++k) point.at(k) = states[k * count + i];
  return point;
}

}  // namespace freebound::python
