#include "price_group.hpp"

namespace book {

void by_front_fixing(Group& group, const Settings& settings) { price_group<fb::FrontFixing>(group, settings); }
void by_front_tracking(Group& group, const Settings& settings) { price_group<fb::FrontTracking>(group, settings); }
void by_binomial(Group& group, const Settings& settings) { price_group<fb::Binomial<>>(group, settings); }
void by_trinomial(Group& group, const Settings& settings) { price_group<fb::Trinomial>(group, settings); }
void by_unsplit(Group& group, const Settings& settings) { price_group<fb::GridNd<fb::Rannacher>>(group, settings); }

}  // namespace book
