#pragma once

// The terminal values, events and obstacles of a TwoFactorStructured contract, in which the caller's functions depend
// on both states.

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "freebound/detail/pde/plane.hpp"
#include "freebound/detail/pde/plane_values.hpp"
#include "freebound/detail/problem/structured_functions.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

/// The class keeps a reference to the contract, which must outlive it. `domain` holds the states that the model allows,
/// and `likely` those within three standard deviations.
template <std::size_t Dims>
class JointConditions final : public pde::PlaneConditions<Dims> {
 public:
  JointConditions(const TwoFactorStructured& contract, Array<EventTime> dates, double scale,
                  const std::array<Interval, Dims>& domain, const std::array<Interval, Dims>& likely,
                  typename pde::PlaneConditions<Dims>::Reading reading)
      : pde::PlaneConditions<Dims>(std::move(reading)),
        contract_(contract),
        obstacles_(contract),
        dates_(std::move(dates)),
        events_(events_by_date(contract.events, dates_)),
        scale_(scale),
        domain_(domain),
        likely_(likely) {
    this->has_cap = obstacles_.has_cap();
    this->has_flow = static_cast<bool>(contract.flow);
    this->obstacles_move = obstacles_.any();
  }

  void terminal(const pde::MeshNd<Dims>& mesh, const Bump& /*bump*/, Field& values) const override {
    const auto payoff = checked_payoff_of(contract_);
    const auto paid = [&](double x, double y) { return payoff(domain_[0].nearest(x), domain_[1].nearest(y)); };
    set_values(
        mesh, [&](double x, double y) { return before(dates_.size() - 1, x, y, paid); }, values);
  }

  void step(std::size_t period, const pde::MeshNd<Dims>& mesh, const Bump& /*bump*/, Field& values) const override {
    const Field later = values;
    set_values(
        mesh, [&](double x, double y) { return before(dates_.size() - 2 - period, x, y, mesh, later); }, values);
  }

  void obstacles(const pde::MeshNd<Dims>& mesh, double time, const Bump& /*bump*/, Field& floor,
                 Field& cap) const override {
    const std::size_t size = mesh.shape.size[1];
    for (std::size_t i = 0, row = 0; i < mesh.shape.size[0]; ++i, row += mesh.shape.stride[0]) {
      obstacles_.fill(size, {&mesh.states[0][i], size, 0}, {mesh.states[1].data(), size}, time, {&floor[row]},
                      {this->has_cap ? &cap[row] : nullptr});
    }
  }

  void flow(const pde::MeshNd<Dims>& mesh, double time, Field& rates) const override {
    const Flow<double, double> paid(contract_);
    set_values(
        mesh, [&](double x, double y) { return paid(domain_[0].nearest(x), domain_[1].nearest(y), time); }, rates);
  }

 private:
  void set_values(const pde::MeshNd<Dims>& mesh, pde::FunctionOfTwo f, Field& values) const {
    const auto at = [&](const pde::Site& site) { return pde::Labelled{f(site.states[0], site.states[1])}; };
    pde::LatticeSampler({this->axis(0).metric, this->axis(1).metric}, scale_)
        .set(mesh.lattice(Dims), at, values.data());
  }

  /// Applies today's events. No time is left to smooth their kinks and jumps, so the nodes take uncorrected values.
  void step_today(const pde::MeshNd<Dims>& mesh, pde::Layer& today) const override {
    if (events_.front().empty()) return;
    constexpr double moment = 1e-6;
    const Field later = today.values;
    Field aged = later;
    mesh.shape.for_each_node([&](std::size_t at) { aged[at] -= moment * today.rate_of_change[at]; });
    mesh.shape.for_each_node([&](std::size_t at) {
      const double x = mesh.states[0][mesh.shape.index(at, 0)];
      const double y = mesh.states[1][mesh.shape.index(at, 1)];
      today.values[at] = before(0, x, y, mesh, later);
      today.rate_of_change[at] = (today.values[at] - before(0, x, y, mesh, aged)) / moment;
    });
  }

  /// Returns the value just before date k, given the value `later` just after it.
  [[nodiscard]] double before(std::size_t k, double x, double y, pde::FunctionOfTwo later) const {
    const double value = events_[k](x, y, later);
    if (!obstacles_.any()) return value;
    return obstacles_.at(x, y, k > 0 ? pde::Period{dates_[k].time, dates_[k - 1].time}.inside(dates_[k].time) : 0)
        .nearest(value);
  }

  /// This overload interpolates the later values on the mesh. An event may ask for the value at a point too far out for
  /// the mesh. That is an error if (x, y) is a likely state, and otherwise the event gets the value at the nearest
  /// point of the mesh.
  [[nodiscard]] double before(std::size_t k, double x, double y, const pde::MeshNd<Dims>& mesh,
                              const Field& later) const {
    const bool is_likely = likely_[0].holds(x) && likely_[1].holds(y);
    return before(k, x, y, [&](double first, double second) {
      std::array point{domain_[0].nearest(first), domain_[1].nearest(second)};
      for (std::size_t a = 0; a < Dims; ++a) {
        const pde::Axis& axis = this->axis(a);
        const Interval answered{std::min(axis.trusted.low, (likely_[a].low + axis.range.low) / 2),
                                std::max(axis.trusted.high, (likely_[a].high + axis.range.high) / 2)};
        if (is_likely && !answered.holds(point[a])) {
          unsupported(located("an event", std::array{x, y}, dates_[k].time) + " reads the value held at " +
                      text(first) + ", " + text(second) + ", which is too far off for a mesh of two states");
        }
        point[a] = axis.range.nearest(point[a]);
      }
      return pde::interpolate_on(mesh, later, point);
    });
  }

  const TwoFactorStructured& contract_;
  Obstacles<double, double> obstacles_;
  Array<EventTime> dates_;
  Array<EventsOfDate<double, double>> events_;
  double scale_;
  std::array<Interval, Dims> domain_, likely_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
