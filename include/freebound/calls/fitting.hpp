#pragma once

// Fitting to market quotes. From the bids and asks of listed options, these calls find the implied forwards, then an
// arbitrage-free volatility surface, and then the parameters of Heston's or Bates' model. This file declares the
// functions, and the headers in detail/fitting/ define them. Users include <freebound/quotes.hpp>.

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/models/heston.hpp"
#include "freebound/models/vol_surface.hpp"
#include "freebound/models/with_curves.hpp"

namespace freebound {

/// The market's bid and ask for one listed call or put.
struct OptionQuote {
  Right right = Right::call;      ///< Call or put. The default is a call.
  double strike = detail::unset;  ///< The strike, above 0. Required.
  double expiry = detail::unset;  ///< The time to expiry, in years, up to 100. Required.
  double bid = detail::unset;     ///< The bid price. Leave it out, or give 0, if there is no bid.
  double ask = detail::unset;     ///< The ask price. Leave it out, or give 0, if there is no ask.
};

/// Returns which option is out of the money at this strike: the put below the forward, and otherwise the call. Its
/// price is all time value, so `fit_surface` prefers its quote.
constexpr Right out_of_the_money(double strike, double forward) { return strike < forward ? Right::put : Right::call; }

/// The quotes of the options on one underlying, all taken at the same moment.
struct OptionChain {
  /// The spot, rate, yield and dividends. The yield is used only where the quotes imply no forward.
  Underlying underlying{};
  Style style = Style::american;  ///< The exercise style of every option: American, which is the default, or European.
  std::vector<OptionQuote> quotes{};  ///< The quotes, in any order: at most 200,000, over at most 500 expiries.
  /// Whether the surface must start from the underlying's spot. A spot is often taken at another moment than the
  /// quotes, and even 0.05% would then look like a huge borrow over the first day. So by default, if an expiry within
  /// two weeks clearly implies another spot, and that is within 1% of yours, the surface starts from that one.
  bool is_spot_exact = false;
};

/// How `implied_forwards` and `fit_surface` run. These settings do not change the result.
struct FitSettings {
  int threads = 0;  ///< The number of threads. The default of 0 means one for each core.
  /// An optional callback, which is given the name of the current stage of the fit, and how many of that stage's
  /// expiries are done out of the total. It is never called from two threads at once. If it throws, the fit ends and
  /// the exception reaches the caller.
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> progress{};
};

/// The forward that the quotes imply at one expiry, by put-call parity. American quotes first lose their early-exercise
/// premiums under the fitted surface. Each forward is then moved within its standard error, to even out the borrow.
struct ImpliedForward {
  double expiry = detail::unset;   ///< The time to expiry, in years.
  double forward = detail::unset;  ///< The forward price of the underlying for that expiry.
  /// The implied cost of borrowing the stock: the constant, continuously compounded annual yield from today to expiry
  /// that gives this forward, from the chain's own spot and on top of its discrete dividends.
  double borrow = detail::unset;
  /// The estimated error of `forward`, in units of price. It allows for the bid-ask spreads, for disagreement between
  /// strikes, and for doubt about the early-exercise premium. It is NaN if `pairs` is 0.
  double error = detail::unset;
  /// The number of strikes, at most 10, whose call and put were used. If it is 0, the borrow comes from the
  /// neighbouring expiries, or from the underlying's yield if no expiry has a pair.
  std::size_t pairs = 0;
};

/// Whether `fit_surface` fitted the surface to a quote, and if not, why not.
enum class QuoteUse {
  fitted,        ///< The surface was fitted to this quote.
  in_the_money,  ///< The option is in the money, and other quotes say more, or its spread hides its time value.
  unquoted,      ///< There is neither a bid nor an ask.
  zero_bid,      ///< There is an ask but no bid. Out of the money, the ask still caps the fitted price.
  no_ask,        ///< There is a bid but no ask.
  crossed,       ///< The bid is above the ask.
  stale,         ///< The mid price is more than four half-spreads from what the neighbouring quotes imply.
  no_vol,        ///< No volatility gives the mid price.
  expired,       ///< The option has no time left: its expiry is under half a minute away.
  invalid,       ///< A field is missing or out of range. The reason in FittedQuote::fitted says which.
  /// The option is out of the money at the forward, but most of its value is from early exercise, as for a call before
  /// a large dividend. It says little of its own expiry.
  exercised_early,
};

/// Returns a short phrase that says why a quote was not fitted, or an empty string if it was.
constexpr std::string_view to_string(QuoteUse use) {
  switch (use) {
    case QuoteUse::fitted:
      return "";
    case QuoteUse::in_the_money:
      return "in the money";
    case QuoteUse::unquoted:
      return "no quote";
    case QuoteUse::zero_bid:
      return "zero bid";
    case QuoteUse::no_ask:
      return "no ask";
    case QuoteUse::crossed:
      return "crossed: the bid is above the ask";
    case QuoteUse::stale:
      return "stale: far from what its neighbours imply";
    case QuoteUse::no_vol:
      return "no volatility gives its mid";
    case QuoteUse::expired:
      return "expires today";
    case QuoteUse::invalid:
      return "invalid";
    case QuoteUse::exercised_early:
      return "its value is mostly from early exercise";
  }
  return "";
}

/// What `fit_surface` found for one quote. A number that could not be found is NaN.
///
/// Both volatilities are constant volatilities of the spot, in an Equity model that has the chain's spot, rate and
/// dividends, and the expiry's implied borrow as its yield. With cash dividends they differ from Black's volatility of
/// the forward.
struct FittedQuote {
  QuoteUse use = QuoteUse::invalid;    ///< Whether the quote was fitted, and if not, why not.
  double forward = detail::unset;      ///< The forward at the option's expiry.
  double implied_vol = detail::unset;  ///< The implied volatility of the mid price, if that determines one to 1e-3.
  /// The volatility at which the option has its price under the surface. Where that price does not determine one, as
  /// when an American is exercised at once, it is the volatility of the European option with this strike.
  double fitted_vol = detail::unset;
  /// The option's price at `fitted_vol` with the chain's exercise style, for comparison with the bid and ask. Its
  /// status and reason also report any failure for this quote.
  Price fitted{};
  /// The option's price under the surface, with the chain's exercise style, and its estimated error. It is what
  /// `price(option, surface)` gives, and `fitted` agrees with it as far as a flat volatility can.
  Price under_surface{};
};

/// A table of a surface's European prices at one expiry. Get one from `smile_at`, `smiles_at` or `fit_surface`, and
/// read it with `european_value` and `black_vol`.
struct Smile {
  double expiry = detail::unset;    ///< The time to expiry, in years.
  double forward = detail::unset;   ///< The forward price of the underlying for that expiry.
  double discount = detail::unset;  ///< The discount factor from expiry to today.
  double floor = 0;                 ///< The value at expiry of the later cash dividends. The spot cannot be below it.
  /// The table's strikes K in ascending order, each as ln((K - floor) / (forward - floor)).
  std::vector<double> log_strikes{};
  /// The undiscounted time value U at each of those strikes, as ln(U / (forward - floor)).
  std::vector<double> log_values{};
};

/// The result of `fit_surface`.
struct SurfaceFit {
  VolSurface surface{};                    ///< The fitted surface, which is a model that you can pass to `price`.
  std::vector<ImpliedForward> forwards{};  ///< The forward of each expiry after today, in order of expiry.
  std::vector<Smile> smiles{};             ///< The surface's smile at each expiry, in the same order as `forwards`.
  std::vector<FittedQuote> quotes{};       ///< The result for each quote, in the order of the chain's quotes.
  /// Whether the early-exercise premiums, the forwards and the surface came to agree. If not, the surface is still free
  /// of arbitrage and `under_surface` is still its price, but more quotes may be missed.
  bool has_settled = true;
};

/// The implied volatility of one European option, as an input to `calibrate`.
struct VolQuote {
  double strike = detail::unset;  ///< The strike, above 0. Required.
  double expiry = detail::unset;  ///< The time to expiry, in years, up to 100. Required.
  /// Black's volatility of the forward, as an annual decimal from 0.001 to 10, so that 0.2 is 20%. Required.
  double vol = detail::unset;
  double weight = 1;  ///< The factor on this quote's residual before that is squared. The default is 1.
};

/// Restrains one parameter of a calibration, as in `{.name = "kappa", .fixed = 2}` or `{.name = "rho", .lowest =
/// -0.9}`.
///
/// Whatever the rules, v0 and theta stay from 1e-5 to 25, kappa from 0.001 to 100, xi from 0.001 to 20, rho within
/// 0.999 of zero, intensity from 1e-4 to 50, jump_mean within 1.5 of zero, and jump_vol from 0.001 to 2.
struct ParameterRule {
  /// The model's field: v0, kappa, theta, xi or rho, and for Bates also intensity, jump_mean or jump_vol. Required.
  std::string name{};
  std::optional<double> fixed{};    ///< The value that the parameter must have.
  std::optional<double> lowest{};   ///< The least value that it may have.
  std::optional<double> highest{};  ///< The greatest value that it may have.
  /// The value towards which it is drawn, such as yesterday's. By default that is its value in the starting model. A
  /// prior beyond a bound counts as that bound.
  std::optional<double> prior{};
  /// How firmly it is drawn: a move this far from the prior costs as much as missing every quote by one point of
  /// volatility. If this is left out, the parameter is not drawn.
  std::optional<double> leeway{};
};

/// The result of `calibrate`: the fitted model, and how well it fits.
///
/// @tparam Model Heston or Bates.
template <class Model>
struct Calibration {
  /// The calibrated model with the underlying's curves, ready to pass to `price`. Cash dividends are replaced by
  /// proportional ones that give the same forwards.
  WithCurves<Model> model{};
  /// The root mean square of the differences between the model's implied volatilities and the quoted ones, without
  /// weights. A value of 0.01 is one volatility point.
  double misfit = detail::unset;
  double worst_miss = detail::unset;  ///< The largest of those differences in absolute value.
  int iterations = 0;                 ///< The number of Levenberg-Marquardt iterations taken.
  bool has_converged = false;         ///< Whether the search reached a minimum, which may be only a local one.
};

inline namespace FREEBOUND_TARGET {

/// Returns the forward of each expiry after today, in order of expiry, as implied by the calls and puts near the money.
/// A bad quote is skipped. They are the forwards of `fit_surface`, so for Americans a surface is fitted too.
///
/// @throws InvalidInput if the underlying is invalid, the style is neither American nor European, or the chain is too
///         large.
std::vector<ImpliedForward> implied_forwards(const OptionChain& chain, const FitSettings& settings = {});

/// Finds the implied forwards, and fits a smooth, arbitrage-free volatility surface under which the options' prices,
/// with the chain's exercise style, lie between the bids and asks as far as the quotes allow. A bad quote is skipped,
/// and its entry in SurfaceFit::quotes says why.
///
/// @throws InvalidInput in the same cases as `implied_forwards`, and if no quote can be fitted.
SurfaceFit fit_surface(const OptionChain& chain, const FitSettings& settings = {});

/// Returns the surface's smile at each of the expiries, which are in years and may come in any order. One solve of
/// Dupire's forward equation serves them all, so this is faster than calling `smile_at` for each.
std::vector<Smile> smiles_at(const VolSurface& surface, std::span<const double> expiries);
/// Returns the surface's smile at one expiry, in years. The expiry need not be one that was quoted.
Smile smile_at(const VolSurface& surface, double expiry);

/// Returns today's price of the European call or put with this strike and the smile's expiry.
double european_value(const Smile& smile, Right right, double strike);
/// Returns Black's implied volatility of the forward at this strike, as an annual decimal. It is held constant beyond
/// the strikes at which the time value falls to 1e-14 of the forward.
double black_vol(const Smile& smile, double strike);

/// Returns the local volatility of the spot itself, so that dS = (rate - yield) S dt + local_vol S dW between
/// dividends. The time is in years from today; at the end of a slice or on an ex-date, the result is that just after.
/// It falls to 0 where the spot is no more than the value of the cash dividends still to come.
double local_vol(const VolSurface& surface, double spot, double time);

/// Calibrates Heston's or Bates' model to implied volatilities by least squares, as in
/// `calibrate<Heston>(underlying, quotes)`. Each residual is the error in a quote's price divided by its vega, which is
/// close to the error in its volatility.
///
/// @tparam Model Heston or Bates.
/// @param underlying The spot, rate, yield and dividends, which give the forwards.
/// @param quotes The volatilities to fit. There must be one for each parameter that is neither fixed nor drawn.
/// @param start A model whose parameters start the search. By default they are guessed from the quotes.
/// @param rules At most one rule for each parameter, to fix it, bound it or draw it towards a value.
/// @return The calibrated model, and how well it fits.
/// @throws InvalidInput if there are too few quotes, or a field is missing or out of range.
template <detail::OneOf<Heston, Bates> Model>
Calibration<Model> calibrate(const Underlying& underlying, std::span<const VolQuote> quotes,
                             const std::optional<Model>& start = {}, const std::vector<ParameterRule>& rules = {});

/// Calibrates Heston's or Bates' model to a fitted surface, as in `calibrate<Heston>(fit.surface)`. At each of the
/// surface's expiries it fits the implied volatilities of 13 strikes, which lie between that slice's first and last
/// knots, and within two standard deviations of the forward.
///
/// @tparam Model Heston or Bates.
/// @param surface The surface to fit, which also gives the spot, curves and dividends.
/// @param start A model whose parameters start the search. By default they are guessed from the surface.
/// @param rules At most one rule for each parameter, to fix it, bound it or draw it towards a value.
/// @return The calibrated model, and how well it fits.
template <detail::OneOf<Heston, Bates> Model>
Calibration<Model> calibrate(const VolSurface& surface, const std::optional<Model>& start = {},
                             const std::vector<ParameterRule>& rules = {});

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
