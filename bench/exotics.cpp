// Times exotics under a smile on one thread, and prints a table. With QuantLib it also races the calibration of a
// leverage.
//
//   exotics [FIRST.surface SECOND.surface]     by default both are a made-up index's

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <freebound/quotes.hpp>
#include <fstream>
#include <span>

#include "index_surface.hpp"
#include "leverage_race.hpp"
#include "stopwatch.hpp"

namespace bench {
namespace {

template <class Contract, class Model>
void time_price(const char* task, const Contract& contract, const Model& model, double tolerance) {
  fb::Price price;
  const double seconds = seconds_for([&] { price = fb::price(contract, model, fb::Tolerance{tolerance}); });
  std::printf("| %s | %.0e | %.0e | %.4g ms |\n", task, tolerance, price.error, 1e3 * seconds);
}

fb::TwoAssetStructured worst_of_autocall(double first_spot, double second_spot) {
  const auto worst = [=](double x, double y) { return std::min(x / first_spot, y / second_spot); };
  fb::TwoAssetStructured note{
      .expiry = 1, .payoff = [=](double x, double y) { return worst(x, y) >= 0.7 ? 100 : 100 * worst(x, y); }};
  for (int quarter = 1; quarter <= 4; ++quarter) {
    note.events.push_back({quarter / 4.0, [=](double x, double y, const auto& held) {
                             return worst(x, y) >= 1 ? 102 : (worst(x, y) >= 0.8 ? 2 : 0) + held(x, y);
                           }});
  }
  return note;
}

template <std::size_t N>
void time_basket(const char* task, const fb::AnyExercise& exercise) {
  fb::Assets<N> model{.rate = 0.04};
  model.spot.fill(100);
  model.correlation.fill(0.4);
  for (std::size_t a = 0; a < N; ++a) model.vol.at(a) = 0.2 + 0.2 * static_cast<double>(a) / N;
  fb::Rainbow<N> put{.right = fb::Right::put, .strike = 100};
  put.weights.emplace().fill(1.0 / N);
  time_price(task, fb::Option{put, exercise}, model, 1e-3);
}

void run(const std::array<fb::VolSurface, 2>& surfaces) {
  const fb::VolSurface& surface = surfaces[0];
  const double spot = surface.underlying.spot;
  const fb::Asian asian{fb::Right::put, 0.9 * spot, 1, 12};
  std::printf("| Task | Tolerance | Estimated error | Time |\n|---|---|---|---|\n");
  time_price("A monthly Asian under a surface", asian, surface, 1e-3);
  time_price("A monthly lookback under it", fb::Lookback{fb::Right::call, spot, 1, 12}, surface, 1e-2);
  const fb::StochasticLocalVol levered = fb::calibrate_leverage(surface, fb::calibrate<fb::Heston>(surface).model);
  time_price("The Asian under stochastic local volatility", asian, levered, 1e-2);
  time_price("A quarterly worst-of autocall on two surfaces", worst_of_autocall(spot, surfaces[1].underlying.spot),
             fb::Correlated{surfaces, {0.6}}, 1e-2);
  time_basket<10>("A European basket of ten", fb::European{1});
  time_basket<5>("An American basket of five", fb::American{1});
#ifdef FREEBOUND_HAS_QUANTLIB
  for (const fb::VolSurface& one : surfaces) race_leverage(one);
#endif
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) try {
  const std::span<char*> words(argv, static_cast<std::size_t>(argc));
  std::array surfaces{bench::index_surface(), bench::index_surface()};
  for (std::size_t k = 1; k < words.size(); ++k) {
    std::ifstream file(words[k]);
    surfaces.at(k - 1) = freebound::read_surface(file).surface;
  }
  bench::run(surfaces);
  return 0;
} catch (const std::exception& error) {
  (void)std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
