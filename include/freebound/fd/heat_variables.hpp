#pragma once

// The textbook change of variables between the Black-Scholes equation and the heat equation.

#include <cmath>

#include "freebound/models/equity.hpp"

namespace freebound::fd {
inline namespace FREEBOUND_TARGET {

/// Converts between an option's spot S, time t and value V, and the variables of the heat equation u_tau = u_xx:
///
///     x = ln(S / K),    tau = vol^2 (T - t) / 2,    V = K exp(alpha x + beta tau) u,
///
/// where K is the strike, T the expiry, alpha = 1/2 - (rate - yield) / vol^2, and beta = -alpha^2 - 2 rate / vol^2.
/// Times are in years from today. At a very low volatility the exponential overflows, and `u` and `value` then throw
/// InvalidInput.
class HeatVariables {
 public:
  /// Takes the market's rate, yield and volatility; its spot is not used. It throws InvalidInput unless the volatility
  /// and the strike are above zero.
  HeatVariables(const BlackScholes& market, double strike, double expiry)
      : strike_(strike),
        expiry_(expiry),
        half_variance_(market.vol * market.vol / 2),
        alpha_(0.5 - (market.rate - market.yield) / (2 * half_variance_)),
        beta_(-alpha_ * alpha_ - market.rate / half_variance_) {
    detail::check_rate("rate", market.rate);
    detail::check_rate("yield", market.yield);
    detail::check_positive("vol", market.vol, detail::max_vol);
    detail::check_positive("strike", strike);
    detail::check_time("expiry", expiry);
  }

  /// Returns x = ln(S / K). The spot must be above zero.
  [[nodiscard]] double x(double spot) const {
    detail::check_positive("spot", spot);
    return std::log(spot / strike_);
  }
  /// Returns tau = vol^2 (T - t) / 2, which is zero at expiry and largest today.
  [[nodiscard]] double tau(double time) const {
    detail::check_range("time", time, -detail::max_years, detail::max_years);
    return half_variance_ * (expiry_ - time);
  }
  /// Returns the u that stands for an option's value at a spot and a time.
  [[nodiscard]] double u(double value, double spot, double time) const { return value / factor(x(spot), tau(time)); }

  /// Returns the spot at x.
  [[nodiscard]] double spot(double x) const { return strike_ * std::exp(x); }
  /// Returns the time at tau.
  [[nodiscard]] double time(double tau) const { return expiry_ - tau / half_variance_; }
  /// Returns the option's value for which u stands at x and tau.
  [[nodiscard]] double value(double u, double x, double tau) const { return u * factor(x, tau); }

  /// Returns alpha, the factor of x in the exponent.
  [[nodiscard]] double alpha() const { return alpha_; }
  /// Returns beta, the factor of tau in the exponent.
  [[nodiscard]] double beta() const { return beta_; }

 private:
  [[nodiscard]] double factor(double x, double tau) const {
    constexpr double largest_exponent = 575;  // e^575 times the largest strike is still a double.
    const double exponent = alpha_ * x + beta_ * tau;
    if (!detail::is_finite(exponent) || std::abs(exponent) > largest_exponent)
      detail::refuse("alpha x + beta tau", exponent,
                     "between -575 and 575, which takes a higher vol or a narrower range");
    return strike_ * std::exp(exponent);
  }

  double strike_, expiry_, half_variance_, alpha_, beta_;
};

}  // namespace FREEBOUND_TARGET
}  // namespace freebound::fd
