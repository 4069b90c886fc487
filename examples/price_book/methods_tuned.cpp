#include "price_group.hpp"

namespace book {

void by_auto(Group& group, const Settings& settings) { price_group<fb::Auto>(group, settings); }
void by_formula(Group& group, const Settings& settings) { price_group<fb::Formula>(group, settings); }
void by_integral(Group& group, const Settings& settings) { price_group<fb::Integral>(group, settings); }
void by_grid(Group& group, const Settings& settings) { price_group<fb::Grid<>, fb::GridNd<>, fb::Grid<fb::Implicit>>(group, settings); }

}  // namespace book
