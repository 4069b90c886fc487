// Prices one American put by each of the library's methods. It prints each method's value, error and running time, and
// then a table of the exercise boundary that each finds.

#include <chrono>
#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>
#include <utility>
#include <vector>

namespace fb = freebound;

namespace {

const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
const fb::BlackScholes market{.spot = 100, .rate = 0.05, .yield = 0.02, .vol = 0.2};

template <class Method>
std::pair<const char*, fb::Solution> compare(const char* name, const Method& method, double exact) {
  const fb::Tolerance tolerance{1e-3};
  fb::Solution solution = fb::solve(put, market, method, tolerance);
  const auto start = std::chrono::steady_clock::now();
  const fb::Price price = fb::price(put, market, method, tolerance);
  const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
  std::printf("# %-16s %10.6f %10.1e %10.1e %10.0f %10.3f\n", name, price.value, price.error,
              std::abs(price.value - exact), time.count(), solution.exercise_boundary(0));
  return {name, std::move(solution)};
}

}  // namespace

int main() {
  const double exact = fb::price(put, market, fb::Tolerance{1e-9}).value;
  std::printf("# %-16s %10s %10s %10s %10s %10s\n", "method", "value", "estimate", "error", "microsec", "boundary");
  const std::vector solutions{
      compare("integral", fb::Integral{}, exact),
      compare("front_fixing", fb::FrontFixing{}, exact),
      compare("front_tracking", fb::FrontTracking{}, exact),
      compare("grid", fb::Grid<>{}, exact),
      compare("psor", fb::Grid<fb::Rannacher, fb::Psor>{}, exact),
      compare("reduced_space", fb::Grid<fb::Rannacher, fb::ReducedSpace>{}, exact),
      compare("penalty", fb::Grid<fb::Rannacher, fb::Penalty>{}, exact),
      compare("projection", fb::Grid<fb::Rannacher, fb::Projection>{}, exact),
      compare("finite_element",
              fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Dirichlet, fb::LogSpot, fb::LinearElements>{}, exact),
      compare("binomial", fb::Binomial<>{}, exact),
      compare("trinomial", fb::Trinomial{}, exact)};

  std::printf("\n%-6s", "time");
  for (const auto& [name, solution] : solutions) std::printf(" %14s", name);
  constexpr int rows = 40;
  for (int row = rows; row > 0; --row) {
    const double time = 1 - std::pow(static_cast<double>(row) / rows, 2);
    std::printf("\n%6.4f", time);
    for (const auto& [name, solution] : solutions) std::printf(" %14.3f", solution.exercise_boundary(time));
  }
  std::printf("\n");
}
