#pragma once

// A released example includes this path, so it stays. New code should include <freebound/freebound.hpp>.

#include "freebound/models/bachelier.hpp"
#include "freebound/models/black.hpp"
#include "freebound/models/sabr.hpp"
