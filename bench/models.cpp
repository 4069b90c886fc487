// Dividends, implied volatility, paths, jumps and several dimensions.

#include "books.hpp"

namespace bench {
namespace {

/// The time and memory for a node, from the usual grid up to ten times its nodes.
void register_scaling(const UnderHeston::Row& row) {
  for (const int cells : {256, 362, 512, 810}) {
    constexpr int steps = 64;
    const fb::GridNd<> grid{.space_steps = cells, .time_steps = steps, .threads = 1};
    const auto body = [=](benchmark::State& state) {
      double value = 0;
      reset_peak_bytes();
      for ([[maybe_unused]] auto iteration : state) value = fb::price(row.contract, row.model, grid).value;
      const double nodes = (cells + 1) * std::floor(cells / 2.0 + 1);
      state.counters["nodes"] = nodes;
      state.counters["per_node_step"] = {nodes * steps,
                                         benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
      state.counters["bytes_per_node"] = peak_bytes() / nodes;
      state.counters["worst_error"] = std::abs(value - row.reference);
    };
    benchmark::RegisterBenchmark(("scaling/" + std::to_string(cells)).c_str(), body)->Unit(benchmark::kMillisecond);
  }
}

Workload<fb::AnyOption, fb::HullWhite> hull_white_rows() {
  Workload<fb::AnyOption, fb::HullWhite> puts;
  for (const double spot : {90.0, 100.0, 120.0}) {
    const fb::AnyOption put{fb::Put{100}, fb::American{3}};
    const fb::HullWhite model{{spot, {{0.5, 0.03}, {1, 0.035}, {2, 0.04}, {5, 0.045}}, 0.01, 0.25}, 0.1, 0.015, 0.5};
    puts.rows.push_back({put, model, fb::price(put, model, fb::Tolerance{5e-5}).value});
  }
  return puts;
}

}  // namespace

Asians asian_rows() {
  Asians asians;
  for (const fb::BlackScholes& market :
       {fb::BlackScholes{100, 0.05, 0, 0.3}, {92, 0.03, 0.04, 0.15}, {110, 0.07, 0.01, 0.45}}) {
    for (const int fixings : {4, 12, 52}) {
      const fb::Asian asian{fb::Right::call, 100, 1, fixings};
      asians.rows.push_back({asian, market, fb::price(asian, market, fb::Tolerance{1e-6}).value});
    }
  }
  return asians;
}

void register_models(const Workloads& workloads) {
  measure_trades("dividends/book", workloads.events, fb::Auto{}, 1e-4);
  measure_inversion("implied/book", workloads.implied, 1e-6);
  measure_trades("surface_chain/book", workloads.surface_chain, fb::Auto{}, 1e-2);
  measure_trades("heston_chain/book", workloads.heston_chain, fb::Auto{}, 1e-3);
  measure_trades("heston/book", workloads.heston, fb::Auto{}, 1e-3);
  measure_trades<fb::Greeks>("heston/greeks", workloads.heston, fb::Auto{}, 1e-3);
  measure_trades("heston/front_tracking", workloads.heston, fb::FrontTracking{}, 1e-3);
  measure_trades("heston_hull_white/book", workloads.heston_hull_white, fb::Auto{}, 1e-2);
  measure_trades("hull_white/american", hull_white_rows(), fb::Auto{}, 1e-3);
  measure_trades("baskets/book", workloads.baskets, fb::GridNd<>{}, 1e-3);
  measure_trades("asian/book", workloads.asians, fb::Auto{}, 1e-4);
  measure_trades("bates/book", workloads.bates, fb::Auto{}, 1e-3);
  measure_trades("three_assets/book", workloads.triples, fb::Auto{}, 1e-2);

  // d'Halluin, Forsyth and Vetzal (2005).
  const Workload<fb::AnyOption, fb::Merton> merton{
      {{{fb::Put{100}, fb::American{0.25}}, {100, 0.05, 0, 0.15, 0.1, -0.9, 0.45}, 3.241251}}};
  measure_trades("merton/american", merton, fb::Auto{}, 1e-3);
  register_scaling(workloads.heston.rows.at(1));
}

}  // namespace bench
