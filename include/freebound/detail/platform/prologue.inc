// Sets aside the caller's macros and floating-point settings that would break the library. epilogue.inc restores them.

// <windows.h> makes macros of these names, unless NOMINMAX is defined.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

// Under -ffast-math a recent Clang regroups sums so freely that a solve stalls.
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wignored-pragmas"  // not every processor has this one
#pragma float_control(precise, on, push)
#pragma clang diagnostic pop
#endif
