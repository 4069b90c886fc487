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
#include "freebound/detail/equations/paths/held_sheets.hpp"
#include "freebound/detail/equations/paths/traced_events.hpp"
#include "freebound/detail/pde/equation.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

class JointSheets final : public pde::Sheets {
  using Weights = LagrangeWeights::Weights;

 public:
  /// The arguments are those of HeldSheets.
  JointSheets(const JointSetting& setting, Span<const PathReach> reaches, std::vector<LagrangeWeights> nodes)
      : setting_(setting),
        contract_(*setting.contract),
        obstacles_(contract_),
        held_(setting, reaches, std::move(nodes)),
        sampler_({setting.states[0].metric, setting.states[1].metric, setting.states[2].metric}, setting.scale) {}

  [[nodiscard]] std::size_t count(std::size_t period) const override { return paths_in(period).size(); }

  void open(std::size_t period, std::size_t sheet, const pde::Lattice& lattice, Span<const double* const> later,
            double* values) override {
    const std::size_t date = opening_date(period);
    const double path = paths_in(period)[sheet];
    const TracedEvents before(setting_, date);
    held_.turn_to(date, lattice, later);
    if (later.empty() && sheet == 0) held_.labels.start_again();
    if (contract_.labels > 0) held_.labels.turn_to(sheet);
    if (later.empty()) {
      const auto payoff = [&](const pde::States& at, double read, Trace& trace) {
        if (contract_.labels > 0) trace.add(held_.label_of(read));
        return setting_.payoff(at[0], at[1], at[2], read);
      };
      sampler_.set(
          lattice.first_part(), [&](const pde::Site& site) { return before(site.states, path, payoff); }, values);
      return lattice.repeat_first_part(values);
    }
    const JointDate& now = setting_.dates[date];
    if (now.update != nullptr && now.dividends[0].empty() && !obstacles_.any())
      return update(date, path, lattice, values);
    const auto value = [&](const pde::Site& site) {
      return before(site.states, path, [&](const pde::States& at, double read, Trace& trace) {
        const bool is_here = at == site.states;
        const Weights& across = held_.weights_for(read, site);
        trace.add(across.piece);
        trace.is_plain &= is_here && across.count == 1;
        return is_here ? held_.at_site(across, site) : held_.at(across, at, site);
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
    const std::size_t date = opening_date(period);
    const TracedEvents before(setting_, date);
    held_.turn_to(date, lattice, later);
    const double path = date == 0 ? contract_.start : paths_in(period)[sheet];
    const pde::Site site{{state, absent, absent}, 0, pde::Site::between_nodes};
    const double nudge = 1e-7 * setting_.scale;
    std::size_t reads = 0;
    Weights nudged_across;
    double nudged_state = 0;
    // The events are run again for each of their reads, with what that one finds nudged.
    const auto run = [&](std::size_t nudged) {
      reads = 0;
      return before(site.states, path, [&](const pde::States& at, double read, Trace& trace) {
        const Weights& across = held_.weights_for(read, site);
        trace.add(across.piece);
        const double value = held_.at(across, at, site);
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
    held_.turn_to(0);
    if (contract_.labels > 0) check_labels();
    const Sample solved =
        today(contract_.labels > 0 ? held_.label_of(contract_.start) : held_.path_nodes(0).size() / 2, starts);
    if (setting_.dates.front().happening.empty()) return solved;
    const auto value = [&](Span<const double> states, double time, double offset) {
      pde::States point = starts;
      std::copy(states.begin(), states.end(), point.begin());
      const auto held = [&](const pde::States& at, double read, Trace& /*trace*/) {
        const Weights across = held_.weights_for(read, site);
        double sum = offset;
        for (std::size_t j = 0; j < across.count; ++j) {
          const Sample later = today(across.first + j, at);
          sum += across.weight.at(j) * (later.value + time * later.theta);
        }
        return sum;
      };
      return TracedEvents(setting_, 0)(point, contract_.start, held).value;
    };
    return before_todays_events(solved, {starts.data(), contract_.states}, value, setting_.scale,
                                setting_.states[0].metric, setting_.wanted);
  }

 private:
  /// Follows today's events, if there are any, to the labels from which the solve's marks apply.
  void check_labels() {
    held_.labels.turn_to(0);
    (void)setting_.before(0, setting_.starts(), contract_.start,
                          [&](double /*x*/, double /*y*/, double /*z*/, double read) {
                            (void)held_.label_of(read);
                            return setting_.scale;
                          });
    held_.labels.check();
  }

  /// Returns the date from which the backward solve of a period starts.
  [[nodiscard]] std::size_t opening_date(std::size_t period) const { return setting_.dates.size() - 1 - period; }
  [[nodiscard]] const Array<double>& paths_in(std::size_t period) const {
    return held_.path_nodes(opening_date(period) - 1);
  }

  /// Opens a sheet on a date that only sets the path variable. Its one break is where that starts to change.
  FREEBOUND_KERNEL void update(std::size_t date, double path, const pde::Lattice& lattice, double* values) {
    const PathUpdate& next = *setting_.dates[date].update;
    LagrangeWeights& nodes = held_.paths_after(date);
    double state = -max_amount;
    const Weights* across = nullptr;
    std::size_t label = 0;
    const auto value = [&](const pde::Site& site) {
      if (std::exchange(state, site.states[0]) != site.states[0]) {
        const double read = next(state, path);
        across = &nodes.at(read);
        label = (read == path ? 3 : 1) * pde::telling_label;
      }
      return pde::Labelled{held_.at_site(*across, site), label};
    };
    sampler_.set(lattice, value, values);
  }

  const JointSetting& setting_;
  const JointContract& contract_;
  JointObstacles obstacles_;
  HeldSheets held_;
  pde::LatticeSampler sampler_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
