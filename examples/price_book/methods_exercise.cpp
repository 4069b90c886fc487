#include "price_group.hpp"

namespace book {
namespace {

/// One of the four solvers, chosen at run time, so that the grid around them is compiled once.
struct AnySolver {
  static constexpr int order = 2;
  std::variant<fb::BrennanSchwartz, fb::Psor, fb::ReducedSpace, fb::Penalty> solver{};
  double cost = 1;

  void solve(const auto& equations, const auto& problem) const {
    std::visit([&](const auto& chosen) { chosen.solve(equations, problem); }, solver);
  }
};

/// The library knows AnySolver only as a custom one, so the name is put right here.
template <class Solver>
void by(Group& group, const Settings& settings, std::string_view name) {
  price_group(group, settings, fb::Grid<fb::Rannacher, AnySolver>{.exercise = {Solver{}, Solver::cost}});
  for (Answer* answer : group.answers) {
    if (answer->method.ends_with("/custom")) answer->method = name;
  }
}

}  // namespace

void by_psor(Group& group, const Settings& settings) { by<fb::Psor>(group, settings, "grid/rannacher/psor"); }
void by_reduced_space(Group& group, const Settings& settings) {
  by<fb::ReducedSpace>(group, settings, "grid/rannacher/reduced_space");
}
void by_penalty(Group& group, const Settings& settings) { by<fb::Penalty>(group, settings, "grid/rannacher/penalty"); }
void by_brennan_schwartz(Group& group, const Settings& settings) {
  by<fb::BrennanSchwartz>(group, settings, "grid/rannacher/brennan_schwartz");
}

}  // namespace book
