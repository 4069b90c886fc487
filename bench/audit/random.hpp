#pragma once

// The random numbers from which the audit and the cross-check draw their test cases.

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <random>

namespace audit {

/// Seeded draws that are the same under every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
  }
  double log_uniform(double low, double high) { return low * std::pow(high / low, uniform(0, 1)); }
  bool chance(double probability = 0.5) { return uniform(0, 1) < probability; }
  int whole(int low, int high) { return static_cast<int>(std::floor(uniform(low, high + 1))); }

  template <class Choice>
  Choice one_of(std::initializer_list<Choice> choices) {
    return choices.begin()[whole(0, static_cast<int>(choices.size()) - 1)];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace audit
