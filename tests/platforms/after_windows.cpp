// The headers come after the macros of <windows.h>, and leave them as they were.

#ifdef _WIN32
#include <windows.h>
#endif

// MinGW's standard library may have turned these off.
#ifndef min
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
#endif
#ifndef _WIN32
#define near  // NOLINT(readability-identifier-naming): the name is Windows's
#define far   // NOLINT(readability-identifier-naming)
#endif

#include <freebound/quotes.hpp>

#if !defined(min) || !defined(max)
#error "the caller's macros must come back"
#endif
#undef min
#undef max
#undef near
#undef far

double use_each_part(const freebound::OptionChain& chain) {
  namespace fb = freebound;
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::VolSurface surface = fb::fit_surface(chain).surface;
  return fb::price(put, surface).value + fb::greeks(put, fb::calibrate<fb::Bates>(surface).model).delta +
         fb::implied_vol(put, fb::BlackScholes{100}, 8);
}
