#pragma once

// Fits a function of three features by least squares. The samples are shared equally among a few cells of the first
// feature, and each cell has a quadratic of its own.

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "simulation.hpp"

namespace audit::simulation {

struct Observation {
  Features features;
  double value;
};

class Regression {
 public:
  /// With no observations the function is zero.
  explicit Regression(std::vector<Observation> all = {}) {
    constexpr std::size_t most_cells = 12, least_in_a_cell = 200;
    std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.features[0] < b.features[0]; });
    const std::size_t cells = std::min(most_cells, (all.size() + least_in_a_cell - 1) / least_in_a_cell);
    for (std::size_t k = 0; k < cells; ++k)
      cells_.emplace_back(all.data() + k * all.size() / cells, all.data() + (k + 1) * all.size() / cells);
  }

  double operator()(const Features& features) const {
    if (cells_.empty()) return 0;
    const auto holds = [&](const Cell& cell) { return features[0] <= cell.high[0]; };
    const Cell& cell = *std::find_if(cells_.begin(), cells_.end() - 1, holds);
    const Terms terms = cell.terms_of(features);
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += cell.weights[i] * terms[i];
    return sum;
  }

 private:
  static constexpr std::size_t size = 10;
  using Terms = std::array<double, size>;

  struct Cell {
    Features low, high, scale{};
    Terms weights{};

    Cell(const Observation* first, const Observation* end) : low(first->features), high(low) {
      for (const Observation* one = first; one != end; ++one) {
        for (std::size_t f = 0; f < low.size(); ++f) {
          low[f] = std::min(low[f], one->features[f]);
          high[f] = std::max(high[f], one->features[f]);
        }
      }
      for (std::size_t f = 0; f < low.size(); ++f) scale[f] = high[f] > low[f] ? 1 / (high[f] - low[f]) : 0;
      std::array<Terms, size> matrix{};
      for (const Observation* one = first; one != end; ++one) {
        const Terms terms = terms_of(one->features);
        for (std::size_t i = 0; i < size; ++i) {
          weights[i] += terms[i] * one->value;
          for (std::size_t j = 0; j < size; ++j) matrix[i][j] += terms[i] * terms[j];
        }
      }
      solve(matrix);
    }

    /// Beyond the cell's observations only the linear terms go on growing.
    [[nodiscard]] Terms terms_of(const Features& features) const {
      const auto scaled = [&](std::size_t f) { return (features[f] - low[f]) * scale[f]; };
      const auto held = [&](std::size_t f) { return std::clamp(scaled(f), 0.0, 1.0); };
      const double x = held(0), y = held(1), z = held(2);
      return {1, scaled(0), y, z, x * x, x * y, x * z, y * y, y * z, z * z};
    }

    /// A small ridge keeps the elimination regular where a feature is constant or takes only two values.
    void solve(std::array<Terms, size>& matrix) {
      constexpr double ridge = 1e-4;
      for (std::size_t k = 0; k < size; ++k) matrix[k][k] += ridge;
      for (std::size_t k = 0; k < size; ++k) {
        for (std::size_t i = 0; i < size; ++i) {
          const double factor = i == k ? 0 : matrix[i][k] / matrix[k][k];
          for (std::size_t j = 0; j < size; ++j) matrix[i][j] -= factor * matrix[k][j];
          weights[i] -= factor * weights[k];
        }
      }
      for (std::size_t k = 0; k < size; ++k) weights[k] /= matrix[k][k];
    }
  };

  std::vector<Cell> cells_;
};

}  // namespace audit::simulation
