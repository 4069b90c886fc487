#pragma once

// The two forms in which methods read a payoff: linear pieces, which have closed forms, or a black box.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <vector>

#include "freebound/core/checks.hpp"
#include "freebound/numerics/breaks.hpp"
#include "freebound/numerics/lanes.hpp"

namespace freebound::detail {

/// Pays cash + shares S where side (S - strike) >= 0: above the strike for side 1, below for -1, everywhere for 0.
struct Leg {
  double side = 0, strike = 0, cash = 0, shares = 0;
};

/// `amount` calls for side 1, or puts for side -1.
constexpr Leg vanilla_leg(double side, double strike, double amount = 1) {
  return {side, strike, -side * amount * strike, side * amount};
}

/// A sum of up to four legs: a butterfly and a rebate.
class Legs {
 public:
  Legs(std::initializer_list<Leg> legs) {
    for (const Leg& leg : legs) add(leg);
  }

  void add(const Leg& leg) { legs_.at(count_++) = leg; }
  [[nodiscard]] const Leg* begin() const { return legs_.data(); }
  [[nodiscard]] const Leg* end() const { return legs_.data() + count_; }
  [[nodiscard]] const Leg& front() const { return legs_.front(); }

  template <Lanes Real>
  FREEBOUND_INLINE Real operator()(const Real& spot) const {
    Real sum = 0.0;
    for (const Leg& leg : *this) {
      sum += select(leg.side * spot >= leg.side * leg.strike, mul_add(leg.shares, spot, leg.cash), 0.0);
    }
    return sum;
  }

  [[nodiscard]] bool has_several() const { return count_ > 1; }

  /// One put or one call.
  [[nodiscard]] bool is_vanilla() const {
    return is_one_sided() && front().shares == front().side && front().cash == -front().side * front().strike;
  }
  [[nodiscard]] bool is_digital() const {
    return is_one_sided() && !is_vanilla() && (front().cash == 0 || front().shares == 0);
  }
  [[nodiscard]] bool is_never_negative() const { return is_vanilla() || is_digital(); }

  /// A multiple of the spot, as a call or put with a strike of zero is.
  [[nodiscard]] bool is_proportional() const {
    return std::all_of(begin(), end(), [](const Leg& leg) { return leg.strike == 0 && leg.cash == 0; });
  }

  /// The payout of a cash digital, otherwise the strike, or the spot where that is zero.
  [[nodiscard]] double scale(double spot) const {
    if (front().shares == 0 && front().cash != 0) return std::abs(front().cash);
    return front().strike > 0 ? front().strike : spot;
  }

  [[nodiscard]] std::vector<double> kinks(double low, double high) const {
    std::vector<double> found;
    for (const Leg& leg : *this) {
      if (leg.side != 0 && leg.strike > low && leg.strike < high) found.push_back(leg.strike);
    }
    return found;
  }

 private:
  [[nodiscard]] bool is_one_sided() const { return count_ == 1 && front().side != 0; }

  std::array<Leg, 4> legs_{};
  std::size_t count_ = 0;
};

/// A user's function of the spot, with the questions that methods ask of Legs.
template <class Function>
struct Callable {
  Function function;
  double constant = 0;

  double operator()(double spot) const {
    const auto value = static_cast<double>(function(spot));
    if (!is_finite(value)) refuse("payoff at the spot " + text(spot), value, "a finite number");
    return value + constant;
  }

  template <std::size_t Count>
  Pack<Count> operator()(const Pack<Count>& spot) const {
    return gather<Pack<Count>>([&](std::size_t k) { return (*this)(lane(spot, k)); });
  }

  [[nodiscard]] static bool is_vanilla() { return false; }
  [[nodiscard]] static bool is_never_negative() { return false; }
  [[nodiscard]] static bool is_proportional() { return false; }

  /// The largest payout at half, once and twice the spot, or the spot where those are zero.
  [[nodiscard]] double scale(double spot) const {
    const double payout = std::max({std::abs((*this)(spot / 2)), std::abs((*this)(spot)), std::abs((*this)(2 * spot))});
    return payout > 0 ? payout : spot;
  }

  [[nodiscard]] std::vector<double> kinks(double low, double high) const {
    if constexpr (requires { function.kinks(); }) {
      std::vector<double> found;
      for (const double kink : function.kinks()) {
        if (kink > low && kink < high) found.push_back(kink);
      }
      std::sort(found.begin(), found.end());
      return found;
    } else {
      return find_breaks(*this, low, high);
    }
  }
};

inline void add_cash(Legs& payoff, double cash) { payoff.add({.cash = cash}); }

template <class Function>
void add_cash(Callable<Function>& payoff, double cash) {
  payoff.constant += cash;
}

/// 1 for a call, -1 for a put, 0 for anything else.
template <class Form>
double vanilla_side(const Form& payoff) {
  if constexpr (std::same_as<Form, Legs>) return payoff.is_vanilla() ? payoff.front().side : 0;
  return 0;
}

}  // namespace freebound::detail
