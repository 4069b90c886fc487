#pragma once

// Every sensitivity from the one-dimensional grid. A change dL in the operator changes the price, in each stage, by the
// stage's multipliers times dL applied to its values. Vanna and volga take two more solves on the same mesh.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/calls/risk.hpp"
#include "freebound/detail/risk/line/line_adjoint.hpp"
#include "freebound/detail/risk/line/moving_floor.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// Returns the derivatives of the price with respect to the discount and the growth in one stage, and writes those with
/// respect to the variance at each node.
inline Gradient::Stretch differentiate_stage(LineAdjoint::Track& track, const TapedStage& stage, Field& by_variance) {
  const LineOperator& parts = *track.parts;
  const double* const values = track.tape.row(stage.values).data();
  const double* const current = track.tape.row(stage.current).data();
  const Stage& weights = stage.tick.stage;
  NarrowPack by_growth = 0.0;
  NarrowPack by_decay = 0.0;
  for (std::size_t i = 0; i < parts.size(); i += register_width) {
    const NarrowPack multiplier = track.density->multipliers.pack(i);
    const auto applied = [&](const Bands& bands) {
      const NarrowPack now = weights.implicit_weight * bands.times(values, i);
      return multiplier *
             (weights.explicit_weight == 0 ? now : now + weights.explicit_weight * bands.times(current, i));
    };
    by_variance.set(i, applied(parts.diffusion));
    by_growth += applied(parts.advection);
    by_decay += applied(parts.mass);
  }
  Gradient::Stretch result{{}, -sum_lanes(by_decay), sum_lanes(by_growth)};
  for (std::size_t side = 0; side < 2; ++side) {
    const grid::Line<double>& asymptote = stage.ends[side].asymptote;
    const double shares = stage.tick.span * track.beyond[side].slope * asymptote.slope;
    result.discount -= stage.tick.span * track.beyond[side].constant * asymptote.constant + shares;
    result.growth += shares;
  }
  return result;
}

class LineGradient final : public Adjoint, LineAdjoint::Visitor {
 public:
  /// Returns the adjoint of a plan, or null if it has none. The arguments must outlive the result.
  static Owned<Adjoint> of(grid::GridPlan& plan, const AnyProblem& problem, const RiskRequest& request) {
    const SpotMarket& market = *problem.market;
    const double expiry = plan.discretisation().equation().expiry();
    // Without a diffusion vega is by a parameter of the jumps. A dividend of the whole spot leaves nothing to escrow.
    const bool has_only_jumps = has_any(problem.features, feature::jumps) && integral(market.vol, expiry) == 0;
    const bool is_emptied = has_all(problem.features, feature::escrowed | feature::total_dividend);
    // The transposed steps keep a pinch on the nodes, and so would converge more slowly than the price.
    if (plan.discretisation().equation().has_moving_pinch) return {};
    if (!LineAdjoint::can_take(plan) || has_only_jumps || is_emptied) return {};
    return make_owned<LineGradient>(plan, problem, request);
  }

  LineGradient(grid::GridPlan& plan, const AnyProblem& problem, const RiskRequest& request)
      : plan_(plan),
        market_(*problem.market),
        request_(request),
        expiry_(plan.discretisation().equation().expiry()),
        adjoint_(plan),
        gradient_(market_, 0) {
    if (has_any(problem.features, feature::escrowed)) {
      const Span<const Dividend> paid = dividends_until(market_, expiry_);
      escrow_.emplace(Underlying{market_.spot, market_.rate, market_.yield, {paid.begin(), paid.end()}}, expiry_);
    }
    if (request.surface == nullptr) return;
    surface_.emplace(*request.surface);
    first_knots_ = {static_cast<std::size_t>(std::find_if(request.numbers.begin(), request.numbers.end(), is_knot) -
                                             request.numbers.begin())};
    for (const VolSlice& slice : request.surface->slices)
      first_knots_.push_back(first_knots_.back() + slice.vols.size());
    // A surface takes cash that is paid after its last slice as a share, which then depends on the whole market.
    has_converted_cash_ = std::any_of(request.numbers.begin(), request.numbers.end(), [&](const ModelNumber& number) {
      return number.kind == ModelNumber::Kind::cash && number.value > 0 &&
             number.span.low > horizon() * (1 + same_date) && number.span.low <= expiry_ * (1 + same_date);
    });
  }

  [[nodiscard]] bool covers(const ModelNumber& number) const override {
    return is_knot(number) || is_normal_vol(number) || (is_of_market(number) && !has_converted_cash_);
  }

  /// The plan forecasts three solves, as many as are taken here, and the density costs about one more.
  [[nodiscard]] double work(std::size_t level) const override {
    return LineAdjoint::can_afford(plan_, level) ? plan_.work(level) * 4 / 3 : unaffordable;
  }

  Differentiated solve(std::size_t level, double spare_work, double vol_shift) override {
    Sample sample = adjoint_.solve(level, spare_work);
    gradient_ = {market_, request_.numbers.size()};
    for (const pde::Period& period : plan_.discretisation().equation().periods)
      gradient_.stretches.push_back({{period.to, period.from}});
    by_map_.clear();
    adjoint_.go_forward(*this);
    if (escrow_) add_moving_floor(*escrow_, expiry_, by_map_, gradient_);
    gradient_.set_vega_and_rho(market_, sample);  // Under a surface, rho holds the local volatility of the spot fixed.
    if (surface_) add_moving_floor(surface_->process(), horizon(), by_map_, gradient_);
    for (std::size_t k = 0; k < request_.numbers.size(); ++k) {
      const ModelNumber& number = request_.numbers[k];
      if (is_knot(number)) gradient_.others[k] /= number.value;
      if (is_normal_vol(number)) gradient_.others[k] = sample.vega();
    }
    Differentiated found{std::move(sample), gradient_};
    std::array<Sample, 2> shifted;
    plan_.solve_under(level, spare_work,
                      std::array<Bump, 2>{{{parameter::vol, vol_shift}, {parameter::vol, -vol_shift}}}, shifted);
    set_vol_curvature(found, shifted[0], shifted[1], vol_shift);
    return found;
  }

 private:
  static bool is_knot(const ModelNumber& number) { return number.name == "vols"; }
  /// Bachelier's `sigma` is the market's own volatility under another name.
  static bool is_normal_vol(const ModelNumber& number) { return number.name == "sigma"; }

  [[nodiscard]] double horizon() const { return request_.surface->slices.back().until; }

  void on_stage(std::size_t k, const TapedStage& stage) override {
    LineAdjoint::Track& track = adjoint_.track(k);
    const std::size_t size = track.parts->size();
    if (size > room_) by_variance_ = nodal_zeros(room_ = size);
    const Gradient::Stretch found = differentiate_stage(track, stage, by_variance_);
    const pde::Moment when(track.tape.equation().periods[stage.tick.period], stage.tick.sampled_time);
    // The variance goes like the square of the market's volatility, unless that is zero and shifts a local one.
    const double vol = market_.vol(when.middle);
    const double* const variances = track.tape.variances(stage);
    NarrowPack by_vol = 0.0;
    for (std::size_t i = 0; i < size; i += register_width) {
      const NarrowPack variance =
          variances != nullptr ? load<NarrowPack>(variances + i) : NarrowPack(stage.given.variance);
      by_vol = mul_add(by_variance_.pack(i), vol > 0 ? variance * (1 / vol) : sqrt(max(variance, 0.0)), by_vol);
    }
    Gradient::Stretch& stretch = gradient_.stretches[stage.tick.period];
    stretch.discount += found.discount;
    stretch.growth += found.growth;
    stretch.vol += 2 * sum_lanes(by_vol);
    if (surface_ || escrow_) follow_map(track.tape.states(), variances, when.time);
  }

  /// The spot's volatility is that of the pure process X = (S - floor) / scale, times (S - floor) / S.
  void follow_map(Span<const double> states, const double* variances, double time) {
    const SpotMap map = (surface_ ? surface_->process() : *escrow_).at(time);
    const LocalSurface::Slice* const slice = surface_ ? &surface_->slice_after(time) : nullptr;
    const auto given = static_cast<std::size_t>(surface_ ? slice - surface_->slices().data() : 0);
    double* const by_log_vols =
        surface_ ? &gradient_.others[first_knots_[std::min(given, first_knots_.size() - 2)]] : nullptr;
    const double negligible = 1e-16 * plan_.discretisation().equation().scale;
    ByMap& sum = by_map_.push_back({time, 0, 0});
    for (std::size_t i = 1; i + 1 < states.size(); ++i) {
      const double by_log_vol = 2 * variances[i] * by_variance_[i];
      const double above = states[i] - map.floor;
      if (!(std::abs(by_log_vol) > negligible && above > 0)) continue;
      double skew = 0;  // of ln vol in ln X
      if (slice != nullptr) {
        constexpr double step = 1e-6;
        const double x = std::log(above / map.scale);
        const double position = slice->knots.position(x);
        skew = (slice->log_vol(position + step) - slice->log_vol(position - step)) / (2 * step) * slice->knots.speed(x);
        const SplineBasis basis = slice->knots.basis(position);
        for (std::size_t j = 0; j < basis.knots.size(); ++j)
          by_log_vols[basis.knots[j]] += by_log_vol * basis.weights[j];
      }
      sum.floor -= by_log_vol * (1 + skew) / above;
      sum.scale -= by_log_vol * skew / map.scale;
    }
  }

  void on_date(std::size_t k, const TapedStage& stage, const DateOnLine& date) override {
    add_dividends(date, market_, adjoint_.track(k).tape.equation().periods[stage.tick.period].from, expiry_, gradient_);
  }

  grid::GridPlan& plan_;
  const SpotMarket& market_;
  const RiskRequest& request_;
  double expiry_;
  LineAdjoint adjoint_;
  Gradient gradient_;
  Field by_variance_;
  std::size_t room_ = 0;
  std::optional<PureProcess> escrow_;
  std::optional<LocalSurface> surface_;
  Array<std::size_t> first_knots_;  // for each slice, the place of its first knot among the model's numbers
  bool has_converted_cash_ = false;
  Array<ByMap> by_map_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
