#pragma once

// Every built-in model's equation, and the plans that solve them.

#include "freebound/detail/engine/plans/fronts.hpp"
#include "freebound/detail/engine/plans/several.hpp"
#include "freebound/detail/equations/models/two_factor.hpp"
#include "freebound/models/built_in.hpp"

// clang-format off
#define FREEBOUND_MODEL_FILE(name) <freebound/detail/equations/models/name.hpp>  // NOLINT(bugprone-macro-parentheses)
// clang-format on
#include "freebound/models/built_in.inc"
#undef FREEBOUND_MODEL_FILE
