#pragma once

#include <array>
#include <freebound/quotes.hpp>
#include <freebound/runtime.hpp>
#include <span>
#include <string_view>
#include <vector>

#include "row.hpp"

namespace audit {

/// The library's answers. `surface` is for the rows under a surface, with or without a leverage.
std::vector<freebound::Answer> priced(std::span<const Row> rows, const freebound::AnswerSettings& settings,
                                      const freebound::SavedSurface* surface = nullptr);

freebound::AnyContract contract_of(Row row);

inline constexpr std::array greek_names{"delta", "gamma", "theta", "vega", "rho"};
using GreekValues = std::array<double, greek_names.size()>;

/// On several assets, delta and gamma are the first one's.
GreekValues greeks_of(const freebound::Answer& answer);

/// How far each Greek may be off: by 0.1% of itself, or by twice the tolerance over a move of a tenth.
GreekValues allowed_errors(const GreekValues& greeks, double state, double tolerance);

}  // namespace audit
