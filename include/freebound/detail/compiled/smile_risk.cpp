// A part of freebound::compiled: risk by implied volatility, and scenarios.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/risk/scenarios/scenario_group.hpp"
#include "freebound/detail/risk/smile/find_smile_risk.hpp"
