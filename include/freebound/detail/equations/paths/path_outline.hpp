#pragma once

// Builds the Outline of a contract on one state and a path variable. With it, every model's builder takes such a
// contract as it does a Structured one.

#include <algorithm>
#include <concepts>
#include <utility>

#include "freebound/detail/equations/contracts/structured_outline.hpp"
#include "freebound/detail/equations/paths/joint_sheet_maker.hpp"
#include "freebound/detail/equations/paths/shadow.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The sheets (detail/pde/sheets.hpp) take the place of these conditions in a solve. What is left is to say which terms
/// the contract has, and to give today's obstacles.
class PathConditions final : public pde::Conditions {
 public:
  explicit PathConditions(std::shared_ptr<const JointContract> contract) : contract_(std::move(contract)) {
    has_cap = static_cast<bool>(contract_->cap);
    has_flow = static_cast<bool>(contract_->flow);
    obstacles_move = JointObstacles(*contract_).any();
    reads_far_states = true;
  }

  ExerciseBoundaries terminal(Span<const double> /*states*/, Span<double> /*values*/) const override {
    unsupported("a contract with a path variable has a price and Greeks, but no whole solution");
  }

  void obstacles(const StridedInput& states, double time, StridedOutput floor, StridedOutput cap) const override {
    const StridedInput none{&absent, states.size, 0};
    JointObstacles(*contract_)
        .fill(states.size, states, none, none, {&contract_->start, states.size, 0}, time, floor, cap);
  }

  [[nodiscard]] Sample report(const Sample& solved, double /*state*/, FunctionRef<Sample(double)> /*today*/,
                              const Bump& /*bump*/) const override {
    return solved;
  }

 private:
  std::shared_ptr<const JointContract> contract_;
};

template <std::same_as<PathTerms> Terms>
FREEBOUND_COLD Outline outline_of(const Terms& contract, const Setting& setting) {
  JointSetting joint{.contract = contract.whole, .scale = setting.scale, .wanted = setting.wanted};
  StateSetting& state =
      joint.states[0] = {setting.metric, setting.start, setting.deviation, setting.domain, setting.range};
  const auto payoff = [&](double x, double y, double z, double path) { return joint.payoff(x, y, z, path); };
  const Shadow shadow(*contract.whole, joint.starts(), 0, {joint.starts()});
  const Deferred<StructuredTerms, Terms> terms = shadow.terms(payoff);
  StructuredSurvey survey(terms, setting, !contract.whole->is_transparent);
  Outline outline = survey.outline();
  state.range = state.range.joined(outline.covered);
  state.answered = contract.whole->is_transparent ? setting.domain : survey.answered();
  joint.set_dates(survey.times());
  joint.set_dividends(0, setting.market);
  outline.is_simple = false;
  outline.has_smooth_dates = contract.whole->has_smooth_dates && !contract.whole->floor;
  outline.least_roughness = std::max(outline.least_roughness, tuned::structured_roughness);
  if (contract.whole->is_transparent) {
    // The payoff's kink moves with the path variable, and is no reason to place a node or move a focus.
    outline.kinks.clear();
    if (!contract.whole->floor) outline.least_roughness = tuned::smooth_roughness;
  }
  outline.conditions = make_owned<PathConditions>(contract.whole);
  outline.sheets = make_owned<JointSheetMaker>(std::move(joint));
  return outline;
}

}  // namespace freebound::FREEBOUND_DETAIL::equations
