// A part of freebound::compiled: the adjoints, and the sensitivities to a model's numbers.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/risk/find_risk.hpp"
