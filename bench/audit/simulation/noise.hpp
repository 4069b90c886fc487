#pragma once

// The random numbers of the audit's simulation. A source is small enough to copy, so that a step can be taken twice:
// once as drawn, and once with every number mirrored.

#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

namespace audit::simulation {

class Noise {
 public:
  explicit Noise(std::uint64_t seed) : state_(seed) {}

  /// Returns a source whose draws are this one's next, mirrored about their medians.
  [[nodiscard]] Noise mirrored() const {
    Noise twin = *this;
    twin.side_ = -side_;
    return twin;
  }

  /// Returns a source that is independent of this one.
  Noise split() { return Noise(bits()); }

  double uniform() { return 0.5 + side_ * (unit() - 0.5); }

  /// Box and Muller's method gives two at a time.
  double normal() {
    if (std::exchange(has_spare_, !has_spare_)) return side_ * spare_;
    const double radius = std::sqrt(-2 * std::log(unit()));
    const double angle = 2 * std::numbers::pi * unit();
    spare_ = radius * std::sin(angle);
    return side_ * radius * std::cos(angle);
  }

 private:
  /// The SplitMix64 generator.
  std::uint64_t bits() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
    return z ^ (z >> 31U);
  }

  double unit() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

  std::uint64_t state_;
  double side_ = 1, spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace audit::simulation
