// Bounds a claim's value from below and above by simulation.
//
// A first set of paths fits the value of holding on at each date, by regression. That gives each side a rule for when
// to stop, and a martingale M: the sum of the fitted value's surprises, each measured against a few trial steps. On
// fresh paths, with R the discounted payments until someone stops,
//
//     lower bound = E[R - M], if the holder follows the rule and the issuer stops with hindsight,
//     upper bound = E[R - M], if the issuer follows the rule and the holder stops with hindsight.
//
// Both hold however poor the fit. If neither side has a choice they are equal, and M only reduces the variance.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "paths.hpp"
#include "regression.hpp"

namespace audit::simulation {
namespace {

constexpr int fitting_paths = 8000, judging_paths = 1200, trial_pairs = 6;
constexpr double standard_errors = 4.5;
/// The steps are not exact, and this share of the value is allowed for that.
constexpr double step_bias = 0.004;

/// What a path has on a date.
struct Visit {
  Features features{};
  Rights rights{};
  double paid = 0;      // in today's money
  double discount = 0;  // of what comes later, so 0 if the contract has ended
};

struct Mean {
  double sum = 0, squares = 0;

  void add(double x) {
    sum += x / judging_paths;
    squares += x * x / judging_paths;
  }
  [[nodiscard]] double margin() const {
    return standard_errors * std::sqrt(std::max(squares - sum * sum, 0.0) / judging_paths);
  }
};

class Simulation {
 public:
  Simulation(const Claim& claim, const Market& market)
      : claim_(claim), paths_(market, claim), holding_(claim.times.size()) {}

  Reference run() {
    fit();
    Mean lower;
    Mean upper;
    for (int path = 0; path < judging_paths; ++path) judge_path(lower, upper);
    const double bias = step_bias * std::abs(lower.sum);
    const double low = lower.sum - lower.margin() - bias - claim_.issuer_allowance;
    const double high = upper.sum + upper.margin() + bias + claim_.holder_allowance;
    return {(low + high) / 2, (high - low) / 2};
  }

 private:
  Visit visit(Point& point, std::size_t date, Noise& noise) const {
    if (date > 0) paths_.advance(point, date, noise);
    const double discount = point.discount;
    const double paid = discount * claim_.arrive(point, date);
    return {claim_.features(point, date), claim_.rights ? claim_.rights(point, date) : Rights{}, paid, point.discount};
  }

  /// Returns the fitted value of what is paid on a date and later, in today's money.
  [[nodiscard]] double fitted(const Visit& at, std::size_t date) const {
    return at.paid + at.discount * std::max(at.rights.holder, std::min(at.rights.issuer, holding_[date](at.features)));
  }

  void fit() {
    std::vector<std::vector<Visit>> visits(holding_.size(), std::vector<Visit>(fitting_paths));
    Noise shared = noise_.split();
    for (std::size_t path = 0; path < fitting_paths; ++path) {
      if (path % 2 == 0) shared = noise_.split();
      Noise noise = path % 2 == 0 ? shared : shared.mirrored();
      Point point = paths_.today();
      for (std::size_t date = 0; date < holding_.size() && point.discount > 0; ++date)
        visits[date][path] = visit(point, date, noise);
    }
    for (std::size_t date = holding_.size() - 1; date-- > 0;) {
      std::vector<Observation> observations;
      for (std::size_t path = 0; path < fitting_paths; ++path) {
        const Visit& at = visits[date][path];
        if (at.discount > 0)
          observations.push_back({at.features, fitted(visits[date + 1][path], date + 1) / at.discount});
      }
      holding_[date] = Regression(std::move(observations));
    }
  }

  /// Returns an unbiased estimate of the fitted value on the next date.
  double expected(const Point& point, std::size_t next) {
    double sum = 0;
    for (int pair = 0; pair < trial_pairs; ++pair) {
      const Noise drawn = noise_.split();
      for (Noise noise : {drawn, drawn.mirrored()}) {
        Point trial = point;
        sum += fitted(visit(trial, next, noise), next);
      }
    }
    return sum / (2 * trial_pairs);
  }

  void judge_path(Mean& lower, Mean& upper) {
    Point point = paths_.today();
    double kept = 0;  // the payments so far, less M
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    bool holder_has_stopped = false;
    bool issuer_has_stopped = false;
    for (std::size_t date = 0; date < holding_.size() && point.discount > 0; ++date) {
      const double mean = date > 0 ? expected(point, date) : 0;
      const Visit at = visit(point, date, noise_);
      kept += at.paid - (date > 0 ? fitted(at, date) - mean : 0);
      if (at.discount == 0) break;
      const double held = holding_[date](at.features);
      const double exercised = kept + at.discount * at.rights.holder;
      const double called = std::max(exercised, kept + at.discount * at.rights.issuer);
      if (!holder_has_stopped) {
        holder_has_stopped = at.rights.holder >= std::min(held, at.rights.issuer);
        least = std::min(least, holder_has_stopped ? exercised : called);
      }
      if (!issuer_has_stopped) {
        issuer_has_stopped = at.rights.issuer <= std::max(held, at.rights.holder);
        most = std::max(most, issuer_has_stopped ? called : exercised);
      }
    }
    lower.add(holder_has_stopped ? least : std::min(least, kept));
    upper.add(issuer_has_stopped ? most : std::max(most, kept));
  }

  const Claim& claim_;
  Paths paths_;
  std::vector<Regression> holding_;  // the value of what is paid after each date
  Noise noise_{1};
};

}  // namespace

std::vector<double> times_through(std::vector<double> dates, int steps) {
  std::sort(dates.begin(), dates.end());
  std::vector<double> times{0};
  for (const double date : dates) {
    const double from = times.back();
    if (date < from + 1e-10) continue;
    const auto count = static_cast<int>(std::ceil(steps * (date - from) / dates.back() - 1e-6));
    for (int k = 1; k < count; ++k) times.push_back(from + (date - from) * k / count);
    times.push_back(date);
  }
  return times;
}

Claim claim_on(const std::vector<double>& dates, std::vector<double> further_dates,
               const std::function<double(Point&, std::size_t)>& pay, int steps) {
  further_dates.insert(further_dates.end(), dates.begin(), dates.end());
  const std::vector<double> times = times_through(std::move(further_dates), steps);
  const auto arrive = [=](Point& point, std::size_t date) {
    const auto found = std::lower_bound(dates.begin(), dates.end(), times[date] - 1e-10);
    return found != dates.end() && *found < times[date] + 1e-10
               ? pay(point, static_cast<std::size_t>(found - dates.begin()))
               : 0;
  };
  return {times, arrive, [](const Point& point, std::size_t /*date*/) { return Features{point.spots[0]}; }};
}

Reference bounds_of(const Claim& claim, const Market& market) { return Simulation(claim, market).run(); }

Reference vouched(const Reference& finer, const Reference& simulated) {
  // So few paths say nothing of a payment that comes on one in a thousand.
  constexpr double unseen = 0.01;
  const double gap = std::abs(finer.value - simulated.value);
  return gap <= simulated.error + finer.error + unseen ? finer : simulated;
}

}  // namespace audit::simulation
