#pragma once

// Prices a European basket or spread on four to ten assets. Given the other variables of IndexAxes, the payoff's mean
// over the first has a closed form, as in detail/analytic/basket.hpp. The others are integrated by Gauss-Hermite rules
// on a sparse grid. The deltas and gammas are integrated alike, and the other Greeks follow from them.

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/equations/baskets/basket_greeks.hpp"
#include "freebound/detail/numerics/exponential_sum.hpp"
#include "freebound/detail/sparse/combination.hpp"
#include "freebound/detail/sparse/hermite_rule.hpp"
#include "freebound/detail/sparse/index_axes.hpp"
#include "freebound/detail/sparse/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::sparse {

/// The plan refers to the model, which must outlive it.
class QuadraturePlan final : public Combination {
 public:
  QuadraturePlan(const ManyTerms& contract, const ManyAssets& model, Wanted wanted)
      : model_(model),
        expiry_(contract.expiry()),
        wants_greeks_(wanted != Wanted::value),
        kinds_(equations::asset_greek_kinds({model.spot.data(), model.count})) {
    constexpr double deviations = 7.5;
    const IndexAxes axes(contract, model);
    const double side = side_of(contract.payoff.right);
    size_ = std::abs(cash_ = -side * contract.payoff.strike * model.discount(expiry_));
    for (std::size_t a = 0; a < model.count; ++a) {
      const double deviation = model.vol[a] * std::sqrt(expiry_);
      const double share = side * (*contract.payoff.weights)[a] * model.prepaid_forward(a, expiry_);
      shares_[a] = share * std::exp(-square(deviation) / 2);
      size_ += std::abs(share);
      range_ = std::max(range_, deviations + deviation);
      for (std::size_t k = 0; k < axes.count; ++k) loadings_[k][a] = deviation * axes.loading[k][a];
    }
    axes_ = std::max<std::size_t>(axes.count - 1, 1);
    last_level_ = tuned::last_quadrature_level;
    trust_ = trust_in(contract, model, axes);
  }

  [[nodiscard]] Convergence convergence() const override {
    return {.kind = Convergence::spectral,
            .bounds = {0},
            .first_level = trust_.first_level,
            .further_sensitivities = kinds_};
  }

 private:
  [[nodiscard]] double work_of(const GridIndex& index) const override {
    double points = 1;
    for (const std::uint8_t refinements : index) points *= 2 * refinements + 1;
    return points * (wants_greeks_ ? 500 : 300);
  }

  [[nodiscard]] Outputs solve(const GridIndex& index) override {
    for (const std::uint8_t refinements : index) {
      while (rules_.size() <= refinements) rules_.emplace_back(rules_.size());
    }
    Sample sum;
    if (wants_greeks_) sum.sensitivities.further.resize(kinds_.size());
    integrate(index, 0, shares_, 1, sum);
    return sum.outputs();
  }

  /// Adds the integral over the axes from k on. `shares` holds the assets' terms, given the variables before.
  void integrate(const GridIndex& index, std::size_t k, const AssetVector& shares, double weight, Sample& sum) const {
    if (k == axes_) return add_mean(shares, weight, sum);
    const HermiteRule& rule = rules_[index.at(k)];
    const AssetVector& loading = loadings_.at(k + 1);
    for (std::size_t j = 0; j < rule.size(); ++j) {
      AssetVector moved = shares;
      // A lone node stands for the variable's mean, and so keeps each forward.
      for (std::size_t a = 0; a < model_.count; ++a)
        moved[a] *= std::exp(loading[a] * (rule.size() > 1 ? rule.nodes[j] : loading[a] / 2));
      integrate(index, k + 1, moved, weight * rule.weights[j], sum);
    }
  }

  /// Adds the mean over the first variable. The Greeks are as yet multiplied by their spots.
  void add_mean(const AssetVector& shares, double weight, Sample& sum) const {
    ExponentialSum<most_assets + 1> gain{{{{cash_, 0}}}};
    for (std::size_t a = 0; a < model_.count; ++a) gain.terms.at(a + 1) = {shares[a], loadings_[0][a]};
    const AssetSlots slots{model_.count};
    gain.for_each_positive_part(range_, [&](double low, double high) {
      for (std::size_t term = 0; term <= model_.count; ++term) {
        const double mean = weight * gain.mean_of_term(term, low, high);
        sum.value += mean;
        if (wants_greeks_ && term > 0) sum.sensitivities.at(AssetSlots::delta(term - 1)) += mean;
      }
      for (const double root : {low, high}) {
        if (!wants_greeks_ || std::abs(root) == range_) continue;
        AssetVector terms{};
        double slope = 0;
        for (std::size_t a = 0; a < model_.count; ++a)
          slope += loadings_[0][a] * (terms[a] = shares[a] * std::exp(loadings_[0][a] * root));
        const double density = weight * normal_pdf(root) / std::abs(slope);
        for (std::size_t ab = 0; ab < square(model_.count); ++ab)
          sum.sensitivities.at(slots.gamma(0, ab)) += density * terms[ab / model_.count] * terms[ab % model_.count];
      }
    });
  }

  /// Theta comes from the pricing equation. Vega and rho come from the value's scaling in the variances and the
  /// forwards.
  void finish(Sample& sample) const override {
    constexpr double tails = 1e-12;  // the share of the terms that lies beyond the range, or is lost in rounding
    sample.add_error_floor(tails * size_);
    if (!wants_greeks_) return;
    const AssetSlots slots{model_.count};
    sample.theta = model_.rate(0) * sample.value;
    sample.rho() = -expiry_ * sample.value;
    for (std::size_t a = 0; a < model_.count; ++a) {
      double& delta = sample.sensitivities.at(AssetSlots::delta(a));
      sample.theta -= (model_.rate(0) - model_.yield[a](0)) * delta;
      sample.rho() += expiry_ * delta;
      delta /= model_.spot[a];
      for (std::size_t b = 0; b < model_.count; ++b) {
        double& gamma = sample.sensitivities.at(slots.gamma(a, b));
        sample.theta -= model_.covariance(a, b) * gamma / 2;
        sample.vega() += expiry_ * model_.correlation_of(a, b) * model_.vol[b] * gamma;
        gamma /= model_.spot[a] * model_.spot[b];
      }
    }
  }

  const ManyAssets& model_;
  double expiry_;
  bool wants_greeks_;
  Array<SensitivityKind> kinds_;
  AssetVector shares_{};  // each asset's signed and discounted term where every variable is zero
  std::array<AssetVector, most_assets> loadings_{};  // [variable][asset], in ln S
  double cash_ = 0, size_ = 0, range_ = 0;
  std::vector<HermiteRule> rules_;
};

}  // namespace freebound::FREEBOUND_DETAIL::sparse
