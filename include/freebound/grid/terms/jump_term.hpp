#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/formulas/fourier.hpp"
#include "freebound/grid/spot_grid.hpp"
#include "freebound/grid/terms/jump_integral.hpp"

namespace freebound::detail {

/// With jumps, edges are reached and then matter with this chance. It is larger than for a diffusion, since heavy tails
/// make an even mesh wide.
inline constexpr double jump_edge_chance = 1e-8;

/// Chernoff's bounds on how far ln S strays: P(move > d) <= exp(cumulant(p) - p d) for any power p.
class TailBounds {
 public:
  template <JumpLaw Law>
  TailBounds(double vol, const Law& law, double growth, double expiry, double deviation) {
    for (std::size_t side = 0; side < 2; ++side) {
      const double limit = std::min(side == 0 ? law.rates().down : law.rates().up, 40 / deviation);
      for (std::size_t k = 0; k < powers; ++k) {
        // The powers crowd at both ends of their range.
        const double power =
            limit * square(std::sin(std::numbers::pi / 2 * (static_cast<double>(k) + 1) / (powers + 1)));
        const double z = side == 0 ? -power : power;
        const double value = cumulant(vol, law, z, expiry).real() + z * growth * expiry;
        table_[side][k] = {power, is_finite(value) ? std::max(value, 0.0) : beyond_reach};
      }
    }
  }

  /// The distance down (side 0) or up (side 1) that is hardly ever reached.
  [[nodiscard]] double one_way(std::size_t side) const {
    double best = 2 * max_reach;
    for (const Entry& entry : table_[side])
      best = std::min(best, (entry.cumulant - std::log(jump_edge_chance)) / entry.power);
    return best;
  }

  /// The distance that is hardly ever travelled out and back.
  [[nodiscard]] double round_trip() const {
    double best = 2 * max_reach;
    for (const Entry& down : table_[0]) {
      for (const Entry& up : table_[1])
        best = std::min(best, (down.cumulant + up.cumulant - std::log(jump_edge_chance)) / (down.power + up.power));
    }
    return best;
  }

 private:
  static constexpr std::size_t powers = 24;
  struct Entry {
    double power, cumulant;
  };
  std::array<std::array<Entry, powers>, 2> table_{};
};

template <JumpLaw Law>
TailBounds tail_bounds(const Dynamics<Law>& model, double expiry) {
  return {model.vol(0), model.law, model.rate(0) - model.yield(0), expiry, total_deviation(model, expiry)};
}

template <JumpLaw Law>
Spread spread(const Dynamics<Law>& model, double expiry) {
  const TailBounds bounds = tail_bounds(model, expiry);
  return {feature_width(model, expiry, total_deviation(model, expiry) / 4), bounds.one_way(0), bounds.one_way(1),
          std::abs(model.rate(0) - model.yield(0)) * expiry};
}

/// The jumps' convolution, made implicit by iterating each stage to a fixed point.
class JumpTerm {
 public:
  static constexpr double cost = 20;
  static constexpr bool may_move_mesh = true;

  template <class P>
  static void prepare(Layout& layout, const P& problem, Wanted wanted) {
    layout.needs_even_steps = true;
    // Jumps smooth without any diffusion, and upwinding would cost an order. A wall leaves a step that needs it.
    layout.upwinds = layout.has_wall();
    layout.edge_error = jump_edge_chance;
    // An even mesh this wide would otherwise start finer than most tolerances need.
    layout.first_step *= 2;
    const bool is_simple =
        problem.claim().payoff.is_never_negative() && problem.claim().is_plain() && layout.region != Region::anywhere;
    if (wanted == Wanted::value && is_simple) narrow_to_kinks(layout, problem);
    if (problem.model().vol(0) == 0 && !layout.has_wall() && layout.peaks.empty()) follow_drift(layout, problem);
  }

  template <class P>
  static void prepare(Convergence& convergence, const P& problem) {
    // Gamma is infinite on a barrier that the spot can jump over, and says nothing of the value further off than that.
    const BarrierTerms& barrier = problem.claim().barrier;
    for (const std::optional<double>& wall : {barrier.lower, barrier.upper}) {
      if (wall && barrier.fixings == 0)
        convergence.reach = std::min(convergence.reach, std::abs(*wall - problem.start()) / fitted::algebraic_probe);
    }
    convergence.roughness = std::max(convergence.roughness, fitted::jump_roughness);
    if (problem.model().vol(0) > 0) return;
    convergence.least_levels = fitted::least_levels_with_features;
    // Without diffusion the value may meet an exercise boundary at an angle, and step at a barrier,
    // which costs an order and leaves gamma too rough to say anything of the value.
    if (problem.claim().style() != Style::european) {
      convergence.roughness *= fitted::pure_jump_factor;
      convergence.reach *= fitted::pure_jump_reach;
    }
    if (!problem.claim().has_barrier()) return;
    convergence.ratio = 2;
    convergence.roughness = std::max(convergence.roughness, fitted::pure_jump_barrier_roughness);
    convergence.reach = 0;
  }

  template <class P>
  void start(const P& problem, const Layout& layout, std::span<const double> spots, double mean_step) {
    spots_ = spots;
    const std::size_t cells = spots.size() - 1;
    const double step = std::log(spots.back() / spots.front()) / static_cast<double>(cells);
    const auto [vol, law] = shifted_law(problem.model(), problem.shift);
    constexpr double contraction = 0.3;
    integral_.set(law, cells, step, contraction / mean_step, layout.frame_drift == 0);
    frame_drift_ = layout.frame_drift;
    diffusion_ = vol * vol;
    // Far below this level's own error, and falling with it, so that comparing levels sees it.
    settled_ = std::max(1e-2 * step * step * mean_step / problem.claim().expiry(), 1e-14);
    const BarrierTerms& barrier = problem.claim().barrier;
    rebate_ = barrier.rebate;
    for (std::size_t side = 0; side < 2; ++side) {
      const double edge = side == 0 ? spots.front() : spots.back();
      walls_[side] = barrier.fixings == 0 && (barrier.lower == edge || barrier.upper == edge);
    }
    for (auto* array : {&now_, &before_, &guess_}) array->assign(spots.size(), 0.0);
  }

  void adjust(double& variance, double& growth, double /*discount*/, double& lumped) const {
    variance = diffusion_ + integral_.variance;
    growth += integral_.growth - frame_drift_;
    lumped = integral_.discount;
  }

  template <class Stepper, class Solve>
  void solve(Stepper& stepper, std::span<const NodeOperator<double>> /*parts*/,
             const std::array<Edge<double>, 2>& edges, const Tick& tick, Solve&& solve_once) {
    if (tick.opens_period) convolve(stepper.current, edges, now_);
    const double trend = tick.opens_period ? 0 : tick.span / last_span_;
    for (std::size_t i = 0; i < guess_.size(); ++i) guess_[i] = now_[i] + trend * (now_[i] - before_[i]);
    std::swap(before_, now_);
    last_span_ = tick.span;
    constexpr int max_rounds = 500;
    for (int round = 0;; ++round) {
      for (std::size_t i = 0; i < guess_.size(); ++i)
        stepper.source[i] = tick.stage.implicit_weight * guess_[i] + tick.stage.explicit_weight * before_[i];
      solve_once();
      stepper.passes.add(passes_a_convolution);
      convolve(stepper.values, edges, now_);
      // What the next solve would change, at most.
      bool settled = true;
      for (std::size_t i = 1; i + 1 < guess_.size(); ++i) {
        settled &= tick.stage.implicit_weight * std::abs(now_[i] - guess_[i]) <=
                   settled_ * (stepper.scale + std::abs(stepper.values[i])) + tick.span * rounding_;
      }
      if (settled) return;
      if (round == max_rounds) give_up("the iteration on the jumps did not settle; take more time_steps");
      guess_ = now_;
    }
  }

 private:
  static constexpr double passes_a_convolution = 8;

  /// The value is a straight line wherever no path comes back to a kink.
  template <class P>
  static void narrow_to_kinks(Layout& layout, const P& problem) {
    std::vector<double> points(problem.kinks().begin(), problem.kinks().end());
    const Rates rates = problem.rates(0, 0);
    const double ratio = rates.discount / (rates.discount - rates.growth);
    if (layout.region != Region::nowhere && !points.empty() &&
        (layout.region == Region::low ? ratio > 0 && ratio < 1 : ratio > 1))
      points.push_back(points.back() * ratio);
    points.push_back(problem.start());
    const double margin = std::exp(tail_bounds(problem.model(), layout.periods.front().from).round_trip());
    layout.low = std::max(layout.low, *std::min_element(points.begin(), points.end()) / margin);
    layout.high = std::min(layout.high, *std::max_element(points.begin(), points.end()) * margin);
  }

  /// Without diffusion a kink stays sharp for a long time, and differences would leave ripples as it drifts. So the
  /// mesh moves with the drift between jumps, and covers the same range at all times.
  template <class P>
  static void follow_drift(Layout& layout, const P& problem) {
    const std::optional<double> from_jumps = problem.model().law.growth();
    if (!from_jumps) return;
    const double drift = problem.model().rate(0) - problem.model().yield(0) - *from_jumps;
    const double travel = drift * layout.periods.front().from;
    if (std::abs(travel) > std::log(layout.high / layout.low)) return;  // so many jumps smooth as a diffusion does
    layout.frame_drift = drift;
    (travel > 0 ? layout.high : layout.low) *= std::exp(travel);
  }

  void convolve(std::span<const double> values, const std::array<Edge<double>, 2>& edges, std::span<double> result) {
    const std::span<double> input = integral_.input();
    std::copy(values.begin(), values.end(), input.begin());
    std::array<Line<double>, 2> beyond;
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t node = side == 0 ? 0 : values.size() - 1;
      // A jump over a barrier leaves no time to exercise, so the value may step there.
      if (walls_[side]) input[node] = (values[node] + rebate_) / 2;
      const double in_shares = edges[side].slope * edges[side].spot;
      beyond[side] =
          walls_[side] ? Line<double>{rebate_, 0} : Line<double>{values[node] - in_shares, in_shares / spots_[node]};
    }
    integral_.apply(spots_, beyond, result);
    rounding_ = 16 * epsilon * integral_.size() *
                (std::abs(values.front()) + std::abs(values.back()) + std::abs(values[values.size() / 2]));
  }

  JumpIntegral integral_;
  std::span<const double> spots_;
  std::vector<double> now_, before_, guess_;  // the convolution of the values: latest, a stage earlier, and assumed
  std::array<bool, 2> walls_{};
  double diffusion_ = 0, frame_drift_ = 0, rebate_ = 0, settled_ = 0, rounding_ = 0, last_span_ = 0;
};

template <JumpLaw Law>
struct TermOf<Law> {
  using Type = JumpTerm;
};

/// The convolution needs even steps in ln S, and a scheme that is stable at any step.
template <GridMethod Method, JumpLaw Law>
inline constexpr bool grid_suits_law<Method, Law> = std::same_as<typename Policies<Method>::Frame, LogSpot> &&
                                                    (Damping<typename Policies<Method>::Scheme> ||
                                                     Policies<Method>::Scheme::order == 2);

template <class Form, JumpLaw Law>
std::string_view law_objection(const Claim<Form>& claim, const Dynamics<Law>& model) {
  constexpr double least_up_rate = 1.1;
  constexpr double least_down_rate = 0.1;
  const TailRates rates = model.law.rates();
  return rates.up < least_up_rate || rates.down < least_down_rate
             ? "the jumps' tails are too heavy for a grid: the upward rate must be 1.1 or more, the downward 0.1"
             : knock_in_objection(claim);
}

}  // namespace freebound::detail
