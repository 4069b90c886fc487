#pragma once

// A plan whose samples also hold vanna, volga and the sensitivity to each number of the model, so that the engine
// refines them all as it does the Greeks. They come from the method's adjoint where it has one, and otherwise from
// bumping.

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "freebound/calls/risk.hpp"
#include "freebound/detail/risk/inputs.hpp"
#include "freebound/detail/risk/neighbours.hpp"
#include "freebound/detail/risk/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class RiskPlan final : public Plan {
 public:
  /// All the arguments must outlive this object. The adjoint may be null.
  RiskPlan(const AnyProblem& problem, const RiskRequest& request, const Inputs& inputs, const Goal& goal, Plan& plan,
           Adjoint* adjoint, const NeighbourMethod& method)
      : problem_(problem), inputs_(inputs), plan_(plan), adjoint_(adjoint), convergence_(plan.convergence()) {
    kinds_.reserve(convergence_.further_sensitivities.size() + 2 + inputs.reported().size());
    kinds_.append(convergence_.further_sensitivities);
    first_own_ = kinds_.size();
    constexpr double move = tuned::greek_move;
    kinds_.push_back({"vanna", move * move * goal.typical_state, false, tuned::curvature_share});
    kinds_.push_back({"volga", move * move, false, tuned::curvature_share});
    kinds_[first_own_].is_needed = kinds_[first_own_ + 1].is_needed = false;
    for (const std::size_t k : inputs.reported()) {
      const ModelNumber& number = inputs.numbers()[k];
      kinds_.push_back({number.name, inputs.usual_move(number), true, tuned::sensitivity_share});
      if (can_matter(number, request) && (adjoint == nullptr || !adjoint->covers(number))) bump(k, request, method);
    }
    choose_vol_shifts(request, method);
  }

  /// The places of vanna and volga among a sample's sensitivities. Those to the reported inputs follow.
  [[nodiscard]] std::size_t vanna_slot() const { return rho_slot + 1 + first_own_; }
  [[nodiscard]] std::size_t volga_slot() const { return vanna_slot() + 1; }

  [[nodiscard]] Convergence convergence() const override {
    Convergence result = plan_.convergence();
    result.further_sensitivities = kinds_;
    result.vega_and_rho_share = tuned::sensitivity_share;
    result.reports_errors = true;
    return result;
  }

  [[nodiscard]] double work(std::size_t level) const override {
    // Two solves for vanna and volga are about two thirds of the three for the Greeks.
    double sum = adjoint_ != nullptr ? adjoint_->work(level) : plan_.work(level) * (vol_pair_ ? 1 : 5.0 / 3);
    for_each_neighbour(*this, [&](const Neighbour& one) { sum += one.work(level); });
    return sum;
  }

  bool start_coarser() override {
    if (!plan_.start_coarser()) return false;
    for_each_neighbour(*this, [](Neighbour& one) { one.start_coarser(); });
    return true;
  }

  [[nodiscard]] std::string ceiling() const override {
    return adjoint_ != nullptr && convergence_.kind == Convergence::algebraic
               ? "within the memory that the adjoint may use"
               : plan_.ceiling();
  }
  [[nodiscard]] bool checks_own_bounds() const override { return plan_.checks_own_bounds(); }

  Sample sample(std::size_t level, double spare_work) override {
    // The shift shrinks from level to level, so that their comparison shows its effect too.
    const double shift =
        tuned::first_vol_shift * vol_size_ * std::pow(tuned::vol_shift_fall, static_cast<double>(level));
    Differentiated found =
        adjoint_ != nullptr ? adjoint_->solve(level, spare_work, shift) : without_adjoint(level, spare_work, shift);
    Sample& sample = found.sample;
    for_each_neighbour(*this, [&](Neighbour& one) {
      sample.unforeseen_work += one.solve(level, spare_work - sample.unforeseen_work);
    });
    if (vol_pair_) read_vol_pair(found);
    kinds_[first_own_].unseen_error = found.vanna_error;
    kinds_[first_own_ + 1].unseen_error = found.volga_error;
    Array<double> values =
        adjoint_ != nullptr ? inputs_.read(found.gradient, *problem_.market) : Array<double>(inputs_.numbers().size());
    for (std::size_t j = 0; j < inputs_.reported().size(); ++j)
      kinds_[first_own_ + 2 + j].unseen_error = found.unseen_share * std::abs(values[inputs_.reported()[j]]);
    for (const Bumped& bumped : bumped_) {
      const Taylor local = bumped.pair.derivatives(centre_ ? centre_->last() : sample, value_slot);
      values[bumped.number] = local.slope;
      // Where the curvature vanishes it says nothing of the third derivative, which the bump's own share then stands
      // for.
      kinds_[bumped.kind].unseen_error = bumped.pair.error_of(local) + square(bump_share()) * std::abs(local.slope);
    }
    // Both pass through zero near the money, so they are judged beside their usual sizes too.
    const double vega = std::abs(sample.vega());
    kinds_[first_own_].beside = convergence_.length_scale > 0 ? vega / (2 * convergence_.length_scale) : 0;
    kinds_[first_own_ + 1].beside = vega / (2 * vol_size_);
    sample.sensitivities.further.resize(kinds_.size());
    double* slot = &sample.sensitivities.at(vanna_slot());
    *slot++ = has_any(problem_.features, feature::several_assets) ? 0 : found.vanna;
    *slot++ = found.volga;
    for (const std::size_t k : inputs_.reported()) *slot++ = values[k];
    return std::move(sample);
  }

  /// Whether the sensitivity in a slot could not be found, since the model allows no move in its input.
  [[nodiscard]] bool is_lost(std::size_t slot) const { return is_nan(kinds_[slot - rho_slot - 1].unseen_error); }

 private:
  struct Bumped {
    std::size_t number, kind;
    NeighbourPair pair;
  };

  template <class Self, class Visit>
  static void for_each_neighbour(Self& self, const Visit& visit) {
    if (self.centre_) visit(*self.centre_);
    for (auto& bumped : self.bumped_) {
      for (auto& one : bumped.pair.neighbours()) visit(one);
    }
    if (!self.vol_pair_) return;
    for (auto& one : self.vol_pair_->neighbours()) visit(one);
  }

  /// A step or a dividend that is past, or comes after the expiry, needs no solve. But under a surface even the later
  /// dividends shape the local volatility.
  [[nodiscard]] bool can_matter(const ModelNumber& number, const RiskRequest& request) const {
    if (number.is_dividend() && number.span.low <= 0) return false;
    return problem_.option == nullptr || request.surface != nullptr || has_any(problem_.features, feature::levered) ||
           number.span.low <= problem_.option->expiry() * (1 + same_date);
  }

  [[nodiscard]] double bump_share() const {
    return convergence_.kind == Convergence::algebraic ? tuned::mesh_bump_share : tuned::smooth_bump_share;
  }

  void bump(std::size_t k, const RiskRequest& request, const NeighbourMethod& method) {
    const ModelNumber& number = inputs_.numbers()[k];
    const auto moved = [&](double by) {
      return like_own(request.problem_with([&](const ModelFields& fields) { shift_number(fields, number, by); }));
    };
    // The neighbours want only their values, and so may have other meshes than the problem with its Greeks.
    if (!centre_ && method.outright == nullptr) centre_.emplace(problem_.copy(), method, Wanted::value);
    bumped_.push_back({k, kinds_.size() - 1, {moved, bump_share() * inputs_.length_of(number), method, Wanted::value}});
  }

  [[nodiscard]] Owned<AnyProblem> like_own(Owned<AnyProblem> neighbour) const {
    if (neighbour->market != nullptr) neighbour->market->has_every_step = true;
    return neighbour;
  }

  /// A grid shifts the volatility on its own mesh. Any other method needs neighbours.
  void choose_vol_shifts(const RiskRequest& request, const NeighbourMethod& method) {
    constexpr double usual_local_vol = 0.1;
    const double listed = inputs_.mean_vol();
    // A model of the caller's own functions has no market, and its vega is for a factor on the volatility.
    vol_size_ = listed > 0 ? listed : (problem_.market != nullptr ? usual_local_vol : 1);
    if (adjoint_ != nullptr || plan_.solve_under(0, 0, {}, {})) return;
    const auto moved = [&](double by) {
      Owned<AnyProblem> neighbour = like_own(request.problem_with(
          [&](const ModelFields& fields) { change_vols(fields, [&](double vol) { return vol + by; }); }));
      // A local volatility is shifted by the market's own curve, which is otherwise zero.
      if (is_nan(listed) && has_any(problem_.features, feature::tiny_vol_limit)) neighbour->market->vol = by;
      return neighbour;
    };
    const bool is_algebraic = convergence_.kind == Convergence::algebraic;
    vol_pair_.emplace(moved, (is_algebraic ? tuned::mesh_vol_shift : tuned::smooth_bump_share) * vol_size_, method,
                      Wanted::greeks);
  }

  Differentiated without_adjoint(std::size_t level, double spare_work, double shift) {
    Differentiated found{plan_.sample(level, spare_work), {no_market(), 0}};
    if (vol_pair_) return found;
    std::array<Sample, 2> shifted;
    plan_.solve_under(level, spare_work, std::array<Bump, 2>{{{parameter::vol, shift}, {parameter::vol, -shift}}},
                      shifted);
    set_vol_curvature(found, shifted[0], shifted[1], shift);
    return found;
  }

  /// On a mesh or tree vega is rougher than the value, so volga comes from the values there.
  void read_vol_pair(Differentiated& found) {
    const Taylor delta = vol_pair_->derivatives(found.sample, delta_slot);
    const Taylor vega = vol_pair_->derivatives(found.sample, first_sensitivity + vega_slot);
    const bool is_algebraic = convergence_.kind == Convergence::algebraic;
    found.vanna = delta.slope;
    found.volga = is_algebraic ? vol_pair_->derivatives(found.sample, value_slot).curvature : vega.slope;
    found.vanna_error = vol_pair_->error_of(delta);
    found.volga_error = vol_pair_->error_of(vega);
  }

  const AnyProblem& problem_;
  const Inputs& inputs_;
  Plan& plan_;
  Adjoint* adjoint_;
  Convergence convergence_;
  Array<SensitivityKind> kinds_;  // of the sensitivities after vega and rho: the plan's own, and then ours
  std::size_t first_own_ = 0;
  double vol_size_ = 0;
  std::optional<Neighbour> centre_;
  std::vector<Bumped> bumped_;
  std::optional<NeighbourPair> vol_pair_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
