#pragma once

// The engine behind <freebound/one_asset.hpp>, for a program that does not link freebound::compiled.

#include "freebound/detail/analytic/gaussian.hpp"
#include "freebound/detail/engine/block_inverter.hpp"
#include "freebound/detail/engine/planner.hpp"
#include "freebound/detail/engine/plans/fronts.hpp"
#include "freebound/detail/engine/plans/integral.hpp"
#include "freebound/detail/engine/solvers/fronts.hpp"
#include "freebound/detail/engine/solvers/line.hpp"
#include "freebound/detail/engine/typed_problem.hpp"
#include "freebound/detail/engine/whole_solution.hpp"
#include "freebound/detail/equations/models/bachelier.hpp"
#include "freebound/detail/equations/models/diffusion.hpp"
#include "freebound/detail/equations/models/escrowed.hpp"
#include "freebound/detail/known_path/tiny_vol.hpp"
#include "freebound/detail/trees/tree_plan.hpp"
