#pragma once

// Solves for one piece of the exercise boundary: a span of time with constant coefficients, over which the boundary b
// in x = ln m is one polynomial. Here m is the moneyness of a put with a strike of one. BoundaryFollower chooses the
// pieces.
//
// At a time t back from the piece's end, the value exceeds the payoff by
//
//   W(t, x) = held(t, x) - (1 - m) + Int_0^t [ r e^(-r u) N(-d2) - q m e^(-q u) N(-d1) ] du,   d = d(u, x - b(t - u))
//
// where `held` is the value of holding until the piece's end. Both W and its slope W_x vanish on the boundary. The
// slope alone does not fix a boundary that rises, and W alone has a double root, so Newton's method solves
// W + slope_length W_x = 0 at all nodes at once. A deviation below is a standard deviation of x.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/detail/integral/dated/solved_piece.hpp"
#include "freebound/detail/numerics/dense.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

class BoundaryPiece {
 public:
  Nodal boundary{};
  bool keeps_jacobian = false;

  /// The residual |W| on the boundary. It measures the piece's error, since only a combination of W and W_x was made to
  /// vanish.
  struct Misfit {
    double mean = 0, first = 0, last = 0;  ///< averaged over time, and at the first and last nodes
    double worst_time = 0;  ///< how far back the residual is concentrated, as a fraction of the piece's length
  };

  /// Sets up a piece of this `length` in time. `age` is how long the boundary has already been followed.
  FREEBOUND_KERNEL FREEBOUND_NOINLINE void start(const PieceRule& rule, const Market& market, double length,
                                                 double age) {
    rule_ = &rule;
    market_ = market;
    length_ = length;
    age_ = age;
    ceiling_ = market.yield > market.rate ? std::log(market.rate / market.yield) : 0;
    groups_.make_room(rule.stride / register_width);
    earnings_.make_room(groups_.size() * rule.inner.size);
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      const Points root = load<Points>(&rule.root[g * register_width]);
      const Points time = length * square(root);
      groups_[g] = {{market, time}, deviation() * root, slope_length_at(market, time + age)};
      for (std::size_t k = 0; k < rule.inner.size; ++k) {
        earnings_[g * rule.inner.size + k] = {market, time * square(rule.inner.root[k]),
                                              time * (2 * rule.inner.root[k] * rule.inner.weight[k])};
      }
    }
  }

  /// Sets a first guess, a little below the x at which holding until the piece's end is worth the payoff. `far_line` is
  /// the held value at low m. The search starts at `first`, and stays near or above `before`, the boundary at the
  /// piece's end.
  FREEBOUND_NOINLINE void guess(HeldValue& held, const Line& far_line, double before, double first) {
    // The fall is measured in deviations. From a kink the boundary falls like sqrt(t ln(1/t)).
    const double steepest_fall = age_ == 0 ? 6 : 2;
    constexpr double precision = 0.3;
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      const auto& [earlier, spread, slope_length] = groups_[g];
      const Points low = min(before, ceiling_) - steepest_fall * spread;
      const Points high = ceiling_ + spread;
      const auto [x, slope] = held.break_even(put_payoff, 1.0 - far_line.cash * earlier.discount,
                                              -1.0 - far_line.shares * earlier.share_discount, earlier, low,
                                              min(first, ceiling_) + 0.4 * spread, high, precision * spread);
      // Above the boundary, W = gain (x - b)^2 / vol^2. A stationary boundary lies 0.72 W_x / W_xx below the break-even
      // point, and a boundary that starts from the ceiling lies 0.64 deviations below it.
      const Points offset = 0.36 * square(market_.vol) * max(slope, 0.0) / max(market_.gain()(exp(x)), min_amount);
      store(&boundary[g * register_width], min(x - min(offset, 0.64 * spread), ceiling_ - 0.3 * min(offset, spread)));
    }
  }

  /// Caps a guess that the caller has written into `boundary` at the ceiling, and pads it to whole SIMD registers.
  void settle_guess() {
    for (std::size_t i = 0; i < rule_->stride; ++i) boundary[i] = min(boundary[std::min(i, rule_->size - 1)], ceiling_);
  }

  /// Takes one step of Newton's method. Returns an estimate of the error that remains in W, averaged over time. A node
  /// at which W cannot be told from `noise` hardly moves.
  FREEBOUND_NOINLINE double step(HeldValue& held, double noise) {
    const PieceRule& rule = *rule_;
    jacobian_.make_room(rule.size * rule.size);
    for (std::size_t g = 0; g < groups_.size(); ++g) linearise(held, g);
    const double full_spread = deviation();
    for (std::size_t i = 0; i < rule.size; ++i) jacobian_[i * rule.size + i] += noise / (full_spread * rule.root[i]);
    if (keeps_jacobian) kept_jacobian_ = jacobian_;
    moves_ = residuals_;
    solve_dense<double>(jacobian_, {moves_.data(), rule.size});
    const double earned = stake();
    double left = 0;
    for (std::size_t i = 0; i < rule.size; ++i) {
      const double trusted = 0.7 * full_spread * max(rule.root[i], 0.2);
      const double move = std::abs(moves_[i]) / full_spread;
      boundary[i] = min(boundary[i] - min(max(moves_[i], -trusted), trusted), ceiling_);
      // The error after a Newton step is about the square of the step.
      left += rule.weight[i] * min(earned * move * min(2 * move / rule.root[i], 1.0), 3 * std::abs(residuals_[i]));
    }
    std::fill(&boundary[rule.size - 1], boundary.data() + rule.stride, last());
    return left;
  }

  /// Returns the residual after the last Newton step. Paths seldom meet a boundary that recedes faster than they
  /// diffuse, so the residual is given less weight at such nodes.
  [[nodiscard]] Misfit misfit() const {
    const PieceRule& rule = *rule_;
    Misfit result;
    double squares = 0;
    double moment = 0;
    for (std::size_t i = 0; i < rule.size; ++i) {
      double excess = excess_[i];
      for (std::size_t j = 0; j < rule.size; ++j) excess -= excess_by_node_[j][i] * moves_[j];
      const std::size_t k = std::min(i, rule.size - 2);
      const double variance = square(market_.vol) * length_ * (square(rule.root[k + 1]) - square(rule.root[k]));
      result.last = std::abs(excess) * variance / (variance + square(max(boundary[k + 1] - boundary[k], 0.0)));
      result.first = i == 0 ? result.last : result.first;
      result.mean += rule.weight[i] * result.last;
      squares += square(result.last);
      moment += square(result.last) * rule.root[i];
    }
    result.worst_time = square(moment / max(squares, square(min_amount)));
    return result;
  }

  [[nodiscard]] double last() const { return boundary[rule_->size - 1]; }

  /// Roughly what exercise earns over the piece.
  [[nodiscard]] double stake() const { return market_.gain()(std::exp(last() - deviation())) * length_; }

  /// The Jacobian of the last Newton step, by rows, if `keeps_jacobian` was set.
  [[nodiscard]] Span<const double> jacobian() const { return kept_jacobian_; }

  [[nodiscard]] SolvedPiece solved(const PanelRule& gauss, double crowding) const {
    return {rule_, market_, length_, ceiling_, age_, rule_->series_of(boundary), &gauss, crowding};
  }

 private:
  /// The constants of the nodes in one SIMD register.
  struct Group {
    Earlier earlier;
    Points spread;        ///< the deviation until the piece's end
    Points slope_length;  ///< the weight of W_x in the equation
  };

  [[nodiscard]] double deviation() const { return market_.vol * std::sqrt(length_); }

  /// Fills the Jacobian's rows for a register of nodes, and their residuals.
  FREEBOUND_KERNEL FREEBOUND_NOINLINE void linearise(HeldValue& held, std::size_t g) {
    const PieceRule& rule = *rule_;
    const auto& [earlier, spread, slope_length] = groups_[g];
    const std::size_t first = g * register_width;
    const Points x = load<Points>(&boundary[first]);
    const Points moneyness = exp(x);
    const Points over_spread = 1.0 / spread;
    Local excess = held.above(put_payoff, earlier, x, moneyness);
    std::array<Points, most_piece_nodes> value_by_node;
    std::array<Points, most_piece_nodes> slope_by_node;
    for (std::size_t j = 0; j < rule.size; ++j) value_by_node[j] = slope_by_node[j] = 0.0;
    for (std::size_t k = 0; k < rule.inner.size; ++k) {
      const auto basis = [&](std::size_t j) {
        return load<Points>(&rule.basis[(k * rule.size + j) * rule.stride + first]);
      };
      const Points edge = rule.at_inner_point(boundary, k, first);
      const Earnings& paid = earnings_[g * rule.inner.size + k];
      const double root = rule.inner.root[k];
      const HalfLine<> earned(mul_add(earlier.drift, root * root, x - edge), spread * root,
                              over_spread * rule.inner.inverse_root[k], paid.cash, paid.shares * moneyness,
                              paid.shares_at_one * exp(edge));
      earned.add_to<Derivatives::two>(excess);
      const Points pull = earned.pull();
      const Points slope_pull = -pull * earned.d2 * earned.steepness;
      for (std::size_t j = 0; j < rule.size; ++j) {
        value_by_node[j] = mul_add(basis(j), pull, value_by_node[j]);
        slope_by_node[j] = mul_add(basis(j), slope_pull, slope_by_node[j]);
      }
    }
    store(&residuals_[first], mul_add(slope_length, excess.slope, excess.value));
    store(&excess_[first], excess.value);
    const std::size_t end = std::min(first + register_width, rule.size);
    for (std::size_t j = 0; j < rule.size; ++j) {
      store(&excess_by_node_[j][first], value_by_node[j]);
      const Points entry = mul_add(slope_length, slope_by_node[j], value_by_node[j]);
      for (std::size_t i = first; i < end; ++i) jacobian_[i * rule.size + j] = lane(entry, i - first);
    }
    const Points own = mul_add(slope_length, excess.curvature, excess.slope);
    for (std::size_t i = first; i < end; ++i) {
      jacobian_[i * rule.size + i] += lane(own, i - first);
      excess_by_node_[i][i] += lane(excess.slope, i - first);
    }
  }

  const PieceRule* rule_ = nullptr;
  Market market_;
  double length_ = 0;
  double ceiling_ = 0;  // the highest possible boundary: above it exercise earns nothing, or pays nothing
  double age_ = 0;
  Array<Group> groups_;
  Array<Earnings> earnings_;  // [group][point]
  Array<double> jacobian_, kept_jacobian_;
  Nodal residuals_{}, moves_{}, excess_{};
  std::array<Nodal, most_piece_nodes> excess_by_node_;  // [node j][node i]: dW_i / db_j
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
