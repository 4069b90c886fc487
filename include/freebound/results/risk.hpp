#pragma once

// The result of `risk`: a price, its Greeks, and its sensitivity to every number of the model.

#include <cstddef>
#include <string_view>
#include <vector>

#include "freebound/detail/core/checks.hpp"
#include "freebound/results/price.hpp"

namespace freebound {

/// The derivative of a value with respect to one number of its model, with all the others held fixed.
struct Sensitivity {
  /// The model's field, as `parameters` lists it: "rate", "yield", "vol", "kappa" and so on. A dividend's cash amount
  /// is "dividend", and its proportion of the spot is "dividend_share".
  std::string_view name{};
  std::size_t index = 0;  ///< Which step of a curve, dividend, asset or knot this is, from 0; 0 for a single number.
  double value = detail::unset;  ///< The change in value per unit of that number. It is NaN if it could not be found.
  double error = detail::unset;  ///< An estimate of the absolute error in `value`.
};

/// An estimate of the absolute error in each Greek. They are NaN after one solve of a fixed size.
struct GreekErrors {
  double delta = detail::unset;  ///< The error in delta.
  double gamma = detail::unset;  ///< The error in gamma.
  double theta = detail::unset;  ///< The error in theta.
  double vega = detail::unset;   ///< The error in vega.
  double rho = detail::unset;    ///< The error in rho.
};

/// A price, its Greeks, and its sensitivity to every number of the model. On several assets delta, gamma and vanna are
/// NaN, and each asset's delta is the sensitivity named "spot".
struct Risk : Greeks {
  double vanna = detail::unset;        ///< The derivative of delta with respect to the volatility that vega is by.
  double volga = detail::unset;        ///< The derivative of vega with respect to that volatility.
  GreekErrors errors{};                ///< The errors in the Greeks.
  double vanna_error = detail::unset;  ///< An estimate of the absolute error in `vanna`.
  double volga_error = detail::unset;  ///< An estimate of the absolute error in `volga`.
  /// One for each number that `parameters(model)` lists, in that order. A single asset's spot is left out, since delta
  /// is by that. So is a dividend's share if it is 0, and its cash if it has only a share.
  std::vector<Sensitivity> sensitivities{};

  /// Returns the sensitivity with this name and index.
  ///
  /// @throws InvalidInput if there is none.
  [[nodiscard]] const Sensitivity& to(std::string_view name, std::size_t index = 0) const {
    for (const Sensitivity& one : sensitivities) {
      if (one.name == name && one.index == index) return one;
    }
    throw InvalidInput(detail::joined(
        {"there is no sensitivity named '", name, "' with the index ", detail::text(static_cast<double>(index))}));
  }
};

}  // namespace freebound
