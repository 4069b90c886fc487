// Assets with surfaces of their own, and options on four or more assets.

#include "risk/markets.hpp"

namespace {

template <std::size_t N>
fb::Assets<N> alike(double vol, double correlation, double rate) {
  fb::Assets<N> model{.rate = rate};
  model.spot.fill(100);
  model.vol.fill(vol);
  model.correlation.fill(correlation);
  return model;
}

template <std::size_t N>
fb::Rainbow<N> even_basket(fb::Right right, double strike) {
  fb::Rainbow<N> payoff{right, fb::Index::basket, strike};
  payoff.weights.emplace().fill(1.0 / N);
  return payoff;
}

/// The fourth asset has no weight, and stands second so that the correlations' order matters.
const fb::Assets<3> trio{{90, 100, 110}, 0.05, {0, 0.02, 0}, {0.3, 0.2, 0.4}, {0.3, 0.5, 0.1}};
const fb::Assets<4> quartet{
    {90, 50, 100, 110}, 0.05, {0, 0, 0.02, 0}, {0.3, 0.2, 0.2, 0.4}, {0.2, 0.3, 0.5, -0.1, 0.4, 0.1}};
const fb::Rainbow<3> on_trio{fb::Right::put, fb::Index::basket, 100, {{0.3, 0.3, 0.4}}};
const fb::Rainbow<4> on_quartet{fb::Right::put, fb::Index::basket, 100, {{0.3, 0, 0.3, 0.4}}};

fb::Correlated<fb::VolSurface, 2> two_surfaces() {
  fb::VolSurface second = risk_tests::skewed_surface();
  second.underlying.spot = 60;
  second.underlying.dividends = {{.time = 0.4, .cash = 2}};
  for (fb::VolSlice& slice : second.slices) std::reverse(slice.vols.begin(), slice.vols.end());
  return {{risk_tests::skewed_surface(), second}, {0.6}};
}

/// It pays a monthly coupon, after which the issuer may redeem it. A daily close of 70 or less knocks it in.
template <class... Spot>
fb::BasicPathStructured<Spot...> callable_note() {
  fb::BasicPathStructured<Spot...> note{1, {0, 2}, [](Spot... s, double in) {
                                          return in == 1 ? std::min({s..., 100.0}) : 100;
                                        }};
  for (int day = 1; day <= 252; ++day) {
    note.events.push_back({day / 252.0, [](Spot... s, double in, const auto& held) {
                             return held(s..., std::min({s...}) <= 70 ? 1 : in);
                           }});
    if (day % 21 != 0) continue;
    note.events.push_back({day / 252.0, [](Spot... s, double in, const auto& held) {
                             return 7.0 / 12 + std::min(held(s..., in), 100.0);
                           }});
  }
  return note;
}

}  // namespace

TEST_CASE("Each of two correlated assets keeps its own surface's prices and risk", "[several_assets]") {
  const auto model = two_surfaces();
  const fb::TwoAssetStructured both{.expiry = 0.8,
                                    .payoff = [](double x, double y) { return fb::Put{95}(x) + fb::Call{65}(y); }};
  const fb::Greeks first = fb::greeks(fb::Option{fb::Put{95}, fb::European{0.8}}, model.assets[0]);
  const fb::Greeks second = fb::greeks(fb::Option{fb::Call{65}, fb::European{0.8}}, model.assets[1]);
  const fb::AssetGreeks<2> greeks = fb::greeks(both, model, fb::Tolerance{1e-2});
  CHECK_AGREE(greeks, support::combined(1, first, 1, second));
  CHECK_NEAR(greeks.delta[0], first.delta, 2e-3);
  CHECK_NEAR(greeks.delta[1], second.delta, 2e-3);
  CHECK_NEAR(greeks.gamma[0][1], 0, 1e-4);
  CHECK_NEAR(greeks.vega, first.vega + second.vega, 0.2);

  const fb::Correlated plain{std::array{fb::BlackScholes{100, 0.03, 0, 0.2}, fb::BlackScholes{60, 0.03, 0, 0.3}},
                             {0.6}};
  const fb::Risk risk = fb::risk(both, plain, fb::Tolerance{2e-2});
  CHECK_NEAR(risk.to("vol_shift", 1).value,
             fb::greeks(fb::Option{fb::Call{65}, fb::European{0.8}}, plain.assets[1]).vega, 0.1);
  CHECK_NEAR(risk.to("correlation", 0).value, 0, 0.1);
}

TEST_CASE("A worst-of contract on correlated assets converges to Stulz's formula", "[several_assets]") {
  const fb::Assets<2> pair{{100, 95}, 0.03, {0.01, 0.02}, {0.2, 0.3}, {0.5}};
  const fb::Correlated joined{std::array{fb::Equity{100, 0.03, 0.01, 0.2}, fb::Equity{95, 0.03, 0.02, 0.3}}, {0.5}};
  const fb::TwoAssetStructured put{.expiry = 1,
                                   .payoff = [](double x, double y) { return std::max(100 - std::min(x, y), 0.0); }};
  const fb::Price exact =
      fb::price(fb::Option{fb::Rainbow<2>{fb::Right::put, fb::Index::worst, 100}, fb::European{1}}, pair);
  CHECK_AGREE(fb::price(put, joined, fb::Tolerance{3e-3}), exact);
  const auto error = [&](int n) { return fb::price(put, joined, fb::GridNd<>{.space_steps = n}).value - exact.value; };
  CHECK(support::order(error(32), error(256), 8) > 1.7);
  CHECK_REFUSED("assets[1]", fb::price(put, fb::Correlated{std::array{joined.assets[0], fb::Equity{}}, {0.5}}));
  CHECK_REFUSED("vol_shift", fb::price(put, fb::Correlated<fb::Equity, 2>{joined.assets, {0.5}, {-0.3, 0}}));
  CHECK_REFUSED("correlation", fb::price(put, fb::Correlated{joined.assets, {1.5}}));
}

TEST_CASE("A payment in a thin band of two states is never priced as if it were not there", "[several_assets]") {
  // The ratio of the spots is lognormal, with a variance of 0.08 and a median of 1.
  const auto band = [](double x, double y) { return x > 1.005 * y && x < 1.007 * y ? 100.0 : 0.0; };
  const double exact = 50 * (std::erf(std::log(1.007) / 0.4) - std::erf(std::log(1.005) / 0.4));
  const auto check = [&](const auto& contract, const auto& model) {
    try {
      const fb::Price found = fb::price(contract, model, fb::Tolerance{1e-2, 3e7});
      CHECK_NEAR(found.value, exact, 1e-2);
    } catch (const fb::NotConverged& failure) {
      CHECK_THAT(failure.what(), Catch::Contains("narrow"));
    }
  };
  const fb::Assets<2> pair = alike<2>(0.2, 0, 0);
  check(fb::TwoAssetStructured{1, band}, pair);
  check(
      fb::TwoAssetStructured{
          2, [](double, double) { return 0.0; }, {{1, [=](double x, double y, const auto&) { return band(x, y); }}}},
      pair);
  check(fb::Option{[=](const std::array<double, 2>& s) { return band(s[0], s[1]); }, fb::European{1}}, pair);
  const fb::TwoFactor lognormal{
      .first = {.start = 100, .vol = [](double x, double, double) { return 0.2 * x; }, .lowest = 0},
      .second = {.start = 100, .vol = [](double, double y, double) { return 0.2 * y; }, .lowest = 0},
      .correlation = 0};
  check(fb::TwoFactorStructured{1, band}, lognormal);
}

TEST_CASE("A callable worst-of note with a daily knock-in is within its published bounds", "[several_assets]") {
  // Becker, Cheridito and Jentzen (arXiv 1804.05394) bound it by 98.213 and 98.263 on two assets, and by 96.906 and
  // 96.948 on three. A tolerance on three takes most of a minute, so two small meshes are extrapolated here.
  const fb::Equity stock{.spot = 100, .vol = 0.2, .dividends = {{.time = 0.5, .share = 0.05}}};
  CHECK_AGREE(
      fb::price(callable_note<double, double>(), fb::Correlated{std::array{stock, stock}, {0.6}}, fb::Tolerance{3e-2}),
      support::known(98.238, 0.025));
  const auto on_three = [&](int cells) {
    return fb::price(callable_note<double, double, double>(),
                     fb::Correlated{std::array{stock, stock, stock}, {0.6, 0.6, 0.6}},
                     fb::GridNd<>{.space_steps = cells, .time_steps = 252 * cells / 24})
        .value;
  };
  CHECK_NEAR((4 * on_three(48) - on_three(24)) / 3, 96.927, 0.021);
}

TEST_CASE("A basket of four has its published values", "[many_assets]") {
  // These are Choi's (arXiv 1805.03172), as QuantLib's tests quote them.
  for (const auto& [strike, published] : {std::pair(50.0, 54.3101761), {100.0, 28.0073695}, {150.0, 15.1640103}}) {
    const fb::Option call{even_basket<4>(fb::Right::call, strike), fb::European{5}};
    CHECK_AGREE(fb::price(call, alike<4>(0.4, 0.5, 0), fb::Tolerance{1e-6}), support::known(published, 1e-7));
    CHECK_AGREE(fb::price(call, alike<4>(0.4, 0.5, 0), fb::GridNd<>{}, fb::Tolerance{1e-3}),
                support::known(published, 1e-7));
  }
}

TEST_CASE("An asset with no weight changes neither a basket nor its Greeks", "[many_assets]") {
  const auto check = [](const auto& exercise, const auto& method) {
    const fb::AssetGreeks<3> three = fb::greeks(fb::Option{on_trio, exercise}, trio, fb::Tolerance{5e-3});
    const fb::AssetGreeks<4> four = fb::greeks(fb::Option{on_quartet, exercise}, quartet, method, fb::Tolerance{5e-3});
    CHECK_AGREE(three, four);
    CHECK_NEAR(four.delta[1], 0, 3e-4);
    CHECK_NEAR(four.delta[3], three.delta[2], 3e-4);
    CHECK_NEAR(four.gamma[0][2], three.gamma[0][1], 2e-5);
    CHECK_NEAR(four.theta, three.theta, 2e-2);
    CHECK_NEAR(four.vega, three.vega, 0.1);
    CHECK_NEAR(four.rho, three.rho, 0.1);
  };
  check(fb::European{1}, fb::Auto{});
  check(fb::European{1}, fb::GridNd<>{});
  check(fb::Bermudan{1, {0.3, 0.6}}, fb::Auto{});
  check(fb::American{1}, fb::Auto{});
  const auto with_correlation = [](double first_and_last) {
    fb::Assets<3> moved = trio;
    moved.correlation[1] = first_and_last;
    return fb::price(fb::Option{on_trio, fb::European{1}}, moved, fb::Tolerance{1e-6}).value;
  };
  CHECK_NEAR(fb::risk(fb::Option{on_quartet, fb::European{1}}, quartet, fb::Tolerance{1e-3}).to("correlation", 2).value,
             (with_correlation(0.51) - with_correlation(0.49)) / 0.02, 1e-2);
}

TEST_CASE("A basket whose assets move against each other meets its tolerance, or says that it cannot",
          "[many_assets]") {
  // Each pair is one asset twice, so the reference is an option on two, which another quadrature prices.
  support::Random random(7);
  int priced = 0;
  const int rows = support::cases(150);
  for (int row = 0; row < rows; ++row) {
    const double a = random.uniform(0.15, 0.8);
    const double b = random.uniform(0.15, 0.8);
    const double c = random.uniform(-0.8, 0.8);
    const double weight = random.chance() ? 0.25 : -0.25;
    const double strike = weight > 0 ? random.uniform(70, 120) : random.uniform(-20, 20);
    const fb::European exercise{random.uniform(0.2, 3)};
    const fb::Assets<4> four{{100, 100, 100, 100}, 0.04, {}, {a, a, b, b}, {1, c, c, c, c, 1}};
    const fb::Rainbow<4> put{fb::Right::put, fb::Index::basket, strike, {{0.25, 0.25, weight, weight}}};
    const fb::Rainbow<2> same{fb::Right::put, fb::Index::basket, strike, {{0.5, 2 * weight}}};
    const fb::Price exact =
        fb::price(fb::Option{same, exercise}, fb::Assets<2>{{100, 100}, 0.04, {}, {a, b}, {c}}, fb::Tolerance{1e-4});
    const double tolerance = random.log_uniform(1e-3, 1e-2);
    CAPTURE(a, b, c, weight, strike, exercise.expiry, tolerance);
    try {
      const fb::Price found = fb::price(fb::Option{put, exercise}, four, fb::Tolerance{tolerance, 1e6});
      CHECK_NEAR(found.value, exact.value, tolerance + exact.error);
      ++priced;
    } catch (const fb::NotConverged&) {
      continue;
    }
  }
  CHECK(priced > 0.8 * rows);
}

TEST_CASE("The sparse grid agrees with an American on the geometric mean of five", "[many_assets]") {
  fb::Assets<5> model = alike<5>(0.3, 0.4, 0.05);
  const fb::Option put{fb::Rainbow<5>{fb::Right::put, fb::Index::geometric, 100}, fb::American{1}};
  const double variance = 0.09 * (1 + 4 * 0.4) / 5;
  const fb::BlackScholes mean{100, 0.05, (0.09 - variance) / 2, std::sqrt(variance)};
  CHECK_AGREE(fb::price(put, model, fb::GridNd<>{}, fb::Tolerance{3e-4}), fb::price(risk_tests::american_put(), mean));
  model.spot.fill(50);
  CHECK_NEAR(fb::greeks(fb::Option{even_basket<5>(fb::Right::put, 100), fb::American{1}}, model).delta[2], -0.2, 1e-6);
}

TEST_CASE("Without yields, an American call on five is the European that the quadrature gives", "[many_assets]") {
  fb::Assets<5> model = alike<5>(0.3, 0.2, 0.05);
  model.vol = {0.15, 0.25, 0.35, 0.45, 0.55};
  const fb::Rainbow<5> call = even_basket<5>(fb::Right::call, 105);
  CHECK_AGREE(fb::price(fb::Option{call, fb::American{1}}, model, fb::GridNd<>{}, fb::Tolerance{1e-3}),
              fb::price(fb::Option{call, fb::European{1}}, model, fb::Tolerance{1e-5}));
}

TEST_CASE("A basket of ten agrees with a lattice rule", "[many_assets]") {
  // The value is from the audit's bench/audit/lattice_rule.cpp, which shares no code with the library.
  fb::Assets<10> model = alike<10>(0.3, 0.2, 0.03);
  for (std::size_t a = 0; a < model.vol.size(); ++a) model.vol.at(a) = 0.15 + 0.04 * static_cast<double>(a);
  const fb::Option call{even_basket<10>(fb::Right::call, 100), fb::European{1}};
  CHECK_AGREE(fb::price(call, model, fb::Tolerance{1e-3}), support::known(8.5754, 0.0040));
}

TEST_CASE("What is out of reach on many assets says so", "[many_assets]") {
  const auto put = [](auto payoff) { return fb::Option{payoff, fb::American{1}}; };
  CHECK_REFUSED("five assets", fb::price(put(even_basket<6>(fb::Right::put, 100)), alike<6>(0.3, 0.4, 0.05)));
  CHECK_REFUSED("basket", fb::price(put(fb::Rainbow<4>{fb::Right::put, fb::Index::worst, 100}), quartet));
  CHECK_REFUSED("correlation", fb::price(put(on_quartet), alike<4>(0.3, -0.5, 0.05)));
  CHECK_THROWS_AS(fb::price(put(on_quartet), quartet, fb::Tolerance{1e-7, 1e7}), fb::NotConverged);
}
