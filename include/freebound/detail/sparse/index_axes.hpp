#pragma once

// Independent normal variables for many correlated assets, chosen so that an option's value depends almost wholly on
// the first. That is the one along which the basket, or the geometric mean, moves. The others are the principal axes of
// what it leaves of the covariance, weighted by each asset's part in the index. They move the index only at second
// order, and at that order each acts by itself, which is what a sparse grid needs.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/detail/numerics/jacobi.hpp"
#include "freebound/detail/sparse/tuned_constants.hpp"
#include "freebound/models/assets.hpp"

namespace freebound::FREEBOUND_DETAIL::sparse {

using ManyTerms = BasketTerms<most_assets>;
using ManyAssets = BasketModel<most_assets>;
using AssetVector = std::array<double, most_assets>;

/// The Brownian motion of asset a is the sum over k of `loading[k][a]` times that of variable k. This depends on the
/// volatilities only through the choice of axes, so it still holds when they are bumped.
struct IndexAxes {
  std::size_t count = 0;  ///< the number of variables that move some asset
  std::array<AssetVector, most_assets> loading{};
  /// The least correlation of any asset's term in the index with the first variable. If it is negative, the index may
  /// turn back along that variable, which leaves a kink in the others.
  double least_agreement = 0;

  FREEBOUND_COLD IndexAxes(const ManyTerms& contract, const ManyAssets& model) {
    using Matrix = Eigen::Matrix<double, static_cast<int>(most_assets), static_cast<int>(most_assets)>;
    constexpr double least_part = 1e-3, least_variance = 1e-12;
    const std::size_t assets = model.count;
    AssetVector moves{};  // of the index, for a unit move of each asset's Brownian motion
    AssetVector scales{};
    for (std::size_t a = 0; a < assets; ++a) {
      const double part = contract.is_on(Index::basket)
                              ? (*contract.payoff.weights)[a] * model.prepaid_forward(a, contract.expiry())
                              : 1;
      moves[a] = part * model.vol[a];
      scales[a] = std::sqrt(std::abs(part)) * model.vol[a];
    }
    choose_direction(model, moves);
    const double largest = std::max(*std::max_element(scales.begin(), scales.end()), min_amount);
    for (double& scale : scales) scale = std::max(scale / largest, least_part);
    const auto entry = [&](Eigen::Index row, Eigen::Index column) {
      const auto a = static_cast<std::size_t>(row);
      const auto b = static_cast<std::size_t>(column);
      return std::max(a, b) < assets
                 ? scales[a] * scales[b] * (model.correlation_of(a, b) - loading[0][a] * loading[0][b])
                 : 0;
    };
    // These are aligned for any processor, since the linker may take Eigen's code from a file built for another.
    alignas(64) Matrix diagonal = Matrix::NullaryExpr(entry);
    alignas(64) Matrix directions = Matrix::Identity();
    diagonalise(diagonal, directions);
    for (Eigen::Index k = diagonal.rows(); k-- > 0 && count < assets;) {
      if (!(diagonal(k, k) > least_variance)) continue;
      for (std::size_t a = 0; a < assets; ++a)
        loading.at(count)[a] = std::sqrt(diagonal(k, k)) * directions(static_cast<Eigen::Index>(a), k) / scales[a];
      ++count;
    }
  }

 private:
  /// Makes the first variable. It is the index's own direction, turned where possible until every term agrees with it.
  void choose_direction(const ManyAssets& model, const AssetVector& moves) {
    constexpr int most_turns = 300;
    constexpr double turn = 0.01, negligible = 1e-3;  // both as shares of all the moves
    double gross = 0;
    for (const double move : moves) gross += std::abs(move);
    const auto agreement = [&](std::size_t a) {
      return std::abs(moves[a]) > negligible * gross ? loading[0][a] * (moves[a] > 0 ? 1 : -1) : 1;
    };
    const auto worst_after = [&](const AssetVector& mix) {
      take_direction(model, mix);
      std::size_t worst = 0;
      for (std::size_t a = 1; a < model.count; ++a) worst = agreement(a) < agreement(worst) ? a : worst;
      least_agreement = agreement(worst);
      return worst;
    };
    AssetVector mix = moves;
    AssetVector best = moves;
    double best_agreement = 0;
    for (int k = 0; k < most_turns && best_agreement < tuned::wanted_agreement; ++k) {
      const std::size_t worst = worst_after(mix);
      if (least_agreement > best_agreement) {
        best = mix;
        best_agreement = least_agreement;
      }
      mix[worst] += std::copysign(turn * gross, moves[worst]);
    }
    worst_after(best);
  }

  /// Points the first variable along a mix of the assets. If the assets' moves cancel in the index, the first asset's
  /// own stands in for it.
  void take_direction(const ManyAssets& model, const AssetVector& moves) {
    double variance = 0;
    double gross = 0;
    loading[0] = {};
    for (std::size_t a = 0; a < model.count; ++a) {
      for (std::size_t b = 0; b < model.count; ++b) loading[0][a] += model.correlation_of(a, b) * moves[b];
      variance += moves[a] * loading[0][a];
      gross += square(moves[a]);
    }
    for (std::size_t a = 0; a < model.count; ++a)
      loading[0][a] = variance > 1e-8 * gross ? loading[0][a] / std::sqrt(variance) : model.correlation_of(0, a);
    count = 1;
  }
};

/// Returns how far an option is from needing only the first variable: the most that the others can bend its index, over
/// the index's move along the first. That is large for a spread of assets that are nearly the same.
inline double bend_of(const ManyTerms& contract, const ManyAssets& model, const IndexAxes& axes) {
  double slope = 0;
  double bend = 0;
  for (std::size_t a = 0; a < model.count; ++a) {
    const double share = (*contract.payoff.weights)[a] * model.prepaid_forward(a, contract.expiry());
    const double deviation = model.vol[a] * std::sqrt(contract.expiry());
    slope += share * deviation * axes.loading[0][a];
    for (std::size_t k = 1; k < axes.count; ++k) bend += std::abs(share) * square(deviation * axes.loading[k][a]);
  }
  return bend / std::max(std::abs(slope), min_amount);
}

/// How far a sparse grid's levels can be trusted.
struct Trust {
  std::size_t first_level;  ///< the first that counts in the error estimate
  /// The error also includes this multiple of the value's range over the later half of the levels.
  double range_factor;
};

/// The more an index bends, the more nodes it takes for the surpluses to start falling. They then fall slowly, and two
/// levels may agree by chance.
inline Trust trust_in(const ManyTerms& contract, const ManyAssets& model, const IndexAxes& axes) {
  if (!contract.is_on(Index::basket)) return {1, 0};
  const double bend = bend_of(contract, model, axes);
  const std::size_t first = 1 + static_cast<std::size_t>(std::min(tuned::levels_a_bend * bend, 100.0));
  if (axes.least_agreement < 0) return {first + 2, tuned::turning_range_factor};
  const bool is_mild = bend <= tuned::mild_bend && axes.least_agreement >= tuned::mild_agreement;
  return is_mild ? Trust{first, 0} : Trust{first + 1, 1};
}

}  // namespace freebound::FREEBOUND_DETAIL::sparse
