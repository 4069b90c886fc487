#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "freebound/grid/nodal_values.hpp"
#include "freebound/grid/terms/jump_term.hpp"
#include "freebound/grid_nd/bates_jumps.hpp"
#include "freebound/grid_nd/heston_solution.hpp"

namespace freebound::detail {

/// Stochastic variance gives ln S exponential tails, which lengthen with xi and with the variance's memory.
inline Spread spread(const Dynamics<StochasticVariance>& model, double expiry) {
  const StochasticVariance& law = model.law;
  const double deviation = std::sqrt(law.total_variance(expiry));
  const double reach = edge_deviations * deviation + 5 * law.xi * std::min(expiry, 2 * law.memory(expiry));
  Spread result = with_drift(model, expiry, deviation, reach, reach);
  if (!law.jumps.is_still()) {
    const TailBounds bounds(deviation / std::sqrt(expiry), law.jumps, 0, expiry, total_deviation(model, expiry));
    result.down = std::max(result.down, bounds.one_way(0));
    result.up = std::max(result.up, bounds.one_way(1));
  }
  result.deviation = feature_width(model, expiry, total_deviation(model, expiry) / 4);
  return result;
}

/// One solve under Heston. Along the spot it is the one-dimensional problem, whose payoff, dates and walls it reuses:
///
///     V_tau = v/2 S^2 V_SS + (r - q) S V_S - r V  +  xi^2 v/2 V_vv + (inflow - reversion v) V_v  +  rho xi v S V_Sv
template <class Form>
class HestonLevel {
 public:
  using SpotPart = SpotProblem<Form, StochasticVariance>;

  HestonLevel(const SpotPart& problem, const Layout& layout, const SpotMesh<LogSpot>& mesh,
              std::vector<double> variances, std::size_t level, const Shift& shift)
      : problem_(&problem), layout_(&layout), mesh_(&mesh), shift_(shift) {
    mesh.fill(level, x_, nodes_.spots);
    nodes_.variances = std::move(variances);
    nodes_.shape = Shape<2>({nodes_.spots.size(), nodes_.variances.size()});
    nodes_.trusted_low = layout.trusted_low;
    nodes_.trusted_high = layout.trusted_high;
    nodes_.peaks = layout.peaks;
    line_.resize(nodes_.spots.size());
    if (law().jumps.is_still()) return;
    const auto rebate = [&](Wall wall) {
      return wall == Wall::none ? std::nullopt : std::optional(problem.claim().barrier.rebate);
    };
    jumps_.emplace(law().jumps, nodes_.spots, nodes_.shape,
                   std::array{rebate(layout.low_wall), rebate(layout.high_wall)});
  }

  [[nodiscard]] Coefficients<2> coefficients() const {
    Coefficients<2> c;
    c.scale = nodes_.variances;
    c.mixed = law().rho * law().xi;
    c.exercise = layout_->region;
    add_spot_axis(c);
    add_variance_axis(c);
    return c;
  }

  void set_expiry_values(Field& values) {
    set_nodal_values(nodes_.spots, line_, [&](double spot) { return problem_->at_expiry(spot); });
    nodes_.shape.for_each_node([&](std::size_t at) { values[at] = line_[nodes_.shape.index(at, 0)]; });
  }

  void update_exercise_values(Field& exercise, const Tick& tick) const {
    if (!tick.opens_period) return;
    for (std::size_t i = 0; i < nodes_.spots.size(); ++i) {
      std::fill_n(&exercise[i * nodes_.shape.stride[0]], nodes_.variances.size(),
                  problem_->exercise_value(nodes_.spots[i]));
    }
  }

  void apply_date(Field& values, const Tick& tick) {
    const std::size_t stride = nodes_.shape.stride[0];
    for (std::size_t j = 0; j < nodes_.variances.size(); ++j) {
      for (std::size_t i = 0; i < line_.size(); ++i) line_[i] = values[i * stride + j];
      after_.fit(nodes_.spots, line_);
      set_nodal_values(nodes_.spots, line_,
                       [&](double spot) { return problem_->at_end_of(tick.period, spot, after_); });
      for (std::size_t i = 0; i < line_.size(); ++i) values[i * stride + j] = line_[i];
    }
  }

  const Field* jump_term(const Field& field, bool is_change) { return jumps_ ? &(*jumps_)(field, is_change) : nullptr; }

  [[nodiscard]] Sample read(const Solved& solved) const {
    const double spot = problem_->start();
    const double vol = std::sqrt(law().v0) + shift_.vol;
    const Profile profile = nodes_.profile(solved, vol * vol);
    Sample sample = profile.at(spot);
    sample.boundary = nodes_.boundary(profile, spot);
    // The boundary crosses many cells as the variance moves, so its noise stays close.
    profile.add_boundary_noise(sample, spot, 0, 0, layout_->peaks);
    sample.add_lasting_noise(jump_edge_chance * layout_->scale);
    sample.noise += mesh_->loss_at_peaks(*problem_, *layout_, nodes_.spots);
    return problem_->report(sample, spot);
  }

  [[nodiscard]] HestonSolution solution(Solved solved, double error) const {
    nodes_.shape.for_each_node([&](std::size_t at) {
      solved.values[at] = problem_->report({.value = solved.values[at]}, nodes_.spots[nodes_.shape.index(at, 0)]).value;
    });
    return {nodes_, std::move(solved), problem_->start(), error};
  }

 private:
  [[nodiscard]] const StochasticVariance& law() const { return problem_->model().law; }

  /// At a free end V_SS = V_Sv = 0, and the slope is one-sided; on a wall the value stands still.
  void add_spot_axis(Coefficients<2>& c) const {
    const std::vector<double>& spots = nodes_.spots;
    const std::size_t last = spots.size() - 1;
    const double rate = problem_->model().rate(0) + shift_.rate;
    const double growth = rate - problem_->model().yield(0) + (jumps_ ? jumps_->growth() : 0);
    for (std::size_t i = 0; i <= last; ++i) {
      NodeOperator<double> parts{};
      const bool wall = (i == 0 && layout_->low_wall != Wall::none) || (i == last && layout_->high_wall != Wall::none);
      if (i > 0 && i < last)
        parts = node_operator<LogSpot, FiniteDifferences>(&x_[i], &spots[i]);
      else if (!wall)
        parts.advection = spots[i] * one_sided(spots, i);
      c.along[0].push_back(parts.row(jumps_ ? jumps_->variance() : 0, growth) +
                           Stencil<double>{0, wall ? 0 : -rate, 0});
      c.scaled.push_back(parts.diffusion);
      c.slope_first.push_back(i > 0 && i < last ? parts.advection : Stencil<double>{});
    }
  }

  /// At both ends the drift points inwards, so the equation itself holds there with a one-sided slope, whether or not
  /// Feller's condition does. The first cell is of the order of the square of the others, which keeps second order.
  void add_variance_axis(Coefficients<2>& c) const {
    const std::vector<double>& v = nodes_.variances;
    for (std::size_t j = 0; j < v.size(); ++j) {
      const double drift = law().inflow - law().reversion * v[j];
      const bool is_end = j == 0 || j + 1 == v.size();
      const Stencil<double> slope = is_end ? one_sided(v, j) : first_derivative(v[j] - v[j - 1], v[j + 1] - v[j]);
      const Stencil<double> bend = is_end ? Stencil<double>{} : second_derivative(v[j] - v[j - 1], v[j + 1] - v[j]);
      c.along[1].push_back((square(law().xi) * v[j] / 2) * bend +
                           (j + 1 == v.size() ? std::min(drift, 0.0) : drift) * slope);
      c.slope_last.push_back(is_end ? Stencil<double>{} : slope);
    }
  }

  static Stencil<double> one_sided(const std::vector<double>& nodes, std::size_t end) {
    return end == 0 ? (1 / (nodes[1] - nodes[0])) * Stencil<double>{0, -1, 1}
                    : (1 / (nodes[end] - nodes[end - 1])) * Stencil<double>{-1, 1, 0};
  }

  const SpotPart* problem_;
  const Layout* layout_;
  const SpotMesh<LogSpot>* mesh_;
  Shift shift_;
  HestonNodes nodes_;
  std::vector<double> x_, line_;
  PiecewiseCubic after_;
  std::optional<BatesJumps> jumps_;
};

}  // namespace freebound::detail
