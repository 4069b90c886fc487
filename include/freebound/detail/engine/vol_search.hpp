#pragma once

// Implied volatility for a plain call or put on a lognormal spot, whose price rises with the volatility. The option may
// be exercisable early, and the market may have curves and dividends. vol_scan.hpp handles the other contracts and
// models.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "freebound/detail/analytic/black.hpp"
#include "freebound/detail/engine/tuned_constants.hpp"
#include "freebound/detail/known_path/option.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// The search for the volatility of one quote. It does no pricing itself: the caller reads vol(), ask() and
/// price_tolerance(), and passes the price to take(). Many searches can thus be priced together in SIMD lanes.
///
/// The search is Newton's method inside a bracket, with its steps curved to follow a European option's price (the
/// "proxy"). Early prices are rough. If the pricing method is already close at its coarsest level, the search first
/// "scouts" for the root with that level alone, which has no error estimate. Only the last price, which needs no vega
/// of its own, is as accurate as the tolerance demands.
class VolSearch {
 public:
  /// The contract must be a plain call or put with an expiry, and the model's volatility zero.
  VolSearch(const OptionTerms& contract, const SpotMarket& model, double quote, double tolerance)
      : payoff_(contract.payoff.pieces()),
        proxy_(averaged(model, contract.expiry())),
        quote_(quote),
        tolerance_(tolerance),
        scale_(std::max(scale_of(contract, model.spot), model.spot)) {
    check_range("quote", quote, -max_amount, max_amount);
    const double cash = cash_until(model, contract.expiry());
    if (cash > model.spot / 2 && payoff_.front().side < 0) {
      unsupported("quote is given, but with dividends above half the spot a put need not rise with the volatility");
    }
    check_bounds(contract, model);
    constexpr double widest_deviation =
        12;  // at this vol sqrt(expiry), N(-deviation / 2) is 1e-9 and the price has all but stopped rising
    high_ = ceiling_ = std::min(max_vol, widest_deviation / std::sqrt(contract.expiry()));
    proxy_.spot = std::max(proxy_.spot - cash, proxy_.spot / 10);
    constexpr double usual_vol = 0.3;
    vol_ = proxy_vol(quote - proxy().floor(payoff_.front().side)).value_or(std::min(usual_vol, high_ / 2));
    vega_ = proxy_vega(vol_);
  }

  [[nodiscard]] bool is_over() const { return over_; }
  [[nodiscard]] const ImpliedVol& result() const { return result_; }

  // These functions describe the next price that the search needs.
  [[nodiscard]] double vol() const { return vol_; }
  enum class Ask { scout, vega, value };
  [[nodiscard]] Ask ask() const { return is_scouting_ ? Ask::scout : (wants_vega() ? Ask::vega : Ask::value); }
  [[nodiscard]] double price_tolerance() const {
    const double in_vol = wants_vega() ? std::clamp(last_step_ / 30, final_share * tolerance_,
                                                    std::max(rough * vol_, final_share * tolerance_))
                                       : final_share * tolerance_;
    const double needed = std::min(in_vol * (vega_ - vega_noise_), time_value_share * time_value_);
    return std::max(needed, last_step_ > rough * vol_ ? std::clamp(time_value_ / 10, finest * scale_, 1e-7 * scale_)
                                                      : finest * scale_);
  }

  /// Takes the price that was asked for, and its vega if that was asked for too.
  void take(const Outcome& price) {
    const bool has_vega = ask() != Ask::value;
    if (is_scouting_ && price.status == Status::ok && !is_finite(price.error)) return scout(price);
    if (std::exchange(is_scouting_, false)) reopen_bracket();
    if (!is_finite(price.value + price.error)) {
      if (is_finite(result_.error) && price.status == Status::not_converged) return finish(price.status, shortfall());
      result_.vol = is_finite(price.value) ? next_vol(quote_ - price.value) : vol_;
      return finish(price.status, price.reason);
    }
    const double miss = quote_ - price.value;
    if (std::abs(miss) > price.error) (miss > 0 ? low_ : high_) = vol_;
    if (has_vega) learn_vega(price, false);
    const double next = next_vol(miss);
    last_step_ = std::abs(next - vol_);
    const double bend = curvature_ * last_step_;
    // Vega dies away as the price falls to its value at zero volatility, so a price that is uncertain by a share of the
    // time value leaves vega uncertain by that share too.
    const double slope_uncertainty = vega_uncertainty() + bend + price.error / time_value_;
    // The error bound is centred on the end of the straight Newton step, so the distance from there to `next` is added.
    const double error = vega_ > 0 && slope_uncertainty < most_uncertainty
                             ? (price.error + slope_uncertainty * std::abs(miss)) / (vega_ * (1 - slope_uncertainty)) +
                                   std::abs(vol_ + miss / vega_ - next)
                             : max_vol;
    const bool is_stuck =
        std::abs(miss) <= price.error && (price.status != Status::ok || price.error <= finest * scale_);
    vol_ = next;
    const double bracketed = std::min(error, std::max(next - low_, high_ - next));
    if (!is_finite(result_.error) || bracketed < result_.error) result_ = {next, bracketed, vega_};
    if (error <= tolerance_ && (vegas_ >= 2 || last_step_ <= tolerance_)) {
      result_ = {next, error, vega_};
      over_ = true;
    } else if (is_stuck && tolerance_ * vega_ < 100 * finest * scale_) {
      finish(Status::not_unique,
             described() + "barely moves with the volatility, and does not fix it to within " + text(tolerance_));
    } else if (low_ > 0.99 * ceiling_) {
      finish(Status::no_solution, described() + "needs a volatility above " + text(ceiling_, 3));
    } else if (is_stuck || ++rounds_ == max_rounds) {
      finish(Status::not_converged, shortfall());
    }
  }

 private:
  static constexpr int max_rounds = 60;
  static constexpr double most_uncertainty = 0.5;  // relative, in vega; with more than this a step says little
  static constexpr double rough = 3e-3;            // the first prices' tolerance, as a fraction of the volatility
  static constexpr double final_share = 0.9;  // the last price's part of the tolerance; the last step gets the rest
  static constexpr double time_value_share = 0.05;  // a price's most error, so that it leaves vega well known
  static constexpr double finest = 2e-14;           // no price is more accurate than this fraction of its scale

  /// The relative uncertainty in vega at the next volatility.
  [[nodiscard]] double vega_uncertainty() const { return vega_error_ + curvature_ * std::abs(vol_ - vega_vol_); }

  /// Whether to ask for a new vega. A price without one costs less, but a poor vega takes more rounds.
  [[nodiscard]] bool wants_vega() const {
    if (is_vega_scouted_) return vega_uncertainty() > 20 * tuned::scouted_vega_share;
    return vegas_ < 2 || vega_uncertainty() > 3 * tuned::vega_share;
  }

  /// Takes a price that has no error estimate. Scouting ends once the next step should come near the tolerance.
  void scout(const Outcome& price) {
    constexpr int most_scouts = 16;
    const double miss = quote_ - price.value;
    (miss > 0 ? low_ : high_) = vol_;
    learn_vega(price, true);
    const double next = next_vol(miss);
    last_step_ = std::abs(next - vol_);
    vol_ = next;
    const bool is_close = vega_ > 0 && (curvature_ * square(last_step_) < 8 * tolerance_ ||
                                        std::abs(miss) < tuned::scouted_price_error * scale_);
    is_scouting_ = !is_close && vegas_ < most_scouts && low_ < 0.99 * ceiling_;
    if (!is_scouting_) reopen_bracket();
  }

  /// Resets the bracket, since scouted prices have no error estimate and so cannot bound the root.
  void reopen_bracket() {
    low_ = 0;
    high_ = ceiling_;
  }

  [[nodiscard]] std::string described() const { return "quote is " + text(quote_) + ", but "; }

  [[nodiscard]] std::string shortfall() const {
    return described() + "the volatility could be found only to within " + text(result_.error, 2);
  }

  /// A search that falls short keeps its best volatility.
  void finish(Status status, const std::string& reason) {
    if (status != Status::not_converged) result_ = {};
    result_.status = status;
    result_.reason = reason;
    over_ = true;
  }

  /// Throws InvalidInput unless the quote lies between the prices at zero and at infinite volatility. With no
  /// volatility the path is certain. With infinite volatility the spot almost surely sinks to zero, so a put is worth
  /// its strike and a call its share, each taken at the best time.
  void check_bounds(const OptionTerms& contract, const SpotMarket& model) {
    const double least = CertainPath(contract, model, model.spot, 0).value();
    SpotMarket without_cash = model;
    for (Dividend& dividend : without_cash.dividends) dividend.cash = 0;
    const bool is_call = payoff_.front().side > 0;
    const OptionTerms share{{vanilla_piece(1, 0)}, contract.exercise};
    const bool is_open = contract.expiry() > 0 && model.spot > 0;
    const double most =
        is_open ? CertainPath(is_call ? share : contract, without_cash, is_call ? model.spot : 0, 0).value() : least;
    if (contract.style() != Style::european) exercise_floor_ = least;
    time_value_ = quote_ - least;
    const double rounding = least > 0 ? rounding_error(scale_) : 0;
    if (quote_ < least - rounding)
      throw InvalidInput(described() + "every volatility gives " + text(least) + " or more", Status::no_solution);
    if (quote_ <= least + rounding)
      throw InvalidInput(described() + "a whole range of low volatilities gives that", Status::not_unique);
    if (quote_ >= most)
      throw InvalidInput(described() + "no volatility gives more than " + text(most), Status::no_solution);
  }

  [[nodiscard]] BlackFormula<double> proxy() const {
    return {proxy_.spot, payoff_.front().strike, proxy_.expiry, proxy_.rate, proxy_.yield};
  }

  [[nodiscard]] double proxy_vega(double vol) const {
    return proxy().at(vol * std::sqrt(proxy_.expiry)).slope * std::sqrt(proxy_.expiry);
  }

  /// The volatility, inside the bracket, at which the European option has this time value.
  [[nodiscard]] FREEBOUND_NOINLINE std::optional<double> proxy_vol(double time_value) const {
    const BlackFormula<double> black = proxy();
    if (!(time_value > 0 && time_value < std::min(black.shares, black.cash))) return std::nullopt;
    const double root_of_time = std::sqrt(proxy_.expiry);
    const double vol = black.deviation_for(time_value, rough * root_of_time).deviation / root_of_time;
    return vol > low_ && vol < high_ ? std::optional(vol) : std::nullopt;
  }

  void learn_vega(const Outcome& price, bool is_scouted) {
    // A vega that may be mostly rounding error counts as zero.
    const double vega = price.vega * most_uncertainty > price.vega_noise ? price.vega : 0;
    vega_noise_ = price.vega_noise;
    // curvature_ is vega's relative change per unit of volatility, from the last two vegas. The move is floored, since
    // a tiny move would show only their errors.
    const double move = std::max(std::abs(vol_ - vega_vol_), rough * vol_);
    curvature_ = vegas_ > 0 && vega > 0 ? 2 * std::abs(vega - vega_) / (vega * move) + 1 / vol_ : 10 / vol_;
    // If the value rises from its exercise floor like (vol - v)^p, then its excess over the floor, divided by vega, is
    // (vol - v) / p. Two such runs give 1 / p.
    const double run = vega > 0 ? std::max(price.value - exercise_floor_, 0.0) / vega : 0;
    if (run > 0) curvature_ = std::max(curvature_, 1 / run);  // vega may die away over that run
    const bool has_two = run > 0 && run_ > 0 && move > rough * vol_;
    inverse_power_ =
        has_two ? std::clamp((run - run_) / (vol_ - vega_vol_), 0.1, 1.2) : 1 / (2 - std::min(run / vol_, 1.0));
    run_ = run;
    vega_ = vega;
    vega_vol_ = vol_;
    is_vega_scouted_ = is_scouted;
    vega_error_ = is_scouted ? tuned::scouted_vega_share +
                                   curvature_ * tuned::scouted_price_error * scale_ / std::max(vega, min_amount)
                             : tuned::vega_share;
    if (vega > 0) vega_error_ += vega_noise_ / vega;
    ++vegas_;
  }

  [[nodiscard]] double next_vol(double miss) const {
    const double halfway = std::min(low_ > 0 ? std::sqrt(low_ * high_) : high_ / 2, 2 * vol_);
    // Vega is zero where the option is exercised at once. The last step then shows how far off the edge of that range
    // is.
    if (!(vega_ > 0)) return std::min(halfway, vol_ + 2 * last_step_);
    const double newton = vol_ + miss / vega_;
    const bool is_small = std::abs(newton - vol_) < rough * std::min(vol_, run_);
    const double next = is_small ? newton : curved_step(miss).value_or(newton);
    const bool is_useful = next >= low_ && next <= high_ && (is_small || next != vol_);
    return is_useful ? next : halfway;
  }

  /// Takes Newton's step along the European proxy's curve, or along a power law where exercise puts a floor under the
  /// value.
  [[nodiscard]] std::optional<double> curved_step(double miss) const {
    const double excess = quote_ - miss - exercise_floor_;
    if (exercise_floor_ > 0 && excess > 0)
      return vol_ + excess / vega_ / inverse_power_ * (std::pow(1 + miss / excess, inverse_power_) - 1);
    const double root_of_time = std::sqrt(proxy_.expiry);
    const BlackFormula<double>::TimeValue here = proxy().at(vol_ * root_of_time);
    return proxy_vol(here.value() + miss * here.slope * root_of_time / vega_);
  }

  PiecewiseLinear payoff_;
  Flat<double> proxy_;
  double quote_, tolerance_, scale_;
  double low_ = 0, high_ = max_vol, ceiling_ = max_vol;
  double vol_ = 0, last_step_ = max_vol;
  double vega_ = 0, vega_vol_ = 0, vega_error_ = 0, vega_noise_ = 0, curvature_ = 0;
  double time_value_ = 0;  // the quote, less the price at zero volatility
  double exercise_floor_ = 0, run_ = 0, inverse_power_ = 1;
  int vegas_ = 0, rounds_ = 0;
  bool over_ = false, is_scouting_ = true, is_vega_scouted_ = false;
  ImpliedVol result_;
};

}  // namespace freebound::FREEBOUND_DETAIL
