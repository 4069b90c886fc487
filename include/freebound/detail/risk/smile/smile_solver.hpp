#pragma once

// Finds a contract's vega buckets and sticky Greeks on one mesh.
//
// The contract is its static hedge and a remainder. The hedge's Greeks under either rule are known from its vanillas.
// To first order the remainder does not depend on the local volatility, so its delta and gamma need only a first-order
// estimate of how that follows the spot. They come from two more solves on the same mesh.

#include <array>
#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

#include "freebound/calls/smile_risk.hpp"
#include "freebound/detail/risk/smile/density_solve.hpp"
#include "freebound/detail/risk/smile/vanilla_strip.hpp"
#include "freebound/detail/risk/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// Gives a second solve the variances that follow a move in the spot.
class MovedVariances final : public grid::StageObserver {
 public:
  MovedVariances(StaticHedge& hedge, double move)
      : hedge_(hedge), move_(move), next_(hedge.payments().size()), moved_(nodal_zeros(hedge.mesh().size())) {}

  void show(const grid::SolvedStage& /*stage*/) override { --next_; }

  bool replaces(Span<double> variances) override {
    while (hedge_.payments()[next_ - 1].stage == nullptr) --next_;
    hedge_.respond(hedge_.payments()[next_ - 1], move_, moved_);
    std::copy_n(moved_.data() + hedge_.mesh().first_own(), variances.size(), variances.begin());
    if (hedge_.mesh().tape().is_flipped()) std::reverse(variances.begin(), variances.end());
    return true;
  }

 private:
  StaticHedge& hedge_;
  double move_;
  std::size_t next_;  // one past the payment of the next stage
  Field moved_;
};

/// The places of a level's numbers. They follow the value, delta, gamma and theta, as in a Sample's outputs.
namespace smile_slot {
inline constexpr std::size_t total = first_sensitivity, first_bucket = total + 1;
}  // namespace smile_slot

class SmileSolver final : DensitySolve::Visitor {
 public:
  /// All the arguments must outlive this object.
  SmileSolver(const grid::GridPlan& plan, const SmileRequest& request, BucketTable& table)
      : plan_(plan),
        sticky_(request.sticky),
        surface_(request.surface),
        nudged_(nudged(request.surface)),
        table_(table),
        density_(density_solve_of(plan)) {}

  [[nodiscard]] double work(std::size_t level) const {
    constexpr double for_buckets = 4, for_greeks = 7;  // solves, or their equivalent
    const double sheets = density_->sheet_count(level);
    return LineAdjoint::can_afford(plan_, level + 1, sheets)
               ? sheets * plan_.work(level) * (sticky_ ? for_greeks : for_buckets)
               : unaffordable;
  }

  /// Returns the numbers of one level, in the order of smile_slot.
  Array<double> solve(std::size_t level, double spare_work) {
    const Sample sample = density_->solve(level, spare_work);
    table_.clear();
    hedged_ = {};
    density_->go_forward(*this);
    for (std::size_t k = 0; k < hedges_.size() && hedges_[k]; ++k) {
      take_payments(k, hedges_[k]->payments().size());
      strips_[k]->flush();
    }
    Array<double> numbers(smile_slot::first_bucket);
    numbers[value_slot] = sample.value;
    numbers.append(table_.vegas());
    for (const double vega : table_.vegas()) numbers[smile_slot::total] += vega;
    if (sticky_) set_greeks(level, spare_work, sample, numbers);
    return numbers;
  }

 private:
  static constexpr double nudge = 1e-6;  // as a share of the spot

  static PureProcess nudged(const VolSurface& surface) {
    Underlying moved = surface.underlying;
    moved.spot *= 1 + nudge;
    return {moved, surface.slices.back().until};
  }

  [[nodiscard]] double spot() const { return surface_.process().market().spot; }

  void on_today(std::size_t k, const LineTape& tape) override {
    const StaticHedge& hedge = hedges_[k].emplace(tape, plan_.method(), surface_);
    strips_[k].emplace(hedge.mesh().states(), SpotDrop{}, table_, sticky_.has_value());
    taken_[k] = 0;
  }

  void on_stage(std::size_t k, const TapedStage& stage, Span<const WeightedValues> alive) override {
    hedges_[k]->add_stage(stage, alive);
    take_payments(k, std::max<std::size_t>(hedges_[k]->payments().size(), 2) - 2);
  }

  void on_date(std::size_t k, const TapedStage& stage, const DateOnLine& date) override {
    hedges_[k]->add_date(stage, date);
  }

  void on_date(std::size_t k, const TapedStage& stage, Span<const WeightedValues> alive) override {
    hedges_[k]->add_date(stage, alive);
  }

  void take_payments(std::size_t k, std::size_t end) {
    for (; taken_[k] < end; ++taken_[k]) {
      HedgePayment& payment = hedges_[k]->payments()[taken_[k]];
      const FreeMesh& mesh = hedges_[k]->mesh();
      std::optional<VanillaStrip> dropped;
      VanillaStrip& strip = payment.drop.is_any()
                                ? dropped.emplace(mesh.states(), payment.drop, table_, sticky_.has_value())
                                : *strips_[k];
      strip.add_vegas(payment);
      if (dropped) dropped->flush();
      if (sticky_) {
        const double time = payment.stage != nullptr ? mesh.time_of(*payment.stage) : payment.time;
        const SpotMap map = surface_.process().at(time);
        strip.add_greeks(payment, *sticky_, map.floor, (nudged_.at(time).scale / map.scale - 1) / (nudge * spot()),
                         hedged_);
      } else {
        payment.amounts = payment.variances = {};
      }
      payment.chances = {};
    }
  }

  void set_greeks(std::size_t level, double spare_work, const Sample& sample, Span<double> numbers) {
    Taylor found{sample.value, sample.delta, sample.gamma};
    double theta = sample.theta;
    // A contract that ends today has no hedge, and its Greeks are those of what it pays.
    const auto counts = [dust = epsilon * plan_.discretisation().equation().scale](double vega) {
      return std::abs(vega) > dust;
    };
    if (std::any_of(table_.vegas().begin(), table_.vegas().end(), counts)) {
      // The move shrinks from level to level, so that their comparison shows its effect too.
      const double move = tuned::first_smile_move * std::pow(tuned::vol_shift_fall, static_cast<double>(level)) *
                          spot() * std::min(plan_.discretisation().equation().axis.deviation, 1.0);
      const double up = remainder_after(move, level, spare_work);
      const double down = remainder_after(-move, level, spare_work);
      found.slope = hedged_.delta + (up - down) / (2 * move);
      found.curvature = hedged_.gamma + (up - 2 * (sample.value - hedged_.value) + down) / square(move);
      const SpotMarket& market = surface_.process().market();
      const double flow = density_->flow_today();
      if (is_nan(flow))
        unsupported("a path contract with a fixing or an event at time 0 has vega buckets, but no sticky Greeks");
      theta = market.rate(0) * sample.value - (market.rate(0) - market.yield(0)) * spot() * found.slope +
              hedged_.decay - flow;
    }
    numbers[delta_slot] = found.slope;
    numbers[gamma_slot] = found.curvature;
    numbers[theta_slot] = theta;
  }

  /// Returns the contract's value less the hedge's after a move in the spot. Both are read by Taylor's formula, so that
  /// the move cannot cross a barrier or an exercise boundary.
  double remainder_after(double move, std::size_t level, double spare_work) {
    double hedge = 0;
    for (std::optional<StaticHedge>& one : hedges_) hedge += one ? one->value_after(move) : 0;
    std::deque<MovedVariances> moved;
    const Sample read = density_->solve_again(level, spare_work, [&](std::size_t k) -> grid::StageObserver* {
      return hedges_[k] ? &moved.emplace_back(*hedges_[k], move) : nullptr;
    });
    return read.value + move * (read.delta + move * read.gamma / 2) - hedge;
  }

  const grid::GridPlan& plan_;
  std::optional<Sticky> sticky_;
  LocalSurface surface_;
  PureProcess nudged_;
  BucketTable& table_;
  Owned<DensitySolve> density_;
  std::array<std::optional<StaticHedge>, 2> hedges_;
  std::array<std::optional<VanillaStrip>, 2> strips_;
  std::array<std::size_t, 2> taken_{};  // how many of each hedge's payments have been counted
  HedgeGreeks hedged_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
