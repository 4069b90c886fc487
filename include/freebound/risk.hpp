#pragma once

// The library with the fitting of quotes, and risk: every sensitivity of a price, risk by implied volatility under a
// surface, shocks to a market, and a book's values under many of them.

#include "freebound/detail/platform/prologue.inc"

#include "freebound/calls/risk.hpp"
#include "freebound/calls/scenarios.hpp"
#include "freebound/calls/smile_risk.hpp"
#include "freebound/quotes.hpp"

#ifndef FREEBOUND_COMPILED
#include "freebound/detail/fitting/surface_shock.hpp"
#include "freebound/detail/risk/find_risk.hpp"
#include "freebound/detail/risk/scenarios/scenario_group.hpp"
#include "freebound/detail/risk/smile/find_smile_risk.hpp"
#endif

#include "freebound/detail/platform/epilogue.inc"
