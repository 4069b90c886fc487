#pragma once

#include <tuple>

#include "freebound/front/integral.hpp"
#include "freebound/grid/spot_grid.hpp"
#include "freebound/pricing/job.hpp"

namespace freebound::detail {

/// Those without a plan for the claim, or with an objection to it, are passed over.
template <class Form, class Law>
requires grid_suits_law<Grid<>, Law> std::tuple<Formula, Integral, NearLimit<Auto>, Grid<>> fastest_methods(
    const Claim<Form>& /*claim*/, const Dynamics<Law>& /*model*/) {
  return {};
}

}  // namespace freebound::detail
