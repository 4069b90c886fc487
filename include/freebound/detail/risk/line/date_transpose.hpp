#pragma once

// The transpose of what happens on a date, and of reading today's value from the nodes. A contract's events may be the
// caller's own functions, so they are differentiated from outside: each later value that an event reads is nudged in
// turn. That takes a few calls for each node, however many inputs the model has.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "freebound/detail/pde/readout.hpp"
#include "freebound/detail/risk/gradient.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// The values just after a date, and the weights that they are to be given.
struct LaterValues {
  PiecewiseCubic values;
  Span<double> weights;
};

/// One date of an equation, on one line of nodes.
struct DateOnLine {
  const pde::Conditions& conditions;
  std::size_t date;  ///< counted back from 0 at expiry
  Span<const double> states;
  Metric metric;
  double scale;                ///< a typical size of the value
  Span<const double> weights;  ///< on the values just before the date
  /// The equation's own later values and the coupled equation's. At expiry neither is read.
  std::array<const LaterValues*, 2> later{};
};

class DateTranspose {
 public:
  explicit DateTranspose(const DateOnLine& date) : date_(date), nudge_(nudge_share * date.scale) {}

  /// Adds to the weights on the later values.
  void run() {
    const auto own = [this](double x) { return read(0, x); };
    const auto coupled = [this](double x) { return read(1, x); };
    date_.conditions.show_date(date_.date, date_.states, {own, coupled}, [&](pde::LabelledFunction f) {
      const Span<const double> states = date_.states;
      scratch_.assign(states.size(), 0.0);
      std::size_t label = 0;
      for (std::size_t i = 0; i < states.size(); ++i) {
        const pde::Labelled here = traced(f, states[i]);
        if (std::abs(date_.weights[i]) > negligible) {
          differentiate(f, states[i], here.value);
          spread(date_.weights[i]);
        }
        if (i > 0 && here.label != label) {
          pde::for_each_cut(states, i - 1, date_.metric, f, label, here.label, [&](const pde::Cut& cut) {
            if (cut.step > 0) transpose_correction(f, i - 1, cut);
          });
        }
        label = here.label;
      }
    });
  }

 private:
  static constexpr double nudge_share = 1e-9;  // of the scale; a larger nudge would more often change a decision
  static constexpr double negligible = 1e-16;
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

  struct Read {
    std::size_t equation;
    double state;
    double effect = 0;  ///< the derivative of the value before the date by the value read
  };

  double read(std::size_t equation, double state) {
    if (is_tracing_) reads_.push_back({equation, state});
    return date_.later[equation]->values(state) + (count_++ == nudged_ ? nudge_by_ : 0);
  }

  /// Evaluates f, and lists what it reads.
  pde::Labelled traced(pde::LabelledFunction f, double state) {
    reads_.clear();
    is_tracing_ = true;
    const pde::Labelled result = f(state);
    is_tracing_ = false;
    return result;
  }

  /// Evaluates f with its k-th read raised by so much.
  double nudged(pde::LabelledFunction f, double state, std::size_t k, double by) {
    count_ = 0;
    nudged_ = k;
    nudge_by_ = by;
    const double value = f(state).value;
    nudged_ = none;
    return value;
  }

  void differentiate(pde::LabelledFunction f, double state, double value) {
    const double by = std::max(nudge_, nudge_share * std::abs(value));
    for (std::size_t k = 0; k < reads_.size(); ++k) {
      const double effect = (nudged(f, state, k, by) - value) / by;
      // Most often the value is passed on whole, and the rounding of the nudge is then best left out.
      constexpr double rounding = 1e-5;
      reads_[k].effect = std::abs(effect - 1) < rounding ? 1 : effect;
    }
  }

  void spread(const Read& read, double weight) const {
    const LaterValues& later = *date_.later[read.equation];
    if (weight != 0) later.values.spread(read.state, weight, later.weights);
  }

  void spread(double weight) const {
    for (const Read& read : reads_) spread(read, weight * read.effect);
  }

  /// Returns what the price gains from the correction for a break.
  double gain_from(std::size_t cell, double at, const Break& jump) {
    pde::correct_for_break(date_.states, {scratch_.data()}, cell, at, jump);
    return date_.weights[cell] * std::exchange(scratch_[cell], 0) +
           date_.weights[cell + 1] * std::exchange(scratch_[cell + 1], 0);
  }

  /// The nodes beside a break are corrected for the jumps in the value and its slope there (see pde/nodal_values.hpp).
  /// Those are measured a little way from the break, where a nudge leaves a decision as it is.
  void transpose_correction(pde::LabelledFunction f, std::size_t cell, const pde::Cut& cut) {
    const double on_value = gain_from(cell, cut.from, {1, 0});
    const double on_slope = gain_from(cell, cut.from, {0, 1}) / cut.step;
    for (const double side : {-1.0, 1.0}) {
      const double edge = side < 0 ? cut.from : cut.to;
      differentiate(f, edge + 2 * side * cut.step, traced(f, edge + 2 * side * cut.step).value);
      const Array<Read> further = reads_;
      traced(f, edge + side * cut.step);
      const bool is_alike = reads_.size() == further.size();
      for (std::size_t k = 0; k < further.size(); ++k) {
        spread(further[k], further[k].effect * (is_alike ? on_slope - side * on_value : side * on_value));
        if (is_alike) spread(reads_[k], further[k].effect * (2 * side * on_value - on_slope));
      }
    }
    follow_jump(f, cell, cut);
  }

  /// A decision that is not the best one, such as a call once the value passes a trigger, makes a jump whose place
  /// depends on the later values.
  void follow_jump(pde::LabelledFunction f, std::size_t cell, const pde::Cut& cut) {
    constexpr double least_jump = 1e-5, push_share = 1e-7;  // as shares of the scale
    const double below = f(cut.from).value;
    const double above = traced(f, cut.to).value;
    if (!(std::abs(above - below) > least_jump * date_.scale)) return;
    const Span<const double> states = date_.states;
    const double width = states[cell + 1] - states[cell];
    const double push = push_share * date_.scale;
    const auto density = [&](std::size_t i) {
      return i > 0 && i + 1 < states.size() ? 2 * date_.weights[i] / (states[i + 1] - states[i - 1]) : 0;
    };
    const double chance = std::lerp(density(cell), density(cell + 1), (cut.from - states[cell]) / width);
    for (std::size_t k = 0; k < reads_.size(); ++k) {
      const auto is_below = [&](double x) {
        const double value = nudged(f, x, k, push);
        return std::abs(value - below) < std::abs(value - above);
      };
      constexpr double hair = 1e-8;
      if (is_below(cut.from - hair * width) && !is_below(cut.to + hair * width)) continue;
      Interval bracket{cut.from - width / 4, cut.to + width / 4};
      while (bracket.high - bracket.low > hair * width) {
        const double middle = (bracket.low + bracket.high) / 2;
        (is_below(middle) ? bracket.low : bracket.high) = middle;
      }
      spread(reads_[k], chance * (below - above) * (bracket.low - cut.from) / push);
    }
  }

  const DateOnLine& date_;
  double nudge_;
  Array<Read> reads_;
  Array<double> scratch_;
  bool is_tracing_ = false;
  std::size_t count_ = 0, nudged_ = none;
  double nudge_by_ = 0;
};

/// Returns the dividends of one date of a contract, on which any that are very close were merged.
inline Span<const Dividend> dividends_on(const SpotMarket& market, double time, double expiry) {
  const double slop = 2 * same_date * expiry;
  return dividends_until(market, time + slop).subspan(dividends_until(market, time - slop).size());
}

/// Adds the sensitivities to any dividends at a time. The date is applied again with a slightly larger drop.
inline void add_dividends(const DateOnLine& date, const SpotMarket& market, double time, double expiry,
                          Gradient& gradient) {
  const Span<const Dividend> paid = dividends_on(market, time, expiry);
  if (paid.empty()) return;
  Array<double> values(date.states.size());
  const auto price_under = [&](const SpotDrop& nudge) {
    const auto own = [&](double x) { return date.later[0]->values(x); };
    const auto coupled = [&](double x) { return date.later[1]->values(x); };
    date.conditions.show_date(date.date, date.states, {own, coupled, nudge}, [&](pde::LabelledFunction f) {
      pde::set_nodal_values(date.states, values, date.metric, f);
    });
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) sum += date.weights[i] * values[i];
    return sum;
  };
  constexpr double nudge = 1e-7;  // as a share of the spot
  const double price = price_under({});
  const double by_cash = (price_under({.cash = nudge * market.spot}) - price) / (nudge * market.spot);
  const bool has_share = std::any_of(paid.begin(), paid.end(), [](const Dividend& one) { return one.share > 0; });
  gradient.add_drop(market, time, expiry, by_cash, has_share ? (price - price_under({.kept = 1 - nudge})) / nudge : 0);
}

/// Returns the weight of each node's value in the price that is read from today's slice, at the state `start`. The
/// slice may lack some of the mesh's outer `states`.
inline Array<double> weights_in_price(pde::TimeSlice slice, Span<const double> states, double start,
                                      const pde::Conditions& conditions, double scale) {
  slice.thetas.clear();
  Interval read{start, start};
  const auto price = [&] {
    const auto today = [&](double x) {
      read = read.joined({x, x});
      return slice.at(x);
    };
    return conditions.report(slice.at(start), start, today, {}).value;
  };
  const double base = price();
  const auto offset =
      static_cast<std::size_t>(std::lower_bound(states.begin(), states.end(), slice.states[0]) - states.begin());
  const std::size_t first =
      std::max(find_cell(slice.states, read.low), max_interpolation_nodes) - max_interpolation_nodes;
  const std::size_t end =
      std::min(find_cell(slice.states, read.high) + max_interpolation_nodes + 1, slice.states.size());
  Array<double> weights(states.size());
  for (std::size_t i = first; i < end; ++i) {
    if (slice.is_stopped(i)) continue;
    // Beside an exercise boundary the reading takes a square root of the gap, which the nudge must not change much.
    const double gap = slice.floor.empty() || slice.floor[i] == 0 ? scale : slice.values[i] - slice.floor[i];
    const double kept = slice.values[i];
    slice.values[i] += std::clamp(1e-5 * gap, 1e-11 * scale, 1e-7 * scale);
    weights[offset + i] = (price() - base) / (slice.values[i] - kept);
    slice.values[i] = kept;
  }
  return weights;
}

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
