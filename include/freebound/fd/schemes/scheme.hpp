#pragma once

// The interface between a grid and its time-stepping scheme. After discretisation in space the pricing equation is u' =
// L u, in the time to expiry. A scheme describes each time step as a few stages, each of which is one linear solve.

#include <array>
#include <concepts>
#include <cstddef>
#include <initializer_list>

#include "freebound/detail/core/features.hpp"

namespace freebound {

/// What a time scheme is told about the step that it must take. Steps run backwards, from expiry to today.
struct Step {
  /// The number of steps taken since expiry, or since the last dividend, fixing or other date that was passed.
  std::size_t index;
  /// This step's length divided by that of the step before. It is 1 when `index` is 0.
  double ratio;
  /// True for the last step before a date or today, if the holder may exercise at any time during that stretch.
  bool ends_exercise = false;
};

/// One linear solve within a time step of length dt. Write the pricing equation, discretised in space, as u' = L u. The
/// stage finds u from the latest result u0 and the result before it, u1:
///
///     u - current u0 - previous u1 = dt (implicit_weight L u + explicit_weight L u0)
struct Stage {
  double implicit_weight = 0;  ///< The weight of L applied to the unknown u.
  double explicit_weight = 0;  ///< The weight of L applied to the latest result, u0.
  double current = 1;          ///< The weight of the latest result, u0.
  double previous = 0;         ///< The weight of the result before that, u1.
  double reach = 1;            ///< The fraction of the step that is complete after this stage.
};

/// The stages of one time step, in order. There must be one to four, and the last must have a `reach` of 1.
class Stages {
 public:
  /// Makes an empty list.
  Stages() = default;
  /// Makes a list of the given stages. It throws `std::out_of_range` if there are more than four.
  Stages(std::initializer_list<Stage> stages) {
    for (const Stage& stage : stages) stages_.at(size_++) = stage;
  }

  /// Returns the number of stages.
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Returns the stage at `index`, which must be less than size().
  const Stage& operator[](std::size_t index) const { return stages_[index]; }

 private:
  std::array<Stage, 4> stages_;
  std::size_t size_ = 0;
};

/// What Grid requires of a time scheme, which is its first template argument. The type must have a default constructor,
/// a static constant `order` of 1 or 2, and a function `stages(step)` that returns the Stages of a Step. It may also
/// have
///   - `stability_limit()`, if it is only conditionally stable: the largest stable value of dt |lambda|, where dt is
///     the step and lambda an eigenvalue of the discretised operator;
///   - `static constexpr bool damps = true`, if it damps the highest frequencies, which lets it take longer steps;
///   - `static constexpr bool monotone = true`, if it never creates a new extremum, as the nonlinear models require.
template <class S>
concept TimeScheme = std::default_initializable<S> && requires(const S scheme, Step step) {
  { S::order } -> std::convertible_to<int>;
  { scheme.stages(step) } -> std::same_as<Stages>;
};

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The stability limit of an unconditionally stable scheme.
inline constexpr double always_stable = 1e300;

template <class Scheme>
concept Damping = Scheme::damps;

template <class Scheme>
concept Monotone = Scheme::monotone;

template <class Scheme>
inline constexpr Features features_of_scheme = only_if(Damping<Scheme> || Scheme::order == 2, feature::stable_steps) |
                                               only_if(Damping<Scheme>, feature::damped_steps) |
                                               only_if(Monotone<Scheme>, feature::monotone_steps);

/// A time scheme with its type erased, so that the engine is compiled once for all schemes. It holds a pointer to the
/// scheme, which must outlive it.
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
  /// Throws if a setting is out of range, which a scheme checks when it is asked for its stability limit.
  void check_settings() const { stability_limit_(scheme_); }
  /// Returns the number of stages in a step, once any special starting steps are over.
  [[nodiscard]] double usual_stages() const { return static_cast<double>(stages({2, 1}).size()); }

 private:
  const void* scheme_;
  Stages (*stages_)(const void*, Step);
  double (*stability_limit_)(const void*);
};

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
