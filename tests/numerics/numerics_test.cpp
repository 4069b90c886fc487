#include <algorithm>
#include <bit>
#include <cstdint>
#include <freebound/detail/numerics/bivariate_normal.hpp>
#include <freebound/detail/numerics/breaks.hpp>
#include <freebound/detail/numerics/elementary.hpp>
#include <freebound/detail/numerics/normal.hpp>
#include <freebound/detail/numerics/quadrature.hpp>
#include <freebound/detail/numerics/roots.hpp>
#include <freebound/detail/numerics/sorting.hpp>
#include <freebound/detail/numerics/tridiagonal.hpp>
#include <numbers>
#include <vector>

#include "support/support.hpp"

namespace numerics_test {
using namespace fb::detail;

TEMPLATE_TEST_CASE("functions on lanes match the standard library", "[numerics]", NarrowPack, WidePack) {
  support::Random random(1);
  for (int k = 0; k < 200; ++k) {
    const auto x = gather<TestType>([&](std::size_t /*lane*/) { return random.uniform(-30, 30); });
    for (std::size_t i = 0; i < lane_count<TestType>; ++i) {
      const double at = lane(x, i);
      CHECK_NEAR(lane(exp(x), i) / std::exp(at), 1, 1e-15);
      CHECK_NEAR(lane(exp<Digits::half>(x), i) / std::exp(at), 1, half_precision);
      CHECK_NEAR(lane(log(abs(x)), i), std::log(std::abs(at)), 2e-15);
      CHECK_NEAR(lane(normal_cdf(x), i) / normal_cdf(at), 1, 1e-14 + 4e-16 * at * at);
      CHECK_NEAR(lane(mills_ratio<Digits::half>(abs(x)), i) / mills_ratio(std::abs(at)), 1, half_precision);
    }
  }
}

TEST_CASE("transposing swaps packs and lanes", "[numerics]") {
  std::array<NarrowPack, register_width> packs{};
  for (std::size_t k = 0; k < packs.size(); ++k)
    packs[k] = gather<NarrowPack>([&](std::size_t i) { return static_cast<double>(10 * k + i); });
  transpose(packs.data());
  for (std::size_t k = 0; k < packs.size(); ++k) {
    for (std::size_t i = 0; i < packs.size(); ++i) CHECK(lane(packs[k], i) == static_cast<double>(10 * i + k));
  }
}

TEST_CASE("the Thomas solver recovers a known solution from either end, at any scale", "[numerics]") {
  support::Random random(2);
  for (const double scale : {1e-20, 1.0, 1e20}) {
    constexpr std::size_t size = 101;
    std::vector<double> truth(size + 2, 0.0);
    for (std::size_t i = 1; i <= size; ++i) truth[i] = random.uniform(-1, 1);
    std::vector<Row<double>> rows;
    for (std::size_t i = 0; i < size; ++i) {
      const Stencil<double> row =
          scale * Stencil<double>{random.uniform(-1, 1), random.uniform(2.5, 4), random.uniform(-1, 1)};
      rows.push_back({row.lower, row.centre, row.upper, row(truth[i], truth[i + 1], truth[i + 2])});
    }
    std::vector<Eliminated<double>> work(size);
    const auto equation = [&](std::size_t i) { return rows[i]; };
    const auto check_value = [&](std::size_t i, double u) {
      CHECK_NEAR(u, truth[i + 1], 1e-14);
      return u;
    };
    solve_tridiagonal<Sweep::upward>(Span<Eliminated<double>>(work), equation, check_value);
    solve_tridiagonal<Sweep::downward>(Span<Eliminated<double>>(work), equation, check_value);
  }
}

TEST_CASE("Gauss's rule is exact up to its degree", "[numerics]") {
  for (const std::size_t size : {3U, 12U, 128U}) {
    double sum = 0;
    for (const auto& [x, weight] : gauss_legendre(size)) sum += weight * std::pow(x, 2 * size - 1);
    CHECK_NEAR(sum, 0.5 / static_cast<double>(size), 1e-14);
  }
}

TEST_CASE("the bivariate normal matches Sheppard's formula and its own limits", "[numerics]") {
  for (const double rho : {-1.0, -0.999999, -0.4, 0.0, 0.7, 0.999999, 1.0}) {
    CHECK_NEAR(bivariate_normal_cdf(0, 0, rho), 0.25 + std::asin(rho) / (2 * std::numbers::pi), 1e-14);
    CHECK_NEAR(bivariate_normal_cdf(0.3, 9, rho), normal_cdf(0.3), 1e-14);
  }
}

TEST_CASE("kinks and jumps are found, and smooth bends are not", "[numerics]") {
  const auto f = [](double x) { return std::abs(x - 97.3) + (x > 120 ? 1 : 0) + std::sin(x / 10); };
  const Array<double> breaks = find_breaks(f, scan_points({}, {10, 1000}, 2000));
  REQUIRE(breaks.size() == 2);
  CHECK_NEAR(breaks[0], 97.3, 1e-10);
  CHECK_NEAR(breaks[1], 120, 1e-10);
}

TEST_CASE("a root is found from afar, and its absence is reported", "[numerics]") {
  CHECK_NEAR(find_root([](double x) { return x * x * x - 2; }, 40, 1e-3, -100, 100, 1e-13).value(), std::cbrt(2),
             1e-12);
  CHECK_FALSE(find_root([](double x) { return x * x + 1; }, 0, 1, -5, 5, 1e-9));
  // From the flat side of an exponential, the first step of false position is all but zero.
  CHECK_NEAR(find_root([](double x) { return std::exp(x) - 2; }, -10, 50, -100, 100, 1e-9).value(), std::log(2), 1e-8);
}

TEST_CASE("an Array keeps its items as it grows, even one of its own", "[numerics]") {
  Array<WidePack> packs{WidePack(1.0)};
  for (int k = 0; k < 100; ++k) packs.push_back(packs.back() + 1.0);
  packs.resize(1000, packs[7]);
  const Array<WidePack> copy = packs;
  packs.erase_if([](const WidePack& x) { return lane(x, 0) == 8; });
  CHECK((packs.size() == 100 && lane(packs[7], 0) == 9 && lane(packs.back(), 0) == 101));
  CHECK((copy.size() == 1000 && lane(copy.back(), 0) == 8));
  CHECK(std::bit_cast<std::uintptr_t>(copy.data()) % alignof(WidePack) == 0);
  CHECK_THROWS_AS(packs.resize(static_cast<std::size_t>(-1) / 2), std::bad_alloc);
}

TEST_CASE("sorting keeps equal keys in their order", "[numerics]") {
  support::Random random(3);
  for (const std::size_t size : {0U, 1U, 2U, 17U, 1000U}) {
    std::vector<std::pair<double, std::size_t>> items;
    for (std::size_t k = 0; k < size; ++k) items.emplace_back(std::floor(random.uniform(0, 9)), k);
    sort_by(items, [](const auto& item) { return item.first; });
    CHECK((items.size() == size && std::is_sorted(items.begin(), items.end())));
  }
}

}  // namespace numerics_test
