#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "freebound/formulas/limit.hpp"
#include "freebound/grid/problems/spot_convergence.hpp"

namespace freebound::detail {

/// The term that a law adds to the equation.
template <class Law>
struct TermOf {
  using Type = NoTerm;
};

/// A perpetual option is an American one whose expiry is so far off that the difference is below the edge chance. For
/// the equivalent put that decays at the rate r + mu^2 / (2 sigma^2), once a drift has had time to reach the boundary.
inline double settling_time(const AsPut<double>& option) {
  const Flat<double>& put = option.market;
  const double distance = std::max(std::log(put.spot / option.strike * (1 - 1 / perpetual_power(put, -1))), 0.0);
  return 2 * (std::max(-put.drift(), 0.0) * distance - std::log(edge_chance) * square(put.vol)) /
         touch_discriminant(put);
}

/// A claim on one spot, under any law. It refers to the claim and the model, which must outlive it.
template <class Form, class Law>
class SpotProblem {
 public:
  using Term = typename TermOf<Law>::Type;
  static constexpr bool is_local = LocalLaw<Law>;
  static constexpr bool varies_in_time = requires { requires Law::varies_in_time; };

  Shift shift;
  /// For a knock-in: the values, at the same time, of the option that it becomes.
  const PiecewiseCubic* knocked_in = nullptr;

  SpotProblem(const Claim<Form>& claim, const Dynamics<Law>& model) : claim_(&claim), model_(&model) {
    if constexpr (std::same_as<Form, Legs>) {
      if (claim.style() == Style::perpetual) {
        dates_ = {{.time = 0}, {.time = settling_time(as_put(claim.payoff.front(), flat(model, 0)))}};
      }
    }
    if (dates_.empty()) dates_ = calendar(claim, model);
    if constexpr (std::same_as<Form, Legs>) {
      if (is_american() && vanilla_side(claim.payoff) < 0 && !dividends().empty())
        add_exercise_onsets(dates_, claim.payoff.front().strike, model);
    }
    highest_vol_ = widest_deviation / std::sqrt(expiry());
    spread_ = spread(model, expiry());
    if constexpr (!std::same_as<Form, Legs>)
      spread_.up = std::min(spread_.up + 2 * square(spread_.deviation), 2 * max_reach);  // it may grow like S^2
    constexpr double widest_cover = 3;
    const double reach = widest_cover * std::max(spread_.down, spread_.up);
    if (reach > 600) unsupported("the rate, yield or expiry takes the forward too far from the spot for a grid");
    const double undropped = model.spot * std::exp(-reach);
    kinks_ = claim.payoff.kinks(std::max(after_dividends(undropped, dividends()), negligible_spot * undropped),
                                model.spot * std::exp(reach));
  }

  [[nodiscard]] const Claim<Form>& claim() const { return *claim_; }
  [[nodiscard]] const Dynamics<Law>& model() const { return *model_; }
  [[nodiscard]] std::span<const double> kinks() const { return kinks_; }
  [[nodiscard]] double start() const { return model_->spot; }

  [[nodiscard]] Layout layout(Wanted wanted, bool moves) const {
    const double spot = model_->spot;
    Layout layout{.low = spot * std::exp(-spread_.down),
                  .high = spot * std::exp(spread_.up),
                  .periods = periods_between(dates_),
                  .deviation = spread_.deviation,
                  .scale = claim_->scale(spot)};
    if (!claim_->knocks_in())
      layout.region = mark_exercise(layout.periods, *claim_, *model_);
    else
      for (Period& period : layout.periods) period.graded = claim_->style() == Style::american;
    if (wanted == Wanted::greeks || wanted == Wanted::solution) cover_everything(layout);
    const double undropped = layout.low;
    if (!dividends().empty()) layout.low = allow_for_dividends(layout.low, dividends(), lowest_break(), spread_.up);
    const double margin =
        std::exp(std::same_as<Form, Legs> ? spread_.deviation : edge_deviations / 2 * spread_.deviation);
    layout.trusted_low = std::min(undropped * margin, spot);
    layout.trusted_high = std::max(layout.high / margin, spot);
    const std::pair whole_range(layout.low, layout.high);
    if constexpr (std::same_as<Form, Legs> && std::same_as<Law, Lognormal>) {
      if (has_one_boundary(layout) && dates_.size() == 2 && dividends().empty())
        confine_to_perpetual(layout, claim_->payoff.front(), flat(*model_, expiry()));
    }
    if (layout.region == Region::anywhere) layout.pins = layout.peaks = peaks_among(claim_->payoff, kinks_);
    if (claim_->has_barrier()) {
      const int fixings = std::max(claim_->barrier.fixings, 1);
      place_barriers(layout, claim_->barrier, spot, between_fixings(fixings));
    }
    // A mesh that moves would leave a range that is narrowed around a boundary or barrier.
    if (moves) std::tie(layout.low, layout.high) = whole_range;
    if (layout.low_wall != Wall::none) layout.trusted_low = 0;
    if (layout.high_wall != Wall::none) layout.trusted_high = max_amount;
    layout.pins.insert(layout.pins.end(), kinks_.begin(), kinks_.end());
    const auto outside = [&](double pin) { return pin <= layout.low || pin >= layout.high; };
    std::erase_if(layout.pins, outside);
    std::erase_if(layout.peaks, outside);
    focus(layout, spot, kinks_, total_drop(), spread_.drift * square(layout.deviation / spread_.deviation));
    // An exercise boundary then crosses the nodes, and must not pass more than two in a step.
    if (moves && layout.region != Region::nowhere) layout.least_steps = spread_.drift / layout.first_step;
    if constexpr (!std::same_as<Term, NoTerm>) Term::prepare(layout, *this, wanted);
    return layout;
  }

  [[nodiscard]] Convergence convergence(const Layout& layout) const {
    const bool is_simple = dates_.size() == 2 && !dates_.back().changes_value() && claim_->is_plain() &&
                           kinks_.size() < 2 && spread_.drift < fitted::mild_drift * spread_.deviation;
    Convergence result{.roughness = roughness_of(*claim_, *model_, layout, kinks_),
                       .reach = model_->spot * std::min(layout.deviation, 1.0),
                       .bounds = {claim_->floor(model_->spot)},
                       .least_levels = is_simple ? fitted::least_levels : fitted::least_levels_with_features};
    if constexpr (!std::same_as<Term, NoTerm>) Term::prepare(result, *this);
    return result;
  }

  [[nodiscard]] Rates rates(double middle, double time) const {
    const double rate = model_->rate(middle) + shift.rate;
    return {model_->vol(middle) + shift.vol, rate - model_->yield(middle), rate, varies_in_time ? time : 0};
  }

  [[nodiscard]] double vol([[maybe_unused]] double spot, const Rates& rates) const {
    if constexpr (is_local)
      return std::min(model_->law.vol(spot, rates.moment, rates.vol), highest_vol_);
    else
      return rates.vol;
  }

  [[nodiscard]] double exercise_value(double spot) const { return claim_->payoff(spot); }

  [[nodiscard]] double wall_value(double spot) const {
    if (claim_->knocks_in()) return (*knocked_in)(spot);
    return is_american() ? std::max(claim_->barrier.rebate, claim_->payoff(spot)) : claim_->barrier.rebate;
  }

  [[nodiscard]] Piece at_expiry(double spot) const {
    const auto paid = [&](double s) { return payoff_piece(s); };
    if (claim_->is_plain() && !dates_.back().changes_value()) return paid(spot);
    return across(dates_.back(), spot, paid, paid, [&](double /*s*/) { return Piece{claim_->barrier.rebate}; });
  }

  [[nodiscard]] Piece at_end_of(std::size_t period, double spot, const PiecewiseCubic& after) const {
    const auto held = [&](double s) { return Piece{after(s)}; };
    return across(
        dates_[dates_.size() - 2 - period], spot, held, [&](double s) { return Piece{(*knocked_in)(s)}; }, held);
  }

  /// Applies what happens today, to the solution at one spot.
  [[nodiscard]] Sample report(const Sample& sample, double spot) const {
    const Date& today = dates_.front();
    if (today.overlay) {
      const double gain = claim_->overlay->side * (sample.value - claim_->overlay->strike);
      const double side = gain > 0 ? claim_->overlay->side : 0;
      return {std::max(gain, 0.0), side * sample.delta, side * sample.gamma, side * sample.theta, 0, 0, unset,
              sample.noise,        sample.lasting_noise};
    }
    if (!today.exercise || claim_->knocks_in() || !(claim_->payoff(spot) > sample.value)) return sample;
    const double paid = claim_->payoff(spot);
    const Taylor payoff = spot_derivatives(claim_->payoff, spot, std::abs(paid) + spot);
    // On a kink the levels must still agree; the result is marked afterwards.
    return is_finite(payoff.slope) ? Sample{paid, payoff.slope, payoff.curvature} : Sample{paid};
  }

 private:
  /// At this deviation the spot crosses any mesh in a share of 1e-11 of the expiry, so a higher local volatility makes
  /// no difference, except to overflow the solver.
  static constexpr double widest_deviation = 1e7;

  // The bits of a label, above exercised_label.
  static constexpr std::size_t below_label = 2, above_label = 4, wiped_out_label = 8, overlay_label = 16,
                               first_kink_label = 32;

  [[nodiscard]] double expiry() const { return dates_.back().time; }
  [[nodiscard]] bool is_american() const { return is_exercisable_any_time(claim_->exercise); }
  [[nodiscard]] std::span<const Dividend> dividends() const { return dividends_until(*model_, expiry()); }
  [[nodiscard]] static bool has_one_boundary(const Layout& layout) {
    return layout.region == Region::low || layout.region == Region::high;
  }

  /// A spot below which the value after the dividends is a straight line. A user's payoff may curve anywhere, and a
  /// compound option or a large dividend may leave a choice to be made anywhere.
  [[nodiscard]] double lowest_break() const {
    constexpr double large_drop = 0.25;
    const double spot = model_->spot;
    if (!std::same_as<Form, Legs> || claim_->overlay ||
        (total_drop() > large_drop && claim_->style() != Style::european))
      return negligible_spot * spot;
    double lowest = std::min(spot, kinks_.empty() ? spot : kinks_.front());
    for (const std::optional<double>& level : {claim_->barrier.lower, claim_->barrier.upper})
      lowest = level > 0 ? std::min(lowest, *level) : lowest;
    return lowest;
  }

  /// How far the dividends move ln S.
  [[nodiscard]] double total_drop() const {
    double drop = 0;
    for (const Dividend& dividend : dividends()) drop += dividend.share + dividend.cash / model_->spot;
    return drop;
  }

  /// The spread over the most volatile stretch between two fixings is not known here, unless all stretches are alike.
  [[nodiscard]] Spread between_fixings(int fixings) const {
    if (std::same_as<Law, Lognormal> && is_constant(*model_, expiry())) return spread(*model_, expiry() / fixings);
    return {spread_.deviation / std::sqrt(fixings), 2 * max_reach, 2 * max_reach, spread_.drift};
  }

  /// Takes in the kinks, and the point K r/q from which an exercise boundary may start.
  void cover_everything(Layout& layout) const {
    for (const double kink : kinks_) {
      cover(layout, kink, model_->spot, spread_, 2);
      const double ratio = model_->rate(expiry()) / model_->yield(expiry());
      const bool starts_away = layout.region == Region::low ? ratio < 1 : layout.region == Region::high && ratio > 1;
      if (starts_away && model_->yield(expiry()) > 0) cover(layout, kink * ratio, model_->spot, spread_, 1.5);
    }
  }

  /// The payoff, read strictly between two kinks so that a jump belongs to the side its label says.
  [[nodiscard]] Piece payoff_piece(double spot) const {
    std::size_t passed = 0;
    while (passed < kinks_.size() && kinks_[passed] <= spot) ++passed;
    if (passed > 0) spot = std::max(spot, kinks_[passed - 1] * (1 + kink_width));
    if (passed < kinks_.size()) spot = std::min(spot, kinks_[passed] * (1 - kink_width));
    return {claim_->payoff(spot), passed * first_kink_label};
  }

  [[nodiscard]] Piece or_exercise(const Piece& held, double spot) const {
    constexpr double tie = 1e-12;  // a smaller gain is rounding, and would scatter labels
    const Piece paid = payoff_piece(spot);
    // Either way the label tells the payoff's pieces apart, so that a peak between two nodes is found.
    if (paid.value - held.value > tie * claim_->scale(model_->spot)) return {paid.value, paid.label | exercised_label};
    return {held.value, held.label | (claim_->payoff.is_vanilla() ? 0 : paid.label)};
  }

  /// The value just before a date, from those just after it: of the claim if `held`, or for a knock-in, of the option
  /// once `alive` and of the claim still `waiting`.
  template <class Held, class Alive, class Waiting>
  [[nodiscard]] Piece across(const Date& date, double spot, const Held& held, const Alive& alive,
                             const Waiting& waiting) const {
    const double ex = after_dividends(spot, date.dividends);
    const bool hit_before = claim_->is_watched_always() && claim_->is_beyond_barrier(spot);
    const bool hit = hit_before || ((date.fixing || claim_->is_watched_always()) && claim_->is_beyond_barrier(ex));
    const bool knock_in = claim_->knocks_in();
    Piece piece = knock_in ? (hit ? alive(ex) : waiting(ex)) : (hit ? Piece{claim_->barrier.rebate} : held(ex));
    if (date.exercise && hit == knock_in) piece = or_exercise(piece, ex);
    if (date.overlay) {
      const double gain = claim_->overlay->side * (piece.value - claim_->overlay->strike);
      piece = gain <= 0 ? Piece{0} : Piece{gain, piece.label | overlay_label};
    }
    // The two sides of a corridor differ, so that it is found even between two nodes.
    if (hit) piece.label |= ex <= claim_->barrier.lower.value_or(-1) ? below_label : above_label;
    if (ex == 0) piece.label |= wiped_out_label;
    return is_american() && (!knock_in || hit_before) ? or_exercise(piece, spot) : piece;
  }

  const Claim<Form>* claim_;
  const Dynamics<Law>* model_;
  std::vector<Date> dates_;
  std::vector<double> kinks_;
  Spread spread_{};
  double highest_vol_ = 0;
};

}  // namespace freebound::detail
