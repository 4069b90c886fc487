// A program of its own, since it replaces the global allocator.

#include <cstdio>
#include <cstdlib>
#include <freebound/one_asset.hpp>
#include <new>

namespace {
std::size_t allocations = 0;
std::size_t bytes = 0;
}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  bytes += size;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

int main() {
  namespace fb = freebound;
  const fb::Option put{fb::Put{100.0}, fb::Bermudan{1, {0.25, 0.5}}};
  const fb::Option american{fb::Put{100.0}, fb::American{1.0}};
  const fb::Equity market{.spot = 100, .rate = 0.05, .vol = 0.2, .dividends = {{.time = 0.4, .cash = 1}}};
  const auto cost = [&](int time_steps) {
    allocations = bytes = 0;
    const fb::Grid<> grid{.space_steps = 200, .time_steps = time_steps};
    const double sum = fb::price(put, market, grid).value + fb::price(american, market, grid).value;
    std::printf("%d steps: %zu allocations, %zu bytes, sum %g\n", time_steps, allocations, bytes, sum);
    return std::pair(allocations, bytes);
  };
  const auto few = cost(10);
  return few.first > 0 && few == cost(1000) ? EXIT_SUCCESS : EXIT_FAILURE;
}
