// Prices a Bermudan swaption under Vasicek's short rate, dr = kappa (theta - r) dt + sigma dW. The library has neither
// this model nor this contract, so the example defines them as a Diffusion and a Structured.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>

namespace fb = freebound;

namespace {

constexpr double kappa = 0.1, theta = 0.04, sigma = 0.01, fixed_rate = 0.04;
constexpr int maturity = 6;

double duration(double years) { return -std::expm1(-kappa * years) / kappa; }

double bond(double r, double years) {
  const double b = duration(years);
  return std::exp((theta - sigma * sigma / (2 * kappa * kappa)) * (b - years) - sigma * sigma * b * b / (4 * kappa) -
                  b * r);
}

/// Returns the value in `year`, at the short rate r, of a swap that pays the fixed rate annually until maturity and
/// receives the floating rate.
double swap(double r, int year) {
  double value = 1 - bond(r, maturity - year);
  for (int k = 1; year + k <= maturity; ++k) value -= fixed_rate * bond(r, k);
  return value;
}

}  // namespace

int main() {
  const fb::Diffusion vasicek{.start = 0.03,
                              .drift = [](double r, double) { return kappa * (theta - r); },
                              .vol = [](double, double) { return sigma; },
                              .discount = [](double r, double) { return r; }};
  constexpr int last = maturity - 1;
  fb::Structured swaption{.expiry = last, .payoff = [](double r) { return std::max(swap(r, last), 0.0); }};
  const fb::Price european = fb::price(swaption, vasicek, fb::Tolerance{1e-8});
  for (int year = 1; year < last; ++year) {
    swaption.events.push_back({.time = 1.0 * year, .value = [year](double r, const fb::Continuation& held) {
                                 return std::max(held(r), swap(r, year));
                               }});
  }
  const fb::Greeks bermudan = fb::greeks(swaption, vasicek, fb::Tolerance{1e-7});

  // With only its last exercise date, the swaption is a put on a bond whose forward price is lognormal.
  const double deviation = sigma * duration(1) * std::sqrt(duration(2 * last) / 2);
  const double forward = (1 + fixed_rate) * bond(0.03, maturity) / bond(0.03, last);
  const fb::BlackScholes black{.spot = forward, .vol = deviation};
  const double exact = bond(0.03, last) * fb::price(fb::Option{fb::Put{1.0}, fb::European{1.0}}, black).value;

  std::printf("last date alone %.8f +- %.0e, closed form %.8f\n", european.value, european.error, exact);
  std::printf("Bermudan        %.8f +- %.0e, by the short rate %.5f\n", bermudan.value, bermudan.error, bermudan.delta);
  return std::abs(european.value - exact) <= european.error && bermudan.value > exact ? 0 : 1;
}
