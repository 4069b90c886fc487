#pragma once

// Options, barriers and compounds under Black-Scholes, with dividends, curves and local volatility.
// It needs no Eigen, and compiles in a fraction of the time of freebound.hpp.

#include "freebound/contracts/barrier.hpp"
#include "freebound/contracts/compound.hpp"
#include "freebound/front/front_methods.hpp"
#include "freebound/pricing/batch.hpp"
#include "freebound/pricing/implied_vol.hpp"
#include "freebound/pricing/one_asset_methods.hpp"
#include "freebound/pricing/price.hpp"
#include "freebound/pricing/solve.hpp"
#include "freebound/trees/trees.hpp"
