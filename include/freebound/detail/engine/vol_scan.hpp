#pragma once

// Implied volatility in the general case. The price of a barrier or digital, say, need not rise with the volatility, so
// a quote may have no implied volatility, one, or several. vol_search.hpp has a faster search for plain calls and puts
// on a lognormal spot.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/detail/core/plan.hpp"
#include "freebound/detail/core/tuned_constants.hpp"
#include "freebound/detail/engine/tuned_constants.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/metric.hpp"
#include "freebound/detail/numerics/sorting.hpp"
#include "freebound/models/bachelier.hpp"
#include "freebound/results/errors.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Finds every volatility that gives a quote. It scans a range, examines each local extremum that might reach the quote
/// between two scanned points, and then solves within each bracket by Newton's method.
class VolScan {
 public:
  /// The pricer, called as price(vol, tolerance, wanted). All its calls share the search's one budget of work.
  using PriceAt = FunctionRef<Outcome(double, double, Wanted)>;

  /// `scale` is the typical size of the contract's price, and `tolerance` is in units of volatility.
  VolScan(PriceAt price, double quote, double scale, double tolerance)
      : price_(price), quote_(quote), scale_(scale), tolerance_(tolerance) {
    check_range("quote", quote, -max_amount, max_amount);
  }

  /// Searches zero volatility and `range`. If the price `only_rises` with the volatility, the first root is the only
  /// one.
  FREEBOUND_COLD ImpliedVol find(const Interval& range, bool only_rises) {
    points_ = {point(0)};
    if (only_rises)
      bracket_only_root(range);
    else
      scan(range);
    sort_by(points_, [](const Point& one) { return one.vol; });

    std::vector<ImpliedVol> roots;
    for (std::size_t k = 0; k < points_.size(); ++k) {
      if (points_[k].sign() == 0) {
        if (k == 0 || k + 1 == points_.size() || points_[k - 1].sign() * points_[k + 1].sign() >= 0)
          return flat_around(points_[k].vol);
        roots.push_back(root(points_[k - 1], points_[k + 1]));
      } else if (k > 0 && points_[k - 1].sign() * points_[k].sign() < 0) {
        roots.push_back(root(points_[k - 1], points_[k]));
      }
    }
    if (roots.empty()) return none();
    return roots.size() == 1 ? roots.front() : several(roots);
  }

 private:
  static constexpr double rough = 1e-4, finest = 1e-12;  // price tolerances, as fractions of the scale

  struct Point {
    double vol, excess, error;  // excess is the price less the quote

    [[nodiscard]] int sign() const { return excess > error ? 1 : (excess < -error ? -1 : 0); }
  };

  [[noreturn]] void give_up_at(double vol, const Outcome& outcome) const {
    if (outcome.status != Status::not_converged) throw InvalidInput(outcome.reason, outcome.status);
    give_up(
        joined({described(), "the search needs a price at the volatility ", text(vol, 3), ", where ", outcome.reason}));
  }

  /// Prices at one volatility. A price that misses its tolerance is accepted, provided that its error is known.
  Outcome priced(double vol, double tolerance, Wanted wanted) {
    Outcome outcome = price_(vol, tolerance, wanted);
    if (!is_finite(outcome.value + outcome.error)) give_up_at(vol, outcome);
    return outcome;
  }

  /// Prices just accurately enough to tell on which side of the quote the price lies. Throws NotConverged if the price
  /// is not known even roughly, and might lie on either side.
  Point point(double vol) {
    for (double tolerance = rough * scale_;;) {
      const Outcome outcome = priced(vol, tolerance, Wanted::value);
      const Point result{vol, outcome.value - quote_, outcome.error};
      if (result.sign() == 0 && outcome.error > rough * scale_) give_up_at(vol, outcome);
      tolerance = std::min(tolerance, outcome.error) / 30;
      if (result.sign() != 0 || outcome.status != Status::ok || tolerance < tuned::best_grid_error * scale_)
        return result;
    }
  }

  /// Walks from a typical volatility until it has prices on both sides of the quote. The lowest volatilities are the
  /// hardest for a grid, so the walk goes there only if the root is there.
  void bracket_only_root(const Interval& range) {
    constexpr double stride = 2;
    if (points_[0].sign() >= 0) return;
    const double usual = std::sqrt(range.low * range.high);
    points_.push_back(point(usual));
    const int side = points_.back().sign();
    for (double vol = usual; points_.back().sign() >= 0 && side >= 0 && vol > range.low;)
      points_.push_back(point(vol /= stride));
    for (double vol = usual; side <= 0 && vol < range.high;) {
      points_.push_back(point(vol = std::min(vol * stride, range.high)));
      if (points_.back().sign() > 0) return;
    }
  }

  /// Prices across the range, in steps of a factor of sqrt(2). A grid may be unable to price at the lowest
  /// volatilities. The scan then starts above them, at up to ten times the bottom of the range.
  void scan(const Interval& range) {
    for (double vol = range.low; points_.back().vol < range.high; vol *= std::numbers::sqrt2) {
      try {
        points_.push_back(point(std::min(vol, range.high)));
      } catch (const NotConverged&) {
        if (points_.size() > 1 || vol > 10 * range.low) throw;
      }
    }
    look_towards_zero();
    for (std::size_t k = points_.size() - 2; k > 1; --k) look_into_turn(points_[k - 1], points_[k], points_[k + 1]);
  }

  /// The price of a digital struck at the forward jumps as the volatility leaves zero, and a jump across the quote is
  /// not a root. This function therefore lowers the volatility until the price is close to that at zero, and replaces
  /// the point at zero by the last one tried.
  void look_towards_zero() {
    constexpr int most_decades = 5;
    constexpr double leap = 0.1;  // a fraction of the scale
    const Point at_zero = points_[0];
    Point least = points_[1];
    const auto is_unlike_zero = [&] {
      return least.sign() * at_zero.sign() < 0 || std::abs(least.excess - at_zero.excess) > leap * scale_;
    };
    for (int decade = 0; decade < most_decades && at_zero.sign() != 0 && is_unlike_zero(); ++decade)
      points_[0] = least = point(least.vol / 10);
  }

  /// Refines a local extremum by golden-section search, for as long as a parabola through the three points might reach
  /// the quote. A point that does reach the quote is added to points_.
  void look_into_turn(Point low, Point middle, Point high) {
    constexpr int most_cuts = 40;
    constexpr double share = 2 - std::numbers::phi;
    const double side = middle.sign();
    for (int cut = 0; cut < most_cuts; ++cut) {
      const double gap = side * middle.excess;
      const double below = side * low.excess;
      const double above = side * high.excess;
      if (side == 0 || gap > std::min(below, above) || gap - middle.error > 2 * (std::max(below, above) - gap)) return;
      const bool goes_up = high.vol - middle.vol > middle.vol - low.vol;
      const Point next = point(std::lerp(middle.vol, (goes_up ? high : low).vol, share));
      if (next.sign() != middle.sign()) return (void)points_.push_back(next);
      if (side * next.excess < gap)
        (goes_up ? low : high) = std::exchange(middle, next);
      else
        (goes_up ? high : low) = next;
    }
  }

  /// Finds the root between two points on opposite sides of the quote, by Newton's method safeguarded by bisection.
  ImpliedVol root(Point low, Point high) {
    constexpr int most_rounds = 60;
    constexpr double most_doubt = 0.5;  // relative, in vega; with more than this a step says little
    // Two successive vegas may agree by chance, so vega is also assumed to change by its own size over this fraction of
    // the bracket.
    constexpr double bend_share = 0.1;
    const double width = high.vol - low.vol;
    double vega = (high.excess - low.excess) / width;
    double vol = low.vol - low.excess / vega;
    double step = width;
    const double final_error = std::min(tolerance_ / 2, bend_share * width / 10);  // so that vega stays well known
    ImpliedVol best{vol, step, vega, Status::not_converged};
    for (int round = 0; round < most_rounds; ++round) {
      const double tolerance = std::max(std::abs(vega) * std::max(final_error, step / 300), finest * scale_);
      const Outcome outcome = priced(vol, std::min(tolerance, rough * scale_), Wanted::vega);
      const Point here{vol, outcome.value - quote_, outcome.error};
      if (here.sign() != 0) (here.sign() == low.sign() ? low : high) = here;
      const double vega_change = std::abs(std::exchange(vega, outcome.vega) / outcome.vega - 1);
      const double newton = vol - here.excess / vega;
      const double noise = outcome.vega_noise / std::abs(vega);
      const double reach = (std::abs(here.excess) + here.error) / std::abs(vega);  // how far off the root may be
      const double doubt = 2 * tuned::vega_share + noise + vega_change + reach / (bend_share * width);
      const bool is_inside = newton > low.vol && newton < high.vol;
      const double next = is_inside && (round < 2 || std::abs(newton - vol) < step / 2 || here.sign() == 0)
                              ? newton
                              : (low.vol + high.vol) / 2;
      step = std::abs(next - vol);
      const double bracketed = std::max(next - low.vol, high.vol - next);
      const double error =
          next == newton && doubt < most_doubt
              ? std::min((here.error + doubt * std::abs(here.excess)) / (std::abs(vega) * (1 - doubt)), bracketed)
              : bracketed;
      if (error < best.error) best = {next, error, vega, error <= tolerance_ ? Status::ok : Status::not_converged};
      if (best.status == Status::ok) return best;
      if (here.sign() == 0 && (tolerance <= finest * scale_ || noise >= most_doubt)) return flat_around(vol);
      if (here.sign() == 0 && outcome.status != Status::ok && here.error > tolerance) break;
      vol = next;
    }
    best.reason = joined({described(), "the volatility could be found only to within ", text(best.error, 2)});
    return best;
  }

  [[nodiscard]] std::string described() const { return joined({"quote is ", text(quote_), ", but "}); }

  [[nodiscard]] ImpliedVol flat_around(double vol) const {
    return {.status = Status::not_unique,
            .reason = joined({described(), "barely moves with a volatility near ", text(vol, 3),
                              ", and does not fix it to within ", text(tolerance_)}),
            .lowest = vol,
            .highest = vol};
  }

  [[nodiscard]] ImpliedVol none() const {
    const bool is_too_low = points_.front().sign() > 0;
    return {.status = Status::no_solution,
            .reason = joined({described(),
                              is_too_low && points_.size() == 1
                                  ? "every volatility"
                                  : joined({"every volatility up to ", text(points_.back().vol, 3)}),
                              is_too_low ? " gives more" : " gives less"})};
  }

  [[nodiscard]] ImpliedVol several(const std::vector<ImpliedVol>& roots) const {
    const auto vol_of = [](const ImpliedVol& one) { return is_finite(one.vol) ? one.vol : one.lowest; };
    std::string list;
    for (const ImpliedVol& one : roots) list += joined({list.empty() ? "" : " and ", text(vol_of(one), 7)});
    return {.status = Status::not_unique,
            .reason = joined({described(), roots.size() == 2 ? "two" : "several", " volatilities give that: ", list}),
            .lowest = vol_of(roots.front()),
            .highest = vol_of(roots.back())};
  }

  PriceAt price_;
  double quote_, scale_, tolerance_;
  Array<Point> points_;
};

/// Returns the volatilities to scan: from 0.5% to 500%. For a long expiry the range is scaled down to end at
/// vol sqrt(expiry) = 6, beyond which prices hardly change.
template <class Law>
Interval vols_to_scan(const OptionTerms& contract, const SpotModel<Law>& /*model*/, double /*quote*/) {
  constexpr double widest_deviation = 6;
  const double highest = std::min(5.0, widest_deviation / std::sqrt(contract.expiry()));
  return {highest / 1000, highest};
}

/// A normal (Bachelier) volatility has no natural size, so its range comes from the distances between the spot and the
/// contract's strikes and barriers.
template <std::same_as<NormalModel> Model>
Interval vols_to_scan(const OptionTerms& contract, const Model& model, double quote) {
  double nearest = max_amount;
  double farthest =
      contract.payoff.is_digital() ? 0 : std::abs(quote) * std::exp(integral(model.rate, contract.expiry()));
  const auto take = [&](double level) {
    if (level != model.spot) nearest = std::min(nearest, std::abs(level - model.spot));
    farthest = std::max(farthest, std::abs(level - model.spot));
  };
  for (const LinearPiece& piece : contract.payoff.pieces()) take(piece.strike);
  take(contract.barrier.lower.value_or(model.spot));
  take(contract.barrier.upper.value_or(model.spot));
  if (farthest == 0) farthest = std::max(std::abs(model.spot), 1.0);
  const double root_of_time = std::sqrt(std::max(contract.expiry(), epsilon));
  return {std::clamp(nearest, farthest / 100, farthest) / 30 / root_of_time, 100 * farthest / root_of_time};
}

}  // namespace freebound::FREEBOUND_DETAIL
