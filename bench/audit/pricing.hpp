#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "methods.hpp"
#include "row.hpp"

namespace audit {

/// The library's answers, as price_book would give them.
std::vector<book::Answer> priced(std::span<const Row> rows, const book::Settings& settings);

}  // namespace audit
