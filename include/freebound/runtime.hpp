#pragma once

// The library, and requests whose contract, model and method are chosen at run time. Such a request can ask for
// anything, so a file that includes this header compiles the whole engine, unless it links freebound::compiled.

#include "freebound/detail/platform/prologue.inc"

#include "freebound/freebound.hpp"
#include "freebound/runtime/record.hpp"

#ifndef FREEBOUND_COMPILED
#include "freebound/detail/runtime/answering.hpp"
#include "freebound/detail/runtime/reading.hpp"
#include "freebound/detail/runtime/record_reader.hpp"
#endif

#include "freebound/detail/platform/epilogue.inc"
