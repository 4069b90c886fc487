// Tabulates each time scheme's error in time, and apart from that its error in space, for a European call. The output
// is laid out for gnuplot.

#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>

namespace fb = freebound;

namespace {

const fb::Option converging_call{fb::Call{100.0}, fb::European{1.0}};
const fb::BlackScholes flat_market{.spot = 104, .rate = 0.05, .yield = 0.02, .vol = 0.25};

template <fb::TimeScheme Scheme>
double value_on(int cells, int steps) {
  using Grid = fb::Grid<Scheme, fb::BrennanSchwartz, fb::Dirichlet, fb::HeatTransform, fb::FiniteDifferences>;
  return fb::price(converging_call, flat_market, Grid{cells, steps}).value;
}

/// The error in time is measured on one mesh, against that mesh's value with very short steps. The error in space is
/// measured with such steps, against the closed form.
template <fb::TimeScheme Scheme>
void tabulate(const char* scheme) {
  constexpr int cells = 50, very_many_steps = 20000;
  const double without_time_error = value_on<fb::TrBdf2>(cells, very_many_steps);
  for (int steps = 20; steps <= 640; steps *= 2)
    std::printf("%-15s time  %5d %10.2e\n", scheme, steps,
                std::abs(value_on<Scheme>(cells, steps) - without_time_error));
  const double exact = fb::price(converging_call, flat_market).value;
  for (int more_cells = 25; more_cells <= 200; more_cells *= 2)
    std::printf("%-15s space %5d %10.2e\n", scheme, more_cells,
                std::abs(value_on<Scheme>(more_cells, very_many_steps) - exact));
}

}  // namespace

int main() {
  std::printf("%-15s %-5s %5s %10s\n", "# scheme", "in", "count", "error");
  tabulate<fb::Explicit>("explicit");
  tabulate<fb::Implicit>("implicit");
  tabulate<fb::CrankNicolson>("crank_nicolson");
  tabulate<fb::Rannacher>("rannacher");
  tabulate<fb::Bdf2>("bdf2");
  tabulate<fb::TrBdf2>("tr_bdf2");
}
