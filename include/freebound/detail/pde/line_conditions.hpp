#pragma once

// Reuses the conditions of an equation in one state on a mesh of two or three. This serves a contract on the spot under
// a model with further states, such as Heston's variance.

#include <algorithm>
#include <cstddef>
#include <utility>

#include "freebound/detail/pde/plane.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// Conditions that depend only on the first state. They are applied to each line of nodes along the first axis.
template <std::size_t Dims = 2>
class LineConditions : public PlaneConditions<Dims> {
 public:
  LineConditions(Owned<const Conditions> along, typename PlaneConditions<Dims>::Reading reading)
      : PlaneConditions<Dims>(std::move(reading)), along_(std::move(along)) {
    this->has_cap = along_->has_cap;
    this->has_flow = along_->has_flow;
    this->obstacles_move = along_->obstacles_move;
  }

  void terminal(const MeshNd<Dims>& mesh, const Bump& /*bump*/, Field& values) const override {
    Array<double> line(mesh.states[0].size());
    along_->terminal(mesh.states[0], line);
    write(line, mesh, 0, values);
    repeat_first_line(mesh, values);
  }

  void step(std::size_t period, const MeshNd<Dims>& mesh, const Bump& /*bump*/, Field& values) const override {
    PiecewiseCubic later;
    Array<double> line;
    mesh.for_each_line([&](std::size_t j) {
      read(values, mesh, j, line);
      later.fit(mesh.states[0], line);
      along_->step(period, mesh.states[0], {later}, line);
      write(line, mesh, j, values);
    });
  }

  void obstacles(const MeshNd<Dims>& mesh, double time, const Bump& /*bump*/, Field& floor, Field& cap) const override {
    const std::size_t stride = mesh.shape.stride[0];
    along_->obstacles({mesh.states[0].data(), mesh.states[0].size()}, time, {floor.data(), stride},
                      {this->has_cap ? cap.data() : nullptr, stride});
    repeat_first_line(mesh, floor);
    if (this->has_cap) repeat_first_line(mesh, cap);
  }

  void flow(const MeshNd<Dims>& mesh, double time, Field& rates) const override {
    Array<double> line(mesh.states[0].size());
    along_->flow(mesh.states[0], time, line);
    write(line, mesh, 0, rates);
    repeat_first_line(mesh, rates);
  }

  [[nodiscard]] const Conditions* along_first() const override { return along_.get(); }

 protected:
  [[nodiscard]] double start(const Bump& bump) const override { return start_of(*along_, this->axis(0), bump); }

  template <std::size_t N>
  static void read(const Field& field, const MeshNd<N>& mesh, std::size_t j, Array<double>& line) {
    line.resize(mesh.states[0].size());
    for (std::size_t i = 0; i < line.size(); ++i) line[i] = field[i * mesh.shape.stride[0] + j];
  }

  template <std::size_t N>
  static void write(const Array<double>& line, const MeshNd<N>& mesh, std::size_t j, Field& field) {
    for (std::size_t i = 0; i < line.size(); ++i) field[i * mesh.shape.stride[0] + j] = line[i];
  }

 private:
  static void repeat_first_line(const MeshNd<Dims>& mesh, Field& field) {
    for (std::size_t row = 0; row < mesh.shape.total; row += mesh.shape.row_length)
      std::fill_n(&field[row], mesh.shape.size.back(), double{field[row - row % mesh.shape.stride[0]]});
  }

  [[nodiscard]] Sample report_on(const TimeSlice& slice, const Sample& sample, double start,
                                 const Bump& bump) const override {
    return reported(sample, start, slice, *along_, bump);
  }

  void report_on(typename PlaneConditions<Dims>::Section& plane) const override {
    TimeSlice line{.states = plane.mesh.states[0]};
    for (std::size_t j = 0; j < plane.mesh.states[1].size(); ++j) {
      read(plane.today.values, plane.mesh, j, line.values);
      read(plane.today.rate_of_change, plane.mesh, j, line.thetas);
      const TimeSlice after = reported(line, *along_);
      write(after.values, plane.mesh, j, plane.today.values);
      write(after.thetas, plane.mesh, j, plane.today.rate_of_change);
    }
  }

  Owned<const Conditions> along_;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
