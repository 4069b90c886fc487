#pragma once

// Includes every built-in model, from the list in built_in.inc, and collects their types in `BuiltInModels`.

#include "freebound/models/parameters.hpp"
#include "freebound/models/with_curves.hpp"

// clang-format off
#define FREEBOUND_MODEL_FILE(name) <freebound/models/name.hpp>  // NOLINT(bugprone-macro-parentheses): it is a path
// clang-format on
#include "freebound/models/built_in.inc"
#undef FREEBOUND_MODEL_FILE

namespace freebound::FREEBOUND_DETAIL {

using BuiltInModels = FREEBOUND_MODELS_SO_FAR;

}  // namespace freebound::FREEBOUND_DETAIL
