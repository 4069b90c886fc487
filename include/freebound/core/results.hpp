#pragma once

// A released example includes this path, so it stays. New code should include <freebound/freebound.hpp>.

#include "freebound/results/price.hpp"
