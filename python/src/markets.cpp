#include "markets.hpp"

namespace freebound::python {

void read(Walk& walk, Curve& curve) {
  if (walk.choose([](nb::handle object) { return is_a(object, "Curve"); }) == 0) {
    curve = walk.number();
    return;
  }
  std::vector<std::array<double, 2>> pairs;
  walk.field("steps", pairs);
  std::vector<Curve::Step> steps;
  steps.reserve(pairs.size());
  for (const auto& [until, value] : pairs) steps.push_back({until, value});
  curve = Curve(std::move(steps));
}

nb::object written_curve(const Curve& curve) {
  if (curve.steps().empty()) return nb::cast(curve(0));
  nb::list steps;
  for (const auto& [until, value] : curve.steps()) steps.append(nb::make_tuple(until, value));
  return package_name("Curve")(nb::tuple(steps));
}

void read(Walk& walk, Shock& shock) {
  walk.expect("Shock");
  auto& [spot_factor, vol_shift, rate_shift, elapsed, yield_shift, dividend_factor, sticky, vol_shift_at] = shock;
  walk.field("spot_factor", spot_factor);
  walk.field("vol_shift", vol_shift);
  walk.field("rate_shift", rate_shift);
  walk.field("elapsed", elapsed);
  walk.field("yield_shift", yield_shift);
  walk.field("dividend_factor", dividend_factor);
  walk.field("sticky", sticky);
  StateFunction of_strike_and_expiry;
  walk.field("vol_shift_at", of_strike_and_expiry);
  if (of_strike_and_expiry) vol_shift_at = of_strike_and_expiry;
}

}  // namespace freebound::python
