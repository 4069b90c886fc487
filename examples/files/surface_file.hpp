#pragma once

// Connects the programs to the library's file of a volatility surface, which fit_chain writes and price_book reads.

#include <istream>
#include <optional>
#include <string>

#include "clock.hpp"
#include "freebound/calls/surface_file.hpp"

namespace book {

/// A surface, and the moment from which its times are measured.
struct DatedSurface {
  freebound::VolSurface surface{};
  std::optional<Clock> clock{};
  std::optional<freebound::Leverage> leverage{};
};

std::string surface_text(const DatedSurface& dated);

/// Reads a surface in any encoding that a book may have, with numbers and a date as a book may spell them. Throws
/// Unusable if the file is malformed.
DatedSurface read_dated_surface(std::istream& in);

/// Reads the surface in a file that a flag names. Throws Unusable, with both names.
DatedSurface load_surface(const std::string& flag, const std::string& path);

}  // namespace book
