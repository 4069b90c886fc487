#include "price_group.hpp"

namespace book {

void by_front_fixing(Group& group, const Settings& settings) { price_group(group, settings, fb::FrontFixing{}); }
void by_front_tracking(Group& group, const Settings& settings) { price_group(group, settings, fb::FrontTracking{}); }
void by_binomial(Group& group, const Settings& settings) { price_group(group, settings, fb::Binomial<>{}); }
void by_trinomial(Group& group, const Settings& settings) { price_group(group, settings, fb::Trinomial{}); }
void by_unsplit(Group& group, const Settings& settings) { price_group(group, settings, fb::GridNd<fb::Rannacher>{}); }

}  // namespace book
