#pragma once

// The call `shocked`, which gives a model after a move in its market. Users include <freebound/risk.hpp>.

#include <algorithm>
#include <concepts>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/calls/leverage.hpp"
#include "freebound/detail/models/model_numbers.hpp"
#include "freebound/models/shock.hpp"
#include "freebound/models/vol_surface.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail {

inline void check(Sticky sticky) {
  if (sticky != Sticky::strike && sticky != Sticky::moneyness) throw InvalidInput("sticky must be strike or moneyness");
}

FREEBOUND_NOINLINE inline void check(const Shock& shock) {
  check_positive("spot_factor", shock.spot_factor);
  check_range("vol_shift", shock.vol_shift, -max_amount, max_amount);
  check_range("rate_shift", shock.rate_shift, -max_rate, max_rate);
  check_range("yield_shift", shock.yield_shift, -max_rate, max_rate);
  check_range("elapsed", shock.elapsed, -max_years, max_years);
  check_amount("dividend_factor", shock.dividend_factor);
  check(shock.sticky);
}

/// Drops the steps of a curve that are over after so long, and counts the others' times from then.
inline void age(Curve& curve, double elapsed) {
  if (curve.steps().empty() || elapsed == 0) return;
  std::vector<Curve::Step> steps;
  for (const auto& [until, value] : curve.steps()) {
    if (until > elapsed) steps.push_back({until - elapsed, value});
  }
  curve = steps.empty() ? Curve(curve.steps().back().value) : Curve(std::move(steps));
}

inline void shock_dividends(std::vector<Dividend>& dividends, const Shock& shock) {
  if (shock.elapsed != 0) {
    std::erase_if(dividends, [&](const Dividend& dividend) {
      return dividend.time <= std::max(shock.elapsed * (1 + same_date), 0.0);
    });
  }
  for (Dividend& dividend : dividends) {
    dividend.time -= shock.elapsed;
    dividend.cash *= shock.dividend_factor;
    dividend.share *= shock.dividend_factor;
  }
}

/// Applies all of a shock but its volatilities.
FREEBOUND_NOINLINE inline void shock_market(const ModelFields& fields, const Shock& shock) {
  const auto change = [&](std::string_view cause, std::string_view name, double factor, double shift) {
    if (factor == 1 && shift == 0) return;
    bool is_found = false;
    for (const ModelField& field : fields) {
      if (!field.name.starts_with(name) || field.name.find('_') != std::string_view::npos) continue;
      change_numbers(field, [=](std::size_t /*place*/, double value) { return value * factor + shift; });
      is_found = true;
    }
    if (!is_found) unsupported(joined({cause, " is given, but the model has no ", name}));
  };
  change("spot_factor", "spot", shock.spot_factor, 0);
  change("rate_shift", parameter::rate, 1, shock.rate_shift);
  change("yield_shift", parameter::yield, 1, shock.yield_shift);
  for (const ModelField& field : fields) {
    if (field.curve != nullptr) age(*field.curve, shock.elapsed);
    if (field.dividends != nullptr) shock_dividends(*field.dividends, shock);
  }
}

/// Says how a model whose least volatility is this departs from a shock.
inline Departure departure_at_floor(double least_vol, const Shock& shock) {
  const double miss = std::max(-(least_vol + shock.vol_shift), 0.0);
  if (miss == 0) return {};
  return {miss, joined({"vol_shift is ", text(shock.vol_shift), ", but a volatility of ", text(least_vol),
                        " can fall only to 0"})};
}

/// Applies a shock to a model that is not a surface, and returns the least of the volatilities that it shifted.
FREEBOUND_NOINLINE inline double shock_fields(const ModelFields& fields, const Shock& shock,
                                              bool has_functions_of_time) {
  if (shock.vol_shift_at) unsupported("vol_shift_at is given, but only a surface has a volatility for each strike");
  if (shock.elapsed != 0 && has_functions_of_time)
    unsupported("elapsed is given, but the model's own functions cannot be moved in time");
  shock_market(fields, shock);
  double least = max_amount;
  const auto shifted = [&](double vol) {
    if (!(vol >= 0)) return vol;  // A bad volatility must still be refused.
    least = std::min(least, vol);
    return std::max(vol + shock.vol_shift, 0.0);
  };
  if (shock.vol_shift != 0 && !change_vols(fields, shifted))
    unsupported("vol_shift is given, but the model has no volatility to shift");
  return least;
}

/// detail/fitting/surface_shock.hpp defines this.
Shocked<VolSurface> shock_surface(const VolSurface& surface, const Shock& shock);

/// Keeps the larger of two departures.
inline void add_to(Departure& departure, Departure more) {
  if (more.vol > departure.vol) departure = std::move(more);
}

/// Applies a checked shock to a model.
template <ListsFields Model>
Departure shock_model(Model& model, const Shock& shock) {
  if constexpr (std::derived_from<Model, VolSurface>) {
    Shocked<VolSurface> result = shock_surface(model, shock);
    static_cast<VolSurface&>(model) = static_cast<VolSurface&>(result);
    return result.departure;
  } else if constexpr (std::derived_from<Model, StochasticLocalVol>) {
    const Leverage& old = model.leverage;
    const double horizon = ConditionalVol(old).horizon();
    Departure departure = shock_model(model.surface, shock);
    const LeverageSettings settings{std::max(2 * old.error, LeverageSettings{}.tolerance),
                                    horizon - std::min(shock.elapsed, 0.0)};
    const Heston heston{.v0 = old.v0, .kappa = old.kappa, .theta = old.theta, .xi = old.xi, .rho = old.rho};
    model.leverage = calibrate_leverage(model.surface, heston, settings).leverage;
    return departure;
  } else if constexpr (requires { model.assets; }) {
    Departure departure;
    for (auto& asset : model.assets) add_to(departure, shock_model(asset, shock));
    return departure;
  } else {
    constexpr bool has_functions_of_time = requires { model.underlying; }
    || requires { model.start; }
    || requires { model.first; };
    return departure_at_floor(shock_fields(fields_of(Checked{}, model), shock, has_functions_of_time), shock);
  }
}

}  // namespace detail

/// Returns a model after a shock. The result is a model of the same kind, with a further member, `departure`.
///
/// A surface is fitted again to the Black volatilities that the shock asks for. It is still a local volatility, and so
/// has no arbitrage; where the shock has one, the result comes as near as it can, and says so in `departure`. That
/// takes some tens of milliseconds. Under another model a volatility that would be negative stops at 0. Each asset of a
/// Correlated takes the shock. Under StochasticLocalVol the surface does, and the leverage is calibrated again, with
/// the same variance.
///
/// @throws InvalidInput if the shock is out of range, or moves something that the model does not have.
template <detail::ListsFields Model>
auto shocked(const Model& model, const Shock& shock) {
  detail::check(shock);
  if constexpr (std::derived_from<Model, VolSurface>) {
    return detail::shock_surface(model, shock);
  } else {
    Shocked<Model> result{model};
    result.departure = detail::shock_model<Model>(result, shock);
    return result;
  }
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
