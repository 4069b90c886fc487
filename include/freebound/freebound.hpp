#pragma once

// The whole library. Linking freebound::compiled defines FREEBOUND_COMPILED, which leaves the engine and Eigen out.

#include "freebound/detail/platform/prologue.inc"

#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/forward_start.hpp"
#include "freebound/contracts/lookback.hpp"
#include "freebound/models/built_in.hpp"
#include "freebound/one_asset.hpp"

#ifndef FREEBOUND_COMPILED
#include "freebound/detail/engine/whole_engine.hpp"
#endif

#include "freebound/detail/platform/epilogue.inc"
