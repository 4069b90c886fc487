#include "price_group.hpp"

namespace book {

template <class Scheme>
using OnHeatEquation = fb::Grid<Scheme, fb::BrennanSchwartz, fb::Dirichlet, fb::HeatTransform>;
using Elements = fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Dirichlet, fb::LogSpot, fb::LinearElements>;

void by_explicit(Group& group, const Settings& settings) {
  price_group(group, settings, OnHeatEquation<fb::Explicit>{});
}
void by_implicit(Group& group, const Settings& settings) {
  price_group(group, settings, OnHeatEquation<fb::Implicit>{});
}
void by_crank_nicolson(Group& group, const Settings& settings) {
  price_group(group, settings, OnHeatEquation<fb::CrankNicolson>{});
}
void by_finite_element(Group& group, const Settings& settings) { price_group(group, settings, Elements{}); }

}  // namespace book
