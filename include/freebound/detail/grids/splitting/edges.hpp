#pragma once

// The caller's conditions on the edges of a mesh in two or three dimensions. Each is a rule across its edge,
//
//     u_0 = constant + inner u_1 + next u_2,
//
// whose weights are the same all along the edge. The stencils beside the edge have that rule substituted for u_0. While
// a period is being solved, the values are "folded": a node on the edge holds the rule's constant in place of u_0. So
// under any rule a time step sees only nodes whose values are given.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "freebound/detail/grids/splitting/own_axes.hpp"
#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// A node, by its offset in a Field, and the value that it is given.
struct GivenNode {
  std::size_t node;
  double value;
};

template <std::size_t Dims>
class Edges {
 public:
  Edges() = default;

  /// Keeps references to all its arguments.
  FREEBOUND_COLD Edges(const pde::EquationNd<Dims>& equation, const AnyGridNd& method, const pde::MeshNd<Dims>& mesh)
      : equation_(&equation), mesh_(&mesh) {
    for (std::size_t k = 0; k < Dims; ++k) {
      const GridAxis& own = own_axis(method, equation.public_order[k]);
      if (own.low) add_face(k, 0, own.low);
      if (own.high) add_face(k, 1, own.high);
    }
    // Where two edges meet, the later one's rule holds, and a given value should prevail over a slope.
    std::stable_partition(faces_.begin(), faces_.end(), [](const Face& face) { return !gives_value(face.rule); });
    for (const Face& face : faces_) {
      for (const std::size_t node : face.nodes) given_.push_back({node, 0});
    }
    bounds_.assign(given_.size(), {pde::no_obstacle, -pde::no_obstacle});
    if (!faces_.empty()) scratch_ = Field(mesh.shape);
  }

  /// Returns the nodes on the edges, with the folded values that aim() last found.
  [[nodiscard]] Span<const GivenNode> given() const { return given_; }

  /// Returns the rules at the two ends of an axis, of which only the weights mean anything.
  [[nodiscard]] std::array<std::optional<EdgeRule<double>>, 2> rules(std::size_t axis) const {
    std::array<std::optional<EdgeRule<double>>, 2> result;
    for (const Face& face : faces_) {
      if (face.axis == axis) result[face.side] = face.rule;
    }
    return result;
  }

  /// Takes new obstacles off the edges, where they would bound the folded values, and keeps them.
  void take_obstacles(pde::Layer& layer) {
    for (std::size_t k = 0; k < given_.size(); ++k)
      bounds_[k] = {layer.floor[given_[k].node], layer.cap.empty() ? -pde::no_obstacle : layer.cap[given_[k].node]};
    for (const GivenNode& given : given_) put_obstacles(layer, given.node, {pde::no_obstacle, -pde::no_obstacle});
  }

  /// Folds the values from which a period starts, and makes them obey the rules. Values that broke a rule would cost a
  /// stage with an explicit part an order of accuracy.
  void open(const pde::Period& period, Field& values) {
    add_neighbours(values, -1);
    aim(period, period.from, values);
    for (const auto& [node, value] : given_) values[node] = value;
  }

  /// Finds the folded values that the rules ask for at a time. A given value is kept between the obstacles, and a node
  /// on or beyond a barrier keeps the one that it has in `values`.
  void aim(const pde::Period& period, double time, const Field& values) {
    if (faces_.empty()) return;
    // The folded values depend on the rules alone, so it is enough to apply the rules to a field that is zero inside.
    std::size_t k = 0;
    for (const Face& face : faces_) {
      for (const std::size_t node : face.nodes) {
        const EdgeRule<double> rule = rule_at(face, node, period.inside(time));
        if (!have_same_weights(rule, face.rule) || !is_finite(rule.constant)) refuse_rule(face);
        const Interval& bounds = bounds_[k++];
        scratch_[node] =
            gives_value(rule) ? bounds.nearest(rule.constant) : rule.constant + face.neighbours(scratch_, node);
      }
    }
    add_neighbours(scratch_, -1);
    for (auto& [node, value] : given_) value = is_on_barrier(period, node) ? values[node] : scratch_[node];
  }

  /// Sets V_tau on the edges from the rules a moment later, and unfolds it. Today's values must still be folded.
  void set_rate_of_change(const pde::Period& period, pde::Layer& today) {
    const double moment = 1e-5 * period.from;
    aim(period, moment, today.values);
    for (const auto& [node, value] : given_)
      today.rate_of_change[node] = (today.values[node] - value) / (moment - period.inside(0));
    add_neighbours(today.rate_of_change, 1);
  }

  /// Unfolds the values at the end of a period, and puts the obstacles back.
  void close(pde::Layer& layer) const {
    add_neighbours(layer.values, 1);
    for (std::size_t k = 0; k < given_.size() && !layer.floor.empty(); ++k) {
      put_obstacles(layer, given_[k].node, bounds_[k]);
      layer.values[given_[k].node] = bounds_[k].nearest(layer.values[given_[k].node]);
    }
  }

 private:
  /// The nodes of one edge, which in three dimensions is a face.
  struct Face {
    const fd::EdgeCondition* condition;
    std::size_t axis, side;
    std::ptrdiff_t inwards;  // from a node to its neighbour, as an offset in a Field
    Edge<double> edge;
    EdgeRule<double> rule{};
    Array<std::size_t> nodes{};

    [[nodiscard]] double neighbours(const Field& field, std::size_t node) const {
      const double* const outer = field.data() + node;
      return rule.inner * outer[inwards] + rule.next * outer[2 * inwards];
    }
  };

  static bool have_same_weights(const EdgeRule<double>& a, const EdgeRule<double>& b) {
    constexpr double rounding = 1e-9;
    const double gap = std::abs(a.inner - b.inner) + std::abs(a.next - b.next);
    return is_finite(gap) && gap <= rounding;
  }

  static void put_obstacles(pde::Layer& layer, std::size_t node, const Interval& bounds) {
    layer.floor[node] = bounds.low;
    if (!layer.cap.empty()) layer.cap[node] = bounds.high;
  }

  FREEBOUND_COLD void add_face(std::size_t axis, std::size_t side, const fd::EdgeCondition& condition) {
    const Shape<Dims>& shape = mesh_->shape;
    const std::size_t last = shape.size[axis] - 1;
    const auto state = [&](std::size_t depth) { return mesh_->states[axis][side == 0 ? depth : last - depth]; };
    const auto stride = static_cast<std::ptrdiff_t>(shape.stride[axis]);
    Face face{&condition, axis, side, side == 0 ? stride : -stride, {state(0), state(1), state(2), unset, unset}};
    if (equation_->axes[axis].ends[side] == pde::End::dirichlet)
      throw InvalidInput(name_of(face) + " is given, but must be left out where the mesh ends on a barrier");
    shape.for_each_node([&](std::size_t node) {
      if (shape.index(node, axis) == side * last) face.nodes.push_back(node);
    });
    const pde::Period& period = equation_->periods.front();
    face.rule = rule_at(face, face.nodes.front(), period.inside(period.from));
    if (!is_finite(face.rule.inner + face.rule.next)) refuse_rule(face);
    if (axis == 0 && side == 0 && face.edge.spot > 0 && gives_value(face.rule) && equation_->has_dividends)
      unsupported(name_of(face) + " gives the value on an edge that a dividend can pass over; start the domain at 0");
    faces_.push_back(std::move(face));
  }

  [[nodiscard]] EdgeRule<double> rule_at(const Face& face, std::size_t node, double time) const {
    std::array<double, Dims> states{};
    for (std::size_t k = 0; k < Dims; ++k) states[equation_->public_order[k]] = mesh_->state(node, k);
    return face.condition->rule(face.edge, states, time);
  }

  [[nodiscard]] std::string name_of(const Face& face) const {
    return axis_name(equation_->public_order[face.axis]) + (face.side == 0 ? "low" : "high");
  }

  [[noreturn]] FREEBOUND_COLD void refuse_rule(const Face& face) const {
    throw InvalidInput(name_of(face) + " must give a finite rule, with the same inner and next at every node and time");
  }

  [[nodiscard]] bool is_on_barrier(const pde::Period& period, std::size_t node) const {
    const pde::Axis& axis = equation_->axes[0];
    const double state = mesh_->state(node, 0);
    return state <= (axis.ends[0] == pde::End::dirichlet ? axis.range.low : period.live.low) ||
           state >= (axis.ends[1] == pde::End::dirichlet ? axis.range.high : period.live.high);
  }

  /// Folds a field if `sign` is -1, and unfolds it if `sign` is 1. Rules across different axes commute.
  void add_neighbours(Field& field, double sign) const {
    for (const Face& face : faces_) {
      for (const std::size_t node : face.nodes) field[node] += sign * face.neighbours(field, node);
    }
  }

  const pde::EquationNd<Dims>* equation_ = nullptr;
  const pde::MeshNd<Dims>* mesh_ = nullptr;
  std::vector<Face> faces_;
  Array<GivenNode> given_;
  Array<Interval> bounds_;  // the floor and the cap at each given node
  Field scratch_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
