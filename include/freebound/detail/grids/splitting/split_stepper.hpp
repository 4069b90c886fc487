#pragma once

// One time step of an alternating-direction implicit (ADI) scheme, with early exercise. The schemes' equations are in
// fd/schemes/splitting.hpp.

#include <cstddef>
#include <optional>

#include "freebound/detail/grids/line/clock.hpp"
#include "freebound/detail/grids/splitting/split_operator.hpp"
#include "freebound/methods/grid_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

/// Tells the Clock to take the first step after expiry or a date as two half steps. SplitStepper takes a fully implicit
/// stage as a damped half step (Douglas's with theta = 1), and any other stage as a step of the chosen ADI scheme.
struct DampedStart {
  static constexpr int order = 2;
  [[nodiscard]] static Stages stages(Step step) { return Rannacher::stages({2 * step.index, step.ratio}); }
};

/// Takes the steps of an ADI scheme.
///
/// Early exercise is treated as part of the first axis's operator. Its Lagrange multiplier is carried from step to
/// step, as Ikonen and Toivanen do, but is updated inside that axis's solve. Their own update, node by node after the
/// step, falls to first order once the time steps are long compared with the cells.
template <std::size_t Dims>
class SplitStepper {
 public:
  static constexpr double bytes_a_node = 5 * sizeof(double);
  static AnyScheme timing(const AnySplitting& /*method*/) {
    static constexpr DampedStart damped_start;
    return AnyScheme(damped_start);
  }
  static double cost(double /*nodes*/) { return Dims; }
  static double setup_cost(double /*nodes*/) { return 0; }

  /// `like` shows whether there is a floor and a cap, and `states` holds the nodes of the first axis. Each step
  /// takes the `given` nodes to the values that the caller has just put in that list.
  SplitStepper(const AnySplitting& method, SplitOperator<Dims>& split, const pde::Layer& like,
               Span<const double> states, Span<const GivenNode> given)
      : method_(method),
        split_(split),
        states_(states),
        given_(given),
        given_changes_(given.size()),
        first_(split.shape()),
        change_(split.shape()),
        cap_(like.cap) {
    floor_ = multiplier_ = predicted_ = like.floor;
  }

  /// Returns the extra work that new coefficients cost, which for an ADI scheme is none.
  static double follow_coefficients() { return 0; }

  /// Advances the values, keeping them between the obstacles. explicit_terms(field, is_change) gives the jump term
  /// and any running payment, or null. For a change in the values it leaves the payment out.
  void step(pde::Layer& layer, const grid::Tick& tick, FunctionRef<const Field*(const Field&, bool)> explicit_terms) {
    Field& values = layer.values;
    const double dt = tick.span;
    const bool damped = tick.stage.explicit_weight == 0;
    const double weight = damped ? dt : method_.scheme.theta * dt;
    const bool floored = !layer.floor.empty();
    const bool capped = !layer.cap.empty();
    const auto constraint = [&](const Field& before, Field& after) {
      return floored ? std::optional(Constraint{floor_.data(), capped ? cap_.data() : nullptr, before.data(),
                                                after.data(), false,
                                                layer.markers.empty() ? nullptr : layer.markers.data(), states_.data()})
                     : std::nullopt;
    };
    const Corrector* const corrector = damped || !method_.scheme.corrector ? nullptr : &*method_.scheme.corrector;

    // Douglas's step hardly damps modes that oscillate rapidly along two axes at once. In three dimensions, or where
    // the corrector that would damp them later was dropped, a kink then lowers the order of convergence. If the axes'
    // operators commute, an implicit step along each in turn damps those modes.
    const bool has_dropped_corrector = method_.may_choose_theta && !method_.scheme.corrector;
    if ((Dims > 2 || has_dropped_corrector) && damped && !floored && !split_.stencils().is_coupled())
      return split_.axes().solve(values, dt, std::nullopt, given_);
    // The loops take plain pointers by value, so that the compiler knows that no store changes them.
    double* const now = values.data();
    double* const first = first_.data();
    double* const douglas = change_.data();
    const double* const floor = data_of(&layer.floor);
    const double* const cap = data_of(&layer.cap);
    const double* const multiplier = data_of(&multiplier_);
    double* const least = floored ? floor_.data() : nullptr;
    double* const most = capped ? cap_.data() : nullptr;
    const double* nonlocal = data_of(explicit_terms(values, false));
    split_.apply(values, [=](std::size_t at, const NarrowPack& axes, const NarrowPack& mixed) {
      const NarrowPack change = dt * (axes + mixed + read(nonlocal, at) + read(multiplier, at));
      store(first + at, change);
      store(douglas + at, change);
      if (floored) store(least + at, read(floor, at) - read(now, at));
      if (capped) store(most + at, read(cap, at) - read(now, at));
    });
    split_.axes().solve(change_, weight, constraint(multiplier_, corrector ? predicted_ : multiplier_),
                        changes_on_edges(values, 1));

    const Corrector c = corrector != nullptr ? *corrector : Corrector{0, 0, 0};
    if (corrector) {
      nonlocal = data_of(explicit_terms(change_, true));
      const double* const predicted = data_of(&predicted_);
      split_.apply(change_, [=](std::size_t at, NarrowPack axes, const NarrowPack& mixed) {
        if (floored) axes += read(predicted, at) - read(multiplier, at);
        NarrowPack change = read(first, at) + dt * c.axes * axes + dt * c.mixed * (mixed + read(nonlocal, at));
        if (c.kept != 0) {
          const NarrowPack kept = c.kept * read(douglas, at);
          change -= kept;
          if (floored) store(least + at, read(least, at) - kept);
          if (capped) store(most + at, read(most, at) - kept);
        }
        store(first + at, change);
      });
      split_.axes().solve(first_, weight, constraint(c.kept != 0 ? predicted_ : multiplier_, multiplier_),
                          changes_on_edges(values, 1 - c.kept));
    }

    const double* const last = corrector ? first : douglas;
    split_.for_each_pack([=](std::size_t at) {
      NarrowPack value = read(now, at) + read(last, at);
      if (c.kept != 0) value += c.kept * read(douglas, at);
      // A node on the floor or the cap is given exactly that value, so that it can be recognised as exercised.
      if (floored) value = select(read(last, at) <= read(least, at), read(floor, at), value);
      if (capped) value = select(read(last, at) >= read(most, at), read(cap, at), value);
      store(now + at, value);
    });
  }

  /// The Lagrange multiplier at the end of the last step.
  [[nodiscard]] const Field& multiplier() const { return multiplier_; }

  /// Corrects V_tau when the exercise boundary is located between the nodes (detail/fd/marker.hpp). The multiplier then
  /// holds what each line's ghost value adds to V_tau at the first unexercised node.
  void add_ghosts(Field& rate_of_change) const {
    if (multiplier_.empty()) return;
    split_.for_each_pack(
        [&](std::size_t at) { rate_of_change.set(at, rate_of_change.pack(at) + multiplier_.pack(at)); });
  }

 private:
  /// Returns this share of the change that the step must make at each given node.
  Span<const GivenNode> changes_on_edges(const Field& values, double share) {
    for (std::size_t k = 0; k < given_.size(); ++k)
      given_changes_[k] = {given_[k].node, share * (given_[k].value - values[given_[k].node])};
    return given_changes_;
  }

  static const double* data_of(const Field* field) {
    return field != nullptr && !field->empty() ? field->data() : nullptr;
  }

  /// A field that is absent counts as zero.
  FREEBOUND_INLINE static NarrowPack read(const double* field, std::size_t at) {
    return field != nullptr ? load<NarrowPack>(field + at) : NarrowPack(0.0);
  }

  const AnySplitting& method_;
  SplitOperator<Dims>& split_;
  Span<const double> states_;
  Span<const GivenNode> given_;
  Array<GivenNode> given_changes_;
  Field first_, change_;
  Field cap_, floor_;  // bounds on the change in the values
  Field multiplier_, predicted_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
