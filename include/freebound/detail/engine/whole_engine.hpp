#pragma once

// The engine behind <freebound/freebound.hpp>, for a program that does not link freebound::compiled.

#include "freebound/detail/engine/one_asset_engine.hpp"
#include "freebound/detail/engine/plans/equations.hpp"
#include "freebound/detail/engine/plans/formulas.hpp"
#include "freebound/detail/engine/solvers/several.hpp"
#include "freebound/detail/grids/splitting/sparse_lu.hpp"
#include "freebound/detail/known_path/asian_and_lookback.hpp"
#include "freebound/detail/known_path/basket.hpp"
#include "freebound/detail/numerics/fft_convolution.hpp"
