#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "methods.hpp"
#include "row.hpp"

namespace audit {

/// The library's answers, as price_book would give them. `surface` is for the rows that name that model.
std::vector<book::Answer> priced(std::span<const Row> rows, const book::Settings& settings,
                                 const freebound::VolSurface* surface = nullptr);

inline constexpr std::array greek_names{"delta", "gamma", "theta", "vega", "rho"};
using GreekValues = std::array<double, greek_names.size()>;

/// On several assets, delta and gamma are the first one's.
GreekValues greeks_of(const book::Answer& answer);

/// How far each Greek may be off: by 0.1% of itself, or by twice the tolerance over a move of a tenth.
GreekValues allowed_errors(const GreekValues& greeks, double state, double tolerance);

}  // namespace audit
