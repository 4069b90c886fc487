#pragma once

#include <cmath>
#include <cstdlib>
#include <freebound/freebound.hpp>
#include <string>
#include <vector>

#include "../../bench/audit/random.hpp"

#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_template_test_macros.hpp>
#include <catch2/catch_test_macros.hpp>
#else
#include <catch2/catch.hpp>
#endif

#if defined(__clang__) && __clang_major__ >= 22
#pragma clang diagnostic ignored "-Wc2y-extensions"  // Catch2 names its tests by __COUNTER__
#endif

namespace fb = freebound;

// Macros, so that a failure shows its own line and numbers.
#define CHECK_NEAR(actual, expected, allowed) CHECK(std::abs((actual) - (expected)) <= (allowed))

/// Two prices are within their stated errors of each other.
#define CHECK_AGREE(...)                                                       \
  do {                                                                         \
    const auto& [one_, other_] = std::pair<fb::Price, fb::Price>(__VA_ARGS__); \
    CAPTURE(one_.value, one_.error, other_.value, other_.error);               \
    CHECK(std::abs(one_.value - other_.value) <= one_.error + other_.error);   \
  } while (false)

/// The call is refused with a message that holds the words.
#define CHECK_REFUSED(words, ...)                                                \
  do {                                                                           \
    const std::string message_ = support::refusal([&] { (void)(__VA_ARGS__); }); \
    CAPTURE(message_);                                                           \
    CHECK(message_.find(words) != std::string::npos);                            \
  } while (false)

namespace support {

template <class Call>
std::string refusal(const Call& call) {
  try {
    call();
  } catch (const fb::InvalidInput& error) {
    return std::string(to_string(error.status())) + ": " + error.what();
  }
  return "(nothing was thrown)";
}

/// A value from elsewhere, and how well it is known.
inline fb::Price known(double value, double error) { return {value, error}; }

inline bool is_at_least(const fb::Price& larger, const fb::Price& smaller) {
  return larger.value + larger.error >= smaller.value - smaller.error;
}

inline fb::Price combined(double a, const fb::Price& first, double b, const fb::Price& second) {
  return {a * first.value + b * second.value, std::abs(a) * first.error + std::abs(b) * second.error};
}

/// The largest difference between two lists. It is huge if their lengths differ, or an entry is NaN.
inline double largest_gap(const std::vector<double>& first, const std::vector<double>& second) {
  double gap = first.size() == second.size() ? 0 : 1e300;
  for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i)
    gap = std::isnan(first[i] - second[i]) ? 1e300 : std::max(gap, std::abs(first[i] - second[i]));
  return gap;
}

/// The order of convergence from the errors at two sizes, `ratio` apart.
inline double order(double coarse_error, double fine_error, double ratio = 2) {
  return std::log(std::abs(coarse_error / fine_error)) / std::log(ratio);
}

/// The order from values at three sizes, each twice the last.
template <class ValueAt>
double order_from(const ValueAt& value_at, int size) {
  const double middle = value_at(2 * size);
  return order(value_at(size) - middle, middle - value_at(4 * size));
}

/// The order from the worst errors over spots from 70 to 130. At one spot alone, an error can pass through zero.
template <class Solution, class ValueAt>
double order_over_spots(const Solution& coarse, const Solution& fine, const Solution& exact, double ratio,
                        const ValueAt& value_at) {
  const auto worst_error = [&](const Solution& solution) {
    double worst = 0;
    for (int spot = 70; spot <= 130; ++spot)
      worst = std::max(worst, std::abs(value_at(solution, spot) - value_at(exact, spot)));
    return worst;
  };
  return order(worst_error(coarse), worst_error(fine), ratio);
}

/// Seeded draws of contracts and markets.
class Random : public audit::Random {
 public:
  using audit::Random::Random;

  fb::Right right() { return chance() ? fb::Right::call : fb::Right::put; }
  fb::AnyPayoff vanilla() { return fb::AnyPayoff(chance() ? fb::Right::call : fb::Right::put, 100); }
  double expiry() { return log_uniform(0.05, 3); }

  /// Within two deviations of a strike of 100.
  fb::BlackScholes market(double years) {
    fb::BlackScholes drawn{.rate = uniform(0, 0.08), .yield = uniform(0, 0.08), .vol = log_uniform(0.1, 0.7)};
    drawn.spot = 100 * std::exp(uniform(-2, 2) * drawn.vol * std::sqrt(years));
    return drawn;
  }

  fb::AnyExercise exercise(double years) {
    if (chance()) return fb::American{years};
    return chance() ? fb::AnyExercise(fb::European{years}) : fb::Bermudan{years, {0.3 * years, 0.77 * years}};
  }

  /// The same with a rate curve, and mostly with quarterly dividends, in cash or in proportion.
  fb::Equity stock(double years) {
    const fb::BlackScholes flat = market(years);
    fb::Equity drawn{flat.spot, {{years / 3, flat.rate}, {years, uniform(0, 0.08)}}, flat.yield / 4, flat.vol};
    const double amount = log_uniform(0.05, 2);
    const bool is_cash = chance(0.8);
    const double first = uniform(0, 0.25);
    for (int quarter = 0; first + quarter / 4.0 < years; ++quarter)
      drawn.dividends.push_back({first + quarter / 4.0, is_cash ? amount : 0, is_cash ? 0 : amount / 100});
    return drawn;
  }

  fb::Heston heston() {
    return {uniform(85, 115), uniform(0, 0.08),    uniform(0, 0.05),  uniform(0.01, 0.15),
            uniform(0.3, 4),  uniform(0.02, 0.15), uniform(0.1, 1.1), uniform(-0.9, 0.3)};
  }

  fb::Assets<2> pair() {
    return {{uniform(85, 115), uniform(85, 115)},
            uniform(0, 0.07),
            {uniform(0, 0.08), uniform(0, 0.08)},
            {uniform(0.15, 0.5), uniform(0.15, 0.5)},
            {uniform(-0.9, 0.9)}};
  }
};

/// How many random cases to draw. FREEBOUND_TEST_SCALE multiplies it, for a longer hunt.
inline int cases(int usual) {
  const char* scale = std::getenv("FREEBOUND_TEST_SCALE");
  return scale != nullptr ? usual * std::stoi(scale) : usual;
}

inline std::string describe(const fb::BlackScholes& m) {
  using fb::detail::text;
  return text(m.spot) + " " + text(m.rate) + " " + text(m.yield) + " " + text(m.vol);
}

}  // namespace support
