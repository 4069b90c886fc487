#include <algorithm>
#include <cmath>
#include <freebound/detail/fitting/lewis_rule.hpp>
#include <freebound/detail/fitting/smile.hpp>
#include <vector>

#include "made_up_chain.hpp"

namespace {

using support::MadeUpChain;

const MadeUpChain& american_chain() {
  static const MadeUpChain made(fb::Style::american);
  return made;
}

const fb::SurfaceFit& american_fit() {
  static const fb::SurfaceFit fit = fb::fit_surface(american_chain().chain, {.threads = 1});
  return fit;
}

fb::VolSurface flat_surface(double vol) {
  return {{100, 0.03, 0.01}, {{0.01, 0.1 * vol, -1, 1, {vol, vol}}, {1, vol, -1, 1, {vol, vol, vol}}}};
}

/// Black's volatilities of a model's calls, by its Fourier integral.
template <class Model>
std::vector<fb::VolQuote> vols_under(const Model& model) {
  std::vector<fb::VolQuote> quotes;
  for (const double expiry : {0.05, 0.25, 0.75, 2.0}) {
    for (int step = -4; step <= 4; ++step) {
      const double strike = 100 * std::exp(0.07 * step * std::sqrt(expiry));
      const fb::Option call{fb::Call{strike}, fb::European{expiry}};
      const double value = fb::price(call, model, fb::Tolerance{1e-9}).value;
      quotes.push_back({strike, expiry, fb::implied_vol(call, fb::BlackScholes{100, 0.03, 0.01}, value, {1e-8})});
    }
  }
  return quotes;
}

}  // namespace

TEST_CASE("American and European quotes give back their forwards and borrow", "[quotes]") {
  for (const MadeUpChain& made : {american_chain(), MadeUpChain(fb::Style::european)}) {
    const std::vector<fb::ImpliedForward> forwards = fb::implied_forwards(made.chain);
    REQUIRE(forwards.size() == made.forwards.size());
    for (std::size_t k = 0; k < forwards.size(); ++k) {
      CHECK_NEAR(forwards[k].forward / made.forwards[k], 1, 3e-4);
      CHECK_NEAR(forwards[k].forward, made.forwards[k], 2 * forwards[k].error);
    }
    CHECK_NEAR(forwards.back().borrow, MadeUpChain::borrow, 3e-4);
  }
}

TEST_CASE("a borrow that a few days imply is not carried over years", "[quotes]") {
  fb::OptionChain chain = american_chain().chain;
  std::erase_if(chain.quotes, [](const fb::OptionQuote& quote) { return quote.expiry > 0.02; });
  chain.underlying.spot *= 1.002;
  chain.underlying.yield = MadeUpChain::borrow;
  chain.quotes.push_back({fb::Right::put, 100, 0.1});
  const std::vector<fb::ImpliedForward> forwards = fb::implied_forwards(chain);
  CHECK(forwards[0].borrow > 0.1);
  const double later_borrow = (0.1 * forwards[1].borrow - 0.02 * forwards[0].borrow) / 0.08;
  CHECK_NEAR(later_borrow, MadeUpChain::borrow, forwards[0].borrow / 4);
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
  fb::OptionChain chain = MadeUpChain(fb::Style::european, {}).chain;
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

TEST_CASE("Dupire's equation gives a flat volatility back, to second order in strike and third in time", "[quotes]") {
  const fb::VolSurface surface = flat_surface(0.2);
  for (const double expiry : {0.004, 0.3, 1.0, 8.0}) {
    const fb::Smile smile = fb::smile_at(surface, expiry);
    for (const double deviations : {-3.0, -1.0, 0.0, 3.0})
      CHECK_NEAR(fb::black_vol(smile, smile.forward * std::exp(0.2 * deviations * std::sqrt(expiry))), 0.2, 1e-6);
  }
  const auto error = [&](double nodes, double steps) {
    return fb::black_vol(fb::detail::fitting::slice_smiles(surface, {nodes, steps}).back(), 115) - 0.2;
  };
  CHECK_NEAR(support::order(error(16, 64), error(32, 64)), 2, 0.2);
  CHECK_NEAR(support::order_from([&](int steps) { return error(64, steps); }, 16), 3, 0.3);
}

TEST_CASE("Black's volatility is found where the time value is all but the whole forward", "[quotes]") {
  for (const double deviation : {4.0, 8.0, 12.0}) {
    const double time_value = 100 * std::erf(deviation / std::sqrt(8.0));  // Black's formula at the money
    CHECK_NEAR(fb::detail::fitting::deviation_of(100, 100, time_value), deviation, 1e-5);
  }
}

TEST_CASE("a surface's local volatility is the B-spline of its knots, and flat beyond them", "[quotes]") {
  const fb::VolSlice slice{
      .until = 1, .width = 0.1, .lowest = -0.6, .highest = 0.3, .vols = {0.5, 0.2, 0.3, 0.1, 0.25}};
  const fb::detail::LocalSurface surface({{.spot = 100}, {slice}});
  // The spots run from far below the first knot to far above the last, and do not fill whole registers.
  std::vector<double> spots;
  for (int k = -80; k <= 70; ++k) spots.push_back(100 * std::exp(0.03 * k));
  std::vector<double> vols(spots.size());
  surface.fill_spot_vols(spots.size(), {spots.data(), spots.size()}, 0.5, {vols.data()});
  const auto cubic_b_spline = [](double t) {
    return (std::pow(std::max(2 - std::abs(t), 0.0), 3) - 4 * std::pow(std::max(1 - std::abs(t), 0.0), 3)) / 6;
  };
  const auto angle = [&](double x) { return std::asinh(x / slice.width); };
  for (std::size_t i = 0; i < spots.size(); ++i) {
    const double position =
        4 * (angle(std::log(spots[i] / 100)) - angle(slice.lowest)) / (angle(slice.highest) - angle(slice.lowest));
    double log_vol = 0;
    for (int knot = -10; knot <= 14; ++knot)
      log_vol +=
          cubic_b_spline(position - knot) * std::log(slice.vols[static_cast<std::size_t>(std::clamp(knot, 0, 4))]);
    CHECK_NEAR(vols[i], std::exp(log_vol), 1e-13);
  }
}

TEST_CASE("a surface that follows a fast forward prices as its local volatility does, read at every step", "[quotes]") {
  const fb::VolSurface surface{
      {.spot = 100, .rate = 0.25, .dividends = {{0.4, 2.0}}},
      {{.until = 1, .width = 0.1, .lowest = -0.6, .highest = 0.3, .vols = {0.5, 0.2, 0.3, 0.1, 0.25}}}};
  const fb::detail::LocalSurface evaluated(surface);
  const fb::LocalVol function{surface.underlying, [&](double spot, double time) {
                                double vol = 0;
                                evaluated.fill_spot_vols(1, {&spot}, time, {&vol});
                                return vol;
                              }};
  const fb::Option put{fb::Put{110}, fb::European{1.0}};
  const fb::Greeks found = fb::greeks(put, surface, fb::Tolerance{1e-5});
  const fb::Greeks expected = fb::greeks(put, function, fb::Tolerance{1e-5});
  CHECK_AGREE(found, expected);
  for (const auto greek : {&fb::Greeks::gamma, &fb::Greeks::theta, &fb::Greeks::rho})
    CHECK_NEAR(found.*greek, expected.*greek, 1e-3 * std::abs(expected.*greek));
}

TEST_CASE("on the grid a surface gives its own vanillas back, and prices a barrier", "[quotes]") {
  const fb::VolSurface& surface = american_fit().surface;
  for (const double expiry : {0.02, 0.3, 1.0, 1.6}) {
    const fb::Smile smile = fb::smile_at(surface, expiry);
    for (const double deviations : {-1.5, 0.0, 1.0}) {
      const double strike = smile.forward * std::exp(0.22 * deviations * std::sqrt(expiry));
      const double least_vega = 10 * std::sqrt(expiry);
      CHECK_NEAR(fb::price(fb::Option{fb::Put{strike}, fb::European{expiry}}, surface).value,
                 fb::european_value(smile, fb::Right::put, strike), 1e-4 * least_vega);
    }
  }
  const fb::Barrier knock_out{fb::Option{fb::Call{100}, fb::European{0.7}}, {.lower = 90.0}};
  CHECK_AGREE(fb::price(knock_out, flat_surface(0.25)), fb::price(knock_out, fb::BlackScholes{100, 0.03, 0.01, 0.25}));
  const fb::Barrier knock_in{knock_out.option, {.lower = 90.0, .knock = fb::Knock::in}};
  CHECK_AGREE(support::combined(1, fb::price(knock_out, surface), 1, fb::price(knock_in, surface)),
              support::known(fb::european_value(fb::smile_at(surface, 0.7), fb::Right::call, 100), 2e-5));
}

TEST_CASE("the calibration's prices are the formula's, and its gradients their differences", "[quotes]") {
  namespace fitting = fb::detail::fitting;
  support::Random random(8);
  for (int trial = 0; trial < 40; ++trial) {
    fb::detail::Array<double> p{random.log_uniform(0.01, 0.3), random.log_uniform(0.2, 8),
                                random.log_uniform(0.01, 0.3), random.log_uniform(0.1, 1.5),
                                random.uniform(-0.9, 0.5),     random.log_uniform(0.05, 3),
                                random.uniform(-0.3, 0.1),     random.log_uniform(0.02, 0.3)};
    const double expiry = random.log_uniform(0.02, 5);
    const double deviation = std::sqrt((p[0] + p[2]) / 2 * expiry);
    const fb::detail::Array<double> places{random.uniform(0, 2) * deviation};
    fitting::LewisRule rule(expiry, deviation, places);
    fitting::WithSlopes<fb::detail::Array<double>> exact;
    fitting::WithSlopes<fb::detail::Array<double>> moved;
    rule.price(p, p.size(), exact);
    const fb::Bates model{{1, 0, 0, p[0], p[1], p[2], p[3], p[4]}, p[5], p[6], p[7]};
    const fb::Option call{fb::Call{std::exp(places[0])}, fb::European{expiry}};
    CAPTURE(trial);
    CHECK_NEAR(exact.back()[0], fb::price(call, model, fb::Tolerance{1e-9}).value, 2e-5 * deviation);
    for (std::size_t k = 0; k < p.size(); ++k) {
      constexpr double step = 1e-5;
      const auto value_at = [&](double shift) {
        fb::detail::Array<double> shifted = p;
        shifted[k] += shift;
        rule.price(shifted, 0, moved);
        return moved.back()[0];
      };
      CHECK_NEAR(exact[k][0], (value_at(step) - value_at(-step)) / (2 * step), 1e-4 * std::abs(exact[k][0]) + 1e-6);
    }
  }
}

TEST_CASE("Heston's and Bates' parameters are recovered from their volatilities", "[quotes]") {
  const fb::Underlying asset{100, 0.03, 0.01};
  support::Random random(5);
  for (int trial = 0; trial < 20; ++trial) {
    const fb::Heston truth{100,
                           0.03,
                           0.01,
                           random.uniform(0.03, 0.15),
                           random.uniform(0.5, 5),
                           random.uniform(0.03, 0.12),
                           random.uniform(0.2, 1),
                           random.uniform(-0.8, 0.3)};
    const fb::Calibration<fb::Heston> found = fb::calibrate<fb::Heston>(asset, vols_under(truth));
    CAPTURE(trial);
    CHECK(found.has_converged);
    CHECK(found.misfit < 1e-6);
    for (const auto field :
         {&fb::Heston::v0, &fb::Heston::kappa, &fb::Heston::theta, &fb::Heston::xi, &fb::Heston::rho})
      CHECK_NEAR(found.model.model.*field, truth.*field, 1e-4);
  }
  const fb::Bates truth{{100, 0.03, 0.01, 0.04, 2, 0.05, 0.5, -0.6}, 0.5, -0.15, 0.12};
  const std::vector<fb::VolQuote> quotes = vols_under(truth);
  const fb::Calibration<fb::Bates> found = fb::calibrate<fb::Bates>(asset, quotes);
  for (const auto field : {&fb::Bates::intensity, &fb::Bates::jump_mean, &fb::Bates::jump_vol})
    CHECK_NEAR(found.model.model.*field, truth.*field, 1e-3);
  CHECK(fb::calibrate<fb::Heston>(asset, quotes).misfit > 1e-3);
}

TEST_CASE("a model calibrated to a surface has its forwards, and misses as it says", "[quotes]") {
  const fb::Calibration<fb::Heston> found = fb::calibrate<fb::Heston>(american_fit().surface);
  const fb::Smile& smile = american_fit().smiles.back();
  const auto value = [&](fb::Right right) {
    return fb::price(MadeUpChain::european(right, smile.forward, smile.expiry), found.model).value;
  };
  CHECK_NEAR(value(fb::Right::call), value(fb::Right::put), 1e-3);
  constexpr double most_vega = 40;
  CHECK_NEAR(value(fb::Right::put), fb::european_value(smile, fb::Right::put, smile.forward),
             most_vega * found.worst_miss);
  CHECK(found.misfit < 0.02);
}

TEST_CASE("a bad chain, surface or list of volatilities is refused by name", "[quotes]") {
  CHECK_REFUSED("spot is", fb::fit_surface({{.spot = -1}}));
  CHECK_REFUSED("none that can be fitted", fb::fit_surface({{100}, fb::Style::american, {{fb::Right::put, 90, 1}}}));
  CHECK_REFUSED("style", fb::implied_forwards({{100}, fb::Style::bermudan}));
  CHECK_REFUSED("the length of quotes",
                fb::fit_surface({{100}, fb::Style::american, std::vector<fb::OptionQuote>(200'001)}));
  CHECK_REFUSED("slices", fb::smile_at({{100}}, 1));
  CHECK_REFUSED("a vol in a slice", fb::price(fb::Option{fb::Put{100}, fb::American{1.0}},
                                              fb::VolSurface{{100}, {{1, 0.2, -1, 1, {0.2, -0.2}}}}));
  CHECK_REFUSED("smile_at", fb::black_vol({}, 100));
  CHECK_REFUSED("a vol in quotes", fb::calibrate<fb::Heston>({100}, std::vector<fb::VolQuote>(5, {100, 1, 20})));
}
