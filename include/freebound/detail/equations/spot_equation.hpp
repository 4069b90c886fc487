#pragma once

// Builds the pde::Equation of a contract on one spot; equation_of, at the end, is the entry point. The contract
// supplies the conditions and dates, and the model supplies the mesh's range and the operator. A model's "law" is
// whatever moves the spot besides the Black-Scholes terms, such as a local volatility or jumps.

#include <algorithm>
#include <cmath>
#include <concepts>

#include "freebound/detail/equations/contracts/option_outline.hpp"
#include "freebound/detail/equations/near_zero.hpp"
#include "freebound/detail/equations/roughness.hpp"
#include "freebound/detail/equations/spot_axis.hpp"
#include "freebound/detail/equations/spot_operator.hpp"
#include "freebound/detail/problem/scale.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// Each law specialises SpotLaw with these functions:
///   - dispersion(model, expiry) says how far ln S can move.
///   - complete(equation, contract, model, outline, wanted) adds the operator, and may adjust the rest.
///   - deviation_at(model, expiry, spot) gives the standard deviation of ln S at expiry for the local volatility at
///     that spot. It is needed only if the spot can be absorbed at zero.
template <class Law>
struct SpotLaw;

template <>
struct SpotLaw<Lognormal> {
  static Dispersion dispersion(const SpotMarket& model, double expiry) {
    return lognormal_dispersion(model, expiry, std::sqrt(integral_of_square(model.vol, expiry)));
  }

  static void complete(pde::Equation& equation, const OptionTerms& /*contract*/, const SpotMarket& model,
                       const Outline& /*outline*/, Wanted /*wanted*/) {
    equation.differential = make_owned<EquityOperator>(model);
  }
};

template <std::derived_from<LocalLaw> Law>
struct SpotLaw<Law> {
  static Dispersion dispersion(const SpotModel<Law>& model, double expiry) { return local_dispersion(model, expiry); }

  static double deviation_at(const SpotModel<Law>& model, double expiry, double spot) {
    return local_deviation(model, expiry, spot);
  }

  static void complete(pde::Equation& equation, const OptionTerms& /*contract*/, const SpotModel<Law>& model,
                       const Outline& /*outline*/, Wanted /*wanted*/) {
    equation.differential = make_owned<LocalVolOperator<Law>>(model, equation.expiry());
    if (model.law.first_width > 0) resolve_first_slice(equation, model.law.first_width);
  }

 private:
  /// Before its first expiry, a fitted surface has narrow features around the spot, and so has today's gamma. The mesh
  /// must resolve their `width` in ln S.
  static void resolve_first_slice(pde::Equation& equation, double width) {
    pde::Axis& axis = equation.axis;
    Convergence& convergence = equation.convergence;
    convergence.roughness = std::max(convergence.roughness, tuned::own_model_roughness);
    convergence.length_scale = std::min(convergence.length_scale, tuned::first_slice_widths * width * axis.start);
    if (width < axis.deviation / 2) axis.foci.push_back({axis.start, width});
    axis.features.push_back({axis.start, width});
  }
};

/// Returns the times before the horizon at which a law's own coefficients jump.
template <class Law>
Span<const double> coefficient_steps([[maybe_unused]] const Law& law, [[maybe_unused]] double horizon) {
  if constexpr (std::derived_from<Law, LocalLaw>) {
    std::size_t count = 0;
    while (count < law.steps.size() && law.steps[count] < horizon) ++count;
    return {law.steps.data(), count};
  }
  return {};
}

/// Returns the time from which to solve backwards, which is normally the expiry. A perpetual option is priced as an
/// American one whose expiry is so distant that the difference is below far_field_probability. For the equivalent put,
/// that difference decays at the rate r + mu^2 / (2 sigma^2), once the drift mu has had time to reach the boundary.
inline double horizon_of(const OptionTerms& contract, const SpotMarket& market) {
  if (contract.style() != Style::perpetual) return contract.expiry();
  const auto [put, strike] = as_put(contract.payoff.pieces().front(), flat(market, 0));
  const double distance = std::max(std::log(put.spot / strike * (1 - 1 / perpetual_power(put, -1))), 0.0);
  const double horizon =
      2 * (std::max(-put.drift(), 0.0) * distance - std::log(pde::far_field_probability) * square(put.vol)) /
      touch_discriminant(put);
  if (!is_finite(horizon) || horizon <= 0) give_up("the vol or rate is too extreme for perpetual exercise on a grid");
  return horizon;
}

/// Extends the range upwards for a caller's payoff, which may grow like S^2 and so draw its value from higher spots.
inline Dispersion for_payoff(Dispersion whole, const OptionTerms& contract) {
  if (!contract.payoff.is_builtin())
    whole.up = std::min(whole.up + 2 * square(whole.deviation), 2 * pde::max_log_range);
  return whole;
}

/// Returns the range in which to look for the payoff's kinks, which is as far as the mesh can extend for the Greeks.
FREEBOUND_NOINLINE inline Interval scanned_range(const SpotMarket& market, double horizon, const Dispersion& whole) {
  constexpr double widest_cover = 3;
  constexpr double largest_exponent = 600;
  const double width = widest_cover * std::max(whole.down, whole.up);
  if (width > largest_exponent)
    unsupported("the rate, yield or expiry takes the forward too far from the spot for a grid");
  const double undropped = market.spot * std::exp(-width);
  return {std::max(after_dividends(undropped, dividends_until(market, horizon)), negligible_spot * undropped),
          market.spot * std::exp(width)};
}

/// Builds all of the equation except its operator.
FREEBOUND_NOINLINE inline pde::Equation assemble(const OptionTerms& contract, const Setting& setting, Outline& outline,
                                                 const Dispersion& whole, bool is_lognormal, const Purpose& purpose) {
  pde::Equation equation;
  equation.scale = setting.scale;
  equation.axis = spot_axis(contract, setting, outline, whole, is_lognormal, purpose);
  if (purpose.pins_event_steps) outline.pins.append(outline.event_steps);
  take_outline(equation, outline);
  focus(equation.axis, outline.kinks, total_drop(setting),
        whole.drift * square(equation.axis.deviation / whole.deviation));
  focus_on_dividends(equation.axis, contract, setting, whole.deviation);
  // An exercise boundary crosses the nodes of a moving mesh, and must not pass more than two in one time step.
  if (purpose.mesh_moves && equation.region != pde::Region::nowhere)
    equation.least_steps = whole.drift / equation.axis.first_step;
  equation.convergence =
      convergence_of(contract, setting, outline, equation, whole.drift < tuned::mild_drift * whole.deviation);
  equation.is_rough_only_at_boundary = outline.kinks.size() < 2 && outline.least_roughness == 0 &&
                                       equation.convergence.roughness == tuned::free_boundary_roughness;
  if (purpose.domains[0]) allow_for_domain(equation, contract, outline, purpose);
  equation.has_dividends = total_drop(setting) > 0;
  equation.upwinds = !purpose.is_textbook;
  return equation;
}

/// Builds the equation. The result refers to the model, which must outlive it. The equation of a knock-in is coupled to
/// the equation of the option that it becomes.
template <std::derived_from<OptionTerms> Terms, class Law>
pde::Equation equation_of(const Terms& contract, const SpotModel<Law>& model, const Purpose& purpose) {
  const double horizon = horizon_of(contract, model);
  const Dispersion whole = for_payoff(SpotLaw<Law>::dispersion(model, horizon), contract);
  const Interval starts = purpose.starts.value_or(Interval{model.spot, model.spot});
  Interval range{range_around(starts.low, whole).low, range_around(starts.high, whole).high};
  if constexpr (std::same_as<Terms, OptionTerms>) {
    const NearZero low = near_zero_of(contract, model, horizon, whole, [&]([[maybe_unused]] double spot) {
      if constexpr (requires { SpotLaw<Law>::deviation_at(model, horizon, spot); })
        return SpotLaw<Law>::deviation_at(model, horizon, spot);
      else
        return whole.deviation;
    });
    if (lowest_jump(contract) < low.least_level)
      return equation_of(with_jumps_lifted(contract, low.least_level), model, purpose);
    range.low = std::min(range.low, low.reach);
  }
  const auto range_from = [&](double spot) {
    if constexpr (std::derived_from<Law, LocalLaw>) {
      SpotModel<Law> moved = model;
      moved.spot = spot;
      return range_around(spot, for_payoff(SpotLaw<Law>::dispersion(moved, horizon), contract));
    } else {
      return range_around(spot, whole);
    }
  };
  const Setting setting{.metric = {},
                        .start = model.spot,
                        .deviation = whole.deviation,
                        .horizon = horizon,
                        .scale = scale_of(contract, model.spot),
                        .wanted = purpose.wanted,
                        .domain = {0, max_amount},
                        .range = range,
                        .scanned = scanned_range(model, horizon, whole),
                        .market = model,
                        .coefficient_steps = coefficient_steps(model.law, horizon),
                        .range_from = range_from,
                        .has_random_rate = HasShortRate<Law>,
                        .has_own_times = purpose.has_own_times,
                        .always_tries_exercise = purpose.is_textbook || purpose.has_own_box ||
                                                 (purpose.domains[0] && !purpose.ends_give_values),
                        .sampling = purpose.is_textbook ? pde::Sampling::plain : pde::Sampling::corrected};
  Outline outline = outline_of(contract, setting);
  pde::Equation equation = assemble(contract, setting, outline, whole, std::same_as<Law, Lognormal>, purpose);
  SpotLaw<Law>::complete(equation, contract, model, outline, purpose.covers);
  if constexpr (std::same_as<Terms, OptionTerms>) {
    if (contract.knocks_in())
      equation.coupled = make_owned<pde::Equation>(equation_of(knocked_in(contract), model, purpose));
  }
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
