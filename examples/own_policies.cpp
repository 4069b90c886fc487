// Shows how to add your own time scheme, boundary condition and payoff without changing the library.

#include <algorithm>
#include <array>
#include <cmath>
#include <freebound/one_asset.hpp>
#include <iostream>
#include <numbers>

namespace fb = freebound;

namespace {

/// A two-stage Runge-Kutta scheme that damps the shortest waves completely. Its first stage is an implicit step.
struct Sdirk2 {
  static constexpr int order = 2;
  static constexpr bool damps = true;

  static fb::Stages stages(fb::Step /*step*/) {
    constexpr double share = 1 - std::numbers::sqrt2 / 2;
    constexpr double carried = (1 - share) / share;
    return {{.implicit_weight = share, .reach = share},
            {.implicit_weight = share, .current = carried, .previous = 1 - carried}};
  }
};

/// A Robin boundary condition. It averages the Dirichlet condition on the value of the payoff's asymptote and the
/// Neumann condition on its slope.
struct Robin {
  template <class Real>
  static fb::EdgeRule<Real> rule(const fb::Edge<Real>& edge) {
    return {.constant = 0.5 * (edge.value + edge.slope * (edge.spot - edge.inner)), .inner = 0.5};
  }
};

/// A put struck at `low` plus a call struck at `high`. Listing the kinks is optional, but saves a scan for them.
struct Strangle {
  double low, high;
  double operator()(double spot) const { return std::max({low - spot, spot - high, 0.0}); }
  [[nodiscard]] std::array<double, 2> kinks() const { return {low, high}; }
};

}  // namespace

int main() {
  const fb::Option strangle{Strangle{90, 115}, fb::American{1.0}};
  const fb::BlackScholes market{.spot = 100, .rate = 0.05, .yield = 0.04, .vol = 0.3};
  const fb::Price own =
      fb::price(strangle, market, fb::Grid<Sdirk2, fb::BrennanSchwartz, Robin>{}, fb::Tolerance{1e-4});
  const fb::Price usual = fb::price(strangle, market, fb::Tolerance{1e-4});
  std::cout.precision(8);
  std::cout << "own policies: " << own.value << "\nthe library's: " << usual.value << '\n';
  return std::abs(own.value - usual.value) <= own.error + usual.error ? 0 : 1;
}
