// Restores the caller's macros and floating-point settings, which prologue.inc set aside.

#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma float_control(pop)
#pragma clang diagnostic pop
#endif

#pragma pop_macro("max")
#pragma pop_macro("min")
