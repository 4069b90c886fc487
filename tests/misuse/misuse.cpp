// Each case must fail to compile with exactly one error, which holds the words in its comment.

#include <freebound/one_asset.hpp>

namespace fb = freebound;

int main() {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::BlackScholes market{.spot = 100, .vol = 0.2};
#if CASE == 1  // first policy must be a time scheme
  fb::price(put, market, fb::Grid<fb::Psor>{});
#elif CASE == 2  // second policy must be an early-exercise solver
  fb::price(put, market, fb::Grid<fb::Implicit, fb::Dirichlet>{});
#elif CASE == 3  // third policy must be a boundary condition
  fb::price(put, market, fb::Grid<fb::Implicit, fb::Psor, fb::LogSpot>{});
#elif CASE == 4  // must be a lattice
  fb::price(put, market, fb::Binomial<fb::Implicit>{});
#elif CASE == 5  // this method cannot price this contract
  fb::price(put, market, fb::Formula{});
#elif CASE == 6  // this method cannot price this contract
  fb::price(put, fb::Cev{}, fb::Integral{});
#elif CASE == 7  // the first argument must be a contract
  fb::price(put.payoff, market);
#elif CASE == 8  // the third argument must be a method
  fb::price(put, market, 1e-6);
#elif CASE == 9  // solve needs a grid
  fb::solve(fb::Option{fb::Put{100.0}, fb::European{1.0}}, market, fb::Formula{});
#else
  return fb::price(put, market).value > 0 ? 0 : 1;
#endif
}
