#pragma once

// Builds the equation of a contract under Heston's model, or with jumps under Bates's. Along the spot it reuses the
// conditions of the equation in one state (see spot_equation.hpp). With the variance v and the time to expiry tau,
//
//   V_tau = v/2 S^2 V_SS + (r - q) S V_S - r V  +  xi^2 v/2 V_vv + (kappa_theta - reversion v) V_v  +  rho xi v S V_Sv
//
// At v = 0 the drift points inwards, so the equation itself holds there, whether or not Feller's condition does.
//
// D. S. Bates, "Jumps and stochastic volatility: exchange rate processes implicit in Deutsche Mark options", Review of
// Financial Studies 9(1), 1996, 69-107.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <optional>
#include <utility>

#include "freebound/detail/equations/first_of_two.hpp"
#include "freebound/detail/equations/models/hull_white.hpp"
#include "freebound/detail/equations/models/tuned_constants.hpp"
#include "freebound/detail/pde/heston_lines.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The value is discontinuous at a barrier at expiry, and stays steep there at low variance, so nodes crowd at the
/// barrier and the first time steps are short.
inline void focus_on_barriers(pde::Equation& equation, const OptionTerms& contract) {
  pde::Axis& axis = equation.axis;
  for (const std::optional<double>& level : {contract.barrier.lower, contract.barrier.upper}) {
    if (!level || contract.barrier.fixings > 0 || !axis.range.holds(*level)) continue;
    axis.foci.push_back({*level, tuned::heston_barrier_width * axis.deviation});
    for (pde::Period& period : equation.periods) period.graded = true;
  }
}

template <std::derived_from<StochasticVariance> Law>
struct SpotLaw<Law> {
  /// Stochastic variance gives ln S exponential tails, which lengthen with xi and with the variance's memory.
  static Dispersion dispersion(const SpotModel<Law>& model, double expiry) {
    const Law& law = model.law;
    const double deviation = std::sqrt(law.total_variance(expiry)) + deviation_of_interest(law, expiry);
    const double range =
        pde::far_field_deviations * deviation + 5 * law.xi * std::min(expiry, 2 * law.reversion_time(expiry));
    Dispersion result = with_drift(model, expiry, deviation, range, range);
    if (!law.jumps.adds_no_randomness()) {
      const TailBounds bounds(deviation / std::sqrt(expiry), law.jumps, 0, expiry, total_deviation(model, expiry));
      result.down = std::max(result.down, bounds.one_way(0));
      result.up = std::max(result.up, bounds.one_way(1));
    }
    result.deviation = feature_width(model, expiry, total_deviation(model, expiry) / 4);
    return result;
  }

  /// The jump term is explicit, so a time step may hold at most half an expected jump.
  static void complete(pde::Equation& equation, const OptionTerms& contract, const SpotModel<Law>& model,
                       const Outline& /*outline*/, Wanted /*wanted*/) {
    focus_on_barriers(equation, contract);
    equation.far_field_error = jump_far_field_probability;
    equation.least_steps = 2 * model.law.jumps.intensity * equation.expiry();
  }
};

/// Heston's operator. The spot is the first state and the variance the last. A Hull-White rate, if the model has one,
/// is the middle state.
template <class Law, std::size_t Dims = HasShortRate<Law> ? 3 : 2>
class HestonOperator final : public pde::OperatorNd<Dims> {
 public:
  HestonOperator(const SpotModel<Law>& model, double expiry) : model_(model), expiry_(expiry) {
    this->has_covariance = true;
    this->varies_in_time = HasShortRate<Law>;
  }

  void fill(const pde::MeshNd<Dims>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<Dims>& results) const override {
    const Law& law = model_.law;
    const pde::Coefficients market = EquityOperator(model_).uniform(when, bump);
    if constexpr (HasShortRate<Law>) {
      pde::set_variance_axis(law, mesh.states.back(), results.along.back());
      const RateState rate(model_, expiry_, when);
      rate.fill(mesh.states[1], results.along[1]);
      mesh.for_each_line([&](std::size_t line) {
        const double v = mesh.state(line, 2);
        results.lines.set(mesh.shape, line, rate.on_line({v, market.drift, market.discount}, mesh.state(line, 1)),
                          {rate.covariance(std::sqrt(v)), law.rho * law.xi * v});
      });
    } else {
      pde::set_heston_lines(law, market, mesh, results);
    }
  }

 private:
  const SpotModel<Law>& model_;
  double expiry_;
};

/// Under a negative correlation the spot's upper tail is far thinner than the mesh's usual range allows for. This
/// lowers the top of the mesh to Chernoff's bound on that tail.
template <std::derived_from<StochasticVariance> Law>
void lower_top(pde::Axis& axis, const SpotModel<Law>& model, double expiry) {
  if (axis.ends[1] != pde::End::far_field) return;
  double power = TailBounds::highest_power(total_deviation(model, expiry));
  while (power > 1 && !has_moment(model.law, power, expiry)) power /= 1.2;
  const TailBounds bounds([&](double z) { return heston_cumulant(model.law, {}, z, expiry).real(); }, {0, power});
  const double interest = pde::far_field_deviations * deviation_of_interest(model.law, expiry);
  double highest = axis.all_starts().high;
  for (const double pin : axis.pins) highest = std::max(highest, pin);
  const double top = highest * std::exp(with_drift(model, expiry, 0, 0, bounds.one_way(1) + interest).up);
  if (!(top < axis.range.high)) return;
  axis.range.high = top;
  axis.trusted.high = std::min(axis.trusted.high, std::sqrt(top * highest));
}

/// Where the variance is low, the payoff's kink stays sharp, and any exercise boundary sweeps from the strike towards
/// the money. So unless the strike is far from the spot, the nodes crowd there. `deviation` is that of ln S at expiry.
inline void focus_on_strike(pde::Equation& equation, const LinearPiece& piece, double deviation) {
  pde::Axis& axis = equation.axis;
  if (!(std::abs(std::log(axis.start / piece.strike)) < tuned::farthest_heston_focus * deviation)) return;
  // How far the spots that will be read are in the money, and out of it.
  const Interval starts = axis.all_starts();
  const auto beyond = [&](double side) {
    const double distance = side * std::log((side > 0 ? starts.high : starts.low) / piece.strike);
    return std::clamp(distance, 0.0, tuned::farthest_heston_focus * deviation);
  };
  const double inside = beyond(piece.side);
  const double shift = equation.region == pde::Region::nowhere
                           ? 0
                           : std::clamp(tuned::heston_focus_shift * inside, deviation / 10, deviation / 2);
  const double farthest = std::max(beyond(-piece.side) + shift, inside - shift);
  axis.foci.front() = {piece.strike * std::exp(piece.side * shift),
                       tuned::heston_focus_width * (deviation + farthest / 4)};
  axis.features.push_back({axis.start, tuned::first_step_share * deviation});
}

/// A variance that reverts in a small share of the option's life takes more time steps to follow, above all if it
/// starts far from its mean. This returns how many times more.
inline double steps_factor_for_reversion(const StochasticVariance& law, double expiry) {
  const double start = std::sqrt(law.v0);
  const double end = std::sqrt(law.mean_at(expiry));
  const double move = std::max(std::abs(end - start) / std::max({start, end, min_amount}), tuned::least_vol_move);
  return std::clamp(move * law.reversion * expiry / tuned::reversion_in_usual_steps, 1.0,
                    tuned::most_heston_steps_factor);
}

/// Returns the variance's axis. The mesh is laid out in sqrt(v), whose volatility is constant, and this crowds the
/// nodes at v = 0.
template <std::derived_from<StochasticVariance> Law>
pde::Axis variance_axis(const Law& law, double expiry, const Purpose& purpose) {
  constexpr double least_vol = 1e-3;
  constexpr double trusted_share = 0.6;  // results are trusted up to this share of the highest variance
  const double start = std::sqrt(law.v0);
  const double typical = std::max(std::sqrt(std::max(law.v0, law.total_variance(expiry) / expiry)), least_vol);
  const double highest =
      std::max(typical, std::sqrt(law.mean_at(expiry))) * (purpose.wanted == Wanted::solution ? 2.5 : 1.5) +
      5 * law.xi * std::sqrt(law.reversion_time(expiry)) / 2;
  // For one price, the nodes crowd where the variance starts, and as far as where it spends its time. If it
  // soon settles, they crowd there too.
  const bool is_for_one_price =
      purpose.wanted != Wanted::solution && !purpose.has_fixed_size && !purpose.has_step_limit;
  const double mean_vol = std::sqrt(law.mean_at(expiry));
  Array<pde::Focus> foci{is_for_one_price
                             ? pde::Focus{start, tuned::variance_focus_width * typical + std::abs(mean_vol - start) / 2}
                             : pde::Focus{0.75 * start, 0.75 * typical}};
  if (is_for_one_price && steps_factor_for_reversion(law, expiry) > 1) {
    const double settled = std::max(mean_vol, least_vol);
    foci.push_back(
        {settled, tuned::variance_focus_width * settled + law.xi * std::sqrt(law.reversion_time(expiry)) / 4});
  }
  return {.metric = {1},
          .start = square(start),
          .range = {0, highest},
          .ends = {pde::End::reflecting, pde::End::far_field},
          .trusted = {0, trusted_share * square(highest)},
          .foci = std::move(foci),
          .pins = {start},
          .is_squared = true};
}

template <std::derived_from<OptionTerms> Terms, std::derived_from<StochasticVariance> Law>
FREEBOUND_COLD auto equation_nd_of(const Terms& contract, const SpotModel<Law>& model, const Purpose& purpose) {
  constexpr std::size_t states = dimensions<SpotModel<Law>>;
  const Law& law = model.law;
  std::array<pde::Axis, states> axes;
  axes.back() = on_own_domain(variance_axis(law, contract.expiry(), purpose), purpose, 1, "v0");
  if constexpr (HasShortRate<Law>)
    axes[1] = rate_axis(model, contract.expiry(), std::sqrt(law.total_variance(contract.expiry())), purpose);
  pde::Equation along = equation_of(contract, model, purpose);
  const bool is_simple = !purpose.has_fixed_size && along.convergence.least_levels == tuned::least_levels;
  if (!purpose.has_fixed_size && purpose.wanted != Wanted::solution && !purpose.domains[0] &&
      contract.payoff.is_builtin()) {
    // The Greeks come with the exercise boundary, which for a call may lie where no path goes.
    if (purpose.wanted == Wanted::value || along.region != pde::Region::high)
      lower_top(along.axis, model, contract.expiry());
    if (is_simple && contract.payoff.is_vanilla() && !purpose.has_step_limit)
      focus_on_strike(along, contract.payoff.pieces().front(), total_deviation(model, contract.expiry()));
  }
  pde::EquationNd<states> equation =
      with_other_states<states>(std::move(along), {.axes = axes, .names = {"spot", "variance"}, .vol_power = 2});
  equation.differential = make_owned<HestonOperator<Law>>(model, contract.expiry());
  equation.vol_is_a_state = true;
  equation.has_spare_last_node = purpose.wanted != Wanted::solution;
  // A jump over a barrier leaves no time to exercise, so it pays only the rebate.
  if (!law.jumps.adds_no_randomness())
    equation.jumps = {law.jumps.intensity, law.jumps.mean, law.jumps.deviation, contract.barrier.rebate};
  if constexpr (HasShortRate<Law>) equation.public_order = {0, 2, 1};
  // The value is smoother in the variance than in the spot, except beside a barrier or under a strong correlation.
  const bool has_barrier = equation.axes[0].is_bounded() || contract.has_window();
  const double usual_share = std::abs(law.rho) < tuned::strong_correlation ? 0.25 : 0.5;
  equation.share_of_cells[0] = tuned::rate_share_of_cells;
  equation.share_of_cells[states - 2] = purpose.has_fixed_size || has_barrier ? 0.5 : usual_share;
  // With three states halving the cells costs sixteen times the work. So if the error estimate needs four meshes, the
  // first is made coarser still.
  if (states == 3 && equation.convergence.least_levels > tuned::least_levels)
    equation.axes[0] = coarsened(equation.axes[0]);
  if (states == 2 && !purpose.has_fixed_size && !purpose.has_step_limit)
    equation.fewest_cells = tuned::fewest_heston_cells;
  const double expiry = contract.expiry();
  if (is_simple) equation.steps_a_cell = tuned::heston_steps_a_cell * steps_factor_for_reversion(law, expiry);
  // The variance's deviation, as a share of its mean.
  const double spread = law.xi * std::sqrt(memory_of(2 * law.reversion, expiry) * expiry / law.total_variance(expiry));
  equation.boundary_slants = purpose.wanted == Wanted::value && spread > tuned::slanting_variance_spread;
  if (has_barrier) equation.steps_a_cell *= tuned::heston_barrier_steps_factor;
  equation.split_steps_a_cell = std::pow(law.rho, tuned::correlation_steps_power) * std::min(law.xi, 1.0);
  if (is_simple && equation.region != pde::Region::nowhere) {
    const double least = tuned::exercise_steps_a_cell * std::sqrt(std::max(expiry / tuned::usual_heston_expiry, 1.0));
    equation.steps_a_cell = std::max(equation.steps_a_cell, least - equation.split_steps_a_cell);
    const double share = purpose.starts || states == 3 ? tuned::fewer_steps_factor : 1;
    equation.steps_a_cell *= share;
    equation.split_steps_a_cell *= share;
  }
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
