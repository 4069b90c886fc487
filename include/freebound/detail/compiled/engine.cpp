// A part of freebound::compiled: refinement, books, the search for a volatility, and whole solutions.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/compiled/emit.hpp"
#include "freebound/detail/engine/block_inverter.hpp"
#include "freebound/detail/engine/typed_problem.hpp"
#include "freebound/detail/engine/whole_solution.hpp"
#include "freebound/detail/known_path/asian_and_lookback.hpp"
#include "freebound/detail/known_path/basket.hpp"

namespace freebound::FREEBOUND_DETAIL {

void emit_book_problems(Emit emit) { emit_problems<BookTerms, BuiltInModels>(emit); }

}  // namespace freebound::FREEBOUND_DETAIL
