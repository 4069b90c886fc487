// A part of freebound::compiled: requests described at run time.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/runtime/answering.hpp"
#include "freebound/detail/runtime/reading.hpp"
#include "freebound/detail/runtime/record_reader.hpp"
