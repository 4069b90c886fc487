#pragma once

// The library, and the way from a market's quotes to forwards, a surface and a calibrated model. Those have a header of
// their own because every file that includes it compiles them, unless it links freebound::compiled.

#include "freebound/platform/prologue.inc"

#include "freebound/freebound.hpp"
#include "freebound/interface/quotes.hpp"

#ifndef FREEBOUND_COMPILED
#include "freebound/fitting/chain_fit.hpp"
#include "freebound/fitting/european_values.hpp"
#include "freebound/fitting/heston_fit.hpp"
#endif

#include "freebound/platform/epilogue.inc"
