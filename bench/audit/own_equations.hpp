#pragma once

// The audit of user-defined contracts and models. A CSV book cannot hold a function, so each test case, or row, is
// priced by a direct call to the library.

#include <freebound/freebound.hpp>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "family.hpp"
#include "greeks.hpp"

namespace audit {

namespace fb = freebound;

struct OwnRow {
  std::string description;
  double tolerance;  ///< for half the rows; the rest get up to ten times this
  Reference reference;
  std::function<fb::Greeks(const fb::Tolerance&, bool with_greeks)> price;
  std::function<ReferenceGreeks()> greeks{};  ///< the reference Greeks, if they are known
  double typical_state = 100;
  bool is_tolerance_fixed = false;  ///< Every row gets `tolerance` itself.
};

struct OwnFamily {
  std::string_view name;
  Judge judge;  ///< only its description is used, since `draw` computes the reference
  int rows;
  OwnRow (*draw)(Random&);
};

std::vector<OwnFamily> families_of_own_models();
std::vector<OwnFamily> families_of_own_contracts();
std::vector<OwnFamily> families_of_two_factors();
std::vector<OwnFamily> families_of_surfaces();
std::vector<OwnFamily> families_of_risk();
std::vector<OwnFamily> families_of_smile_exotics();

inline fb::AnyPayoff vanilla(bool is_call) { return fb::AnyPayoff(is_call ? fb::Right::call : fb::Right::put, 100); }

template <class Contract, class Model>
auto priced_under(const Contract& contract, const Model& model) {
  return [=](const fb::Tolerance& tolerance, bool with_greeks) {
    return with_greeks ? fb::greeks(contract, model, tolerance) : fb::Greeks{fb::price(contract, model, tolerance)};
  };
}

/// Returns a function that finds the reference Greeks by differencing the closed form value(Nudge), which is exact to
/// rounding.
template <class Value>
auto greeks_of_formula(Value value, const Nudge& steps) {
  return [=] {
    return by_differences(
        [&](const Nudge& nudge) {
          return Reference{value(nudge), 1e-12 * std::abs(value(nudge))};
        },
        steps);
  };
}

/// Returns a function that finds the reference delta, gamma and theta by another route through the library.
template <class Contract, class Model>
auto greeks_as_priced(const Contract& contract, const Model& model, double tolerance) {
  return [=] {
    const fb::Greeks greeks = fb::greeks(contract, model, fb::Tolerance{tolerance});
    const auto known = [](double greek) { return Reference{greek, 5e-4 * std::abs(greek)}; };
    return ReferenceGreeks{known(greeks.delta), known(greeks.gamma), known(greeks.theta)};
  };
}

/// Returns a reference price by another route through the library. If that does not converge, this returns its best
/// value and error estimate.
template <class Contract, class Model>
Reference as_priced(const Contract& contract, const Model& model, double tolerance) {
  try {
    const fb::Price price = fb::price(contract, model, fb::Tolerance{tolerance});
    return {price.value, price.error};
  } catch (const fb::NotConverged& failure) {
    return {failure.best().value, failure.best().error};
  }
}

inline Reference operator+(const Reference& a, const Reference& b) { return {a.value + b.value, a.error + b.error}; }
inline Reference operator*(double factor, const Reference& a) { return {factor * a.value, std::abs(factor) * a.error}; }

inline std::string described(std::initializer_list<std::pair<std::string_view, double>> parameters) {
  std::string text;
  for (const auto& [name, value] : parameters) ((text += name) += '=') += fb::detail::text(value, 10) + ' ';
  return text;
}

/// Draws a Black-Scholes market whose spot is within two standard deviations (of ln S at expiry) of 100.
inline fb::BlackScholes draw_market(Random& random, double expiry, double highest_vol = 0.6) {
  const double vol = random.log_uniform(0.08, highest_vol);
  return {100 * std::exp(random.uniform(-2, 2) * std::min(vol * std::sqrt(expiry), 0.4)), random.uniform(-0.01, 0.08),
          random.uniform(0, 0.06), vol};
}

/// Draws a Heston model, and returns it with a text that lists its parameters.
inline std::pair<fb::Heston, std::string> draw_heston(Random& random) {
  const fb::Heston m{random.uniform(85, 115),       random.uniform(0.01, 0.07), random.uniform(0, 0.04),
                     random.log_uniform(0.01, 0.2), random.log_uniform(0.3, 4), random.log_uniform(0.02, 0.15),
                     random.uniform(0.1, 1),        random.uniform(-0.85, 0.3)};
  return {m, described({{"spot", m.spot},
                        {"rate", m.rate},
                        {"yield", m.yield},
                        {"v0", m.v0},
                        {"kappa", m.kappa},
                        {"theta", m.theta},
                        {"xi", m.xi},
                        {"rho", m.rho}})};
}

}  // namespace audit
