#pragma once

// The single type into which every payoff of one spot is converted, so that the pricing methods need not be templates
// on the payoff.

#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "freebound/detail/contracts/piecewise_linear.hpp"
#include "freebound/detail/numerics/host.hpp"
#include "freebound/detail/numerics/strided.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// A type-erased payoff that the caller supplied as a function of the spot.
class CallablePayoff {
 public:
  virtual ~CallablePayoff() = default;
  virtual void fill(const StridedInput& spots, StridedOutput payouts) const = 0;
  /// Returns the kinks that the function lists through a member `kinks()`, or nothing if it has no such member.
  [[nodiscard]] virtual std::optional<Array<double>> listed_kinks() const = 0;
};

template <class Function>
class CallablePayoffOf final : public CallablePayoff {
 public:
  explicit CallablePayoffOf(Function function) : function_(std::move(function)) {}

  void fill(const StridedInput& spots, StridedOutput payouts) const override {
    const auto loop = [&] {
      for (std::size_t i = 0; i < spots.size; ++i) payouts[i] = static_cast<double>(function_(spots[i]));
    };
    if (spots.size > 1) rehearse(loop);
    loop();
  }

  [[nodiscard]] std::optional<Array<double>> listed_kinks() const override {
    if constexpr (requires { function_.kinks(); }) {
      Array<double> kinks;
      for (const double kink : function_.kinks()) kinks.push_back(kink);
      return kinks;
    } else {
      return std::nullopt;
    }
  }

 private:
  Function function_;
};

/// Any payoff of one spot. It is the sum of linear pieces, which have closed-form prices, and an optional function from
/// the caller.
class PayoffFunction {
 public:
  PayoffFunction(const LinearPiece& piece) : pieces_{piece} {}
  PayoffFunction(const PiecewiseLinear& pieces) : pieces_(pieces) {}
  FREEBOUND_OUT_OF_LINE_LIFETIME(PayoffFunction);

  template <class Function>
  static PayoffFunction calling(const Function& function) {
    PayoffFunction payoff(PiecewiseLinear{});
    payoff.callable_ = std::make_shared<const CallablePayoffOf<Function>>(function);
    return payoff;
  }

  /// Returns the caller's function, or null for a built-in payoff.
  [[nodiscard]] const CallablePayoff* callable() const { return callable_.get(); }
  [[nodiscard]] bool is_builtin() const { return !callable_; }
  /// Returns the linear pieces, which for a built-in payoff are the whole payoff.
  [[nodiscard]] const PiecewiseLinear& pieces() const { return pieces_; }

  double operator()(double spot) const {
    if (is_builtin()) return pieces_(spot);
    double payout = 0;
    fill({&spot}, {&payout});
    return payout;
  }

  void fill(const StridedInput& spots, StridedOutput payouts) const {
    if (callable_) callable_->fill(spots, payouts);
    for (std::size_t i = 0; i < spots.size; ++i) {
      if (callable_ && !is_finite(payouts[i])) refuse_payout(spots[i], payouts[i]);
      payouts[i] = (callable_ ? payouts[i] : 0) + pieces_(spots[i]);
    }
  }

  void add_cash(double cash) { pieces_.add({.cash = cash}); }

  [[nodiscard]] bool is_vanilla() const { return pieces_.is_vanilla(); }
  [[nodiscard]] bool is_digital() const { return pieces_.is_digital(); }
  [[nodiscard]] bool is_never_negative() const { return is_vanilla() || is_digital(); }
  /// Returns 1 for a call, -1 for a put, and 0 for anything else.
  [[nodiscard]] double vanilla_side() const { return is_vanilla() ? pieces_.front().side : 0; }

 private:
  [[noreturn]] FREEBOUND_COLD static void refuse_payout(double spot, double payout) {
    refuse(joined({"payoff at the spot ", text(spot)}), payout, "a finite number");
  }

  PiecewiseLinear pieces_;
  std::shared_ptr<const CallablePayoff> callable_;
};

}  // namespace freebound::FREEBOUND_DETAIL
