#pragma once

// The finite-difference toolkit: the parts of which a Grid is made, for use on their own. It brings the policies, the
// Thomas algorithm, the solvers of an obstacle problem, a time stepper for any parabolic equation, and the change of
// variables from BlackScholes to the heat equation. It needs no Eigen, and none of the pricing engine.

#include "freebound/detail/platform/prologue.inc"

#include "freebound/fd/heat_variables.hpp"
#include "freebound/fd/lcp.hpp"
#include "freebound/fd/stepper.hpp"
#include "freebound/fd/tridiagonal.hpp"
#include "freebound/methods/grid.hpp"

#include "freebound/detail/platform/epilogue.inc"
