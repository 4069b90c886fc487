#include "rehearsal.hpp"

#include <bit>
#include <cstdint>

namespace freebound::python {

Rehearsal::Key::Key(const PythonFunction& function, const Point& point, double time)
    : bits{reinterpret_cast<std::uintptr_t>(function.identity()), std::bit_cast<std::uint64_t>(time)} {
  for (std::size_t k = 0; k < point.size(); ++k) bits.at(k + 2) = std::bit_cast<std::uint64_t>(point.at(k));
}

std::size_t Rehearsal::Hash::operator()(const Key& key) const noexcept {
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  std::uint64_t hash = 0;
  for (const std::uint64_t word : key.bits) hash = std::rotl((hash ^ word) * golden_ratio, 31);
  return hash;
}

void Rehearsal::run(FunctionRef<void()> loop) {
  if (loop_ != nullptr) return;  // The outer loop's rehearsal takes in this one's points.
  *this = {};
  loop_ = &loop;
  try {
    loop();
    call_collected();
  } catch (...) {
    *this = {};
    throw;
  }
  loop_ = nullptr;
}

std::optional<double> Rehearsal::answer(const PythonFunction& function, std::size_t states, const Point& point,
                                        double time, const Held* held) {
  const Key key(function, point, time);
  const auto known = places_.find(key);
  if (known == places_.end()) {
    if (loop_ == nullptr) return std::nullopt;
    Mesh*& mesh = latest_[Key(function, {}, time)];
    if (mesh == nullptr || mesh->stage != Mesh::Stage::collected)
      mesh = &meshes_.emplace_back(Mesh{function, states, time, held != nullptr});
    places_.emplace(key, Place{mesh, mesh->points.size()});
    mesh->points.push_back(point);
    return 0;
  }
  const auto [mesh, index] = known->second;
  const auto make = [&, count = mesh->points.size(), i = index](const Read& read) {
    return (*held)(point_in(read.states, count, i));
  };
  if (mesh->stage != Mesh::Stage::done) {
    if (!mesh->reads.empty()) mesh->reads.back().found[index] = make(mesh->reads.back());
    return 0;
  }
  for (const Read& read : mesh->reads) {
    if (make(read) != read.found[index] && loop_ == nullptr) return std::nullopt;
  }
  return mesh->results[index];
}

void Rehearsal::call_collected() {
  while (called_ < meshes_.size()) call(meshes_[called_++]);
}

void Rehearsal::call(Mesh& mesh) {
  const std::size_t count = mesh.points.size();
  std::vector<double> states(mesh.states * count);
  for (std::size_t at = 0; at < states.size(); ++at) states[at] = mesh.points[at % count].at(at / count);
  const auto read = [&](std::vector<double> at) {
    const Read& made = mesh.reads.emplace_back(Read{std::move(at), std::vector<double>(count)});
    (*loop_)();
    // The value held may come from further functions, such as a later event on the same date.
    if (called_ < meshes_.size()) {
      call_collected();
      (*loop_)();
    }
    return made.found;
  };
  const HeldOnMesh held = read;
  mesh.stage = Mesh::Stage::running;
  mesh.results = mesh.function.on_mesh(count, std::move(states), mesh.time, mesh.is_event ? &held : nullptr);
  mesh.stage = Mesh::Stage::done;
}

}  // namespace freebound::python
