// Shows how to add your own alternating-direction implicit (ADI) scheme, and measures its order in time under Heston.

#include <cmath>
#include <cstdio>
#include <freebound/freebound.hpp>

namespace fb = freebound;

namespace {

/// Craig and Sneyd's scheme corrects Douglas's step for the mixed derivative alone. It is second order at theta = 1/2.
struct CraigSneyd {
  static constexpr double least_theta = 0.5;
  double theta = 0.5;

  static fb::Corrector corrector() { return {.mixed = 0.5}; }
};
static_assert(fb::SplittingScheme<CraigSneyd>);

template <fb::SplittingScheme Scheme>
double order_in_time(const Scheme& scheme) {
  const auto value = [&](int steps) {
    const fb::Heston heston{.spot = 100, .rate = 0.03, .v0 = 0.09, .kappa = 2, .theta = 0.06, .xi = 0.5, .rho = -0.7};
    const fb::GridNd<Scheme> grid{.space_steps = 32, .time_steps = steps, .scheme = scheme};
    return fb::price(fb::Option{fb::Put{100.0}, fb::European{1.0}}, heston, grid).value;
  };
  return std::log2((value(128) - value(256)) / (value(256) - value(512)));
}

}  // namespace

int main() {
  const double at_one_half = order_in_time(CraigSneyd{});
  const double at_one = order_in_time(CraigSneyd{.theta = 1});
  std::printf("Douglas: %.2f\nCraig-Sneyd: %.2f\nCraig-Sneyd with theta = 1: %.2f\n", order_in_time(fb::Douglas{}),
              at_one_half, at_one);
  return std::abs(at_one_half - 2) < 0.2 && std::abs(at_one - 1) < 0.2 ? 0 : 1;
}
