#pragma once

// The values of a solve in several states, and the contract's part in them. There is one layer of values, or if the
// equation has sheets (see detail/pde/sheets.hpp), one for each.

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/detail/pde/equation_nd.hpp"

namespace freebound::FREEBOUND_DETAIL::splitting {

template <std::size_t Dims>
class Layers {
 public:
  std::vector<pde::Layer> all;

  Layers() = default;

  /// Starts with the values at expiry. The equation and the mesh must outlive this object.
  Layers(const pde::EquationNd<Dims>& equation, const pde::MeshNd<Dims>& mesh, const Bump& bump, bool has_markers)
      : equation_(&equation), mesh_(&mesh), bump_(bump) {
    blank_.values = Field(mesh.shape);
    if (equation.region != pde::Region::nowhere) blank_.floor = blank_.values;
    if (equation.conditions->has_cap) blank_.cap = blank_.values;
    if (equation.conditions->has_flow) flow_ = blank_.values;
    if (has_markers) blank_.markers.assign(mesh.shape.stride[0], unset);
    if (equation.sheets)
      sheets_ = equation.sheets->on(lattice());
    else
      all.push_back(std::move(blank_));
    open(0);
  }

  [[nodiscard]] pde::Sheets* sheets() const { return sheets_.get(); }

  /// Sets the values from which the solve of a period starts.
  void open(std::size_t period) {
    const pde::ConditionsNd<Dims>& conditions = *equation_->conditions;
    if (!sheets_) {
      return period == 0 ? conditions.terminal(*mesh_, bump_, all.front().values)
                         : conditions.step(period - 1, *mesh_, bump_, all.front().values);
    }
    period_ = period;
    later_.resize(std::max(later_.size(), all.size()), blank_.values);
    Array<const double*> later;
    for (pde::Layer& layer : all) {
      std::swap(layer.values, later_[later.size()]);
      later.push_back(later_[later.size()].data());
    }
    all.resize(sheets_->count(period), blank_);
    for (std::size_t sheet = 0; sheet < all.size(); ++sheet)
      sheets_->open(period, sheet, lattice(), later, all[sheet].values.data());
  }

  void read_obstacles(std::size_t sheet, const pde::Period& period, double time) {
    Field& floor = all[sheet].floor;
    Field& cap = all[sheet].cap;
    if (!period.has_obstacle) {
      std::fill_n(floor.data(), mesh_->shape.total, pde::no_obstacle);
      if (!cap.empty()) std::fill_n(cap.data(), mesh_->shape.total, -pde::no_obstacle);
      return;
    }
    if (!sheets_) return equation_->conditions->obstacles(*mesh_, period.inside(time), bump_, floor, cap);
    const pde::Lattice part = lattice().first_part();
    const std::size_t along = part.read - 1;
    const auto read_line = [&](const pde::Site& first) {
      std::array<StridedInput, pde::most_states> states{};
      for (std::size_t k = 0; k < states.size(); ++k) states[k] = {&first.states[k], part.size(along), 0};
      states[along] = {part.states[along].data(), part.size(along)};
      sheets_->obstacles(period_, sheet, states, period.inside(time), {&floor[first.node], part.stride[along]},
                         {cap.empty() ? nullptr : &cap[first.node], part.stride[along]});
    };
    part.for_each_node(read_line, along);
    lattice().repeat_first_part(floor.data());
    if (!cap.empty()) lattice().repeat_first_part(cap.data());
  }

  /// Returns what the contract pays a year at each node. The next call overwrites it.
  Field& flow(std::size_t sheet, double time) {
    if (sheets_)
      sheets_->flow(period_, sheet, lattice(), time, flow_.data());
    else
      equation_->conditions->flow(*mesh_, time, flow_);
    return flow_;
  }

 private:
  [[nodiscard]] pde::Lattice lattice() const { return mesh_->lattice(equation_->sheets->read_states); }

  const pde::EquationNd<Dims>* equation_ = nullptr;
  const pde::MeshNd<Dims>* mesh_ = nullptr;
  Bump bump_;
  Owned<pde::Sheets> sheets_;
  std::size_t period_ = 0;  // the last that was opened
  pde::Layer blank_;
  std::vector<Field> later_;
  Field flow_;
};

}  // namespace freebound::FREEBOUND_DETAIL::splitting
