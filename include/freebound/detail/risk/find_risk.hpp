#pragma once

// The engine behind `risk`; find_risk, at the end, is the entry point. Each method is tried in turn as for a price, but
// inside a RiskPlan, and with its adjoint if it has one.

#include <cstddef>
#include <string_view>
#include <utility>

#include "freebound/detail/engine/conclusion.hpp"
#include "freebound/detail/engine/knock_in_parity.hpp"
#include "freebound/detail/risk/integral/any_sweep.hpp"
#include "freebound/detail/risk/integral/integral_adjoint.hpp"
#include "freebound/detail/risk/line/line_gradient.hpp"
#include "freebound/detail/risk/plane/plane_adjoint.hpp"
#include "freebound/detail/risk/risk_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {
namespace adjoint {

/// The adjoint of a knock-in that is priced as the plain option less a knock-out.
class ParityAdjoint final : public Adjoint {
 public:
  ParityAdjoint(Owned<Adjoint> plain, Owned<Adjoint> forgone)
      : plain_(std::move(plain)), forgone_(std::move(forgone)) {}

  [[nodiscard]] bool covers(const ModelNumber& number) const override {
    return plain_->covers(number) && forgone_->covers(number);
  }
  [[nodiscard]] double work(std::size_t level) const override { return plain_->work(level) + forgone_->work(level); }

  Differentiated solve(std::size_t level, double spare_work, double vol_shift) override {
    Differentiated found = plain_->solve(level, spare_work, vol_shift);
    const Differentiated less = forgone_->solve(level, spare_work - found.sample.unforeseen_work, vol_shift);
    KnockInParity::subtract(found.sample, less.sample);
    found.gradient.subtract(less.gradient);
    found.vanna -= less.vanna;
    found.volga -= less.volga;
    return found;
  }

 private:
  Owned<Adjoint> plain_, forgone_;
};

/// Tries methods on one problem, and keeps the best result.
class RiskAttempts {
  using PlanMaker = FunctionRef<Owned<Plan>(const AnyProblem&, Wanted)>;

 public:
  RiskAttempts(const AnyProblem& problem, const RiskRequest& request, const Candidates& methods, const Demand& demand)
      : problem_(problem),
        request_(request),
        methods_(methods),
        threads_(demand.threads),
        attempts_(problem.goal(demand)),
        inputs_(request.numbers, attempts_.goal.typical_state, has_any(problem.features, feature::several_assets)) {}

  Risk run() {
    if (problem_.has_known_path()) {
      attempt([](const AnyProblem& some, Wanted wanted) { return some.known_path_plan(wanted); },
              method_name<KnownPath>);
      return result();
    }
    const bool is_swept = takes_sweep();
    if (is_swept) attempt(sweep_plan, method_name<Integral>);
    for (const Candidate& method : methods_.all()) {
      const bool is_tried = is_swept && method.rules.data() == rules_of<DatedIntegral>.data();
      if (is_tried || !attempts_.is_open() || !attempts_.admits(methods_.why_not(method, problem_, Wanted::greeks)))
        continue;
      const auto make = [&](const AnyProblem& some, Wanted wanted) {
        if (const std::string_view reason = method.why_not(some, wanted); !reason.empty()) unsupported(reason);
        return method.plan(some, method.method, wanted, threads_);
      };
      attempt(make, method.name, method.has_fixed_size());
    }
    conclude(problem_, attempts_);
    return result();
  }

 private:
  /// The integral equation across dates has an adjoint, so it comes first for any call or put that it can take, unless
  /// that is a European with so few inputs that bumping its formula is quicker.
  [[nodiscard]] bool takes_sweep() const {
    const Candidate* const named = methods_.named();
    if (named != nullptr && named->name != method_name<Integral>) return false;
    constexpr std::size_t few_inputs = 3;
    const bool is_quick = has_any(problem_.features, feature::european) && inputs_.reported().size() <= few_inputs &&
                          !has_any(problem_.features, feature::curves_or_dividends);
    return !is_quick && can_sweep(problem_);
  }

  /// Returns the adjoint of a plan, or null if it has none. part(plan) picks the like part of a neighbour's plan.
  Owned<Adjoint> adjoint_of(Plan& plan, PlanMaker make, FunctionRef<Plan&(Plan&)> part) const {
    if (problem_.market == nullptr || !has_any(problem_.features, feature::option | feature::structured)) return {};
    switch (plan.family()) {
      case PlanFamily::sweep:
        return make_owned<IntegralAdjoint>(static_cast<DatedIntegralPlan&>(plan), *problem_.market,
                                           request_.numbers.size());
      case PlanFamily::line:
        return LineGradient::of(static_cast<grid::GridPlan&>(plan), problem_, request_);
      case PlanFamily::plane:
        return PlaneAdjoint::of(static_cast<PlanePlan&>(plan), problem_, request_, inputs_, make, part);
      case PlanFamily::parity:
        break;
      case PlanFamily::sheets:
      case PlanFamily::other:
        return {};
    }
    const auto plain = [](Plan& whole) -> Plan& { return static_cast<KnockInParity&>(whole).plain(); };
    const auto forgone = [](Plan& whole) -> Plan& { return static_cast<KnockInParity&>(whole).forgone(); };
    Owned<Adjoint> first = adjoint_of(plain(plan), make, plain);
    Owned<Adjoint> second = adjoint_of(forgone(plan), make, forgone);
    if (!first || !second) return {};
    return make_owned<ParityAdjoint>(std::move(first), std::move(second));
  }

  void attempt(PlanMaker make, std::string_view name, bool has_fixed_size = false) {
    try {
      const Owned<Plan> plan = make(problem_, Wanted::greeks);
      const Owned<Adjoint> adjoint = adjoint_of(*plan, make, [](Plan& whole) -> Plan& { return whole; });
      NeighbourMethod neighbours{make};
      if (plan->convergence().kind == Convergence::exact) neighbours = {make, &methods_, outright_demand()};
      RiskPlan whole(problem_, request_, inputs_, attempts_.goal, *plan, adjoint.get(), neighbours);
      attempts_.run(whole, bounds_for(problem_, *plan), name, has_fixed_size);
      vanna_slot_ = whole.vanna_slot();
      for (std::size_t slot = vanna_slot_; slot < attempts_.outcome.sensitivities.size(); ++slot) {
        if (attempts_.outcome.status == Status::ok && whole.is_lost(slot))
          attempts_.outcome.sensitivities.at(slot) = unset;
      }
    } catch (...) {
      attempts_.record_shortfall();
    }
  }

  /// The neighbour of a problem with an exact result may need a mesh, as when a volatility of zero is raised.
  [[nodiscard]] Demand outright_demand() const {
    constexpr double precision = 1e-8;  // as a share of the contract's scale
    const auto neighbours = static_cast<double>(2 * inputs_.reported().size() + 2);
    return {Wanted::value, precision * attempts_.goal.scale, attempts_.goal.tolerance.max_work / neighbours, threads_};
  }

  Risk result() {
    Outcome& outcome = attempts_.outcome;
    Risk risk;
    const bool has_numbers = !outcome.errors.empty();
    const auto read = [&](std::size_t slot) {
      return has_numbers ? std::pair(outcome.sensitivities[slot], outcome.errors[first_sensitivity + slot])
                         : std::pair(unset, unset);
    };
    std::size_t slot = vanna_slot_;
    std::tie(risk.vanna, risk.vanna_error) = read(slot++);
    std::tie(risk.volga, risk.volga_error) = read(slot++);
    risk.sensitivities.reserve(inputs_.reported().size());
    for (const std::size_t k : inputs_.reported()) {
      const auto [value, error] = read(slot++);
      risk.sensitivities.push_back({request_.numbers[k].name, request_.numbers[k].index, value, error});
    }
    if (has_numbers) risk.errors = greek_errors(outcome.errors);
    static_cast<Greeks&>(risk) = std::move(outcome);
    if (has_any(problem_.features, feature::several_assets))
      risk.delta = risk.gamma = risk.vanna = risk.errors.delta = risk.errors.gamma = risk.vanna_error = unset;
    return risk;
  }

  static GreekErrors greek_errors(Span<const double> errors) {
    return {errors[delta_slot], errors[gamma_slot], errors[theta_slot], errors[first_sensitivity + vega_slot],
            errors[first_sensitivity + rho_slot]};
  }

  const AnyProblem& problem_;
  const RiskRequest& request_;
  const Candidates& methods_;
  int threads_;
  Attempts attempts_;
  Inputs inputs_;
  std::size_t vanna_slot_ = 0;
};

}  // namespace adjoint

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION Risk find_risk(AnyProblem& problem, const RiskRequest& request, const Candidates& methods,
                                    const Demand& demand) {
  problem.resolve_knock_in();
  if (problem.market != nullptr) problem.market->has_every_step = true;
  return adjoint::RiskAttempts(problem, request, methods, demand).run();
}

}  // namespace freebound::FREEBOUND_DETAIL
