#pragma once

// The jump term of a model in several states, such as Bates's, in which only the first state jumps:
//
//     intensity (E V(S e^y) - V(S)),    for a normal y.
//
// The ADI schemes treat it explicitly. It is the same on every line along the first axis, and at every step. The
// expectation is as smooth as the jumps' density, so where the cells are much narrower than that, it is taken at only
// some of the nodes and interpolated between them.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/numerics/banded_rows.hpp"
#include "freebound/detail/numerics/interpolation.hpp"
#include "freebound/detail/numerics/normal.hpp"
#include "freebound/detail/numerics/quadrature.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// Finds the weights that give E V(S e^y). Between the nodes V is a cubic in S. Past an end it is a straight line, or a
/// given value if the end is a barrier.
class JumpLanding {
 public:
  struct Expectation {
    NodeWeights of_nodes;
    double past_barriers = 0;  ///< the chance of landing past a barrier
  };

  JumpLanding(const pde::NormalJumpsNd& jumps, const pde::Axis& axis, Span<const double> states)
      : mean_(jumps.mean), deviation_(std::max(jumps.deviation, least_deviation)), ends_(axis.ends), states_(states) {
    for (const double state : states) logs_.push_back(std::log(state));
    for (std::size_t cell = 0; cell + 1 < states.size(); ++cell)
      whole_cells_.push_back(panel(cell, logs_[cell], logs_[cell + 1]));
  }

  [[nodiscard]] Expectation from(std::size_t node) const {
    const double centre = logs_[node] + mean_;
    const Interval seen{centre - pde::far_field_deviations * deviation_,
                        centre + pde::far_field_deviations * deviation_};
    const std::size_t first_cell = find_cell(logs_, seen.low);
    const std::size_t last_cell = find_cell(logs_, seen.high);
    Expectation result{{start_of(first_cell), Array<double>(start_of(last_cell) + cubic - start_of(first_cell))}};
    for (std::size_t cell = first_cell; cell <= last_cell; ++cell) {
      double* const weights = &result.of_nodes.weights[start_of(cell) - result.of_nodes.first];
      const auto add = [&](const Panel& points) {
        for (std::size_t k = 0; k < points.places.size(); k += register_width) {
          const NarrowPack density = normal_pdf((load<NarrowPack>(&points.places[k]) - centre) * (1 / deviation_));
          for (std::size_t j = 0; j < cubic; ++j)
            weights[j] += sum_lanes(density * load<NarrowPack>(&points.weights[j][k]));
        }
      };
      if (logs_[cell + 1] - logs_[cell] <= deviation_) {
        add(whole_cells_[cell]);
        continue;
      }
      const double low = std::max(logs_[cell], seen.low);
      const double width = std::min(logs_[cell + 1], seen.high) - low;
      const double panels = std::ceil(width / deviation_);
      for (double k = 0; k < panels; ++k) add(panel(cell, low + width * k / panels, low + width * (k + 1) / panels));
    }
    if (seen.low < logs_.front()) add_tail(0, centre, result);
    if (seen.high > logs_.back()) add_tail(1, centre, result);
    return result;
  }

 private:
  static constexpr std::size_t cubic = 4;
  /// Jumps of one size are given this spread, which is wide beside the rounding of ln S and narrow beside any cell.
  static constexpr double least_deviation = 1e-6;

  /// Over one deviation, five Gauss points integrate the density to ten digits.
  static constexpr std::size_t gauss_points = 5;

  /// Quadrature points in ln S, padded to whole registers. Each one's weight is shared among the four nodes around it.
  struct Panel {
    using AtPoints = std::array<double, whole_registers(gauss_points)>;
    AtPoints places;
    std::array<AtPoints, cubic> weights;
  };

  [[nodiscard]] std::size_t start_of(std::size_t cell) const { return stencil_start(cell, cubic, 0, states_.size()); }

  [[nodiscard]] Panel panel(std::size_t cell, double low, double high) const {
    static const Array<QuadraturePoint> rule = gauss_legendre(gauss_points);
    const Span<const double> nodes = states_.subspan(start_of(cell), cubic);
    Panel points{};
    for (std::size_t k = 0; k < gauss_points; ++k) {
      const double state = std::exp(points.places[k] = low + (high - low) * rule[k].position);
      for (std::size_t j = 0; j < cubic; ++j)
        points.weights[j][k] = (high - low) / deviation_ * rule[k].weight * lagrange_weight(nodes, j, state);
    }
    return points;
  }

  /// Adds the landings past the low end (side 0) or the high end (side 1).
  void add_tail(std::size_t side, double centre, Expectation& result) const {
    const std::size_t outer = side * (states_.size() - 1);
    const std::size_t inner = side == 0 ? 1 : outer - 1;
    const double sign = side == 0 ? -1 : 1;
    const double chance = normal_cdf(sign * (centre - logs_[outer]) / deviation_);
    if (ends_[side] == pde::End::dirichlet) {
      result.past_barriers += chance;
      return;
    }
    const double state = std::exp(centre + square(deviation_) / 2) *
                         normal_cdf(sign * ((centre - logs_[outer]) / deviation_ + deviation_));
    const double of_inner = (state - chance * states_[outer]) / (states_[inner] - states_[outer]);
    result.of_nodes.weights[inner - result.of_nodes.first] += of_inner;
    result.of_nodes.weights[outer - result.of_nodes.first] += chance - of_inner;
  }

  double mean_, deviation_;
  std::array<pde::End, 2> ends_;
  Span<const double> states_;
  Array<double> logs_;
  Array<Panel> whole_cells_;
};

template <std::size_t Dims>
class LineJumps {
 public:
  LineJumps(const pde::NormalJumpsNd& jumps, const pde::Axis& axis, const pde::MeshNd<Dims>& mesh)
      : jumps_(jumps), stride_(mesh.shape.stride[0]), result_(mesh.shape) {
    const Span<const double> states = mesh.states[0];
    const JumpLanding landing(jumps, axis, states);
    Array<double> chosen;
    std::vector<NodeWeights> rows;
    for (std::size_t i = 0; i < states.size(); i = next_chosen(states, i)) {
      chosen.push_back(states[i]);
      JumpLanding::Expectation expectation = landing.from(i);
      rows.push_back(std::move(expectation.of_nodes));
      past_barriers_.push_back(expectation.past_barriers);
    }
    expectations_ = BandedRows(std::exchange(rows, {}));
    expected_.resize(chosen.size() * lane_count<WidePack>);
    // The term is zero on a barrier, where the value is given.
    first_free_ = axis.ends[0] == pde::End::dirichlet ? 1 : 0;
    const std::size_t end = states.size() - (axis.ends[1] == pde::End::dirichlet ? 1 : 0);
    const std::size_t count = std::min(max_interpolation_nodes, chosen.size());
    for (std::size_t i = first_free_; i < end; ++i) {
      const std::size_t cell = find_cell(chosen, states[i]);
      NodeWeights& between = rows.emplace_back(NodeWeights{cell, {1.0}});
      if (chosen[cell] == states[i]) continue;
      between = {stencil_start(cell, count, 0, chosen.size()), Array<double>(count)};
      for (std::size_t j = 0; j < count; ++j)
        between.weights[j] = lagrange_weight({&chosen[between.first], count}, j, states[i]);
    }
    interpolations_ = BandedRows(rows);
  }

  /// Returns the drift that makes up for the jumps' mean, which the differences along the first axis must add.
  [[nodiscard]] double drift() const {
    return -jumps_.intensity * std::expm1(jumps_.mean + square(jumps_.deviation) / 2);
  }

  /// Returns the jump term of a field. If the field `is_change`, that is, a difference of two solutions, the given
  /// values beyond the barriers cancel and are left out.
  FREEBOUND_KERNEL const Field& operator()(const Field& field, bool is_change) {
    const double beyond = is_change ? 0 : jumps_.beyond_ends;
    std::size_t line = 0;
    for (; line + lane_count<WidePack> <= stride_; line += lane_count<WidePack>)
      on_lines<WidePack>(field, line, beyond);
    if (line < stride_) on_lines<NarrowPack>(field, line, beyond);
    return result_;
  }

  /// Adds `factor` times the transpose of the jump term, applied to `weights`, to `result`.
  void add_transposed(const Field& weights, double factor, Field& result) {
    const double intensity = factor * jumps_.intensity;
    for (std::size_t line = 0; line < stride_; line += register_width) {
      std::fill(expected_.begin(), expected_.end(), 0.0);
      const auto leaving = [&](std::size_t k) {
        const std::size_t at = (first_free_ + k) * stride_ + line;
        result.set(at, result.pack(at) - intensity * weights.pack(at));
        return intensity * weights.pack(at);
      };
      interpolations_.add_transposed<NarrowPack>(leaving, expected_.data(), register_width);
      expectations_.add_transposed<NarrowPack>(
          [&](std::size_t k) { return load<NarrowPack>(&expected_[k * register_width]); }, result.data() + line,
          stride_);
    }
  }

 private:
  /// The chosen nodes lie the geometric mean of a cell and the jumps' deviation apart. The error of interpolating
  /// through six of them then falls with the cube of the cell, and so faster than the grid's own.
  [[nodiscard]] std::size_t next_chosen(Span<const double> states, std::size_t i) const {
    constexpr std::size_t longest_stride = 16;  // Even a short mesh must keep enough nodes to interpolate through.
    if (i + 1 == states.size()) return i + 1;
    const double farthest = states[i] * std::exp(std::sqrt(jumps_.deviation * std::log(states[i + 1] / states[i])));
    const std::size_t last = std::min(states.size() - 1, i + std::max<std::size_t>(states.size() / longest_stride, 1));
    std::size_t next = i + 1;
    while (next < last && states[next + 1] <= farthest) ++next;
    return next;
  }

  template <Lanes Real>
  void on_lines(const Field& field, std::size_t line, double beyond) {
    constexpr std::size_t lanes = lane_count<Real>;
    const double* const values = field.data() + line;
    double* const expected = expected_.data();
    expectations_.multiply<Real>(values, stride_, [=, past = past_barriers_.data()](std::size_t k, const Real& sum) {
      store(expected + k * lanes, sum + past[k] * beyond);
    });
    interpolations_.multiply<Real>(expected, lanes,
                                   [values, result = result_.data() + line, first = first_free_, stride = stride_,
                                    intensity = jumps_.intensity](std::size_t k, const Real& sum) {
                                     const std::size_t at = (first + k) * stride;
                                     store(result + at, intensity * (sum - load<Real>(values + at)));
                                   });
  }

  pde::NormalJumpsNd jumps_;
  std::size_t stride_, first_free_ = 0;
  BandedRows expectations_;    // at the chosen nodes
  BandedRows interpolations_;  // from those to each node that is not on a barrier
  Array<double> past_barriers_, expected_;
  Field result_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
