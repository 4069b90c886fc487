// When a price is `ok`, and what is left of one that is not.

#include <freebound/detail/analytic/bounds.hpp>
#include <freebound/detail/engine/refinement.hpp>
#include <freebound/detail/integral/dated/dated_plan.hpp>
#include <new>
#include <vector>

#include "support/support.hpp"

namespace refinement_test {
using fb::detail::Convergence;
using fb::detail::Sample;

const fb::AnyOption put{fb::Put{100}, fb::American{1.0}};
const fb::BlackScholes market{100, 0.05, 0.02, 0.2};
constexpr double benchmark_put = 6.660686;  // by Integral, FrontFixing and Grid<> alike

/// Levels whose values are given, and cost a unit each.
class Scripted final : public fb::detail::Plan {
 public:
  Scripted(const Convergence& rules, std::vector<double> values) : rules_(rules), values_(std::move(values)) {}

  [[nodiscard]] Convergence convergence() const override { return rules_; }
  [[nodiscard]] double work(std::size_t /*level*/) const override { return 1; }

  Sample sample(std::size_t level, double /*spare_work*/) override {
    if (level == values_.size()) fb::detail::give_up("no more levels");
    if (values_[level] < 0) throw std::bad_alloc();
    return {.value = values_[level]};
  }

  [[nodiscard]] fb::Greeks refined() {
    fb::detail::Refinement refinement(rules_, {.tolerance = {1e-4}});
    refinement.run(*this);
    fb::detail::Outcome result;
    refinement.report(result, "scripted");
    return result;
  }

 private:
  Convergence rules_;
  std::vector<double> values_;
};

template <class Call>
fb::Price best_of(const Call& call) {
  try {
    call();
  } catch (const fb::NotConverged& error) {
    return error.best();
  }
  return {};
}

TEST_CASE("levels that agree prove nothing until they resolve the problem", "[refinement]") {
  const std::vector<double> blind_at_first{0, 0, 0, 2, 2, 2};
  CHECK(Scripted{{}, blind_at_first}.refined().value == 0);
  const fb::Price price = Scripted{{.first_level = 3}, blind_at_first}.refined();
  CHECK((price.status == fb::Status::ok && price.value == 2));
}

TEST_CASE("levels that agree outside the bounds are not ok", "[refinement]") {
  const fb::Price price = Scripted{{.bounds = {6, 20}}, {5, 5, 5, 5}}.refined();
  CHECK(price.status == fb::Status::not_converged);
  CHECK((price.value == 6 && price.error >= 1));
}

TEST_CASE("the cheap bounds hold, and are close at long expiries", "[refinement]") {
  support::Random random(31);
  for (int k = 0; k < support::cases(200); ++k) {
    const double expiry = random.log_uniform(0.01, 100);
    const fb::BlackScholes m{random.uniform(60, 150), random.uniform(0.001, 0.1), random.uniform(0.001, 0.1),
                             random.log_uniform(0.05, 1)};
    const fb::AnyOption option{random.vanilla(), fb::American{expiry}};
    const auto job = fb::detail::make_problem(option, m);
    const fb::detail::Bounds bounds = cheap_bounds(job.contract, job.model);
    const fb::Price price = fb::price(option, m, fb::Integral{}, fb::Tolerance{1e-6});
    CAPTURE(k, expiry, support::describe(m), bounds.low, bounds.high, price.value);
    CHECK_NEAR(bounds.nearest(price.value), price.value, 1e-6);
  }
  const auto job =
      fb::detail::make_problem(fb::AnyOption{fb::Put{100}, fb::American{30.0}}, fb::BlackScholes{100, 0.08, 0, 0.1});
  CHECK(cheap_bounds(job.contract, job.model).low > 2.229);
  CHECK(cheap_bounds(job.contract, job.model).high < 2.23);
}

TEST_CASE("with cash dividends, the bound from the European holds and is close", "[refinement]") {
  support::Random random(34);
  for (int k = 0; k < support::cases(200); ++k) {
    const double expiry = random.expiry();
    fb::Equity stock = random.stock(expiry);
    stock.dividends.push_back({random.uniform(0, expiry), random.log_uniform(0.1, 100)});
    const fb::AnyOption european{random.vanilla(), fb::European{expiry}};
    const auto job = fb::detail::make_problem(european, stock);
    // This plan's own samples, which no bound has touched.
    const double value =
        plan(job.contract, job.model, fb::detail::DatedIntegral{}, fb::detail::Wanted::value).sample(3, 1e9).value;
    const double bound = cheap_bounds(job.contract, job.model).low;
    CAPTURE(k, value, bound);
    CHECK(bound <= value + 1e-6);
    CHECK((cash_until(job.model, expiry) > 0.03 * stock.spot || bound > value - 0.02));
  }
}

TEST_CASE("a model's formula for Europeans bounds its Americans and its barriers", "[refinement]") {
  const fb::Merton merton{.spot = 100, .rate = 0.05, .vol = 0.2, .intensity = 1, .jump_mean = -0.1, .jump_vol = 0.2};
  const fb::AnyOption european{fb::Call{100}, fb::European{1.0}};
  const double held = fb::price(european, merton).value;
  // Each is worth the European, and a coarse grid errs to one side for one of them.
  const fb::Tolerance loose{0.1};
  CHECK(fb::price(fb::AnyOption{fb::Call{100}, fb::American{1.0}}, merton, loose).value >= held - 1e-6);
  CHECK(fb::price(fb::Barrier{european, {.lower = 1}}, merton, loose).value <= held + 1e-6);
}

TEST_CASE("the best price outlives a solver that gives up, overflows or runs out of memory", "[refinement]") {
  for (const auto& [last, reason] :
       {std::pair(std::vector<double>{}, "no more levels"), std::pair(std::vector{HUGE_VAL}, "overflowed"),
        std::pair(std::vector{-1.0}, "not enough memory")}) {
    std::vector values{11.0, 8.0, 7.25};
    values.insert(values.end(), last.begin(), last.end());
    const fb::Price price = Scripted{{}, values}.refined();
    CAPTURE(price.reason);
    CHECK((price.status == fb::Status::not_converged && price.value == 7 && price.error > 0));
    CHECK(price.reason.find(reason) != std::string::npos);
  }
}

template <class Solver>
void check_keeps_nan(bool on_lanes) {
  const auto solved = [&]<class Real>(Real) {
    const std::vector<Real> obstacle(4, 1.0);
    std::vector<Real> values(4, 1.0);
    std::vector<fb::detail::Eliminated<Real>> work(4);
    std::vector<fb::TridiagonalRow<Real>> rows(4);
    fb::detail::PassCount passes;
    Solver{}.solve(
        [](std::size_t i) {
          return fb::TridiagonalRow<Real>{-1.0, 3.0, -1.0, i == 2 ? std::nan("") : 0.0};
        },
        fb::ObstacleProblem<Real>(obstacle, obstacle, values, 1.0, false, {work, rows, &passes}));
    return fb::detail::lane(values[2], 0);
  };
  CHECK(std::isnan(on_lanes ? solved(fb::detail::NarrowPack{}) : solved(0.0)));
}

TEMPLATE_TEST_CASE("no early-exercise solver clamps NaN into a number", "[refinement]", fb::BrennanSchwartz,
                   fb::Penalty, fb::Psor, fb::ReducedSpace, fb::Projection) {
  check_keeps_nan<TestType>(false);
  check_keeps_nan<TestType>(true);
}

TEST_CASE("max_work bounds all the solves of a call together", "[refinement]") {
  // A local volatility is read at every node and stage, which takes a unit of work at least.
  double reads = 0;
  const fb::LocalVol counted{{100, 0.05, 0.02}, [&](double /*spot*/, double /*time*/) { return ++reads, 0.2; }};
  for (const double work : {3e5, 1e6, 3e6}) {
    reads = 0;
    const fb::Price best = best_of([&] { (void)fb::greeks(put, counted, fb::Tolerance{1e-8, work}); });
    CHECK((reads < work / 2 && reads > work / 20));
    CHECK_AGREE(best, support::known(benchmark_put, 1e-6));
  }
}

TEST_CASE("max_work bounds a solver's own iterations", "[refinement]") {
  using Sweeps = fb::Grid<fb::Rannacher, fb::Psor>;
  const fb::Tolerance tolerance{1e-3, 3e7};
  CHECK(fb::price(put, market, Sweeps{}, tolerance).status == fb::Status::ok);
  const fb::Price best = best_of([&] { (void)fb::price(put, market, Sweeps{.exercise = {.omega = 0.02}}, tolerance); });
  CHECK(best.reason.find("max_work") != std::string::npos);
  CHECK_NEAR(best.value, benchmark_put, 0.05);
}

TEST_CASE("a search shares one max_work, and keeps its best volatility", "[refinement]") {
  const fb::Equity paying{100, 0.05, -0.01, 0.25, {{0.4, 2}}};  // the yield leaves it to the grid
  const double quote = fb::price(put, paying, fb::Tolerance{1e-5}).value;
  const fb::Price best = best_of([&] { (void)fb::implied_vol(put, paying, quote, fb::Tolerance{1e-8, 1e6}); });
  CHECK((best.error > 1e-8 && best.error < 1e-3));
  CHECK_NEAR(best.value, 0.25, best.error + 1e-6);
}

TEST_CASE("a front of a fixed size that loses its boundary is not ok", "[refinement]") {
  const fb::BlackScholes steep{100, 0.02, 0.3, 0.01};
  const fb::AnyOption long_put{fb::Put{100}, fb::American{30.0}};
  const fb::FrontFixing coarse{.space_steps = 16, .time_steps = 4};
  CHECK(best_of([&] { (void)fb::price(long_put, steep, coarse); }).reason.find("boundary was lost") !=
        std::string::npos);
  CHECK_THROWS_AS(fb::solve(long_put, steep, coarse), fb::NotConverged);
}

/// Its second move is far too long.
struct Lopsided {
  static fb::Moves moves(const fb::TreeStep& step) {
    return {-std::sqrt(step.variance), 3 * std::sqrt(step.variance), 0.5};
  }
};

TEST_CASE("one solve of a fixed size may be a little outside the bounds, but not far", "[refinement]") {
  const fb::AnyOption call{fb::Call{100}, fb::American{1.0}};
  const fb::BlackScholes plain{100, 0.05, 0, 0.2};
  CHECK(fb::price(call, plain, fb::Binomial<>{.steps = 10}).value < fb::price(call, plain).value - 0.1);
  CHECK_THROWS_AS(fb::price(call, plain, fb::Binomial<Lopsided>{.steps = 100}), fb::NotConverged);
}

TEST_CASE("a result names what really ran", "[refinement]") {
  using Textbook = fb::Grid<fb::CrankNicolson, fb::Psor, fb::Dirichlet, fb::HeatTransform>;
  const fb::Tolerance loose{1e-2};
  CHECK(fb::price(put, market, fb::Grid<>{}, loose).method == "grid");
  CHECK(fb::price(put, market, Textbook{}, loose).method == "grid/crank_nicolson/psor/heat_transform");
  CHECK(fb::price(fb::AnyOption{fb::Put{100}, fb::European{1.0}}, market, Textbook{50, 20}).method ==
        "grid/crank_nicolson/heat_transform");
  const fb::AnyOption call{fb::Call{100}, fb::American{1.0}};
  CHECK(fb::price(call, market, fb::FrontFixing{}, loose).method == "front_fixing");
  CHECK(fb::price(call, fb::BlackScholes{100, 0.05, 0, 0.2}, fb::FrontFixing{}, loose).method == "formula");
  CHECK(fb::price(call, fb::BlackScholes{100, 0.05, 0.02, 1e-7}, fb::Grid<>{}).method == "limit");
  CHECK_REFUSED("too extreme", fb::price(call, fb::Equity{100, 0.05, 0.0, 1e-7, {{0.5, 5}}}, fb::Integral{}));
}

}  // namespace refinement_test
