#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "freebound/formulas/profile.hpp"
#include "freebound/grid_nd/plan_nd.hpp"

namespace freebound {

namespace detail {

struct HestonNodes {
  std::vector<double> spots, variances;
  Shape<2> shape;
  double trusted_low = 0, trusted_high = 0;
  std::vector<double> peaks;

  /// Today's values along the spot, at any variance on the mesh.
  [[nodiscard]] Profile profile(const Solved& solved, double variance) const {
    constexpr std::size_t count = 4;
    const std::size_t cell = find_cell(variances, variance);
    const std::size_t start = stencil_start(cell, count, 0, variances.size());
    const auto at = [&](const Field& field, std::size_t i) {
      return interpolate(std::span(variances).subspan(start, count),
                         {field.data() + i * shape.stride[0] + start, count}, variance)
          .value;
    };
    Profile result{spots, {}, {}, {}};
    for (std::size_t i = 0; i < spots.size(); ++i) {
      const std::size_t below = i * shape.stride[0] + cell;
      const bool exercised = solved.is_exercisable && solved.values[below] <= solved.exercise[below] &&
                             solved.values[below + 1] <= solved.exercise[below];
      result.values.push_back(exercised ? solved.exercise[below] : at(solved.values, i));
      result.thetas.push_back(exercised ? 0 : -at(solved.rate_of_change, i));
      if (!solved.is_exercisable) continue;
      result.exercise.push_back(solved.exercise[below]);
      if (result.values.back() - result.exercise.back() < 1e-14 * spots[i])
        result.values.back() = result.exercise.back();
    }
    return result;
  }

  [[nodiscard]] double boundary(const Profile& profile, double spot) const {
    return nearer(profile.boundaries(trusted_low, trusted_high, peaks), spot);
  }
};

}  // namespace detail

/// Today's solution under Heston or Bates, at any spot and variance that the grid covers; others are refused.
class HestonSolution {
 public:
  HestonSolution(detail::HestonNodes nodes, detail::Solved solved, double spot, double error)
      : nodes_(std::move(nodes)), solved_(std::move(solved)), spot_(spot), error_(error) {}

  [[nodiscard]] double value(double spot, double variance) const { return at(spot, variance).value; }
  [[nodiscard]] double delta(double spot, double variance) const { return at(spot, variance).delta; }
  [[nodiscard]] double gamma(double spot, double variance) const { return at(spot, variance).gamma; }
  [[nodiscard]] double theta(double spot, double variance) const { return at(spot, variance).theta; }

  /// Today's critical spot at a variance; NaN where there is none.
  [[nodiscard]] double exercise_boundary(double variance) const { return nodes_.boundary(profile(variance), spot_); }

  /// The error estimate of the value at today's spot and variance; NaN after one solve of a fixed size.
  [[nodiscard]] double error() const { return error_; }

 private:
  [[nodiscard]] detail::Profile profile(double variance) const {
    detail::check_range("variance", variance, 0, 0.6 * nodes_.variances.back());  // the top edge spoils the rest
    return nodes_.profile(solved_, variance);
  }

  [[nodiscard]] detail::Sample at(double spot, double variance) const {
    detail::check_range("spot", spot, std::max(nodes_.trusted_low, nodes_.spots.front()),
                        std::min(nodes_.trusted_high, nodes_.spots.back()));
    return profile(variance).at(spot);
  }

  detail::HestonNodes nodes_;
  detail::Solved solved_;
  double spot_, error_;
};

}  // namespace freebound
