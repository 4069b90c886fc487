#pragma once

// The whole library. For one asset without jumps, one_asset.hpp compiles faster.

#include "freebound/one_asset.hpp"
#include "freebound/pricing/all_methods.hpp"
