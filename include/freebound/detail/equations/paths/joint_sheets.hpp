#pragma once

// Applies a JointContract to the sheets of a solve (see detail/pde/sheets.hpp). A "break" is a kink or a jump, and the
// "value held" is the value just after a date, which that date's events may read at any state and path variable.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/equations/contracts/todays_events.hpp"
#include "freebound/detail/equations/paths/path_survey.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

class JointSheets final : public pde::Sheets {
  using Weights = LagrangeWeights::Weights;

 public:
  /// `nodes` holds those of the path variable after each date but the last. The other two arguments must outlive this.
  JointSheets(const JointSetting& setting, Span<const PathReach> reaches, std::vector<LagrangeWeights> nodes)
      : setting_(setting),
        contract_(*setting.contract),
        reaches_(reaches),
        obstacles_(contract_),
        nodes_(std::move(nodes)),
        sampler_({setting.states[0].metric, setting.states[1].metric, setting.states[2].metric}, setting.scale) {}

  [[nodiscard]] std::size_t count(std::size_t period) const override { return paths_in(period).size(); }

  void open(std::size_t period, std::size_t sheet, const pde::Lattice& lattice, Span<const double* const> later,
            double* values) override {
    const std::size_t date = nodes_.size() - period;
    const double path = paths_in(period)[sheet];
    if (later.empty()) {
      const auto payoff = [&](const pde::States& at, double read, Trace& trace) {
        if (contract_.labels > 0) trace.add(label_of(read, date));
        return setting_.payoff(at[0], at[1], at[2], read);
      };
      sampler_.set(
          lattice.first_part(), [&](const pde::Site& site) { return before(date, site.states, path, payoff); }, values);
      return lattice.repeat_first_part(values);
    }
    follow(lattice);
    const JointDate& now = setting_.dates[date];
    if (now.update != nullptr && now.dividends[0].empty() && !obstacles_.any())
      return update(date, path, lattice, later, values);
    const auto value = [&](const pde::Site& site) {
      return before(date, site.states, path, [&](const pde::States& at, double read, Trace& trace) {
        const bool is_here = at == site.states;
        const Weights& across = weights_for(read, date, site);
        trace.add(across.piece);
        trace.is_plain &= is_here && across.count == 1;
        return is_here && site.node != pde::Site::between_nodes ? on_node(later, across, site.node)
                                                                : between_nodes(lattice, later, across, at, site, date);
      });
    };
    sampler_.set(lattice, value, values);
  }

  void obstacles(std::size_t period, std::size_t sheet, const std::array<StridedInput, pde::most_states>& states,
                 double time, StridedOutput floor, StridedOutput cap) const override {
    const std::size_t size = states[0].size;
    obstacles_.fill(size, states[0], states[1], states[2], {&paths_in(period)[sheet], size, 0}, time, floor, cap);
  }

  void flow(std::size_t period, std::size_t sheet, const pde::Lattice& lattice, double time, double* rates) override {
    const Flow<double, double, double, double> paid(contract_);
    const auto rate = [&](const pde::Site& site) {
      const auto [x, y, z] = setting_.within_domain(site.states);
      return pde::labelled_flow(paid(x, y, z, paths_in(period)[sheet], time));
    };
    sampler_.set(lattice.first_part(), rate, rates);
    lattice.repeat_first_part(rates);
  }

  std::size_t show_reads(std::size_t period, std::size_t sheet, const pde::Lattice& lattice,
                         Span<const double* const> later, double state,
                         FunctionRef<void(std::size_t, double, double)> visit) override {
    follow(lattice);
    const std::size_t date = nodes_.size() - period;
    const double path = date == 0 ? contract_.start : paths_in(period)[sheet];
    const pde::Site site{{state, absent, absent}, 0, pde::Site::between_nodes};
    const double nudge = 1e-7 * setting_.scale;
    std::size_t reads = 0;
    Weights nudged_across;
    double nudged_state = 0;
    // The events are run again for each of their reads, with what that one finds nudged.
    const auto run = [&](std::size_t nudged) {
      reads = 0;
      return before(date, site.states, path, [&](const pde::States& at, double read, Trace& trace) {
        const Weights& across = weights_for(read, date, site);
        trace.add(across.piece);
        const double value = between_nodes(lattice, later, across, at, site, date);
        if (++reads != nudged) return value;
        nudged_across = across;
        nudged_state = setting_.within_domain(at)[0];
        return value + nudge;
      });
    };
    const pde::Labelled plain = run(0);
    for (std::size_t read = 1, count = reads; read <= count; ++read) {
      const double derivative = (run(read).value - plain.value) / nudge;
      for (std::size_t j = 0; j < nudged_across.count; ++j)
        visit(nudged_across.first + j, nudged_state, derivative * nudged_across.weight.at(j));
    }
    return plain.label;
  }

  [[nodiscard]] double flow_today() const override {
    if (!setting_.dates.front().happening.empty()) return unset;
    const auto [x, y, z] = setting_.starts();
    return contract_.flow ? contract_.flow(x, y, z, contract_.start, 0) : 0;
  }

  [[nodiscard]] Sample report(pde::SheetReader today) override {
    const pde::States starts = setting_.starts();
    const pde::Site site{starts, 0, pde::Site::between_nodes};
    const Sample solved =
        today(contract_.labels > 0 ? label_of(contract_.start, 0) : nodes_[0].nodes().size() / 2, starts);
    if (setting_.dates.front().happening.empty()) return solved;
    const auto value = [&](Span<const double> states, double time, double offset) {
      pde::States point = starts;
      std::copy(states.begin(), states.end(), point.begin());
      const auto held = [&](const pde::States& at, double read, Trace& /*trace*/) {
        const Weights across = weights_for(read, 0, site);
        double sum = offset;
        for (std::size_t j = 0; j < across.count; ++j) {
          const Sample later = today(across.first + j, at);
          sum += across.weight.at(j) * (later.value + time * later.theta);
        }
        return sum;
      };
      return before(0, point, contract_.start, held).value;
    };
    return before_todays_events(solved, {starts.data(), contract_.states}, value, setting_.scale,
                                setting_.states[0].metric, setting_.wanted);
  }

 private:
  /// What an event did at one point. Its value is smooth wherever this stays the same, unless the event has a break in
  /// its own arithmetic.
  struct Trace {
    std::size_t hash = 0, reads = 0;
    double last_found = 0;
    bool is_plain = true;  ///< The event read only what lies on the node itself.

    void add(std::size_t item) { hash = hash * 1000003 + item + 1; }
  };

  [[nodiscard]] const Array<double>& paths_in(std::size_t period) const {
    return nodes_[nodes_.size() - 1 - period].nodes();
  }

  FREEBOUND_INLINE static double on_node(Span<const double* const> later, const Weights& across, std::size_t node) {
    const auto term = [&, sheets = &later[across.first]](std::size_t j) { return across.weight[j] * sheets[j][node]; };
    if (across.count == max_interpolation_nodes) return (term(0) + term(1)) + (term(2) + term(3)) + (term(4) + term(5));
    double sum = 0;
    for (std::size_t j = 0; j < across.count; ++j) sum += term(j);
    return sum;
  }

  /// Opens a sheet on a date that only sets the path variable. Its one break is where that starts to change.
  FREEBOUND_KERNEL void update(std::size_t date, double path, const pde::Lattice& lattice,
                               Span<const double* const> later, double* values) {
    const PathUpdate& next = *setting_.dates[date].update;
    LagrangeWeights& nodes = nodes_[date];
    double state = -max_amount;
    const Weights* across = nullptr;
    std::size_t label = 0;
    const auto value = [&](const pde::Site& site) {
      if (std::exchange(state, site.states[0]) != site.states[0]) {
        const double read = next(state, path);
        across = &nodes.at(read);
        label = (read == path ? 3 : 1) * pde::telling_label;
      }
      return pde::Labelled{site.node != pde::Site::between_nodes
                               ? on_node(later, *across, site.node)
                               : between_nodes(lattice, later, *across, site.states, site, date),
                           label};
    };
    sampler_.set(lattice, value, values);
  }

  /// Returns the value just before a date's dividends, with a label that changes at each break that its trace shows.
  /// held(states, path, trace) gives the value held.
  template <class Held>
  [[nodiscard]] pde::Labelled before(std::size_t k, const pde::States& states, double path, const Held& held) const {
    const JointDate& date = setting_.dates[k];
    Trace trace;
    const pde::States point = setting_.within_domain(states);
    pde::States ex = point;
    for (std::size_t a = 0; a < contract_.states; ++a) {
      if (!date.dividends[a].empty()) trace.add((ex[a] = after_dividends(ex[a], date.dividends[a])) == 0 ? 1 : 0);
    }
    double value = setting_.before(k, ex, path, [&](double x, double y, double z, double read) {
      ++trace.reads;
      trace.add(read == path ? 1 : 0);
      return trace.last_found = held({x, y, z}, read, trace);
    });
    const bool is_passed_on = trace.reads == 1 && value == trace.last_found;
    const bool is_telling =
        contract_.is_transparent || (k < nodes_.size() && is_passed_on && (trace.is_plain || date.happening.empty()));
    trace.add(is_passed_on ? 1 : 0);
    trace.add(value == 0 ? 1 : 0);
    if (obstacles_.any()) {
      const double time = k > 0 ? pde::Period{date.time, setting_.dates[k - 1].time}.inside(date.time) : 0;
      const Interval allowed = obstacles_.at(point[0], point[1], point[2], path, time);
      // A value that only rests on an obstacle leaves it smoothly, and has no break there.
      if (!(is_passed_on && trace.is_plain && k < nodes_.size()))
        trace.add(value < allowed.low ? 1 : (value > allowed.high ? 2 : 0));
      value = allowed.nearest(value);
    }
    return {value, 2 * pde::telling_label * trace.hash + (is_telling ? pde::telling_label : 0)};
  }

  [[nodiscard]] std::size_t label_of(double read, std::size_t date) const {
    if (!(read >= 0 && read < static_cast<double>(contract_.labels) && read == std::floor(read))) {
      refuse(
          joined({"the path variable that an event reads at time ", text(setting_.dates[date].time)}), read,
          joined({"a whole number from 0 to ", text(static_cast<double>(contract_.labels - 1)), ", as labels says"}));
    }
    return static_cast<std::size_t>(read);
  }

  /// Returns the weights of the sheets after a date, for a value of the path variable.
  const Weights& weights_for(double read, std::size_t date, const pde::Site& site) {
    if (contract_.labels > 0) {
      label_.piece = label_.first = label_of(read, date);
      return label_;
    }
    const Weights& weights = nodes_[date].at(read);
    if (!reaches_.empty() && (!reaches_[date].range.holds(read) || weights.piece % 2 == 1)) [[unlikely]]
      check_read(read, weights, date, site);
    return weights;
  }

  /// Refuses to guess where a likely node reads the value held beyond the variable's nodes, or exactly on a jump.
  FREEBOUND_COLD void check_read(double read, const Weights& weights, std::size_t date, const pde::Site& site) const {
    if (site.node == pde::Site::between_nodes || !is_likely(site.states, date)) return;
    const PathReach& reach = reaches_[date];
    const auto event = [&] { return located("an event", site.states, setting_.dates[date].time); };
    if (weights.piece % 2 == 1 && reach.corners[weights.piece / 2].is_jump)
      unsupported(
          joined({event(), " sets the path variable to ", text(read), ", just where the value jumps; use labels"}));
    const double margin = reach.is_one_point() ? 1e3 * reach.blur(read) : (reach.range.high - reach.range.low) / 50;
    if (std::abs(read - reach.range.nearest(read)) > margin) {
      unsupported(joined({event(), " sets the path variable to ", text(read),
                          ", which it does at too few states for sampling to find; use labels"}));
    }
  }

  [[nodiscard]] bool is_likely(const pde::States& states, std::size_t date) const {
    constexpr double likely = 3;  // standard deviations at this date
    for (std::size_t a = 0; a < contract_.states; ++a) {
      const StateSetting& state = setting_.states.at(a);
      const double reach = likely * state.deviation * setting_.spread(setting_.dates[date].time);
      if (!(std::abs(state.metric.distance(state.start, states.at(a))) <= reach)) return false;
    }
    return true;
  }

  /// Prepares to interpolate on a mesh, which may have moved since the last date.
  void follow(const pde::Lattice& lattice) {
    for (std::size_t a = 0; a < lattice.read; ++a) {
      const Span<const double> states = lattice.states.at(a);
      if (!along_.at(a).nodes().empty() && along_.at(a).nodes().back() == states.back()) continue;
      Array<double> nodes;
      nodes.append(states);
      along_.at(a) = LagrangeWeights(std::move(nodes), 4);
    }
  }

  /// Interpolates the value held by cubics in the states.
  FREEBOUND_NOINLINE double between_nodes(const pde::Lattice& lattice, Span<const double* const> later,
                                          const Weights& across, pde::States at, const pde::Site& site,
                                          std::size_t date) {
    at = setting_.within_domain(at);
    for (std::size_t a = 0; a < lattice.read; ++a) {
      if (!setting_.states[a].answered.holds(at[a]) && is_likely(site.states, date)) [[unlikely]]
        unsupported(joined({located("an event", site.states, setting_.dates[date].time), " reads the value held at ",
                            text(at[a]), ", which is off the mesh"}));
    }
    const Weights& x = along_[0].at(at[0]);
    const Weights& y = along_[1].at(at[1]);
    const Weights& z = along_[2].at(at[2]);
    const auto& [x_stride, y_stride, z_stride] = lattice.stride;
    double sum = 0;
    for (std::size_t s = 0; s < across.count; ++s) {
      for (std::size_t k = 0; k < z.count; ++k) {
        for (std::size_t j = 0; j < y.count; ++j) {
          const double* const line = later[across.first + s] + site.across + x.first * x_stride +
                                     (y.first + j) * y_stride + (z.first + k) * z_stride;
          double on_line = 0;
          for (std::size_t i = 0; i < x.count; ++i) on_line += x.weight[i] * line[i * x_stride];
          sum += across.weight[s] * z.weight[k] * y.weight[j] * on_line;
        }
      }
    }
    return sum;
  }

  const JointSetting& setting_;
  const JointContract& contract_;
  Span<const PathReach> reaches_;  // empty unless the variable is a number
  JointObstacles obstacles_;
  std::vector<LagrangeWeights> nodes_;
  std::array<LagrangeWeights, pde::most_states> along_;
  Weights label_;
  pde::LatticeSampler sampler_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
