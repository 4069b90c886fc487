#pragma once

// Chooses the nodes of a contract's path variable for each mesh of its states.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/equations/paths/joint_sheets.hpp"
#include "freebound/detail/equations/paths/tuned_constants.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

class JointSheetMaker final : public pde::SheetMaker {
 public:
  FREEBOUND_COLD explicit JointSheetMaker(JointSetting setting) : setting_(std::move(setting)) {
    read_states = setting_.contract->states;
    date_cost = setting_.contract->updates.empty() ? 5 : 2;
    if (!setting_.contract->has_number()) return;
    PathSurvey survey(setting_);
    reaches_ = std::move(survey.reaches);
    for (std::size_t k = 0; k < reaches_.size(); ++k) {
      if (reaches_[k].is_one_point())
        busy_share -= (setting_.dates[k + 1].time - setting_.dates[k].time) / setting_.contract->expiry;
    }
    shares_nodes_ = survey.dates_following_state >= tuned::least_dates_sharing_nodes;
  }

  [[nodiscard]] double most_sheets(std::size_t cells) const override {
    if (reaches_.empty()) return static_cast<double>(std::max<std::size_t>(setting_.contract->labels, 1));
    return shares_nodes_ ? 0.6 * static_cast<double>(cells) : static_cast<double>(path_cells(cells));
  }

  [[nodiscard]] Owned<pde::Sheets> on(const pde::Lattice& lattice) const override {
    std::vector<LagrangeWeights> nodes;
    if (reaches_.empty()) {
      Array<double> labels{setting_.contract->labels > 0 ? 0 : absent};
      while (labels.size() < setting_.contract->labels) labels.push_back(labels.back() + 1);
      nodes.assign(setting_.dates.size() - 1, LagrangeWeights(labels, 2));
    }
    for (const PathReach& reach : reaches_) {
      const bool is_shared = shares_nodes_ && reach.corners.empty() && !reach.is_one_point();
      nodes.push_back(is_shared ? shared_nodes(reach.range, lattice.states[0])
                                : reach.nodes(path_cells(lattice.size(0) - 1)));
    }
    return make_owned<JointSheets>(setting_, reaches_, std::move(nodes));
  }

 private:
  /// Interpolation in the path variable is of sixth order, so its cells need shrink far more slowly than the states'.
  /// Its errors add up over the dates, and grow with the skew of a wide distribution.
  [[nodiscard]] std::size_t path_cells(std::size_t cells) const {
    constexpr double usual_dates = 12;
    const JointContract& contract = *setting_.contract;
    const StateSetting& first = setting_.states[0];
    const bool only_updates =
        !contract.floor && !contract.updates.empty() && contract.updates.size() + 1 >= contract.events.size();
    const double dates = std::max(static_cast<double>(contract.events.size()) / usual_dates, 0.5);
    const double skew = first.metric.is_proportional() ? std::min(first.deviation, 2.0) : 0.5;
    return static_cast<std::size_t>((only_updates ? tuned::smooth_path_cells : tuned::path_cells) *
                                    std::cbrt(std::sqrt(dates)) * (1 + skew) *
                                    std::pow(static_cast<double>(cells) / 32, tuned::path_cell_power));
  }

  /// Where the variable only ever becomes the state, the state's own nodes need no interpolation. That matters most
  /// with many dates, between which the kink that each leaves has hardly been smoothed. The ends of the range are nodes
  /// too, since one of them is often where the variable starts.
  static LagrangeWeights shared_nodes(const Interval& range, Span<const double> states) {
    constexpr double least_gap = 0.3;  // as a share of a cell
    Array<double> nodes{range.low};
    for (std::size_t i = 1; i + 1 < states.size(); ++i) {
      if (states[i] - range.low > least_gap * (states[i] - states[i - 1]) &&
          range.high - states[i] > least_gap * (states[i + 1] - states[i]))
        nodes.push_back(states[i]);
    }
    nodes.push_back(range.high);
    return {std::move(nodes), 4};
  }

  JointSetting setting_;
  std::vector<PathReach> reaches_;  // empty unless the variable is a number
  bool shares_nodes_ = false;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
