#pragma once

// Formats fit_chain's results: the table of quotes, and the summary that goes to standard error.

#include <string>

#include "chain_reader.hpp"
#include "console.hpp"

namespace book::chain {

/// Returns the table of quotes as comma-separated text. It also reports each row, and each failure, to the console.
std::string result_table(const Chain& chain, const fb::SurfaceFit& fit, Console& console);

/// Returns a summary with a line for each expiry, and the reasons for which quotes were set aside.
std::string summary(const Chain& chain, const fb::SurfaceFit& fit);

/// Calibrates Heston's and Bates' models. Returns their errors of fit, and their parameters in the form that price_book
/// reads.
std::string calibrations(const fb::VolSurface& surface);

/// Returns the expiry as a date, with its time unless that is the close, or as a number of days if the chain has no
/// date.
std::string expiry_label(const Chain& chain, double expiry);

struct LeverageFit {
  std::optional<fb::Leverage> leverage{};  ///< It is empty if the calibration failed.
  std::string summary{};
};

/// Calibrates stochastic local volatility, with the variance of Heston's calibration but a share of its xi.
LeverageFit fit_leverage(const fb::VolSurface& surface, double share_of_xi);

}  // namespace book::chain
