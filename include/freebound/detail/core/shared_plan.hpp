#pragma once

// The interface between the engine and a method that solves several rows of a book at once, because they have one
// model. Each row is still refined by itself, to its own tolerance.

#include <cstddef>
#include <vector>

#include "freebound/detail/core/plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A Plan for several rows. Its work is that of them all.
class SharedPlan : public Plan {
 public:
  [[nodiscard]] virtual Convergence convergence_of(std::size_t row) const = 0;
  /// Solves some of the rows at a level, and writes a sample for each.
  virtual void sample_rows(std::size_t level, double spare_work, Span<const std::size_t> rows,
                           Span<Sample> samples) = 0;

  /// As a plain Plan, it stands for its first row.
  [[nodiscard]] Convergence convergence() const final { return convergence_of(0); }
  Sample sample(std::size_t level, double spare_work) final {
    const std::size_t row = 0;
    Sample result;
    sample_rows(level, spare_work, {&row, 1}, {&result, 1});
    return result;
  }
};

/// Does as the function of this name in bump.hpp, for a solve that writes several samples.
inline void sample_with_bumps(Span<const Bump> bumps, Span<Sample> samples,
                              FunctionRef<void(const Bump&, Span<Sample>)> solve) {
  solve({}, samples);
  std::vector<Sample> bumped(bumps.empty() ? 0 : samples.size());
  for (std::size_t k = 0; k < bumps.size(); ++k) {
    solve(bumps[k], bumped);
    for (std::size_t row = 0; row < samples.size(); ++row) set_sensitivity(samples[row], k, bumps[k], bumped[row]);
  }
}

}  // namespace freebound::FREEBOUND_DETAIL
