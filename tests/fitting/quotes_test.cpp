#include <algorithm>
#include <cmath>
#include <cstdint>
#include <freebound/detail/numerics/taut_string.hpp>
#include <vector>

#include "fitted_chain.hpp"

namespace {

using support::american_chain;
using support::american_fit;
using support::MadeUpChain;
using support::MadeUpMarket;

/// The grid's price of each quoted option under the fitted surface.
std::vector<fb::Price> prices_under(const fb::VolSurface& surface, const fb::OptionChain& chain) {
  std::vector<fb::Price> prices(chain.quotes.size());
  fb::price_all(audit::options_of(chain), surface, prices, {.tolerance = 1e-3});
  return prices;
}

std::ptrdiff_t count_of(fb::QuoteUse use, const fb::SurfaceFit& fit) {
  return std::count_if(fit.quotes.begin(), fit.quotes.end(), [=](const fb::FittedQuote& q) { return q.use == use; });
}

}  // namespace

TEST_CASE("American and European quotes give back their forwards and borrow", "[quotes]") {
  for (const MadeUpChain& made : {american_chain(), MadeUpChain({.style = fb::Style::european})}) {
    const std::vector<fb::ImpliedForward> forwards = fb::implied_forwards(made.chain);
    REQUIRE(forwards.size() == made.forwards.size());
    for (std::size_t k = 0; k < forwards.size(); ++k) {
      CHECK_NEAR(forwards[k].forward / made.forwards[k], 1, 3e-4);
      CHECK_NEAR(forwards[k].forward, made.forwards[k], 2 * forwards[k].error);
    }
    CHECK_NEAR(forwards.back().borrow, 0.012, 3e-4);
  }
}

TEST_CASE("under a steep skew the surface itself prices Americans inside their spreads", "[quotes]") {
  const MadeUpChain made({.expiries = {0.08, 0.25, 0.5, 1, 2}, .level = 0.25, .skew = 1.5, .half_spread_share = 0.002});
  const fb::SurfaceFit fit = fb::fit_surface(made.chain);
  for (std::size_t k = 0; k < made.forwards.size(); ++k)
    CHECK_NEAR(fit.forwards[k].forward / made.forwards[k], 1, 2e-4);
  CHECK(fb::implied_forwards(made.chain).back().forward == fit.forwards.back().forward);
  const std::vector<fb::Price> prices = prices_under(fit.surface, made.chain);
  for (std::size_t k = 0; k < prices.size(); ++k) {
    CAPTURE(k);
    CHECK(prices[k].value >= made.chain.quotes[k].bid);
    CHECK(prices[k].value <= made.chain.quotes[k].ask);
    CHECK_NEAR(fit.quotes[k].under_surface.value, prices[k].value, made.half_spreads[k] / 4);
  }
}

TEST_CASE("the rounds settle on the truth where the premium is much of the price", "[quotes]") {
  const MadeUpMarket hard_to_borrow{.underlying = {100, 0.05, 0.3}, .level = 0.3, .skew = 0, .strikes_a_side = 8};
  const MadeUpMarket special_dividend{.underlying = {100, 0.05, 0.0, {{0.07, 5.0}}}, .strikes_a_side = 8};
  const MadeUpMarket imminent_dividend{
      .underlying = {100, 0.02, 0.0, {{0.001, 6.0}}}, .level = 0.14, .strikes_a_side = 8};
  const MadeUpMarket quiet{.underlying = {100, 0.05}, .level = 0.03, .skew = 0, .strikes_a_side = 8};
  for (MadeUpMarket market : {hard_to_borrow, special_dividend, imminent_dividend, quiet}) {
    market.noise = 0;
    const MadeUpChain made(market);
    const fb::SurfaceFit fit = fb::fit_surface(made.chain);
    CAPTURE(market.level);
    CHECK(fit.has_settled);
    CHECK(count_of(fb::QuoteUse::stale, fit) + count_of(fb::QuoteUse::no_vol, fit) == 0);
    for (std::size_t k = 0; k < made.forwards.size(); ++k)
      CHECK_NEAR(fit.forwards[k].forward / made.forwards[k], 1, 2e-4);
  }
}

TEST_CASE("copies, their order and rows without a quote change no forward", "[quotes]") {
  const fb::OptionChain& chain = american_chain().chain;
  fb::OptionChain padded = chain;
  padded.quotes.resize(chain.quotes.size() + 5000, {fb::Right::put, 100, 0});
  CHECK(fb::implied_forwards(padded).back().forward == american_fit().forwards.back().forward);
  fb::OptionChain doubled = chain;
  for (fb::OptionQuote quote : chain.quotes) {
    quote.ask += 0.02;
    doubled.quotes.push_back(quote);
  }
  const double forward = fb::implied_forwards(doubled).back().forward;
  CHECK_NEAR(forward, american_fit().forwards.back().forward, 2e-3);
  std::reverse(doubled.quotes.begin(), doubled.quotes.end());
  CHECK(fb::implied_forwards(doubled).back().forward == forward);
}

TEST_CASE("a deep American is not stale for a premium that another model might give it", "[quotes]") {
  const MadeUpChain made({.underlying = {100, 0.08}, .expiries = {2}, .half_spread_share = 0});
  const fb::Smile smile = fb::fit_surface(made.chain).smiles.back();
  const std::size_t row = made.values.size() - 13;  // a put about a deviation and a half in the money
  const double premium = made.values[row] - fb::european_value(smile, fb::Right::put, made.chain.quotes[row].strike);
  for (const auto& [share, use] : {std::pair(0.05, fb::QuoteUse::in_the_money), std::pair(0.2, fb::QuoteUse::stale)}) {
    fb::OptionChain chain = made.chain;
    chain.quotes[row].bid += share * premium;
    chain.quotes[row].ask += share * premium;
    CHECK(share * premium > 10 * made.half_spreads[row]);
    CHECK(fb::fit_surface(chain).quotes[row].use == use);
  }
}

TEST_CASE("a placeholder with no bid overrules no earlier quote", "[quotes]") {
  fb::OptionChain chain =
      MadeUpChain({.style = fb::Style::european, .expiries = {0.25, 0.3}, .half_spread_share = 0.02}).chain;
  std::erase_if(chain.quotes,
                [](const fb::OptionQuote& q) { return q.expiry > 0.25 && q.strike > 85 && q.strike < 98; });
  for (const double strike : {86.0, 97.0}) chain.quotes.push_back({fb::Right::put, strike, 0.3, 0, 0.01});
  const fb::SurfaceFit fit = fb::fit_surface(chain);
  for (std::size_t k = 0; chain.quotes[k].expiry == 0.25; ++k) CHECK(fit.quotes[k].use != fb::QuoteUse::stale);
}

TEST_CASE("a high borrow does not let distant dividends take the whole spot", "[quotes]") {
  MadeUpChain made({.underlying = {100, 0.03, 0.25}, .style = fb::Style::european, .expiries = {0.5, 1}});
  for (int quarter = 5; quarter < 48; ++quarter) made.chain.underlying.dividends.push_back({quarter / 4.0, 1.0});
  CHECK_NEAR(fb::fit_surface(made.chain).forwards.back().forward, made.forwards.back(), 0.03);
}

TEST_CASE("a moved spot allows for a dividend, and for an expiry that is minutes away", "[quotes]") {
  // The true spot is 100, and all the quotes are on the 70 that the dividend leaves.
  fb::OptionChain chain{{100.3, 0.0, 0.0, {{1e-5, 30.0}}}, fb::Style::european};
  for (const double expiry : {2e-5, 0.02, 0.08}) {
    for (const double deviations : {-1.0, 0.0, 1.0}) {
      for (const fb::Right right : {fb::Right::call, fb::Right::put}) {
        const double strike = 70 * std::exp(0.2 * deviations * std::sqrt(expiry));
        const fb::AnyOption option{fb::AnyPayoff(right, strike), fb::European{expiry}};
        const double value = fb::price(option, fb::BlackScholes{.spot = 70, .vol = 0.2}).value;
        chain.quotes.push_back({right, strike, expiry, value - 0.001, value + 0.001});
      }
    }
  }
  const fb::SurfaceFit fit = fb::fit_surface(chain);
  CHECK_NEAR(fit.surface.underlying.spot, 100, 0.002);
  CHECK_NEAR(fit.forwards[0].borrow, 0, 0.02);
}

TEST_CASE("a fitted value is the price at the fitted volatility, with the expiry's borrow", "[quotes]") {
  const fb::OptionChain& chain = american_chain().chain;
  const std::vector<fb::AnyOption> options = audit::options_of(chain);
  for (std::size_t k = 0; k < options.size(); k += 3) {
    const fb::FittedQuote& quote = american_fit().quotes[k];
    const double borrow = american_fit().forwards[k * american_chain().forwards.size() / options.size()].borrow;
    CAPTURE(k);
    CHECK_AGREE(quote.fitted,
                fb::price(options[k], fb::Equity{100, 0.05, borrow, quote.fitted_vol, chain.underlying.dividends}));
  }
}

TEST_CASE("many dividends cost no good quote its volatility", "[quotes]") {
  MadeUpMarket market{.underlying = {100, 0.04, 0.012}, .expiries = {3}, .strikes_a_side = 3};
  for (int month = 0; month < 36; ++month) market.underlying.dividends.push_back({0.01 + month / 12.0, 0.35});
  const MadeUpChain made(market);
  const fb::SurfaceFit fit = fb::fit_surface(made.chain);
  for (std::size_t k = 0; k < fit.quotes.size(); ++k) {
    const fb::OptionQuote& quote = made.chain.quotes[k];
    if (quote.right != fb::out_of_the_money(quote.strike, made.forwards[0]) || quote.bid == 0) continue;
    CHECK(fit.quotes[k].use == fb::QuoteUse::fitted);
    CHECK_NEAR(fit.quotes[k].implied_vol, fit.quotes[k].fitted_vol, 0.01);
  }
}

TEST_CASE("wide weekly quotes do not make a tight monthly's stale", "[quotes]") {
  const MadeUpChain made({.style = fb::Style::european, .expiries = {0.1, 0.12, 0.14, 0.16}});
  for (const double bid_share : {0.5, 4.0}) {
    fb::OptionChain chain = made.chain;
    for (std::size_t k = 0; k < chain.quotes.size(); ++k) {
      fb::OptionQuote& quote = chain.quotes[k];
      if (quote.expiry > 0.15 || quote.right == fb::Right::call || quote.strike > 92) continue;
      quote.bid = bid_share * made.values[k];
      quote.ask = quote.bid + 2;
    }
    const fb::SurfaceFit fit = fb::fit_surface(chain);
    for (std::size_t k = 0; k < chain.quotes.size(); ++k) {
      CAPTURE(bid_share, k);
      if (chain.quotes[k].expiry > 0.15)
        CHECK_NEAR(fit.quotes[k].under_surface.value, made.values[k], 1.5 * made.half_spreads[k]);
    }
    if (bid_share < 1) CHECK(count_of(fb::QuoteUse::stale, fit) == 0);
  }
}

TEST_CASE("one tight pair gives the forward, among wide ones that are all on one side of it", "[quotes]") {
  const MadeUpChain made({.style = fb::Style::european, .expiries = {0.5}, .strikes_a_side = 4, .noise = 0});
  fb::OptionChain chain = made.chain;
  for (std::size_t k = 2; k < chain.quotes.size(); k += 2) chain.quotes[k].ask += 6;
  CHECK_NEAR(fb::implied_forwards(chain)[0].forward, made.forwards[0], 0.05);
}

TEST_CASE("Greeks under the surface stay put when the spot is a little off", "[quotes]") {
  const MadeUpChain made({.expiries = {0.003, 0.011, 0.02, 0.08, 0.25, 1}, .level = 0.15, .least_half_spread = 2e-5});
  const fb::Option call{fb::Call{100}, fb::European{1.0}};
  const fb::SurfaceFit right = fb::fit_surface(made.chain);
  CHECK(right.surface.underlying.spot == 100);
  const fb::Greeks expected = fb::greeks(call, right.surface, fb::Tolerance{1e-3});
  fb::OptionChain chain = made.chain;
  for (const double spot : {99.94, 100.3}) {
    chain.underlying.spot = spot;
    const fb::SurfaceFit fit = fb::fit_surface(chain);
    const fb::Greeks found = fb::greeks(call, fit.surface, fb::Tolerance{1e-3});
    CHECK_NEAR(fit.surface.underlying.spot, 100, 0.003);
    CHECK_NEAR(found.gamma / expected.gamma, 1, 0.02);
    CHECK_NEAR(found.theta / expected.theta, 1, 0.02);
    // The reported borrow still leads from the caller's own spot to the forward.
    CHECK_NEAR(spot * std::exp((0.05 - fit.forwards[0].borrow) * 0.003), fit.forwards[0].forward, 1e-9);
  }
  chain.is_spot_exact = true;
  CHECK(fb::fit_surface(chain).surface.underlying.spot == 100.3);
  chain = made.chain;
  chain.underlying.spot = 102;
  CHECK(fb::fit_surface(chain).surface.underlying.spot == 102);
}

TEST_CASE("the borrow is even where the forwards allow, and follows them where they do not", "[quotes]") {
  MadeUpMarket market{
      .underlying = {100, 0.05, {{0.06, 0.01}, {1, 0.08}}}, .style = fb::Style::european, .expiries = {}, .noise = 0.9};
  for (int day = 20; day <= 40; ++day) market.expiries.push_back(day / 365.0);
  const MadeUpChain made(market);
  const fb::SurfaceFit fit = fb::fit_surface(made.chain);
  // Each forward alone is off by about 5e-5, which would be a borrow of 2.5% from one day to the next.
  double roughness = 0;
  const auto steps = fit.surface.underlying.yield.steps();
  for (std::size_t k = 1; k < market.expiries.size(); ++k) roughness += std::abs(steps[k].value - steps[k - 1].value);
  CHECK(roughness < 0.2);
  for (std::size_t k = 0; k < made.forwards.size(); ++k)
    CHECK_NEAR(fit.forwards[k].forward / made.forwards[k], 1, 3e-4);
}

TEST_CASE("a last expiry whose pairs are mostly stale follows the borrow before it", "[quotes]") {
  const MadeUpChain made({.style = fb::Style::european, .expiries = {0.25, 0.5, 1, 2}, .noise = 0});
  fb::OptionChain chain = made.chain;
  support::Random random(2);
  for (fb::OptionQuote& quote : chain.quotes) {
    const double age = quote.expiry == 2 && quote.right == fb::Right::call ? random.uniform(0, 8) : 0;
    quote.bid += age;
    quote.ask += age;
  }
  CHECK_NEAR(fb::implied_forwards(chain).back().forward, made.forwards.back(), 1);
}

TEST_CASE("noise in the first days' quotes hardly bends the local volatility at the spot", "[quotes]") {
  const MadeUpMarket market{.underlying = {100},
                            .style = fb::Style::european,
                            .expiries = {0.003},
                            .skew = 0,
                            .least_half_spread = 2e-5,
                            .noise = 0.8};
  constexpr int trials = 20;
  double bend = 0;
  for (int seed = 0; seed < trials; ++seed) {
    const fb::VolSurface surface =
        fb::fit_surface(MadeUpChain(market, support::Random(static_cast<std::uint64_t>(seed))).chain).surface;
    const auto vol = [&](double spot) { return fb::local_vol(surface, spot, 0) / market.level; };
    bend += std::abs(vol(99.7) - 2 * vol(100) + vol(100.3)) / trials;
  }
  CHECK(bend < 0.01);  // The truth has none, and a slice of the usual stiffness has 0.03.
}

TEST_CASE("a taut string stays in its gates, and bends only where it presses on one", "[quotes]") {
  support::Random random(26);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<fb::detail::Gate> gates;
    for (double place = random.uniform(0.1, 1); place < 6; place += random.uniform(0.1, 1))
      gates.push_back({place, random.uniform(-1, 1), random.chance(0.9) ? random.uniform(0, 1) : 0});
    const fb::detail::Array<double> heights = fb::detail::taut_string(gates);
    const auto slope = [&](std::size_t k) {
      return k == 0 ? heights[0] / gates[0].place
                    : (heights[k] - heights[k - 1]) / (gates[k].place - gates[k - 1].place);
    };
    CHECK_NEAR(heights.back(), gates.back().centre, 1e-12);
    for (std::size_t k = 0; k + 1 < gates.size(); ++k) {
      const double bend = slope(k + 1) - slope(k);
      CHECK_NEAR(heights[k], gates[k].centre, gates[k].slack + 1e-12);
      if (std::abs(bend) > 1e-9) CHECK_NEAR(heights[k], gates[k].centre + std::copysign(gates[k].slack, bend), 1e-12);
    }
  }
}

TEST_CASE("a forward that no borrow could give is dropped, and the rest are fitted", "[quotes]") {
  const MadeUpChain made({.underlying = {100, 0.05}, .style = fb::Style::european, .expiries = {0.25, 0.5}});
  fb::OptionChain chain = made.chain;
  chain.quotes.push_back({fb::Right::call, 100, 0.2501, 5.5, 5.52});
  chain.quotes.push_back({fb::Right::put, 100, 0.2501, 3.7, 3.72});
  const fb::SurfaceFit fit = fb::fit_surface(chain);
  CHECK(fit.forwards[1].pairs == 0);
  CHECK_NEAR(fit.forwards[1].forward, made.forwards[0], 0.03);
  CHECK_NEAR(fit.forwards[2].forward, made.forwards[1], 0.03);
}

TEST_CASE("a borrow that a few days imply is not carried over years", "[quotes]") {
  fb::OptionChain chain = american_chain().chain;
  std::erase_if(chain.quotes, [](const fb::OptionQuote& quote) { return quote.expiry > 0.02; });
  chain.underlying.spot *= 1.002;
  chain.underlying.yield = 0.012;
  chain.quotes.push_back({fb::Right::put, 100, 0.1});
  const std::vector<fb::ImpliedForward> forwards = fb::implied_forwards(chain);
  CHECK(forwards[0].borrow > 0.1);
  const double later_borrow = (0.1 * forwards[1].borrow - 0.02 * forwards[0].borrow) / 0.08;
  CHECK_NEAR(later_borrow, 0.012, forwards[0].borrow / 4);
}

TEST_CASE("the fitted values are within the half-spread of the truth, quoted or not", "[quotes]") {
  const MadeUpChain& made = american_chain();
  for (std::size_t k = 0; k < made.values.size(); ++k) {
    CAPTURE(k);
    CHECK(american_fit().quotes[k].fitted.status == fb::Status::ok);
    CHECK_NEAR(american_fit().quotes[k].fitted.value, made.values[k], made.half_spreads[k]);
  }
}

TEST_CASE("the fit does not depend on the threads", "[quotes]") {
  const fb::SurfaceFit fit = fb::fit_surface(american_chain().chain, {.threads = 3});
  CHECK(fit.surface.slices.back().vols == american_fit().surface.slices.back().vols);
}

TEST_CASE("each bad quote is set aside with its reason, and moves no other", "[quotes]") {
  const MadeUpChain& made = american_chain();
  fb::OptionChain chain = made.chain;
  const double nan = std::nan("");
  const std::vector<std::pair<fb::OptionQuote, fb::QuoteUse>> bad{
      {{fb::Right::put, 93.1, 0.25, 3.0, 3.02}, fb::QuoteUse::stale},
      {{fb::Right::put, 91.1, 0.25, 1.5, 1.4}, fb::QuoteUse::crossed},
      {{fb::Right::put, 30, 0.25, 0, 0.05}, fb::QuoteUse::zero_bid},
      {{fb::Right::call, 111.1, 0.25, 0.4, nan}, fb::QuoteUse::no_ask},
      {{fb::Right::call, 112.1, 0.25, 150, 151}, fb::QuoteUse::no_vol},
      {{fb::Right::call, 90, 0, 9, 11}, fb::QuoteUse::expired},
      {{fb::Right::call, -5, 0.25, 1, 2}, fb::QuoteUse::invalid}};
  for (const auto& entry : bad) chain.quotes.push_back(entry.first);
  const fb::SurfaceFit fit = fb::fit_surface(chain);
  for (std::size_t k = 0; k < bad.size(); ++k) CHECK(fit.quotes[made.values.size() + k].use == bad[k].second);
  CHECK(fit.quotes.back().fitted.reason.starts_with("strike is -5"));
  for (std::size_t k = 0; k < made.values.size(); ++k)
    CHECK_NEAR(fit.quotes[k].fitted.value, made.values[k], made.half_spreads[k]);
}

TEST_CASE("quotes that hold arbitrage give a surface that holds none", "[quotes]") {
  support::Random random(3);
  fb::OptionChain chain = MadeUpChain({.underlying = {100, 0.05, 0.012}, .style = fb::Style::european}).chain;
  for (fb::OptionQuote& quote : chain.quotes) {
    const double factor = random.uniform(0.9, 1.1) * (quote.expiry == 0.5 ? 0.6 : 1);
    if ((quote.right == fb::Right::put) != (quote.strike < 100) && std::abs(quote.strike - 100) > 3) continue;
    quote.bid *= factor;
    quote.ask *= factor;
  }
  std::vector<double> expiries;
  for (int k = 1; k <= 75; ++k) expiries.push_back(k / 50.0);
  const std::vector<fb::Smile> smiles = fb::smiles_at(fb::fit_surface(chain).surface, expiries);
  const auto call = [&](std::size_t k, double moneyness) {
    const fb::Smile& smile = smiles[k];
    return fb::european_value(smile, fb::Right::call, moneyness * smile.forward) / (smile.discount * smile.forward);
  };
  double butterfly = 0;
  double calendar = 0;
  for (std::size_t k = 1; k < smiles.size(); ++k) {
    for (int step = 200; step < 2500; step += 2) {
      const double moneyness = step / 1000.0;
      butterfly = std::min(butterfly, call(k, moneyness - 0.002) - 2 * call(k, moneyness) + call(k, moneyness + 0.002));
      calendar = std::min(calendar, call(k, moneyness) - call(k - 1, moneyness));
    }
  }
  CHECK(butterfly > -1e-12);
  CHECK(calendar > -1e-12);
}

TEST_CASE("a bad chain or surface is refused by name", "[quotes]") {
  CHECK_REFUSED("spot is", fb::fit_surface({{.spot = -1}}));
  CHECK_REFUSED("none that can be fitted", fb::fit_surface({{100}, fb::Style::american, {{fb::Right::put, 90, 1}}}));
  CHECK_REFUSED("style", fb::implied_forwards({{100}, fb::Style::bermudan}));
  CHECK_REFUSED("the length of quotes",
                fb::fit_surface({{100}, fb::Style::american, std::vector<fb::OptionQuote>(200'001)}));
  CHECK_REFUSED("slices", fb::smile_at({{100}}, 1));
  CHECK_REFUSED("a vol in a slice", fb::price(fb::Option{fb::Put{100}, fb::American{1.0}},
                                              fb::VolSurface{{100}, {{1, 0.2, -1, 1, {0.2, -0.2}}}}));
  CHECK_REFUSED("smile_at", fb::black_vol({}, 100));
}
