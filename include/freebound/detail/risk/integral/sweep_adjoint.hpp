#pragma once

// The adjoint of a Sweep, which prices a put with a strike of one on the moneyness m = e^x by the integral equation.
// It goes through the sweep's record forward from today, and gives the derivative of the price with respect to the
// rate, yield and volatility of each period, and the drop on each date.
//
// The price depends on each piece of the exercise boundary, which solves equations R = 0. So the multipliers that solve
// the transpose of Newton's Jacobian are further sources (see sources.hpp), at the boundary's nodes, and take the place
// of differentiating the boundary. With p the density of all the sources, the derivatives are the integrals over time
// of
//
//     Int p (V_x - V) dx  for the rate,    -Int p V_x dx  for the yield,    vol Int p (V_xx - V_x) dx  for the vol.
//
// Those integrals in x change only where a source starts or a payment is made, so a running sum gives them all.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "freebound/detail/integral/dated/sweep_record.hpp"
#include "freebound/detail/numerics/dense.hpp"
#include "freebound/detail/risk/integral/sources.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class SweepAdjoint {
  using Line = dated::Line;

 public:
  struct ByPeriod {
    double rate = 0, yield = 0, vol = 0;
    Line unit{}, share{};  ///< by the coefficients of the Drop at its end
  };

  /// Returns the derivatives for each period. They last until the next call.
  FREEBOUND_NOINLINE Span<const ByPeriod> run(const dated::DatedPut& put, dated::SweepRecord& record,
                                              const dated::Resolution& resolution) {
    put_ = &put;
    record_ = &record;
    reach_ = gaussian_reach(resolution) + 1;
    digits_ = resolution.digits;
    results_.assign(put.periods.size(), {});
    changes_.assign(put.periods.size(), {});
    const double start = put.today.moneyness();
    sources_ = {{std::log(start), start, gather<Points>([](std::size_t k) { return k == 0 ? 1.0 : 0.0; })}};
    origins_ = {{0, put.periods.front().length}};
    on_low_line_ = {};
    on_value_at_zero_ = 0;
    std::size_t pieces = record.pieces.size();
    for (std::size_t k = 0; k < put.periods.size(); ++k) {
      double left = put.periods[k].length;
      for (; pieces > 0 && record.pieces[pieces - 1].period == k; --pieces)
        left = cross(record.pieces[pieces - 1], left);
      wait(k);
      if (record.periods[k].date.carries) pass_date(k);
    }
    sum_over_time();
    move_births();
    return results_;
  }

 private:
  /// Where a register of sources started: in which period, and how long before its end.
  struct Origin {
    std::size_t period;
    Points left;
    /// For the nodes of a date, which start the next period: their m before the drop, and the drop's two lines there.
    Points moneyness = 0.0, unit = 0.0, share = 0.0;
    bool is_on_date = false;
  };

  /// The changes in the moments within one period, and their integrals until its end: over all of it, and over the
  /// wait.
  struct Changes {
    Moments<Points> sum{}, integral{}, in_wait{};
    /// The derivative of the price by the logarithm of the wait's length, and by the wait with the period's length
    /// fixed.
    double by_stretching_wait = 0, by_wait = 0;
  };

  void change(std::size_t period, double sign, const Moments<Points>& moments, const Points& left) {
    changes_[period].sum.add(sign, moments);
    changes_[period].integral.add(sign * left, moments);
    changes_[period].in_wait.add(sign * min(left, record_->periods[period].wait), moments);
  }

  /// Pays out below an edge, `left` before the end of period k. A payment as small as those of Kim's integral needs
  /// fewer digits, as in HeldValue.
  FREEBOUND_KERNEL void pay(Payment& payment, Span<Sources> from, std::size_t k, const Points& left, Digits digits) {
    for (Sources& sources : from)
      digits == Digits::half ? sources.meet<Digits::half>(payment, reach_) : sources.meet<Digits::all>(payment, reach_);
    change(k, -1, payment.moments, left);
  }

  struct Weights {
    Line on_line;
    double on_edge;
  };

  /// Pays a line now, below a moneyness.
  Weights pay_now(const Line& line, double moneyness, std::size_t k, double left) {
    Payment payment{.edge = std::log(moneyness), .variance = 0.0, .shares_at_edge = moneyness, .line = line};
    pay(payment, sources_, k, left, Digits::all);
    return {{sum_lanes(payment.by_cash), sum_lanes(payment.by_shares)}, sum_lanes(payment.by_edge)};
  }

  /// Pays what exercise earns, which is rate - yield m a year, and so depends on those two directly.
  FREEBOUND_INLINE Points earn(const dated::Market& market, const Points& later, const Points& edge, const Points& cash,
                               const Points& shares, const Points& shares_at_edge, Span<Sources> from, std::size_t k,
                               const Points& left, std::array<Points, 2>& direct) {
    Payment payment{
        edge - market.drift() * later, square(market.vol) * later, cash, shares, shares_at_edge, market.gain()};
    pay(payment, from, k, left - later, digits_);
    direct[0] += payment.by_cash;
    direct[1] -= payment.by_shares;
    return payment.by_edge;
  }

  /// Goes forward through a piece that starts `left` before the end of its period, and returns the time then left.
  FREEBOUND_NOINLINE double cross(const dated::SweepRecord::Piece& piece, double left) {
    const dated::SolvedPiece& solved = piece.solved;
    std::array<Points, 2> direct{0.0, 0.0};
    dated::Nodal multipliers = weights_on_boundary(piece, left, direct);
    const dated::Earlier whole(solved.market, solved.length);
    for (Sources& sources : sources_) sources.advance(whole);
    on_low_line_ = {};  // Below a boundary the value is the payoff, whatever it is later.
    if (piece.takes_step) {
      const std::size_t size = solved.rule->size;
      transposed_.make_room(size * size);
      for (std::size_t i = 0; i < size * size; ++i)
        transposed_[i] = -record_->jacobians[piece.jacobian + i % size * size + i / size];
      solve_dense<double>(transposed_, {multipliers.data(), size});
      for (std::size_t first = 0; first < size; first += register_width)
        add_nodes(piece, first, load<Points>(&multipliers[first]), left - solved.length, direct);
    }
    results_[piece.period].rate += sum_lanes(direct[0]);
    results_[piece.period].yield += sum_lanes(direct[1]);
    return left - solved.length;
  }

  /// Pays the piece's earnings to the sources so far, and returns the derivative of that by each node of its boundary.
  dated::Nodal weights_on_boundary(const dated::SweepRecord::Piece& piece, double left, std::array<Points, 2>& direct) {
    const dated::SolvedPiece& solved = piece.solved;
    const std::size_t size = solved.rule->size;
    std::array<Points, dated::most_piece_nodes> on_series;
    std::fill_n(on_series.begin(), size, 0.0);
    const double over_sinh = solved.over_sinh();
    for (std::size_t first = 0; first < solved.point_count(); first += register_width) {
      const auto [later, span, z, edge] = solved.points_from(first, over_sinh);
      const dated::Earnings unit(solved.market, {1, 1}, later, span);
      const Points shares_at_edge = unit.shares_at_one * exp(edge);
      Points pull = 0.0;
      for (std::size_t k = 0; k < register_width && first + k < solved.point_count(); ++k) {
        set_lane(pull, k,
                 sum_lanes(earn(solved.market, lane(later, k), lane(edge, k), lane(unit.cash, k), lane(unit.shares, k),
                                lane(shares_at_edge, k), sources_, piece.period, left, direct)));
      }
      // The transpose of the Chebyshev sum. A point on the ceiling does not move.
      const Points t = 2.0 * z - 1.0;
      Points term = select(edge < solved.ceiling, pull, 0.0);
      Points before = term * t;
      for (std::size_t degree = 0; degree < size; ++degree) {
        on_series[degree] += term;
        before = std::exchange(term, 2.0 * t * term - before);
      }
    }
    dated::Nodal weights{};
    for (std::size_t degree = 0; degree < size; ++degree) {
      const double weight = sum_lanes(on_series[degree]);
      for (std::size_t j = 0; j < size; ++j) weights[j] += weight * solved.rule->to_chebyshev[degree * size + j];
    }
    return weights;
  }

  /// Adds a register of the boundary's nodes as sources, and pays them what exercise earns in the rest of the piece.
  /// The piece ends `left` before its period does.
  void add_nodes(const dated::SweepRecord::Piece& piece, std::size_t first, const Points& multipliers, double left,
                 std::array<Points, 2>& direct) {
    const dated::PieceRule& rule = *piece.solved.rule;
    const dated::Market& market = piece.solved.market;
    const Points time = piece.solved.length * square(load<Points>(&rule.root[first]));
    const Points x = load<Points>(&piece.linearised[first]);
    Sources nodes{x, exp(x), multipliers, multipliers * slope_length_at(market, time + piece.solved.age)};
    for (std::size_t k = 0; k < rule.inner.size; ++k) {
      const Points later = time * square(rule.inner.root[k]);
      const Points edge = rule.at_inner_point(piece.linearised, k, first);
      const dated::Earnings unit(market, {1, 1}, later, time * (2 * rule.inner.root[k] * rule.inner.weight[k]));
      earn(market, later, edge, unit.cash, unit.shares, unit.shares_at_one * exp(edge), {&nodes, 1}, piece.period,
           left + time, direct);
    }
    nodes.advance({market, time});
    sources_.push_back(nodes);
    origins_.push_back({piece.period, left + time});
  }

  /// Goes forward through the end of period k, in which the put is not exercised.
  void wait(std::size_t k) {
    const dated::SweepRecord::Period& taken = record_->periods[k];
    const dated::Period& period = put_->periods[k];
    const Line low = period.market.discounted(taken.low_line, taken.wait);
    if (taken.birth > 0)
      on_low_line_ = on_low_line_ - pay_now(dated::put_payoff - low, taken.birth, k, taken.wait).on_line;
    const ByPeriod by_line{-taken.wait * on_low_line_.cash * low.cash, -taken.wait * on_low_line_.shares * low.shares};
    results_[k].rate += by_line.rate;
    results_[k].yield += by_line.yield;
    changes_[k].by_stretching_wait = by_stretching(period.market, by_line);
    on_low_line_ = period.market.discounted(on_low_line_, taken.wait);
    if (taken.wait > 0) {
      const dated::Earlier rest(period.market, taken.wait);
      for (Sources& sources : sources_) sources.advance(rest);
    }
    if (on_value_at_zero_ == 0) return;
    const double discount = std::exp(-period.market.rate * period.length);
    const bool is_exercised = put_->is_american && taken.value_at_zero * discount <= 1;
    on_value_at_zero_ *= is_exercised ? 0 : discount;
    results_[k].rate -= period.length * on_value_at_zero_ * taken.value_at_zero;
    if (period.has_exercise && taken.value_at_zero <= 1) on_value_at_zero_ = 0;
  }

  /// Goes forward across the date that ends period k. The sources so far give way to the nodes of its tables.
  FREEBOUND_NOINLINE void pass_date(std::size_t k) {
    const dated::Period& period = put_->periods[k];
    const dated::SweepRecord::Date& date = record_->periods[k].date;
    ByPeriod& result = results_[k];
    Line on_line = on_low_line_;
    if (date.has_clip) {
      const double at_zero = record_->periods[k].value_at_zero;
      const Weights clip = pay_now(Line{at_zero, 0} - date.before, period.drop.share.root(), k, 0);
      if (!(period.has_exercise && at_zero <= 1)) on_value_at_zero_ += on_low_line_.cash + clip.on_line.cash;
      on_line = Line{} - clip.on_line;
      result.share =
          result.share - Line{-clip.on_edge / period.drop.share.cash, clip.on_edge / period.drop.share.shares};
    }
    const Line below_edge = pay_now(date.before, date.edge, k, 0).on_line;
    on_line = {on_line.cash + below_edge.cash, on_line.shares + below_edge.shares};
    if (!date.stays_exercised) add_by_drop(result, date.after, on_line);
    const auto dot = [&](const Line& line) { return on_line.cash * line.cash + on_line.shares * line.shares; };
    on_low_line_ = date.is_exercised ? Line{} : Line{dot(period.drop.unit), dot(period.drop.share)};
    next_sources_.clear();
    next_origins_.clear();
    for (const bool is_gain : {false, true}) {
      if (!record_->tables[k][is_gain].empty() && !sources_.empty()) add_table(k, is_gain);
    }
    finish_sources();
    std::swap(sources_, next_sources_);
    std::swap(origins_, next_origins_);
  }

  /// Adds the derivatives of drop.before(after), on whose coefficients there are these weights.
  static void add_by_drop(ByPeriod& result, const Line& after, const Line& weights) {
    result.unit = {result.unit.cash + after.cash * weights.cash, result.unit.shares + after.cash * weights.shares};
    result.share = {result.share.cash + after.shares * weights.cash,
                    result.share.shares + after.shares * weights.shares};
  }

  /// A table holds unit(m) times the held value after the drop, or on an island, times the reward less that value.
  void add_table(std::size_t k, bool is_gain) {
    const dated::Period& period = put_->periods[k];
    dated::DateValues& table = record_->tables[k][is_gain];
    Moments<Points> moments;
    const Span<const double> weights =
        table_weights_.of(table, sources_, sources_.size() > 1 ? digits_ : Digits::all, moments);
    change(k, -1, moments, 0.0);
    for (std::size_t i = 0; i < weights.size(); i += register_width) {
      const Points weight = load<Points>(&weights[i]);
      const Points moneyness = exp(load<Points>(table.nodes().data() + i));
      const Points unit = max(period.drop.unit(moneyness), min_amount);
      const Points after = max(period.drop.share(moneyness) / unit, min_amount);
      next_sources_.push_back({log(after), after, (is_gain ? -unit : unit) * weight});
      next_origins_.push_back({k + 1, put_->periods[k + 1].length, moneyness, unit, unit * after, true});
      // An American call's reward is the payoff before the drop, whatever that is.
      if (is_gain && !(put_->is_american && put_->is_call()))
        add_by_drop(results_[k], period.reward, {sum_lanes(weight), sum_lanes(weight * moneyness)});
    }
  }

  /// Counts the sources that have met all their payments.
  void finish_sources() {
    for (std::size_t j = 0; j < sources_.size(); ++j) {
      const Origin& origin = origins_[j];
      const Moments<Points>& moments = sources_[j].moments;
      change(origin.period, 1, moments, origin.left);
      if (!origin.is_on_date) continue;
      const auto add = [&](Line& by_line, const Points& weight) {
        by_line = {by_line.cash + sum_lanes(weight), by_line.shares + sum_lanes(weight * origin.moneyness)};
      };
      add(results_[origin.period - 1].unit, (moments.value - moments.slope) / origin.unit);
      add(results_[origin.period - 1].share, moments.slope / origin.share);
    }
  }

  /// To stretch a span of time is the same as to scale its rate, yield and variance.
  static double by_stretching(const dated::Market& market, const ByPeriod& by) {
    return market.rate * by.rate + market.yield * by.yield + market.vol * by.vol / 2;
  }

  void sum_over_time() {
    Moments<double> running;
    for (std::size_t k = 0; k < results_.size(); ++k) {
      const dated::Period& period = put_->periods[k];
      const auto over = [&](const Moments<Points>& changes, double length) {
        Moments<double> sum = changes.summed();
        sum.add(length, running);
        return ByPeriod{sum.slope - sum.value, -sum.slope, period.market.vol * (sum.curvature - sum.slope)};
      };
      Changes& changes = changes_[k];
      const ByPeriod whole = over(changes.integral, period.length);
      results_[k].rate += whole.rate;
      results_[k].yield += whole.yield;
      results_[k].vol += whole.vol;
      if (const double wait = record_->periods[k].wait; record_->periods[k].birth > 0 && wait > 0) {
        const double waiting = changes.by_stretching_wait + by_stretching(period.market, over(changes.in_wait, wait));
        changes.by_wait =
            waiting / wait - (by_stretching(period.market, results_[k]) - waiting) / (period.length - wait);
      }
      running.add(1, changes.sum.summed());
    }
  }

  /// A boundary is born when the value at low m has fallen to the payoff, so the wait depends on that line. The true
  /// price does not depend on the wait, to first order. But a boundary that rises steeply, as it does when the yield is
  /// near zero, is resolved only if its birth moves with the inputs. So the weights on the line go forward once more,
  /// alone.
  void move_births() {
    const auto moves = [](const Changes& changes) { return changes.by_wait != 0; };
    if (std::none_of(changes_.begin(), changes_.end(), moves)) return;
    sources_.clear();
    on_low_line_ = {};
    on_value_at_zero_ = 0;
    for (std::size_t k = 0; k < results_.size(); ++k) {
      const dated::SweepRecord::Period& taken = record_->periods[k];
      const dated::Market& market = put_->periods[k].market;
      if (taken.wait < put_->periods[k].length) on_low_line_ = {};
      if (moves(changes_[k])) {
        const Line low = market.discounted(taken.low_line, taken.wait);
        const double weight =
            changes_[k].by_wait / Line{market.rate * low.cash, market.yield * low.shares}(taken.birth);
        on_low_line_ = {weight, weight * taken.birth};
      }
      if (on_low_line_ == Line{} && on_value_at_zero_ == 0) continue;
      wait(k);
      if (taken.date.carries) pass_date(k);
    }
  }

  const dated::DatedPut* put_ = nullptr;
  dated::SweepRecord* record_ = nullptr;
  double reach_ = 0;
  Digits digits_ = Digits::all;
  Array<Sources> sources_, next_sources_;
  Array<Origin> origins_, next_origins_;  // one for each register of sources
  Line on_low_line_{};                    // the weights on the coefficients of the value at low m
  double on_value_at_zero_ = 0;
  Array<Changes> changes_;
  Array<ByPeriod> results_;
  Array<double> transposed_;
  TableWeights table_weights_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
