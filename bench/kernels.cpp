// The inner loops alone, beside the processor's peak. Each reports the time for one register of lanes.

#include <array>
#include <freebound/detail/integral/boundary_equation.hpp>
#include <freebound/freebound.hpp>

#include "workload.hpp"

namespace bench {
namespace {

using namespace fb::detail;

template <class Run>
void measure_kernel(const std::string& name, double registers, Run run) {
  benchmark::RegisterBenchmark(("kernel/" + name).c_str(), [=](benchmark::State& state) mutable {
    for ([[maybe_unused]] auto iteration : state) run();
    state.counters["per_register"] = {registers,
                                      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
  });
}

/// Independent chains of one instruction.
template <class Step>
void measure_peak(const std::string& name, Step step) {
  constexpr int rounds = 1000;
  constexpr std::size_t chains = 12;
  measure_kernel(name, rounds * chains, [=] {
    Pack<chains> x = 0.7;
    for (Register& part : x.part) part = instruction::opaque(part + static_cast<double>(&part - x.part));
    for (int round = 0; round < rounds; ++round) x = step(x);
    benchmark::DoNotOptimize(x);
  });
}

void measure_integral_point() {
  const Collocation& rule = Collocation::at(2);
  const Front<WidePack> put({0.05, 0.02, 0.2, 1.0});
  std::vector<WidePack> y(rule.size());
  BoundaryEquation<WidePack>::guess(rule, put, y);
  constexpr std::size_t registers = lane_count<WidePack> / register_width;
  const auto points = static_cast<double>(rule.size() * rule.inner.size * registers);
  measure_kernel("integral_point", points, [=, &rule, equation = BoundaryEquation<WidePack>{}]() mutable {
    equation.step(rule, put, y, y, Digits::half);
  });
}

void measure_grid_node(std::size_t nodes) {
  grid::Stepper<WidePack> stepper;
  stepper.resize(nodes, true);
  std::fill(stepper.generator.begin(), stepper.generator.end(), Stencil<WidePack>{1.0, -2.0, 1.0});
  std::fill(stepper.mass.begin(), stepper.mass.end(), fb::CompactDifferences::mass<WidePack>(1.0, 1.0));
  std::fill(stepper.current.begin(), stepper.current.end(), 1.0);
  stepper.weights.implicit_weight = 3.0;
  measure_kernel("grid_node/" + std::to_string(nodes), static_cast<double>(2 * (nodes - 2)),
                 [=]() mutable { stepper.solve(fb::BrennanSchwartz{}); });
}

}  // namespace

void register_kernels() {
  measure_peak("multiply_add", [](const auto& x) { return mul_add(x, 0.999, 1e-3); });
  measure_peak("divide", [](const auto& x) { return 1.1 / x; });
  measure_integral_point();
  measure_grid_node(25);  // within the first-level cache
  measure_grid_node(257);
}

}  // namespace bench
