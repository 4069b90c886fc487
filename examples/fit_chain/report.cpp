#include "report.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iomanip>
#include <map>
#include <sstream>

#include "csv.hpp"
#include "market_facts.hpp"
#include "status_text.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// Statistics of the fit. `options` counts every quote added. The other members cover the out-of-the-money quotes that
/// have both a bid and an ask, whether or not they were fitted.
struct Tally {
  std::size_t options = 0, two_sided = 0, inside = 0;
  std::vector<double> misses;  ///< |fitted volatility - implied volatility of the mid|

  void add(const fb::OptionQuote& quote, const fb::FittedQuote& fitted) {
    ++options;
    if (quote.right != fb::out_of_the_money(quote.strike, fitted.forward) || !(quote.bid > 0 && quote.ask >= quote.bid))
      return;
    ++two_sided;
    if (const double miss = std::abs(fitted.fitted_vol - fitted.implied_vol); std::isfinite(miss))
      misses.push_back(miss);
    if (fitted.fitted.value >= quote.bid && fitted.fitted.value <= quote.ask) ++inside;
  }
};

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
  return chain.date ? day_text(*chain.date + static_cast<Day>(std::lround(expiry * 365)))
                    : rounded(expiry * 365, 4) + " days";
}

std::string result_table(const Chain& chain, const fb::SurfaceFit& fit, Console& console) {
  std::string out =
      "payoff,strike,expiry,bid,ask,forward,implied_vol,fitted_vol,fitted_value,fitted_error,line,set_aside,status\n";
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
  out << "\n    expiry     forward       +-    borrow  pairs      Black vol  options   inside bid and ask\n";
  for (std::size_t k = 0; k < fit.forwards.size(); ++k) {
    const fb::ImpliedForward& implied = fit.forwards[k];
    const Tally& tally = tallies[implied.expiry];
    out << std::setw(10) << expiry_label(chain, implied.expiry) << ' ' << std::setw(11) << rounded(implied.forward, 7)
        << std::setw(9) << (implied.pairs > 0 ? rounded(implied.error, 2) : "") << std::fixed << std::setprecision(2)
        << std::setw(9) << 100 * implied.borrow << '%' << std::setw(7) << implied.pairs << std::setw(14)
        << 100 * fb::black_vol(fit.smiles[k], implied.forward) << '%' << std::setw(9) << tally.options << std::setw(14)
        << tally.inside << " of " << tally.two_sided << '\n';
  }
  out << '\n'
      << total.inside << " of " << total.two_sided
      << " two-sided quotes out of the money are repriced inside bid and ask";
  if (total.two_sided > 0)
    out << ", or " << rounded(100.0 * static_cast<double>(total.inside) / static_cast<double>(total.two_sided), 4)
        << '%';
  out << ".\n";
  if (!total.misses.empty()) {
    std::sort(total.misses.begin(), total.misses.end());
    out << "Their median miss of the mid is " << rounded(100 * total.misses[total.misses.size() / 2], 2)
        << " points of volatility.\n";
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

}  // namespace book::chain
