// Tabulates the exercise boundary of an American put under Heston, from expiry back to today. At each time the boundary
// is a curve that gives the critical spot for each variance.

#include <cstdio>
#include <freebound/freebound.hpp>

namespace fb = freebound;

int main() {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::Heston heston{.spot = 100, .rate = 0.05, .v0 = 0.04, .kappa = 2, .theta = 0.04, .xi = 0.6, .rho = -0.7};
  const fb::HestonSolution solution = fb::solve(put, heston, fb::FrontTracking{.space_steps = 256});
  const auto times = {0.995, 0.98, 0.95, 0.9, 0.75, 0.5, 0.0};

  std::printf("variance");
  for (const double time : times) std::printf(" %8g", time);
  for (int step = 1; step <= 50; ++step) {
    const double variance = 0.004 * step;
    std::printf("\n%8.3f", variance);
    for (const double time : times) std::printf(" %8.3f", solution.exercise_boundary(variance, time));
  }
  std::printf("\n");
}
