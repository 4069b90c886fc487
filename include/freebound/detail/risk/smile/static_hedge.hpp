#pragma once

// The European options that hedge a contract against every small change in the local volatility.
//
// With p the density of the paths that are alive and q that of all paths, such a change moves the contract's value V by
// the integral of p V'' times the change in variance. Take a function U with q U'' = p V''. The claim that pays
// -(U_t + L U) dt at all times, and U at the end, is worth U, so it moves just as V does. It is a strip of European
// payoffs, one for each stage and date of the solve, and its risk is that of the vanillas which make up each payoff.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "freebound/detail/risk/line/line_adjoint.hpp"
#include "freebound/detail/risk/smile/free_paths.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// A kink or jump in the contract's value on a date.
struct Corner {
  static constexpr std::size_t span = 4;  ///< It shows as a change of slope at so many nodes.
  std::size_t cell;
  double at;
  Break size;
  std::array<double, span> alive;  ///< p / q at those nodes, of which the first is below the cell
};

/// One European payoff of the hedge.
struct HedgePayment {
  const TapedStage* stage;  ///< It is null for a date.
  double time;
  Field chances;  ///< q at each node
  Field amounts;  ///< the payoff at each node
  SpotDrop drop{};
  std::vector<Corner> corners{};
  Field variances{};
  Field response{};  ///< the derivative of ln variance with respect to today's spot, as the smile follows that
};

/// Finds the hedge of one equation's solve, as its density goes forward.
class StaticHedge {
 public:
  /// The tape and the surface must outlive this object.
  StaticHedge(const LineTape& tape, const AnyGrid& method, const LocalSurface& surface)
      : mesh_(tape, method, surface),
        market_(surface.process().market()),
        paths_(mesh_, 0),
        alive_(nodal_zeros(mesh_.size())),
        kinks_(alive_),
        hedge_(alive_),
        inverse_cells_(alive_) {
    for (std::size_t i = 0; i + 1 < mesh_.size(); ++i)
      inverse_cells_[i] = 1 / (mesh_.states()[i + 1] - mesh_.states()[i]);
    payments_.reserve(tape.stages().size() + tape.equation().periods.size());
  }

  [[nodiscard]] const FreeMesh& mesh() const { return mesh_; }
  /// In order of time. Each is complete once two more follow it, or the expiry has been reached.
  [[nodiscard]] std::vector<HedgePayment>& payments() { return payments_; }

  void add_stage(const TapedStage& stage, Span<const WeightedValues> alive) {
    Field variances = mesh_.variances(stage);
    const Field& chances = paths_.advance(stage, variances);
    find_hedge(alive, chances);
    Field amounts = nodal_zeros(mesh_.size());
    const LineOperator& parts = mesh_.parts();
    const double weight = stage.tick.stage.implicit_weight;
    for (std::size_t i = 0; i < mesh_.size(); i += register_width) {
      const double* const u = hedge_.data() + i;
      const NarrowPack applied = parts.rows(i, stage.uniform, variances.data())(
          load<NarrowPack>(u - 1), load<NarrowPack>(u), load<NarrowPack>(u + 1));
      amounts.set(i, parts.mass.times(hedge_.data(), i) - weight * applied);
    }
    add({&stage, paths_.time(), chances, std::move(amounts), {}, {}, std::move(variances)});
  }

  /// Adds the date at the later end of a stage.
  void add_date(const TapedStage& stage, const DateOnLine& date) {
    Field alive_density = nodal_zeros(date.states.size());
    std::copy(date.weights.begin(), date.weights.end(), alive_density.data());
    add_date(stage, std::array{WeightedValues{alive_density.data(), mesh_.tape().row(stage.current).data()}});
    payments_.back().corners = corners_of(date);
  }

  /// Does the same for the sheets of a path variable. Their kinks and jumps are not placed between the nodes.
  void add_date(const TapedStage& stage, Span<const WeightedValues> alive) {
    const pde::Equation& equation = mesh_.tape().equation();
    const double time = equation.periods[stage.tick.period].from;
    find_hedge(alive, paths_.weights());
    const SpotDrop drop = drop_of(dividends_on(market_, time, equation.expiry()));
    add({nullptr, time, paths_.weights(), hedge_, drop});
    if (drop.is_any()) fit_cubic();
    paths_.drop(drop, cubic_);
  }

  /// Returns the value of the payments at today's spot plus `move`, with the variances changed by their response.
  [[nodiscard]] double value_after(double move) const {
    FreePaths paths(mesh_, move);
    Field variances = nodal_zeros(mesh_.size());
    NarrowPack sum = 0.0;
    for (const HedgePayment& payment : payments_) {
      if (payment.stage != nullptr) respond(payment, move, variances);
      const Field& chances = payment.stage != nullptr ? paths.advance(*payment.stage, variances) : paths.weights();
      for (std::size_t i = 0; i < mesh_.size(); i += register_width)
        sum = mul_add(chances.pack(i), payment.amounts.pack(i), sum);
      paths.drop(payment.drop, cubic_);
    }
    return sum_lanes(sum);
  }

  /// Writes a stage's variances after a move in the spot.
  void respond(const HedgePayment& payment, double move, Field& variances) const {
    constexpr double most = 0.5;  // The response is wild in the tails and in any hole in the density.
    for (std::size_t i = 0; i < mesh_.size(); i += register_width)
      variances.set(i, payment.variances.pack(i) * (1.0 + min(max(move * payment.response.pack(i), -most), most)));
  }

 private:
  /// Sets `hedge_` to U, given p and V on the contract's own nodes. U is zero below them. With a path variable, p V''
  /// is summed over the sheets.
  void find_hedge(Span<const WeightedValues> alive, const Field& chances) {
    const std::size_t first = mesh_.first_own();
    std::fill_n(kinks_.data(), mesh_.size(), 0.0);
    for (const auto& [density, values] : alive) add_kinks(density, chances, values);
    kinks_.set(first + mesh_.tape().states().size() - 1, 0.0);
    const Span<const double> states = mesh_.states();
    double slope = 0;
    double value = 0;
    for (std::size_t j = first; j + 1 < states.size(); ++j)
      hedge_[j + 1] = value += (slope += kinks_[j]) * (states[j + 1] - states[j]);
  }

  FREEBOUND_KERNEL void add_kinks(const double* alive_density, const Field& chances, const double* values) {
    const std::size_t first = mesh_.first_own();
    const std::size_t count = mesh_.tape().states().size();
    NarrowPack alive_mass = 0.0;
    NarrowPack mass = 0.0;
    for (std::size_t i = 0; i < count; i += register_width) alive_mass += load<NarrowPack>(alive_density + i);
    for (std::size_t i = 0; i < mesh_.size(); i += register_width) mass += chances.pack(i);
    // The first stages' densities ripple, and where q passes through zero the ratio is drawn to its mean.
    const double mean = sum_lanes(alive_mass) / sum_lanes(mass);
    constexpr double ripple = 5e-3, least_chance = 1e-13;
    // In the tails p and q may come from different meshes, and be wrong by large factors, so the ratio is bounded
    // there.
    constexpr double tail_chance = 1e-4;
    for (std::size_t i = 1; i + 1 < count; i += register_width) {
      const std::size_t j = first + i;
      const NarrowPack q = chances.pack(j);
      const NarrowPack doubt = mul_add(ripple, abs(chances.pack(j - 1)) + abs(chances.pack(j + 1)), least_chance);
      const NarrowPack excess = (load<NarrowPack>(alive_density + i) - mean * q) * q / (square(q) + square(doubt));
      const NarrowPack most = mul_add(1 / tail_chance, abs(q), 1.0) * std::max(std::abs(mean), 1.0);
      const NarrowPack alive = mean + min(max(excess, -most), most);
      const NarrowPack here = load<NarrowPack>(values + i);
      alive_.set(j, alive);
      kinks_.set(j, kinks_.pack(j) + alive * ((load<NarrowPack>(values + i + 1) - here) * inverse_cells_.pack(j) -
                                              (here - load<NarrowPack>(values + i - 1)) * inverse_cells_.pack(j - 1)));
    }
  }

  /// Adds a payment, and takes from the two before it what its U carries on from them.
  void add(HedgePayment&& payment) {
    for (std::size_t back = 1; back <= std::min<std::size_t>(2, payments_.size()); ++back) {
      HedgePayment& earlier = payments_[payments_.size() - back];
      if (earlier.stage != nullptr) {
        const double weight = back == 1 ? earlier.stage->tick.stage.current : earlier.stage->tick.stage.previous;
        for (std::size_t i = 0; weight != 0 && i < mesh_.size(); i += register_width)
          earlier.amounts.set(i, earlier.amounts.pack(i) - weight * mesh_.parts().mass.times(hedge_.data(), i));
      } else if (back == 1) {
        fit_cubic();
        for (std::size_t i = 0; i < mesh_.size(); ++i) earlier.amounts[i] -= cubic_(paths_.landing(earlier.drop, i));
      }
    }
    payments_.push_back(std::move(payment));
  }

  void fit_cubic() { cubic_.fit(mesh_.states(), {hedge_.data(), mesh_.size()}, mesh_.tape().equation().axis.peaks); }

  [[nodiscard]] std::vector<Corner> corners_of(const DateOnLine& date) const {
    std::vector<Corner> corners;
    const auto own = [&](double x) { return date.later[0]->values(x); };
    const auto coupled = [&](double x) { return date.later[1]->values(x); };
    date.conditions.show_date(date.date, date.states, {own, coupled}, [&](pde::LabelledFunction f) {
      std::size_t label = f(date.states[2]).label;
      for (std::size_t cell = 2; cell + 3 < date.states.size(); ++cell) {
        const std::size_t next = f(date.states[cell + 1]).label;
        pde::for_each_cut(
            date.states, cell, date.metric, f, std::exchange(label, next), next, [&](const pde::Cut& cut) {
              if (!(cut.step > 0)) return;
              Corner corner{mesh_.first_own() + cell,
                            cut.from,
                            measure_break([&](double x) { return f(x).value; }, cut.from, cut.to, cut.step),
                            {}};
              std::copy_n(alive_.data() + corner.cell - 1, Corner::span, corner.alive.begin());
              corners.push_back(corner);
            });
      }
    });
    return corners;
  }

  FreeMesh mesh_;
  const SpotMarket& market_;
  FreePaths paths_;
  Field alive_, kinks_, hedge_;  // the latest p / q, U's changes of slope, and U
  Field inverse_cells_;
  PiecewiseCubic cubic_;
  std::vector<HedgePayment> payments_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
