#pragma once

// The integral-equation method for a call or put with dividends, exercise dates or stepped curves. A sweep prices a
// DatedPut, which has a strike of one and the moneyness m = e^x, by going back from expiry to today.
//
// Between two dates, the value is the discounted expectation of the value on the later date, plus Kim's integral of
// what exercise earns below the boundary. On a date the value is "carried": it is tabulated at Gauss-Legendre nodes and
// mapped across the drop that the dividends make in the spot. An option that is not exercised between dates needs only
// that carrying. At low m the value is linear in m, and is kept in closed form (see low_end.hpp).
//
// The method follows one boundary, with exercise below it. If the stock has a negative yield, exercise may also pay on
// an "island", an interval of spots with holding on both sides (see islands.hpp). An island on a later date is carried
// like the rest of the value, unless choose_island finds a reason not to. The loss from any other island is added to
// the error, and the sweep declines the option if that loss is large.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/detail/integral/dated/boundary_follower.hpp"
#include "freebound/detail/integral/dated/islands.hpp"
#include "freebound/detail/integral/tuned_constants.hpp"
#include "freebound/detail/numerics/host.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

class Sweep {
 public:
  struct Result {
    Taylor held;          ///< the value of holding today, and its derivatives in x
    double boundary;      ///< today's exercise boundary, as a moneyness; NaN if there is none within reach
    double unseen_error;  ///< the error that a comparison between levels would not show, apart from the islands'
    double island_loss;   ///< the loss from the islands that were ignored, which no finer level removes
    double work;
  };

  /// Solves at one level of `resolutions`. Throws OutOfWork once the work exceeds `spare_work`, and NotConverged if the
  /// method fails. The sweep keeps a pointer to `put`, for repeat(). If there is a `record`, the solve fills it.
  Result solve(const DatedPut& put, std::size_t level, Wanted wanted, double spare_work,
               SweepRecord* record = nullptr) {
    record_ = record;
    if (record != nullptr) record->start(put.periods.size());
    put_ = &put;
    first_carried_ = put.first_carried();
    resolution_ = resolutions.at(level);
    spare_work_ = spare_work;
    is_for_solution_ = wanted == Wanted::solution;
    survey_.take(put, resolution_.deviations);
    is_held_at_first_ = is_held_until_first_date();
    survey_.wants_boundary = wanted == Wanted::solution || (wanted == Wanted::greeks && !is_held_at_first_);
    follower_.start(level, {std::log(put.starts.low), std::log(put.starts.high)}, wanted, record);
    choices_.assign(put.periods.size(), {});
    return run({}, true);
  }

  /// Solves again under a bump. Every discrete choice of the last solve is kept, so that the result is smooth in the
  /// bump.
  Result repeat(const Bump& bump) {
    follower_.rewind();
    return run(bump, false);
  }

  /// Returns the value of holding today, after the last solve, at any moneyness among the put's starts.
  Local held_at(const Points& moneyness) { return held_.at<Derivatives::two>({}, log(moneyness), moneyness); }

 private:
  /// The discrete choices for one period and for the date at its end.
  struct Choices {
    bool carries = false, is_exercised = false;
    bool has_clip = false;      ///< whether paths on which the dividend takes the whole spot must be handled
    double edge = 0;            ///< the moneyness, before the drop, below which the value is linear
    Panels panels{}, island{};  ///< the nodes for the value, and for the gain from exercise on an island
    Birth birth{};
  };

  FREEBOUND_NOINLINE Result run(const Bump& bump, bool is_choosing) {
    const Array<Period>& periods = put_->periods;
    work_ = passed_over_ = island_loss_ = 0;
    low_ = {};
    value_at_zero_ = 1;
    has_clipped_ = has_negative_yield_ = has_island_ = false;
    held_.set_accuracy(resolution_, resolution_.digits);
    for (std::size_t k = periods.size(); k-- > 0;) {
      if (is_choosing) choose_date(k);
      if (periods[k].has_exercise) value_at_zero_ = max(value_at_zero_, 1.0);
      if (choices_[k].carries) pass_date(k);
      if (is_choosing) choose_birth(k);
      cross(k, put_->bumped(periods[k].market, bump));
      has_negative_yield_ |= periods[k].market.yield < 0;
      if (is_choosing && put_->is_american) look_for_second_region(k, put_payoff, std::exp(low_.boundary));
      if (work_ + follower_.work() > spare_work_) throw OutOfWork{};
    }
    const double spot = put_->today.moneyness();
    held_.set_accuracy(resolution_, Digits::all);  // gamma magnifies the errors of half precision
    const Local held = held_.at<Derivatives::two>({}, std::log(spot), spot);
    const double boundary = is_choosing && put_->has_exercise_today ? boundary_today() : unset;
    const double cut_tails =
        first_carried_ + 1 < periods.size() ? tuned::cut_tail_share * normal_cdf(-resolution_.deviations) : 0;
    return {{lane(held.value, 0), lane(held.slope, 0), lane(held.curvature, 0)},
            is_finite(boundary) && survey_.trusts(boundary) ? boundary : unset,
            follower_.unseen_error() + passed_over_ + cut_tails * std::abs(lane(held.value, 0)),
            island_loss_,
            work_ + follower_.work()};
  }

  /// Returns the moneyness below which the put is exercised today, or NaN if there is none.
  double boundary_today() {
    const auto [edge, island] = exercise_region(put_payoff, survey_.floor());
    // An island today changes the price only if the spot is on it.
    const double spot = put_->today.moneyness();
    if (island) {
      count_island(is_for_solution_ || !put_->has_one_start()
                       ? loss_on_a_date(*island, held_, put_payoff, survey_, 0)
                       : max(-lane(held_.above(put_payoff, {}, std::log(spot), spot).value, 0), 0.0));
    }
    if (!put_->is_american) look_for_second_region(0, put_payoff, edge);
    return edge;
  }

  struct ExerciseRegion {
    double edge = unset;               ///< the moneyness below which exercise pays; NaN if it does not at the floor
    std::optional<Interval> island{};  ///< if it does not, a range of x that may hold an island
  };

  /// Finds where exercising for `reward` beats holding, above the moneyness `floor`.
  FREEBOUND_NOINLINE ExerciseRegion exercise_region(const Line& reward, double floor) {
    if (is_finite(low_.boundary) && reward == put_payoff) return {std::exp(low_.boundary)};
    const Line lead = reward - low_.line;
    if (is_finite(low_.boundary)) floor = min(floor, std::exp(low_.boundary));
    if (!(floor < reward.root())) return {};
    // A later island can lift the value above its line right down to the floor.
    const bool pays_at_floor =
        lead(floor) > 0 && (!has_island_ || lane(held_.above(reward, {}, std::log(floor), floor).value, 0) < 0);
    if (!pays_at_floor) {
      if (!(lead.shares > 0 && lead(reward.root()) > 0)) return {};
      return {.island = Interval{std::log(max(lead.root(), floor)), std::log(reward.root())}};
    }
    const Interval bracket{std::log(floor), std::log(reward.root())};
    const double deviation = held_.deviation();
    const double start = is_finite(low_.boundary) ? low_.boundary + deviation / 2 : low_.lowest_bend - deviation;
    // After a Newton step of this size the edge is off by the step's square, and the value by the square of that.
    const double precision = 0.01 * deviation;
    const Points edge = held_
                            .break_even(reward, lead.cash, lead.shares, {}, bracket.low, bracket.nearest(start),
                                        bracket.high, precision)
                            .x;
    return {std::exp(lane(edge, 0))};
  }

  /// Exercise may pay on a second range of spots once the sweep has met both a dividend that can take the whole spot
  /// and a negative yield. `edge` is the moneyness below which the put is exercised, or NaN.
  void look_for_second_region(std::size_t k, const Line& reward, double edge) {
    if (has_clipped_ && has_negative_yield_) count_island(loss_in_second_region(edge, held_, low_, reward, survey_, k));
  }

  /// Adds an ignored island's loss to the error. The loss is only roughly known, so one that exceeds what the second
  /// level allows itself elsewhere is not accepted.
  void count_island(double loss) {
    if (loss > resolutions[1].tolerance)
      unsupported(
          "a negative yield with a cash dividend gives two exercise boundaries here, and the method follows one");
    island_loss_ += loss;
  }

  /// Decides whether to carry the value on the date that ends period k, and if so on which nodes.
  void choose_date(std::size_t k) {
    const Period& period = put_->periods[k];
    Choices& choices = choices_[k];
    const bool is_expiry = k + 1 == put_->periods.size();
    // A step in a curve needs no carrying, unless the boundary's pieces have added too many terms to the held value.
    constexpr std::size_t most_pieces = 12;
    choices.carries = is_expiry || period.is_carried() || held_.terms() > most_pieces * resolution_.finished_points ||
                      uncovers_exercise_region(period);
    if (!choices.carries) return;
    const double floor =
        max(period.drop.after(survey_.lowest_covered(k)), min(survey_.lowest_covered(k), survey_.floor()) / 3);
    ExerciseRegion region{is_expiry ? 1 : unset};
    if (!is_expiry && (put_->is_american || period.has_exercise)) region = exercise_region(period.reward, floor);
    const double edge = region.edge;
    if (period.has_exercise && !is_expiry) look_for_second_region(k, period.reward, edge);
    choices.is_exercised = is_finite(edge);
    choices.edge = period.drop.before(
        choices.is_exercised ? edge
                             : max(floor, std::exp(low_.lowest_bend - resolution_.deviations * held_.deviation())));
    choices.has_clip = needs_clip(k, period.drop.before(choices.is_exercised ? period.reward : low_.line));
    passed_over_ += survey_.cut_off_below(k, period.drop.share.root(), resolution_.deviations);
    if (is_expiry) return;
    // The boundary's nodes lie closer to this date than the date before does, so they see narrower densities.
    const double deviation = deviation_before(k) * (survey_.follows_boundary() ? 0.7 : 1);
    // A large cash drop squeezes the features together.
    constexpr double most_squeeze = 4;
    const double squeeze =
        min(period.drop.elasticity(choices.is_exercised ? choices.edge : period.drop.before(1.0)), most_squeeze);
    const double feature = held_.deviation() / squeeze;
    Interval range{std::log(choices.edge), std::log(survey_[k].highest)};
    // Gamma gives more weight to the first date's tails than the value does.
    if (k == first_carried_)
      range.high = min(range.high + 2 * deviation_before(k), std::log(period.drop.before(max_amount)));
    if (k == first_carried_ && is_held_at_first_ && !region.island && !has_clipped_) {
      choices.panels = {around_spot(range), feature, deviation_before(k), resolution_, Panels::one_density};
    } else {
      choices.panels = {range, feature, deviation, resolution_};
    }
    if (region.island) choices.island = {choose_island(k, *region.island), feature, deviation, resolution_};
    constexpr std::size_t most_nodes = 4096;
    constexpr double least_deviation = 1e-8;  // a narrower density is lost in the rounding of x
    if (choices.panels.size() + choices.island.size() > most_nodes || deviation < least_deviation)
      give_up("the vol is too low, or two dates are too close, for the integral equation");
  }

  /// Whether waiting for the first date, and exercising then, beats exercising sooner at every spot. Its values then
  /// serve only to find the value at today's spot.
  [[nodiscard]] bool is_held_until_first_date() const {
    if (!put_->has_exercise_today) return true;
    const Period& last = put_->periods[first_carried_];
    if (!(put_->is_american || last.has_exercise) || last.drop.share.root() > survey_.floor() / 3) return false;
    Line line = last.drop.before(last.reward);
    for (std::size_t k = first_carried_ + 1; k-- > 0;) {
      const Line lead = (line = put_->periods[k].market.discounted(line, put_->periods[k].length)) - put_payoff;
      if (!(min(lead(survey_.floor()), lead(1.0)) > 0)) return false;
    }
    return true;
  }

  /// Returns the part of a range of x that today's spot can reach by the first date.
  [[nodiscard]] Interval around_spot(const Interval& range) const {
    double drift = 0;
    for (std::size_t k = 0; k <= first_carried_; ++k)
      drift += put_->periods[k].market.drift() * put_->periods[k].length;
    const double reach = todays_reach(resolution_) * deviation_before(first_carried_);
    return {max(range.low, std::log(put_->starts.low) + drift - reach),
            min(range.high, std::log(put_->starts.high) + drift + reach)};
  }

  /// Returns the range of x, before the drop that ends period k, of the island within `bracket` that is to be carried.
  /// It is empty if there is none. The island is ignored instead if exercise might go on from it between dates, if the
  /// value is not convex, or for a whole solution, which reports one boundary on each date.
  FREEBOUND_COLD Interval choose_island(std::size_t k, const Interval& bracket) {
    const Period& period = put_->periods[k];
    if (survey_.follows_boundary() || has_clipped_ || is_for_solution_) {
      count_island(loss_on_a_date(bracket, held_, period.reward, survey_, k));
      return {};
    }
    const std::optional<Interval> island = island_within(bracket, held_, period.reward);
    if (!island) return {};
    return {std::log(period.drop.before(island->low)),
            std::log(min(period.drop.before(island->high), survey_[k].highest))};
  }

  /// The standard deviation of x from the previous dividend or exercise date, or from today, to the end of period k.
  [[nodiscard]] double deviation_before(std::size_t k) const {
    double variance = put_->periods[k].variance();
    while (k-- > 0 && !put_->periods[k].is_carried()) variance += put_->periods[k].variance();
    return std::sqrt(variance);
  }

  /// Whether we must handle paths on which the dividend at the end of period k exceeds the spot. We need not if the
  /// holder exercises before the spot falls that far: that is, if a short time before the dividend the put is exercised
  /// at every spot from which such a fall is likely.
  [[nodiscard]] bool needs_clip(std::size_t k, const Line& line) const {
    const double whole_spot = put_->periods[k].drop.share.root();
    if (!(whole_spot > survey_.lowest_that_counts(k))) return false;
    const double halfway = std::sqrt(whole_spot * choices_[k].edge);
    constexpr double small_drop = 0.02;  // a path whose whole spot is taken loses no more than the dividend
    const double deviations = (whole_spot < small_drop ? 0.5 : 0.6) * resolution_.deviations;
    const double most_variance = square(std::log(halfway / whole_spot) / deviations);
    LowEnd low{line};
    double variance = 0;
    for (bool goes_on = survey_.follows_boundary(); goes_on; goes_on = k > 0 && !put_->periods[--k].is_carried()) {
      const Period& period = put_->periods[k];
      if ((period.market.discounted(low.line, period.length) - put_payoff)(halfway) < 0)
        return variance + square(period.market.vol) * low.time_to_meet(period.market, halfway, 0, period.length) >
               most_variance;
      low.hold(period.market, period.length);
      variance += period.variance();
    }
    return true;
  }

  /// Whether, going back into a period, waiting starts to pay at spots where the put is exercised at the period's end.
  /// The value must then be carried. Below a boundary the held value's terms sum to the payoff only roughly, which is
  /// harmless until the boundary jumps down past those spots. Exercise below a boundary that is not yet being followed
  /// would be lost altogether.
  [[nodiscard]] bool uncovers_exercise_region(const Period& period) const {
    const Line gain = period.market.gain();
    if (is_finite(low_.boundary)) return gain(std::exp(low_.boundary - std::sqrt(period.variance()))) < 0;
    const Line lead = put_payoff - low_.line;
    const double highest = lead.shares < 0 ? min(lead.root(), 1.0) : 1;
    return put_->is_american && lead(survey_.floor()) > 0 && min(gain(survey_.floor()), gain(highest)) < 0;
  }

  /// Carries the value back across the date that ends period k.
  void pass_date(std::size_t k) {
    poll_host();
    const Period& period = put_->periods[k];
    const Choices& choices = choices_[k];
    const Line after = choices.is_exercised ? period.reward : low_.line;
    const bool stays_exercised = choices.is_exercised && put_->is_american && (put_->is_call() || !period.has_drop);
    if (period.has_drop || !is_finite(low_.boundary)) follower_.forget();
    if (choices.is_exercised && k == first_carried_) follower_.scale_error(survey_.chance_above(k, choices.edge));
    held_.carry(period.drop, choices.panels, choices.island, period.reward);
    work_ += static_cast<double>((choices.panels.size() + choices.island.size()) * PanelRule::largest) / 2;
    low_ = {stays_exercised ? put_payoff : period.drop.before(after), std::log(choices.edge)};
    held_.add(low_.line, choices.edge);
    if (record_ != nullptr) {
      record_->periods[k].date = {
          true, choices.is_exercised, stays_exercised, choices.has_clip, choices.edge, after, low_.line};
      record_->tables[k] = held_.tables();
    }
    if (stays_exercised) low_.boundary = low_.lowest_bend;
    if (choices.island.size() > 0) {
      has_island_ = true;
      low_.lowest_bend = min(low_.lowest_bend, choices.island.range.low);
    }
    if (!choices.has_clip) return;
    has_clipped_ = true;
    const Line at_zero{value_at_zero_, 0};
    held_.add(at_zero - low_.line, period.drop.share.root());
    low_ = {at_zero, std::log(period.drop.share.root())};
  }

  /// Decides when and where in period k a new boundary starts to be followed (its birth), if the period ends with none.
  void choose_birth(std::size_t k) {
    const Period& period = put_->periods[k];
    Birth& birth = choices_[k].birth;
    if (!survey_.follows_boundary() || !(period.market.gain()(survey_.floor()) > 0)) {
      birth = {period.length};
    } else if (!is_finite(low_.boundary)) {
      const double loss = resolution_.tolerance / 100 / survey_.exposure(k, low_.lowest_bend - held_.deviation());
      birth = birth_of_boundary(low_, period, held_.deviation(), survey_.floor(), loss, resolution_);
      constexpr double sliver = 1e-5;  // a bump must not take the birth out of the period
      if (!(birth.wait < period.length * (1 - sliver))) birth = {period.length};
      if (period.market.yield < 0 && birth.moneyness > 0 && birth.wait > 0) {
        dips_.resize(put_->periods.size());
        if (dips_[k] > 0) last_dip_ = dips_[k];
        count_island(move_birth_to_island(birth, last_dip_, held_, low_, period.market, survey_, k));
        dips_[k] = last_dip_;
      }
      if (birth.moneyness > 0)
        count_island(loss_before_birth(low_, period, birth));
      else
        island_loss_ += loss_without_birth(held_, low_, period, survey_, k);
    }
  }

  /// Goes back through period k, with no exercise until the boundary's birth and following the boundary from then on.
  void cross(std::size_t k, const Market& market) {
    const double length = put_->periods[k].length;
    const Birth& birth = choices_[k].birth;
    const bool is_newborn = birth.moneyness > 0;
    const double wait = is_newborn && birth.wait > 0
                            ? low_.time_to_meet(market, birth.moneyness, birth.wait, length * (1 - 1e-9))
                            : birth.wait;
    if (record_ != nullptr)
      record_->periods[k] = {record_->periods[k].date, low_.line, value_at_zero_, wait, birth.moneyness};
    value_at_zero_ = max(value_at_zero_ * std::exp(-market.rate * length), put_->is_american ? 1.0 : 0.0);
    if (wait > 0) {
      held_.go_back(market, wait);
      low_.hold(market, wait);
      follower_.forget();
    }
    if (is_newborn) {
      held_.add(put_payoff - low_.line, birth.moneyness);
      low_.boundary = std::log(birth.moneyness);
    }
    if (wait < length) follower_.follow({k, market, length - wait, is_newborn, birth.rise}, survey_, held_, low_);
  }

  const DatedPut* put_ = nullptr;
  SweepRecord* record_ = nullptr;
  std::size_t first_carried_ = 0;
  Resolution resolution_{};
  bool is_for_solution_ = false, is_held_at_first_ = false;
  Survey survey_;
  Array<Choices> choices_;
  HeldValue held_;
  LowEnd low_;
  double value_at_zero_ = 1;  // the put's value once dividends have taken the whole spot
  // Whether the sweep has so far met a dividend that can take the whole spot, a negative yield, or a carried island.
  bool has_clipped_ = false, has_negative_yield_ = false, has_island_ = false;
  BoundaryFollower follower_;
  // Where each period's island opened at the level before, and where the last one did, are the guesses for the next.
  Array<double> dips_;
  double last_dip_ = 2;
  double passed_over_ = 0;  // the error from paths that are left out
  double island_loss_ = 0;
  double work_ = 0, spare_work_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
