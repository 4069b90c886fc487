#pragma once

// Defines calibrate, which fits the parameters of Heston's or Bates' model to implied volatilities by least squares.
// Each residual is the error in price divided by the quote's vega, which approximates the error in volatility.
// LewisRule gives the prices and their derivatives.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "freebound/detail/fitting/least_squares.hpp"
#include "freebound/detail/fitting/lewis_rule.hpp"
#include "freebound/detail/fitting/search_space.hpp"
#include "freebound/detail/fitting/smile.hpp"
#include "freebound/detail/numerics/sorting.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

class HestonFit final : public freebound_detail::LeastSquares {
 public:
  HestonFit(const PureProcess& process, std::span<const VolQuote> quotes, const Array<Searched>& space)
      : space_(space) {
    for (const VolQuote& quote : quotes) sum_of_weights_ += square(quote.weight);
    Array<VolQuote> sorted;
    sorted.assign(quotes.data(), quotes.data() + quotes.size());
    sort_by(sorted, [](const VolQuote& quote) { return quote.expiry; });
    Array<double> places;
    for (std::size_t k = 0; k < sorted.size(); ++k) {
      places.push_back(add_point(sorted[k], process.at(sorted[k].expiry).forward()));
      if (k + 1 < sorted.size() && sorted[k + 1].expiry == sorted[k].expiry) continue;
      const Point& central =
          *std::min_element(points_.end() - places.size(), points_.end(),
                            [](const Point& a, const Point& b) { return std::abs(a.place) < std::abs(b.place); });
      rules_.push_back(
          {LewisRule(sorted[k].expiry, central.vol * central.root_time, places), places.size(), central.vol});
      places.clear();
    }
  }

  /// Returns a starting guess. v0 and theta are the at-the-money variances of the first and last expiries, and the
  /// correlation and the mean jump have the sign of the skew.
  [[nodiscard]] std::array<double, bates_parameters> guess() const {
    double skew = 0;
    const Point* point = points_.data();
    for (const Expiry& expiry : rules_) {
      for (std::size_t k = 0; k < expiry.count; ++k, ++point) skew += point->place * (point->vol - expiry.vol);
    }
    const double side = skew > 0 ? 1 : -1;
    const double vol = rules_.back().vol;
    return {square(rules_.front().vol), 2, square(vol), 3 * vol, side / 2, 0.3, side * vol / 2, vol / 2};
  }

  /// Moves the parameters from where they start to the best fit.
  Outcome run(Span<double> parameters) {
    Array<double> unknowns;
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      if (!space_[p].is_fixed()) unknowns.push_back(space_[p].bounds.unknown_for(parameters[p]));
    }
    const std::span<double> free(unknowns.data(), unknowns.size());
    const Outcome outcome =
        free.empty() ? Outcome{0, true}
                     : minimise(free, {.first_step = 0.5, .reduction = 1e-4, .step = 1e-6, .evaluations = 300});
    const Array<Taylor> found = parameters_at(free);
    for (std::size_t p = 0; p < parameters.size(); ++p) parameters[p] = found[p].value;
    return outcome;
  }

  /// Returns the root mean square and the largest of the errors in implied volatility, unweighted.
  std::pair<double, double> misses(Span<const double> parameters) {
    double sum = 0;
    double worst = 0;
    for_each_point(parameters, 0, [&](const Point& point, std::size_t k) {
      const double value = results_.back()[k];
      const double miss = (value > 0 ? deviation_of(1, std::exp(point.place), value) : 0) / point.root_time - point.vol;
      sum += square(miss);
      worst = std::max(worst, std::abs(miss));
    });
    return {std::sqrt(sum / static_cast<double>(points_.size())), worst};
  }

  [[nodiscard]] std::size_t residual_count() const override { return points_.size() + space_.size(); }

  void evaluate(std::span<const double> unknowns, std::span<double> residuals, std::span<double> jacobian) override {
    const Array<Taylor> mapped = parameters_at(unknowns);
    Array<double> parameters;
    for (const Taylor& parameter : mapped) parameters.push_back(parameter.value);
    std::size_t row = 0;
    const auto add_row = [&](double residual, const auto& slope_by) {
      for (std::size_t p = 0, column = 0; !jacobian.empty() && p < space_.size(); ++p) {
        if (!space_[p].is_fixed()) jacobian[column++ * residuals.size() + row] = slope_by(p) * mapped[p].slope;
      }
      residuals[row++] = residual;
    };
    for_each_point(parameters, jacobian.empty() ? 0 : space_.size(), [&](const Point& point, std::size_t k) {
      add_row(point.weight * (results_.back()[k] - point.value),
              [&](std::size_t p) { return point.weight * results_[p][k]; });
    });
    // A move of one leeway costs as much as missing every quote by a point of volatility.
    constexpr double vol_point = 0.01;
    for (std::size_t drawn = 0; drawn < space_.size(); ++drawn) {
      const double weight = vol_point * std::sqrt(sum_of_weights_) * space_[drawn].stiffness;
      add_row(weight * (parameters[drawn] - space_[drawn].prior),
              [&](std::size_t p) { return p == drawn ? weight : 0; });
    }
  }

 private:
  struct Point {
    double place, root_time, vol, value, weight;
  };
  struct Expiry {
    LewisRule rule;
    std::size_t count;
    double vol;  ///< the implied volatility of the quote nearest the forward
  };

  double add_point(const VolQuote& quote, double forward) {
    check_range("a strike over its forward", quote.strike / forward, 1e-4, 1e4);
    const double root_time = std::sqrt(quote.expiry);
    const auto black = black_on(1, quote.strike / forward).at(quote.vol * root_time);
    // Beyond about four standard deviations a price says too little about its volatility, so vega is floored.
    constexpr double least_slope = 1e-4;
    const double weight = quote.weight / (std::max(black.slope, least_slope) * root_time);
    return points_.push_back({std::log(quote.strike / forward), root_time, quote.vol, black.value(), weight}).place;
  }

  /// Prices each expiry in turn, and calls `visit` with each of its quotes and that quote's index in results_.
  void for_each_point(Span<const double> parameters, std::size_t slopes,
                      FunctionRef<void(const Point&, std::size_t)> visit) {
    const Point* point = points_.data();
    for (Expiry& expiry : rules_) {
      expiry.rule.price(parameters, slopes, results_);
      for (std::size_t k = 0; k < expiry.count; ++k) visit(*point++, k);
    }
  }

  /// Returns every parameter, and its derivative by its own unknown.
  [[nodiscard]] Array<Taylor> parameters_at(std::span<const double> unknowns) const {
    Array<Taylor> parameters;
    const double* unknown = unknowns.data();
    for (const Searched& parameter : space_)
      parameters.push_back(parameter.is_fixed() ? Taylor{parameter.bounds.low, 0} : parameter.bounds.at(*unknown++));
    return parameters;
  }

  Array<Searched> space_;
  double sum_of_weights_ = 0;  // of their squares
  Array<Point> points_;
  std::vector<Expiry> rules_;
  WithSlopes<Array<double>> results_;
};

inline Array<double> parameters_of(const Heston& model) {
  const StochasticVariance law =
      canonical(Checked{}, Heston{1, 0, 0, model.v0, model.kappa, model.theta, model.xi, model.rho, model.lambda}).law;
  return {law.v0, law.reversion, law.reversion > 0 ? law.kappa_theta / law.reversion : model.theta, law.xi, law.rho};
}

inline Array<double> parameters_of(const Bates& model) {
  Array<double> parameters = parameters_of(model.heston);
  const NormalJumps jumps = normal_jumps(model.intensity, model.jump_mean, model.jump_vol);
  for (const double parameter : {jumps.intensity, jumps.mean, jumps.deviation}) parameters.push_back(parameter);
  return parameters;
}

inline void check(std::span<const VolQuote> quotes, std::size_t fewest) {
  check_range("the length of quotes", static_cast<double>(quotes.size()), static_cast<double>(fewest), max_dates);
  for (const VolQuote& quote : quotes) {
    check_positive("a strike in quotes", quote.strike);
    check_range("an expiry in quotes", quote.expiry, least_slice_time, 100);
    check_range("a vol in quotes", quote.vol, 1e-3, 10);
    check_amount("a weight in quotes", quote.weight);
  }
}

/// Samples each expiry of a surface at evenly spaced log strikes, within two standard deviations of the forward and
/// within its slice's knots.
inline std::vector<VolQuote> sampled_vols(const VolSurface& surface) {
  constexpr int steps = 12;
  constexpr double deviations = 2;
  constexpr Fineness enough{128, 16};  // this mesh's errors are a hundredth of these models' misfit
  const std::vector<Smile> smiles = slice_smiles(surface, enough);
  std::vector<VolQuote> quotes;
  for (std::size_t k = 0; k < smiles.size(); ++k) {
    const Smile& smile = smiles[k];
    const double reach = deviations * black_vol(smile, smile.forward) * std::sqrt(smile.expiry);
    const double low = std::max(-reach, surface.slices[k].lowest);
    const double high = std::min(reach, surface.slices[k].highest);
    for (int step = 0; step <= steps; ++step) {
      const double strike = point_at(smile, std::lerp(low, high, step / double{steps})).strike;
      quotes.push_back({strike, smile.expiry, black_vol(smile, strike)});
    }
  }
  return quotes;
}

}  // namespace freebound::FREEBOUND_DETAIL::fitting

namespace freebound {
inline namespace FREEBOUND_TARGET {

template <detail::OneOf<Heston, Bates> Model>
Calibration<Model> calibrate(const Underlying& underlying, std::span<const VolQuote> quotes,
                             const std::optional<Model>& start, const std::vector<ParameterRule>& rules) {
  using namespace detail;
  constexpr std::size_t count = std::same_as<Model, Bates> ? fitting::bates_parameters : fitting::heston_parameters;
  const Array<double> given = start ? fitting::parameters_of(*start) : Array<double>();
  const Array<fitting::Searched> space = fitting::search_space(count, rules, given);
  const auto rests_on_quotes = [](const fitting::Searched& p) { return !p.is_fixed() && p.stiffness == 0; };
  fitting::check(quotes, static_cast<std::size_t>(
                             std::max<std::ptrdiff_t>(std::count_if(space.begin(), space.end(), rests_on_quotes), 1)));
  const PureProcess process(underlying, 0);
  fitting::HestonFit fit(process, quotes, space);
  std::array p = fit.guess();
  for (std::size_t k = 0; k < count; ++k) {
    if (start || space[k].stiffness > 0) p[k] = start ? given[k] : space[k].prior;
  }
  const auto [iterations, has_converged] = fit.run({p.data(), count});
  const auto [misfit, worst] = fit.misses({p.data(), count});

  const SpotMarket& market = process.market();
  const Heston heston{market.spot, 0, 0, p[0], p[1], p[2], p[3], p[4]};
  Calibration<Model> result{{{}, {.rate = market.rate, .yield = market.yield, .dividends = market.dividends}},
                            misfit,
                            worst,
                            iterations,
                            has_converged};
  if constexpr (std::same_as<Model, Bates>)
    result.model.model = {heston, p[5], p[6], p[7]};
  else
    result.model.model = heston;
  return result;
}

template <detail::OneOf<Heston, Bates> Model>
Calibration<Model> calibrate(const VolSurface& surface, const std::optional<Model>& start,
                             const std::vector<ParameterRule>& rules) {
  const std::vector<VolQuote> quotes = detail::fitting::sampled_vols(surface);
  const detail::LocalSurface local(surface);
  const Equity& market = local.process().market();
  return calibrate<Model>({market.spot, market.rate, market.yield, market.dividends}, quotes, start, rules);
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
