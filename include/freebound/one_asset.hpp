#pragma once

// Options, barriers, compounds, Structured and PathStructured, under Black-Scholes with dividends, curves and local
// volatility, or under a Diffusion. It needs no Eigen.

#include "freebound/detail/platform/prologue.inc"
#include "freebound/models/parameters.hpp"
#include "freebound/models/sabr.hpp"

#include "freebound/calls/batch.hpp"
#include "freebound/calls/implied_vol.hpp"
#include "freebound/calls/price.hpp"
#include "freebound/calls/solve.hpp"
#include "freebound/contracts/compound.hpp"
#include "freebound/fd.hpp"
#include "freebound/models/local_vol.hpp"
#include "freebound/models/vol_surface.hpp"
#include "freebound/models/with_curves.hpp"

#ifndef FREEBOUND_COMPILED
#include "freebound/detail/engine/one_asset_engine.hpp"
#endif

#include "freebound/detail/platform/epilogue.inc"
