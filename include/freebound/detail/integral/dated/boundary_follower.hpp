#pragma once

// Follows the exercise boundary back through a period of constant coefficients, on behalf of Sweep. The period is cut
// into as few pieces as the tolerance allows, and BoundaryPiece solves for one polynomial on each. A piece's misfit is
// the residual |value - payoff| on its boundary, and a level is one row of `resolutions`.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "freebound/detail/integral/dated/boundary_piece.hpp"
#include "freebound/detail/integral/dated/low_end.hpp"
#include "freebound/detail/integral/dated/survey.hpp"
#include "freebound/detail/integral/dated/sweep_record.hpp"
#include "freebound/detail/integral/premium.hpp"
#include "freebound/detail/integral/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::dated {

class BoundaryFollower {
 public:
  /// The part of a period through which the boundary has still to be followed.
  struct Stretch {
    std::size_t period;
    Market market;
    double length;
    bool is_newborn;  ///< the boundary has just reappeared after a dividend, and rises steeply (see low_end.hpp)
    double rise;      ///< how long that steep rise lasts
  };

  /// Starts a sweep that chooses its pieces anew. If the last sweep was at the level before, its pieces may give the
  /// first guesses. `starts` is the range of today's ln(moneyness). The `record` may be null.
  void start(std::size_t level, const Interval& starts, Wanted wanted, SweepRecord* record) {
    record_ = record;
    piece_.keeps_jacobian = record != nullptr;
    wants_greeks_ = wanted == Wanted::greeks;
    resolution_ = resolutions.at(level);
    std::swap(coarser_, pieces_);
    coarser_rule_ = std::exchange(rule_, &PieceRule::at(level));
    // A finer level has nodes so near a piece's start that a coarser boundary misleads Newton's method there.
    constexpr std::size_t finest_to_recall = 2;
    if (level == 0 || level > finest_to_recall || coarser_rule_ != &PieceRule::at(level - 1)) coarser_.clear();
    starts_ = starts;
    pieces_.clear();
    rewind();
  }

  /// Starts a sweep that reuses the pieces already chosen, as a bumped solve must.
  void rewind() {
    next_ = 0;
    unseen_error_ = work_ = 0;
    forget();
  }

  /// Marks the next piece as the start of a new boundary, unrelated to the one followed so far.
  void forget() { age_ = misfit_ = 0; }

  /// Scales the error so far by the chance that a path reaches the place where it was made.
  void scale_error(double chance) { unseen_error_ *= chance; }

  /// The error that a comparison between levels would not show.
  [[nodiscard]] double unseen_error() const { return unseen_error_; }
  [[nodiscard]] double work() const { return work_; }

  /// Follows the boundary to the start of the period, and moves `held` and `low` back with it.
  FREEBOUND_NOINLINE void follow(Stretch stretch, const Survey& survey, HeldValue& held, LowEnd& low) {
    for (cuts_ = 0; stretch.length > 0; stretch.is_newborn = false) {
      if (next_ == pieces_.size()) {
        pieces_.push_back(choose(stretch, survey, held, low));
      } else {
        // Repeating the last Newton step under a bump differentiates the equation with its own Jacobian.
        piece_.start(*rule_, stretch.market, pieces_[next_].share * stretch.length, age_);
        piece_.boundary = pieces_[next_].before;
        if (pieces_[next_].takes_step) step(held);
      }
      const Piece& piece = pieces_[next_++];
      const SolvedPiece solved = piece_.solved(*piece.gauss, piece.crowding);
      solved.add_to(held);
      if (record_ != nullptr) {
        record_->pieces.push_back({stretch.period, solved, piece.before, record_->jacobians.size(), piece.takes_step});
        record_->jacobians.append(piece_.jacobian());
      }
      age_ += piece.share * stretch.length;
      stretch.length *= 1 - piece.share;
      low = {put_payoff, stretch.is_newborn ? piece_.last() : min(low.lowest_bend, piece_.last()), piece_.last()};
    }
  }

 private:
  struct Piece {
    double share = 1;  ///< the piece's length, as a fraction of the time that was left in the period
    Nodal before{};    ///< the boundary before the last step of Newton's method
    std::size_t period = 0;
    Interval span{};  ///< in time from the period's start
    Nodal solved{};
    bool takes_step = true;
    const PanelRule* gauss = nullptr;
    double crowding = 0;
  };

  double step(HeldValue& held) {
    work_ += static_cast<double>(rule_->size * (held.terms() + resolution_.points + PanelRule::largest));
    return piece_.step(held, resolution_.tolerance / 3);
  }

  Piece choose(const Stretch& stretch, const Survey& survey, HeldValue& held, const LowEnd& low) {
    // A piece's length is limited, since the integrands grow sharper over longer times.
    const double longest = 2 / stretch.market.settling_rate();
    Piece piece{.share = stretch.length < 1.3 * longest ? 1 : longest / stretch.length};
    if (stretch.is_newborn)
      piece.share = min(piece.share,
                        first_share(stretch, survey.exposure(stretch.period, low.lowest_bend - 2 * held.deviation())));
    for (; const std::optional<double> cut = shortening(piece, stretch, survey, held, low); ++cuts_)
      piece.share *= *cut;
    piece.period = stretch.period;
    piece.span = {stretch.length * (1 - piece.share), stretch.length};
    piece.solved = piece_.boundary;
    // A spot near the boundary gives the integrand a thin layer.
    const double variance = square(stretch.market.vol) * stretch.length;
    const double since_today = survey.variance_before(stretch.period) + variance * (1 - piece.share);
    const double gap = starts_.nearest(piece_.last()) - piece_.last();
    const double layer = std::sqrt((since_today + square(gap)) / (variance * piece.share));
    // Over a range of spots only the value is read, to which a thinner layer than this adds next to nothing.
    constexpr double thinnest_for_values = 0.03;
    piece.crowding = crowding_for(1 / max(layer, starts_.low < starts_.high ? thinnest_for_values : thinnest_layer));
    // The piece that reaches today is summed only once, so points cost little there.
    const double more_for_layer = since_today > 0 ? 1.0 / 3 : 1.2;
    piece.gauss =
        &PanelRule::with(static_cast<double>(resolution_.finished_points) * (0.9 + more_for_layer * piece.crowding));
    return piece;
  }

  /// Returns the fraction of a newborn boundary's stretch that one polynomial is likely to fit. A polynomial that spans
  /// the end of the steep rise misses by a fixed fraction of what exercise earns during the rise. One that spans only
  /// the steep start misses by an amount that falls as it gets more nodes.
  [[nodiscard]] double first_share(const Stretch& stretch, double exposure) const {
    constexpr double knee_misfit = 5e-3, start_misfit = 4e-3;
    const double allowed_time = resolution_.tolerance / max(exposure * stretch.market.rate, min_amount);
    if (knee_misfit * stretch.rise > allowed_time)
      return stretch.rise < 0.7 * stretch.length ? stretch.rise / stretch.length : 1;
    return start_misfit * stretch.length > allowed_time * square(square(static_cast<double>(rule_->size))) ? 0.1 : 1;
  }

  /// Sets the first guess from the previous level's boundary. Returns false if that does not cover every node.
  bool recall(const Stretch& stretch, double share) {
    std::size_t node = 0;
    const auto time_of = [&](std::size_t i) { return stretch.length * (1 - share * square(rule_->root[i])); };
    for (const Piece& coarse : coarser_) {
      if (coarse.period != stretch.period || node == rule_->size || time_of(node) < coarse.span.low) continue;
      if (time_of(node) > coarse.span.high || !coarse.takes_step) return false;
      const Nodal series = coarser_rule_->series_of(coarse.solved);
      for (; node < rule_->size && time_of(node) >= coarse.span.low; ++node) {
        const double z =
            std::sqrt(std::sqrt((coarse.span.high - time_of(node)) / (coarse.span.high - coarse.span.low)));
        piece_.boundary[node] = chebyshev_sum<double>({series.data(), coarser_rule_->size}, z);
      }
    }
    if (node < rule_->size) return false;
    piece_.settle_guess();
    return true;
  }

  /// Solves a piece. If the piece is not accurate enough, returns the fraction of its length to try next. Once a period
  /// has been cut too often the piece is accepted, and its possible error is added to the estimate.
  std::optional<double> shortening(Piece& piece, const Stretch& stretch, const Survey& survey, HeldValue& held,
                                   const LowEnd& low) {
    piece_.start(*rule_, stretch.market, piece.share * stretch.length, age_);
    if (!recall(stretch, piece.share))
      piece_.guess(held, low.line, low.boundary,
                   stretch.is_newborn ? max(low.boundary, low.lowest_bend - 2 * held.deviation()) : low.boundary);
    const Nodal guess = piece_.boundary;
    const double exposure = survey.exposure(stretch.period, max(low.boundary, piece_.last()));
    const double stake = max(exposure * piece_.stake(), min_amount);
    const double settled = min(resolution_.tolerance / 20, 0.2 * stake);
    constexpr int max_steps = 8;
    double left = max_amount;
    const auto improve = [&] {
      piece.before = piece_.boundary;
      left = exposure * step(held);
    };
    for (int count = 0; count < max_steps && left > settled; ++count) improve();
    if (!is_finite(left) || left > resolution_.tolerance) {
      if (cuts_ < 2 * rule_->size) return 0.3;
      piece.before = piece_.boundary = guess;
      piece.takes_step = false;
      unseen_error_ += stake;
      return std::nullopt;
    }
    // No shorter piece removes a misfit that was there at its start.
    const BoundaryPiece::Misfit misfit = piece_.misfit();
    const double allowed = resolution_.tolerance / exposure + 1.5 * max(misfit_, misfit.first);
    if (misfit.mean > allowed && cuts_ < rule_->size) return std::clamp(2 * misfit.worst_time, 0.1, 0.5);
    misfit_ = max(misfit.mean, misfit.last);
    // The boundary's contribution to vega and rho is off by about thirty times the last Newton step.
    constexpr double small_step = 2e-5;
    if (wants_greeks_ && left * exposure > 2 * square(small_step) * stake && left <= settled) improve();
    unseen_error_ += tuned::uncancelled_misfit * exposure * misfit.mean + tuned::unsettled_share * left;
    return std::nullopt;
  }

  Resolution resolution_{};
  const PieceRule *rule_ = nullptr, *coarser_rule_ = nullptr;
  Interval starts_{};  // today's ln(moneyness)
  SweepRecord* record_ = nullptr;
  bool wants_greeks_ = false;
  BoundaryPiece piece_;
  Array<Piece> pieces_, coarser_;
  std::size_t next_ = 0, cuts_ = 0;
  double age_ = 0;     // how long the boundary has been followed
  double misfit_ = 0;  // the misfit that the last piece left
  double unseen_error_ = 0, work_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::dated
