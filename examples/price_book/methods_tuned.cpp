#include "price_group.hpp"

namespace book {

void by_auto(Group& group, const Settings& settings) { price_group(group, settings, fb::Auto{}); }
void by_formula(Group& group, const Settings& settings) { price_group(group, settings, fb::Formula{}); }
void by_integral(Group& group, const Settings& settings) { price_group(group, settings, fb::Integral{}); }
void by_grid(Group& group, const Settings& settings) {
  price_group(group, settings, fb::Grid<>{}, fb::GridNd<>{}, fb::Grid<fb::Implicit>{});
}

}  // namespace book
