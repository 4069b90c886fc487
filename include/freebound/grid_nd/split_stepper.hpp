#pragma once

#include <cstddef>
#include <optional>

#include "freebound/grid/clock.hpp"
#include "freebound/grid_nd/grid_nd.hpp"
#include "freebound/grid_nd/split_operator.hpp"

namespace freebound::detail {

/// The clock of a splitting: an implicit stage asks for a damped half step, any other for the scheme's own.
struct DampedStart {
  static constexpr int order = 2;
  [[nodiscard]] static Stages stages(Step step) { return Rannacher::stages({2 * step.index, step.ratio}); }
};

template <std::size_t Dims, SplittingScheme Scheme>
class SplitStepper {
 public:
  static constexpr double bytes_a_node = 3 * sizeof(double);
  static constexpr bool takes_uneven_steps = true;
  using Timing = DampedStart;
  static Timing timing(const Scheme& /*scheme*/) { return {}; }
  static double cost(double /*nodes*/) { return Dims; }

  SplitStepper(const Scheme& scheme, SplitOperator<Dims>& split, const Coefficients<Dims>& /*coefficients*/)
      : scheme_(scheme), split_(split), first_(split.shape()), change_(split.shape()), correction_(split.shape()) {}

  /// Advances the values under F + source. jumps(field, is_change) returns the jump term of a field, or null.
  template <class Jumps>
  void step(Field& values, const Field* source, const Tick& tick, Jumps&& jumps) {
    const double dt = tick.span;
    const bool damped = tick.stage.explicit_weight == 0;
    const double weight = damped ? dt : scheme_.theta * dt;
    const Field* nonlocal = jumps(values, false);
    split_.apply(values, [&](std::size_t at, const NarrowPack& axes, const NarrowPack& mixed) {
      const NarrowPack change = dt * (axes + mixed + read(nonlocal, at) + read(source, at));
      first_.set(at, change);
      change_.set(at, change);
    });
    split_.solve(change_, weight);
    const std::optional<Corrector> corrector = damped ? std::nullopt : scheme_.corrector();
    if (!corrector) return split_.for_each_pack([&](std::size_t at) { values.set(at, values.pack(at) + change_.pack(at)); });

    const Corrector c = *corrector;
    nonlocal = jumps(change_, true);
    split_.apply(change_, [&](std::size_t at, const NarrowPack& axes, const NarrowPack& mixed) {
      correction_.set(at, first_.pack(at) + dt * c.axes * axes + dt * c.mixed * (mixed + read(nonlocal, at)) - c.kept * change_.pack(at));
    });
    split_.solve(correction_, weight);
    split_.for_each_pack([&](std::size_t at) { values.set(at, values.pack(at) + correction_.pack(at) + c.kept * change_.pack(at)); });
  }

 private:
  FREEBOUND_INLINE static NarrowPack read(const Field* field, std::size_t at) { return field != nullptr ? field->pack(at) : NarrowPack(0.0); }

  Scheme scheme_;
  SplitOperator<Dims>& split_;
  Field first_, change_, correction_;
};

}  // namespace freebound::detail
