// `shocked`, `aged` and `price_scenarios`.

#include "risk/markets.hpp"

namespace risk_tests {
namespace {

TEST_CASE("A shock moves each part of an Equity", "[shocks]") {
  const fb::Equity moved = fb::shocked(stock(), {.spot_factor = 0.9,
                                                 .vol_shift = 0.02,
                                                 .rate_shift = 0.01,
                                                 .elapsed = 0.35,
                                                 .yield_shift = -0.005,
                                                 .dividend_factor = 0.5});
  const fb::Equity expected{90,
                            {{0.25, 0.065}, {1.65, 0.05}},
                            {{0.15, 0}, {1.65, 0.005}},
                            {{0.05, 0.27}, {1.65, 0.22}},
                            {{0.35, 0.5}, {1.25, 0.5}}};
  CHECK_NEAR(fb::price(american_put(95, 1.5), moved).value, fb::price(american_put(95, 1.5), expected).value, 1e-9);
  const fb::Shocked<fb::Equity> floored = fb::shocked(stock(), {.vol_shift = -0.22});
  CHECK(floored.vol(1) == 0);
  CHECK_NEAR(floored.departure.vol, 0.02, 1e-12);
  CHECK(floored.departure.notice.find("can fall only to 0") != std::string::npos);
}

TEST_CASE("Other models take shocks, and refuse what they do not have", "[shocks]") {
  const fb::Heston heston{100, 0.05, 0.01, 0.04, 2, 0.05, 0.5, -0.7};
  CHECK_NEAR(fb::shocked(heston, {.vol_shift = 0.1}).v0, 0.09, 1e-15);
  CHECK(fb::price(european_call(), fb::shocked(fb::WithCurves{heston, {}}, {.spot_factor = 1.1})).value >
        fb::price(european_call(), heston).value + 5);
  CHECK(fb::shocked(fb::HullWhite{stock(), 0.1, 0.01, 0.3}, {.rate_shift = 0.01}).rate_vol == 0.01);
  static_assert(fb::Priceable<fb::AnyOption, fb::Shocked<fb::Diffusion>>);
  CHECK_REFUSED("the model has no yield", fb::shocked(fb::Black{100, 0.05, 0.2}, {.yield_shift = 0.01}));
  CHECK_REFUSED("vol_shift_at",
                fb::shocked(heston, {.vol_shift_at = [](double /*strike*/, double /*expiry*/) { return 0.01; }}));
  CHECK_REFUSED("elapsed",
                fb::shocked(fb::LocalVol{{.spot = 100}, [](double /*spot*/, double time) { return 0.2 + time; }},
                            {.elapsed = 0.1}));
  CHECK_REFUSED("spot_factor", fb::shocked(heston, {.spot_factor = 0}));
}

TEST_CASE("A shocked surface has the Black volatilities that were asked for", "[shocks]") {
  support::Random random(27);
  const fb::VolSurface surface = skewed_surface();
  for (int trial = 0; trial < 6; ++trial) {
    const double twist = random.uniform(-0.01, 0.01);
    const fb::Shock shock{
        random.uniform(0.85, 1.1),
        random.uniform(-0.03, 0.08),
        random.uniform(-0.01, 0.01),
        random.one_of({0.0, 0.01, 0.22}),
        random.uniform(0, 0.01),
        random.uniform(0.5, 1.5),
        fb::Sticky::strike,
        [=](double strike, double expiry) { return twist * std::tanh(std::log(strike / 100) / 0.3) / (1 + expiry); }};
    const fb::Shocked<fb::VolSurface> moved = fb::shocked(surface, shock);
    CHECK(moved.departure.notice.empty());
    CHECK(moved.underlying.spot == 100 * shock.spot_factor);
    for (const double expiry : {0.25, 0.6, 1.0, 3.0}) {
      const fb::Smile before = fb::smile_at(surface, expiry);
      const fb::Smile after = fb::smile_at(moved, expiry - shock.elapsed);
      for (const double deviations : {-1.5, 0.0, 1.0}) {
        const double strike = after.forward * std::exp(0.2 * deviations * std::sqrt(after.expiry));
        CAPTURE(trial, expiry, strike);
        // The shock is met at the ends of slices, and only roughly between them.
        CHECK_NEAR(fb::black_vol(after, strike),
                   fb::black_vol(before, strike) + shock.vol_shift + shock.vol_shift_at(strike, after.expiry),
                   expiry == 0.25 || expiry == 1 ? 1e-4 : 2e-3);
      }
    }
  }
}

TEST_CASE("With sticky moneyness the smile moves with the forward, and a tiny shock makes a tiny change", "[shocks]") {
  fb::VolSurface surface = skewed_surface();
  const fb::VolSurface nudged = fb::shocked(surface, {.vol_shift = 1e-7});
  CHECK_NEAR(fb::black_vol(fb::smile_at(nudged, 2), 90), fb::black_vol(fb::smile_at(surface, 2), 90), 2e-6);
  surface.underlying.dividends.clear();
  const fb::VolSurface moved =
      fb::shocked(surface, {.spot_factor = 0.8, .vol_shift = 0.03, .sticky = fb::Sticky::moneyness});
  CHECK_NEAR(fb::black_vol(fb::smile_at(moved, 1), 72), fb::black_vol(fb::smile_at(surface, 1), 90) + 0.03, 1e-4);
}

TEST_CASE("A shift that peaks between two slices' ends is met there", "[shocks]") {
  const auto hat = [](double /*strike*/, double expiry) {
    return 0.01 * std::max(std::min(4 * expiry - 1, 2 - 2 * expiry), 0.0);
  };
  const fb::VolSurface moved = fb::shocked(skewed_surface(), {.vol_shift_at = hat});
  for (const double expiry : {0.3, 0.5, 0.8})
    CHECK_NEAR(
        fb::black_vol(fb::smile_at(moved, expiry), 100) - fb::black_vol(fb::smile_at(skewed_surface(), expiry), 100),
        hat(100, expiry), 2e-4);
}

TEST_CASE("A shock with an arbitrage is departed from, and the result says so", "[shocks]") {
  const auto calendar = [](double /*strike*/, double expiry) { return expiry > 0.9 ? -0.12 : 0; };
  const fb::Shocked<fb::VolSurface> moved = fb::shocked(skewed_surface(), {.vol_shift_at = calendar});
  CHECK(moved.departure.vol > 0.02);
  CHECK(moved.departure.notice.find("departs from the shock") != std::string::npos);
  const auto variance = [&](double expiry) {
    const fb::Smile smile = fb::smile_at(moved, expiry);
    return std::pow(fb::black_vol(smile, smile.forward), 2) * expiry;
  };
  CHECK(variance(1) > 0.99 * variance(0.75));
  CHECK_REFUSED("vol_shift_at(", fb::shocked(skewed_surface(), {.vol_shift_at = [](double strike, double /*expiry*/) {
                                               return std::log(90 - strike);
                                             }}));
}

TEST_CASE("Time passes for each kind of contract", "[shocks]") {
  const fb::BlackScholes market{100, 0.05, 0.01, 0.25};
  const auto check_same = [&](const auto& aged, const auto& expected) {
    CHECK_AGREE(fb::price(aged, market), fb::price(expected, market));
  };
  check_same(fb::aged(fb::Option{fb::Put{130}, fb::Bermudan{1.0, {0.1, 0.5}}}, 0.2),
             fb::Option{fb::Put{130}, fb::Bermudan{0.8, {0, 0.3}}});
  check_same(fb::aged(american_put(110), 3), american_put(110, 0));
  check_same(fb::aged(fb::aged(american_put(), -0.1), 0.1), american_put());
  check_same(fb::aged(fb::Barrier{european_call(), {.upper = 120.0, .fixings = 2}}, 0.25),
             fb::Barrier{european_call(100, 0.75), {.upper = 120.0, .fixing_times = {0.25, 0.75}}});
  check_same(
      fb::aged(fb::Barrier{european_call(80), {.upper = 95.0, .fixings = 4, .window = fb::Window{0.3, 1}}}, 0.35),
      fb::Barrier{european_call(80, 0.65), {.upper = 95.0, .fixing_times = {0.15, 0.4, 0.65}}});
  check_same(fb::aged(fb::Asian{.strike = 100, .expiry = 1}, 0.25, 108),
             fb::Asian{.strike = 100, .expiry = 0.75, .past_weight = 0.25, .past_mean = 108});
  check_same(
      fb::aged(fb::Asian{.strike = 100, .expiry = 1, .fixings = 4}, 0.3),
      fb::Asian{.strike = 100, .expiry = 0.7, .past_weight = 0.25, .past_mean = 100, .fixing_times = {0.2, 0.45, 0.7}});
  check_same(fb::aged(fb::Lookback{.strike = 100, .expiry = 1}, 0.5, 115),
             fb::Lookback{.strike = 100, .expiry = 0.5, .extreme = 115});
  check_same(fb::aged(fb::Barrier{european_call(), {.upper = 105.0, .knock = fb::Knock::in}}, 0, 106), european_call());
  CHECK(fb::price(fb::aged(fb::Barrier{european_call(), {.upper = 105.0, .rebate = 3}}, 0, 106), market).value == 3);
  CHECK_REFUSED("upper_barrier", fb::aged(fb::Barrier{european_call(), {.lower = 120.0, .upper = 110.0}}, 0, 100));
  CHECK_REFUSED("spot", fb::aged(fb::Asian{.strike = 100, .expiry = 1}, 0.25));
  CHECK_NEAR(fb::price(fb::aged(autocall(), 0.3), fb::BlackScholes{101, 0.05, 0, 0.2}).value, 102, 1e-9);
  const fb::Structured accruing{.expiry = 1,
                                .payoff = [](double /*spot*/) { return 0.0; },
                                .floor = [](double /*spot*/, double time) { return 2 - time; }};
  CHECK_NEAR(fb::price(fb::aged(accruing, 0.25), market).value, 1.75, 1e-6);
}

std::vector<fb::Shock> random_shocks(std::size_t count) {
  support::Random random(28);
  std::vector<fb::Shock> shocks(count);
  for (fb::Shock& shock : shocks)
    shock = {random.uniform(0.8, 1.2), random.uniform(-0.06, 0.08), 0, random.one_of({0.0, 0.01})};
  return shocks;
}

/// Checks every so many scenarios against pricing them directly, and returns how many differ from that at all.
template <class Contract, class Model>
std::size_t check_scenarios(const std::vector<Contract>& chain, const Model& model,
                            const std::vector<fb::Shock>& shocks, std::size_t stride = 1) {
  constexpr double tolerance = 1e-3;
  std::vector<fb::Price> prices(chain.size() * shocks.size());
  fb::price_scenarios(chain, model, shocks, prices, {.tolerance = tolerance});
  std::size_t interpolated = 0;
  for (std::size_t k = 0; k < prices.size(); k += stride) {
    const fb::Shock& shock = shocks[k % shocks.size()];
    const Contract contract = fb::aged(chain[k / shocks.size()], shock.elapsed, 100);
    CAPTURE(k, shock.spot_factor, shock.vol_shift);
    CHECK(prices[k].error <= tolerance);
    CHECK_AGREE(prices[k], fb::price(contract, fb::shocked(model, shock), fb::Tolerance{tolerance / 20}));
    interpolated += std::abs(prices[k].value -
                             fb::price(contract, fb::shocked(model, shock), fb::Tolerance{tolerance}).value) > 1e-11;
  }
  return interpolated;
}

TEST_CASE("Scenarios are interpolated within the tolerance, across an exercise boundary too", "[shocks]") {
  const std::vector<fb::AnyOption> chain{american_put(),
                                         american_put(115, 0.15),
                                         american_put(104, 0.03),
                                         {fb::Call{90}, fb::American{0.75}},
                                         {fb::Put{110}, fb::Bermudan{1.0, {0.005, 0.5}}}};
  CHECK(check_scenarios(chain, stock(), random_shocks(300)) > 900);
  std::vector<fb::Shock> ladder;
  for (int spot = -10; spot <= 10; ++spot) {
    for (const double shift : {-0.3, -0.05, 0.05})
      ladder.push_back({.spot_factor = 1 + spot / 100.0, .vol_shift = shift});
  }
  check_scenarios(chain, stock(), ladder);
}

TEST_CASE("Scenarios of barriers, own contracts, lookbacks and surfaces", "[shocks]") {
  using Barrier = fb::Barrier<fb::AnyOption>;
  const std::vector<Barrier> barriers{{european_call(), {.upper = 115.0}},
                                      {american_put(), {.lower = 90.0, .knock = fb::Knock::in}}};
  CHECK(check_scenarios(barriers, stock(), random_shocks(200), 17) > 8);
  CHECK(check_scenarios(std::vector{autocall()}, stock(), random_shocks(200), 17) > 8);
  check_scenarios(std::vector{fb::Lookback{.strike = 90, .expiry = 1}}, fb::BlackScholes{100, 0.05, 0, 0.2},
                  random_shocks(10));
  check_scenarios(std::vector{american_put(), european_call()}, skewed_surface(), random_shocks(3));
}

TEST_CASE("A book's scenarios keep each row's own model, and a bad row spoils no other", "[shocks]") {
  fb::VolSurface dearer = skewed_surface();
  for (double& vol : dearer.slices.back().vols) vol *= 1.2;
  const std::vector<fb::Trade<fb::AnyOption, fb::VolSurface>> book{
      {american_put(), skewed_surface()}, {american_put(), dearer}, {american_put(-1), dearer}};
  const std::vector<fb::Shock> shocks{{}, {.vol_shift = -0.3}};
  std::vector<fb::Price> prices(6);
  const std::vector<fb::Departure> departures = fb::price_scenarios(book, shocks, prices, {.tolerance = 1e-2});
  CHECK_AGREE(prices[0], fb::price(american_put(), skewed_surface()));
  CHECK_AGREE(prices[2], fb::price(american_put(), dearer));
  CHECK(prices[4].status == fb::Status::invalid);
  CHECK(departures[0].notice.empty());
  CHECK(!departures[1].notice.empty());
  const std::vector<fb::Vanilla> plain{{.spot = 100, .strike = 100, .expiry = 1, .vol = 0.2},
                                       {.spot = 100, .strike = 100, .expiry = 1, .vol = -0.1}};
  prices.resize(4);
  CHECK_NEAR(fb::price_scenarios(plain, std::vector<fb::Shock>{{.vol_shift = 0.2}, {.vol_shift = -0.3}}, prices)[1].vol,
             0.1, 1e-12);
  CHECK(prices[1].value == 0);
  CHECK(prices[2].status == fb::Status::invalid);
  CHECK_REFUSED("the number of prices", fb::price_scenarios(book, shocks, prices));
}

}  // namespace
}  // namespace risk_tests
