#pragma once

// Tunes the allocator for a program that solves many grids.

#include <cstdlib>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace book {

/// By default glibc hands each grid's memory back to the system, and the next row then pays to fetch its pages again.
inline void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int most_kept = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, most_kept);      // NOLINT(concurrency-mt-unsafe): no other thread has started
  mallopt(M_TRIM_THRESHOLD, 2 * most_kept);  // NOLINT(concurrency-mt-unsafe)
#endif
}

}  // namespace book
