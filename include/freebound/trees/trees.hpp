#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "freebound/core/tolerance.hpp"
#include "freebound/formulas/formula.hpp"
#include "freebound/formulas/history.hpp"
#include "freebound/formulas/peaks.hpp"
#include "freebound/trees/rollback.hpp"

namespace freebound {

/// A binomial tree, for any payoff under constant coefficients, without barriers or dividends. Its error falls only
/// like 1/steps, so it is a poor choice for tight tolerances. Bermudan dates move to the nearest step.
template <class Lattice = CoxRossRubinstein>
struct Binomial {
  static_assert(BinomialLattice<Lattice>, "freebound: Binomial's policy must be a lattice, such as LeisenReimer.");

  Steps steps{};  ///< 1 to 10,000,000
  /// Takes the last step in closed form. By default off for a fixed size, and on under a tolerance, which extrapolates.
  std::optional<bool> smooth{};
};

/// As Binomial, with three branches.
struct Trinomial {
  Steps steps{};
  std::optional<bool> smooth{};
};

namespace detail {

template <class Lattice>
inline constexpr std::string_view method_name<Binomial<Lattice>> = "binomial";
template <>
inline constexpr std::string_view method_name<Trinomial> = "trinomial";
template <class Lattice>
inline constexpr bool is_malformed<Binomial<Lattice>> = !BinomialLattice<Lattice>;

template <BinomialLattice L>
Lattice<2> lattice_of(const Binomial<L>& /*tree*/, const TreeStep& step) {
  const Moves moves = L::moves(step);
  return {moves.down, moves.up - moves.down, {1 - moves.probability, moves.probability}};
}

inline Lattice<3> lattice_of(const Trinomial& /*tree*/, const TreeStep& step) { return trinomial_lattice(step); }

template <class Tree>
concept TreeMethod = requires(const Tree tree, TreeStep step) {
  lattice_of(tree, step);
};

template <class Tree>
inline constexpr bool needs_odd_steps = false;
template <class L>
requires L::needs_odd_steps inline constexpr bool needs_odd_steps<Binomial<L>> = true;

/// Each level has four times the steps, and so half the spacing.
template <class Form, TreeMethod Tree>
class TreePlan {
 public:
  TreePlan(const Claim<Form>& claim, const Equity& model, const Tree& tree, Wanted wanted)
      : claim_(&claim), market_(flat(model, claim.expiry())), tree_(tree), wanted_(wanted) {
    const double reach = 16 * market_.deviation() + std::abs(market_.drift() * market_.expiry);
    kinks_ = claim.payoff.kinks(market_.spot * std::exp(-reach), market_.spot * std::exp(reach));
    if (claim.style() == Style::american) peaks_ = peaks_among(claim.payoff, kinks_);
    constexpr std::size_t usual_start = 32;
    first_steps_ = checked_steps("steps", tree.steps, usual_start, 1, max_steps);
    const std::size_t asked = first_steps_;
    // A refinement starts well inside the range in which the probabilities are valid.
    const std::size_t safety = tree.steps ? 1 : 4;
    while (!is_valid(first_steps_ / safety) && static_cast<double>(first_steps_) < max_steps) first_steps_ *= 2;
    if (tree.steps && first_steps_ != asked) {
      refuse("steps", static_cast<double>(asked),
             "about " + text(static_cast<double>(first_steps_)) + " or more to keep the probabilities between 0 and 1");
    }
  }

  [[nodiscard]] Convergence convergence() const {
    const double smoothed =
        claim_->style() == Style::european ? fitted::european_tree_roughness : fitted::american_tree_roughness;
    return {.roughness = is_smooth() ? smoothed : fitted::plain_tree_roughness,
            .reach = market_.spot * std::min(market_.deviation(), 1.0),
            .bounds = {claim_->floor(market_.spot)}};
  }

  [[nodiscard]] double work(std::size_t level) const {
    constexpr double cost_of_a_node = 0.2;  // it is one multiplication a branch, on lanes
    const auto steps = static_cast<double>(steps_at(level));
    return steps > max_steps ? beyond_reach : solve_count(wanted_) * cost_of_a_node * steps * 10 * std::sqrt(steps);
  }

  [[nodiscard]] Sample sample(std::size_t level, double /*spare_work*/) const {
    return sample_with_shifts(wanted_, [&](const Shift& shift) {
      Flat<double> market = market_;
      market.vol += shift.vol;
      market.rate += shift.rate;
      // An American error estimate must see a boundary that is near, and the Greeks report one that is not.
      const double deviations = claim_->style() != Style::american ? 0 : (wanted_ == Wanted::greeks ? 6 : 1.5);
      const Profile root = roll_back(market, level, margin(level, deviations), nullptr);
      Sample sample = root.at(market.spot);
      root.add_boundary_noise(sample, market.spot, market.vol, market.deviation(), {});
      sample.boundary = nearer(root.boundaries(0, max_amount, {}), market.spot);
      // The dropped tails hold 3e-12 of the paths.
      sample.add_lasting_noise(claim_->scale(market_.spot) * (1e-11 + epsilon * static_cast<double>(steps_at(level))));
      sample.noise += noise(level);
      return sample;
    });
  }

  [[nodiscard]] SolutionParts solution(std::size_t level, Keep keep) const {
    const auto steps = static_cast<double>(steps_at(level));
    check_surface(keep, steps * 15 * std::sqrt(steps));
    auto history = std::make_shared<History>(keep, steps_at(level) + 1);
    const Profile root = roll_back(market_, level, margin(level, 6), history.get());
    return {.spot = market_.spot,
            .expiry = market_.expiry,
            .low = root.spots.front(),
            .high = root.spots.back(),
            .today = [root](double spot) { return root.at(spot); },
            .boundaries = [history](double time) { return history->boundaries(time); },
            .surface = [history](double spot, double time) { return history->value(spot, time); }};
  }

 private:
  static constexpr double max_steps = 1e7;

  [[nodiscard]] bool is_smooth() const { return tree_.smooth.value_or(!tree_.steps); }
  /// One step's spread is about half the spacing, so the value still swings with the strike's place between nodes, by
  /// too much for a digital or a Greek. Where no exercise is passed over, a refinement takes four.
  [[nodiscard]] std::size_t smoothed_steps() const {
    if (!is_smooth()) return 0;
    return claim_->style() == Style::european && !tree_.steps ? 4 : 1;
  }

  [[nodiscard]] std::size_t steps_at(std::size_t level) const {
    return (first_steps_ << (2 * level)) | (needs_odd_steps<Tree> ? 1 : 0);
  }

  [[nodiscard]] auto lattice(const Flat<double>& market, std::size_t steps) const {
    const double dt = market.expiry / static_cast<double>(steps);
    const double moneyness = kinks_.empty() ? 0 : std::log(market.spot / kinks_[kinks_.size() / 2]);
    return lattice_of(
        tree_, {(market.rate - market.yield) * dt, square(market.vol) * dt, static_cast<double>(steps), moneyness});
  }

  [[nodiscard]] bool is_valid(std::size_t steps) const {
    const auto moves = lattice(market_, steps | (needs_odd_steps<Tree> ? 1 : 0));
    const auto is_probability = [](double p) { return is_finite(p) && p > 0 && p < 1; };
    return is_finite(moves.spacing) && moves.spacing > 0 &&
           std::all_of(moves.probabilities.begin(), moves.probabilities.end(), is_probability);
  }

  /// The nodes to each side of the spot: four at least, for delta and gamma.
  [[nodiscard]] std::size_t margin(std::size_t level, double deviations) const {
    const double nodes = deviations * market_.deviation() / lattice(market_, steps_at(level)).spacing;
    return static_cast<std::size_t>(std::clamp(nodes, 4.0, 1e5));
  }

  /// Dates and peaks fall between the nodes.
  [[nodiscard]] double noise(std::size_t level) const {
    const auto steps = static_cast<double>(steps_at(level));
    const double scale = claim_->scale(market_.spot);
    double noise = 0;
    if (claim_->style() == Style::bermudan)
      noise += scale * (std::abs(market_.rate) + std::abs(market_.yield)) * market_.expiry / steps;
    const double spacing = lattice(market_, steps_at(level)).spacing;
    for (const double peak : peaks_) noise += loss_from_missing(claim_->payoff, peak, spacing / 2, market_.deviation());
    return noise;
  }

  [[nodiscard]] Profile roll_back(const Flat<double>& market, std::size_t level, std::size_t margin,
                                  History* history) const {
    const std::size_t steps = steps_at(level);
    const bool american = claim_->style() == Style::american;
    std::vector<bool> exercisable(steps + 1, american);
    for (const double time : claim_->exercise.times)
      exercisable[static_cast<std::size_t>(std::round(time / market.expiry * static_cast<double>(steps)))] = true;

    Rollback tree(claim_->payoff, market, lattice(market, steps), steps, margin);
    tree.start(smoothed_steps(), kinks_, is_smooth() && exercisable[steps - 1]);
    if constexpr (requires { tree.sum_to_root(); }) {
      if (claim_->style() == Style::european && history == nullptr) tree.sum_to_root();
    }
    Profile layer;
    for (;; tree.step_back(exercisable[tree.step() - 1])) {
      if (history == nullptr && tree.step() > 0) continue;
      tree.read(layer, exercisable[tree.step()]);
      if (history != nullptr) history->record(tree.time(), layer.boundaries(0, max_amount, {}), layer);
      if (tree.step() == 0) break;
    }
    std::vector<double> thetas;
    for (std::size_t i = 0; i < layer.spots.size(); ++i) {
      const Flat<double> here{layer.spots[i], market.expiry, market.rate, market.yield, market.vol};
      thetas.push_back(layer.is_exercised(i) ? 0 : theta_from_equation(layer.at(here.spot), here));
    }
    layer.thetas = std::move(thetas);
    return layer;
  }

  const Claim<Form>* claim_;
  Flat<double> market_;
  Tree tree_;
  Wanted wanted_;
  std::vector<double> kinks_, peaks_;
  std::size_t first_steps_ = 0;
};

template <class Form, TreeMethod Tree>
std::string_view objection(const Claim<Form>& claim, const Dynamics<Lognormal>& model, const Tree& /*tree*/) {
  constexpr double widest_deviation = 10;
  if (!claim.is_plain() || claim.style() == Style::perpetual)
    return "a tree takes no barrier, compound option or perpetual exercise";
  if (!is_constant(model, claim.expiry())) return "a tree takes no dividends and no curves";
  const Flat<double> market = flat(model, claim.expiry());
  const bool overflows = market.deviation() > widest_deviation || std::abs(market.drift() * market.expiry) > 100;
  return overflows ? "the vol, rate or expiry spreads the spot too widely for a tree" : "";
}

template <class Form, TreeMethod Tree>
TreePlan<Form, Tree> plan(const Claim<Form>& claim, const Dynamics<Lognormal>& model, const Tree& tree, Wanted wanted) {
  return {claim, model, tree, wanted};
}

}  // namespace detail
}  // namespace freebound
