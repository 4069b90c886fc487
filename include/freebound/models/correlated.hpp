#pragma once

// Two or three assets, each with its own volatility surface, curves and dividends, whose Brownian motions are
// correlated.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "freebound/detail/models/model_numbers.hpp"
#include "freebound/models/assets.hpp"
#include "freebound/models/local_vol.hpp"

namespace freebound {

/// Joins two or three models of one asset: `Correlated{std::array{first, second}, {0.6}}`. Each asset moves just as
/// under its own model, and drifts at its own rate. All values are discounted by the first asset's rate.
///
/// Vega is the derivative for a parallel shift of all the local volatilities together, and rho for one of all the
/// rates.
///
/// @tparam Model VolSurface, LocalVol, Cev, Equity or BlackScholes.
/// @tparam N The number of assets, 2 or 3.
template <class Model, std::size_t N>
struct Correlated {
  static_assert(N == 2 || N == 3, "freebound: Correlated takes two or three assets.");

  std::array<Model, N> assets;  ///< The model of each asset. Required.
  /// The correlations of the Brownian motions, as in Assets. Required.
  std::array<double, N*(N - 1) / 2> correlation = detail::all_unset<N*(N - 1) / 2>();
  /// An amount from -1 to 1 that is added to each asset's local volatility. The default is 0. It must not take a `vol`
  /// below 0, and a surface's stops at 0. `risk` gives each asset's vega under this name.
  std::array<double, N> vol_shift{};
};

/// Deduces the template arguments, so that you can write `Correlated{std::array{first, second}, {0.6}}`.
template <class Model, std::size_t N>
Correlated(std::array<Model, N>, std::array<double, N*(N - 1) / 2>) -> Correlated<Model, N>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// The form in which methods read Correlated, once it is checked.
template <std::size_t N>
struct LocalAssets {
  std::array<SpotModel<LocalLaw>, N> assets;
  std::array<double, N*(N - 1) / 2> correlation;

  [[nodiscard]] double correlation_of(std::size_t a, std::size_t b) const {
    return correlation_in(correlation, N, a, b);
  }
};

/// Black-Scholes is CEV with an exponent of one.
inline SpotModel<LocalLaw> as_local(SpotModel<Lognormal> model) { return {std::move(model), LocalLaw{}}; }
inline SpotModel<LocalLaw> as_local(SpotModel<LocalLaw> model) { return model; }

template <std::size_t N>
const LocalAssets<N>& local_assets(const LocalAssets<N>& model) {
  return model;
}

template <std::size_t N>
LocalAssets<N> local_assets(const BasketModel<N>& model) {
  LocalAssets<N> result{{}, model.correlation};
  for (std::size_t a = 0; a < N; ++a) result.assets[a] = {{{model.spot[a], model.rate, model.yield[a], model.vol[a]}}};
  return result;
}

template <class Model, std::size_t N>
requires OneOf<Canonical<Model>, SpotModel<Lognormal>, SpotModel<LocalLaw>> LocalAssets<N> canonical(
    Checked tag, const Correlated<Model, N>& model) {
  LocalAssets<N> result{{}, model.correlation};
  for (std::size_t a = 0; a < N; ++a) {
    try {
      result.assets[a] = as_local(canonical(tag, model.assets[a]));
      check_range("vol_shift", model.vol_shift[a], -1, 1);
      change_numbers({parameter::vol, result.assets[a].vol}, [&](std::size_t /*step*/, double vol) {
        if (!result.assets[a].law.surface) check_range("vol_shift", model.vol_shift[a], -vol, 1);
        return vol + model.vol_shift[a];
      });
    } catch (const InvalidInput& error) {
      throw InvalidInput(joined({"for assets[", std::to_string(a), "], ", error.what()}), error.status());
    }
  }
  check_correlations(model.correlation, N);
  return result;
}

template <std::size_t N>
inline constexpr Features features_of<LocalAssets<N>> = features_of<BasketModel<N>>;

/// The knots of the surfaces are left out, since each would cost a solve in several states.
template <ListsFields Model, std::size_t N>
ModelFields fields_of(Checked tag, Correlated<Model, N>& m) {
  ModelFields fields;
  for (Model& asset : m.assets) fields.append(fields_of(tag, asset));
  fields.erase_if([](const ModelField& field) { return field.name == "vols"; });
  return fields + ModelFields{{"correlation", m.correlation}, {"vol_shift", m.vol_shift}};
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
