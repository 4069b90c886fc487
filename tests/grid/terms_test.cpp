#include "support/support.hpp"

namespace terms_test {
using support::known;

TEST_CASE("the grid with jumps agrees with the Fourier formula", "[terms]") {
  support::Random random(11);
  for (int k = 0; k < support::cases(4); ++k) {
    const double expiry = random.uniform(0.2, 2);
    const fb::BlackScholes m = random.market(expiry / 2);
    const fb::AnyOption option{random.vanilla(), fb::European{expiry}};
    CAPTURE(k, expiry, support::describe(m));
    const auto check = [&](const auto& model) {
      CHECK_AGREE(fb::price(option, model, fb::Grid<>{}, fb::Tolerance{1e-3}),
                  fb::price(option, model, fb::Formula{}, fb::Tolerance{1e-7}));
    };
    check(fb::Merton{m.spot, m.rate, m.yield, m.vol / 2, random.uniform(0.1, 3), random.uniform(-0.2, 0.05),
                     random.uniform(0.03, 0.3)});
    check(fb::Kou{m.spot, m.rate, m.yield, m.vol / 2, random.uniform(0.1, 3), random.uniform(0.1, 0.6),
                  random.uniform(8, 30), random.uniform(4, 20)});
    check(fb::VarianceGamma{m.spot, m.rate, m.yield, random.uniform(0.1, 0.35), random.uniform(-0.3, 0),
                            random.uniform(0.1, 0.3)});
    check(fb::Cgmy{m.spot, m.rate, m.yield, random.uniform(0.2, 1), random.uniform(4, 10), random.uniform(8, 20),
                   random.uniform(0.3, 1.2)});
  }
}

TEST_CASE("jumps keep the grid second order", "[terms]") {
  const fb::Option call{fb::Call{100.0}, fb::European{1.0}};
  const fb::Merton model{100, 0.03, 0, 0.15, 0.4, -0.5, 0.4};
  const auto error = [&](int size) {
    return fb::price(call, model, fb::Grid<fb::Bdf2>{size, size / 4}).value -
           fb::price(call, model, fb::Tolerance{1e-9}).value;
  };
  CHECK_NEAR(support::order(error(1024), error(2048)), 2, 0.1);
}

TEST_CASE("gamma is right on the grid beside a kink that no diffusion smooths", "[terms]") {
  const fb::VarianceGamma model{108, 0.0685, 0.076, 0.32, -0.284, 0.298};
  const fb::Option call{fb::Call{100.0}, fb::European{0.031}};
  const fb::Greeks on_grid = fb::greeks(call, model, fb::Grid<>{}, fb::Tolerance{1e-3});
  CHECK_NEAR(on_grid.gamma / fb::greeks(call, model, fb::Formula{}).gamma, 1, 1e-4);
}

TEST_CASE("frequent small jumps keep their skew", "[terms]") {
  const fb::Option call{fb::Call{110.0}, fb::European{1.0}};
  const fb::Merton model{100, 0.03, 0, 0.1, 800, -0.005, 0.002};
  CHECK_AGREE(fb::price(call, model, fb::Grid<>{}, fb::Tolerance{1e-3}), fb::price(call, model, fb::Formula{}));
}

TEST_CASE("Americans with jumps match published values", "[terms]") {
  // d'Halluin, Forsyth and Vetzal (2005).
  CHECK_AGREE(fb::price(fb::Option{fb::Put{100.0}, fb::American{0.25}}, fb::Merton{100, 0.05, 0, 0.15, 0.1, -0.9, 0.45},
                        fb::Tolerance{1e-3}),
              known(3.241251, 1e-4));
  // Fang and Oosterlee (2009).
  CHECK_AGREE(
      fb::price(fb::Option{fb::Put{1.0}, fb::American{1.0}}, fb::Cgmy{1, 0.1, 0, 1, 5, 5, 0.5}, fb::Tolerance{2e-5}),
      known(0.112152, 1e-6));
}

TEST_CASE("no jumps gives Black-Scholes, for every exercise and with barriers", "[terms]") {
  const fb::Merton still{100, 0.05, 0.02, 0.3, 0, -0.1, 0.2};
  const fb::BlackScholes plain{100, 0.05, 0.02, 0.3};
  const fb::Tolerance tolerance{1e-3};
  for (const fb::AnyExercise& exercise :
       {fb::AnyExercise(fb::American{1.0}), fb::AnyExercise(fb::Bermudan{1, {0.5}})}) {
    const fb::AnyOption put{fb::Put{100}, exercise};
    CHECK_AGREE(fb::price(put, still, tolerance), fb::price(put, plain));
  }
  const fb::Barrier barrier{fb::AnyOption{fb::Call{100}, fb::European{1.0}},
                            {.lower = 85, .knock = fb::Knock::in, .rebate = 1}};
  CHECK_AGREE(fb::price(barrier, still, tolerance), fb::price(barrier, plain));
}

TEST_CASE("jumps that always clear the barrier act as a default", "[terms]") {
  // The option dies at the first jump, and until then the spot drifts up to pay for it.
  const fb::Barrier barrier{fb::AnyOption{fb::Put{100}, fb::European{1.0}}, {.lower = 70, .upper = 140}};
  const double compensation = 0.3 * (1 - std::exp(-2.0));
  CHECK_AGREE(fb::price(barrier, fb::Merton{100, 0.05, 0, 0.2, 0.3, -2, 0}),
              fb::price(barrier, fb::BlackScholes{100, 0.35, 0.3 - compensation, 0.2}));
}

TEST_CASE("a convex payoff sees one volatility under Leland and under uncertainty", "[terms]") {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  const fb::Option straddle{[](double s) { return std::abs(s - 100); }, fb::European{1.0}};
  const fb::Tolerance tolerance{1e-3};
  const double adjusted = 0.2 * std::sqrt(1 + std::sqrt(2 / 3.141592653589793) * 0.01 / (0.2 * std::sqrt(0.02)));
  CHECK_AGREE(fb::price(put, fb::Leland{100, 0.04, 0, 0.2, 0.01, 0.02}, tolerance),
              fb::price(put, fb::BlackScholes{100, 0.04, 0, adjusted}));
  CHECK_AGREE(fb::price(straddle, fb::UncertainVol{100, 0.04, 0, 0.15, 0.25}, tolerance),
              fb::price(straddle, fb::BlackScholes{100, 0.04, 0, 0.15}));
}

TEST_CASE("an uncertain butterfly matches Pooley, Forsyth and Vetzal", "[terms]") {
  const fb::Option butterfly{fb::Butterfly{90, 100, 110}, fb::European{0.25}};
  CHECK_AGREE(fb::price(butterfly, fb::UncertainVol{100, 0.1, 0, 0.15, 0.25}, fb::Tolerance{1e-3}),
              known(2.29769, 1e-4));
  CHECK_REFUSED("Leland's number", fb::price(butterfly, fb::Leland{100, 0.04, 0, 0.1, 0.05, 0.004}));
}

}  // namespace terms_test
