#pragma once

#include <string_view>

#include "freebound/results/price.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Why a method cannot price this contract under this model, or nothing if it can. A method for which that depends on
/// their values overloads why_unsupported(contract, model, method[, wanted]) in `detail`.
template <class Terms, class Model, class Method>
std::string_view why_not([[maybe_unused]] const Terms& contract, [[maybe_unused]] const Model& model,
                         [[maybe_unused]] const Method& method, [[maybe_unused]] Wanted wanted) {
  if constexpr (requires { why_unsupported(contract, model, method, wanted); })
    return why_unsupported(contract, model, method, wanted);
  else if constexpr (requires { why_unsupported(contract, model, method); })
    return why_unsupported(contract, model, method);
  else
    return {};
}

}  // namespace freebound::FREEBOUND_DETAIL
