#pragma once

// The one form in which the library holds a contract on several states, or with a path variable. Its functions all take
// three states and then the path variable, and ignore those that the contract does not have. So the code that applies
// them to a mesh is written, and compiled, only once.

#include <array>
#include <concepts>
#include <cstddef>
#include <functional>
#include <tuple>
#include <utility>
#include <vector>

#include "freebound/contracts/structured.hpp"

namespace freebound::FREEBOUND_DETAIL {

using WidestStructured = BasicStructured<double, double, double, double>;
using JointEvent = BasicEvent<double, double, double, double>;
using JointContinuation = BasicContinuation<double, double, double, double>;
using PathUpdate = std::function<double(double state, double path)>;

/// A checked contract, with its events in order of time. A state or path variable that it does not have is `absent`.
struct JointContract : WidestStructured {
  std::size_t states = 1;
  double start = absent;   ///< today's value of the path variable
  std::size_t labels = 0;  ///< If this is not 0, the path variable is a whole number below it.
  /// The library wrote the functions, and every kink that they make shows in what they read and return. So nothing need
  /// be searched for.
  bool is_transparent = false;
  /// For each of the first so many events, the new path variable if the event does nothing but set it from the first
  /// state and the old one. Such an event can be applied twice as fast, or under a model of two states, five times.
  std::vector<PathUpdate> updates{};
  bool has_smooth_dates = false;  ///< No event leaves a kink or a jump, as with the fixings of a mean.

  /// Adds such an event. All the events so far must be of that kind.
  template <std::invocable<double, double> Update>
  void add_update(double time, const Update& update) {
    updates.emplace_back(update);
    events.push_back({time, [update](double x, double y, double z, double path, const JointContinuation& held) {
                        return held(x, y, z, update(x, path));
                      }});
  }

  [[nodiscard]] bool has_number() const { return start != absent && labels == 0; }

  /// Whether the path variable can have this value.
  [[nodiscard]] bool allows(double path) const {
    if (labels == 0) return is_finite(path);
    return path >= 0 && path < static_cast<double>(labels) && path == static_cast<double>(static_cast<int>(path));
  }
};

/// Converts between a caller's arguments and the four of a JointContract. Slot says where each of the caller's goes.
template <std::size_t... Slot>
class Widening {
  template <std::size_t>
  using Number = double;

 public:
  template <class Contract>
  static WidestStructured of(const Contract& given, double expiry, const auto& payoff) {
    WidestStructured wide{.expiry = expiry,
                          .payoff = [payoff](auto... all) { return payoff(std::get<Slot>(std::tuple(all...))...); },
                          .floor = of(given.floor),
                          .cap = of(given.cap),
                          .flow = of(given.flow)};
    for (const auto& event : given.events) wide.events.push_back(of(event));
    return wide;
  }

 private:
  static JointEvent of(const BasicEvent<Number<Slot>...>& event) {
    return {event.time,
            [value = event.value](double x, double y, double z, double path, const JointContinuation& held) {
              const auto read = [&](Number<Slot>... some) {
                std::array all{absent, absent, absent, absent};
                ((std::get<Slot>(all) = some), ...);
                return held(all[0], all[1], all[2], all[3]);
              };
              return value(std::get<Slot>(std::tuple(x, y, z, path))..., BasicContinuation<Number<Slot>...>(read));
            }};
  }

  static BasicStateFunction<double, double, double, double> of(const BasicStateFunction<Number<Slot>...>& function) {
    if (!function) return {};
    return {ByMesh{}, [function](std::size_t size, const StridedInput& x, const StridedInput& y, const StridedInput& z,
                                 const StridedInput& path, double time, StridedOutput results) {
              function.fill(size, std::get<Slot>(std::tie(x, y, z, path))..., time, results);
            }};
  }
};

inline constexpr std::size_t path_slot = 3;

/// Widens a checked contract on so many states, which has no path variable.
template <std::size_t States, class Contract>
JointContract joint_contract(const Contract& given, double expiry, const auto& payoff) {
  return [&]<std::size_t... Slot>(std::index_sequence<Slot...>) {
    return JointContract{Widening<Slot...>::of(given, expiry, payoff), States};
  }
  (std::make_index_sequence<States>{});
}

}  // namespace freebound::FREEBOUND_DETAIL
