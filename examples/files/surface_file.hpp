#pragma once

// Writes and reads the text file in which fit_chain saves a volatility surface for price_book. docs/chains.md gives the
// format.

#include <istream>
#include <optional>
#include <string>

#include "dates.hpp"
#include "freebound/models/vol_surface.hpp"

namespace book {

/// A surface, and the date from which its times are measured.
struct SavedSurface {
  freebound::VolSurface surface{};
  std::optional<Day> date{};
};

/// Returns the file's text. Numbers have enough digits to be read back exactly.
std::string surface_text(const SavedSurface& saved);

/// Reads a surface, and throws Unusable if the file is malformed. The ranges of the numbers are left for the library to
/// check.
SavedSurface read_surface(std::istream& in);

}  // namespace book
