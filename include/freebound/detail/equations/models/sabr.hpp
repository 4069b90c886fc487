#pragma once

// Builds the equation of a contract under SABR. The first state is the forward F, and the second is its volatility a,
// which starts at alpha. In the time to expiry, tau,
//
//   V_tau = a^2/2 F^(2 beta) V_FF - r V  +  nu^2 a^2/2 V_aa  +  rho nu a^2 F^beta V_Fa

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "freebound/detail/equations/first_of_two.hpp"
#include "freebound/detail/equations/spot_equation.hpp"
#include "freebound/models/sabr.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

template <std::same_as<SabrLaw> Law>
struct SpotLaw<Law> {
  static double deviation_at(const SpotModel<Law>& model, double expiry, double spot) {
    return model.law.alpha * std::pow(spot, model.law.beta - 1) * std::sqrt(expiry);
  }

  /// Says how far ln F can move. The variable F^(1 - beta) / (1 - beta) has the volatility a, and a path that is k
  /// standard deviations from the mean moves it by no more than alpha (e^(k nu sqrt T) - 1) / nu.
  static Dispersion dispersion(const SpotModel<Law>& model, double expiry) {
    const Law& law = model.law;
    const double deviation = deviation_at(model, expiry, model.spot);
    const double spread = std::max(std::min(law.nu * std::sqrt(expiry), widest_spread), epsilon);
    const double reach = deviation * std::expm1(pde::far_field_deviations * spread) / spread;
    const double power = std::max(1 - law.beta, epsilon);
    const double down = power * reach < 1 ? -std::log1p(-power * reach) / power : widest;
    return {.deviation = std::min(deviation, 1.0),
            .down = std::min(down + square(deviation) / 2, widest),
            .up = std::min(std::log1p(power * reach) / power, widest),
            .drift = 0};
  }

  /// A model of two states sets no operator here, since equation_nd_of does that. These two lines only widen the error
  /// estimate: for the paths that leave the range, and for errors that fall less regularly than under Black-Scholes.
  static void complete(pde::Equation& equation, const OptionTerms& /*contract*/, const SpotModel<Law>& /*model*/,
                       const Outline& /*outline*/, Wanted /*wanted*/) {
    equation.far_field_error = 2 * std::exp(-widest);
    equation.convergence.roughness = std::max(equation.convergence.roughness, tuned::own_model_roughness);
  }

 private:
  /// The furthest that the range goes in ln F. A positive martingale rises by the factor e^17 with a probability below
  /// e^-17, and once F has fallen by that factor the value is as good as the value at zero.
  static constexpr double widest = 17;
  static constexpr double widest_spread = 10;
};

/// Both axes are logarithmic, so each coefficient is relative to its state: a variance v stands for v/2 x^2 V_xx, and a
/// drift d for d x V_x. Along F, each line of constant a has {variance, drift, discount} and a covariance with a. Along
/// a, each node has {variance, drift}. Neither state drifts here.
template <class Law>
class SabrOperator final : public pde::OperatorNd<2> {
 public:
  explicit SabrOperator(const SpotModel<Law>& model) : model_(model) { has_covariance = model.law.rho != 0; }

  void fill(const pde::MeshNd<2>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<2>& results) const override {
    const Law& law = model_.law;
    const double rate = model_.rate_at(when.middle, bump);
    results.vol_shape = mesh.states[0];
    for (double& shape : results.vol_shape) shape = shape > 0 ? std::pow(shape, law.beta - 1) : 0;  // Zero absorbs F.
    results.along[1].assign(mesh.states[1].size(), {square(law.nu)});
    mesh.for_each_line([&](std::size_t line) {
      const double vol = mesh.states[1][line];
      results.lines.set(mesh.shape, line, {square(vol), 0, rate}, {law.rho * law.nu * vol});
    });
  }

 private:
  const SpotModel<Law>& model_;
};

/// Returns the volatility's axis. Far below alpha the forward all but stops moving, and far above alpha it is soon
/// absorbed at zero. Either way the value has no more curvature in the volatility, so the range can end there.
template <std::same_as<SabrLaw> Law>
pde::Axis sabr_vol_axis(const Law& law, double expiry, Wanted wanted) {
  constexpr double least_spread = 0.01;
  constexpr double deviations = 5.5;
  constexpr double widest = 10;
  const double spread = std::max(law.nu * std::sqrt(expiry), wanted == Wanted::solution ? 0.2 : least_spread);
  const double reach = std::min(deviations * spread, widest);
  return {.start = law.alpha,
          .range = {law.alpha * std::exp(-std::min(reach + square(spread) / 2, widest)), law.alpha * std::exp(reach)},
          .trusted = {law.alpha * std::exp(-reach / 2), law.alpha * std::exp(reach / 2)},
          .foci = {{law.alpha, std::min(1.5 * spread, 1.0)}},
          .pins = {law.alpha},
          .deviation = spread};
}

template <std::derived_from<OptionTerms> Terms, std::same_as<SabrLaw> Law>
FREEBOUND_COLD pde::EquationNd<2> equation_nd_of(const Terms& contract, const SpotModel<Law>& model,
                                                 const Purpose& purpose) {
  const Law& law = model.law;
  // The first axis is left empty, and comes from the equation along F. Vega is by alpha, which is where the second
  // state starts, so it is read from the same solve at a start that is a little higher.
  pde::EquationNd<2> equation = with_other_states(
      equation_of(contract, model, purpose),
      {.axes = {pde::Axis{}, on_own_domain(sabr_vol_axis(law, contract.expiry(), purpose.wanted), purpose, 1, "alpha")},
       .names = {"spot", "alpha"},
       .vol_power = 1});
  equation.differential = make_owned<SabrOperator<Law>>(model);
  equation.vol_is_a_state = true;
  equation.bumps[vega_slot].size = bump_size * law.alpha;
  // These two only tune the speed: the volatility's axis gets half as many cells, and correlation asks for more steps.
  equation.share_of_cells = {0.5};
  equation.split_steps_a_cell = std::pow(law.rho, tuned::correlation_steps_power);
  return equation;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
