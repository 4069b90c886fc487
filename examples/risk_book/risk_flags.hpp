#pragma once

// The command line of risk_book.

#include <freebound/risk.hpp>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "columns.hpp"

namespace book::risk {

/// A surface's file, and the underlying that it is for. The name is empty if the flag gave none.
struct NamedFile {
  std::string name, path;
};

struct Flags {
  std::string input, folder, scenarios, plot;
  std::vector<NamedFile> surfaces, yesterdays;
  ReadOptions reading;
  fb::Sticky sticky = fb::Sticky::strike;
  fb::Batch batch;
  std::vector<double> expiries{7 / 365.0, 1 / 12.0, 1 / 6.0, 0.25, 0.5, 0.75, 1, 1.5, 2};
  std::vector<double> strikes{0.7, 0.8, 0.9, 0.95, 0.975, 1, 1.025, 1.05, 1.1, 1.2, 1.3};  ///< as shares of the spot
  std::vector<double> spot_moves{-0.1, -0.08, -0.06, -0.04, -0.02, 0, 0.02, 0.04, 0.06, 0.08, 0.1};
  std::vector<double> vol_shifts{-0.04, -0.02, 0, 0.02, 0.04};
  bool help = false;
};

/// Throws Unusable.
Flags read_flags(std::span<const std::string_view> arguments);

std::string_view help_text();

}  // namespace book::risk
