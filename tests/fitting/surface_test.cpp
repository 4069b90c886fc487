#include <algorithm>
#include <chrono>
#include <cmath>
#include <freebound/detail/fitting/exercise_premium.hpp>
#include <freebound/detail/fitting/smile.hpp>
#include <fstream>
#include <locale>
#include <sstream>
#include <string>
#include <vector>

#include "fitted_chain.hpp"

namespace {

fb::VolSurface flat_surface(double vol) {
  return {{100, 0.03, 0.01}, {{0.01, 0.1 * vol, -1, 1, {vol, vol}}, {1, vol, -1, 1, {vol, vol, vol}}}};
}

fb::SavedSurface surface_in(const std::string& text) {
  std::istringstream in(text);
  return fb::read_surface(in);
}

std::string text_of(const fb::SavedSurface& saved) {
  std::ostringstream out;
  fb::write_surface(out, saved);
  return out.str();
}

}  // namespace

TEST_CASE("Dupire's equation gives a flat volatility back, to second order in strike and third in time", "[surfaces]") {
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

TEST_CASE("Black's volatility is found where the time value is all but the whole forward", "[surfaces]") {
  for (const double deviation : {4.0, 8.0, 12.0}) {
    const double time_value = 100 * std::erf(deviation / std::sqrt(8.0));  // Black's formula at the money
    CHECK_NEAR(fb::detail::fitting::deviation_of(100, 100, time_value), deviation, 1e-5);
  }
}

TEST_CASE("a surface's local volatility is the B-spline of its knots, and flat beyond them", "[surfaces]") {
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

TEST_CASE("a surface that follows a fast forward prices as its local volatility does, read at every step",
          "[surfaces]") {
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

TEST_CASE("on the grid a surface gives its own vanillas back, and prices a barrier", "[surfaces]") {
  const fb::VolSurface& surface = support::american_fit().surface;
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

TEST_CASE("local_vol is the volatility that a surface prices with, between its slices and beyond them", "[surfaces]") {
  const fb::VolSurface surface{{.spot = 100, .rate = 0.05, .dividends = {{0.4, 2.0}}},
                               {{0.2, 0.1, -0.6, 0.3, {0.4, 0.3, 0.2}}, {0.5, 0.1, -0.6, 0.3, {0.3, 0.2, 0.15, 0.2}}}};
  const fb::detail::LocalSurface priced(surface);
  for (const double time : {0.0, 0.2, 0.39, 0.4, 0.5, 0.74, 0.76, 9.0}) {
    for (const double spot : {1.0, 70.0, 100.0, 140.0}) {
      double vol = 0;
      priced.fill_spot_vols(1, {&spot}, time, {&vol});
      CHECK(fb::local_vol(surface, spot, time) == vol);
    }
  }
  // Only the spot net of the dividend's value is at risk.
  fb::VolSurface flat = flat_surface(0.2);
  flat.underlying.dividends = {{0.5, 10.0}};
  CHECK_NEAR(fb::local_vol(flat, 80, 0.25), 0.2 * (80 - 10 * std::exp(-0.02 * 0.25)) / 80, 1e-12);
  CHECK_NEAR(fb::local_vol(flat, 80, 0.5), 0.2, 1e-12);
  CHECK_REFUSED("spot is -1", fb::local_vol(flat, -1, 0.5));
  CHECK_REFUSED("time is -1", fb::local_vol(flat, 100, -1));
}

TEST_CASE("the premium under a flat surface converges to Black-Scholes', faster than at first order", "[surfaces]") {
  for (const fb::Right right : {fb::Right::put, fb::Right::call}) {
    const double yield = right == fb::Right::put ? 0 : 0.1;
    const fb::detail::LocalSurface surface({{100, 0.05, yield}, {{1, 0.2, -1, 1, {0.2, 0.2}}}});
    const std::vector<double> strikes{90, 95, 100, 105, 110};
    const auto worst_error = [&](int level) {
      const auto values = fb::detail::fitting::PremiumSolver(surface, 1, level).values(right, strikes);
      double worst = 0;
      for (std::size_t k = 0; k < strikes.size(); ++k) {
        const auto value = [&](const auto& exercise) {
          return fb::price(fb::AnyOption{fb::AnyPayoff(right, strikes[k]), exercise},
                           fb::BlackScholes{100, 0.05, yield, 0.2}, fb::Tolerance{1e-7})
              .value;
        };
        worst =
            std::max(worst, std::abs(values[k].premium() / (value(fb::American{1.0}) - value(fb::European{1.0})) - 1));
      }
      return worst;
    };
    CHECK(worst_error(0) < 0.01);
    CHECK(support::order(worst_error(0), worst_error(3), 8) > 1.4);
  }
}

TEST_CASE("a surface reads back exactly, with its moment, in any locale", "[surfaces]") {
  using namespace std::chrono;
  struct Commas : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
  const fb::SavedSurface saved{support::american_fit().surface, 2031y / March / 4,
                               fb::MarketTime{9h + 5min, 17h + 30min, "CET"}};
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Commas));
  const std::string text = text_of(saved);
  const fb::SavedSurface read = surface_in(text);
  std::locale::global(before);
  CHECK(text.starts_with("freebound_surface 2\ndate 2031-03-04\ntime 09:05\nclose 17:30\nzone CET\nspot 100\n"));
  CHECK(text_of(read) == text);
  const fb::Option put{fb::Put{95}, fb::American{0.7}};
  CHECK(fb::price(put, read.surface, fb::Tolerance{1e-2}).value ==
        fb::price(put, saved.surface, fb::Tolerance{1e-2}).value);
  CHECK(text_of({saved.surface, saved.date}).starts_with("freebound_surface 1\ndate 2031-03-04\nspot"));
}

TEST_CASE("a surface of version 1 opens, and a spoilt one is refused by its line", "[surfaces]") {
  const std::string body = "spot 100\r\n# a note\r\n\r\nrate 0.04\nyield 1 0.01 2 0.01\nslice 1 0.25 -1 1 0.25 0.25\n";
  const std::string first = "freebound_surface 1\n";
  const fb::SavedSurface saved = surface_in("\xEF\xBB\xBF" + first + body + "end");
  const fb::Option call{fb::Call{105}, fb::European{0.5}};
  CHECK_AGREE(fb::price(call, saved.surface), fb::price(call, fb::BlackScholes{100, 0.04, 0.01, 0.25}));
  CHECK(!saved.date);
  CHECK_REFUSED("no line 'end'", surface_in(first + body));
  CHECK_REFUSED("line 1: the version is '4'", surface_in("freebound_surface 4\n" + body + "end"));
  CHECK_REFUSED("line 8: 'spot' appears twice", surface_in(first + body + "spot 1\nend"));
  CHECK_REFUSED("line 2: '1e999' is no finite", surface_in(first + "spot 1e999\n"));
  CHECK_REFUSED("line 2: date must be", surface_in(first + "date 2031-02-30\n"));
  CHECK_REFUSED("line 2: '10:00'", surface_in(first + "time 10:00\n"));
  CHECK_REFUSED("no line 'date'", surface_in("freebound_surface 2\ntime 10:00\n" + body + "end"));
  CHECK_REFUSED("8 MiB", surface_in(first + body + "end\n#" + std::string(8 << 20, ' ')));
  std::ifstream missing("no/such/surface");
  CHECK_REFUSED("cannot be read", fb::read_surface(missing));
  CHECK_REFUSED("slices", text_of({}));
  CHECK_REFUSED("zone", text_of({saved.surface, std::chrono::sys_days{}, fb::MarketTime{.zone = "ET\nspot 1"}}));
  std::ofstream unwritable("no/such/surface");
  CHECK_THROWS_AS(fb::write_surface(unwritable, saved), std::ios_base::failure);
}
