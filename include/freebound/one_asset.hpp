#pragma once

// Options, barriers, compounds and Structured, under Black-Scholes with dividends, curves and local volatility, or
// under a Diffusion. It needs no Eigen.

#include "freebound/platform/prologue.inc"

#include "freebound/contracts/compound.hpp"
#include "freebound/interface/batch.hpp"
#include "freebound/interface/implied_vol.hpp"
#include "freebound/interface/price.hpp"
#include "freebound/interface/solve.hpp"
#include "freebound/models/local_vol.hpp"
#include "freebound/models/vol_surface.hpp"
#include "freebound/models/with_curves.hpp"

#ifndef FREEBOUND_COMPILED
#include "freebound/pricing/engine.hpp"
#include "freebound/pricing/one_asset_plans.hpp"
#endif

#include "freebound/platform/epilogue.inc"
