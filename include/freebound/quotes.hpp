#pragma once

// The library, and the way from a market's quotes to forwards, a surface and a calibrated model. Those have a header of
// their own because every file that includes it compiles them, unless it links freebound::compiled.

#include "freebound/detail/platform/prologue.inc"

#include "freebound/calls/fitting.hpp"
#include "freebound/calls/leverage.hpp"
#include "freebound/calls/surface_file.hpp"
#include "freebound/freebound.hpp"

#ifndef FREEBOUND_COMPILED
#include "freebound/detail/fitting/chain_fit.hpp"
#include "freebound/detail/fitting/european_values.hpp"
#include "freebound/detail/fitting/heston_fit.hpp"
#include "freebound/detail/fitting/leverage_fit.hpp"
#endif

#include "freebound/detail/platform/epilogue.inc"
