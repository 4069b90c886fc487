// Prices an autocall under Black-Scholes and under Heston. Each year the note is redeemed with its coupons if the spot
// is at 100 or more. If it is never redeemed, it pays 100 at expiry, or the spot if that has fallen below 70.

#include <cmath>
#include <cstdio>
#include <freebound/freebound.hpp>

namespace fb = freebound;

namespace {

fb::Structured autocall(int years) {
  fb::Structured note{.expiry = 1.0 * years, .payoff = [](double s) { return s >= 70 ? 100 : s; }};
  for (int year = 1; year <= years; ++year) {
    note.events.push_back({.time = 1.0 * year, .value = [year](double s, const fb::Continuation& held) {
                             return s >= 100 ? 100.0 + 8 * year : held(s);
                           }});
  }
  return note;
}

/// Prints the prices of a one-year and a four-year note. The one-year note is a sum of digitals, so this returns
/// whether its price agrees with their closed forms.
template <class Model>
bool show(const char* name, const Model& model) {
  const auto european = [&](const fb::AnyPayoff& payoff) {
    return fb::price(fb::Option{payoff, fb::European{1.0}}, model, fb::Formula{}).value;
  };
  const double exact =
      european(fb::AssetPut{70}) + european(fb::DigitalCall{70, 100}) + european(fb::DigitalCall{100, 8});
  const fb::Price short_note = fb::price(autocall(1), model, fb::Tolerance{5e-3});
  const fb::Price long_note = fb::price(autocall(4), model, fb::Tolerance{5e-3});
  std::printf("%-13s one year %.4f (closed form %.4f), four years %.4f +- %.0e\n", name, short_note.value, exact,
              long_note.value, long_note.error);
  return std::abs(short_note.value - exact) <= short_note.error;
}

}  // namespace

int main() {
  const fb::BlackScholes flat{.spot = 100, .rate = 0.03, .yield = 0.02, .vol = 0.25};
  const fb::Heston heston{
      .spot = 100, .rate = 0.03, .yield = 0.02, .v0 = 0.0625, .kappa = 1.5, .theta = 0.0625, .xi = 0.5, .rho = -0.6};
  return show("Black-Scholes", flat) && show("Heston", heston) ? 0 : 1;
}
