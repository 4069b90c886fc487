// Counts the memory held in over-aligned blocks, which is where grids keep their values. Small blocks are not slowed.

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <new>

#include "workload.hpp"

namespace {
std::atomic<std::size_t> held = 0;
std::atomic<std::size_t> peak = 0;
std::size_t baseline = 0;
}  // namespace

void* operator new(std::size_t size, std::align_val_t alignment) {
  const auto header = static_cast<std::size_t>(alignment);
  auto* const block = static_cast<char*>(std::aligned_alloc(header, (size + 2 * header - 1) / header * header));
  if (block == nullptr) throw std::bad_alloc();
  std::memcpy(block, &size, sizeof size);
  peak = std::max<std::size_t>(peak, held += size);
  return block + header;
}

void operator delete(void* memory, std::align_val_t alignment) noexcept {
  if (memory == nullptr) return;
  char* const block = static_cast<char*>(memory) - static_cast<std::size_t>(alignment);
  std::size_t size = 0;
  std::memcpy(&size, block, sizeof size);
  held -= size;
  std::free(block);
}

void operator delete(void* memory, std::size_t /*size*/, std::align_val_t alignment) noexcept {
  operator delete(memory, alignment);
}

void bench::reset_peak_bytes() { peak = baseline = held; }
double bench::peak_bytes() { return static_cast<double>(peak - baseline); }
