#pragma once

// From a market's quotes to forwards, a surface and a calibrated model. fitting/ defines the functions.

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "freebound/contracts/option.hpp"
#include "freebound/models/heston.hpp"
#include "freebound/models/vol_surface.hpp"
#include "freebound/models/with_curves.hpp"

namespace freebound {

/// A listed call or put. A side that is left out has no quote.
struct OptionQuote {
  Right right = Right::call;
  double strike = detail::unset, expiry = detail::unset;
  double bid = detail::unset, ask = detail::unset;
};

/// Which of the two at a strike is all time value.
constexpr Right out_of_the_money(double strike, double forward) { return strike < forward ? Right::put : Right::call; }

/// The options on one underlying at one moment. The underlying's yield counts only where the quotes imply no forward.
struct OptionChain {
  Underlying underlying{};
  Style style = Style::american;  ///< or European
  std::vector<OptionQuote> quotes{};
};

struct FitSettings {
  int threads = 0;  ///< 0 is one for each core; the result does not depend on it
  /// Called as the work goes on, never from two threads at once. What it throws ends the fit.
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> progress{};
};

struct ImpliedForward {
  double expiry = detail::unset, forward = detail::unset;
  double borrow = detail::unset;  ///< the flat yield until expiry that gives the forward, beside the dividends
  double error = detail::unset;   ///< of the forward, from the spreads, the scatter of the pairs and early exercise
  std::size_t pairs = 0;          ///< of a call and a put; with none, the borrow comes from the expiries beside it
};

/// What the fit made of a quote.
enum class QuoteUse {
  fitted,
  in_the_money,  ///< so it counts for the forward at most
  unquoted,
  zero_bid,  ///< out of the money, its ask still caps the smile
  no_ask,
  crossed,
  stale,
  no_vol,
  expired,
  invalid,
};

/// Why a quote is not fitted; empty if it is.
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
  }
  return "";
}

/// Both volatilities are flat ones, for an Equity with the chain's dividends and the expiry's borrow.
struct FittedQuote {
  QuoteUse use = QuoteUse::invalid;
  double forward = detail::unset;
  double implied_vol = detail::unset;  ///< of the mid, where that determines one
  double fitted_vol = detail::unset;   ///< it gives the surface's European price
  Price fitted{};                      ///< at that volatility, in the chain's style; its status is the row's
};

/// A surface's European prices at one expiry, for `european_value` and `black_vol` to read.
struct Smile {
  double expiry = detail::unset, forward = detail::unset, discount = detail::unset;
  double floor = 0;  ///< what the later cash dividends are then worth
  /// ln k and ln u, where k is a strike less the floor and u its undiscounted time value, over the forward less the
  /// floor.
  std::vector<double> log_strikes{}, log_values{};
};

struct SurfaceFit {
  VolSurface surface{};
  std::vector<ImpliedForward> forwards{};  ///< in order of expiry
  std::vector<Smile> smiles{};             ///< one for each forward
  std::vector<FittedQuote> quotes{};       ///< in the chain's order
};

/// Black's volatility of a European option, on the forward.
struct VolQuote {
  double strike = detail::unset, expiry = detail::unset, vol = detail::unset;
  double weight = 1;  ///< of its miss, before that is squared
};

template <class Model>
struct Calibration {
  WithCurves<Model> model{};  ///< its dividends are proportional, and give the underlying's forwards
  double misfit = detail::unset, worst_miss = detail::unset;  ///< in volatility; the first is a root mean square
  int iterations = 0;
  bool has_converged = false;  ///< to a minimum, which may be a local one
};

inline namespace FREEBOUND_TARGET {

/// The forward of each expiry after today, from the calls and puts near the money. Throws InvalidInput for a bad
/// underlying or too large a chain, and passes over a bad quote.
std::vector<ImpliedForward> implied_forwards(const OptionChain& chain, const FitSettings& settings = {});

/// The forwards, and a smooth surface inside the bids and asks as far as they allow one. It throws as
/// `implied_forwards` does, and if no quote can be fitted.
SurfaceFit fit_surface(const OptionChain& chain, const FitSettings& settings = {});

/// One solve gives the smiles at any number of expiries.
std::vector<Smile> smiles_at(const VolSurface& surface, std::span<const double> expiries);
Smile smile_at(const VolSurface& surface, double expiry);

double european_value(const Smile& smile, Right right, double strike);
/// On the forward. It is flat beyond the strikes whose time value is 1e-14 of the forward.
double black_vol(const Smile& smile, double strike);

/// The parameters that miss the volatilities least, in the sense of least squares. The search starts from those of
/// `start`, or from a guess.
template <detail::OneOf<Heston, Bates> Model>
Calibration<Model> calibrate(const Underlying& underlying, std::span<const VolQuote> quotes,
                             const std::optional<Model>& start = {});

/// The same for a surface, read at each of its expiries within two deviations of the forward.
template <detail::OneOf<Heston, Bates> Model>
Calibration<Model> calibrate(const VolSurface& surface, const std::optional<Model>& start = {});

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
