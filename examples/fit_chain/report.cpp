#include "report.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iomanip>
#include <map>
#include <sstream>

#include "csv.hpp"
#include "findings.hpp"
#include "market_facts.hpp"
#include "parity_lines.hpp"
#include "status_text.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// A quote counts as near the money if it is in the money by no more than this share of the forward.
constexpr double near_the_money = 0.05;

/// Statistics of the fit. `options` counts every quote added. The other members cover the quotes near or out of the
/// money that have a bid, whether or not they were fitted.
struct Tally {
  std::size_t options = 0;
  std::size_t two_sided = 0, inside = 0;  ///< A single price has no spread to be inside, so it is not counted.
  std::vector<double> misses;             ///< |fitted volatility - implied volatility of the mid|

  void add(const fb::OptionQuote& quote, const fb::FittedQuote& fitted) {
    ++options;
    const double depth = (quote.right == fb::Right::call ? 1 : -1) * (1 - quote.strike / fitted.forward);
    if (depth > near_the_money || !(quote.bid > 0 && quote.ask >= quote.bid)) return;
    if (const double miss = std::abs(fitted.fitted_vol - fitted.implied_vol); std::isfinite(miss))
      misses.push_back(miss);
    if (quote.ask == quote.bid) return;
    ++two_sided;
    if (fitted.under_surface.value >= quote.bid && fitted.under_surface.value <= quote.ask) ++inside;
  }
};

std::string table_of_expiries(const Chain& chain, const fb::SurfaceFit& fit, const std::map<double, Tally>& tallies,
                              bool has_spreads) {
  std::vector<std::string> labels;
  std::size_t width = 10;
  for (const fb::ImpliedForward& implied : fit.forwards)
    width = std::max(width, labels.emplace_back(expiry_label(chain, implied.expiry)).size());
  std::ostringstream out;
  out << std::setw(static_cast<int>(width)) << "expiry"
      << "     forward       +-    borrow  pairs      Black vol  options"
      << (has_spreads ? "   inside bid and ask" : "") << '\n';
  for (std::size_t k = 0; k < fit.forwards.size(); ++k) {
    const fb::ImpliedForward& implied = fit.forwards[k];
    const Tally& tally = tallies.at(implied.expiry);
    const double borrow = accrued(fit.surface.underlying.yield, implied.expiry) / implied.expiry;
    out << labels[k] << std::string(width - labels[k].size(), ' ') << ' ' << std::setw(11)
        << rounded(implied.forward, 7) << std::setw(9) << (implied.pairs > 0 ? rounded(implied.error, 2) : "")
        << std::fixed << std::setprecision(2) << std::setw(9) << 100 * borrow << '%' << std::setw(7) << implied.pairs
        << std::setw(14) << 100 * fb::black_vol(fit.smiles[k], implied.forward) << '%' << std::setw(9) << tally.options;
    if (has_spreads) out << std::setw(14) << tally.inside << " of " << tally.two_sided;
    out << '\n';
  }
  return out.str();
}

std::string parameters_text(const fb::Heston& m) {
  return "v0=" + rounded(m.v0, 4) + " kappa=" + rounded(m.kappa, 4) + " theta=" + rounded(m.theta, 4) +
         " xi=" + rounded(m.xi, 4) + " rho=" + rounded(m.rho, 4);
}

std::string parameters_text(const fb::Bates& m) {
  return parameters_text(m.heston) + " intensity=" + rounded(m.intensity, 4) + " jump_mean=" + rounded(m.jump_mean, 4) +
         " jump_vol=" + rounded(m.jump_vol, 4);
}

template <class Model>
std::string calibration_text(const std::string& name, const fb::VolSurface& surface) {
  try {
    const fb::Calibration<Model> found = fb::calibrate<Model>(surface);
    return name + ": " + parameters_text(found.model.model) + "\n  misses the surface's volatility by " +
           rounded(100 * found.misfit, 2) + " points, and by " + rounded(100 * found.worst_miss, 2) + " at worst" +
           (found.has_converged ? "" : "; the search had not settled") + "\n";
  } catch (const fb::InvalidInput& error) {
    return name + ": not calibrated, since " + error.what() + "\n";
  }
}

}  // namespace

std::string expiry_label(const Chain& chain, double expiry) {
  if (!chain.clock) return rounded(expiry * 365, 4) + " days";
  const int close = chain.clock->close().minute;
  const long long minutes = chain.clock->minute().value_or(close) + std::llround(expiry * 365 * minutes_a_day);
  const auto minute = static_cast<int>(minutes % minutes_a_day);
  return day_text(chain.clock->today() + static_cast<Day>(minutes / minutes_a_day)) +
         (minute == close ? "" : " " + minute_text(minute));
}

std::string result_table(const Chain& chain, const fb::SurfaceFit& fit, Console& console) {
  std::string out =
      "payoff,strike,expiry,bid,ask,forward,implied_vol,fitted_vol,fitted_value,fitted_error,line,set_aside,status,"
      "surface_value,surface_error\n";
  for (std::size_t k = 0; k < fit.quotes.size(); ++k) {
    const fb::OptionQuote& quote = chain.options.quotes[k];
    const fb::FittedQuote& row = fit.quotes[k];
    const Source& source = chain.sources[k];
    if (source.has_right) out += quote.right == fb::Right::call ? "call" : "put";
    for (const double number : {source.strike, quote.expiry, quote.bid, quote.ask, row.forward, row.implied_vol,
                                row.fitted_vol, row.fitted.value, row.fitted.error})
      append_number(out += ',', number);
    out += "," + std::to_string(source.line) + ",";
    append_cell(out, to_string(row.use));
    const std::string status = source.fault.empty() ? status_text(row.fitted) : "invalid: " + source.fault;
    append_cell(out += ',', status);
    for (const double number : {row.under_surface.value, row.under_surface.error}) append_number(out += ',', number);
    out += '\n';
    console.add_row();
    if (row.fitted.status != fb::Status::ok) console.add_failure(source.line, status);
  }
  return out;
}

std::string summary(const Chain& chain, const fb::SurfaceFit& fit) {
  std::map<double, Tally> tallies;
  Tally total;
  std::map<fb::QuoteUse, std::size_t> uses;
  for (std::size_t k = 0; k < fit.quotes.size(); ++k) {
    const fb::FittedQuote& row = fit.quotes[k];
    ++uses[row.use];
    if (row.use == fb::QuoteUse::invalid || row.use == fb::QuoteUse::expired) continue;
    for (Tally* tally : {&tallies[chain.options.quotes[k].expiry], &total}) tally->add(chain.options.quotes[k], row);
  }
  std::ostringstream out;
  out << '\n' << table_of_expiries(chain, fit, tallies, total.two_sided > 0) << '\n';
  if (total.two_sided > 0) {
    out << total.inside << " of " << total.two_sided << " two-sided quotes out of the money, or within "
        << 100 * near_the_money << "% of it, are inside bid and ask under the surface, or "
        << rounded(100.0 * static_cast<double>(total.inside) / static_cast<double>(total.two_sided), 4) << "%.\n";
  }
  if (!total.misses.empty()) {
    out << (total.two_sided > 0 ? "Their median miss of the mid is " : "The median miss of a price is ")
        << rounded(100 * middle_of(total.misses), 2) << " points of volatility.\n";
  }
  uses.erase(fb::QuoteUse::fitted);
  if (!uses.empty()) out << "Set aside:\n";
  for (const auto& [use, count] : uses) out << std::setw(8) << count << "  " << to_string(use) << '\n';
  return out.str();
}

std::string calibrations(const fb::VolSurface& surface) {
  constexpr std::size_t fewest_expiries = 3;
  return "\n" + calibration_text<fb::Heston>("heston", surface) + calibration_text<fb::Bates>("bates", surface) +
         (surface.slices.size() < fewest_expiries ? "So few expiries do not determine these parameters.\n" : "");
}

LeverageFit fit_leverage(const fb::VolSurface& surface, double share_of_xi) {
  const auto without = [](const std::exception& error) {
    return LeverageFit{std::nullopt, std::string("slv: not calibrated or saved, since ") + error.what() + "\n"};
  };
  try {
    fb::Heston heston = fb::calibrate<fb::Heston>(surface).model.model;
    heston.xi *= share_of_xi;
    const fb::Leverage found = fb::calibrate_leverage(surface, heston).leverage;
    return {found, "slv: " + parameters_text(heston) + "\n  misses the surface's volatility by about " +
                       rounded(100 * found.error, 1) + " points at worst\n"};
  } catch (const fb::InvalidInput& error) {
    return without(error);
  } catch (const fb::NotConverged& error) {
    return without(error);
  }
}

}  // namespace book::chain
