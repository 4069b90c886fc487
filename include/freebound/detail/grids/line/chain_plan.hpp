#pragma once

// Solves the calls and puts of a chain in one march from the last expiry back to today. They share the mesh, the time
// steps, the coefficients and the factorisation of each stage, which a SharedOperator holds. The differences are
// central.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "freebound/detail/core/shared_plan.hpp"
#include "freebound/detail/grids/line/shared_operator.hpp"
#include "freebound/detail/grids/line/strike_bundle.hpp"
#include "freebound/detail/grids/line/time_steps.hpp"
#include "freebound/detail/pde/readout.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

/// One solve of some of a chain's options, on one mesh. Real is a pack of lanes.
template <Lanes Real>
class ChainMarch {
 public:
  ChainMarch(const pde::ChainEquation& chain, const Mesher& mesher, std::size_t level, Span<const std::size_t> rows,
             Wanted wanted)
      : chain_(chain),
        operator_(chain.common, mesher, level, std::size_t{1} << level, FiniteDifferences{}),
        sweep_(mesher.cells(level) + 1),
        places_(rows.size()) {
    slice_.states = operator_.states();
    // Options of like expiries share a bundle, so that few lanes wait for their start.
    std::vector<std::size_t> order(rows.size());
    std::iota(order.begin(), order.end(), 0);
    const auto key = [&](std::size_t k) {
      const pde::ChainOption& option = chain.options[rows[k]];
      return std::tuple(option.side, option.is_american, option.first_period, k);
    };
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
    for (const std::size_t k : order) {
      const pde::ChainOption& option = chain.options[rows[k]];
      // A boundary that is rounded to a node does little harm to the price, but makes vega and rho erratic.
      if (bundles_.empty() || !bundles_.back().has_room_for(option))
        bundles_.emplace_back(option, operator_.states(), wanted != Wanted::value);
      places_[k] = {bundles_.size() - 1, bundles_.back().add(option)};
    }
  }

  void run(const Bump& bump) {
    for (Clock clock = operator_.clock(); !clock.done();) {
      last_ = clock.next();
      const pde::ChainPeriod& period = chain_.periods[last_.period];
      if (last_.opens_period) open(period);
      if (std::none_of(bundles_.begin(), bundles_.end(), [](const auto& bundle) { return bundle.is_started(); }))
        continue;
      operator_.assemble(last_, bump);
      for (StrikeBundle<Real>& bundle : bundles_) {
        if (!bundle.is_started()) continue;
        if (clock.done()) bundle.remember();
        bundle.step(last_, operator_.pivots_for(bundle.region(period)), bundle.region(period), sweep_);
      }
    }
  }

  /// Returns today's solution of the k-th row. The next call overwrites it.
  const pde::TimeSlice& slice(std::size_t k) {
    const StrikeBundle<Real>& bundle = bundles_[places_[k].bundle];
    bundle.read(places_[k].lane, last_, bundle.region(chain_.periods.back()), slice_);
    return slice_;
  }

 private:
  struct Place {
    std::size_t bundle, lane;
  };

  void open(const pde::ChainPeriod& period) {
    Array<double> after = operator_.states();
    for (double& spot : after) spot = period.drop.after(spot);
    const Resampler dropped = period.drop.is_any() ? Resampler(operator_.states(), after, true) : Resampler();
    for (StrikeBundle<Real>& bundle : bundles_) bundle.open(last_.period, period, dropped);
  }

  const pde::ChainEquation& chain_;
  SharedOperator operator_;
  ProjectedSweep<Real> sweep_;
  std::vector<StrikeBundle<Real>> bundles_;
  Array<Place> places_;
  Tick last_;
  pde::TimeSlice slice_;
};

/// Connects ChainMarch to the engine. Each level halves the cells and the time steps.
template <Lanes Real>
class ChainPlan final : public SharedPlan {
 public:
  ChainPlan(pde::ChainEquation&& chain, Wanted wanted)
      : chain_(std::move(chain)), wanted_(wanted), mesher_(chain_.common.axis, {&map_of<LogSpot>}, {}, fewest_cells) {
    if (mesher_.first_level() == 0)
      mesher_.resize(std::max(fewest_cells, static_cast<std::size_t>(std::ceil(mesher_.needed_cells()))));
  }

  [[nodiscard]] Convergence convergence_of(std::size_t row) const override {
    Convergence result = chain_.options[row].convergence;
    result.first_level = mesher_.first_level();
    return result;
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double lane_cost = 0.1;  // An option's own substitution is this share of a node's whole update.
    const double a_node = 2 + lane_cost * static_cast<double>(chain_.options.size());
    const auto cells = static_cast<double>(mesher_.cells(level));
    return cells > max_space_steps / lane_count<Real> ? unaffordable
                                                      : solve_count(wanted_) * a_node * cells * stages(level);
  }

  void sample_rows(std::size_t level, double /*spare_work*/, Span<const std::size_t> rows,
                   Span<Sample> samples) override {
    sample_with_bumps(bumps_for(wanted_), samples, [&](const Bump& bump, Span<Sample> results) {
      ChainMarch<Real> march(chain_, mesher_, level, rows, wanted_);
      march.run(bump);
      const pde::Equation& common = chain_.common;
      const double vol =
          std::sqrt(common.differential->at(common.axis.start, {common.periods.back(), 0}, bump).variance);
      for (std::size_t k = 0; k < rows.size(); ++k)
        results[k] = read(chain_.options[rows[k]], march.slice(k), vol, stages(level));
    });
  }

 private:
  static constexpr std::size_t fewest_cells = 32;

  [[nodiscard]] double stages(std::size_t level) const {
    return std::ldexp(2 * total_steps(chain_.common.periods), static_cast<int>(level));
  }

  /// Reads an option's result, and adds the errors that a comparison between meshes would not show. `vol` is the one at
  /// today's spot.
  [[nodiscard]] Sample read(const pde::ChainOption& option, const pde::TimeSlice& today, double vol,
                            double stages) const {
    const pde::Axis& axis = chain_.common.axis;
    Sample sample = today.at(axis.start);
    const double boundary = wanted_ == Wanted::greeks ? nearer(pde::boundaries_of(today, axis), axis.start) : unset;
    if (is_finite(boundary)) {
      const std::size_t cell = find_cell(today.states, boundary);
      if (today.states[cell + 1] - today.states[cell] < tuned::widest_boundary_cell * boundary)
        sample.boundary = boundary;
    }
    today.add_boundary_error(sample, axis.start, vol, option.deviation, {});
    const double scale = std::max(option.strike, axis.start);
    sample.add_error_floor(scale * (chain_.common.far_field_error + epsilon * stages));
    sample.time_steps = stages;
    return sample;
  }

  pde::ChainEquation chain_;
  Wanted wanted_;
  Mesher mesher_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
