#pragma once

// Prices a basket or a geometric mean of four or five assets, with any exercise, by combining the solves of
// BasketMarch. Refining the first axis halves its cells and the time steps. Refining another gives it two more nodes.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/equations/baskets/basket_greeks.hpp"
#include "freebound/detail/equations/outline.hpp"
#include "freebound/detail/grids/line/time_steps.hpp"
#include "freebound/detail/known_path/asset_derivatives.hpp"
#include "freebound/detail/numerics/dense.hpp"
#include "freebound/detail/sparse/basket_march.hpp"
#include "freebound/detail/sparse/combination.hpp"
#include "freebound/detail/sparse/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::sparse {

/// The plan refers to the contract and the model, which must outlive it.
class SparseGridPlan final : public Combination {
 public:
  FREEBOUND_COLD SparseGridPlan(const ManyTerms& contract, const ManyAssets& model, Wanted wanted)
      : contract_(contract),
        model_(model),
        wanted_(wanted),
        frame_(contract, model),
        kinds_(equations::asset_greek_kinds({model.spot.data(), model.count})) {
    if (wanted != Wanted::value && frame_.count < model.count)
      unsupported("correlation is singular, so on this many assets there is a price but no Greeks");
    axes_ = frame_.count;
    last_level_ = tuned::last_sparse_level;
    trust_ = trust_in(contract, model, frame_);
    lay_out();
    for (std::size_t k = 0; k <= last_level_; ++k) rules_.emplace_back(k);
  }

  [[nodiscard]] Convergence convergence() const override {
    const double paid = contract_.style() == Style::american || may_exercise_today() ? contract_(model_.spot) : 0;
    return {.kind = Convergence::spectral,
            .bounds = {paid},
            .first_level = trust_.first_level,
            .further_sensitivities = kinds_};
  }

 private:
  class Heat final : public pde::Operator {
   public:
    [[nodiscard]] pde::Coefficients uniform(const pde::Moment& /*when*/, const Bump& /*bump*/) const override {
      return {1};
    }
  };

  [[nodiscard]] bool may_exercise_today() const {
    const std::vector<double>& times = contract_.exercise.times;
    return std::find(times.begin(), times.end(), 0.0) != times.end();
  }

  /// Builds the equation along the first state.
  void lay_out() {
    constexpr double deviations = 6, crowded = 1.2;
    const double expiry = contract_.expiry();
    const bool is_american = contract_.style() == Style::american;
    const double range = deviations + *std::max_element(model_.vol.begin(), model_.vol.end()) * std::sqrt(expiry);
    equation_.axis = {.metric = {1}, .range = {-range, range}, .foci = {{0, crowded}}, .pins = {0}};
    equation_.differential = make_owned<Heat>();
    Array<EventTime> dates = dates_of(contract_.exercise);
    for (std::size_t a = 0; is_american && a <= model_.count; ++a)
      add_steps(dates, a > 0 ? model_.yield[a - 1] : model_.rate, expiry);
    equation_.periods = equations::periods_between(schedule(std::move(dates), expiry, no_market()));
    for (pde::Period& period : equation_.periods) {
      period.from /= expiry;
      period.to /= expiry;
      period.graded = period.has_obstacle = is_american;
    }
    const double steps = tuned::first_sparse_steps * std::sqrt(static_cast<double>(equation_.periods.size()));
    grid::share_steps(equation_.periods, static_cast<std::size_t>(steps), 0.5);
    mesher_ = {equation_.axis, {.map = &grid::map_of<LogSpot>}, tuned::first_sparse_cells, 1};
  }

  [[nodiscard]] double work_of(const GridIndex& index) const override {
    double lines = 1;
    for (std::size_t k = 1; k < axes_; ++k) lines *= 2 * index.at(k) + 1;
    const double node_steps =
        std::ldexp(static_cast<double>(mesher_.cells(index[0])) * grid::total_steps(equation_.periods), index[0]);
    return solve_count(wanted_) * 2 * node_steps * (lines + 4);
  }

  [[nodiscard]] Outputs solve(const GridIndex& index) override {
    Array<const HermiteRule*> rules;
    for (std::size_t k = 1; k < axes_; ++k) rules.push_back(&rules_[index.at(k)]);
    // An American's value on one grid has many tiny jumps, as boundaries pass nodes, and the usual bump would cross
    // some.
    constexpr double short_bump = 4e-9;
    std::array bumps = usual_bumps;
    for (Bump& bump : bumps) bump.size = contract_.style() == Style::american ? short_bump : bump.size;
    return sample_with_bumps(bumps_for(wanted_, bumps),
                             [&](const Bump& bump) {
                               BasketMarch march(contract_, model_, frame_, equation_, mesher_, index[0], rules, bump);
                               march.run();
                               return read(march, wanted_ != Wanted::value && bump.is_none());
                             })
        .outputs();
  }

  /// Returns the value, and if wanted, its derivatives along the states. They are kept in the slots of the deltas and
  /// gammas until `finish` converts their sums.
  [[nodiscard]] Sample read(const BasketMarch& march, bool has_greeks) const {
    Sample sample{.value = march.today({})};
    for (std::size_t k = 0; has_greeks && k < axes_; ++k) {
      BasketMarch::Orders once{};
      once.at(k) = 1;
      sample.sensitivities.at(AssetSlots::delta(k)) = march.today(once);
      for (std::size_t l = 0; l < axes_; ++l) {
        BasketMarch::Orders twice = once;
        ++twice.at(l);
        sample.sensitivities.at(AssetSlots{axes_}.gamma(k, l)) = march.today(twice);
      }
    }
    return sample;
  }

  void finish(Sample& sample) const override {
    constexpr double far_field_error = 1e-8;
    sample.add_error_floor(far_field_error * contract_.scale(model_.typical_spot()));
    const double paid = contract_(model_.spot);
    const bool may_exercise = contract_.style() == Style::american || may_exercise_today();
    const double rounding = 1e-12 * (paid + model_.typical_spot());
    if (may_exercise && paid > 0 && sample.value <= paid + rounding) return set_exercised(sample);
    if (wanted_ != Wanted::value) convert_greeks(sample);
  }

  /// The Greeks of an option that is exercised today are its payoff's.
  void set_exercised(Sample& sample) const {
    const auto payoff = [&](Span<const double> some) {
      AssetVector spots{};
      std::copy(some.begin(), some.end(), spots.begin());
      return contract_(spots);
    };
    sample = {.value = contract_(model_.spot), .unseen_error = sample.unseen_error, .error_floor = sample.error_floor};
    if (wanted_ != Wanted::value)
      set_asset_derivatives(sample, {model_.spot.data(), model_.count}, payoff, sample.value + model_.typical_spot(),
                            min_amount);
  }

  /// Applies the chain rule from the states to the spots. Theta follows from the equation.
  void convert_greeks(Sample& sample) const {
    const std::size_t n = axes_;
    const AssetSlots slots{n};
    const double expiry = contract_.expiry();
    const std::array<AssetVector, most_assets> by_log_spot = inverse_loadings();
    const Sensitivities by_states = sample.sensitivities;
    sample.theta = model_.rate(0) * sample.value;
    for (std::size_t k = 0; k < n; ++k) sample.theta -= by_states[slots.gamma(k, k)] / (2 * expiry);
    for (std::size_t a = 0; a < n; ++a) {
      double slope = 0;
      for (std::size_t k = 0; k < n; ++k) slope += by_log_spot[k][a] * by_states[AssetSlots::delta(k)];
      sample.theta -= (model_.rate(0) - model_.yield[a](0) - square(model_.vol[a]) / 2) * slope;
      sample.sensitivities.at(AssetSlots::delta(a)) = slope / model_.spot[a];
      for (std::size_t b = 0; b < n; ++b) {
        double bend = a == b ? -slope : 0;
        for (std::size_t kl = 0; kl < n * n; ++kl)
          bend += by_log_spot[kl / n][a] * by_log_spot[kl % n][b] * by_states[slots.gamma(0, kl)];
        sample.sensitivities.at(slots.gamma(a, b)) = bend / (model_.spot[a] * model_.spot[b]);
      }
    }
  }

  /// Returns the derivative of each state by each ln S. The correlation matrix is C = L L' for the loadings L, so their
  /// inverse is L' / C. C is positive definite, and so needs no pivoting.
  [[nodiscard]] std::array<AssetVector, most_assets> inverse_loadings() const {
    std::array<AssetVector, most_assets> inverse = frame_.loading;
    Array<double> matrix(axes_ * axes_);
    for (std::size_t k = 0; k < axes_; ++k) {
      for (std::size_t ab = 0; ab < matrix.size(); ++ab) matrix[ab] = model_.correlation_of(ab / axes_, ab % axes_);
      solve_dense<double>(matrix, {inverse[k].data(), axes_});
      for (std::size_t a = 0; a < axes_; ++a) inverse[k][a] /= model_.vol[a] * std::sqrt(contract_.expiry());
    }
    return inverse;
  }

  const ManyTerms& contract_;
  const ManyAssets& model_;
  Wanted wanted_;
  IndexAxes frame_;
  Array<SensitivityKind> kinds_;
  pde::Equation equation_;
  grid::Mesher mesher_;
  std::vector<HermiteRule> rules_;
};

}  // namespace freebound::FREEBOUND_DETAIL::sparse
