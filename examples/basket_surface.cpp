// Tabulates the value of an American put on a basket of two assets against both spots, from a single solve. The output
// is laid out for gnuplot's splot.

#include <cstdio>
#include <freebound/freebound.hpp>

namespace fb = freebound;

int main() {
  const fb::Rainbow<2> payoff{
      .right = fb::Right::put, .index = fb::Index::basket, .strike = 100, .weights = {{0.5, 0.5}}};
  const fb::Assets<2> assets{.spot = {95, 95}, .rate = 0.05, .vol = {0.3, 0.4}, .correlation = {0.3}};
  const fb::AssetSolution<2> solution = fb::solve(fb::Option{payoff, fb::American{1.0}}, assets);
  std::printf("# first second value payoff\n");
  for (int first = 55; first <= 160; first += 5) {
    for (int second = 55; second <= 160; second += 5) {
      const std::array spots{1.0 * first, 1.0 * second};
      std::printf("%d %d %.4f %.4f\n", first, second, solution.value(spots), payoff(spots));
    }
    std::printf("\n");
  }
}
