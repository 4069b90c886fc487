#pragma once

// Reads the "value held", which is the value just after a date, at any states and path variable. It interpolates
// between the sheets (see detail/pde/sheets.hpp), and between the nodes of each.

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "freebound/detail/equations/paths/label_reads.hpp"
#include "freebound/detail/equations/paths/path_survey.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

class HeldSheets {
 public:
  using Weights = LagrangeWeights::Weights;

  LabelReads labels;

  /// `nodes` holds those of the path variable after each date but the last. The other two arguments must outlive this.
  HeldSheets(const JointSetting& setting, Span<const PathReach> reaches, std::vector<LagrangeWeights> nodes)
      : labels(*setting.contract),
        setting_(setting),
        contract_(*setting.contract),
        reaches_(reaches),
        nodes_(std::move(nodes)) {}

  [[nodiscard]] LagrangeWeights& paths_after(std::size_t date) { return nodes_[date]; }
  [[nodiscard]] const Array<double>& path_nodes(std::size_t date) const { return nodes_[date].nodes(); }

  /// Says which date the reads that follow are for. `later` holds its sheets, on a mesh that may have moved since the
  /// last date. It is empty if only weights or labels are wanted.
  void turn_to(std::size_t date, const pde::Lattice& lattice = {}, Span<const double* const> later = {}) {
    date_ = date;
    lattice_ = lattice;
    later_ = later;
    for (std::size_t a = 0; a < lattice.read && !later.empty(); ++a) {
      const Span<const double> states = lattice.states.at(a);
      if (!along_.at(a).nodes().empty() && along_.at(a).nodes().back() == states.back()) continue;
      Array<double> nodes;
      nodes.append(states);
      along_.at(a) = LagrangeWeights(std::move(nodes), 4);
    }
  }

  [[nodiscard]] FREEBOUND_INLINE std::size_t label_of(double read) { return labels.read(read, time()); }

  /// Returns the weights of the sheets for a value of the path variable, which an event reads from a site.
  FREEBOUND_INLINE const Weights& weights_for(double read, const pde::Site& site) {
    if (contract_.labels > 0) {
      label_.piece = label_.first = label_of(read);
      return label_;
    }
    const Weights& weights = nodes_[date_].at(read);
    if (!reaches_.empty() && (!reaches_[date_].range.holds(read) || weights.piece % 2 == 1)) [[unlikely]]
      check_read(read, weights, site);
    return weights;
  }

  /// Returns the value held at the site's own states.
  FREEBOUND_INLINE double at_site(const Weights& across, const pde::Site& site) {
    if (site.node == pde::Site::between_nodes) return at(across, site.states, site);
    const auto term = [&, sheets = &later_[across.first]](std::size_t j) {
      return across.weight[j] * sheets[j][site.node];
    };
    if (across.count == max_interpolation_nodes) return (term(0) + term(1)) + (term(2) + term(3)) + (term(4) + term(5));
    double sum = term(0);
    for (std::size_t j = 1; j < across.count; ++j) sum += term(j);
    return sum;
  }

  /// Returns the value held at any states, by cubics between the nodes.
  FREEBOUND_NOINLINE double at(const Weights& across, const pde::States& states, const pde::Site& site) {
    const pde::States point = setting_.within_domain(states);
    for (std::size_t a = 0; a < lattice_.read; ++a) {
      if (!setting_.states[a].answered.holds(point[a])) [[unlikely]]
        check_state(point[a], site);
    }
    const Weights& x = along_[0].at(point[0]);
    const Weights& y = along_[1].at(point[1]);
    const Weights& z = along_[2].at(point[2]);
    const auto [x_stride, y_stride, z_stride] = lattice_.stride;
    double sum = 0;
    for (std::size_t s = 0; s < across.count; ++s) {
      for (std::size_t k = 0; k < z.count; ++k) {
        for (std::size_t j = 0; j < y.count; ++j) {
          const double* const line = later_[across.first + s] + site.across + x.first * x_stride +
                                     (y.first + j) * y_stride + (z.first + k) * z_stride;
          double on_line = 0;
          for (std::size_t i = 0; i < x.count; ++i) on_line += x.weight[i] * line[i * x_stride];
          sum += across.weight[s] * z.weight[k] * y.weight[j] * on_line;
        }
      }
    }
    return sum;
  }

 private:
  [[nodiscard]] double time() const { return setting_.dates[date_].time; }
  [[nodiscard]] std::string event_at(const pde::Site& site) const { return located("an event", site.states, time()); }

  /// Refuses to guess where a likely node reads the value held beyond the variable's nodes, or exactly on a jump.
  FREEBOUND_COLD void check_read(double read, const Weights& weights, const pde::Site& site) const {
    if (site.node == pde::Site::between_nodes || !is_likely(site.states)) return;
    const PathReach& reach = reaches_[date_];
    if (weights.piece % 2 == 1 && reach.corners[weights.piece / 2].is_jump)
      unsupported(joined(
          {event_at(site), " sets the path variable to ", text(read), ", just where the value jumps; use labels"}));
    const double margin = reach.is_one_point() ? 1e3 * reach.blur(read) : (reach.range.high - reach.range.low) / 50;
    if (std::abs(read - reach.range.nearest(read)) > margin) {
      unsupported(joined({event_at(site), " sets the path variable to ", text(read),
                          ", which it does at too few states for sampling to find; use labels"}));
    }
  }

  /// Does the same for a state beyond the mesh.
  FREEBOUND_COLD void check_state(double state, const pde::Site& site) const {
    if (is_likely(site.states))
      unsupported(joined({event_at(site), " reads the value held at ", text(state), ", which is off the mesh"}));
  }

  [[nodiscard]] bool is_likely(const pde::States& states) const {
    constexpr double likely = 3;  // standard deviations at this date
    for (std::size_t a = 0; a < contract_.states; ++a) {
      const StateSetting& state = setting_.states.at(a);
      const double reach = likely * state.deviation * setting_.spread(time());
      if (!(std::abs(state.metric.distance(state.start, states.at(a))) <= reach)) return false;
    }
    return true;
  }

  const JointSetting& setting_;
  const JointContract& contract_;
  Span<const PathReach> reaches_;  // empty unless the variable is a number
  std::vector<LagrangeWeights> nodes_;
  std::size_t date_ = 0;
  pde::Lattice lattice_;
  Span<const double* const> later_;
  std::array<LagrangeWeights, pde::most_states> along_;
  Weights label_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
