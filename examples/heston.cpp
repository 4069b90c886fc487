// Compares Heston with Black-Scholes at the same mean variance. It prints the prices of American puts, their implied
// volatilities and the exercise boundary.

#include <cmath>
#include <cstdio>
#include <freebound/freebound.hpp>

namespace fb = freebound;

int main() {
  const fb::Heston heston{.spot = 100, .rate = 0.05, .v0 = 0.04, .kappa = 2, .theta = 0.04, .xi = 0.6, .rho = -0.7};
  fb::BlackScholes flat{.spot = 100, .rate = 0.05, .vol = 0.2};

  std::printf("strike    Heston  Black-Scholes  implied vol\n");
  for (int strike = 70; strike <= 110; strike += 10) {
    const fb::Option put{fb::Put{1.0 * strike}, fb::American{1.0}};
    const double value = fb::price(put, heston).value;
    std::printf("%6d %9.3f %14.3f %12.4f\n", strike, value, fb::price(put, flat).value,
                fb::implied_vol(put, flat, value));
  }

  std::printf("\nvariance  boundary under Heston  under Black-Scholes\n");
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::HestonSolution solution = fb::solve(put, heston);
  for (const double variance : {0.01, 0.02, 0.04, 0.08, 0.16}) {
    flat.vol = std::sqrt(variance);
    std::printf("%8.2f %22.2f %20.2f\n", variance, solution.exercise_boundary(variance),
                fb::greeks(put, flat).boundary);
  }
}
