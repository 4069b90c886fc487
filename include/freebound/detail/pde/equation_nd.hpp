#pragma once

// The pricing equation in two or three state variables x_k, which the ADI solver takes. In the time to expiry, tau,
//
//     V_tau = sum of (variance_k/2 u_k^2 V_kk + drift_k u_k V_k) + sum of covariance_jk u_j u_k V_jk
//             - discount V + jumps(V) + flow,
//
// with floor <= V <= cap, and a step condition that replaces V on each of the equation's dates. The unit u_k comes from
// the axis's metric: it is x_k itself for a price, and a fixed length otherwise. Only the first state jumps. Any
// covariance of the second state with the third does not depend on the first. A "line" is a row of nodes along the
// first axis, with the other states fixed. equation.hpp has the equation in one state.

#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "freebound/detail/numerics/field.hpp"
#include "freebound/detail/pde/equation.hpp"
#include "freebound/detail/pde/front_history.hpp"
#include "freebound/detail/pde/lattice.hpp"
#include "freebound/results/solution_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// A tensor-product mesh: the nodes along each axis, and their layout in memory.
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

  /// Returns a view for sampling a function of the first `read` states.
  [[nodiscard]] Lattice lattice(std::size_t read) const {
    Lattice view{Dims, read};
    for (std::size_t k = 0; k < Dims; ++k) {
      view.states[k] = states[k];
      view.stride[k] = shape.stride[k];
    }
    return view;
  }
};

/// Coefficients that are constant along each line. The arrays are indexed by the offset of the line's first node.
template <std::size_t Dims>
struct LineCoefficients {
  Array<double> variance, drift, discount;
  std::array<Array<double>, Dims - 1> covariance;  ///< of the first state with each of the others
  Array<double> covariance_of_others;              ///< of the second state with the third; empty if there is none

  void set_others(const Shape<Dims>& shape, std::size_t line, double value) {
    covariance_of_others.resize(shape.stride[0]);
    covariance_of_others[line] = value;
  }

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
  /// The separate form: each axis has coefficients at each of its nodes, which do not depend on the other states.
  std::array<Array<Coefficients>, Dims> along{};

  /// The form by lines: each line along the first axis has its own coefficients, which replace along[0]. The first axis
  /// must have a proportional metric, as a price does.
  LineCoefficients<Dims> lines{};
  Array<double> vol_shape{};  ///< if given, a factor on the first state's vol at each of its nodes

  /// The nodal form, which replaces the other two: every coefficient depends on both states.
  struct Fields {
    std::array<Field, Dims> variance, drift;
    Field discount, covariance;
  };
  std::optional<Fields> nodal{};
};

/// The differential operator in several states.
template <std::size_t Dims>
class OperatorNd {
 public:
  bool varies_in_time = false;  ///< The coefficients change within a period, and not only on dates.
  bool has_covariance = false;
  /// For three assets, the most that the mixed derivatives can add to the pure ones, as a share of them. The ADI scheme
  /// is checked for stability against it. It is 0 where no check is needed.
  double mixed_share = 0;

  virtual ~OperatorNd() = default;

  /// Writes the coefficients at a time. On entry, `results` holds what the last call on this mesh left there.
  virtual void fill(const MeshNd<Dims>& mesh, const Moment& when, const Bump& bump,
                    CoefficientsNd<Dims>& results) const = 0;
};

/// The solution on the whole mesh at one time.
struct Layer {
  Field values{};
  Field floor{}, cap{};     ///< each empty if there is no such obstacle
  Field rate_of_change{};   ///< V_tau, once the solve has reached today
  Array<double> markers{};  ///< under front tracking, the exercise boundary's position on each line
  FrontHistory front{};     ///< the markers at every time step so far
};

/// The terminal and step conditions and the obstacles in several states. This is the counterpart of Conditions.
template <std::size_t Dims>
class ConditionsNd {
 public:
  bool has_cap = false, has_flow = false;
  bool obstacles_move = false;

  virtual ~ConditionsNd() = default;

  /// An equation that has sheets needs none of the functions here but `report_sheet`.
  virtual void terminal(const MeshNd<Dims>& /*mesh*/, const Bump& /*bump*/, Field& /*values*/) const {}
  /// Applies the event on the date at which the backward solve of `period` ends.
  virtual void step(std::size_t /*period*/, const MeshNd<Dims>& /*mesh*/, const Bump& /*bump*/,
                    Field& /*values*/) const {}
  virtual void obstacles(const MeshNd<Dims>& /*mesh*/, double /*time*/, const Bump& /*bump*/, Field& /*floor*/,
                         Field& /*cap*/) const {}
  /// Writes what the contract pays a year at each node. It is called only if `has_flow` is set.
  virtual void flow(const MeshNd<Dims>& /*mesh*/, double /*time*/, Field& /*rates*/) const {}

  /// Converts today's values into the price and Greeks that the caller asked for.
  virtual Sample report(const MeshNd<Dims>& /*mesh*/, Layer&& /*today*/, const Bump& /*bump*/) const {
    unsupported(only_sheets);
  }
  /// Does the same at each of several first states, or if there are none, at the axis's own start.
  virtual void report_all(const MeshNd<Dims>& mesh, Layer&& today, const Bump& bump, Span<const double> /*starts*/,
                          Span<Sample> samples) const {
    samples.front() = report(mesh, std::move(today), bump);
  }
  /// Reads one sheet at any of the states that the contract reads.
  [[nodiscard]] virtual Sample report_sheet(const MeshNd<Dims>& mesh, const Layer& today, const Bump& bump,
                                            const States& states) const {
    Sample sample;
    report_all(mesh, Layer(today), bump, {states.data(), 1}, {&sample, 1});
    return sample;
  }
  /// Returns the conditions on each line, if they depend on the first state alone.
  [[nodiscard]] virtual const Conditions* along_first() const { return nullptr; }

  [[nodiscard]] virtual SolutionPartsNd solution(MeshNd<Dims>&& /*mesh*/, Layer&& /*today*/) const {
    unsupported(only_sheets);
  }

 private:
  static constexpr std::string_view only_sheets = "this contract has a price and Greeks, but no whole solution";
};

/// Normal jumps in the logarithm of the first state, which arrive `intensity` times a year.
struct NormalJumpsNd {
  double intensity, mean, deviation;
  double beyond_ends;  ///< the value after a jump past a Dirichlet end
};

template <std::size_t Dims>
struct EquationNd : Evolution {
  static constexpr std::size_t dimensions = Dims;

  std::array<Axis, Dims> axes{};                     ///< Evolution::region refers to the first axis.
  std::array<std::size_t, 3> public_order{0, 1, 2};  ///< the place of each axis in GridNd::axes
  Owned<const OperatorNd<Dims>> differential{};
  std::optional<NormalJumpsNd> jumps{};
  Owned<const ConditionsNd<Dims>> conditions{};

  /// The exercise boundary crosses many cells as the other states move. Rounding it to a node then leaves an error that
  /// averages out across the lines, and is more regular than what placing it between the nodes of each line leaves.
  bool boundary_slants = false;
  bool needs_no_corrector = false;   ///< There is no mixed derivative, and Douglas's scheme damps enough for a price.
  bool has_spare_last_node = false;  ///< The last axis reaches so far that it would do without its last cell.
  bool takes_any_rate_bump = false;  ///< The rate's bump need not be the one in `bumps`.
  bool takes_any_vol_bump = false;   ///< Nor need the volatility's.
  bool vol_is_a_state = false;       ///< A bump of the vol then moves only the point at which the solution is read.

  // The size of the coarsest mesh, and the cost of a solve.
  std::size_t fewest_cells = 16;               ///< along the first axis
  std::size_t usual_cells = 128;               ///< along the first axis, if the caller fixes only the time steps
  std::array<double, 2> share_of_cells{1, 1};  ///< each other axis's cells, as a share of the first's
  double steps_a_cell = 0.25;                  ///< time steps for each cell of the first axis
  double split_steps_a_cell = 0;               ///< further such steps under a splitting scheme
  double extra_cost = 0;  ///< the work of evaluating functions and obstacles, for each node and step
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
