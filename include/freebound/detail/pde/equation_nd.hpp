#pragma once

// The equation in two or three states x_k, each in the unit u_k of its axis's metric. In the time to go, tau,
//
//     V_tau = sum of (variance_k/2 u_k^2 V_kk + drift_k u_k V_k) + sum of covariance_k u_0 u_k V_0k - discount V +
//     jumps(V),
//
// with floor <= V <= cap, and a new V at each of its dates. Jumps move the first state, and only that is correlated
// with the others.

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>

#include "freebound/detail/numerics/field.hpp"
#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/front_history.hpp"
#include "freebound/results/solution_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

template <std::size_t Dims>
struct MeshNd {
  std::array<Array<double>, Dims> states;
  Shape<Dims> shape;

  /// Calls visit(offset of its first node) for each line along the first axis.
  template <std::invocable<std::size_t> Visit>
  void for_each_line(const Visit& visit) const {
    for (std::size_t row = 0; row < shape.stride[0]; row += shape.row_length) {
      for (std::size_t j = 0; j < shape.size.back(); ++j) visit(row + j);
    }
  }

  [[nodiscard]] double state(std::size_t offset, std::size_t axis) const {
    return states[axis][shape.index(offset, axis)];
  }
};

/// The coefficients of the lines along the first axis, by the offsets of their first nodes.
template <std::size_t Dims>
struct LineCoefficients {
  Array<double> variance, drift, discount;
  std::array<Array<double>, Dims - 1> covariance;  ///< with each of the other axes

  void set(const Shape<Dims>& shape, std::size_t line, const Coefficients& own,
           const std::array<double, Dims - 1>& with_others) {
    const auto put = [&](Array<double>& array, double value) {
      if (array.empty()) array.resize(shape.stride[0]);
      array[line] = value;
    };
    put(variance, own.variance);
    put(drift, own.drift);
    put(discount, own.discount);
    for (std::size_t k = 0; k < with_others.size(); ++k) put(covariance[k], with_others[k]);
  }
};

/// Coefficients in one of three forms. Each is more general than the one before, and slower to solve.
template <std::size_t Dims>
struct CoefficientsNd {
  /// Separate: each axis has its own at each of its nodes.
  std::array<Array<Coefficients>, Dims> along{};

  /// By lines: in place of along[0], each line along the first axis has its own. That axis must be proportional.
  LineCoefficients<Dims> lines{};
  Array<double> vol_shape{};  ///< if given, a factor on the first state's vol at each of its nodes

  /// Nodal: instead, all depend on both states.
  struct Fields {
    std::array<Field, Dims> variance, drift;
    Field discount, covariance;
  };
  std::optional<Fields> nodal{};
};

template <std::size_t Dims>
class OperatorNd {
 public:
  bool varies_in_time = false;  ///< within a period
  bool has_covariance = false;
  bool has_own_lines = true;  ///< false for the separate form

  virtual ~OperatorNd() = default;

  /// `results` holds what the last call on this mesh left.
  virtual void fill(const MeshNd<Dims>& mesh, const Moment& when, const Bump& bump,
                    CoefficientsNd<Dims>& results) const = 0;
};

/// The values at one time.
struct Layer {
  Field values{};
  Field floor{}, cap{};     ///< empty where there is none
  Field rate_of_change{};   ///< V_tau, once the solve has reached today
  Array<double> markers{};  ///< of a tracked front, on each line along the first axis
  FrontHistory front{};
};

/// As Conditions, on fields.
template <std::size_t Dims>
class ConditionsNd {
 public:
  bool has_cap = false;
  bool obstacles_move = false;

  virtual ~ConditionsNd() = default;

  virtual void terminal(const MeshNd<Dims>& mesh, const Bump& bump, Field& values) const = 0;
  /// On the date at which a period ends.
  virtual void step(std::size_t period, const MeshNd<Dims>& mesh, const Bump& bump, Field& values) const = 0;
  virtual void obstacles(const MeshNd<Dims>& mesh, double time, const Bump& bump, Field& floor, Field& cap) const = 0;

  /// The result that is asked for, from today's values.
  virtual Sample report(const MeshNd<Dims>& mesh, Layer&& today, const Bump& bump) const = 0;
  [[nodiscard]] virtual SolutionPartsNd solution(MeshNd<Dims>&& mesh, Layer&& today) const = 0;
};

template <std::size_t Dims>
struct EquationNd : Evolution {
  static constexpr std::size_t dimensions = Dims;

  std::array<Axis, Dims> axes{};  ///< the region of the obstacle is that along the first
  Owned<const OperatorNd<Dims>> differential{};
  Owned<const JumpMeasure> jumps{};
  Owned<const ConditionsNd<Dims>> conditions{};

  bool vol_is_a_state = false;  ///< so that a bump of it moves only where the solution is read

  // The first level.
  std::size_t fewest_cells = 16;               ///< along the first axis
  std::size_t usual_cells = 128;               ///< there, if the caller fixes the time steps alone
  std::array<double, 2> share_of_cells{1, 1};  ///< that each other axis has
  double steps_a_cell = 0.25;
  double split_steps_a_cell = 0;  ///< more, under a splitting scheme
  double extra_cost = 0;          ///< of its functions and obstacles, for each node and step
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
