// Made-up rows that are as hard as a real market's: an equity index under a surface or under stochastic volatility, and
// baskets of three assets. Each reference is the row's own price, alone, at a tolerance at least ten times tighter than
// the one that is timed.

#include <freebound/freebound.hpp>

#include "audit/random.hpp"
#include "index_surface.hpp"
#include "workload.hpp"

namespace bench {
namespace {

constexpr double day = 1.0 / 365;

/// Returns an American on a spot of 100, whose strike is so many standard deviations of ln S from that.
fb::AnyOption american(fb::Right right, double expiry, double deviations) {
  return {fb::AnyPayoff(right, 100 * std::exp(deviations * index_vol * std::sqrt(expiry))), fb::American{expiry}};
}

/// Draws parameters as equity indices calibrate: a strong skew, and mostly with Feller's condition broken.
fb::Heston index_heston(audit::Random& random) {
  return {100,
          0.043,
          0.013,
          random.uniform(0.02, 0.07),
          random.uniform(1, 3),
          random.uniform(0.035, 0.07),
          random.uniform(0.5, 0.9),
          random.uniform(-0.8, -0.6)};
}

template <class Contract, class Model>
void add_row(Workload<Contract, Model>& workload, const Contract& contract, const Model& model, double tolerance) {
  constexpr double ample_work = 1e11;
  workload.rows.push_back({contract, model, fb::price(contract, model, fb::Tolerance{tolerance, ample_work}).value});
}

/// Returns puts of two months to two years, each under a model of its own.
template <class Model, class Draw>
Workload<fb::AnyOption, Model> single_puts(double tolerance, const Draw& draw_model) {
  audit::Random random(2027);
  Workload<fb::AnyOption, Model> puts;
  for (const double days : {60, 95, 123, 186, 240, 277, 368, 430, 490, 550, 640, 730}) {
    const fb::AnyOption put = american(fb::Right::put, days * day, random.uniform(-1, 0.4));
    add_row<fb::AnyOption, Model>(puts, put, draw_model(random), tolerance);
  }
  return puts;
}

/// Returns thirteen strikes for each expiry and right, from 1.5 deviations below the spot to 0.75 above it.
template <class Model>
Workload<fb::AnyOption, Model> chain_of(const Model& model, const std::vector<double>& expiry_days,
                                        const std::vector<fb::Right>& rights) {
  constexpr int strikes = 13;
  Workload<fb::AnyOption, Model> chain;
  for (const double days : expiry_days) {
    for (const fb::Right right : rights) {
      for (int k = 0; k < strikes; ++k)
        add_row(chain, american(right, days * day, -1.5 + 2.25 * k / (strikes - 1)), model, 1e-4);
    }
  }
  return chain;
}

}  // namespace

UnderSurface surface_chain() {
  return chain_of(index_surface(), {11, 60, 186, 368, 730}, {fb::Right::put, fb::Right::call});
}

UnderHeston heston_chain() {
  audit::Random random(2027);
  return chain_of(index_heston(random), {60, 186, 368}, {fb::Right::put});
}

UnderBates bates_rows() {
  return single_puts<fb::Bates>(1e-4, [](audit::Random& random) {
    return fb::Bates{index_heston(random), random.uniform(0.2, 0.6), random.uniform(-0.15, -0.05),
                     random.uniform(0.1, 0.2)};
  });
}

UnderBoth heston_hull_white_rows() {
  return single_puts<fb::HestonHullWhite>(1e-3, [](audit::Random& random) {
    return fb::HestonHullWhite{index_heston(random), random.uniform(0.05, 0.2), random.uniform(0.007, 0.015),
                               random.uniform(0, 0.3)};
  });
}

Triples triple_rows() {
  audit::Random random(2027);
  const auto three = [&](double low, double high) {
    return std::array{random.uniform(low, high), random.uniform(low, high), random.uniform(low, high)};
  };
  Triples baskets;
  for (const double expiry : {0.5, 0.6, 0.75, 0.9, 1.0, 1.1, 1.25, 1.4, 1.5, 1.6, 1.75, 2.0}) {
    const RainbowOption<3> put{{fb::Right::put, fb::Index::basket, 100, three(0.3, 0.37)}, fb::American{expiry}};
    add_row(baskets, put, fb::Assets<3>{three(90, 110), 0.04, three(0.01, 0.06), three(0.15, 0.45), three(0.1, 0.7)},
            1e-3);
  }
  return baskets;
}

}  // namespace bench
