#pragma once

// The jump models' part of the equation on one spot (see spot_equation.hpp). Merton, Kou, variance gamma and CGMY each
// add to the Black-Scholes equation an integral over the Levy measure nu of the jumps y in ln S:
//
//     Int (V(S e^y) - V(S) - (e^y - 1) S V_S) nu(dy).

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "freebound/detail/equations/models/tuned_constants.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/detail/equations/tail_bounds.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Presents a model's jumps to the grid. law_under(bump) returns their distribution under a bump of a parameter.
template <std::invocable<Bump> LawUnder>
class LevyMeasure final : public pde::JumpMeasure {
 public:
  LevyMeasure(LawUnder law_under, const OptionTerms& contract, bool lacks_diffusion)
      : law_under_(law_under), lacks_diffusion_(lacks_diffusion) {
    beyond_ends = contract.barrier.rebate;  // a jump over a barrier leaves no time to exercise
  }

  void for_each_jump(const Bump& bump, double step, FunctionRef<void(double, double)> add) const override {
    detail::for_each_jump(law_under_(bump), {step, lacks_diffusion_}, add);
  }

 private:
  LawUnder law_under_;
  bool lacks_diffusion_;
};

template <JumpLaw Law>
struct SpotLaw<Law> {
  static Dispersion dispersion(const SpotModel<Law>& model, double expiry) {
    const TailBounds bounds = tail_bounds(model, expiry);
    return {feature_width(model, expiry, total_deviation(model, expiry) / 4), bounds.one_way(0) + detour(model, expiry),
            bounds.one_way(1) + detour(model, expiry), with_drift(model, expiry, 0, 0, 0).drift};
  }

  static void complete(pde::Equation& equation, const OptionTerms& contract, const SpotModel<Law>& model,
                       const Outline& outline, Wanted wanted) {
    const auto law_under = [&model](const Bump& bump) { return bumped_law(model.law, bump).second; };
    const bool lacks_diffusion = integral(model.vol, equation.expiry()) == 0;
    equation.jumps = make_owned<LevyMeasure<decltype(law_under)>>(law_under, contract, lacks_diffusion);
    equation.differential = make_owned<DiffusivePart>(model);
    pde::Axis& axis = equation.axis;
    if (lacks_diffusion && axis.has_given_ends)
      unsupported("without diffusion the mesh must move with the drift, so the grid takes no domain");
    axis.needs_even_steps = true;
    // Jumps smooth the value even without diffusion, and upwinding would cost an order of convergence. So upwinding is
    // used only with a barrier, which leaves a discontinuity that needs it.
    const bool is_bounded = axis.is_bounded() || contract.has_window();
    equation.upwinds = is_bounded;
    equation.far_field_error = jump_far_field_probability;
    // A uniform mesh over so wide a range would otherwise start finer than most tolerances need.
    axis.first_step *= 2;
    if (has_narrow_piece(axis, contract.barrier, outline.kinks))
      equation.convergence.roughness = tuned::narrow_piece_roughness;
    if (wanted != Wanted::solution && contract.payoff.is_never_negative() && !contract.outer && !axis.has_given_ends)
      narrow_to_kinks(equation, contract, model, outline, wanted);
    if (lacks_diffusion && !is_bounded && axis.peaks.empty()) follow_drift(equation, model);
    allow_for_jumps(equation.convergence, contract, model, outline);
  }

 private:
  class DiffusivePart final : public EquityOperator {
   public:
    explicit DiffusivePart(const SpotModel<Law>& model) : EquityOperator(model), model_(model) {}

    [[nodiscard]] pde::Coefficients uniform(const pde::Moment& when, const Bump& bump) const override {
      // Under variance gamma a bump of the volatility goes to the jumps, and not to the diffusion.
      const bool moves_jumps = bump.name == parameter::vol && bumped_law(model_.law, bump).first == 0;
      return EquityOperator::uniform(when, moves_jumps ? Bump{} : bump);
    }

   private:
    const SpotModel<Law>& model_;
  };

  static TailBounds tail_bounds(const SpotModel<Law>& model, double expiry) {
    return {root_mean_square(model.vol, expiry), model.law, model.growth_until(expiry) / expiry, expiry,
            total_deviation(model, expiry)};
  }

  /// Narrows the range of the mesh. The value is linear in the spot wherever no path comes back to a kink of the
  /// payoff, to a barrier, or to an exercise boundary. Under constant coefficients a boundary starts at the strike or
  /// at K r/q. Otherwise, or if the boundary is wanted, only a side on which the option pays nothing is known to have
  /// none.
  static void narrow_to_kinks(pde::Equation& equation, const OptionTerms& contract, const SpotModel<Law>& model,
                              const Outline& outline, Wanted wanted) {
    pde::Axis& axis = equation.axis;
    const double expiry = equation.expiry();
    Interval points = axis.all_starts();
    for (const Array<double>* states : {&outline.kinks, &std::as_const(axis.pins)}) {
      for (const double state : *states) points = points.joined({state, state});
    }
    const bool has_known_start = wanted == Wanted::value && contract.is_plain() && is_constant(model, expiry) &&
                                 equation.region != pde::Region::anywhere;
    const double ratio = model.rate(0) / model.yield(0);
    if (has_known_start && equation.region != pde::Region::nowhere && !outline.kinks.empty() &&
        (equation.region == pde::Region::low ? ratio > 0 && ratio < 1 : ratio > 1))
      points = points.joined({outline.kinks.back() * ratio, outline.kinks.back() * ratio});
    const auto is_linear_at = [&](std::size_t side) {
      return axis.ends[side] == pde::End::far_field &&
             (has_known_start || contract.style() == Style::european || contract.payoff(axis.end(side)) == 0);
    };
    const double margin = std::exp(tail_bounds(model, expiry).round_trip() + detour(model, expiry));
    const Span<const Dividend> dividends = dividends_until(model, expiry);
    if (is_linear_at(0) && dividends.empty()) axis.range.low = std::max(axis.range.low, points.low / margin);
    for (const Dividend& dividend : dividends) points.high = (points.high + dividend.cash) / (1 - dividend.share);
    if (is_linear_at(1) && is_finite(points.high)) axis.range.high = std::min(axis.range.high, points.high * margin);
  }

  /// Under rate and yield curves, the forward may go this much further before expiry than where it ends.
  static double detour(const SpotModel<Law>& model, double expiry) {
    return std::max(with_drift(model, expiry, 0, 0, 0).drift - std::abs(model.growth_until(expiry)), 0.0);
  }

  /// Without diffusion a kink stays sharp for a long time, and differences would leave ripples as it drifts. So the
  /// mesh moves with the drift between jumps, and covers the same range at all times.
  static void follow_drift(pde::Equation& equation, const SpotModel<Law>& model) {
    const std::optional<double> from_jumps = growth(model.law);
    if (!from_jumps) return;
    Interval& range = equation.axis.range;
    const double drift = model.growth_until(equation.expiry()) / equation.expiry() - *from_jumps;
    const double travel = drift * equation.expiry();
    // So large a drift compensates for very many jumps, and those smooth the kink as a diffusion would.
    if (std::abs(travel) > std::log(range.high / range.low)) return;
    equation.axis.frame_drift = drift;
    (travel > 0 ? range.high : range.low) *= std::exp(travel);
  }

  /// Tells the error estimate how jumps slow or disturb the convergence.
  static void allow_for_jumps(Convergence& convergence, const OptionTerms& contract, const SpotModel<Law>& model,
                              const Outline& outline) {
    // Gamma is infinite at a barrier that the spot can jump over. So the error estimate must not use gamma to predict
    // the value further from the spot than the barrier is.
    for (const std::optional<double>& level : {contract.barrier.lower, contract.barrier.upper}) {
      if (level && contract.barrier.fixings == 0)
        convergence.length_scale =
            std::min(convergence.length_scale, std::abs(*level - model.spot) / tuned::algebraic_probe);
    }
    convergence.roughness = std::max(convergence.roughness, tuned::jump_roughness);
    // While a window is open, an American option's value is discontinuous at the barrier, which is not an end of the
    // mesh. That makes the error first order.
    if (contract.has_window() && outline.has_choices) convergence.ratio = 2;
    if (!is_ever(model.vol, contract.expiry(), [](double vol) { return vol == 0; })) return;
    convergence.least_levels = tuned::least_levels_with_features;
    // Without diffusion, smooth pasting may fail at an exercise boundary, and the value may be discontinuous at a
    // barrier. That costs an order of convergence, and leaves gamma too erratic to say anything about the error in the
    // value.
    if (outline.has_choices) {
      convergence.roughness *= tuned::pure_jump_factor;
      convergence.length_scale *= tuned::pure_jump_length_share;
    }
    if (!outline.has_steps) return;
    convergence.ratio = 2;
    convergence.roughness = std::max(convergence.roughness, tuned::pure_jump_barrier_roughness);
    convergence.length_scale = 0;
  }
};

template <JumpLaw Law>
std::string_view why_no_equation(const OptionTerms& /*contract*/, const SpotModel<Law>& model,
                                 const Purpose& /*purpose*/) {
  constexpr double least_up_rate = 1.1;
  constexpr double least_down_rate = 0.1;
  const TailRates rates = tail_rates(model.law);
  return rates.up < least_up_rate || rates.down < least_down_rate
             ? "the jumps' tails are too heavy for a grid: the upward rate must be 1.1 or more, the downward 0.1"
             : "";
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
