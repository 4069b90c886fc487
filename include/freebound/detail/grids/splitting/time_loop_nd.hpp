#pragma once

// The time loop of the grid in two and three dimensions. It steps one equation back from expiry to today on one mesh,
// by an ADI scheme or an unsplit one, and applies the event on each date.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "freebound/detail/grids/splitting/layers.hpp"
#include "freebound/detail/grids/splitting/line_jumps.hpp"
#include "freebound/detail/grids/splitting/meshes_nd.hpp"
#include "freebound/detail/grids/splitting/split_stepper.hpp"
#include "freebound/detail/grids/splitting/unsplit_stepper.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// Whether the exercise boundary is located between the nodes, by a marker (detail/fd/marker.hpp) on each line along
/// the first axis. If the caller fixes the grid's size, the textbook method is used unless front tracking was asked
/// for.
template <std::size_t Dims, class Method>
bool has_markers([[maybe_unused]] const pde::EquationNd<Dims>& equation, [[maybe_unused]] const Method& method) {
  if constexpr (std::same_as<Method, AnySplitting>) {
    const bool has_one_boundary = equation.region == pde::Region::low || equation.region == pde::Region::high;
    const bool is_worth_it = equation.is_rough_only_at_boundary && !equation.boundary_slants;
    return method.tracks_front || (has_one_boundary && is_worth_it && !has_fixed_size(method));
  } else {
    return false;
  }
}

/// One time step of a solve, once it is done.
template <std::size_t Dims>
struct SolvedStep {
  const grid::Tick& tick;
  const Field& before;  ///< the values from which it started, if it opens a period
  const pde::Layer& layer;
  const Field& multiplier;  ///< the Lagrange multiplier of early exercise
};

/// One solve, on the mesh of one refinement level. Method is AnySplitting or AnyUnsplit.
template <std::size_t Dims, class Method>
class TimeLoopNd {
  static constexpr bool is_split = std::same_as<Method, AnySplitting>;

 public:
  using Stepper = std::conditional_t<is_split, SplitStepper<Dims>, UnsplitStepper<Dims>>;

  pde::MeshNd<Dims> mesh;
  double unforeseen_work = 0;
  /// If set, it is shown each step of an ADI scheme, as the adjoint must be.
  const FunctionRef<void(const SolvedStep<Dims>&)>* observer = nullptr;

  TimeLoopNd(const pde::EquationNd<Dims>& equation, const Method& method, const std::array<AxisMesh, Dims>& meshes,
             const Bump& bump)
      : equation_(equation), method_(method), bump_(bump) {
    std::array<std::size_t, Dims> size{};
    std::array<Array<double>, Dims> places;
    for (std::size_t k = 0; k < Dims; ++k) {
      meshes[k].mesher.fill(meshes[k].halvings, places[k], mesh.states[k]);
      if (k + 1 == Dims && can_spare_last_node(places[k].size())) {
        places[k].resize(places[k].size() - 1);
        mesh.states[k].resize(places[k].size());
      }
      size[k] = places[k].size();
    }
    stencils_.shape = mesh.shape = Shape<Dims>(size);
    if (method.alters_problem()) edges_ = {equation, method, mesh};
    for (std::size_t k = 0; k < Dims; ++k)
      differences_[k] = {equation.axes[k], places[k], mesh.states[k], edges_.rules(k)};
    if (equation.jumps) jumps_.emplace(*equation.jumps, equation.axes[0], mesh);
    read_coefficients(equation.periods.front(), equation.expiry());
  }

  /// Returns Gershgorin's bound on the operator's eigenvalues, the largest over a few times in each period.
  [[nodiscard]] double stiffness() {
    const int probes = equation_.differential->varies_in_time ? 8 : 1;
    double worst = largest_row_sum(stencils_);
    for (const pde::Period& period : equation_.periods) {
      for (int probe = 0; probe < probes; ++probe) {
        read_coefficients(period, period.from + (period.to - period.from) * probe / std::max(probes - 1, 1));
        worst = std::max(worst, largest_row_sum(stencils_));
      }
    }
    return worst;
  }

  /// Solves from expiry to today, and returns today's values with their time derivative. There is one layer of them, or
  /// with a path variable, one for each sheet. `periods` are the equation's, with this level's numbers of steps.
  std::vector<pde::Layer> run(Span<const pde::Period> periods, double spare_work, bool keeps_pivots) {
    const bool varies = equation_.differential->varies_in_time;
    const bool has_obstacle = equation_.region != pde::Region::nowhere;
    SplitOperator<Dims> split(stencils_, equation_.region, method_.threads, keeps_pivots);
    layers_ = {equation_, mesh, bump_, has_markers(equation_, method_)};
    // A stepper keeps nothing from one step to the next but the multiplier of an obstacle.
    std::vector<Owned<Stepper>> steppers;
    const auto stepper_of = [&](std::size_t sheet) -> Stepper& {
      while (steppers.size() <= (has_obstacle ? sheet : 0))
        steppers.push_back(make_owned<Stepper>(method_, split, layers_.all.front(), mesh.states[0], edges_.given()));
      return *steppers[has_obstacle ? sheet : 0];
    };
    const AnyScheme timing = Stepper::timing(method_);
    const grid::ClockStyle style{.levels_off = !has_fixed_size(method_)};
    for (grid::Clock clock(timing, periods, 1, style); !clock.done();) {
      const grid::Tick tick = clock.next();
      const pde::Period& period = equation_.periods[tick.period];
      if (varies || (tick.opens_period && tick.period > 0 && period.has_new_coefficients)) {
        read_coefficients(period, tick.sampled_time);
        split.follow_stencils();
        if ((unforeseen_work += stepper_of(0).follow_coefficients()) > spare_work) throw OutOfWork{};
      }
      for (std::size_t sheet = 0; sheet < layers_.all.size(); ++sheet) step(tick, sheet, stepper_of(sheet));
      if (tick.closes_period && !clock.done()) pass_date(tick);
      if (*method_.progress && !(*method_.progress)(1 - tick.time / equation_.expiry())) throw Cancelled();
    }
    if (varies) {
      read_coefficients(equation_.periods.back(), 0);
      split.follow_stencils();
    }
    for (std::size_t sheet = 0; sheet < layers_.all.size(); ++sheet) finish(sheet, split, stepper_of(sheet));
    return std::move(layers_.all);
  }

  /// The sheets of a path variable, or null if the equation has none.
  [[nodiscard]] pde::Sheets* sheets() const { return layers_.sheets(); }

  /// The jump term on this mesh, or null if there is none.
  [[nodiscard]] LineJumps<Dims>* jumps() { return jumps_ ? &*jumps_ : nullptr; }

  /// Forms the stencils of any operator on this mesh. `coefficients` must be kept for that operator's next call.
  void form(const pde::OperatorNd<Dims>& differential, const pde::Period& period, double time, const Bump& bump,
            pde::CoefficientsNd<Dims>& coefficients, SplitStencils<Dims>& stencils) {
    differences_[0].hold_outside(period.live, mesh.states[0]);
    differential.fill(mesh, {period, time}, bump, coefficients);
    stencils.shape = mesh.shape;
    form_stencils(differences_, coefficients, jumps_ ? jumps_->drift() : 0, stencils);
  }

 private:
  /// Halving the cells leaves one node more than a multiple of eight, and along the last axis that node would take a
  /// whole SIMD register on every row. It lies where hardly any path goes, and the strip that is lost with it shrinks
  /// with the cells, so the comparison of levels sees any effect.
  [[nodiscard]] bool can_spare_last_node(std::size_t nodes) const {
    constexpr std::size_t widest_register = 8;
    return nodes > 2 * widest_register && nodes % widest_register == 1 && equation_.has_spare_last_node &&
           !has_fixed_size(method_) && !method_.alters_problem();
  }

  [[nodiscard]] bool tracks_front() const {
    if constexpr (is_split)
      return method_.tracks_front;
    else
      return false;
  }

  void read_coefficients(const pde::Period& period, double time) {
    form(*equation_.differential, period, time, bump_, coefficients_, stencils_);
  }

  /// Returns the terms that a step takes explicitly: the jumps, and unless the field is only a change, any running
  /// payment. It is null if there are none.
  const Field* explicit_terms(const Field& field, bool is_change, std::size_t sheet, double time) {
    const Field* const jumped = jumps_ ? &(*jumps_)(field, is_change) : nullptr;
    if (is_change || !equation_.conditions->has_flow) return jumped;
    Field& sum = layers_.flow(sheet, time);
    for (std::size_t at = 0; jumped != nullptr && at < mesh.shape.total; at += register_width)
      sum.set(at, sum.pack(at) + jumped->pack(at));
    return &sum;
  }

  void step(const grid::Tick& tick, std::size_t sheet, Stepper& stepper) {
    const pde::Period& period = equation_.periods[tick.period];
    pde::Layer& layer = layers_.all[sheet];
    if (!layer.floor.empty() && (tick.opens_period || equation_.conditions->obstacles_move)) {
      layers_.read_obstacles(sheet, period, tick.time);
      edges_.take_obstacles(layer);
    }
    if (tick.opens_period) edges_.open(period, layer.values);
    edges_.aim(period, tick.time, layer.values);
    const Field before = observer != nullptr && tick.opens_period ? layer.values : Field();
    stepper.step(layer, tick, [&](const Field& field, bool is_change) {
      return explicit_terms(field, is_change, sheet, period.inside(tick.sampled_time));
    });
    if constexpr (is_split) {
      if (observer != nullptr) (*observer)({tick, before, layer, stepper.multiplier()});
    }
    if (tracks_front()) layer.front.record(tick.time, layer.markers);
  }

  void pass_date(const grid::Tick& tick) {
    for (pde::Layer& layer : layers_.all) edges_.close(layer);
    if (!equation_.periods[tick.period].ends_with_event) return;
    layers_.open(tick.period + 1);
    // The front starts afresh at an event, so the step before it must not be joined to the front after it.
    pde::Layer& layer = layers_.all.front();
    if (tracks_front()) layer.front.record(tick.time, Array<double>(layer.markers.size(), unset));
  }

  /// Finds a layer's time derivative today.
  void finish(std::size_t sheet, SplitOperator<Dims>& split, [[maybe_unused]] const Stepper& stepper) {
    const pde::Period& period = equation_.periods.back();
    pde::Layer& layer = layers_.all[sheet];
    if (!period.has_obstacle) layer.floor = layer.cap = {};
    layer.rate_of_change = Field(mesh.shape);
    const Field* const others = explicit_terms(layer.values, false, sheet, period.inside(0));
    split.apply(layer.values, [&](std::size_t at, const NarrowPack& axes, const NarrowPack& mixed) {
      layer.rate_of_change.set(at, axes + mixed + (others != nullptr ? others->pack(at) : NarrowPack(0.0)));
    });
    if constexpr (is_split) {
      if (!layer.markers.empty()) stepper.add_ghosts(layer.rate_of_change);
    }
    edges_.set_rate_of_change(period, layer);
    edges_.close(layer);
  }

  const pde::EquationNd<Dims>& equation_;
  const Method& method_;
  Bump bump_;
  Layers<Dims> layers_;
  Edges<Dims> edges_;
  std::array<AxisDifferences<Dims>, Dims> differences_;
  pde::CoefficientsNd<Dims> coefficients_;
  SplitStencils<Dims> stencils_;
  std::optional<LineJumps<Dims>> jumps_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
