#pragma once

// The risk of one European payoff, by Black volatility. A payoff that is straight between the nodes is a forward, and
// an option struck at each node for the change of slope there. Each option's volatility is implied by the density
// itself, so the surface is never solved apart. A deviation here is vol sqrt(expiry).

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

#include "freebound/detail/analytic/black.hpp"
#include "freebound/detail/risk/smile/bucket_table.hpp"
#include "freebound/detail/risk/smile/static_hedge.hpp"
#include "freebound/models/shock.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

/// The Greeks of the hedge, with the smile following the spot by a rule.
struct HedgeGreeks {
  double value = 0, delta = 0, gamma = 0;
  double decay = 0;  ///< the part of theta that comes from the loss of variance: minus the sum of vega vol / (2 expiry)
};

class VanillaStrip {
 public:
  /// Takes payoffs on these nodes, after a drop in the spot. The table must outlive this object.
  VanillaStrip(Span<const double> states, const SpotDrop& drop, BucketTable& table, bool wants_greeks)
      : table_(table),
        wants_greeks_(wants_greeks),
        size_(states.size()),
        strikes_(nodal_zeros(size_)),
        log_strikes_(strikes_),
        inverse_cells_(strikes_),
        kinks_(strikes_),
        time_values_(strikes_),
        deviations_(strikes_),
        slopes_(strikes_),
        shares_(strikes_),
        vegas_{strikes_, strikes_} {
    for (std::size_t i = 0; i < size_; ++i) {
      strikes_[i] = drop.kept * states[i] - drop.cash;
      if (i > 0) inverse_cells_[i - 1] = 1 / (strikes_[i] - strikes_[i - 1]);
    }
    for (std::size_t i = 0; i < size_; i += register_width) log_strikes_.set(i, log(max(strikes_.pack(i), min_amount)));
  }

  /// Adds a payment's vegas, which reach the table at the latest by flush().
  void add_vegas(const HedgePayment& payment) {
    find_time_values(payment.chances);
    find_options(payment.amounts);
    const BucketTable::Between expiry = table_.at_expiry(payment.time);
    if (expiry.lower != expiry_) flush();
    expiry_ = expiry.lower;
    const double unit = mass_ * std::sqrt(payment.time);
    for (std::size_t i = first_; i < end_; i += register_width) {
      const NarrowPack vega = unit * kinks_.pack(i) * slopes_.pack(i);
      vegas_[0].set(i, mul_add(1 - expiry.share, vega, vegas_[0].pack(i)));
      vegas_[1].set(i, mul_add(expiry.share, vega, vegas_[1].pack(i)));
    }
    for (const Corner& corner : payment.corners) sharpen(corner, payment.drop, expiry, unit);
  }

  void flush() {
    for (std::size_t i = 0; i < size_; ++i) {
      if (vegas_[0][i] == 0 && vegas_[1][i] == 0) continue;
      const BucketTable::Between strike = table_.at_strike(strikes_[i]);
      table_.add({expiry_, 0}, strike, std::exchange(vegas_[0][i], 0));
      table_.add({expiry_, 1}, strike, std::exchange(vegas_[1][i], 0));
    }
  }

  /// Adds the Greeks of the payment whose vegas were added last, and sets its response. The spot is then floor + scale
  /// X, and ln scale rises by `stretch` for each unit of today's spot.
  void add_greeks(HedgePayment& payment, Sticky sticky, double floor, double stretch, HedgeGreeks& sum) const {
    // In the cell that holds the forward, the payoff has this slope. The options to each side are out of the money.
    const double slope =
        (payment.amounts[forward_cell_ + 1] - payment.amounts[forward_cell_]) * inverse_cells_[forward_cell_];
    NarrowPack value = 0.0;
    NarrowPack delta = 0.0;
    NarrowPack gamma = 0.0;
    NarrowPack decay = 0.0;
    for (std::size_t i = 0; i < size_; i += register_width)
      value = mul_add(payment.chances.pack(i), payment.amounts.pack(i), value);
    for (std::size_t i = first_; i < end_; i += register_width) {
      const NarrowPack vega = kinks_.pack(i) * slopes_.pack(i);
      delta = mul_add(kinks_.pack(i), shares_.pack(i), delta);
      gamma += vega / deviations_.pack(i);
      decay = mul_add(vega, deviations_.pack(i), decay);
    }
    sum.value += sum_lanes(value);
    sum.decay -= mass_ * sum_lanes(decay) / (2 * payment.time);
    if (payment.stage != nullptr) payment.response = nodal_zeros(size_);
    if (sticky == Sticky::moneyness) return follow_moneyness(payment, floor, stretch, sum);
    const double growth = stretch * (forward_ - floor) / forward_;  // of ln forward
    sum.delta += mass_ * growth * (slope * forward_ + sum_lanes(delta));
    sum.gamma += mass_ * square(growth) * sum_lanes(gamma);
    if (payment.stage != nullptr) respond_at_strikes(payment, growth);
  }

 private:
  /// Finds the forward, and the value of the option out of the money at each node, for a unit of the density's mass.
  FREEBOUND_KERNEL void find_time_values(const Field& chances) {
    NarrowPack mass = 0.0;
    NarrowPack moment = 0.0;
    for (std::size_t i = 0; i < size_; i += register_width) {
      mass += chances.pack(i);
      moment = mul_add(chances.pack(i), strikes_.pack(i), moment);
    }
    mass_ = sum_lanes(mass);
    forward_ = sum_lanes(moment) / mass_;
    forward_cell_ = find_cell({strikes_.data(), size_}, forward_);
    const double per_mass = 1 / mass_;
    const double least = least_time_value * forward_;
    double beyond = 0;
    double value = 0;
    first_ = 1;
    for (std::size_t j = 1; j <= forward_cell_; ++j) {
      time_values_[j] = value += (beyond += per_mass * chances[j - 1]) * (strikes_[j] - strikes_[j - 1]);
      if (!(value > least && strikes_[j] > value)) first_ = j + 1;
    }
    beyond = value = 0;
    end_ = size_ - 1;
    for (std::size_t j = size_ - 2; j > forward_cell_; --j) {
      time_values_[j] = value += (beyond += per_mass * chances[j + 1]) * (strikes_[j + 1] - strikes_[j]);
      if (!(value > least)) end_ = j;
    }
  }

  /// Finds how many options there are at each node from first_ to end_, and their deviations and derivatives.
  FREEBOUND_KERNEL void find_options(const Field& amounts) {
    constexpr double precision = 1e-3;  // of Newton's step, as a share; Halley's leaves far less
    BlackFormula<NarrowPack> black(forward_, forward_, 0.0, 0.0, 0.0);
    const double log_forward = std::log(forward_);
    const double typical = 2.5 * std::max(time_values_[forward_cell_], time_values_[forward_cell_ + 1]) / forward_;
    for (std::size_t i = first_; i < end_; i += register_width) {
      const auto is_inside =
          gather<NarrowPack>([&](std::size_t k) { return static_cast<double>(i + k); }) < static_cast<double>(end_);
      const NarrowPack kink = (amounts.pack(i + 1) - amounts.pack(i)) * inverse_cells_.pack(i) -
                              (amounts.pack(i) - amounts.pack(i - 1)) * inverse_cells_.pack(i - 1);
      black.cash = select(is_inside, strikes_.pack(i), strikes_[i]);
      black.distance = abs(select(is_inside, log_strikes_.pack(i), log_strikes_[i]) - log_forward);
      const auto root =
          black.deviation_for(select(is_inside, time_values_.pack(i), time_values_[i]), precision * typical);
      kinks_.set(i, select(is_inside, kink, 0.0));
      deviations_.set(i, root.deviation);
      slopes_.set(i, root.slope);
      if (!wants_greeks_) continue;
      const auto option = black.at(root.deviation);
      slopes_.set(i, option.slope);
      shares_.set(i, select(black.cash > forward_, option.lesser_paid, -option.greater_paid));
    }
  }

  /// The nodes smear a kink or jump over a few cells, and so over the buckets. This puts its vega back at its own
  /// place.
  void sharpen(const Corner& corner, const SpotDrop& drop, const BucketTable::Between& expiry, double unit) {
    constexpr std::size_t span = Corner::span;
    const std::size_t first = corner.cell - 1;
    if (first < first_ || first + span > end_) return;
    const Span<const double> nodes(strikes_.data() + first - 1, span + 2);
    const double at = drop.after(corner.at);
    const Break size{corner.size.value, corner.size.slope / drop.kept};
    std::array<double, span + 2> smeared{};
    for (std::size_t k = span / 2 + 1; k < smeared.size(); ++k) smeared[k] = size.value + size.slope * (nodes[k] - at);
    pde::correct_for_break(nodes, {smeared.data()}, span / 2, at, size);
    std::array<double, span> vegas{};
    double whole = 0;
    for (std::size_t k = 0; k < span; ++k) {
      vegas[k] = unit * corner.alive[k] * slopes_[first + k];
      const double kink = (smeared[k + 2] - smeared[k + 1]) * inverse_cells_[first + k] -
                          (smeared[k + 1] - smeared[k]) * inverse_cells_[first + k - 1];
      table_.add(expiry, table_.at_strike(nodes[k + 1]), -kink * vegas[k]);
      whole += kink * vegas[k];
    }
    table_.add(expiry, table_.at_strike(at), whole);
    // A jump is a narrow call spread, which at a bucket's own strike sees the mean of the bump's two slopes.
    const double half_width = pde::slope_probe / inverse_cells_[corner.cell];
    const double each = size.value / (2 * half_width) * interpolate(nodes.subspan(1, span), vegas, at).value;
    for (const double side : {-1.0, 1.0}) table_.add(expiry, table_.at_strike(at + side * half_width), -side * each);
  }

  /// By Dupire's formula the local variance is the forward variance over D, the ratio of the density to Black's. With
  /// the deviation s fixed at each strike, only y = ln(strike / forward) moves, and dD/dy = -2 (s'/s) (1 - y s'/s).
  void respond_at_strikes(HedgePayment& payment, double growth) const {
    constexpr double least_ratio = 0.05;
    const double log_forward = std::log(forward_);
    for (std::size_t i = first_ + 1; i + 1 < end_; i += register_width) {
      const NarrowPack deviation = deviations_.pack(i);
      const NarrowPack skew = (deviations_.pack(i + 1) - deviations_.pack(i - 1)) /
                              ((log_strikes_.pack(i + 1) - log_strikes_.pack(i - 1)) * deviation);
      const NarrowPack ratio = 2 / mass_ * payment.chances.pack(i) * square(strikes_.pack(i)) * deviation /
                               ((strikes_.pack(i + 1) - strikes_.pack(i - 1)) * slopes_.pack(i));
      payment.response.set(
          i, -2 * growth * skew * (1.0 - (log_strikes_.pack(i) - log_forward) * skew) / max(ratio, least_ratio));
    }
    if (end_ > first_) payment.response.set(end_ - 1, 0.0);
  }

  /// With sticky moneyness the whole density stretches about the floor, and so does the volatility of X.
  void follow_moneyness(HedgePayment& payment, double floor, double stretch, HedgeGreeks& sum) const {
    const Field& amounts = payment.amounts;
    const auto pure_variance = [&](std::size_t i) {
      return payment.variances[i] * square(strikes_[i] / (strikes_[i] - floor));
    };
    for (std::size_t i = 1; i + 1 < size_; ++i) {
      const double below = (amounts[i] - amounts[i - 1]) * inverse_cells_[i - 1];
      const double above = (amounts[i + 1] - amounts[i]) * inverse_cells_[i];
      const double move = stretch * (strikes_[i] - floor);
      const double per_width = 1 / (strikes_[i + 1] - strikes_[i - 1]);
      sum.delta += payment.chances[i] * move * std::lerp(below, above, (strikes_[i] - strikes_[i - 1]) * per_width);
      sum.gamma += payment.chances[i] * square(move) * 2 * (above - below) * per_width;
      if (payment.stage == nullptr || !(strikes_[i - 1] > floor)) continue;
      payment.response[i] = -move * per_width * (pure_variance(i + 1) - pure_variance(i - 1)) / pure_variance(i);
    }
  }

  static constexpr double least_time_value = 1e-10;  // as a share of the forward

  BucketTable& table_;
  bool wants_greeks_;
  std::size_t size_;
  Field strikes_, log_strikes_, inverse_cells_;
  Field kinks_, time_values_, deviations_;
  Field slopes_, shares_;       // each option's derivatives with respect to its deviation and to ln forward
  std::array<Field, 2> vegas_;  // at each node, for the bucket `expiry_` and the next
  std::size_t expiry_ = 0;
  double mass_ = 0, forward_ = 0;
  std::size_t forward_cell_ = 0, first_ = 0, end_ = 0;  // The options from first_ to end_ have a value.
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
