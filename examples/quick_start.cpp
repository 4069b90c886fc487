// The smallest complete program: it prices an American put under Black-Scholes.

#include <freebound/one_asset.hpp>
#include <iostream>

int main() {
  namespace fb = freebound;
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::BlackScholes market{.spot = 100, .rate = 0.05, .yield = 0.02, .vol = 0.2};
  const fb::Price price = fb::price(put, market);
  std::cout << price.value << " +- " << price.error << " by " << price.method << '\n';
}
