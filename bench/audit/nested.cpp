// The audit's reference price for Asians and lookbacks with a few dates. It integrates the payoff directly, with one
// nested integral for each date.

#include <algorithm>
#include <cmath>
#include <vector>

#include "integrate.hpp"
#include "judges.hpp"

namespace audit {
namespace {

class NestedPath {
 public:
  explicit NestedPath(const Row& row)
      : row_(row),
        events_(events_of(row)),
        weight_((1 - row.past_weight) / static_cast<double>(row.fixing_times.size())) {}

  [[nodiscard]] double today() const {
    const double past = row_.past_weight > 0 ? row_.past_weight * row_.past_mean : 0;
    return std::exp(-row_.rate.integral(row_.expiry)) * after(0, row_.spot, row_.is("asian") ? past : row_.extreme);
  }

 private:
  static constexpr double tolerance = 1e-9;

  /// Returns `seen` after a fixing at this spot. `seen` is the part of the average that is already fixed, or the
  /// extreme so far.
  [[nodiscard]] double with_fixing(double seen, double spot) const {
    if (row_.is("asian")) return seen + weight_ * spot;
    return (row_.side() > 0) != row_.is("floating") ? std::max(seen, spot) : std::min(seen, spot);
  }

  [[nodiscard]] double after(std::size_t k, double spot, double seen) const {
    const Event& next = events_[k + 1];
    const auto over_period = [&](const Curve& curve, double power) {
      return curve.integral(next.time, power) - curve.integral(events_[k].time, power);
    };
    const double deviation = std::sqrt(over_period(row_.vol, 2));
    const double median =
        spot * std::exp(over_period(row_.rate, 1) - over_period(row_.yield, 1) - deviation * deviation / 2);
    const auto ex = [&](double z) { return next.after_dividend(median * std::exp(deviation * z)); };
    if (k + 2 < events_.size())
      return normal_mean([&](double z) { return after(k + 1, ex(z), next.fixing ? with_fixing(seen, ex(z)) : seen); },
                         tolerance);

    const bool floats = row_.is("floating");
    const double side = row_.side();
    const auto paid = [&](double z) {
      const double last = with_fixing(seen, ex(z));
      return bell(z) * std::max(side * (floats ? ex(z) - last : last - row_.strike), 0.0);
    };
    const double asian_kink = floats ? seen / (1 - weight_) : (row_.strike - seen) / weight_;
    const double kink = row_.is("asian") ? asian_kink : (floats ? seen : with_fixing(seen, row_.strike));
    constexpr double far = 9;
    const double split = kink > 0 && median > 0 ? std::clamp(std::log(kink / median) / deviation, -far, far) : 0;
    return gauss(paid, -far, split, 2) + gauss(paid, split, far, 2);
  }

  const Row& row_;
  std::vector<Event> events_;
  double weight_;
};

}  // namespace

Reference by_nested_quadrature(const Row& row) { return {NestedPath(row).today(), 1e-8 * row.spot}; }

}  // namespace audit
