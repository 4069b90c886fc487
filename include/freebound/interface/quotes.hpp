#pragma once

// A released example includes this path, so it stays. New code should include <freebound/quotes.hpp>.

#include "freebound/calls/fitting.hpp"
