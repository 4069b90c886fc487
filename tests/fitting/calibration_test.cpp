#include <cmath>
#include <freebound/detail/fitting/lewis_rule.hpp>
#include <vector>

#include "fitted_chain.hpp"

namespace {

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

TEST_CASE("the calibration's prices are the formula's, and its gradients their differences", "[calibration]") {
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

TEST_CASE("Heston's and Bates' parameters are recovered from their volatilities", "[calibration]") {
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

TEST_CASE("a model calibrated to a surface has its forwards, and misses as it says", "[calibration]") {
  const fb::Calibration<fb::Heston> found = fb::calibrate<fb::Heston>(support::american_fit().surface);
  const fb::Smile& smile = support::american_fit().smiles.back();
  const auto value = [&](fb::Right right) {
    return fb::price(fb::AnyOption{fb::AnyPayoff(right, smile.forward), fb::European{smile.expiry}}, found.model).value;
  };
  CHECK_NEAR(value(fb::Right::call), value(fb::Right::put), 1e-3);
  constexpr double most_vega = 40;
  CHECK_NEAR(value(fb::Right::put), fb::european_value(smile, fb::Right::put, smile.forward),
             most_vega * found.worst_miss);
  CHECK(found.misfit < 0.02);
}

TEST_CASE("a fixed parameter keeps its value, and a bound holds only where it binds", "[calibration]") {
  const fb::Underlying asset{100, 0.03, 0.01};
  const fb::Heston truth{100, 0.03, 0.01, 0.04, 2, 0.06, 0.6, -0.7};
  const std::vector<fb::VolQuote> quotes = vols_under(truth);
  const auto under = [&](const std::vector<fb::ParameterRule>& rules) {
    return fb::calibrate<fb::Heston>(asset, quotes, {}, rules);
  };
  const auto right = under({{.name = "kappa", .fixed = 2}, {.name = "rho", .lowest = -0.9, .highest = 0}});
  CHECK(right.model.model.kappa == 2);
  CHECK_NEAR(right.model.model.rho, truth.rho, 1e-4);
  CHECK_NEAR(right.model.model.xi, truth.xi, 1e-4);
  // A bound that binds gives the fit that fixing the parameter there does.
  const auto bounded = under({{.name = "xi", .highest = 0.4}});
  const auto fixed = under({{.name = "xi", .fixed = 0.4}});
  CHECK(bounded.has_converged);
  CHECK(bounded.model.model.xi <= 0.4);
  CHECK(fixed.misfit > 1e-3);
  CHECK_NEAR(bounded.misfit, fixed.misfit, 1e-5);
  CHECK_NEAR(bounded.model.model.theta, fixed.model.model.theta, 1e-4);
  const auto none_free = under({{"v0", 0.04}, {"kappa", 2}, {"theta", 0.06}, {"xi", 0.6}, {"rho", -0.7}});
  CHECK(none_free.iterations == 0);
  CHECK(none_free.misfit < 1e-6);
  CHECK_NEAR(under({{.name = "v0", .lowest = 0.04, .highest = 0.2 * 0.2}}).model.model.v0, 0.04, 1e-12);
  CHECK_NEAR(under({{.name = "xi", .highest = 0.4, .prior = 2, .leeway = 1e-4}}).misfit, fixed.misfit, 1e-4);
  const fb::Bates jumpy{truth, 0.5, -0.15, 0.12};
  const auto bates = fb::calibrate<fb::Bates>(asset, vols_under(jumpy), {}, {{.name = "jump_mean", .fixed = -0.15}});
  CHECK_NEAR(bates.model.model.intensity, 0.5, 1e-3);
}

TEST_CASE("a parameter is drawn towards yesterday's at the stated cost", "[calibration]") {
  const fb::Underlying asset{100, 0.03, 0.01};
  const std::vector<fb::VolQuote> quotes = vols_under(fb::Heston{100, 0.03, 0.01, 0.04, 2, 0.06, 0.6, -0.7});
  const fb::Heston yesterday{100, 0.03, 0.01, 0.05, 3, 0.05, 0.5, -0.6};
  const auto kappa_with = [&](double leeway) {
    return fb::calibrate<fb::Heston>(asset, quotes, yesterday, {{.name = "kappa", .leeway = leeway}}).model.model.kappa;
  };
  CHECK_NEAR(kappa_with(1e-3), 3, 1e-3);
  CHECK_NEAR(kappa_with(1e3), 2, 1e-3);
  // The result minimises (misfit / 0.01)^2 + ((kappa - 3) / leeway)^2, which fits at fixed kappas trace out.
  constexpr double leeway = 4;
  const auto cost = [&](double kappa) {
    const double misfit = fb::calibrate<fb::Heston>(asset, quotes, {}, {{.name = "kappa", .fixed = kappa}}).misfit;
    return std::pow(misfit / 0.01, 2) + std::pow((kappa - 3) / leeway, 2);
  };
  const double kappa = kappa_with(leeway);
  CHECK(cost(kappa) < cost(kappa - 0.05));
  CHECK(cost(kappa) < cost(kappa + 0.05));
  const auto given = fb::calibrate<fb::Heston>(asset, quotes, {}, {{.name = "kappa", .prior = 3, .leeway = leeway}});
  CHECK_NEAR(given.model.model.kappa, kappa, 0.01);
}

TEST_CASE("a bad rule or list of volatilities is refused by name", "[calibration]") {
  const std::vector<fb::VolQuote> quotes(5, {100, 1, 0.2});
  const auto under = [&](const std::vector<fb::ParameterRule>& rules) {
    return fb::calibrate<fb::Heston>({100}, quotes, {}, rules);
  };
  CHECK_REFUSED("'intensity', but must be one of v0, kappa", under({{.name = "intensity", .fixed = 1}}));
  CHECK_REFUSED("two for rho", under({{"rho", 0}, {"rho", 0}}));
  CHECK_REFUSED("highest in the rule for xi is 0.1", under({{.name = "xi", .lowest = 0.5, .highest = 0.1}}));
  CHECK_REFUSED("fixed in the rule for rho is 2", under({{"rho", 2}}));
  CHECK_REFUSED("prior in the rule for v0 is missing", under({{.name = "v0", .leeway = 1}}));
  CHECK_REFUSED("leeway in the rule for v0 is missing", under({{.name = "v0", .prior = 1}}));
  CHECK_REFUSED("a vol in quotes", fb::calibrate<fb::Heston>({100}, std::vector<fb::VolQuote>(5, {100, 1, 20})));
}
