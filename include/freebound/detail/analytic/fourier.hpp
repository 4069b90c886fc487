#pragma once

// Prices a European option by Lewis's Fourier integral, under any model with a known cumulant function,
// cumulant(z) = ln E (S_T / F)^z. With m = ln(F/K) and z = 1/2 + iu,
//
//   E min(S_T / K, 1) = 1/pi Int Re e^(z m + cumulant(z)) / (u^2 + 1/4) du   over u > 0.
//
// A derivative in m multiplies the integrand by z, which gives digitals and the Greeks.
//
// A. L. Lewis, "A simple option formula for general jump-diffusion and other exponential Levy processes", working
// paper, 2001, SSRN 282110.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <string_view>

#include "freebound/detail/analytic/cumulants.hpp"
#include "freebound/detail/analytic/formula_plan.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Law>
concept HasCumulant = requires(const SpotModel<Law> model) {
  cumulant(model, Bump{}, Complex{}, 1.0);
};

/// Returns the width of the narrowest feature in the density of ln S. That is 2/u, for the u at which the
/// characteristic function has fallen by the factor e^-2. The search stops at about `narrowest`.
template <HasCumulant Law>
double feature_width(const SpotModel<Law>& model, double expiry, double narrowest) {
  const double top = cumulant(model, {}, 0.5, expiry).real();
  double width = 16;
  while (width > narrowest && cumulant(model, {}, Complex(0.5, 2 / width), expiry).real() > top - 2)
    width /= std::numbers::sqrt2;
  return width;
}

/// Estimates the standard deviation of ln S at expiry, from the cumulant's second difference over z = 0, 1/2 and 1.
template <HasCumulant Law>
double total_deviation(const SpotModel<Law>& model, double expiry) {
  return std::sqrt(std::max(-8 * cumulant(model, {}, 0.5, expiry).real(), 0.0));
}

/// Returns the size around which the jumps cluster, or zero if there is none. However rare such jumps are, they make
/// the integrand oscillate at that frequency.
template <class Law>
double usual_jump([[maybe_unused]] const Law& law) {
  if constexpr (requires { law.jumps; })
    return usual_jump(law.jumps);
  else if constexpr (requires { law.mean; })
    return law.adds_no_randomness() ? 0 : std::abs(law.mean);
  else
    return 0;
}

/// The integral as a sequence of "levels", each with twice the range of u and twice the density of points of the one
/// before. A smooth cut-off, rather than a sharp one, keeps the convergence fast even where the characteristic function
/// decays slowly, as variance gamma's does.
template <HasCumulant Law>
class FourierPlan final : public Plan {
 public:
  /// `starts` holds the spots other than today's at which the price will be read.
  FourierPlan(const OptionTerms& contract, const SpotModel<Law>& model, Wanted wanted,
              std::optional<Interval> starts = {})
      : payoff_(contract.payoff.pieces()),
        model_(&model),
        market_(forward_market<double>(model, contract.expiry())),
        moving_market_(forward_market<Jet>(model, contract.expiry())),
        wanted_(wanted),
        floor_(contract.lower_bound(model.spot)) {
    const double deviation = std::max(total_deviation(model, market_.expiry), 1e-12);
    // Jumps of a single size make the characteristic function rise again periodically, until the diffusion damps it.
    const double diffusion = market_.deviation() > 0 ? std::max(market_.deviation(), deviation / 64) : deviation;
    first_range_ = 12 / std::min(feature_width(model, market_.expiry, deviation / 8), 2 * diffusion);
    double frequency = 0;
    const auto [lowest, highest] = starts.value_or(Interval{model.spot, model.spot});
    for (const LinearPiece& piece : payoff_) {
      if (piece.strike > 0)
        frequency = std::max({frequency, std::abs(moneyness(piece, lowest)), std::abs(moneyness(piece, highest))});
    }
    first_panel_ = 8 / (frequency + usual_jump(model.law) + 2 * deviation);
  }

  [[nodiscard]] Convergence convergence() const override {
    return {.kind = Convergence::spectral,
            .length_scale = model_->spot * std::min(6 / first_range_, 1.0),
            .bounds = {floor_}};
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double cost_of_a_panel = 2000;  // twelve complex evaluations
    return solve_count(wanted_) * cost_of_a_panel *
           (10 + std::ldexp(first_range_ / first_panel_, 2 * static_cast<int>(level)));
  }

  Sample sample(std::size_t level, double spare_work) override {
    return one_sample_at(level, spare_work, {&model_->spot, 1});
  }

  /// All the spots share each evaluation of the cumulant, which is most of the work.
  void sample_at(std::size_t level, double /*spare_work*/, Span<const double> spots, Span<Sample> sums) override {
    Array<double> logs;  // ln(F/K), by spot and then by piece
    for (std::size_t k = 0; k < spots.size(); ++k) {
      sums[k] = sample_of(european(certain_part(spots[k]), moving_market_));
      sums[k].delta /= growth_to(spots[k]);
      for (const LinearPiece& piece : payoff_) logs.push_back(piece.strike > 0 ? moneyness(piece, spots[k]) : 0);
    }
    const std::size_t pieces = logs.size() / spots.size();
    const double range = std::ldexp(first_range_, static_cast<int>(level));
    const double widest = std::ldexp(first_panel_, -static_cast<int>(level));
    // The poles at u = +-i/2 call for short panels near zero.
    for (double from = 0, width = 0; from < range; from += width) {
      width = std::min(std::max(from, 0.5), widest);
      for_each_gauss_point(from, from + width, 1, [&](double u, double weight) {
        const double cut_off = std::exp(-36 * square(square(square(square(u / range)))));
        const Point point =
            point_at({0.5, u}, market_.discount() * cut_off * weight / (std::numbers::pi * (u * u + 0.25)));
        for (std::size_t k = 0; k < spots.size(); ++k) add(point, spots[k], logs.data() + k * pieces, sums[k]);
      });
    }
    for (std::size_t k = 0; k < spots.size(); ++k) {
      Sample& sum = sums[k];
      sum.rho() = market_.expiry * (spots[k] * sum.delta - sum.value);
      sum.unseen_error = 8 * rounding_error(size_of_terms(certain_part(spots[k]), market_) + sum.unseen_error);
    }
  }

 private:
  /// A quadrature point, with the cumulant there and the factors that turn its term into vega's and theta's.
  struct Point {
    Complex z;
    double weight;
    Complex exponent, for_vega{}, for_theta{};
  };

  [[nodiscard]] double growth_to(double spot) const { return spot == model_->spot ? 1 : spot / model_->spot; }

  [[nodiscard]] double moneyness(const LinearPiece& piece, double spot) const {
    return std::log(market_.spot * growth_to(spot) / piece.strike) + (market_.rate - market_.yield) * market_.expiry;
  }

  /// Returns the linear payoff that must be added to the integral: the shares of each piece that pays above its strike,
  /// and the cash of each piece that pays below. The shares are counted in units of today's spot.
  [[nodiscard]] PiecewiseLinear certain_part(double spot) const {
    LinearPiece total;
    for (const LinearPiece& piece : payoff_) {
      const bool always = piece.side == 0 || (piece.side > 0 && piece.strike == 0);
      if (always || piece.side > 0) total.shares += piece.shares * growth_to(spot);
      if (always || (piece.side < 0 && piece.strike > 0)) total.cash += piece.cash;
    }
    return {total};
  }

  [[nodiscard]] Point point_at(const Complex& z, double weight) const {
    const double expiry = market_.expiry;
    Point point{z, weight, cumulant(*model_, {}, z, expiry)};
    if (wanted_ == Wanted::value) return point;
    point.for_vega = (cumulant(*model_, usual_bumps[vega_slot], z, expiry) - point.exponent) / bump_size;
    const Complex ageing =
        (cumulant(*model_, {}, z, expiry, bump_size * expiry) - point.exponent) / (bump_size * expiry);
    const auto accrual = [&](const Jet& rate) { return -(rate * moving_market_.expiry).slope[along_time]; };
    const double rate = accrual(moving_market_.rate);
    point.for_theta = ageing - z * (rate - accrual(moving_market_.yield)) + rate;
    return point;
  }

  /// Adds one quadrature point to the value and the Greeks at a spot, given each piece's moneyness there. It also sums
  /// the sizes of the terms in `sum.unseen_error`, which sample_at() then turns into a rounding error.
  void add(const Point& point, double spot, const double* logs, Sample& sum) const {
    const Complex& z = point.z;
    Complex term = 0;
    for (const LinearPiece& piece : payoff_) {
      const double log_moneyness = *logs++;
      if (piece.side == 0 || piece.strike == 0) continue;
      term += point.weight * piece.side * (piece.cash - (piece.cash + piece.shares * piece.strike) * z) *
              std::exp(z * log_moneyness + point.exponent);
    }
    sum.value += term.real();
    sum.unseen_error += std::abs(term.real()) + std::abs(term.imag());
    sum.delta += (term * z).real() / spot;
    if (wanted_ == Wanted::value) return;
    sum.gamma += (term * z * (z - 1.0)).real() / square(spot);
    sum.vega() += (term * point.for_vega).real();
    sum.theta += (term * point.for_theta).real();
  }

  PiecewiseLinear payoff_;
  const SpotModel<Law>* model_;
  Flat<double> market_;
  Flat<Jet> moving_market_;
  Wanted wanted_;
  double floor_, first_range_ = 0, first_panel_ = 0;
};

template <HasCumulant Law>
FourierPlan<Law> plan(const OptionTerms& contract, const SpotModel<Law>& model, const Formula& /*method*/,
                      Wanted wanted, std::optional<Interval> starts = {}) {
  return {contract, model, wanted, starts};
}

}  // namespace freebound::FREEBOUND_DETAIL
