// Tabulates the error of each time scheme on each payoff against the closed form, as the number of cells doubles. The
// output is laid out for gnuplot.

#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>
#include <utility>

namespace fb = freebound;

namespace {

/// First-order schemes take four times the steps for twice the cells, so that every error falls by four.
template <class Scheme>
void tabulate(const char* scheme) {
  using Grid = fb::Grid<Scheme, fb::BrennanSchwartz, fb::Dirichlet, fb::HeatTransform, fb::FiniteDifferences>;
  const fb::BlackScholes market{.spot = 104, .rate = 0.05, .yield = 0.02, .vol = 0.25};
  const std::pair<const char*, fb::AnyPayoff> payoffs[]{{"call", fb::Call{100}},
                                                        {"put", fb::Put{100}},
                                                        {"digital", fb::DigitalCall{100}},
                                                        {"asset", fb::AssetPut{100}},
                                                        {"butterfly", fb::Butterfly{80, 100, 120}}};
  for (const auto& [name, payoff] : payoffs) {
    const fb::AnyOption option{payoff, fb::European{1.0}};
    double last_error = 0;
    for (int cells = 50; cells <= 800; cells *= 2) {
      const int steps = Scheme::order == 2 ? cells / 2 : cells * cells / 100;
      const double error =
          std::abs(fb::price(option, market, Grid{cells, steps}).value - fb::price(option, market).value);
      std::printf("%-15s %-10s %5d %6d %10.2e", scheme, name, cells, steps, error);
      std::printf(last_error > 0 ? " %6.2f\n" : "\n", std::log2(last_error / error));
      last_error = error;
    }
  }
}

}  // namespace

int main() {
  std::printf("%-15s %-10s %5s %6s %10s %6s\n", "# scheme", "payoff", "cells", "steps", "error", "order");
  tabulate<fb::Explicit>("explicit");
  tabulate<fb::Implicit>("implicit");
  tabulate<fb::CrankNicolson>("crank_nicolson");
  tabulate<fb::Rannacher>("rannacher");
  tabulate<fb::Bdf2>("bdf2");
  tabulate<fb::TrBdf2>("tr_bdf2");
}
