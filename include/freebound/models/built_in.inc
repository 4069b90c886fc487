// The built-in models. A new one needs a line here, and no other change outside its own files.
//
// FREEBOUND_MODEL_FILE(name) stands for two headers: models/name.hpp, which describes the model, and
// detail/equations/models/name.hpp, which builds its equation. This list is read once for each of the two, so that a
// program which links freebound::compiled never reads the second. A model that needs no equation of its own is an
// ordinary include.

#include "freebound/models/black.hpp"
#include "freebound/models/equity.hpp"
#include "freebound/models/local_vol.hpp"
#include "freebound/models/vol_surface.hpp"
#include FREEBOUND_MODEL_FILE(assets)
#include FREEBOUND_MODEL_FILE(bachelier)
#include FREEBOUND_MODEL_FILE(diffusion)
#include FREEBOUND_MODEL_FILE(escrowed)
#include FREEBOUND_MODEL_FILE(heston)
#include FREEBOUND_MODEL_FILE(hull_white)
#include FREEBOUND_MODEL_FILE(jumps)
#include FREEBOUND_MODEL_FILE(nonlinear)
#include FREEBOUND_MODEL_FILE(sabr)
#include FREEBOUND_MODEL_FILE(stochastic_local_vol)
