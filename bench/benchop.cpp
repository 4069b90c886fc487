// Times the problems of BENCHOP, each of which asks for a few prices to a relative error of 1e-4.
//
//     benchop [Google Benchmark's flags]
//
// The problems and their reference values are from L. von Sydow and others, "BENCHOP - The BENCHmarking project in
// option pricing", 2015, and "BENCHOP - SLV", 2019.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <exception>
#include <freebound/freebound.hpp>
#include <string>
#include <utility>
#include <vector>

namespace fb = freebound;

namespace benchop {

constexpr double relative_error = 1e-4;
constexpr double max_work = 4e9;  // A few of the runs need more than the default.

/// One price of a problem: the number that varies, such as the spot, and the published value there.
struct Point {
  double at, reference;
};

/// Registers one method on one problem, if it takes it. `trade_at` gives the contract and the model at a point.
template <std::invocable<double> TradeAt, class Method>
void add_method(const std::string& name, const std::vector<Point>& points, const TradeAt& trade_at,
                const Method& method) {
  using Trade = decltype(trade_at(0.0));
  if constexpr (fb::Priceable<typename Trade::first_type, typename Trade::second_type, Method>) {
    const auto body = [=](benchmark::State& state) {
      double worst = 0;
      try {
        for ([[maybe_unused]] auto iteration : state) {
          for (const auto& [at, reference] : points) {
            const auto [contract, model] = trade_at(at);
            const double value =
                fb::price(contract, model, method, fb::Tolerance{relative_error * reference, max_work}).value;
            worst = std::max(worst, std::abs(value / reference - 1));
          }
        }
      } catch (const std::exception& error) {
        return state.SkipWithError(error.what());
      }
      state.counters["error_over_1e-4"] = worst / relative_error;
    };
    benchmark::RegisterBenchmark(name.c_str(), body)->Unit(benchmark::kMicrosecond);
  }
}

/// Registers a problem under the library's own choice of method, the grid that suits its model, and any other methods.
template <std::invocable<double> TradeAt, class... Others>
void add(const std::string& name, const std::vector<Point>& points, const TradeAt& trade_at,
         const std::pair<const char*, Others>&... others) {
  add_method(name + "/auto", points, trade_at, fb::Auto{});
  add_method(name + "/grid", points, trade_at, fb::Grid<>{});
  add_method(name + "/grid", points, trade_at, fb::GridNd<>{.threads = 1});
  (add_method(name + "/" + others.first, points, trade_at, others.second), ...);
}

const fb::Option call{fb::Call{100.0}, fb::European{1.0}};

void add_black_scholes() {
  const std::pair front{"front_tracking", fb::FrontTracking{}};
  const std::pair tree{"binomial", fb::Binomial<>{}};
  const auto standard = [](const auto& contract) {
    return [=](double spot) { return std::pair{contract, fb::BlackScholes{.spot = spot, .rate = 0.03, .vol = 0.15}}; };
  };
  add("1a European", {{90, 2.7584439}, {100, 7.4850876}, {110, 14.7020197}}, standard(call), tree);
  add("1b American", {{90, 10.726487}, {100, 4.820608}, {110, 1.828208}},
      standard(fb::Option{fb::Put{100.0}, fb::American{1.0}}), front, tree);
  add("1c up-and-out", {{90, 1.8225123}, {100, 3.2940865}, {110, 3.2215911}},
      standard(fb::Barrier{call, {.upper = 125}}));

  const auto challenging = [](const auto& contract) {
    return [=](double spot) { return std::pair{contract, fb::BlackScholes{.spot = spot, .rate = 0.1, .vol = 0.01}}; };
  };
  const fb::Option short_call{fb::Call{100.0}, fb::European{0.25}};
  const std::vector<Point> short_calls{{97, 0.033913177}, {98, 0.51297819}, {99, 1.46920334}};
  add("1a challenging", short_calls, challenging(short_call), tree);
  add("1b challenging", {{97, 3}, {98, 2}, {99, 1}}, challenging(fb::Option{fb::Put{100.0}, fb::American{0.25}}), front,
      tree);
  add("1c challenging", short_calls, challenging(fb::Barrier{short_call, {.upper = 125}}));

  const auto paying = [](const fb::AnyExercise& exercise) {
    return [=](double spot) {
      return std::pair{fb::Option{fb::Call{100.0}, exercise},
                       fb::Equity{spot, 0.03, 0, 0.15, {{.time = 0.4, .share = 0.03}}}};
    };
  };
  add("2 dividend, European", {{90, 0.62381109}, {100, 3.4227122}, {110, 9.6070091}}, paying(fb::European{0.5}), tree);
  add("2 dividend, American", {{90, 0.837359}, {100, 4.484034}, {110, 11.877217}}, paying(fb::American{0.5}), front,
      tree);
}

void add_other_models() {
  add("3 local volatility", {{90, 2.95517}, {100, 7.64217}, {110, 14.78425}}, [](double spot) {
    const auto vol = [](double level, double time) {
      const double s = level / 100;
      return 0.15 + 0.15 * (0.5 + 2 * time) * (s - 1.2) * (s - 1.2) / (s * s + 1.44);
    };
    return std::pair{call, fb::LocalVol{{.spot = spot, .rate = 0.03}, vol}};
  });
  add("4 Heston", {{90, 2.302536}, {100, 7.379832}, {110, 14.974005}}, [](double spot) {
    return std::pair{call, fb::Heston{spot, 0.03, 0, 0.0225, 2, 0.0225, 0.25, -0.5}};
  });
  add("5 Merton", {{90, 7.542526}, {100, 14.336251}, {110, 22.359970}}, [](double spot) {
    return std::pair{call, fb::Merton{spot, 0.03, 0, 0.15, 0.4, -0.5, 0.4}};
  });
  // Here a point is an index into these pairs of spots.
  const std::vector<std::array<double, 2>> spots{{100, 90}, {100, 100}, {100, 110}, {90, 100}, {110, 100}};
  add("6 spread", {{0, 12.021727}, {1, 5.978529}, {2, 2.500245}, {3, 2.021727}, {4, 12.500245}}, [=](double index) {
    return std::pair{fb::Option{fb::Rainbow<2>{.strike = 0, .weights = {{1, -1}}}, fb::European{1.0}},
                     fb::Assets<2>{spots[static_cast<std::size_t>(index)], 0.03, {}, {0.15, 0.15}, {0.5}}};
  });
}

/// dS = 0.01 S^2 sqrt(v) dW, with Heston's variance.
fb::TwoFactor quadratic_at(double spot) {
  return {.first = {.start = spot, .vol = [](double s, double v, double) { return 0.01 * s * s * std::sqrt(v); }},
          .second = {.start = 0.114,
                     .drift = [](double, double v, double) { return 2.58 * (0.043 - v); },
                     .vol = [](double, double v, double) { return std::sqrt(v); }},
          .correlation = -0.36};
}

void add_stochastic_local_vol() {
  const auto strikes = [](double expiry, const fb::Sabr& model) {
    return [=](double deviations) {
      const double strike = model.spot * std::exp(0.1 * std::sqrt(expiry) * deviations);
      return std::pair{fb::Option{fb::Call{strike}, fb::European{expiry}}, model};
    };
  };
  add("SLV SABR I", {{-1, 0.2213832}, {0, 0.1938367}, {1, 0.1662408}}, strikes(2, {0.5, 0, 0.5, 0.5, 0.4, 0}));
  add("SLV SABR II", {{-1, 0.0524503}, {0, 0.0465858}, {1, 0.0392915}}, strikes(10, {0.07, 0, 0.4, 0.5, 0.8, -0.6}));

  const auto heston = [](const auto& contract) {
    return [=](double spot) { return std::pair{contract, fb::Heston{spot, 0, 0, 0.114, 2.58, 0.043, 1, -0.36}}; };
  };
  const fb::Barrier no_touch{fb::Option{fb::DigitalCall{1.0}, fb::European{1.0}}, {.lower = 50, .upper = 150}};
  add("SLV Heston call", {{75, 0.9085027}, {100, 9.046650}, {125, 28.514786}}, heston(call));
  add("SLV Heston no-touch", {{75, 0.83454}, {100, 0.89983}, {125, 0.66840}}, heston(no_touch));
  // This spot is a strict local martingale, so the far edge decides the call, however far it is. The published values
  // are those of an edge at which gamma is zero.
  add_method(
      "SLV quadratic call/grid", {{75, 0.52747}, {100, 8.90235}, {125, 29.15983}},
      [](double spot) {
        return std::pair{call, quadratic_at(spot)};
      },
      fb::GridNd<>{.threads = 1, .axes = {{.domain = {{1, 1e4}}}}});
  add("SLV quadratic no-touch", {{75, 0.93380}, {100, 0.91480}, {125, 0.59298}}, [=](double spot) {
    return std::pair{no_touch, quadratic_at(spot)};
  });
}

}  // namespace benchop

int main(int count, char** arguments) {
  benchmark::Initialize(&count, arguments);
  if (benchmark::ReportUnrecognizedArguments(count, arguments)) return 2;
  benchop::add_black_scholes();
  benchop::add_other_models();
  benchop::add_stochastic_local_vol();
  benchmark::RunSpecifiedBenchmarks();
}
