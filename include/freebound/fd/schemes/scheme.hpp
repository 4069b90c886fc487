#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <initializer_list>

#include "freebound/detail/platform/target.hpp"

namespace freebound {

/// The time step that a scheme is asked to take.
struct Step {
  std::size_t index;           ///< steps taken since expiry, or since the last dividend, fixing or other date
  double ratio;                ///< this step's length over that of the one before; 1 for the first
  bool ends_exercise = false;  ///< the last step of a stretch in which the holder may exercise at any time
};

/// One solve within a step of length dt. For the equation u' = L u it finds u from the last two results, u0 and u1:
///
///     u - current u0 - previous u1 = dt (implicit_weight L u + explicit_weight L u0)
struct Stage {
  double implicit_weight = 0;
  double explicit_weight = 0;
  double current = 1;
  double previous = 0;
  double reach = 1;  ///< the share of the step that is done after this stage
};

/// One to four stages; the last must reach 1.
class Stages {
 public:
  Stages() = default;
  Stages(std::initializer_list<Stage> stages) {
    for (const Stage& stage : stages) stages_.at(size_++) = stage;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  const Stage& operator[](std::size_t index) const { return stages_[index]; }

 private:
  std::array<Stage, 4> stages_;
  std::size_t size_ = 0;
};

/// A time scheme has an `order`, 1 or 2, and `stages(step)`. It may also have
///   - `stability_limit()`: the largest dt |lambda| that it survives, where there is one;
///   - `static constexpr bool damps = true`, if it kills the shortest waves, which lets it take longer steps;
///   - `static constexpr bool monotone = true`, if it never makes a new peak, as nonlinear models need.
template <class S>
concept TimeScheme = std::default_initializable<S> && requires(const S scheme, Step step) {
  { S::order } -> std::convertible_to<int>;
  { scheme.stages(step) } -> std::same_as<Stages>;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr double always_stable = 1e300;

template <class Scheme>
concept Damping = Scheme::damps;

template <class Scheme>
concept Monotone = Scheme::monotone;

/// A time scheme as the engine sees it, whatever its type. It refers to that scheme, which must outlive it.
class AnyScheme {
 public:
  int order;
  bool damps;

  template <TimeScheme Scheme>
  explicit AnyScheme(const Scheme& scheme)
      : order(Scheme::order),
        damps(Damping<Scheme>),
        scheme_(&scheme),
        stages_([](const void* own, Step step) { return static_cast<const Scheme*>(own)->stages(step); }),
        stability_limit_([]([[maybe_unused]] const void* own) -> double {
          if constexpr (requires(const Scheme limited) { limited.stability_limit(); })
            return static_cast<const Scheme*>(own)->stability_limit();
          else
            return always_stable;
        }) {}

  [[nodiscard]] Stages stages(Step step) const { return stages_(scheme_, step); }
  [[nodiscard]] double stability_limit() const { return stability_limit_(scheme_); }
  /// How many stages a step has, once the scheme has started.
  [[nodiscard]] double usual_stages() const { return static_cast<double>(stages({2, 1}).size()); }

 private:
  const void* scheme_;
  Stages (*stages_)(const void*, Step);
  double (*stability_limit_)(const void*);
};

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
