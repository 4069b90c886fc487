#pragma once

// The plans of the closed forms, the Fourier integral and the quadrature of baskets.

#include "freebound/detail/analytic/asian.hpp"
#include "freebound/detail/analytic/basket.hpp"
#include "freebound/detail/analytic/fourier.hpp"
#include "freebound/detail/analytic/gaussian.hpp"
#include "freebound/detail/analytic/held_to_expiry.hpp"
#include "freebound/detail/analytic/lookback.hpp"
#include "freebound/detail/analytic/multi_asset.hpp"
