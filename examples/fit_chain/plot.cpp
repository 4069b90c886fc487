#include "plot.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <freebound/quotes.hpp>
#include <set>
#include <sstream>

#include "gnuplot.hpp"
#include "report.hpp"

namespace book::chain {
namespace {

/// Returns the Black volatility of a bid or an ask, or NaN if it has none. As in the fit, the early-exercise premium
/// is a share of a price out of the money, and a fixed amount of one in the money.
double black_vol_of(double price, const fb::OptionQuote& quote, const fb::FittedQuote& fitted, const fb::Smile& smile) {
  const double premium = fitted.under_surface.value - fb::european_value(smile, quote.right, quote.strike);
  const bool is_out = quote.right == fb::out_of_the_money(quote.strike, smile.forward);
  const double european = price - premium * (is_out ? price / fitted.under_surface.value : 1);
  const fb::AnyPayoff payoff(quote.right, quote.strike);
  try {
    return fb::implied_vol(fb::AnyOption{payoff, fb::European{smile.expiry}}, fb::BlackScholes{.spot = smile.forward},
                           (std::isfinite(european) ? european : price) / smile.discount, fb::Tolerance{1e-4});
  } catch (const std::exception&) {
    return std::nan("");
  }
}

void append_panel(std::ostream& script, const Chain& chain, const fb::SurfaceFit& fit, const fb::Smile& smile) {
  const double deviation = fb::black_vol(smile, smile.forward) * std::sqrt(smile.expiry);
  double lowest = smile.forward * std::exp(-2 * deviation);
  double highest = smile.forward * std::exp(2 * deviation);
  // A quote in the money is drawn only where it stands alone, since its wider spread would hide the other's.
  std::set<double> strikes_out;
  for (const fb::OptionQuote& quote : chain.options.quotes) {
    if (quote.expiry == smile.expiry && quote.bid > 0 && quote.strike > 0 &&
        quote.right == fb::out_of_the_money(quote.strike, smile.forward))
      strikes_out.insert(quote.strike);
  }
  script << "$quotes << END\n0 NaN NaN 0\n";
  for (std::size_t k = 0; k < fit.quotes.size(); ++k) {
    const fb::OptionQuote& quote = chain.options.quotes[k];
    const fb::FittedQuote& fitted = fit.quotes[k];
    const bool is_out = quote.right == fb::out_of_the_money(quote.strike, smile.forward);
    if (quote.expiry != smile.expiry || fitted.use == fb::QuoteUse::invalid ||
        !(is_out || (fitted.use == fb::QuoteUse::fitted && !strikes_out.contains(quote.strike))))
      continue;
    script << quote.strike << ' ' << 100 * black_vol_of(quote.bid, quote, fitted, smile) << ' '
           << 100 * black_vol_of(quote.ask, quote, fitted, smile) << ' ' << (fitted.use == fb::QuoteUse::fitted)
           << '\n';
    if (!(quote.bid > 0)) continue;
    lowest = std::min(lowest, quote.strike * std::exp(-deviation / 2));
    highest = std::max(highest, quote.strike * std::exp(deviation / 2));
  }
  script << "END\n$smile << END\n";
  constexpr int points = 300;
  for (int k = 0; k <= points; ++k) {
    const double strike = std::lerp(lowest, highest, k / double{points});
    script << strike << ' ' << 100 * fb::black_vol(smile, strike) << '\n';
  }
  script << "END\nset title '" << expiry_label(chain, smile.expiry) << "' offset 0,-0.7\nset xrange [" << lowest << ':'
         << highest << "]\n"
         << R"(plot $quotes using 1:($4 > 0 ? $2 : NaN) with points pt 9 ps 0.5 lc '#0072b2' title 'bid', \
     $quotes using 1:($4 > 0 ? $3 : NaN) with points pt 11 ps 0.5 lc '#d55e00' title 'ask', \
     for [side=2:3] $quotes using 1:($4 > 0 ? NaN : column(side)) with points pt 2 ps 0.5 lc '#999999' title (side == 2 ? 'set aside' : ''), \
     $smile with lines lc 'black' title 'fit'
unset key
)";
}

}  // namespace

std::string picture_of_smiles(const Chain& chain, const fb::SurfaceFit& fit, bool is_svg) {
  constexpr std::size_t most_panels = 60, panel_width = 440, panel_height = 300, heading = 30;
  const std::size_t panels = std::min(fit.smiles.size(), most_panels);
  const auto columns = static_cast<std::size_t>(std::ceil(std::sqrt(0.7 * static_cast<double>(panels))));
  const std::size_t rows = (panels + columns - 1) / columns;
  const std::size_t scale = panels <= 2 ? 2 : 1;
  std::ostringstream script;
  script.precision(9);
  script << "set terminal " << (is_svg ? "svg" : "pngcairo") << " size " << scale * columns * panel_width << ','
         << scale * rows * panel_height + heading << " background 'white' font 'sans,9'"
         << "\nset grid lc '#dddddd'\nset key top center\nset multiplot layout " << rows << ',' << columns
         << " title 'Black volatility in percent, by strike'\n";
  for (std::size_t k = 0; k < panels; ++k) append_panel(script, chain, fit, fit.smiles[k * fit.smiles.size() / panels]);
  script << "unset multiplot\n";
  return run_gnuplot(script.str());
}

}  // namespace book::chain
