#pragma once

// Chooses the coordinates in which an option on several assets is solved. They are normally the principal axes of the
// correlation. An American call on the worse of two assets, or put on the better, is exercised exactly on the "ridge"
// where the two spots are equal, so its first axis is the logarithm of their ratio instead.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/contracts/multi_asset.hpp"
#include "freebound/detail/equations/baskets/principal_axes.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The axes that suit a contract: one set for the model itself, and one for each of the bumps that give vega and rho.
template <std::size_t N>
class BasketFrame {
 public:
  using Axes = PrincipalAxes<N>;

  /// The ridge's coordinate on the first axis. It is set only if that axis has been aligned with the ratio of the
  /// spots.
  std::optional<double> ridge;

  BasketFrame(const BasketTerms<N>& contract, const BasketModel<N>& model)
      : axes_{{{model, contract.expiry(), {}},
               {model, contract.expiry(), usual_bumps[vega_slot]},
               {model, contract.expiry(), usual_bumps[rho_slot]}}} {
    if constexpr (N == 2) {
      if (contract.stops_on_a_ridge() && ratio_vol(model) > 0 && model.spot[0] * model.spot[1] > 0) {
        for (std::size_t k = 0; k < axes_.size(); ++k)
          axes_[k].align_with_ratio(model, contract.expiry(), k == 0 ? Bump{} : usual_bumps[k - 1]);
        ridge = std::log(model.spot[1] / model.spot[0]) * axes_[0].inverse[0][0];
        return;
      }
    }
    const std::size_t first = steepest_axis(contract, axes_[0]);
    for (PrincipalAxes<N>& axes : axes_) axes.bring_to_front(first);
  }

  [[nodiscard]] const PrincipalAxes<N>& under(const Bump& bump) const {
    return axes_[bump.name == parameter::vol ? 1 : (bump.name == parameter::rate ? 2 : 0)];
  }

 private:
  /// Returns the axis along which diffusion changes the payoff most. That axis crosses the exercise boundary, so it is
  /// made the first, along which the solver imposes early exercise.
  static std::size_t steepest_axis(const BasketTerms<N>& contract, const PrincipalAxes<N>& axes) {
    std::array<double, N> change{};
    for (std::size_t corner = 0; corner < (std::size_t{1} << N); ++corner) {
      const auto payoff = [&](std::size_t signs) {
        std::array<double, N> spots = axes.spot;
        for (std::size_t ak = 0; ak < N * N; ++ak)
          spots[ak / N] *= std::exp(axes.loading[ak / N][ak % N] * ((signs >> (ak % N)) % 2 == 0 ? -2 : 2));
        return contract(spots);
      };
      for (std::size_t k = 0; k < N; ++k)
        change[k] += axes.diffusion[k] * std::abs(payoff(corner) - payoff(corner ^ (std::size_t{1} << k)));
    }
    return static_cast<std::size_t>(std::max_element(change.begin(), change.end()) - change.begin());
  }

  std::array<PrincipalAxes<N>, 1 + usual_bumps.size()> axes_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
