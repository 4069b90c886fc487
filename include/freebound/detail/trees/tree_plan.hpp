#pragma once

// Prices an option on a binomial or trinomial tree under Black-Scholes. This file chooses the number of steps, the
// tree's width and its smoothing, and says what is known of the error; rollback.hpp has the backward induction. A
// "deviation" is the standard deviation of ln S at expiry.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "freebound/detail/analytic/formula_plan.hpp"
#include "freebound/detail/numerics/peaks.hpp"
#include "freebound/detail/pde/history.hpp"
#include "freebound/detail/problem/kinks.hpp"
#include "freebound/detail/trees/tree_dates.hpp"
#include "freebound/methods/tolerance.hpp"
#include "freebound/methods/trees.hpp"

namespace freebound::FREEBOUND_DETAIL {

inline Lattice<2> lattice_of(const AnyBinomial& tree, const TreeStep& step) {
  const Moves moves = tree.moves(step);
  return {moves.down, moves.up - moves.down, {1 - moves.probability, moves.probability}};
}

inline Lattice<3> lattice_of(const Trinomial& /*tree*/, const TreeStep& step) { return trinomial_lattice(step); }

template <class Tree>
concept TreeMethod = OneOf<Tree, AnyBinomial, Trinomial>;

/// A sequence of ever finer trees, or "levels", for the engine to refine. Each level has four times the steps of the
/// one before, and so half the spacing between nodes.
template <TreeMethod Tree>
class TreePlan final : public Plan {
 public:
  TreePlan(const OptionTerms& contract, const SpotMarket& model, const Tree& tree, Wanted wanted)
      : contract_(&contract),
        model_(&model),
        is_textbook_(is_constant(model, contract.expiry()) &&
                     (contract.style() != Style::bermudan || tree.steps || wanted == Wanted::solution)),
        schedule_(schedule(is_textbook_ ? Array<EventTime>{} : dates_of(contract), contract.expiry(), model)),
        dates_(dates_under({})),
        market_(dates_.timeline().mean_from(0, model.spot)),
        tree_(tree),
        wanted_(wanted),
        drop_(lowest_drop(contract, model, market_)) {
    const double range = 16 * market_.deviation() + std::abs(market_.drift() * market_.expiry) + drop_;
    kinks_ = kinks_of(contract.payoff, {market_.spot * std::exp(-range), market_.spot * std::exp(range)});
    if (contract.style() != Style::european) peaks_ = peaks_among(contract.payoff, kinks_, {}, market_.deviation());
    constexpr std::size_t usual_start = 32;
    first_steps_ = checked_steps("steps", tree.steps, usual_start, 1, max_steps);
    const std::size_t asked = first_steps_;
    // Unless the caller fixes the steps, the first tree has at least four times as many as valid probabilities need.
    const std::size_t safety = tree.steps ? 1 : 4;
    while (!is_valid(first_steps_ / safety) && static_cast<double>(first_steps_) < max_steps) first_steps_ *= 2;
    if (tree.steps && first_steps_ != asked) {
      refuse("steps", static_cast<double>(asked),
             "about " + text(static_cast<double>(first_steps_)) + " or more to keep the probabilities between 0 and 1");
    }
  }

  [[nodiscard]] Convergence convergence() const override {
    const double smoothed = contract_->style() == Style::european && is_textbook_ ? tuned::european_tree_roughness
                                                                                  : tuned::american_tree_roughness;
    return {.roughness = is_smooth() && !has_late_date() ? smoothed : tuned::plain_tree_roughness,
            .length_scale = market_.spot * std::min(market_.deviation(), 1.0),
            .bounds = {contract_->lower_bound(market_.spot)},
            .first_level = first_level(),
            .least_levels = is_textbook_ ? tuned::least_levels : tuned::least_levels_with_features};
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double cost_of_a_node = 0.2;  // one multiplication for each branch, in SIMD
    const auto steps = static_cast<double>(steps_at(level));
    constexpr double cost_at_a_date = 10;
    const double nodes = (10 + 2 * drop_ / market_.deviation()) * std::sqrt(steps);
    const auto dates = static_cast<double>(schedule_.size() - 2);
    return steps > max_steps
               ? unaffordable
               : solve_count(wanted_) * (cost_of_a_node * steps + cost_at_a_date * dates) * nodes + dates * steps;
  }

  Sample sample(std::size_t level, double /*spare_work*/) override {
    return sample_with_bumps(bumps_for(wanted_), [&](const Bump& bump) {
      // For an American option the tree is widened at its root. The error estimate must see an exercise boundary near
      // the spot, and the Greeks report the boundary even when it is far away.
      const double deviations = contract_->style() != Style::american ? 0 : (wanted_ == Wanted::greeks ? 6 : 1.5);
      const pde::TimeSlice root = roll_back(bump, level, margin(level, deviations), nullptr);
      Sample sample = root.at(market_.spot);
      root.add_boundary_error(sample, market_.spot, model_->vol(0), market_.deviation(), {});
      sample.boundary = nearer(root.boundaries({0, max_amount}, {}), market_.spot);
      sample.time_steps = static_cast<double>(steps_at(level));
      // The tree's tails are cut off, and hold 3e-12 of the probability.
      sample.add_error_floor(scale_of(*contract_, market_.spot) * (1e-11 + epsilon * sample.time_steps));
      sample.unseen_error += error_between_nodes(level);
      return sample;
    });
  }

  [[nodiscard]] SolutionParts solution(std::size_t level, Keep keep) const override {
    const auto steps = static_cast<double>(steps_at(level));
    if constexpr (std::same_as<Tree, AnyBinomial>) {
      if (keep == Keep::surface && tree_.walk == TreeWalk::summation)
        unsupported("walk is summation, which finds no values at later times for Keep::surface");
    }
    pde::check_surface(keep, steps * 15 * std::sqrt(steps));
    auto history = std::make_shared<pde::History>(keep, steps_at(level) + 1);
    const pde::TimeSlice root = roll_back({}, level, margin(level, 6), history.get());
    return {.spot = market_.spot,
            .expiry = market_.expiry,
            .low = root.states.front(),
            .high = root.states.back(),
            .today = [root](double spot) { return root.at(spot); },
            .boundaries = [history](double time) { return history->boundaries(time); },
            .surface = [history](double spot, double time) { return history->value(spot, time); }};
  }

 private:
  static constexpr double max_steps = 1e7;

  [[nodiscard]] bool is_smooth() const { return tree_.smooth.value_or(!tree_.steps); }
  /// Returns how many of the last steps are replaced by the exact expectation of the payoff. One step's standard
  /// deviation is about half the spacing, so with one the value still oscillates with the strike's place between nodes,
  /// by too much for a digital or a Greek. A European option has no exercise to skip, so it takes four unless the
  /// caller fixed the steps.
  [[nodiscard]] std::size_t smoothed_steps(double steps_after_dates) const {
    if (!is_smooth()) return 0;
    return static_cast<std::size_t>(
        std::min(contract_->style() == Style::european && !tree_.steps ? 4.0 : 1.0, steps_after_dates));
  }

  [[nodiscard]] TreeDates dates_under(const Bump& bump) const {
    return {schedule_, *model_, bump, contract_->style() == Style::american};
  }

  /// Whether a date falls within the coarsest tree's last step. If so, the first levels cannot smooth the payoff's
  /// kink.
  [[nodiscard]] bool has_late_date() const { return dates_.share_after() * static_cast<double>(first_steps_) < 1; }

  /// Returns the first level that may be used in the error estimate. Until a few steps come before the first date, the
  /// spot does not diffuse across what happens on that date. The nodes on a date may also miss a piece of the payoff
  /// that is narrower than their spacing.
  [[nodiscard]] std::size_t first_level() const {
    constexpr std::size_t last_level = 10;
    double narrowest = max_amount;
    for (std::size_t k = 1; (!is_textbook_ || contract_->style() == Style::bermudan) && k < kinks_.size(); ++k)
      narrowest = std::min(narrowest, std::log(kinks_[k] / kinks_[k - 1]));
    std::size_t level = 0;
    while (level < last_level &&
           (dates_.share_before() * static_cast<double>(steps_at(level + 2)) < 4 || spacing_at(level + 2) > narrowest))
      ++level;
    return level;
  }

  [[nodiscard]] std::size_t odd_bit() const {
    if constexpr (std::same_as<Tree, AnyBinomial>) return tree_.needs_odd_steps ? 1 : 0;
    return 0;
  }

  [[nodiscard]] std::size_t steps_at(std::size_t level) const { return (first_steps_ << (2 * level)) | odd_bit(); }

  [[nodiscard]] auto lattice(const Flat<double>& market, std::size_t steps) const {
    const double dt = market.expiry / static_cast<double>(steps);
    const double moneyness = kinks_.empty() ? 0 : std::log(market.spot / kinks_[kinks_.size() / 2]);
    return lattice_of(
        tree_, {(market.rate - market.yield) * dt, square(market.vol) * dt, static_cast<double>(steps), moneyness});
  }

  [[nodiscard]] double spacing_at(std::size_t level) const { return lattice(market_, steps_at(level)).spacing; }

  [[nodiscard]] bool is_valid(std::size_t steps) const {
    const auto moves = lattice(market_, steps | odd_bit());
    const auto is_probability = [](double p) { return is_finite(p) && p > 0 && p < 1; };
    return is_finite(moves.spacing) && moves.spacing > 0 &&
           std::all_of(moves.probabilities.begin(), moves.probabilities.end(), is_probability);
  }

  /// Returns how many nodes to keep on each side of the spot today. Delta and gamma need at least four.
  [[nodiscard]] std::size_t margin(std::size_t level, double deviations) const {
    const double nodes = deviations * market_.deviation() / spacing_at(level);
    return static_cast<std::size_t>(std::clamp(nodes, 4.0, 1e5));
  }

  /// Returns the error that arises because dates fall between the steps, and the payoff's peaks (its jumps and concave
  /// kinks) between the nodes.
  [[nodiscard]] double error_between_nodes(std::size_t level) const {
    const auto steps = static_cast<double>(steps_at(level));
    const double scale = scale_of(*contract_, market_.spot);
    // An exercise that comes at the wrong time forgoes interest or yield.
    const bool moves_dates = contract_->style() == Style::bermudan && is_textbook_;
    double unseen_error = scale * (std::abs(market_.rate) + std::abs(market_.yield)) *
                          (moves_dates ? market_.expiry / steps : dates_.time_within_steps(steps_at(level)));
    // Between dates the spot diffuses across a kink, so only a jump gives a Bermudan option a first-order error.
    for (const Peak& peak : peaks_)
      unseen_error += peak.is_jump || contract_->style() == Style::american ? peak.loss * spacing_at(level) / 2 : 0;
    return unseen_error;
  }

  /// Returns whether exercise is allowed at each step. In a plain tree (`is_textbook_`), each Bermudan date moves to
  /// the nearest step.
  [[nodiscard]] std::vector<bool> exercisable_steps(std::size_t steps) const {
    std::vector<bool> exercisable(steps + 1, contract_->style() == Style::american);
    for (const double time : contract_->exercise.times) {
      if (is_textbook_ || time == 0)
        exercisable[static_cast<std::size_t>(std::round(time / market_.expiry * static_cast<double>(steps)))] = true;
    }
    return exercisable;
  }

  [[nodiscard]] pde::TimeSlice roll_back(const Bump& bump, std::size_t level, std::size_t margin,
                                         pde::History* history) const {
    const std::size_t steps = steps_at(level);
    const std::vector<bool> exercisable = exercisable_steps(steps);
    TreeDates dates = dates_under(bump);
    const TreeTimeline& timeline = dates.timeline();
    const auto moves = lattice(timeline.mean_from(0, market_.spot), steps);
    const auto spare = static_cast<std::size_t>(std::ceil(drop_ / spacing_at(level)));
    Rollback tree(contract_->payoff, market_.spot, timeline, moves, steps, margin + spare);
    const double after_dates = dates.share_after();
    const std::size_t smoothed = smoothed_steps(after_dates * static_cast<double>(steps));
    tree.start(smoothed, kinks_, smoothed > 0 && exercisable[steps - 1]);
    if constexpr (requires { tree.sum_to_root(); }) {
      const bool can_sum = contract_->style() == Style::european && after_dates == 1;
      if (tree_.walk == TreeWalk::summation && !can_sum)
        unsupported("walk is summation, which needs European exercise and no dividend before expiry");
      if (tree_.walk ? tree_.walk == TreeWalk::summation : can_sum && history == nullptr) tree.sum_to_root();
    }
    pde::TimeSlice layer;
    for (;; dates.step_back(tree, steps, exercisable[tree.step() - 1])) {
      if (history == nullptr && tree.step() > 0) continue;
      tree.read(layer, exercisable[tree.step()], tree.step() == 0 ? spare : 0);
      if (history != nullptr) history->record(tree.time(), layer.boundaries({0, max_amount}, {}), layer);
      if (tree.step() == 0) break;
    }
    Array<double> thetas;
    for (std::size_t i = 0; i < layer.states.size(); ++i) {
      const Flat<double> here{layer.states[i], market_.expiry, model_->rate(0), model_->yield(0), model_->vol(0)};
      thetas.push_back(layer.is_stopped(i) ? 0 : theta_from_equation(layer.at(here.spot), here));
    }
    layer.thetas = std::move(thetas);
    return layer;
  }

  const OptionTerms* contract_;
  const SpotMarket* model_;
  bool is_textbook_;  // the coefficients are constant, and no date is handled between two steps
  Array<EventTime> schedule_;
  TreeDates dates_;
  Flat<double> market_;  // the mean coefficients
  Tree tree_;
  Wanted wanted_;
  double drop_;
  Array<double> kinks_;
  Array<Peak> peaks_;
  std::size_t first_steps_ = 0;
};

template <TreeMethod Tree>
std::string_view why_out_of_range(const OptionTerms& contract, const SpotModel<Lognormal>& model,
                                  const Tree& /*tree*/) {
  constexpr double widest_deviation = 10;
  const Flat<double> market = averaged(model, contract.expiry());
  // The steps have equal variance, so where the vol is far below its mean one step would cover too much time.
  constexpr double least_vol_share = 0.05;
  if (integral(model.vol, market.expiry, [&](double vol) { return vol < least_vol_share * market.vol ? 1.0 : 0.0; }) >
      0)
    return "vol falls below a twentieth of its mean, which a tree does not take";
  const bool overflows = market.deviation() > widest_deviation || std::abs(market.drift() * market.expiry) > 100;
  return overflows ? "the vol, rate or expiry spreads the spot too widely for a tree" : "";
}

template <TreeMethod Tree>
TreePlan<Tree> plan(const OptionTerms& contract, const SpotModel<Lognormal>& model, const Tree& tree, Wanted wanted) {
  return {contract, model, tree, wanted};
}

}  // namespace freebound::FREEBOUND_DETAIL
