#include "price_group.hpp"

namespace book {

template <class Solver>
using With = fb::Grid<fb::Rannacher, Solver>;

void by_psor(Group& group, const Settings& settings) { price_group<With<fb::Psor>>(group, settings); }
void by_reduced_space(Group& group, const Settings& settings) { price_group<With<fb::ReducedSpace>>(group, settings); }
void by_penalty(Group& group, const Settings& settings) { price_group<With<fb::Penalty>>(group, settings); }
void by_brennan_schwartz(Group& group, const Settings& settings) { price_group<With<fb::BrennanSchwartz>>(group, settings); }

}  // namespace book
