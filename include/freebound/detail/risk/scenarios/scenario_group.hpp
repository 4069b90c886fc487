#pragma once

// The engine behind `price_scenarios`; interpolate_scenarios, at the end, is the entry point. Shocks that differ only
// in the spot and the volatility make a group. A trade is solved at a few volatilities, each time for a range of spots,
// and every scenario of the group is interpolated from those. One whose estimated error is too large is left to the
// caller.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "freebound/calls/scenarios.hpp"
#include "freebound/detail/risk/integral/any_sweep.hpp"
#include "freebound/detail/risk/scenarios/spot_profile.hpp"
#include "freebound/detail/risk/scenarios/vol_nodes.hpp"

namespace freebound::FREEBOUND_DETAIL {
namespace scenarios {

/// The numbers of volatilities to try in turn. Each set of Chebyshev points holds the one before.
inline constexpr std::array<std::size_t, 3> vol_counts{7, 13, 25};
/// A solve for a range of spots, to a tighter tolerance, costs about as much as this many prices.
inline constexpr std::size_t prices_in_a_solve = 3;

struct Group {
  Shock common;                      ///< with neither the spot nor the volatility moved
  std::vector<std::size_t> members;  ///< the places of its shocks
  Array<double> moves{};             ///< the logarithm of each one's factor on the spot
  std::vector<VolNodes> vols{};      ///< for each of vol_counts
};

inline std::vector<Group> groups_of(std::span<const Shock> shocks) {
  const auto rest = [&](std::size_t s) {
    return std::array{shocks[s].elapsed, shocks[s].rate_shift, shocks[s].yield_shift, shocks[s].dividend_factor};
  };
  std::vector<std::size_t> order;
  for (std::size_t s = 0; s < shocks.size(); ++s) {
    if (!shocks[s].vol_shift_at) order.push_back(s);
  }
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return rest(a) < rest(b); });
  std::vector<Group> groups;
  for (auto first = order.begin(), end = first; first != order.end(); first = end) {
    end = std::find_if(first, order.end(), [&](std::size_t s) { return rest(s) != rest(*first); });
    Group group{shocks[*first], {first, end}};
    group.common.spot_factor = 1;
    group.common.vol_shift = 0;
    Array<double> shifts;
    for (const std::size_t s : group.members) {
      group.moves.push_back(std::log(shocks[s].spot_factor));
      shifts.push_back(shocks[s].vol_shift);
    }
    for (const std::size_t count : vol_counts) group.vols.emplace_back(shifts, count);
    if (group.members.size() > prices_in_a_solve * group.vols.front().nodes().size())
      groups.push_back(std::move(group));
  }
  return groups;
}

/// One trade under one group of shocks.
class TradeScenarios {
 public:
  /// All the arguments must outlive this object. `prices` and `is_done` have a place for each shock of every group.
  TradeScenarios(const ScenarioRows& rows, std::size_t row, const Group& group, const Candidates& methods,
                 const Demand& demand, std::span<Price> prices, std::span<char> is_done)
      : rows_(rows), row_(row), group_(group), methods_(methods), demand_(demand), prices_(prices), is_done_(is_done) {}

  /// Prices what it can. It may throw, and the prices so far then stand.
  void run() {
    if (!prepare()) return;
    Interval range{max_amount, -max_amount};
    for (const double move : group_.moves) {
      if (!unmoved_->option->is_hit_today(spot_ * std::exp(move))) range = range.joined({move, move});
    }
    if (range.high > range.low || is_swept_) cover_in_parts(range, group_.members.size());
  }

 private:
  static constexpr std::size_t most_cells = 512;

  struct Shortfall {
    std::size_t in_spot = 0, in_vol = 0;
  };

  /// The integral equation declines a range of spots if any of them feels a second exercise boundary. It may still take
  /// part of the range, which holds about `count` scenarios.
  void cover_in_parts(const Interval& range, std::size_t count) {
    try {
      cover(range);
    } catch (const InvalidInput&) {
      if (count < 4 * prices_in_a_solve * vol_counts.front()) return;
      const double middle = (range.low + range.high) / 2;
      cover_in_parts({range.low, middle}, count / 2);
      cover_in_parts({middle, range.high}, count / 2);
    }
  }

  void cover(const Interval& range) {
    place_nodes(range);
    profiles_.clear();
    for (std::size_t set = 0; set < vol_counts.size() && cells_ <= most_cells;) {
      const VolNodes& vols = group_.vols[set];
      if (!solve(vols)) return;
      const Shortfall missed = interpolate(vols);
      // More nodes are taken only while they would cost less than pricing directly what they might mend.
      const std::size_t cost = prices_in_a_solve * vols.nodes().size();
      if (missed.in_spot > cost) {
        cells_ = 2 * cells_ + 1;
        profiles_.clear();
      } else if (missed.in_vol > cost) {
        ++set;
      } else {
        return;
      }
    }
  }

  Owned<AnyProblem> problem_at(double move, double vol_shift) {
    Shock shock = group_.common;
    shock.spot_factor = std::exp(move);
    shock.vol_shift = vol_shift;
    Owned<AnyProblem> problem = rows_.problem_at(row_, shock, demand_.tolerance);
    return problem && !problem->has_known_path() ? std::move(problem) : Owned<AnyProblem>();
  }

  /// Returns false if the trade is better priced directly.
  bool prepare() {
    unmoved_ = problem_at(0, group_.vols.front().nodes().front());
    // Under these models the spot is the only state, and today's does not enter the equation.
    if (!unmoved_ || !has_any(unmoved_->features, feature::option | feature::structured) ||
        !has_any(unmoved_->features, feature::black_scholes | feature::jumps) ||
        has_any(unmoved_->features,
                feature::escrowed | feature::stochastic_variance | feature::several_assets | feature::perpetual))
      return false;
    spot_ = unmoved_->market->spot;
    goal_ = unmoved_->goal(demand_);
    tolerance_ = goal_.tolerance.absolute;
    constexpr double share_for_nodes = 0.25;  // Interpolation in the volatility may double their errors.
    goal_.tolerance.absolute *= share_for_nodes;
    is_swept_ = adjoint::can_sweep(*unmoved_);
    const auto is_able = [&](const Candidate& method) { return method.why_not(*unmoved_, Wanted::value).empty(); };
    method_ = std::find_if(methods_.all().begin(), methods_.all().end(), is_able);
    if (method_ == methods_.all().end() || method_->name == method_name<Formula>) return false;
    const Owned<Plan> plan = plan_for(*unmoved_);
    if (plan->family() != PlanFamily::sweep && plan->family() != PlanFamily::line) return false;
    name_ = plan->convergence().method.empty() ? method_name<Integral> : plan->convergence().method;
    // A quintic errs by about 3e-5 of the value's own scale on cells as wide as the distance over which that curves.
    const double length = plan->convergence().length_scale;
    width_ = length / spot_ * std::min(std::pow(tolerance_ / (2e-4 * length), 1.0 / 6), 1.0);
    return width_ > 0;
  }

  /// Returns the move that takes the spot to today's exercise boundary, roughly, or NaN if there is none.
  double rough_boundary(const Interval& range, double vol_shift) {
    const Owned<AnyProblem> problem =
        problem_at(unmoved_->option->payoff.vanilla_side() < 0 ? range.low : range.high, vol_shift);
    return problem ? std::log(plan_for(*problem)->sample(0, goal_.tolerance.max_work).boundary / spot_) : unset;
  }

  /// Chooses the nodes for the scenarios whose moves are in a range.
  void place_nodes(const Interval& range) {
    range_ = range;
    double width = width_;
    if (is_swept_ && unmoved_->option->style() == Style::american) {
      // The boundary is nearest to the strike at the lowest volatility. If it comes among the scenarios, they will be
      // read as far from each volatility's boundary as they are from their own.
      const double side = unmoved_->option->payoff.vanilla_side();
      const VolNodes& vols = group_.vols.front();
      const double nearest = rough_boundary(range, vols.nodes().front());
      if (side * ((side < 0 ? range.low : range.high) - nearest) > -width / 2) {
        width *= 0.6;  // The value has a narrow layer beside the boundary.
        const double farthest = vols.is_exact() ? nearest : rough_boundary(range, vols.nodes().back());
        const double beyond =
            std::clamp(2 * nearest - farthest, range.low + nearest - farthest, range.high + nearest - farthest);
        if (is_finite(farthest) && !vols.is_exact())
          range_ = range_.joined({std::min(farthest, beyond), std::max(farthest, beyond)});
      }
    }
    if (is_swept_) range_ = {range_.low - width / 2, range_.high + width / 2};
    const double needed = std::min((range_.high - range_.low) / width, static_cast<double>(most_cells));
    constexpr std::size_t run = 8;  // The nodes come in such runs, which are read at once.
    cells_ = (static_cast<std::size_t>(needed) / run + 1) * run - 1;
  }

  [[nodiscard]] Owned<Plan> plan_for(const AnyProblem& problem) const {
    if (is_swept_) return adjoint::sweep_plan(problem, Wanted::value);
    if (const std::string_view reason = method_->why_not(problem, Wanted::value); !reason.empty()) unsupported(reason);
    return method_->plan(problem, method_->method, Wanted::value, 1);
  }

  /// Makes a profile for each node, keeping those that the set before had. Returns false if that cannot be done.
  bool solve(const VolNodes& vols) {
    const SpotNodes nodes(spot_, range_, cells_);
    std::vector<SpotProfile> earlier = std::exchange(profiles_, {});
    const bool is_nested = !vols.is_exact() && !earlier.empty();
    for (std::size_t k = 0; k < vols.nodes().size(); ++k) {
      if (is_nested && k % 2 == 0) {
        profiles_.push_back(std::move(earlier[k / 2]));
        continue;
      }
      const Owned<AnyProblem> problem = problem_at((range_.low + range_.high) / 2, vols.nodes()[k]);
      if (!problem) return false;
      problem->market->spots = Interval{nodes.spots.front(), nodes.spots.back()};
      profiles_.emplace_back(*problem, *plan_for(*problem), nodes, goal_);
    }
    return true;
  }

  Shortfall interpolate(const VolNodes& vols) {
    Shortfall missed;
    std::array<double, vol_counts.back()> boundaries{};
    for (std::size_t k = 0; k < profiles_.size(); ++k) boundaries[k] = profiles_[k].boundary();
    const double boundary_error = vols.error_of(boundaries.data());
    for (std::size_t m = 0; m < group_.members.size(); ++m) {
      const std::size_t s = group_.members[m];
      const double move = group_.moves[m];
      if (is_done_[s] != 0 || move < range_.low || move > range_.high) continue;
      const Reading found = read(vols, m, boundaries.data(), boundary_error);
      const double error = found.in_spot + found.in_vol;
      if (error <= tolerance_) {
        Price& price = prices_[s];
        price.value = std::max(found.value, unmoved_->option->lower_bound(spot_ * std::exp(move)));
        price.error = error;
        price.status = Status::ok;
        price.method = name_;
        price.reason.clear();
        is_done_[s] = 1;
      } else if (error < unknown_error) {
        ++(found.in_spot > found.in_vol ? missed.in_spot : missed.in_vol);
      }
    }
    return missed;
  }

  struct Reading {
    double value = 0, in_spot = 0, in_vol = 0;  ///< the value, and the two parts of its error
  };

  /// Interpolates one scenario. The value is not smooth in the volatility where the exercise boundary passes the spot,
  /// so there each profile is read as far from its own boundary as the spot is from the scenario's.
  [[nodiscard]] Reading read(const VolNodes& vols, std::size_t member, const double* boundaries,
                             double boundary_error) const {
    const double* const weights = vols.weights_of(member);
    const double move = group_.moves[member];
    const double side = profiles_.front().exercise_side();
    double boundary = 0;
    bool is_passed = false;
    for (std::size_t k = 0; k < profiles_.size(); ++k) {
      if (weights[k] == 0 && vols.is_exact()) continue;
      boundary += weights[k] * boundaries[k];
      is_passed |= side * (move - boundaries[k]) >= 0;
    }
    const bool follows = is_passed && is_finite(boundary);
    if (follows && side * (move - boundary) >= 0) {
      // The premium grows with the square of the distance from the boundary, and its gamma is at most 1 / that
      // distance.
      const double doubt = std::max(boundary_error - side * (move - boundary), 0.0);
      return {unmoved_->option->payoff(spot_ * std::exp(move)), goal_.tolerance.absolute * (doubt > 0 ? 1 : 0),
              doubt * spot_};
    }
    Reading sum;
    std::array<double, vol_counts.back()> values;
    std::size_t read = 0;
    std::size_t exercised = 0;
    for (std::size_t k = 0; k < profiles_.size(); ++k) {
      if (weights[k] == 0 && vols.is_exact()) continue;
      bool is_exercised = false;
      const auto [value, error] = profiles_[k].at(follows ? move + boundaries[k] - boundary : move, is_exercised);
      sum.value += weights[k] * (values[k] = value);
      sum.in_spot += error < unknown_error ? std::abs(weights[k]) * error : unknown_error;
      exercised += is_exercised ? 1 : 0;
      ++read;
    }
    sum.in_vol = exercised > 0 && exercised < read ? unknown_error : vols.error_of(values.data());
    return sum;
  }

  const ScenarioRows& rows_;
  std::size_t row_;
  const Group& group_;
  const Candidates& methods_;
  Demand demand_;
  std::span<Price> prices_;
  std::span<char> is_done_;
  Owned<AnyProblem> unmoved_;
  const Candidate* method_ = nullptr;
  bool is_swept_ = false;
  std::string_view name_;
  double spot_ = 0, tolerance_ = 0;
  Goal goal_;         // for the nodes
  double width_ = 0;  // of a cell, in the logarithm of the spot
  Interval range_{};
  std::size_t cells_ = 0;
  std::vector<SpotProfile> profiles_;
};

}  // namespace scenarios

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION std::vector<std::size_t> interpolate_scenarios(const ScenarioRows& rows,
                                                                    std::span<const Shock> shocks,
                                                                    const Candidates& methods, const Demand& demand,
                                                                    std::span<Price> prices) {
  const std::vector<scenarios::Group> groups = scenarios::groups_of(shocks);
  std::vector<char> is_done(prices.size());
  parallel_for(rows.count, thread_count(demand.threads), [&](std::size_t row, std::size_t /*worker*/) {
    const std::size_t first = row * shocks.size();
    for (const scenarios::Group& group : groups) {
      try {
        scenarios::TradeScenarios(rows, row, group, methods, demand, prices.subspan(first),
                                  std::span(is_done).subspan(first))
            .run();
      } catch (...) {  // Pricing directly will succeed, or say what is wrong with each scenario.
        continue;
      }
    }
  });
  std::vector<std::size_t> left;
  for (std::size_t k = 0; k < prices.size(); ++k) {
    if (is_done[k] == 0) left.push_back(k);
  }
  return left;
}

}  // namespace freebound::FREEBOUND_DETAIL
